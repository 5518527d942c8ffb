//! Pads hot code to suit the *fetch blocks* of 32 bytes in which a processor fetches and caches it.
//!
//! A small loop should lie in as few of them as it can. And Intel's processors from Skylake to Comet
//! Lake do not cache a fetch block if a jump, with the comparison that it fuses with, crosses or
//! touches its end (the JCC erratum). So empty padding is reserved wherever such a jump could start,
//! and a jump enables the last one reserved. It gets bytes only if, once all sizes are known, the jump
//! would touch the boundary.

use super::Assembler;
use crate::x64::Item;
use crate::x64::inst::{AluOp, Inst, Rm, Src, UnaryOp};
use crate::x64::relax::{FETCH_BLOCK, Padding};

impl Assembler {
    /// Pads to the next fetch block.
    pub fn start_loop(&mut self) -> Padding {
        let start = self.reserve_padding();
        self.enable_padding(start, FETCH_BLOCK);
        self.jump_padding = None;
        start
    }

    /// For a loop without branches, keeps that padding only if it saves the loop a fetch block.
    pub fn end_straight_loop(&mut self, start: Padding) {
        let size = (self.bytes.len() - start.at) as u32;
        self.enable_padding(start, size.saturating_sub(1) % FETCH_BLOCK + 1);
    }

    /// Says whether the code that follows is hot enough to pad its jumps.
    pub fn align_jumps(&mut self, is_hot: bool) {
        (self.aligns_jumps, self.may_fuse) = (is_hot, false);
    }

    pub(super) fn emit_aligned(&mut self, inst: Inst) {
        let is_fused = self.may_fuse && matches!(inst, Inst::JumpIf(..));
        if !is_fused && (is_jump(inst) || fuses_with_jump(inst)) {
            self.reserve_jump_padding();
        }
        self.may_fuse = fuses_with_jump(inst);
        self.encode(inst);
        if let Some(jump_padding) = self.jump_padding.filter(|_| is_jump(inst)) {
            self.enable_padding(jump_padding, (self.bytes.len() - jump_padding.at) as u32);
        }
    }

    /// This is done ahead of each label too, so that a jump there skips the padding.
    pub(super) fn reserve_jump_padding(&mut self) {
        self.may_fuse = false;
        if self.jump_padding.is_none_or(|last| last.at != self.bytes.len()) {
            self.jump_padding = Some(self.reserve_padding());
        }
    }

    fn reserve_padding(&mut self) -> Padding {
        self.list(Item::Align(FETCH_BLOCK));
        self.relaxation.pad(&self.bytes)
    }

    /// Lets it pad if so many bytes after it would otherwise reach the end of a fetch block.
    fn enable_padding(&mut self, padding: Padding, size: u32) {
        self.align_function(FETCH_BLOCK);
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
