//! Joins what one instruction can compute: sums and small multiples, a quotient and its remainder.
//! Loads, masked operations and the `steps` of counters move down to the instructions that they can join.
//!
//! ```text
//! %2 = %1 * 4
//! %3 = %0 + %2     =>    %4 = %0 + %1 * 4 + 9
//! %4 = %3 + 9
//! ```

use super::merge_masking::Merge;
use super::steps;
use crate::base::table::Table;
use crate::opt::ssa::{Bin, Block, Exit, Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

/// How many nodes an operand is moved past at most.
const REACH: usize = 8;

pub const PASS: Pass =
    Pass { name: "fuse", purpose: "Joins what one x86-64 instruction can compute.", run };

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let (mut uses, mut changed) = (graph.use_counts(&flow.order), false);
    for &block in &flow.order {
        let mut absorbed = false;
        for at in 0..graph[block].nodes.len() {
            let value = graph[block].nodes[at];
            absorbed |= fuse_sum(graph, &mut uses, value).is_some()
                || fuse_quotient(graph, &mut uses, value).is_some();
        }
        if absorbed {
            graph.apply_replacements(&[block]);
        }
        changed |= absorbed | share_divisions(graph, &mut uses, block);
        if flow.loop_of(block).is_some() {
            changed |= sink_operands(graph, &uses, block);
        }
    }
    changed | steps::sink_all(graph, flow, &uses)
}

/// `base + index * scale`, for a node that is just that.
fn scaled_sum(graph: &Graph, value: Value) -> Option<([Value; 2], u8)> {
    let (node, args) = (&graph[value], &graph[value].args);
    match (node.op, args.get(1).and_then(|&rhs| graph.as_const(rhs))) {
        (Op::Binary(Bin::Add), None) => Some(([args[0], args[1]], 1)),
        (Op::Binary(Bin::Mul), Some(factor @ (2 | 3 | 5 | 9))) => {
            Some(([args[0]; 2], factor as u8 - 1))
        }
        (Op::ScaledAdd { scale, offset: 0 }, _) => Some(([args[0], args[1]], scale)),
        _ => None,
    }
}

fn fuse_sum(graph: &mut Graph, uses: &mut Table<Value, u32>, sum: Value) -> Option<()> {
    let (lhs, rhs) = graph.as_binary(sum, Bin::Add).filter(|_| graph[sum].ty == Type::Int)?;
    let is_private = |inner: Value| uses[inner] == 1 && graph[inner].block == graph[sum].block;
    let multiple = |(other, inner)| match graph.as_binary_const(inner, Bin::Mul)? {
        (index, scale @ (2 | 4 | 8)) if is_private(inner) => {
            Some((inner, [other, index], scale as u8, 0))
        }
        _ => None,
    };
    let (inner, args, scale, offset) = match graph.as_const(rhs) {
        Some(offset) => scaled_sum(graph, lhs)
            .filter(|_| is_private(lhs))
            .map(|(args, scale)| (lhs, args, scale, offset)),
        None => [(lhs, rhs), (rhs, lhs)].into_iter().find_map(multiple),
    }?;
    // `x * 3` names `x` once, and `x + x * 2` twice.
    graph[inner].args.iter().chain(&graph[sum].args).for_each(|&old| uses[old] -= 1);
    args.iter().for_each(|&new| uses[new] += 1);
    graph[sum].op = Op::ScaledAdd { scale, offset };
    graph[sum].args.copy_from_slice(&args);
    graph.replace(inner, sum);
    Some(())
}

/// Joins the parts of a signed division by a constant, which then need no register of their own.
fn fuse_quotient(graph: &mut Graph, uses: &mut Table<Value, u32>, quotient: Value) -> Option<()> {
    let (floor, sign) =
        graph.as_binary(quotient, Bin::Sub).filter(|_| graph[quotient].ty == Type::Int)?;
    let Op::Binary(op @ Bin::MulHighSigned(shift)) = graph[floor].op else { return None };
    let (dividend, reciprocal) = graph.as_binary_const(floor, op)?;
    let is_here = |part: Value| graph[part].block == graph[quotient].block;
    let fits = graph.as_binary_const(sign, Bin::Sar) == Some((dividend, 31));
    if !fits || uses[floor] > 1 || !is_here(floor) || !is_here(sign) {
        return None;
    }
    (graph[quotient].op, graph[quotient].args) =
        (Op::Quotient { reciprocal, shift }, [dividend][..].into());
    graph.replace(floor, quotient);
    uses[sign] -= 1;
    if uses[sign] == 0 {
        uses[dividend] -= 1;
        graph.replace(sign, quotient);
    }
    Some(())
}

/// Where a quotient follows a remainder of the same operands, or the reverse, divides once.
fn share_divisions(graph: &mut Graph, uses: &mut Table<Value, u32>, block: Block) -> bool {
    let (mut unshared, mut changed): (Option<usize>, _) = (None, false);
    for at in 0..graph[block].nodes.len() {
        let second = graph[block].nodes[at];
        let Op::Binary(op) = graph[second].op else { continue };
        let Some(other) = op.other_result().filter(|_| graph[second].ty == Type::Int) else {
            continue;
        };
        let Some(from) = unshared.replace(at) else { continue };
        let first = graph[block].nodes[from];
        if graph[first].args == graph[second].args && graph[first].op == Op::Binary(other) {
            let (quotient, remainder) =
                if op.is_remainder() { (first, second) } else { (second, first) };
            graph[block].nodes[from + 1..=at].rotate_right(1);
            graph[block].nodes[from..from + 2].copy_from_slice(&[quotient, remainder]);
            graph[remainder].args.iter().for_each(|&old| uses[old] -= 1);
            uses[quotient] += 1;
            (graph[remainder].op, graph[remainder].args) = (Op::Remainder, [quotient][..].into());
            (unshared, changed) = (None, true);
        }
    }
    changed
}

/// Puts a node that is used once just before its user, if one instruction can then do both.
fn sink_operands(graph: &mut Graph, uses: &Table<Value, u32>, block: Block) -> bool {
    let (mut nodes, mut changed) = (std::mem::take(&mut graph[block].nodes), false);
    for at in 1..=nodes.len() {
        let user = nodes.get(at).copied();
        let merged = user.and_then(|user| Merge::of(graph, user)).map(|merge| merge.absorbed);
        let operands = memory_operands(graph, block, user);
        let is_wanted = |value: Value| {
            let is_load = matches!(graph[value].op, Op::Load(_)) && graph[value].ty == Type::Int;
            uses[value] == 1 && (is_load && operands.contains(&value) || merged == Some(value))
        };
        if operands.is_empty() && merged.is_none() {
            continue;
        }
        let mut passable =
            (0..at).rev().take(REACH).take_while(|&from| !graph[nodes[from]].op.has_effect());
        if let Some(from) = passable.find(|&from| is_wanted(nodes[from])) {
            nodes[from..at].rotate_left(1);
            changed |= from + 1 < at;
        }
    }
    graph[block].nodes = nodes;
    changed
}

/// The operands that a node can read from memory itself. Without a node, those of the block's branch.
pub fn memory_operands(graph: &Graph, block: Block, user: Option<Value>) -> &[Value] {
    match user.map(|user| (graph[user].op, &graph[user].args)) {
        Some((Op::Binary(Bin::Add | Bin::Sub | Bin::Mul | Bin::And) | Op::Select(_), args)) => {
            &args[..2]
        }
        Some((Op::Splat, args)) => args,
        None if matches!(graph[block].exit, Exit::Branch(..)) => graph[block].exit.args(),
        _ => &[],
    }
}
