//! Runs the register IR as it stands, with every check. The console and the tracer run programs
//! this way, and tests take it as the meaning that compiled code must keep.
//!
//! A run is counted in steps. A step is one visit to a source line: it ends when control goes to
//! another line, calls, returns, or jumps back to repeat a part of the line.

mod code;
mod fault;
mod inspect;
mod memory;

pub use fault::Fault;

use std::rc::Rc;

use super::{BinaryOp, FuncId, GlobalId, Line, Module};
use code::{Action, Code, RESULT};
use memory::{Cell, Extent, Slot, UNSET, integer};

/// The most calls that have not returned.
const DEPTH_LIMIT: usize = 1 << 22;
/// The most cells of memory: enough for the largest globals and frame that a front end accepts.
const MEMORY_LIMIT: usize = 1 << 30;
/// The most cells that recursion may fill. A browser has less memory to give.
const RECURSION_LIMIT: usize = if usize::BITS == 64 { 1 << 28 } else { 1 << 25 };

/// Where `Read` and `Write` go.
pub trait Io {
    fn read(&mut self) -> Result<i32, Fault>;
    fn write(&mut self, value: i32) -> Result<(), Fault>;
}

/// An argument of a run's first function.
#[derive(Clone, PartialEq, Eq, Debug, serde::Serialize)]
#[serde(untagged)]
pub enum Argument {
    Integer(i32),
    Array(Vec<i32>),
}

/// What a sum, a difference or a product does if it does not fit in 32 bits.
#[derive(Clone, Copy)]
pub enum Overflow {
    Wraps,
    Faults,
}

/// What an instruction did, as a hook is told of it.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Effect {
    Set(i32),
    Stored { index: i32, value: i32 },
    Cleared,
    Called,
    Printed(i32),
    Jumped,
    Compared { lhs: i32, rhs: i32, holds: bool },
    Returned(i32),
}

/// A program counter and a frame pointer.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Position {
    next: u32,
    frame: u32,
}

#[derive(Clone)]
pub struct Interpreter<'a> {
    module: &'a Module,
    code: Rc<Code>,
    memory: Vec<Cell>,
    /// Where the run goes on, or what failed.
    position: Position,
    /// Where each active call returns to.
    callers: Vec<Position>,
    /// What a frame's cells hold at first.
    initial_cell: Cell,
    /// The arrays among the first function's arguments.
    argument_arrays: Vec<Extent>,
    /// How many more steps may be taken.
    pub steps: u64,
}

impl<'a> Interpreter<'a> {
    pub fn new(module: &'a Module) -> Interpreter<'a> {
        Interpreter::running(module, code::translate(module, true, Overflow::Wraps))
    }

    /// Leaves out the defaults that linbc adds. It is then a fault to read a variable that was never
    /// set, or to run off the end of a function.
    pub fn without_defaults(module: &'a Module, overflow: Overflow) -> Interpreter<'a> {
        Interpreter {
            initial_cell: UNSET,
            ..Interpreter::running(module, code::translate(module, false, overflow))
        }
    }

    fn running(module: &'a Module, code: Code) -> Interpreter<'a> {
        let code = Rc::new(code);
        let (memory, position, callers, argument_arrays) =
            (code.fixed.clone(), Position::default(), vec![], vec![]);
        Interpreter {
            module,
            code,
            memory,
            position,
            callers,
            initial_cell: 0,
            argument_arrays,
            steps: u64::MAX,
        }
    }

    /// Makes it a fault to read what was never set. Otherwise that gives 0.
    pub fn check_unset(&mut self) {
        self.initial_cell = UNSET;
    }

    pub fn global(&self, id: GlobalId) -> i32 {
        self.memory[code::global(id).address(0)] as i32
    }

    pub fn set_global(&mut self, id: GlobalId, value: i32) {
        self.memory[code::global(id).address(0)] = value.into();
    }

    /// Calls a function on integers. Surplus arguments are ignored.
    pub fn call(
        &mut self,
        id: FuncId,
        args: &[i32],
        io: &mut dyn Io,
    ) -> Result<i32, (Line, Fault)> {
        let arguments: Vec<_> = args.iter().copied().map(Argument::Integer).collect();
        let ended = self.start(id, &arguments).and_then(|()| self.resume(io, |_, _| {}));
        ended.map_err(|fault| (self.line(), fault))
    }

    /// Gets ready to run a function. Globals keep the values that they have.
    pub fn start(&mut self, id: FuncId, arguments: &[Argument]) -> Result<(), Fault> {
        self.position = Position { next: self.code.layouts[id].entry, frame: 0 };
        self.callers.clear();
        self.argument_arrays.clear();
        resize(&mut self.memory, self.code.static_size, 0)?;
        let cells: Vec<Cell> = arguments.iter().map(|argument| self.take(argument)).collect();
        self.position = enter(&mut self.memory, &self.code, id, self.initial_cell)?;
        let params = self.module.functions[id].params as usize;
        let frame = &mut self.memory[self.position.frame as usize..];
        frame.iter_mut().zip(cells).take(params).for_each(|(param, cell)| *param = cell);
        Ok(())
    }

    /// After [`start`](Self::start), points each of these parameters at a part of the first array
    /// among the arguments. This imitates a C caller that passes overlapping arrays.
    #[cfg(test)]
    pub fn point_into_first_array(&mut self, parts: &[(usize, std::ops::Range<usize>)]) {
        for (param, part) in parts {
            let start = self.argument_arrays[0].start + part.start as u32;
            let extent = Extent { start, len: part.len() as u32 };
            self.memory[self.position.frame as usize + param] = extent.cell();
        }
    }

    fn take(&mut self, argument: &Argument) -> Cell {
        match argument {
            Argument::Integer(value) => Cell::from(*value),
            Argument::Array(items) => {
                let extent = Extent { start: self.memory.len() as u32, len: items.len() as u32 };
                self.memory.extend(items.iter().copied().map(Cell::from));
                self.argument_arrays.push(extent);
                extent.cell()
            }
        }
    }

    /// Runs until the first function returns, the steps run out or something fails. `hook` hears of
    /// each instruction that ran.
    pub fn resume(
        &mut self,
        io: &mut dyn Io,
        mut hook: impl FnMut(Position, Effect),
    ) -> Result<i32, Fault> {
        let Interpreter { code, memory, callers, .. } = self;
        let (code, initial_cell) = (&**code, self.initial_cell);
        let mut run = Run { code, memory, callers, initial_cell, position: self.position, io };
        // The line and the first action of the current step. Lines count from 1, so setting the line
        // to 0 starts a new step.
        let (mut steps, mut step_line, mut step_start) = (self.steps, 0, 0);
        let (stopped_at, outcome) = loop {
            let here = run.position;
            let (action, line) = &code.actions[here.next as usize];
            if *line != step_line {
                if steps == 0 {
                    break (here, Err(Fault::OutOfSteps));
                }
                (steps, step_line, step_start) = (steps - 1, *line, here.next);
            }
            run.position.next += 1;
            let effect = match run.perform(action) {
                Ok(effect) => effect,
                Err(fault) => break (here, Err(fault)),
            };
            hook(here, effect);
            match effect {
                Effect::Called => step_line = 0,
                Effect::Returned(value) => {
                    let Some(caller) = run.callers.pop() else { break (here, Ok(value)) };
                    run.memory.truncate(here.frame as usize);
                    (run.position, step_line) = (caller, 0);
                }
                Effect::Jumped | Effect::Compared { holds: true, .. } => {
                    if (step_start..=here.next).contains(&run.position.next) {
                        step_line = 0;
                    }
                    step_start = step_start.min(run.position.next);
                }
                _ => {}
            }
        };
        (self.position, self.steps) = (stopped_at, steps);
        outcome
    }
}

/// What actions work on. It is a local of the loop, so that it can stay in registers.
struct Run<'a> {
    code: &'a Code,
    memory: &'a mut Vec<Cell>,
    callers: &'a mut Vec<Position>,
    initial_cell: Cell,
    position: Position,
    io: &'a mut dyn Io,
}

impl Run<'_> {
    #[inline(always)]
    fn perform(&mut self, action: &Action) -> Result<Effect, Fault> {
        Ok(match *action {
            Action::Copy { dst, src } => self.set(dst, self.get(src)?),
            Action::Binary { op, dst, lhs, rhs } => {
                let (lhs, rhs) = (self.get(lhs)?, self.get(rhs)?);
                let fault =
                    || if rhs == 0 { Fault::DivisionByZero } else { Fault::DivisionOverflow };
                self.set(dst, op.apply(lhs, rhs).ok_or_else(fault)?)
            }
            Action::CheckedBinary { op, dst, lhs, rhs } => {
                let (lhs, rhs) = (self.get(lhs)?, self.get(rhs)?);
                let result = match op {
                    BinaryOp::Add => lhs.checked_add(rhs),
                    BinaryOp::Sub => lhs.checked_sub(rhs),
                    _ => lhs.checked_mul(rhs),
                };
                self.set(dst, result.ok_or(Fault::Overflow)?)
            }
            Action::Load { dst, array, index } => {
                let element = self.extent(array).element(self.get(index)?)?;
                self.set(dst, integer(self.memory[element])?)
            }
            Action::Store { array, index, value } => {
                let (index, value) = (self.get(index)?, self.get(value)?);
                let element = self.extent(array).element(index)?;
                self.memory[element] = value.into();
                Effect::Stored { index, value }
            }
            Action::Clear(array) => {
                let elements = self.extent(array).range();
                self.memory[elements].fill(0);
                Effect::Cleared
            }
            Action::Call { callee, args } => {
                self.call(callee, &self.code.args[args.start as usize..][..args.len as usize])?
            }
            Action::MissingReturn => return Err(Fault::MissingReturn),
            Action::CallExternal => return Err(Fault::ExternalCall),
            Action::Read(dst) => {
                let value = self.io.read()?;
                self.set(dst, value)
            }
            Action::Write(value) => {
                let value = self.get(value)?;
                self.io.write(value)?;
                Effect::Printed(value)
            }
            Action::Jump(target) => {
                self.position.next = target;
                Effect::Jumped
            }
            Action::Branch { cond, lhs, rhs, target } => {
                let (lhs, rhs) = (self.get(lhs)?, self.get(rhs)?);
                let holds = cond.holds(lhs, rhs);
                if holds {
                    self.position.next = target;
                }
                Effect::Compared { lhs, rhs, holds }
            }
            Action::Return(value) => {
                let value = self.get(value)?;
                self.set(RESULT, value);
                Effect::Returned(value)
            }
        })
    }

    #[inline(always)]
    fn call(&mut self, callee: FuncId, args: &[Slot]) -> Result<Effect, Fault> {
        let is_recursing = self.callers.len() > self.code.layouts.len();
        if self.callers.len() == DEPTH_LIMIT
            || is_recursing && self.memory.len() - self.code.static_size > RECURSION_LIMIT
        {
            return Err(Fault::TooDeep);
        }
        let inner = enter(self.memory, self.code, callee, self.initial_cell)?;
        for (param, &arg) in (inner.frame as usize..).zip(args) {
            let cell = self.cell(arg);
            integer(cell)?;
            self.memory[param] = cell;
        }
        self.callers.push(self.position);
        self.position = inner;
        Ok(Effect::Called)
    }

    #[inline(always)]
    fn cell(&self, slot: Slot) -> Cell {
        self.memory[slot.address(self.position.frame)]
    }

    #[inline(always)]
    fn get(&self, slot: Slot) -> Result<i32, Fault> {
        integer(self.cell(slot))
    }

    #[inline(always)]
    fn extent(&self, slot: Slot) -> Extent {
        Extent::of(self.cell(slot))
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, value: i32) -> Effect {
        self.memory[slot.address(self.position.frame)] = value.into();
        Effect::Set(value)
    }
}

/// Adds a frame for a function, and gives the position at its start.
#[inline(always)]
fn enter(
    memory: &mut Vec<Cell>,
    code: &Code,
    id: FuncId,
    initial_cell: Cell,
) -> Result<Position, Fault> {
    let (layout, frame) = (&code.layouts[id], memory.len());
    resize(memory, frame.saturating_add(layout.size), initial_cell)?;
    for (at, array) in (frame + layout.first_array as usize..).zip(layout.arrays.iter()) {
        memory[at] = Extent { start: frame as u32 + array.start, ..*array }.cell();
    }
    Ok(Position { next: layout.entry, frame: frame as u32 })
}

#[inline(always)]
fn resize(memory: &mut Vec<Cell>, len: usize, initial_cell: Cell) -> Result<(), Fault> {
    if len > MEMORY_LIMIT || memory.try_reserve(len.saturating_sub(memory.len())).is_err() {
        return Err(Fault::OutOfMemory);
    }
    memory.resize(len, initial_cell);
    Ok(())
}
