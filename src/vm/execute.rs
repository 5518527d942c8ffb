//! What each instruction does.
//!
//! [`Processor::execute`] has the instructions that compiled loops are made of, and
//! [`Processor::execute_rare`] the rest, out of line so that the loop's state stays in registers.

use std::borrow::Cow;

use super::cell::{Cell, Value};
use super::fault::Fault;
use super::heap::{HEAP_LIMIT, Heap, heap_is_full};
use super::instruction::Instruction::{self, *};
use super::numbers::{leading_integer, leading_real, real_text};
use super::processor::{ActiveCall, Processor, size_of_line};
use super::text::Text;
use super::{Dialect, integers};
use crate::base::diagnostic::quoted;
use crate::base::locale::{Phrase, msg, phrase, verbatim};
use crate::ir::interpreter::Fault as SourceFault;

/// The most calls that have not returned.
const DEPTH_LIMIT: usize = 1 << 23;

/// What the processor does after an instruction.
pub(super) enum Then {
    GoOn,
    /// There is output or a warning to pass on.
    Pause,
    /// The instruction has not run yet.
    WaitForInput,
    Stop,
}

impl<'a> Processor<'a> {
    #[inline(always)]
    pub(super) fn execute(
        &mut self,
        instruction: &Instruction,
        next: &mut usize,
        output_end: usize,
    ) -> Result<Then, Fault> {
        let (stack, dialect) = (&mut self.stack, self.dialect);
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
            Not => stack.reduce(|[a]| integers::not(a, dialect))?,
            Jump(target) => *next = target as usize,
            Jz(target) => {
                let [condition] = stack.pop()?;
                if condition.is_zero(dialect)? {
                    *next = target as usize;
                }
            }
            Call => *next = self.call(*next)? as usize,
            Return => *next = self.leave()?,
            Nop => {}
            Stop => return Ok(Then::Stop),
            Read if self.input.is_empty() => return Ok(Then::WaitForInput),
            _ => {
                let warnings = self.warnings.len();
                self.next = *next - 1;
                self.execute_rare(instruction)?;
                if self.output.bytes.len() > output_end || self.warnings.len() > warnings {
                    return Ok(Then::Pause);
                }
            }
        }
        Ok(Then::GoOn)
    }

    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        let (program, dialect) = (self.program, self.dialect);
        let Processor { stack, heap, output, .. } = self;
        match *instruction {
            PushWide(wrapped, _) if dialect == Dialect::Vms => stack.push(wrapped),
            PushF(real) | PushWide(_, real) => stack.push(real),
            PushS(text) => self.push_shared(Cow::Borrowed(program.text(text, dialect))),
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
            FToI => stack.reduce(|[x]| integers::truncate(x, dialect)),
            AToI | AToF => self.parse(*instruction),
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
                _ => Err(address.is_not(phrase!(vm_wanted_block))),
            }),
            PushSt(n) => stack.push(heap.block(n)?),
            PopSt => heap.free_newest(),
            Read => self.read(),
            WriteI | WriteF | WriteS | WriteChr => {
                stack.pop().and_then(|[top]| self.write(*instruction, top))
            }
            WriteLn => {
                output.write(b"\n");
                Ok(())
            }
            Start => {
                stack.fp = stack.cells.len();
                Ok(())
            }
            Check(low, high) => stack.reduce(|[n]| match integers::whole(n, dialect)? {
                value if (low.into()..=high.into()).contains(&value) => Ok(n),
                _ => Err(n.is_not(&msg!(vm_wanted_range, low, high))),
            }),
            Error(text) => Err(Fault::new(verbatim(
                program.text(text, dialect).decoded().replace('\n', " ").trim(),
            ))),
            _ => unreachable!("{instruction:?} is not rare"),
        }
    }

    /// `quick` gives the result where it fits 32 bits.
    #[inline(always)]
    fn integers(
        &mut self,
        op: Instruction,
        quick: impl Fn(i32, i32) -> Option<i32>,
    ) -> Result<(), Fault> {
        self.stack.reduce(|[a, b]| {
            match a.plain_integer().zip(b.plain_integer()).and_then(|(a, b)| quick(a, b)) {
                Some(result) => Ok(result.into()),
                None => integers::compute(op, [a, b], self.dialect),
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
            return Err(callee.is_not(phrase!(vm_wanted_code)));
        };
        if self.calls.len() == DEPTH_LIMIT {
            let reason = msg!(vm_call_limit, count = DEPTH_LIMIT);
            return Err(Fault::like(SourceFault::TooDeep, reason));
        }
        let (resume, caller_fp) = (resume as u32, self.stack.fp as u32);
        self.calls.push(ActiveCall { callee: target, resume, caller_fp });
        self.stack.fp = self.stack.cells.len();
        Ok(target)
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<usize, Fault> {
        let ActiveCall { resume, caller_fp, .. } =
            self.calls.pop().ok_or_else(|| Fault::new(msg!(vm_no_call)))?;
        if self.dialect == Dialect::Vms {
            self.stack.cells.truncate(self.stack.fp);
        }
        self.stack.fp = caller_fp as usize;
        Ok(resume as usize)
    }

    fn pop_count(&mut self) -> Result<usize, Fault> {
        self.stack.pop().and_then(|[n]| n.integer().map(count))
    }

    fn duplicate(&mut self, n: usize) -> Result<(), Fault> {
        if self.dialect == Dialect::Vms || n == 0 {
            return self.stack.repeat_any(n);
        }
        self.stack.pop().and_then(|[top]| self.stack.push_copies(top, n + 1))
    }

    fn allocate(&mut self, len: Cell) -> Result<(), Fault> {
        let len =
            usize::try_from(len.integer()?).map_err(|_| len.is_not(phrase!(vm_wanted_size)))?;
        let fill = if self.dialect == Dialect::Vms { Cell::ZERO } else { Value::Unset.into() };
        let block = self.heap.new_block(len, fill, &self.stack.cells)?;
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

    fn write(&mut self, op: Instruction, top: Cell) -> Result<(), Fault> {
        let (output, dialect) = (&mut self.output, self.dialect);
        match (op, top.plain_integer()) {
            (WriteI, Some(value)) => output.print(value),
            (WriteI, None) => output.print(integer_text(top, dialect)?),
            (WriteF, _) => output.print(real_text(top.number()?, dialect)),
            (WriteS, _) => output.write(&self.heap.text(top)?.bytes),
            _ => {
                let character = char::from_u32(top.integer()? as u32);
                output.print(character.ok_or_else(|| top.is_not(phrase!(vm_wanted_character)))?)
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<(), Fault> {
        let line = self.input.pop_front().expect("the processor has waited for it");
        self.input_size -= size_of_line(&line);
        if line.is_none() && self.dialect == Dialect::Ewvm {
            return Err(Fault::new(msg!(vm_end_of_input)));
        }
        if line.is_none() && !std::mem::replace(&mut self.has_run_out, true) {
            self.warn(msg!(vm_input_ran_out));
        }
        self.push_text(Text::input(line.unwrap_or_default()))
    }

    /// `ATOI` or `ATOF`
    fn parse(&mut self, op: Instruction) -> Result<(), Fault> {
        let [cell] = self.stack.pop()?;
        let (number, len) = self.leading_number(op, cell, self.dialect)?;
        let text = self.heap.text(cell)?;
        let rest = &text.bytes.trim_ascii()[len..];
        if text.is_input && !rest.is_empty() && !self.has_dropped_input {
            self.has_dropped_input = true;
            let rest = quoted(String::from_utf8_lossy(rest).trim());
            self.warn(msg!(vm_drops_input, mnemonic = op.mnemonic(), text = rest));
        }
        self.stack.push(number)
    }

    /// The number that a string starts with, after any blanks, and its length.
    pub(super) fn leading_number(
        &self,
        op: Instruction,
        string: Cell,
        dialect: Dialect,
    ) -> Result<(Cell, usize), Fault> {
        let text = self.heap.text(string)?;
        let bytes = text.bytes.trim_ascii();
        let found = match op {
            AToF => leading_real(bytes).map(|(real, len)| (real.into(), len)),
            _ => leading_integer(bytes)
                .map(|(low, len)| (integers::from_digits(&bytes[..len], low, dialect), len)),
        };
        match (found, dialect, op) {
            (Some(found), ..) => Ok(found),
            (None, Dialect::Vms, _) => Ok((Cell::ZERO, 0)),
            (None, Dialect::Ewvm, AToF) => Ok((f64::NAN.into(), 0)),
            _ => Err(Fault::new(msg!(vm_no_number, text = quoted(&text.decoded())))),
        }
    }
}

fn integer_text(cell: Cell, dialect: Dialect) -> Result<String, Fault> {
    integers::whole(cell, dialect).map(|whole| real_text(whole, Dialect::Ewvm))
}

const AN_ADDRESS: Phrase = phrase!(vm_wanted_address);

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
            at.checked_add(n).map(Value::Stack).ok_or_else(|| Fault::new(msg!(vm_address_overflow)))
        }
        Value::Block(block, at) => {
            let index = i64::from(at) + i64::from(n);
            heap.cell(block, index).map(|_| Value::Block(block, index as u32))
        }
        _ => Err(address.is_not(AN_ADDRESS)),
    }
}
