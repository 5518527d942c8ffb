//! Machine instructions: the one type behind both the bytes and the assembly text.

use super::vector_inst::VectorInst;
use crate::base::table::id;
use crate::ir::{Cond, FuncId, Module};
use crate::opt::ssa::{Narrow, Size};

/// A general register. The order is the hardware's.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub enum Reg { Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15 }

impl Reg {
    #[rustfmt::skip]
    pub const ALL: [Reg; 16] = {
        use Reg::*;
        [Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15]
    };
    pub const ARGUMENTS: [Reg; 6] = [Reg::Rdi, Reg::Rsi, Reg::Rdx, Reg::Rcx, Reg::R8, Reg::R9];

    /// Whether a function must leave it as it found it.
    pub fn is_callee_saved(self) -> bool {
        use Reg::*;
        matches!(self, Rbx | Rsp | Rbp | R12 | R13 | R14 | R15)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Width {
    /// 32 bits. Writing a register clears its upper half.
    Long,
    Quad,
}

/// A function that code can call.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Function(FuncId),
    /// A specialised copy or an outlined part of a function, with its number among all of those.
    Specialised(FuncId, u16),
    Runtime(Routine),
    Libc(Libc),
}

impl Callee {
    /// The function of the source that it is, or is a copy of.
    pub fn source(self) -> Option<FuncId> {
        if let Callee::Function(id) | Callee::Specialised(id, _) = self { Some(id) } else { None }
    }

    /// The optimiser's id for it. Specialised copies are numbered after the module's own functions.
    pub fn id_in(self, module: &Module) -> Option<FuncId> {
        match self {
            Callee::Specialised(_, number) => {
                Some(FuncId(module.functions.len() as u32 + u32::from(number)))
            }
            _ => self.source(),
        }
    }
}

/// The functions and variables of the C library that compiled code uses.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub enum Libc {
    Exit, Fflush, Fprintf, Getchar, Memmove, Puts, Ungetc, Wmemset, Stdin, Stdout, Stderr,
    /// A byte that is 1 until the process starts a thread. Only glibc has it, from version 2.32 on, so
    /// it is a weak symbol.
    SingleThreaded,
}

impl Libc {
    #[rustfmt::skip]
    pub const ALL: [Libc; 12] = {
        use Libc::*;
        [Exit, Fflush, Fprintf, Getchar, Memmove, Puts, Ungetc, Wmemset, Stdin, Stdout,
            Stderr, SingleThreaded]
    };

    #[rustfmt::skip]
    pub fn name(self) -> &'static str {
        ["exit", "fflush", "fprintf", "getchar", "memmove", "puts", "ungetc", "wmemset",
            "stdin", "stdout", "stderr", "__libc_single_threaded"][self as usize]
    }
}

/// The runtime's routines. All follow the C calling convention.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Routine {
    /// Records how many lanes this processor's widest vectors have. It changes only `%r11`.
    DetectVectorWidth,
    /// Runs out of stack, in place of a recursion that has become a loop.
    Overflow,
    /// `int read(int line)`
    Read,
    /// `void write(int value)`. Like `Read`, it may stop the program.
    Write,
    /// `void finish(void)`, which runs at exit and reports output that cannot be written.
    Finish,
    /// `bad_index(int line, int index, int len, int array_tag)`, for a failed check.
    BadIndex,
    /// `bad_division(int line, int divisor)`, where the divisor is 0 or -1.
    BadDivision,
    /// Calls `Fail`, then sets up the system call by which a failed check alerts a debugger.
    Alert,
    /// `void fail(int line, int a, int b, char *format)`, which prints every failure's message.
    Fail,
    /// Exits with status 1.
    Exit,
}

impl Routine {
    /// Each one calls only those after it. From `BadIndex` on, they align the stack themselves.
    pub const ALL: [Routine; 10] = {
        use Routine::*;
        [DetectVectorWidth, Overflow, Read, Write, Finish, BadIndex, BadDivision, Alert, Fail, Exit]
    };

    /// No source language allows a dot in a name.
    #[rustfmt::skip]
    pub fn name(self) -> &'static str {
        ["linbc.processor", "linbc.overflow", "linbc.read", "linbc.write", "linbc.finish",
            "linbc.bad_index", "linbc.bad_division", "linbc.alert", "linbc.fail", "linbc.exit"]
            [self as usize]
    }
}

/// Data that code can address, relative to `%rip`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Data {
    /// `.bss`: the globals that start as zeros; see [`super::GlobalLayout`].
    Globals,
    /// `.data`: the scalars whose initial value is not 0.
    Initialised,
    /// The read-only block [`super::Program::messages`].
    Messages,
    /// Eight bytes that hold the address of a variable of the C library.
    Got(Libc),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Mem {
    /// `disp(base)`
    Base { base: Reg, disp: i32 },
    /// `disp(base,index,scale)`, with a scale of 1, 2, 4 or 8
    Indexed { base: Reg, index: Reg, scale: u8, disp: i32 },
    /// `disp(,index,scale)`
    Scaled { index: Reg, scale: u8, disp: i32 },
    /// `data+disp(%rip)`
    Data { data: Data, disp: i32 },
}

/// A register or memory operand.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rm {
    Reg(Reg),
    Mem(Mem),
}

/// A source operand. No instruction has two in memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Src {
    Reg(Reg),
    Mem(Mem),
    Imm(i32),
}

impl From<Reg> for Rm {
    fn from(reg: Reg) -> Rm {
        Rm::Reg(reg)
    }
}

impl From<Mem> for Rm {
    fn from(mem: Mem) -> Rm {
        Rm::Mem(mem)
    }
}

impl From<Reg> for Src {
    fn from(reg: Reg) -> Src {
        Src::Reg(reg)
    }
}

impl From<Mem> for Src {
    fn from(mem: Mem) -> Src {
        Src::Mem(mem)
    }
}

impl From<Rm> for Src {
    fn from(rm: Rm) -> Src {
        match rm {
            Rm::Reg(reg) => Src::Reg(reg),
            Rm::Mem(mem) => Src::Mem(mem),
        }
    }
}

/// A condition code. The order is the hardware's, so flipping bit 0 negates it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Cc { O, No, B, Ae, E, Ne, Be, A, S, Ns, P, Np, L, Ge, Le, G }

impl Cc {
    #[rustfmt::skip]
    pub const ALL: [Cc; 16] = {
        use Cc::*;
        [O, No, B, Ae, E, Ne, Be, A, S, Ns, P, Np, L, Ge, Le, G]
    };

    pub fn negated(self) -> Cc {
        Cc::ALL[self as usize ^ 1]
    }

    /// The same order between unsigned numbers.
    pub fn unsigned(self) -> Cc {
        match self {
            Cc::L => Cc::B,
            Cc::Ge => Cc::Ae,
            Cc::Le => Cc::Be,
            Cc::G => Cc::A,
            other => other,
        }
    }
}

impl From<Cond> for Cc {
    fn from(cond: Cond) -> Cc {
        match cond {
            Cond::Eq => Cc::E,
            Cond::Ne => Cc::Ne,
            Cond::Lt => Cc::L,
            Cond::Le => Cc::Le,
            Cond::Gt => Cc::G,
            Cond::Ge => Cc::Ge,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum AluOp { Add, Or, And, Sub, Xor, Cmp }

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum UnaryOp { Inc, Dec, Neg, Imul, Div, Idiv }

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum ShiftOp { Shl, Shr, Sar }

id!(
    /// A place in one function's code.
    Label
);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Inst {
    Mov { width: Width, dst: Rm, src: Src },
    /// `movslq`
    SignExtend { dst: Reg, src: Rm },
    /// `movzbl`, `movsbl`, `movzwl` or `movswl`
    Extend { from: Narrow, dst: Reg, src: Rm },
    /// `movb` or `movw`, of the low part of a register or an immediate.
    StoreLow { size: Size, dst: Mem, src: Src },
    Lea { width: Width, dst: Reg, src: Mem },
    Alu { op: AluOp, width: Width, dst: Rm, src: Src },
    /// `rhs` is a register or an immediate.
    Test { width: Width, lhs: Rm, rhs: Src },
    Unary { op: UnaryOp, width: Width, operand: Rm },
    Shift { op: ShiftOp, width: Width, dst: Rm, amount: u8 },
    /// A shift of 32 bits by `%cl`.
    ShiftBy { op: ShiftOp, dst: Rm },
    /// `tzcntl`, which older processors take for `bsfl`. They differ only for 0.
    TrailingZeros { dst: Reg, src: Rm },
    Imul { width: Width, dst: Reg, src: Rm },
    ImulImm { width: Width, dst: Reg, src: Rm, imm: i32 },
    /// `cltd`
    Cdq,
    Cmov { cc: Cc, width: Width, dst: Reg, src: Rm },
    /// Sets the low byte.
    Set { cc: Cc, dst: Reg },
    /// `rep stosl`
    RepStos,
    Push(Reg),
    Pop(Reg),
    Leave,
    Ret,
    Syscall,
    Ud2,
    Cpuid,
    Xgetbv,
    /// Marks a place that an indirect jump or call may reach.
    Endbr64,
    Call(Callee),
    /// A jump to another function, always in the long form.
    TailCall(Callee),
    Jump(Label),
    JumpIf(Cc, Label),
    /// No instruction, but four bytes, `offset` into a jump table: how far `target` is from its start.
    TableEntry { target: Label, offset: u32 },
    /// No instruction, but an element of a read-only table.
    Word(i32),
    /// `leaq label(%rip)`
    AddressOf { dst: Reg, label: Label },
    /// `jmp *reg`. With the prefix `notrack`, its target need not be an `endbr64`.
    JumpThrough { reg: Reg, is_untracked: bool },

    Vector(VectorInst),
    Vzeroupper,
}

impl Inst {
    pub fn zero_extend_byte(dst: Reg, src: impl Into<Rm>) -> Inst {
        Inst::Extend { from: Narrow { size: Size::Byte, is_signed: false }, dst, src: src.into() }
    }

    /// The place in its function that it names, if any.
    pub fn label_mut(&mut self) -> Option<&mut Label> {
        match self {
            Inst::Jump(label) | Inst::JumpIf(_, label) => Some(label),
            Inst::AddressOf { label, .. } | Inst::TableEntry { target: label, .. } => Some(label),
            _ => None,
        }
    }
}
