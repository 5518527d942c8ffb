//! Writes loads and stores in vectors. A lane that is masked off touches no memory that could fault,
//! and changes no element.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::dependence::Reference;
use crate::opt::ssa::{
    Access, Bin, Block, Edge, Graph, Lanes, Op, Region, Role, Type, Value, Values,
};
use crate::opt::vectorise::divergence::Shape;
use crate::opt::vectorise::plan::Plan;

/// Picking lanes from more vectors than this is slower than a gather.
const MOST_VECTORS: i32 = 4;

/// How many operations an index is traced back.
const TRACED_DEPTH: u32 = 5;
/// With a modulus at least this large, the index wraps round in few vectors.
const LEAST_PERIOD: i32 = 63;

pub enum LoadKind {
    /// Neighbouring elements, with this stride.
    Consecutive(i32),
    /// From a small array that the loop does not write, which waits in so many vectors.
    Table(i32),
    /// With this small stride: as many whole vectors are loaded, and the lanes are picked from them.
    Window(i32),
    /// Neighbouring elements, but for the few vectors in which the index is clamped or wraps round.
    /// Those take a gather.
    MostlyConsecutive,
    Gather,
}

pub fn load_kind(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    load: Value,
    lanes: Lanes,
) -> LoadKind {
    let own = plan.reference(load);
    let len = region_len(graph, context, own.region);
    let is_written = plan.is_written(own);
    let reach =
        len.map(|len| (len - 1).min(graph[graph[load].args[0]].range.high.max(0) as u32) as i32);
    match (plan.index_shape(graph, load), reach.map(|last| last / lanes.count() + 1)) {
        (Shape::Strided(stride @ (1 | -1)), _) => LoadKind::Consecutive(stride),
        (_, Some(vectors @ ..=MOST_VECTORS)) if !is_written => LoadKind::Table(vectors),
        (Shape::Strided(stride @ 2..=MOST_VECTORS), Some(_)) => LoadKind::Window(stride),
        _ if usual_stride(graph, plan, graph[load].args[0], graph[load].block, TRACED_DEPTH)
            == Some(plan.direction) =>
        {
            LoadKind::MostlyConsecutive
        }
        _ => LoadKind::Gather,
    }
}

pub enum StoreKind {
    /// To neighbouring elements, with this stride.
    Consecutive(i32),
    Scatter,
    /// By a scalar loop over the lanes, since the processor has no instruction for it.
    LaneByLane,
}

pub fn store_kind(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    store: Value,
    lanes: Lanes,
) -> StoreKind {
    let region = plan.reference(store).region;
    let is_narrow = context.facts.narrow(region).is_some();
    let is_masked =
        !plan.control.runs_in_every_lane(graph[store].block) || plan.may_stray.contains(&store);
    // AVX2 has no mask for narrow elements, so the other lanes would have to store back what is there.
    let lacks_mask = is_narrow
        && is_masked
        && lanes == Lanes::Eight
        && !context.facts.effects.is_unshared(region);
    // A global scalar need not lie in the block of globals, which a scatter addresses.
    let is_scalar =
        matches!(region, Region::Global(global) if context.module.globals[global].len.is_none());
    match plan.index_shape(graph, store) {
        Shape::Strided(stride @ (1 | -1)) if !lacks_mask => StoreKind::Consecutive(stride),
        _ if lanes == Lanes::Sixteen && !is_narrow && !is_scalar => StoreKind::Scatter,
        _ => StoreKind::LaneByLane,
    }
}

/// A guess at how a value steps from lane to lane, which takes limits to be seldom reached.
fn usual_stride(graph: &Graph, plan: &Plan, value: Value, user: Block, depth: u32) -> Option<i32> {
    if let Shape::Strided(stride) = plan.shape(graph, value, user) {
        return Some(stride);
    }
    let (node, depth) = (&graph[value], depth.checked_sub(1)?);
    let of = |operand: Value| usual_stride(graph, plan, operand, user, depth);
    let steepest = |choices: &[Value]| {
        choices.iter().map(|&choice| of(choice)).try_fold(0, |most: i32, stride| {
            Some(if most == 0 { stride? } else { stride.and(Some(most))? })
        })
    };
    match node.op {
        Op::Binary(op @ (Bin::Add | Bin::Sub)) => op.apply(of(node.args[0])?, of(node.args[1])?),
        Op::Binary(Bin::Min | Bin::Max | Bin::MinUnsigned) => steepest(&node.args),
        Op::Binary(op) if op.is_remainder() || op == Bin::And => {
            let is_large = graph[node.args[1]].range.high >= LEAST_PERIOD;
            of(node.args[0]).filter(|_| is_large && of(node.args[1]) == Some(0))
        }
        Op::Binary(Bin::Mul) => Bin::Mul.apply(of(node.args[0])?, graph.as_const(node.args[1])?),
        Op::Binary(op @ (Bin::Div | Bin::DivNatural | Bin::Shr | Bin::Sar)) => {
            let changes_seldom = op.apply(LEAST_PERIOD, graph.as_const(node.args[1])?) == Some(0);
            (changes_seldom && of(node.args[0])?.unsigned_abs() <= 1).then_some(0)
        }
        Op::Select(_) => steepest(&node.args[2..]),
        Op::Param if plan.body.flow.headed_by(node.block).is_none() => {
            steepest(&plan.body.flow.given_for(graph, value).collect::<Values>())
        }
        _ => None,
    }
}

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
        if let Some(len) = len.filter(|_| {
            may_stray
                && matches!(
                    kind,
                    LoadKind::Consecutive(_) | LoadKind::MostlyConsecutive | LoadKind::Gather
                )
        }) {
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
            (LoadKind::MostlyConsecutive, _) => self.load_or_gather(load, mask),
            _ => {
                let (indices, mask) = (self.vector(index), self.explicit(mask));
                self.access(load, ty, &[indices], Some(mask))
            }
        };
        self.vectors.insert(load, vector);
    }

    /// The lanes of `mask` whose index is inside an array of this length.
    fn lanes_inside(&mut self, index: Value, len: i32, mask: Mask) -> Mask {
        let (index, len) = (self.vector(index), self.splat_const(len));
        Some(self.compare_with_length(Cond::Ne, index, len, mask))
    }

    fn load_or_gather(&mut self, load: Value, mask: Mask) -> Value {
        let (indices, ty) = (self.vector(self.graph[load].args[0]), self.vector_type());
        let first = self.append(Op::FirstLane, Type::Int, &[indices]);
        let (firsts, lanes) = (self.splat(first), self.by_lane(|lane| lane));
        let neighbours = self.binary(Bin::Add, firsts, lanes);
        let strays = self.compare(Cond::Ne, [indices, neighbours], mask);
        let compared = [self.append(Op::MaskBits, Type::Int, &[strays]), self.graph.constant(0)];
        let [whole, gather, after] = std::array::from_fn(|_| self.graph.new_block());
        self.graph.branch_likely(self.at, (Cond::Eq, compared), [whole, gather].map(Edge::bare));
        for (block, index, mask) in
            [(whole, first, mask), (gather, indices, Some(self.explicit(mask)))]
        {
            self.at = block;
            let loaded = self.access(load, ty, &[index], mask);
            self.graph.jump(block, after, &[loaded]);
        }
        self.at = after;
        self.graph.add_param(after, ty)
    }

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
            StoreKind::Scatter => (self.vector(index), value, Some(self.explicit(mask))),
            StoreKind::LaneByLane => return self.store_lane_by_lane(store, value, mask),
        };
        self.access(store, Type::Effect, &[index, value], mask);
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

    /// A copy of an access, with other operands.
    fn access(&mut self, original: Value, ty: Type, operands: &[Value], mask: Mask) -> Value {
        let node = &self.graph[original];
        let (Op::Load(access) | Op::Store(access)) = node.op else {
            unreachable!("it is an access")
        };
        if let Some(mask) = mask.filter(|_| self.lanes == Lanes::Eight)
            && self.context.facts.narrow(access.region).is_some()
            && self.graph[operands[0]].ty == Type::Int
        {
            return self.access_without_mask(original, operands, mask);
        }
        let pointer = self.graph.pointer_of(original);
        let access = Access { is_masked: mask.is_some(), ..access };
        let args: Values = operands.iter().copied().chain(mask).chain(pointer).collect();
        self.append(
            if ty == Type::Effect { Op::Store(access) } else { Op::Load(access) },
            ty,
            &args,
        )
    }

    /// AVX2 cannot mask narrow elements. So the index is brought to where the whole vector lies in the
    /// array or its margins, which changes it only if no lane is valid, and a store keeps what is there.
    fn access_without_mask(&mut self, original: Value, operands: &[Value], mask: Value) -> Value {
        let region = self.graph[original].op.region().expect("an access has one");
        let len = region_len(self.graph, self.context, region).expect("it is a global") as i32;
        let last_lane = self.binary_const(Bin::Add, operands[0], self.width - 1);
        let last_lane = self.binary_const(Bin::MinUnsigned, last_lane, len + self.width - 2);
        let index = self.binary_const(Bin::Add, last_lane, 1 - self.width);
        let old = self.access(original, self.vector_type(), &[index], None);
        let Some(&new) = operands.get(1) else { return old };
        let merged = self.blend(Some(mask), new, old);
        self.access(original, Type::Effect, &[index, merged], None)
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

    /// The lowest of the indices of neighbouring elements, and their mask in the order of memory.
    fn consecutive(&mut self, index: Value, stride: i32, mask: Mask) -> (Value, Mask) {
        let lowest =
            self.binary_const(Bin::Add, self.scalar(index), stride.min(0) * (self.width - 1));
        (
            lowest,
            mask.map(
                |mask| if stride == self.plan.direction { mask } else { self.reversed_mask(mask) },
            ),
        )
    }

    fn in_memory_order(&mut self, vector: Value, stride: i32) -> Value {
        if stride == self.plan.direction { vector } else { self.reversed(vector) }
    }

    fn reversed(&mut self, vector: Value) -> Value {
        let last = self.width - 1;
        let positions = self.by_lane(|lane| last - lane);
        self.permute(positions, vector)
    }

    pub(super) fn reversed_mask(&mut self, mask: Value) -> Value {
        let (one, zero) = (self.splat_const(1), self.splat_const(0));
        let flags = self.blend(Some(mask), one, zero);
        let flags = self.reversed(flags);
        self.compare(Cond::Gt, [flags, zero], None)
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
