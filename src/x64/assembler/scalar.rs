//! A second, faster encoder for the few 32-bit instructions that make up most of `-O0` code.
//!
//! An operand is encoded once, when a variable gets its place, and an instruction is then put
//! together in one 64-bit word. The kinds of operands follow no pattern that a processor could
//! predict, so they are told apart without branches where that is possible. A test checks that it
//! gives the same bytes as [`Assembler::emit`].

use std::hint::select_unpredictable as select;

use super::Assembler;
use crate::x64::encode::{DIRECT, REX, RIP_RELATIVE, alu_code, rex_bits};
use crate::x64::inst::{AluOp, Data, Inst, Mem, Reg, Rm, Src, Width::Long};
use crate::x64::{Item, Reference, Relocation};

/// A register, a slot of the frame, a global or a constant, packed from the lowest byte up:
///
/// | Bytes | Hold |
/// | --- | --- |
/// | 0 | The ModRM byte, with its `reg` field empty |
/// | 1 to 4 | The displacement or the constant |
/// | 5 | How many of those five bytes an instruction has |
/// | 6 | The register's number |
/// | 7 | The kind |
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct PackedOperand(u64);

const REGISTER: u8 = 0;
const CONSTANT: u8 = 1;
const SLOT: u8 = 2;
const GLOBAL: u8 = 3;
const INITIALISED_GLOBAL: u8 = 4;

/// ModRM bytes.
const RBP_PLUS_BYTE: u8 = 0x45;
const RBP_PLUS_LONG: u8 = 0x85;

/// Up to eight bytes of an instruction, the first in the lowest bits. Those past `len` are junk.
#[derive(Clone, Copy)]
struct PackedBytes {
    bytes: u64,
    len: u8,
}

impl PackedBytes {
    const NONE: PackedBytes = PackedBytes { bytes: 0, len: 0 };

    fn byte(byte: u8) -> PackedBytes {
        PackedBytes { bytes: byte.into(), len: 1 }
    }

    fn long(value: i32) -> PackedBytes {
        PackedBytes { bytes: value as u64, len: 4 }
    }

    /// One byte if the value fits in it.
    fn shortest(value: i32) -> PackedBytes {
        PackedBytes { bytes: value as u64, len: select(i8::try_from(value).is_ok(), 1, 4) }
    }

    /// `self` must have no junk.
    fn then(self, next: PackedBytes) -> PackedBytes {
        PackedBytes { bytes: self.bytes | next.bytes << (8 * self.len), len: self.len + next.len }
    }

    /// With a REX prefix in front, if it has any bits to carry.
    fn after_rex(self, bits: u8) -> PackedBytes {
        let prefixed = PackedBytes::byte(REX | bits).then(self);
        let bytes = select(bits == 0, self.bytes, prefixed.bytes);
        PackedBytes { bytes, len: self.len + u8::from(bits != 0) }
    }
}

impl PackedOperand {
    const fn new(kind: u8, modrm: u8, value: i32, len: u8, number: u8) -> PackedOperand {
        let high = u32::from_le_bytes([0, len, number, kind]) as u64;
        PackedOperand(modrm as u64 | (value as u32 as u64) << 8 | high << 32)
    }

    pub const fn register(reg: Reg) -> PackedOperand {
        PackedOperand::new(REGISTER, DIRECT | (reg as u8 & 7), 0, 1, reg as u8)
    }

    pub fn constant(value: i32) -> PackedOperand {
        PackedOperand::new(CONSTANT, 0, value, 0, 0)
    }

    /// `disp(%rbp)`
    pub fn slot(disp: i32) -> PackedOperand {
        let (modrm, len) =
            select(i8::try_from(disp).is_ok(), (RBP_PLUS_BYTE, 2), (RBP_PLUS_LONG, 5));
        PackedOperand::new(SLOT, modrm, disp, len, 0)
    }

    /// At an offset in one of the two blocks of globals.
    pub fn global(block: Data, offset: i32) -> PackedOperand {
        let kind = if block == Data::Initialised { INITIALISED_GLOBAL } else { GLOBAL };
        PackedOperand::new(kind, RIP_RELATIVE, offset, 5, 0)
    }

    fn is_global(self) -> bool {
        self.kind() >= GLOBAL
    }

    fn block(self) -> Data {
        if self.kind() == INITIALISED_GLOBAL { Data::Initialised } else { Data::Globals }
    }

    fn kind(self) -> u8 {
        (self.0 >> 56) as u8
    }

    fn number(self) -> u8 {
        (self.0 >> 48) as u8
    }

    fn value(self) -> i32 {
        (self.0 >> 8) as i32
    }

    /// The ModRM byte, with `reg` in its field, and the displacement. A global's is left as zeros
    /// for the linker.
    fn modrm_with(self, reg: u8) -> PackedBytes {
        let modrm_alone = self.0 & 0xff;
        let address = select(self.is_global(), modrm_alone, self.0);
        let reg_field = u64::from(reg & 7) << 3;
        PackedBytes { bytes: address | reg_field, len: (self.0 >> 40) as u8 }
    }

    pub fn is_register(self) -> bool {
        self.kind() == REGISTER
    }

    pub fn is_memory(self) -> bool {
        self.kind() >= SLOT
    }

    pub fn as_constant(self) -> Option<i32> {
        (self.kind() == CONSTANT).then_some(self.value())
    }

    /// For an operand that is not a constant.
    pub fn rm(self) -> Rm {
        match self.kind() {
            REGISTER => register(self).into(),
            SLOT => Mem::Base { base: Reg::Rbp, disp: self.value() }.into(),
            GLOBAL | INITIALISED_GLOBAL => {
                Mem::Data { data: self.block(), disp: self.value() }.into()
            }
            _ => unreachable!("a constant has no place"),
        }
    }

    pub fn src(self) -> Src {
        self.as_constant().map_or_else(|| self.rm().into(), Src::Imm)
    }
}

impl From<Reg> for PackedOperand {
    fn from(reg: Reg) -> PackedOperand {
        PackedOperand::register(reg)
    }
}

/// The destination is never a constant, and at most one operand is in memory.
impl Assembler {
    /// `movl`, or nothing if both operands are the same.
    #[inline(always)]
    pub fn copy(&mut self, dst: PackedOperand, src: PackedOperand) {
        if dst == src {
            return;
        }
        self.list_scalar(move || Inst::Mov { width: Long, dst: dst.rm(), src: src.src() });
        match src.as_constant() {
            None => self.register_or_memory_form(0x88, dst, src),
            Some(imm) if dst.is_register() => {
                let opcode = PackedBytes::byte(0xb8 | (dst.number() & 7));
                self.append(opcode.then(PackedBytes::long(imm)).after_rex(rex_bits(
                    0,
                    0,
                    dst.number(),
                )));
            }
            Some(imm) => self.with_immediate(0xc7, 0, dst, PackedBytes::long(imm)),
        }
    }

    #[inline(always)]
    pub fn alu(&mut self, op: AluOp, dst: PackedOperand, src: PackedOperand) {
        self.list_scalar(move || Inst::Alu { op, width: Long, dst: dst.rm(), src: src.src() });
        let code = alu_code(op);
        let Some(imm) = src.as_constant() else {
            return self.register_or_memory_form(code << 3, dst, src);
        };
        let imm = PackedBytes::shortest(imm);
        if (imm.len == 4) & (dst == Reg::Rax.into()) {
            let on_accumulator = PackedBytes::byte(code << 3 | 5);
            self.append(on_accumulator.then(imm));
        } else {
            self.with_immediate(select(imm.len == 1, 0x83, 0x81), code, dst, imm);
        }
    }

    /// `imull src, dst`, for a register `dst` and a `src` that is not a constant.
    #[inline]
    pub fn multiply(&mut self, dst: PackedOperand, src: PackedOperand) {
        self.list_scalar(move || Inst::Imul { width: Long, dst: register(dst), src: src.rm() });
        self.with_modrm(
            PackedBytes::byte(0x0f).then(PackedBytes::byte(0xaf)),
            dst.number(),
            src,
            PackedBytes::NONE,
        );
    }

    /// `imull $imm, src, dst`
    #[inline]
    pub fn scale(&mut self, dst: PackedOperand, src: PackedOperand, imm: i32) {
        self.list_scalar(move || Inst::ImulImm {
            width: Long,
            dst: register(dst),
            src: src.rm(),
            imm,
        });
        let imm = PackedBytes::shortest(imm);
        self.with_immediate(select(imm.len == 1, 0x6b, 0x69), dst.number(), src, imm);
    }

    /// An operation whose opcode is `row + 1` from a register and `row + 3` from memory.
    #[inline(always)]
    fn register_or_memory_form(&mut self, row: u8, dst: PackedOperand, src: PackedOperand) {
        let loads = src.is_memory();
        let (reg, rm) = (select(loads, dst, src), select(loads, src, dst));
        let opcode = PackedBytes::byte(row + select(loads, 3, 1));
        self.with_modrm(opcode, reg.number(), rm, PackedBytes::NONE);
    }

    #[inline(always)]
    fn with_immediate(&mut self, opcode: u8, reg: u8, rm: PackedOperand, imm: PackedBytes) {
        self.with_modrm(PackedBytes::byte(opcode), reg, rm, imm);
        self.append(imm);
    }

    /// An instruction up to `imm`, which the caller appends. `reg` is a register's number or an
    /// extension of the opcode.
    #[inline(always)]
    fn with_modrm(&mut self, opcode: PackedBytes, reg: u8, rm: PackedOperand, imm: PackedBytes) {
        let operands = rm.modrm_with(reg);
        let rex = rex_bits(reg, 0, rm.number());
        self.append(opcode.then(operands).after_rex(rex));
        if rm.is_global() {
            self.refer_to_global(rm, imm.len);
        }
    }

    /// Has the linker fill in the last four bytes, which `more` bytes of the instruction follow.
    #[inline(always)]
    fn refer_to_global(&mut self, global: PackedOperand, more: u8) {
        let offset = self.bytes.len() as u32 - 4;
        // The processor counts from the end of the instruction.
        let addend = global.value() - 4 - i32::from(more);
        self.relocations.push(Relocation {
            offset,
            target: Reference::Data(global.block()),
            addend,
        });
    }

    /// Writes all eight bytes and takes back the junk, which is faster than a copy of any length.
    #[inline(always)]
    fn append(&mut self, piece: PackedBytes) {
        let end = self.bytes.len() + usize::from(piece.len);
        self.bytes.extend_from_slice(&piece.bytes.to_le_bytes());
        self.bytes.truncate(end);
    }

    #[inline(always)]
    fn list_scalar(&mut self, inst: impl FnOnce() -> Inst) {
        #[cold]
        #[inline(never)]
        fn list(asm: &mut Assembler, inst: impl FnOnce() -> Inst) {
            asm.add_to_listing(Item::Inst(inst()));
        }
        if self.settings.keep_listing {
            list(self, inst);
        }
    }
}

fn register(scalar: PackedOperand) -> Reg {
    Reg::ALL[usize::from(scalar.number())]
}
