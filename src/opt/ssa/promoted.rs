//! An element of memory that is kept in a variable over some part of the graph. Whoever promotes it
//! loads it on each way into that part, and writes it back on each way out.

use super::{Access, Block, Edge, Graph, Op, Range, Type, Value, Values, Variable};
use crate::ir::Cond;

pub struct Promoted {
    variable: Variable,
    /// What was last loaded, if the element is written back only when it differs from that.
    loaded: Option<Variable>,
    access: Access,
    index: Value,
    pointer: Option<Value>,
    is_changed: bool,
}

/// A store that must be skipped if its value equals another.
pub struct GuardedStore {
    store: Value,
    unless_equal_to: Value,
}

impl Promoted {
    /// Turns the `accesses`, which are all to one element, into uses of a new variable.
    pub fn new(graph: &mut Graph, accesses: &[Value]) -> Promoted {
        let model = &graph[accesses[0]];
        let (access, ty) = match model.op {
            Op::Load(access) => (access, model.ty),
            Op::Store(access) => (access, graph[model.args[1]].ty),
            op => unreachable!("{op:?} is no access"),
        };
        let index = model.args[0];
        let pointer = graph.pointer_of(accesses[0]);
        let (variable, mut is_changed) = (graph.variables.push(ty), false);
        for &value in accesses {
            let node = &mut graph[value];
            let stores = node.ty == Type::Effect;
            node.args.remove(0);
            node.args.truncate(usize::from(stores));
            node.op = if stores { Op::Set(variable) } else { Op::Get(variable) };
            node.range = Range::FULL;
            is_changed |= stores;
        }
        Promoted { variable, loaded: None, access, index, pointer, is_changed }
    }

    /// Has [`store`](Self::store) write only a value that has changed, so that memory is not written
    /// on a path on which the source does not write it.
    pub fn store_only_changes(&mut self, graph: &mut Graph) {
        self.loaded = self.is_changed.then(|| graph.variables.push(Type::Int));
    }

    /// Gives the variable a value, after so many of the block's nodes.
    pub fn set(&self, graph: &mut Graph, block: Block, after: usize, value: Value) {
        for variable in [self.variable].into_iter().chain(self.loaded) {
            let set = graph.create(block, Op::Set(variable), Type::Effect, &[value]);
            graph[block].nodes.insert(after, set);
        }
    }

    /// Reads the element into the variable, after so many of the block's nodes.
    pub fn load(&self, graph: &mut Graph, block: Block, after: usize) {
        let ty = graph.variables[self.variable];
        let loaded = graph.create(block, Op::Load(self.access), ty, &self.operands(None));
        graph[block].nodes.insert(after, loaded);
        self.set(graph, block, after + 1, loaded);
    }

    /// Writes the variable back, after so many of the block's nodes, if anything changes it.
    pub fn store(&self, graph: &mut Graph, block: Block, after: usize) -> Option<GuardedStore> {
        self.is_changed.then_some(())?;
        let mut get =
            |variable| graph.create(block, Op::Get(variable), graph.variables[variable], &[]);
        let (last, loaded) = (get(self.variable), self.loaded.map(get));
        let store =
            graph.create(block, Op::Store(self.access), Type::Effect, &self.operands(Some(last)));
        graph[block].nodes.insert_many(after, loaded.into_iter().chain([last, store]));
        Some(GuardedStore { store, unless_equal_to: loaded? })
    }

    fn operands(&self, stored: Option<Value>) -> Values {
        [self.index].into_iter().chain(stored).chain(self.pointer).collect()
    }
}

impl GuardedStore {
    /// Puts the branch around the store. That splits its block, so a pass does this last.
    pub fn add_guard(self, graph: &mut Graph) {
        let (before, after) = (graph[self.store].block, graph.split_after(self.store));
        let changed = graph.new_block();
        graph[before].nodes.pop();
        graph[changed].nodes.push(self.store);
        graph[self.store].block = changed;
        graph.jump(changed, after, &[]);
        let compared = [graph[self.store].args[1], self.unless_equal_to];
        graph.branch(before, Cond::Ne, compared, [Edge::bare(changed), Edge::bare(after)]);
    }
}
