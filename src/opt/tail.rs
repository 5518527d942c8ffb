//! Turns a function's last call to itself into a jump.
//!
//! The call's result may still be added to or multiplied before it is returned. The loop then
//! carries `sum` and `factor`, and every return gives `sum + factor * value`. Wrapping
//! arithmetic lets these be regrouped freely.

use rustc_hash::FxHashMap;

use super::Context;
use super::ssa::{Bin, Block, ENTRY, Exit, Flow, Graph, Op, Type, Value, Values};

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // With checks, endless recursion must still run out of stack.
    if context.settings.checks
        || !flow.order.iter().any(|&block| tail_call(graph, context, block).is_some())
    {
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

    for &block in [header].iter().chain(&flow.order[1..]) {
        let Exit::Return(result) = graph[block].exit else { continue };
        graph.site = graph[block].site;
        let accumulate = |graph: &mut Graph, value| {
            let scaled = graph.binary(block, Bin::Mul, factor, value);
            graph.binary(block, Bin::Add, sum, scaled)
        };
        let Some(at) = tail_call(graph, context, block) else {
            graph[block].exit = Exit::Return(accumulate(graph, result));
            continue;
        };
        let mut args = graph[graph[block].nodes[at]].args.clone();
        let Affine { offset, slope } = take_call(graph, block, at, result);
        args.extend([accumulate(graph, offset), graph.binary(block, Bin::Mul, factor, slope)]);
        graph.jump(block, header, &args);
    }
    true
}

/// The position of a call to the function itself, after which `block` only works out its result.
fn tail_call(graph: &Graph, context: &Context, block: Block) -> Option<usize> {
    let (Exit::Return(_), nodes) = (graph[block].exit, &graph[block].nodes) else { return None };
    let at = nodes.iter().rposition(|&value| graph[value].op.has_effect())?;
    let call = &graph[nodes[at]];
    let may_pass_frame =
        !graph.arrays.is_empty() && call.args.iter().any(|&arg| graph[arg].ty == Type::Pointer);
    if call.op != Op::Call(graph.id) || may_pass_frame {
        return None;
    }
    let writes = context.summaries.functions[graph.id].effects.writes;
    let mut dependent = Values::from_slice(&[nodes[at]]);
    for &value in &nodes[at + 1..] {
        let op = graph[value].op;
        match (op, graph[value].args.iter().filter(|arg| dependent.contains(arg)).count()) {
            (Op::Load(_), 0) if context.summaries.effects_of(op).reads & writes == 0 => {}
            (_, 0) if graph.is_speculable(value) => {}
            (Op::Binary(Bin::Add | Bin::Sub), 1..) | (Op::Binary(Bin::Mul), 1) => {
                dependent.push(value)
            }
            _ => return None,
        }
    }
    Some(at)
}

/// `offset + slope * the call's result`
#[derive(Clone, Copy)]
struct Affine {
    offset: Value,
    slope: Value,
}

/// Removes the call at `at` and all that depends on it, and says what `result` would have been.
fn take_call(graph: &mut Graph, block: Block, at: usize, result: Value) -> Affine {
    let (zero, one) = (graph.constant(0), graph.constant(1));
    let rest: Values = graph[block].nodes.drain(at..).collect();
    let mut forms = FxHashMap::from_iter([(rest[0], Affine { offset: zero, slope: one })]);
    let form = |forms: &FxHashMap<_, _>, value| {
        forms.get(&value).copied().unwrap_or(Affine { offset: value, slope: zero })
    };
    for &value in &rest[1..] {
        let node = &graph[value];
        let (Op::Binary(op), true) = (node.op, node.args.iter().any(|arg| forms.contains_key(arg)))
        else {
            graph[block].nodes.push(value);
            continue;
        };
        let (lhs, rhs) = (form(&forms, node.args[0]), form(&forms, node.args[1]));
        let slope = match op {
            Bin::Mul if forms.contains_key(&node.args[0]) => {
                graph.binary(block, op, lhs.slope, rhs.offset)
            }
            Bin::Mul => graph.binary(block, op, lhs.offset, rhs.slope),
            _ => graph.binary(block, op, lhs.slope, rhs.slope),
        };
        forms.insert(
            value,
            Affine { offset: graph.binary(block, op, lhs.offset, rhs.offset), slope },
        );
    }
    form(&forms, result)
}
