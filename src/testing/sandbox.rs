//! Runs compiled code in this process, arranged so that a stray access is likely to fault.
//!
//! The globals, the host's arrays and the stack each lie against pages that cannot be touched, and
//! a call starts at the very top of the stack. libc's streams are in memory and `exit` comes back
//! here, so one process can run thousands of programs. It must be a child that does nothing else.

use std::arch::naked_asm;
use std::ffi::c_int;
use std::ops::Range;

use super::streams::{self, Streams};
use super::subject::{Subject, callee};
use crate::host::jit::{GuardPages, Image, Mapping, PAGE};
use crate::random::host::{Argument, Call};
use crate::x64::Program;
use crate::x64::inst::{Callee, Libc};

const FENCE_PAGES: usize = 256;
const STACK: usize = 8 << 20;
const HOST_MEMORY: usize = 4 * PAGE;
/// How much of the stack is filled with garbage before a call, to expose reads of unset memory;
/// and how much before one whose use of the stack is measured.
const PAINTED: usize = 16 << 10;
const MEASURED: usize = 1 << 20;
const PAINT: u8 = 0xa5;
/// What registers hold where the convention promises nothing.
const GARBAGE: u64 = 0x5eed_bad0_0000_0000;

pub struct Sandbox {
    stack: Guarded,
    memory: Guarded,
    streams: Streams,
}

pub struct Outcome {
    pub transcript: String,
    /// The bytes of stack taken by each call that has [`Call::levels`], with those.
    pub stack_use: Vec<(usize, u32)>,
}

/// Pages between two guard pages.
struct Guarded {
    pages: Mapping,
    open: Range<usize>,
}

impl Guarded {
    fn new(size: usize) -> Guarded {
        let width = FENCE_PAGES * PAGE;
        let mut pages = Mapping::new(width + size + width).unwrap();
        pages.protect(0..width, libc::PROT_NONE).unwrap();
        pages.protect(width + size..pages.len(), libc::PROT_NONE).unwrap();
        Guarded { pages, open: width..width + size }
    }

    fn top(&mut self, size: usize) -> &mut [u8] {
        self.pages.bytes(self.open.end - size..self.open.end)
    }

    fn bottom(&mut self, size: usize) -> &mut [u8] {
        self.pages.bytes(self.open.start..self.open.start + size)
    }

    fn allow(&mut self, access: c_int) {
        self.pages.protect(self.open.clone(), access).unwrap();
    }
}

/// The program called `exit` with this status.
struct Exited(i32);

/// One program in the sandbox.
struct Run<'a> {
    subject: &'a Subject<'a>,
    image: Image,
    stack: &'a mut Guarded,
    streams: &'a Streams,
    /// Where the host's memory starts.
    memory: u64,
    stack_use: Vec<(usize, u32)>,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        let (stack, memory) = (Guarded::new(STACK), Guarded::new(HOST_MEMORY));
        Sandbox { stack, memory, streams: Streams::take_over() }
    }

    pub fn run(&mut self, subject: &Subject, program: &Program) -> Outcome {
        // Data can lie against only one of its guard pages, and overruns are commoner than underruns.
        let ends_at_guard_page = !subject.case.source.len().is_multiple_of(4);
        let fence = GuardPages { pages: FENCE_PAGES, ends_at_guard_page };
        let replace = |callee| match callee {
            Callee::Libc(Libc::Exit) => Some(leave as *const ()),
            Callee::Libc(Libc::SingleThreaded) => Some(crate::host::jit::single_threaded_flag()),
            Callee::Libc(Libc::Puts) => Some(puts_if_aligned as *const ()),
            _ => None,
        };
        let image = Image::load_guarded(&subject.module, program, replace, fence).unwrap();

        let values = &subject.host.memory;
        let place = if ends_at_guard_page { Guarded::top } else { Guarded::bottom };
        let memory = place(&mut self.memory, 4 * values.len());
        for (cell, value) in memory.as_chunks_mut().0.iter_mut().zip(values) {
            *cell = value.to_ne_bytes();
        }
        let memory = memory.as_ptr() as u64;
        let is_read_only = !values.is_empty() && !subject.stores;
        if is_read_only {
            self.memory.allow(libc::PROT_READ);
        }

        self.streams.start(subject.input());
        let (stack, streams) = (&mut self.stack, &self.streams);
        let mut run = Run { subject, image, stack, streams, memory, stack_use: Vec::new() };
        streams.limit_output(subject.host.most_output_lines);
        let (Ok(status) | Err(Exited(status))) = run.until_exit();
        streams.limit_output(None);
        assert!(run.run_calls(&subject.host.after).is_ok(), "the exit handler's call exited");
        let stack_use = run.stack_use;

        if is_read_only {
            self.memory.allow(libc::PROT_READ | libc::PROT_WRITE);
        }
        if subject.host.shows_memory {
            for &cell in place(&mut self.memory, 4 * values.len()).as_chunks().0 {
                self.streams.print(i32::from_ne_bytes(cell));
            }
        }
        let ending = if status == 0 { String::new() } else { format!("[exit status: {status}]\n") };
        Outcome { transcript: self.streams.finish() + &ending, stack_use }
    }
}

impl Run<'_> {
    fn until_exit(&mut self) -> Result<i32, Exited> {
        let module = &self.subject.module;
        module.initialiser.map(|id| self.call(self.image.address(id), &[])).transpose()?;
        self.run_calls(&self.subject.host.before)?;
        module.main.map_or(Ok(0), |id| self.call(self.image.address(id), &[]))
    }

    fn run_calls(&mut self, calls: &[Call]) -> Result<(), Exited> {
        for call in calls {
            if call.levels.is_some() {
                self.stack.top(MEASURED).fill(PAINT);
            }
            let function = self.image.address(callee(&self.subject.module, call));
            let result = self.call(function, &call.args)?;
            self.streams.print(result);
            if let Some(levels) = call.levels {
                let blocks = self.stack.top(MEASURED).as_chunks::<256>().0;
                let untouched = blocks.iter().take_while(|&&block| block == [PAINT; 256]).count();
                self.stack_use.push((MEASURED - 256 * untouched, levels));
            }
        }
        Ok(())
    }

    fn call(&mut self, function: *const u8, args: &[Argument]) -> Result<i32, Exited> {
        let mut words = args.iter().map(|argument| match argument {
            Argument::Integer(value) => GARBAGE | u64::from(value.cast_unsigned()),
            Argument::Array(part) => self.memory + 4 * part.start as u64,
        });
        let arguments = [(); 6].map(|()| words.next().unwrap_or(GARBAGE));
        self.stack.top(PAINTED).fill(PAINT);
        let passed = self.stack.top((8 * words.len()).next_multiple_of(16));
        for (cell, word) in passed.as_chunks_mut().0.iter_mut().zip(words) {
            *cell = word.to_ne_bytes();
        }
        let mut saved = [1, 2, 3, 4, 5, 6, 7].map(|number| GARBAGE + number);
        saved[6] = passed.as_ptr() as u64;
        let mut registers = Registers { arguments, saved };
        // SAFETY: this is compiled code of the C convention, with its arguments and a stack of its
        // own. If it is wrong it may do anything, to a process that exists to find that out.
        let result = unsafe { enter(function, &mut registers) };
        if result & HAS_EXITED != 0 {
            return Err(Exited(result as i32));
        }
        assert_eq!(registers.saved, saved, "%rbx, %rbp, %r12 to %r15 and %rsp must be preserved");
        Ok(result as i32)
    }
}

#[repr(C)]
struct Registers {
    arguments: [u64; 6],
    /// `%rbx`, `%rbp`, `%r12` to `%r15`, and `%rsp`.
    saved: [u64; 7],
}

const HAS_EXITED: u64 = 1 << 32;
/// Our own stack pointer, while compiled code runs.
static mut OWN_STACK: u64 = 0;

/// Calls `function` with these registers, and stores the saved ones as it leaves them.
#[unsafe(naked)]
unsafe extern "C" fn enter(function: *const u8, registers: &mut Registers) -> u64 {
    naked_asm!(
        "push rbx; push rbp; push r12; push r13; push r14; push r15; push rsi",
        "mov [rip + {own}], rsp; mov rax, rdi; mov r11, rsi",
        "mov rdi, [r11]; mov rsi, [r11 + 8]; mov rdx, [r11 + 16]",
        "mov rcx, [r11 + 24]; mov r8, [r11 + 32]; mov r9, [r11 + 40]",
        "mov rbx, [r11 + 48]; mov rbp, [r11 + 56]; mov r12, [r11 + 64]; mov r13, [r11 + 72]",
        "mov r14, [r11 + 80]; mov r15, [r11 + 88]; mov rsp, [r11 + 96]",
        "call rax",
        "mov r10, rsp; mov rsp, [rip + {own}]; pop r11",
        "mov [r11 + 48], rbx; mov [r11 + 56], rbp; mov [r11 + 64], r12; mov [r11 + 72], r13",
        "mov [r11 + 80], r14; mov [r11 + 88], r15; mov [r11 + 96], r10",
        "mov eax, eax",
        "pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret",
        own = sym OWN_STACK,
    )
}

/// Stands in for `exit`: returns from [`enter`] with the status and [`HAS_EXITED`].
#[unsafe(naked)]
unsafe extern "C" fn leave(status: c_int) -> ! {
    naked_asm!(
        "mov rsp, [rip + {own}]; pop r11",
        "mov eax, edi; bts rax, 32",
        "pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret",
        own = sym OWN_STACK,
    )
}

/// libc seldom minds a misaligned stack, so this traps on one.
#[unsafe(naked)]
unsafe extern "C" fn puts_if_aligned() {
    naked_asm!("lea rax, [rsp + 8]; test al, 15; jz {puts}; ud2", puts = sym streams::puts)
}
