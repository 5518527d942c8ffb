//! Merge masking: an AVX-512 instruction can leave the lanes outside a mask as they are, which saves a blend.
//!
//! ```text
//! %v3 = %v1 + %v2                         %v3 = %m0 ? %v2 : 0
//! %v4 = %m0 ? %v3 : %v1        or         %v4 = %v1 + %v3          =>      vpaddd %v2, %v1, %v4{%m0}
//! ```

use super::emitter::Emitter;
use super::registers::{Location, MASK_SCRATCH};
use super::vector::{LEFT, lanewise_instruction};
use crate::opt::ssa::{Bin, Graph, Lanes, Op, Type, Value};
use crate::x64::vector_inst::{Form, VectorOp};

/// An operation whose result has the lanes of `kept` outside the mask.
pub struct Merge {
    instruction: VectorOp,
    operands: [Value; 2],
    mask: Value,
    pub kept: Value,
    /// The operand of the result that needs no instruction of its own, if nothing else uses it.
    pub absorbed: Value,
}

impl Merge {
    pub fn of(graph: &Graph, result: Value) -> Option<Merge> {
        let node = Some(&graph[result]).filter(|node| node.ty == Type::Vector(Lanes::Sixteen))?;
        match (node.op, &node.args[..]) {
            (Op::Blend, &[mask, absorbed, kept]) => {
                let (Op::Binary(op), &[lhs, rhs]) = (graph[absorbed].op, &graph[absorbed].args[..])
                else {
                    return None;
                };
                let instruction = lanewise_instruction(op)?;
                Some(Merge { instruction, operands: [lhs, rhs], mask, kept, absorbed })
            }
            (Op::Binary(Bin::Add), &[kept, absorbed]) => {
                match (graph[absorbed].op, &graph[absorbed].args[..]) {
                    (Op::Blend, &[mask, term, other]) if graph.as_lane_const(other) == Some(0) => {
                        Some(Merge {
                            instruction: VectorOp::Add,
                            operands: [kept, term],
                            mask,
                            kept,
                            absorbed,
                        })
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Emitter<'_> {
    /// Emits the two nodes as one instruction, if they are such a pair and their registers allow it.
    pub fn merge_masked(&mut self, first: Value, result: Value) -> Option<()> {
        let Merge { instruction, operands: [lhs, rhs], mask, kept, absorbed } =
            Merge::of(self.graph, result)?;
        let place @ Location::Xmm(dst) = self.location(result) else { return None };
        // The result's register starts as a copy of `kept`, which must not destroy an operand.
        let is_safe =
            self.location(kept) == place || [lhs, rhs].iter().all(|&it| self.location(it) != place);
        (absorbed == first && self.allocation.used_once[first] && is_safe).then(|| {
            self.has_vectors = true;
            self.move_vector(self.graph[result].ty, place, self.location(kept));
            let (left, mask) =
                (self.in_vector_register(lhs, LEFT), self.in_mask_register(mask, MASK_SCRATCH));
            let operands = [dst.into(), left.into(), self.vector_operand(rhs)];
            self.emit_masked(instruction, Form::Avx512, &operands, mask);
        })
    }
}
