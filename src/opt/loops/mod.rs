//! The passes that work on loops. Vectorisation has a folder of its own.

mod bounds;
pub mod canonical;
pub mod copy;
pub mod deletion;
pub mod height_reduction;
pub mod idioms;
pub mod index_set_splitting;
pub mod interchange;
pub mod invariant_loops;
pub mod licm;
pub mod load_pre;
mod main_loop;
pub mod overlap_tests;
pub mod peeling;
pub mod periodic_exits;
pub mod promotion;
pub mod range_checks;
pub mod reassociation;
pub mod recurrences;
pub mod rotation;
pub mod scalar_replacement;
pub mod sign_tests;
pub mod strength_reduction;
pub mod unroll;
pub mod unswitch;
pub mod wrap_around;

pub use bounds::{Interval, limit_to_length, magnitude};

use super::analysis::hotness::is_hot_loop;
use super::analysis::simple_loop::SimpleLoop;
use super::ssa::{Flow, Graph};

/// The most nodes and parameters in a loop of one block that a pass rewrites.
const LARGEST_BODY: usize = 120;

/// The hot loops of one block, the unrolled ones included.
fn single_block_loops<'a>(graph: &Graph, flow: &'a Flow) -> Vec<SimpleLoop<'a>> {
    let loops = flow.loops.iter().filter_map(|loop_| SimpleLoop::of(graph, flow, loop_));
    loops
        .filter(|body| {
            body.is_single_block(graph, LARGEST_BODY) && is_hot_loop(graph, flow, body.loop_)
        })
        .collect()
}
