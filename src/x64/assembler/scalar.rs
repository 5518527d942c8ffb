//! A short cut for the few 32-bit instructions that make up most of the plain translation.
//!
//! An operand is encoded once, when a variable gets its place, and an instruction is then put
//! together in one 64-bit word. The kinds of operands follow no pattern that a processor could
//! predict, so they are told apart without branches where that is possible. The bytes are those
//! that [`Assembler::emit`] gives.

use std::hint::select_unpredictable as select;

use super::Assembler;
use crate::x64::encode::alu_code;
use crate::x64::inst::{AluOp, Data, Inst, Mem, Reg, Rm, Src, Width::Long};
use crate::x64::{Item, Reference, Relocation};

/// A register, a slot of the frame, a global or a constant. From the lowest byte up it has the
/// ModRM byte, four bytes of displacement or constant, how many of these five are written, the
/// register's number, and the kind.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Scalar(u64);

const REGISTER: u8 = 0;
const CONSTANT: u8 = 1;
const SLOT: u8 = 2;
const GLOBAL: u8 = 3;

impl Scalar {
    const fn new(kind: u8, modrm: u8, value: i32, len: u8, number: u8) -> Scalar {
        let high = u32::from_le_bytes([0, len, number, kind]) as u64;
        Scalar(modrm as u64 | (value as u32 as u64) << 8 | high << 32)
    }

    pub const fn register(reg: Reg) -> Scalar {
        Scalar::new(REGISTER, 0xc0 | reg as u8 & 7, 0, 1, reg as u8)
    }

    pub fn constant(value: i32) -> Scalar {
        Scalar::new(CONSTANT, 0, value, 0, 0)
    }

    /// `disp(%rbp)`
    pub fn slot(disp: i32) -> Scalar {
        let (modrm, len) = select(i8::try_from(disp).is_ok(), (0x45, 2), (0x85, 5));
        Scalar::new(SLOT, modrm, disp, len, 0)
    }

    /// At an offset in the block of globals.
    pub fn global(offset: i32) -> Scalar {
        Scalar::new(GLOBAL, 0x05, offset, 5, 0)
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
            GLOBAL => Mem::Data { data: Data::Globals, disp: self.value() }.into(),
            _ => unreachable!("a constant has no place"),
        }
    }

    pub fn src(self) -> Src {
        self.as_constant().map_or_else(|| self.rm().into(), Src::Imm)
    }
}

impl From<Reg> for Scalar {
    fn from(reg: Reg) -> Scalar {
        Scalar::register(reg)
    }
}

/// The destination is never a constant, and at most one operand is in memory.
impl Assembler {
    /// `movl`, or nothing if both operands are the same.
    #[inline(always)]
    pub fn copy(&mut self, dst: Scalar, src: Scalar) {
        if dst == src {
            return;
        }
        self.list_scalar(move || Inst::Mov { width: Long, dst: dst.rm(), src: src.src() });
        match src.as_constant() {
            None => self.either_way(0x88, dst, src),
            Some(imm) if dst.is_register() => {
                let word = u64::from(0xb8 | dst.number() & 7) | u64::from(imm as u32) << 8;
                self.prefixed(dst.number() >> 3, word, 5);
            }
            Some(imm) => self.with_immediate(0xc7, 0, dst, imm, 4),
        }
    }

    #[inline(always)]
    pub fn alu(&mut self, op: AluOp, dst: Scalar, src: Scalar) {
        self.list_scalar(move || Inst::Alu { op, width: Long, dst: dst.rm(), src: src.src() });
        let code = alu_code(op);
        let Some(imm) = src.as_constant() else {
            return self.either_way(code << 3, dst, src);
        };
        let (opcode, size) = select(i8::try_from(imm).is_ok(), (0x83, 1), (0x81, 4));
        if (size == 4) & (dst == Reg::Rax.into()) {
            self.append(u64::from(code << 3 | 5) | u64::from(imm as u32) << 8, 5);
        } else {
            self.with_immediate(opcode, code, dst, imm, size);
        }
    }

    /// `imull src, dst`, for a register `dst` and a `src` that is not a constant.
    #[inline]
    pub fn multiply(&mut self, dst: Scalar, src: Scalar) {
        self.list_scalar(move || Inst::Imul { width: Long, dst: register(dst), src: src.rm() });
        self.with_modrm(0xaf0f, 2, dst.number(), src, 0);
    }

    /// `imull $imm, src, dst`
    #[inline]
    pub fn scale(&mut self, dst: Scalar, src: Scalar, imm: i32) {
        self.list_scalar(move || Inst::ImulImm {
            width: Long,
            dst: register(dst),
            src: src.rm(),
            imm,
        });
        let (opcode, size) = select(i8::try_from(imm).is_ok(), (0x6b, 1), (0x69, 4));
        self.with_immediate(opcode, dst.number(), src, imm, size);
    }

    /// An operation whose opcode is `row + 1` from a register and `row + 3` from memory.
    #[inline(always)]
    fn either_way(&mut self, row: u8, dst: Scalar, src: Scalar) {
        let loads = src.is_memory();
        let (reg, rm) = (select(loads, dst, src), select(loads, src, dst));
        self.with_modrm((row | 1 | u8::from(loads) << 1).into(), 1, reg.number(), rm, 0);
    }

    #[inline(always)]
    fn with_immediate(&mut self, opcode: u8, reg: u8, rm: Scalar, imm: i32, size: u8) {
        self.with_modrm(opcode.into(), 1, reg, rm, size);
        self.append(imm as u64, size);
    }

    /// `after` is the size of the immediate that follows.
    #[inline(always)]
    fn with_modrm(&mut self, opcode: u64, len: u8, reg: u8, rm: Scalar, after: u8) {
        let is_global = rm.kind() == GLOBAL;
        let operands = select(is_global, rm.0 & 0xff, rm.0) | u64::from(reg & 7) << 3;
        let (rex, size) = (reg >> 3 << 2 | rm.number() >> 3, len + (rm.0 >> 40) as u8);
        self.prefixed(rex, opcode | operands << (8 * len), size);
        if is_global {
            let (offset, target) = (self.bytes.len() as u32 - 4, Reference::Data(Data::Globals));
            let addend = rm.value() - 4 - i32::from(after);
            self.relocations.push(Relocation { offset, target, addend });
        }
    }

    #[inline(always)]
    fn prefixed(&mut self, rex: u8, word: u64, len: u8) {
        let word = select(rex == 0, word, word << 8 | u64::from(0x40 | rex));
        self.append(word, len + u8::from(rex != 0));
    }

    #[inline(always)]
    fn append(&mut self, word: u64, len: u8) {
        let end = self.bytes.len() + usize::from(len);
        self.bytes.extend_from_slice(&word.to_le_bytes());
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

fn register(scalar: Scalar) -> Reg {
    Reg::ALL[usize::from(scalar.number())]
}
