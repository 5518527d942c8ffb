//! Makes sure that the original loop can take over wherever the vector loop may have to stop.
//!
//! When a lane would leave the loop or fail a check, the original loop takes over from the first
//! iteration of that vector. This is right as long as the vector has stored nothing yet. A failing
//! check may also come after a store, since the program is about to stop and its memory no longer
//! matters; but then the original must reach the same failure whatever was stored. Where neither holds,
//! the stores may be able to wait until the end of the iteration.

use rustc_hash::FxHashSet;

use super::plan::{Obstacle, Plan};
use crate::opt::analysis::dependence::Reference;
use crate::opt::ssa::{EdgeId, Graph, Op, Value};

impl Plan<'_> {
    pub(super) fn prepare_fallback(&mut self, graph: &Graph) -> Result<(), Obstacle> {
        if let Err(obstacle) = self.check_fallback(graph).and_then(|()| self.limit_trips(graph)) {
            self.defers_stores = self.can_defer_stores(graph).then_some(true).ok_or(obstacle)?;
            self.limit_trips(graph)?;
        }
        Ok(())
    }

    /// Whether no store is in an inner loop, and no load needs a store that comes before it.
    fn can_defer_stores(&self, graph: &Graph) -> bool {
        let must_stay = |(at, store): (usize, &Reference)| {
            let mut later_loads = self.references[at..].iter().filter(|it| !it.is_store);
            store.is_store
                && (self.is_in_inner_loop(graph, store.node)
                    || later_loads.any(|load| load.may_share_array(store)))
        };
        !self.references.iter().enumerate().any(must_stay)
    }

    /// Whether the stores may stay where they are.
    fn check_fallback(&self, graph: &Graph) -> Result<(), Obstacle> {
        let (flow, control) = (self.body.flow, &self.control);
        let (mut stored, mut redone) = (Vec::<&Reference>::new(), Vec::new());
        for &block in &control.blocks {
            if let Some(inner) = control.inner_loop(block) {
                stored.extend(
                    self.references
                        .iter()
                        .filter(|it| it.is_store && !inner.is_invariant(graph, it.node)),
                );
            }
            for &node in &graph[block].nodes {
                stored.extend(self.references.iter().find(|it| it.node == node && it.is_store));
                if self.is_check_in_loop(graph, node) {
                    redone.clone_from(&stored);
                }
            }
            let is_early_exit = |edge: EdgeId| {
                !flow.contains(self.body.loop_, graph[edge].to)
                    && (self.counter.is_none() || edge.from != self.body.back.from)
            };
            if !stored.is_empty() && control.edges(graph, block).any(is_early_exit) {
                return Err(Obstacle::Exits);
            }
        }
        if redone.is_empty() || !self.can_affect_control(graph, &redone) {
            Ok(())
        } else {
            Err(Obstacle::Checks)
        }
    }

    /// Whether doing the iterations again after these stores could take another path, or fail another
    /// check. It is a taint analysis.
    fn can_affect_control(&self, graph: &Graph, stores: &[&Reference]) -> bool {
        let reads_them = |load: &&Reference| {
            !load.is_store && stores.iter().any(|store| store.may_share_array(load))
        };
        let mut tainted: FxHashSet<Value> =
            self.references.iter().filter(reads_them).map(|load| load.node).collect();
        let mut known = 0;
        while std::mem::replace(&mut known, tainted.len()) < tainted.len() {
            for &block in &self.control.blocks {
                for &node in &graph[block].nodes {
                    let (op, args) = (graph[node].op, &graph[node].args);
                    if !args.iter().any(|arg| tainted.contains(arg)) {
                        continue;
                    }
                    let divides =
                        matches!(op, Op::Binary(op) if op.divides()) && tainted.contains(&args[1]);
                    let is_read_back = |store: &Reference| {
                        self.references.iter().any(|load| {
                            !load.is_store
                                && load.may_share_array(store)
                                && !tainted.contains(&load.node)
                        })
                    };
                    let spreads = self
                        .references
                        .iter()
                        .any(|store| store.node == node && store.is_store && is_read_back(store));
                    if op.is_check()
                        || divides
                        || spreads
                        || op.region().is_some() && tainted.contains(&args[0])
                    {
                        return true;
                    }
                    tainted.insert(node);
                }
                if graph[block].exit.args().iter().any(|arg| tainted.contains(arg)) {
                    return true;
                }
                for edge in &graph[block].edges {
                    let pairs = graph[edge.to].params.iter().zip(&edge.args);
                    tainted.extend(
                        pairs
                            .filter(|(_, arg)| tainted.contains(arg))
                            .map(|(&param, _)| param)
                            .collect::<Vec<_>>(),
                    );
                }
            }
        }
        false
    }
}
