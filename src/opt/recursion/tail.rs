//! Turns a function's last call to itself into a jump, even if its result is still added to or
//! multiplied.
//!
//! ```text
//! b0(%n): ...                       b0(%0): jump b1(%0, 1)
//!     %1 = call f(%n - 1)     =>    b1(%n, %factor): ...
//!     return %n * %1                    jump b1(%n - 1, %factor * %n)
//! ```
//!
//! The loop carries `sum` and `factor`, and every return gives `sum + factor * value`. Wrapping
//! arithmetic lets these be regrouped freely.

use rustc_hash::FxHashMap;

use crate::opt::Context;
use crate::opt::analysis::speculation::{Early, Point, may_run_early};
use crate::opt::ssa::{Affine, Bin, Block, ENTRY, Exit, Flow, Graph, Op, Type, Value, Values};

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // With checks, endless recursion must still run out of stack.
    if context.settings.checks {
        return false;
    }
    let calls: Vec<_> =
        flow.order.iter().map(|&block| tail_call(graph, flow, context, block)).collect();
    if calls.iter().all(Option::is_none) {
        return false;
    }
    let header = graph.new_block();
    graph.move_tail(ENTRY, 0, header);
    for param in std::mem::take(&mut graph[ENTRY].params) {
        graph[param].block = header;
        graph[header].params.push(param);
    }
    let mut args = graph.copy_params(ENTRY, header);
    args.extend([graph.constant(0), graph.constant(1)]);
    graph.jump(ENTRY, header, &args);
    let (sum, factor) = (graph.add_param(header, Type::Int), graph.add_param(header, Type::Int));

    for (&block, call) in [header].iter().chain(&flow.order[1..]).zip(calls) {
        let Exit::Return(result) = graph[block].exit else { continue };
        graph.site = graph[block].site;
        let so_far = Affine { offset: sum, slope: Some(factor) };
        let Some(at) = call else {
            graph[block].exit = Exit::Return(so_far.at(graph, block, result));
            continue;
        };
        let mut args = graph[graph[block].nodes[at]].args.clone();
        let Affine { offset, slope } = take_call(graph, block, at, result);
        let slope = slope.unwrap_or(graph.constant(0));
        args.extend([
            so_far.at(graph, block, offset),
            graph.binary(block, Bin::Mul, factor, slope),
        ]);
        graph.jump(block, header, &args);
    }
    true
}

/// The position of a call to the function itself, after which `block` only works out its result.
fn tail_call(graph: &Graph, flow: &Flow, context: &Context, block: Block) -> Option<usize> {
    let (Exit::Return(_), nodes) = (graph[block].exit, &graph[block].nodes) else { return None };
    let at = nodes.iter().rposition(|&value| graph[value].op.has_effect())?;
    let call = &graph[nodes[at]];
    let may_pass_frame =
        !graph.arrays.is_empty() && call.args.iter().any(|&arg| graph[arg].ty == Type::Pointer);
    if call.op != Op::Call(graph.id) || may_pass_frame {
        return None;
    }
    let writes = context.summaries.functions[graph.id].effects.writes;
    // What does not depend on the call will run before it, though the call may never return.
    let may_go_first = |value: Value| {
        context.summaries.effects_of(graph[value].op).reads & writes == 0
            && may_run_early(graph, flow, context, value, Point { block, after: at }) == Early::Safe
    };
    let mut dependent = Values::from_slice(&[nodes[at]]);
    for &value in &nodes[at + 1..] {
        let op = graph[value].op;
        match (op, graph[value].args.iter().filter(|arg| dependent.contains(arg)).count()) {
            (_, 0) if may_go_first(value) => {}
            (Op::Binary(Bin::Add | Bin::Sub), 1..) | (Op::Binary(Bin::Mul), 1) => {
                dependent.push(value)
            }
            _ => return None,
        }
    }
    Some(at)
}

/// Removes the call at `at` and all that depends on it, and says what `result` would have been.
fn take_call(graph: &mut Graph, block: Block, at: usize, result: Value) -> Affine {
    let rest: Values = graph[block].nodes.drain(at..).collect();
    let mut forms = FxHashMap::from_iter([(rest[0], Affine::unknown(graph))]);
    let form =
        |forms: &FxHashMap<_, _>, value| forms.get(&value).copied().unwrap_or(Affine::known(value));
    for &value in &rest[1..] {
        let node = &graph[value];
        match node.op {
            Op::Binary(op) if node.args.iter().any(|arg| forms.contains_key(arg)) => {
                let (lhs, rhs) = (form(&forms, node.args[0]), form(&forms, node.args[1]));
                forms.insert(value, lhs.combine(graph, block, op, rhs));
            }
            _ => graph.hoist(value, block),
        }
    }
    form(&forms, result)
}
