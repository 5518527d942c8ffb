//! Inspector and executor (Saltz and others), for a loop in which only some iterations do what vectors
//! cannot. The *inspector* runs the common path for a strip of iterations, and sets a bit for each one
//! that leaves the path. The *executor* then does just those, in order.
//!
//! ```text
//! for (i = 0; i < n; i++)                  for each strip of 32 iterations {
//!     if (a[i] > 0 && b[i] > 0)      =>        bits = those where a[i] > 0 && b[i] > 0;
//!         printi(i);                           for each i in bits: (the original body) }
//! ```
//!
//! That also takes the place of a branch on each element, which the processor would often mispredict.
//!
//! The inspector works ahead of the executor, so the path may not use anything that the loop changes.
//! It may add to sums, and store to arrays that the loop does not read. The inspector exists only in
//! vectors: when it gets nowhere, the original loop takes over, and so it does for the last iteration.

use rustc_hash::FxHashSet;

use super::common_path::CommonPath;
use super::plan::has_vector_form;
use super::skipping::idle_path;
use super::strip_mining::Strip;
use super::{candidates_for_parts, is_worth_trying};
use crate::ir::{ArrayTag, Cond};
use crate::opt::analysis::alias::{Address, region_len};
use crate::opt::analysis::dependence::LARGEST_STRIDE;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::{cost, stack};
use crate::opt::loops::copy::LoopCopy;
use crate::opt::ssa::{
    Bin, Block, Copier, Edge, Flow, Graph, Op, Range, Region, Role, Type, Value, Values,
};
use crate::opt::{Context, Pass};

/// The iterations in a strip: one for each bit of an integer.
const STRIP: i32 = 32;
/// The most nodes and blocks in a loop, since the executor is a copy of it.
const LARGEST: usize = 200;
/// A loop that is expected to be shorter would not fill a strip.
const FEWEST_TRIPS: f32 = STRIP as f32;
/// The least share of the iterations that are expected to keep to the common path.
const LEAST_SHARE: f32 = 0.3;
/// How many joins a value is traced back through.
const TRACED_DEPTH: u32 = 4;

pub const PASS: Pass = Pass {
    name: "inspector and executor",
    purpose: "Finds out in vectors which iterations need scalar code, and then does only those.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut chosen: Vec<Inspection> = Vec::new();
    for body in candidates_for_parts(graph, flow, context) {
        let holds_chosen =
            chosen.iter().any(|inner| flow.contains(body.loop_, inner.path.body.header));
        chosen.extend(
            Some(body)
                .filter(|_| !holds_chosen)
                .and_then(|body| Inspection::find(graph, context, body)),
        );
    }
    chosen.iter().for_each(|inspection| inspection.apply(graph, context));
    !chosen.is_empty()
}

/// What a parameter of the loop is to the inspector.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// An induction variable with this step.
    Counter(i32),
    /// The loop only adds to it, so the terms may come in any order.
    Sum,
    /// Only the executor may use it or change it.
    Other,
}

struct Inspection<'a> {
    path: CommonPath<'a>,
    /// One for each of the loop's parameters.
    kinds: Vec<Kind>,
    /// The loop's stores, and whatever else in it writes to memory.
    stores: Vec<Value>,
}

impl<'a> Inspection<'a> {
    fn find(graph: &Graph, context: &Context, body: SimpleLoop<'a>) -> Option<Inspection<'a>> {
        let (blocks, params) = (body.blocks(), &graph[body.header].params);
        let is_candidate = graph.size(blocks) <= LARGEST
            && blocks.iter().any(|&block| cost::is_unpredictable(graph, block))
            && !graph.nodes_in(blocks).any(|node| graph.is_vector(node))
            && body.flow.exits(graph, body.loop_).len() == 1
            && !stack::has_recursive_call(graph, context, blocks)
            && body.expected_trips(graph) >= FEWEST_TRIPS
            && is_worth_trying(graph, &body);
        is_candidate.then_some(())?;
        let kind_of = |&param: &Value| match body.stride(graph, param) {
            Some(step) => Kind::Counter(step),
            None if is_sum(graph, &body, param) => Kind::Sum,
            None => Kind::Other,
        };
        let kinds: Vec<Kind> = params.iter().map(kind_of).collect();
        let others = params.iter().zip(&kinds).filter(|(_, kind)| **kind == Kind::Other);
        let others: Values = others.map(|(&param, _)| param).collect();

        let stores: Vec<Value> = graph
            .nodes_in(blocks)
            .filter(|&node| context.facts.effects.of(graph[node].op).writes != 0)
            .collect();
        let is_allowed = |block: Block| {
            let nodes = &graph[block].nodes;
            let mut operands =
                nodes.iter().flat_map(|&node| &graph[node].args).chain(graph[block].exit.args());
            nodes.iter().all(|&node| can_run_ahead(graph, context, &body, node, &stores))
                && !operands
                    .any(|&operand| may_be_one_of(graph, &body, operand, &others, TRACED_DEPTH))
        };
        let path = CommonPath::find(graph, body, &others, is_allowed)?;
        let is_worthwhile = path.share >= LEAST_SHARE
            && path.blocks.iter().any(|&block| cost::is_unpredictable(graph, block));
        // A search may look at the loop's variables too, and so skip more.
        let search_skips_more =
            || idle_path(graph, context, body).is_some_and(|idle| idle.share > path.share);
        (is_worthwhile && !search_skips_more()).then_some(Inspection { path, kinds, stores })
    }

    /// ```text
    /// strip ── inspector ── any done? ── executor, for each bit ── (back to strip)
    ///   └──────────────────────┴── original loop
    /// ```
    fn apply(&self, graph: &mut Graph, context: &Context) {
        let body = &self.path.body;
        let repeats = body.counter(graph).expect("it was chosen for that").repeats_of(graph, body);
        let copy = LoopCopy::new(graph, body);
        graph.site = graph[body.back.from].site;
        let [strip, inspect, inspected, execute, executed] =
            std::array::from_fn(|_| graph.new_block());
        let Strip { start, left, count, original } =
            Strip::begin(graph, body, [strip, inspect], repeats, STRIP);
        let zero = graph.constant(0);

        let (state, [done, bits]) =
            self.add_inspector(graph, context, [inspect, inspected], &start, count);
        graph.branch_likely(inspected, (Cond::Gt, [done, zero]), [Edge::bare(execute), original]);
        self.add_executor(graph, &copy, [execute, executed], &start, (state, bits));

        let state = graph.copy_params(executed, body.header);
        let mut next = self.with_counters(graph, executed, &state, &start, done);
        next.push(graph.binary(executed, Bin::Sub, left, done));
        graph.jump(executed, strip, &next);
    }

    /// Writes a loop of at most `count` iterations between two blocks. Returns the parameters that it ends
    /// with, how many iterations it has done, and their bits.
    fn add_inspector(
        &self,
        graph: &mut Graph,
        context: &Context,
        [from, to]: [Block; 2],
        start: &[Value],
        count: Value,
    ) -> (Values, [Value; 2]) {
        let (body, mut copier) = (&self.path.body, Copier::default());
        let (first_new, [left_path, latch]) =
            (graph.blocks.len(), std::array::from_fn(|_| graph.new_block()));
        let [header, end_of_path] = self.path.copy(graph, &mut copier, left_path);
        graph
            .blocks
            .ids()
            .skip(first_new)
            .for_each(|block| self.check_each_index(graph, context, block));
        graph.site = graph[body.back.from].site;
        let params = graph[header].params.clone();
        let [position, bits] = std::array::from_fn(|_| graph.add_param(header, Type::Int));
        graph[position].range = Range { low: 0, high: STRIP - 1 };
        graph[header].role = Role::Optional { original: body.header };
        let zero = graph.constant(0);
        graph.jump(from, header, &[start, &[zero, zero]].concat());

        // An iteration that leaves the path adds its bit, and nothing to the sums.
        let weights: Vec<i32> = (0..STRIP).map(|bit| 1 << bit).collect();
        let weights = Region::Table(graph.table(&weights));
        let weight = graph.append(header, Op::Load(weights.into()), Type::Int, &[position]);
        let with_bit = graph.binary(left_path, Bin::Add, bits, weight);
        let sums = |all: &[Value]| -> Values {
            all.iter()
                .zip(&self.kinds)
                .filter(|(_, kind)| **kind == Kind::Sum)
                .map(|(&sum, _)| sum)
                .collect()
        };
        let added = sums(&copier.get_all(&graph[body.back].args));
        graph.jump(left_path, latch, &[&sums(&params)[..], &[with_bit]].concat());
        graph.jump(end_of_path, latch, &[&added[..], &[bits]].concat());

        let mut next = Values::new();
        for (&kind, &param) in self.kinds.iter().zip(&params) {
            next.push(match kind {
                Kind::Counter(step) => graph.binary_const(latch, Bin::Add, param, step),
                Kind::Sum => graph.add_param(latch, Type::Int),
                Kind::Other => param,
            });
        }
        let done = graph.binary_const(latch, Bin::Add, position, 1);
        next.extend([done, graph.add_param(latch, Type::Int)]);
        graph.branch(
            latch,
            Cond::Lt,
            [done, count],
            [header, to].map(|to| Edge { to, args: next.clone() }),
        );
        let results = graph.copy_params(to, header);
        let (state, &last) = results.split_last_chunk().expect("it has a position and bits");
        (state.into(), last)
    }

    /// Gives each access a check of its [`safe_indices`]. One that needs none in the source may need one
    /// here, since the inspector runs ahead of any failure that would stop the program. A check that fails
    /// is not reported: it only ends the inspector.
    fn check_each_index(&self, graph: &mut Graph, context: &Context, block: Block) {
        let mut checked = FxHashSet::default();
        for node in std::mem::take(&mut graph[block].nodes) {
            checked.extend(graph.as_index_check(node));
            if graph[node].op.region().is_some() {
                let safe = safe_indices(graph, context, node, &self.stores)
                    .expect("it was chosen for that");
                let is_safe = safe.includes(graph[graph[node].args[0]].range);
                let index = graph.binary_const(block, Bin::Add, graph[node].args[0], -safe.low);
                let limit = graph.constant(safe.high - safe.low + 1);
                if !is_safe && checked.insert((index, limit)) {
                    graph.append(block, Op::CheckIndex(ArrayTag(0)), Type::Effect, &[index, limit]);
                }
            }
            graph[block].nodes.push(node);
        }
    }

    /// Makes a loop of `copy` between two blocks, with an iteration for each of the bits.
    fn add_executor(
        &self,
        graph: &mut Graph,
        copy: &LoopCopy,
        [from, to]: [Block; 2],
        start: &[Value],
        first: (Values, Value),
    ) {
        let (body, header, zero) = (&self.path.body, graph.new_block(), graph.constant(0));
        let go_on = |graph: &mut Graph, from: Block, (state, bits): (Values, Value)| {
            let again = Edge { to: header, args: state.iter().copied().chain([bits]).collect() };
            graph.branch(from, Cond::Ne, [bits, zero], [again, Edge { to, args: state }]);
        };
        go_on(graph, from, first);
        let (state, bits) =
            (graph.copy_params(header, body.header), graph.add_param(header, Type::Int));
        let position = graph.append(header, Op::TrailingZeros, Type::Int, &[bits]);
        let args = self.with_counters(graph, header, &state, start, position);
        graph.copy_ranges_of_params(copy.of(body.header), body.header);
        graph.jump(header, copy.of(body.header), &args);

        let latch = copy.of(body.back.from);
        let below_lowest = graph.binary_const(latch, Bin::Add, bits, -1);
        let rest = graph.binary(latch, Bin::And, bits, below_lowest);
        go_on(graph, latch, (graph[latch].edges[body.back.slot as usize].args.clone(), rest));
    }

    /// The loop's parameters as in `state`, but with each counter so many iterations on from its `start`.
    fn with_counters(
        &self,
        graph: &mut Graph,
        block: Block,
        state: &[Value],
        start: &[Value],
        iterations: Value,
    ) -> Values {
        let value = |(at, &kind): (usize, &Kind)| {
            let Kind::Counter(step) = kind else { return state[at] };
            let travelled = graph.binary_const(block, Bin::Mul, iterations, step);
            graph.binary(block, Bin::Add, start[at], travelled)
        };
        self.kinds.iter().enumerate().map(value).collect()
    }
}

/// Whether the inspector can run a node before the executor has done the earlier iterations.
fn can_run_ahead(
    graph: &Graph,
    context: &Context,
    body: &SimpleLoop,
    node: Value,
    stores: &[Value],
) -> bool {
    let (op, effects) = (graph[node].op, &context.facts.effects);
    // The executor may do the store again, so nothing may read it. Nor may another iteration overwrite it.
    let is_private = || {
        let clashes = |other: Value| {
            effects.of(graph[other].op).touched() & effects.of(op).writes != 0
                && (graph[other].op != op || Address::of(graph, other) != Address::of(graph, node))
        };
        let stride = body.stride(graph, graph[node].args[0]);
        stride.is_some_and(|stride| (1..=LARGEST_STRIDE).contains(&stride.unsigned_abs()))
            && !graph.nodes_in(body.blocks()).any(clashes)
    };
    has_vector_form(graph, node)
        && (op.region().is_none() || safe_indices(graph, context, node, stores).is_some())
        && graph.pointer_of(node).is_none_or(|pointer| body.is_invariant(graph, pointer))
        && (!matches!(op, Op::Store(_)) || is_private())
}

/// The indices at which an access may run ahead. They lie in its array, and for a load, clear of the
/// `stores`. Those may be to a few fixed elements, such as a length or a seed at one end of the array.
fn safe_indices(
    graph: &Graph,
    context: &Context,
    access: Value,
    stores: &[Value],
) -> Option<Range> {
    let (own, effects) = (Address::of(graph, access)?, &context.facts.effects);
    let mut limits = vec![-1, region_len(graph, context, own.region)? as i32];
    let may_overwrite = |&&store: &&Value| {
        effects.of(graph[store].op).writes & effects.of(graph[access].op).reads != 0
    };
    for &store in stores.iter().filter(may_overwrite) {
        let fixed = Address::of(graph, store).filter(|it| {
            it.base.is_none() && !it.region.has_unknown_length() && own.base.is_some()
        })?;
        limits.push(fixed.offset.clamp(-1, limits[1]));
    }
    limits.sort_unstable();
    let widest = limits
        .windows(2)
        .max_by_key(|pair| pair[1] - pair[0])
        .filter(|pair| pair[1] - pair[0] > 1)?;
    Some(Range { low: widest[0] + 1, high: widest[1] - 1 })
}

/// Whether `value` is one of `params`, or a join that may pass one on.
fn may_be_one_of(
    graph: &Graph,
    body: &SimpleLoop,
    value: Value,
    params: &[Value],
    depth: u32,
) -> bool {
    let is_join = graph[value].op == Op::Param
        && graph[value].block != body.header
        && !body.is_invariant(graph, value);
    let mut given = body.flow.given_for(graph, value);
    params.contains(&value)
        || is_join
            && (depth == 0 || given.any(|arg| may_be_one_of(graph, body, arg, params, depth - 1)))
}

/// Whether each iteration only adds to a parameter, and nothing in the loop looks at it.
fn is_sum(graph: &Graph, body: &SimpleLoop, param: Value) -> bool {
    // The parameter, and the partial sums on the way to its next value.
    let mut sums = FxHashSet::from_iter([param]);
    for &block in body.blocks() {
        for &join in graph[block].params.iter().filter(|_| block != body.header) {
            let count =
                body.flow.given_for(graph, join).filter(|given| sums.contains(given)).count();
            match count {
                0 => {}
                _ if count == body.flow.preds(block).len() => drop(sums.insert(join)),
                _ => return false,
            }
        }
        for &node in &graph[block].nodes {
            let is_sum: Vec<bool> = graph[node].args.iter().map(|arg| sums.contains(arg)).collect();
            match (graph[node].op, &is_sum[..]) {
                _ if !is_sum.contains(&true) => {}
                (Op::Binary(Bin::Add), [true, false] | [false, true])
                | (Op::Binary(Bin::Sub), [true, false])
                | (Op::Select(_), [false, false, true, true]) => drop(sums.insert(node)),
                _ => return false,
            }
        }
        let goes_back = |edge: &&Edge| {
            body.flow.rank(edge.to) <= body.flow.rank(block) && edge.to != body.header
        };
        let handed_back = graph[block].edges.iter().filter(goes_back).flat_map(|edge| &edge.args);
        if graph[block].exit.args().iter().chain(handed_back).any(|value| sums.contains(value)) {
            return false;
        }
    }
    let mut carried = graph[body.header].params.iter().zip(&graph[body.back].args);
    graph[param].ty == Type::Int
        && carried.all(|(&own, next)| sums.contains(next) == (own == param))
}
