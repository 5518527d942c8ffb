//! A value as `offset + slope * x`, for some `x` that arrives later than the rest.

use super::{Bin, Block, Comparison, Graph, Value};

#[derive(Clone, Copy)]
pub struct Affine {
    pub offset: Value,
    /// `None` for a value that does not depend on `x`.
    pub slope: Option<Value>,
}

impl Affine {
    pub fn unknown(graph: &mut Graph) -> Affine {
        Affine { offset: graph.constant(0), slope: Some(graph.constant(1)) }
    }

    pub fn known(value: Value) -> Affine {
        Affine { offset: value, slope: None }
    }

    /// Adds, subtracts or multiplies in `block`. At most one factor may depend on `x`.
    pub fn combine(self, graph: &mut Graph, block: Block, op: Bin, rhs: Affine) -> Affine {
        let zero = graph.constant(0);
        let (left, right) = match (op, self.slope, rhs.slope) {
            (Bin::Mul, Some(slope), _) => (slope, rhs.offset),
            (Bin::Mul, _, slope) => (self.offset, slope.unwrap_or(zero)),
            (_, left, right) => (left.unwrap_or(zero), right.unwrap_or(zero)),
        };
        let slope = Some(graph.binary(block, op, left, right));
        Affine { offset: graph.binary(block, op, self.offset, rhs.offset), slope }
    }

    /// Selects one of two in `block`, by a comparison that does not depend on `x`.
    pub fn select(
        graph: &mut Graph,
        block: Block,
        (cond, [lhs, rhs]): Comparison,
        [yes, no]: [Affine; 2],
    ) -> Affine {
        let zero = graph.constant(0);
        let mut select = |yes, no| graph.select(block, cond, [lhs, rhs, yes, no]);
        let slope = Some(select(yes.slope.unwrap_or(zero), no.slope.unwrap_or(zero)));
        Affine { offset: select(yes.offset, no.offset), slope }
    }

    pub fn at(self, graph: &mut Graph, block: Block, x: Value) -> Value {
        let Some(slope) = self.slope else { return self.offset };
        let product = graph.binary(block, Bin::Mul, x, slope);
        graph.binary(block, Bin::Add, product, self.offset)
    }
}
