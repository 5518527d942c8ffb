//! Entering, leaving and calling, by the System V convention.

use super::Translator;
use super::frame::{LINKAGE, in_frame, incoming};
use crate::ir::{Arg, Array, Home, LocalId, Operand, Place, Var};
use crate::x64::inst::Reg::{Rax, Rcx, Rdi, Rdx, Rsi, Rsp};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{Callee, Inst, Mem, Reg, Rm, Routine, Src};
use crate::x64::{Note, Origin, Unwind};

/// Up to this length, a store for each element is quicker than starting `rep stosl`.
const SHORT_ARRAY: u32 = 8;

impl Translator<'_> {
    pub(super) fn prologue(&mut self) {
        if self.target.settings.optimise {
            self.asm.align(16);
        }
        self.asm.origin(Origin { line: self.function.line, inlined: None });
        self.asm.enter_frame();
        self.asm.draw_frame();
        self.asm.allocate_stack(self.layout.size, None);
        for index in 0..self.layout.preserved.len() {
            let (reg, slot) = self.layout.preserved[index];
            self.mov(Quad, in_frame(slot).into(), reg.into());
            self.asm.unwind(Unwind::Saved(reg, slot - LINKAGE));
        }
        // Those bound for memory go first, since their registers may be other parameters' places.
        for to_registers in [false, true] {
            for (var, param) in (0..).map(Var).zip(self.function.parameters()) {
                let (to, from) = (self.layout.vars[var], incoming(var));
                let moves = to != from && param.home != Home::Nowhere;
                if moves && matches!(to, Rm::Reg(_)) == to_registers {
                    self.mov(if param.is_pointer { Quad } else { Long }, to, from.into());
                }
            }
        }
        self.asm.note(Note::Body);
    }

    pub(super) fn epilogue(&mut self, ends_function: bool) {
        for index in 0..self.layout.preserved.len() {
            let (reg, slot) = self.layout.preserved[index];
            self.mov(Quad, reg.into(), in_frame(slot).into());
            self.asm.note(Note::Epilogue);
        }
        self.asm.emit_inline(Inst::Leave);
        if !ends_function {
            self.asm.unwind(Unwind::RememberState);
        }
        self.asm.unwind(Unwind::Cfa(Rsp, 8));
        self.asm.emit_inline(Inst::Ret);
        if !ends_function {
            self.asm.unwind(Unwind::RestoreState);
            self.asm.note(Note::Body);
        }
    }

    pub(super) fn call_runtime(&mut self, routine: Routine, arg: Operand, dst: Option<Place>) {
        self.call(Callee::Runtime(routine), &[Arg::Int(arg)], dst);
    }

    /// No argument is read from a register that carries arguments, so their order is free.
    pub(super) fn call(&mut self, callee: Callee, args: &[Arg], dst: Option<Place>) {
        self.park_parameters();
        for (index, &arg) in args.iter().enumerate() {
            let on_stack = || Mem::Base { base: Rsp, disp: 8 * (index as i32 - 6) }.into();
            match (Reg::ARGUMENTS.get(index), arg) {
                (Some(&reg), Arg::Int(value)) => self.load(reg, self.source(value)),
                (Some(&reg), Arg::Array(array)) => _ = self.load_address(reg, array),
                (None, Arg::Int(value)) => self.copy(on_stack(), self.source(value)),
                (None, Arg::Array(array)) => {
                    let address = self.load_address(Rax, array);
                    self.mov(Quad, on_stack(), address.into());
                }
            }
        }
        self.asm.emit_inline(Inst::Call(callee));
        self.restore_parameters();
        if let Some(dst) = dst {
            self.store(self.place(dst), Rax);
        }
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let (start, len) = (self.layout.arrays[local], self.function.arrays[local].len);
        if len <= SHORT_ARRAY {
            for index in 0..len as i32 {
                self.mov(Long, in_frame(start + 4 * index).into(), Src::Imm(0));
            }
            return;
        }
        self.park_parameters();
        self.load_address(Rdi, Array::Local(local));
        self.load(Rcx, Src::Imm(len as i32));
        self.load(Rax, Src::Imm(0));
        self.asm.emit(Inst::RepStos);
        self.restore_parameters();
    }

    fn park_parameters(&mut self) {
        for index in 0..self.layout.parked.len() {
            let (var, _, slot) = self.layout.parked[index];
            self.rehouse(var, in_frame(slot).into());
        }
    }

    fn restore_parameters(&mut self) {
        for index in 0..self.layout.parked.len() {
            let (var, reg, _) = self.layout.parked[index];
            self.rehouse(var, reg.into());
        }
    }

    fn rehouse(&mut self, var: Var, to: Rm) {
        let from = std::mem::replace(&mut self.layout.vars[var], to);
        self.move_variable(var, to, from);
    }

    pub(super) fn failure_stubs(&mut self) {
        self.asm.note(Note::Failures);
        for failure in std::mem::take(&mut self.failures) {
            self.asm.bind(failure.label);
            self.asm.origin(Origin { line: failure.line, inlined: None });
            self.load(Rdi, Src::Imm(failure.line as i32));
            self.load(Rsi, Rcx.into());
            if let Some(len) = failure.len {
                self.load(Rdx, Src::Imm(len as i32));
            }
            let routine =
                if failure.len.is_some() { Routine::BadIndex } else { Routine::BadDivision };
            self.asm.emit(Inst::Call(Callee::Runtime(routine)));
        }
    }
}
