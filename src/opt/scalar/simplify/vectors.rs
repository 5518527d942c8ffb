//! Rewrite rules for vectors and masks. They remove what is left over when a vector loop runs only
//! once, and turn chains of truth values back into masks.

use super::Simplifier;
use crate::opt::ssa::{Bin, Op, Type, Value};

impl Simplifier<'_> {
    pub(super) fn reduce_vector(&mut self, value: Value) -> Value {
        self.rewrite_vector(value).unwrap_or_else(|| self.number(value))
    }

    fn rewrite_vector(&mut self, value: Value) -> Option<Value> {
        let (graph, node) = (&*self.graph, &self.graph[value]);
        match (node.op, &node.args[..]) {
            (Op::Binary(op), &[lhs, rhs]) => {
                match (op, graph.as_lane_const(lhs), graph.as_lane_const(rhs)) {
                    (Bin::Add | Bin::Sub, _, Some(0)) | (Bin::Mul, _, Some(1)) => Some(lhs),
                    (Bin::Add, Some(0), _) | (Bin::Mul, Some(1), _) => Some(rhs),
                    _ => None,
                }
            }
            (Op::Blend, &[_, yes, no]) if yes == no => Some(yes),
            // `m ? (n ? x : z) : z` is `(m and n) ? x : z`.
            (Op::Blend, &[outer, yes, no]) => {
                let [inner, yes, inner_no] = self.as_blend(yes)?;
                let ty = node.ty;
                let both = (inner_no == no).then(|| self.intersect(outer, inner))?;
                Some(self.vector_node(Op::Blend, ty, &[both, yes, no]))
            }
            // A truth value that is tested again.
            (Op::Compare(cond), &[lhs, rhs, ref among @ ..]) => {
                let ([mask, yes, no], number) = (self.as_blend(lhs)?, graph.as_lane_const(rhs)?);
                let holds = |arm: Value| Some(cond.holds(graph.as_lane_const(arm)?, number));
                let (ty, among) = (node.ty, among.first().copied());
                match (holds(yes)?, holds(no)?, among) {
                    (true, false, None) => Some(mask),
                    (true, false, Some(among)) => Some(self.intersect(among, mask)),
                    (false, true, Some(among)) => {
                        Some(self.vector_node(Op::Binary(Bin::AndNot), ty, &[mask, among]))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn as_blend(&self, value: Value) -> Option<[Value; 3]> {
        let node = &self.graph[value];
        node.args[..].try_into().ok().filter(|_| node.op == Op::Blend)
    }

    /// A comparison can keep to the lanes of a mask at no cost.
    fn intersect(&mut self, a: Value, b: Value) -> Value {
        let ty = self.graph[a].ty;
        for (first, second) in [(a, b), (b, a)] {
            if let (op @ Op::Compare(_), &[lhs, rhs]) =
                (self.graph[first].op, &self.graph[first].args[..])
            {
                return self.vector_node(op, ty, &[lhs, rhs, second]);
            }
        }
        self.vector_node(Op::Binary(Bin::And), ty, &[a, b])
    }

    fn vector_node(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        let value = self.graph.create(self.block, op, ty, args);
        self.number(value)
    }
}
