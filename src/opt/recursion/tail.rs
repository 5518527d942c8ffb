//! Tail recursion elimination: turns a function's last call to itself into a jump, even if its result is
//! still added to or multiplied.
//!
//! ```text
//! b0(%n): ...                       b0(%0): jump b1(%0, 1)
//!     %1 = call f(%n - 1)     =>    b1(%n, %factor): ...
//!     return %n * %1                    jump b1(%n - 1, %factor * %n)
//! ```
//!
//! The loop carries `sum` and `factor`, and every return gives `sum + factor * value`. Wrapping
//! arithmetic lets these be regrouped freely. For a function that returns the minimum or maximum of its
//! call and another value, the loop carries that extreme instead.
//!
//! With checks, the loop also counts its calls, so that an endless recursion still ends in a stack
//! overflow.

use rustc_hash::FxHashMap;

use crate::opt::analysis::points_to::may_use_frame;
use crate::opt::analysis::speculation::{Point, Speculation, can_speculate};
use crate::opt::ssa::{
    Affine, Bin, Block, ENTRY, Exit, Flow, Graph, Op, Range, Type, Value, Values,
};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "tail recursion",
    purpose: "Turns a function's last call to itself into a loop.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut calls: Vec<_> =
        flow.order.iter().map(|&block| tail_call(graph, flow, context, block)).collect();
    if calls.iter().all(Option::is_none) {
        return false;
    }
    // The loop can collect in only one way. Calls that need another stay calls.
    let kind = calls.iter().flatten().find_map(|call| call.kind).unwrap_or(Bin::Add);
    for call in &mut calls {
        call.take_if(|call| call.kind.is_some_and(|own| own != kind));
    }
    let neutral = match kind {
        Bin::Min => i32::MAX,
        Bin::Max => i32::MIN,
        _ => 0,
    };
    let (header, [sum, factor, depth]) = make_header(graph, [neutral, 1, 0]);
    graph.recursions_made_loops.push(graph.attributes.source);
    let mut latch = None;
    for (&block, call) in [header].iter().chain(&flow.order[1..]).zip(calls) {
        let Exit::Return(result) = graph[block].exit else { continue };
        graph.site = graph[block].site;
        let with_so_far = |graph: &mut Graph, value: Value| {
            let scaled = graph.binary(block, Bin::Mul, value, factor);
            graph.binary(block, kind, scaled, sum)
        };
        let Some(TailCall { at, .. }) = call else {
            graph[block].exit = Exit::Return(with_so_far(graph, result));
            continue;
        };
        let call = graph[block].nodes[at];
        let mut args = graph[call].args.clone();
        // The depth checks after the call use its result, which will not exist. They can go, since a
        // finite recursion need not overflow.
        let rest: Values = graph[block].nodes.drain(at..).collect();
        let kept: Values =
            rest.into_iter().filter(|&value| graph[value].op != Op::CheckDepth).collect();
        graph[block].nodes.extend(kept);
        let pending = match kind {
            Bin::Add => take_call(graph, block, at, result),
            _ => take_call_to_compare(graph, block, at, result, neutral),
        };
        let slope = pending.slope.unwrap_or(graph.constant(0));
        args.extend([
            with_so_far(graph, pending.offset),
            graph.binary(block, Bin::Mul, factor, slope),
        ]);
        graph.site = graph[call].site;
        args.push(depth);
        let latch = *latch.get_or_insert_with(|| counting_latch(graph, header, context));
        graph.jump(block, latch, &args);
    }
    true
}

/// A way back to the header that counts one more call, in the header's last parameter.
pub fn counting_latch(graph: &mut Graph, header: Block, context: &Context) -> Block {
    let latch = graph.new_block();
    let mut args = graph.copy_params(latch, header);
    let depth = args.last_mut().expect("the depth is a parameter");
    *depth = graph.binary_const(latch, Bin::Add, *depth, 1);
    if context.settings.checks {
        graph.append(latch, Op::CheckDepth, Type::Effect, &[*depth]);
    }
    graph.jump(latch, header, &args);
    latch
}

/// Turns the entry's code into a loop header, with one more parameter for each initial value in `starts`.
pub fn make_header<const N: usize>(graph: &mut Graph, starts: [i32; N]) -> (Block, [Value; N]) {
    let header = graph.new_block();
    graph.move_tail(ENTRY, 0, header);
    for param in std::mem::take(&mut graph[ENTRY].params) {
        (graph[param].block, graph[param].range) = (header, Range::FULL);
        graph[header].params.push(param);
    }
    let mut args = graph.copy_params(ENTRY, header);
    args.extend(starts.map(|start| graph.constant(start)));
    graph.jump(ENTRY, header, &args);
    (header, starts.map(|_| graph.add_param(header, Type::Int)))
}

/// A call to the function itself, after which its block only works out the result.
#[derive(Clone, Copy)]
struct TailCall {
    at: usize,
    /// `Add` for any arithmetic on what the call returns, `Min` or `Max`; `None` for nothing.
    kind: Option<Bin>,
}

fn tail_call(graph: &Graph, flow: &Flow, context: &Context, block: Block) -> Option<TailCall> {
    let (Exit::Return(result), nodes) = (graph[block].exit, &graph[block].nodes) else {
        return None;
    };
    let is_depth_check = |value: Value| graph[value].op == Op::CheckDepth;
    let at =
        nodes.iter().rposition(|&value| graph[value].op.has_effect() && !is_depth_check(value))?;
    let call = &graph[nodes[at]];
    if call.op != Op::Call(graph.id) || may_use_frame(graph, flow, context, nodes[at]) {
        return None;
    }
    let mut kind = (result != nodes[at]).then_some(Bin::Add);
    let mut dependent = Values::from_slice(&[nodes[at]]);
    for &value in &nodes[at + 1..] {
        let op = graph[value].op;
        match (op, graph[value].args.iter().filter(|arg| dependent.contains(arg)).count()) {
            (Op::CheckDepth, 1) => {}
            (_, 0) if may_go_first(graph, flow, context, value, Point { block, after: at }) => {}
            (Op::Binary(Bin::Add | Bin::Sub), 1..) | (Op::Binary(Bin::Mul), 1) => {
                dependent.push(value)
            }
            (Op::Select(_), _)
                if !graph[value].args[..2].iter().any(|arg| dependent.contains(arg)) =>
            {
                dependent.push(value)
            }
            (Op::Binary(op @ (Bin::Min | Bin::Max)), 1)
                if value == result && dependent.len() == 1 =>
            {
                kind = Some(op)
            }
            _ => return None,
        }
    }
    Some(TailCall { at, kind })
}

/// Whether a node can run before the function's call to itself at `point`, which may never return.
fn may_go_first(graph: &Graph, flow: &Flow, context: &Context, value: Value, point: Point) -> bool {
    let writes = context.facts.effects.functions[graph.id].writes;
    context.facts.effects.of(graph[value].op).reads & writes == 0
        && can_speculate(graph, flow, context, value, point) == Speculation::Safe
}

/// Removes the call at `at` and the minimum or maximum `result`. Returns the other operand of `result`.
fn take_call_to_compare(
    graph: &mut Graph,
    block: Block,
    at: usize,
    result: Value,
    neutral: i32,
) -> Affine {
    let rest: Values = graph[block].nodes.drain(at..).collect();
    let mut dependent = Values::from_slice(&rest[..1]);
    for &value in &rest[1..] {
        match graph[value].args.iter().any(|arg| dependent.contains(arg)) {
            true => dependent.push(value),
            false => graph.hoist(value, block),
        }
    }
    let other = graph[result].args.iter().copied().find(|&arg| result != rest[0] && arg != rest[0]);
    Affine { offset: other.unwrap_or(graph.constant(neutral)), ..Affine::unknown(graph) }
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
            Op::Select(cond) if node.args.iter().any(|arg| forms.contains_key(arg)) => {
                let comparison = (cond, [node.args[0], node.args[1]]);
                let arms = [2, 3].map(|arm| form(&forms, node.args[arm]));
                forms.insert(value, Affine::select(graph, block, comparison, arms));
            }
            _ => graph.hoist(value, block),
        }
    }
    form(&forms, result)
}
