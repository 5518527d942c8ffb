//! Emits the nodes that work on integers and pointers.
//!
//! A result may share a register with any operand that dies, so each sequence reads an operand
//! before it can overwrite it, or works in the scratch register.

use super::emitter::{Emitter, Flags, Job, mentions, width_of};
use super::registers::SCRATCH;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Op, Region, Type, Value};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{AluOp, Cc, Data, Inst, Mem, Reg, Rm, ShiftOp, Src, UnaryOp};

impl Emitter<'_> {
    /// Emits the first of `nodes`, or the first few as one instruction, and says how many.
    pub fn nodes(&mut self, nodes: &[Value]) -> usize {
        self.locate(self.graph[nodes[0]].site);
        if let [load, change, store, ..] = *nodes
            && self.update_in_memory(load, change, store).is_some()
        {
            return 3;
        }
        if let [first, result, ..] = *nodes
            && self.merge_masked(first, result).is_some()
        {
            return 2;
        }
        self.node(nodes[0], nodes.get(1).copied());
        1
    }

    fn node(&mut self, value: Value, next: Option<Value>) {
        let node = &self.graph[value];
        let args = &node.args[..];
        if self.graph.is_vector(value) {
            self.vector_node(value);
            self.deferred = None;
            return;
        }
        match node.op {
            Op::Copy => {
                self.mov(width_of(node.ty), self.place(self.location(value)), self.operand(args[0]))
            }
            Op::Binary(Bin::Add) if node.ty == Type::Wide => self.wide_step(value),
            Op::Binary(op) => self.binary(value, op, self.operand(args[0]), self.operand(args[1])),
            Op::Select(cond) => {
                self.selected_by = self.compare(cond, [args[0], args[1]]);
                self.select(value, self.selected_by, self.operand(args[2]), self.operand(args[3]));
            }
            Op::SelectAgain => {
                self.select(value, self.selected_by, self.operand(args[0]), self.operand(args[1]))
            }
            Op::Quotient { reciprocal, shift } => self.quotient(value, reciprocal, shift),
            Op::Reciprocal => self.reciprocal(value),
            Op::DivideWith { is_signed } => self.divide_with(value, is_signed),
            Op::ScaledAdd { scale, offset } => self.scaled_add(value, scale, offset),
            Op::Remainder => self.set(value, Reg::Rdx),
            Op::Address(local) => self.lea(value, self.array_start(local, 0)),
            Op::GlobalsBase => self.lea(value, Mem::Data { data: Data::Globals, disp: 0 }),
            Op::JumpTable => self.table(value, Job::JumpTable(node.block)),
            Op::TableBase(table) => self.table(value, Job::Table(table)),
            Op::TrailingZeros => {
                let (dst, src) =
                    (self.work_register(value), self.not_immediate(self.operand(args[0])));
                self.compute(Inst::TrailingZeros { dst, src });
                self.set(value, dst);
            }
            Op::WidestVector => self.widest_vector(value),
            Op::SaveFloatState => self.save_float_state(value),
            Op::RestoreFloatState => self.load_float_state(self.operand(args[0])),
            // Upper halves that are in use would slow down any SSE code that runs next.
            Op::EndVectors => self.emit(Inst::Vzeroupper),
            Op::Load(access) => return self.load(value, access, next),
            Op::Store(access) => self.store(access, args),
            Op::Clear(local, len) => self.clear(local, len),
            Op::Element(global) => {
                let memory = self.address(Region::Global(global).into(), args);
                self.lea(value, memory);
            }
            op if op.is_call() => self.call(value),
            op if op.is_check() => self.check(value),
            Op::TailCall(callee) => self.tail_call(callee, args),
            Op::Distance => {
                self.mov(Quad, SCRATCH.into(), self.operand(args[0]));
                let (dst, src) = (SCRATCH.into(), self.operand(args[1]));
                self.compute(Inst::Alu { op: AluOp::Sub, width: Quad, dst, src });
                self.shift(ShiftOp::Sar, Quad, SCRATCH, 2);
                self.set(value, SCRATCH);
            }
            Op::Extend => self.extend(value, self.operand(args[0])),
            op => unreachable!("{op:?} is gone before code is emitted"),
        }
        self.deferred = None;
    }

    fn lea(&mut self, value: Value, src: Mem) {
        let dst = self.work_register(value);
        self.emit(Inst::Lea { width: width_of(self.graph[value].ty), dst, src });
        self.set(value, dst);
    }

    fn table(&mut self, value: Value, table: Job) {
        let dst = self.work_register(value);
        self.address_of_table(dst, table);
        self.set(value, dst);
    }

    pub fn extend(&mut self, value: Value, operand: Src) {
        let (dst, src) = (self.work_register(value), self.not_immediate(operand));
        self.emit(Inst::SignExtend { dst, src });
        self.set(value, dst);
    }

    fn wide_step(&mut self, value: Value) {
        let (base, disp) = self.graph.as_binary_const(value, Bin::Add).expect("a step is constant");
        let base = self.in_register(self.operand(base), Quad, SCRATCH);
        self.lea(value, Mem::Base { base, disp });
    }

    fn binary(&mut self, value: Value, op: Bin, lhs: Src, rhs: Src) {
        let work = self.work_register(value);
        match (op, lhs, rhs) {
            (Bin::Add, Src::Reg(base), Src::Imm(disp)) if base != work => {
                self.lea(value, Mem::Base { base, disp })
            }
            (Bin::Add, Src::Reg(_), Src::Imm(step @ (1 | -1))) => {
                let op = if step == 1 { UnaryOp::Inc } else { UnaryOp::Dec };
                self.compute(Inst::Unary { op, width: Long, operand: work.into() });
                self.set(value, work);
                self.flags = Flags::Result(value);
            }
            (Bin::Add, Src::Reg(a), Src::Reg(b)) if a != work && b != work => {
                // As a base, these two need a displacement, and that takes a cycle more.
                let (base, index) = if matches!(a, Reg::Rbp | Reg::R13) { (b, a) } else { (a, b) };
                self.lea(value, Mem::Indexed { base, index, scale: 1, disp: 0 })
            }
            (Bin::Sub, Src::Imm(0), _) => {
                self.mov(Long, work.into(), rhs);
                self.compute(Inst::Unary { op: UnaryOp::Neg, width: Long, operand: work.into() });
                self.set(value, work);
                self.flags = Flags::Result(value);
            }
            (Bin::Mul, _, Src::Imm(factor)) => self.multiply_by(value, lhs, factor),
            (Bin::Add | Bin::Sub | Bin::And | Bin::Or | Bin::Mul, ..) => {
                self.two_address(value, op, lhs, rhs)
            }
            (Bin::Shl | Bin::Shr | Bin::Sar, _, Src::Imm(amount)) => {
                let op = match op {
                    Bin::Shl => ShiftOp::Shl,
                    Bin::Shr => ShiftOp::Shr,
                    _ => ShiftOp::Sar,
                };
                self.mov(Long, work.into(), lhs);
                self.shift(op, Long, work, amount as u8);
                self.set(value, work);
            }
            (Bin::Sar, ..) => {
                self.mov(Long, SCRATCH.into(), lhs);
                self.mov(Long, Reg::Rcx.into(), rhs);
                self.compute(Inst::ShiftBy { op: ShiftOp::Sar, dst: SCRATCH.into() });
                self.set(value, SCRATCH);
            }
            (Bin::MulSaturating, ..) => self.multiply_saturating(value, lhs, rhs),
            (Bin::Min | Bin::Max, ..) => {
                let cond = if op == Bin::Min { Cond::Lt } else { Cond::Ge };
                let cc = self.compare(cond, [0, 1].map(|at| self.graph[value].args[at]));
                self.select(value, cc, lhs, rhs);
            }
            (Bin::MinUnsigned, ..) => {
                self.compare_operands(lhs, rhs);
                self.select(value, Cc::B, lhs, rhs);
            }
            (Bin::MulHigh(shift), _, Src::Imm(factor)) => {
                self.multiply_high(value, lhs, factor, shift, false)
            }
            (Bin::MulHighSigned(shift), _, Src::Imm(factor)) => {
                self.multiply_high(value, lhs, factor, shift, true)
            }
            _ if op.divides() => self.divide(value, op, lhs, rhs),
            _ => unreachable!("{op:?} does not take {lhs:?} and {rhs:?}"),
        }
    }

    fn two_address(&mut self, value: Value, op: Bin, mut lhs: Src, mut rhs: Src) {
        let (place, mut work) = (self.place(self.location(value)), self.work_register(value));
        if op.commutes() && lhs != place.into() && (mentions(rhs, work) || rhs == place.into()) {
            (lhs, rhs) = (rhs, lhs);
        }
        let alu = match op {
            Bin::Add => Some(AluOp::Add),
            Bin::Sub => Some(AluOp::Sub),
            Bin::And => Some(AluOp::And),
            Bin::Or => Some(AluOp::Or),
            _ => None,
        };
        let is_in_place = lhs == place.into() && !matches!((place, rhs), (Rm::Mem(_), Src::Mem(_)));
        if let Some(alu) = alu.filter(|_| is_in_place) {
            self.alu(alu, place, rhs);
        } else {
            if lhs != work.into() && mentions(rhs, work) {
                work = SCRATCH;
            }
            self.mov(Long, work.into(), lhs);
            match alu {
                Some(alu) => self.alu(alu, work, rhs),
                None => self.multiply(work, rhs),
            }
            self.set(value, work);
        }
        self.flags = alu.map_or(Flags::Unknown, |_| Flags::Result(value));
    }

    fn multiply(&mut self, dst: Reg, by: Src) {
        self.compute(match by {
            Src::Imm(imm) => Inst::ImulImm { width: Long, dst, src: dst.into(), imm },
            Src::Reg(reg) => Inst::Imul { width: Long, dst, src: reg.into() },
            Src::Mem(memory) => Inst::Imul { width: Long, dst, src: memory.into() },
        });
    }

    fn multiply_saturating(&mut self, value: Value, lhs: Src, rhs: Src) {
        // A move of 32 bits clears the upper half, even from a register to itself.
        self.emit(Inst::Mov { width: Long, dst: SCRATCH.into(), src: rhs });
        self.emit(Inst::Mov { width: Long, dst: Reg::Rax.into(), src: lhs });
        self.compute(Inst::Imul { width: Quad, dst: Reg::Rax, src: SCRATCH.into() });
        self.mov(Long, SCRATCH.into(), Src::Imm(Bin::SATURATION));
        self.compute(Inst::Alu {
            op: AluOp::Cmp,
            width: Quad,
            dst: Reg::Rax.into(),
            src: SCRATCH.into(),
        });
        self.emit(Inst::Cmov { cc: Cc::A, width: Long, dst: Reg::Rax, src: SCRATCH.into() });
        self.set(value, Reg::Rax);
    }

    /// One or two quick instructions beat `imul`'s three cycles.
    fn multiply_by(&mut self, value: Value, operand: Src, factor: i32) {
        let (work, zeros) = (self.work_register(value), factor.trailing_zeros().min(31));
        let times = |reg, factor: i32| Mem::Indexed {
            base: reg,
            index: reg,
            scale: factor as u8 - 1,
            disp: 0,
        };
        let near_power =
            [(factor.wrapping_add(1), AluOp::Sub), (factor.wrapping_sub(1), AluOp::Add)];
        let near_power =
            near_power.into_iter().find(|&(power, _)| power > 2 && power.count_ones() == 1);
        match (factor as u32 >> zeros, operand, near_power) {
            (1, Src::Reg(reg), _) if factor == 2 => return self.lea(value, times(reg, 2)),
            (1, ..) => {
                self.mov(Long, work.into(), operand);
                self.shift(ShiftOp::Shl, Long, work, zeros as u8);
            }
            (odd @ (3 | 5 | 9), ..) => {
                let reg = self.in_register(operand, Long, work);
                self.emit(Inst::Lea { width: Long, dst: work, src: times(reg, odd as i32) });
                self.shift(ShiftOp::Shl, Long, work, zeros as u8);
            }
            (7, Src::Reg(index), _) if factor == 7 && index != work => {
                let src = Mem::Scaled { index, scale: 8, disp: 0 };
                self.emit(Inst::Lea { width: Long, dst: work, src });
                self.alu(AluOp::Sub, work, operand);
            }
            // A cycle saved is worth two more instructions only if the next iteration waits for it.
            (_, Src::Reg(reg), Some((power, op)))
                if self.graph[self.graph[value].args[0]].op == Op::Param =>
            {
                let kept = if work == reg { SCRATCH } else { reg };
                self.mov(Long, if work == reg { kept } else { work }.into(), operand);
                self.shift(ShiftOp::Shl, Long, work, power.ilog2() as u8);
                self.alu(op, work, kept.into());
            }
            _ => {
                let src = self.not_immediate(operand);
                self.compute(Inst::ImulImm { width: Long, dst: work, src, imm: factor });
            }
        }
        self.set(value, work);
    }

    /// Chooses by the flags, and leaves them for the next selection.
    fn select(&mut self, value: Value, mut cc: Cc, mut yes: Src, mut no: Src) {
        let (place, dst) = (self.place(self.location(value)), self.work_register(value));
        let is_constant = |operand| matches!(operand, Src::Imm(_));
        if yes == dst.into()
            || is_constant(yes) && no != dst.into() && yes != Src::Imm(1)
            || no == Src::Imm(1)
        {
            (cc, yes, no) = (cc.negated(), no, yes);
        }
        if (yes, no) == (Src::Imm(1), Src::Imm(0)) {
            self.emit(Inst::Set { cc, dst: SCRATCH });
            self.emit(Inst::zero_extend_byte(dst, SCRATCH));
            return self.set(value, dst);
        }
        if yes == dst.into() || is_constant(yes) && dst == SCRATCH {
            (cc, yes, no) = (cc.negated(), no, yes);
        }
        if is_constant(yes) && dst == SCRATCH {
            self.mov(Long, place, std::mem::replace(&mut yes, place.into()));
        }
        let src = self.not_immediate(yes);
        self.mov(Long, dst.into(), no);
        self.emit(Inst::Cmov { cc, width: Long, dst, src });
        self.set(value, dst);
    }

    fn scaled_add(&mut self, value: Value, scale: u8, disp: i32) {
        let [base, index] = [0, 1].map(|at| self.operand(self.graph[value].args[at]));
        let index = self.in_register(index, Long, SCRATCH);
        if index == SCRATCH && !matches!(base, Src::Reg(_)) {
            self.emit(Inst::Lea {
                width: Long,
                dst: SCRATCH,
                src: Mem::Scaled { index, scale, disp },
            });
            self.alu(AluOp::Add, SCRATCH, base);
            return self.set(value, SCRATCH);
        }
        let base = self.in_register(base, Long, SCRATCH);
        self.lea(value, Mem::Indexed { base, index, scale, disp });
    }
}
