//! Linear recursion elimination: a function that calls itself once, and has work left afterwards, becomes
//! two loops (Liu and Stoller). The first goes down to the base case. The second comes back up, and does
//! that work for each level.
//!
//! ```text
//! f(n): if (n == 0) return 0;            for (depth = 0; n != 0; depth++) n--;
//!       r = f(n - 1);              =>    for (r = 0; depth != 0; depth--) {
//!       a[n] = a[n] + r;                     n++; a[n] = a[n] + r; r = a[n] / 10; }
//!       return a[n] / 10;                return r;
//! ```
//!
//! No stack is kept. So the work may use only what can be computed again from the parameters to which
//! each call adds a constant.

use rustc_hash::FxHashSet;

use super::tail::{counting_latch, make_header};
use super::unfold::own_calls;
use crate::ir::Cond;
use crate::opt::ssa::{
    Bin, Block, Copier, ENTRY, Edge, Exit, Flow, Graph, Op, Type, Value, Values,
};
use crate::opt::{Context, Pass};

/// The most values that are computed again on the way up.
const MOST_RECOMPUTED: usize = 12;

pub const PASS: Pass = Pass {
    name: "linear recursion",
    purpose: "Turns a function that calls itself once into a loop down to the base case and a loop back up.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let Some(recursion) = Recursion::find(graph, flow, context) else { return false };
    recursion.make_loops(graph, flow, context);
    true
}

struct Recursion {
    call: Value,
    /// What the call adds to each parameter, if that is a constant.
    steps: Vec<Option<i32>>,
    /// The nodes from before the call that the work after it needs, each after its operands.
    recomputed: Values,
}

impl Recursion {
    fn find(graph: &Graph, flow: &Flow, context: &Context) -> Option<Recursion> {
        let [call] = own_calls(graph, flow)[..] else { return None };
        let block = graph[call].block;
        // The levels will share one frame. And the work must not lead to code that a base case shares.
        let later = &flow.dominated(block)[1..];
        let mut targets = flow.dominated(block).iter().flat_map(|&from| &graph[from].edges);
        if graph.has_data_in_frame()
            || block == ENTRY
            || !targets.all(|edge| edge.to != block && flow.dominates(block, edge.to))
        {
            return None;
        }
        let pairs = graph[ENTRY].params.iter().zip(&graph[call].args);
        let steps = pairs.map(|(&param, &arg)| graph.step_from(param, arg)).collect();
        let mut this = Recursion { call, steps, recomputed: Values::new() };

        let rest = graph[block].nodes.rsplit(|&node| node == call).next()?;
        // Wait for a function that takes the result to be inlined. Tail recursion elimination may then
        // make do with one loop.
        let passes_result_on = |&node: &Value| {
            matches!(graph[node].op, Op::Call(callee) if graph[node].args.contains(&call)
                && !context.facts.calls.is_recursive_call(graph.id, callee))
        };
        if rest.iter().any(passes_result_on) {
            return None;
        }
        let mut used: Vec<Value> =
            rest.iter().flat_map(|&node| &graph[node].args).copied().collect();
        graph[block].each_exit_operand(|operand| used.push(operand));
        later.iter().for_each(|&block| graph.each_operand(block, |operand| used.push(operand)));
        let rest = FxHashSet::from_iter(rest);
        let is_later = |value: Value| match graph[value].block {
            own if own == block => value == call || rest.contains(&value),
            own => flow.dominates(block, own),
        };
        used.retain(|&value| !is_later(value));
        used.into_iter()
            .all(|value| this.can_recompute(graph, value, MOST_RECOMPUTED))
            .then_some(this)
    }

    fn can_recompute(&mut self, graph: &Graph, value: Value, depth: usize) -> bool {
        match graph[value].op {
            Op::Const(_) => true,
            Op::Param => {
                graph[ENTRY].param_position(value).is_some_and(|at| self.steps[at].is_some())
            }
            _ if self.recomputed.contains(&value) => true,
            Op::Binary(_) | Op::Select(_)
                if depth > 0 && self.recomputed.len() < MOST_RECOMPUTED =>
            {
                let can =
                    graph[value].args.iter().all(|&arg| self.can_recompute(graph, arg, depth - 1));
                self.recomputed.push(value);
                can
            }
            _ => false,
        }
    }

    /// ```text
    /// header ── base case ── unwind ── return
    ///   └── call's block       └── step back ── the work
    /// ```
    fn make_loops(&self, graph: &mut Graph, flow: &Flow, context: &Context) {
        let params = graph[ENTRY].params.clone();
        let (before, mut args, after) = graph.split_at_node(self.call);
        let (header, [depth]) = make_header(graph, [0]);
        graph.recursions_made_loops.push(graph.attributes.source);
        graph.site = graph[self.call].site;
        let latch = counting_latch(graph, header, context);
        args.push(depth);
        graph.jump(before, latch, &args);

        // `unwind` takes a level's parameters and depth, and that level's result.
        let [unwind, step_back, end] = std::array::from_fn(|_| graph.new_block());
        let (level, result) =
            (graph.copy_params(unwind, header), graph.add_param(unwind, Type::Int));
        let compared = [level[params.len()], graph.constant(0)];
        graph.branch(unwind, Cond::Ne, compared, [step_back, end].map(Edge::bare));
        graph.set_exit(end, Exit::Return(result), Default::default());

        let steps = level.iter().zip(self.steps.iter().chain([&Some(1)]));
        let one_up = |(&value, step): (&Value, &Option<i32>)| {
            graph.binary_const(step_back, Bin::Sub, value, step.unwrap_or(0))
        };
        let above: Values = steps.map(one_up).collect();
        let mut copier = Copier::binding(&params, &above);
        for &node in &self.recomputed {
            let copy = graph.append_copy(step_back, node, |arg| copier.get(arg));
            copier.bind(node, copy);
        }
        graph.jump(step_back, after, &[result]);

        let deepest = graph[header].params.clone();
        let others = flow.order[1..].iter().filter(|&&block| block != before);
        for &block in others.chain([&after]) {
            let is_work = block == after || flow.dominates(before, block);
            if is_work {
                graph.map_operands(block, |_, operand| copier.get(operand));
            }
            pass_result_to(graph, block, unwind, if is_work { &above } else { &deepest });
        }
    }
}

/// If the block returns, has it jump instead, with the result after these arguments.
fn pass_result_to(graph: &mut Graph, block: Block, to: Block, args: &[Value]) {
    if let Exit::Return(result) = graph[block].exit {
        graph.jump(block, to, &[args, &[result]].concat());
    }
}
