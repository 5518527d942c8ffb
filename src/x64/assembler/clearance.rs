//! Keeps the jumps of hot code inside lines of 32 bytes.
//!
//! Intel's processors from Skylake to Comet Lake do not cache a decoded line if a jump crosses or
//! reaches its end, and decoding it on every pass can slow a loop by half. A comparison that fuses
//! with its jump counts as part of it. So a *clearance* opens wherever such a jump could start, and
//! a jump claims the last one. Once all sizes are known, it pads if it must.

use super::Assembler;
use crate::x64::Item;
use crate::x64::inst::{AluOp, Inst, Rm, Src};
use crate::x64::relax::LINE;

impl Assembler {
    /// Says whether the code that follows is hot enough to be padded.
    pub fn keep_jumps_clear(&mut self, is_hot: bool) {
        (self.keeps_jumps_clear, self.may_fuse) = (is_hot, false);
    }

    pub(super) fn emit_clear(&mut self, inst: Inst) {
        let is_fused = self.may_fuse && matches!(inst, Inst::JumpIf(..));
        if !is_fused && (is_jump(inst) || fuses_with_jump(inst)) {
            self.open_clearance();
        }
        self.may_fuse = fuses_with_jump(inst);
        self.encode(inst);
        if is_jump(inst) {
            self.alignment = self.alignment.max(LINE);
            self.relaxation.claim_clearance(&self.bytes);
        }
    }

    /// One opens ahead of each label too, so that a jump there skips the padding.
    pub(super) fn open_clearance(&mut self) {
        self.may_fuse = false;
        if !self.relaxation.ends_in_clearance(&self.bytes) {
            self.list(Item::Clearance);
            self.relaxation.open_clearance(&self.bytes);
        }
    }
}

fn is_jump(inst: Inst) -> bool {
    use Inst::{Call, Jump, JumpIf, JumpThrough, Ret, TailCall};
    matches!(inst, Jump(_) | JumpIf(..) | JumpThrough { .. } | Call(_) | TailCall(_) | Ret)
}

fn fuses_with_jump(inst: Inst) -> bool {
    match inst {
        Inst::Alu { op: AluOp::Add | AluOp::Sub | AluOp::And, dst, .. } => {
            matches!(dst, Rm::Reg(_))
        }
        Inst::Alu { op: AluOp::Cmp, dst: lhs, src: rhs, .. } | Inst::Test { lhs, rhs, .. } => {
            !matches!((lhs, rhs), (Rm::Mem(_), Src::Imm(_)))
        }
        _ => false,
    }
}
