//! Puts a faster loop in front of a counted one.
//!
//! The faster loop leaves at least the last iteration to the original. So the original's exit and
//! its results stay as they are, a failing check is still reported by it, in order, and a count
//! need only be a lower bound. But given the very count, the rounds may do it all: then the original
//! is skipped, or goes if that is known beforehand.

use crate::ir::Cond;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Bin, Block, Comparison, Copier, Edge, Graph, Op, Role, Type, Value, Values};

/// A loop in front of the original, each of whose rounds does `width` of its iterations.
pub struct FastLoop {
    /// Runs once before the rounds, if there are any.
    pub setup: Block,
    pub block: Block,
    /// Where a round ends: in `block`, unless it can be left early.
    last: Block,
    /// Runs once after them.
    pub after: Block,
    /// Where the original is entered, whether there were rounds or not. `None` if it goes.
    rejoin: Option<Block>,
    /// How many iterations the rounds do and how many there are, if they may be the same.
    done_and_all: Option<[Value; 2]>,
    /// The position and last value of a parameter with a stride, which ends the rounds. `None` if
    /// there is just one round.
    control: Option<(usize, Value)>,
}

/// How often a loop goes back.
#[derive(Clone, Copy)]
pub enum Repeats {
    AtLeast(Value),
    /// Or 0, to have no rounds.
    Exactly(Value),
}

impl FastLoop {
    /// `None` if the loop is known to repeat too seldom. `width` is a power of two. The caller
    /// does the first `lead` iterations in `setup`, and settles the graph when it has finished.
    pub fn new(
        graph: &mut Graph,
        body: &Induction,
        repeats: Repeats,
        width: u32,
        lead: i32,
    ) -> Option<FastLoop> {
        let is_very_count = matches!(repeats, Repeats::Exactly(_));
        let (Repeats::AtLeast(repeats) | Repeats::Exactly(repeats)) = repeats;
        let (position, stride) = slowest_counter(graph, body)?;
        let known = graph.as_const(repeats).map(|repeats| repeats as u32);
        let is_exact = lead == 0
            && body.trips(graph).is_some_and(|all| known == Some(all - 1) && all % width == 0)
            && only_next_values_escape(graph, body);
        if !is_exact && known.is_some_and(|known| known < width + lead as u32) {
            return None;
        }
        graph.site = graph[body.header].site;
        let (preheader, first) = (body.preheader(), graph[body.entry].args.clone());
        let [setup, block, after] = std::array::from_fn(|_| graph.new_block());
        let may_finish =
            is_very_count && lead == 0 && known.is_none() && only_next_values_escape(graph, body);
        let all =
            (is_exact || may_finish).then(|| graph.binary_const(preheader, Bin::Add, repeats, 1));
        let total = whole_rounds(graph, preheader, all.unwrap_or(repeats), width, lead);
        let done_and_all = all.filter(|_| may_finish).map(|all| [total, all]);
        let done = graph.binary_const(setup, Bin::Add, total, lead);
        let travelled = graph.binary_const(setup, Bin::Mul, done, stride);
        let last = graph.binary(setup, Bin::Add, first[position], travelled);
        let control = (graph.as_const(total) != Some(width as i32)).then_some((position, last));

        let rejoin = (!is_exact).then(|| graph.new_entrance(body.header));
        match rejoin {
            Some(rejoin) => {
                let (zero, skip) = (graph.constant(0), Edge { to: rejoin, args: first });
                graph.branch(preheader, Cond::Ne, [total, zero], [Edge::bare(setup), skip]);
            }
            None => {
                // The flow does not know the new blocks, so the start values stay in use here, where an
                // earlier loop looks for what escapes from it.
                graph.copy_params(setup, body.header);
                graph.jump(preheader, setup, &first);
            }
        }
        graph.jump(setup, block, &[]);
        graph[block].role = if control.is_some() { Role::Fast } else { Role::Plain };
        graph[body.header].role = Role::Leftover;
        Some(FastLoop { setup, block, last: block, after, rejoin, done_and_all, control })
    }

    pub fn add_param(&self, graph: &mut Graph, first: Value) -> Value {
        graph[self.setup].edges[0].args.push(first);
        graph.add_param(self.block, graph[first].ty)
    }

    /// Gives the fast loop the original's parameters, which go through the same values.
    pub fn copy_params(&self, graph: &mut Graph, body: &Induction, first: &[Value]) -> Values {
        let copy = |(at, &value): (usize, &Value)| {
            let param = self.add_param(graph, value);
            if graph[param].ty != Type::Vector {
                graph[param].range = graph[graph[body.header].params[at]].range;
            }
            param
        };
        first.iter().enumerate().map(copy).collect()
    }

    /// Has the original go on from `params` if a comparison holds. Returns the rest of the round.
    pub fn leave_if(
        &mut self,
        graph: &mut Graph,
        (cond, compared): Comparison,
        params: &[Value],
    ) -> Block {
        let to = self.rejoin.expect("a loop that can end early keeps its original");
        self.last = graph.new_block();
        let edges = [Edge { to, args: params.into() }, Edge::bare(self.last)];
        graph.branch(self.block, cond, compared, edges);
        self.last
    }

    /// Ends a round with `next` for its parameters. The original goes on from `results`.
    pub fn close(self, graph: &mut Graph, body: &Induction, next: Values, results: &[Value]) {
        match self.control {
            Some((position, last)) => {
                let (compared, again) =
                    ([next[position], last], Edge { to: self.block, args: next });
                graph.branch(self.last, Cond::Ne, compared, [again, Edge::bare(self.after)]);
            }
            None => graph.jump(self.last, self.after, &[]),
        }
        if let (Some(rejoin), None) = (self.rejoin, self.done_and_all) {
            return graph.jump(self.after, rejoin, results);
        }
        let mut ends = Copier::default();
        let mut changing =
            graph[body.back].args.iter().copied().zip(results.iter().copied()).collect::<Vec<_>>();
        changing.retain(|&(next, _)| !body.is_fixed(graph, next));
        changing.iter().for_each(|&(next, result)| ends.bind(next, result));
        let Edge { to, args } = &graph[body.header].edges[1 - body.back.slot as usize];
        let way_out = Edge { to: *to, args: ends.get_all(args) };
        let Some((rejoin, compared)) = self.rejoin.zip(self.done_and_all) else {
            graph.jump(self.after, way_out.to, &way_out.args);
            return changing.into_iter().for_each(|(next, result)| graph.replace(next, result));
        };
        let rest = Edge { to: rejoin, args: results.into() };
        graph.branch(self.after, Cond::Ne, compared, [rest, way_out]);
        let twins = changing.into_iter().map(|(next, result)| (next, result, self.after));
        graph.copies.twins.extend(twins);
        graph.copies.groups.push((body.header, body.header));
    }
}

/// The position and stride of the parameter that is furthest from wrapping round to its start.
fn slowest_counter(graph: &Graph, body: &Induction) -> Option<(usize, i32)> {
    let strides = graph[body.header].params.iter().map(|&param| body.stride(graph, param));
    let counters = strides.enumerate().filter_map(|(at, stride)| Some((at, stride?)));
    counters.filter(|&(_, stride)| stride != 0).min_by_key(|(_, stride)| stride.unsigned_abs())
}

/// How many of `repeats` iterations, after the `lead`, make up whole rounds.
fn whole_rounds(graph: &mut Graph, at: Block, repeats: Value, width: u32, lead: i32) -> Value {
    let led = match lead {
        0 => graph.constant(0),
        _ => graph.binary_const(at, Bin::MinUnsigned, repeats, lead),
    };
    let left = graph.binary(at, Bin::Sub, repeats, led);
    graph.binary_const(at, Bin::And, left, width.wrapping_neg() as i32)
}

/// Whether the code after the loop uses nothing of it but what a next iteration would be given.
fn only_next_values_escape(graph: &Graph, body: &Induction) -> bool {
    if body.back.from != body.header {
        return false;
    }
    let mut is_so = true;
    let mut see = |value: Value| {
        let is_given = || graph[value].op != Op::Param && graph[body.back].args.contains(&value);
        is_so &= body.is_fixed(graph, value) || is_given();
    };
    graph[body.header].edges[1 - body.back.slot as usize].args.iter().copied().for_each(&mut see);
    for &block in &body.flow.dominated(body.header)[1..] {
        graph.each_operand(block, &mut see);
    }
    is_so
}
