//! Instructions in AT&T syntax, under the names that the object gives to things.

use std::borrow::Cow;

use super::symbols::Symbols;
use crate::base::source::Source;
use crate::ir::{Linkage, Module};
use crate::opt::ssa::Size;
use crate::x64::Program;
use crate::x64::inst::{Callee, Data, Inst, Label, Mem, Reg, Src, Width};
use crate::x64::vector_inst::{Class, Field, Form, K, Operand, VectorInst};

pub struct Printer<'a> {
    pub symbols: Symbols<'a>,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module, source: &'a Source, program: &Program) -> Printer<'a> {
        Printer { symbols: Symbols::new(module, source, program) }
    }

    /// One instruction, as `movl    $1, %eax`. `label` names the target of a jump.
    pub fn inst(&self, inst: Inst, label: impl FnOnce(Label) -> String) -> String {
        let (mnemonic, operands) = match inst {
            Inst::Jump(target) => ("jmp".into(), vec![label(target)]),
            Inst::JumpIf(cc, target) => (format!("j{}", lower(cc)), vec![label(target)]),
            Inst::TableEntry { target, offset } => {
                (".long".into(), vec![format!("{} - (. - {offset})", label(target))])
            }
            Inst::AddressOf { dst, label: target } => {
                ("leaq".into(), vec![format!("{}(%rip)", label(target)), quad(dst)])
            }
            Inst::JumpThrough { reg, is_untracked } => {
                let mnemonic = if is_untracked { "notrack jmpq" } else { "jmpq" };
                (mnemonic.into(), vec![format!("*{}", quad(reg))])
            }
            _ => self.general(inst),
        };
        match operands.is_empty() {
            true => mnemonic,
            false => format!("{mnemonic:7} {}", operands.join(", ")),
        }
    }

    fn general(&self, inst: Inst) -> (String, Vec<String>) {
        let sized = |name: &str, width, operands: &[Src]| {
            let suffix = if width == Width::Long { 'l' } else { 'q' };
            let operands = operands.iter().map(|&operand| self.operand(operand, width));
            (format!("{name}{suffix}"), operands.collect())
        };
        let plain = |name: &str, operands: &[String]| (name.into(), operands.into());
        let long = |operand: Src| self.operand(operand, Width::Long);
        let low = |size, operand| match (size, operand) {
            (Size::Byte, Src::Reg(reg)) => format!("%{}", BYTE_NAMES[reg as usize]),
            (Size::Word, Src::Reg(reg)) => format!("%{}", WORD_NAMES[reg as usize]),
            // The assembler warns of a number that does not fit, as in code that never runs.
            (Size::Byte, Src::Imm(imm)) => format!("${}", imm as i8),
            (Size::Word, Src::Imm(imm)) => format!("${}", imm as i16),
            (_, Src::Mem(mem)) => self.memory(mem),
        };
        let letter = |size| if size == Size::Byte { 'b' } else { 'w' };
        match inst {
            Inst::Mov { width, dst, src } => sized("mov", width, &[src, dst.into()]),
            Inst::SignExtend { dst, src } => plain("movslq", &[long(src.into()), quad(dst)]),
            Inst::Extend { from, dst, src } => {
                let name =
                    format!("mov{}{}l", if from.is_signed { 's' } else { 'z' }, letter(from.size));
                plain(&name, &[low(from.size, src.into()), long(dst.into())])
            }
            Inst::StoreLow { size, dst, src } => {
                plain(&format!("mov{}", letter(size)), &[low(size, src), self.memory(dst)])
            }
            Inst::Lea { width, dst, src } => sized("lea", width, &[src.into(), dst.into()]),
            Inst::Alu { op, width, dst, src } => sized(&lower(op), width, &[src, dst.into()]),
            Inst::Test { width, lhs, rhs } => sized("test", width, &[rhs, lhs.into()]),
            Inst::Unary { op, width, operand } => sized(&lower(op), width, &[operand.into()]),
            Inst::Shift { op, width, dst, amount } => {
                sized(&lower(op), width, &[Src::Imm(amount.into()), dst.into()])
            }
            Inst::ShiftBy { op, dst } => {
                plain(&format!("{}l", lower(op)), &["%cl".into(), long(dst.into())])
            }
            Inst::TrailingZeros { dst, src } => {
                sized("tzcnt", Width::Long, &[src.into(), dst.into()])
            }
            Inst::Word(number) => plain(".long", &[number.to_string()]),
            Inst::Imul { width, dst, src } => sized("imul", width, &[src.into(), dst.into()]),
            Inst::ImulImm { width, dst, src, imm } => {
                sized("imul", width, &[Src::Imm(imm), src.into(), dst.into()])
            }
            Inst::Cdq => plain("cltd", &[]),
            Inst::Cmov { cc, width, dst, src } => {
                (format!("cmov{}", lower(cc)), sized("", width, &[src.into(), dst.into()]).1)
            }
            Inst::Set { cc, dst } => {
                (format!("set{}", lower(cc)), vec![low(Size::Byte, dst.into())])
            }
            Inst::RepStos => plain("rep stosl", &[]),
            Inst::Push(reg) => plain("pushq", &[quad(reg)]),
            Inst::Pop(reg) => plain("popq", &[quad(reg)]),
            Inst::Leave
            | Inst::Ret
            | Inst::Syscall
            | Inst::Ud2
            | Inst::Cpuid
            | Inst::Xgetbv
            | Inst::Endbr64
            | Inst::Vzeroupper => plain(&lower(inst), &[]),
            Inst::Call(callee) => {
                plain("call", &[self.callee(callee, matches!(callee, Callee::Libc(_)))])
            }
            // Without `@PLT`, the assembler would resolve a jump to a global function of this file
            // itself, though it never does so for a call.
            Inst::TailCall(callee) => {
                let is_global = self.symbols.linkage(callee) != Linkage::Local;
                plain("{disp32} jmp", &[self.callee(callee, is_global)])
            }
            Inst::Vector(inst) => self.vector(inst),
            _ => unreachable!("{inst:?} names a label"),
        }
    }

    fn vector(&self, inst: VectorInst) -> (String, Vec<String>) {
        let register = |class, number: u8| match (class, inst.form) {
            (Class::Mask, _) => format!("%k{number}"),
            (Class::General, _) => self.operand(Reg::ALL[usize::from(number)].into(), Width::Long),
            (Class::Whole, Form::Avx512) => format!("%zmm{number}"),
            (Class::Whole, Form::Avx256) | (Class::Half, Form::Avx512) => format!("%ymm{number}"),
            _ => format!("%xmm{number}"),
        };
        let operand = |field: &Field| match (*field, inst.rm) {
            (Field::Reg(class), _) => Some(register(class, inst.reg)),
            (Field::Vvvv(class), _) => (inst.form != Form::Sse).then(|| register(class, inst.vvvv)),
            (Field::Rm(_), Operand::Mem(mem)) => Some(self.memory(mem)),
            (Field::Rm(class), Operand::Lanes { base, index, scale, disp }) => Some(format!(
                "{}({},{},{scale})",
                displacement(disp),
                quad(base),
                register(class, index.0)
            )),
            (Field::Rm(class), rm) => Some(register(class, rm.number())),
            (Field::Imm, _) => Some(format!("${}", inst.imm)),
            (Field::Last, _) => Some(register(Class::Whole, inst.imm >> 4)),
            (Field::Rounding, _) => (inst.form == Form::Avx512).then(|| "{rz-sae}".into()),
        };
        let encoding = inst.op.encoding();
        let mut operands: Vec<String> = encoding.fields.iter().filter_map(operand).collect();
        if inst.mask != K(0) {
            operands[0] +=
                &format!("{{%k{}}}{}", inst.mask.0, if inst.zeroes() { "{z}" } else { "" });
        }
        operands.reverse();
        let name = encoding.names[usize::from(inst.form == Form::Avx512)];
        let is_plain = inst.form == Form::Sse || name.starts_with('k');
        (if is_plain { name.into() } else { format!("v{name}") }, operands)
    }

    fn callee(&self, callee: Callee, through_plt: bool) -> String {
        format!("{}{}", symbol(self.symbols.name(callee)), if through_plt { "@PLT" } else { "" })
    }

    fn operand(&self, operand: Src, width: Width) -> String {
        match operand {
            Src::Reg(reg) => format!("%{}", register_name(reg, width)),
            Src::Mem(mem) => self.memory(mem),
            Src::Imm(imm) => format!("${imm}"),
        }
    }

    fn memory(&self, mem: Mem) -> String {
        match mem {
            Mem::Base { base, disp } => format!("{}({})", displacement(disp), quad(base)),
            Mem::Indexed { base, index, scale, disp } => {
                format!("{}({},{},{scale})", displacement(disp), quad(base), quad(index))
            }
            Mem::Scaled { index, scale, disp } => format!("{disp}(,{},{scale})", quad(index)),
            Mem::Data { data: Data::Globals, disp } => format!("{}(%rip)", self.global(disp)),
            Mem::Data { data: Data::Initialised, disp } => {
                format!("{}(%rip)", symbol(&self.symbols.initialised[disp as usize / 4].name))
            }
            Mem::Data { data: Data::Messages, disp } => format!("{}(%rip)", message_label(disp)),
            Mem::Data { data: Data::Got(name), .. } => format!("{}@GOTPCREL(%rip)", name.name()),
        }
    }

    /// An offset in the block of globals, from the nearest symbol below it.
    fn global(&self, offset: i32) -> String {
        let variables = &self.symbols.variables;
        let below = variables.partition_point(|variable| variable.offset as i32 <= offset);
        let variable = &variables[below.saturating_sub(1)];
        match offset - variable.offset as i32 {
            0 => symbol(&variable.name).into(),
            rest => format!("{}{rest:+}", symbol(&variable.name)),
        }
    }
}

fn displacement(disp: i32) -> String {
    if disp == 0 { String::new() } else { disp.to_string() }
}

/// The label of the message at an offset.
pub fn message_label(offset: i32) -> String {
    format!(".Lmessage{offset}")
}

/// A symbol, in quotes if the C preprocessor might take it for a macro or it is not a plain word.
pub fn symbol(name: &str) -> Cow<'_, str> {
    let is_plain = matches!(name.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', ..] | [b'_', b'a'..=b'z' | b'0'..=b'9', ..])
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'))
        && !name.split('.').any(|word| matches!(word, "linux" | "unix"));
    if is_plain { name.into() } else { format!("\"{name}\"").into() }
}

/// A register's name, without the `%`.
pub fn register_name(reg: Reg, width: Width) -> &'static str {
    #[rustfmt::skip]
    const NAMES: [[&str; 16]; 2] = [
        ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi",
            "r8d", "r9d", "r10d", "r11d", "r12d", "r13d", "r14d", "r15d"],
        ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi",
            "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"],
    ];
    NAMES[width as usize][reg as usize]
}

#[rustfmt::skip]
const BYTE_NAMES: [&str; 16] = [
    "al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil",
    "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b", "r15b",
];

#[rustfmt::skip]
const WORD_NAMES: [&str; 16] = [
    "ax", "cx", "dx", "bx", "sp", "bp", "si", "di",
    "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w", "r15w",
];

pub fn quad(reg: Reg) -> String {
    format!("%{}", register_name(reg, Width::Quad))
}

/// Operations and condition codes are named for their mnemonics.
fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_ascii_lowercase()
}
