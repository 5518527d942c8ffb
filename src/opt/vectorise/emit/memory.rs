//! What loads and stores share: the access itself, and the order of its lanes in memory.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::analysis::alias::region_len;
use crate::opt::ssa::{Access, Bin, Lanes, Op, Type, Value, Values};

impl Writer<'_> {
    /// The lanes of `mask` whose index is inside an array of this length.
    pub(super) fn lanes_inside(&mut self, index: Value, len: i32, mask: Mask) -> Mask {
        let (index, len) = (self.vector(index), self.splat_const(len));
        Some(self.compare_with_length(Cond::Ne, index, len, mask))
    }

    /// A copy of an access, with other operands.
    pub(super) fn access(
        &mut self,
        original: Value,
        ty: Type,
        operands: &[Value],
        mask: Mask,
    ) -> Value {
        let node = &self.graph[original];
        let (Op::Load(access) | Op::Store(access)) = node.op else {
            unreachable!("it is an access")
        };
        if let Some(mask) = mask.filter(|_| self.lanes == Lanes::Eight)
            && self.context.facts.narrow(access.region).is_some()
            && self.graph[operands[0]].ty == Type::Int
        {
            return self.access_without_mask(original, operands, mask);
        }
        let pointer = self.graph.pointer_of(original);
        let access = Access { is_masked: mask.is_some(), ..access };
        let args: Values = operands.iter().copied().chain(mask).chain(pointer).collect();
        self.append(
            if ty == Type::Effect { Op::Store(access) } else { Op::Load(access) },
            ty,
            &args,
        )
    }

    /// AVX2 cannot mask narrow elements. So the index is brought to where the whole vector lies in the
    /// array or its margins, which changes it only if no lane is valid, and a store keeps what is there.
    fn access_without_mask(&mut self, original: Value, operands: &[Value], mask: Value) -> Value {
        let region = self.graph[original].op.region().expect("an access has one");
        let len = region_len(self.graph, self.context, region).expect("it is a global") as i32;
        let last_lane = self.binary_const(Bin::Add, operands[0], self.width - 1);
        let last_lane = self.binary_const(Bin::MinUnsigned, last_lane, len + self.width - 2);
        let index = self.binary_const(Bin::Add, last_lane, 1 - self.width);
        let old = self.access(original, self.vector_type(), &[index], None);
        let Some(&new) = operands.get(1) else { return old };
        let merged = self.blend(Some(mask), new, old);
        self.access(original, Type::Effect, &[index, merged], None)
    }

    /// The lowest of the indices of neighbouring elements, and their mask in the order of memory.
    pub(super) fn consecutive(&mut self, index: Value, stride: i32, mask: Mask) -> (Value, Mask) {
        let lowest =
            self.binary_const(Bin::Add, self.scalar(index), stride.min(0) * (self.width - 1));
        (
            lowest,
            mask.map(
                |mask| if stride == self.plan.direction { mask } else { self.reversed_mask(mask) },
            ),
        )
    }

    pub(super) fn in_memory_order(&mut self, vector: Value, stride: i32) -> Value {
        if stride == self.plan.direction { vector } else { self.reversed(vector) }
    }

    fn reversed(&mut self, vector: Value) -> Value {
        let positions = self.reversed_positions();
        self.permute(positions, vector)
    }

    pub(super) fn reversed_mask(&mut self, mask: Value) -> Value {
        let positions = self.reversed_positions();
        self.permuted_mask(positions, mask)
    }

    fn reversed_positions(&mut self) -> Value {
        let last = self.width - 1;
        self.by_lane(|lane| last - lane)
    }

    pub(super) fn permuted_mask(&mut self, positions: Value, mask: Value) -> Value {
        let (one, zero) = (self.splat_const(1), self.splat_const(0));
        let flags = self.blend(Some(mask), one, zero);
        let flags = self.permute(positions, flags);
        self.compare(Cond::Gt, [flags, zero], None)
    }
}
