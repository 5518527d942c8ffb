//! Makes sure that the original loop can take over wherever the vector loop may have to stop.
//!
//! When a lane would leave the loop or fail a check, the original loop takes over from the first
//! iteration of that vector. This is right as long as the vector has stored nothing yet. A failing
//! check may also come after a store, since the program is about to stop and its memory no longer
//! matters; but then the original must reach the same failure whatever was stored. Where neither holds,
//! the stores may be able to wait until the end of the iteration.

use rustc_hash::FxHashSet;

use super::plan::{Obstacle, Plan};
use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::dependence::Reference;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{EdgeId, Graph, Op, Type, Value};

/// With at most so many trips in one of its loops, a nest takes not much longer than a single loop may.
const SHORT_LOOP: u32 = 16;

impl Plan<'_> {
    pub(super) fn prepare_fallback(&mut self, graph: &Graph) -> Result<(), Obstacle> {
        if let Err(obstacle) = self.check_fallback(graph) {
            self.defers_stores = self.can_defer_stores(graph).then_some(true).ok_or(obstacle)?;
            let slow = self.control.inner.iter().filter(|inner| self.may_hang(graph, inner));
            for inner in slow.copied().collect::<Vec<_>>() {
                // A limit on its trips says little of its time, if each trip runs a loop.
                self.loops_with_trip_limit
                    .push(inner.loop_.is_innermost().then_some(inner.header).ok_or(obstacle)?);
            }
        }
        Ok(())
    }

    /// The accesses that a lane makes before the lanes ahead of it have passed all their checks. The source
    /// may never reach them, so nothing that is known of their indices need hold: in
    /// `a[x]; x = 5 * x; check x`, only the check of the iteration before keeps `a[x]` in range.
    pub(super) fn accesses_ahead_of_checks(&self, graph: &Graph, context: &Context) -> Vec<Value> {
        let nodes: Vec<Value> = graph.nodes_in(&self.control.blocks).collect();
        let stays = |node: &Value| graph[*node].op.is_check() && !self.covered.contains(node);
        let Some(last) = nodes.iter().rposition(stays) else { return Vec::new() };
        // A check in an inner loop runs again after all that is in that loop. A scan may postpone any.
        let repeats_with = |node: Value| {
            self.may_interleave(graph, node, nodes[last]) || !self.schedule.moved.is_empty()
        };
        let runs_ahead = |&(at, &node): &(usize, &Value)| {
            graph[node].op.region().is_some_and(|region| {
                let len = region_len(graph, context, region);
                (at < last || repeats_with(node))
                    && !self.covered.contains(&node)
                    && !self.has_safe_fixed_index(graph, node, len)
                    && !nodes[..at].iter().any(|&check| self.protects(graph, check, node, len))
            })
        };
        nodes.iter().enumerate().filter(runs_ahead).map(|(_, &node)| node).collect()
    }

    /// Whether a node checks the index of a later access, against that array's length.
    fn protects(&self, graph: &Graph, check: Value, access: Value, len: Option<u32>) -> bool {
        let Some((index, limit)) = graph.as_index_check(check) else { return false };
        let is_own_length = match len {
            Some(len) => graph[limit].range.is_index_below(len + 1),
            // A constant is some other array's length.
            None => graph.as_const(limit).is_none(),
        };
        is_own_length
            && index == graph[access].args[0]
            && self.body.flow.dominates(graph[check].block, graph[access].block)
    }

    /// Whether an index is invariant, and either the first lane uses it in any case or it is clamped.
    fn has_safe_fixed_index(&self, graph: &Graph, access: Value, len: Option<u32>) -> bool {
        let is_clamped = graph[access].ty == Type::Int && len.is_some();
        self.body.is_invariant(graph, graph[access].args[0])
            && (self.control.runs_in_every_lane(graph[access].block) || is_clamped)
    }

    /// The loads whose index or mask may come from an element that an earlier lane is about to overwrite.
    /// The vector loop tests for that only just before its first store.
    pub(super) fn loads_that_may_use_stale_values(
        &self,
        graph: &Graph,
    ) -> impl Iterator<Item = Value> {
        let may_be_stale = !self.checked_loads.is_empty() || !self.stopping_indices.is_empty();
        let is_regular = |it: &&Reference| {
            it.index.is_some() && self.control.runs_in_every_lane(graph[it.node].block)
        };
        // Stores need no such care: none of them runs until that test has passed.
        let loads = self.references.iter().filter(move |it| may_be_stale && !it.is_store);
        loads.filter(move |it| !is_regular(it)).map(|it| it.node)
    }

    /// Whether one lane may keep the others waiting in this inner loop for good. Two counted loops can
    /// do that too, unless they are short or every lane has as long to go.
    fn may_hang(&self, graph: &Graph, inner: &SimpleLoop) -> bool {
        let nest = || {
            self.control.inner.iter().filter(|other| inner.flow.contains(inner.loop_, other.header))
        };
        let is_short =
            |it: &SimpleLoop| it.most_trips(graph).is_some_and(|most| most <= SHORT_LOOP);
        let is_uniform = |it: &SimpleLoop| {
            self.inner_counters.contains_key(&it.header)
                && self.control.is_unconditional(it.preheader())
        };
        !inner.must_end(graph)
            || !(inner.loop_.is_innermost() || nest().any(is_short) || nest().all(is_uniform))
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
                .any(|inner| inner.back.from == block && self.may_hang(graph, inner));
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
