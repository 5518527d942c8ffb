//! The stack budget of a recursion.
//!
//! A recursion that fits the stack at `-O0` should fit it when optimised. A level of it holds only
//! what is live across a recursive call, since the back end releases the rest of the frame for the
//! length of the call. The source's own variables need no more room than at `-O0`. So each function
//! starts with a budget of further values, and a pass that keeps one more value live across a
//! recursive call must pay for it.

use rustc_hash::FxHashSet;

use crate::base::table::Table;
use crate::ir::{FuncId, Function};
use crate::opt::ssa::{Block, Flow, Graph, Op, Value};
use crate::opt::{Context, ProgramFacts};

/// What any function may keep. The registers that a function saves have room for these.
const SMALLEST_BUDGET: u32 = 4;

/// An inlined level needs no return address or saved registers, which leaves room for so many more.
pub const SAVED_BY_INLINING: u32 = 8;

/// A frame may be a quarter larger than at `-O0`.
pub fn budget_of(function: &Function) -> u32 {
    SMALLEST_BUDGET + function.vars.len() as u32 / 4
}

/// Whether a function may have many frames at once. C that it calls may call it back.
pub fn may_recurse(facts: &ProgramFacts, id: FuncId) -> bool {
    facts.calls.functions[id].is_recursive || facts.effects.may_call_c(id)
}

/// Whether an operation is a call that may lead back to the function that makes it.
pub fn is_recursive_call(graph: &Graph, context: &Context, op: Op) -> bool {
    let ProgramFacts { calls, effects, .. } = context.facts;
    matches!(op, Op::Call(callee) if calls.is_recursive_call(graph.id, callee) || effects.may_call_c(callee))
}

pub fn has_recursive_call(graph: &Graph, context: &Context, blocks: &[Block]) -> bool {
    may_recurse(context.facts, graph.id)
        && graph.nodes_in(blocks).any(|value| is_recursive_call(graph, context, graph[value].op))
}

/// About how many values a graph keeps across its recursive calls: those that are defined before one and used
/// after it, in the order of the blocks, or used anywhere in a loop round it.
pub fn kept_across_recursion(graph: &Graph, context: &Context) -> u32 {
    let (mut flow, mut kept) = (Flow::default(), FxHashSet::default());
    flow.compute(graph);
    let (mut calls_before, mut calls) = (Table::filled(graph.nodes.len(), None), 0);
    for block in flow.order.iter().map(|&block| &graph[block]) {
        let mut note_use = |calls_before: &Table<Value, Option<u32>>, calls, operand: Value| {
            kept.extend(calls_before[operand].filter(|&before| before < calls).map(|_| operand))
        };
        for &value in block.params.iter().chain(&block.nodes) {
            graph[value].args.iter().for_each(|&arg| note_use(&calls_before, calls, arg));
            calls += u32::from(is_recursive_call(graph, context, graph[value].op));
            calls_before[value] = Some(calls);
        }
        block.each_exit_operand(|operand| note_use(&calls_before, calls, operand));
    }
    for loop_ in flow.loops.iter().filter(|it| has_recursive_call(graph, context, flow.blocks(it)))
    {
        for &block in flow.blocks(loop_) {
            graph.each_operand(block, |operand| {
                let is_kept =
                    flow.is_invariant(graph, loop_, operand) && graph.as_const(operand).is_none();
                kept.extend(is_kept.then_some(operand))
            });
        }
    }
    kept.len() as u32
}

/// Pays for one more value, if the budget allows it.
pub fn spend(graph: &mut Graph) -> bool {
    let budget = &mut graph.attributes.stack_budget;
    budget.checked_sub(1).map(|rest| *budget = rest).is_some()
}
