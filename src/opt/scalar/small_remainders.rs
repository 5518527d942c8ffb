//! Bypasses a slow division: a remainder that only wraps a sum round, as in a ring buffer or on a torus,
//! mostly needs one subtraction at most.
//!
//! ```text
//! %2 = %0 + 1               %2 = %0 + 1
//! %3 = %2 % %1        =>    %4 = minunsigned %2, %2 - %1
//!                           if %4 is from 0 to %1 - 1 jump b2(%4) else b1
//!                           b1: jump b2(%2 % %1)
//! ```
//!
//! Where a range proves the sum small, `division.rs` needs no test.

use crate::ir::Cond;
use crate::opt::analysis::hotness::is_hot;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Edge, Flow, Graph, Op, Range, Role, Type, Value};
use crate::opt::{Context, Pass};

/// Twice a larger modulus would wrap.
const LARGEST_MODULUS: i32 = 1 << 30;
/// How deep a sum is taken apart into its terms.
const SUM_DEPTH: u32 = 3;

pub const PASS: Pass = Pass {
    name: "small remainders",
    purpose: "Subtracts in place of dividing, whenever a sum turns out to be less than twice its modulus.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_wanted = |&node: &Value| {
        let block = graph[node].block;
        let is_seldom =
            || flow.loop_of(block).is_some_and(|loop_| graph[loop_.header].role == Role::Remainder);
        wraps_round(graph, flow, node) && !is_seldom() && is_hot(graph, flow, block)
    };
    let remainders: Vec<Value> = graph.nodes_in(&flow.order).filter(is_wanted).collect();
    // Backwards, so that each split of a block moves only the nodes up to the next.
    remainders.iter().rev().for_each(|&remainder| add_bypass(graph, remainder));
    !remainders.is_empty()
}

/// Whether a node is a remainder of a sum whose terms may well be below the modulus.
fn wraps_round(graph: &Graph, flow: &Flow, node: Value) -> bool {
    let (Op::Binary(Bin::Rem | Bin::RemNatural), &[sum, modulus]) =
        (graph[node].op, &graph[node].args[..])
    else {
        return false;
    };
    let is_slow = |by: i32| {
        by > 0
            && by <= LARGEST_MODULUS
            && by.count_ones() > 1
            && !Range { low: 0, high: by - 1 + by }.includes(graph[sum].range)
    };
    graph[node].ty == Type::Int
        && terms_of(graph, sum).is_some()
        && graph.as_const(modulus).is_none_or(is_slow)
        && has_small_terms(graph, flow, sum, graph[modulus].range.high, SUM_DEPTH)
}

/// The operands of a sum or a difference. Simplification has written `x + x` as a product.
fn terms_of(graph: &Graph, value: Value) -> Option<[Value; 2]> {
    match (graph[value].op, &graph[value].args[..]) {
        (Op::Binary(Bin::Add | Bin::Sub), &[lhs, rhs]) => Some([lhs, rhs]),
        (Op::Binary(Bin::Mul), &[lhs, rhs]) if graph.as_const(rhs) == Some(2) => Some([lhs; 2]),
        _ => None,
    }
}

/// Products and quotients are taken to be large, and so is a counter if the modulus is known to be small.
fn has_small_terms(graph: &Graph, flow: &Flow, value: Value, modulus: i32, depth: u32) -> bool {
    let node = &graph[value];
    if let Some(terms) = terms_of(graph, value) {
        return depth > 0
            && terms.iter().all(|&term| has_small_terms(graph, flow, term, modulus, depth - 1));
    }
    match node.op {
        Op::Const(number) => number.unsigned_abs() / 3 <= modulus.unsigned_abs() / 2,
        Op::Binary(op) => op.is_remainder() && graph[node.args[1]].range.high <= modulus,
        _ => node.range.high <= modulus || !SimpleLoop::is_counter(graph, flow, value),
    }
}

fn add_bypass(graph: &mut Graph, remainder: Value) {
    let op = graph[remainder].op;
    let (before, args, after) = graph.split_at_node(remainder);
    let (sum, modulus, zero) = (args[0], args[1], graph.constant(0));
    // As unsigned numbers, this is below the modulus just if the sum is below twice the modulus.
    let difference = graph.binary(before, Bin::Sub, sum, modulus);
    let reduced = graph.binary(before, Bin::MinUnsigned, sum, difference);
    // A negative sum must not pass for such a one. So the limit is 0 if the modulus is negative or too large.
    let (cond, [lhs, rhs]) =
        graph.is_within(before, modulus, Range { low: 0, high: LARGEST_MODULUS });
    let limit = graph.select(before, cond, [lhs, rhs, modulus, zero]);
    let capped = graph.binary(before, Bin::MinUnsigned, reduced, limit);
    let slow = graph.new_block();
    graph.branch_likely(
        before,
        (Cond::Ne, [capped, limit]),
        [Edge { to: after, args: [reduced][..].into() }, Edge::bare(slow)],
    );
    let exact = graph.append(slow, op, Type::Int, &args);
    graph.jump(slow, after, &[exact]);
}
