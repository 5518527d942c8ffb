//! Follows the paths through a function, for warnings.

use super::{Function, Label};
use crate::base::table::Table;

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
