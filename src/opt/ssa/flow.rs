//! What the edges of a graph imply: an order, predecessors, dominators and loops.
//!
//! Only natural loops count: a cycle with several ways in is no loop, and passes leave it as it is.

use super::dominators::Search;
use super::{Block, ENTRY, EdgeId, Exit, Graph, Value};
use crate::base::table::{Table, id};

id!(LoopId);

const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Loop {
    pub header: Block,
    pub parent: Option<LoopId>,
    /// How many levels of loops it holds.
    pub height: u32,
    /// Its blocks are `len` in a row in [`Flow::order`], starting with the header.
    start: u32,
    len: u32,
}

impl Loop {
    pub fn is_innermost(&self) -> bool {
        self.height == 0
    }

    /// Whether it is near enough to an innermost loop for a pass to walk all its blocks. Doing so
    /// for every loop of a deep nest would take quadratic time.
    pub fn is_near_innermost(&self) -> bool {
        self.height < 6
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
struct BlockInfo {
    /// The position in [`Flow::order`].
    rank: u32,
    /// Its number in the [`Search`].
    visit: u32,
    first_pred: u32,
    pred_count: u32,
    idom: Block,
    /// The position in [`Flow::tree_order`], and the size of the subtree that starts there.
    tree_start: u32,
    tree_len: u32,
    innermost: Option<LoopId>,
    has_retreating_edge: bool,
}

#[derive(Default, PartialEq, Debug)]
pub struct Flow {
    /// The reachable blocks in reverse postorder, with each loop's blocks together.
    pub order: Vec<Block>,
    /// The same blocks in a preorder of the dominator tree.
    pub tree_order: Vec<Block>,
    /// Inner loops come before the loops that hold them.
    pub loops: Table<LoopId, Loop>,
    info: Table<Block, BlockInfo>,
    preds: Vec<EdgeId>,
    search: Search,
}

impl Flow {
    /// Works everything out again, if an edge has changed.
    pub fn refresh(&mut self, graph: &mut Graph) {
        if std::mem::take(&mut graph.reshaped) {
            self.compute(graph);
        }
    }

    pub fn compute(&mut self, graph: &Graph) {
        self.find_order(graph);
        self.find_preds(graph);
        self.find_dominators();
        self.number_tree();
        self.loops.clear();
        if self.info.iter().any(|info| info.has_retreating_edge) {
            self.find_loops();
            self.gather_loops();
        }
    }

    #[inline]
    pub fn preds(&self, block: Block) -> &[EdgeId] {
        let info = &self.info[block];
        &self.preds[info.first_pred as usize..][..info.pred_count as usize]
    }

    #[inline]
    pub fn rank(&self, block: Block) -> u32 {
        self.info[block].rank
    }

    /// A block made since the flow was worked out is not.
    pub fn is_reachable(&self, block: Block) -> bool {
        self.info.get(block.0 as usize).is_some_and(|info| info.rank != UNREACHED)
    }

    pub fn idom(&self, block: Block) -> Block {
        self.info[block].idom
    }

    #[inline]
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (above, below) = (&self.info[above], &self.info[below]);
        below.tree_start.wrapping_sub(above.tree_start) < above.tree_len
    }

    pub fn only_has_forward_edges(&self, block: Block) -> bool {
        !self.info[block].has_retreating_edge
    }

    /// Whether an edge comes back to `block` that is no loop's: its cycle has other ways in.
    pub fn is_irreducible_entry(&self, block: Block) -> bool {
        let comes_back = |edge: &&EdgeId| self.rank(edge.from) >= self.rank(block);
        let mut edges_back = self.preds(block).iter().filter(comes_back);
        !self.only_has_forward_edges(block)
            && edges_back.any(|edge| !self.dominates(block, edge.from))
    }

    /// The blocks that `block` dominates, itself first.
    pub fn dominated(&self, block: Block) -> &[Block] {
        let info = &self.info[block];
        &self.tree_order[info.tree_start as usize..][..info.tree_len as usize]
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.rank(a) > self.rank(b) { &mut a } else { &mut b };
            *later = self.idom(*later);
        }
        a
    }

    pub fn loop_id(&self, block: Block) -> Option<LoopId> {
        self.info[block].innermost
    }

    pub fn loop_of(&self, block: Block) -> Option<&Loop> {
        self.loop_id(block).map(|id| &self.loops[id])
    }

    /// The loops that hold a block, the innermost first.
    pub fn loops_around(&self, block: Block) -> impl Iterator<Item = &Loop> {
        std::iter::successors(self.loop_of(block), |loop_| loop_.parent.map(|id| &self.loops[id]))
    }

    pub fn headed_by(&self, block: Block) -> Option<&Loop> {
        self.loop_of(block).filter(|found| found.header == block)
    }

    pub fn blocks(&self, of: &Loop) -> &[Block] {
        &self.order[of.start as usize..][..of.len as usize]
    }

    /// A block made since the flow was worked out is in no loop.
    #[inline]
    pub fn contains(&self, of: &Loop, block: Block) -> bool {
        self.info.get(block.0 as usize).is_some_and(|f| f.rank.wrapping_sub(of.start) < of.len)
    }

    #[inline]
    pub fn is_invariant(&self, graph: &Graph, of: &Loop, value: Value) -> bool {
        !self.contains(of, graph[value].block)
    }

    /// The edges to a loop's header from inside the loop, or those from outside.
    pub fn header_edges(&self, of: &Loop, back: bool) -> impl Iterator<Item = EdgeId> {
        let edges = self.preds(of.header).iter().copied();
        edges.filter(move |edge| self.contains(of, edge.from) == back)
    }

    /// What the edges into its block give a parameter, but for those that a pass has moved since.
    pub fn given_for(&self, graph: &Graph, param: Value) -> impl Iterator<Item = Value> {
        let (block, at) = (graph[param].block, graph[graph[param].block].param_position(param));
        let edges = self
            .preds(block)
            .iter()
            .filter_map(|edge| graph[edge.from].edges.get(edge.slot as usize));
        edges.filter(move |edge| edge.to == block).filter_map(move |edge| Some(edge.args[at?]))
    }

    /// The only edge back to the header.
    pub fn latch(&self, of: &Loop) -> Option<EdgeId> {
        only(self.header_edges(of, true))
    }

    /// The only way into the loop, if it comes from a block that goes nowhere else.
    pub fn preheader(&self, graph: &Graph, of: &Loop) -> Option<EdgeId> {
        only(self.header_edges(of, false)).filter(|edge| graph[edge.from].exit == Exit::Jump)
    }

    pub fn leaves_loop(&self, graph: &Graph, edge: EdgeId) -> bool {
        self.loop_of(edge.from).is_some_and(|loop_| !self.contains(loop_, graph[edge].to))
    }

    pub fn exits(&self, graph: &Graph, of: &Loop) -> Vec<EdgeId> {
        let edges = self.blocks(of).iter().flat_map(|&from| edges_from(graph, from));
        edges.filter(|&edge| !self.contains(of, graph[edge].to)).collect()
    }

    fn find_order(&mut self, graph: &Graph) {
        let blank = BlockInfo {
            rank: UNREACHED,
            visit: 0,
            first_pred: 0,
            pred_count: 0,
            idom: ENTRY,
            tree_start: UNREACHED,
            tree_len: 0,
            innermost: None,
            has_retreating_edge: false,
        };
        self.info.clear();
        self.info.grow(graph.blocks.len(), blank);
        self.order.clear();
        self.search.clear();
        self.search.visit(ENTRY, 0);
        // The search's stack borrows this list. Last edges go first, to keep the source's order.
        let stack = &mut self.preds;
        stack.clear();
        stack.push(EdgeId { from: ENTRY, slot: graph[ENTRY].edges.len() as u32 });
        while let Some(top) = stack.last_mut() {
            if top.slot == 0 {
                self.order.push(top.from);
                stack.pop();
                continue;
            }
            top.slot -= 1;
            let to = graph[*top].to;
            self.info[to].pred_count += 1;
            if self.info[to].pred_count == 1 {
                self.info[to].visit = self.search.visit(to, self.info[top.from].visit);
                stack.push(EdgeId { from: to, slot: graph[to].edges.len() as u32 });
            }
        }
        self.order.reverse();
    }

    fn find_preds(&mut self, graph: &Graph) {
        let mut total = 0;
        for (rank, &block) in self.order.iter().enumerate() {
            let info = &mut self.info[block];
            (info.rank, info.first_pred) = (rank as u32, total);
            total += std::mem::take(&mut info.pred_count);
        }
        self.preds.resize(total as usize, EdgeId { from: ENTRY, slot: 0 });
        for edge in self.order.iter().flat_map(|&from| edges_from(graph, from)) {
            let from_rank = self.rank(edge.from);
            let info = &mut self.info[graph[edge].to];
            info.has_retreating_edge |= from_rank >= info.rank;
            self.preds[(info.first_pred + info.pred_count) as usize] = edge;
            info.pred_count += 1;
        }
    }

    fn find_dominators(&mut self) {
        let mut search = std::mem::take(&mut self.search);
        let visit_of = |edge: &EdgeId| self.info[edge.from].visit;
        search.find_dominators(|block| self.preds(block).iter().map(visit_of));
        search.dominators().for_each(|(block, idom)| self.info[block].idom = idom);
        self.search = search;
    }

    fn number_tree(&mut self) {
        // First each subtree's size, and its place within its parent's counted from the end.
        for &block in self.order.iter().rev() {
            self.info[block].tree_len += 1;
            let BlockInfo { idom, tree_len, .. } = self.info[block];
            if block != ENTRY {
                self.info[idom].tree_len += tree_len;
                self.info[block].tree_start = self.info[idom].tree_len;
            }
        }
        self.info[ENTRY].tree_start = 0;
        self.tree_order.clear();
        self.tree_order.resize(self.order.len(), ENTRY);
        for &block in &self.order[1..] {
            let parent = self.info[self.idom(block)];
            let start = parent.tree_start + parent.tree_len - self.info[block].tree_start;
            self.info[block].tree_start = start;
            self.tree_order[start as usize] = block;
        }
    }

    /// Walks back from each loop's latches to its header, stepping over the loops inside it.
    fn find_loops(&mut self) {
        let mut pending: Vec<Block> = Vec::new();
        for at in (0..self.order.len()).rev() {
            let header = self.order[at];
            if self.only_has_forward_edges(header) {
                continue;
            }
            let preds = self.preds(header).iter().map(|edge| edge.from);
            pending.extend(preds.filter(|&from| self.dominates(header, from)));
            if pending.is_empty() {
                continue;
            }
            let id = self.loops.push(Loop { header, parent: None, height: 0, start: 0, len: 1 });
            self.info[header].innermost = Some(id);
            while let Some(mut block) = pending.pop() {
                let ancestors =
                    std::iter::successors(self.loop_id(block), |&l| self.loops[l].parent);
                match ancestors.last() {
                    Some(outermost) if outermost == id => continue,
                    Some(inner) => {
                        self.loops[inner].parent = Some(id);
                        self.loops[id].height =
                            self.loops[id].height.max(self.loops[inner].height + 1);
                        self.loops[id].len += self.loops[inner].len;
                        block = self.loops[inner].header;
                    }
                    None => {
                        self.info[block].innermost = Some(id);
                        self.loops[id].len += 1;
                    }
                }
                pending.extend(self.preds(block).iter().map(|edge| edge.from));
            }
        }
    }

    /// Moves each loop's blocks up behind its header.
    fn gather_loops(&mut self) {
        let outside = self.loops.len();
        let mut next_rank = vec![0; outside + 1];
        let cursor = |id: Option<LoopId>| id.map_or(outside, |id| id.0 as usize);
        for &block in &self.order {
            let id = self.info[block].innermost;
            if let Some(found) = id.map(|id| &mut self.loops[id]).filter(|l| l.header == block) {
                found.start = next_rank[cursor(found.parent)];
                next_rank[cursor(found.parent)] += found.len;
                next_rank[cursor(id)] = found.start;
            }
            self.info[block].rank = next_rank[cursor(id)];
            next_rank[cursor(id)] += 1;
        }
        for &block in &self.tree_order {
            self.order[self.info[block].rank as usize] = block;
        }
    }
}

fn edges_from(graph: &Graph, from: Block) -> impl Iterator<Item = EdgeId> + use<> {
    (0..graph[from].edges.len() as u32).map(move |slot| EdgeId { from, slot })
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
