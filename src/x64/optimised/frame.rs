//! The stack frame. From `%rsp` up: arguments for calls, spills, arrays, saved registers.

use super::allocate::{Allocation, CALLEE_SAVED, Location};
use crate::base::table::Table;
use crate::ir::{Function, LocalId};
use crate::opt::ssa::{Flow, Graph, Op, Region};
use crate::x64::assembler::Assembler;
use crate::x64::inst::{AluOp, Inst, Reg, Src, Width};
use crate::x64::{Frame, Holds, Slot, Unwind};

pub struct Layout {
    saved: Vec<Reg>,
    /// `%rbp` is saved first, and points there. Only profilers and debuggers use it.
    has_frame_pointer: bool,
    /// Offsets from `%rsp`. An array that nothing uses has none.
    pub spills: u32,
    pub arrays: Table<LocalId, Option<u32>>,
    /// The bytes below the saved registers.
    below: u32,
    /// Whether the unwinding rules in force are those of the whole frame.
    pub is_set_up: bool,
}

impl Layout {
    pub fn new(
        graph: &Graph,
        flow: &Flow,
        allocation: &Allocation,
        has_frame_pointer: bool,
    ) -> Layout {
        let is_used = |&reg: &Reg| allocation.registers & Location::Reg(reg).mask() != 0;
        let pointer = has_frame_pointer.then_some(Reg::Rbp).into_iter();
        let saved: Vec<Reg> = pointer.chain(CALLEE_SAVED.into_iter().filter(is_used)).collect();
        let (mut arrays, mut calls, mut spills) =
            (Table::filled(graph.arrays.len(), None), false, 0);
        for node in graph.nodes_in(&flow.order).map(|value| &graph[value]) {
            match (node.op, node.op.region()) {
                (Op::Address(local), _) | (_, Some(Region::Local(local))) => {
                    arrays[local] = Some(0)
                }
                (op, _) if op.is_call() => {
                    (calls, spills) =
                        (true, spills.max(8 * node.args.len().saturating_sub(6) as u32));
                }
                _ => {}
            }
        }
        let mut below = spills + allocation.spill_bytes;
        for (offset, len) in
            arrays.iter_mut().zip(graph.arrays.iter()).filter(|(offset, _)| offset.is_some())
        {
            *offset = Some(below.next_multiple_of(16));
            below = below.next_multiple_of(16) + (4 * len).next_multiple_of(16);
        }
        let pushed = 8 + 8 * saved.len() as u32;
        if calls || below > 0 {
            below = (below + pushed).next_multiple_of(16) - pushed;
        }
        Layout { saved, has_frame_pointer, spills, arrays, below, is_set_up: false }
    }

    /// The distance from `%rsp` to the CFA.
    pub fn depth(&self) -> u32 {
        if self.is_set_up { 8 + 8 * self.saved.len() as u32 + self.below } else { 8 }
    }

    /// Each saved register with its offset from the CFA.
    fn saved_at(&self) -> impl DoubleEndedIterator<Item = (Reg, i32)> {
        self.saved.iter().enumerate().map(|(at, &reg)| (reg, -16 - 8 * at as i32))
    }

    pub fn prologue(&mut self, asm: &mut Assembler) {
        for (reg, offset) in self.saved_at() {
            asm.emit(Inst::Push(reg));
            asm.unwind(Unwind::Cfa(Reg::Rsp, -offset));
            asm.unwind(Unwind::Saved(reg, offset));
            if self.has_frame_pointer && reg == Reg::Rbp {
                asm.emit(Inst::Mov { width: Width::Quad, dst: reg.into(), src: Reg::Rsp.into() });
            }
        }
        self.is_set_up = true;
        asm.allocate_stack(self.below, Some(self.depth() - self.below));
    }

    pub fn epilogue(&mut self, asm: &mut Assembler) {
        if !self.is_set_up {
            return;
        }
        if self.below > 0 {
            let (dst, src) = (Reg::Rsp.into(), Src::Imm(self.below as i32));
            asm.emit(Inst::Alu { op: AluOp::Add, width: Width::Quad, dst, src });
            asm.unwind(Unwind::Cfa(Reg::Rsp, (self.depth() - self.below) as i32));
        }
        for (reg, offset) in self.saved_at().rev() {
            asm.emit(Inst::Pop(reg));
            asm.unwind(Unwind::Cfa(Reg::Rsp, -offset - 8));
            asm.unwind(Unwind::Restored(reg));
        }
        self.is_set_up = false;
    }

    /// Tells the unwinder whether the code that follows runs with the frame.
    pub fn assume(&mut self, asm: &mut Assembler, is_set_up: bool) {
        let before = self.depth();
        self.is_set_up = is_set_up;
        if self.depth() != before {
            asm.unwind(Unwind::Cfa(Reg::Rsp, self.depth() as i32));
            for (reg, offset) in self.saved_at() {
                asm.unwind(if is_set_up {
                    Unwind::Saved(reg, offset)
                } else {
                    Unwind::Restored(reg)
                });
            }
        }
    }

    pub fn describe(mut self, graph: &Graph, function: &Function, spill_bytes: u32) -> Frame {
        self.is_set_up = true;
        let slot = |holds, from_rsp: u32, size| Slot {
            holds,
            offset: from_rsp as i32 - self.depth() as i32,
            size,
        };
        let array = |(local, offset): (LocalId, &Option<u32>)| {
            let is_own = (local.0 as usize) < function.arrays.len();
            Some(slot(
                if is_own { Holds::Array(local) } else { Holds::InlinedArray },
                (*offset)?,
                4 * graph.arrays[local],
            ))
        };
        let saved =
            self.saved_at().map(|(reg, offset)| Slot { holds: Holds::Saved(reg), offset, size: 8 });
        let lowest =
            [slot(Holds::Spills, self.spills, spill_bytes), slot(Holds::Arguments, 0, self.spills)];
        let slots = saved.chain(self.arrays.entries().rev().filter_map(array)).chain(lowest);
        Frame {
            size: self.depth(),
            slots: slots.filter(|slot| slot.size > 0).collect(),
            ..Frame::default()
        }
    }
}
