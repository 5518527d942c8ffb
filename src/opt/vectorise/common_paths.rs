//! Separates the common path of a loop, if that only looks at elements and changes nothing. A copy of the
//! path becomes an inner loop, which searches for the next iteration that takes another path. The
//! vectoriser can take that search, whatever the other paths do.
//!
//! ```text
//! for (i = 0; i < n; i++)                   for (i = 0; i < n; i++) {
//!     if (a[i] == key) printi(i);     =>        while (a[i] != key && i + 1 < n) i++;
//!                                               if (a[i] == key) printi(i); }
//! ```
//!
//! The search ends at the start of an iteration, which the original then does whole. So it hands on only
//! the loop's parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_worth_trying;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Copier, Edge, EdgeId, Flow, Graph, Op, Role, Type, Value};
use crate::opt::{Context, Pass};

/// The least share of the iterations that are expected to take the common path.
const LEAST_SHARE: f32 = 0.75;
/// A loop that is expected to be shorter has too little to skip.
const FEWEST_TRIPS: f32 = 64.0;
/// The most nodes and blocks on the path, and how many operations an index is traced back.
const LONGEST_PATH: usize = 40;
const TRACED_DEPTH: u32 = 5;

pub const PASS: Pass = Pass {
    name: "common paths",
    purpose: "Adds an inner loop that skips the iterations in which a loop would change nothing.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = flow.loops.iter().filter(|loop_| {
        loop_.is_near_innermost() && !context.settings.isa.vector_lanes().is_empty()
    });
    let paths: Vec<CommonPath> = loops
        .filter(|loop_| graph[loop_.header].role == Role::Original && flow.blocks(loop_).len() > 1)
        .filter_map(|loop_| CommonPath::find(graph, context, SimpleLoop::of(graph, flow, loop_)?))
        .collect();
    paths.iter().for_each(|path| path.add_search(graph));
    !paths.is_empty()
}

struct CommonPath<'a> {
    body: SimpleLoop<'a>,
    /// In order, from the header to the latch.
    blocks: Vec<Block>,
    /// The edges on which a variable gets a new value.
    assigning: FxHashSet<EdgeId>,
}

impl<'a> CommonPath<'a> {
    fn find(graph: &Graph, context: &Context, body: SimpleLoop<'a>) -> Option<CommonPath<'a>> {
        body.counter(graph).filter(|counter| counter.is_cheap())?;
        let mut this = CommonPath { body, blocks: Vec::new(), assigning: FxHashSet::default() };
        let mut seen = FxHashSet::default();
        for (&param, &next) in graph[body.header].params.iter().zip(&graph[body.back].args) {
            if body.stride(graph, param).is_none() && !this.may_keep(graph, param, next, &mut seen)
            {
                return None;
            }
        }
        // The share of the iterations that come to each block without having changed anything.
        let mut shares = FxHashMap::from_iter([(body.header, 1.0)]);
        for &block in body.blocks() {
            let is_harmless = |&node: &Value| this.is_harmless(graph, context, node);
            let is_own =
                body.flow.loop_of(block) == Some(body.loop_) && graph[block].edges.len() <= 2;
            let Some(&share) = shares.get(&block) else { continue };
            if is_own && graph[block].nodes.iter().all(is_harmless) {
                let may_leave =
                    graph[block].edges.iter().any(|edge| !body.flow.contains(body.loop_, edge.to));
                for edge in this.edges_from(graph, block).collect::<Vec<_>>() {
                    let taken =
                        if may_leave { 1.0 } else { graph[block].probability_of(edge.slot) };
                    *shares.entry(graph[edge].to).or_default() += share * taken;
                }
                this.blocks.push(block);
            }
        }
        this.drop_dead_ends(graph);
        let is_worthwhile = this.blocks.first() == Some(&body.header)
            && shares[&body.back.from] >= LEAST_SHARE
            && (this.blocks.len() < body.blocks().len() || !this.assigning.is_empty())
            && graph.nodes_in(&this.blocks).any(|node| matches!(graph[node].op, Op::Load(_)))
            && graph.size(&this.blocks) <= LONGEST_PATH
            && body.expected_trips(graph) >= FEWEST_TRIPS
            && is_worth_trying(graph, &body);
        is_worthwhile.then_some(this)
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
            && seen.len() <= LONGEST_PATH;
        if is_join && seen.insert([param, value]) {
            for &edge in flow.preds(block) {
                if !self.may_keep(graph, param, graph.passed_for(edge, value), seen) {
                    self.assigning.insert(edge);
                }
            }
        }
        value == param || is_join
    }

    /// Whether a node changes nothing, and is cheap in vectors.
    fn is_harmless(&self, graph: &Graph, context: &Context, node: Value) -> bool {
        match graph[node].op {
            Op::Load(access) => {
                region_len(graph, context, access.region).is_some()
                    && graph[node].ty == Type::Int
                    && matches!(self.stride(graph, graph[node].args[0], TRACED_DEPTH), Some(-1..=1))
            }
            Op::Binary(op) if op.divides() => graph.as_const(graph[node].args[1]).is_some(),
            op => {
                matches!(op, Op::Binary(_) | Op::Select(_) | Op::CheckIndex(_))
                    && !graph.is_vector(node)
            }
        }
    }

    /// What each iteration of the search will add to a value. Only the counters change there.
    fn stride(&self, graph: &Graph, value: Value, depth: u32) -> Option<i32> {
        let (node, known) = (&graph[value], self.body.stride(graph, value));
        let of = |&arg: &Value| self.stride(graph, arg, depth.checked_sub(1)?);
        known.or_else(|| match node.op {
            Op::Param => (node.block == self.body.header).then_some(0),
            Op::Binary(op @ (Bin::Add | Bin::Sub)) => {
                op.apply(of(&node.args[0])?, of(&node.args[1])?)
            }
            _ => node.args.iter().all(|arg| of(arg) == Some(0)).then_some(0),
        })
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

    fn add_search(&self, graph: &mut Graph) {
        let (body, mut copier) = (&self.body, Copier::default());
        graph.site = graph[body.back.from].site;
        let copies: FxHashMap<Block, Block> =
            self.blocks.iter().map(|&block| (block, graph.new_block())).collect();
        let (header, found) = (copies[&body.header], graph.new_block());
        for &block in &self.blocks {
            let staying: Vec<EdgeId> = self.edges_from(graph, block).chain([body.back]).collect();
            copier.copy_block(graph, block, copies[&block]);
            for (slot, edge) in (0..).zip(&mut graph[copies[&block]].edges) {
                match copies
                    .get(&edge.to)
                    .filter(|_| staying.contains(&EdgeId { from: block, slot }))
                {
                    Some(&copy) => edge.to = copy,
                    None => *edge = Edge::bare(found),
                }
            }
        }
        let params = graph[header].params.clone();
        for (&copy, original) in params.iter().zip(graph[body.header].params.clone()) {
            graph[copy].range = graph[original].range;
        }
        graph.jump(found, body.header, &params);
        graph[header].role = Role::Search;
        let start = graph.new_entrance(header);
        (graph[body.entry].to, graph[body.back].to) = (start, start);
    }
}
