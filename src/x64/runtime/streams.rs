//! The routines that read and write numbers.
//!
//! They go through the C library's streams, so that they interleave with a C host's input and output.
//! A whole number at a time is parsed in the stream's own buffer, or formatted there, as glibc's
//! `getc_unlocked` and `putc_unlocked` macros do for one character. That takes no lock, so it is done
//! only while the process has one thread. All other cases call the library.

use super::Writer;
use crate::ir::interpreter::Fault;
use crate::opt::ssa::Size;
use crate::x64::Unwind;
use crate::x64::inst::Reg::{R8, R9, R10, R11, R12, R13, Rax, Rbx, Rcx, Rdi, Rdx, Rsi, Rsp};
use crate::x64::inst::Width::{Long, Quad};
use crate::x64::inst::{AluOp, Callee, Cc, Data, Inst, Label, Libc, Mem, Reg, Routine, ShiftOp};
use crate::x64::inst::{Src, UnaryOp};

/// The offsets of some fields of glibc's `FILE`, which its ABI fixes. A stream that is unbuffered, or
/// buffered by lines, has no room between its write pointer and that pointer's end.
const READ_POINTER: i32 = 8;
const READ_END: i32 = 16;
const WRITE_POINTER: i32 = 40;
const WRITE_END: i32 = 48;
/// It is negative once the stream is known to be one of bytes, not of wide characters.
const ORIENTATION: i32 = 192;

fn at(base: Reg, disp: i32) -> Mem {
    Mem::Base { base, disp }
}

impl Writer<'_> {
    /// Writes the digits backwards: into the stream's buffer, or else into the frame for `puts`. The
    /// magnitude is in `%eax`, and the last character in `%r10d`.
    pub(super) fn write(&mut self) {
        let [placed, next_digit, whole, by_call, done, failed] =
            [(); 6].map(|()| self.asm.new_label());
        self.asm.allocate_stack(24, Some(8));
        self.mov(Long, Rax, Rdi);
        self.asm.emit(Inst::Unary { op: UnaryOp::Neg, width: Long, operand: Rax.into() });
        self.cmov(Cc::S, Long, Rax, Rdi);
        self.lea(Rsi, at(Rsp, 16));
        self.mov(Long, R10, Src::Imm(0));
        self.find_room(placed);

        self.asm.bind(placed);
        let prepend = |this: &mut Self, src: Src| {
            this.alu(AluOp::Sub, Quad, Rsi, Src::Imm(1));
            this.asm.emit(Inst::StoreLow { size: Size::Byte, dst: at(Rsi, 0), src });
        };
        prepend(self, R10.into());
        // 2^35 / 10, rounded up: multiplying by it divides any unsigned 32-bit number by 10.
        self.mov(Long, R8, Src::Imm(0xcccc_cccd_u32 as i32));
        self.asm.bind(next_digit);
        self.lea(Rcx, at(Rax, b'0'.into()));
        self.asm.emit(Inst::Imul { width: Quad, dst: Rax, src: R8.into() });
        self.asm.emit(Inst::Shift { op: ShiftOp::Shr, width: Quad, dst: Rax.into(), amount: 35 });
        self.asm.emit(Inst::ImulImm { width: Long, dst: R11, src: Rax.into(), imm: 10 });
        self.alu(AluOp::Sub, Long, Rcx, R11);
        prepend(self, Rcx.into());
        self.jump_if(Rax, Cc::Ne, 0, next_digit);
        self.jump_if(Rdi, Cc::Ge, 0, whole);
        prepend(self, Src::Imm(b'-'.into()));

        self.asm.bind(whole);
        self.jump_if(R10, Cc::E, 0, by_call);
        // The pointer moves last, so that a flush after Ctrl-C finds only whole numbers.
        self.mov(Quad, at(Rdx, WRITE_POINTER), R9);
        self.asm.emit(Inst::Jump(done));
        self.asm.bind(by_call);
        self.mov(Quad, Rdi, Rsi);
        self.call(Libc::Puts);
        self.asm.bind(done);
        self.alu(AluOp::Add, Quad, Rsp, Src::Imm(24));
        self.asm.unwind(Unwind::Cfa(Rsp, 8));
        self.jump_if(Rax, Cc::L, 0, failed);
        self.asm.emit(Inst::Ret);
        self.asm.bind(failed);
        self.load_output_failure();
        self.fail_and_exit();
    }

    /// Finds room for the number and a newline in the buffer of `stdout`. `%rsi` and `%r9` point past it.
    fn find_room(&mut self, no_room: Label) {
        let longer = self.asm.new_label();
        self.open_buffer(Libc::Stdout, no_room);
        self.mov(Quad, R9, at(Rdx, WRITE_POINTER));
        // One byte for the newline, and one more if the sign bit is set.
        self.mov(Long, Rcx, Rdi);
        self.asm.emit(Inst::Shift { op: ShiftOp::Shr, width: Long, dst: Rcx.into(), amount: 31 });
        self.lea(R9, Mem::Indexed { base: R9, index: Rcx, scale: 1, disp: 1 });
        self.mov(Long, Rcx, Src::Imm(1));
        self.asm.bind(longer);
        self.alu(AluOp::Add, Quad, R9, Src::Imm(1));
        self.asm.emit(Inst::ImulImm { width: Quad, dst: Rcx, src: Rcx.into(), imm: 10 });
        self.jump_if_wide(Rax, Cc::Ae, Rcx, longer);
        self.jump_if_wide(R9, Cc::A, at(Rdx, WRITE_END), no_room);
        self.mov(Quad, Rsi, R9);
        self.mov(Long, R10, Src::Imm(b'\n'.into()));
    }

    /// Loads a stream into `%rdx`, if this is glibc and no other thread can be using it.
    fn open_buffer(&mut self, stream: Libc, otherwise: Label) {
        self.mov(Quad, Rdx, Mem::Data { data: Data::Got(Libc::SingleThreaded), disp: 0 });
        self.jump_if_wide(Rdx, Cc::E, Src::Imm(0), otherwise);
        self.asm.emit(Inst::zero_extend_byte(Rdx, at(Rdx, 0)));
        self.jump_if(Rdx, Cc::E, 0, otherwise);
        self.load_stream(Rdx, stream);
        self.jump_if(at(Rdx, ORIENTATION), Cc::Ge, 0, otherwise);
    }

    /// The C library would flush the last of the output itself, but ignore a failure. This runs
    /// inside `exit`, which must not be called again, so it asks Linux to end the process.
    pub(super) fn finish(&mut self) {
        const EXIT_GROUP: i32 = 231;
        let written = self.asm.new_label();
        self.asm.enter_frame();
        self.flush();
        self.jump_if(Rax, Cc::E, 0, written);
        self.load_output_failure();
        self.asm.emit(Inst::Call(Callee::Runtime(Routine::Fail)));
        self.mov(Long, Rdi, Src::Imm(1));
        self.mov(Long, Rax, Src::Imm(EXIT_GROUP));
        self.asm.emit(Inst::Syscall);
        self.asm.bind(written);
        self.leave_frame();
    }

    /// It has no line, since the bytes that failed may be those of many earlier writes.
    fn load_output_failure(&mut self) {
        self.load_text(
            Rcx,
            &format!("%s: {}: %m\n", Fault::OutputFailed.message().text(self.locale)),
        );
    }

    /// Keeps the line in `%ebx`, the first character in `%r12d` and the magnitude in `%r13`.
    pub(super) fn read(&mut self) {
        const SAVED: [Reg; 3] = [Rbx, R12, R13];
        let [by_calls, ended, not_integer, too_large, unget, whole] =
            [(); 6].map(|()| self.asm.new_label());
        for (depth, reg) in [16, 24, 32].into_iter().zip(SAVED) {
            self.asm.emit(Inst::Push(reg));
            self.asm.unwind(Unwind::Cfa(Rsp, depth));
            self.asm.unwind(Unwind::Saved(reg, -depth));
        }
        self.mov(Long, Rbx, Rdi);

        // Unless the buffer has a number and the space after it, nothing is consumed here.
        let parsed = self.asm.new_label();
        self.open_buffer(Libc::Stdin, by_calls);
        self.mov(Quad, Rsi, at(Rdx, READ_POINTER));
        let next_in_buffer = |this: &mut Self| {
            this.jump_if_wide(Rsi, Cc::Ae, at(Rdx, READ_END), by_calls);
            this.asm.emit(Inst::zero_extend_byte(Rax, at(Rsi, 0)));
            this.alu(AluOp::Add, Quad, Rsi, Src::Imm(1));
        };
        self.parse_number(next_in_buffer, by_calls, by_calls);
        self.jump_if_space(parsed);

        // Only now can the read wait, perhaps for someone who waits for the output.
        let flushed = self.asm.new_label();
        self.asm.bind(by_calls);
        self.flush();
        self.jump_if(Rax, Cc::E, 0, flushed);
        self.load_output_failure();
        self.fail_and_exit();
        self.asm.bind(flushed);
        self.parse_number(|this| this.call(Libc::Getchar), ended, not_integer);
        self.jump_if(Rax, Cc::L, 0, unget);
        self.jump_if_space(unget);
        for (label, fault) in [
            (not_integer, Fault::NotAnInteger),
            (ended, Fault::EndOfInput),
            (too_large, Fault::InputTooLarge),
        ] {
            self.asm.bind(label);
            self.mov(Long, Rdi, Rbx);
            self.load_format(Rcx, &fault.message().text(self.locale));
            self.fail_and_exit();
        }
        self.asm.bind(unget);
        self.mov(Long, Rdi, Rax);
        self.load_stream(Rsi, Libc::Stdin);
        self.call(Libc::Ungetc);
        self.asm.emit(Inst::Jump(whole));

        self.asm.bind(parsed);
        self.alu(AluOp::Sub, Quad, Rsi, Src::Imm(1));
        self.mov(Quad, at(Rdx, READ_POINTER), Rsi);
        self.asm.bind(whole);
        self.mov(Quad, Rax, R13);
        self.asm.emit(Inst::Unary { op: UnaryOp::Neg, width: Quad, operand: R13.into() });
        self.alu(AluOp::Cmp, Long, R12, Src::Imm(b'-'.into()));
        self.cmov(Cc::E, Quad, Rax, R13);
        self.asm.emit(Inst::SignExtend { dst: Rcx, src: Rax.into() });
        self.jump_if_wide(Rax, Cc::Ne, Rcx, too_large);
        for (depth, reg) in [8, 16, 24].into_iter().zip(SAVED).rev() {
            self.asm.emit(Inst::Pop(reg));
            self.asm.unwind(Unwind::Cfa(Rsp, depth));
        }
        self.asm.emit(Inst::Ret);
    }

    /// Reads spaces, a sign and digits, and leaves the character after them in `%eax`. That is where
    /// `next` puts each one.
    fn parse_number(&mut self, next: impl Fn(&mut Self), ended: Label, no_digit: Label) {
        let [skip, signed, first, digit, fits] = [(); 5].map(|()| self.asm.new_label());
        let to_digit = |this: &mut Self| {
            this.asm.emit(Inst::Lea { width: Long, dst: Rcx, src: at(Rax, -i32::from(b'0')) })
        };
        self.asm.bind(skip);
        next(self);
        self.jump_if_space(skip);
        self.jump_if(Rax, Cc::L, 0, ended);
        self.mov(Long, R12, Rax);
        self.mov(Long, R13, Src::Imm(0));
        self.jump_if(Rax, Cc::E, b'+'.into(), signed);
        self.jump_if(Rax, Cc::Ne, b'-'.into(), first);
        self.asm.bind(signed);
        next(self);
        self.asm.bind(first);
        to_digit(self);
        self.jump_if(Rcx, Cc::A, 9, no_digit);

        // The magnitude is clamped to 2^31 - 1 before each further digit. One that is too large then
        // stays so, and cannot overflow 64 bits.
        self.asm.bind(digit);
        self.jump_if_wide(R13, Cc::Be, Src::Imm(i32::MAX), fits);
        self.mov(Long, R13, Src::Imm(i32::MAX));
        self.asm.bind(fits);
        self.lea(R13, Mem::Indexed { base: R13, index: R13, scale: 4, disp: 0 });
        self.lea(R13, Mem::Indexed { base: Rcx, index: R13, scale: 2, disp: 0 });
        next(self);
        to_digit(self);
        self.jump_if(Rcx, Cc::Be, 9, digit);
    }

    fn jump_if_space(&mut self, target: Label) {
        self.jump_if(Rax, Cc::E, b' '.into(), target);
        self.lea(Rcx, Mem::Base { base: Rax, disp: -i32::from(b'\t') });
        self.jump_if(Rcx, Cc::Be, (b'\r' - b'\t').into(), target);
    }

    fn jump_if_wide(&mut self, lhs: Reg, cc: Cc, rhs: impl Into<Src>, target: Label) {
        self.alu(AluOp::Cmp, Quad, lhs, rhs);
        self.asm.emit(Inst::JumpIf(cc, target));
    }
}
