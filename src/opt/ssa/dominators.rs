//! Finds each block's immediate dominator, in about linear time whatever the jumps are.
//!
//! This is Georgiadis's Semi-NCA. Blocks go by their numbers in a depth-first search. A block's
//! *semidominator* is the lowest that reaches it through higher ones alone. Its immediate dominator
//! is the last dominator of its parent that is no higher than that.

use super::Block;

#[derive(Default, PartialEq, Debug)]
pub struct Search {
    visits: Vec<Visit>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
struct Visit {
    block: Block,
    /// Its parent in the search, and in the end its immediate dominator.
    above: u32,
    semidominator: u32,
    /// A short cut up the search's tree, and the lowest semidominator of the blocks that it skips.
    /// Those include this one.
    short_cut: u32,
    lowest: u32,
}

impl Search {
    pub fn clear(&mut self) {
        self.visits.clear();
    }

    /// Notes that the search has come to a new block from its parent, and gives it a number.
    pub fn visit(&mut self, block: Block, parent: u32) -> u32 {
        let (above, semidominator, short_cut, lowest) = (parent, parent, parent, parent);
        self.visits.push(Visit { block, above, semidominator, short_cut, lowest });
        self.visits.len() as u32 - 1
    }

    /// `preds` gives the numbers of a block's predecessors.
    pub fn find_dominators<Numbers: Iterator<Item = u32>>(
        &mut self,
        preds: impl Fn(Block) -> Numbers,
    ) {
        for at in (1..self.visits.len()).rev() {
            let candidates = preds(self.visits[at].block);
            let lowest = candidates.map(|pred| self.lowest_reaching(pred, at as u32)).min();
            let visit = &mut self.visits[at];
            visit.semidominator = lowest.unwrap_or(visit.above);
            visit.lowest = visit.semidominator;
        }
        for at in 1..self.visits.len() {
            let Visit { mut above, semidominator, .. } = self.visits[at];
            while above > semidominator {
                above = self.visits[above as usize].above;
            }
            self.visits[at].above = above;
        }
    }

    /// Each block with its immediate dominator. The entry is its own.
    pub fn dominators(&self) -> impl Iterator<Item = (Block, Block)> {
        self.visits.iter().map(|visit| (visit.block, self.visits[visit.above as usize].block))
    }

    /// The lowest block that is `from`, or reaches it through blocks beyond `limit` alone. The short
    /// cuts that it takes are made twice as long.
    #[inline]
    fn lowest_reaching(&mut self, mut from: u32, limit: u32) -> u32 {
        let mut lowest = from;
        while from > limit {
            let mut visit = self.visits[from as usize];
            if visit.short_cut > limit {
                let next = self.visits[visit.short_cut as usize];
                (visit.short_cut, visit.lowest) = (next.short_cut, visit.lowest.min(next.lowest));
                self.visits[from as usize] = visit;
            }
            (from, lowest) = (visit.short_cut, lowest.min(visit.lowest));
        }
        lowest
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::FuncId;
    use crate::opt::ssa::{Block, ENTRY, Edge, Exit, Flow, Graph};
    use crate::random::dice::Dice;

    fn is_reached_without(graph: &Graph, wanted: Block, avoided: Block) -> bool {
        let (mut pending, mut reached) = (vec![ENTRY], Vec::new());
        while let Some(block) = pending.pop() {
            if block != avoided && !reached.contains(&block) {
                reached.push(block);
                pending.extend(graph[block].edges.iter().map(|edge| edge.to));
            }
        }
        reached.contains(&wanted)
    }

    #[test]
    fn a_block_dominates_just_those_that_are_not_reached_without_it() {
        let (mut dice, mut flow) = (Dice::seeded(0), Flow::default());
        for round in 0..2000 {
            let mut graph = Graph::new(FuncId(0), 1, 0);
            let blocks: Vec<Block> = (0..dice.within(2..=20)).map(|_| graph.new_block()).collect();
            for &from in blocks.iter().chain([&ENTRY]) {
                let targets = (0..dice.within(1..=3)).map(|_| dice.pick(&blocks));
                graph.set_exit(from, Exit::Resume, targets.map(Edge::bare).collect());
            }
            flow.compute(&graph);
            for &above in &flow.order {
                for &below in &flow.order {
                    let expected = !is_reached_without(&graph, below, above);
                    assert_eq!(flow.dominates(above, below), expected, "graph {round}");
                }
            }
        }
    }
}
