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
    pub parts: [bool; 3],
}

impl Scan {
    /// Sums compose even if they wrap. Minima and maxima of sums then do not, so those must be verified.
    pub fn is_sum(&self) -> bool {
        !self.parts[1] && !self.parts[2]
    }

    /// The scan that a loop's parameter is, if any.
    pub fn find(graph: &Graph, control: &Control, param: Value, next: Value) -> Option<Scan> {
        control.inner.is_empty().then_some(())?;
        let mut dependent = FxHashSet::from_iter([param]);
        for value in values(graph, control) {
            if operands(graph, control, value).iter().any(|it| dependent.contains(it)) {
                dependent.insert(value);
            }
        }
        let (mut needed, mut chain) = (FxHashSet::from_iter([next]), Values::new());
        let [mut adds, mut has_low, mut has_high] = [false; 3];
        for value in values(graph, control).into_iter().rev() {
            if !(needed.contains(&value) && dependent.contains(&value)) {
                continue;
            }
            let operands = operands(graph, control, value);
            let depends = |at: usize| dependent.contains(&operands[at]);
            let choices = match graph[value].op {
                Op::Binary(op @ (Bin::Add | Bin::Sub | Bin::Min | Bin::Max))
                    if depends(0) != depends(1) && !(op == Bin::Sub && depends(1)) =>
                {
                    adds |= matches!(op, Bin::Add | Bin::Sub);
                    has_low |= op == Bin::Max;
                    has_high |= op == Bin::Min;
                    0..0
                }
                Op::Select(_) if !depends(0) && !depends(1) => 2..4,
                Op::Param => 0..operands.len(),
                _ => return None,
            };
            // A choice that drops `x` is a function whose two bounds are equal.
            if !choices.into_iter().all(depends) {
                (has_low, has_high) = (true, true);
            }
            needed.extend(operands);
            chain.push(value);
        }
        chain.reverse();
        Some(Scan { param, next, chain, parts: [adds, has_low, has_high] })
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
        let (mut unsolved, mut this): (Vec<_>, _) = (scans.collect(), Schedule::default());
        if unsolved.is_empty() {
            return Some(this);
        }
        let all = values(graph, control);
        let mut missing: FxHashSet<Value> = all.iter().copied().collect();
        missing.extend(unsolved.iter().map(|(_, scan)| scan.param));
        let is_ready = |missing: &FxHashSet<Value>, value: Value| {
            operands(graph, control, value).iter().all(|it| !missing.contains(it))
        };

        // What each branch compares, with how many values come before it.
        let (mut tests, mut count) = (Vec::new(), 0);
        for &block in &control.blocks {
            count += values_of(graph, control, block).count();
            tests.extend(graph[block].exit.args().iter().map(|&compared| (count, compared)));
        }

        let mut has_stored = false;
        for reached in 0..=all.len() {
            let latest = reached.checked_sub(1).map(|at| all[at]);
            if let Some(value) = latest {
                has_stored |= matches!(graph[value].op, Op::Store(_));
                match is_ready(&missing, value) {
                    true => _ = missing.remove(&value),
                    false => {
                        (graph[value].op.is_pure() || graph[value].op == Op::Param).then_some(())?
                    }
                }
            }
            let passed = &all[..reached];
            let can_solve = |missing: &FxHashSet<Value>, scan: &Scan| {
                let is_there = |it: &Value| {
                    *it == scan.param || scan.chain.contains(it) || !missing.contains(it)
                };
                is_there(&scan.next)
                    && scan.chain.iter().all(|&link| {
                        operands(graph, control, link).iter().all(is_there)
                            && (graph[link].op != Op::Param || passed.contains(&link))
                    })
            };
            while let Some(found) = unsolved.iter().position(|(_, scan)| can_solve(&missing, scan))
            {
                let (at, scan) = unsolved.remove(found);
                let steps = this.after.entry(latest).or_default();
                steps.push(Step::Solve(at));
                missing.remove(&scan.param);
                for &value in all.iter().filter(|it| passed.contains(it) || scan.chain.contains(it))
                {
                    if is_ready(&missing, value) && missing.remove(&value) {
                        steps.push(Step::Write(value));
                        this.moved.insert(value);
                    }
                }
                (scan.is_sum() || !has_stored).then_some(())?;
                steps.push(Step::Verify(at));
            }
            let mut tested = tests.iter().filter(|test| test.0 == reached);
            tested.all(|test| !missing.contains(&test.1)).then_some(())?;
        }
        unsolved.is_empty().then_some(this)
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
