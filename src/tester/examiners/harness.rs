//! Writes the job for `harness.c`, reads its report, and judges the calls that it made.

use std::fmt::Write;
use std::io;
use std::path::Path;
use std::process::Command;

use super::{died, excerpt, fault, killed_by};
use crate::ir::interpreter::Argument;
use crate::random::course::{Answer, Run};
use crate::tester::cage::{Cage, Ending};
use crate::tester::disassembly::{Code, Evidence};
use crate::tester::verdict::{Fault, Rule};

const COMPILE_MILLISECONDS: u32 = 300;
const CALL_MILLISECONDS: u32 = 20;
/// Following a call costs a signal for each instruction.
const FOLLOWED_STEPS: u32 = 4000;
const FOLLOWED_MILLISECONDS: u32 = 150;
/// The registers that a function must keep, in the order of the report's bits.
const SAVED: [&str; 6] = ["rbx", "rbp", "r12", "r13", "r14", "r15"];
/// `PROBED` in the harness.
pub const PROBED: i32 = 0x2f6b_1d40;
/// The harness knows `f1` to `f39`.
pub const MOST_FUNCTIONS: usize = 39;

#[derive(Default)]
pub struct Job {
    pub steps: String,
    follows: bool,
}

impl Job {
    pub fn step(&mut self, step: &str) {
        self.steps += step;
        self.steps.push('\n');
    }

    pub fn compile(&mut self, source: &str) {
        self.step(&format!("compile {} {source}", source.len()));
    }

    /// `follows` looks at each instruction, and `delay` asks for a probe.
    pub fn call(&mut self, run: &Run, follows: bool, delay: Option<u32>) {
        self.follows |= follows;
        let function = run.function.as_deref().map_or("0", |name| &name[1..]);
        let (steps, delay) =
            (if follows { FOLLOWED_STEPS } else { 0 }, delay.map_or(-1, i64::from));
        let mut step = format!("call {function} {steps} {delay} {}", run.arguments.len());
        for argument in &run.arguments {
            let (len, values) = match argument {
                Argument::Integer(value) => (-1, std::slice::from_ref(value)),
                Argument::Array(items) => (items.len() as i32, &items[..]),
            };
            [len].iter().chain(values).for_each(|number| _ = write!(step, " {number}"));
        }
        self.step(&step);
    }

    pub fn run(&self, cage: &Cage, program: &Path, patience: u32) -> io::Result<Report> {
        let compile = patience * COMPILE_MILLISECONDS;
        let call = patience * if self.follows { FOLLOWED_MILLISECONDS } else { CALL_MILLISECONDS };
        let whole = 2 * compile + if self.follows { 4 * call } else { 0 };
        let job = format!("limits {compile} {call}\n{}", self.steps);
        let ran = cage.run(Command::new(program), job.as_bytes(), whole)?;
        let mut report = Report {
            stage: Stage::Starting,
            ending: ran.ending,
            said: excerpt(&ran.stderr),
            limits: Limits { compile, call, whole },
            code: None,
            calls: Vec::new(),
            signal: None,
            refusal: None,
        };
        String::from_utf8_lossy(&ran.stdout).lines().try_for_each(|line| report.read(line))?;
        Ok(report)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Compiling,
    Calling,
    Releasing,
    Done,
}

#[derive(Default)]
pub struct Call {
    pub result: Option<i32>,
    arrays: Vec<Vec<i32>>,
    wrote_outside_an_array: bool,
    lost_registers: Vec<&'static str>,
    /// How far `%rsp` ended from where it should have.
    drift: i64,
    wrote_over_the_caller: bool,
    /// The function called, and `%rsp` modulo 16.
    misaligned: Option<(i64, i64)>,
    /// Where a probe found its value on the stack.
    pub slots: Vec<i64>,
    /// At the probe: `%rbp`, `%rsp`, and `%rsp` before the call.
    pub bases: Option<[i64; 3]>,
}

/// In milliseconds.
struct Limits {
    compile: u32,
    call: u32,
    /// The harness keeps the other two. This is for a program that sleeps, or stops its timers.
    whole: u32,
}

pub struct Report {
    stage: Stage,
    ending: Ending,
    said: String,
    limits: Limits,
    pub code: Option<Code>,
    pub calls: Vec<Call>,
    /// Its number, and where the processor was.
    signal: Option<(i32, u64)>,
    refusal: Option<String>,
}

impl Report {
    /// The submission shares the harness's process, so a line may hold anything.
    fn read(&mut self, line: &str) -> io::Result<()> {
        let (event, rest) = line.split_once(' ').unwrap_or((line, ""));
        let numbers: Vec<i64> = rest.split(' ').map_while(|word| word.parse().ok()).collect();
        match (event, &numbers[..], self.calls.last_mut()) {
            ("unable", ..) => {
                return Err(io::Error::other("this system forbids executable memory"));
            }
            ("compiling", ..) => self.stage = Stage::Compiling,
            ("releasing", ..) => self.stage = Stage::Releasing,
            ("done", ..) => self.stage = Stage::Done,
            ("refused", ..) => {
                self.refusal = Some("the compiler gives NULL for the function".into())
            }
            ("undefined", [number], _) => {
                self.refusal = Some(format!("`f{number}` is not a global symbol"))
            }
            ("signal", &[number, at, ..], _) => self.signal = Some((number as i32, at as u64)),
            ("code", &[start, entry, is_whole, ..], _) => {
                let hex = rest.rsplit(' ').next().unwrap_or_default();
                let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
                let bytes = (0..hex.len()).step_by(2).map_while(byte).collect();
                self.code = Some(Code {
                    bytes,
                    start: start as u64,
                    entry: entry as u64,
                    is_whole: is_whole == 1,
                });
            }
            ("calling", ..) => {
                self.stage = Stage::Calling;
                self.calls.push(Call::default());
            }
            ("array", [is_fenced, items @ ..], Some(call)) => {
                call.wrote_outside_an_array |= *is_fenced == 0;
                call.arrays.push(items.iter().map(|&item| item as i32).collect());
            }
            ("returned", &[result, lost, drift, is_intact], Some(call)) => {
                call.result = Some(result as i32);
                call.drift = drift;
                call.wrote_over_the_caller = is_intact == 0;
                call.lost_registers = (0..)
                    .zip(SAVED)
                    .filter(|(bit, _)| lost >> bit & 1 == 1)
                    .map(|(_, name)| name)
                    .collect();
            }
            ("misaligned", &[function, remainder], Some(call)) => {
                call.misaligned = Some((function, remainder))
            }
            ("slot", &[address], Some(call)) => call.slots.push(address),
            ("probed", &[rbp, rsp, top], Some(call)) => call.bases = Some([rbp, rsp, top]),
            _ => {}
        }
        Ok(())
    }

    /// The first fault of each rule in the calls for `runs`, each with what the code should mark.
    pub fn judge(&self, program: &str, runs: &[Run]) -> Vec<(Fault, Evidence)> {
        let mut found: Vec<(Fault, Evidence)> = Vec::new();
        for (run, call) in runs.iter().zip(&self.calls) {
            for (fault, evidence) in call.judge(program, run) {
                if !found.iter().any(|(earlier, _)| earlier.rule == fault.rule) {
                    found.push((fault, evidence));
                }
            }
        }
        let returned = self.calls.iter().take_while(|call| call.result.is_some()).count();
        if returned < runs.len() || self.stage != Stage::Done {
            let (fault, evidence) = self.early_end(program, &runs[returned.min(runs.len() - 1)]);
            found.push((Fault { said: self.said.clone(), ..fault }, evidence));
        }
        found
    }

    /// Why the harness stopped before `run` had returned.
    fn early_end(&self, program: &str, run: &Run) -> (Fault, Evidence) {
        let (who, limit) = match self.stage {
            Stage::Calling => ("the code", self.limits.call),
            Stage::Releasing => ("the function that frees the code", self.limits.compile),
            _ => ("the compiler", self.limits.compile),
        };
        let fault = |rule, what: &str| fault(rule, program, run, format!("{who} {what}"));
        let mut evidence = Evidence::None;
        let found = match (self.signal, &self.refusal, self.ending) {
            (Some((libc::SIGPROF, _)), ..) => {
                Fault { lost_milliseconds: limit, ..fault(Rule::Hang, "does not end") }
            }
            (Some((signal, at)), ..) if self.stage == Stage::Calling => {
                // A breakpoint is reported from the byte after it.
                let at = at.wrapping_sub((signal == libc::SIGTRAP).into());
                evidence = Evidence::DiedAt(at);
                let stray = self.code.as_ref().and_then(|code| code.describe_stray(at));
                fault(Rule::Crash, stray.unwrap_or(&killed_by(signal)))
            }
            (Some((signal, _)), ..) => fault(Rule::Crash, &killed_by(signal)),
            (_, Some(refusal), _) => Fault { got: refusal.clone(), ..fault(Rule::Builds, "") },
            (_, _, Ending::Status(status)) => {
                let has_code = !matches!(self.stage, Stage::Starting | Stage::Compiling);
                let rule = if has_code { Rule::Crash } else { Rule::Builds };
                fault(rule, &format!("exits with status {status}"))
            }
            (_, _, ending) => {
                died(ending, who, program, run, self.limits.whole).expect("it did not exit")
            }
        };
        (found, evidence)
    }
}

impl Call {
    fn judge(&self, program: &str, run: &Run) -> Vec<(Fault, Evidence)> {
        let broken = |rule, expected: &str, got: &str| Fault {
            expected: expected.into(),
            ..fault(rule, program, run, got)
        };
        let mut found = Vec::new();
        if let Some((function, remainder)) = self.misaligned {
            let expected = "%rsp is a multiple of 16 at each call";
            let got = format!("%rsp is {remainder} above a multiple of 16 at `call f{function}`");
            found.push((broken(Rule::Alignment, expected, &got), Evidence::Calls(function)));
        }
        let Some(result) = self.result else { return found };

        let answer = Answer::Returned(result, self.arrays.clone());
        if answer != run.answer {
            let wrong = fault(Rule::Result, program, run, answer.to_string());
            found.push((Fault { remark: origin_of(result), ..wrong }, Evidence::None));
        } else if self.wrote_outside_an_array {
            let got = format!("{answer}, and a write outside an array");
            found.push((fault(Rule::Result, program, run, got), Evidence::None));
        }

        let mut not_restored = |what: &str, got: &str, evidence| {
            let expected = format!("{what} as before the call");
            found.push((broken(Rule::SavedRegisters, &expected, got), evidence));
        };
        if !self.lost_registers.is_empty() {
            let names = format!("%{}", self.lost_registers.join(", %"));
            let evidence = Evidence::Lost(self.lost_registers.clone());
            not_restored(&names, &format!("{names} changed"), evidence);
        } else if self.drift != 0 {
            not_restored("%rsp", &format!("%rsp moved by {} bytes", self.drift), Evidence::None);
        } else if self.wrote_over_the_caller {
            not_restored("the caller's stack", "a write above the return address", Evidence::None);
        }
        found
    }
}

/// The harness fills what code cannot count on with values that tell where they were.
fn origin_of(result: i32) -> &'static str {
    match result {
        0x3b3b_3b3b => "that is what %eax, %ecx and %r8d to %r11d held before the call",
        0x5ac3_a5c3 => "that is what the stack and the unused arguments held before the call",
        0x4e4e_4e00..=0x4e4e_53ff => "that is what a callee-saved register held before the call",
        _ => "",
    }
}
