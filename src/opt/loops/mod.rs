//! The passes that work on loops.

pub mod alternate;
mod bounds;
pub mod bulk;
pub mod cache;
pub mod carry;
pub mod chains;
mod copy;
mod fast_loop;
pub mod hoist;
pub mod peel;
pub mod preheaders;
pub mod recurrences;
pub mod rotate;
pub mod strength;
pub mod unroll;
pub mod unswitch;
pub mod vector;

use super::analysis::heat::is_hot_loop;
use super::analysis::induction::Induction;
use super::ssa::{Flow, Graph};

/// The most nodes and parameters in a loop of one block that a pass rewrites.
const LARGEST_BODY: usize = 120;

/// The hot loops of one block, the faster ones that a pass has made included.
fn straight_loops<'a>(graph: &Graph, flow: &'a Flow) -> Vec<Induction<'a>> {
    let loops = flow.loops.iter().filter_map(|own| Induction::of(graph, flow, own));
    loops
        .filter(|body| body.is_straight(graph, LARGEST_BODY) && is_hot_loop(graph, flow, body.own))
        .collect()
}
