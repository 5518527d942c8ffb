//! What the pieces of a long function are told of its scalars, since each sees only its own code.
//! Both answers come from the register IR, in linear time.

mod constants;
mod liveness;

use super::ir_flow::IrFlow;
use crate::ir::{Function, GlobalId, Place, Var};
use constants::Settled;
use liveness::Liveness;

#[derive(Clone)]
pub struct LongFunction {
    scalars: Scalars,
    liveness: Liveness,
    constants: Vec<Option<Settled>>,
}

impl LongFunction {
    /// `is_private` tells of each global whether only this function can reach it. It may be empty.
    pub fn new(function: &Function, ir_flow: &IrFlow, is_private: &[bool]) -> LongFunction {
        // A pointer is no operand, so its uses would not be seen.
        let variables = function.vars.iter().map(|var| !var.is_pointer);
        let is_followed = variables.chain(is_private.iter().copied()).collect();
        let scalars = Scalars { first_global: function.vars.len(), is_followed };
        let cyclic_spans = CyclicSpans::new(ir_flow);
        LongFunction {
            liveness: Liveness::new(function, ir_flow, &scalars, &cyclic_spans),
            constants: constants::find(function, ir_flow, &scalars, &cyclic_spans),
            scalars,
        }
    }

    /// Whether anything from position `at` on may read what `place` holds there.
    #[inline]
    pub fn is_live(&self, place: Place, at: usize) -> bool {
        self.scalars.number(place).is_none_or(|number| self.liveness.is_live(number, at))
    }

    /// The constant that `place` is sure to hold at position `at`.
    #[inline]
    pub fn constant(&self, place: Place, at: usize) -> Option<i32> {
        self.constants[self.scalars.number(place)?].as_ref()?.value_at(at)
    }
}

/// Numbers the function's variables, and the globals after them.
#[derive(Clone)]
struct Scalars {
    first_global: usize,
    is_followed: Vec<bool>,
}

impl Scalars {
    fn len(&self) -> usize {
        self.is_followed.len()
    }

    /// `None` for what is not followed.
    #[inline]
    fn number(&self, place: Place) -> Option<usize> {
        let number = match place {
            Place::Var(Var(number)) => number as usize,
            Place::Global(GlobalId(number)) => self.first_global + number as usize,
            Place::Temp(_) => return None,
        };
        self.is_followed.get(number)?.then_some(number)
    }
}

/// Loops that overlap or nest, taken together: the first and the last position of each such group.
/// No path leads back from beyond one.
struct CyclicSpans(Vec<(usize, usize)>);

impl CyclicSpans {
    fn new(ir_flow: &IrFlow) -> CyclicSpans {
        let mut cyclic_spans: Vec<(usize, usize)> = Vec::new();
        for (top, end) in ir_flow.loops.iter().map(|&(top, end)| (top as usize, end as usize)) {
            match cyclic_spans.last_mut() {
                Some((_, last)) if top <= *last => *last = end.max(*last),
                _ => cyclic_spans.push((top, end)),
            }
        }
        CyclicSpans(cyclic_spans)
    }

    /// The span that contains a position, or else that position alone.
    fn span_at(&self, at: usize) -> (usize, usize) {
        let next = self.0.get(self.0.partition_point(|&(_, last)| last < at));
        next.copied().filter(|&(first, _)| first <= at).unwrap_or((at, at))
    }
}
