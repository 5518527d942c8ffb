//! What elements of memory are known to hold, which makes some loads and stores needless.
//!
//! Each block starts from the elements on which its predecessors agree, less whatever its loop
//! writes. Only the latest few are remembered, which keeps the walk linear.

use std::ops::Range;

use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::alias::Address;
use crate::opt::analysis::effects::memory_of;
use crate::opt::ssa::{Block, Flow, Graph, Op, Value};

const REMEMBERED: usize = 16;

#[derive(Clone, Copy)]
struct Known {
    address: Address,
    value: Value,
    /// The store that put it there, if that is in this block and nothing can have read it since.
    unseen_store: Option<Value>,
}

pub enum Outcome {
    Stays,
    /// A load of a value that is at hand.
    Loads(Value),
    /// A store of the value that is there already.
    ChangesNothing,
    /// A store that makes an earlier one needless.
    Overwrites(Value),
}

pub struct Contents {
    known: Vec<Known>,
    /// What was known at the end of each block so far, one after another.
    earlier: Vec<Known>,
    ends: Table<Block, Range<usize>>,
}

impl Contents {
    pub fn new(graph: &Graph) -> Contents {
        let (known, earlier) = (Vec::with_capacity(REMEMBERED), Vec::with_capacity(4 * REMEMBERED));
        Contents { known, earlier, ends: Table::filled(graph.blocks.len(), 0..0) }
    }

    pub fn enter(
        &mut self,
        graph: &Graph,
        flow: &Flow,
        context: &Context,
        block: Block,
        is_dead: &Table<Block, bool>,
    ) {
        let preds = flow.preds(block).iter().map(|edge| edge.from);
        let ways_in = preds.filter(|&from| !is_dead[from] && !flow.dominates(block, from));
        let mut ends = ways_in.map(|from| &self.earlier[self.ends[from].clone()]);
        self.known.clear();
        self.known.extend(ends.next().unwrap_or_default());
        for other in ends {
            let agrees =
                |a: &Known| other.iter().any(|b| a.value == b.value && a.address == b.address);
            self.known.retain(agrees);
        }
        if let Some(loop_) = flow.headed_by(block).filter(|_| !self.known.is_empty()) {
            let writes = if loop_.is_near_innermost() {
                context.facts.effects.writes_in(graph, flow.blocks(loop_))
            } else {
                !0
            };
            self.known.retain(|entry| memory_of(entry.address.region) & writes == 0);
        }
    }

    pub fn leave(&mut self, block: Block) {
        let start = self.earlier.len();
        self.earlier.extend(self.known.iter().map(|&entry| Known { unseen_store: None, ..entry }));
        self.ends[block] = start..self.earlier.len();
    }

    /// Takes in a load or a store.
    pub fn access(&mut self, graph: &Graph, context: &Context, access: Value) -> Outcome {
        let Some(address) = Address::of(graph, access).filter(|_| !graph.is_vector(access)) else {
            self.forget(graph, context, graph[access].op);
            return Outcome::Stays;
        };
        let earlier = self.known.iter().find(|entry| entry.address == address).copied();
        if matches!(graph[access].op, Op::Load(_)) {
            if let Some(earlier) = earlier {
                return Outcome::Loads(earlier.value);
            }
            for entry in self.known.iter_mut().filter(|entry| entry.unseen_store.is_some()) {
                entry.unseen_store.take_if(|_| entry.address.may_alias(&address));
            }
            self.remember(Known { address, value: access, unseen_store: None });
            return Outcome::Stays;
        }
        let value = graph[access].args[1];
        if earlier.is_some_and(|earlier| earlier.value == value) {
            return Outcome::ChangesNothing;
        }
        self.known.retain(|entry| !entry.address.may_alias(&address));
        self.remember(Known { address, value, unseen_store: Some(access) });
        earlier.and_then(|earlier| earlier.unseen_store).map_or(Outcome::Stays, Outcome::Overwrites)
    }

    fn remember(&mut self, entry: Known) {
        if self.known.len() == REMEMBERED {
            self.known.remove(0);
        }
        self.known.push(entry);
    }

    /// Takes in any other effect. Keeping a value through a call costs more than loading it again,
    /// unless it is a constant.
    pub fn forget(&mut self, graph: &Graph, context: &Context, op: Op) {
        let effects = context.facts.effects.of(op);
        self.known.retain_mut(|entry| {
            let memory = memory_of(entry.address.region);
            entry.unseen_store.take_if(|_| memory & effects.reads != 0);
            memory & effects.writes == 0 && (!op.is_call() || graph.as_const(entry.value).is_some())
        });
    }
}
