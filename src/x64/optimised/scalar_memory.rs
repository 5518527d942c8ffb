//! Emits the loads and stores of integers and pointers.

use super::emitter::{Emitter, mentions, width_of};
use super::fuse::memory_operands;
use super::registers::{SCRATCH, VECTOR_SCRATCH};
use crate::ir::LocalId;
use crate::opt::ssa::{Access, Bin, Op, Type, Value};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{AluOp, Cc, Inst, Mem, Reg, Src};
use crate::x64::vector_inst::VectorOp;

/// The most bytes that are cleared without a loop, and how many each round of one clears.
const CLEARED_STRAIGHT: i32 = 256;
const CLEARED_EACH_ROUND: i32 = 64;

/// Part of the red zone, which signal handlers leave alone.
pub const BELOW_STACK: Mem = Mem::Base { base: Reg::Rsp, disp: -8 };

impl Emitter<'_> {
    /// Emits the three as one instruction, if they add to one element or subtract from it.
    #[inline]
    pub fn update_in_memory(&mut self, load: Value, change: Value, store: Value) -> Option<()> {
        let (graph, used_once) = (self.graph, &self.allocation.used_once);
        let (Op::Load(access), Op::Binary(op @ (Bin::Add | Bin::Sub))) =
            (graph[load].op, graph[change].op)
        else {
            return None;
        };
        let (at, stored) = (&graph[load].args, &graph[store].args);
        let amount = match graph[change].args[..] {
            [lhs, rhs] if lhs == load => self.operand(rhs),
            [lhs, rhs] if rhs == load && op == Bin::Add => self.operand(lhs),
            _ => return None,
        };
        let fits = graph[store].op == Op::Store(access)
            && (stored[0], stored[1], &stored[2..]) == (at[0], change, &at[1..])
            && graph[load].ty == Type::Int
            && self.facts.narrow(access.region).is_none()
            && used_once[load]
            && used_once[change]
            && !matches!(amount, Src::Mem(_));
        fits.then(|| {
            let memory = self.address(access, at);
            self.alu(if op == Bin::Add { AluOp::Add } else { AluOp::Sub }, memory, amount);
        })
    }

    /// Leaves the load to the next instruction, if that is its only user and can take memory.
    pub fn load(&mut self, value: Value, access: Access, next: Option<Value>) {
        let (graph, memory) = (self.graph, self.address(access, &self.graph[value].args));
        let takes_memory = memory_operands(graph, graph[value].block, next);
        if let Some(from) = self.facts.narrow(access.region) {
            let dst = self.work_register(value);
            self.emit(Inst::Extend { from, dst, src: memory.into() });
            match graph[value].ty {
                Type::Wide if from.is_signed => self.extend(value, dst.into()),
                _ => self.set(value, dst),
            }
        } else if graph[value].ty == Type::Wide {
            self.extend(value, memory.into());
        } else if self.allocation.used_once[value]
            && takes_memory.contains(&value)
            && !mentions(memory.into(), SCRATCH)
        {
            self.deferred = Some((value, memory));
        } else {
            let dst = self.work_register(value);
            self.mov(width_of(graph[value].ty), dst.into(), memory.into());
            self.set(value, dst);
        }
    }

    pub fn store(&mut self, access: Access, args: &[Value]) {
        let (dst, src) = (self.address(access, args), self.operand(args[1]));
        let Some(size) = self.facts.narrow(access.region).map(|narrow| narrow.size) else {
            let width = if self.graph[args[1]].ty == Type::Pointer { Quad } else { Long };
            return self.mov(width, dst.into(), src);
        };
        if !matches!(src, Src::Mem(_)) {
            return self.emit(Inst::StoreLow { size, dst, src });
        }
        // If the address needs the scratch register, another is borrowed. An address has only two.
        let is_unused = |&reg: &Reg| !mentions(dst.into(), reg);
        let through = [SCRATCH, Reg::Rax].into_iter().find(is_unused).unwrap_or(Reg::Rcx);
        if through != SCRATCH {
            self.mov(Quad, BELOW_STACK.into(), through.into());
        }
        self.mov(Long, through.into(), src);
        self.emit(Inst::StoreLow { size, dst, src: through.into() });
        if through != SCRATCH {
            self.mov(Quad, through.into(), BELOW_STACK.into());
        }
    }

    pub fn array_start(&self, local: LocalId, disp: i32) -> Mem {
        Mem::Base { base: Reg::Rsp, disp: self.frame.contents.array(local) as i32 + disp }
    }

    /// The frame rounds each array up to whole vectors.
    pub fn clear(&mut self, local: LocalId, len: u32) {
        let (form, zeros) = (self.narrow_form(), VECTOR_SCRATCH[2]);
        self.emit_vector(VectorOp::Xor, form, &[zeros.into(); 3]);
        let size = (4 * len).next_multiple_of(16) as i32;
        let looped = if size > CLEARED_STRAIGHT { size - size % CLEARED_EACH_ROUND } else { 0 };
        if looped > 0 {
            let (again, end) =
                (self.asm.new_label(), self.frame.contents.array(local) as i32 + looped);
            self.emit(Inst::Mov { width: Quad, dst: SCRATCH.into(), src: Src::Imm(-looped) });
            self.asm.bind(again);
            for disp in (end..end + CLEARED_EACH_ROUND).step_by(16) {
                let dst = Mem::Indexed { base: Reg::Rsp, index: SCRATCH, scale: 1, disp };
                self.emit_vector(VectorOp::Store, form, &[dst.into(), zeros.into()]);
            }
            self.compute(Inst::Alu {
                op: AluOp::Add,
                width: Quad,
                dst: SCRATCH.into(),
                src: Src::Imm(CLEARED_EACH_ROUND),
            });
            self.emit(Inst::JumpIf(Cc::Ne, again));
        }
        for disp in (looped..size).step_by(16) {
            self.emit_vector(
                VectorOp::Store,
                form,
                &[self.array_start(local, disp).into(), zeros.into()],
            );
        }
    }
}
