//! Where a long function's scalars may still be read. Without this, its pieces would hand on every
//! variable that they set.
//!
//! Exact liveness costs variables times blocks, so two linear answers stand in for it. Every scalar
//! is dead after its last read and the loops round that. The first 64 are also followed along the
//! jumps, as the bits of a word, and are dead wherever they are sure to be set before they are read.

use super::{CyclicSpans, Scalars};
use crate::ir::{Function, Op, Place};
use crate::opt::analysis::ir_flow::IrFlow;

/// A jump backwards is first taken to need everything, so it is safe to stop after any sweep.
const SWEEPS: usize = 2;

#[derive(Clone)]
pub struct Liveness {
    /// For each scalar, the position from which nothing reads it.
    dead_from: Vec<usize>,
    /// For each position, which of the first 64 are live before its instruction.
    words: Vec<u64>,
}

impl Liveness {
    pub fn new(
        function: &Function,
        ir_flow: &IrFlow,
        scalars: &Scalars,
        cyclic_spans: &CyclicSpans,
    ) -> Liveness {
        let mut words = vec![!0; function.code.len() + 1];
        (0..SWEEPS).for_each(|_| sweep(function, ir_flow, scalars, &mut words));
        let last_reads = last_reads(function, scalars).into_iter();
        let dead_from = last_reads.map(|read| read.map_or(0, |at| cyclic_spans.span_at(at).1 + 1));
        Liveness { dead_from: dead_from.collect(), words }
    }

    #[inline]
    pub fn is_live(&self, number: usize, at: usize) -> bool {
        at < self.dead_from[number] && (number >= 64 || self.words[at] >> number & 1 == 1)
    }
}

fn last_reads(function: &Function, scalars: &Scalars) -> Vec<Option<usize>> {
    let mut last_reads = vec![None; scalars.len()];
    for (at, inst) in function.code.iter().enumerate() {
        function.each_operand(&inst.op, |operand| {
            if let Some(number) = operand.place().ok().and_then(|place| scalars.number(place)) {
                last_reads[number] = Some(at);
            }
        });
    }
    last_reads
}

fn sweep(function: &Function, ir_flow: &IrFlow, scalars: &Scalars, words: &mut [u64]) {
    let bit = |place: Option<Place>| match place.and_then(|place| scalars.number(place)) {
        Some(number @ ..64) => 1 << number,
        _ => 0,
    };
    let parameters = 1u64.unbounded_shl(function.params).wrapping_sub(1);
    for (at, inst) in function.code.iter().enumerate().rev() {
        let after = ir_flow.successors(function, at).fold(0, |all, next| all | words[next]);
        let written = if ir_flow.jumps_to_start(at) { parameters } else { bit(inst.op.dst()) };
        words[at] = after & !written;
        let is_idle = written & !after != 0 && cannot_fail(inst.op);
        if !is_idle {
            function.each_operand(&inst.op, |operand| words[at] |= bit(operand.place().ok()));
        }
    }
}

/// Whether it only gives a result, whatever its operands hold.
fn cannot_fail(op: Op) -> bool {
    matches!(op, Op::Copy { .. }) || matches!(op, Op::Binary { op, .. } if !op.divides())
}
