//! Emits the loads and stores of vectors: whole, under a mask, or with an index in each lane.

use super::emitter::Emitter;
use super::registers::{Location, MASK_SCRATCH, SCRATCH};
use super::vector::{LEFT, RIGHT, WORK, form_of};
use crate::opt::ssa::{Access, Narrow, Region, Size, Value};
use crate::x64::inst::{Reg, Src, Width};
use crate::x64::vector_inst::{Form, Operand, VectorOp, Xmm};

impl Emitter<'_> {
    pub fn load_vector(&mut self, form: Form, dst: Xmm, access: Access, args: &[Value]) {
        if self.graph[args[0]].ty.lanes().is_some() {
            return self.gather(form, dst, access, args);
        }
        let memory = self.address(access, args).into();
        let load = match self.facts.narrow(access.region) {
            None => VectorOp::Load,
            Some(Narrow { size: Size::Byte, is_signed: false }) => VectorOp::ZeroExtendBytes,
            Some(Narrow { size: Size::Byte, is_signed: true }) => VectorOp::SignExtendBytes,
            Some(Narrow { size: Size::Word, is_signed: false }) => VectorOp::ZeroExtendWords,
            Some(Narrow { size: Size::Word, is_signed: true }) => VectorOp::SignExtendWords,
        };
        match (access.is_masked, form) {
            (false, _) => self.emit_vector(load, form, &[dst.into(), memory]),
            (true, Form::Avx512) => {
                let mask = self.in_mask_register(args[1], MASK_SCRATCH);
                self.emit_masked(load, form, &[dst.into(), memory], mask);
            }
            (true, _) => {
                let mask = self.in_vector_register(args[1], RIGHT);
                self.emit_vector(
                    VectorOp::MaskedLoadAvx2,
                    form,
                    &[dst.into(), mask.into(), memory],
                );
            }
        }
    }

    pub fn store_vector(&mut self, access: Access, args: &[Value]) {
        let (form, src) =
            (form_of(self.graph[args[1]].ty), self.in_vector_register(args[1], WORK).into());
        if self.graph[args[0]].ty.lanes().is_some() {
            let memory = self.lane_addresses(access, args);
            self.move_vector(
                self.graph[args[2]].ty,
                Location::K(MASK_SCRATCH),
                self.location(args[2]),
            );
            return self.emit_masked(VectorOp::Scatter, form, &[memory, src], MASK_SCRATCH);
        }
        let memory = self.address(access, args).into();
        let store = match self.facts.narrow(access.region) {
            None => VectorOp::Store,
            Some(narrow) if form != Form::Avx512 => return self.store_packed(narrow, memory, src),
            Some(Narrow { size: Size::Byte, .. }) => VectorOp::TruncateToBytes,
            Some(Narrow { size: Size::Word, .. }) => VectorOp::TruncateToWords,
        };
        match (access.is_masked, form) {
            (false, _) => self.emit_vector(store, form, &[memory, src]),
            (true, Form::Avx512) => {
                let mask = self.in_mask_register(args[2], MASK_SCRATCH);
                self.emit_masked(store, form, &[memory, src], mask);
            }
            (true, _) => {
                let mask = self.in_vector_register(args[2], RIGHT);
                self.emit_vector(VectorOp::MaskedStoreAvx2, form, &[memory, mask.into(), src]);
            }
        }
    }

    /// AVX2 narrows lanes only in registers, and with saturation. That changes no value that fits.
    fn store_packed(&mut self, narrow: Narrow, memory: Operand, src: Operand) {
        let (form, packed) = (Form::Avx128, Operand::from(LEFT));
        let (to_words, to_bytes) = match (narrow.size, narrow.is_signed) {
            (Size::Word, false) => (VectorOp::PackUnsignedWords, None),
            (Size::Word, true) => (VectorOp::PackWords, None),
            (Size::Byte, false) => (VectorOp::PackWords, Some(VectorOp::PackUnsignedBytes)),
            (Size::Byte, true) => (VectorOp::PackWords, Some(VectorOp::PackBytes)),
        };
        self.emit_vector(VectorOp::Extract128, Form::Avx256, &[packed, src, Operand::Imm(1)]);
        self.emit_vector(to_words, form, &[packed, src, packed]);
        let Some(to_bytes) = to_bytes else {
            return self.emit_vector(VectorOp::Store, form, &[memory, packed]);
        };
        self.emit_vector(to_bytes, form, &[packed; 3]);
        self.emit_vector(VectorOp::StoreEightBytes, form, &[memory, packed]);
    }

    /// A gather destroys its mask, and its result must not be in the register of its indices.
    fn gather(&mut self, form: Form, dst: Xmm, access: Access, args: &[Value]) {
        let memory = self.lane_addresses(access, args);
        let work = if self.location(args[0]) == Location::Xmm(dst) { WORK } else { dst };
        let mask =
            if form == Form::Avx512 { Location::K(MASK_SCRATCH) } else { Location::Xmm(RIGHT) };
        self.move_vector(self.graph[args[1]].ty, mask, self.location(args[1]));
        self.splat(form, work, Src::Imm(0));
        match form {
            Form::Avx512 => {
                self.emit_masked(VectorOp::Gather, form, &[work.into(), memory], MASK_SCRATCH)
            }
            _ => self.emit_vector(VectorOp::GatherAvx2, form, &[work.into(), memory, RIGHT.into()]),
        }
        // Each lane has four bytes, of which a narrow element is the lowest.
        if let Some(narrow) = self.facts.narrow(access.region) {
            let operands = [work.into(), work.into(), Operand::Imm(32 - narrow.bits())];
            for shift in
                [VectorOp::Shl, if narrow.is_signed { VectorOp::Sar } else { VectorOp::Shr }]
            {
                self.emit_vector(shift, form, &operands);
            }
        }
        self.move_vector(self.graph[args[0]].ty, Location::Xmm(dst), Location::Xmm(work));
    }

    fn lane_addresses(&mut self, access: Access, args: &[Value]) -> Operand {
        let base = match access.region {
            Region::Local(_) => Reg::Rsp,
            _ => self.in_register(self.operand(args[args.len() - 1]), Width::Quad, SCRATCH),
        };
        Operand::Lanes {
            base,
            index: self.in_vector_register(args[0], LEFT),
            scale: self.facts.element_size(access.region),
            disp: self.start_of(access.region) as i32,
        }
    }
}
