//! The latest node seen for each computation.
//!
//! The table holds only the nodes' numbers, and compares the nodes themselves, which keeps it
//! small enough to stay in the cache.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::FxBuildHasher;

use crate::opt::ssa::{Graph, Op, Value};

const EMPTY: Value = Value(u32::MAX);

pub struct Numbering {
    /// A power of two of entries, at most half of them in use. A collision takes the next one.
    entries: Vec<Value>,
    used: usize,
}

impl Numbering {
    pub fn new(expected: usize) -> Numbering {
        Numbering { entries: vec![EMPTY; (2 * expected).next_power_of_two()], used: 0 }
    }

    pub fn find(&self, graph: &Graph, op: Op, args: &[Value]) -> Option<Value> {
        Some(self.entries[self.position(graph, op, args)]).filter(|&value| value != EMPTY)
    }

    /// The entry for what `value` computes, which holds `value` itself if it is the first.
    #[inline]
    pub fn latest_like(&mut self, graph: &Graph, value: Value) -> &mut Value {
        if 2 * (self.used + 1) > self.entries.len() {
            self.grow(graph);
        }
        let at = self.position(graph, graph[value].op, &graph[value].args);
        if self.entries[at] == EMPTY {
            (self.entries[at], self.used) = (value, self.used + 1);
        }
        &mut self.entries[at]
    }

    #[inline]
    fn position(&self, graph: &Graph, op: Op, args: &[Value]) -> usize {
        let mut hasher = FxBuildHasher.build_hasher();
        op.hash(&mut hasher);
        args.iter().for_each(|arg| arg.hash(&mut hasher));
        let mut at = hasher.finish() as usize;
        loop {
            at &= self.entries.len() - 1;
            let entry = self.entries[at];
            if entry == EMPTY || graph[entry].args.iter().eq(args) && graph[entry].op == op {
                return at;
            }
            at += 1;
        }
    }

    #[cold]
    fn grow(&mut self, graph: &Graph) {
        let old = std::mem::replace(self, Numbering::new(self.entries.len()));
        for &value in old.entries.iter().filter(|&&value| value != EMPTY) {
            self.latest_like(graph, value);
        }
    }
}
