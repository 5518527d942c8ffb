//! Control-flow and data-flow analysis of the register IR, for warnings.

use std::collections::BTreeSet;
use std::mem::replace;

use super::{Function, Label, Op, Operand, Place, Var};
use crate::base::table::Table;

/// A bit for each of the variables that are followed together.
type Vars = u128;

/// The data-flow facts before an instruction. Both sets are empty where no path leads.
#[derive(Clone, Copy, PartialEq, Default)]
struct Known {
    maybe_set: Vars,
    maybe_unset: Vars,
}

/// Where each instruction can go next.
pub struct FlowGraph<'a> {
    function: &'a Function,
    labels: Table<Label, usize>,
}

impl<'a> FlowGraph<'a> {
    pub fn new(function: &'a Function) -> FlowGraph<'a> {
        let mut labels = Table::filled(function.labels as usize, 0);
        for (at, inst) in function.code.iter().enumerate() {
            if let Op::Label(label) = inst.op {
                labels[label] = at;
            }
        }
        FlowGraph { function, labels }
    }

    pub fn successors(&self, at: usize) -> impl Iterator<Item = usize> {
        let op = &self.function.code[at].op;
        let jump = op.target().map(|label| self.labels[label]);
        jump.into_iter().chain(op.falls_through().then_some(at + 1))
    }

    /// The first read of each variable that some paths have set, and others not, with its place in
    /// the code. A variable that is also read where no path has set it is left out. So that this
    /// takes linear time, at most 128 variables are followed.
    pub fn reads_sometimes_unset(&self) -> Vec<(Var, usize)> {
        let function = self.function;
        let mut suspects: Vec<Var> =
            (function.params..function.vars.len() as u32).map(Var).collect();
        if suspects.len() > Vars::BITS as usize {
            suspects = self.read_without_earlier_assignment();
        }
        let mut bits: Table<Var, Vars> = Table::filled(function.vars.len(), 0);
        (0..Vars::BITS).zip(suspects).for_each(|(number, var)| bits[var] = 1 << number);

        let (mut seen, mut never, mut reads) = (0, 0, Vec::new());
        for (at, known) in self.assignments(&bits).into_iter().enumerate() {
            function.each_operand(&function.code[at].op, |operand| {
                if let Operand::Var(var) = operand
                    && known.maybe_unset & bits[var] != 0
                {
                    never |= bits[var] & !known.maybe_set;
                    reads.extend((seen & bits[var] == 0).then_some((var, at)));
                    seen |= bits[var];
                }
            });
        }
        reads.retain(|&(var, _)| never & bits[var] == 0);
        reads
    }

    /// The local variables that are read where no assignment dominates the read, in the order of
    /// those reads. One pass is enough for structured code, which is all that languages with many
    /// variables have: at a label, it forgets the assignments made since the first jump to there.
    fn read_without_earlier_assignment(&self) -> Vec<Var> {
        let function = self.function;
        let mut is_set: Table<Var, bool> =
            function.vars.ids().map(|it| it.0 < function.params).collect();
        let mut is_found = Table::filled(function.vars.len(), false);
        let mut first_jump = Table::filled(function.labels as usize, usize::MAX);
        let (mut assigned, mut found) = (Vec::new(), Vec::new());
        for (at, inst) in function.code.iter().enumerate().skip(function.implicit_zeros as usize) {
            function.each_operand(&inst.op, |operand| match operand {
                Operand::Var(var) if !is_set[var] && !replace(&mut is_found[var], true) => {
                    found.push(var)
                }
                _ => {}
            });
            match (inst.op, inst.op.dst(), inst.op.target()) {
                (_, Some(Place::Var(var)), _) if !replace(&mut is_set[var], true) => {
                    assigned.push((at, var))
                }
                (_, _, Some(label)) => first_jump[label] = first_jump[label].min(at),
                (Op::Label(label), ..) => {
                    while let Some((_, var)) = assigned.pop_if(|last| last.0 > first_jump[label]) {
                        is_set[var] = false;
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// A forward data-flow analysis: what the paths to each instruction have done to the variables.
    /// Taking the earliest instruction first visits most of them only once.
    fn assignments(&self, bits: &Table<Var, Vars>) -> Vec<Known> {
        let mut known = vec![Known::default(); self.function.code.len()];
        let start = self.function.implicit_zeros as usize;
        known[start].maybe_unset = !0;
        let mut worklist = BTreeSet::from([start]);
        while let Some(at) = worklist.pop_first() {
            let set = match self.function.code[at].op.dst() {
                Some(Place::Var(var)) => bits[var],
                _ => 0,
            };
            for next in self.successors(at) {
                let maybe_set = known[next].maybe_set | known[at].maybe_set | set;
                let maybe_unset = known[next].maybe_unset | known[at].maybe_unset & !set;
                let merged = Known { maybe_set, maybe_unset };
                if replace(&mut known[next], merged) != merged {
                    worklist.insert(next);
                }
            }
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
            if !replace(&mut is_reached[at], true) {
                pending.extend(self.successors(at));
            }
        }
        is_reached.last() == Some(&true)
    }
}
