//! Runs a loaded program.
//!
//! [`Machine::execute`] has the instructions that compiled loops are made of, and
//! [`Machine::execute_rare`] the rest, out of line so that the loop's state stays in registers.

use std::borrow::Cow;
use std::io::{BufRead, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::cell::{Cell, Value};
use super::console::Console;
use super::fault::{Fault, RunError};
use super::heap::{HEAP_LIMIT, Heap, heap_is_full};
use super::instruction::Instruction::{self, *};
use super::numbers::{leading_integer, leading_real, real_text};
use super::stack::Stack;
use super::text::Text;
use super::{Dialect, Program, integers};
use crate::base::diagnostic::quoted;
use crate::base::source::printable;

/// The most calls that have not returned.
const DEPTH_LIMIT: usize = 1 << 23;

/// Runs `program` to its end.
#[cfg(test)]
pub fn run(
    program: &Program,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
) -> Result<(), RunError> {
    Machine::new(program, input, output).run(&AtomicBool::new(false))
}

pub struct Machine<'a> {
    pub(super) program: &'a Program,
    /// The instruction that runs next, or that ended the run.
    pub(super) next: usize,
    pub(super) stack: Stack,
    pub(super) calls: Vec<OpenCall>,
    pub(super) heap: Heap<'a>,
    console: Console<'a>,
    pub(super) has_dropped_input: bool,
    has_run_out: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct OpenCall {
    pub callee: u32,
    pub resume: u32,
    caller_fp: u32,
}

impl<'a> Machine<'a> {
    /// `output` gets many small writes, and is flushed when the run ends, even by an error.
    pub fn new(
        program: &'a Program,
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
    ) -> Self {
        let (next, stack, calls, heap, has_dropped_input, has_run_out) = Default::default();
        let console = Console::new(input, output);
        Machine { program, next, stack, calls, heap, console, has_dropped_input, has_run_out }
    }

    /// Runs to the end, or fails at the first jump or call after `stop` is set.
    pub fn run(&mut self, stop: &AtomicBool) -> Result<(), RunError> {
        let (code, mut next) = (&self.program.code[..], self.next);
        loop {
            let at = next;
            next += 1;
            match self.execute(&code[at], &mut next, Some(stop)) {
                Ok(true) => {}
                ended => return self.end(at, ended.map(drop)),
            }
        }
    }

    /// Runs instructions until `steps` has counted down to 0, and tells whether the run goes on.
    pub fn advance(&mut self, steps: &mut u64) -> Result<bool, RunError> {
        let (code, mut next) = (&self.program.code[..], self.next);
        for left in (0..*steps).rev() {
            let at = next;
            next += 1;
            match self.execute(&code[at], &mut next, None) {
                Ok(true) => {}
                ended => {
                    *steps = left;
                    return self.end(at, ended.map(drop)).map(|()| false);
                }
            }
        }
        (self.next, *steps) = (next, 0);
        Ok(true)
    }

    #[cold]
    fn end(&mut self, at: usize, outcome: Result<(), Fault>) -> Result<(), RunError> {
        self.next = at;
        outcome.and(self.console.flush()).map_err(|fault| {
            let message = match self.program.code[at] {
                Error(_) => fault.to_string(),
                instruction => format!("{} {fault}", instruction.mnemonic()),
            };
            RunError { line: self.line(), message: printable(&message) }
        })
    }

    /// Tells whether the run goes on.
    #[inline(always)]
    fn execute(
        &mut self,
        instruction: &Instruction,
        next: &mut usize,
        stop: Option<&AtomicBool>,
    ) -> Result<bool, Fault> {
        let (stack, dialect) = (&mut self.stack, self.program.dialect);
        match *instruction {
            PushI(value) => stack.push(value)?,
            PushA(target) => stack.push(Value::Code(target))?,
            PushN(n) => stack.push_copies(Cell::ZERO, count(n))?,
            PushG(n) => stack.push(stack.load(n.into())?)?,
            PushL(n) => stack.push(stack.load(stack.fp as i64 + i64::from(n))?)?,
            StoreG(n) => {
                let [value] = stack.pop()?;
                stack.store(n.into(), value)?
            }
            StoreL(n) => {
                let [value] = stack.pop()?;
                stack.store(stack.fp as i64 + i64::from(n), value)?
            }
            PushGp => stack.push(Value::Stack(0))?,
            PushFp => stack.push(Value::Stack(stack.fp as i32))?,
            PAdd => stack.reduce(|[address, n]| offset(&mut self.heap, address, n.integer()?))?,
            Load(n) => stack.pop().and_then(|[address]| self.load(address, n))?,
            LoadN => {
                let [address, n] = stack.pop()?;
                self.load(address, n.integer()?)?
            }
            Store(n) => stack.pop().and_then(|[address, value]| self.store(address, n, value))?,
            StoreN => {
                let [address, n, value] = stack.pop()?;
                self.store(address, n.integer()?, value)?
            }
            Pop(n) => stack.discard(count(n))?,
            Dup(1) if dialect == Dialect::Vms => stack.push(stack.last()?)?,
            Dup(1) => {
                let [top] = stack.pop()?;
                stack.push(top).and_then(|()| stack.push(top))?
            }
            Swap => {
                let [below, top] = stack.pop()?;
                stack.push(top).and_then(|()| stack.push(below))?
            }
            Add => self.integers(Add, i32::checked_add)?,
            Sub => self.integers(Sub, i32::checked_sub)?,
            Mul => self.integers(Mul, i32::checked_mul)?,
            Div => self.integers(Div, i32::checked_div)?,
            Mod => self.integers(Mod, i32::checked_rem)?,
            Inf => self.integers(Inf, |a, b| Some((a < b).into()))?,
            InfEq => self.integers(InfEq, |a, b| Some((a <= b).into()))?,
            Sup => self.integers(Sup, |a, b| Some((a > b).into()))?,
            SupEq => self.integers(SupEq, |a, b| Some((a >= b).into()))?,
            Equal => stack.reduce(|[a, b]| Ok(a.equals(b)))?,
            Not => stack.reduce(|[a]| match (a.plain_integer(), dialect) {
                (Some(value), _) => Ok(value == 0),
                (None, Dialect::Vms) => a.is_zero(dialect),
                (None, Dialect::Ewvm) => Ok(integers::whole(a, dialect)? == 0.0),
            })?,
            Jump(target) => *next = jump(target, stop)?,
            Jz(target) => {
                let [condition] = stack.pop()?;
                if condition.is_zero(dialect)? {
                    *next = jump(target, stop)?;
                }
            }
            Call => *next = jump(self.call(*next)?, stop)?,
            Return => *next = self.leave()?,
            Nop => {}
            Stop => return Ok(false),
            _ => self.execute_rare(instruction, *next - 1)?,
        }
        Ok(true)
    }

    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction, at: usize) -> Result<(), Fault> {
        let Machine { program, stack, heap, console, .. } = self;
        let (program, dialect): (&'a Program, _) = (program, program.dialect);
        match *instruction {
            PushF(real) => stack.push(real),
            PushS(text) => self.push_shared(Cow::Borrowed(&program.texts[text as usize])),
            PushSp => {
                let top = stack.cells.len() as i32 - i32::from(dialect == Dialect::Ewvm);
                stack.push(Value::Stack(top))
            }
            PopN => self.pop_count().and_then(|n| self.stack.discard(n)),
            Dup(n) => self.duplicate(count(n)),
            DupN => self.pop_count().and_then(|n| self.duplicate(n)),
            Copy(n) => stack.repeat(count(n)),
            CopyN => self.pop_count().and_then(|n| self.stack.repeat(n)),
            And => self.reals(|x, y| x != 0.0 && y != 0.0),
            Or => self.reals(|x, y| x != 0.0 || y != 0.0),
            FAdd => self.reals(|x, y| x + y),
            FSub => self.reals(|x, y| x - y),
            FMul => self.reals(|x, y| x * y),
            FDiv => self.reals(|x, y| x / y),
            FInf => self.reals(|x, y| x < y),
            FInfEq => self.reals(|x, y| x <= y),
            FSup => self.reals(|x, y| x > y),
            FSupEq => self.reals(|x, y| x >= y),
            FCos => stack.reduce(|[x]| x.number().map(libm::cos)),
            FSin => stack.reduce(|[x]| x.number().map(libm::sin)),
            FTan => stack.reduce(|[x]| x.number().map(libm::tan)),
            IToF => stack.reduce(|[n]| integers::whole(n, dialect)),
            FToI => stack.reduce(|[x]| {
                let whole = integers::whole(libm::trunc(x.number()?).into(), dialect)?;
                Ok(integers::cell(whole, dialect))
            }),
            AToI | AToF => self.parse(*instruction, at),
            StrI => {
                let [n] = stack.pop()?;
                self.push_text(Text::new(integer_text(n, dialect)?))
            }
            StrF => {
                let [x] = stack.pop()?;
                self.push_text(Text::new(real_text(x.number()?, dialect)))
            }
            Concat => self.concatenate(),
            StrLen => stack.reduce(|[text]| Ok(heap.text(text)?.char_count() as i32)),
            ChrCode => stack.reduce(|[text]| heap.text(text)?.code_at(0)),
            CharAt => stack.reduce(|[text, n]| heap.text(text)?.code_at(n.integer()?)),
            Alloc(n) => self.allocate(n.into()),
            AllocN => stack.pop().and_then(|[n]| self.allocate(n)),
            Free => stack.pop().and_then(|[address]| match address.value() {
                Value::Block(block, 0) => heap.free(block),
                // vms keeps strings among its blocks. Ours are collected.
                Value::Text(_) if dialect == Dialect::Vms => Ok(()),
                _ => Err(address.is_not("the address of a block's first cell")),
            }),
            PushSt(n) => stack.push(heap.block(n)?),
            PopSt => heap.free_newest(),
            Read => self.read(at),
            WriteI => stack.pop().and_then(|[n]| match n.plain_integer() {
                Some(value) => console.print(value),
                None => console.print(integer_text(n, dialect)?),
            }),
            WriteF => stack.pop().and_then(|[x]| console.print(real_text(x.number()?, dialect))),
            WriteS => stack.pop().and_then(|[text]| console.write(&heap.text(text)?.bytes)),
            WriteLn => console.write(b"\n"),
            WriteChr => stack.pop().and_then(|[n]| {
                let character = char::from_u32(n.integer()? as u32);
                console.print(character.ok_or_else(|| n.is_not("a character's code"))?)
            }),
            Start => {
                stack.fp = stack.cells.len();
                Ok(())
            }
            Check(low, high) => stack.reduce(|[n]| match integers::whole(n, dialect)? {
                value if (low.into()..=high.into()).contains(&value) => Ok(n),
                _ => Err(n.is_not(&format!("an integer from {low} to {high}"))),
            }),
            Error(text) => {
                Err(Fault::new(program.texts[text as usize].decoded().replace('\n', " ").trim()))
            }
            _ => unreachable!("{instruction:?} is not rare"),
        }
    }

    /// `quick` gives the result where 32 bits settle it.
    #[inline(always)]
    fn integers(
        &mut self,
        op: Instruction,
        quick: impl Fn(i32, i32) -> Option<i32>,
    ) -> Result<(), Fault> {
        self.stack.reduce(|[a, b]| {
            match a.plain_integer().zip(b.plain_integer()).and_then(|(a, b)| quick(a, b)) {
                Some(result) => Ok(result.into()),
                None => integers::compute(op, [a, b], self.program.dialect),
            }
        })
    }

    fn reals<T: Into<Cell>>(&mut self, work: impl Fn(f64, f64) -> T) -> Result<(), Fault> {
        self.stack.reduce(|[x, y]| Ok(work(x.number()?, y.number()?)))
    }

    #[inline(always)]
    fn load(&mut self, address: Cell, n: i32) -> Result<(), Fault> {
        let value = match address.value() {
            Value::Stack(at) => self.stack.load(i64::from(at) + i64::from(n))?,
            Value::Block(block, at) => *self.heap.cell(block, i64::from(at) + i64::from(n))?,
            _ => return Err(address.is_not(AN_ADDRESS)),
        };
        self.stack.push(value)
    }

    #[inline(always)]
    fn store(&mut self, address: Cell, n: i32, value: Cell) -> Result<(), Fault> {
        match address.value() {
            Value::Stack(at) => self.stack.store(i64::from(at) + i64::from(n), value)?,
            Value::Block(block, at) => {
                *self.heap.cell(block, i64::from(at) + i64::from(n))? = value
            }
            _ => return Err(address.is_not(AN_ADDRESS)),
        }
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, resume: usize) -> Result<u32, Fault> {
        let [callee] = self.stack.pop()?;
        let Value::Code(target) = callee.value() else {
            return Err(callee.is_not("an address from PUSHA"));
        };
        if self.calls.len() == DEPTH_LIMIT {
            let reason = format!("overflows the call stack, whose limit is {DEPTH_LIMIT} calls");
            return Err(Fault::new(reason));
        }
        let (resume, caller_fp) = (resume as u32, self.stack.fp as u32);
        self.calls.push(OpenCall { callee: target, resume, caller_fp });
        self.stack.fp = self.stack.cells.len();
        Ok(target)
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<usize, Fault> {
        let OpenCall { resume, caller_fp, .. } =
            self.calls.pop().ok_or_else(|| Fault::new("has no CALL to return to"))?;
        if self.program.dialect == Dialect::Vms {
            self.stack.cells.truncate(self.stack.fp);
        }
        self.stack.fp = caller_fp as usize;
        Ok(resume as usize)
    }

    fn pop_count(&mut self) -> Result<usize, Fault> {
        self.stack.pop().and_then(|[n]| n.integer().map(count))
    }

    fn duplicate(&mut self, n: usize) -> Result<(), Fault> {
        if self.program.dialect == Dialect::Vms || n == 0 {
            return self.stack.repeat_any(n);
        }
        self.stack.pop().and_then(|[top]| self.stack.push_copies(top, n + 1))
    }

    fn allocate(&mut self, len: Cell) -> Result<(), Fault> {
        let len = usize::try_from(len.integer()?).map_err(|_| len.is_not("a size of 0 or more"))?;
        let block = self.heap.new_block(len, &self.stack.cells)?;
        self.stack.push(block)
    }

    fn push_text(&mut self, text: Text) -> Result<(), Fault> {
        self.push_shared(Cow::Owned(text))
    }

    fn push_shared(&mut self, text: Cow<'a, Text>) -> Result<(), Fault> {
        let text = self.heap.new_text(text, &self.stack.cells)?;
        self.stack.push(text)
    }

    /// The string on top comes first.
    fn concatenate(&mut self) -> Result<(), Fault> {
        let [below, top] = self.stack.pop()?;
        let parts = [&self.heap.text(top)?.bytes[..], &self.heap.text(below)?.bytes[..]];
        if parts[0].len() + parts[1].len() > HEAP_LIMIT {
            return Err(heap_is_full());
        }
        self.push_text(Text::new(parts.concat()))
    }

    fn read(&mut self, at: usize) -> Result<(), Fault> {
        let line = self.console.read_line()?;
        if line.is_none() && self.program.dialect == Dialect::Ewvm {
            return Err(Fault::new("is at the end of the input"));
        }
        if line.is_none() && !std::mem::replace(&mut self.has_run_out, true) {
            self.warn(at, "the input has run out, so READ gives an empty line")?;
        }
        self.push_text(Text::input(line.unwrap_or_default()))
    }

    /// `ATOI` or `ATOF`: the number that a string starts with.
    fn parse(&mut self, op: Instruction, at: usize) -> Result<(), Fault> {
        let ([cell], dialect) = (self.stack.pop()?, self.program.dialect);
        let text = self.heap.text(cell)?;
        let bytes = text.bytes.trim_ascii();
        let found = match op {
            AToF => leading_real(bytes).map(|(real, len)| (real.into(), len)),
            _ => leading_integer(bytes)
                .map(|(low, len)| (integers::from_digits(&bytes[..len], low, dialect), len)),
        };
        let (number, len) = match (found, dialect, op) {
            (Some(found), ..) => found,
            (None, Dialect::Vms, _) => (Cell::ZERO, 0),
            (None, Dialect::Ewvm, AToF) => (f64::NAN.into(), 0),
            (None, Dialect::Ewvm, _) => {
                return Err(Fault::new(format_args!(
                    "finds no number in {}",
                    quoted(&text.decoded())
                )));
            }
        };
        if text.is_input && len < bytes.len() && !self.has_dropped_input {
            self.has_dropped_input = true;
            let rest = quoted(String::from_utf8_lossy(&bytes[len..]).trim());
            let why = "READ takes a whole line, so give one number on each";
            self.warn(at, &format!("{} drops the input {rest}; {why}", op.mnemonic()))?;
        }
        self.stack.push(number)
    }

    fn warn(&mut self, at: usize, message: &str) -> Result<(), Fault> {
        self.console.flush()?;
        if let Some(tell) = &self.program.on_warning {
            tell(self.program.lines[at], message);
        }
        Ok(())
    }
}

fn integer_text(cell: Cell, dialect: Dialect) -> Result<String, Fault> {
    integers::whole(cell, dialect).map(|whole| real_text(whole, Dialect::Ewvm))
}

const AN_ADDRESS: &str = "the address of a cell";

/// Every run that goes on for long passes here.
#[inline(always)]
fn jump(target: u32, stop: Option<&AtomicBool>) -> Result<usize, Fault> {
    match stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
        true => Err(Fault::new("was interrupted")),
        false => Ok(target as usize),
    }
}

/// Both machines do nothing for a negative count.
#[inline(always)]
fn count(n: i32) -> usize {
    n.max(0) as usize
}

/// An address in a block must stay in it; one on the stack is checked only when it is used.
#[inline(always)]
fn offset(heap: &mut Heap, address: Cell, n: i32) -> Result<Value, Fault> {
    match address.value() {
        Value::Stack(at) => {
            at.checked_add(n).map(Value::Stack).ok_or_else(|| Fault::new("overflows an address"))
        }
        Value::Block(block, at) => {
            let index = i64::from(at) + i64::from(n);
            heap.cell(block, index).map(|_| Value::Block(block, index as u32))
        }
        _ => Err(address.is_not(AN_ADDRESS)),
    }
}
