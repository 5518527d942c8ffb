//! Classifies what each iteration of a loop hands to the next. Lanes cannot wait for one another, so
//! each such value must be known in advance, be one that the lanes can collect apart, or be a scan.

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::Control;
use super::plan::Obstacle;
use super::scans::Scan;
use crate::ir::Cond;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::polynomial::{Atom, Polynomial};
use crate::opt::ssa::{Bin, Block, Graph, Op, Range, Value, Values};

#[derive(Clone)]
pub enum Recurrence {
    /// An induction variable with this constant step.
    Induction(i32),
    /// `x = factor * x + increment`, with an invariant increment, as in a random number generator.
    /// Each lane starts at its own iteration's value, and then jumps ahead by a whole vector's.
    Generator { factor: i32, increment: Polynomial },
    /// `x = factor * x + anything`, where nothing else looks at `x`: a sum, or a checksum.
    Linear { factor: i32 },
    /// `x = (x + anything) % modulus`, where no operand is negative and no sum wraps.
    Modular(i32),
    /// A minimum or a maximum.
    Extreme(Bin),
    /// Some iterations assign this invariant, and none assigns anything else.
    Flag(Value),
    /// The last of the values that some iterations assign.
    Last {
        /// The selections and joins that may pass the old value on.
        chain: Values,
        /// If it is assigned when an extreme gets a new value: that one's position, and whether a tie
        /// keeps the old value.
        extreme_followed: Option<(usize, bool)>,
    },
    /// A running sum, minimum or maximum that the loop uses along the way.
    Scan(Scan),
}

/// How the values that depend on a parameter use it.
struct Uses {
    /// Each such value, with the multiple of the parameter that it holds.
    factors: FxHashMap<Value, i32>,
    /// `Add`, `Min` or `Max`.
    combined_by: Option<Bin>,
    /// The constant by which a remainder of it is taken.
    modulus: Option<i32>,
    /// What the paths that drop the old value put in its place.
    assigned: Values,
    /// The selections that compare it, without passing it on.
    comparisons: Values,
}

pub fn classify(
    graph: &Graph,
    control: &Control,
    evolution: &mut Evolution,
) -> Result<Vec<Recurrence>, Obstacle> {
    let body = &control.body;
    let (mut all, mut compared, mut flags) = (Vec::new(), Vec::new(), Vec::new());
    for (at, (&param, &next)) in
        graph[body.header].params.iter().zip(&graph[body.back].args).enumerate()
    {
        if let Some(known) = known_in_advance(graph, evolution, param, next) {
            all.push(known);
            continue;
        }
        let uses = Uses::of(graph, control, at);
        let Some((reduction, uses)) =
            uses.and_then(|uses| Some((uses.reduction(graph, control, param, next)?, uses)))
        else {
            let scan = Scan::find(graph, control, param, next).ok_or(Obstacle::Recurrence)?;
            all.push(Recurrence::Scan(scan));
            continue;
        };
        all.push(reduction);
        if let [only] = uses.assigned[..]
            && body.is_invariant(graph, only)
            && uses.factors.contains_key(&next)
        {
            flags.push((at, only));
        }
        compared.extend(uses.comparisons.into_iter().map(|selection| (at, selection)));
    }
    for (extreme, selection) in compared {
        follow_extreme(graph, control, &mut all, extreme, selection).ok_or(Obstacle::Recurrence)?;
    }
    for (at, only) in flags {
        if let Recurrence::Last { extreme_followed: None, .. } = all[at] {
            all[at] = Recurrence::Flag(only);
        }
    }
    Ok(all)
}

pub fn known_in_advance(
    graph: &Graph,
    evolution: &mut Evolution,
    param: Value,
    next: Value,
) -> Option<Recurrence> {
    if let Some(step) = evolution.nest.stride(graph, param) {
        return Some(Recurrence::Induction(step));
    }
    let (factor, increment) = match evolution.nest.step_of(graph, param) {
        Some(step) => (1, Polynomial::opaque(graph, step)),
        None => {
            let mut increment = evolution.of(graph, next);
            (increment.take_coefficient(Atom::Value(param))?.as_const()?, increment)
        }
    };
    evolution.is_invariant(graph, &increment).then_some(Recurrence::Generator { factor, increment })
}

impl Uses {
    /// `None` if the parameter at this position has any other use.
    fn of(graph: &Graph, control: &Control, position: usize) -> Option<Uses> {
        let body = &control.body;
        let factors = FxHashMap::from_iter([(graph[body.header].params[position], 1)]);
        let mut this = Uses {
            factors,
            combined_by: None,
            modulus: None,
            assigned: Values::new(),
            comparisons: Values::new(),
        };
        for &block in &control.blocks {
            if block != body.header {
                this.join(graph, control, block)?;
            }
            graph[block].nodes.iter().try_for_each(|&value| this.node(graph, value))?;
            graph[block]
                .exit
                .args()
                .iter()
                .all(|value| !this.factors.contains_key(value))
                .then_some(())?;
        }
        // An inner loop may add to it, but must not multiply it. Nor may it reach another parameter.
        let keeps_factor = |(param, next)| this.factors.get(param) == this.factors.get(next);
        let inner_loops_keep = control.inner.iter().all(|inner| {
            graph[inner.header].params.iter().zip(&graph[inner.back].args).all(keeps_factor)
        });
        let mut others = graph[body.back].args.iter().enumerate().filter(|&(at, _)| at != position);
        let stays_alone = others.all(|(_, next)| !this.factors.contains_key(next));
        let is_in_inner_loop =
            |value: &Value| body.flow.loop_of(graph[*value].block) != Some(body.loop_);
        let needs_stamps = this.combined_by.is_none() || !this.comparisons.is_empty();
        (inner_loops_keep
            && stays_alone
            && !(needs_stamps && this.factors.keys().any(is_in_inner_loop)))
        .then_some(this)
    }

    /// The kind of recurrence, if the lanes can collect it apart.
    fn reduction(
        &self,
        graph: &Graph,
        control: &Control,
        param: Value,
        next: Value,
    ) -> Option<Recurrence> {
        match (self.combined_by, self.factors.get(&next)) {
            _ if self.modulus.is_some() => self.modular_sum(graph, control, param, next),
            (Some(Bin::Add), Some(&factor)) if self.assigned.is_empty() => {
                Some(Recurrence::Linear { factor })
            }
            (Some(op), Some(_)) if self.assigned.is_empty() => Some(Recurrence::Extreme(op)),
            (None, _) => {
                let chain = self.factors.keys().copied().collect();
                Some(Recurrence::Last { chain, extreme_followed: None })
            }
            _ => None,
        }
    }

    /// Each lane may hold any part of the sum, so the ranges must show that every addition is safe for
    /// any value below the modulus.
    fn modular_sum(
        &self,
        graph: &Graph,
        control: &Control,
        param: Value,
        next: Value,
    ) -> Option<Recurrence> {
        let modulus = self.modulus?;
        let is_reduced = |value: &Value| {
            self.factors.contains_key(value)
                && graph[*value].op != Op::Binary(Bin::Add)
                && graph[*value].range.is_index_below(modulus as u32)
        };
        let is_sound = |&value: &Value| match (graph[value].op, &graph[value].args[..]) {
            (Op::Binary(Bin::Add), &[lhs, rhs]) => {
                let (sum, term) =
                    if self.factors.contains_key(&lhs) { (lhs, rhs) } else { (rhs, lhs) };
                let Range { low, high } = graph[term].range;
                is_reduced(&sum)
                    && !self.factors.contains_key(&term)
                    && low >= 0
                    && high.checked_add(modulus).is_some()
            }
            (Op::Binary(op), _) => op == Bin::RemNatural,
            (Op::Select(_), args) => args[2..].iter().all(is_reduced),
            _ => {
                value == param
                    || control.body.flow.given_for(graph, value).all(|given| is_reduced(&given))
            }
        };
        let is_plain = self.assigned.is_empty()
            && self.comparisons.is_empty()
            && is_reduced(&param)
            && is_reduced(&next);
        (is_plain && self.factors.keys().all(is_sound)).then_some(Recurrence::Modular(modulus))
    }

    fn join(&mut self, graph: &Graph, control: &Control, block: Block) -> Option<()> {
        for (at, &param) in graph[block].params.iter().enumerate() {
            let given: Values = control.preds(block).map(|edge| graph[edge].args[at]).collect();
            self.choose(param, &given)?;
        }
        Some(())
    }

    /// Takes in a value that is one of `choices`.
    fn choose(&mut self, value: Value, choices: &[Value]) -> Option<()> {
        let Some(&factor) = choices.iter().find_map(|choice| self.factors.get(choice)) else {
            return Some(());
        };
        for choice in choices {
            match self.factors.get(choice) {
                Some(&other) => (other == factor).then_some(())?,
                None if self.assigned.contains(choice) => {}
                None => self.assigned.push(*choice),
            }
        }
        self.factors.insert(value, factor);
        Some(())
    }

    fn node(&mut self, graph: &Graph, value: Value) -> Option<()> {
        let node = &graph[value];
        if !node.args.iter().any(|arg| self.factors.contains_key(arg)) {
            return Some(());
        }
        let [lhs, rhs] =
            [0, 1].map(|at| node.args.get(at).and_then(|arg| self.factors.get(arg)).copied());
        let (kind, factor) = match (node.op, lhs, rhs) {
            (Op::Select(_), None, None) => return self.choose(value, &node.args[2..]),
            (Op::Select(_), None, Some(_)) | (Op::Select(_), Some(_), None)
                if node.args[2..].iter().all(|arm| !self.factors.contains_key(arm)) =>
            {
                self.comparisons.push(value);
                return Some(());
            }
            (Op::Binary(op @ (Bin::Add | Bin::Sub)), ..) => {
                (Bin::Add, op.apply(lhs.unwrap_or(0), rhs.unwrap_or(0))?)
            }
            (Op::Binary(Bin::Mul), Some(factor), None) => {
                (Bin::Add, factor.wrapping_mul(graph.as_const(node.args[1])?))
            }
            (Op::Binary(Bin::RemNatural), Some(1), None) => {
                let modulus = graph.as_const(node.args[1])?;
                (*self.modulus.get_or_insert(modulus) == modulus).then_some((Bin::Add, 1))?
            }
            (Op::Binary(op @ (Bin::Min | Bin::Max)), ..) => (op, 1),
            _ => return None,
        };
        self.factors.insert(value, factor);
        (*self.combined_by.get_or_insert(kind) == kind).then_some(())
    }
}

/// Finds the parameter that `selection` assigns whenever the extreme at a position gets a new value.
fn follow_extreme(
    graph: &Graph,
    control: &Control,
    all: &mut [Recurrence],
    extreme: usize,
    selection: Value,
) -> Option<()> {
    let Recurrence::Extreme(op) = all[extreme] else { return None };
    let is_its = |found: &Recurrence| matches!(found, Recurrence::Last { chain, extreme_followed: None } if chain.contains(&selection));
    let follower = all.iter().position(is_its)?;
    let body = &control.body;
    let [best, kept] = [extreme, follower].map(|at| graph[body.header].params[at]);
    let (Op::Select(cond), &[lhs, rhs, yes, no]) =
        (graph[selection].op, &graph[selection].args[..])
    else {
        return None;
    };
    // The comparison of the candidate with the best so far, under which the new value is taken.
    let (candidate, cond) =
        if rhs == best { (lhs, cond) } else { (lhs == best).then_some((rhs, cond.swapped()))? };
    let cond = if no == kept { cond } else { (yes == kept).then(|| cond.negated())? };
    let is_update = |value: Value| {
        graph
            .as_binary(value, op)
            .is_some_and(|pair| pair == (best, candidate) || pair == (candidate, best))
    };

    // The two must take the same ways through all selections and joins.
    let mut pending = vec![[extreme, follower].map(|at| graph[body.back].args[at])];
    let mut seen = FxHashSet::default();
    while let Some([a, b]) = pending.pop() {
        let (left, right) = (&graph[a], &graph[b]);
        match (left.op, right.op) {
            _ if !seen.insert([a, b])
                || [a, b] == [best, kept]
                || b == selection && is_update(a) => {}
            (Op::Select(_), _) if left.op == right.op && left.args[..2] == right.args[..2] => {
                pending.extend([2, 3].map(|arm| [left.args[arm], right.args[arm]]))
            }
            (Op::Param, Op::Param)
                if left.block == right.block
                    && left.block != body.header
                    && !body.is_invariant(graph, a) =>
            {
                pending.extend(
                    control
                        .preds(left.block)
                        .map(|edge| [a, b].map(|value| graph.passed_for(edge, value))),
                )
            }
            _ => return None,
        }
    }
    let Recurrence::Last { extreme_followed, chain } = &mut all[follower] else { return None };
    let takes_new_value = !chain.contains(&if no == kept { yes } else { no });
    *extreme_followed = Some((extreme, matches!(cond, Cond::Lt | Cond::Gt)));
    (Bin::extreme(cond)? == op && takes_new_value).then_some(())
}
