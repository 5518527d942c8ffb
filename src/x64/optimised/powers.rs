//! Finds the divisions whose divisor is likely to be a power of two, which then try a shift first.
//!
//! ```text
//! b1(%1): %2 = %0 / %1          b1(%1): %2 = shift or %0 / %1
//!     %3 = %1 * 2         =>        %3 = %1 * 2
//!     jump b1(%3)                   jump b1(%3)
//! ```
//!
//! With no bit operators, programs reach a bit as `x / power % 2`. This is only a guess: the code
//! tests the divisor, and divides after all if it must.

use crate::opt::Context;
use crate::opt::analysis::heat::is_hot;
use crate::opt::ssa::{Bin, ENTRY, Flow, Graph, Op, Region, Value, Values};

/// The most values that are traced for one divisor.
const MOST_SOURCES: usize = 12;

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let op_of = |graph: &Graph, value: Value| match graph[value].op {
        Op::Binary(op) if op.other_result().is_some() => Some(op),
        _ => None,
    };
    let chosen: Vec<(Value, Bin)> = graph
        .nodes_in(&flow.order)
        .filter_map(|value| Some((value, op_of(graph, value)?)))
        .filter(|&(value, _)| {
            is_hot(graph, flow, graph[value].block)
                && is_likely_power(graph, flow, context, graph[value].args[1])
        })
        .collect();
    for &(division, op) in &chosen {
        graph[division].op = Op::ShiftOrDivide(op);
    }
    !chosen.is_empty()
}

/// Whether all that it comes from are powers of two, doubled or halved.
fn is_likely_power(graph: &Graph, flow: &Flow, context: &Context, divisor: Value) -> bool {
    let (mut sources, mut done) = (Values::from_slice(&[divisor]), 0);
    while let Some(&value) = sources.get(done) {
        let Some(further) = made_from(graph, flow, context, value) else { return false };
        for source in further {
            if !sources.contains(&source) {
                sources.push(source);
            }
        }
        if sources.len() > MOST_SOURCES {
            return false;
        }
        done += 1;
    }
    true
}

/// The values that make this one a power of two if they are. `None` if nothing suggests that it is.
fn made_from(graph: &Graph, flow: &Flow, context: &Context, value: Value) -> Option<Values> {
    let (node, holdings) = (&graph[value], &context.summaries.holdings);
    match (node.op, node.op.region(), &node.args[..]) {
        (Op::Const(number), ..) => (number.count_ones() == 1).then(Values::new),
        (_, Some(Region::Global(global)), _) => {
            holdings[global].suggests_powers().then(Values::new)
        }
        (Op::Param, ..) if node.block != ENTRY => {
            Some(flow.given_for(graph, value).take(MOST_SOURCES).collect())
        }
        (Op::Binary(Bin::Mul) | Op::Copy, _, operands) => Some(operands.into()),
        (Op::Select(_), _, &[_, _, yes, no]) => Some(Values::from_slice(&[yes, no])),
        (Op::Binary(Bin::Add), _, &[lhs, rhs]) if lhs == rhs => Some(Values::from_slice(&[lhs])),
        (Op::Binary(Bin::Sar), _, &[shifted, _]) => {
            // A halving adds the sign first, unless that is known.
            let halved = graph.as_binary(shifted, Bin::Add).map_or(shifted, |(halved, _)| halved);
            Some(Values::from_slice(&[halved]))
        }
        _ => None,
    }
}
