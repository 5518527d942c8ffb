//! Writes loads in vectors. A lane that is masked off touches no memory that could fault.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::dependence::Reference;
use crate::opt::ssa::{Bin, Edge, Lanes, Op, Type, Value, Values};
use crate::opt::vectorise::accesses::{LoadKind, load_kind};
use crate::opt::vectorise::divergence::Shape;

impl Writer<'_> {
    pub(super) fn load(&mut self, load: Value, mut mask: Mask) {
        let (index, region) =
            (self.graph[load].args[0], self.graph[load].op.region().expect("a load has one"));
        let len = region_len(self.graph, self.context, region).map(|len| len as i32);
        let may_stray = self.plan.may_stray.contains(&load);
        // A speculative loop tests for its exits only before a store.
        if !self.plan.is_speculative {
            self.stop_if_needed();
        }
        if self.shape(load) != Shape::Varying {
            let mut index = self.scalar(index);
            if let Some(len) =
                len.filter(|_| may_stray || !self.plan.control.is_unconditional(self.source))
            {
                index = self.binary_const(Bin::MinUnsigned, index, len - 1);
            }
            let copy = self.access(load, Type::Int, &[index], None);
            return self.bind(load, copy);
        }
        let kind = load_kind(self.graph, self.context, self.plan, load, self.lanes);
        let picks_lanes = matches!(kind, LoadKind::Table(_) | LoadKind::Window(_));
        if let Some(len) = len.filter(|_| may_stray && !picks_lanes) {
            mask = self.lanes_inside(index, len, mask);
        }
        let ty = self.vector_type();
        let vector = match (kind, len) {
            (LoadKind::Consecutive(stride), _) => {
                let (lowest, mask) = self.consecutive(index, stride, mask);
                let loaded = self.access(load, ty, &[lowest], mask);
                self.in_memory_order(loaded, stride)
            }
            (LoadKind::Table(vectors), Some(len)) => {
                let zero = self.graph.constant(0);
                let parts = self.in_setup(|this| this.load_whole(load, zero, vectors, Some(len)));
                let positions = self.vector(index);
                self.pick(positions, &parts)
            }
            (LoadKind::Window(stride), Some(len)) => {
                let (parts, offset) = self.window(load, stride, len, mask.is_none() && !may_stray);
                let positions = self.by_iteration(|iteration| iteration * stride + offset);
                self.pick(positions, &parts)
            }
            (LoadKind::MostlyConsecutive, _) => self.load_neighbours(load, mask),
            (LoadKind::Repeated, Some(len)) => self.load_repeated(load, len, mask),
            _ => {
                let (indices, mask) = (self.vector(index), self.explicit(mask));
                self.access(load, ty, &[indices], Some(mask))
            }
        };
        self.vectors.insert(load, vector);
    }

    fn load_neighbours(&mut self, load: Value, mask: Mask) -> Value {
        let (first, offsets) = self.offsets_from_first(load);
        let lanes = self.by_lane(|lane| lane);
        let strays = self.compare(Cond::Ne, [offsets, lanes], mask);
        self.load_or_gather(load, mask, strays, |this| {
            this.access(load, this.vector_type(), &[first], mask)
        })
    }

    fn load_repeated(&mut self, load: Value, len: i32, mask: Mask) -> Value {
        let ((first, offsets), width) =
            (self.offsets_from_first(load), self.splat_const(self.width));
        let strays = self.compare_with_length(Cond::Eq, offsets, width, mask);
        self.load_or_gather(load, mask, strays, |this| {
            let whole = this.load_whole(load, first, 1, Some(len));
            this.pick(offsets, &whole)
        })
    }

    /// The first lane's index, and how far past it each lane's is.
    fn offsets_from_first(&mut self, load: Value) -> (Value, Value) {
        let indices = self.vector(self.graph[load].args[0]);
        let first = self.append(Op::FirstLane, Type::Int, &[indices]);
        let firsts = self.splat(first);
        (first, self.binary(Bin::Sub, indices, firsts))
    }

    /// Loads in the `usual` way unless some lane is among the `strays`.
    fn load_or_gather(
        &mut self,
        load: Value,
        mask: Mask,
        strays: Value,
        usual: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (indices, ty) = (self.vector(self.graph[load].args[0]), self.vector_type());
        let compared = [self.append(Op::MaskBits, Type::Int, &[strays]), self.graph.constant(0)];
        let [whole, gather, after] = std::array::from_fn(|_| self.graph.new_block());
        self.graph.branch_likely(self.at, (Cond::Eq, compared), [whole, gather].map(Edge::bare));
        self.at = whole;
        let loaded = usual(self);
        self.graph.jump(whole, after, &[loaded]);
        self.at = gather;
        let mask = self.explicit(mask);
        let gathered = self.access(load, ty, &[indices], Some(mask));
        self.graph.jump(gather, after, &[gathered]);
        self.at = after;
        self.graph.add_param(after, ty)
    }

    /// The vectors from which a load with a small stride picks its lanes, and the position of the first
    /// lane in them. Loads such as `a[2 * i]` and `a[2 * i + 1]` share them.
    fn window(&mut self, load: Value, stride: i32, len: i32, has_all_lanes: bool) -> (Values, i32) {
        let plan = self.plan;
        let own = plan.reference(load);
        let is_written = plan.is_written(own);
        let offset = |from: &Reference, to: &Reference| {
            let is_beside = !is_written
                && from.is_in_array_of(to)
                && from.stride() == to.stride()
                && self.graph[from.node].block == self.graph[to.node].block
                && plan.control.inner.is_empty();
            from.offset_to(to)?
                .as_const()
                .filter(|offset| is_beside && (1..stride).contains(offset))
        };
        let shared =
            |other: &Reference| Some((self.windows.get(&other.node)?.clone(), offset(other, own)?));
        if let Some(found) = plan.references.iter().find_map(shared) {
            return found;
        }
        let start = self.scalar(self.graph[load].args[0]);
        if has_all_lanes && plan.references.iter().all(|other| offset(own, other).is_none()) {
            return (self.load_window(load, start, stride), 0);
        }
        let is_inside = has_all_lanes
            && !plan.may_run_ahead(self.graph)
            && self.graph[self.graph[load].args[0]].range.high <= len - stride;
        let parts = self.load_whole(load, start, stride, (!is_inside).then_some(len));
        self.windows.insert(load, parts.clone());
        (parts, 0)
    }

    /// The vectors that hold the elements of all lanes, which are valid. It ends with the last of those.
    fn load_window(&mut self, load: Value, start: Value, stride: i32) -> Values {
        let width = self.width;
        let part = |number: i32| {
            let first = self.binary_const(Bin::Add, start, number * width);
            let mask = (number == stride - 1).then(|| {
                let (lanes, last) = (self.by_lane(|lane| lane), self.splat_const(width - stride));
                self.in_setup(|this| this.compare(Cond::Le, [lanes, last], None))
            });
            self.access(load, self.vector_type(), &[first], mask)
        };
        (0..stride).map(part).collect()
    }

    /// So many vectors of elements from `start` on, as far as their indices are below `len`.
    fn load_whole(&mut self, load: Value, start: Value, vectors: i32, len: Option<i32>) -> Values {
        let width = self.width;
        let part = |number: i32| {
            let first = self.binary_const(Bin::Add, start, number * width);
            let known = self.graph.as_const(first);
            let is_inside =
                |len: i32| known.is_some_and(|first| (0..=len - width).contains(&first));
            let mask = len.filter(|&len| !is_inside(len)).map(|len| {
                let (first, lanes, len) =
                    (self.splat(first), self.by_lane(|lane| lane), self.splat_const(len));
                let indices = self.binary(Bin::Add, first, lanes);
                self.compare_with_length(Cond::Ne, indices, len, None)
            });
            self.access(load, self.vector_type(), &[first], mask)
        };
        (0..vectors).map(part).collect()
    }

    /// For each lane, the element at its position in `parts` laid end to end.
    fn pick(&mut self, positions: Value, parts: &[Value]) -> Value {
        // AVX-512 picks from two vectors at once.
        let group = if self.lanes == Lanes::Sixteen { 2 } else { 1 };
        let permute = |this: &mut Self, parts: &[Value]| {
            this.append(Op::Permute, this.vector_type(), &[&[positions], parts].concat())
        };
        let mut picked = permute(self, &parts[..parts.len().min(group)]);
        for (number, parts) in parts.chunks(group).enumerate().skip(1) {
            let from_group = permute(self, parts);
            let last_before = self.splat_const((number * group) as i32 * self.width - 1);
            let is_in_group = self.compare(Cond::Gt, [positions, last_before], None);
            picked = self.blend(Some(is_in_group), from_group, picked);
        }
        picked
    }
}
