//! Joins a block parameter and its arguments into one *web* where their live ranges do not overlap,
//! so that no move is needed, and notes which register each web would like.
//!
//! The edges into and out of a loop are left as hints. That splits a variable's life at each loop,
//! so it can be in memory outside and in a register inside.

use std::cell::Cell;
use std::cmp::Reverse;

use smallvec::SmallVec;

use super::division::result_of;
use super::live_ranges::{LiveRangeId, LiveRanges, joined, overlap};
use super::merge_masking::Merge;
use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, EdgeId, Exit, Flow, Graph, Op, Value};
use crate::x64::inst::Reg::{self, Rax, Rdx};

/// Merging takes time for each span, so a web with many is made coarser, and has a limit.
const MANY_SPANS: usize = 16;
const MOST_SPANS: usize = 256;
const MOST_PARTNERS: usize = 4;
/// With more edges than this into one block, moves on each would cost more than a split gains.
const FEW_EDGES: usize = 3;

#[derive(Clone)]
pub struct Web {
    /// The live range that stands for the web: this one, unless it was merged into another.
    leader: Cell<LiveRangeId>,
    /// The register that an instruction would like it in, and those it is copied to or from.
    pub wanted: Option<Reg>,
    pub partners: SmallVec<[LiveRangeId; MOST_PARTNERS]>,
}

pub struct Coalescing {
    pub live_ranges: LiveRanges,
    pub all: Table<LiveRangeId, Web>,
    /// Each parameter and argument that were left apart, the most travelled first.
    pub moves: Vec<(LiveRangeId, LiveRangeId)>,
}

impl Coalescing {
    pub fn new(graph: &Graph, flow: &Flow) -> Coalescing {
        let live_ranges = LiveRanges::new(graph, flow);
        let alone = |id| Web { leader: Cell::new(id), wanted: None, partners: SmallVec::new() };
        let all = live_ranges.all.ids().map(alone).collect();
        let mut this = Coalescing { live_ranges, all, moves: Vec::new() };
        flow.order.iter().for_each(|&block| this.note_wishes(graph, block));
        this.merge_along_edges(graph, flow);
        this
    }

    /// It halves the chain that it follows, which a long run of joins would make long.
    #[inline]
    pub fn leader(&self, mut id: LiveRangeId) -> LiveRangeId {
        while self.all[id].leader.get() != id {
            let link = &self.all[id].leader;
            id = self.all[link.get()].leader.get();
            link.set(id);
        }
        id
    }

    fn note_wishes(&mut self, graph: &Graph, block: Block) {
        if block == ENTRY {
            self.want_as_arguments(&graph[block].params);
        }
        for &value in &graph[block].nodes {
            let (op, args) = (graph[value].op, &graph[value].args);
            match op {
                _ if graph[value].ty.lanes().is_some() => Merge::of(graph, value)
                    .into_iter()
                    .for_each(|merge| self.pair(value, merge.kept)),
                Op::Remainder | Op::DivideWith { .. } => self.want(value, Rdx),
                Op::Binary(op) if op.divides() => {
                    self.want(args[0], Rax);
                    self.want(value, result_of(op));
                }
                // Most instructions overwrite an operand.
                Op::Binary(op) if op.commutes() => {
                    args.iter().for_each(|&arg| self.pair(value, arg))
                }
                Op::Binary(_) | Op::Copy | Op::CheckIndexIf(..) => self.pair(value, args[0]),
                Op::Select(_) => args[2..].iter().for_each(|&arg| self.pair(value, arg)),
                Op::SelectAgain => args.iter().for_each(|&arg| self.pair(value, arg)),
                Op::TailCall(_) => self.want_as_arguments(args),
                _ if op.is_call() => {
                    self.want_as_arguments(args);
                    self.want(value, Rax);
                }
                _ => {}
            }
        }
        if let Exit::Return(result) = graph[block].exit {
            self.want(result, Rax);
        }
    }

    fn want_as_arguments(&mut self, values: &[Value]) {
        values.iter().zip(Reg::ARGUMENTS).for_each(|(&value, reg)| self.want(value, reg));
    }

    fn want(&mut self, value: Value, reg: Reg) {
        if let Some(id) = self.live_ranges.of[value] {
            self.all[id].wanted.get_or_insert(reg);
        }
    }

    #[inline]
    fn pair(&mut self, a: Value, b: Value) {
        if let (Some(a), Some(b)) = (self.live_ranges.of[a], self.live_ranges.of[b]) {
            for (own, other) in [(a, b), (b, a)] {
                if self.all[own].partners.len() < MOST_PARTNERS {
                    self.all[own].partners.push(other);
                }
            }
        }
    }

    /// The most travelled edges go first.
    fn merge_along_edges(&mut self, graph: &Graph, flow: &Flow) {
        let joins = flow.order.iter().filter(|&&to| !graph[to].params.is_empty());
        let mut edges: Vec<_> = joins.flat_map(|&to| flow.preds(to)).copied().collect();
        edges.sort_by_key(|&edge| Reverse(self.trips(graph, edge).to_bits()));
        for edge in edges {
            let to = graph[edge].to;
            let may_merge =
                flow.loop_id(edge.from) == flow.loop_id(to) || flow.preds(to).len() > FEW_EDGES;
            let trips = self.trips(graph, edge);
            for (&param, &arg) in graph[to].params.iter().zip(&graph[edge].args) {
                let ends = [param, arg].map(|value| self.live_ranges.of[value]);
                if let [Some(param), Some(arg)] = ends {
                    if may_merge && self.merge(graph, param, arg) {
                        continue;
                    }
                    self.hint(param, arg);
                }
                for end in ends.into_iter().flatten() {
                    let leader = self.leader(end);
                    self.live_ranges.all[leader].weight += trips;
                }
            }
        }
    }

    /// How often an edge is taken, at most.
    fn trips(&self, graph: &Graph, edge: EdgeId) -> f32 {
        self.live_ranges.frequencies[edge.from].min(self.live_ranges.frequencies[graph[edge].to])
    }

    fn hint(&mut self, a: LiveRangeId, b: LiveRangeId) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.moves.push((a, b));
        for (own, other) in [(a, b), (b, a)] {
            self.all[own].partners.truncate(MOST_PARTNERS - 1);
            self.all[own].partners.insert(0, other);
        }
    }

    /// Returns whether the two are one web now.
    pub fn merge(&mut self, graph: &Graph, a: LiveRangeId, b: LiveRangeId) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        let (kept, gone, live_ranges) = (a.min(b), a.max(b), &mut self.live_ranges.all);
        let (left, right) = (&live_ranges[kept].spans, &live_ranges[gone].spans);
        let is_alike = graph[live_ranges[a].value].ty == graph[live_ranges[b].value].ty;
        if a == b || !is_alike || left.len() + right.len() > MOST_SPANS || overlap(left, right) {
            return a == b;
        }
        live_ranges[kept].spans = joined(left, right);
        live_ranges[kept].weight += live_ranges[gone].weight;
        if live_ranges[kept].spans.len() > MANY_SPANS {
            self.live_ranges.bridge_edges(kept);
        }
        self.all[gone].leader.set(kept);
        let (wanted, partners) =
            (self.all[gone].wanted, std::mem::take(&mut self.all[gone].partners));
        let web = &mut self.all[kept];
        web.wanted = web.wanted.or(wanted);
        web.partners.extend(partners.into_iter().take(MOST_PARTNERS - web.partners.len()));
        true
    }
}
