//! Instructions in AT&T syntax, under the names that the object gives to things.

use std::borrow::Cow;

use super::symbols::Symbols;
use crate::base::source::Source;
use crate::ir::{Linkage, Module};
use crate::x64::Program;
use crate::x64::inst::{Callee, Data, Form, Inst, Label, Mem, Reg, Rm, Src, Width, Xmm, XmmRm};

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
        let byte = |operand| match operand {
            Rm::Reg(reg) => format!("%{}", BYTE_NAMES[reg as usize]),
            Rm::Mem(mem) => self.memory(mem),
        };
        match inst {
            Inst::Mov { width, dst, src } => sized("mov", width, &[src, dst.into()]),
            Inst::SignExtend { dst, src } => plain("movslq", &[long(src.into()), quad(dst)]),
            Inst::ZeroExtendByte { dst, src } => plain("movzbl", &[byte(src), long(dst.into())]),
            Inst::StoreByte { dst, src } => plain("movb", &[byte(src.into()), self.memory(dst)]),
            Inst::Lea { width, dst, src } => sized("lea", width, &[src.into(), dst.into()]),
            Inst::Alu { op, width, dst, src } => sized(&lower(op), width, &[src, dst.into()]),
            Inst::Test { width, lhs, rhs } => sized("test", width, &[rhs, lhs.into()]),
            Inst::Unary { op, width, operand } => sized(&lower(op), width, &[operand.into()]),
            Inst::Shift { op, width, dst, amount } => {
                sized(&lower(op), width, &[Src::Imm(amount.into()), dst.into()])
            }
            Inst::Imul { width, dst, src } => sized("imul", width, &[src.into(), dst.into()]),
            Inst::ImulImm { width, dst, src, imm } => {
                sized("imul", width, &[Src::Imm(imm), src.into(), dst.into()])
            }
            Inst::Cdq => plain("cltd", &[]),
            Inst::Cmov { cc, width, dst, src } => {
                (format!("cmov{}", lower(cc)), sized("", width, &[src.into(), dst.into()]).1)
            }
            Inst::Set { cc, dst } => (format!("set{}", lower(cc)), vec![byte(dst.into())]),
            Inst::RepStos => plain("rep stosl", &[]),
            Inst::Push(reg) => plain("pushq", &[quad(reg)]),
            Inst::Pop(reg) => plain("popq", &[quad(reg)]),
            Inst::Leave
            | Inst::Ret
            | Inst::Syscall
            | Inst::Ud2
            | Inst::Endbr64
            | Inst::Vzeroupper => plain(&lower(inst), &[]),
            Inst::Call(callee) => {
                plain("call", &[self.callee(callee, matches!(callee, Callee::Libc(_)))])
            }
            // Unlike a call, a plain jump to a global function of this file would skip the table.
            Inst::TailCall(callee) => {
                let is_global = self.symbols.linkage(callee) != Linkage::Local;
                plain("{disp32} jmp", &[self.callee(callee, is_global)])
            }
            _ => self.vector(inst),
        }
    }

    fn vector(&self, inst: Inst) -> (String, Vec<String>) {
        let reg = |form, Xmm(number)| match form {
            Form::Avx256 => format!("%ymm{number}"),
            _ => format!("%xmm{number}"),
        };
        let rm = |form, rm| match rm {
            XmmRm::Xmm(xmm) => reg(form, xmm),
            XmmRm::Mem(mem) => self.memory(mem),
        };
        let long = |rm: Rm| self.operand(rm.into(), Width::Long);
        // SSE's destination is also its left operand.
        let ternary = |form, first: String, left, dst| match form {
            Form::Sse => vec![first, reg(form, dst)],
            _ => vec![first, reg(form, left), reg(form, dst)],
        };
        let (half, whole) = (|xmm| reg(Form::Avx128, xmm), |xmm| reg(Form::Avx256, xmm));
        let (form, name, operands): (_, Cow<str>, _) = match inst {
            Inst::VectorMove { form, dst, src } => {
                let name = if matches!(src, XmmRm::Xmm(_)) { "movdqa" } else { "movdqu" };
                (form, name.into(), vec![rm(form, src), reg(form, dst)])
            }
            Inst::VectorStore { form, dst, src } => {
                (form, "movdqu".into(), vec![reg(form, src), self.memory(dst)])
            }
            Inst::Vector { op, form, dst, lhs, rhs } => {
                (form, lower(op).into(), ternary(form, rm(form, rhs), lhs, dst))
            }
            Inst::VectorShift { op, form, dst, src, amount } => {
                (form, lower(op).into(), ternary(form, format!("${amount}"), src, dst))
            }
            Inst::Shuffle { form, dst, src, order } => {
                (form, "pshufd".into(), vec![format!("${order}"), reg(form, src), reg(form, dst)])
            }
            Inst::MovdToVector { form, dst, src } => {
                (form, "movd".into(), vec![long(src), half(dst)])
            }
            Inst::MovdFromVector { form, dst, src } => {
                (form, "movd".into(), vec![half(src), long(dst)])
            }
            Inst::ByteSigns { form, dst, src } => {
                (form, "pmovmskb".into(), vec![reg(form, src), long(dst.into())])
            }
            Inst::Broadcast { dst, src } => {
                (Form::Avx256, "pbroadcastd".into(), vec![half(src), whole(dst)])
            }
            Inst::ExtractHigh { dst, src } => {
                (Form::Avx256, "extracti128".into(), vec!["$1".into(), whole(src), half(dst)])
            }
            Inst::InsertHigh { dst, low, high } => {
                let operands = vec!["$1".into(), half(high), whole(low), whole(dst)];
                (Form::Avx256, "inserti128".into(), operands)
            }
            _ => unreachable!("{inst:?} is no vector instruction"),
        };
        (if form == Form::Sse { name.into() } else { format!("v{name}") }, operands)
    }

    fn callee(&self, callee: Callee, through_table: bool) -> String {
        format!("{}{}", symbol(self.symbols.name(callee)), if through_table { "@PLT" } else { "" })
    }

    fn operand(&self, operand: Src, width: Width) -> String {
        match operand {
            Src::Reg(reg) => format!("%{}", register_name(reg, width)),
            Src::Mem(mem) => self.memory(mem),
            Src::Imm(imm) => format!("${imm}"),
        }
    }

    fn memory(&self, mem: Mem) -> String {
        let shown = |disp| if disp == 0 { String::new() } else { format!("{disp}") };
        match mem {
            Mem::Base { base, disp } => format!("{}({})", shown(disp), quad(base)),
            Mem::Indexed { base, index, scale, disp } => {
                format!("{}({},{},{scale})", shown(disp), quad(base), quad(index))
            }
            Mem::Scaled { index, scale, disp } => format!("{disp}(,{},{scale})", quad(index)),
            Mem::Data { data: Data::Globals, disp } => format!("{}(%rip)", self.global(disp)),
            Mem::Data { data: Data::Started, disp } => {
                format!("{}(%rip)", symbol(&self.symbols.started[disp as usize / 4].name))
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

pub fn quad(reg: Reg) -> String {
    format!("%{}", register_name(reg, Width::Quad))
}

/// Operations and condition codes are named for their mnemonics.
fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_ascii_lowercase()
}
