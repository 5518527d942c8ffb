//! A variable that stands in for one element of memory over some stretch of the graph. Whoever
//! makes it loads it on each way into that stretch, and stores it on each way out.

use super::{Access, Block, Graph, Op, Range, Region, Type, Value, Values, Variable};

pub struct StandIn {
    variable: Variable,
    access: Access,
    index: Value,
    pointer: Option<Value>,
    is_changed: bool,
}

impl StandIn {
    /// Turns the `accesses`, which are all to one element, into uses of a new variable.
    pub fn new(graph: &mut Graph, accesses: &[Value]) -> StandIn {
        let model = &graph[accesses[0]];
        let (access, ty) = match model.op {
            Op::Load(access) => (access, model.ty),
            Op::Store(access) => (access, graph[model.args[1]].ty),
            op => unreachable!("{op:?} is no access"),
        };
        let index = model.args[0];
        let pointer = model.args.last().copied().filter(|_| access.region == Region::Pointer);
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
        StandIn { variable, access, index, pointer, is_changed }
    }

    /// Reads the element into the variable, after so many of the block's nodes.
    pub fn load(&self, graph: &mut Graph, block: Block, after: usize) {
        let ty = graph.variables[self.variable];
        let loaded = graph.create(block, Op::Load(self.access), ty, &self.operands(None));
        let set = graph.create(block, Op::Set(self.variable), Type::Effect, &[loaded]);
        graph[block].nodes.insert_from_slice(after, &[loaded, set]);
    }

    /// Writes the variable back, after so many of the block's nodes, if anything changes it.
    pub fn store(&self, graph: &mut Graph, block: Block, after: usize) {
        if self.is_changed {
            let last =
                graph.create(block, Op::Get(self.variable), graph.variables[self.variable], &[]);
            let operands = self.operands(Some(last));
            let store = graph.create(block, Op::Store(self.access), Type::Effect, &operands);
            graph[block].nodes.insert_from_slice(after, &[last, store]);
        }
    }

    fn operands(&self, stored: Option<Value>) -> Values {
        [self.index].into_iter().chain(stored).chain(self.pointer).collect()
    }
}
