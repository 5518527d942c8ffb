//! The operations of the graph, and what each may do.

use super::Variable;
use crate::ir::{ArrayTag, BinaryOp, Cond, FuncId, GlobalId, LocalId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Type {
    /// No result.
    Effect,
    Int,
    /// An integer with its sign in all 64 bits, or a reciprocal. Only the back end makes one.
    Wide,
    Pointer,
    /// As many integers as the target's vectors hold.
    Vector,
}

/// An array, or a global scalar as its own element 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Region {
    Global(GlobalId),
    Local(LocalId),
    /// The variables that are kept in the frame, each at a constant index. A pointer takes two.
    Slots,
    /// Whatever the node's last operand points to.
    Pointer,
}

/// Element `index + offset` of a region. The offset is 0 until instructions are selected.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Access {
    pub region: Region,
    pub offset: i32,
}

impl From<Region> for Access {
    fn from(region: Region) -> Access {
        Access { region, offset: 0 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub enum Bin {
    Add, Sub, Mul, Div, Rem, DivUnsigned, And,
    /// As `Div` and `Rem` if neither operand is negative. Otherwise the result is any number.
    DivNatural, RemNatural,
    /// Shifts, by a constant.
    Shl, Shr, Sar,
    Min, Max, MinUnsigned,
    /// The 64-bit product with an unsigned constant, shifted right by 32 bits or more.
    MulHigh(u8), MulHighSigned(u8),
    Or,
    /// For vectors only. `AndNot` inverts its left operand; a comparison gives -1 or 0.
    AndNot, Equal, Greater,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    Const(i32),
    Param,
    Get(Variable),
    Set(Variable),
    /// Gives the register allocator a place to change registers.
    Copy,
    Binary(Bin),
    /// `[lhs, rhs, if it holds, if not]`
    Select(Cond),
    Address(LocalId),
    /// `[index]`
    Load(Access),
    /// `[index, value]`
    Store(Access),
    /// Sets so many elements to 0.
    Clear(LocalId, u32),
    /// `[index]`: the address of an element.
    Element(GlobalId),
    /// `[address, value, elements]`: the C library's `wmemset`.
    Fill,
    /// `[to, from, bytes]`: its `memmove`.
    Move,
    Call(FuncId),
    Read,
    Write,
    /// Stops the program unless the index is below this length.
    CheckIndex(u32, ArrayTag),
    /// `[index, length]`: as `CheckIndex`, for an array parameter whose length is passed with it.
    CheckPassedIndex(ArrayTag),
    /// `[dividend, divisor]`
    CheckDivision,
    /// An integer in every lane.
    Splat,
    /// The vector 0, 1, 2...
    Lanes,
    /// In its lowest lanes, the operand's from this one up.
    LanesFrom(u8),
    FirstLane,
    /// An integer that is 0 unless some byte of the vector has its top bit set.
    Signs,
    /// The lanes in the opposite order.
    Reverse,
    /// The last node of a function that leaves the rest to this one.
    TailCall(FuncId),
    /// `[pointer, other]`: how many elements the first lies past the other, modulo 2^32.
    Distance,
    /// An index widened to 64 bits with its sign.
    Extend,
    /// `[quotient]`: the remainder of the division just before.
    Leftover,
    /// `[dividend]`: its `MulHighSigned` with a reciprocal, plus 1 if it is negative.
    Quotient {
        reciprocal: i32,
        shift: u8,
    },
    /// `[divisor]`: what stands for 1 over it, in 64 bits.
    Reciprocal,
    /// `[dividend, reciprocal]`: the quotient. Unless it is signed, neither may be negative.
    DivideWith {
        is_signed: bool,
    },
    /// `[if it holds, if not]`: selects by the comparison of the selection just before.
    SelectAgain,
    /// The address of the block of globals.
    GlobalsBase,
    /// The address of the table for the switch that ends its block.
    JumpTable,
    /// `[base, index]`: `base + index * scale + offset`
    ScaledAdd {
        scale: u8,
        offset: i32,
    },
}

impl Op {
    /// Whether the result depends on the operands alone. A division may still trap.
    #[inline]
    pub fn is_pure(self) -> bool {
        matches!(self, Op::Binary(_) | Op::Select(_) | Op::Address(_))
            || matches!(
                self,
                Op::Splat | Op::Lanes | Op::LanesFrom(_) | Op::Reverse | Op::FirstLane | Op::Signs
            )
    }

    /// Whether it must stay even if nothing uses its result.
    #[inline]
    pub fn has_effect(self) -> bool {
        self.may_stop()
            || matches!(self, Op::Set(_) | Op::Store(_) | Op::Clear(..) | Op::TailCall(_))
    }

    /// Whether it may end the program or be seen from outside, so that nothing which can fail
    /// may move ahead of it.
    #[inline]
    pub fn may_stop(self) -> bool {
        self.is_call()
            || matches!(self, Op::CheckIndex(..) | Op::CheckPassedIndex(_) | Op::CheckDivision)
    }

    #[inline]
    pub fn is_call(self) -> bool {
        matches!(self, Op::Call(_) | Op::Read | Op::Write | Op::Fill | Op::Move)
    }

    pub fn needs_frame(self) -> bool {
        self.is_call()
            || matches!(self, Op::Address(_))
            || matches!(self.region(), Some(Region::Local(_) | Region::Slots))
    }

    #[inline]
    pub fn region(self) -> Option<Region> {
        match self {
            Op::Load(access) | Op::Store(access) => Some(access.region),
            Op::Clear(local, _) => Some(Region::Local(local)),
            _ => None,
        }
    }
}

impl Bin {
    /// `None` where the division traps.
    pub fn apply(self, lhs: i32, rhs: i32) -> Option<i32> {
        let (left, right) = (lhs as u32, rhs as u32);
        Some(match self {
            Bin::Add => BinaryOp::Add.apply(lhs, rhs)?,
            Bin::Sub => BinaryOp::Sub.apply(lhs, rhs)?,
            Bin::Mul => BinaryOp::Mul.apply(lhs, rhs)?,
            Bin::Div | Bin::DivNatural => BinaryOp::Div.apply(lhs, rhs)?,
            Bin::Rem | Bin::RemNatural => BinaryOp::Rem.apply(lhs, rhs)?,
            Bin::DivUnsigned => left.checked_div(right)? as i32,
            Bin::And => lhs & rhs,
            Bin::Shl => lhs << rhs,
            Bin::Shr => (left >> right) as i32,
            Bin::Sar => lhs >> rhs,
            Bin::Min => lhs.min(rhs),
            Bin::Max => lhs.max(rhs),
            Bin::MinUnsigned => left.min(right) as i32,
            Bin::MulHigh(shift) => ((u64::from(left) * u64::from(right)) >> shift) as i32,
            Bin::MulHighSigned(shift) => ((i64::from(lhs) * i64::from(right)) >> shift) as i32,
            Bin::Or => lhs | rhs,
            Bin::AndNot => !lhs & rhs,
            Bin::Equal => -i32::from(lhs == rhs),
            Bin::Greater => -i32::from(lhs > rhs),
        })
    }

    #[inline]
    pub fn commutes(self) -> bool {
        use Bin::*;
        matches!(self, Add | Mul | And | Min | Max | MinUnsigned | Or | Equal)
    }

    #[inline]
    pub fn divides(self) -> bool {
        matches!(self, Bin::Div | Bin::Rem | Bin::DivUnsigned | Bin::DivNatural | Bin::RemNatural)
    }

    /// What `a cond b ? a : b` is, if the comparison is of order.
    pub fn extreme(cond: Cond) -> Option<Bin> {
        match cond {
            Cond::Eq | Cond::Ne => None,
            Cond::Lt | Cond::Le => Some(Bin::Min),
            Cond::Gt | Cond::Ge => Some(Bin::Max),
        }
    }

    pub fn is_remainder(self) -> bool {
        matches!(self, Bin::Rem | Bin::RemNatural)
    }

    /// For a division, the one that gives its other result.
    pub fn other_result(self) -> Option<Bin> {
        match self {
            Bin::Div => Some(Bin::Rem),
            Bin::Rem => Some(Bin::Div),
            Bin::DivNatural => Some(Bin::RemNatural),
            Bin::RemNatural => Some(Bin::DivNatural),
            _ => None,
        }
    }
}
