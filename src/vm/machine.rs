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
use super::scanner::Numeral;
use super::stack::Stack;
use super::{Dialect, Program};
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
        let (stack, calls, heap) = Default::default();
        Machine { program, next: 0, stack, calls, heap, console: Console::new(input, output) }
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
        let stack = &mut self.stack;
        match *instruction {
            PushI(value) => stack.push(value)?,
            PushA(target) => stack.push(Value::Code(target))?,
            PushN(n) => stack.push_copies(Cell::ZERO, count(n)?)?,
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
            Pop(n) => stack.discard(count(n)?)?,
            Dup(1) => {
                let [top] = stack.pop()?;
                stack.push(top).and_then(|()| stack.push(top))?
            }
            Swap => {
                let [below, top] = stack.pop()?;
                stack.push(top).and_then(|()| stack.push(below))?
            }
            Add => self.integers(i32::wrapping_add)?,
            Sub => self.integers(i32::wrapping_sub)?,
            Mul => self.integers(i32::wrapping_mul)?,
            Div => self.divide(i32::wrapping_div)?,
            Mod => self.divide(i32::wrapping_rem)?,
            Inf => self.integers(|a, b| a < b)?,
            InfEq => self.integers(|a, b| a <= b)?,
            Sup => self.integers(|a, b| a > b)?,
            SupEq => self.integers(|a, b| a >= b)?,
            Equal => stack.reduce(|[a, b]| Ok(a.equals(b)))?,
            Not => stack.reduce(|[a]| Ok(a.integer()? == 0))?,
            Jump(target) => *next = jump(target, stop)?,
            Jz(target) => {
                let [condition] = stack.pop()?;
                if condition.is_zero()? {
                    *next = jump(target, stop)?;
                }
            }
            Call => *next = jump(self.call(*next)?, stop)?,
            Return => *next = self.leave()?,
            Nop => {}
            Stop => return Ok(false),
            _ => self.execute_rare(instruction)?,
        }
        Ok(true)
    }

    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        let Machine { program, stack, heap, console, .. } = self;
        let (program, dialect): (&'a Program, _) = (program, program.dialect);
        match *instruction {
            PushF(real) => stack.push(real),
            PushS(text) => self.push_text(program.texts[text as usize].as_bytes()),
            PushSp => {
                let top = stack.cells.len() as i32 - i32::from(dialect == Dialect::Ewvm);
                stack.push(Value::Stack(top))
            }
            PopN => self.pop_count().and_then(|n| self.stack.discard(n)),
            Dup(n) => self.duplicate(count(n)?),
            DupN => self.pop_count().and_then(|n| self.duplicate(n)),
            Copy(n) => stack.repeat(count(n)?),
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
            IToF => stack.reduce(|[n]| n.integer().map(f64::from)),
            FToI => stack.reduce(|[x]| Cell::from(libm::trunc(x.number()?)).integer()),
            AToI => self.parse(leading_integer),
            AToF => self.parse(leading_real),
            StrI => {
                let [n] = stack.pop()?;
                self.push_text(n.integer()?.to_string().into_bytes())
            }
            StrF => {
                let [x] = stack.pop()?;
                self.push_text(real_text(x.number()?, dialect).into_bytes())
            }
            Concat => self.concatenate(),
            StrLen => stack.reduce(|[text]| Ok(heap.text(text)?.char_count() as i32)),
            ChrCode => stack.reduce(|[text]| heap.text(text)?.code_at(0)),
            CharAt => stack.reduce(|[text, n]| heap.text(text)?.code_at(n.integer()?)),
            Alloc(n) => self.allocate(count(n)?),
            AllocN => self.pop_count().and_then(|n| self.allocate(n)),
            Free => stack.pop().and_then(|[address]| match address.value() {
                Value::Block(block, 0) => heap.free(block),
                _ => Err(address.is_not("the address of a block's first cell")),
            }),
            PushSt(n) => stack.push(heap.block(n)?),
            PopSt => heap.free_newest(),
            Read => match console.read_line()? {
                None if dialect == Dialect::Ewvm => Err(Fault::new("is at the end of the input")),
                line => self.push_text(line.unwrap_or_default()),
            },
            WriteI => stack.pop().and_then(|[n]| console.print(n.integer()?)),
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
            Check(low, high) => stack.reduce(|[n]| match n.integer()? {
                value if (low..=high).contains(&value) => Ok(value),
                _ => Err(n.is_not(&format!("an integer from {low} to {high}"))),
            }),
            Error(text) => Err(Fault::new(program.texts[text as usize].replace('\n', " ").trim())),
            _ => unreachable!("{instruction:?} is not rare"),
        }
    }

    #[inline(always)]
    fn integers<T: Into<Cell>>(&mut self, work: impl Fn(i32, i32) -> T) -> Result<(), Fault> {
        self.stack.reduce(|[a, b]| Ok(work(a.integer()?, b.integer()?)))
    }

    #[inline(always)]
    fn divide(&mut self, work: impl Fn(i32, i32) -> i32) -> Result<(), Fault> {
        self.stack.reduce(|[a, b]| match (a.integer()?, b.integer()?) {
            (_, 0) => Err(Fault::new("makes a division by zero")),
            (a, b) => Ok(work(a, b)),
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
        self.stack.pop().and_then(|[n]| count(n.integer()?))
    }

    fn duplicate(&mut self, n: usize) -> Result<(), Fault> {
        if self.program.dialect == Dialect::Vms || n == 0 {
            return self.stack.repeat(n);
        }
        self.stack.pop().and_then(|[top]| self.stack.push_copies(top, n + 1))
    }

    fn allocate(&mut self, len: usize) -> Result<(), Fault> {
        let block = self.heap.new_block(len, &self.stack.cells)?;
        self.stack.push(block)
    }

    fn push_text(&mut self, bytes: impl Into<Cow<'a, [u8]>>) -> Result<(), Fault> {
        let text = self.heap.new_text(bytes.into(), &self.stack.cells)?;
        self.stack.push(text)
    }

    /// The string on top comes first.
    fn concatenate(&mut self) -> Result<(), Fault> {
        let [below, top] = self.stack.pop()?;
        let parts = [&self.heap.text(top)?.bytes[..], &self.heap.text(below)?.bytes[..]];
        if parts[0].len() + parts[1].len() > HEAP_LIMIT {
            return Err(heap_is_full());
        }
        self.push_text(parts.concat())
    }

    fn parse<T: Into<Cell> + Default>(&mut self, numeral: Numeral<T>) -> Result<(), Fault> {
        self.stack.reduce(|[text]| {
            let text = self.heap.text(text)?;
            match (numeral(text.bytes.trim_ascii_start()), self.program.dialect) {
                (Some((number, _)), _) => Ok(number),
                (None, Dialect::Vms) => Ok(T::default()),
                (None, Dialect::Ewvm) => {
                    Err(Fault::new(format_args!("finds no number in {}", quoted(&text.decoded()))))
                }
            }
        })
    }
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

#[inline(always)]
fn count(n: i32) -> Result<usize, Fault> {
    usize::try_from(n).map_err(|_| Cell::from(n).is_not("a count of 0 or more"))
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
