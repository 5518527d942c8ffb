//! Speculation: whether a node may run early, for every pass that moves one above a test or
//! above a call that may not return.
//!
//! A load may only if its element is proved to lie inside its array. Nothing is assumed about what
//! lies beside one, since that differs between an object, assembly and memory, and from one stack
//! to the next.

use super::alias::{Address, region_len};
use super::conditions::range_of;
use crate::opt::Context;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Range, Region, Type, Value};

/// How far up the dominator tree an earlier access is looked for.
const EVIDENCE_BLOCKS: usize = 3;
const EVIDENCE_NODES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Speculation {
    /// It cannot fault.
    Safe,
    /// An access that cannot fault once its index is brought into range, which leaves a valid
    /// index as it is.
    IfClamped,
    Never,
}

/// A place in the graph: the end of a block, or the point before one of its nodes.
#[derive(Clone, Copy)]
pub struct Point {
    pub block: Block,
    /// How many of the block's nodes have run.
    pub after: usize,
}

impl Point {
    pub fn end_of(graph: &Graph, block: Block) -> Point {
        Point { block, after: graph[block].nodes.len() }
    }

    pub fn before(graph: &Graph, value: Value) -> Point {
        let block = graph[value].block;
        let after = graph[block].nodes.iter().position(|&node| node == value);
        Point { block, after: after.expect("a node is in its block's list") }
    }
}

/// Whether `value` could run at `point`, which dominates it, without a fault. That the operands
/// are at hand there, and that memory holds the same, is for the caller to see to.
pub fn can_speculate(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    value: Value,
    point: Point,
) -> Speculation {
    let node = &graph[value];
    let is_safe = match node.op {
        // No operation on vectors traps.
        op if op.is_pure() && node.ty.lanes().is_some() => true,
        Op::Binary(op) if op.divides() => {
            graph.as_const(node.args[1]).is_some_and(|by| by != 0 && by != -1)
        }
        Op::Store(access) if !context.facts.effects.is_unshared(access.region) => false,
        // A speculated store selects between the new value and the old, and only integers can be selected.
        Op::Store(_) if graph[node.args[1]].ty != Type::Int => false,
        Op::Load(access) | Op::Store(access) if !graph.is_vector(value) => {
            return match access.region {
                _ if is_inside_array(graph, flow, context, value, point) => Speculation::Safe,
                region if region.has_unknown_length() => Speculation::Never,
                _ => Speculation::IfClamped,
            };
        }
        op => op.is_pure(),
    };
    if is_safe { Speculation::Safe } else { Speculation::Never }
}

/// Moves a node to the end of `block`, as [`can_speculate`] has allowed.
pub fn speculate(
    graph: &mut Graph,
    context: &Context,
    value: Value,
    block: Block,
    how: Speculation,
) {
    if how == Speculation::IfClamped {
        clamp_index(graph, context, value, block);
    }
    graph.hoist(value, block);
}

fn clamp_index(graph: &mut Graph, context: &Context, access: Value, block: Block) {
    let len = graph[access].op.region().and_then(|region| region_len(graph, context, region));
    let last = len.expect("only an array of known length is clamped") as i32 - 1;
    graph.site = graph[access].site;
    graph[access].args[0] =
        graph.binary_const(block, Bin::MinUnsigned, graph[access].args[0], last);
}

/// The proof is the index's range, or the accesses that have already run with the same base. Those prove
/// nothing of an array that C may have freed since.
pub fn is_inside_array(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    access: Value,
    point: Point,
) -> bool {
    let Some(wanted) = Address::of(graph, access) else { return false };
    let len = region_len(graph, context, wanted.region);
    let fits = |range: Range| len.is_some_and(|len| range.is_index_below(len));
    let base_range =
        wanted.base.map_or(Range::exactly(0), |base| range_at(graph, flow, base, point));
    let mut range = base_range.shifted(wanted.offset.into()).unwrap_or(Range::FULL);
    if fits(range) {
        return true;
    }
    let is_foreign = matches!(wanted.region, Region::Pointer(pointee) if pointee.may_be_foreign);
    if is_foreign && context.facts.effects.may_call_c(graph.id) {
        return false;
    }
    for earlier in nodes_before(graph, flow, point).filter(|&earlier| !graph.is_vector(earlier)) {
        let Some(seen) = Address::of(graph, earlier) else { continue };
        if !seen.has_base_of(graph, &wanted) {
            continue;
        }
        if seen.is_same_as(graph, &wanted) {
            return true;
        }
        if let Some(seen_len) = region_len(graph, context, seen.region) {
            let distance = i64::from(wanted.offset) - i64::from(seen.offset);
            let implied = Range { low: 0, high: seen_len as i32 - 1 }.shifted(distance);
            range = range.intersect(implied.unwrap_or(Range::FULL));
        }
    }
    fits(range)
}

/// A node's own range holds only where it runs now. For one that has not run yet at `point`, the
/// range is worked out again from its operands.
fn range_at(graph: &Graph, flow: &Flow, value: Value, point: Point) -> Range {
    let has_run = |value: Value| {
        let block = graph[value].block;
        match block == point.block {
            true => !graph[block].nodes[point.after..].contains(&value),
            false => flow.is_reachable(block) && flow.dominates(block, point.block),
        }
    };
    let known = |value| if has_run(value) { range_of(graph, value) } else { Range::FULL };
    match (graph[value].op, &graph[value].args[..]) {
        (Op::Binary(op), &[lhs, rhs]) if !has_run(value) => Range::of(op, known(lhs), known(rhs)),
        _ => known(value),
    }
}

/// The nodes that are sure to have run on the way to `point`, the latest first.
fn nodes_before(graph: &Graph, flow: &Flow, point: Point) -> impl Iterator<Item = Value> {
    let above = |point: &Point| {
        let idom = flow.idom(point.block);
        (idom != point.block).then(|| Point::end_of(graph, idom))
    };
    let points = std::iter::successors(Some(point), above).take(EVIDENCE_BLOCKS);
    let nodes = points.flat_map(|point| graph[point.block].nodes[..point.after].iter().rev());
    nodes.copied().take(EVIDENCE_NODES)
}
