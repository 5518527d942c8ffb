//! Emits checks. Each is a comparison and a jump to a stub, which reports the failure.

use super::emitter::{Emitter, FlagUse, Flags, Job};
use super::registers::{Location, SCRATCH};
use crate::opt::ssa::{Op, Type, Value};
use crate::x64::inst::{Callee, Cc, Inst, Label, Mem, Reg, Routine, Src, Width};

impl Emitter<'_> {
    pub fn check(&mut self, check: Value) {
        let node = &self.graph[check];
        let back = matches!(node.op, Op::CheckDivision | Op::CheckIndexIf(..))
            .then(|| self.asm.new_label());
        let stub = self.defer(node.site, Job::Failure(check, back));
        let operand = |at: usize| self.operand(node.args[at]);
        let (lhs, rhs, fails) = match node.op {
            Op::CheckIndex(_) | Op::CheckIndexIf(..) => (operand(0), operand(1), Cc::Ae),
            Op::CheckDepth if self.flags == Flags::Result(node.args[0]) => {
                return self.emit(Inst::JumpIf(Cc::S, stub));
            }
            Op::CheckDepth => (operand(0), Src::Imm(0), Cc::L),
            // One test finds the divisors 0 and -1, and the stub looks closer.
            _ => {
                let base = self.in_register(operand(1), Width::Long, SCRATCH);
                self.emit(Inst::Lea {
                    width: Width::Long,
                    dst: SCRATCH,
                    src: Mem::Base { base, disp: 1 },
                });
                (SCRATCH.into(), Src::Imm(1), Cc::Be)
            }
        };
        self.compare_operands(lhs, rhs);
        self.emit(Inst::JumpIf(fails, stub));
        if self.location(check) != Location::Nowhere {
            self.mov(Width::Long, self.place(self.location(check)), lhs);
        }
        back.into_iter().for_each(|back| self.asm.bind(back));
    }

    /// A check that turns out not to fail goes `back`.
    pub fn report_failure(&mut self, check: Value, back: Option<Label>) {
        let node = &self.graph[check];
        if let (Op::CheckIndexIf(_, cond), Some(back)) = (node.op, back) {
            let fail = self.asm.new_label();
            self.compare_operands(self.operand(node.args[2]), self.operand(node.args[3]));
            self.emit(Inst::JumpIf(cond.into(), fail));
            self.load_constant(self.place(self.location(check)), 0, FlagUse::Free);
            self.emit(Inst::Jump(back));
            self.asm.bind(fail);
        }
        let routine = match (node.op, back) {
            (Op::CheckIndex(tag) | Op::CheckIndexIf(tag, _), _) => {
                let moves = [Reg::Rsi, Reg::Rdx].into_iter().zip(&node.args);
                self.move_values(
                    moves.map(|(reg, &value)| (Location::Reg(reg), value, Type::Int)),
                    FlagUse::Free,
                );
                self.load_constant(Reg::Rcx.into(), tag.0 as i32, FlagUse::Free);
                Routine::BadIndex
            }
            (_, Some(back)) => {
                let (fail, [dividend, divisor]) =
                    (self.asm.new_label(), [0, 1].map(|at| self.operand(node.args[at])));
                self.compare_operands(divisor, Src::Imm(0));
                self.emit(Inst::JumpIf(Cc::E, fail));
                self.compare_operands(dividend, Src::Imm(i32::MIN));
                self.emit(Inst::JumpIf(Cc::Ne, back));
                self.asm.bind(fail);
                self.mov(Width::Long, Reg::Rsi.into(), divisor);
                Routine::BadDivision
            }
            _ => return self.compute(Inst::Call(Callee::Runtime(Routine::Overflow))),
        };
        self.pass_line(node.site);
        self.compute(Inst::Call(Callee::Runtime(routine)));
    }
}
