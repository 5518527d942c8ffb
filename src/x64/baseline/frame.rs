//! Gives every variable, temporary and array one place for the whole function.
//!
//! From `%rbp` down: the caller's registers, scalars, the save slots of register
//! parameters, temporaries, arrays, and last the arguments that callees take from the stack. The
//! caller's registers come first so that they are still in the red zone after `leave`.

use smallvec::SmallVec;

use crate::base::options::Settings;
use crate::base::table::{Id, Table};
use crate::ir::{Function, LocalId, Op, StorageClass, Var};
use crate::x64::assembler::PackedOperand;
use crate::x64::inst::{Reg, Rm};
use crate::x64::{Frame, Slot, SlotContents, abi_alignment};

const CALLEE_SAVED: [Reg; 5] = [Reg::Rbx, Reg::R12, Reg::R13, Reg::R14, Reg::R15];
/// How many parameters can stay in their registers, since the fourth arrives in a scratch one.
const REGISTER_PARAMETERS: usize = 3;

/// Marks a variable that has no location yet.
const NOWHERE: PackedOperand = PackedOperand::register(Reg::Rsp);

/// The bytes from `%rbp` up to the CFA.
pub const RBP_TO_CFA: i32 = 16;

/// Offsets count from `%rbp`.
pub struct Layout {
    /// The variables, then the temporaries.
    pub places: Vec<PackedOperand>,
    first_temp: usize,
    pub arrays: Table<LocalId, i32>,
    /// The callee-saved registers in use, and their slots.
    pub preserved: SmallVec<[(Reg, i32); 5]>,
    /// The slots in which the parameters that live in registers are saved across calls.
    pub parameter_slots: SmallVec<[i32; REGISTER_PARAMETERS]>,
    /// Whether a parameter lives in `%rdx`, which division overwrites.
    pub keeps_rdx: bool,
    /// The bytes below `%rbp`.
    pub size: u32,
    /// Kept only with the source lines.
    slots: Option<Vec<Slot>>,
}

/// Where the caller puts a parameter.
pub fn incoming(var: Var) -> PackedOperand {
    Reg::ARGUMENTS
        .get(var.index())
        .map_or_else(|| PackedOperand::slot(above_frame(var)), |&reg| reg.into())
}

fn above_frame(var: Var) -> i32 {
    RBP_TO_CFA + 8 * (var.index() - Reg::ARGUMENTS.len()) as i32
}

impl Layout {
    pub fn new(function: &Function, settings: Settings) -> Layout {
        let mut layout = Layout {
            places: vec![NOWHERE; function.vars.len() + function.temps as usize],
            first_temp: function.vars.len(),
            arrays: Table::with_capacity(function.arrays.len()),
            preserved: SmallVec::new(),
            parameter_slots: SmallVec::new(),
            keeps_rdx: false,
            size: 0,
            slots: settings.keep_lines.then(Vec::new),
        };
        let kept = layout.give_registers(function);
        layout.place_variables(function);
        for &reg in &Reg::ARGUMENTS[..kept] {
            let slot = layout.allocate(SlotContents::Saved(reg), 8, 8);
            layout.parameter_slots.push(slot);
        }
        layout.place_the_rest(function);
        layout
    }

    /// The place of the variable or the temporary with this number.
    #[inline(always)]
    pub fn place(&self, number: u32, is_temp: bool) -> PackedOperand {
        self.places[number as usize + usize::from(is_temp) * self.first_temp]
    }

    /// Tells how many parameters must be saved across calls.
    fn give_registers(&mut self, function: &Function) -> usize {
        let params = function.parameters().iter().take(REGISTER_PARAMETERS);
        let kept = params.take_while(|param| param.storage == StorageClass::Register).count();
        for index in 0..kept {
            self.places[index] = incoming(Var::new(index));
        }
        self.keeps_rdx = kept == REGISTER_PARAMETERS;

        let locals = function.params as usize..self.first_temp;
        let locals = locals
            .filter(|&index| function.vars[Var::new(index)].storage == StorageClass::Register);
        for (index, reg) in locals.chain(self.first_temp..self.places.len()).zip(CALLEE_SAVED) {
            self.claim(index, reg);
        }
        if kept > 0 && makes_calls(function) { kept } else { 0 }
    }

    fn claim(&mut self, index: usize, reg: Reg) {
        self.places[index] = reg.into();
        if reg.is_callee_saved() {
            let slot = self.allocate(SlotContents::Saved(reg), 8, 8);
            self.preserved.push((reg, slot));
        }
    }

    fn place_variables(&mut self, function: &Function) {
        for (var, variable) in function.vars.entries() {
            if self.places[var.index()] != NOWHERE || variable.storage == StorageClass::Unused {
                continue;
            }
            let (holds, size) = (SlotContents::Var(var), if variable.is_pointer { 8 } else { 4 });
            let comes_on_stack = var.0 < function.params && var.index() >= Reg::ARGUMENTS.len();
            let offset = match comes_on_stack {
                true => self.record(holds, above_frame(var), size),
                false => self.allocate(holds, size, size),
            };
            self.places[var.index()] = PackedOperand::slot(offset);
        }
    }

    fn place_the_rest(&mut self, function: &Function) {
        let temps = self.first_temp..;
        let spilled = self.places[temps.clone()].iter().filter(|&&place| place == NOWHERE).count();
        let lowest = self.allocate(SlotContents::Spills, 4 * spilled as u32, 4);
        let spilled = self.places[temps].iter_mut().filter(|place| **place == NOWHERE);
        for (place, index) in spilled.zip(0..) {
            *place = PackedOperand::slot(lowest + 4 * index);
        }
        for (id, array) in function.arrays.entries() {
            let offset =
                self.allocate(SlotContents::Array(id), 4 * array.len, abi_alignment(array.len));
            self.arrays.push(offset);
        }
        self.allocate(SlotContents::Arguments, 8 * stack_arguments(function), 16);
    }

    fn allocate(&mut self, holds: SlotContents, size: u32, alignment: u32) -> i32 {
        self.size = (self.size + size + alignment - 1) & !(alignment - 1);
        self.record(holds, -(self.size as i32), size)
    }

    fn record(&mut self, holds: SlotContents, offset: i32, size: u32) -> i32 {
        if let Some(slots) = self.slots.as_mut().filter(|_| size > 0) {
            slots.push(Slot { holds, offset: offset - RBP_TO_CFA, size });
        }
        offset
    }

    pub fn into_frame(self) -> Frame {
        let Some(slots) = self.slots else { return Frame::default() };
        let in_register = |(var, &place): (Var, &PackedOperand)| match place.rm() {
            Rm::Reg(reg) if place != NOWHERE => Some((var, reg)),
            _ => None,
        };
        let vars = (0..).map(Var).zip(&self.places[..self.first_temp]);
        let registers = vars.filter_map(in_register).collect();
        Frame {
            has_frame_pointer: true,
            size: self.size + RBP_TO_CFA as u32,
            slots: slots.into(),
            registers,
        }
    }
}

/// Whether any instruction may overwrite the registers that carry arguments.
fn makes_calls(function: &Function) -> bool {
    let calls = |op| matches!(op, Op::Call { .. } | Op::Read(_) | Op::Write(_) | Op::Clear(_));
    function.code.iter().any(|inst| calls(inst.op))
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
