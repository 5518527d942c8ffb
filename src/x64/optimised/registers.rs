//! The places that a value can have, and what the calling convention says of them.

use crate::opt::ssa::Op;
use crate::x64::inst::Reg::{self, *};
use crate::x64::inst::Xmm;

/// Never allocated, so that any instruction can use it for operands in memory.
pub const SCRATCH: Reg = R11;
pub const VECTOR_SCRATCH: [Xmm; 3] = [Xmm(13), Xmm(14), Xmm(15)];

pub const CALLEE_SAVED: [Reg; 6] = [Rbx, Rbp, R12, R14, R15, R13];
/// The orders of preference: temporaries and long bundles start from opposite ends.
pub const FOR_TEMPORARIES: [Reg; 8] = [Rax, Rcx, R10, R9, R8, Rdx, Rsi, Rdi];
pub const FOR_LONG: [Reg; 8] = [Rdi, Rsi, Rdx, R8, R9, R10, Rcx, Rax];

/// A bit for each general register, then one for each vector register.
pub type Mask = u32;
pub const VECTORS: Mask = 0x1fff << 16;
pub const GENERAL: Mask = mask_of(&FOR_LONG) | mask_of(&CALLEE_SAVED);
pub const CALLER_SAVED: Mask = VECTORS | mask_of(&FOR_LONG);

pub const fn mask_of(registers: &[Reg]) -> Mask {
    match registers {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u32 | mask_of(rest),
    }
}

/// The registers that an operation destroys, besides its result's.
pub fn clobbers(op: Op) -> Mask {
    match op {
        Op::Binary(op) if op.divides() => mask_of(&[Rax, Rdx]),
        Op::Reciprocal | Op::DivideWith { .. } => mask_of(&[Rax, Rdx]),
        _ if op.is_call() => CALLER_SAVED,
        _ => 0,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Location {
    /// For constants, effects and results that nothing uses.
    Nowhere,
    Reg(Reg),
    Xmm(Xmm),
    /// This many bytes into the frame's spill area.
    Slot(u32),
}

impl Location {
    pub fn mask(self) -> Mask {
        match self {
            Location::Reg(reg) => 1 << reg as u32,
            Location::Xmm(Xmm(number)) => 1 << (16 + number),
            _ => 0,
        }
    }
}
