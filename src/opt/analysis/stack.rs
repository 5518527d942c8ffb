//! The stack budget of a recursion.
//!
//! A recursion that fits the stack at `-O0` should fit it when optimised. A level of it holds only
//! what is live across a recursive call, since the back end releases the rest of the frame for the
//! length of the call. The source's own variables need no more room than at `-O0`. So each function
//! starts with a budget of further values, and a pass that keeps one more value live across a
//! recursive call must pay for it.

use crate::ir::Function;
use crate::opt::Context;
use crate::opt::ssa::{Block, Graph, Op};

/// What any function may keep. The registers that a function saves have room for these.
const SMALLEST_BUDGET: u32 = 4;

/// An inlined level needs no return address or saved registers, which leaves room for so many more.
pub const SAVED_BY_INLINING: u32 = 8;

/// A frame may be a quarter larger than at `-O0`.
pub fn budget_of(function: &Function) -> u32 {
    SMALLEST_BUDGET + function.vars.len() as u32 / 4
}

pub fn is_recursive_call(graph: &Graph, context: &Context, op: Op) -> bool {
    matches!(op, Op::Call(callee) if context.facts.calls.is_recursive_call(graph.id, callee))
}

pub fn has_recursive_call(graph: &Graph, context: &Context, blocks: &[Block]) -> bool {
    context.facts.calls.functions[graph.id].is_recursive
        && graph.nodes_in(blocks).any(|value| is_recursive_call(graph, context, graph[value].op))
}

/// Pays for one more value, if the budget allows it.
pub fn spend(graph: &mut Graph) -> bool {
    let budget = &mut graph.attributes.stack_budget;
    budget.checked_sub(1).map(|rest| *budget = rest).is_some()
}
