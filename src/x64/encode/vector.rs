//! The bytes of vector instructions, with a legacy, VEX or EVEX prefix.

use super::{Encoder, Field, NO_FIELD, extension_bits};
use crate::x64::inst::{Mem, Reg, Rm};
use crate::x64::vector_inst::{self, Class, Form, Operand, VectorInst, VectorOp, Xmm};

/// The bits of a REX prefix that extend ModRM's `reg` field, and an index.
const REX_R: u8 = 4;
const REX_X: u8 = 2;

impl Encoder<'_> {
    pub(super) fn vector(&mut self, mut inst: VectorInst) {
        let [prefix, escape, mut opcode] = inst.op.encoding().bytes;
        // The store's opcode moves a high register to a low one with a shorter prefix.
        if let (VectorOp::Move, Form::Avx128 | Form::Avx256, ..8, Operand::Xmm(Xmm(source @ 8..))) =
            (inst.op, inst.form, inst.reg, inst.rm)
        {
            (opcode, inst.rm, inst.reg) = (0x7f, Xmm(inst.reg).into(), source);
        }
        let rm = as_general(inst.rm);
        let extensions = extension_bits(inst.reg & 15, rm);
        let prefix_field =
            [0, 0x66, 0xf3, 0xf2].iter().position(|&known| known == prefix).unwrap_or(0) as u8;
        let map = [0, 0x38, 0x3a].iter().position(|&known| known == escape).unwrap_or(0) as u8 + 1;
        // Both kinds of prefix hold the further register and the extension bits inverted.
        let common = (!inst.vvvv & 15) << 3 | prefix_field;
        let length = u8::from(inst.form == Form::Avx256) << 2;
        match inst.form {
            Form::Sse => {
                debug_assert!(prefix != 0 && escape == 0, "{inst:?}");
                self.byte(prefix);
                self.rex(extensions);
                self.byte(0x0f);
            }
            Form::Avx512 => self.evex_prefix(inst, extensions, map, common),
            _ if map == 1 && extensions & !REX_R == 0 => {
                self.bytes([0xc5, (!extensions & REX_R) << 5 | common | length])
            }
            _ => self.bytes([0xc4, !extensions << 5 | map, common | length]),
        }
        self.byte(opcode);
        let has_imm = inst.has(vector_inst::Field::Imm) || inst.has(vector_inst::Field::Last);
        let imm = if has_imm { Field::byte(inst.imm) } else { NO_FIELD };
        self.operands_in_units(inst.reg, rm, imm, displacement_unit(inst));
    }

    fn evex_prefix(&mut self, inst: VectorInst, mut extensions: u8, map: u8, common: u8) {
        let fifth_bit = |number: u8| number >> 4;
        let mut high_vvvv = fifth_bit(inst.vvvv);
        match inst.rm {
            Operand::Xmm(Xmm(number)) => extensions |= fifth_bit(number) * REX_X,
            Operand::Lanes { index, .. } => high_vvvv = fifth_bit(index.0),
            _ => {}
        }
        // Where a rounding is given, it takes the place of the length.
        let length = if inst.has(vector_inst::Field::Rounding) { 0x70 } else { 0x40 };
        self.bytes([
            0x62,
            !extensions << 5 | (1 - fifth_bit(inst.reg)) << 4 | map,
            u8::from(inst.op.encoding().is_wide) << 7 | common | 4,
            u8::from(inst.zeroes()) << 7 | length | (1 - high_vvvv) << 3 | inst.mask.0,
        ]);
    }
}

/// ModRM names any register as it does the general one with the same lower four bits.
fn as_general(operand: Operand) -> Rm {
    let general = |number: u8| Reg::ALL[usize::from(number & 15)];
    match operand {
        Operand::Mem(mem) => mem.into(),
        Operand::Lanes { base, index, scale, disp } => {
            Mem::Indexed { base, index: general(index.0), scale, disp }.into()
        }
        register => general(register.number()).into(),
    }
}

/// EVEX scales a short displacement by the size of the memory operand.
fn displacement_unit(inst: VectorInst) -> i32 {
    match inst.rm {
        _ if inst.form != Form::Avx512 => 1,
        Operand::Lanes { .. } => 4,
        _ if inst.op == VectorOp::Broadcast => 4,
        _ if inst.has(vector_inst::Field::Rm(Class::Half)) => 32,
        _ if inst.has(vector_inst::Field::Rm(Class::Low)) => 16,
        _ => 64,
    }
}
