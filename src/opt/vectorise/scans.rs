//! Scans, or parallel prefixes: recurrences whose every value the loop uses, as a row of a table in
//! dynamic programming does.
//!
//! ```text
//! d[j] = min(d[j - 1] + 1, above[j])        sum += a[i]; prefix[i] = sum
//! ```
//!
//! Each iteration must apply a function of the form `min(max(x + k, low), high)` to the value `x` that it
//! is handed. Two such functions compose to a third, so all lanes can find their `x` in a few steps
//! (`emit/scans.rs`). They first need each lane's `k`, `low` and `high`. So whatever uses `x` waits, and
//! this file works out until when.

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::Control;
use super::recurrences::Recurrence;
use crate::opt::ssa::{Bin, Block, Graph, Op, Value, Values};

#[derive(Clone)]
pub struct Scan {
    pub param: Value,
    pub next: Value,
    /// The values on the way from `param` to `next`, in order. There are none if each iteration just hands
    /// on a value of its own.
    pub chain: Values,
    /// Which of `k`, `low` and `high` the function has.
    pub adds: bool,
    pub has_low: bool,
    pub has_high: bool,
}

impl Scan {
    /// Sums compose even if they wrap. Minima and maxima of sums then do not, so those must be verified.
    pub fn is_sum(&self) -> bool {
        !self.has_low && !self.has_high
    }

    /// The scan that a loop's parameter is, if any.
    pub fn find(graph: &Graph, control: &Control, param: Value, next: Value) -> Option<Scan> {
        control.inner.is_empty().then_some(())?;
        let all = values(graph, control);
        let mut dependent = FxHashSet::from_iter([param]);
        for &value in &all {
            if operands(graph, control, value).iter().any(|it| dependent.contains(it)) {
                dependent.insert(value);
            }
        }
        let (mut needed, mut chain) = (FxHashSet::from_iter([next]), Values::new());
        let [mut adds, mut has_low, mut has_high] = [false; 3];
        for value in all.into_iter().rev() {
            if !(needed.contains(&value) && dependent.contains(&value)) {
                continue;
            }
            let operands = operands(graph, control, value);
            let depends = |at: usize| dependent.contains(&operands[at]);
            let may_drop_x = match graph[value].op {
                Op::Binary(op @ (Bin::Add | Bin::Sub | Bin::Min | Bin::Max))
                    if depends(0) != depends(1) && !(op == Bin::Sub && depends(1)) =>
                {
                    adds |= matches!(op, Bin::Add | Bin::Sub);
                    has_low |= op == Bin::Max;
                    has_high |= op == Bin::Min;
                    false
                }
                Op::Select(_) if !depends(0) && !depends(1) => !(2..4).all(depends),
                Op::Param => !(0..operands.len()).all(depends),
                _ => return None,
            };
            // A choice that drops `x` is a function whose two bounds are equal.
            if may_drop_x {
                (has_low, has_high) = (true, true);
            }
            needed.extend(operands);
            chain.push(value);
        }
        chain.reverse();
        Some(Scan { param, next, chain, adds, has_low, has_high })
    }
}

/// What the vector code does with a scan, out of the order of the source.
#[derive(Clone, Copy)]
pub enum Step {
    /// Finds each lane's value of the recurrence at this position.
    Solve(usize),
    /// Writes a node or a join that has had to wait.
    Write(Value),
    /// Confirms that the chain, as the source has it, gives the values that were found.
    Verify(usize),
}

#[derive(Default)]
pub struct Schedule {
    /// The steps at the start of an iteration, and those after each node or join.
    pub after: FxHashMap<Option<Value>, Vec<Step>>,
    /// The values that a [`Step::Write`] writes.
    pub moved: FxHashSet<Value>,
}

impl Schedule {
    /// Solves each scan as soon as its chain's other operands are there. `None` if an access, a check or a
    /// branch would have to wait, or if a scan that can fail to verify would come after a store.
    pub fn new(graph: &Graph, control: &Control, recurrences: &[Recurrence]) -> Option<Schedule> {
        let scans =
            recurrences.iter().enumerate().filter_map(|(at, recurrence)| match recurrence {
                Recurrence::Scan(scan) => Some((at, scan)),
                _ => None,
            });
        let unsolved: Vec<_> = scans.collect();
        if unsolved.is_empty() {
            return Some(Schedule::default());
        }
        let all = values(graph, control);
        let unwritten = all.iter().copied().chain(unsolved.iter().map(|(_, scan)| scan.param));
        let mut this = Scheduler {
            graph,
            control,
            unwritten: unwritten.collect(),
            all,
            reached: 0,
            unsolved,
            schedule: Schedule::default(),
        };
        this.solve_scans()?;
        for &block in &control.blocks {
            values_of(graph, control, block).try_for_each(|value| this.reach(value))?;
            let tested = graph[block].exit.args();
            tested.iter().all(|value| !this.unwritten.contains(value)).then_some(())?;
        }
        this.unsolved.is_empty().then_some(this.schedule)
    }
}

/// Goes through an iteration as the vector code will.
struct Scheduler<'a> {
    graph: &'a Graph,
    control: &'a Control<'a>,
    all: Vec<Value>,
    /// How many of `all` it has gone past.
    reached: usize,
    /// The values that it has not reached, those that wait, and the parameters of unsolved scans.
    unwritten: FxHashSet<Value>,
    unsolved: Vec<(usize, &'a Scan)>,
    schedule: Schedule,
}

impl Scheduler<'_> {
    fn is_ready(&self, value: Value) -> bool {
        operands(self.graph, self.control, value).iter().all(|it| !self.unwritten.contains(it))
    }

    fn reach(&mut self, value: Value) -> Option<()> {
        self.reached += 1;
        let op = self.graph[value].op;
        if self.is_ready(value) {
            self.unwritten.remove(&value);
        } else if !op.is_pure() && op != Op::Param {
            return None;
        }
        self.solve_scans()
    }

    /// A join needs the masks of its edges too, which are there once it is reached.
    fn can_solve(&self, scan: &Scan) -> bool {
        let is_there = |value: &Value| {
            *value == scan.param || scan.chain.contains(value) || !self.unwritten.contains(value)
        };
        let is_complete = |link: &Value| {
            operands(self.graph, self.control, *link).iter().all(is_there)
                && (self.graph[*link].op != Op::Param || self.all[..self.reached].contains(link))
        };
        is_there(&scan.next) && scan.chain.iter().all(is_complete)
    }

    /// Solves those that can be by now, and writes what has waited for them.
    fn solve_scans(&mut self) -> Option<()> {
        while let Some(found) = self.unsolved.iter().position(|(_, scan)| self.can_solve(scan)) {
            let (position, scan) = self.unsolved.remove(found);
            let passed = &self.all[..self.reached];
            let has_stored = passed.iter().any(|&it| matches!(self.graph[it].op, Op::Store(_)));
            (scan.is_sum() || !has_stored).then_some(())?;

            let mut steps = vec![Step::Solve(position)];
            self.unwritten.remove(&scan.param);
            for (at, &value) in self.all.iter().enumerate() {
                let is_due = at < self.reached || scan.chain.contains(&value);
                if is_due && self.is_ready(value) && self.unwritten.remove(&value) {
                    steps.push(Step::Write(value));
                    self.schedule.moved.insert(value);
                }
            }
            steps.push(Step::Verify(position));
            self.schedule.after.entry(passed.last().copied()).or_default().extend(steps);
        }
        Some(())
    }
}

/// The nodes and joins of an iteration, in order.
fn values(graph: &Graph, control: &Control) -> Vec<Value> {
    control.blocks.iter().flat_map(|&block| values_of(graph, control, block)).collect()
}

fn values_of(graph: &Graph, control: &Control, block: Block) -> impl Iterator<Item = Value> {
    let is_join = block != control.body.header;
    graph[block].params.iter().filter(move |_| is_join).chain(&graph[block].nodes).copied()
}

/// A node's arguments, or the values that a join chooses among.
fn operands(graph: &Graph, control: &Control, value: Value) -> Values {
    match graph[value].op {
        Op::Param => {
            control.preds(graph[value].block).map(|edge| graph.passed_for(edge, value)).collect()
        }
        _ => graph[value].args.clone(),
    }
}
