//! Emits the nodes that work on vectors: eight lanes with AVX2, and sixteen with AVX-512.
//!
//! A result may share a register with any operand that dies, so a sequence works in the scratch
//! registers until its last instruction.

use super::emitter::{Emitter, Job};
use super::registers::{Location, MASK_SCRATCH, VECTOR_SCRATCH};
use super::scalar_memory::BELOW_STACK;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Lanes, Op, Type, Value};
use crate::x64::inst::{Cc, Inst, Rm, Src, Width};
use crate::x64::vector_inst::{Form, K, Operand, VectorInst, VectorOp, Xmm};

pub const LEFT: Xmm = VECTOR_SCRATCH[0];
pub const RIGHT: Xmm = VECTOR_SCRATCH[1];
pub const WORK: Xmm = VECTOR_SCRATCH[2];
/// It cannot be an instruction's mask, so it is never allocated.
const SPARE_MASK: K = K(0);

/// MXCSR with every exception masked, and rounding towards zero.
const TRUNCATING: i32 = 0x7f80;

/// The last byte of a shuffle that picks these of each four lanes.
const fn order([a, b, c, d]: [u8; 4]) -> Operand {
    Operand::Imm(a | b << 2 | c << 4 | d << 6)
}

pub fn form_of(ty: Type) -> Form {
    if ty.lanes() == Some(Lanes::Sixteen) { Form::Avx512 } else { Form::Avx256 }
}

/// The instruction for an operation on two vectors, if it takes just one.
pub fn lanewise_instruction(op: Bin) -> Option<VectorOp> {
    Some(match op {
        Bin::Add => VectorOp::Add,
        Bin::Sub => VectorOp::Sub,
        Bin::Mul => VectorOp::Mul,
        Bin::And => VectorOp::And,
        Bin::AndNot => VectorOp::AndNot,
        Bin::Or => VectorOp::Or,
        Bin::Min => VectorOp::Min,
        Bin::Max => VectorOp::Max,
        Bin::MinUnsigned => VectorOp::MinUnsigned,
        _ => return None,
    })
}

/// Where a value of this type waits while a cycle of moves is broken.
pub fn spare_for(ty: Type) -> Location {
    if ty == Type::Mask(Lanes::Sixteen) { Location::K(SPARE_MASK) } else { Location::Xmm(LEFT) }
}

impl Emitter<'_> {
    pub fn emit_vector(&mut self, op: VectorOp, form: Form, operands: &[Operand]) {
        self.emit_masked(op, form, operands, K(0));
    }

    pub fn emit_masked(&mut self, op: VectorOp, form: Form, operands: &[Operand], mask: K) {
        self.emit(Inst::Vector(VectorInst { mask, ..VectorInst::new(op, form, operands) }));
    }

    pub fn vector_node(&mut self, value: Value) {
        self.has_vectors = true;
        let (node, location) = (&self.graph[value], self.location(value));
        let (args, form) = (&node.args[..], form_of(node.ty));
        let dst = if let Location::Xmm(own) = location { own } else { WORK };
        match node.op {
            Op::Copy => return self.move_vector(node.ty, location, self.location(args[0])),
            Op::FirstLane => return self.first_lane(value, args[0]),
            Op::MaskBits => return self.mask_bits(value, args[0]),
            Op::Store(access) => return self.store_vector(access, args),
            _ if node.ty == Type::Mask(Lanes::Sixteen) => return self.mask_node(value),
            Op::Load(access) => self.load_vector(form, dst, access, args),
            Op::Binary(op) => self.vector_binary(op, form, dst, args[0], args[1]),
            Op::Splat => self.splat(form, dst, self.operand(args[0])),
            Op::Compare(cond) => self.compare_in_vector(cond, dst, args),
            Op::Blend => self.blend(form, dst, args),
            Op::Permute if args.len() == 3 => {
                // The instruction overwrites the positions.
                let is_read = args[1..].iter().any(|&arg| self.location(arg) == location);
                let work = if is_read { WORK } else { dst };
                self.move_vector(node.ty, Location::Xmm(work), self.location(args[0]));
                self.combine(VectorOp::PermuteTwo, form, work, args[1], args[2]);
                return self.move_vector(node.ty, location, Location::Xmm(work));
            }
            Op::Permute => self.combine(VectorOp::Permute, form, dst, args[0], args[1]),
            Op::TrailingZeros => self.exponent(form, dst, args[0]),
            Op::UpperLanes(count) => {
                let src = self.in_vector_register(args[0], LEFT);
                let (op, imm) = match count {
                    8 => (VectorOp::Extract256, Operand::Imm(1)),
                    4 => (VectorOp::Extract128, Operand::Imm(1)),
                    _ => (VectorOp::Shuffle, order([count, 3, 3, 3])),
                };
                self.emit_vector(op, form, &[dst.into(), src.into(), imm]);
            }
            op => unreachable!("{op:?} has no vector form"),
        }
        self.move_vector(node.ty, location, Location::Xmm(dst));
    }

    pub fn move_vector(&mut self, ty: Type, to: Location, from: Location) {
        let form = if ty == Type::Mask(Lanes::Sixteen) { Form::Avx128 } else { form_of(ty) };
        let op = match (to, from) {
            _ if to == from || to == Location::Nowhere => return,
            (Location::Slot(_), Location::Slot(_)) => {
                let through = if form == Form::Avx128 {
                    Location::K(MASK_SCRATCH)
                } else {
                    Location::Xmm(WORK)
                };
                self.move_vector(ty, through, from);
                return self.move_vector(ty, to, through);
            }
            (Location::K(_), _) => VectorOp::MaskLoad,
            (_, Location::K(_)) => VectorOp::MaskStore,
            (Location::Slot(_), _) => VectorOp::Store,
            (_, Location::Slot(_)) => VectorOp::Load,
            _ => VectorOp::Move,
        };
        self.emit_vector(op, form, &[self.vector_place(to), self.vector_place(from)]);
    }

    fn vector_place(&self, location: Location) -> Operand {
        match location {
            Location::Xmm(xmm) => xmm.into(),
            Location::K(mask) => mask.into(),
            Location::Slot(offset) => self.slot(offset).into(),
            _ => unreachable!("a vector is not in {location:?}"),
        }
    }

    pub fn vector_operand(&self, value: Value) -> Operand {
        self.vector_place(self.location(value))
    }

    pub fn in_vector_register(&mut self, value: Value, spare: Xmm) -> Xmm {
        if let Location::Xmm(own) = self.location(value) {
            return own;
        }
        self.move_vector(self.graph[value].ty, Location::Xmm(spare), self.location(value));
        spare
    }

    pub fn in_mask_register(&mut self, value: Value, spare: K) -> K {
        if let Location::K(own) = self.location(value) {
            return own;
        }
        self.move_vector(self.graph[value].ty, Location::K(spare), self.location(value));
        spare
    }

    fn combine(&mut self, op: VectorOp, form: Form, dst: Xmm, lhs: Value, rhs: Value) {
        let left = self.in_vector_register(lhs, LEFT);
        self.emit_vector(op, form, &[dst.into(), left.into(), self.vector_operand(rhs)]);
    }

    fn vector_binary(&mut self, op: Bin, form: Form, dst: Xmm, lhs: Value, rhs: Value) {
        let instruction = match op {
            Bin::MulHigh(shift) => {
                return self.multiply_high_lanes(form, dst, [lhs, rhs], shift, false);
            }
            Bin::MulHighSigned(shift) => {
                return self.multiply_high_lanes(form, dst, [lhs, rhs], shift, true);
            }
            Bin::DivNarrow => return self.divide_singles(form, dst, [lhs, rhs]),
            Bin::Div => return self.divide_doubles(form, dst, [lhs, rhs]),
            Bin::Shl => VectorOp::Shl,
            Bin::Shr => VectorOp::Shr,
            Bin::Sar if self.graph.as_const(rhs).is_some() => VectorOp::Sar,
            Bin::Sar => VectorOp::SarEach,
            _ => lanewise_instruction(op)
                .unwrap_or_else(|| unreachable!("{op:?} has no vector form")),
        };
        match self.graph.as_const(rhs) {
            Some(amount) => {
                let src = self.in_vector_register(lhs, LEFT);
                self.emit_vector(
                    instruction,
                    form,
                    &[dst.into(), src.into(), Operand::Imm(amount as u8)],
                );
            }
            None => self.combine(instruction, form, dst, lhs, rhs),
        }
    }

    /// Multiplies the even lanes and the odd ones to 64 bits, and interleaves the upper halves. All
    /// lanes of `factor` are one unsigned constant.
    fn multiply_high_lanes(
        &mut self,
        form: Form,
        dst: Xmm,
        [lhs, factor]: [Value; 2],
        shift: u8,
        is_signed: bool,
    ) {
        let (multiply, shift_right) = if is_signed {
            (VectorOp::MulEvenSigned, VectorOp::Sar)
        } else {
            (VectorOp::MulEven, VectorOp::Shr)
        };
        let (left, by) = (self.in_vector_register(lhs, LEFT).into(), self.vector_operand(factor));
        let (even, odd) = (Operand::from(WORK), Operand::from(RIGHT));
        self.emit_vector(multiply, form, &[even, left, by]);
        self.emit_vector(VectorOp::Shuffle, form, &[odd, left, order([1, 1, 3, 3])]);
        self.emit_vector(multiply, form, &[odd, odd, by]);
        self.emit_vector(VectorOp::ShuffleTwo, form, &[even, even, odd, order([1, 3, 1, 3])]);
        // A signed multiplication takes a factor with its top bit set for 2^32 less.
        let is_short = is_signed && self.graph.as_lane_const(factor).expect("it is constant") < 0;
        let high = if is_short { even } else { dst.into() };
        self.emit_vector(VectorOp::Shuffle, form, &[high, even, order([0, 2, 1, 3])]);
        if is_short {
            self.emit_vector(VectorOp::Add, form, &[dst.into(), high, left]);
        }
        if shift > 32 {
            self.emit_vector(
                shift_right,
                form,
                &[dst.into(), dst.into(), Operand::Imm(shift - 32)],
            );
        }
    }

    fn divide_singles(&mut self, form: Form, dst: Xmm, operands: [Value; 2]) {
        for (value, spare) in operands.into_iter().zip([LEFT, RIGHT]) {
            let src = self.in_vector_register(value, spare);
            self.emit_vector(VectorOp::ToSingle, form, &[spare.into(), src.into()]);
        }
        self.emit_vector(VectorOp::DivSingle, form, &[LEFT.into(), LEFT.into(), RIGHT.into()]);
        self.emit_vector(VectorOp::FromSingle, form, &[dst.into(), LEFT.into()]);
    }

    /// Each half of the lanes fills a vector of doubles.
    fn divide_doubles(&mut self, form: Form, dst: Xmm, operands: [Value; 2]) {
        let (extract, insert) = match form {
            Form::Avx512 => (VectorOp::Extract256, VectorOp::Insert256),
            _ => (VectorOp::Extract128, VectorOp::Insert128),
        };
        for (is_upper, quotients) in [(false, WORK), (true, LEFT)] {
            for (value, spare) in operands.into_iter().zip([LEFT, RIGHT]) {
                let mut half = self.in_vector_register(value, spare);
                if is_upper {
                    self.emit_vector(extract, form, &[spare.into(), half.into(), Operand::Imm(1)]);
                    half = spare;
                }
                self.emit_vector(VectorOp::ToDouble, form, &[spare.into(), half.into()]);
            }
            self.emit_vector(VectorOp::DivDouble, form, &[LEFT.into(), LEFT.into(), RIGHT.into()]);
            self.emit_vector(VectorOp::FromDouble, form, &[quotients.into(), LEFT.into()]);
        }
        self.emit_vector(insert, form, &[dst.into(), WORK.into(), LEFT.into(), Operand::Imm(1)]);
    }

    /// The logarithm of a power of two is its exponent in floating point.
    fn exponent(&mut self, form: Form, dst: Xmm, power: Value) {
        const BIAS: i32 = 127;
        let (src, work) = (self.in_vector_register(power, LEFT), Operand::from(WORK));
        self.emit_vector(VectorOp::ToSingle, form, &[work, src.into()]);
        self.emit_vector(VectorOp::Add, form, &[work; 3]);
        self.emit_vector(VectorOp::Shr, form, &[work, work, Operand::Imm(24)]);
        self.splat(form, RIGHT, Src::Imm(BIAS));
        self.emit_vector(VectorOp::Sub, form, &[dst.into(), work, RIGHT.into()]);
    }

    pub fn splat(&mut self, form: Form, dst: Xmm, operand: Src) {
        if operand == Src::Imm(0) {
            return self.emit_vector(VectorOp::Xor, form, &[dst.into(); 3]);
        }
        let (op, src) = match self.not_immediate(operand) {
            Rm::Mem(memory) => (VectorOp::Broadcast, memory.into()),
            Rm::Reg(reg) if form == Form::Avx512 => (VectorOp::BroadcastGeneral, reg.into()),
            Rm::Reg(reg) => {
                self.emit_vector(VectorOp::ToFirstLane, Form::Avx128, &[dst.into(), reg.into()]);
                (VectorOp::Broadcast, dst.into())
            }
        };
        self.emit_vector(op, form, &[dst.into(), src]);
    }

    fn first_lane(&mut self, value: Value, vector: Value) {
        let (dst, mut src) = (self.work_register(value), self.in_vector_register(vector, LEFT));
        // VEX reaches only the first sixteen registers.
        if src.0 >= 16 {
            self.emit_vector(VectorOp::Move, Form::Avx512, &[LEFT.into(), src.into()]);
            src = LEFT;
        }
        self.emit_vector(VectorOp::FromFirstLane, Form::Avx128, &[dst.into(), src.into()]);
        self.set(value, dst);
    }

    fn mask_bits(&mut self, value: Value, mask: Value) {
        let (op, form, src) = match form_of(self.graph[mask].ty) {
            Form::Avx512 => {
                (VectorOp::MaskBits, Form::Avx128, self.in_mask_register(mask, MASK_SCRATCH).into())
            }
            form => (VectorOp::Signs, form, self.in_vector_register(mask, LEFT).into()),
        };
        let dst = self.work_register(value);
        self.emit_vector(op, form, &[dst.into(), src]);
        self.set(value, dst);
    }

    /// A node whose result goes to a mask register.
    fn mask_node(&mut self, value: Value) {
        let (node, location) = (&self.graph[value], self.location(value));
        let (args, dst) =
            (&node.args, if let Location::K(own) = location { own } else { MASK_SCRATCH });
        if let Op::Compare(cond) = node.op {
            let predicate = match cond {
                Cond::Eq => 0,
                Cond::Lt => 1,
                Cond::Le => 2,
                Cond::Ne => 4,
                Cond::Ge => 5,
                Cond::Gt => 6,
            };
            let among = args.get(2).map_or(K(0), |&mask| self.in_mask_register(mask, MASK_SCRATCH));
            let left = self.in_vector_register(args[0], LEFT);
            let operands =
                [dst.into(), left.into(), self.vector_operand(args[1]), Operand::Imm(predicate)];
            self.emit_masked(VectorOp::Compare, Form::Avx512, &operands, among);
        } else {
            let op = match node.op {
                Op::Binary(Bin::And) => VectorOp::MaskAnd,
                Op::Binary(Bin::AndNot) => VectorOp::MaskAndNot,
                _ => VectorOp::MaskOr,
            };
            let (left, right) = (
                self.in_mask_register(args[0], SPARE_MASK),
                self.in_mask_register(args[1], MASK_SCRATCH),
            );
            self.emit_vector(op, Form::Avx256, &[dst.into(), left.into(), right.into()]);
        }
        self.move_vector(node.ty, location, Location::K(dst));
    }

    /// AVX2 has only "equal" and "greater", so the other comparisons are swapped or negated.
    fn compare_in_vector(&mut self, cond: Cond, dst: Xmm, args: &[Value]) {
        let (form, is_negated) = (Form::Avx256, matches!(cond, Cond::Ne | Cond::Le | Cond::Ge));
        let (op, lhs, rhs) = match cond {
            Cond::Eq | Cond::Ne => (VectorOp::Equal, args[0], args[1]),
            Cond::Gt | Cond::Le => (VectorOp::Greater, args[0], args[1]),
            Cond::Lt | Cond::Ge => (VectorOp::Greater, args[1], args[0]),
        };
        let among = match args.get(2) {
            Some(&mask) => self.vector_operand(mask),
            None if is_negated => {
                self.emit_vector(VectorOp::Equal, form, &[RIGHT.into(); 3]);
                RIGHT.into()
            }
            None => return self.combine(op, form, dst, lhs, rhs),
        };
        self.combine(op, form, WORK, lhs, rhs);
        self.emit_vector(
            if is_negated { VectorOp::AndNot } else { VectorOp::And },
            form,
            &[dst.into(), WORK.into(), among],
        );
    }

    fn blend(&mut self, form: Form, dst: Xmm, args: &[Value]) {
        let (yes, no) =
            (self.vector_operand(args[1]), self.in_vector_register(args[2], LEFT).into());
        if form == Form::Avx512 {
            let mask = self.in_mask_register(args[0], MASK_SCRATCH);
            return self.emit_masked(VectorOp::Blend, form, &[dst.into(), no, yes], mask);
        }
        let mask = self.in_vector_register(args[0], RIGHT);
        self.emit_vector(VectorOp::BlendAvx2, form, &[dst.into(), no, yes, mask.into()]);
    }

    /// The runtime's word holds 0 until the processor has been asked.
    pub fn widest_vector(&mut self, value: Value) {
        let (again, dst) = (self.asm.new_label(), self.work_register(value));
        let ask = self.defer(self.graph[value].site, Job::AskProcessor(again));
        self.asm.bind(again);
        self.mov(Width::Long, dst.into(), self.target.globals.next_word().into());
        self.compare_operands(dst.into(), Src::Imm(0));
        self.emit(Inst::JumpIf(Cc::E, ask));
        self.set(value, dst);
    }

    pub fn save_float_state(&mut self, value: Value) {
        let dst = self.work_register(value);
        self.emit_vector(VectorOp::SaveFloatState, Form::Avx128, &[BELOW_STACK.into()]);
        self.mov(Width::Long, dst.into(), BELOW_STACK.into());
        self.set(value, dst);
        self.load_float_state(Src::Imm(TRUNCATING));
    }

    pub fn load_float_state(&mut self, state: Src) {
        self.mov(Width::Long, BELOW_STACK.into(), state);
        self.emit_vector(VectorOp::LoadFloatState, Form::Avx128, &[BELOW_STACK.into()]);
    }
}
