//! Makes sure that the original loop can take over wherever the vector loop may have to stop.
//!
//! When a lane would leave the loop or fail a check, the original loop takes over from the first
//! iteration of that vector. This is right as long as the vector has stored nothing yet. A failing
//! check may also come after a store, since the program is about to stop and its memory no longer
//! matters; but then the original must reach the same failure whatever was stored. Where neither holds,
//! the stores may be able to wait until the end of the iteration.

use rustc_hash::FxHashSet;

use super::plan::{Obstacle, Plan};
use super::recurrences::Recurrence;
use crate::opt::analysis::dependence::Reference;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{EdgeId, Graph, Op, Range, Value};

impl Plan<'_> {
    pub(super) fn prepare_fallback(&mut self, graph: &Graph) -> Result<(), Obstacle> {
        if self.relies_on_earlier_check(graph) {
            return Err(Obstacle::Checks);
        }
        if let Err(obstacle) = self.check_fallback(graph) {
            self.defers_stores = self.can_defer_stores(graph).then_some(true).ok_or(obstacle)?;
            for inner in self.control.inner.iter().filter(|inner| !inner.must_end(graph)) {
                // A limit on its trips says little of its time, if each trip runs a loop.
                self.loops_with_trip_limit
                    .push(inner.loop_.is_innermost().then_some(inner.header).ok_or(obstacle)?);
            }
        }
        Ok(())
    }

    /// Whether an index may owe its validity to a check in the iteration before, as in
    /// `a[x]; x = 5 * x; check x`. Each lane gets its `x` by a formula, before that check has run.
    fn relies_on_earlier_check(&self, graph: &Graph) -> bool {
        let body = &self.body;
        let mut checks: Vec<Value> = graph.nodes_in(&self.control.blocks).collect();
        checks.retain(|&node| graph[node].op.is_check());
        let is_unchecked = |access: &&Reference| {
            let (index, block) = (graph[access.node].args[0], graph[access.node].block);
            let is_own = |&check: &Value| {
                graph[check].args[0] == index && body.flow.dominates(graph[check].block, block)
            };
            !self.covered.contains(&access.node) && !checks.iter().any(is_own)
        };
        let carried = graph[body.header].params.iter().zip(&graph[body.back].args);
        carried.zip(&self.recurrences).any(|((&param, &next), recurrence)| {
            let may_bound = |&&check: &&Value| {
                !self.covered.contains(&check)
                    && (body.always_runs(graph[check].block)
                        || !matches!(recurrence, Recurrence::Induction(_)))
            };
            if graph[param].range == Range::FULL || !checks.iter().any(|check| may_bound(&check)) {
                return false;
            }
            let sources = self.backward_slice(graph, [next]);
            let is_source = |&check: &Value| {
                let checked = graph[check].args[0];
                let base = graph.base_and_offset(checked).0;
                // Another pass may have given an induction variable a sum of its own to step by.
                let steps_along = matches!(recurrence, Recurrence::Induction(_))
                    && body.stride(graph, checked).is_some_and(|stride| stride != 0);
                steps_along
                    || sources.contains(&checked)
                    || base.is_some_and(|base| sources.contains(&base))
            };
            let indices = self.references.iter().filter(is_unchecked);
            checks.iter().filter(may_bound).any(is_source)
                && self
                    .backward_slice(graph, indices.map(|it| graph[it.node].args[0]))
                    .contains(&param)
        })
    }

    /// The values of one iteration that `roots` are worked out from, themselves included.
    fn backward_slice(
        &self,
        graph: &Graph,
        roots: impl IntoIterator<Item = Value>,
    ) -> FxHashSet<Value> {
        let (mut slice, mut pending) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(value) = pending.pop() {
            if !self.body.is_invariant(graph, value) && slice.insert(value) {
                match graph[value].op {
                    Op::Param if graph[value].block == self.body.header => {}
                    Op::Param => pending.extend(self.body.flow.given_for(graph, value)),
                    _ => pending.extend(&graph[value].args),
                }
            }
        }
        slice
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
        let (mut stored, mut may_hang) = (Vec::<&Reference>::new(), false);
        let mut redone: Vec<&Reference> = Vec::new();
        for &block in &control.blocks {
            if let Some(inner) = control.inner_loop(block) {
                stored.extend(
                    self.references
                        .iter()
                        .filter(|it| it.is_store && !inner.is_invariant(graph, it.node)),
                );
                let is_inside = |other: &&SimpleLoop| {
                    other.header != block && flow.contains(inner.loop_, other.header)
                };
                may_hang |=
                    control.inner.iter().filter(is_inside).any(|other| !other.must_end(graph));
            }
            for &node in &graph[block].nodes {
                stored.extend(self.references.iter().find(|it| it.node == node && it.is_store));
                if graph[node].op.is_check() && !self.covered.contains(&node) {
                    // A later lane that never ends would hide the failure of an earlier one.
                    if may_hang {
                        return Err(Obstacle::Checks);
                    }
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
            may_hang |= control
                .inner
                .iter()
                .any(|inner| inner.back.from == block && !inner.must_end(graph));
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
