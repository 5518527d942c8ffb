//! Gathers the selections that depend on one comparison, so that it is made once and its operands
//! need not outlive it. In a small loop, a constant that may be selected waits in a register.
//!
//! ```text
//! %2 = min %0, %1                    %2 = %0 < %1 ? %0 : %1
//! @a[0] = %2                  =>     %3 = again ? %1 : %0
//! %3 = %0 < %1 ? %1 : %0             @a[0] = %2
//! ```

use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

/// How many nodes a selection is moved past at most.
const REACH: usize = 8;
/// The most nodes and blocks in a loop that is taken to have registers to spare.
const SMALL_LOOP: usize = 32;

pub const PASS: Pass = Pass {
    name: "gather selections",
    purpose: "Makes one comparison serve all the conditional moves that depend on it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for &block in &flow.order {
        for at in 0..graph[block].nodes.len() {
            if let Some(compared) = compared_by(graph, graph[block].nodes[at]) {
                changed |= gather(graph, block, at, compared);
            }
            changed |= hold_constant(graph, flow, graph[block].nodes[at]).is_some();
        }
    }
    changed
}

fn compared_by(graph: &Graph, value: Value) -> Option<[Value; 2]> {
    let node = &graph[value];
    let selects = matches!(node.op, Op::Select(_) | Op::Binary(Bin::Min | Bin::Max));
    (selects && node.ty == Type::Int).then(|| [node.args[0], node.args[1]])
}

/// What a node gives if the comparison holds and if it does not, where that decides it.
fn arms(graph: &Graph, value: Value, cond: Cond, [lhs, rhs]: [Value; 2]) -> Option<[Value; 2]> {
    let (operands, node) = (compared_by(graph, value)?, &graph[value]);
    let cond = if operands == [lhs, rhs] {
        cond
    } else {
        (operands == [rhs, lhs]).then(|| cond.swapped())?
    };
    match node.op {
        Op::Select(same) if same == cond => Some([node.args[2], node.args[3]]),
        Op::Select(other) if other == cond.negated() => Some([node.args[3], node.args[2]]),
        Op::Binary(op) => {
            Some(if Bin::extreme(cond)? == op { operands } else { [operands[1], operands[0]] })
        }
        _ => None,
    }
}

/// Moves the selections that can share the comparison of the one at `first` up behind it.
fn gather(graph: &mut Graph, block: Block, first: usize, compared: [Value; 2]) -> bool {
    let end = graph[block].nodes.len().min(first + 1 + REACH);
    // A minimum or maximum works with any of <, <=, > and >=, so take the condition from a `Select`.
    let cond_of = |&value: &Value| match graph[value].op {
        Op::Select(cond) if graph[value].args[..2] == compared => Some(cond),
        Op::Select(cond) if graph[value].args[..2] == [compared[1], compared[0]] => {
            Some(cond.swapped())
        }
        _ => None,
    };
    let cond = graph[block].nodes[first..end].iter().find_map(cond_of).unwrap_or(Cond::Lt);
    let leader = graph[block].nodes[first];
    let Some(leading_arms) = arms(graph, leader, cond, compared) else { return false };
    let mut next = first + 1;
    for at in first + 1..end {
        let (value, passed) = (graph[block].nodes[at], &graph[block].nodes[next..at]);
        if let Some(arms) = arms(graph, value, cond, compared)
            && !arms.iter().any(|arm| passed.contains(arm))
        {
            (graph[value].op, graph[value].args) = (Op::SelectAgain, arms[..].into());
            graph[block].nodes[next..=at].rotate_right(1);
            next += 1;
        }
    }
    if next > first + 1 {
        graph[leader].op = Op::Select(cond);
        graph[leader].args = compared.into_iter().chain(leading_arms).collect();
    }
    next > first + 1
}

/// A conditional move takes no constant, and a variable's register is better left as it is.
fn hold_constant(graph: &mut Graph, flow: &Flow, value: Value) -> Option<()> {
    let node = &graph[value];
    let (Op::Select(_) | Op::SelectAgain, &[.., yes, no]) = (node.op, &node.args[..]) else {
        return None;
    };
    let at = match (graph.as_const(yes), graph.as_const(no)) {
        (Some(0), Some(1)) | (Some(1), Some(0)) | (None, None) => return None,
        (Some(_), _) => node.args.len() - 2,
        (None, _) => node.args.len() - 1,
    };
    let loop_ = flow.loop_of(node.block).filter(|loop_| loop_.is_innermost())?;
    let (blocks, preheader) = (flow.blocks(loop_), flow.preheader(graph, loop_)?.from);
    if blocks.len() > SMALL_LOOP || graph.size(blocks) > SMALL_LOOP || graph.has_call(blocks) {
        return None;
    }
    let constant = node.args[at];
    let holds = |&held: &Value| graph[held].op == Op::Copy && graph[held].args[0] == constant;
    let held = graph[preheader].nodes.iter().copied().rev().take(REACH).find(holds);
    graph.site = graph[preheader].site;
    graph[value].args[at] =
        held.unwrap_or_else(|| graph.append(preheader, Op::Copy, Type::Int, &[constant]));
    Some(())
}
