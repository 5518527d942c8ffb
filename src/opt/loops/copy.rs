//! Copies a whole loop.

use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Block, Copier, Graph};

/// A second loop like the first, with the same ways out and none in.
pub struct LoopCopy<'a> {
    original: &'a Induction<'a>,
    blocks: Vec<Block>,
    copier: Copier,
}

impl<'a> LoopCopy<'a> {
    pub fn new(graph: &mut Graph, original: &'a Induction) -> LoopCopy<'a> {
        let blocks = original.blocks().iter().map(|_| graph.new_block()).collect();
        let mut this = LoopCopy { original, blocks, copier: Copier::default() };
        for &block in original.blocks() {
            let copy = this.of(block);
            this.copier.copy_block(graph, block, copy);
            for edge in &mut graph[copy].edges {
                if original.flow.contains(original.own, edge.to) {
                    edge.to = this.of(edge.to);
                }
            }
        }
        this
    }

    pub fn of(&self, block: Block) -> Block {
        let Induction { flow, header, .. } = self.original;
        self.blocks[(flow.rank(block) - flow.rank(*header)) as usize]
    }

    /// Needed if the copy can be left for code that uses the original's values.
    pub fn note_twins(&self, graph: &mut Graph) {
        for &block in self.original.blocks() {
            self.copier.note_twins(graph, block, self.of(block), self.original.header);
        }
    }
}
