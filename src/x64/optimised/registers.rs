//! The places that a value can have, and what the calling convention says of them.

use crate::opt::ssa::{Bin, Graph, Lanes, Op, Type, Value};
use crate::x64::inst::Reg::{self, *};
use crate::x64::vector_inst::{K, Xmm};

/// Never allocated, so that any instruction can use it for operands in memory.
pub const SCRATCH: Reg = R11;
pub const VECTOR_SCRATCH: [Xmm; 3] = [Xmm(13), Xmm(14), Xmm(15)];
pub const MASK_SCRATCH: K = K(7);

pub const CALLEE_SAVED: [Reg; 6] = [Rbx, Rbp, R12, R14, R15, R13];
/// The orders of preference: temporaries and long webs start from opposite ends.
pub const FOR_TEMPORARIES: [Reg; 8] = [Rax, Rcx, R10, R9, R8, Rdx, Rsi, Rdi];
pub const FOR_LONG: [Reg; 8] = [Rdi, Rsi, Rdx, R8, R9, R10, Rcx, Rax];

/// A bit for each general register, then for each vector register, then for each mask register.
pub type Mask = u64;
const FIRST_VECTOR: u8 = 16;
const FIRST_MASK: u8 = 48;
const AVX2_VECTORS: Mask = 0x1fff << FIRST_VECTOR;
const AVX512_VECTORS: Mask = 0xffff_1fff << FIRST_VECTOR;
const AVX512_MASKS: Mask = 0x7e << FIRST_MASK;
pub const GENERAL: Mask = mask_of(&FOR_LONG) | mask_of(&CALLEE_SAVED);
pub const CALLER_SAVED: Mask = AVX512_VECTORS | AVX512_MASKS | mask_of(&FOR_LONG);

/// The registers that can hold a type.
pub fn class_of(ty: Type) -> Mask {
    match ty {
        Type::Vector(Lanes::Eight) | Type::Mask(Lanes::Eight) => AVX2_VECTORS,
        Type::Vector(Lanes::Sixteen) => AVX512_VECTORS,
        Type::Mask(Lanes::Sixteen) => AVX512_MASKS,
        _ => GENERAL,
    }
}

pub const fn mask_of(registers: &[Reg]) -> Mask {
    match registers {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u32 | mask_of(rest),
    }
}

/// The registers that a node destroys, besides its result's.
pub fn clobbers(graph: &Graph, value: Value) -> Mask {
    let node = &graph[value];
    match node.op {
        Op::Binary(_) if node.ty.lanes().is_some() => 0,
        Op::Binary(op) if op.divides() => mask_of(&[Rax, Rdx]),
        Op::Binary(Bin::MulSaturating) => mask_of(&[Rax]),
        Op::Binary(Bin::Sar) if graph.as_const(node.args[1]).is_none() => mask_of(&[Rcx]),
        Op::Reciprocal | Op::DivideWith { .. } => mask_of(&[Rax, Rdx]),
        Op::EndVectors => AVX512_VECTORS,
        op if op.is_call() => CALLER_SAVED,
        _ => 0,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Location {
    /// For constants, effects and results that nothing uses.
    Nowhere,
    Reg(Reg),
    Xmm(Xmm),
    K(K),
    /// This many bytes into the frame's spill area.
    Slot(u32),
}

impl Location {
    /// The first of some vector or mask registers.
    pub fn first_of(registers: Mask) -> Location {
        match registers.trailing_zeros() as u8 {
            bit @ FIRST_MASK.. => Location::K(K(bit - FIRST_MASK)),
            bit => Location::Xmm(Xmm(bit - FIRST_VECTOR)),
        }
    }

    pub fn mask(self) -> Mask {
        match self {
            Location::Reg(reg) => 1 << reg as u32,
            Location::Xmm(Xmm(number)) => 1 << (FIRST_VECTOR + number),
            Location::K(K(number)) => 1 << (FIRST_MASK + number),
            _ => 0,
        }
    }
}
