//! Writes stores in vectors. A lane that is masked off changes no element.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::analysis::alias::region_len;
use crate::opt::ssa::{Bin, Edge, Op, Role, Type, Value};
use crate::opt::vectorise::accesses::{StoreKind, store_kind};

impl Writer<'_> {
    pub(super) fn store(&mut self, store: Value, mut mask: Mask) {
        let [index, value] = [0, 1].map(|at| self.graph[store].args[at]);
        let value = self.vector(value);
        for &load in
            self.plan.checked_loads.iter().filter(|_| self.plan.first_store() == Some(store))
        {
            let [stored_at, loaded_at, loaded] =
                [index, self.graph[load].args[0], load].map(|value| self.vector(value));
            let hits = self.compare(Cond::Eq, [stored_at, loaded_at], mask);
            let changes = self.compare(Cond::Ne, [value, loaded], Some(hits));
            self.stop_in(changes);
        }
        for stopping in
            self.plan.stopping_indices.iter().filter(|_| self.plan.first_store() == Some(store))
        {
            let stopping = stopping.emit(self.graph, self.setup);
            let compared = [self.vector(index), self.invariant_splat(stopping)];
            let hits = self.compare(Cond::Eq, compared, mask);
            self.stop_in(hits);
        }
        self.stop_if_needed();
        let len = region_len(self.graph, self.context, self.plan.reference(store).region);
        if let Some(len) = len.filter(|_| self.plan.may_stray.contains(&store)) {
            mask = self.lanes_inside(index, len as i32, mask);
        }
        let running = self.block_masks[&self.plan.body.header];
        let kind = store_kind(self.graph, self.context, self.plan, store, self.lanes);
        let (index, value, mask) = match kind {
            // A store whose mask is empty takes hundreds of cycles if nothing has yet written to its
            // page. So the lanes that skip the store write back what is there, if they may.
            _ if mask != running && self.plan.can_store_back(self.graph, self.context, store) => {
                let (lowest, running) = self.consecutive(index, self.plan.direction, running);
                let old = self.access(store, self.vector_type(), &[lowest], running);
                (lowest, self.blend(mask, value, old), running)
            }
            StoreKind::Consecutive(stride) => {
                let (lowest, mask) = self.consecutive(index, stride, mask);
                (lowest, self.in_memory_order(value, stride), mask)
            }
            StoreKind::Window(stride) => return self.store_window(store, value, stride, mask),
            StoreKind::Scatter => (self.vector(index), value, Some(self.explicit(mask))),
            StoreKind::LaneByLane => return self.store_lane_by_lane(store, value, mask),
        };
        self.access(store, Type::Effect, &[index, value], mask);
    }

    fn store_window(&mut self, store: Value, values: Value, stride: i32, mask: Mask) {
        let (start, width) = (self.scalar(self.graph[store].args[0]), self.width);
        for first in (0..stride).map(|part| part * width) {
            let owners = self.by_lane(|lane| (first + lane) / stride);
            let (gaps, zero) = (self.by_lane(|lane| (first + lane) % stride), self.splat_const(0));
            let running = mask.map(|mask| self.permuted_mask(owners, mask));
            let operands =
                [self.binary_const(Bin::Add, start, first), self.permute(owners, values)];
            let is_stored = self.compare(Cond::Eq, [gaps, zero], running);
            self.access(store, Type::Effect, &operands, Some(is_stored));
        }
    }

    /// A loop over the bits of the mask, from the lowest up, which is the order of a scatter.
    fn store_lane_by_lane(&mut self, store: Value, values: Value, mask: Mask) {
        let (indices, mask) = (self.vector(self.graph[store].args[0]), self.explicit(mask));
        let [header, after] = std::array::from_fn(|_| self.graph.new_block());
        self.graph[header].role = Role::Main;
        let go_on = |this: &mut Self, bits: Value| {
            let (zero, again) =
                (this.graph.constant(0), Edge { to: header, args: [bits][..].into() });
            this.graph.branch(this.at, Cond::Ne, [bits, zero], [again, Edge::bare(after)]);
        };
        let all = self.append(Op::MaskBits, Type::Int, &[mask]);
        go_on(self, all);
        self.at = header;
        let bits = self.graph.add_param(header, Type::Int);
        let lane = self.append(Op::TrailingZeros, Type::Int, &[bits]);
        let operands = [indices, values].map(|vector| self.lane_of(vector, lane));
        self.access(store, Type::Effect, &operands, None);
        let below = self.binary_const(Bin::Add, bits, -1);
        let rest = self.binary(Bin::And, bits, below);
        go_on(self, rest);
        self.at = after;
    }

    pub(super) fn deferred_stores(&mut self) {
        let plan = self.plan;
        for store in plan.references.iter().filter(|it| it.is_store && plan.defers_stores) {
            (self.source, self.graph.site) =
                (self.graph[store.node].block, self.graph[store.node].site);
            self.store(store.node, self.block_masks[&self.source]);
        }
    }
}
