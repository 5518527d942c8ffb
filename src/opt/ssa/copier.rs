//! Copies nodes, so that each copy uses the copies of its operands.

use rustc_hash::FxHashMap;

use super::{Block, Graph, Value, Values};

/// Values that have several definitions, since their blocks were copied. SSA construction
/// brings the graph back to SSA form from this.
#[derive(Clone, Default)]
pub struct Copies {
    /// Each original block with the first of those that it was copied with. Among these, a use
    /// can see only the original definition.
    pub groups: Vec<(Block, Block)>,
    /// Each original value with a copy, and the block at whose end the copy holds.
    pub definitions: Vec<(Value, Value, Block)>,
}

#[derive(Default)]
pub struct Copier(FxHashMap<Value, Value>);

impl Copier {
    /// A copier in which `values` stand for `params`.
    pub fn binding(params: &[Value], values: &[Value]) -> Copier {
        Copier(params.iter().copied().zip(values.iter().copied()).collect())
    }

    pub fn bind(&mut self, original: Value, copy: Value) {
        self.0.insert(original, copy);
    }

    /// The copy of a value, or the value itself if it has none.
    pub fn get(&self, original: Value) -> Value {
        self.0.get(&original).copied().unwrap_or(original)
    }

    pub fn get_all(&self, originals: &[Value]) -> Values {
        originals.iter().map(|&original| self.get(original)).collect()
    }

    /// Appends to `to` a copy of each node of `from` that `wanted` accepts.
    pub fn copy_nodes(
        &mut self,
        graph: &mut Graph,
        from: Block,
        to: Block,
        wanted: impl Fn(Value) -> bool,
    ) {
        for original in graph[from].nodes.clone().into_iter().filter(|&value| wanted(value)) {
            let copy = graph.append_copy(to, original, |arg| self.get(arg));
            self.bind(original, copy);
        }
    }

    /// Makes the empty block `to` a whole copy of `from`.
    pub fn copy_block(&mut self, graph: &mut Graph, from: Block, to: Block) {
        let params = graph.copy_params(to, from);
        self.0.extend(graph[from].params.iter().copied().zip(params));
        self.copy_nodes(graph, from, to, |_| true);
        self.copy_exit(graph, from, to);
    }

    /// Notes that what `from` defines is now defined in its copy `to` as well.
    pub fn record_copies(&self, graph: &mut Graph, from: Block, to: Block, group: Block) {
        let Graph { blocks, copies, .. } = graph;
        let defined = blocks[from].params.iter().chain(&blocks[from].nodes);
        copies.definitions.extend(defined.map(|&value| (value, self.get(value), to)));
        copies.groups.push((from, group));
    }

    /// Gives `to` the exit of `from`, with the same targets.
    pub fn copy_exit(&self, graph: &mut Graph, from: Block, to: Block) {
        graph.set_exit(to, graph[from].exit, graph[from].edges.clone());
        (graph[to].site, graph[to].prediction) = (graph[from].site, graph[from].prediction);
        graph[to].each_exit_operand_mut(|operand| *operand = self.get(*operand));
    }
}
