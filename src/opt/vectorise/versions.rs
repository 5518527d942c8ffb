//! Loop versioning: puts a loop's vector versions in front of it, and chooses among them at run time.
//!
//! ```text
//! tests ── widest vector? ── 16 lanes ──┐
//!   │           │        └──  8 lanes ──┴── all done? ──────────────┐
//!   └───────────┴───────────────────────────────┴── original loop ──┴── exit
//! ```

use super::cost::Choice;
use super::emit::{self, Entry};
use super::guards::Guards;
use super::plan::Plan;
use super::recurrences::Recurrence;
use crate::base::options::Isa;
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::loops::copy::LoopCopy;
use crate::opt::ssa::{
    Bin, Block, Copier, Edge, EdgeId, Graph, Lanes, Op, Prediction, Role, Type, Value, Values,
};

/// How many iterations of a search run before its vector loop. Most searches that are short at all are
/// over by then.
const SCALAR_START: i32 = 6;

/// `handed_on` are the [`values_after`] the loop.
pub fn add(
    graph: &mut Graph,
    context: &Context,
    plan: &Plan,
    choice: &Choice,
    handed_on: Option<Values>,
) {
    let body = &plan.body;
    graph.site = graph[body.back.from].site;

    let (block, start, skipped) = match choice.starts_scalar {
        true => start_scalar(graph, body),
        false => (body.preheader(), graph[body.entry].args.clone(), 0),
    };
    // An optional loop has no need to go on where its vectors stop.
    let (original, may_finish, handed_on) = match graph[body.header].role {
        Role::Optional { original } => {
            graph[original].role = Role::Remainder;
            (graph[body.latch_exit(graph).expect("it has a counter")].to, true, None)
        }
        _ => (graph.new_entrance(body.header), handed_on.is_some(), handed_on),
    };
    let fallback = graph.new_block();
    graph.jump(fallback, original, &start);
    for header in plan.control.inner.iter().map(|inner| inner.header).chain([body.header]) {
        graph[header].role = Role::Remainder;
    }

    let mut guards = Guards { graph, plan, block, fallback, skipped, width: choice.width() };
    let (wanted, all) = trip_counts(&mut guards, &start, may_finish);
    // A constant count makes better code, and a loop that its bounds cut short is about to fail.
    let count = if guards.graph.as_const(wanted).is_some() && !plan.is_speculative {
        guards.require_room(wanted);
        wanted
    } else {
        guards.limit(wanted)
    };
    let count = guards.graph.binary_const(guards.block, Bin::MinUnsigned, count, i32::MAX);
    let fewest = guards.graph.constant(choice.fewest_trips);
    guards.require((Cond::Ge, [count, fewest]));
    guards.test(count);

    let mut block = guards.block;
    let finished = graph.new_block();
    let done = graph.add_param(finished, Type::Int);
    let results = graph.copy_params(finished, body.header);
    let widest = (context.settings.isa == Isa::Any)
        .then(|| graph.append(block, Op::WidestVector, Type::Int, &[]));
    for &lanes in &choice.lanes {
        let setup = graph.new_block();
        emit::vector_loop(
            graph,
            context,
            plan,
            (lanes, if lanes == Lanes::Sixteen { choice.interleaved } else { 1 }),
            Entry { setup, start: &start, count, finished },
        );
        let needs =
            [(widest, lanes.count()), ((lanes == Lanes::Eight).then_some(count), lanes.count())];
        let otherwise = graph.new_block();
        for (value, least) in needs.into_iter().filter_map(|(value, least)| Some((value?, least))) {
            let (next, least) = (graph.new_block(), graph.constant(least));
            graph.branch(
                block,
                Cond::Ge,
                [value, least],
                [Edge::bare(next), Edge::bare(otherwise)],
            );
            graph[block].prediction = Some(Prediction { first: 0.7, ..Prediction::LIKELY });
            block = next;
        }
        graph.jump(block, setup, &[]);
        block = otherwise;
    }
    graph.jump(block, fallback, &[]);
    rejoin(graph, plan, (finished, done, &results), original, all.zip(handed_on));
}

/// How many iterations the vector loop should do, and how many there are if it may do them all.
fn trip_counts(guards: &mut Guards, start: &[Value], may_finish: bool) -> (Value, Option<Value>) {
    let (graph, at) = (&mut *guards.graph, guards.block);
    let Some(counter) = guards.plan.counter else { return (graph.constant(i32::MAX), None) };
    let first = guards.plan.body.strided_values(graph, at, start);
    let [tested, bound] = [counter.tested, counter.bound].map(|value| first.get(value));
    let repeats = counter.repeats(graph, at, [tested, bound]);
    match counter.is_exact_if(graph, bound).filter(|_| may_finish) {
        Some(is_exact) => {
            let all = graph.binary_const(at, Bin::Add, repeats, 1);
            guards.require(is_exact);
            (all, Some(all))
        }
        None => (repeats, None),
    }
}

/// The values that the code after the counter's exit takes from the loop, if they can all be worked out
/// from what a next iteration would start with. Otherwise the original does the last iteration.
pub fn values_after(graph: &Graph, plan: &Plan) -> Option<Values> {
    let (body, flow) = (&plan.body, plan.body.flow);
    let exit = body.latch_exit(graph).filter(|_| !plan.leaves_last_iteration())?;
    let early_exits = flow.exits(graph, body.loop_).into_iter().filter(|&edge| edge != exit);
    let only_early: Vec<Block> =
        early_exits.map(|edge| graph[edge].to).filter(|&to| flow.preds(to).len() == 1).collect();
    let is_after = |&block: &Block| {
        !flow.contains(body.loop_, block) && !only_early.iter().any(|&to| flow.dominates(to, block))
    };
    let used =
        body.used_in(graph, [exit], flow.dominated(body.header).iter().copied().filter(is_after));
    let is_known = |value: &Value| {
        graph[body.back].args.contains(value) || body.stride(graph, *value).is_some()
    };
    used.iter().all(is_known).then_some(used)
}

/// Ends the block at which the versions meet: it leaves the loop if they have done it all.
fn rejoin(
    graph: &mut Graph,
    plan: &Plan,
    (finished, done, results): (Block, Value, &Values),
    original: Block,
    finish: Option<(Value, Values)>,
) {
    let (body, Some((all, handed_on))) = (&plan.body, finish) else {
        return graph.jump(finished, original, results);
    };
    let leaving = graph.new_block();
    let last_iteration = |(recurrence, &result): (&Recurrence, &Value)| match recurrence {
        Recurrence::Induction(step) => graph.binary_const(leaving, Bin::Sub, result, *step),
        _ => result,
    };
    let last: Values = plan.recurrences.iter().zip(results).map(last_iteration).collect();
    let mut ends: Copier = body.strided_values(graph, leaving, &last);
    for (&next, &result) in graph[body.back]
        .args
        .iter()
        .zip(results)
        .filter(|(next, _)| !body.is_invariant(graph, **next))
    {
        ends.bind(next, result);
    }
    let Edge { to, args } = graph[body.latch_exit(graph).expect("it has a counter")].clone();
    graph.jump(leaving, to, &ends.get_all(&args));
    graph
        .copies
        .definitions
        .extend(handed_on.iter().map(|&value| (value, ends.get(value), leaving)));
    graph.copies.groups.extend(body.blocks().iter().map(|&block| (block, body.header)));
    let rest = Edge { to: original, args: results.clone() };
    graph.branch(finished, Cond::Eq, [done, all], [Edge::bare(leaving), rest]);
}

/// Puts a copy of the loop in front, which stops after a few iterations. Returns the block at which it
/// does, the values that the next iteration starts with, and the number done.
fn start_scalar(graph: &mut Graph, body: &SimpleLoop) -> (Block, Values, i32) {
    let copy = LoopCopy::new(graph, body);
    copy.record_copies(graph);
    let (header, back) =
        (copy.of(body.header), EdgeId { from: copy.of(body.back.from), ..body.back });
    let (latch, onward) = (graph.split_edge(back), graph.new_block());
    let mut again = graph[latch].edges[0].clone();
    let (start, into_vectors) =
        (graph.copy_params(onward, body.header), Edge { to: onward, args: again.args.clone() });

    let (left, first, zero) =
        (graph.add_param(header, Type::Int), graph.constant(SCALAR_START), graph.constant(0));
    graph[body.entry].to = header;
    graph[body.entry].args.push(first);
    let left = graph.binary_const(latch, Bin::Add, left, -1);
    again.args.push(left);
    graph.branch(latch, Cond::Ne, [left, zero], [again, into_vectors]);
    graph[header].role = Role::Remainder;
    (onward, start, SCALAR_START)
}
