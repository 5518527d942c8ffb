//! The plain translation: one pass over the register IR, statement by statement.
//!
//! Every scalar has one place for the whole function (see [`frame`]), so nothing is tracked from
//! one instruction to the next. `%eax` and `%ecx` are scratch. A failed check jumps to a stub
//! after the function's last instruction.
//!
//! This is `-O0`.

mod arrays;
mod calls;
mod frame;

use std::hint::select_unpredictable as select;

use super::assembler::{Assembler, PackedOperand};
use super::inst::{AluOp, Callee, Inst, Label, Reg, Routine, UnaryOp, Width};
use super::{Code, Marker, Origin, Target};
use crate::base::options::Settings;
use crate::ir::{
    self, ArrayTag, BinaryOp, Cond, FuncId, Function, Line, Op, Operand, Place, Temp, Var,
};
use frame::Layout;

const EAX: PackedOperand = PackedOperand::register(Reg::Rax);
const ECX: PackedOperand = PackedOperand::register(Reg::Rcx);
const EDX: PackedOperand = PackedOperand::register(Reg::Rdx);

/// Past this many instructions the returns share one epilogue, and one set of unwinding rules.
const LONG_FUNCTION: usize = 10_000;

pub fn compile(target: &Target, id: FuncId) -> Code {
    let function = &target.module.functions[id];
    let mut translator = Translator {
        target,
        function,
        layout: Layout::new(function, target.settings),
        asm: Assembler::new(target.settings, function.labels, 24 + 9 * function.code.len()),
        failures: Vec::new(),
        shared_epilogue: None,
    };
    translator.prologue();
    for (at, inst) in function.code.iter().enumerate() {
        if at == function.implicit_zeros as usize {
            translator.asm.add_marker(Marker::Body);
        }
        translator.translate(inst);
    }
    translator.failure_stubs();
    let code = translator.asm.finish(Callee::Function(id));
    Code { frame: translator.layout.into_frame(), ..code }
}

/// The bytes of stack that a call to `function` takes.
pub fn frame_size(function: &Function) -> u32 {
    Layout::new(function, Settings::default()).size + frame::RBP_TO_CFA as u32
}

struct Translator<'a> {
    target: &'a Target<'a>,
    function: &'a Function,
    layout: Layout,
    asm: Assembler,
    failures: Vec<Failure>,
    shared_epilogue: Option<Label>,
}

/// Where a failed check goes, with the index or the divisor in `%ecx`.
struct Failure {
    label: Label,
    line: Line,
    /// The array's length and tag, or `None` for a division.
    array: Option<(PackedOperand, ArrayTag)>,
}

impl Translator<'_> {
    #[inline(always)]
    fn translate(&mut self, inst: &ir::Inst) {
        let line = inst.line;
        if self.target.settings.keep_lines && !matches!(inst.op, Op::Label(_)) {
            self.asm.origin(Origin { line, inlined: None });
        }
        match inst.op {
            Op::Copy { dst, src } => self.copy(self.place(dst), self.scalar(src)),
            Op::Binary { op, dst, lhs, rhs } if op.divides() => {
                self.divide(op, self.place(dst), self.scalar(lhs), self.scalar(rhs), line);
            }
            Op::Binary { op: BinaryOp::Compare(cond), dst, lhs, rhs } => {
                self.one_or_zero(cond, self.place(dst), self.scalar(lhs), self.scalar(rhs));
            }
            Op::Binary { op, dst, lhs, rhs } => self.arithmetic(op, self.place(dst), lhs, rhs),
            Op::Load { dst, array, index } => self.load(self.place(dst), array, index, line),
            Op::Store { array, index, value } => self.store(array, index, self.scalar(value), line),
            Op::Clear(local) => self.clear(local),
            Op::Call { dst, callee, args } => {
                self.call(Callee::Function(callee), self.function.call_args(args), dst);
            }
            Op::Read(dst) => {
                self.call_runtime(Routine::Read, Operand::Const(line as i32), Some(dst))
            }
            Op::Write(value) => self.call_runtime(Routine::Write, value, None),
            Op::Label(label) => self.asm.bind(Label(label.0)),
            Op::Jump(target) => self.asm.jump(None, Label(target.0)),
            Op::Branch { cond, lhs, rhs, target } => {
                self.branch(cond, self.scalar(lhs), self.scalar(rhs), Label(target.0));
            }
            Op::Return(value) => {
                self.copy(EAX, self.scalar(value));
                if self.function.code.len() > LONG_FUNCTION {
                    match self.shared_epilogue {
                        Some(epilogue) => return self.asm.jump(None, epilogue),
                        None => self.share_epilogue(),
                    }
                }
                let is_last =
                    self.function.code.last().is_some_and(|last| std::ptr::eq(last, inst));
                self.epilogue(is_last && self.failures.is_empty());
            }
        }
    }

    #[inline(always)]
    fn place(&self, place: Place) -> PackedOperand {
        self.scalar(place.into())
    }

    #[inline(always)]
    fn scalar(&self, operand: Operand) -> PackedOperand {
        match operand {
            Operand::Const(value) => PackedOperand::constant(value),
            Operand::Global(global) => {
                let globals = self.target.globals;
                PackedOperand::global(globals.blocks[global], globals.offsets[global] as i32)
            }
            Operand::Var(Var(index)) | Operand::Temp(Temp(index)) => {
                self.layout.place(index, matches!(operand, Operand::Temp(_)))
            }
        }
    }

    #[inline(always)]
    fn arithmetic(&mut self, op: BinaryOp, dst: PackedOperand, lhs: Operand, rhs: Operand) {
        let is_temp = |operand| matches!(operand, Operand::Temp(_));
        let is_better_swapped = matches!(lhs, Operand::Const(_)) | is_temp(rhs) & !is_temp(lhs);
        let swaps = (op != BinaryOp::Sub) & is_better_swapped;
        let (first, second) = (self.scalar(lhs), self.scalar(rhs));
        let (left, right) = (select(swaps, second, first), select(swaps, first, second));
        // A temporary is read only once, so its register is free to work in.
        let left_is_free = select(swaps, is_temp(rhs), is_temp(lhs)) & left.is_register();
        let work = select(dst.is_register() & (dst != right), dst, select(left_is_free, left, EAX));

        if op == BinaryOp::Mul {
            return self.multiply(dst, work, left, right);
        }
        let work = select((left == dst) & !right.is_memory(), dst, work);
        self.asm.copy(work, left);
        self.asm.alu(select(op == BinaryOp::Add, AluOp::Add, AluOp::Sub), work, right);
        self.asm.copy(dst, work);
    }

    fn multiply(
        &mut self,
        dst: PackedOperand,
        work: PackedOperand,
        left: PackedOperand,
        right: PackedOperand,
    ) {
        match (left.as_constant(), right.as_constant()) {
            // Folding this keeps every LinB command within 13 bytes, and so 50 within 700.
            (Some(a), Some(b)) => {
                return self.copy(dst, PackedOperand::constant(a.wrapping_mul(b)));
            }
            (None, Some(factor)) => self.asm.scale(work, left, factor),
            (_, None) => {
                self.asm.copy(work, left);
                self.asm.multiply(work, right);
            }
        }
        self.asm.copy(dst, work);
    }

    fn divide(
        &mut self,
        op: BinaryOp,
        dst: PackedOperand,
        lhs: PackedOperand,
        mut rhs: PackedOperand,
        line: Line,
    ) {
        let Settings { checks, division_traps, .. } = self.target.settings;
        let checked = checks && !division_traps && !matches!(rhs.as_constant(), Some(..-1 | 1..));
        self.copy(EAX, lhs);
        if checked || rhs == EDX || rhs.as_constant().is_some() {
            self.copy(ECX, std::mem::replace(&mut rhs, ECX));
        }
        if checked {
            let (failure, safe) = (self.failure(line, None), self.asm.new_label());
            self.branch(Cond::Eq, ECX, PackedOperand::constant(0), failure);
            self.branch(Cond::Ne, ECX, PackedOperand::constant(-1), safe);
            self.branch(Cond::Eq, EAX, PackedOperand::constant(i32::MIN), failure);
            self.asm.bind(safe);
        }
        if self.layout.keeps_rdx {
            self.move_parameter(Var(2), Reg::R8.into());
        }
        self.asm.emit(Inst::Cdq);
        self.asm.emit(Inst::Unary { op: UnaryOp::Idiv, width: Width::Long, operand: rhs.rm() });
        let mut result = if op == BinaryOp::Div { EAX } else { EDX };
        if self.layout.keeps_rdx {
            self.copy(EAX, std::mem::replace(&mut result, EAX));
            self.move_parameter(Var(2), EDX);
        }
        self.copy(dst, result);
    }

    fn branch(&mut self, cond: Cond, lhs: PackedOperand, rhs: PackedOperand, target: Label) {
        let cond = self.compare(cond, lhs, rhs);
        self.asm.jump(Some(cond.into()), target);
    }

    fn one_or_zero(
        &mut self,
        cond: Cond,
        dst: PackedOperand,
        lhs: PackedOperand,
        rhs: PackedOperand,
    ) {
        let cond = self.compare(cond, lhs, rhs);
        self.asm.emit(Inst::Set { cc: cond.into(), dst: Reg::Rax });
        self.asm.emit(Inst::zero_extend_byte(Reg::Rax, Reg::Rax));
        self.copy(dst, EAX);
    }

    /// Sets the flags, and returns the condition to ask of them.
    #[inline]
    fn compare(&mut self, mut cond: Cond, mut lhs: PackedOperand, mut rhs: PackedOperand) -> Cond {
        if lhs.as_constant().is_some() && rhs.as_constant().is_none() {
            (cond, lhs, rhs) = (cond.swapped(), rhs, lhs);
        }
        if lhs.as_constant().is_some() | lhs.is_memory() & rhs.is_memory() {
            self.copy(EAX, std::mem::replace(&mut lhs, EAX));
        }
        self.asm.alu(AluOp::Cmp, lhs, rhs);
        cond
    }

    fn share_epilogue(&mut self) {
        let label = self.asm.new_label();
        self.asm.bind(label);
        self.shared_epilogue = Some(label);
    }

    fn failure(&mut self, line: Line, array: Option<(PackedOperand, ArrayTag)>) -> Label {
        let label = self.asm.new_label();
        self.failures.push(Failure { label, line, array });
        label
    }

    /// Gives a parameter that lives in a register another place, and tells the debugger.
    fn move_parameter(&mut self, var: Var, to: PackedOperand) {
        let from = std::mem::replace(&mut self.layout.places[var.0 as usize], to);
        self.copy_quad(to, from);
        self.asm.add_marker(Marker::Moved(var, to.rm()));
    }

    fn copy(&mut self, dst: PackedOperand, mut src: PackedOperand) {
        if dst.is_memory() & src.is_memory() {
            self.asm.copy(EAX, std::mem::replace(&mut src, EAX));
        }
        self.asm.copy(dst, src);
    }

    fn copy_quad(&mut self, dst: PackedOperand, src: PackedOperand) {
        self.asm.emit(Inst::Mov { width: Width::Quad, dst: dst.rm(), src: src.src() });
    }
}
