//! The control flow of a loop as the vector code sees it: which blocks it has, and which of them run
//! under the same mask.
//!
//! A test that skips an inner loop, and does not change, is made once in front of the vector loop. So
//! its other edge is left out here.

use rustc_hash::FxHashMap;

use super::plan::Obstacle;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, EdgeId, Exit, Graph, Loop, Value, Values};

pub struct Control<'a> {
    pub body: SimpleLoop<'a>,
    /// The blocks that remain, in order.
    pub blocks: Vec<Block>,
    /// The edges that are tested in front of the loop.
    pub assumed: Vec<EdgeId>,
    /// The loops inside it.
    pub inner: Vec<SimpleLoop<'a>>,
    /// For each block, the first of its loop that is control-equivalent to it, and so shares its mask.
    equivalents: FxHashMap<Block, Block>,
}

impl<'a> Control<'a> {
    pub fn new(graph: &Graph, body: SimpleLoop<'a>) -> Result<Control<'a>, Obstacle> {
        let flow = body.flow;
        let (blocks, assumed, inner, equivalents) = Default::default();
        let mut this = Control { body, blocks, assumed, inner, equivalents };
        for &block in body.blocks() {
            if block != body.header && this.preds(block).next().is_none() {
                continue;
            }
            if flow.is_irreducible_entry(block)
                || !matches!(graph[block].exit, Exit::Jump | Exit::Branch(..))
            {
                return Err(Obstacle::ControlFlow);
            }
            if let Some(loop_) = flow.headed_by(block).filter(|_| block != body.header) {
                this.inner.push(SimpleLoop::of(graph, flow, loop_).ok_or(Obstacle::ControlFlow)?);
            }
            let equivalent = this.find_equivalent(graph, block);
            this.equivalents.insert(block, equivalent);
            this.blocks.push(block);
            this.assumed.extend(this.guard_of_inner_loop(graph, block));
        }
        let leaves_one_level = |inner: &SimpleLoop| {
            let exits = flow.exits(graph, inner.loop_);
            let is_one_level = |exit: &EdgeId| {
                flow.loop_of(exit.from) == Some(inner.loop_)
                    && flow.loop_id(graph[*exit].to) == inner.loop_.parent
            };
            !exits.is_empty()
                && exits.iter().all(|exit| {
                    is_one_level(exit)
                        && graph[*exit].to != body.header
                        && flow.only_has_forward_edges(graph[*exit].to)
                })
        };
        let is_whole = |body: &SimpleLoop| this.has_edge(body.back);
        let is_structured = is_whole(&body)
            && this.inner.iter().all(|inner| is_whole(inner) && leaves_one_level(inner));
        if is_structured { Ok(this) } else { Err(Obstacle::ControlFlow) }
    }

    fn has_edge(&self, edge: EdgeId) -> bool {
        self.equivalents.contains_key(&edge.from)
            && !self.assumed.contains(&EdgeId { slot: edge.slot ^ 1, ..edge })
    }

    /// The edges into a block, but for back edges.
    pub fn preds(&self, block: Block) -> impl Iterator<Item = EdgeId> {
        let flow = self.body.flow;
        flow.preds(block)
            .iter()
            .copied()
            .filter(move |&edge| self.has_edge(edge) && flow.rank(edge.from) < flow.rank(block))
    }

    pub fn edges(&self, graph: &Graph, from: Block) -> impl Iterator<Item = EdgeId> + use<'_, 'a> {
        (0..graph[from].edges.len() as u32)
            .map(move |slot| EdgeId { from, slot })
            .filter(|&edge| self.has_edge(edge))
    }

    pub fn inner_loop(&self, header: Block) -> Option<&SimpleLoop<'a>> {
        self.inner.iter().find(|inner| inner.header == header)
    }

    pub fn equivalent(&self, block: Block) -> Block {
        self.equivalents[&block]
    }

    /// Whether it runs once in every iteration of the loop that is vectorised.
    pub fn runs_in_every_lane(&self, block: Block) -> bool {
        self.equivalent(block) == self.body.header
    }

    /// Whether it runs in every iteration of its innermost loop, so that its mask is never empty. That
    /// loop may itself be conditional.
    pub fn is_unconditional(&self, block: Block) -> bool {
        self.body.flow.headed_by(self.equivalent(block)).is_some()
    }

    /// The values of an inner loop that the rest of the nest uses.
    pub fn live_outs(&self, graph: &Graph, inner: &SimpleLoop) -> Values {
        let after =
            self.blocks.iter().copied().filter(|&block| !inner.flow.contains(inner.loop_, block));
        inner.used_in(graph, inner.flow.exits(graph, inner.loop_), after)
    }

    /// The comparisons that decide whether `block` runs, as far as they lie on every way to it.
    pub fn conditions_of(&self, graph: &Graph, block: Block) -> Vec<[Value; 2]> {
        let (mut block, mut found) = (self.equivalent(block), Vec::new());
        while block != self.body.header {
            let above = self.body.flow.idom(block);
            if let (Exit::Branch(_, compared), 2) =
                (graph[above].exit, self.edges(graph, above).count())
            {
                found.push(compared);
            }
            block = self.equivalent(above);
        }
        found
    }

    /// A block runs exactly when its dominator does if no edge leads past it.
    fn find_equivalent(&self, graph: &Graph, block: Block) -> Block {
        let flow = self.body.flow;
        if flow.headed_by(block).is_some() {
            return block;
        }
        let mut above = flow.idom(block);
        while flow.loop_id(above) != flow.loop_id(block) {
            if above == self.body.header {
                return block;
            }
            above = flow.idom(above);
        }
        let own: &Loop = flow.loop_of(block).expect("it is in the loop");
        let between =
            self.blocks.iter().rev().take_while(|&&other| flow.rank(other) >= flow.rank(above));
        let mut targets =
            between.flat_map(|&from| self.edges(graph, from)).map(|edge| graph[edge].to);
        // A lane that would leave the whole loop ends the vector loop, so it takes no mask.
        let leads_past = |to: Block| {
            flow.contains(self.body.loop_, to)
                && (flow.rank(to) > flow.rank(block) || to == own.header)
        };
        if targets.any(leads_past) { block } else { self.equivalent(above) }
    }

    /// The edge that enters an inner loop, if the test that ends `block` is invariant.
    fn guard_of_inner_loop(&self, graph: &Graph, block: Block) -> Option<EdgeId> {
        let (flow, data) = (self.body.flow, &graph[block]);
        let enters = |to: Block| {
            matches!(&graph[to].edges[..], [only] if flow.headed_by(only.to).is_some() && flow.rank(only.to) > flow.rank(to))
                && flow.contains(self.body.loop_, to)
        };
        let is_invariant =
            data.exit.args().iter().all(|&value| self.body.is_invariant(graph, value));
        match data.edges[..].iter().map(|edge| enters(edge.to)).collect::<Vec<_>>()[..] {
            [first, second] if is_invariant && first != second => {
                Some(EdgeId { from: block, slot: second.into() })
            }
            _ => None,
        }
    }
}
