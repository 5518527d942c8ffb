//! The IR in a form that is quick to run: one list for all functions, with no labels, in which
//! every operand is a cell of memory. Even a constant has its cell.

use rustc_hash::FxHashMap;

use super::Overflow;
use super::memory::{Cell, Extent, Slot};
use crate::base::table::Table;
use crate::ir::{Arg, Args, Array, BinaryOp, Cond, FuncId, Function, GlobalId, Line, Linkage};
use crate::ir::{LocalId, Module, Op, Operand, Place, Var};

/// Where a function leaves its result for the `Copy` that follows the call.
pub const RESULT: Slot = Slot::fixed(0);

#[derive(Clone, Copy)]
#[rustfmt::skip]
pub enum Action {
    Copy { dst: Slot, src: Slot },
    Binary { op: BinaryOp, dst: Slot, lhs: Slot, rhs: Slot },
    /// The same, but a result that does not fit in 32 bits is a fault.
    CheckedBinary { op: BinaryOp, dst: Slot, lhs: Slot, rhs: Slot },
    Load { dst: Slot, array: Slot, index: Slot },
    Store { array: Slot, index: Slot, value: Slot },
    Clear(Slot),
    /// `args` is a run of [`Code::args`].
    Call { callee: FuncId, args: Args },
    CallExternal,
    Read(Slot),
    Write(Slot),
    Jump(u32),
    Branch { cond: Cond, lhs: Slot, rhs: Slot, target: u32 },
    Return(Slot),
    MissingReturn,
}

/// A function's frame holds its variables, its temporaries, its arrays' extents and their elements.
#[derive(Default)]
pub struct Layout {
    /// Its first action.
    pub entry: u32,
    pub size: usize,
    pub first_temp: u32,
    pub first_array: u32,
    /// Each extent's `start` is an offset from the start of the frame.
    pub arrays: Table<LocalId, Extent>,
}

#[derive(Default)]
pub struct Code {
    pub actions: Vec<(Action, Line)>,
    /// The function and the instruction that each action came from.
    pub origins: Vec<(FuncId, u32)>,
    pub args: Vec<Slot>,
    pub layouts: Table<FuncId, Layout>,
    /// The first cells of memory. The elements of global arrays follow them.
    pub fixed: Vec<Cell>,
    /// How many cells there are before the first frame.
    pub static_size: usize,
}

impl Layout {
    fn new(function: &Function) -> Layout {
        let first_temp = function.vars.len() as u32;
        let first_array = first_temp + function.temps;
        let mut size = first_array as usize + function.arrays.len();
        let place = |len: u32| {
            let start = size as u32;
            size = size.saturating_add(len as usize);
            Extent { start, len }
        };
        let arrays = function.arrays.iter().map(|array| array.len).map(place).collect();
        Layout { entry: 0, size, first_temp, first_array, arrays }
    }

    pub fn place(&self, place: Place) -> Slot {
        match place {
            Place::Var(Var(index)) => Slot::in_frame(index),
            Place::Temp(temp) => Slot::in_frame(self.first_temp + temp.0),
            Place::Global(id) => global(id),
        }
    }

    pub fn array(&self, array: Array) -> Slot {
        match array {
            Array::Global(id) => global(id),
            Array::Local(local) => Slot::in_frame(self.first_array + local.0),
            Array::Param(Var(index)) => Slot::in_frame(index),
        }
    }
}

/// The cell of a scalar's value, or of an array's extent.
pub fn global(id: GlobalId) -> Slot {
    Slot::fixed(1 + id.0)
}

/// `has_defaults` keeps the zeros and the final returns that a front end adds to a program.
pub fn translate(module: &Module, has_defaults: bool, overflow: Overflow) -> Code {
    let code = Code { fixed: vec![0; 1 + module.globals.len()], ..Code::default() };
    let (constants, layout) = Default::default();
    let mut translator = Translator { module, has_defaults, overflow, code, constants, layout };
    module.functions.ids().for_each(|id| translator.function(id));

    let mut code = translator.code;
    code.static_size = code.fixed.len();
    for (id, variable) in module.globals.entries() {
        if let Some(len) = variable.len {
            let extent = Extent { start: code.static_size as u32, len };
            code.fixed[global(id).address(0)] = extent.cell();
            code.static_size += len as usize;
        } else {
            code.fixed[global(id).address(0)] = variable.initial_value.into();
        }
    }
    code
}

struct Translator<'a> {
    module: &'a Module,
    has_defaults: bool,
    overflow: Overflow,
    code: Code,
    constants: FxHashMap<i32, Slot>,
    /// Of the function in hand.
    layout: Layout,
}

impl Translator<'_> {
    fn function(&mut self, id: FuncId) {
        let (function, entry) = (&self.module.functions[id], self.code.actions.len());
        self.layout = Layout { entry: entry as u32, ..Layout::new(function) };
        let mut positions = Table::filled(function.labels as usize, 0);
        let skipped = if self.has_defaults { 0 } else { function.implicit_zeros as usize };
        for (at, inst) in (0..).zip(&function.code).skip(skipped) {
            if let Op::Label(label) = inst.op {
                positions[label] = self.code.actions.len() as u32;
            }
            for action in
                [self.action(function, inst.op), self.copy_of_result(inst.op)].iter().flatten()
            {
                self.code.actions.push((*action, inst.line));
                self.code.origins.push((id, at));
            }
        }
        let needs_result = !function.is_void && self.module.main != Some(id);
        if !self.has_defaults && function.has_implicit_return && needs_result {
            self.code.actions.last_mut().expect("it ends in that return").0 = Action::MissingReturn;
        }
        for (action, _) in &mut self.code.actions[entry..] {
            if let Action::Jump(target) | Action::Branch { target, .. } = action {
                *target = positions[crate::ir::Label(*target)];
            }
        }
        self.code.layouts.push(std::mem::take(&mut self.layout));
    }

    /// A jump's target is still its label's number.
    fn action(&mut self, function: &Function, op: Op) -> Option<Action> {
        Some(match op {
            Op::Copy { dst, src } => Action::Copy { dst: self.slot(dst), src: self.slot(src) },
            Op::Binary { op, dst, lhs, rhs } => {
                let (dst, lhs, rhs) = (self.slot(dst), self.slot(lhs), self.slot(rhs));
                match (op, self.overflow) {
                    (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, Overflow::Faults) => {
                        Action::CheckedBinary { op, dst, lhs, rhs }
                    }
                    _ => Action::Binary { op, dst, lhs, rhs },
                }
            }
            Op::Load { dst, array, index } => {
                let array = self.layout.array(array);
                Action::Load { dst: self.slot(dst), array, index: self.slot(index) }
            }
            Op::Store { array, index, value } => {
                let array = self.layout.array(array);
                Action::Store { array, index: self.slot(index), value: self.slot(value) }
            }
            Op::Clear(local) => Action::Clear(self.layout.array(Array::Local(local))),
            Op::Call { callee, args, .. } => self.call(callee, function.call_args(args)),
            Op::Read(dst) => Action::Read(self.slot(dst)),
            Op::Write(value) => Action::Write(self.slot(value)),
            Op::Label(_) => return None,
            Op::Jump(target) => Action::Jump(target.0),
            Op::Branch { cond, lhs, rhs, target } => {
                Action::Branch { cond, lhs: self.slot(lhs), rhs: self.slot(rhs), target: target.0 }
            }
            Op::Return(value) => Action::Return(self.slot(value)),
        })
    }

    fn call(&mut self, callee: FuncId, args: &[Arg]) -> Action {
        if self.module.functions[callee].linkage == Linkage::External {
            return Action::CallExternal;
        }
        let start = self.code.args.len() as u32;
        for &arg in args {
            let slot = match arg {
                Arg::Int(operand) => self.slot(operand),
                Arg::Array(array) => self.layout.array(array),
            };
            self.code.args.push(slot);
        }
        Action::Call { callee, args: Args { start, len: args.len() as u32 } }
    }

    /// After a call, the action that copies its result to the destination.
    fn copy_of_result(&mut self, op: Op) -> Option<Action> {
        let Op::Call { dst: Some(dst), .. } = op else { return None };
        Some(Action::Copy { dst: self.slot(dst), src: RESULT })
    }

    fn slot(&mut self, operand: impl Into<Operand>) -> Slot {
        match operand.into().place() {
            Ok(place) => self.layout.place(place),
            Err(value) => *self.constants.entry(value).or_insert_with(|| {
                self.code.fixed.push(value.into());
                Slot::fixed(self.code.fixed.len() as u32 - 1)
            }),
        }
    }
}
