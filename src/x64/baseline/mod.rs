//! The plain translation: one pass over the register IR, statement by statement.
//!
//! Every scalar has one place for the whole function (see [`frame`]), so nothing is tracked from
//! one instruction to the next. `%eax` and `%ecx` are scratch. A failed check jumps to a stub
//! after the function's last instruction.
//!
//! This is `-O0`, and also `-O2` for a function that is too large to optimise.

mod calls;
mod frame;

use super::assembler::Assembler;
use super::inst::Reg::{R8, Rax, Rcx, Rdx};
use super::inst::Width::{Long, Quad};
use super::inst::{AluOp, Callee, Cc, Data, Inst, Label, Mem, Reg, Rm, Routine, Src};
use super::inst::{UnaryOp, Width};
use super::{Code, Note, Origin, Target};
use crate::ir::{Array, BinaryOp, Cond, FuncId, Function, GlobalId, Line, Op, Operand, Place, Var};
use frame::{Layout, in_frame};

pub fn compile(target: &Target, id: FuncId) -> Code {
    let function = &target.module.functions[id];
    let mut translator = Translator {
        target,
        function,
        layout: Layout::new(function, target.settings),
        asm: Assembler::new(target.settings, function.labels, 96 + 8 * function.code.len()),
        failures: Vec::new(),
    };
    translator.prologue();
    for (index, inst) in function.code.iter().enumerate() {
        translator.translate(&inst.op, inst.line, index + 1 == function.code.len());
    }
    translator.failure_stubs();
    let code = translator.asm.finish(Callee::Function(id));
    Code { frame: translator.layout.into_frame(), ..code }
}

struct Translator<'a> {
    target: &'a Target<'a>,
    function: &'a Function,
    layout: Layout,
    asm: Assembler,
    failures: Vec<Failure>,
}

/// Where a failed check goes, with the index or the divisor in `%ecx`.
struct Failure {
    label: Label,
    line: Line,
    /// The array's length, or `None` for a division.
    len: Option<u32>,
}

impl Translator<'_> {
    #[inline(always)]
    fn translate(&mut self, op: &Op, line: Line, is_last: bool) {
        if !matches!(op, Op::Label(_)) {
            self.asm.origin(Origin { line, inlined: None });
        }
        match *op {
            Op::Copy { dst, src } => self.copy(self.place(dst), self.source(src)),
            Op::Binary { op, dst, lhs, rhs } if op.divides() => {
                self.divide(op, self.place(dst), self.source(lhs), self.source(rhs), line);
            }
            Op::Binary { op, dst, lhs, rhs } => self.arithmetic(op, self.place(dst), lhs, rhs),
            Op::Load { dst, array, index } => {
                let element = self.element(array, index, line);
                self.copy(self.place(dst), element.into());
            }
            Op::Store { array, index, value } => {
                let element = self.element(array, index, line);
                self.store_element(element, self.source(value));
            }
            Op::Clear(local) => self.clear(local),
            Op::Call { dst, callee, args } => {
                self.call(Callee::Function(callee), self.function.call_args(args), dst);
            }
            Op::Read(dst) => {
                self.call_runtime(Routine::Read, Operand::Const(line as i32), Some(dst))
            }
            Op::Write(value) => self.call_runtime(Routine::Write, value, None),
            Op::Label(label) => self.asm.bind(Label(label.0)),
            Op::Jump(target) => self.asm.emit_inline(Inst::Jump(Label(target.0))),
            Op::Branch { cond, lhs, rhs, target } => {
                self.branch(cond, self.source(lhs), self.source(rhs), Label(target.0));
            }
            Op::Return(value) => {
                self.load(Rax, self.source(value));
                self.epilogue(is_last && self.failures.is_empty());
            }
        }
    }

    #[inline(always)]
    fn place(&self, place: Place) -> Rm {
        match place {
            Place::Var(var) => self.layout.vars[var],
            Place::Temp(temp) => self.layout.temps[temp],
            Place::Global(global) => self.global(global, 0).into(),
        }
    }

    #[inline(always)]
    fn source(&self, operand: Operand) -> Src {
        operand.place().map_or_else(Src::Imm, |place| self.place(place).into())
    }

    fn global(&self, global: GlobalId, offset: i32) -> Mem {
        Mem::Data { data: Data::Globals, disp: self.target.globals.offsets[global] as i32 + offset }
    }

    #[inline(always)]
    fn arithmetic(&mut self, op: BinaryOp, dst: Rm, mut lhs: Operand, mut rhs: Operand) {
        let is_temp = |operand| matches!(operand, Operand::Temp(_));
        if op != BinaryOp::Sub
            && (matches!(lhs, Operand::Const(_)) || is_temp(rhs) && !is_temp(lhs))
        {
            (lhs, rhs) = (rhs, lhs);
        }
        let (left, right) = (self.source(lhs), self.source(rhs));
        // A temporary is read only once, so its register is free to work in.
        let work = match (dst, left) {
            (Rm::Reg(reg), _) if right != reg.into() => reg,
            (_, Src::Reg(reg)) if is_temp(lhs) => reg,
            _ => Rax,
        };
        let alu = if op == BinaryOp::Add { AluOp::Add } else { AluOp::Sub };
        match (op, left.rm(), right.rm()) {
            // Folding this keeps every LinB command within 13 bytes, and so 50 within 700.
            (BinaryOp::Mul, Err(left), Err(right)) => {
                return self.copy(dst, Src::Imm(left.wrapping_mul(right)));
            }
            (BinaryOp::Mul, Ok(src), Err(imm)) => {
                self.asm.emit_inline(Inst::ImulImm { width: Long, dst: work, src, imm });
            }
            (BinaryOp::Mul, _, Ok(src)) => {
                self.load(work, left);
                self.asm.emit_inline(Inst::Imul { width: Long, dst: work, src });
            }
            (_, Ok(left @ Rm::Mem(_)), Ok(Rm::Reg(_)) | Err(_)) if left == dst => {
                return self.alu(alu, dst, right);
            }
            _ => {
                self.load(work, left);
                self.alu(alu, work.into(), right);
            }
        }
        self.store(dst, work);
    }

    fn divide(&mut self, op: BinaryOp, dst: Rm, lhs: Src, rhs: Src, line: Line) {
        let checked = self.target.settings.checks && !matches!(rhs, Src::Imm(..-1 | 1..));
        self.load(Rax, lhs);
        let divisor = match rhs.rm() {
            Ok(divisor) if !checked && divisor != Rdx.into() => divisor,
            _ => {
                self.load(Rcx, rhs);
                Rcx.into()
            }
        };
        if checked {
            let (failure, safe) = (self.failure(line, None), self.asm.new_label());
            self.branch(Cond::Eq, Rcx.into(), Src::Imm(0), failure);
            self.branch(Cond::Ne, Rcx.into(), Src::Imm(-1), safe);
            self.branch(Cond::Eq, Rax.into(), Src::Imm(i32::MIN), failure);
            self.asm.bind(safe);
        }
        if self.layout.keeps_rdx {
            self.move_variable(Var(2), R8.into(), Rdx.into());
        }
        self.asm.emit_inline(Inst::Cdq);
        self.asm.emit_inline(Inst::Unary { op: UnaryOp::Idiv, width: Long, operand: divisor });
        let mut result = if op == BinaryOp::Div { Rax } else { Rdx };
        if self.layout.keeps_rdx {
            self.load(Rax, std::mem::replace(&mut result, Rax).into());
            self.move_variable(Var(2), Rdx.into(), R8.into());
        }
        self.store(dst, result);
    }

    fn branch(&mut self, cond: Cond, lhs: Src, rhs: Src, target: Label) {
        let (cond, lhs, rhs) = match (lhs.rm(), rhs.rm()) {
            (Err(_), Ok(rhs)) => (cond.swapped(), rhs, lhs),
            (Ok(Rm::Mem(_)), Ok(Rm::Mem(_))) | (Err(_), Err(_)) => {
                self.load(Rax, lhs);
                (cond, Rax.into(), rhs)
            }
            (Ok(lhs), _) => (cond, lhs, rhs),
        };
        self.alu(AluOp::Cmp, lhs, rhs);
        self.asm.emit_inline(Inst::JumpIf(cond.into(), target));
    }

    /// An element's address, which may depend on `%rax` and `%rcx`.
    fn element(&mut self, array: Array, index: Operand, line: Line) -> Mem {
        let len = self.target.module.array_len(self.function, array);
        let offset = match index {
            // Any other constant might not fit in a displacement.
            Operand::Const(index) if (index as u32) < len.unwrap_or(1 << 29) => Some(4 * index),
            _ => None,
        };
        if offset.is_none() {
            self.asm.emit(match self.source(index).rm() {
                Ok(src) => Inst::SignExtend { dst: Rcx, src },
                Err(index) => Inst::Mov { width: Quad, dst: Rcx.into(), src: Src::Imm(index) },
            });
            if let Some(len) = len.filter(|_| self.target.settings.checks) {
                let failure = self.failure(line, Some(len));
                self.alu(AluOp::Cmp, Rcx.into(), Src::Imm(len as i32));
                self.asm.emit(Inst::JumpIf(Cc::Ae, failure));
            }
        }
        let (base, disp) = match (array, offset) {
            (Array::Local(local), _) => (Reg::Rbp, self.layout.arrays[local]),
            (Array::Global(global), Some(offset)) => return self.global(global, offset),
            (Array::Param(var), _) => match self.layout.vars[var] {
                Rm::Reg(reg) => (reg, 0),
                Rm::Mem(_) => (self.load_address(Rax, array), 0),
            },
            (Array::Global(_), None) => (self.load_address(Rax, array), 0),
        };
        match offset {
            Some(offset) => Mem::Base { base, disp: disp + offset },
            None => Mem::Indexed { base, index: Rcx, scale: 4, disp },
        }
    }

    fn store_element(&mut self, mut element: Mem, value: Src) {
        if let (Mem::Base { base: Rax, .. } | Mem::Indexed { base: Rax, .. }, Src::Mem(_)) =
            (element, value)
        {
            self.asm.emit(Inst::Lea { width: Quad, dst: Rcx, src: element });
            element = Mem::Base { base: Rcx, disp: 0 };
        }
        self.copy(element.into(), value);
    }

    fn load_address(&mut self, dst: Reg, array: Array) -> Reg {
        let lea = |src| Inst::Lea { width: Quad, dst, src };
        self.asm.emit(match array {
            Array::Global(global) => lea(self.global(global, 0)),
            Array::Local(local) => lea(in_frame(self.layout.arrays[local])),
            Array::Param(var) => {
                Inst::Mov { width: Quad, dst: dst.into(), src: self.layout.vars[var].into() }
            }
        });
        dst
    }

    fn failure(&mut self, line: Line, len: Option<u32>) -> Label {
        let label = self.asm.new_label();
        self.failures.push(Failure { label, line, len });
        label
    }

    /// Moves all of a variable's register, and tells the debugger.
    fn move_variable(&mut self, var: Var, to: Rm, from: Rm) {
        self.mov(Quad, to, from.into());
        self.asm.note(Note::Moved(var, to));
    }

    #[inline(always)]
    fn copy(&mut self, dst: Rm, src: Src) {
        match (dst, src) {
            (Rm::Reg(dst), _) => self.load(dst, src),
            (_, Src::Reg(src)) => self.store(dst, src),
            (_, Src::Imm(_)) => self.asm.emit_inline(Inst::Mov { width: Long, dst, src }),
            (_, Src::Mem(_)) => {
                self.load(Rax, src);
                self.store(dst, Rax);
            }
        }
    }

    fn load(&mut self, dst: Reg, src: Src) {
        if src != dst.into() {
            self.asm.emit_inline(Inst::Mov { width: Long, dst: dst.into(), src });
        }
    }

    fn store(&mut self, dst: Rm, src: Reg) {
        if dst != src.into() {
            self.asm.emit_inline(Inst::Mov { width: Long, dst, src: src.into() });
        }
    }

    fn alu(&mut self, op: AluOp, dst: Rm, src: Src) {
        self.asm.emit_inline(Inst::Alu { op, width: Long, dst, src });
    }

    fn mov(&mut self, width: Width, dst: Rm, src: Src) {
        self.asm.emit_inline(Inst::Mov { width, dst, src });
    }
}
