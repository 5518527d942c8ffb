//! Loops of one block: how their values step, how often they repeat, and how to put a faster
//! loop in front of one.
//!
//! The faster loop always leaves at least the last iteration to the original. So the original's
//! exit and its results stay as they are, and a count need only be a lower bound, which it is
//! even where the counter wraps.

use rustc_hash::FxHashMap;

use crate::ir::Cond;
use crate::opt::analysis::facts::range_of;
use crate::opt::ssa::{Bin, Block, Copier, Edge, EdgeId, Flow, Graph, Op, Type, Value, Values};

/// The most nodes and parameters in a loop that these passes look at.
const LARGEST: usize = 120;

pub struct Body {
    pub block: Block,
    pub entry: EdgeId,
    pub back: EdgeId,
    /// Whether another loop holds it.
    pub is_nested: bool,
    /// What each iteration adds to the values that change by a constant.
    strides: FxHashMap<Value, i32>,
}

/// The one-block loops that call nothing, and that no pass has finished with.
pub fn bodies(graph: &Graph, flow: &Flow) -> Vec<Body> {
    all_bodies(graph, flow).into_iter().filter(|body| !graph[body.block].is_finished).collect()
}

pub fn all_bodies(graph: &Graph, flow: &Flow) -> Vec<Body> {
    let body = |own| {
        let (entry, back) = (flow.preheader(graph, own)?, flow.latch(own)?);
        let data = &graph[own.header];
        let is_plain = back.from == own.header
            && data.edges.len() == 2
            && data.nodes.len() + data.params.len() <= LARGEST
            && !graph.has_call(&[own.header]);
        let is_nested = own.parent.is_some();
        is_plain.then(|| {
            Body { block: own.header, entry, back, is_nested, strides: FxHashMap::default() }
                .with_strides(graph)
        })
    };
    flow.loops.iter().filter_map(body).collect()
}

impl Body {
    fn with_strides(mut self, graph: &Graph) -> Body {
        for (&param, &next) in graph[self.block].params.iter().zip(&graph[self.back].args) {
            if let (Some(base), stride) = graph.base_and_offset(next)
                && base == param
            {
                self.strides.insert(param, stride);
            }
        }
        for &value in &graph[self.block].nodes {
            let stride = |at: usize| self.stride(graph, graph[value].args[at]);
            let found = match graph[value].op {
                Op::Binary(op @ (Bin::Add | Bin::Sub)) => {
                    stride(0).zip(stride(1)).and_then(|(a, b)| op.apply(a, b))
                }
                Op::Binary(Bin::Mul) => stride(0)
                    .zip(graph.as_const(graph[value].args[1]))
                    .map(|(a, b)| a.wrapping_mul(b)),
                _ => None,
            };
            self.strides.extend(found.map(|stride| (value, stride)));
        }
        self
    }

    pub fn is_fixed(&self, graph: &Graph, value: Value) -> bool {
        graph[value].block != self.block
    }

    pub fn stride(&self, graph: &Graph, value: Value) -> Option<i32> {
        if self.is_fixed(graph, value) { Some(0) } else { self.strides.get(&value).copied() }
    }

    /// Works out in `to` the values that have a stride, for an iteration that starts from `params`.
    pub fn strided_values(&self, graph: &mut Graph, to: Block, params: &[Value]) -> Copier {
        let mut copier = Copier::binding(&graph[self.block].params, params);
        copier.copy_nodes(graph, self.block, to, |value| self.strides.contains_key(&value));
        copier
    }

    /// Works out in the preheader what the values that have a stride are in the first iteration.
    pub fn first_values(&self, graph: &mut Graph) -> Copier {
        self.strided_values(graph, self.entry.from, &graph[self.entry].args.clone())
    }

    /// Copies one iteration to `to`, and gives the next one's parameters.
    pub fn copy_iteration(
        &self,
        graph: &mut Graph,
        to: Block,
        params: &[Value],
        wanted: impl Fn(Value) -> bool,
    ) -> Values {
        let mut copier = Copier::binding(&graph[self.block].params, params);
        copier.copy_nodes(graph, self.block, to, wanted);
        copier.get_all(&graph[self.back].args)
    }

    pub fn add_param(&self, graph: &mut Graph, first: Value, next: Value) -> Value {
        let param = graph.add_param(self.block, graph[first].ty);
        graph[self.entry].args.push(first);
        graph[self.back].args.push(next);
        param
    }

    /// Makes the original run just once, from `params`.
    pub fn run_once(&self, graph: &mut Graph, params: Values) {
        graph[self.entry].args = params;
        graph.keep_edge(self.block, 1 - self.back.slot as usize);
    }

    /// The test that repeats the loop, if it is a counter's against a fixed bound.
    pub fn counter(&self, graph: &Graph) -> Option<Counter> {
        let (cond, [lhs, rhs]) = graph[self.block].fact_on(self.back.slot)?;
        let (cond, tested, bound, step) = match (self.stride(graph, lhs)?, self.stride(graph, rhs)?)
        {
            (step, 0) => (cond, lhs, rhs, step),
            (0, step) => (cond.swapped(), rhs, lhs, step),
            _ => return None,
        };
        let approaches = matches!(
            (cond, step),
            (Cond::Lt | Cond::Le | Cond::Ne, 1..) | (Cond::Gt | Cond::Ge | Cond::Ne, ..=-1)
        );
        approaches.then_some(Counter { cond, tested, bound, step })
    }

    /// The length that an index check or clamp has, if its index steps by one.
    pub fn bounded_index(&self, graph: &Graph, value: Value) -> Option<u32> {
        let len = match graph[value].op {
            Op::CheckIndex(len) => len,
            _ => {
                u32::try_from(graph.as_binary_const(value, Bin::MinUnsigned)?.1).ok()?.min(1 << 30)
                    + 1
            }
        };
        matches!(self.stride(graph, graph[value].args[0]), Some(1 | -1)).then_some(len)
    }

    /// Lowers `count` to the iterations in which every [`bounded_index`](Self::bounded_index) is
    /// in range, so that a faster loop can leave their tests out.
    pub fn limit_to_bounds(&self, graph: &mut Graph, first: &Copier, mut count: Value) -> Value {
        let (preheader, zero) = (self.entry.from, graph.constant(0));
        for value in graph[self.block].nodes.clone() {
            let Some(len) = self.bounded_index(graph, value) else { continue };
            let (index, len) = (graph[value].args[0], graph.constant(len as i32));
            let start = graph.binary(preheader, Bin::MinUnsigned, first.get(index), len);
            let room = match self.stride(graph, index) {
                Some(1) => graph.binary(preheader, Bin::Sub, len, start),
                _ => graph.select(preheader, Cond::Eq, [start, len, zero, start]),
            };
            count = graph.binary(preheader, Bin::MinUnsigned, count, room);
        }
        count
    }
}

pub struct Counter {
    cond: Cond,
    tested: Value,
    bound: Value,
    step: i32,
}

impl Counter {
    /// Works out in the preheader how often, at least, the loop goes back, as an unsigned number.
    pub fn repeats(&self, graph: &mut Graph, body: &Body, first: &Copier) -> Value {
        let (at, start, bound) = (body.entry.from, first.get(self.tested), first.get(self.bound));
        graph.site = graph[body.block].site;
        let (high, low) = if self.step > 0 { (bound, start) } else { (start, bound) };
        let mut distance = graph.binary(at, Bin::Sub, high, low);
        let size = self.step.unsigned_abs() as i32;
        if self.cond == Cond::Ne {
            return graph.binary_const(at, Bin::DivUnsigned, distance, size);
        }
        if matches!(self.cond, Cond::Lt | Cond::Gt) {
            distance = graph.binary_const(at, Bin::Add, distance, -1);
        }
        let further = graph.binary_const(at, Bin::DivUnsigned, distance, size);
        let args = [start, bound, graph.binary_const(at, Bin::Add, further, 1), graph.constant(0)];
        graph.select(at, self.cond, args)
    }

    /// Whether [`repeats`](Self::repeats) is the very number, because the counter cannot step
    /// over the bound and wrap.
    pub fn is_exact(&self, graph: &Graph) -> bool {
        let overshoot = match self.cond {
            Cond::Ne => return self.step.unsigned_abs() == 1,
            Cond::Lt | Cond::Gt => self.step - self.step.signum(),
            _ => self.step,
        };
        let bound = range_of(graph, self.bound);
        bound.shifted(overshoot.into()).is_some()
    }

    /// Whether counting needs no slow division.
    pub fn is_cheap(&self) -> bool {
        self.step.unsigned_abs().is_power_of_two()
    }
}

/// A loop in front of the original, each of whose rounds does `width` of its iterations.
pub struct FastLoop {
    /// Runs once before the rounds, if there are any.
    pub setup: Block,
    pub block: Block,
    /// Runs once after them.
    pub after: Block,
    /// Where the original is entered, whether there were rounds or not.
    rejoin: Block,
    /// The position and last value of a parameter with a stride, which ends the rounds.
    control: (usize, Value),
}

impl FastLoop {
    /// `None` if the loop is known to repeat too seldom. `width` is a power of two. The caller
    /// does the first `lead` iterations in `setup`.
    pub fn new(
        graph: &mut Graph,
        body: &Body,
        repeats: Value,
        width: u32,
        lead: i32,
    ) -> Option<FastLoop> {
        let strides =
            graph[body.block].params.iter().map(|&param| body.stride(graph, param).unwrap_or(0));
        let (position, stride) =
            strides.enumerate().filter(|(_, s)| *s != 0).min_by_key(|(_, s)| s.unsigned_abs())?;
        if graph.as_const(repeats).is_some_and(|known| (known as u32) < 2 * width.max(8)) {
            return None;
        }
        graph.site = graph[body.block].site;
        let (preheader, first) = (body.entry.from, graph[body.entry].args.clone());
        let [setup, block, after] = std::array::from_fn(|_| graph.new_block());
        let rejoin = graph.new_entrance(body.block);
        let led = if lead > 0 {
            graph.binary_const(preheader, Bin::MinUnsigned, repeats, lead)
        } else {
            graph.constant(0)
        };
        let left = graph.binary(preheader, Bin::Sub, repeats, led);
        let total = graph.binary_const(preheader, Bin::And, left, width.wrapping_neg() as i32);
        let done = graph.binary_const(setup, Bin::Add, total, lead);
        let travelled = graph.binary_const(setup, Bin::Mul, done, stride);
        let control = (position, graph.binary(setup, Bin::Add, first[position], travelled));
        let (zero, skip) = (graph.constant(0), Edge { to: rejoin, args: first });
        graph.branch(preheader, Cond::Ne, [total, zero], [Edge::bare(setup), skip]);
        graph.jump(setup, block, &[]);
        (graph[block].is_finished, graph[body.block].is_finished) = (true, true);
        Some(FastLoop { setup, block, after, rejoin, control })
    }

    pub fn add_param(&self, graph: &mut Graph, first: Value) -> Value {
        graph[self.setup].edges[0].args.push(first);
        graph.add_param(self.block, graph[first].ty)
    }

    /// Gives the fast loop the original's parameters, which go through the same values.
    pub fn copy_params(&self, graph: &mut Graph, body: &Body, first: &[Value]) -> Values {
        let copy = |(at, &value): (usize, &Value)| {
            let param = self.add_param(graph, value);
            if graph[param].ty != Type::Vector {
                graph[param].range = graph[graph[body.block].params[at]].range;
            }
            param
        };
        first.iter().enumerate().map(copy).collect()
    }

    /// Ends a round with `next` for its parameters. The original goes on from `results`.
    pub fn close(self, graph: &mut Graph, next: Values, results: &[Value]) {
        let (position, last) = self.control;
        let (compared, again) = ([next[position], last], Edge { to: self.block, args: next });
        graph.branch(self.block, Cond::Ne, compared, [again, Edge::bare(self.after)]);
        graph.jump(self.after, self.rejoin, results);
    }
}
