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
use crate::tester::submission::Scratch;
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
    steps: String,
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
        let compile_limit = COMPILE_MILLISECONDS * patience;
        let call_limit =
            patience * if self.follows { FOLLOWED_MILLISECONDS } else { CALL_MILLISECONDS };
        let job = format!("limits {compile_limit} {call_limit}\n{}", self.steps);
        // The harness's own timers are the finer ones. This is for a program that sleeps or stops them.
        let limit = 2 * compile_limit + if self.follows { 4 * call_limit } else { 0 };
        let ran = cage.run(Command::new(program), job.as_bytes(), limit)?;
        let mut report =
            Report::new(ran.ending, excerpt(&ran.stderr), [compile_limit, call_limit, limit]);
        String::from_utf8_lossy(&ran.stdout).lines().try_for_each(|line| report.read(line))?;
        Ok(report)
    }

    /// Runs gdb, stopped at the first instruction of the code.
    pub fn debug(&self, scratch: &Scratch, program: &Path) -> io::Result<()> {
        scratch.give("job", &self.steps)?;
        let script = [
            "break *linbc_enter",
            "run < ../given/job > /dev/null",
            "stepi",
            "x/12i $pc",
            "display/i $pc",
        ];
        let mut gdb = Command::new("gdb");
        gdb.current_dir(&scratch.work)
            .arg("-q")
            .args(script.iter().flat_map(|command| ["-ex", command]));
        let status = gdb.arg(program).status();
        status
            .map(drop)
            .map_err(|error| io::Error::other(format!("gdb cannot be started: {error}")))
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

pub struct Report {
    stage: Stage,
    ending: Ending,
    said: String,
    /// For compiling, for a call, and for the whole.
    limits: [u32; 3],
    pub code: Option<Code>,
    pub calls: Vec<Call>,
    /// Its number, and where the processor was.
    signal: Option<(i32, u64)>,
    refusal: Option<String>,
}

impl Report {
    fn new(ending: Ending, said: String, limits: [u32; 3]) -> Report {
        let (code, calls, signal, refusal) = Default::default();
        Report { stage: Stage::Starting, ending, said, limits, code, calls, signal, refusal }
    }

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
                (call.result, call.drift, call.wrote_over_the_caller) =
                    (Some(result as i32), drift, is_intact == 0);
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

    fn early_end(&self, program: &str, run: &Run) -> (Fault, Evidence) {
        let [compile_limit, call_limit, whole_limit] = self.limits;
        let (who, limit) = match self.stage {
            Stage::Calling => ("the code", call_limit),
            Stage::Releasing => ("the function that frees the code", compile_limit),
            _ => ("the compiler", compile_limit),
        };
        let fault = |rule, got: String| fault(rule, program, run, got);
        match (self.signal, &self.refusal, self.ending) {
            (Some((libc::SIGPROF, _)), ..) => (
                Fault {
                    lost_milliseconds: limit,
                    ..fault(Rule::Hang, format!("{who} does not end"))
                },
                Evidence::None,
            ),
            (Some((signal, at)), ..) if self.stage == Stage::Calling => {
                // A breakpoint is reported from the byte after it.
                let at = at.wrapping_sub((signal == libc::SIGTRAP).into());
                let whereabouts = self.code.as_ref().and_then(|code| code.describe_stray(at));
                let what = whereabouts.map_or(killed_by(signal), String::from);
                (fault(Rule::Crash, format!("{who} {what}")), Evidence::DiedAt(at))
            }
            (Some((signal, _)), ..) => {
                (fault(Rule::Crash, format!("{who} {}", killed_by(signal))), Evidence::None)
            }
            (_, Some(refusal), _) => (fault(Rule::Builds, refusal.clone()), Evidence::None),
            (_, _, Ending::Status(status)) => {
                let rule = if matches!(self.stage, Stage::Starting | Stage::Compiling) {
                    Rule::Builds
                } else {
                    Rule::Crash
                };
                (fault(rule, format!("{who} exits with status {status}")), Evidence::None)
            }
            (_, _, ending) => (
                died(ending, who, program, run, whole_limit).expect("it did not exit"),
                Evidence::None,
            ),
        }
    }
}

impl Call {
    fn judge(&self, program: &str, run: &Run) -> Vec<(Fault, Evidence)> {
        let mut found = Vec::new();
        let mut add = |rule, expected: Option<&str>, got: String, evidence| {
            let mut fault = fault(rule, program, run, got);
            fault.expected = expected.map_or(fault.expected, String::from);
            found.push((fault, evidence));
        };
        if let Some((function, remainder)) = self.misaligned {
            let got = format!("%rsp is {remainder} above a multiple of 16 at `call f{function}`");
            add(
                Rule::Alignment,
                Some("%rsp is a multiple of 16 at each call"),
                got,
                Evidence::Calls(function),
            );
        }
        let Some(result) = self.result else { return found };
        let answer = Answer::Returned(result, self.arrays.clone());
        if answer != run.answer {
            add(Rule::Result, None, answer.to_string(), Evidence::None);
        } else if self.wrote_outside_an_array {
            add(
                Rule::Result,
                None,
                format!("{answer}, and a write outside an array"),
                Evidence::None,
            );
        }
        if !self.lost_registers.is_empty() {
            let names = format!("%{}", self.lost_registers.join(", %"));
            let (expected, got) =
                (format!("{names} as before the call"), format!("{names} changed"));
            add(
                Rule::SavedRegisters,
                Some(&expected),
                got,
                Evidence::Lost(self.lost_registers.clone()),
            );
        } else if self.drift != 0 {
            let got = format!("%rsp moved by {} bytes", self.drift);
            add(Rule::SavedRegisters, Some("%rsp as before the call"), got, Evidence::None);
        } else if self.wrote_over_the_caller {
            let got = "a write above the return address".into();
            add(
                Rule::SavedRegisters,
                Some("the caller's stack as before the call"),
                got,
                Evidence::None,
            );
        }
        found
    }
}
