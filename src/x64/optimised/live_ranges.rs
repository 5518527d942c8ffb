//! Where each value is live, and what it would cost to keep it in memory.
//!
//! Blocks are laid end to end. A block's start, each node and the exit take two points each:
//! *during*, where the operands are dead already and a call or division destroys registers, and
//! *after*, where the result begins. A use in another block is followed back to the definition,
//! in one step for each loop that it lies in.

use smallvec::{SmallVec, smallvec};

use crate::base::table::{Table, id};
use crate::opt::analysis::frequency::{Frequencies, frequencies};
use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Type, Value};

id!(LiveRangeId);

/// Most instructions can take an operand from memory, but an address needs its parts in registers.
const ADDRESS_USE: f32 = 3.0;

/// The points from `start` up to, but not including, `end`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn points(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub type Spans = SmallVec<[Span; 2]>;

pub struct LiveRange {
    pub value: Value,
    /// In order, and apart from one another.
    pub spans: Spans,
    /// How often it is expected to be written or read. An edge counts only if it has to move it.
    pub weight: f32,
    pub uses: u32,
}

pub struct LiveRanges {
    pub all: Table<LiveRangeId, LiveRange>,
    /// Constants and effects have none.
    pub of: Table<Value, Option<LiveRangeId>>,
    pub blocks: Table<Block, Span>,
    /// The first point of each block, in order.
    starts: Vec<u32>,
    pub frequencies: Frequencies,
    pub points: u32,
}

impl LiveRanges {
    pub fn new(graph: &Graph, flow: &Flow) -> LiveRanges {
        let mut this = LiveRanges {
            all: Table::with_capacity(graph.nodes.len() / 2),
            of: Table::filled(graph.nodes.len(), None),
            blocks: Table::filled(graph.blocks.len(), Span { start: 0, end: 0 }),
            starts: Vec::with_capacity(flow.order.len()),
            frequencies: frequencies(graph, flow),
            points: 0,
        };
        let mut far_uses = Vec::with_capacity(graph.nodes.len() / 2);
        for &block in &flow.order {
            let (data, start) = (&graph[block], this.points);
            this.blocks[block].start = start;
            this.starts.push(start);
            // Edges cost nothing yet: `coalescing.rs` adds those that need a move.
            let cost = if block == ENTRY { 1.0 } else { 0.0 };
            data.params.iter().for_each(|&param| this.define(param, block, cost));
            for &value in &data.nodes {
                this.points += 2;
                let node = &graph[value];
                for (at, &arg) in node.args.iter().enumerate() {
                    let is_address =
                        node.op.region().is_some() && (at == 0 || graph[arg].ty == Type::Pointer);
                    let cost = if is_address { ADDRESS_USE } else { 1.0 };
                    this.record_use(arg, block, cost, &mut far_uses);
                }
                if graph[value].ty != Type::Effect {
                    this.define(value, block, 1.0);
                }
            }
            this.points += 2;
            for &arg in data.exit.args() {
                this.record_use(arg, block, 1.0, &mut far_uses);
            }
            for &arg in data.edges.iter().flat_map(|edge| &edge.args) {
                this.record_use(arg, block, 0.0, &mut far_uses);
            }
            this.points += 2;
            this.blocks[block].end = this.points;
        }
        far_uses.sort_unstable();
        let mut reach = Reach::new(flow);
        for uses in far_uses.chunk_by(|a, b| a.0 == b.0) {
            let live_range = &mut this.all[uses[0].0];
            reach.pending.extend(uses.iter().map(|&(_, block, end)| (block, end)));
            reach.follow_back(
                flow,
                &this.blocks,
                graph[live_range.value].block,
                &mut live_range.spans,
            );
        }
        this
    }

    /// Closes each gap from one block's exit to the next one's parameters, where nothing runs.
    pub fn bridge_edges(&mut self, id: LiveRangeId) {
        self.all[id].spans.dedup_by(|next, last| {
            let start = next.start - 1;
            let is_edge = start <= last.end + 2 && self.starts.binary_search(&start).is_ok();
            if is_edge {
                last.end = next.end;
            }
            is_edge
        });
    }

    #[inline]
    fn define(&mut self, value: Value, block: Block, cost: f32) {
        let spans = smallvec![Span { start: self.points + 1, end: self.points + 2 }];
        self.of[value] = Some(self.all.push(LiveRange {
            value,
            spans,
            weight: cost * self.frequencies[block],
            uses: 0,
        }));
    }

    #[inline]
    fn record_use(
        &mut self,
        value: Value,
        block: Block,
        cost: f32,
        far_uses: &mut Vec<(LiveRangeId, Block, u32)>,
    ) {
        let Some(id) = self.of[value] else { return };
        let live_range = &mut self.all[id];
        live_range.weight += cost * self.frequencies[block];
        live_range.uses += 1;
        if live_range.spans[0].start > self.blocks[block].start {
            live_range.spans[0].end = self.points;
        } else {
            far_uses.push((id, block, self.points));
        }
    }
}

/// The search from a value's uses back to its definition.
struct Reach {
    /// Blocks, each with a point up to which the value is live there.
    pending: Vec<(Block, u32)>,
    /// By rank, the point up to which it is live from each block's start; 0 for none.
    ends: Vec<u32>,
}

impl Reach {
    fn new(flow: &Flow) -> Reach {
        Reach { pending: Vec::new(), ends: vec![0; flow.order.len()] }
    }

    /// Adds to `spans`, which has just the one in the value's `defining_block`.
    fn follow_back(
        &mut self,
        flow: &Flow,
        blocks: &Table<Block, Span>,
        defining_block: Block,
        spans: &mut Spans,
    ) {
        let (first, mut last) = (flow.rank(defining_block) as usize, 0);
        let mut latest_loop = None;
        while let Some((mut block, mut end)) = self.pending.pop() {
            if block == defining_block {
                spans[0].end = spans[0].end.max(end);
                continue;
            }
            // This saves climbing a deep nest for each use in it.
            if latest_loop.is_some_and(|loop_| flow.contains(loop_, block)) {
                continue;
            }
            // What comes into a loop is needed again on the next turn, and so all through it.
            let whole = flow
                .loops_around(block)
                .take_while(|loop_| !flow.contains(loop_, defining_block))
                .last();
            if let Some(loop_) = whole {
                latest_loop = whole;
                (block, end) =
                    (loop_.header, blocks[*flow.blocks(loop_).last().unwrap_or(&block)].end);
            }
            let rank = flow.rank(block) as usize;
            if self.ends[rank] == 0 {
                let preds = flow.preds(block).iter().map(|edge| edge.from);
                let ways_in =
                    preds.filter(|&from| whole.is_none_or(|loop_| !flow.contains(loop_, from)));
                self.pending.extend(ways_in.map(|from| (from, blocks[from].end)));
            }
            (self.ends[rank], last) = (self.ends[rank].max(end), last.max(rank));
        }
        for rank in first..=last {
            if self.ends[rank] != 0 {
                let end = std::mem::take(&mut self.ends[rank]);
                append(spans, Span { start: blocks[flow.order[rank]].start, end });
            }
        }
    }
}

/// Adds a span that starts no earlier than the last.
fn append(spans: &mut Spans, span: Span) {
    match spans.last_mut() {
        Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
        _ => spans.push(span),
    }
}

/// The spans of both, in order, with those that touch made one.
pub fn joined<'a>(mut left: &'a [Span], mut right: &'a [Span]) -> Spans {
    let mut joined = Spans::with_capacity(left.len().max(right.len()));
    loop {
        let is_left_next = right.is_empty() || left.first().is_some_and(|span| *span < right[0]);
        match if is_left_next { &mut left } else { &mut right }.split_off_first() {
            Some(&span) => append(&mut joined, span),
            None => return joined,
        }
    }
}

pub fn overlap<'a>(mut left: &'a [Span], mut right: &'a [Span]) -> bool {
    while let (Some(a), Some(b)) = (left.first(), right.first()) {
        if a.start < b.end && b.start < a.end {
            return true;
        }
        let earlier = if a.end <= b.start { &mut left } else { &mut right };
        *earlier = &earlier[1..];
    }
    false
}
