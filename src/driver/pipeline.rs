//! The optimiser's passes, in order. `opt/runner.rs` says what the columns mean, and makes the
//! repairs between the rows.

use crate::ir::journal::Stage;
use crate::opt::analysis::odds;
use crate::opt::build::borrow;
use crate::opt::loops::*;
use crate::opt::recursion::{base_case, defer, returns, tail, unfold};
use crate::opt::runner::Leaves::{self, Dead, Openings, Untidy};
use crate::opt::runner::Needs::{self, Nothing, Ssa, Tidy};
use crate::opt::runner::Scope::{self, All, Growth, Hot, HotLoops, Loops, Pieces, Recursion};
use crate::opt::runner::{Pass, Run};
use crate::opt::scalar::{divide, merge_tests, select, thread};
use crate::x64::optimised::{
    addresses, fuse, jump_tables, powers, reciprocals, selections, shrink_wrap, sibling_calls,
    widen,
};

const CLEAN: Leaves = Leaves::Tidy;

#[rustfmt::skip]
pub const PIPELINE: &[Pass] = &[
    row("borrow", borrow::run, Pieces, Nothing, Untidy,
        "Takes a piece's busiest variables out of the frame while it runs."),
    row("cache globals", cache::run, Loops, Nothing, Untidy,
        "Keeps a global in a register while a loop changes it."),
    row("rotate", rotate::run, Loops, Nothing, Untidy,
        "Copies a loop's test in front of it, so that each iteration takes one jump."),
    row("split returns", returns::run, Recursion, Tidy, Untidy,
        "Gives each path its own return, which lays bare the last calls."),
    row("thread jumps", thread::run, Hot, Tidy, Untidy,
        "Sends an edge straight past a test whose outcome is known on that edge."),
    row("share calls", unfold::run_if_calls_overlap, Recursion, Tidy, Openings("thread jumps"),
        "Unfolds a pure recursion whose calls overlap, so that equal calls become one."),
    row("defer calls", defer::run, Recursion, Tidy, CLEAN,
        "Puts off a function's call to itself until after a test that does not need its result."),
    row("tail calls", tail::run, Recursion, Tidy, Openings("rotate"),
        "Turns a function's last call to itself into a loop."),
    row("rotate again", rotate::run, HotLoops, Tidy, Openings("rotate again"),
        "Copies a loop's next test in front of it, if the last one always passes again."),
    row("unfold", unfold::run, Recursion, Tidy, Openings("unfold"),
        "Copies a recursive function into itself, which saves calls."),
    row("base cases", base_case::run, Recursion, Tidy, Untidy,
        "Tests for a recursion's base cases before the call, and so skips it."),
    row("cache in recursion", cache::run_on_recursion, Recursion, Tidy, Untidy,
        "Keeps a global in a register from one recursive call to the next."),
    row("hoist", hoist::run, HotLoops, Ssa, CLEAN,
        "Moves what does not change in a loop to the front of it."),
    row("cache elements", cache::run, HotLoops, Ssa, Untidy,
        "Keeps an array element in a register while a loop changes it."),
    row("alternate", alternate::run, Growth, Tidy, Untidy,
        "Writes a loop's body out once for each value of a flag that it flips."),
    row("odds", odds::run, Hot, Tidy, CLEAN,
        "Guesses which way each branch goes, and whether the processor can predict it."),
    row("divide", divide::run, Hot, Tidy, CLEAN,
        "Divides by a constant with a multiplication and shifts."),
    row("select", select::run, Hot, Tidy, Untidy,
        "Replaces a branch by conditional moves, where running both arms is cheaper."),
    row("merge tests", merge_tests::run, Hot, Tidy, Openings("select"),
        "Makes one comparison of the two ends of a range, or of two signs."),
    row("peel", peel::run, Growth, Tidy, Openings("hoist"),
        "Writes out each iteration of a short loop."),
    row("unswitch", unswitch::run, Growth, Tidy, Openings("hoist"),
        "Makes two loops of one with a test that never changes."),
    row("recurrences", recurrences::run, Growth, Tidy, Openings("hoist"),
        "Solves a loop that only adds and multiplies, whole or many iterations at a time."),
    row("fill and copy", bulk::run, Growth, Tidy, Untidy,
        "Leaves a long fill or copy to the C library."),
    row("vectorise", vector::run, Growth, Ssa, Untidy,
        "Does several iterations at once, in the lanes of a vector."),
    row("search", vector::search::run, Growth, Ssa, Untidy,
        "Looks for a value in several elements at once."),
    row("carry", carry::run, Growth, Ssa, Untidy,
        "Hands an element from one iteration to the next in a register."),
    row("strength", strength::run, Growth, Ssa, Untidy,
        "Steps a multiple of a loop's counter by additions."),
    row("unroll", unroll::run, Growth, Tidy, Openings("carry"),
        "Does several iterations between two tests of a loop's counter."),
    row("shorten chains", chains::run, Growth, Tidy, Untidy,
        "Regroups operations so that an iteration waits less for the one before."),
    row("hoist again", hoist::run, Growth, Tidy, CLEAN,
        "Moves out of the new loops what does not change in them."),
    row("thread loops", thread::run_through_loops, Growth, Tidy, Untidy,
        "Sends an edge back to a loop's top past a test whose outcome is known on it."),
    row("split returns again", returns::run, Recursion, Tidy, Dead,
        "Gives each path its own return, so that one without calls needs no frame."),
    row("jump tables", jump_tables::run, Hot, Tidy, Dead,
        "Replaces a ladder of tests of one value by a jump through a table."),
    row("addresses", addresses::run, All, Tidy, Dead,
        "Chooses x86-64's addressing modes."),
    row("widen", widen::run, Hot, Tidy, CLEAN,
        "Keeps an index in 64 bits, where that saves extending it at each use."),
    row("reciprocals", reciprocals::run, Hot, Ssa, CLEAN,
        "Divides with a multiplication where a loop keeps its divisor."),
    row("fuse", fuse::run, Hot, Tidy, CLEAN,
        "Joins what one x86-64 instruction can compute."),
    row("powers", powers::run, Hot, Ssa, CLEAN,
        "Tries a shift before a division whose divisor is likely to be a power of two."),
    row("gather selections", selections::run, Hot, Ssa, CLEAN,
        "Makes one comparison serve all the conditional moves that turn on it."),
    row("sibling calls", sibling_calls::run, All, Ssa, CLEAN,
        "Jumps to a function whose result is returned at once."),
    row("shrink-wrap", shrink_wrap::run, All, Ssa, CLEAN,
        "Sets up the frame only on the paths that need one."),
];

const fn row(
    name: &'static str,
    run: Run,
    scope: Scope,
    needs: Needs,
    leaves: Leaves,
    purpose: &'static str,
) -> Pass {
    Pass { stage: Stage { name, purpose }, run, scope, needs, leaves }
}
