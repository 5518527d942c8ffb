//! The bytes of each instruction. Where there is a choice, it is the one that GNU as makes, so
//! that assembling the text gives the same bytes.
//!
//! The helpers are inlined, so that the encoder's state stays in registers.

use super::inst::{AluOp, Callee, Form, Inst, Mem, Reg, Rm, ShiftOp, Src, UnaryOp};
use super::inst::{VectorOp, VectorShift, Width, Xmm, XmmRm};
use super::{Reference, Relocation};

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

/// A vector opcode: its prefix, the escape byte after 0x0f or else 0, and the opcode itself.
#[derive(Clone, Copy)]
struct VectorOpcode(u8, u8, u8);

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
            Inst::ZeroExtendByte { dst, src } => {
                let is_new = matches!(src, Rm::Reg(reg) if needs_rex_as_byte(reg));
                self.general(u8::from(is_new) * REX, 0x0fb6, dst as u8, src, NO_FIELD);
            }
            Inst::StoreByte { dst, src } => {
                let rex = u8::from(needs_rex_as_byte(src)) * REX;
                self.general(rex, 0x88, src as u8, Rm::Mem(dst), NO_FIELD);
            }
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
            _ => self.vector(inst),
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
    fn vector(&mut self, inst: Inst) {
        let op = |opcode| VectorOpcode(0x66, 0, opcode);
        let xmm = |xmm| vector_rm(XmmRm::Xmm(xmm));
        let none = Xmm(0);
        let (form, opcode, Xmm(reg), Xmm(extra), rm, imm) = match inst {
            // The store's opcode moves a high register to a low one with a shorter prefix.
            Inst::VectorMove { form, dst: dst @ Xmm(..8), src: XmmRm::Xmm(src @ Xmm(8..)) }
                if form != Form::Sse =>
            {
                (form, op(0x7f), src, none, xmm(dst), NO_FIELD)
            }
            Inst::VectorMove { form, dst, src } => {
                let prefix = if matches!(src, XmmRm::Xmm(_)) { 0x66 } else { 0xf3 };
                (form, VectorOpcode(prefix, 0, 0x6f), dst, none, vector_rm(src), NO_FIELD)
            }
            Inst::VectorStore { form, dst, src } => {
                (form, VectorOpcode(0xf3, 0, 0x7f), src, none, Rm::Mem(dst), NO_FIELD)
            }
            Inst::Vector { op, form, dst, lhs, rhs } => {
                debug_assert!(form != Form::Sse || dst == lhs, "{inst:?}");
                (form, vector_opcode(op), dst, lhs, vector_rm(rhs), NO_FIELD)
            }
            Inst::VectorShift { op: shift, form, dst, src, amount } => {
                debug_assert!(form != Form::Sse || dst == src, "{inst:?}");
                let (opcode, code) = vector_shift_codes(shift);
                (form, op(opcode), Xmm(code), dst, xmm(src), Field::byte(amount))
            }
            Inst::Shuffle { form, dst, src, order } => {
                (form, op(0x70), dst, none, xmm(src), Field::byte(order))
            }
            Inst::MovdToVector { form, dst, src } => (form, op(0x6e), dst, none, src, NO_FIELD),
            Inst::MovdFromVector { form, dst, src } => (form, op(0x7e), src, none, dst, NO_FIELD),
            Inst::ByteSigns { form, dst, src } => {
                (form, op(0xd7), Xmm(dst as u8), none, xmm(src), NO_FIELD)
            }
            Inst::Broadcast { dst, src } => {
                (Form::Avx256, VectorOpcode(0x66, 0x38, 0x58), dst, none, xmm(src), NO_FIELD)
            }
            Inst::ExtractHigh { dst, src } => {
                (Form::Avx256, VectorOpcode(0x66, 0x3a, 0x39), src, none, xmm(dst), Field::byte(1))
            }
            Inst::InsertHigh { dst, low, high } => {
                (Form::Avx256, VectorOpcode(0x66, 0x3a, 0x38), dst, low, xmm(high), Field::byte(1))
            }
            _ => unreachable!("the assembler encodes jumps"),
        };
        match form {
            Form::Sse => self.sse_prefix(opcode, extension_bits(reg, rm)),
            _ => self.vex_prefix(opcode, extension_bits(reg, rm), extra, form == Form::Avx256),
        }
        self.byte(opcode.2);
        self.operands(reg, rm, imm);
    }

    #[inline(always)]
    fn sse_prefix(&mut self, VectorOpcode(prefix, escape, _): VectorOpcode, extensions: u8) {
        self.byte(prefix);
        self.rex(extensions);
        self.byte(0x0f);
        if escape != 0 {
            self.byte(escape);
        }
    }

    #[inline(always)]
    fn vex_prefix(&mut self, opcode: VectorOpcode, extensions: u8, extra: u8, is_wide: bool) {
        let VectorOpcode(prefix, escape, _) = opcode;
        // The prefix holds the extra register and the extension bits inverted.
        let extra_field = (!extra & 15) << 3;
        let length_field = u8::from(is_wide) << 2;
        let prefix_field = if prefix == 0x66 { 1 } else { 2 };
        let last = extra_field | length_field | prefix_field;
        let opcode_map = match escape {
            0 => 1,
            0x38 => 2,
            _ => 3,
        };
        let has_short_form = opcode_map == 1 && extensions & !REX_R == 0;
        if has_short_form {
            self.bytes([0xc5, (!extensions & REX_R) << 5 | last]);
        } else {
            self.bytes([0xc4, !extensions << 5 | opcode_map, last]);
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
        let reg = (reg & 7) << 3;
        let sib = |index: Reg, scale: u8| (scale.trailing_zeros() as u8) << 6 | low(index) << 3;
        match rm {
            Rm::Reg(rm) => self.byte(DIRECT | reg | low(rm)),
            Rm::Mem(Mem::Base { base, disp }) => {
                let (mode, disp) = displacement(base, disp);
                self.byte(mode | reg | low(base));
                if low(base) == low(Reg::Rsp) {
                    self.byte(SIB_WITHOUT_INDEX);
                }
                self.field(disp);
            }
            Rm::Mem(Mem::Indexed { base, index, scale, disp }) => {
                debug_assert!(index != Reg::Rsp);
                let (mode, disp) = displacement(base, disp);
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
const REX_R: u8 = 4;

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
fn displacement(base: Reg, disp: i32) -> (u8, Field) {
    match Field::shortest(disp) {
        Field(0, _) if low(base) != low(Reg::Rbp) => (0, NO_FIELD),
        field @ Field(_, 1) => (0x40, field),
        field => (0x80, field),
    }
}

/// A vector register is encoded as the general one with its number.
fn vector_rm(rm: XmmRm) -> Rm {
    match rm {
        XmmRm::Xmm(Xmm(number)) => Rm::Reg(Reg::ALL[usize::from(number)]),
        XmmRm::Mem(mem) => Rm::Mem(mem),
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

fn vector_opcode(op: VectorOp) -> VectorOpcode {
    let (escape, opcode) = match op {
        VectorOp::Paddd => (0, 0xfe),
        VectorOp::Psubd => (0, 0xfa),
        VectorOp::Pand => (0, 0xdb),
        VectorOp::Pandn => (0, 0xdf),
        VectorOp::Por => (0, 0xeb),
        VectorOp::Pxor => (0, 0xef),
        VectorOp::Pcmpeqd => (0, 0x76),
        VectorOp::Pcmpgtd => (0, 0x66),
        VectorOp::Pmuludq => (0, 0xf4),
        VectorOp::Punpckldq => (0, 0x62),
        VectorOp::Pmulld => (0x38, 0x40),
        VectorOp::Pminsd => (0x38, 0x39),
        VectorOp::Pmaxsd => (0x38, 0x3d),
    };
    VectorOpcode(0x66, escape, opcode)
}

/// The opcode and its extension.
fn vector_shift_codes(op: VectorShift) -> (u8, u8) {
    match op {
        VectorShift::Pslld => (0x72, 6),
        VectorShift::Psrld => (0x72, 2),
        VectorShift::Psrad => (0x72, 4),
    }
}
