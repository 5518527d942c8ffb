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
    Type::Vector => "%v7", "A vector of integers. Each of its places is a lane.";
};

const BLOCKS: Rows = &[
    ("b2(%8, %9):", "A block and its parameters, which stand for phi nodes."),
    ("b2.7", "Block 7 of piece 2, in a long function that was cut into pieces."),
    (
        "# 90%, erratic",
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
    Bin::Equal | Bin::Greater => "%v1 == %v2, %v1 > %v2", "A mask: -1 in each lane where the comparison holds, and 0 elsewhere.";
    Bin::AndNot => "andnot %v1, %v2", "The lanes of %v2 where the mask %v1 is 0.";
};

const REGIONS: Rows = rows! { Region:
    Region::Global(_) => "@total, @a[%1]", "A global, and an element of a global array.";
    Region::Local(_) => "a[%1], array2[%1]", "An element of a local array, and of an inlined function's.";
    Region::Pointer => "%p3[%1]", "An element of the array that a pointer points to.";
    Region::Slots => "frame[3]", "A variable that is kept in the stack frame between the pieces of a long function.";
};

const OPERATIONS: Rows = rows! { Op:
    Op::Const(_) | Op::Param | Op::Copy => "%2 = %1, %2 = 5", "A copy of a value, or of a constant.";
    Op::Get(_) | Op::Set(_) => "%8 = x3, x3 = %7", "Reads or assigns a variable that is not in SSA form yet.";
    Op::Binary(_) => "%3 = %1 + %2", "Arithmetic, as above. On vectors it works lane by lane.";
    Op::ScaledAdd { .. } => "%1 + %2 * 4 + 8", "A sum that one lea instruction computes.";
    Op::Select(_) => "%1 < 0 ? %2 : %3", "A choice that is made without a jump: a conditional move.";
    Op::SelectAgain => "again ? %2 : %3", "Another choice, by the same comparison as the one before.";
    Op::Load(_) | Op::Store(_) => "%2 = a[%1+1], a[%1] = %2", "A load from memory, and a store to it.";
    Op::Address(_) | Op::Element(_) => "&a, &@a[%1]", "The address of an array, or of an element.";
    Op::GlobalsBase => "&globals", "The address of the block that holds all the globals.";
    Op::JumpTable => "&table", "The address of the jump table of this block's switch.";
    Op::Distance => "distance %p1, %p2", "How many elements the first address lies past the second.";
    Op::Extend => "extend %1", "An index, sign-extended to 64 bits.";
    Op::Clear(..) => "clear a", "Sets every element to 0.";
    Op::Fill | Op::Move => "fill, move", "Sets or copies a run of elements, by a call to the C library.";
    Op::Call(_) => "call f(%1)", "Calls a function.";
    Op::TailCall(_) => "tail call f(%1)", "Jumps to f, which returns in this function's place.";
    Op::Read | Op::Write => "read, write %1", "Takes an integer from the input, or prints one.";
    Op::CheckIndex(..) => "check 0 <= %1 < 10", "Stops the program unless the index is inside its array.";
    Op::CheckPassedIndex(_) => "check 0 <= %1 < %2", "The same, for an array that was passed with its length.";
    Op::CheckDivision => "check %1 / %2", "Stops the program if the division would fail.";
    Op::Leftover => "remainder of %7", "The remainder of the division %7, which the same instruction computed.";
    Op::Quotient { .. } => "quotient(34) %1, 7", "A signed division by a constant: mulhighsigned, plus 1 if %1 is negative.";
    Op::Reciprocal => "reciprocal %2", "1 over %2, as a 64-bit fraction.";
    Op::DivideWith { .. } => "%1 divided with %w3", "A division, done by multiplying by the reciprocal %w3.";
    Op::Splat => "splat %1", "A vector with %1 in every lane.";
    Op::Lanes => "lanes", "The vector 0, 1, 2 and so on.";
    Op::FirstLane | Op::LanesFrom(_) => "%v1[0], %v1[2..]", "The first lane, and the lanes from the third on, moved to the front.";
    Op::Reverse => "reverse %v1", "The lanes in the opposite order.";
    Op::Signs => "signs %v1", "An integer that is 0 only if no lane of the mask is set.";
};
