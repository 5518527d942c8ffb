//! Emits the nodes that work on vectors: four lanes with SSE2, eight with AVX2.

use super::emitter::Emitter;
use super::registers::{Location, VECTOR_SCRATCH};
use crate::opt::ssa::{Bin, Op, Value};
use crate::x64::inst::{Form, Inst, Src, VectorOp, VectorShift, Xmm, XmmRm};

const LEFT: Xmm = VECTOR_SCRATCH[0];
const RIGHT: Xmm = VECTOR_SCRATCH[1];
const WORK: Xmm = VECTOR_SCRATCH[2];

/// The operand of `pshufd` that puts these lanes in order.
const fn lanes([a, b, c, d]: [u8; 4]) -> u8 {
    a | b << 2 | c << 4 | d << 6
}

impl Emitter<'_> {
    fn form(&self) -> Form {
        if self.narrow_form() == Form::Sse { Form::Sse } else { Form::Avx256 }
    }

    pub fn vector_node(&mut self, value: Value) {
        let (node, form) = (&self.graph[value], self.form());
        self.has_dirty_vectors |= form == Form::Avx256;
        let (args, home) = (&node.args[..], self.location(value));
        let mut dst = if let Location::Xmm(own) = home { own } else { WORK };
        match node.op {
            Op::Copy => dst = self.in_vector_register(args[0], dst),
            Op::Binary(op) => dst = self.vector_binary(op, dst, args[0], args[1]),
            Op::Load(access) => {
                let src = XmmRm::Mem(self.address(access, args));
                self.emit(Inst::VectorMove { form, dst, src });
            }
            Op::Store(access) => {
                let (dst, src) =
                    (self.address(access, args), self.in_vector_register(args[1], WORK));
                return self.emit(Inst::VectorStore { form, dst, src });
            }
            Op::Splat => self.splat(dst, self.operand(args[0])),
            Op::Lanes => self.lane_numbers(dst),
            Op::LanesFrom(first) => match (first, self.in_vector_register(args[0], LEFT)) {
                (4, src) => self.emit(Inst::ExtractHigh { dst, src }),
                (_, src) => self.shuffle(dst, src, [first, 3, 3, 3]),
            },
            Op::Reverse => {
                let src = self.in_vector_register(args[0], LEFT);
                self.shuffle(dst, src, [3, 2, 1, 0]);
                if form == Form::Avx256 {
                    self.emit(Inst::ExtractHigh { dst: RIGHT, src: dst });
                    self.emit(Inst::InsertHigh { dst, low: RIGHT, high: dst });
                }
            }
            Op::FirstLane => {
                let src = self.in_vector_register(args[0], LEFT);
                return self.emit(Inst::MovdFromVector {
                    form: self.narrow_form(),
                    dst: self.place(home),
                    src,
                });
            }
            Op::Signs => {
                let (dst, src) =
                    (self.work_register(value), self.in_vector_register(args[0], LEFT));
                self.emit(Inst::ByteSigns { form, dst, src });
                return self.set(value, dst);
            }
            op => unreachable!("{op:?} has no vector form"),
        }
        self.move_vector(home, Location::Xmm(dst));
    }

    pub fn move_vector(&mut self, to: Location, from: Location) {
        let form = self.form();
        match (to, from) {
            _ if to == from => {}
            (Location::Xmm(dst), Location::Xmm(src)) => {
                self.emit(Inst::VectorMove { form, dst, src: XmmRm::Xmm(src) })
            }
            (Location::Xmm(dst), Location::Slot(at)) => {
                self.emit(Inst::VectorMove { form, dst, src: XmmRm::Mem(self.slot(at)) })
            }
            (Location::Slot(at), Location::Xmm(src)) => {
                self.emit(Inst::VectorStore { form, dst: self.slot(at), src })
            }
            (Location::Slot(_), Location::Slot(_)) => {
                self.move_vector(Location::Xmm(WORK), from);
                self.move_vector(to, Location::Xmm(WORK));
            }
            _ => {}
        }
    }

    fn in_vector_register(&mut self, value: Value, spare: Xmm) -> Xmm {
        if let Location::Xmm(own) = self.location(value) {
            return own;
        }
        self.move_vector(Location::Xmm(spare), self.location(value));
        spare
    }

    /// For SSE, `lhs` is first copied to `dst`, so `rhs` must be somewhere else.
    fn combine(&mut self, op: VectorOp, dst: Xmm, lhs: Xmm, rhs: Xmm) {
        let lhs = self.left_operand(dst, lhs);
        self.emit(Inst::Vector { op, form: self.form(), dst, lhs, rhs: XmmRm::Xmm(rhs) });
    }

    fn left_operand(&mut self, dst: Xmm, lhs: Xmm) -> Xmm {
        if self.form() != Form::Sse {
            return lhs;
        }
        self.move_vector(Location::Xmm(dst), Location::Xmm(lhs));
        dst
    }

    fn shuffle(&mut self, dst: Xmm, src: Xmm, order: [u8; 4]) {
        self.emit(Inst::Shuffle { form: self.form(), dst, src, order: lanes(order) });
    }

    fn shift_lanes(&mut self, op: VectorShift, dst: Xmm, src: Xmm, amount: u8) {
        let src = self.left_operand(dst, src);
        self.emit(Inst::VectorShift { op, form: self.form(), dst, src, amount });
    }

    /// Returns the register that holds the result.
    fn vector_binary(&mut self, op: Bin, mut dst: Xmm, lhs: Value, rhs: Value) -> Xmm {
        let mut left = self.in_vector_register(lhs, LEFT);
        if let Some(amount) = self.graph.as_const(rhs) {
            let op = match op {
                Bin::Shl => VectorShift::Pslld,
                Bin::Shr => VectorShift::Psrld,
                _ => VectorShift::Psrad,
            };
            self.shift_lanes(op, dst, left, amount as u8);
            return dst;
        }
        let mut right = self.in_vector_register(rhs, RIGHT);
        let is_uniform = self.graph[rhs].op == Op::Splat;
        let instruction = match op {
            Bin::Mul if self.form() == Form::Sse => {
                return self.widening_product(left, right, is_uniform, [0, 2, 0, 0]);
            }
            Bin::MulHigh(32) => {
                return self.widening_product(left, right, is_uniform, [1, 3, 0, 0]);
            }
            Bin::Mul => VectorOp::Pmulld,
            Bin::Add => VectorOp::Paddd,
            Bin::Sub => VectorOp::Psubd,
            Bin::And => VectorOp::Pand,
            Bin::AndNot => VectorOp::Pandn,
            Bin::Or => VectorOp::Por,
            Bin::Equal => VectorOp::Pcmpeqd,
            Bin::Greater => VectorOp::Pcmpgtd,
            Bin::Min => VectorOp::Pminsd,
            Bin::Max => VectorOp::Pmaxsd,
            _ => unreachable!("{op:?} has no vector form"),
        };
        if self.form() == Form::Sse && right == dst && left != dst {
            if op.commutes() { (left, right) = (right, left) } else { dst = WORK }
        }
        self.combine(instruction, dst, left, right);
        dst
    }

    /// Multiplies the even lanes and the odd ones to 64 bits, and keeps the chosen `halves`.
    fn widening_product(
        &mut self,
        left: Xmm,
        right: Xmm,
        is_uniform: bool,
        halves: [u8; 4],
    ) -> Xmm {
        self.combine(VectorOp::Pmuludq, WORK, left, right);
        self.shuffle(LEFT, left, [1, 1, 3, 3]);
        if !is_uniform {
            self.shuffle(RIGHT, right, [1, 1, 3, 3]);
        }
        self.combine(VectorOp::Pmuludq, LEFT, LEFT, if is_uniform { right } else { RIGHT });
        self.shuffle(WORK, WORK, halves);
        self.shuffle(LEFT, LEFT, halves);
        self.combine(VectorOp::Punpckldq, WORK, WORK, LEFT);
        WORK
    }

    fn splat(&mut self, dst: Xmm, operand: Src) {
        if operand == Src::Imm(0) {
            return self.combine(VectorOp::Pxor, dst, dst, dst);
        }
        let src = self.not_immediate(operand);
        self.emit(Inst::MovdToVector { form: self.narrow_form(), dst, src });
        match self.form() {
            Form::Sse => self.shuffle(dst, dst, [0; 4]),
            _ => self.emit(Inst::Broadcast { dst, src: dst }),
        }
    }

    /// Builds 0, 1, 2... from the bits of the numbers, without a table in memory.
    fn lane_numbers(&mut self, dst: Xmm) {
        let src = self.not_immediate(Src::Imm(1));
        self.emit(Inst::MovdToVector { form: self.narrow_form(), dst: LEFT, src });
        self.shuffle(dst, LEFT, [1, 0, 1, 0]);
        self.shuffle(RIGHT, LEFT, [1, 1, 0, 0]);
        self.shift_lanes(VectorShift::Pslld, RIGHT, RIGHT, 1);
        self.combine(VectorOp::Paddd, dst, dst, RIGHT);
        if self.form() == Form::Avx256 {
            self.splat(RIGHT, Src::Imm(4));
            self.combine(VectorOp::Paddd, RIGHT, RIGHT, dst);
            self.emit(Inst::InsertHigh { dst, low: dst, high: RIGHT });
        }
    }
}
