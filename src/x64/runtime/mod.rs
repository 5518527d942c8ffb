//! The routines behind reading, writing and failed checks. A program gets only those it calls.

mod streams;

use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::inst::Reg::{R8, R9, R10, R11, Rax, Rbp, Rbx, Rcx, Rdi, Rdx, Rsi, Rsp};
use super::inst::Width::{Long, Quad};
use super::inst::{AluOp, Callee, Cc, Data, Inst, Label, Libc, Mem, Reg, Rm, Routine};
use super::inst::{Src, Width};
use super::{Code, Program, Reference, Unwind};
use crate::base::diagnostic::quoted;
use crate::base::locale::{Locale, msg};
use crate::base::options::Settings;
use crate::base::source::{Source, printable};
use crate::ir::interpreter::Fault;
use crate::ir::{ArrayTag, Module};

/// Whether a function of this name, once exported, could take the place of one that the runtime
/// or the C library itself depends on.
pub fn is_reserved(name: &str) -> bool {
    #[rustfmt::skip]
    let libc_needs = matches!(name,
        "malloc" | "calloc" | "realloc" | "reallocarray" | "free" | "aligned_alloc" | "memalign"
        | "posix_memalign" | "valloc" | "pvalloc" | "malloc_usable_size"
        | "memchr" | "memcmp" | "memcpy" | "mempcpy" | "memrchr" | "memset" | "bcmp"
        | "stpcpy" | "strcat" | "strchr" | "strchrnul" | "strcmp" | "strcpy" | "strcspn"
        | "strdup" | "strlen" | "strncmp" | "strncpy" | "strnlen" | "strpbrk" | "strrchr"
        | "strspn" | "strstr" | "strtol" | "strtoul"
        | "printf" | "vfprintf" | "sprintf" | "snprintf" | "scanf" | "sscanf" | "putchar"
        | "fputc" | "fputs" | "fwrite" | "fclose" | "fopen" | "getc" | "putc"
        | "abort" | "atexit" | "raise" | "getenv" | "setlocale" | "qsort" | "environ" | "errno"
        | "_exit" | "_start" | "_init" | "_fini" | "_end" | "_edata" | "_setjmp"
        | "data_start");
    libc_needs
        || matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..])
        || ["_dl_", "_nl_"].iter().any(|internal| name.starts_with(internal))
        || Libc::ALL.iter().any(|used| used.name() == name)
}

/// Adds the routines that the program calls. Their messages name the source file `file`.
pub(super) fn add_to(program: &mut Program, file: &str, settings: Settings) {
    let mut is_called = [false; Routine::ALL.len()];
    let note_calls = |code: &Code, is_called: &mut [bool]| {
        for relocation in &code.relocations {
            if let Reference::Callee(Callee::Runtime(routine)) = relocation.target {
                is_called[routine as usize] = true;
            }
        }
    };
    program.functions.iter().for_each(|code| note_calls(code, &mut is_called));
    for routine in Routine::ALL {
        if !is_called[routine as usize] {
            continue;
        }
        let mut writer = Writer::new(program, settings);
        match routine {
            Routine::DetectVectorWidth => writer.detect_vector_width(),
            Routine::Overflow => writer.overflow(),
            Routine::Read => writer.read(),
            Routine::Write => writer.write(),
            Routine::Finish => unreachable!("no code calls it"),
            Routine::BadIndex => writer.bad_index(&[]),
            Routine::BadDivision => writer.bad_division(),
            Routine::Fail => writer.fail(file),
            Routine::Alert => writer.alert(),
            Routine::Exit => writer.exit(),
        }
        let code = writer.asm.finish(Callee::Runtime(routine));
        note_calls(&code, &mut is_called);
        program.functions.push(code);
    }
}

/// Adds what depends on the whole module: the names of the arrays in the message for a bad index,
/// and the last flush of a program that has its own `main`.
pub fn complete(program: &mut Program, module: &Module, source: &Source, settings: Settings) {
    let position = |program: &Program, routine| {
        program.functions.iter().rposition(|code| code.symbol == Callee::Runtime(routine))
    };
    if let Some(at) = position(program, Routine::BadIndex) {
        let mut writer = Writer::new(program, settings);
        let arrays = module.declared_arrays().map(|name| (ArrayTag::of(name), source.slice(name)));
        writer.bad_index(&arrays.collect::<Vec<_>>());
        program.functions[at] = writer.asm.finish(Callee::Runtime(Routine::BadIndex));
    }
    if module.main.is_some() && position(program, Routine::Write).is_some() {
        let mut writer = Writer::new(program, settings);
        writer.finish();
        let code = writer.asm.finish(Callee::Runtime(Routine::Finish));
        program.functions.push(code);
    }
}

struct Writer<'a> {
    asm: Assembler,
    program: &'a mut Program,
    locale: Locale,
}

impl<'a> Writer<'a> {
    fn new(program: &'a mut Program, settings: Settings) -> Self {
        Writer { asm: Assembler::new(settings, 0, 256), program, locale: settings.locale }
    }

    /// Vectors need a processor that has them, and a system that saves their registers. Threads that
    /// race here all store the same number.
    fn detect_vector_width(&mut self) {
        const SAVED: [Reg; 4] = [Rax, Rbx, Rcx, Rdx];
        /// Bits of `cpuid`'s leaf 1 and leaf 7, and of the register state that the system saves.
        const OSXSAVE_AND_AVX: i32 = 3 << 27;
        const AVX2: i32 = 1 << 5;
        const AVX512F: i32 = 1 << 16;
        const YMM_STATE: i32 = 0x06;
        const ZMM_STATE: i32 = 0xe6;
        let globals = &mut self.program.globals;
        let word = globals.next_word();
        globals.lanes = Some(globals.size);
        globals.size += 4;

        let done = self.asm.new_label();
        let require = |this: &mut Self, reg: Reg, bits: i32| {
            this.mov(Long, Rdx, reg);
            this.alu(AluOp::And, Long, Rdx, Src::Imm(bits));
            this.jump_if(Rdx, Cc::Ne, bits, done);
        };
        let ask = |this: &mut Self, leaf: i32, inst: Inst| {
            this.mov(Long, Rax, Src::Imm(leaf));
            this.mov(Long, Rcx, Src::Imm(0));
            this.asm.emit(inst);
        };
        self.asm.enter_frame();
        SAVED.into_iter().for_each(|reg| self.asm.emit(Inst::Push(reg)));
        self.asm.unwind(Unwind::Saved(Rbx, -32));
        self.mov(Long, R11, Src::Imm(1));
        ask(self, 0, Inst::Cpuid);
        self.jump_if(Rax, Cc::B, 7, done);
        ask(self, 1, Inst::Cpuid);
        require(self, Rcx, OSXSAVE_AND_AVX);
        ask(self, 7, Inst::Cpuid);
        ask(self, 0, Inst::Xgetbv);
        for (lanes, feature, state) in [(8, AVX2, YMM_STATE), (16, AVX512F, ZMM_STATE)] {
            require(self, Rbx, feature);
            require(self, Rax, state);
            self.mov(Long, R11, Src::Imm(lanes));
        }
        self.asm.bind(done);
        self.mov(Long, word, R11);
        SAVED.into_iter().rev().for_each(|reg| self.asm.emit(Inst::Pop(reg)));
        self.leave_frame();
    }

    /// Touches one page of stack after another, so that the program ends as it does at `-O0`.
    fn overflow(&mut self) {
        let again = self.asm.new_label();
        self.asm.enter_frame();
        self.asm.bind(again);
        self.alu(AluOp::Sub, Quad, Rsp, Src::Imm(4096));
        self.alu(AluOp::Or, Quad, Mem::Base { base: Rsp, disp: 0 }, Src::Imm(0));
        self.asm.emit(Inst::Jump(again));
    }

    fn leave_frame(&mut self) {
        self.asm.emit(Inst::Leave);
        self.asm.unwind(Unwind::Cfa(Rsp, 8));
        self.asm.emit(Inst::Ret);
    }

    /// Chooses the message by the tag in `%ecx`, among the names of `arrays`.
    fn bad_index(&mut self, arrays: &[(ArrayTag, &str)]) {
        let what = msg!(run_bad_index, index = "%d", len = "%u").text(self.locale);
        let mut formats = FxHashMap::default();
        self.load_format(R8, &what);
        for &(tag, name) in arrays {
            let add = || self.message(&format!("%s:%u: {what}: {}\n", quoted(name)));
            let format = *formats.entry(name).or_insert_with(add);
            self.lea(Rax, format);
            self.alu(AluOp::Cmp, Long, Rcx, Src::Imm(tag.0 as i32));
            self.cmov(Cc::E, Quad, R8, Rax);
        }
        self.mov(Quad, Rcx, R8);
        self.asm.emit(Inst::TailCall(Callee::Runtime(Routine::Alert)));
    }

    fn bad_division(&mut self) {
        self.load_format(Rcx, &Fault::DivisionByZero.message().text(self.locale));
        self.load_format(Rax, &Fault::DivisionOverflow.message().text(self.locale));
        self.alu(AluOp::Cmp, Long, Rsi, Src::Imm(0));
        self.cmov(Cc::Ne, Quad, Rcx, Rax);
        self.asm.emit(Inst::TailCall(Callee::Runtime(Routine::Alert)));
    }

    /// Prints the message, and loads the registers for a system call that sends this thread `SIGTRAP`.
    /// The failed check's own code makes that call, so a debugger stops on its source line. The
    /// signal is set to be ignored, so without a debugger nothing happens. Linux is called directly,
    /// because each libc function that the runtime uses is a name that programs cannot export.
    fn alert(&mut self) {
        const RT_SIGACTION: i32 = 13;
        const GETTID: i32 = 186;
        const TKILL: i32 = 200;
        const SIGTRAP: i32 = 5;
        /// The kernel's `sigaction`: `SIG_IGN`, with no flags, restorer or mask.
        const IGNORE: [i32; 4] = [1, 0, 0, 0];
        let below_stack = |words: i32| Mem::Base { base: Rsp, disp: -8 * words };
        self.asm.emit(Inst::Call(Callee::Runtime(Routine::Fail)));

        for (words, field) in [4, 3, 2, 1].into_iter().zip(IGNORE) {
            self.mov(Quad, below_stack(words), Src::Imm(field));
        }
        self.lea(Rsi, below_stack(4));
        for (reg, value) in [(Rax, RT_SIGACTION), (Rdi, SIGTRAP), (Rdx, 0), (R10, 8)] {
            self.mov(Long, reg, Src::Imm(value));
        }
        self.asm.emit(Inst::Syscall);
        self.mov(Long, Rax, Src::Imm(GETTID));
        self.asm.emit(Inst::Syscall);
        self.mov(Long, Rdi, Rax);
        self.mov(Long, Rsi, Src::Imm(SIGTRAP));
        self.mov(Long, Rax, Src::Imm(TKILL));
        self.asm.emit(Inst::Ret);
    }

    /// Flushes the output, and calls `fprintf(stderr, format, file, line, a, b)`.
    fn fail(&mut self, file: &str) {
        const MOVES: [(Reg, Reg); 4] = [(Rdi, Rcx), (Rsi, R8), (Rdx, R9), (Rcx, Rsi)];
        self.asm.enter_frame();
        for (from, _) in MOVES {
            self.asm.emit(Inst::Push(from));
        }
        self.alu(AluOp::And, Quad, Rsp, Src::Imm(-16));
        self.flush();
        for (count, (_, to)) in (1..).zip(MOVES) {
            self.mov(Quad, to, Mem::Base { base: Rbp, disp: -8 * count });
        }
        self.load_text(Rdx, &printable(file));
        self.load_stream(Rdi, Libc::Stderr);
        self.mov(Long, Rax, Src::Imm(0));
        self.call(Libc::Fprintf);
        self.leave_frame();
    }

    fn fail_and_exit(&mut self) {
        for routine in [Routine::Fail, Routine::Exit] {
            self.asm.emit(Inst::Call(Callee::Runtime(routine)));
        }
    }

    fn exit(&mut self) {
        self.asm.enter_frame();
        self.alu(AluOp::And, Quad, Rsp, Src::Imm(-16));
        self.mov(Long, Rdi, Src::Imm(1));
        self.call(Libc::Exit);
        self.asm.emit(Inst::Ud2);
    }

    fn flush(&mut self) {
        self.load_stream(Rdi, Libc::Stdout);
        self.call(Libc::Fflush);
    }

    fn load_stream(&mut self, dst: Reg, stream: Libc) {
        self.mov(Quad, dst, Mem::Data { data: Data::Got(stream), disp: 0 });
        self.mov(Quad, dst, Mem::Base { base: dst, disp: 0 });
    }

    fn load_format(&mut self, dst: Reg, what_happened: &str) {
        self.load_text(dst, &format!("%s:%u: {what_happened}\n"));
    }

    fn load_text(&mut self, dst: Reg, text: &str) {
        let wanted = [text.as_bytes(), &[0]].concat();
        let known = self.program.messages.windows(wanted.len()).position(|it| it == wanted);
        let message = match known {
            Some(at) => Mem::Data { data: Data::Messages, disp: at as i32 },
            None => self.message(text),
        };
        self.lea(dst, message);
    }

    fn message(&mut self, text: &str) -> Mem {
        let disp = self.program.messages.len() as i32;
        self.program.messages.extend(text.bytes().chain([0]));
        Mem::Data { data: Data::Messages, disp }
    }

    fn jump_if(&mut self, lhs: impl Into<Rm>, cc: Cc, rhs: i32, target: Label) {
        self.alu(AluOp::Cmp, Long, lhs, Src::Imm(rhs));
        self.asm.emit(Inst::JumpIf(cc, target));
    }

    fn mov(&mut self, width: Width, dst: impl Into<Rm>, src: impl Into<Src>) {
        self.asm.emit(Inst::Mov { width, dst: dst.into(), src: src.into() });
    }

    fn alu(&mut self, op: AluOp, width: Width, dst: impl Into<Rm>, src: impl Into<Src>) {
        self.asm.emit(Inst::Alu { op, width, dst: dst.into(), src: src.into() });
    }

    fn cmov(&mut self, cc: Cc, width: Width, dst: Reg, src: Reg) {
        self.asm.emit(Inst::Cmov { cc, width, dst, src: src.into() });
    }

    fn lea(&mut self, dst: Reg, src: Mem) {
        self.asm.emit(Inst::Lea { width: Quad, dst, src });
    }

    fn call(&mut self, function: Libc) {
        self.asm.emit(Inst::Call(Callee::Libc(function)));
    }
}
