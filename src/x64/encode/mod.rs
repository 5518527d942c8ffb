//! The bytes of each instruction. Where there is a choice, it is the one that GNU as makes, so
//! that assembling the text gives the same bytes.
//!
//! The helpers are inlined, so that the encoder's state stays in registers.

mod vector;

use super::inst::{AluOp, Callee, Inst, Mem, Reg, Rm, ShiftOp, Src, UnaryOp, Width};
use super::{Reference, Relocation};
use crate::opt::ssa::{Narrow, Size};

/// Appends an instruction, which must not be a jump to a label.
#[inline]
pub fn encode(inst: Inst, bytes: &mut Vec<u8>, relocations: &mut Vec<Relocation>) {
    let start = bytes.len();
    bytes.extend_from_slice(&[0; WINDOW]);
    let window = bytes.last_chunk_mut().expect("the window was just added");
    let mut encoder = Encoder { window, len: 0, start, relocations };
    encoder.inst(inst);
    let end = start + encoder.len;
    bytes.truncate(end);
}

/// Fills `space` with as few no-ops as will do.
pub fn fill_with_no_ops(space: &mut [u8]) {
    const NO_OPS: [&[u8]; 11] = [
        b"\x90",
        b"\x66\x90",
        b"\x0f\x1f\0",
        b"\x0f\x1f\x40\0",
        b"\x0f\x1f\x44\0\0",
        b"\x66\x0f\x1f\x44\0\0",
        b"\x0f\x1f\x80\0\0\0\0",
        b"\x0f\x1f\x84\0\0\0\0\0",
        b"\x66\x0f\x1f\x84\0\0\0\0\0",
        b"\x66\x2e\x0f\x1f\x84\0\0\0\0\0",
        b"\x66\x66\x2e\x0f\x1f\x84\0\0\0\0\0",
    ];
    for chunk in space.chunks_mut(NO_OPS.len()) {
        chunk.copy_from_slice(NO_OPS[chunk.len() - 1]);
    }
}

/// Room for six bytes at any place in an instruction, which spares a bounds check on each byte.
const WINDOW: usize = 16 + 6;

/// An immediate or a displacement, and how many of its bytes are written.
#[derive(Clone, Copy)]
struct Field(i32, usize);

const NO_FIELD: Field = Field(0, 0);

impl Field {
    fn shortest(value: i32) -> Field {
        Field(value, if i8::try_from(value).is_ok() { 1 } else { 4 })
    }

    fn byte(value: u8) -> Field {
        Field(value.into(), 1)
    }
}

struct Encoder<'a> {
    window: &'a mut [u8; WINDOW],
    len: usize,
    /// The instruction's offset in its function.
    start: usize,
    relocations: &'a mut Vec<Relocation>,
}

impl Encoder<'_> {
    #[inline]
    fn inst(&mut self, inst: Inst) {
        match inst {
            Inst::Mov { width, dst, src } => self.mov(width, dst, src),
            Inst::SignExtend { dst, src } => self.plain(Width::Quad, 0x63, dst as u8, src),
            Inst::Extend { from: Narrow { size, is_signed }, dst, src } => {
                let opcode =
                    if is_signed { 0x0fbe } else { 0x0fb6 } | u16::from(size == Size::Word);
                let is_new =
                    size == Size::Byte && matches!(src, Rm::Reg(reg) if needs_rex_as_byte(reg));
                self.general(u8::from(is_new) * REX, opcode, dst as u8, src, NO_FIELD);
            }
            Inst::StoreLow { size, dst, src } => self.store_low(size, dst.into(), src),
            Inst::Lea { width, dst, src } => self.plain(width, 0x8d, dst as u8, Rm::Mem(src)),
            Inst::Alu { op, width, dst, src } => self.alu(op, width, dst, src),
            Inst::Test { width, lhs, rhs } => match (lhs, rhs) {
                (Rm::Reg(Reg::Rax), Src::Imm(imm)) => self.on_accumulator(width, 0xa9, imm),
                (_, Src::Imm(imm)) => self.general(rex_for(width), 0xf7, 0, lhs, Field(imm, 4)),
                (_, Src::Reg(reg)) => self.plain(width, 0x85, reg as u8, lhs),
                (_, Src::Mem(_)) => unreachable!("`test` has memory only on its left"),
            },
            Inst::Unary { op, width, operand } => {
                let (opcode, extension) = unary_code(op);
                self.plain(width, opcode, extension, operand);
            }
            Inst::Shift { op, width, dst, amount: 1 } => {
                self.plain(width, 0xd1, shift_code(op), dst);
            }
            Inst::Shift { op, width, dst, amount } => {
                self.general(rex_for(width), 0xc1, shift_code(op), dst, Field::byte(amount));
            }
            Inst::ShiftBy { op, dst } => self.plain(Width::Long, 0xd3, shift_code(op), dst),
            Inst::TrailingZeros { dst, src } => {
                self.byte(0xf3);
                self.plain(Width::Long, 0x0fbc, dst as u8, src);
            }
            Inst::Imul { width, dst, src } => self.plain(width, 0x0faf, dst as u8, src),
            Inst::ImulImm { width, dst, src, imm } => {
                let imm = Field::shortest(imm);
                let opcode = if imm.1 == 1 { 0x6b } else { 0x69 };
                self.general(rex_for(width), opcode, dst as u8, src, imm);
            }
            Inst::Cdq => self.byte(0x99),
            Inst::Cmov { cc, width, dst, src } => {
                self.plain(width, 0x0f40 | cc as u16, dst as u8, src);
            }
            Inst::Set { cc, dst } => {
                let rex = u8::from(needs_rex_as_byte(dst)) * REX;
                self.general(rex, 0x0f90 | cc as u16, 0, Rm::Reg(dst), NO_FIELD);
            }
            Inst::RepStos => self.bytes([0xf3, 0xab]),
            Inst::Push(reg) => self.with_register(0x50, reg),
            Inst::Pop(reg) => self.with_register(0x58, reg),
            Inst::Leave => self.byte(0xc9),
            Inst::Ret => self.byte(0xc3),
            Inst::Syscall => self.bytes([0x0f, 0x05]),
            Inst::Ud2 => self.bytes([0x0f, 0x0b]),
            Inst::Cpuid => self.bytes([0x0f, 0xa2]),
            Inst::Xgetbv => self.bytes([0x0f, 0x01, 0xd0]),
            Inst::Endbr64 => self.bytes([0xf3, 0x0f, 0x1e, 0xfa]),
            Inst::Call(callee) => self.transfer(0xe8, callee),
            Inst::TailCall(callee) => self.transfer(0xe9, callee),
            Inst::AddressOf { dst, .. } => {
                // The assembler fills in the distance.
                self.rex(rex_for(Width::Quad) | extension_bits(dst as u8, Rm::Reg(Reg::Rax)));
                self.bytes([0x8d, low(dst) << 3 | 5, 0, 0, 0, 0]);
            }
            Inst::JumpThrough { reg, is_untracked } => {
                if is_untracked {
                    self.byte(0x3e);
                }
                self.plain(Width::Long, 0xff, 4, Rm::Reg(reg));
            }
            Inst::Vzeroupper => self.bytes([0xc5, 0xf8, 0x77]),
            Inst::Vector(inst) => self.vector(inst),
            Inst::Word(number) => self.field(Field(number, 4)),
            Inst::Jump(_) | Inst::JumpIf(..) | Inst::TableEntry { .. } => {
                unreachable!("the assembler encodes jumps")
            }
        }
    }

    #[inline(always)]
    fn mov(&mut self, width: Width, dst: Rm, src: Src) {
        match (dst, src) {
            (_, Src::Reg(src)) => self.plain(width, 0x89, src as u8, dst),
            (Rm::Reg(dst), Src::Mem(src)) => self.plain(width, 0x8b, dst as u8, Rm::Mem(src)),
            (Rm::Reg(dst), Src::Imm(imm)) if width == Width::Long => {
                self.with_register(0xb8, dst);
                self.field(Field(imm, 4));
            }
            (_, Src::Imm(imm)) => self.general(rex_for(width), 0xc7, 0, dst, Field(imm, 4)),
            (Rm::Mem(_), Src::Mem(_)) => unreachable!("two operands in memory"),
        }
    }

    fn store_low(&mut self, size: Size, dst: Rm, src: Src) {
        let is_word = size == Size::Word;
        if is_word {
            self.byte(0x66);
        }
        match src {
            Src::Reg(src) => {
                let rex = u8::from(!is_word && needs_rex_as_byte(src)) * REX;
                self.general(rex, 0x88 | u16::from(is_word), src as u8, dst, NO_FIELD);
            }
            Src::Imm(imm) => {
                self.general(0, 0xc6 | u16::from(is_word), 0, dst, Field(imm, size as usize))
            }
            Src::Mem(_) => unreachable!("two operands in memory"),
        }
    }

    #[inline(always)]
    fn alu(&mut self, op: AluOp, width: Width, dst: Rm, src: Src) {
        let code = alu_code(op);
        let row = code << 3;
        match (dst, src) {
            (_, Src::Reg(src)) => self.plain(width, (row | 1).into(), src as u8, dst),
            (Rm::Reg(dst), Src::Mem(src)) => {
                self.plain(width, (row | 3).into(), dst as u8, Rm::Mem(src));
            }
            (_, Src::Imm(imm)) => match (dst, Field::shortest(imm)) {
                (Rm::Reg(Reg::Rax), Field(_, 4)) => self.on_accumulator(width, row | 5, imm),
                (_, imm) => {
                    let opcode = if imm.1 == 1 { 0x83 } else { 0x81 };
                    self.general(rex_for(width), opcode, code, dst, imm);
                }
            },
            (Rm::Mem(_), Src::Mem(_)) => unreachable!("two operands in memory"),
        }
    }

    #[inline(always)]
    fn plain(&mut self, width: Width, opcode: u16, reg: u8, rm: Rm) {
        self.general(rex_for(width), opcode, reg, rm, NO_FIELD);
    }

    /// `reg` is a register's number or an extension of the opcode.
    #[inline(always)]
    fn general(&mut self, rex: u8, opcode: u16, reg: u8, rm: Rm, imm: Field) {
        self.rex(rex | extension_bits(reg, rm));
        if opcode > 0xff {
            self.byte(0x0f);
        }
        self.byte(opcode as u8);
        self.operands(reg, rm, imm);
    }

    #[inline(always)]
    fn operands(&mut self, reg: u8, rm: Rm, imm: Field) {
        self.operands_in_units(reg, rm, imm, 1);
    }

    /// A displacement of one byte counts in units of so many bytes.
    #[inline(always)]
    fn operands_in_units(&mut self, reg: u8, rm: Rm, imm: Field, unit: i32) {
        let reg = (reg & 7) << 3;
        let sib = |index: Reg, scale: u8| (scale.trailing_zeros() as u8) << 6 | low(index) << 3;
        match rm {
            Rm::Reg(rm) => self.byte(DIRECT | reg | low(rm)),
            Rm::Mem(Mem::Base { base, disp }) => {
                let (mode, disp) = displacement(base, disp, unit);
                self.byte(mode | reg | low(base));
                if low(base) == low(Reg::Rsp) {
                    self.byte(SIB_WITHOUT_INDEX);
                }
                self.field(disp);
            }
            Rm::Mem(Mem::Indexed { base, index, scale, disp }) => {
                let (mode, disp) = displacement(base, disp, unit);
                self.bytes([mode | reg | SIB_FOLLOWS, sib(index, scale) | low(base)]);
                self.field(disp);
            }
            Rm::Mem(Mem::Scaled { index, scale, disp }) => {
                self.bytes([reg | SIB_FOLLOWS, sib(index, scale) | NO_BASE]);
                self.field(Field(disp, 4));
            }
            Rm::Mem(Mem::Data { data, disp }) => {
                self.byte(reg | RIP_RELATIVE);
                // The processor counts from the end of the instruction.
                self.refer(Reference::Data(data), disp.wrapping_sub(4 + imm.1 as i32));
            }
        }
        if imm.1 > 0 {
            self.field(imm);
        }
    }

    #[inline(always)]
    fn on_accumulator(&mut self, width: Width, opcode: u8, imm: i32) {
        self.rex(rex_for(width));
        self.byte(opcode);
        self.field(Field(imm, 4));
    }

    #[inline(always)]
    fn with_register(&mut self, opcode: u8, reg: Reg) {
        self.rex(rex_bits(0, 0, reg as u8));
        self.byte(opcode | low(reg));
    }

    #[inline(always)]
    fn transfer(&mut self, opcode: u8, callee: Callee) {
        self.byte(opcode);
        self.refer(Reference::Callee(callee), -4);
    }

    #[inline(always)]
    fn refer(&mut self, target: Reference, addend: i32) {
        let offset = (self.start + self.len) as u32;
        self.relocations.push(Relocation { offset, target, addend });
        self.field(Field(0, 4));
    }

    /// Writes the prefix in any case, and keeps it only if it says something: no branch.
    #[inline(always)]
    fn rex(&mut self, bits: u8) {
        self.window[self.len % 16] = REX | bits;
        self.len += usize::from(bits != 0);
    }

    #[inline(always)]
    fn field(&mut self, Field(value, size): Field) {
        self.window[self.len % 16..][..4].copy_from_slice(&value.to_le_bytes());
        self.len += size;
    }

    #[inline(always)]
    fn byte(&mut self, byte: u8) {
        self.bytes([byte]);
    }

    #[inline(always)]
    fn bytes<const N: usize>(&mut self, bytes: [u8; N]) {
        self.window[self.len % 16..][..N].copy_from_slice(&bytes);
        self.len += N;
    }
}

pub const REX: u8 = 0x40;

/// Values of the ModRM byte's fields, and of the SIB byte's.
pub const DIRECT: u8 = 0xc0;
pub const RIP_RELATIVE: u8 = 5;
const SIB_FOLLOWS: u8 = 4;
const NO_BASE: u8 = 5;
/// What a base of `%rsp` or `%r12` needs, since its number in ModRM means that a SIB byte follows.
const SIB_WITHOUT_INDEX: u8 = 0x24;

fn rex_for(width: Width) -> u8 {
    if width == Width::Quad { 8 } else { 0 }
}

/// Without a prefix, these numbers mean `%ah` to `%bh`.
fn needs_rex_as_byte(reg: Reg) -> bool {
    reg as u8 >= 4
}

fn low(reg: Reg) -> u8 {
    reg as u8 & 7
}

/// The fourth bits of three registers' numbers, as a REX prefix holds them.
#[inline(always)]
pub fn rex_bits(reg: u8, index: u8, base: u8) -> u8 {
    let fourth_bit = |number: u8| number >> 3;
    fourth_bit(reg) << 2 | fourth_bit(index) << 1 | fourth_bit(base)
}

#[inline(always)]
fn extension_bits(reg: u8, rm: Rm) -> u8 {
    match rm {
        Rm::Reg(base) | Rm::Mem(Mem::Base { base, .. }) => rex_bits(reg, 0, base as u8),
        Rm::Mem(Mem::Indexed { base, index, .. }) => rex_bits(reg, index as u8, base as u8),
        Rm::Mem(Mem::Scaled { index, .. }) => rex_bits(reg, index as u8, 0),
        Rm::Mem(Mem::Data { .. }) => rex_bits(reg, 0, 0),
    }
}

/// The addressing mode and the field for `disp(base)`. `%rbp` and `%r13` always need one.
#[inline(always)]
fn displacement(base: Reg, disp: i32, unit: i32) -> (u8, Field) {
    match Field::shortest(disp / unit) {
        _ if disp == 0 && low(base) != low(Reg::Rbp) => (0, NO_FIELD),
        field @ Field(_, 1) if disp % unit == 0 => (0x40, field),
        _ => (0x80, Field(disp, 4)),
    }
}

#[inline]
pub fn alu_code(op: AluOp) -> u8 {
    match op {
        AluOp::Add => 0,
        AluOp::Or => 1,
        AluOp::And => 4,
        AluOp::Sub => 5,
        AluOp::Xor => 6,
        AluOp::Cmp => 7,
    }
}

fn unary_code(op: UnaryOp) -> (u16, u8) {
    match op {
        UnaryOp::Inc => (0xff, 0),
        UnaryOp::Dec => (0xff, 1),
        UnaryOp::Neg => (0xf7, 3),
        UnaryOp::Imul => (0xf7, 5),
        UnaryOp::Div => (0xf7, 6),
        UnaryOp::Idiv => (0xf7, 7),
    }
}

fn shift_code(op: ShiftOp) -> u8 {
    match op {
        ShiftOp::Shl => 4,
        ShiftOp::Shr => 5,
        ShiftOp::Sar => 7,
    }
}
