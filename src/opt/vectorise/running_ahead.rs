//! Makes it harmless that lanes run ahead of the source.
//!
//! A lane starts its iteration before the earlier lanes have passed their checks and exits. If one of those
//! stops the loop, the source never reaches that iteration, and no range need hold in it. In
//! `a[x]; x = 5 * x; check x`, only the check of the iteration before keeps `a[x]` in range. So such a lane
//! must not fault, and must not keep the failing lane waiting in an inner loop.

use super::divergence::Shape;
use super::plan::{Obstacle, Plan};
use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::dependence::{LARGEST_STRIDE, Reference};
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::polynomial::Polynomial;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Graph, Role, Type, Value};

/// Inner loops that run so often in one vector iteration may well be endless. They have then taken some
/// hundredths of a second.
pub const MOST_INNER_TRIPS: i32 = 1 << 24;
/// A nest without a limit may take so many times as long as the longest counted loop.
const LONGEST_NEST_FACTOR: u64 = 16;
/// The most trips of a counted loop.
const LONGEST_LOOP: u64 = 1 << 32;

impl Plan<'_> {
    /// Whether a node is a check that the vector loop must still make.
    pub(super) fn is_check_in_loop(&self, graph: &Graph, node: Value) -> bool {
        graph[node].op.is_check() && !self.covered.contains(&node)
    }

    /// Whether the loop is a part that was taken out of another, whose rest may stop the program.
    fn rest_may_stop(&self, graph: &Graph) -> bool {
        let (flow, Role::Optional { original }) = (self.body.flow, graph[self.body.header].role)
        else {
            return false;
        };
        let mut nodes = flow
            .headed_by(original)
            .into_iter()
            .flat_map(|loop_| graph.nodes_in(flow.blocks(loop_)));
        nodes.any(|node| graph[node].op.may_stop())
    }

    /// Whether even the first lane may do work that the source does not reach, since something that comes
    /// before that work in the source now comes after it.
    fn first_lane_may_run_ahead(&self, graph: &Graph) -> bool {
        let postpones_check =
            self.schedule.moved.iter().any(|&node| self.is_check_in_loop(graph, node));
        postpones_check || self.rest_may_stop(graph)
    }

    /// Whether a lane may run an iteration that the source does not reach.
    pub fn may_run_ahead(&self, graph: &Graph) -> bool {
        self.is_speculative
            || self.rest_may_stop(graph)
            || graph.nodes_in(&self.control.blocks).any(|node| self.is_check_in_loop(graph, node))
    }

    /// Has each access that the source may not reach tested in front of the loop, or else masked.
    pub(super) fn guard_unreached_accesses(
        &mut self,
        graph: &Graph,
        context: &Context,
        evolution: &mut Evolution,
    ) -> Result<(), Obstacle> {
        let loads = self.references.iter().filter(|it| self.is_speculative && !it.is_store);
        let mut accesses: Vec<Value> = loads.map(|load| load.node).collect();
        accesses.extend(self.accesses_ahead_of_checks(graph, context));
        accesses.extend(self.loads_that_may_use_stale_values(graph));
        let obstacle = if self.is_speculative { Obstacle::UnknownLength } else { Obstacle::Checks };
        for access in accesses {
            let len = region_len(graph, context, self.reference(access).region).ok_or(obstacle)?;
            self.test_in_front(graph, evolution, access, Polynomial::constant(len as i32));
            self.may_stray.extend(Some(access).filter(|it| !self.covered.contains(it)));
        }
        Ok(())
    }

    /// The accesses that a lane makes before the lanes of earlier iterations have passed all their checks.
    fn accesses_ahead_of_checks(&self, graph: &Graph, context: &Context) -> Vec<Value> {
        let nodes: Vec<Value> = graph.nodes_in(&self.control.blocks).collect();
        let last = nodes.iter().rposition(|&node| self.is_check_in_loop(graph, node));
        let rest_may_stop = self.rest_may_stop(graph);
        // A check in an inner loop runs again after all that is in that loop. A scan may postpone any.
        let check_follows = |at: usize| {
            last.is_some_and(|last| {
                at < last
                    || self.may_interleave(graph, nodes[at], nodes[last])
                    || !self.schedule.moved.is_empty()
            })
        };
        let runs_ahead = |&(at, &node): &(usize, &Value)| {
            graph[node].op.region().is_some_and(|region| {
                let len = region_len(graph, context, region);
                (rest_may_stop || check_follows(at))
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
        let block = graph[access].block;
        // `Writer::load` clamps it under a mask that may be empty.
        let is_clamped =
            graph[access].ty == Type::Int && len.is_some() && !self.control.is_unconditional(block);
        self.body.is_invariant(graph, graph[access].args[0])
            && (is_clamped
                || self.control.runs_in_every_lane(block) && !self.first_lane_may_run_ahead(graph))
    }

    /// The loads whose index or mask may come from an element that an earlier lane is about to overwrite.
    /// The vector loop tests for that only just before its first store.
    fn loads_that_may_use_stale_values(&self, graph: &Graph) -> impl Iterator<Item = Value> {
        let may_be_stale = !self.checked_loads.is_empty() || !self.stopping_indices.is_empty();
        let is_regular = |it: &&Reference| {
            it.index.is_some() && self.control.runs_in_every_lane(graph[it.node].block)
        };
        // Stores need no such care: none of them runs until that test has passed.
        let loads = self.references.iter().filter(move |it| may_be_stale && !it.is_store);
        loads.filter(move |it| !is_regular(it)).map(|it| it.node)
    }

    /// Finds the inner loops that need a limit on their trips, at which the vector loop stops. That is not
    /// possible after a store, so there a loop must be sure to end.
    pub(super) fn limit_trips(&mut self, graph: &Graph) -> Result<(), Obstacle> {
        let (flow, inner, mut limited) = (self.body.flow, &self.control.inner, Vec::new());
        for outermost in inner.iter().filter(|it| it.loop_.parent == flow.loop_id(self.body.header))
        {
            let nest: Vec<_> =
                inner.iter().filter(|it| flow.contains(outermost.loop_, it.header)).collect();
            let most_trips = nest.iter().try_fold(1u64, |product, it| {
                Some(product.saturating_mul(self.most_trips_in_any_lane(graph, it)?))
            });
            let is_within = |limit: u64| most_trips.is_some_and(|most| most <= limit);
            if is_within(MOST_INNER_TRIPS as u64)
                || nest.iter().all(|it| self.is_uniform_loop(it))
                    && !self.first_lane_may_run_ahead(graph)
                || !self.may_delay_failure(graph, outermost)
            {
                continue;
            }
            let comes_later = |store: Value| {
                !flow.contains(outermost.loop_, graph[store].block)
                    && flow.rank(graph[store].block) > flow.rank(outermost.header)
            };
            if self.defers_stores || self.first_store().is_none_or(comes_later) {
                limited.extend(nest.iter().map(|it| it.header));
            } else if !is_within(LONGEST_NEST_FACTOR * LONGEST_LOOP) {
                return Err(Obstacle::Checks);
            }
        }
        self.loops_with_trip_limit = limited;
        Ok(())
    }

    /// Whether a lane may fail after it has waited for the others to finish this loop, or one inside it.
    fn may_delay_failure(&self, graph: &Graph, inner: &SimpleLoop) -> bool {
        let blocks = self.control.blocks.iter().skip_while(|&&block| block != inner.header);
        // The lanes go through an innermost loop in step, so they reach its own checks together.
        let later = blocks.filter(|&&block| {
            !(inner.loop_.is_innermost() && inner.flow.contains(inner.loop_, block))
        });
        let mut nodes = later.flat_map(|&block| &graph[block].nodes);
        self.first_lane_may_run_ahead(graph)
            || nodes.any(|&node| self.is_check_in_loop(graph, node))
    }

    /// Whether every lane enters an inner loop, and has as long to go.
    fn is_uniform_loop(&self, inner: &SimpleLoop) -> bool {
        self.inner_counters.contains_key(&inner.header)
            && self.control.is_unconditional(inner.preheader())
    }

    /// The most trips of an inner loop, even in a lane that has run ahead. A bound with a small stride cannot
    /// be far outside its range there, since the first lane's is inside.
    fn most_trips_in_any_lane(&self, graph: &Graph, inner: &SimpleLoop) -> Option<u64> {
        let counter = inner.counter(graph).filter(|counter| {
            let shape = self.shape(graph, counter.bound, inner.header);
            let is_near_range =
                matches!(shape, Shape::Strided(by) if by.unsigned_abs() <= LARGEST_STRIDE);
            counter.overshoot() == Some(0) || counter.is_exact(graph) && is_near_range
        });
        let by_counter = counter.map(|_| inner.trips(graph).map_or(LONGEST_LOOP, u64::from));
        by_counter.into_iter().chain(inner.most_trips_by_checks(graph).map(u64::from)).min()
    }
}
