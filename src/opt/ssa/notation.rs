//! What each thing that `print.rs` writes means. The explorer shows these tables as its key.

use super::{Bin, Exit, Op, Region, Type};

/// Each example, and what it means.
pub type Rows = &'static [(&'static str, &'static str)];

/// Makes [`Rows`] from lines of the form `pattern => example, meaning;`. The tests compile only if
/// the patterns cover the whole type, so a new operation cannot be left out of the key.
macro_rules! rows {
    ($type:ty: $($pattern:pat => $example:literal, $meaning:literal;)*) => {{
        #[cfg_attr(not(test), allow(unreachable_patterns))]
        const _: fn($type) = |operation| match operation {
            $($pattern => (),)*
            #[cfg(not(test))]
            _ => (),
        };
        &[$(($example, $meaning)),*]
    }};
}
pub(crate) use rows;

/// The parts of the key, with their titles.
pub const PARTS: &[(&str, Rows)] = &[
    ("In the optimiser, each value is assigned once (SSA form)", TYPES),
    ("Blocks", BLOCKS),
    ("How a block ends", EXITS),
    ("Arithmetic", ARITHMETIC),
    ("Memory", REGIONS),
    ("Other operations", OPERATIONS),
];

const TYPES: Rows = rows! { Type:
    Type::Int | Type::Effect => "%7", "A 32-bit integer. An operation with no result gets no name.";
    Type::Wide => "%w7", "A 64-bit integer.";
    Type::Pointer => "%p7", "A pointer.";
    Type::Vector(_) => "%v7", "A vector of 8 or 16 integers. Each of its places is a lane.";
    Type::Mask(_) => "%m7", "A mask: a truth value for each lane.";
};

const BLOCKS: Rows = &[
    ("b2(%8, %9):", "A block and its parameters, which stand for phi nodes."),
    ("b2.7", "Block 7 of piece 2, in a long function that was cut into pieces."),
    (
        "if %1 <= 9 unsigned",
        "A branch that takes both numbers as unsigned, so that a negative one is large.",
    ),
    (
        "# 100 elements",
        "An access through a pointer that is known to point to an array of that length.",
    ),
    (
        "# 90%, unpredictable",
        "The estimated probability of a branch's first edge, and that it is unpredictable.",
    ),
];

const EXITS: Rows = rows! { Exit:
    Exit::Jump => "jump b2(%5, 0)", "Goes to b2, whose parameters become %5 and 0.";
    Exit::Branch(..) => "if %1 < 9 jump b2 else b3", "Goes to b2 if the comparison holds, and otherwise to b3.";
    Exit::Switch(_) => "switch %p2[%1] jump b2, b3", "Goes to block number %1 of the list, through a jump table.";
    Exit::Return(_) => "return %1", "Leaves the function with this result.";
    Exit::Leave(_) => "leave for instruction 80", "Goes on in the piece that has that instruction.";
    Exit::Resume => "resume at b2.1, b2.4", "The blocks at which other pieces enter this one.";
    Exit::Gone => "unreachable", "Nothing runs past here.";
};

const ARITHMETIC: Rows = rows! { Bin:
    Bin::Add | Bin::Sub | Bin::Mul => "%1 + %2, %1 - %2, %1 * %2", "Sum, difference and product. They wrap at 32 bits.";
    Bin::Div | Bin::Rem => "%1 / %2, %1 % %2", "Signed division, rounded towards 0, and its remainder.";
    Bin::DivNatural | Bin::RemNatural => "%1 /+ %2, %1 %+ %2", "Division and remainder, where neither operand can be negative.";
    Bin::And | Bin::Or => "%1 & 7, %1 | %2", "Bitwise and, and bitwise or.";
    Bin::Shl => "%1 << 2", "A shift left.";
    Bin::Sar | Bin::Shr => "%1 >> 2, %1 >>> 2", "A shift right that fills with the sign, and one that fills with zeros.";
    Bin::Min | Bin::Max => "min, max", "The smaller, or the larger, of two numbers.";
    Bin::MinUnsigned | Bin::DivUnsigned => "minunsigned, divunsigned", "The smaller, and the quotient, of two unsigned numbers.";
    Bin::MulHigh(_) => "mulhigh(34) %1, 7", "The 64-bit product, shifted right by 34. It replaces a division by a constant.";
    Bin::MulHighSigned(_) => "mulhighsigned(34) %1, 7", "As mulhigh, for a number that may be negative.";
    Bin::MulSaturating => "mulsaturating %1, %2", "A product that stops at more than any array's length, and so never wraps.";
    Bin::DivNarrow => "divnarrow %v1, %v2", "A division in single precision, which is exact for a small dividend.";
    Bin::AndNot => "andnot %m1, %m2", "The lanes that are in %m2 and not in %m1.";
};

const REGIONS: Rows = rows! { Region:
    Region::Global(_) => "@total, @a[%1]", "A global, and an element of a global array.";
    Region::Local(_) => "a[%1], array2[%1]", "An element of a local array, and of an inlined function's.";
    Region::Pointer(_) => "%p3[%1]", "An element of the array that a pointer points to.";
    Region::Table(_) => "{4, 0, 7}[%1]", "An element of a read-only table that the optimiser has made.";
    Region::Slots => "frame[3]", "A variable that is kept in the stack frame between the pieces of a long function.";
};

const OPERATIONS: Rows = rows! { Op:
    Op::Const(_) | Op::Param | Op::Copy => "%2 = %1, %2 = 5", "A copy of a value, or of a constant.";
    Op::Get(_) | Op::Set(_) => "%8 = x3, x3 = %7", "Reads or assigns a variable that is not in SSA form yet.";
    Op::Binary(_) => "%3 = %1 + %2", "Arithmetic, as above. On vectors it works lane by lane.";
    Op::ScaledAdd { .. } => "%1 + %2 * 4 + 8", "A sum that one lea instruction computes.";
    Op::Select(_) => "%1 < 0 ? %2 : %3", "A choice that is made without a jump: a conditional move.";
    Op::SelectAgain => "again ? %2 : %3", "Another choice, by the same comparison as the one before.";
    Op::Load(_) | Op::Store(_) => "%2 = a[%1+1], a[%1] = %2", "A load from memory, and a store to it. After `where` comes the mask of the lanes that do it.";
    Op::Address(_) | Op::Element(_) => "&a, &@a[%1]", "The address of an array, or of an element.";
    Op::GlobalsBase => "&globals", "The address of the block that holds all the globals.";
    Op::JumpTable | Op::TableBase(_) => "&table", "The address of a jump table, or of a read-only table.";
    Op::TrailingZeros => "trailing zeros %1", "The position of the lowest bit that is set.";
    Op::Distance => "distance %p1, %p2", "How many elements the first address lies past the second.";
    Op::Extend => "extend %1", "An index, sign-extended to 64 bits.";
    Op::Clear(..) => "clear a", "Sets every element to 0.";
    Op::Fill | Op::Move => "fill, move", "Sets or copies a run of elements, by a call to the C library.";
    Op::Call(_) => "call f(%1)", "Calls a function.";
    Op::TailCall(_) => "tail call f(%1)", "Jumps to f, which returns in this function's place.";
    Op::Read | Op::Write => "read, write %1", "Takes an integer from the input, or prints one.";
    Op::CheckIndex(..) => "check 0 <= %1 < 10", "Stops the program unless the index is inside its array.";
    Op::CheckIndexIf(..) => "check 0 <= %1 < 10 if %2 < %3", "The check of an arm that now always runs. Where the source would skip it, a bad index becomes 0.";
    Op::CheckDepth => "check depth %1", "Ends in a stack overflow if a recursion that has become a loop has made 2^31 calls.";
    Op::CheckDivision => "check %1 / %2", "Stops the program if the division would fail.";
    Op::Remainder => "remainder of %7", "The remainder of the division %7, which the same instruction computed.";
    Op::Quotient { .. } => "quotient(34) %1, 7", "A signed division by a constant: mulhighsigned, plus 1 if %1 is negative.";
    Op::Reciprocal => "reciprocal %2", "1 over %2, as a 64-bit fraction.";
    Op::DivideWith { .. } => "%1 divided with %w3", "A division, done by multiplying by the reciprocal %w3.";
    Op::Splat => "splat %1", "A vector with %1 in every lane.";
    Op::WidestVector => "widest vector", "The lanes of this processor's widest vectors: 16, 8 or 1.";
    Op::Compare(_) => "%v1 < %v2 where %m3", "The mask of the lanes of %m3 in which the comparison holds.";
    Op::Blend => "%m1 ? %v2 : %v3", "The lanes of %v2 that are in the mask, and the others from %v3.";
    Op::Permute => "%v1[%v2]", "For each lane, the lane of %v1 that %v2 names. In place of %v1, a pair of vectors counts as one of twice the lanes.";
    Op::FirstLane | Op::UpperLanes(_) => "%v1[0], %v1[2..]", "The first lane, and the lanes from the third on, moved to the front.";
    Op::MaskBits => "bits %m1", "An integer with one bit for each lane of the mask.";
    Op::SaveFloatState | Op::RestoreFloatState => "save float state", "Vectors divide in floating point, and leave its modes and flags as they found them.";
    Op::EndVectors => "end vectors", "Clears the vector registers, so that older instructions run at full speed.";
};
