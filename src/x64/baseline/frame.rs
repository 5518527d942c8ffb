//! Gives every variable, temporary and array one place for the whole function.
//!
//! From `%rbp` down: the caller's registers, scalars, the slots in which parameters wait during
//! calls, temporaries, arrays, and last the arguments that callees take from the stack. The
//! caller's registers come first so that they are still in the red zone after `leave`.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::ir::{Array, Function, Home, LocalId, Op, Operand, Temp, Var};
use crate::options::Settings;
use crate::table::{Id, Table};
use crate::x64::inst::{Mem, Reg, Rm};
use crate::x64::{Frame, Holds, Slot};

const CALLEE_SAVED: [Reg; 5] = [Reg::Rbx, Reg::R12, Reg::R13, Reg::R14, Reg::R15];
/// The other registers that are not scratch, for a function that calls nothing.
const CALLER_SAVED: [Reg; 6] = [Reg::R10, Reg::R11, Reg::R9, Reg::R8, Reg::Rsi, Reg::Rdi];

/// The place of what has not been given one.
const NOWHERE: Rm = Rm::Reg(Reg::Rsp);

/// The bytes from `%rbp` up to the CFA.
pub const LINKAGE: i32 = 16;

/// Offsets count from `%rbp`.
pub struct Layout {
    pub vars: Table<Var, Rm>,
    pub temps: Table<Temp, Rm>,
    pub arrays: Table<LocalId, i32>,
    /// The callee-saved registers in use, and their slots.
    pub preserved: SmallVec<[(Reg, i32); 5]>,
    /// The parameters that stay in their registers, and their slots during calls.
    pub parked: SmallVec<[(Var, Reg, i32); 3]>,
    /// Whether a parameter lives in `%rdx`, which division overwrites.
    pub keeps_rdx: bool,
    /// The bytes below `%rbp`.
    pub size: u32,
    /// Kept only with the source lines.
    slots: Option<Vec<Slot>>,
}

pub fn in_frame(disp: i32) -> Mem {
    Mem::Base { base: Reg::Rbp, disp }
}

/// Where the caller puts a parameter.
pub fn incoming(Var(index): Var) -> Rm {
    match Reg::ARGUMENTS.get(index as usize) {
        Some(&reg) => reg.into(),
        None => in_frame(LINKAGE + 8 * (index as i32 - 6)).into(),
    }
}

impl Layout {
    pub fn new(function: &Function, settings: Settings) -> Layout {
        let mut layout = Layout {
            vars: Table::filled(function.vars.len(), NOWHERE),
            temps: Table::filled(function.temps as usize, NOWHERE),
            arrays: Table::with_capacity(function.arrays.len()),
            preserved: SmallVec::new(),
            parked: SmallVec::new(),
            keeps_rdx: false,
            size: 0,
            slots: settings.keep_lines.then(Vec::new),
        };
        match settings.optimise {
            true => layout.give_registers_by_use(function),
            false => layout.give_registers_by_home(function),
        }
        layout.place_the_rest(function);
        layout
    }

    fn give_registers_by_home(&mut self, function: &Function) {
        let mut free = CALLEE_SAVED.into_iter();
        for (var, _) in function.vars.entries().filter(|(_, var)| var.home == Home::Register) {
            if var.0 < function.params {
                // `%rcx` and `%r8` are scratch, so only three parameters can stay.
                self.vars[var] = if var.0 < 3 { incoming(var) } else { NOWHERE };
            } else if let Some(reg) = free.next() {
                self.vars[var] = self.claim(reg);
            }
        }
        for (temp, reg) in self.temps.ids().zip(free) {
            self.temps[temp] = self.claim(reg);
        }
        self.keeps_rdx = self.vars.get(2) == Some(&Rm::Reg(Reg::Rdx));
    }

    /// Registers go to the scalars that the code mentions most often.
    fn give_registers_by_use(&mut self, function: &Function) {
        let (uses, calls) = count_uses(function);
        let mut free: SmallVec<[Reg; 11]> = CALLEE_SAVED.into_iter().rev().collect();
        if !calls {
            free.extend(CALLER_SAVED);
        }
        let mut chosen: Vec<usize> = (0..uses.len()).filter(|&index| uses[index] > 2).collect();
        if chosen.len() > free.len() {
            chosen.select_nth_unstable_by_key(free.len(), |&index| (Reverse(uses[index]), index));
            chosen.truncate(free.len());
        }
        chosen.sort_unstable();
        // A parameter keeps its register if it can, so that none is overwritten before it moves.
        chosen.retain(|&index| {
            let arrives_in = Reg::ARGUMENTS.get(index).filter(|_| index < function.params as usize);
            let Some(at) = free.iter().position(|reg| Some(reg) == arrives_in) else { return true };
            self.vars[Var::new(index)] = free.remove(at).into();
            false
        });
        for (index, reg) in chosen.into_iter().zip(free.into_iter().rev()) {
            let place = self.claim(reg);
            match index.checked_sub(self.vars.len()) {
                None => self.vars[Var::new(index)] = place,
                Some(temp) => self.temps[Temp::new(temp)] = place,
            }
        }
    }

    fn claim(&mut self, reg: Reg) -> Rm {
        if reg.survives_calls() {
            let slot = self.allocate(Holds::Saved(reg), 8, 8);
            self.preserved.push((reg, slot));
        }
        reg.into()
    }

    fn place_the_rest(&mut self, function: &Function) {
        for (var, variable) in function.vars.entries() {
            let (holds, size) = (Holds::Var(var), if variable.is_pointer { 8 } else { 4 });
            if self.vars[var] != NOWHERE || variable.home == Home::Nowhere {
                continue;
            }
            let offset = match incoming(var) {
                Rm::Mem(Mem::Base { disp, .. }) if var.0 < function.params => {
                    self.record(holds, disp, size)
                }
                _ => self.allocate(holds, size, size),
            };
            self.vars[var] = in_frame(offset).into();
        }
        self.park_parameters(function);

        let spilled = self.temps.iter().filter(|&&place| place == NOWHERE).count() as u32;
        let lowest = self.allocate(Holds::Spills, 4 * spilled, 4);
        for (index, place) in (0..).zip(self.temps.iter_mut().filter(|place| **place == NOWHERE)) {
            *place = in_frame(lowest + 4 * index).into();
        }
        for (id, array) in function.arrays.entries() {
            let offset = self.allocate(Holds::Array(id), 4 * array.len, 4);
            self.arrays.push(offset);
        }
        self.allocate(Holds::Arguments, 8 * stack_arguments(function), 16);
    }

    fn park_parameters(&mut self, function: &Function) {
        let mut calls = None;
        for (var, reg) in (0..function.params).map(Var).zip(Reg::ARGUMENTS) {
            if self.vars[var] == reg.into()
                && *calls.get_or_insert_with(|| function.code.iter().any(|i| acts_as_call(&i.op)))
            {
                let slot = self.allocate(Holds::Saved(reg), 8, 8);
                self.parked.push((var, reg, slot));
            }
        }
    }

    fn allocate(&mut self, holds: Holds, size: u32, alignment: u32) -> i32 {
        self.size = (self.size + size + alignment - 1) & !(alignment - 1);
        self.record(holds, -(self.size as i32), size)
    }

    fn record(&mut self, holds: Holds, offset: i32, size: u32) -> i32 {
        if let Some(slots) = self.slots.as_mut().filter(|_| size > 0) {
            slots.push(Slot { holds, offset: offset - LINKAGE, size });
        }
        offset
    }

    /// The variables that live in registers.
    fn registers(&self) -> impl Iterator<Item = (Var, Reg)> {
        self.vars.entries().filter_map(|(var, &place)| match place {
            Rm::Reg(reg) if place != NOWHERE => Some((var, reg)),
            _ => None,
        })
    }

    pub fn into_frame(mut self) -> Frame {
        let Some(slots) = self.slots.take() else { return Frame::default() };
        let (size, registers) = (self.size + LINKAGE as u32, self.registers().collect());
        Frame { has_frame_pointer: true, size, slots, registers }
    }
}

/// Whether the instruction may overwrite the registers that carry arguments.
#[inline]
fn acts_as_call(op: &Op) -> bool {
    matches!(op, Op::Call { .. } | Op::Read(_) | Op::Write(_) | Op::Clear(_))
}

/// The most arguments that one call passes on the stack.
fn stack_arguments(function: &Function) -> u32 {
    let in_registers = Reg::ARGUMENTS.len();
    if function.args.len() <= in_registers {
        return 0;
    }
    let count = |op| if let Op::Call { args, .. } = op { args.len } else { 0 };
    let most = function.code.iter().map(|inst| count(inst.op)).max().unwrap_or(0);
    most.saturating_sub(in_registers as u32)
}

/// How often each variable and then each temporary is used, and whether the function calls.
fn count_uses(function: &Function) -> (Vec<u32>, bool) {
    let vars = function.vars.len();
    let (mut uses, mut calls) = (vec![0; vars + function.temps as usize], false);
    let mut count = |operand| match operand {
        Operand::Var(var) => uses[var.index()] += 1,
        Operand::Temp(temp) => uses[vars + temp.index()] += 1,
        Operand::Const(_) | Operand::Global(_) => {}
    };
    for inst in &function.code {
        function.each_operand(&inst.op, &mut count);
        if let Some(dst) = inst.op.dst() {
            count(dst.into());
        }
        if let Op::Load { array, .. } | Op::Store { array, .. } = inst.op
            && let Array::Param(pointer) = array
        {
            count(Operand::Var(pointer));
        }
        calls |= acts_as_call(&inst.op);
    }
    (uses, calls)
}
