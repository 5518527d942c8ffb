//! Entering, leaving and calling, by the System V convention.

use super::frame::{RBP_TO_CFA, incoming};
use super::{EAX, ECX, EDX, Translator};
use crate::ir::{Arg, Operand, Place, StorageClass, Var};
use crate::x64::assembler::PackedOperand;
use crate::x64::inst::Reg::{Rax, Rdi, Rsi, Rsp};
use crate::x64::inst::{Callee, Inst, Mem, Reg, Routine, Width};
use crate::x64::{Marker, Origin, Unwind};

impl Translator<'_> {
    pub(super) fn prologue(&mut self) {
        self.asm.origin(Origin { line: self.function.line, inlined: None });
        self.asm.enter_frame();
        self.asm.draw_frame();
        self.asm.allocate_stack(self.layout.size, None);
        for index in 0..self.layout.preserved.len() {
            let (reg, slot) = self.layout.preserved[index];
            self.copy_quad(PackedOperand::slot(slot), reg.into());
            self.asm.unwind(Unwind::Saved(reg, slot - RBP_TO_CFA));
        }
        // Parameters that go to memory are moved first, since others may need their registers.
        for to_registers in [false, true] {
            for (var, param) in (0..).map(Var).zip(self.function.parameters()) {
                let (to, from) = (self.scalar(Operand::Var(var)), incoming(var));
                if to != from
                    && param.storage != StorageClass::Unused
                    && to.is_register() == to_registers
                {
                    if param.is_pointer { self.copy_quad(to, from) } else { self.copy(to, from) }
                }
            }
        }
    }

    pub(super) fn epilogue(&mut self, ends_function: bool) {
        for index in 0..self.layout.preserved.len() {
            let (reg, slot) = self.layout.preserved[index];
            self.copy_quad(reg.into(), PackedOperand::slot(slot));
            self.asm.add_marker(Marker::Epilogue);
        }
        self.asm.emit(Inst::Leave);
        if !ends_function {
            self.asm.unwind(Unwind::RememberState);
        }
        self.asm.unwind(Unwind::Cfa(Rsp, 8));
        self.asm.emit(Inst::Ret);
        if !ends_function {
            self.asm.unwind(Unwind::RestoreState);
            self.asm.add_marker(Marker::Body);
        }
    }

    pub(super) fn call_runtime(&mut self, routine: Routine, arg: Operand, dst: Option<Place>) {
        self.call(Callee::Runtime(routine), &[Arg::Int(arg)], dst);
    }

    /// No argument is read from a register that carries arguments, so their order is free.
    pub(super) fn call(&mut self, callee: Callee, args: &[Arg], dst: Option<Place>) {
        self.save_parameters();
        for (&arg, reg) in args.iter().zip(Reg::ARGUMENTS) {
            self.load_argument(reg, arg);
        }
        for (&arg, index) in args.iter().skip(Reg::ARGUMENTS.len()).zip(0..) {
            let dst = Mem::Base { base: Rsp, disp: 8 * index }.into();
            self.load_argument(Rax, arg);
            self.asm.emit(Inst::Mov { width: Width::Quad, dst, src: Rax.into() });
        }
        self.asm.emit(Inst::Call(callee));
        self.restore_parameters();
        if let Some(dst) = dst {
            self.copy(self.place(dst), EAX);
        }
    }

    fn load_argument(&mut self, reg: Reg, arg: Arg) {
        match arg {
            Arg::Int(value) => self.copy(reg.into(), self.scalar(value)),
            Arg::Array(array) => _ = self.load_address(reg, array),
        }
    }

    #[inline]
    pub(super) fn save_parameters(&mut self) {
        for index in 0..self.layout.parameter_slots.len() {
            self.move_parameter(
                Var(index as u32),
                PackedOperand::slot(self.layout.parameter_slots[index]),
            );
        }
    }

    #[inline]
    pub(super) fn restore_parameters(&mut self) {
        for var in (0..self.layout.parameter_slots.len() as u32).map(Var) {
            self.move_parameter(var, incoming(var));
        }
    }

    pub(super) fn failure_stubs(&mut self) {
        self.asm.add_marker(Marker::Failures);
        for failure in std::mem::take(&mut self.failures) {
            self.asm.bind(failure.label);
            self.asm.origin(Origin { line: failure.line, inlined: None });
            self.copy(Rdi.into(), PackedOperand::constant(failure.line as i32));
            self.copy(Rsi.into(), ECX);
            if let Some((len, tag)) = failure.array {
                self.copy(ECX, PackedOperand::constant(tag.0 as i32));
                self.copy(EDX, len);
            }
            let routine = failure.array.map_or(Routine::BadDivision, |_| Routine::BadIndex);
            self.asm.emit(Inst::Call(Callee::Runtime(routine)));
        }
    }
}
