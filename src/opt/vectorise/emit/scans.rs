//! Writes a scan, by the method of Hillis and Steele. Each lane starts with the function that its own
//! iteration applies. In each step it composes that with the function of the lane 1, 2, 4 or 8 iterations
//! earlier, and so ends with the function of all iterations up to its own.

use rustc_hash::FxHashMap;

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Op, Value};
use crate::opt::vectorise::recurrences::Recurrence;
use crate::opt::vectorise::scans::{Scan, Step};

/// Stands for "no bound", and leaves room to add to it. If the real values go beyond it or wrap, the
/// scan fails to verify, and the original loop takes over.
const UNBOUNDED: i32 = 3 << 29;
/// The parts of the function that changes nothing.
const IDENTITY: [i32; 3] = [0, -UNBOUNDED, UNBOUNDED];

/// `[k, low, high]` is `min(max(x + k, low), high)`, in each lane. A part that is `None` is left out.
type Function = [Option<Value>; 3];

impl Writer<'_> {
    /// Does what has waited for this value, or with `None`, what an iteration starts with.
    pub(super) fn take_steps_after(&mut self, value: Option<Value>) {
        let plan = self.plan;
        let scan_at = |at: usize| match &plan.recurrences[at] {
            Recurrence::Scan(scan) => scan,
            _ => unreachable!("only scans have steps"),
        };
        for &step in plan.schedule.after.get(&value).into_iter().flatten() {
            match step {
                Step::Solve(at) => self.solve(scan_at(at)),
                Step::Write(join) if self.graph[join].op == Op::Param => self.join_param(join),
                Step::Write(node) => self.node(node, None),
                Step::Verify(at) => self.verify(scan_at(at)),
            }
        }
    }

    /// On entry the parameter's vector is the state: what the last vector's iterations handed on.
    fn solve(&mut self, scan: &Scan) {
        let last_lane = self.splat_const(if self.plan.direction > 0 { self.width - 1 } else { 0 });
        let start = self.permute(last_lane, self.vectors[&scan.param]);
        let results = if scan.chain.is_empty() {
            self.vector(scan.next)
        } else {
            let mut function = self.function_of(scan);
            let parts = function.map(|part| part.is_some());
            debug_assert_eq!(parts, [scan.adds, scan.has_low, scan.has_high]);
            for level in 0..self.width.ilog2() {
                let earlier = self.earlier_function(function, 1 << level);
                function = self.compose(earlier, function);
            }
            let parts = [Bin::Add, Bin::Max, Bin::Min].into_iter().zip(function);
            parts.fold(start, |x, (op, part)| part.map_or(x, |part| self.binary(op, x, part)))
        };
        let one = self.graph.constant(1);
        let (is_first, handed) =
            (self.in_setup(|this| this.lanes_below(one)), self.earlier(results, 1));
        let handed = self.blend(Some(is_first), start, handed);
        self.vectors.insert(scan.param, handed);
        self.scanned.insert(scan.param, results);
    }

    fn verify(&mut self, scan: &Scan) {
        let results = self.scanned[&scan.param];
        if !scan.is_sum() {
            let (exact, running) =
                (self.vector(scan.next), self.block_masks[&self.plan.body.header]);
            let differs = self.compare(Cond::Ne, [exact, results], running);
            self.stop_in(differs);
            self.stop_if_needed();
        }
        if !scan.chain.is_empty() {
            self.vectors.insert(scan.next, results);
        }
    }

    /// What one iteration does to the parameter.
    fn function_of(&mut self, scan: &Scan) -> Function {
        let mut known = FxHashMap::from_iter([(scan.param, [None; 3])]);
        for &link in &scan.chain {
            let (op, args) = (self.graph[link].op, self.graph[link].args.clone());
            let function = match op {
                Op::Binary(op) => {
                    let at = usize::from(!known.contains_key(&args[0]));
                    let (before, other) = (known[&args[at]], self.vector(args[1 - at]));
                    let step = match op {
                        Bin::Add => [Some(other), None, None],
                        Bin::Max => [None, Some(other), None],
                        Bin::Min => [None, None, Some(other)],
                        _ => {
                            let zero = self.splat_const(0);
                            [Some(self.binary(Bin::Sub, zero, other)), None, None]
                        }
                    };
                    self.compose(before, step)
                }
                Op::Select(cond) => {
                    let compared = [0, 1].map(|at| self.vector(args[at]));
                    let holds = self.compare(cond, compared, None);
                    self.choose_function(&known, &[(args[2], Some(holds)), (args[3], None)])
                }
                _ => self.choose_function(&known, &self.given_for(link)),
            };
            known.insert(link, function);
        }
        known[&scan.next]
    }

    /// As [`choose`](Self::choose). A value that is not in the chain becomes a constant function: its
    /// lower and upper bounds are both that value.
    fn choose_function(
        &mut self,
        known: &FxHashMap<Value, Function>,
        choices: &[(Value, Mask)],
    ) -> Function {
        let mut chosen: Option<Function> = None;
        for &(value, mask) in choices.iter().rev() {
            let own = known.get(&value).copied().unwrap_or_else(|| {
                let constant = Some(self.vector(value));
                [None, constant, constant]
            });
            let others = chosen.unwrap_or(own);
            chosen = Some(std::array::from_fn(|at| {
                own[at].or(others[at])?;
                let identity = self.splat_const(IDENTITY[at]);
                Some(self.blend(mask, own[at].unwrap_or(identity), others[at].unwrap_or(identity)))
            }));
        }
        chosen.expect("there is a choice")
    }

    /// The function that applies `first` and then `second`.
    fn compose(&mut self, first: Function, [k, low, high]: Function) -> Function {
        let mut combine = |op: Bin, a: Option<Value>, b: Option<Value>| match (a, b) {
            (Some(a), Some(b)) => Some(self.binary(op, a, b)),
            _ => a.or(b),
        };
        let [moved_low, moved_high] =
            [first[1], first[2]].map(|bound| bound.and_then(|_| combine(Bin::Add, bound, k)));
        let raised_high = moved_high.and_then(|_| combine(Bin::Max, moved_high, low));
        [
            combine(Bin::Add, first[0], k),
            combine(Bin::Max, moved_low, low),
            combine(Bin::Min, raised_high, high),
        ]
    }

    /// Each lane's function from so many iterations earlier. Before the first it is the identity.
    fn earlier_function(&mut self, function: Function, distance: i32) -> Function {
        // Each operation, with the operand under which it changes nothing.
        const RESETS: [(Bin, i32); 3] =
            [(Bin::And, -1), (Bin::Min, i32::MAX), (Bin::Max, i32::MIN)];
        std::array::from_fn(|at| {
            let (part, (op, neutral)) = (self.earlier(function[at]?, distance), RESETS[at]);
            let reset =
                self.by_iteration(|own| if own < distance { IDENTITY[at] } else { neutral });
            Some(self.binary(op, part, reset))
        })
    }

    /// Each lane's value from so many iterations earlier. The first lanes get any value.
    fn earlier(&mut self, vector: Value, distance: i32) -> Value {
        let (width, back) = (self.width, distance * self.plan.direction);
        let positions = self.by_lane(|lane| (lane - back).rem_euclid(width));
        self.permute(positions, vector)
    }
}
