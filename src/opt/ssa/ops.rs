//! The types and operations of the graph, and what each operation may do.

use super::{Pointee, Range, TableId, Variable};
use crate::ir::{ArrayTag, BinaryOp, Cond, FuncId, GlobalId, LocalId};

/// How many integers a vector holds. Eight lanes need AVX2, and sixteen need AVX-512.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Lanes {
    Eight = 8,
    Sixteen = 16,
}

impl Lanes {
    pub fn of(count: u32) -> Lanes {
        if count == 16 { Lanes::Sixteen } else { Lanes::Eight }
    }

    pub fn count(self) -> i32 {
        self as i32
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Type {
    /// No result.
    Effect,
    Int,
    /// An integer that is sign-extended to 64 bits, or a reciprocal. Only the back end makes one.
    Wide,
    Pointer,
    Vector(Lanes),
    /// A truth value for each lane of a vector.
    Mask(Lanes),
}

impl Type {
    /// `None` for a scalar.
    #[inline]
    pub fn lanes(self) -> Option<Lanes> {
        if let Type::Vector(lanes) | Type::Mask(lanes) = self { Some(lanes) } else { None }
    }
}

/// The type of the elements of a narrow array. A load extends one to an integer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Narrow {
    pub size: Size,
    pub is_signed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Size {
    Byte = 1,
    Word = 2,
}

impl Narrow {
    /// The smallest first.
    pub const ALL: [Narrow; 4] = [
        Narrow { size: Size::Byte, is_signed: false },
        Narrow { size: Size::Byte, is_signed: true },
        Narrow { size: Size::Word, is_signed: false },
        Narrow { size: Size::Word, is_signed: true },
    ];

    pub fn bits(self) -> u8 {
        8 * self.size as u8
    }

    pub fn range(self) -> Range {
        let low = if self.is_signed { -1 << (self.bits() - 1) } else { 0 };
        Range { low, high: low + (1 << self.bits()) - 1 }
    }
}

/// An array, or a global scalar as its own element 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Region {
    Global(GlobalId),
    Local(LocalId),
    /// The variables that are kept in the frame, each at a constant index. A pointer takes two.
    Slots,
    /// Whatever the node's last operand points to.
    Pointer(Pointee),
    /// A read-only table that the optimiser has made.
    Table(TableId),
}

impl Region {
    pub const ANY_POINTER: Region = Region::Pointer(Pointee::UNKNOWN);

    /// Whether its length is not known. It may then be an array of C's, and start before element 0.
    #[inline]
    pub fn has_unknown_length(self) -> bool {
        matches!(self, Region::Pointer(pointee) if pointee.len().is_none())
    }
}

/// Element `index + offset` of a region. The offset is 0 until instructions are selected.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Access {
    pub region: Region,
    pub offset: i32,
    /// A mask follows the index and the stored value, and only its lanes touch memory. If the index
    /// is a vector too, the access is a gather or a scatter.
    pub is_masked: bool,
}

impl From<Region> for Access {
    fn from(region: Region) -> Access {
        Access { region, offset: 0, is_masked: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub enum Bin {
    Add, Sub, Mul, Div, Rem, DivUnsigned, And, Or,
    /// As `Div` and `Rem` if neither operand is negative. Otherwise the result is any number.
    DivNatural, RemNatural,
    /// Shifts by a constant. `Sar` can also shift by a variable.
    Shl, Shr, Sar,
    Min, Max, MinUnsigned,
    /// The 64-bit product with an unsigned constant, shifted right by 32 bits or more.
    MulHigh(u8), MulHighSigned(u8),
    /// The product of two unsigned numbers, but at most [`Bin::SATURATION`].
    MulSaturating,
    /// For masks only: the right operand without the lanes of the left.
    AndNot,
    /// For vectors only: as `Div`, for a dividend of fewer than 24 bits. No vector division traps.
    DivNarrow,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    Const(i32),
    Param,
    Get(Variable),
    Set(Variable),
    /// Splits a live range, so that the register allocator can change the value's location.
    Copy,
    Binary(Bin),
    /// The position of the lowest set bit. The operand of a vector must be a power of two.
    TrailingZeros,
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
    /// `[index, length]`: stops the program unless the index is below the length.
    CheckIndex(ArrayTag),
    /// `[index, length, lhs, rhs]`: as `CheckIndex` if the comparison holds. It yields the index if that
    /// is valid, and otherwise 0.
    CheckIndexIf(ArrayTag, Cond),
    /// `[dividend, divisor]`
    CheckDivision,
    /// `[depth]`: reports a stack overflow if the depth is negative. It counts the calls of a
    /// recursion that has become a loop, so it wraps after 2^31 of them.
    CheckDepth,
    /// `[pointer, other]`: how many elements the first lies past the other, modulo 2^32.
    Distance,

    /// The lanes of the widest vectors that this processor has: 16, 8 or 1.
    WidestVector,
    /// An integer in every lane.
    Splat,
    /// `[lhs, rhs]`: the mask of the lanes in which the comparison holds. With a third operand, only
    /// among the lanes of that mask.
    Compare(Cond),
    /// `[mask, if it is set, if not]`
    Blend,
    /// `[positions, vector]`: each lane takes the lane at its position, modulo the number of lanes.
    /// With sixteen lanes, a second vector may follow the first, for the positions from 16 to 31.
    Permute,
    /// Lane `i` is the operand's lane `i + n`, for each `i` below this number `n`.
    UpperLanes(u8),
    FirstLane,
    /// An integer with one bit for each lane of a mask.
    MaskBits,
    /// Has the floating-point unit truncate and never trap, and yields its earlier state.
    SaveFloatState,
    /// `[state]`
    RestoreFloatState,
    /// Ends a stretch of vector code. No vector is live across it.
    EndVectors,

    // The rest are chosen by the back end.
    /// The last node of a function, which jumps to the callee.
    TailCall(FuncId),
    /// An index, sign-extended to 64 bits.
    Extend,
    /// `[quotient]`: the remainder of the division just before.
    Remainder,
    /// `[dividend]`: its `MulHighSigned` with a reciprocal, plus 1 if it is negative.
    Quotient {
        reciprocal: i32,
        shift: u8,
    },
    /// `[divisor]`: its reciprocal, as a fixed-point number of 64 bits.
    Reciprocal,
    /// `[dividend, reciprocal]`: the quotient. Unless it is signed, neither may be negative.
    DivideWith {
        is_signed: bool,
    },
    /// `[if it holds, if not]`: selects by the comparison of the selection just before.
    SelectAgain,
    /// The address of the block of globals.
    GlobalsBase,
    /// The address of a read-only table.
    TableBase(TableId),
    /// The address of the jump table for the switch that ends its block.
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
        use Op::*;
        matches!(self, Binary(_) | TrailingZeros | Select(_) | Address(_) | Distance)
            || matches!(self, Splat | Compare(_) | Blend | Permute | UpperLanes(_))
            || matches!(self, FirstLane | MaskBits | WidestVector)
    }

    /// Whether it must stay even if nothing uses its result.
    #[inline]
    pub fn has_effect(self) -> bool {
        use Op::*;
        self.may_stop()
            || matches!(self, Set(_) | Store(_) | Clear(..) | TailCall(_))
            || matches!(self, SaveFloatState | RestoreFloatState | EndVectors)
    }

    /// Whether it may end the program or be seen from outside, so that nothing which can fail
    /// may move ahead of it.
    #[inline]
    pub fn may_stop(self) -> bool {
        self.is_call() || self.is_check()
    }

    #[inline]
    pub fn is_check(self) -> bool {
        matches!(
            self,
            Op::CheckIndex(_) | Op::CheckIndexIf(..) | Op::CheckDivision | Op::CheckDepth
        )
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
    /// More elements than any array has.
    pub const SATURATION: i32 = 1 << 28 | 1;

    /// `None` where the division traps.
    pub fn apply(self, lhs: i32, rhs: i32) -> Option<i32> {
        let (left, right) = (lhs as u32, rhs as u32);
        let product = u64::from(left) * u64::from(right);
        Some(match self {
            Bin::Add => BinaryOp::Add.apply(lhs, rhs)?,
            Bin::Sub => BinaryOp::Sub.apply(lhs, rhs)?,
            Bin::Mul => BinaryOp::Mul.apply(lhs, rhs)?,
            Bin::Div | Bin::DivNatural | Bin::DivNarrow => BinaryOp::Div.apply(lhs, rhs)?,
            Bin::Rem | Bin::RemNatural => BinaryOp::Rem.apply(lhs, rhs)?,
            Bin::DivUnsigned => left.checked_div(right)? as i32,
            Bin::And => lhs & rhs,
            Bin::Or => lhs | rhs,
            Bin::Shl => lhs.wrapping_shl(right),
            Bin::Shr => left.wrapping_shr(right) as i32,
            Bin::Sar => lhs.wrapping_shr(right),
            Bin::Min => lhs.min(rhs),
            Bin::Max => lhs.max(rhs),
            Bin::MinUnsigned => left.min(right) as i32,
            Bin::MulHigh(shift) => (product >> shift) as i32,
            Bin::MulHighSigned(shift) => ((i64::from(lhs) * i64::from(right)) >> shift) as i32,
            Bin::MulSaturating => product.min(Bin::SATURATION as u64) as i32,
            Bin::AndNot => !lhs & rhs,
        })
    }

    #[inline]
    pub fn commutes(self) -> bool {
        use Bin::*;
        matches!(self, Add | Mul | And | Min | Max | MinUnsigned | Or | MulSaturating)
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
