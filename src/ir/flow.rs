//! Follows the paths through a function, for warnings.

use super::{Function, Label, Operand, Place, Var};
use crate::base::table::Table;

/// A bit for each of the variables that are followed together.
type Vars = u128;

/// Empty where no path leads.
#[derive(Clone, Copy, PartialEq, Default)]
struct Known {
    maybe_set: Vars,
    maybe_unset: Vars,
}

/// Where each instruction can go next.
pub struct Paths<'a> {
    function: &'a Function,
    labels: Table<Label, usize>,
}

impl<'a> Paths<'a> {
    pub fn new(function: &'a Function) -> Paths<'a> {
        let mut labels = Table::filled(function.labels as usize, 0);
        for (at, inst) in function.code.iter().enumerate() {
            if let super::Op::Label(label) = inst.op {
                labels[label] = at;
            }
        }
        Paths { function, labels }
    }

    pub fn after(&self, at: usize) -> impl Iterator<Item = usize> {
        let op = &self.function.code[at].op;
        let jump = op.target().map(|label| self.labels[label]);
        jump.into_iter().chain(op.falls_through().then_some(at + 1))
    }

    /// The first read of each variable that some paths have set, and others not, with its place in
    /// the code. A variable that is also read where no path has set it is left out.
    pub fn reads_sometimes_unset(&self) -> Vec<(Var, usize)> {
        let (function, mut found) = (self.function, Vec::new());
        for first in (function.params..function.vars.len() as u32).step_by(Vars::BITS as usize) {
            let bit =
                |var: Var| Vars::from(1u8).checked_shl(var.0.wrapping_sub(first)).unwrap_or(0);
            let (mut seen, mut never, mut reads) = (0, 0, Vec::new());
            for (at, known) in self.settings(bit).into_iter().enumerate() {
                function.each_operand(&function.code[at].op, |operand| {
                    if let Operand::Var(var) = operand
                        && known.maybe_unset & bit(var) != 0
                    {
                        never |= bit(var) & !known.maybe_set;
                        reads.extend((seen & bit(var) == 0).then_some((var, at)));
                        seen |= bit(var);
                    }
                });
            }
            found.extend(reads.into_iter().filter(|&(var, _)| never & bit(var) == 0));
        }
        found
    }

    /// What the paths to each instruction have done to the variables that have a `bit`.
    fn settings(&self, bit: impl Fn(Var) -> Vars) -> Vec<Known> {
        let mut known = vec![Known::default(); self.function.code.len()];
        let start = self.function.implicit_zeros as usize;
        let mut pending = vec![(start, Known { maybe_set: 0, maybe_unset: !0 })];
        while let Some((at, arriving)) = pending.pop() {
            let maybe_set = known[at].maybe_set | arriving.maybe_set;
            let maybe_unset = known[at].maybe_unset | arriving.maybe_unset;
            if known[at] == (Known { maybe_set, maybe_unset }) {
                continue;
            }
            known[at] = Known { maybe_set, maybe_unset };
            let set = match self.function.code[at].op.dst() {
                Some(Place::Var(var)) => bit(var),
                _ => 0,
            };
            let leaving = Known { maybe_set: maybe_set | set, maybe_unset: maybe_unset & !set };
            pending.extend(self.after(at).map(|next| (next, leaving)));
        }
        known
    }

    /// Whether some path ends in the `Return` that the source does not have.
    pub fn can_run_off_end(&self) -> bool {
        if !self.function.has_implicit_return {
            return false;
        }
        let mut is_reached = vec![false; self.function.code.len()];
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_reached[at], true) {
                pending.extend(self.after(at));
            }
        }
        is_reached.last() == Some(&true)
    }
}
