//! Runs the register IR as it stands, with every check. The console runs statements this way,
//! and tests take it as the meaning that compiled code must keep.

use std::fmt;

use super::{Arg, Array, FuncId, Function, GlobalId, Label, Line, Linkage, LocalId, Module};
use super::{Op, Operand, Place};
use crate::base::table::{Id, Table};

/// Where `Read` and `Write` go.
pub trait Io {
    fn read(&mut self) -> Result<i32, Fault>;
    fn write(&mut self, value: i32) -> Result<(), Fault>;
}

/// Why a run stopped early.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    EndOfInput,
    NotAnInteger,
    InputTooLarge,
    OutputFailed,
    DivisionByZero,
    DivisionOverflow,
    BadIndex { index: i32, len: u32 },
    ExternalCall,
    OutOfSteps,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Fault::EndOfInput => "the input ended before an integer could be read",
            Fault::NotAnInteger => "the input is not an integer",
            Fault::InputTooLarge => "the integer in the input does not fit in 32 bits",
            Fault::OutputFailed => "the output could not be written",
            Fault::DivisionByZero => "division by zero",
            Fault::DivisionOverflow => {
                "division overflow: -2147483648 / -1 does not fit in 32 bits"
            }
            Fault::BadIndex { index, len } => {
                return write!(out, "index {index} is outside an array of size {len}");
            }
            Fault::ExternalCall => "a function is not defined",
            Fault::OutOfSteps => "the program ran too long",
        })
    }
}

/// A run of [`Interpreter::memory`]: an array, or with `len` 1 a scalar.
#[derive(Clone, Copy, Default)]
struct Region {
    start: usize,
    len: u32,
}

struct Frame<'a> {
    function: &'a Function,
    id: FuncId,
    next: usize,
    /// Where its variables start in memory. Its temporaries follow them.
    base: usize,
    arrays: Table<LocalId, Region>,
    /// The arrays that its parameters point to.
    pointers: Vec<Region>,
    result: Option<Place>,
}

pub struct Interpreter<'a> {
    module: &'a Module,
    /// Where each label of each function is.
    labels: Table<FuncId, Table<Label, usize>>,
    globals: Table<GlobalId, Region>,
    /// The globals, then the frames.
    memory: Vec<i32>,
    /// How many more instructions may run.
    pub steps: u64,
}

impl<'a> Interpreter<'a> {
    pub fn new(module: &'a Module) -> Interpreter<'a> {
        let find_labels = |function: &Function| {
            let mut positions = Table::filled(function.labels as usize, 0);
            for (at, inst) in function.code.iter().enumerate() {
                if let Op::Label(label) = inst.op {
                    positions[label] = at;
                }
            }
            positions
        };
        let labels = module.functions.iter().map(find_labels).collect();
        let mut memory = Vec::new();
        let globals =
            module.globals.iter().map(|g| allocate(&mut memory, g.len.unwrap_or(1))).collect();
        Interpreter { module, labels, globals, memory, steps: u64::MAX }
    }

    pub fn global(&mut self, id: GlobalId) -> &mut i32 {
        &mut self.memory[self.globals[id].start]
    }

    /// Calls a function on integers. Surplus arguments are ignored.
    pub fn call(
        &mut self,
        id: FuncId,
        args: &[i32],
        io: &mut dyn Io,
    ) -> Result<i32, (Line, Fault)> {
        let mut frame = self.enter(id, None);
        let args = &args[..frame.function.params as usize];
        self.memory[frame.base..][..args.len()].copy_from_slice(args);
        let mut callers = Vec::new();
        loop {
            let inst = frame.function.code[frame.next];
            frame.next += 1;
            self.steps = self.steps.checked_sub(1).ok_or((inst.line, Fault::OutOfSteps))?;
            match inst.op {
                Op::Call { callee, .. }
                    if self.module.functions[callee].linkage == Linkage::External =>
                {
                    return Err((inst.line, Fault::ExternalCall));
                }
                Op::Call { dst, callee, args } => {
                    let mut inner = self.enter(callee, dst);
                    for (at, arg) in frame.function.call_args(args).iter().enumerate() {
                        match *arg {
                            Arg::Int(value) => {
                                self.memory[inner.base + at] = self.get(&frame, value)
                            }
                            Arg::Array(array) => inner.pointers[at] = self.region(&frame, array),
                        }
                    }
                    callers.push(std::mem::replace(&mut frame, inner));
                }
                Op::Return(value) => {
                    let value = self.get(&frame, value);
                    self.memory.truncate(frame.base);
                    let Some(caller) = callers.pop() else { return Ok(value) };
                    if let Some(dst) = std::mem::replace(&mut frame, caller).result {
                        self.set(&frame, dst, value);
                    }
                }
                op => self.step(&mut frame, op, io).map_err(|fault| (inst.line, fault))?,
            }
        }
    }

    fn step(&mut self, frame: &mut Frame, op: Op, io: &mut dyn Io) -> Result<(), Fault> {
        match op {
            Op::Copy { dst, src } => self.set(frame, dst, self.get(frame, src)),
            Op::Binary { op, dst, lhs, rhs } => {
                let (lhs, rhs) = (self.get(frame, lhs), self.get(frame, rhs));
                let fault = if rhs == 0 { Fault::DivisionByZero } else { Fault::DivisionOverflow };
                self.set(frame, dst, op.apply(lhs, rhs).ok_or(fault)?);
            }
            Op::Load { dst, array, index } => {
                self.set(frame, dst, self.memory[self.element(frame, array, index)?]);
            }
            Op::Store { array, index, value } => {
                let at = self.element(frame, array, index)?;
                self.memory[at] = self.get(frame, value);
            }
            Op::Clear(local) => {
                let Region { start, len } = frame.arrays[local];
                self.memory[start..][..len as usize].fill(0);
            }
            Op::Read(dst) => self.set(frame, dst, io.read()?),
            Op::Write(value) => io.write(self.get(frame, value))?,
            Op::Jump(target) => frame.next = self.labels[frame.id][target],
            Op::Branch { cond, lhs, rhs, target } => {
                if cond.holds(self.get(frame, lhs), self.get(frame, rhs)) {
                    frame.next = self.labels[frame.id][target];
                }
            }
            Op::Label(_) | Op::Call { .. } | Op::Return(_) => {}
        }
        Ok(())
    }

    fn enter(&mut self, id: FuncId, result: Option<Place>) -> Frame<'a> {
        let function = &self.module.functions[id];
        let base = allocate(&mut self.memory, function.vars.len() as u32 + function.temps).start;
        let arrays = function.arrays.iter().map(|a| allocate(&mut self.memory, a.len)).collect();
        let pointers = vec![Region::default(); function.params as usize];
        Frame { function, id, next: 0, base, arrays, pointers, result }
    }

    fn cell(&self, frame: &Frame, place: Place) -> usize {
        match place {
            Place::Var(var) => frame.base + var.index(),
            Place::Temp(temp) => frame.base + frame.function.vars.len() + temp.index(),
            Place::Global(global) => self.globals[global].start,
        }
    }

    fn get(&self, frame: &Frame, operand: Operand) -> i32 {
        operand.place().map_or_else(|value| value, |place| self.memory[self.cell(frame, place)])
    }

    fn set(&mut self, frame: &Frame, place: Place, value: i32) {
        let cell = self.cell(frame, place);
        self.memory[cell] = value;
    }

    fn region(&self, frame: &Frame, array: Array) -> Region {
        match array {
            Array::Global(global) => self.globals[global],
            Array::Local(local) => frame.arrays[local],
            Array::Param(var) => frame.pointers[var.index()],
        }
    }

    fn element(&self, frame: &Frame, array: Array, index: Operand) -> Result<usize, Fault> {
        let (Region { start, len }, index) = (self.region(frame, array), self.get(frame, index));
        if (index as u32) < len {
            Ok(start + index as usize)
        } else {
            Err(Fault::BadIndex { index, len })
        }
    }
}

fn allocate(memory: &mut Vec<i32>, len: u32) -> Region {
    let start = memory.len();
    memory.resize(start + len as usize, 0);
    Region { start, len }
}
