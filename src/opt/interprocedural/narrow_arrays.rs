//! Data-width narrowing: a large global array that only ever holds small numbers gets elements of one
//! or two bytes. It then takes fewer pages, and more of it fits in the caches.
//!
//! ```text
//! int composite[1000000];  ...  composite[j] = 1;      =>      movb $1, composite(%rax)
//! ```
//!
//! Range analysis has already found every value that is stored, so this pass only chooses the type. No
//! graph changes: the back end picks the loads and stores that the type calls for.

use super::{Program, ProgramPass};
use crate::ir::journal::Stage;
use crate::ir::{self, Array};
use crate::opt::manager::Steps;
use crate::opt::ssa::Narrow;

/// A shorter array fits in the first-level cache as it is, and extending its elements would only cost.
const SHORTEST: u32 = 12_000;

/// A narrow array keeps the space of a wide one, and starts so many bytes into it. So a vector that
/// overlaps either end of the array touches nothing else.
pub const MARGIN: u32 = 64;

pub const PASS: ProgramPass = ProgramPass {
    stage: Stage {
        name: "narrow arrays",
        purpose: "Keeps a large array of small numbers in one or two bytes an element.",
    },
    run,
};

fn run(program: &mut Program, _: Steps) {
    let mut is_any_narrow = false;
    for (id, global) in program.module.globals.entries() {
        let facts = &mut program.facts.globals[id];
        let fits = |narrow: &Narrow| narrow.range().includes(facts.values.range);
        if global.len.is_some_and(|len| len >= SHORTEST) {
            facts.narrow = Narrow::ALL.into_iter().find(fits);
            is_any_narrow |= facts.narrow.is_some();
        }
    }
    // A long recursive function may yet get the code of `-O0`, which knows only wide arrays.
    let is_recursive = |&id: &_| program.facts.calls.functions[id].is_recursive;
    let plain: Vec<_> = program.unseen().filter(|id| is_any_narrow && is_recursive(id)).collect();
    for inst in plain.into_iter().flat_map(|id| &program.module.functions[id].code) {
        if let ir::Op::Load { array, .. } | ir::Op::Store { array, .. } = inst.op
            && let Array::Global(global) = array
        {
            program.facts.globals[global].narrow = None;
        }
    }
}
