//! What the whole-program phase asks most often about a compact graph. That phase runs on one thread, so
//! the answers are found beforehand, while the graph is in the cache of the thread that built it.

use super::{Graph, Op, Range, Region, Value};
use crate::ir::{FuncId, GlobalId};

#[derive(Clone, Default)]
pub struct Summary {
    /// How many blocks and nodes it has.
    pub size: usize,
    /// Each call, with its callee.
    pub calls: Vec<(Value, FuncId)>,
    /// The globals that it loads from, each once.
    pub loaded: Vec<GlobalId>,
    /// The globals that it stores to, with each range that a stored value has.
    pub stored: Vec<(GlobalId, Range)>,
}

impl Summary {
    pub fn of(graph: &Graph) -> Summary {
        let mut this = Summary { size: graph.blocks.len(), ..Summary::default() };
        for &value in graph.blocks.iter().flat_map(|block| &block.nodes) {
            let node = &graph[value];
            match (node.op, node.op.region()) {
                (Op::Call(callee), _) => this.calls.push((value, callee)),
                (Op::Load(_), Some(Region::Global(global))) => this.loaded.push(global),
                (_, Some(Region::Global(global))) => {
                    this.stored.push((global, graph[node.args[1]].range))
                }
                _ => {}
            }
            this.size += 1;
        }
        this.loaded.sort_unstable();
        this.loaded.dedup();
        this.stored.sort_unstable_by_key(|&(global, range)| (global, range.low, range.high));
        this.stored.dedup();
        this
    }
}
