//! The stack frame. From `%rsp` up: what a recursion gives up during its calls, arguments
//! for calls, what the pieces of a function share, other spills, variables, arrays, saved registers.
//!
//! An offset below 128 takes three bytes less. So where the pieces share many slots, the first
//! spills lie below those.

use super::allocate::Allocation;
use super::registers::{CALLEE_SAVED, Location, Mask};
use crate::base::table::Table;
use crate::ir::{Function, LocalId};
use crate::opt::analysis::ir_flow::IrFlow;
use crate::opt::build::pieces::shared_slots;
use crate::opt::ssa::{Flow, Graph, Op, Region};
use crate::x64::assembler::Assembler;
use crate::x64::inst::{AluOp, Inst, Reg, Src, Width};
use crate::x64::{Frame, Slot, SlotContents, Unwind};

const SHORT_REACH: u32 = 128;
/// The room for near spills is a multiple of this. Each spill is aligned to its size, so none lies
/// partly beyond that room.
const LARGEST_VALUE: u32 = 64;
/// It takes so many shared slots to earn one such multiple, lest a small frame swell.
const SLOTS_FOR_EACH: u32 = 128;

/// Where things lie, as offsets from `%rsp`.
#[derive(Clone, Default)]
pub struct Contents {
    /// The bytes at the bottom that are not live across a recursive call. `%rsp` is raised past them
    /// during the call, so that each level takes less stack. A piece has none.
    released: u32,
    /// The bytes for arguments.
    arguments: u32,
    /// The bytes for the spills that follow the arguments.
    near_spills: u32,
    /// How many of [`Region::Slots`] all pieces share. They come next.
    shared_slots: u32,
    spills: u32,
    own_slots: u32,
    scalars_end: u32,
    /// Each array's offset and length. One that nothing uses has no length.
    arrays: Table<LocalId, (u32, u32)>,
    pub size: u32,
    pub has_calls: bool,
}

impl Contents {
    /// What must lie at the same place for all pieces of `function`.
    pub fn shared_by_pieces(function: &Function, ir_flow: &IrFlow) -> Contents {
        let (arguments, shared_slots) =
            (stack_bytes(ir_flow.most_arguments), shared_slots(function));
        let near_spills = SHORT_REACH.min(shared_slots / SLOTS_FOR_EACH * LARGEST_VALUE);
        let size = arguments + near_spills + 4 * shared_slots;
        let mut this = Contents {
            arguments,
            near_spills,
            shared_slots,
            size,
            has_calls: true,
            ..Contents::default()
        };
        this.scalars_end = if function.arrays.is_empty() { u32::MAX } else { size };
        for array in function.arrays.iter() {
            let place = this.add_array(array.len);
            this.arrays.push(place);
        }
        this
    }

    /// What all pieces share, with the arrays numbered as in the graph of one.
    pub fn seen_by(&self, piece: &Graph) -> Contents {
        let arrays = piece.shared_arrays.iter().map(|&own| self.arrays[own]).collect();
        Contents { arrays, ..*self }
    }

    /// Adds what a graph needs of its own.
    pub fn with(mut self, graph: &Graph, flow: &Flow, allocation: &Allocation) -> Contents {
        let mut is_used = Table::filled(graph.arrays.len(), false);
        for (value, node) in graph.nodes_in(&flow.order).map(|value| (value, &graph[value])) {
            match (node.op, node.op.region()) {
                (Op::Address(local), _) | (_, Some(Region::Local(local))) => is_used[local] = true,
                (op, _) if op.is_call() => {
                    self.has_calls = true;
                    if allocation.released_during(value) == allocation.released_bytes {
                        self.arguments = self.arguments.max(stack_bytes(node.args.len()));
                    }
                }
                _ => {}
            }
        }
        self.released = allocation.released_bytes;
        self.spills = self.size.max(self.released + self.arguments);
        self.own_slots =
            self.spills + allocation.spill_bytes.saturating_sub(self.released + self.near_spills);
        self.size = self.own_slots + 4 * (graph.slots - self.shared_slots);
        self.scalars_end = self.size;
        self.arrays.grow(graph.arrays.len(), (0, 0));
        for (local, &len) in graph.arrays.entries() {
            if is_used[local] && self.arrays[local].1 == 0 {
                self.arrays[local] = self.add_array(len);
            }
        }
        self
    }

    /// Each array is rounded up to whole vectors, which makes it quick to clear.
    fn add_array(&mut self, len: u32) -> (u32, u32) {
        let offset = self.size.next_multiple_of(16);
        self.size = offset + (4 * len).next_multiple_of(16);
        (offset, len)
    }

    pub fn array(&self, local: LocalId) -> u32 {
        self.arrays[local].0
    }

    pub fn slot(&self, index: u32) -> u32 {
        match index.checked_sub(self.shared_slots) {
            Some(own) => self.own_slots + 4 * own,
            None => self.arguments + self.near_spills + 4 * index,
        }
    }

    pub fn spill(&self, offset: u32) -> u32 {
        match offset.checked_sub(self.released + self.near_spills) {
            Some(rest) => self.spills + rest,
            None if offset < self.released => offset,
            None => self.arguments + offset,
        }
    }
}

pub fn stack_bytes(arguments: usize) -> u32 {
    8 * arguments.saturating_sub(Reg::ARGUMENTS.len()) as u32
}

pub struct Layout {
    pub contents: Contents,
    saved: Vec<Reg>,
    /// `%rbp` is saved first, and points there. Only profilers and debuggers use it.
    has_frame_pointer: bool,
    /// The bytes below the saved registers.
    below: u32,
    /// Whether the unwinding rules in force are those of the whole frame.
    pub is_set_up: bool,
}

impl Layout {
    pub fn new(contents: Contents, registers: Mask, has_frame_pointer: bool) -> Layout {
        let is_used = |&reg: &Reg| registers & Location::Reg(reg).mask() != 0;
        let pointer = has_frame_pointer.then_some(Reg::Rbp).into_iter();
        let saved: Vec<Reg> = pointer.chain(CALLEE_SAVED.into_iter().filter(is_used)).collect();
        let pushed = 8 + 8 * saved.len() as u32;
        let below = match contents.has_calls || contents.size > 0 {
            true => (contents.size + pushed).next_multiple_of(16) - pushed,
            false => 0,
        };
        Layout { contents, saved, has_frame_pointer, below, is_set_up: false }
    }

    /// The bytes of stack that it takes, with the return address.
    pub fn size(&self) -> u32 {
        8 + 8 * self.saved.len() as u32 + self.below
    }

    /// The distance from `%rsp` to the CFA.
    pub fn depth(&self) -> u32 {
        if self.is_set_up { self.size() } else { 8 }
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

    /// Gives up so many bytes at the bottom of the frame while `call` runs.
    pub fn call_without(&self, asm: &mut Assembler, bytes: u32, call: Inst) {
        let adjust = |asm: &mut Assembler, op, depth: u32| {
            if bytes > 0 {
                asm.emit(Inst::Alu {
                    op,
                    width: Width::Quad,
                    dst: Reg::Rsp.into(),
                    src: Src::Imm(bytes as i32),
                });
                asm.unwind(Unwind::Cfa(Reg::Rsp, depth as i32));
            }
        };
        adjust(asm, AluOp::Add, self.depth() - bytes);
        asm.emit(call);
        adjust(asm, AluOp::Sub, self.depth());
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

    pub fn describe(&self, function: &Function) -> Frame {
        let (contents, depth) = (&self.contents, self.size());
        let saved = self.saved_at().map(|(reg, offset)| Slot {
            holds: SlotContents::Saved(reg),
            offset,
            size: 8,
        });
        let mut slots: Vec<Slot> = saved.collect();
        let mut add = |holds, start: u32, size| {
            slots.extend((size > 0).then_some(Slot {
                holds,
                offset: start as i32 - depth as i32,
                size,
            }))
        };
        // Whatever lies between the arrays holds scalars.
        let mut end = contents.size;
        for (local, &(start, len)) in
            contents.arrays.entries().rev().filter(|(_, array)| array.1 > 0)
        {
            let is_own = (local.0 as usize) < function.arrays.len();
            let array_end = start + (4 * len).next_multiple_of(16);
            add(SlotContents::Spills, array_end, end - array_end);
            add(
                if is_own { SlotContents::Array(local) } else { SlotContents::InlinedArray },
                start,
                4 * len,
            );
            end = start;
        }
        let arguments_end = contents.released + contents.arguments;
        add(SlotContents::Spills, arguments_end, end.min(contents.scalars_end) - arguments_end);
        add(SlotContents::Arguments, contents.released, contents.arguments);
        add(SlotContents::Spills, 0, contents.released);
        Frame { size: depth, slots: slots.into(), ..Frame::default() }
    }
}
