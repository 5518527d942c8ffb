//! Writes a job for `c/harness.c`, a step on each line, and runs it.

mod report;

pub use report::{Bases, Call, Report};

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;

use crate::ir::interpreter::Argument;
use crate::tester::build::{Compiler, Executable};
use crate::tester::evidence::annotations::WATCHED_WORDS;
use crate::tester::evidence::code::BREAKPOINT;
use crate::tester::evidence::wrapper::UNSET_VARIABLE;
use crate::tester::finding::{Cause, Finding, Leftover};
use crate::tester::programs::wrappers::{Description, Forwarding};
use crate::tester::programs::{Answer, Run};
use report::Limits;

const COMPILE_MILLISECONDS: u32 = 300;
const CALL_MILLISECONDS: u32 = 20;
/// Single-stepping a call costs a signal for each instruction.
const MOST_STEPS: u32 = 4000;
const STEPPED_MILLISECONDS: u32 = 150;
/// The harness knows `f1` to `f39`.
pub const MOST_FUNCTIONS: usize = 39;

/// The value that a probe looks for.
pub const PROBED: i32 = 0x2f6b_1d40;
/// How much it raises a copy of that value by, in each place.
pub const IN_REGISTER: i32 = 1;
pub const ON_STACK: i32 = 2;
pub const IN_STATIC_MEMORY: i32 = 3;
/// What the harness leaves where code cannot count on any value. Each tells where it was.
const STACK_JUNK: i32 = 0x5ac3_a5c3;
const SCRATCH_JUNK: i64 = 0x3b3b_3b3b_3b3b_3b3b;
const SAVED_JUNK: i64 = 0x6d6d_6d6d_4e4e_4e00;

pub fn object(compiler: &Compiler) -> io::Result<PathBuf> {
    compiler.harness_object(&[
        ("JUNK", STACK_JUNK.into()),
        ("SCRATCH_JUNK", SCRATCH_JUNK),
        ("SAVED_JUNK", SAVED_JUNK),
        ("UNSET_VARIABLE", UNSET_VARIABLE as i64),
        ("PROBED", PROBED.into()),
        ("IN_REGISTER", IN_REGISTER.into()),
        ("ON_STACK", ON_STACK.into()),
        ("IN_STATIC_MEMORY", IN_STATIC_MEMORY.into()),
        ("FENCE", WATCHED_WORDS as i64),
        ("MOST_FUNCTIONS", MOST_FUNCTIONS as i64),
        ("BREAKPOINT", BREAKPOINT.into()),
    ])
}

/// The cause of a wrong result that is one of the harness's own values.
pub fn leftover(finding: &Finding) -> Option<Cause> {
    let Finding::WrongAnswer(Answer::Returned(result, _)) = *finding else { return None };
    Some(Cause::Leftover(match result {
        STACK_JUNK => Leftover::Stack,
        _ if result == SCRATCH_JUNK as i32 => Leftover::ScratchRegister,
        _ if result >> 16 == SAVED_JUNK as i32 >> 16 => Leftover::CalleeSavedRegister,
        _ => return None,
    }))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Plain,
    SingleStep,
    /// Single-steps, and probes so many instructions after the program's first marker.
    Probe(u32),
}

pub struct Job {
    pub steps: Vec<u8>,
    filler: u8,
    is_stepped: bool,
}

impl Job {
    pub fn new() -> Job {
        Job::with_filler(BREAKPOINT)
    }

    pub fn with_filler(filler: u8) -> Job {
        Job { steps: format!("filler {filler}\n").into(), filler, is_stepped: false }
    }

    pub fn step(&mut self, step: &str) {
        _ = writeln!(self.steps, "{step}");
    }

    pub fn compile(&mut self, source: &[u8]) {
        _ = write!(self.steps, "compile {} ", source.len());
        self.steps.extend(source);
    }

    pub fn wrap(&mut self, description: &Description, prefers_near: bool) {
        let is_near = u8::from(prefers_near && !description.is_far);
        _ = write!(self.steps, "wrap {is_near} {}", description.parameters.len());
        for parameter in &description.parameters {
            let (type_, origin) = (parameter.type_() as u8, parameter.origin as u8);
            _ = write!(self.steps, " {type_} {origin} {}", parameter.constant.bits());
        }
        self.step("");
    }

    pub fn call(&mut self, run: &Run, mode: Mode) {
        self.is_stepped |= mode != Mode::Plain;
        let function = run.function.as_deref().map_or("0", |name| &name[1..]);
        let (steps, delay) = match mode {
            Mode::Plain => (0, -1),
            Mode::SingleStep => (MOST_STEPS, -1),
            Mode::Probe(delay) => (MOST_STEPS, i64::from(delay)),
        };
        if let Answer::Forwarded(Forwarding { arguments, result }) = &run.expected {
            _ = write!(self.steps, "forward {steps} {}", result.bits());
            arguments.iter().for_each(|(_, value)| _ = write!(self.steps, " {}", value.bits()));
            return self.step("");
        }
        _ = write!(self.steps, "call {function} {steps} {delay} {}", run.arguments.len());
        for argument in &run.arguments {
            let (len, values) = match argument {
                Argument::Integer(value) => (-1, std::slice::from_ref(value)),
                Argument::Array(items) => (items.len() as i32, &items[..]),
            };
            [len].iter().chain(values).for_each(|number| _ = write!(self.steps, " {number}"));
        }
        self.step("");
    }

    /// A call of which each step is reported.
    pub fn trace(&mut self, run: &Run) {
        self.step("trace");
        self.call(run, Mode::SingleStep);
    }

    pub fn run(&self, executable: &Executable, patience: u32) -> io::Result<Report> {
        let compile = patience * COMPILE_MILLISECONDS;
        let call =
            patience * if self.is_stepped { STEPPED_MILLISECONDS } else { CALL_MILLISECONDS };
        let whole = 2 * compile + if self.is_stepped { 4 * call } else { 0 };
        let job = [format!("limits {compile} {call}\n").as_bytes(), &self.steps].concat();
        let ran = executable.sandbox.run(Command::new(&executable.path), &job, whole)?;
        Report::read(ran, Limits { compile, call, whole }, self.filler)
    }
}
