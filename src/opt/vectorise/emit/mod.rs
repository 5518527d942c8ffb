//! Writes one vector version of a loop.
//!
//! With sixteen lanes, the last iterations run under a mask. With eight, masked stores are slow on some
//! processors, so only whole vectors run, and the original loop does the rest.

mod carried;
mod control;
mod loads;
mod memory;
mod operations;
mod scans;
mod split;
mod stores;

use rustc_hash::FxHashMap;

use super::divergence::Shape;
use super::plan::Plan;
use super::running_ahead::MOST_INNER_TRIPS;
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::ssa::{
    Bin, Block, Edge, EdgeId, Graph, Lanes, Op, Region, Role, Type, Value, Values, Variable,
};

/// How a version is entered and left.
pub struct Entry<'a> {
    /// An empty block for what is done once.
    pub setup: Block,
    /// The loop's parameters in the first iteration.
    pub start: &'a [Value],
    /// How many iterations to do, at least 1.
    pub count: Value,
    /// It takes how many were done, and the parameters of the next one.
    pub finished: Block,
}

/// The lanes that run; `None` for all.
type Mask = Option<Value>;

struct Writer<'a> {
    graph: &'a mut Graph,
    context: &'a Context<'a>,
    plan: &'a Plan<'a>,
    lanes: Lanes,
    /// The iterations that run at once. Until they are split, the vectors have so many lanes.
    width: i32,
    setup: Block,
    /// Where code is appended.
    at: Block,
    /// The original block that is being translated.
    source: Block,
    /// The copy of each value that is uniform or strided, and of each that varies.
    scalars: FxHashMap<Value, Value>,
    vectors: FxHashMap<Value, Value>,
    /// For a value that may be the old one of a `Last` recurrence, the iteration that assigned it.
    stamps: FxHashMap<Value, Value>,
    /// For the parameter of each scan, what each lane's iteration hands on.
    scanned: FxHashMap<Value, Value>,
    /// The number of each lane's iteration in the whole loop.
    iteration: Value,
    splats: FxHashMap<Value, Value>,
    /// The vectors that each load with a small stride has picked its lanes from.
    windows: FxHashMap<Value, Values>,
    block_masks: FxHashMap<Block, Mask>,
    edge_masks: FxHashMap<EdgeId, Mask>,
    /// The lanes that have met a reason to stop since that was last tested.
    stopping: Option<Value>,
    /// It takes how many of this vector's iterations need not be done again, and ends the loop.
    stopped: Block,
    /// The floating-point state on entry, if any division needs another.
    float_state: Option<Value>,
    /// Counts down the trips of the inner loops that have a limit.
    trips_left: Option<Variable>,
}

/// Each iteration of the new loop works on `interleaved` vectors side by side.
pub fn vector_loop(
    graph: &mut Graph,
    context: &Context,
    plan: &Plan,
    (lanes, interleaved): (Lanes, i32),
    entry: Entry,
) {
    let width = lanes.count() * interleaved;
    let Entry { setup, count, .. } = entry;
    let [header, stopped, end] = std::array::from_fn(|_| graph.new_block());
    graph[header].role = Role::Main;
    let mut this = Writer {
        graph,
        context,
        plan,
        lanes,
        width,
        setup,
        at: setup,
        source: plan.body.header,
        scalars: FxHashMap::default(),
        vectors: FxHashMap::default(),
        stamps: FxHashMap::default(),
        scanned: FxHashMap::default(),
        iteration: count,
        splats: FxHashMap::default(),
        windows: FxHashMap::default(),
        block_masks: FxHashMap::default(),
        edge_masks: FxHashMap::default(),
        stopping: None,
        stopped,
        float_state: None,
        trips_left: None,
    };
    let known_count = this.graph.as_const(count);
    let has_tail = lanes == Lanes::Sixteen && known_count.is_none_or(|count| count % width != 0);
    let count = if has_tail { count } else { this.binary_const(Bin::And, count, -width) };

    // The loop's parameters: the iterations left, the mask if there is one, and the recurrences' state.
    let state = this.initial_state(entry.start);
    let mut first: Values =
        [count].into_iter().chain(has_tail.then(|| this.lanes_below(count))).collect();
    let control = first.len();
    first.extend(state);
    let params = this.params_like(header, &first);
    let (left, mask, state) = (params[0], has_tail.then(|| params[1]), &params[control..]);

    this.at = header;
    let done = this.binary(Bin::Sub, count, left);
    this.bind_state(state, done);
    this.block_masks.insert(plan.body.header, mask);
    if !plan.loops_with_trip_limit.is_empty() {
        let (variable, most) =
            (this.graph.variables.push(Type::Int), this.graph.constant(MOST_INNER_TRIPS));
        this.append(Op::Set(variable), Type::Effect, &[most]);
        this.trips_left = Some(variable);
    }
    this.take_steps_after(None);
    this.blocks(&plan.control.blocks);
    this.deferred_stores();
    this.stop_if_needed();
    let next = this.next_state(state, mask);
    this.graph.site = this.graph[plan.body.back.from].site;
    let rest = this.binary_const(Bin::Add, left, -width);
    let again = |mask: Mask| Edge {
        to: header,
        args: [rest].into_iter().chain(mask).chain(next.clone()).collect(),
    };
    let mut leave = Edge { to: end, args: [count].into_iter().chain(next.clone()).collect() };
    let ends = this.params_like(end, &leave.args);
    let fits_one_vector = known_count.is_some_and(|count| count <= width);
    if has_tail && !fits_one_vector {
        let (latch, [few, last]) = (this.at, std::array::from_fn(|_| this.graph.new_block()));
        this.at = last;
        let last_mask = this.lanes_below(rest);
        this.graph.jump(last, header, &again(Some(last_mask)).args);
        let zero = this.graph.constant(0);
        this.graph.branch(few, Cond::Gt, [rest, zero], [Edge::bare(last), leave]);
        (this.at, leave) = (latch, Edge::bare(few));
    }
    // If one vector does it all, the test is made constant, so that the back edge folds away.
    let (rest, whole) =
        (if fits_one_vector { this.graph.constant(0) } else { rest }, this.graph.constant(width));
    this.graph.branch_likely(this.at, (Cond::Ge, [rest, whole]), [again(mask), leave]);

    this.at = stopped;
    let kept = this.graph.add_param(stopped, Type::Int);
    let args: Values =
        [this.binary(Bin::Add, done, kept)].into_iter().chain(state.iter().copied()).collect();
    this.graph.jump(stopped, end, &args);

    this.at = end;
    let results = this.results(&ends[1..], entry.start, ends[0]);
    if let Some(state) = this.float_state {
        this.append(Op::RestoreFloatState, Type::Effect, &[state]);
    }
    this.append(Op::EndVectors, Type::Effect, &[]);
    let args: Values = [ends[0]].into_iter().chain(results).collect();
    graph.jump(end, entry.finished, &args);
    graph.jump(setup, header, &first);
    if interleaved > 1 {
        let blocks: Vec<Block> = [setup]
            .into_iter()
            .chain(graph.blocks.ids().filter(|&block| block >= header))
            .collect();
        split::split(graph, &blocks, interleaved as usize);
    }
}

impl Writer<'_> {
    fn vector_type(&self) -> Type {
        Type::Vector(self.lanes)
    }

    fn append(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.graph.append(self.at, op, ty, args)
    }

    fn binary(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        self.graph.binary(self.at, op, lhs, rhs)
    }

    fn binary_const(&mut self, op: Bin, lhs: Value, rhs: i32) -> Value {
        self.graph.binary_const(self.at, op, lhs, rhs)
    }

    fn params_like(&mut self, block: Block, models: &[Value]) -> Values {
        models.iter().map(|&model| self.graph.add_param(block, self.graph[model].ty)).collect()
    }

    /// Appends code to the block that runs once.
    fn in_setup<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let at = std::mem::replace(&mut self.at, self.setup);
        let result = write(self);
        self.at = at;
        result
    }

    fn shape(&self, value: Value) -> Shape {
        self.plan.shape(self.graph, value, self.source)
    }

    /// A value that does not vary, as it is in the vector's first iteration.
    fn scalar(&self, value: Value) -> Value {
        self.scalars.get(&value).copied().unwrap_or(value)
    }

    /// A value of the original loop, in each lane's iteration.
    fn vector(&mut self, value: Value) -> Value {
        let Shape::Strided(stride) = self.shape(value) else { return self.vectors[&value] };
        if self.plan.body.is_invariant(self.graph, value) {
            return self.invariant_splat(value);
        }
        let first = self.splat(self.scalar(value));
        if stride == 0 {
            return first;
        }
        let offsets = self.by_iteration(|iteration| stride.wrapping_mul(iteration));
        self.binary(Bin::Add, first, offsets)
    }

    fn splat(&mut self, scalar: Value) -> Value {
        self.append(Op::Splat, self.vector_type(), &[scalar])
    }

    fn invariant_splat(&mut self, scalar: Value) -> Value {
        let (setup, ty) = (self.setup, self.vector_type());
        *self
            .splats
            .entry(scalar)
            .or_insert_with(|| self.graph.append(setup, Op::Splat, ty, &[scalar]))
    }

    fn splat_const(&mut self, number: i32) -> Value {
        let constant = self.graph.constant(number);
        self.invariant_splat(constant)
    }

    /// A constant vector, from the number of each lane.
    fn by_lane(&mut self, element: impl Fn(i32) -> i32) -> Value {
        let contents: Vec<i32> = (0..self.width).map(element).collect();
        let (table, zero) = (Region::Table(self.graph.table(&contents)), self.graph.constant(0));
        self.graph.append(self.setup, Op::Load(table.into()), self.vector_type(), &[zero])
    }

    /// A constant vector, from the number that each lane's iteration has within the vector.
    fn by_iteration(&mut self, element: impl Fn(i32) -> i32) -> Value {
        let last = self.width - 1;
        let goes_up = self.plan.direction > 0;
        self.by_lane(|lane| element(if goes_up { lane } else { last - lane }))
    }

    /// The mask of the vector's first `count` iterations.
    fn lanes_below(&mut self, count: Value) -> Value {
        let (numbers, count) = (self.by_iteration(|iteration| iteration), self.splat(count));
        self.compare(Cond::Lt, [numbers, count], None)
    }

    /// The lanes of `mask` in which a comparison of two vectors holds.
    fn compare(&mut self, cond: Cond, [lhs, rhs]: [Value; 2], mask: Mask) -> Value {
        let args: Values = [lhs, rhs].into_iter().chain(mask).collect();
        self.append(Op::Compare(cond), Type::Mask(self.lanes), &args)
    }

    /// A mask as a value, even if it has all lanes.
    fn explicit(&mut self, mask: Mask) -> Value {
        mask.unwrap_or_else(|| {
            let zero = self.splat_const(0);
            self.in_setup(|this| this.compare(Cond::Eq, [zero; 2], None))
        })
    }

    fn blend(&mut self, mask: Mask, yes: Value, no: Value) -> Value {
        let Some(mask) = mask.filter(|_| yes != no) else { return yes };
        self.append(Op::Blend, self.vector_type(), &[mask, yes, no])
    }

    fn permute(&mut self, positions: Value, vector: Value) -> Value {
        self.append(Op::Permute, self.vector_type(), &[positions, vector])
    }
}
