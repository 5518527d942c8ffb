//! The graph compares only signed numbers, so a test of a range takes an operation in front of its
//! branch. x86-64 can compare unsigned numbers too, which saves that operation.
//!
//! ```text
//! %2 = minunsigned %0, %1
//! if %2 == %0 jump b1 else b2      =>      if %0 <= %1 unsigned jump b1 else b2
//! ```
//!
//! No analysis understands such a branch, so this is the last pass that changes one.

use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Comparison, Exit, Flow, Graph};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "unsigned comparisons",
    purpose: "Tests both ends of a range with one comparison of unsigned numbers.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut bypassed = Vec::new();
    for &block in &flow.order {
        if let Some((cond, compared)) =
            of_minimum(graph, block).or_else(|| of_shifted_range(graph, block))
        {
            bypassed.push(graph[block].exit.args()[0]);
            (graph[block].exit, graph[block].is_unsigned) = (Exit::Branch(cond, compared), true);
        }
    }
    // Dead code elimination would not do here: it does not know that a selection may need the one before.
    if !bypassed.is_empty() {
        let uses = graph.use_counts(&flow.order);
        for &node in bypassed.iter().filter(|&&node| uses[node] == 0) {
            let block = graph[node].block;
            graph[block].nodes.retain(|other| *other != node);
        }
    }
    !bypassed.is_empty()
}

/// The lesser of two equals `a` if `a <= b`.
fn of_minimum(graph: &Graph, block: Block) -> Option<Comparison> {
    let Exit::Branch(cond @ (Cond::Eq | Cond::Ne), [lesser, a]) = graph[block].exit else {
        return None;
    };
    let b = graph
        .other_operand(lesser, Bin::MinUnsigned, a)
        .filter(|_| graph[lesser].block == block)?;
    let cond = if cond == Cond::Eq { Cond::Le } else { Cond::Gt };
    Some(if graph.as_const(a).is_some() { (cond.swapped(), [b, a]) } else { (cond, [a, b]) })
}

/// Adding the least integer to both sides turns the unsigned order into the signed one.
fn of_shifted_range(graph: &mut Graph, block: Block) -> Option<Comparison> {
    let Exit::Branch(cond @ (Cond::Le | Cond::Gt), [sum, limit]) = graph[block].exit else {
        return None;
    };
    let (base, limit) = (
        graph.as_binary_const(sum, Bin::Add).filter(|&(_, shift)| shift == i32::MIN)?.0,
        graph.as_const(limit)?,
    );
    Some((cond, [base, graph.constant(limit ^ i32::MIN)]))
}
