//! The *common path* of a loop: the ways from its header to its latch on which an iteration does only
//! what vectors can do. `skipping.rs` and `inspector.rs` each copy it into a loop of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, Copier, Edge, EdgeId, Graph, Op, Value};

/// The most joins through which the loop's variables are followed.
const MOST_JOINS: usize = 40;

pub struct CommonPath<'a> {
    pub body: SimpleLoop<'a>,
    /// In order, from the header to the latch.
    pub blocks: Vec<Block>,
    /// The share of the iterations that are expected to take it.
    pub share: f32,
    /// The edges on which a variable gets a new value.
    assigning: FxHashSet<EdgeId>,
}

impl<'a> CommonPath<'a> {
    /// The path keeps to the blocks that are allowed, and does not change the `kept` parameters.
    pub fn find(
        graph: &Graph,
        body: SimpleLoop<'a>,
        kept: &[Value],
        is_allowed: impl Fn(Block) -> bool,
    ) -> Option<CommonPath<'a>> {
        let mut this =
            CommonPath { body, blocks: Vec::new(), share: 0.0, assigning: FxHashSet::default() };
        let mut seen = FxHashSet::default();
        for &param in kept {
            this.may_keep(graph, param, graph.passed_for(body.back, param), &mut seen)
                .then_some(())?;
        }
        // The share of the iterations that come to each block along the path.
        let mut shares = FxHashMap::from_iter([(body.header, 1.0)]);
        for &block in body.blocks() {
            let is_own =
                body.flow.loop_of(block) == Some(body.loop_) && graph[block].edges.len() <= 2;
            let Some(&share) = shares.get(&block).filter(|_| is_own && is_allowed(block)) else {
                continue;
            };
            let may_leave =
                graph[block].edges.iter().any(|edge| !body.flow.contains(body.loop_, edge.to));
            for edge in this.edges_from(graph, block).collect::<Vec<_>>() {
                let taken = if may_leave { 1.0 } else { graph[block].probability_of(edge.slot) };
                *shares.entry(graph[edge].to).or_default() += share * taken;
            }
            this.blocks.push(block);
        }
        this.drop_dead_ends(graph);
        (this.blocks.first() == Some(&body.header)).then_some(())?;
        this.share = shares[&body.back.from];
        let has_other_paths = this.blocks.len() < body.blocks().len() || !this.assigning.is_empty();
        has_other_paths.then_some(this)
    }

    /// Whether `value` is the parameter, or a join that may pass it on. Notes the edges that do not.
    fn may_keep(
        &mut self,
        graph: &Graph,
        param: Value,
        value: Value,
        seen: &mut FxHashSet<[Value; 2]>,
    ) -> bool {
        let (flow, block) = (self.body.flow, graph[value].block);
        let is_join = graph[value].op == Op::Param
            && flow.loop_of(block) == Some(self.body.loop_)
            && flow.only_has_forward_edges(block)
            && seen.len() <= MOST_JOINS;
        if is_join && seen.insert([param, value]) {
            for &edge in flow.preds(block) {
                if !self.may_keep(graph, param, graph.passed_for(edge, value), seen) {
                    self.assigning.insert(edge);
                }
            }
        }
        value == param || is_join
    }

    /// The edges that go forwards in the loop, and assign nothing.
    fn edges_from(&self, graph: &Graph, from: Block) -> impl Iterator<Item = EdgeId> {
        let SimpleLoop { flow, loop_, .. } = self.body;
        (0..graph[from].edges.len() as u32).map(move |slot| EdgeId { from, slot }).filter(
            move |edge| {
                let to = graph[*edge].to;
                flow.contains(loop_, to)
                    && flow.rank(to) > flow.rank(from)
                    && !self.assigning.contains(edge)
            },
        )
    }

    /// Keeps only the blocks from which the path reaches the latch.
    fn drop_dead_ends(&mut self, graph: &Graph) {
        let mut kept = Vec::new();
        for &block in self.blocks.iter().rev() {
            let goes_on = |edge: EdgeId| kept.contains(&graph[edge].to);
            if block == self.body.back.from || self.edges_from(graph, block).any(goes_on) {
                kept.push(block);
            }
        }
        kept.reverse();
        self.blocks = kept;
    }

    /// Copies the path, and returns the copies of the header and the latch. Each edge that leaves the path
    /// leads to `elsewhere`.
    pub fn copy(&self, graph: &mut Graph, copier: &mut Copier, elsewhere: Block) -> [Block; 2] {
        let copies: FxHashMap<Block, Block> =
            self.blocks.iter().map(|&block| (block, graph.new_block())).collect();
        for &block in &self.blocks {
            let staying: Vec<EdgeId> =
                self.edges_from(graph, block).chain([self.body.back]).collect();
            copier.copy_block(graph, block, copies[&block]);
            for (slot, edge) in (0..).zip(&mut graph[copies[&block]].edges) {
                match copies
                    .get(&edge.to)
                    .filter(|_| staying.contains(&EdgeId { from: block, slot }))
                {
                    Some(&copy) => edge.to = copy,
                    None => *edge = Edge::bare(elsewhere),
                }
            }
        }
        [self.body.header, self.body.back.from].map(|block| copies[&block])
    }
}
