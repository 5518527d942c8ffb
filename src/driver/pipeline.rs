//! The optimiser's passes, in order. Each has its name, its sentence for the explorer and an example
//! at the top of its file. `opt/runner.rs` explains the columns, and makes the repairs between rows.

use crate::opt::analysis::odds;
use crate::opt::build::borrow;
use crate::opt::loops::{vector::search, *};
use crate::opt::recursion::*;
use crate::opt::runner::{Leaves::*, Needs::*, Row, Scope::*, row};
use crate::opt::scalar::*;
use crate::x64::optimised::*;

#[rustfmt::skip]
pub const PIPELINE: &[Row] = &[
    //  The pass               is for     needs    and leaves
    row(borrow::PASS,          Pieces,    Nothing, Untidy),
    row(cache::GLOBALS,        Loops,     Nothing, Untidy),
    row(rotate::PASS,          Loops,     Nothing, Untidy),
    row(returns::PASS,         Recursion, Tidy,    Untidy),
    row(thread::PASS,          Hot,       Tidy,    Untidy),
    row(unfold::SHARE_CALLS,   Recursion, Tidy,    Openings(thread::PASS)),
    row(tail::PASS,            Recursion, Tidy,    Openings(rotate::PASS)),
    row(rotate::AGAIN,         HotLoops,  Tidy,    Openings(rotate::AGAIN)),
    row(unfold::PASS,          Recursion, Tidy,    Openings(unfold::PASS)),
    row(base_case::PASS,       Recursion, Tidy,    Untidy),
    row(cache::IN_RECURSION,   Recursion, Tidy,    Untidy),
    row(hoist::PASS,           HotLoops,  Ssa,     Clean),
    row(cache::ELEMENTS,       HotLoops,  Ssa,     Untidy),
    row(alternate::PASS,       Growth,    Tidy,    Untidy),
    row(odds::PASS,            Hot,       Tidy,    Clean),
    row(divide::PASS,          Hot,       Tidy,    Clean),
    row(select::PASS,          Hot,       Tidy,    Untidy),
    row(merge_tests::PASS,     Hot,       Tidy,    Openings(select::PASS)),
    row(peel::PASS,            Growth,    Tidy,    Openings(hoist::PASS)),
    row(unswitch::PASS,        Growth,    Tidy,    Openings(hoist::PASS)),
    row(recurrences::PASS,     Growth,    Tidy,    Openings(hoist::PASS)),
    row(bulk::PASS,            Growth,    Tidy,    Untidy),
    row(vector::PASS,          Growth,    Ssa,     Untidy),
    row(search::PASS,          Growth,    Ssa,     Untidy),
    row(carry::PASS,           Growth,    Ssa,     Untidy),
    row(strength::PASS,        Growth,    Ssa,     Untidy),
    row(unroll::PASS,          Growth,    Tidy,    Openings(carry::PASS)),
    row(chains::PASS,          Growth,    Tidy,    Untidy),
    row(hoist::AGAIN,          Growth,    Tidy,    Clean),
    row(thread::THROUGH_LOOPS, Growth,    Tidy,    Untidy),
    row(returns::AGAIN,        Recursion, Tidy,    Dead),
    row(jump_tables::PASS,     Hot,       Tidy,    Dead),
    row(addresses::PASS,       All,       Tidy,    Dead),
    row(widen::PASS,           Hot,       Tidy,    Clean),
    row(reciprocals::PASS,     Hot,       Ssa,     Clean),
    row(fuse::PASS,            Hot,       Tidy,    Clean),
    row(selections::PASS,      Hot,       Ssa,     Clean),
    row(sibling_calls::PASS,   All,       Ssa,     Clean),
    row(shrink_wrap::PASS,     All,       Ssa,     Clean),
];
