//! Pads hot code to suit the *lines* of 32 bytes in which a processor fetches and caches it.
//!
//! A small loop should lie in as few lines as it can. And Intel's processors from Skylake to Comet
//! Lake do not cache a line if a jump crosses or reaches its end, with the comparison that it fuses
//! with. So a *clearance* opens wherever such a jump could start, and a jump claims the last one.
//! It has bytes only if, once all sizes are known, that jump needs them.

use super::Assembler;
use crate::x64::Item;
use crate::x64::inst::{AluOp, Inst, Rm, Src, UnaryOp};
use crate::x64::relax::{LINE, Padding};

impl Assembler {
    /// Pads to the next line.
    pub fn start_loop(&mut self) -> Padding {
        let start = self.open_padding();
        self.claim(start, LINE);
        self.clearance = None;
        start
    }

    /// For a loop without branches, keeps that padding only if it saves the loop a line.
    pub fn end_straight_loop(&mut self, start: Padding) {
        let size = (self.bytes.len() - start.at) as u32;
        self.claim(start, size.saturating_sub(1) % LINE + 1);
    }

    /// Says whether the code that follows is hot enough for clearances.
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
        if let Some(clearance) = self.clearance.filter(|_| is_jump(inst)) {
            self.claim(clearance, (self.bytes.len() - clearance.at) as u32);
        }
    }

    /// One opens ahead of each label too, so that a jump there skips the padding.
    pub(super) fn open_clearance(&mut self) {
        self.may_fuse = false;
        if self.clearance.is_none_or(|last| last.at != self.bytes.len()) {
            self.clearance = Some(self.open_padding());
        }
    }

    fn open_padding(&mut self) -> Padding {
        self.list(Item::Align(LINE));
        self.relaxation.pad(&self.bytes)
    }

    /// Lets it pad if so many bytes after it would otherwise reach the end of a line.
    fn claim(&mut self, padding: Padding, size: u32) {
        self.align_function(LINE);
        self.relaxation.allow(padding, size);
    }
}

fn is_jump(inst: Inst) -> bool {
    use Inst::{Call, Jump, JumpIf, JumpThrough, Ret, TailCall};
    matches!(inst, Jump(_) | JumpIf(..) | JumpThrough { .. } | Call(_) | TailCall(_) | Ret)
}

fn fuses_with_jump(inst: Inst) -> bool {
    match inst {
        Inst::Unary { op: UnaryOp::Inc | UnaryOp::Dec, .. } => true,
        Inst::Alu { op: AluOp::Add | AluOp::Sub | AluOp::And, dst, .. } => {
            matches!(dst, Rm::Reg(_))
        }
        Inst::Alu { op: AluOp::Cmp, dst: lhs, src: rhs, .. } | Inst::Test { lhs, rhs, .. } => {
            !matches!((lhs, rhs), (Rm::Mem(_), Src::Imm(_)))
        }
        _ => false,
    }
}
