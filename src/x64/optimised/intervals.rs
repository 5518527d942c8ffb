//! Where each value is live, and what it would cost to keep it in memory.
//!
//! Blocks are laid end to end. A block's start, each node and the exit take two points each:
//! *during*, where the operands are dead already and a call or division destroys registers, and
//! *after*, where the result begins. A use in another block is followed back to the definition,
//! so the cost is the total size of the intervals.

use smallvec::{SmallVec, smallvec};

use crate::base::table::{Table, id};
use crate::opt::analysis::frequency::{Frequencies, frequencies};
use crate::opt::ssa::{Block, Flow, Graph, Type, Value};

id!(IntervalId);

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

pub struct Interval {
    pub value: Value,
    /// In order, and apart from one another.
    pub spans: Spans,
    /// How often it is expected to be written or read.
    pub weight: f32,
    pub uses: u32,
}

pub struct Intervals {
    pub all: Table<IntervalId, Interval>,
    /// Constants and effects have none.
    pub of: Table<Value, Option<IntervalId>>,
    pub blocks: Table<Block, Span>,
    /// The first point of each block, in order.
    starts: Vec<u32>,
    pub frequencies: Frequencies,
    pub points: u32,
}

impl Intervals {
    pub fn new(graph: &Graph, flow: &Flow) -> Intervals {
        let mut this = Intervals {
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
            data.params.iter().for_each(|&param| this.define(param, block));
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
                    this.define(value, block);
                }
            }
            this.points += 2;
            data.each_exit_operand(|operand| this.record_use(operand, block, 1.0, &mut far_uses));
            this.points += 2;
            this.blocks[block].end = this.points;
        }
        far_uses.sort_unstable();
        let mut live_out = Table::filled(graph.blocks.len(), None);
        let (mut pending, mut spans) = (Vec::new(), Vec::new());
        for uses in far_uses.chunk_by(|a, b| a.0 == b.0) {
            let (id, home) = (uses[0].0, graph[this.all[uses[0].0].value].block);
            spans.push(this.all[id].spans[0]);
            pending.extend(uses.iter().map(|&(_, block, end)| (block, end)));
            while let Some((block, end)) = pending.pop() {
                if block == home {
                    spans[0].end = end;
                    continue;
                }
                spans.push(Span { start: this.blocks[block].start, end });
                for edge in flow.preds(block) {
                    if live_out[edge.from].replace(id) != Some(id) {
                        pending.push((edge.from, this.blocks[edge.from].end));
                    }
                }
            }
            this.all[id].spans = joined(&mut spans);
        }
        this
    }

    /// Closes each gap from one block's exit to the next one's parameters, where nothing runs.
    pub fn bridge_edges(&mut self, id: IntervalId) {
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
    fn define(&mut self, value: Value, block: Block) {
        let spans = smallvec![Span { start: self.points + 1, end: self.points + 2 }];
        self.of[value] = Some(self.all.push(Interval {
            value,
            spans,
            weight: self.frequencies[block],
            uses: 0,
        }));
    }

    #[inline]
    fn record_use(
        &mut self,
        value: Value,
        block: Block,
        cost: f32,
        far_uses: &mut Vec<(IntervalId, Block, u32)>,
    ) {
        let Some(id) = self.of[value] else { return };
        let interval = &mut self.all[id];
        interval.weight += cost * self.frequencies[block];
        interval.uses += 1;
        if interval.spans[0].start > self.blocks[block].start {
            interval.spans[0].end = self.points;
        } else {
            far_uses.push((id, block, self.points));
        }
    }
}

/// Empties `spans` into a sorted list in which none touch.
pub fn joined(spans: &mut Vec<Span>) -> Spans {
    spans.sort_unstable();
    let mut joined = Spans::new();
    for span in spans.drain(..) {
        match joined.last_mut() {
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => joined.push(span),
        }
    }
    joined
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
