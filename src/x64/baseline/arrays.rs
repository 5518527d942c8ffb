//! Array elements. An index that is not known to be in range goes through `%rcx`, sign-extended.

use super::{EAX, ECX, Translator};
use crate::ir::{Array, Line, LocalId, Operand};
use crate::x64::assembler::PackedOperand;
use crate::x64::inst::Reg::{Rax, Rbp, Rcx, Rdi};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{AluOp, Cc, Inst, Mem, Reg, Rm, Src};

/// Up to this length, a store for each element is quicker than starting `rep stosl`.
const SHORT_ARRAY: u32 = 8;

impl Translator<'_> {
    pub(super) fn load(&mut self, dst: PackedOperand, array: Array, index: Operand, line: Line) {
        if let Some(element) = self.fixed_element(array, index) {
            return self.copy(dst, element);
        }
        let src = self.element(array, index, line).into();
        let work = if dst.is_register() { dst } else { EAX };
        self.asm.emit(Inst::Mov { width: Long, dst: work.rm(), src });
        self.copy(dst, work);
    }

    pub(super) fn store(
        &mut self,
        array: Array,
        index: Operand,
        mut value: PackedOperand,
        line: Line,
    ) {
        if let Some(element) = self.fixed_element(array, index) {
            return self.copy(element, value);
        }
        let mut element = self.element(array, index, line);
        if value.is_memory() {
            if let Mem::Base { base: Rax, .. } | Mem::Indexed { base: Rax, .. } = element {
                self.asm.emit(Inst::Lea { width: Quad, dst: Rcx, src: element });
                element = Mem::Base { base: Rcx, disp: 0 };
            }
            self.copy(EAX, std::mem::replace(&mut value, EAX));
        }
        self.asm.emit(Inst::Mov { width: Long, dst: element.into(), src: value.src() });
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let (start, len) = (self.layout.arrays[local], self.function.arrays[local].len);
        if len <= SHORT_ARRAY {
            for index in 0..len as i32 {
                self.copy(PackedOperand::slot(start + 4 * index), PackedOperand::constant(0));
            }
            return;
        }
        self.save_parameters();
        self.load_address(Rdi, Array::Local(local));
        self.copy(ECX, PackedOperand::constant(len as i32));
        self.copy(EAX, PackedOperand::constant(0));
        self.asm.emit(Inst::RepStos);
        self.restore_parameters();
    }

    /// The location of an element whose index is a constant within bounds, which needs no check.
    #[inline]
    fn fixed_element(&self, array: Array, index: Operand) -> Option<PackedOperand> {
        let Operand::Const(index) = index else { return None };
        let len = self.target.module.array_len(self.function, array)?;
        ((index as u32) < len).then(|| self.at_offset(array, 4 * index))
    }

    /// A place in a local or global array. For a parameter's, the place of the pointer.
    #[inline]
    fn at_offset(&self, array: Array, offset: i32) -> PackedOperand {
        match array {
            Array::Global(global) => {
                let globals = self.target.globals;
                PackedOperand::global(
                    globals.blocks[global],
                    globals.offsets[global] as i32 + offset,
                )
            }
            Array::Local(local) => PackedOperand::slot(self.layout.arrays[local] + offset),
            Array::Param(var) => self.scalar(Operand::Var(var)),
        }
    }

    /// Any other element's address, which may depend on `%rax` and `%rcx`.
    fn element(&mut self, array: Array, index: Operand, line: Line) -> Mem {
        let (base, disp) = match (array, self.at_offset(array, 0).rm()) {
            (Array::Local(local), _) => (Rbp, self.layout.arrays[local]),
            (_, Rm::Reg(pointer)) => (pointer, 0),
            (_, Rm::Mem(_)) => (self.load_address(Rax, array), 0),
        };
        self.asm.emit(match (array, index) {
            // A larger offset would not fit in a displacement.
            (Array::Param(_), Operand::Const(index @ 0..0x2000_0000))
                if self.length(array).is_none() =>
            {
                return Mem::Base { base, disp: 4 * index };
            }
            (_, Operand::Const(index)) => {
                Inst::Mov { width: Quad, dst: Rcx.into(), src: Src::Imm(index) }
            }
            _ => Inst::SignExtend { dst: Rcx, src: self.scalar(index).rm() },
        });
        if self.target.settings.checks
            && let Some(len) = self.length(array)
        {
            let tag = self.target.module.array_tag(self.function, array);
            let failure = self.failure(line, Some((len, tag)));
            self.asm.alu(AluOp::Cmp, ECX, len);
            self.asm.jump(Some(Cc::Ae), failure);
        }
        Mem::Indexed { base, index: Rcx, scale: 4, disp }
    }

    /// The number of elements, where a check can know it.
    fn length(&self, array: Array) -> Option<PackedOperand> {
        let declared = self.target.module.array_len(self.function, array);
        let length = declared.map(|len| Operand::Const(len as i32));
        length.or_else(|| self.function.passed_length(array)).map(|length| self.scalar(length))
    }

    pub(super) fn load_address(&mut self, dst: Reg, array: Array) -> Reg {
        let start = self.at_offset(array, 0);
        match (array, start.rm()) {
            (Array::Global(_) | Array::Local(_), Rm::Mem(src)) => {
                self.asm.emit(Inst::Lea { width: Quad, dst, src });
            }
            _ => self.copy_quad(dst.into(), start),
        }
        dst
    }
}
