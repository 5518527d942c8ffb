//! Decides whether a loop's iterations can run side by side, and what must be tested first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::Control;
use super::divergence::{Divergence, Shape, UNIFORM};
use super::recurrences::{self, Recurrence};
use super::scans::Schedule;
use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::dependence::{self, Dependence, LARGEST_STRIDE, Reference, SHORTEST_ROW};
use crate::opt::analysis::evolution::{AffineIndex, Evolution};
use crate::opt::analysis::polynomial::Polynomial;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::trip_count::Counter;
use crate::opt::ssa::{Bin, Block, Graph, Op, Region, Type, Value};

pub use crate::ir::remark::Obstacle;

/// The most levels of loops inside a vector loop.
pub const MOST_INNER_LEVELS: u32 = 2;
/// The most nodes and blocks in a loop, and the most accesses, since each pair of those is compared.
pub const LARGEST_LOOP: usize = 2500;
const MOST_ACCESSES: usize = 64;
/// The most tests for overlap in front of a loop.
const MOST_TESTS: usize = 16;

pub struct Plan<'a> {
    pub body: SimpleLoop<'a>,
    pub control: Control<'a>,
    divergence: Divergence,
    /// `None` for a loop that only its data ends.
    pub counter: Option<Counter>,
    pub recurrences: Vec<Recurrence>,
    pub schedule: Schedule,
    pub references: Vec<Reference>,
    /// Whether it has exits but the counter's, so that lanes may run iterations that the source does not.
    pub is_speculative: bool,
    /// 1 if the first lane has the first iteration, and -1 if the last lane has.
    pub direction: i32,
    /// The fewest iterations between two accesses that must keep their order.
    pub safe_distance: u32,
    /// Whether two accesses meet a constant number of iterations apart, in either order.
    has_distance: bool,
    /// Whether a load overlaps a store of a moment ago only in part, which makes it wait.
    pub stalls: bool,
    /// Whether the stores come after all else in an iteration.
    pub defers_stores: bool,
    /// The vector loop stops if these inner loops run very long, lest a later lane hide the failure of an
    /// earlier one.
    pub loops_with_trip_limit: Vec<Block>,
    /// The indices that are tested in front of the loop, and the checks and loads that this covers.
    pub bounds: Vec<Bound>,
    pub covered: FxHashSet<Value>,
    /// The accesses that must mask off the lanes whose index is outside the array, since the source may
    /// never reach them.
    pub may_stray: FxHashSet<Value>,
    /// The invariant divisors that are tested in front of the loop for 0 and -1.
    pub divisors: Vec<Value>,
    /// The pairs of references whose dependence is tested in front of the loop.
    pub tests: Vec<(usize, usize, Dependence)>,
    /// Invariant loads that may alias the first store. The vector loop stops if that would change one.
    pub checked_loads: Vec<Value>,
    /// If the first store runs at one of these indices, a later store of that iteration may overwrite an
    /// invariant load's element. So the vector loop stops before it.
    pub stopping_indices: Vec<Polynomial>,
    /// For each inner loop whose length is invariant: its counter, and what that first compares.
    pub inner_counters: FxHashMap<Block, (Counter, [Polynomial; 2])>,
}

/// Every index from `index + offsets[0]` to `index + offsets[1]` must lie in `0..len`.
pub struct Bound {
    pub index: AffineIndex,
    pub offsets: [i32; 2],
    pub len: Polynomial,
}

impl<'a> Plan<'a> {
    pub fn new(
        graph: &Graph,
        context: &Context,
        body: SimpleLoop<'a>,
    ) -> Result<Plan<'a>, Obstacle> {
        if context.settings.isa.vector_lanes().is_empty() {
            return Err(Obstacle::Processor);
        }
        check_operations(graph, &body)?;
        let (control, mut evolution) = (Control::new(graph, body)?, Evolution::new(body));
        let recurrences = recurrences::classify(graph, &control, &mut evolution)?;
        let counter = body.counter(graph).filter(Counter::is_cheap);
        let is_speculative =
            body.flow.exits(graph, body.loop_).len() > usize::from(counter.is_some());
        if counter.is_none() && !is_speculative || is_speculative && !control.inner.is_empty() {
            return Err(Obstacle::Exits);
        }
        let schedule = Schedule::new(graph, &control, &recurrences)
            .filter(|schedule| schedule.after.is_empty() || !is_speculative)
            .ok_or(Obstacle::Recurrence)?;
        let nodes = graph.nodes_in(&control.blocks);
        let mut this = Plan {
            body,
            references: nodes
                .filter_map(|node| Reference::of(graph, &mut evolution, node))
                .collect(),
            inner_counters: control
                .inner
                .iter()
                .filter_map(|inner| Some((inner.header, evolution.inner_counter(graph, inner)?)))
                .collect(),
            divergence: Divergence::new(graph, &control),
            control,
            counter,
            recurrences,
            schedule,
            is_speculative,
            direction: 1,
            safe_distance: u32::MAX,
            has_distance: false,
            stalls: false,
            defers_stores: false,
            loops_with_trip_limit: Vec::new(),
            bounds: Vec::new(),
            covered: FxHashSet::default(),
            may_stray: FxHashSet::default(),
            divisors: Vec::new(),
            tests: Vec::new(),
            checked_loads: Vec::new(),
            stopping_indices: Vec::new(),
        };
        this.choose_direction(graph);
        this.order_accesses(graph)?;
        this.hoist_checks(graph, context, &mut evolution);
        this.guard_unreached_accesses(graph, context, &mut evolution)?;
        this.prepare_fallback(graph)?;
        Ok(this)
    }

    pub fn shape(&self, graph: &Graph, value: Value, user: Block) -> Shape {
        self.divergence.shape(graph, &self.control, value, user)
    }

    pub fn index_shape(&self, graph: &Graph, access: Value) -> Shape {
        self.shape(graph, graph[access].args[0], graph[access].block)
    }

    pub fn is_divergent(&self, header: Block) -> bool {
        self.divergence.is_divergent(header)
    }

    pub fn first_store(&self) -> Option<Value> {
        self.references.iter().find(|reference| reference.is_store).map(|store| store.node)
    }

    pub fn reference(&self, access: Value) -> &Reference {
        self.references
            .iter()
            .find(|reference| reference.node == access)
            .expect("it is in the loop")
    }

    pub fn is_written(&self, reference: &Reference) -> bool {
        self.references.iter().any(|other| other.is_store && other.may_share_array(reference))
    }

    /// Whether the lanes that skip a conditional store may store what is there already.
    pub fn can_store_back(&self, graph: &Graph, context: &Context, store: Value) -> bool {
        let (own, index) = (self.reference(store), graph[store].args[0]);
        let Some(len) = region_len(graph, context, own.region) else { return false };
        let proves_index = |&check: &Value| {
            graph.as_index_check(check).is_some_and(|(checked, limit)| {
                checked == index && graph[limit].range.is_index_below(len + 1)
            })
        };
        let is_other_store =
            |other: &Reference| other.is_store && other.node != store && other.may_share_array(own);
        self.index_shape(graph, store) == Shape::Strided(self.direction)
            && context.facts.effects.is_unshared(own.region)
            && !self.is_in_inner_loop(graph, store)
            && !self.references.iter().any(is_other_store)
            && (self.covered.contains(&store)
                || self.covered.iter().any(proves_index)
                || graph[index].range.is_index_below(len)
                    && !self.may_stray.contains(&store)
                    && self.control.runs_in_every_lane(graph[index].block))
    }

    /// Whether no iteration depends on another, however many run at once.
    pub fn is_parallel(&self) -> bool {
        !self.has_distance
            && self.checked_loads.is_empty()
            && self.stopping_indices.is_empty()
            && !self.tests.iter().any(|test| matches!(test.2, Dependence::Offset(_)))
    }

    /// Whether a row and a column of one array are tested for overlap. In a triangle they meet in the last
    /// iteration, so the test passes only if that is left to the original loop.
    pub fn leaves_last_iteration(&self) -> bool {
        self.tests.iter().any(|(first, second, dependence)| {
            let both = [first, second].map(|&at| &self.references[at]);
            *dependence == Dependence::Intervals
                && both[0].is_in_array_of(both[1])
                && both.iter().any(|it| matches!(it.stride(), Some(1 | -1)))
                && both
                    .iter()
                    .any(|it| it.stride().is_none_or(|by| by.unsigned_abs() >= SHORTEST_ROW))
        })
    }

    /// Whether the original loop can take over in the middle of a vector.
    pub fn resumes_at_any_lane(&self) -> bool {
        let is_known = |recurrence: &Recurrence| {
            matches!(recurrence, Recurrence::Induction(_) | Recurrence::Generator { .. })
        };
        self.first_store().is_none() && self.is_speculative && self.recurrences.iter().all(is_known)
    }

    pub fn is_in_inner_loop(&self, graph: &Graph, node: Value) -> bool {
        self.body.flow.loop_of(graph[node].block) != Some(self.body.loop_)
    }

    /// Lanes follow the order of most accesses in memory. A scatter stores its lanes from the first up.
    fn choose_direction(&mut self, graph: &Graph) {
        let step = |reference: &Reference| match self.index_shape(graph, reference.node) {
            Shape::Strided(step @ (1 | -1)) => Some(step),
            _ => (!reference.is_store).then_some(0),
        };
        let votes: Option<i32> = self.references.iter().map(step).sum();
        self.direction = if votes.is_some_and(|votes| votes < 0) { -1 } else { 1 };
    }

    /// All lanes do one access before any does the next, which must not change what either finds.
    fn order_accesses(&mut self, graph: &Graph) -> Result<(), Obstacle> {
        if self.references.len() > MOST_ACCESSES {
            return Err(Obstacle::Size);
        }
        for second in 0..self.references.len() {
            let repeats = self.is_in_inner_loop(graph, self.references[second].node);
            for first in 0..second + usize::from(repeats) {
                self.order(graph, first, second).ok_or(Obstacle::Dependence)?;
            }
        }
        if self.tests.len() <= MOST_TESTS { Ok(()) } else { Err(Obstacle::Dependence) }
    }

    fn order(&mut self, graph: &Graph, first: usize, second: usize) -> Option<()> {
        let (a, b) = (&self.references[first], &self.references[second]);
        let found = dependence::between(a, b);
        let both = [a, b];
        let have_known_extents = || {
            both.iter()
                .all(|it| it.index.as_ref().is_some_and(|index| self.has_known_extent(index)))
        };
        match found {
            Dependence::None => return Some(()),
            Dependence::Unknown => return None,
            Dependence::Distance(distance) => {
                self.has_distance = true;
                if distance > 0 || self.may_interleave(graph, a.node, b.node) {
                    self.safe_distance = self.safe_distance.min(distance.unsigned_abs());
                }
                let store_comes_first = if distance > 0 {
                    b.is_store && !a.is_store
                } else {
                    a.is_store && !b.is_store
                };
                self.stalls |= store_comes_first && distance % 16 != 0 && distance.abs() < 48;
                return Some(());
            }
            Dependence::Offset(_) => {}
            // An index that is valid in every row cannot have wrapped on the way.
            Dependence::Columns { .. } => {
                both.iter().all(|it| self.runs_in_every_row(graph, it)).then_some(())?
            }
            Dependence::Rows => (have_known_extents()
                && both.iter().all(|it| self.rows_may_be_apart(graph, it)))
            .then_some(())?,
            Dependence::Intervals if self.can_check_in_loop(graph, a, b) => {
                self.checked_loads.push(a.node);
                return Some(());
            }
            Dependence::Intervals => match self.stopping_index(graph, a, b) {
                Some(index) => {
                    self.stopping_indices.push(index);
                    return Some(());
                }
                None => (have_known_extents() && self.intervals_may_be_apart(a, b)).then_some(())?,
            },
        }
        let is_same = |(c, d, other): &(usize, usize, Dependence)| {
            let (c, d) = (&self.references[*c], &self.references[*d]);
            match found {
                _ if found != *other => false,
                Dependence::Columns { .. } => true,
                Dependence::Rows => both.iter().all(|it| self.shares_row(c, it)),
                _ => {
                    let is_like =
                        |x: &Reference, y: &Reference| x.index == y.index && x.is_in_array_of(y);
                    is_like(a, c) && is_like(b, d) && self.control.inner.is_empty()
                }
            }
        };
        if !self.tests.iter().any(is_same) {
            self.tests.push((first, second, found));
        }
        Some(())
    }

    /// Whether the test that rows do not overlap, if made for `tested`, takes in `other` too.
    pub fn shares_row(&self, tested: &Reference, other: &Reference) -> bool {
        dependence::start_in_one_row(tested, other)
            && other.index.as_ref().is_some_and(|index| self.has_known_extent(index))
    }

    /// Whether an access runs in each iteration of the inner loop that moves its index, if one does.
    fn runs_in_every_row(&self, graph: &Graph, reference: &Reference) -> bool {
        let block = graph[reference.node].block;
        let mut rows = reference.index.iter().flat_map(|index| &index.inner);
        rows.all(|&(header, _)| self.control.equivalent(block) == header)
    }

    /// Whether the two are in one inner loop, so that each also runs before the other.
    pub fn may_interleave(&self, graph: &Graph, a: Value, b: Value) -> bool {
        let holds_both =
            |inner: &SimpleLoop| [a, b].iter().all(|&it| !inner.is_invariant(graph, it));
        self.control.inner.iter().any(holds_both)
    }

    /// A load of one element may well lie among those that the loop stores, and yet never change. Where
    /// the two are a constant apart, the test in front is exact and free.
    fn can_check_in_loop(&self, graph: &Graph, load: &Reference, store: &Reference) -> bool {
        !load.is_store
            && Some(store.node) == self.first_store()
            && self.control.inner.is_empty()
            && load.is_in_array_of(store)
            && self.shape(graph, load.node, graph[load.node].block) == UNIFORM
            && load.offset_to(store).is_none_or(|offset| {
                offset.as_const().is_none_or(|by| {
                    store.stride().is_none_or(|stride| by.signum() != stride.signum())
                })
            })
    }

    /// As [`can_check_in_loop`](Self::can_check_in_loop) for a later store, which runs only where a
    /// conditional first store has.
    fn stopping_index(
        &self,
        graph: &Graph,
        load: &Reference,
        store: &Reference,
    ) -> Option<Polynomial> {
        let first = self.reference(self.first_store()?);
        let [from, to] = [first, store].map(|store| graph[store.node].block);
        let follows_first = !load.is_store
            && load.stride() == Some(0)
            && load.is_in_array_of(store)
            && self.control.inner.is_empty()
            && !self.control.is_unconditional(from)
            && self.body.flow.dominates(from, to)
            && first.index.as_ref()?.stride == store.index.as_ref()?.stride;
        store.offset_to(load).filter(|_| follows_first)?.plus(1, &first.index.as_ref()?.start)
    }

    /// Whether the test that rows do not overlap has a chance. If it always failed, the inner loops
    /// would have given up their own vectors for nothing.
    fn rows_may_be_apart(&self, graph: &Graph, reference: &Reference) -> bool {
        // A row of unknown length is taken to be long enough.
        let stride = reference.stride().map_or(LARGEST_STRIDE, i32::unsigned_abs);
        let least_width = |(header, stride): &(Block, Polynomial)| {
            let trips = self.control.inner_loop(*header)?.trips(graph).unwrap_or(2);
            Some(u64::from(stride.as_const()?.unsigned_abs()) * u64::from(trips - 1))
        };
        let width: Option<u64> =
            reference.index.iter().flat_map(|index| &index.inner).map(least_width).sum();
        width.is_some_and(|width| width < stride.into())
    }

    /// Whether the test that two intervals do not overlap has a chance. In a nest, it has next to none if
    /// they start side by side.
    fn intervals_may_be_apart(&self, a: &Reference, b: &Reference) -> bool {
        let offset = a.offset_to(b).and_then(|offset| offset.as_const());
        [a, b].iter().flat_map(|it| &it.index).all(|index| index.inner.is_empty())
            || !a.is_in_array_of(b)
            || offset.is_none_or(|offset| offset.unsigned_abs() > 1)
    }

    fn has_known_extent(&self, index: &AffineIndex) -> bool {
        index.inner.iter().all(|(header, _)| self.inner_counters.contains_key(header))
    }

    /// Moves in front of the loop the checks of affine indices and of invariant divisors.
    fn hoist_checks(&mut self, graph: &Graph, context: &Context, evolution: &mut Evolution) {
        for node in graph.nodes_in(&self.control.blocks).collect::<Vec<_>>() {
            let len = match (graph[node].op, graph[node].op.region()) {
                (Op::CheckIndex(_), _) => Polynomial::opaque(graph, graph[node].args[1]),
                (Op::CheckDivision, _) if self.body.is_invariant(graph, graph[node].args[1]) => {
                    self.divisors.push(graph[node].args[1]);
                    self.covered.insert(node);
                    continue;
                }
                // The lanes that skip a conditional store may store back only if their indices are valid.
                // Without checks, only a test in front of the loop can show that.
                (Op::Store(_), Some(region))
                    if !context.settings.checks
                        && self.control.inner.is_empty()
                        && !self.control.is_unconditional(graph[node].block) =>
                {
                    match region_len(graph, context, region) {
                        Some(len) => Polynomial::constant(len as i32),
                        None => continue,
                    }
                }
                (Op::CheckDepth, _) => Polynomial::constant(i32::MAX),
                _ => continue,
            };
            self.test_in_front(graph, evolution, node, len);
        }
    }

    /// Covers a check or an access by a test that its index is below `len`, if that can be made in front.
    pub(super) fn test_in_front(
        &mut self,
        graph: &Graph,
        evolution: &mut Evolution,
        node: Value,
        len: Polynomial,
    ) {
        let block = graph[node].block;
        let Some(index) = evolution.affine(graph, graph[node].args[0], block) else { return };
        // A test of the counters may be just what keeps the index in range. A test of data is not.
        let tests_data = |compared: &[Value; 2]| {
            compared.iter().any(|&value| {
                self.shape(graph, value, block) == Shape::Varying
                    && !self.body.follows_counters(graph, value)
            })
        };
        let is_likely_valid = self.control.conditions_of(graph, block).iter().all(tests_data);
        let can_test = index.steps_by_one()
            || !self.is_speculative
                && self.has_known_extent(&index)
                && graph[node].op != Op::CheckDepth;
        if can_test && is_likely_valid && evolution.is_invariant(graph, &len) {
            self.add_bound(index, len);
            self.covered.insert(node);
        }
    }

    /// Neighbouring indices share one test.
    fn add_bound(&mut self, index: AffineIndex, len: Polynomial) {
        for bound in self.bounds.iter_mut().filter(|bound| {
            (&bound.index.stride, &bound.index.inner, &bound.len)
                == (&index.stride, &index.inner, &len)
        }) {
            let offset = index
                .start
                .clone()
                .plus(-1, &bound.index.start)
                .and_then(|offset| offset.as_const());
            if let Some(offset) = offset.filter(|offset| offset.unsigned_abs() < LARGEST_STRIDE) {
                bound.offsets = [bound.offsets[0].min(offset), bound.offsets[1].max(offset)];
                return;
            }
        }
        self.bounds.push(Bound { index, offsets: [0, 0], len });
    }
}

fn check_operations(graph: &Graph, body: &SimpleLoop) -> Result<(), Obstacle> {
    if graph.has_call(body.blocks()) {
        return Err(Obstacle::Call);
    }
    let params = body.blocks().iter().flat_map(|&block| graph[block].params.iter().copied());
    match graph.nodes_in(body.blocks()).chain(params).all(|value| has_vector_form(graph, value)) {
        true if graph.size(body.blocks()) <= LARGEST_LOOP => Ok(()),
        true => Err(Obstacle::Size),
        false => Err(Obstacle::Operation),
    }
}

pub fn has_vector_form(graph: &Graph, value: Value) -> bool {
    let node = &graph[value];
    let is_known = match node.op {
        Op::Binary(op) => !matches!(op, Bin::DivUnsigned | Bin::MulSaturating),
        Op::Load(access) | Op::Store(access) => access.region != Region::Slots,
        Op::CheckIndexIf(..) => false,
        op => op.is_check() || matches!(op, Op::Param | Op::Select(_) | Op::TrailingZeros),
    };
    is_known && matches!(node.ty, Type::Int | Type::Effect)
}
