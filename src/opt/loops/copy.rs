//! Copies a whole loop.

use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, Copier, Graph, Role, Value};

/// A second loop like the first, with the same ways out and none in.
pub struct LoopCopy<'a> {
    original: &'a SimpleLoop<'a>,
    blocks: Vec<Block>,
    copier: Copier,
}

impl<'a> LoopCopy<'a> {
    pub fn new(graph: &mut Graph, original: &'a SimpleLoop) -> LoopCopy<'a> {
        LoopCopy::using(graph, original, Copier::default())
    }

    /// The copy uses what `copier` has for the values from outside the loop.
    pub fn using(graph: &mut Graph, original: &'a SimpleLoop, copier: Copier) -> LoopCopy<'a> {
        let blocks = original.blocks().iter().map(|_| graph.new_block()).collect();
        let mut this = LoopCopy { original, blocks, copier };
        for &block in original.blocks() {
            let copy = this.of(block);
            this.copier.copy_block(graph, block, copy);
            for edge in &mut graph[copy].edges {
                if original.flow.contains(original.loop_, edge.to) {
                    edge.to = this.of(edge.to);
                }
            }
        }
        this
    }

    pub fn of(&self, block: Block) -> Block {
        let SimpleLoop { flow, header, .. } = self.original;
        self.blocks[(flow.rank(block) - flow.rank(*header)) as usize]
    }

    pub fn value(&self, original: Value) -> Value {
        self.copier.get(original)
    }

    /// Needed if the copy can be left for code that uses the original's values.
    pub fn record_copies(&self, graph: &mut Graph) {
        for &block in self.original.blocks() {
            self.copier.record_copies(graph, block, self.of(block), self.original.header);
        }
    }
}

/// For loop versioning: returns a block that runs a copy of the loop, for when a test in front fails.
pub fn copy_as_fallback(graph: &mut Graph, body: &SimpleLoop) -> Block {
    let copy = LoopCopy::new(graph, body);
    copy.record_copies(graph);
    let (fallback, header) = (graph.new_block(), copy.of(body.header));
    graph[header].role = Role::Remainder;
    graph.jump(fallback, header, &graph[body.entry].args.clone());
    fallback
}
