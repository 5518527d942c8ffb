//! Loop interchange: a perfect nest whose inner loop walks down the columns of a matrix is turned inside
//! out, so that it walks along the rows.
//!
//! ```text
//! for (j = 1; j < n; j++)                            for (i = 0; i < m; i++)
//!     for (i = 0; i < m; i++)                =>          for (j = 1; j < n; j++)
//!         a[i * n + j] += a[i * n + j - 1];                  a[i * n + j] += a[i * n + j - 1];
//! ```
//!
//! That is legal unless a dependence goes forwards in one loop and backwards in the other. The new nest
//! has no checks, and runs only if tests in front show that none would fail. The original still does the
//! last column, so the values used after it need no change.
//!
//! Where the columns are independent, the vectoriser does better by taking the outer loop as it is.

use super::bounds::{Interval, magnitude};
use super::copy::LoopCopy;
use super::main_loop::FEWEST_TRIPS;
use crate::ir::Cond;
use crate::ir::remark::Outcome;
use crate::opt::analysis::dependence::{self, Reference};
use crate::opt::analysis::evolution::{AffineIndex, Evolution};
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::polynomial::Polynomial;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::trip_count::Counter;
use crate::opt::ssa::{
    Bin, Block, Copier, Edge, EdgeId, Flow, Graph, Op, Role, Type, Value, Values,
};
use crate::opt::{Context, Pass};

/// The most nodes and blocks in a nest that is copied.
const LARGEST: usize = 120;
/// Shorter rows share their cache lines, so a column is no slower to walk.
const SHORTEST_SLOW_ROW: u32 = 16;

pub const PASS: Pass = Pass {
    name: "loop interchange",
    purpose: "Swaps two nested loops, so that the inner one walks along the rows of a matrix.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = hot_loops(graph, flow).into_iter();
    let nests: Vec<Nest> = loops.filter_map(|inner| Nest::find(graph, context, inner)).collect();
    nests.iter().for_each(|nest| nest.interchange(graph));
    graph.reshaped
}

struct Nest<'a> {
    outer: SimpleLoop<'a>,
    inner: SimpleLoop<'a>,
    counter: Counter,
    /// With the two values that its first test compares.
    inner_counter: (Counter, [Polynomial; 2]),
    /// The edges from the outer header to the inner one.
    way_in: Vec<EdgeId>,
    /// Each checked index, with its array's length.
    checks: Vec<(AffineIndex, Value)>,
    /// The length of a row of each matrix that is stored to.
    rows: Vec<Polynomial>,
    /// The most columns that a dependence spans.
    reach: u32,
}

impl<'a> Nest<'a> {
    fn find(graph: &Graph, context: &Context, inner: SimpleLoop<'a>) -> Option<Nest<'a>> {
        let outer = inner.parent(graph)?;
        let way_in = perfect_nest(graph, &outer, &inner)?;
        let mut evolution = Evolution::new(outer);
        let mut this = Nest {
            outer,
            inner,
            counter: outer.counter(graph).filter(Counter::is_cheap)?,
            inner_counter: evolution.inner_counter(graph, &inner)?,
            way_in,
            checks: Vec::new(),
            rows: Vec::new(),
            reach: 0,
        };
        let mut references = Vec::new();
        for node in graph.nodes_in(outer.blocks()) {
            references.extend(Reference::of(graph, &mut evolution, node));
            if let Some((index, len)) = graph.as_index_check(node) {
                let index = evolution.affine(graph, index, graph[node].block)?;
                this.checks.push((index, outer.is_invariant(graph, len).then_some(len)?));
            }
        }
        for store in references.iter().filter(|it| it.is_store) {
            let row = row_of(store)?;
            for other in references.iter().filter(|other| other.may_share_array(store)) {
                let [columns, rows] = dependence::distance_vector(store, other)?;
                (columns * rows >= 0).then_some(())?;
                this.reach = this.reach.max(columns.unsigned_abs());
            }
            this.rows.push(row.clone());
        }
        let down_columns = references.iter().filter_map(row_of).count();
        let along_rows = references.iter().filter(|it| walks_row(it)).count();
        let pays = !this.rows.is_empty()
            && (this.reach > 0 || context.settings.isa.vector_lanes().is_empty())
            && down_columns > along_rows
            && [outer, inner].iter().all(|it| it.expected_trips(graph) >= FEWEST_TRIPS);
        pays.then_some(this)
    }

    /// ```text
    /// tests ── each row ── each column but the last ──┐
    ///   └─────────────────────────────────────────────┴── original nest
    /// ```
    fn interchange(&self, graph: &mut Graph) {
        let (outer, inner) = (&self.outer, &self.inner);
        graph.remarks.push(outer.remark(graph, Outcome::Interchanged));
        let (start, columns) =
            (graph[outer.entry].args.clone(), self.counter.repeats_of(graph, outer));
        let (original, fallback) = (graph.new_entrance(outer.header), graph.new_block());
        graph.jump(fallback, original, &start);
        (graph[outer.header].role, graph[inner.header].role) = (Role::Remainder, Role::Remainder);
        let (tested, last_row) = self.add_tests(graph, columns, fallback);

        let [each_row, each_column, next_row] = std::array::from_fn(|_| graph.new_block());
        let [row, column] = [each_row, each_column].map(|it| graph.add_param(it, Type::Int));
        let (params, zero) = (graph.copy_params(each_column, outer.header), graph.constant(0));
        graph.jump(tested, each_row, &[zero]);
        graph.jump(each_row, each_column, &[&[zero], &start[..]].concat());
        let latch = self.copy_body(graph, each_column, &params, row);

        let mut next = Values::from_slice(&[graph.binary_const(latch, Bin::Add, column, 1)]);
        for (own, param) in graph[outer.header].params.clone().into_iter().zip(params) {
            let step = outer.stride(graph, own).unwrap_or(0);
            next.push(graph.binary_const(latch, Bin::Add, param, step));
        }
        let again = Edge { to: each_column, args: next.clone() };
        graph.branch(latch, Cond::Ne, [next[0], columns], [again, Edge::bare(next_row)]);
        graph[latch].site = graph[outer.back.from].site;

        let below = graph.binary_const(next_row, Bin::Add, row, 1);
        let again = Edge { to: each_row, args: [below][..].into() };
        let onward = Edge { to: original, args: next[1..].into() };
        graph.branch(next_row, Cond::Ne, [row, last_row], [again, onward]);
        graph[next_row].site = graph[inner.back.from].site;
    }

    /// Returns the block that is reached if all tests pass, and the number of the last row.
    fn add_tests(&self, graph: &mut Graph, columns: Value, fallback: Block) -> (Block, Value) {
        let zero = graph.constant(0);
        let mut at = graph.guard(self.outer.preheader(), (Cond::Gt, [columns, zero]), fallback);
        for edge in &self.way_in {
            if let Some(enters) = graph[edge.from].condition_on(edge.slot) {
                at = graph.guard(at, enters, fallback);
            }
        }
        let (counter, compared) = &self.inner_counter;
        let (is_exact, last_row) = counter.exact_repeats(graph, at, compared);
        at = graph.guard(at, is_exact, fallback);

        for (index, len) in &self.checks {
            let down = index.inner.iter().map(|(_, stride)| (stride, last_row));
            let mut interval = Interval { low: index.start.emit(graph, at), width: zero };
            for (stride, steps) in down.chain([(&index.stride, columns)]) {
                let stride = stride.emit(graph, at);
                interval = interval.swept(graph, at, stride, steps);
            }
            let is_valid = interval.is_below(graph, at, *len);
            at = graph.guard(at, is_valid, fallback);
        }
        // The distance vectors hold if no row runs into the next, and no column wraps round.
        for row in &self.rows {
            let row = row.emit(graph, at);
            let length = magnitude(graph, at, row);
            let room = graph.binary_const(at, Bin::Sub, length, self.reach as i32);
            at = graph.guard(at, (Cond::Ge, [room, columns]), fallback);
            let rows = graph.binary_const(at, Bin::MinUnsigned, last_row, Bin::SATURATION);
            let rows = graph.binary_const(at, Bin::Add, rows, 1);
            let size = graph.binary(at, Bin::MulSaturating, rows, length);
            let limit = graph.constant(Bin::SATURATION);
            at = graph.guard(at, (Cond::Lt, [size, limit]), fallback);
        }
        (at, last_row)
    }

    /// Continues `block` with the iteration for this row, in the column for which the outer loop has
    /// these `params`. Returns the block at which it ends.
    fn copy_body(&self, graph: &mut Graph, block: Block, params: &[Value], row: Value) -> Block {
        let inner = &self.inner;
        let mut copier = Copier::binding(&graph[self.outer.header].params, params);
        for edge in &self.way_in {
            copier.copy_nodes(graph, edge.from, block, |_| true);
        }
        let mut args = copier.get_all(&graph[inner.entry].args);
        for (arg, param) in args.iter_mut().zip(graph[inner.header].params.clone()) {
            let step = copier.get(inner.step_of(graph, param).expect("the nest is perfect"));
            let travelled = graph.binary(block, Bin::Mul, row, step);
            *arg = graph.binary(block, Bin::Add, *arg, travelled);
        }
        let copy = LoopCopy::using(graph, inner, copier);
        graph.jump(block, copy.of(inner.header), &args);
        for block in inner.blocks().iter().map(|&it| copy.of(it)).chain([block]) {
            let Graph { blocks, nodes, .. } = graph;
            blocks[block].nodes.retain(|node| !nodes[*node].op.is_check());
        }
        copy.of(inner.back.from)
    }
}

/// The edges from the outer header to the inner one, if all the outer loop's work is in the inner loop,
/// and its iterations hand nothing on but counters and memory.
fn perfect_nest(graph: &Graph, outer: &SimpleLoop, inner: &SimpleLoop) -> Option<Vec<EdgeId>> {
    let flow = outer.flow;
    let is_allowed = |node: Value| match graph[node].op {
        Op::Store(_) => !inner.is_invariant(graph, node),
        Op::Load(_) | Op::CheckIndex(_) => true,
        op => op.is_pure(),
    };
    let is_counter = |&param: &Value| inner.step_of(graph, param).is_some();
    let is_candidate = graph.size(outer.blocks()) <= LARGEST
        && graph[inner.header].params.iter().all(is_counter)
        && graph.nodes_in(outer.blocks()).all(is_allowed)
        && [outer, inner].iter().all(|it| flow.exits(graph, it.loop_).len() == 1);
    is_candidate.then_some(())?;

    // Only invariant tests may skip the inner loop.
    let mut way_in = vec![inner.entry];
    while way_in[0].from != outer.header {
        let &[edge] = flow.preds(way_in[0].from) else { return None };
        let data = &graph[edge.from];
        let is_fixed = data.exit.args().iter().all(|&value| outer.is_invariant(graph, value));
        let is_plain = data.edges.len() == 1 || data.condition_on(edge.slot).is_some();
        way_in.insert(0, (is_fixed && is_plain && graph[edge].args.is_empty()).then_some(edge)?);
    }
    // Nothing but jumps may follow it.
    let mut way_out = vec![graph[inner.latch_exit(graph)?].to];
    while let Some(&last) = way_out.last().filter(|&&last| last != outer.back.from) {
        let [edge] = &graph[last].edges[..] else { return None };
        way_out.push(flow.only_has_forward_edges(edge.to).then_some(edge.to)?);
    }
    // Any other parameter must be overwritten before it is used, as the last value of a counter is.
    let mut used = outer.live_outs(graph);
    for &block in inner.blocks().iter().chain(&way_out) {
        graph.each_operand(block, |operand| used.push(operand));
    }
    used.extend(way_in.iter().flat_map(|&edge| graph[edge].args.clone()));
    let before = way_in.iter().flat_map(|edge| &graph[edge.from].nodes);
    used.extend(before.flat_map(|&node| graph[node].args.clone()));
    let is_fit = |param: &Value| outer.stride(graph, *param).is_some() || !used.contains(param);
    graph[outer.header].params.iter().all(is_fit).then_some(way_in)
}

/// The length of a row, if the inner loop takes this access down a column.
fn row_of(reference: &Reference) -> Option<&Polynomial> {
    let [(_, row)] = &reference.index.as_ref()?.inner[..] else { return None };
    let is_long = row.as_const().is_none_or(|length| length.unsigned_abs() >= SHORTEST_SLOW_ROW);
    (is_long && matches!(reference.stride(), Some(1 | -1))).then_some(row)
}

/// Whether the inner loop takes it along a row, and the outer one to another row.
fn walks_row(reference: &Reference) -> bool {
    let mut strides = reference.index.iter().flat_map(|index| &index.inner);
    strides.any(|(_, stride)| matches!(stride.as_const(), Some(1 | -1)))
        && !matches!(reference.stride(), Some(-1..=1))
}
