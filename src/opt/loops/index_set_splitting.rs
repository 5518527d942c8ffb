//! Index-set splitting: cuts a loop's range at the points where a test of the counter changes its
//! outcome. Each *segment* between two such points runs in a loop that has no such tests.
//!
//! ```text
//! for (j = 0; j < n; j++)                        for (j = 0; j < min(n, w); j++) b[j] = a[j];
//!     if (j < w) b[j] = a[j];            =>      for (; j < n; j++) b[j] = a[j - w];
//!     else b[j] = a[j - w];
//! ```
//!
//! The segments may come in any order, so the original loop chooses among them. At the top of each of
//! its iterations, it runs the copy that fits the present outcomes, for as long as those last.
//!
//! A minimum or a maximum is a test too. So is a division of the counter, as in `a[(j + 1) % n]`: within
//! a segment the quotient stays the same, and the remainder counts along.

use super::copy::LoopCopy;
use super::main_loop::MainLoop;
use crate::ir::Cond;
use crate::ir::remark::Outcome;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::polynomial::{Atom, Polynomial};
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::trip_count::Counter;
use crate::opt::ssa::{Bin, Block, Comparison, Copier, EdgeId, Flow, Graph, Op, Role, Value};
use crate::opt::{Context, Pass};

/// The most nodes and blocks that are copied for one loop.
const BUDGET: usize = 160;
/// The most copies of a loop. Three cover a ladder of two tests.
const MOST_COPIES: usize = 3;
/// Shorter segments would not repay the tests in front of them.
const FEWEST_TRIPS: i32 = 64;
/// A test that changes within so many iterations of an end of the range marks a border. The original
/// loop does the iterations beyond it.
const WIDEST_BORDER: u32 = 4;
/// How many additions and multiplications back from an index its parts are looked for.
const TRACED_DEPTH: u32 = 3;

pub const PASS: Pass = Pass {
    name: "index-set splitting",
    purpose: "Cuts a loop's range where a test of its counter changes, and runs each part without the test.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let loops = hot_loops(graph, flow);
    let splits: Vec<Split> = loops.into_iter().filter_map(|it| Split::find(graph, it)).collect();
    splits.iter().for_each(|split| split.apply(graph));
    if graph.reshaped {
        graph.apply_replacements_everywhere();
    }
    graph.reshaped
}

/// Whether the pass will split this loop.
pub fn applies_to(graph: &Graph, body: SimpleLoop) -> bool {
    body.loop_.is_innermost() && Split::find(graph, body).is_some()
}

/// `moving cond fixed`, where `moving` steps by 1 or -1. It is turned so that it holds at first, and
/// fails once `moving` passes `fixed`. `Ne` fails only where the two are equal.
#[derive(Clone, Copy, PartialEq)]
struct Test {
    cond: Cond,
    moving: Value,
    fixed: Value,
    step: i32,
}

/// A place at which a test decides something.
struct Decision {
    test: Test,
    block: Block,
    /// What follows if the test holds, and if it does not.
    arms: Arms,
}

enum Arms {
    /// The slots of the block's edges.
    Edges([usize; 2]),
    /// A node, and the two values that it chooses from.
    Values(Value, [Value; 2]),
}

/// The tests that one copy of the loop takes for granted, each with its outcome.
type Outcomes = Vec<(Test, bool)>;

struct Split<'a> {
    body: SimpleLoop<'a>,
    counter: Counter,
    decisions: Vec<Decision>,
    copies: Vec<Outcomes>,
    /// The selections between values of one stride, such as `j + 1` and `j + 1 - n`. One copy serves
    /// both outcomes.
    offset_selections: Vec<(Test, Value)>,
    divisions: Vec<Value>,
}

impl<'a> Split<'a> {
    fn find(graph: &Graph, body: SimpleLoop<'a>) -> Option<Split<'a>> {
        let counter = body.counter(graph).filter(|counter| counter.step.unsigned_abs() == 1)?;
        let (blocks, size) = (body.blocks(), graph.size(body.blocks()));
        if size > BUDGET || body.is_single_pass(graph) || graph.has_call(blocks) {
            return None;
        }
        let (decisions, offset_selections, divisions) = Default::default();
        let mut this = Split {
            body,
            counter,
            decisions,
            copies: vec![Vec::new()],
            offset_selections,
            divisions,
        };
        let mut evolution = Evolution::new(body);
        // A mask or a blend costs a vector loop little, unless it skips work or scrambles an index.
        let has_irregular_index = graph.nodes_in(blocks).any(|node| {
            matches!(graph[node].op, Op::Load(_) | Op::Store(_))
                && is_piecewise(graph, &body, graph[node].args[0], TRACED_DEPTH)
        });
        let mut pays = false;
        for &block in blocks {
            for &node in graph[block].nodes.iter().filter(|_| has_irregular_index) {
                pays |= this.add_node(graph, &mut evolution, node);
            }
            if let Some(comparison) =
                graph[block].condition_on(0).filter(|_| block != body.back.from)
                && let Some((test, is_same)) = this.test_of(graph, comparison)
            {
                let arms = Arms::Edges(if is_same { [0, 1] } else { [1, 0] });
                let copies = this.copies.len();
                this.add_decision(graph, &mut evolution, Decision { test, block, arms });
                pays |= this.copies.len() > copies;
            }
        }
        (pays
            && body.expected_trips(graph) >= FEWEST_TRIPS as f32
            && body.flow.exits(graph, body.loop_).len() == 1)
            .then_some(this)
    }

    /// Returns whether the node will be simpler in the copies.
    fn add_node(&mut self, graph: &Graph, evolution: &mut Evolution, node: Value) -> bool {
        let (body, args) = (self.body, &graph[node].args);
        let (cond, arms) = match graph[node].op {
            Op::Select(cond) => (cond, [args[2], args[3]]),
            Op::Binary(Bin::Min) => (Cond::Lt, [args[0], args[1]]),
            Op::Binary(Bin::Max) => (Cond::Gt, [args[0], args[1]]),
            Op::Binary(op) if op.other_result().is_some() => {
                let applies = body.stride(graph, args[0]) == Some(1)
                    && body.is_invariant(graph, args[1])
                    && self.is_long_period(graph, evolution, args[1]);
                self.divisions.extend(applies.then_some(node));
                return applies;
            }
            _ => return false,
        };
        let Some((test, is_same)) = self.test_of(graph, (cond, [args[0], args[1]])) else {
            return false;
        };
        let [first, second] = arms.map(|arm| body.stride(graph, arm));
        if first.is_some() && first == second && test.cond != Cond::Ne {
            self.offset_selections.push((test, node));
            return true;
        }
        let arms = Arms::Values(node, if is_same { arms } else { [arms[1], arms[0]] });
        self.add_decision(graph, evolution, Decision { test, block: graph[node].block, arms })
    }

    /// The test that a comparison makes, and whether the two hold together or are opposites.
    fn test_of(&self, graph: &Graph, (cond, compared): Comparison) -> Option<(Test, bool)> {
        let [lhs, rhs] = compared.map(|value| self.inside_borders(value));
        let (cond, moving, fixed) = match self.body.is_invariant(graph, rhs) {
            true => (cond, lhs, rhs),
            false => (cond.swapped(), rhs, self.body.is_invariant(graph, lhs).then_some(lhs)?),
        };
        let step = self.body.stride(graph, moving).filter(|step| step.unsigned_abs() == 1)?;
        let is_same = matches!(
            (cond, step),
            (Cond::Ne, _) | (Cond::Lt | Cond::Le, 1) | (Cond::Gt | Cond::Ge, -1)
        );
        let cond = if is_same { cond } else { cond.negated() };
        Some((Test { cond, moving, fixed, step }, is_same))
    }

    /// The arm that every copy takes, if `value` is a selection that marks a border; otherwise `value`.
    /// So `max(j - 1, 0)` gives `j - 1`.
    fn inside_borders(&self, value: Value) -> Value {
        let chosen = |decision: &Decision| {
            let Arms::Values(node, arms) = decision.arms else { return None };
            let in_all = |holds| self.copies.iter().all(|it| it.contains(&(decision.test, holds)));
            let holds = [true, false].into_iter().find(|&holds| node == value && in_all(holds))?;
            Some(arms[usize::from(!holds)])
        };
        self.decisions.iter().find_map(chosen).unwrap_or(value)
    }

    /// Returns whether the copies now decide the test. That adds copies, unless the test marks a
    /// border.
    fn add_decision(
        &mut self,
        graph: &Graph,
        evolution: &mut Evolution,
        decision: Decision,
    ) -> bool {
        let test = decision.test;
        let outcomes = match self.outcome_inside_border(graph, evolution, test) {
            Some(holds) => vec![holds],
            None if test.cond == Cond::Ne => return false,
            None => vec![true, false],
        };
        let mut copies = Vec::new();
        for copy in &self.copies {
            if copy.iter().any(|it| it.0 == test) || self.skips(graph, copy, decision.block) {
                copies.push(copy.clone());
            } else {
                copies.extend(outcomes.iter().map(|&holds| [copy, &[(test, holds)][..]].concat()));
            }
        }
        let fits =
            copies.len() <= MOST_COPIES && copies.len() * graph.size(self.body.blocks()) <= BUDGET;
        if fits {
            self.copies = copies;
            self.decisions.push(decision);
        }
        fits
    }

    /// If the test changes near an end of the range, its outcome in all the other iterations.
    fn outcome_inside_border(
        &self,
        graph: &Graph,
        evolution: &mut Evolution,
        test: Test,
    ) -> Option<bool> {
        let until_change = self.iterations_until(graph, evolution, test.moving, test.fixed)?;
        let trips = self.trips(graph, evolution)?;
        if is_small(&until_change) {
            Some(test.cond == Cond::Ne)
        } else {
            is_small(&until_change.plus(-1, &trips)?).then_some(true)
        }
    }

    /// Whether the quotient of the counter by this divisor changes seldom.
    fn is_long_period(&self, graph: &Graph, evolution: &mut Evolution, divisor: Value) -> bool {
        let beyond_trips =
            self.trips(graph, evolution).and_then(|it| evolution.of(graph, divisor).plus(-1, &it));
        graph[divisor].range.low >= FEWEST_TRIPS || beyond_trips.is_some_and(|it| is_small(&it))
    }

    fn trips(&self, graph: &Graph, evolution: &mut Evolution) -> Option<Polynomial> {
        self.iterations_until(graph, evolution, self.counter.tested, self.counter.bound)
    }

    /// After how many iterations a value that steps by 1 or -1 equals `fixed`.
    fn iterations_until(
        &self,
        graph: &Graph,
        evolution: &mut Evolution,
        moving: Value,
        fixed: Value,
    ) -> Option<Polynomial> {
        let mut ahead = evolution.of(graph, fixed).plus(-1, &evolution.of(graph, moving))?;
        let step = ahead.take_coefficient(Atom::Iteration(self.body.header))?.as_const()?;
        Polynomial::default().plus(step.wrapping_neg(), &ahead)
    }

    /// Whether a copy never reaches a block, since it takes another edge.
    fn skips(&self, graph: &Graph, copy: &Outcomes, block: Block) -> bool {
        let flow = self.body.flow;
        self.decided_in(copy).any(|(decision, arm)| {
            let Arms::Edges(slots) = decision.arms else { return false };
            let other = graph[decision.block].edges[slots[1 - arm]].to;
            flow.preds(other).len() == 1 && flow.dominates(other, block)
        })
    }

    /// The decisions that a copy has made, each with the position of its arm.
    fn decided_in(&self, copy: &Outcomes) -> impl Iterator<Item = (&Decision, usize)> {
        self.decisions.iter().filter_map(|decision| {
            let &(_, holds) = copy.iter().find(|it| it.0 == decision.test)?;
            Some((decision, usize::from(!holds)))
        })
    }

    /// ```text
    /// top ── outcomes of the first copy? ── of the second? ──┐
    ///  │        └── first copy ──┐            └── second ────┤
    ///  └─────────────────── one original iteration ──────────┘
    /// ```
    fn apply(&self, graph: &mut Graph) {
        let (body, counter) = (&self.body, self.counter);
        graph.remarks.push(body.remark(graph, Outcome::Split));
        graph.site = graph[body.back.from].site;
        let top = graph.new_entrance(body.header);
        graph.copy_ranges_of_params(top, body.header);
        (graph[body.entry].to, graph[body.back].to, graph[top].role) = (top, top, Role::Remainder);
        let params = graph[top].params.clone();
        let now = body.strided_values(graph, top, &params);
        let repeats =
            counter.repeats(graph, top, [counter.tested, counter.bound].map(|it| now.get(it)));

        let mut next = top;
        for outcomes in &self.copies {
            let mut block = std::mem::replace(&mut next, graph.new_block());
            let mut count = repeats;
            for &(test, holds) in outcomes {
                let cond = if holds { test.cond } else { test.cond.negated() };
                let tested = block;
                block = graph.guard(block, (cond, [now.get(test.moving), test.fixed]), next);
                if self.copies.len() > 1 {
                    graph[tested].prediction = None;
                }
            }
            for &division in &self.divisions {
                for (operand, least) in graph[division].args.clone().into_iter().zip([0, 1]) {
                    let is_natural = (Cond::Ge, [now.get(operand), graph.constant(least)]);
                    block = graph.guard(block, is_natural, next);
                }
            }
            let tests =
                outcomes.iter().map(|it| it.0).chain(self.offset_selections.iter().map(|it| it.0));
            for test in tests {
                let lasting = test.iterations_unchanged(graph, block, now.get(test.moving));
                count = graph.binary(block, Bin::MinUnsigned, count, lasting);
            }
            self.add_copy(graph, outcomes, (block, &params, &now), count);
        }
        graph.jump(next, body.header, &params);
    }

    /// Ends `block` with a copy of the loop, which starts from `params` and does at most `count`
    /// iterations. `now` has the values of the first of them.
    fn add_copy(
        &self,
        graph: &mut Graph,
        outcomes: &Outcomes,
        (block, params, now): (Block, &[Value], &Copier),
        mut count: Value,
    ) {
        let body = SimpleLoop { entry: EdgeId { from: block, slot: 0 }, ..self.body };
        let copy = LoopCopy::new(graph, &body);
        for (decision, arm) in self.decided_in(outcomes) {
            match decision.arms {
                Arms::Edges(slots) => graph.keep_edge(copy.of(decision.block), slots[arm]),
                Arms::Values(node, arms) => graph.replace(copy.value(node), copy.value(arms[arm])),
            }
        }
        // Rewrites the copy of `node` as `leader + offset`, with the offset of the segment's first
        // iteration.
        let follow = |graph: &mut Graph, node: Value, first: Value, leader: Value| {
            let offset = graph.binary(block, Bin::Sub, first, now.get(leader));
            let copied = &mut graph[copy.value(node)];
            (copied.op, copied.args) =
                (Op::Binary(Bin::Add), [copy.value(leader), offset][..].into());
        };
        for &(_, node) in &self.offset_selections {
            let first = graph.append_copy(block, node, |arg| now.get(self.inside_borders(arg)));
            follow(graph, node, first, *graph[node].args.last().expect("it is an arm"));
        }
        for &node in &self.divisions {
            let (dividend, divisor) = (graph[node].args[0], graph[node].args[1]);
            let [quotient, remainder] = [Bin::DivNatural, Bin::RemNatural]
                .map(|op| graph.binary(block, op, now.get(dividend), divisor));
            // The segment ends when the remainder reaches the divisor, or the dividend wraps.
            for (end, start) in
                [(divisor, remainder), (graph.constant(i32::MIN), now.get(dividend))]
            {
                let lasting = graph.binary(block, Bin::Sub, end, start);
                count = graph.binary(block, Bin::MinUnsigned, count, lasting);
            }
            match graph[node].op {
                Op::Binary(op) if op.is_remainder() => follow(graph, node, remainder, dividend),
                _ => graph.replace(copy.value(node), quotient),
            }
        }

        graph.jump(block, body.header, params);
        let Some(main) = MainLoop::new(graph, &body, count, 1) else { return };
        graph[main.block].role = Role::Original;
        main.close_around(graph, &body, &copy);
    }
}

impl Test {
    /// How many iterations keep the present outcome, if the moving value is `now`: until the test fails
    /// or, if it has failed, until the value wraps. The count is unsigned, and 0 if it would be 2^32.
    fn iterations_unchanged(self, graph: &mut Graph, at: Block, now: Value) -> Value {
        let is_inclusive = matches!(self.cond, Cond::Le | Cond::Ge);
        let change =
            graph.binary_const(at, Bin::Add, self.fixed, if is_inclusive { self.step } else { 0 });
        let wrapped = graph.constant(if self.step > 0 { i32::MIN } else { i32::MAX });
        let end = graph.select(at, self.cond, [now, self.fixed, change, wrapped]);
        let (high, low) = if self.step > 0 { (end, now) } else { (now, end) };
        graph.binary(at, Bin::Sub, high, low)
    }
}

fn is_small(iterations: &Polynomial) -> bool {
    iterations.as_const().is_some_and(|number| number.unsigned_abs() <= WIDEST_BORDER)
}

/// Whether a part of an index comes from a choice or a division that changes in the loop.
fn is_piecewise(graph: &Graph, body: &SimpleLoop, value: Value, depth: u32) -> bool {
    match graph[value].op {
        _ if body.is_invariant(graph, value) => false,
        Op::Select(_) | Op::Binary(Bin::Min | Bin::Max) => true,
        Op::Binary(Bin::Add | Bin::Sub | Bin::Mul) if depth > 0 => {
            graph[value].args.iter().any(|&arg| is_piecewise(graph, body, arg, depth - 1))
        }
        Op::Binary(op) => op.divides(),
        _ => false,
    }
}
