//! The key to the notation of both IRs. The optimiser has its own tables, and this adds the
//! register IR's.

use super::data::NotationPart;
use crate::ir::Op;
use crate::opt::ssa::notation::{self as ssa, Rows, rows};

const REGISTER_IR: Rows = rows! { Op:
    Op::Copy { .. } => "n = 1", "Variables keep their names, and may be assigned many times.";
    Op::Binary { .. } => "%t0 = %v3 - n", "Arithmetic. %t0 is a temporary, and %v3 a variable that the compiler added.";
    Op::Load { .. } | Op::Store { .. } => "@total, @a[i], a[i]", "A global, an element of a global array, and one of a local array.";
    Op::Clear(_) => "clear a", "Sets every element to 0.";
    Op::Call { .. } => "call f(n)", "Calls a function.";
    Op::Read(_) | Op::Write(_) => "read, write n", "Takes an integer from the input, or prints one.";
    Op::Label(_) => "L4:", "A label. Machine code calls it L4 too, and assembly .L1_4 in the first function.";
    Op::Jump(_) | Op::Branch { .. } => "jump L4, if a < b jump L4", "Jumps always, or only if the comparison holds.";
    Op::Return(_) => "return n", "Leaves the function with this result.";
};

const VECTOR_LOOPS: Rows = &[
    ("# 8 lanes", "How many lanes a vector has, where it is loaded or made by splat."),
    ("restore float state", "Puts back the modes and flags that `save float state` saved."),
];

pub fn key() -> Vec<NotationPart> {
    let parts = [("From the front end", REGISTER_IR)].into_iter().chain(ssa::PARTS.iter().copied());
    let parts = parts.chain([("In vector loops", VECTOR_LOOPS)]);
    parts.map(|(title, rows)| NotationPart { title, rows }).collect()
}
