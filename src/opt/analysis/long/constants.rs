//! The scalars that a long function sets to a constant for good, as programs do with sizes and
//! options. Each is known after its last assignment, as far as no path can have missed that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::{CyclicSpans, Scalars};
use crate::ir::{Function, Op, Operand};
use crate::opt::analysis::ir_flow::IrFlow;

#[derive(Clone)]
pub struct Settled {
    value: i32,
    positions: Range<usize>,
}

impl Settled {
    pub fn value_at(&self, at: usize) -> Option<i32> {
        self.positions.contains(&at).then_some(self.value)
    }
}

/// One entry for each scalar.
pub fn find(
    function: &Function,
    ir_flow: &IrFlow,
    scalars: &Scalars,
    cyclic_spans: &CyclicSpans,
) -> Vec<Option<Settled>> {
    let set_by = |op: Op| scalars.number(op.dst()?);
    let mut last_set_at = vec![0; scalars.len()];
    for (at, inst) in function.code.iter().enumerate() {
        set_by(inst.op).into_iter().for_each(|number| last_set_at[number] = at);
    }

    let mut settled: Vec<Option<Settled>> = vec![None; scalars.len()];
    // Where the jumps forwards that have been passed lead to.
    let mut landings = BinaryHeap::from([Reverse(function.code.len())]);
    for (at, inst) in function.code.iter().enumerate() {
        while landings.peek().is_some_and(|&Reverse(landing)| landing <= at) {
            landings.pop();
        }
        let target = inst.op.target().map(|label| ir_flow.positions[label] as usize);
        landings.extend(target.filter(|&target| target > at).map(Reverse));

        let known = |operand: Operand| match operand.place() {
            Ok(place) => settled[scalars.number(place)?].as_ref()?.value_at(at),
            Err(number) => Some(number),
        };
        if let Some(number) = set_by(inst.op).filter(|&number| last_set_at[number] == at)
            && let Some(value) = result(inst.op, known)
            && let Some(&Reverse(landing)) = landings.peek()
        {
            // A path that missed the assignment may go back from its landing, through overlapping loops.
            let (reached_again, _) = cyclic_spans.span_at(landing);
            settled[number] = Some(Settled { value, positions: at + 1..reached_again });
        }
    }
    settled
}

fn result(op: Op, known: impl Fn(Operand) -> Option<i32>) -> Option<i32> {
    match op {
        Op::Copy { src, .. } => known(src),
        Op::Binary { op, lhs, rhs, .. } => op.apply(known(lhs)?, known(rhs)?),
        _ => None,
    }
}
