//! The optimiser's passes, in order. `opt/manager.rs` explains the steps.
//!
//! Each function goes through four phases. The second sees the whole program at once; in the others a
//! function is on its own, on any thread. A long function is cut into pieces, which have no part in the
//! second phase but for inlining.

use crate::opt::Context;
use crate::opt::analysis::hotness::{has_hot_code, is_hot_loop};
use crate::opt::analysis::probability;
use crate::opt::build::{construction, piece_promotion};
use crate::opt::interprocedural::{self as whole, ProgramPass};
use crate::opt::loops::*;
use crate::opt::manager::Step::{IfChanged, Repeat, Run, When};
use crate::opt::manager::Steps;
use crate::opt::recursion::*;
use crate::opt::scalar::*;
use crate::opt::ssa::{Flow, Graph};
use crate::opt::vectorise::{self, distribution, inspector, skipping};
use crate::x64::optimised::*;

/// Restores SSA form after a pass has copied code, and removes what has become needless.
pub const CLEAN_UP: Steps = &[
    Run(&construction::PASS),
    Run(&simplify::PASS),
    Run(&dce::PASS),
    Run(&simplify_cfg::PASS),
    When(has_loops, &[Run(&canonical::PREHEADERS)]),
];

/// A pass, and the clean-up after it if it has changed anything.
macro_rules! cleaned {
    ($pass:expr) => {
        IfChanged(&[Run(&$pass)], CLEAN_UP)
    };
}

/// The same for a pass after which more may be invariant in a loop.
macro_rules! hoisted {
    ($pass:expr) => {
        IfChanged(&[cleaned!($pass)], &[Run(&licm::PASS)])
    };
}

/// Phase 1 brings a function into SSA form and simplifies it, so that the next can judge its size.
pub const BUILD: Steps = &[
    When(is_piece, &[Run(&piece_promotion::PASS)]),
    When(has_loops, &[Run(&canonical::PREHEADERS), Run(&rotation::PASS)]),
    When(always, CLEAN_UP),
    When(has_hot_code, &[cleaned!(switch::LOOKUP_TABLES)]),
    When(calls_itself, RECURSION_TO_LOOPS),
];

const RECURSION_TO_LOOPS: Steps = &[
    cleaned!(returns::PASS),
    cleaned!(jump_threading::PASS),
    Repeat(3, &[cleaned!(unfold::SHARE_CALLS)]),
    IfChanged(
        &[cleaned!(tail::PASS), cleaned!(linear::PASS)],
        &[
            Run(&canonical::LATCHES),
            Run(&sinking::PASS),
            Repeat(2, &[cleaned!(rotation::PASS)]),
            cleaned!(depth_checks::PASS),
            IfChanged(&[cleaned!(recurrences::PASS)], &[cleaned!(special_cases::PASS)]),
        ],
    ),
];

/// Phase 2: each pass on the whole program, with the steps for each function that it changes.
pub const WHOLE_PROGRAM: &[(ProgramPass, Steps)] = &[
    (whole::constant_tables::LOCAL, &[When(always, CLEAN_UP), cleaned!(deletion::PASS)]),
    (whole::inline::PASS, AFTER_INLINING),
    (whole::inline_for_vectors::PASS, CLEAN_UP),
    (whole::globals::PASS, CLEAN_UP),
    (whole::specialise::PASS, CLEAN_UP),
    (whole::constant_tables::PASS, CLEAN_UP),
    (whole::ranges::PASS, CLEAN_UP),
    (whole::powers_of_two::PASS, CLEAN_UP),
    (whole::narrow_arrays::PASS, &[]),
];

pub const AFTER_INLINING: Steps = &[When(always, CLEAN_UP), When(calls_itself, RECURSION_TO_LOOPS)];

/// Phase 3 works on the code that runs often: recursions, loops and branches.
pub const HOT_CODE: Steps = &[
    When(has_hot_code, &[cleaned!(jump_threading::PASS)]),
    When(
        calls_itself,
        &[
            Repeat(3, &[cleaned!(unfold::PASS)]),
            cleaned!(base_case::PASS),
            cleaned!(promotion::IN_RECURSION),
        ],
    ),
    When(has_hot_code, &[cleaned!(annotate_pointers::PASS)]),
    When(has_hot_loops, SIMPLIFY_LOOPS),
    When(has_hot_code, &[Run(&probability::PASS)]),
    When(has_hot_loops, RESHAPE_LOOPS),
    When(
        has_hot_code,
        &[
            hoisted!(small_remainders::PASS),
            Run(&division::PASS),
            cleaned!(if_conversion::PASS),
            IfChanged(&[cleaned!(merge_branches::PASS)], &[cleaned!(if_conversion::PASS)]),
        ],
    ),
    When(has_hot_loops, TUNE_SCALAR_LOOPS),
    When(calls_itself, &[cleaned!(returns::PASS)]),
];

const SIMPLIFY_LOOPS: Steps = &[
    Run(&canonical::LATCHES),
    Run(&sinking::PASS),
    cleaned!(rotation::PASS),
    Run(&licm::PASS),
    cleaned!(wrap_around::PASS),
    cleaned!(periodic_exits::PASS),
    IfChanged(&[cleaned!(peeling::PASS)], &[Run(&licm::PASS), hoisted!(unswitch::PASS)]),
    Repeat(2, &[hoisted!(promotion::PASS)]),
    IfChanged(&[cleaned!(overlap_tests::PASS)], &[cleaned!(promotion::PASS)]),
    cleaned!(load_pre::PASS),
    cleaned!(reassociation::PASS),
    cleaned!(depth_checks::PASS),
    cleaned!(invariant_loops::PASS),
];

const RESHAPE_LOOPS: Steps = &[
    hoisted!(interchange::PASS),
    cleaned!(scalar_replacement::PASS),
    cleaned!(if_conversion::EARLY),
    IfChanged(&[Repeat(2, &[hoisted!(unroll::SHORT)])], &[hoisted!(aggregates::PASS)]),
    hoisted!(unswitch::PASS),
    Repeat(3, &[hoisted!(recurrences::PASS)]),
    cleaned!(deletion::PASS),
    cleaned!(idioms::PASS),
    hoisted!(vectorise::BEFORE_SPLITTING),
    IfChanged(
        &[hoisted!(index_set_splitting::PASS)],
        &[hoisted!(recurrences::PASS), cleaned!(deletion::PASS), hoisted!(vectorise::PASS)],
    ),
    IfChanged(&[Run(&inspector::PASS), Run(&construction::PASS)], &[hoisted!(vectorise::PARTS)]),
    IfChanged(&[hoisted!(skipping::PASS)], &[hoisted!(vectorise::PARTS)]),
    IfChanged(&[Run(&distribution::PASS)], &[hoisted!(vectorise::PARTS)]),
    cleaned!(sign_tests::PASS),
    IfChanged(&[hoisted!(unroll::FULL)], &[hoisted!(aggregates::PASS)]),
    cleaned!(range_checks::PASS),
];

const TUNE_SCALAR_LOOPS: Steps = &[
    IfChanged(&[cleaned!(scalar_replacement::PASS)], &[cleaned!(vectorise::AGAIN)]),
    cleaned!(strength_reduction::PASS),
    cleaned!(unroll::PARTIAL),
    cleaned!(height_reduction::PASS),
    Run(&licm::PASS),
    cleaned!(jump_threading::THROUGH_LOOPS),
];

/// Phase 4 fits the graph to x86-64.
pub const SELECT_INSTRUCTIONS: Steps = &[
    When(has_hot_code, &[IfChanged(&[Run(&switch::JUMP_TABLES)], &[Run(&dce::PASS)])]),
    IfChanged(&[Run(&addresses::PASS)], &[Run(&dce::PASS)]),
    When(
        has_hot_code,
        &[Run(&widen::PASS), Run(&reciprocals::PASS), Run(&fuse::PASS), Run(&selections::PASS)],
    ),
    Run(&sibling_calls::PASS),
    When(has_hot_code, &[Run(&unsigned::PASS)]),
    Run(&shrink_wrap::PASS),
];

/// Every pass that the phases run.
#[cfg(test)]
pub fn passes(steps: Steps) -> Vec<&'static crate::opt::Pass> {
    let of_step = |step: &crate::opt::manager::Step| match *step {
        Run(pass) => vec![pass],
        When(_, steps) | Repeat(_, steps) => passes(steps),
        IfChanged(first, second) => [passes(first), passes(second)].concat(),
    };
    steps.iter().flat_map(of_step).collect()
}

fn always(_: &Graph, _: &Flow, _: &Context) -> bool {
    true
}

fn is_piece(graph: &Graph, _: &Flow, _: &Context) -> bool {
    graph.attributes.piece.is_some()
}

fn has_loops(_: &Graph, flow: &Flow, _: &Context) -> bool {
    !flow.loops.is_empty()
}

fn has_hot_loops(graph: &Graph, flow: &Flow, _: &Context) -> bool {
    flow.loops.iter().any(|loop_| is_hot_loop(graph, flow, loop_))
}

fn calls_itself(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    context.facts.calls.functions[graph.id].is_recursive
        && !graph.attributes.is_cold
        && graph.attributes.piece.is_none()
        && graph.calls_in(&flow.order).any(|(_, callee)| callee == graph.id)
}
