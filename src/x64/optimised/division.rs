//! Emits divisions: by a reciprocal, or by the processor's own instruction.

use super::emitter::{Emitter, FlagUse, mentions};
use super::registers::SCRATCH;
use crate::opt::ssa::{Bin, Value};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{AluOp, Inst, Mem, Reg, Rm, ShiftOp, Src, UnaryOp};

impl Emitter<'_> {
    /// `factor` is unsigned, but an immediate is sign-extended.
    pub fn multiply_high(
        &mut self,
        value: Value,
        operand: Src,
        factor: i32,
        shift: u8,
        is_signed: bool,
    ) {
        let work = self.work_register(value);
        let wide = if is_signed {
            let src = self.not_immediate(operand);
            self.emit(Inst::SignExtend { dst: work, src });
            work
        } else {
            self.in_register(operand, Long, work)
        };
        if factor >= 0 && !is_signed {
            self.compute(Inst::ImulImm { width: Quad, dst: work, src: wide.into(), imm: factor });
            self.shift(ShiftOp::Shr, Quad, work, shift);
            return self.set(value, work);
        }
        let mut shift = shift;
        if factor < 0 && wide != SCRATCH {
            self.mov(Long, SCRATCH.into(), Src::Imm(factor));
            self.compute(Inst::Imul { width: Quad, dst: SCRATCH, src: wide.into() });
        } else {
            self.compute(Inst::ImulImm {
                width: Quad,
                dst: SCRATCH,
                src: wide.into(),
                imm: factor,
            });
            if factor < 0 {
                // With no register for the factor, make up for the 2^32 that it was short by.
                self.shift(ShiftOp::Sar, Quad, SCRATCH, 32);
                self.alu(AluOp::Add, SCRATCH, operand);
                self.shift(ShiftOp::Sar, Long, SCRATCH, std::mem::take(&mut shift) - 32);
            }
        }
        self.shift(if is_signed { ShiftOp::Sar } else { ShiftOp::Shr }, Quad, SCRATCH, shift);
        self.set(value, SCRATCH);
    }

    /// The dividend, and then its sign, wait in the scratch register.
    pub fn quotient(&mut self, value: Value, reciprocal: i32, shift: u8) {
        let dividend = self.operand(self.graph[value].args[0]);
        let place = self.place(self.location(value));
        match place {
            Rm::Reg(work) if work != SCRATCH => {
                let src = self.not_immediate(dividend);
                self.emit(Inst::SignExtend { dst: SCRATCH, src });
                let src = SCRATCH.into();
                if reciprocal >= 0 {
                    self.compute(Inst::ImulImm { width: Quad, dst: work, src, imm: reciprocal });
                } else {
                    self.mov(Long, place, Src::Imm(reciprocal));
                    self.compute(Inst::Imul { width: Quad, dst: work, src });
                }
                self.shift(ShiftOp::Sar, Quad, work, shift);
            }
            // This leaves the shifted product in the scratch register, and its sign is the dividend's.
            _ => self.multiply_high(value, dividend, reciprocal, shift, true),
        }
        self.shift(ShiftOp::Sar, Long, SCRATCH, 31);
        self.alu(AluOp::Sub, place, SCRATCH.into());
    }

    /// Gives 2^62 over the divisor, plus the divisor's sign.
    pub fn reciprocal(&mut self, value: Value) {
        let src = self.not_immediate(self.operand(self.graph[value].args[0]));
        self.emit(Inst::SignExtend { dst: SCRATCH, src });
        self.load_constant(Reg::Rax.into(), 1, FlagUse::Free);
        self.shift(ShiftOp::Shl, Quad, Reg::Rax, 62);
        self.load_constant(Reg::Rdx.into(), 0, FlagUse::Free);
        self.compute(Inst::Unary { op: UnaryOp::Idiv, width: Quad, operand: SCRATCH.into() });
        self.shift(ShiftOp::Sar, Quad, SCRATCH, 63);
        let src = Mem::Indexed { base: Reg::Rax, index: SCRATCH, scale: 2, disp: 1 };
        self.emit(Inst::Lea { width: Quad, dst: Reg::Rax, src });
        self.set(value, Reg::Rax);
    }

    /// Takes the upper half of the reciprocal's product with four times the dividend.
    pub fn divide_with(&mut self, value: Value, is_signed: bool) {
        let [dividend, reciprocal] = [0, 1].map(|at| self.graph[value].args[at]);
        let (dividend, mut operand) =
            (self.operand(dividend), self.place(self.location(reciprocal)));
        if operand == Reg::Rax.into() {
            self.mov(Quad, SCRATCH.into(), std::mem::replace(&mut operand, SCRATCH.into()).into());
        }
        match dividend {
            Src::Imm(_) => self.mov(Quad, Reg::Rax.into(), dividend),
            _ => {
                let src = self.not_immediate(dividend);
                self.emit(Inst::SignExtend { dst: Reg::Rax, src });
            }
        }
        self.shift(ShiftOp::Shl, Quad, Reg::Rax, 2);
        self.compute(Inst::Unary { op: UnaryOp::Imul, width: Quad, operand });
        if is_signed {
            // A negative product has been rounded down, and not towards zero.
            self.mov(Quad, Reg::Rax.into(), Reg::Rdx.into());
            self.shift(ShiftOp::Shr, Quad, Reg::Rax, 63);
            self.alu(AluOp::Add, Reg::Rdx, Reg::Rax.into());
        }
        self.set(value, Reg::Rdx);
    }

    pub fn divide(&mut self, value: Value, op: Bin, dividend: Src, mut divisor: Src) {
        // The divisor must be clear of the results.
        if mentions(divisor, Reg::Rax) || mentions(divisor, Reg::Rdx) {
            self.mov(Long, SCRATCH.into(), std::mem::replace(&mut divisor, SCRATCH.into()));
        }
        let divisor = self.not_immediate(divisor);
        self.mov(Long, Reg::Rax.into(), dividend);
        let instruction = if is_signed(op) {
            self.emit(Inst::Cdq);
            UnaryOp::Idiv
        } else {
            self.load_constant(Reg::Rdx.into(), 0, FlagUse::Free);
            UnaryOp::Div
        };
        self.compute(Inst::Unary { op: instruction, width: Long, operand: divisor });
        self.set(value, result_of(op));
    }
}

pub fn is_signed(op: Bin) -> bool {
    matches!(op, Bin::Div | Bin::Rem)
}

pub fn result_of(op: Bin) -> Reg {
    if op.is_remainder() { Reg::Rdx } else { Reg::Rax }
}
