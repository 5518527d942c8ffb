//! Loop distribution: where only a part of each iteration must wait for the one before, the other part
//! gets a loop of its own, which the vectoriser can take.
//!
//! ```text
//! for (i = 0; i < n; i++)              for each strip of 128 iterations {
//!     count[a[i] / d % 10]++;    =>        for (k = 0; k < 128; k++) t[k] = a[i + k] / d % 10;
//!                                          for (k = 0; k < 128; k++) count[t[k]]++; }
//! ```
//!
//! The *early* loop stores only to the temporary array, and exists only in vectors: where a check of it
//! would fail, or the processor has no vectors, it just stops. The *late* loop then does the rest of the
//! iterations that it has completed. The original loop takes over when there are none, so it still
//! reports every failure in order. `running_ahead.rs` keeps the early loop from faulting or hanging first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_worth_trying;
use super::plan::{MOST_INNER_LEVELS, has_vector_form};
use super::recurrences::known_in_advance;
use super::strip_mining::Strip;
use crate::ir::{Cond, LocalId};
use crate::opt::analysis::cost;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::stack;
use crate::opt::ssa::{
    Bin, Block, Copier, Edge, Flow, Graph, Op, Range, Region, Role, Type, Value, Values,
};
use crate::opt::{Context, Pass};

/// The iterations in a strip, and the most values that each passes from one loop to the other.
const STRIP: i32 = 128;
const MOST_PASSED: usize = 4;
/// The most nodes and blocks in a loop that is distributed.
const LARGEST: usize = 200;
/// Strips repay their start only in a loop of so many iterations, and only if each of those has so many
/// cycles of work to move.
const FEWEST_TRIPS: f32 = 32.0;
const LEAST_WORK: f32 = 4.0;

pub const PASS: Pass = Pass {
    name: "loop distribution",
    purpose: "Gives the independent part of each iteration a loop of its own, for vectors to do.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // Every level of a recursion would have the temporary array, and pieces share one frame.
    if stack::may_recurse(context.facts, graph.id)
        || graph.attributes.piece.is_some()
        || context.settings.isa.vector_lanes().is_empty()
    {
        return false;
    }
    let mut chosen: Vec<Partition> = Vec::new();
    for loop_ in flow.loops.iter().filter(|loop_| loop_.height <= MOST_INNER_LEVELS) {
        let body = SimpleLoop::of(graph, flow, loop_)
            .filter(|body| graph[body.header].role == Role::Original);
        if let Some(found) = body.and_then(|body| Partition::find(graph, context, body)) {
            chosen.retain(|inner| !flow.contains(loop_, inner.body.header));
            chosen.push(found);
        }
    }
    let Some(most_passed) = chosen.iter().map(|partition| partition.passed.len()).max() else {
        return false;
    };
    let temporary = graph.arrays.push(STRIP as u32 * most_passed as u32);
    chosen.iter().for_each(|partition| partition.distribute(graph, temporary));
    true
}

/// A block that every iteration runs once, and the conditional blocks and inner loops up to the next.
struct Segment<'a> {
    first: Block,
    conditional: &'a [Block],
    /// Whether those go to the early loop. The nodes of the first block are shared out one by one.
    is_early: bool,
}

struct Partition<'a> {
    body: SimpleLoop<'a>,
    segments: Vec<Segment<'a>>,
    /// The parameters and nodes of the early loop.
    early: FxHashSet<Value>,
    /// Those that the late loop takes from the temporary array.
    passed: Values,
}

impl<'a> Partition<'a> {
    fn find(graph: &Graph, context: &Context, body: SimpleLoop<'a>) -> Option<Partition<'a>> {
        let (flow, blocks) = (body.flow, body.blocks());
        // A callee's checks may be what gives a later value its range, so nothing moves past a call.
        let is_allowed = |node: Value| {
            !graph.is_vector(node) && !matches!(graph[node].op, Op::Call(_) | Op::Fill | Op::Move)
        };
        let is_candidate = graph.size(blocks) <= LARGEST
            && graph.nodes_in(blocks).all(is_allowed)
            && work_in(graph, blocks, |_| true) >= LEAST_WORK
            && body.counter(graph).is_some_and(|counter| counter.is_cheap())
            && flow.exits(graph, body.loop_).len() == 1
            && body.expected_trips(graph) >= FEWEST_TRIPS
            && is_worth_trying(graph, &body);
        is_candidate.then_some(())?;

        let mut evolution = Evolution::new(body);
        let carried = graph[body.header].params.iter().zip(&graph[body.back].args);
        let known: Vec<_> = carried
            .filter(|&(&param, &next)| {
                known_in_advance(graph, &mut evolution, param, next).is_some()
            })
            .collect();
        let early = known.iter().map(|pair| *pair.0).collect();
        let mut this = Partition { body, segments: Vec::new(), early, passed: Values::new() };
        let is_conditional =
            |block: Block| flow.loop_of(block) != Some(body.loop_) || !body.always_runs(block);
        let effects = &context.facts.effects;
        let writes = effects.writes_in(graph, blocks);
        let may_move = |node: Value| {
            let own = effects.of(graph[node].op);
            has_vector_form(graph, node) && own.writes == 0 && own.reads & writes == 0
        };
        for segment in blocks.chunk_by(|_, &next| is_conditional(next)) {
            this.add_segment(graph, segment, may_move)?;
        }
        this.find_passed(graph);
        (known.iter().all(|pair| this.is_early(graph, *pair.1)) && this.pays(graph)).then_some(this)
    }

    fn is_early(&self, graph: &Graph, value: Value) -> bool {
        self.early.contains(&value) || self.body.is_invariant(graph, value)
    }

    /// `None` if the early loop would rely on something that only the late one makes sure of.
    fn add_segment(
        &mut self,
        graph: &Graph,
        blocks: &'a [Block],
        may_move: impl Fn(Value) -> bool,
    ) -> Option<()> {
        let (first, conditional) = (blocks[0], &blocks[1..]);
        for &node in &graph[first].nodes {
            let args = &graph[node].args;
            if may_move(node) && args.iter().all(|&arg| self.is_early(graph, arg)) {
                self.early.insert(node);
            } else if graph[node].op.is_check() {
                let checked = args[usize::from(graph[node].op == Op::CheckDivision)];
                (!self.is_early(graph, checked)).then_some(())?;
            }
        }
        let is_own = |value: Value| conditional.contains(&graph[value].block);
        let mut is_early =
            first != self.body.back.from && graph.nodes_in(conditional).all(may_move);
        let mut see = |operand: Value| is_early &= is_own(operand) || self.is_early(graph, operand);
        graph[first].each_exit_operand(&mut see);
        conditional.iter().for_each(|&block| graph.each_operand(block, &mut see));
        if is_early {
            let targets = blocks.iter().flat_map(|&block| &graph[block].edges);
            self.early.extend(targets.flat_map(|edge| &graph[edge.to].params));
            self.early.extend(graph.nodes_in(conditional));
        }
        self.segments.push(Segment { first, conditional, is_early });
        (is_early || conditional.iter().all(|&block| self.body.flow.only_has_forward_edges(block)))
            .then_some(())
    }

    /// A counter's multiples are cheaper to work out in both loops.
    fn is_in_both(&self, graph: &Graph, value: Value) -> bool {
        self.segments.iter().any(|segment| segment.first == graph[value].block)
            && self.body.stride(graph, value).is_some()
    }

    fn find_passed(&mut self, graph: &Graph) {
        let (body, mut used) = (self.body, Vec::new());
        for Segment { first, conditional, is_early } in &self.segments {
            let late = graph[*first].nodes.iter().filter(|node| !self.early.contains(node));
            used.extend(late.flat_map(|&node| &graph[node].args));
            if !is_early && *first != body.back.from {
                graph[*first].each_exit_operand(|operand| used.push(operand));
                conditional
                    .iter()
                    .for_each(|&block| graph.each_operand(block, |operand| used.push(operand)));
            }
        }
        let carried = graph[body.header].params.iter().zip(&graph[body.back].args);
        used.extend(carried.filter(|(param, _)| !self.early.contains(param)).map(|(_, next)| next));
        used.retain(|&value| self.early.contains(&value) && !self.is_in_both(graph, value));
        used.sort_unstable();
        used.dedup();
        self.passed = used.into();
    }

    fn pays(&self, graph: &Graph) -> bool {
        let moves = |node: Value| self.early.contains(&node) && !self.is_in_both(graph, node);
        let early = self
            .segments
            .iter()
            .filter(|segment| segment.is_early && !segment.conditional.is_empty());
        let branches: f32 = early.map(|segment| cost::of_branch(graph, segment.first)).sum();
        let loads = self.passed.len() as f32 * cost::SIMPLE;
        (1..=MOST_PASSED).contains(&self.passed.len())
            && self.passed.iter().all(|&value| graph[value].ty == Type::Int)
            && (!self.body.loop_.is_innermost()
                || work_in(graph, self.body.blocks(), moves) + branches - loads >= LEAST_WORK)
    }

    /// ```text
    /// strip ── early loop ── any done? ── late loop ── (back to strip)
    ///   └───────────────────────┴── original loop
    /// ```
    fn distribute(&self, graph: &mut Graph, temporary: LocalId) {
        let body = &self.body;
        // The original loop does at least the last iteration, so the new loops need no exit of their own.
        let repeats = body.counter(graph).expect("it was chosen for that").repeats_of(graph, body);
        let [strip, start_early, start_late, next_strip] =
            std::array::from_fn(|_| graph.new_block());
        let Strip { start: params, left, count, original } =
            Strip::begin(graph, body, [strip, start_early], repeats, STRIP);
        let zero = graph.constant(0);

        let (mut next, after_early) = (params.clone(), graph.new_block());
        let done = self.copy_part(
            graph,
            Part { is_early: true, from: start_early, to: after_early, count, temporary },
            &params,
            &mut next,
        );
        let edges = [Edge::bare(start_late), original];
        graph.branch_likely(after_early, (Cond::Gt, [done, zero]), edges);
        self.copy_part(
            graph,
            Part { is_early: false, from: start_late, to: next_strip, count: done, temporary },
            &params,
            &mut next,
        );
        next.push(graph.binary(next_strip, Bin::Sub, left, done));
        graph.jump(next_strip, strip, &next);
    }

    /// Writes one of the two loops, which starts with the parameters `start`. It puts in `next` those that
    /// it ends with, and returns how many iterations it has done.
    fn copy_part(
        &self,
        graph: &mut Graph,
        part: Part,
        start: &[Value],
        next: &mut [Value],
    ) -> Value {
        let (body, first_new) = (&self.body, Value(graph.nodes.len() as u32));
        let defined = body
            .blocks()
            .iter()
            .flat_map(|&block| graph[block].params.iter().chain(&graph[block].nodes));
        let is_own = |&value: &Value| {
            self.early.contains(&value) == part.is_early || self.is_in_both(graph, value)
        };
        let own: FxHashSet<Value> = defined.copied().filter(is_own).collect();
        let blocks = self.segments.iter().flat_map(|segment| {
            let conditional =
                if segment.is_early == part.is_early { segment.conditional } else { &[] };
            [&segment.first].into_iter().chain(conditional)
        });
        let blocks: Vec<Block> = blocks.copied().collect();
        let copies: FxHashMap<Block, Block> =
            blocks.iter().map(|&block| (block, graph.new_block())).collect();
        let (header, latch, mut copier) =
            (copies[&body.header], copies[&body.back.from], Copier::default());
        for &block in &blocks {
            for param in graph[block].params.clone().into_iter().filter(|param| own.contains(param))
            {
                copier.bind(param, graph.add_param(copies[&block], graph[param].ty));
            }
        }
        let (position, access) =
            (graph.add_param(header, Type::Int), Region::Local(part.temporary).into());
        graph[position].range = Range { low: 0, high: STRIP - 1 };
        let element = |graph: &mut Graph, block, row: i32| {
            graph.binary_const(block, Bin::Add, position, row * STRIP)
        };
        for (row, &value) in (0..).zip(&self.passed).filter(|_| !part.is_early) {
            let index = element(graph, header, row);
            copier.bind(value, graph.append(header, Op::Load(access), Type::Int, &[index]));
        }
        for (at, &block) in blocks.iter().enumerate() {
            let copy = copies[&block];
            copier.copy_nodes(graph, block, copy, |node| own.contains(&node));
            let skips =
                |segment: &Segment| segment.first == block && segment.is_early != part.is_early;
            match blocks.get(at + 1) {
                Some(next) if self.segments.iter().any(skips) => {
                    graph.jump(copy, copies[next], &[])
                }
                Some(_) => {
                    copier.copy_exit(graph, block, copy);
                    graph[copy].edges.iter_mut().for_each(|edge| edge.to = copies[&edge.to]);
                }
                None => graph.site = graph[block].site,
            }
        }
        for &value in own.iter().chain(&self.passed) {
            let (copy, range) = (copier.get(value), graph[value].range);
            if copy >= first_new {
                graph[copy].range = graph[copy].range.intersect(range);
            }
        }
        for (row, &value) in (0..).zip(&self.passed).filter(|_| part.is_early) {
            let index = element(graph, latch, row);
            graph.append(latch, Op::Store(access), Type::Effect, &[index, copier.get(value)]);
        }

        let carried: Vec<usize> =
            (0..start.len()).filter(|&at| own.contains(&graph[body.header].params[at])).collect();
        let first: Values =
            carried.iter().map(|&at| start[at]).chain([graph.constant(0)]).collect();
        graph.jump(part.from, header, &first);
        let done = graph.binary_const(latch, Bin::Add, position, 1);
        let args: Values =
            carried.iter().map(|&at| copier.get(graph[body.back].args[at])).chain([done]).collect();
        let edges = [header, part.to].map(|to| Edge { to, args: args.clone() });
        graph.branch(latch, Cond::Lt, [done, part.count], edges);
        graph[latch].site = graph[body.back.from].site;
        if part.is_early {
            graph[header].role = Role::Optional { original: body.header };
        }
        let results = graph.copy_params(part.to, header);
        carried.iter().zip(&results).for_each(|(&at, &result)| next[at] = result);
        results[carried.len()]
    }
}

/// The early loop or the late one, with the blocks before and after it.
struct Part {
    is_early: bool,
    from: Block,
    to: Block,
    count: Value,
    temporary: LocalId,
}

/// The cycles that some nodes take, if each runs once.
fn work_in(graph: &Graph, blocks: &[Block], is_counted: impl Fn(Value) -> bool) -> f32 {
    graph
        .nodes_in(blocks)
        .filter(|&node| is_counted(node))
        .map(|node| cost::throughput(graph, node))
        .sum()
}
