//! Copies nodes, so that each copy uses the copies of its operands.

use rustc_hash::FxHashMap;

use super::{Block, Graph, Value, Values};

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

    /// Gives `to` the exit of `from`, with the same targets.
    pub fn copy_exit(&self, graph: &mut Graph, from: Block, to: Block) {
        graph.set_exit(to, graph[from].exit, graph[from].edges.clone());
        graph[to].site = graph[from].site;
        graph[to].each_exit_operand_mut(|operand| *operand = self.get(*operand));
    }
}
