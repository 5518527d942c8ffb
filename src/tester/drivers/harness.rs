//! Writes the job for `c/harness.c`, reads its report, and judges the calls that it made.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;

use super::Failure;
use crate::base::locale::msg;
use crate::ir::interpreter::Argument;
use crate::tester::build::{Compiler, Executable};
use crate::tester::evidence::code::{BREAKPOINT, Code};
use crate::tester::evidence::trace::{CALLEE_SAVED, Step};
use crate::tester::evidence::wrapper::{Addresses, UNSET_VARIABLE};
use crate::tester::finding::{Actor, Cause, Finding, Leftover};
use crate::tester::programs::wrappers::{Description, Forwarding, Value};
use crate::tester::programs::{Answer, Run};
use crate::tester::sandbox::{Ending, Excess, Ran};

const COMPILE_MILLISECONDS: u32 = 300;
const CALL_MILLISECONDS: u32 = 20;
/// Single-stepping a call costs a signal for each instruction.
const MOST_STEPS: u32 = 4000;
const STEPPED_MILLISECONDS: u32 = 150;
/// The harness knows `f1` to `f39`.
pub const MOST_FUNCTIONS: usize = 39;

/// The value that a probe looks for.
pub const PROBED: i32 = 0x2f6b_1d40;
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
    /// Single-steps, and probes so many instructions after the program's first mark.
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
        _ = write!(
            self.steps,
            "wrap {} {}",
            u8::from(prefers_near && !description.is_far),
            description.parameters.len()
        );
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
        let mut ran = executable.sandbox.run(Command::new(&executable.path), &job, whole)?;
        let events = std::mem::take(&mut ran.stdout);
        let mut report = Report {
            ran,
            stage: Stage::Starting,
            limits: Limits { compile, call, whole },
            filler: self.filler,
            code: None,
            wrapped: Addresses::default(),
            calls: Vec::new(),
            trace: Vec::new(),
            signal: None,
            missing_code: None,
        };
        String::from_utf8_lossy(&events).lines().try_for_each(|line| report.read(line))?;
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
    /// All 64 bits of the result.
    rax: u64,
    /// How many times a wrapper called `f`, and the registers that `f` last received.
    received: (i64, [u64; 3]),
    arrays: Vec<Vec<i32>>,
    wrote_outside_an_array: bool,
    lost_registers: Vec<&'static str>,
    /// How far `%rsp` ended from where it should have.
    drift: i64,
    wrote_over_the_caller: bool,
    pub misaligned: Option<MisalignedCall>,
    /// Where a probe found its value on the stack.
    pub slots: Vec<i64>,
    pub bases: Option<Bases>,
}

pub struct MisalignedCall {
    function: i64,
    /// `%rsp` modulo 16.
    remainder: i64,
    pub address: u64,
}

/// The addresses from which a place in a frame may be counted.
#[derive(Clone, Copy)]
pub struct Bases {
    pub rbp: i64,
    pub rsp: i64,
    /// `%rsp` before the function was called.
    pub top: i64,
}

/// In milliseconds.
struct Limits {
    compile: u32,
    call: u32,
    /// The harness keeps the other two. This is for a program that sleeps, or stops its timers.
    whole: u32,
}

#[derive(Clone, Copy)]
struct Signal {
    number: i32,
    address: u64,
    is_stack_overflow: bool,
}

pub struct Report {
    pub ran: Ran,
    stage: Stage,
    limits: Limits,
    filler: u8,
    pub code: Option<Code>,
    pub wrapped: Addresses,
    pub calls: Vec<Call>,
    pub trace: Vec<Step>,
    signal: Option<Signal>,
    /// Why there was no code of the submission's to call.
    missing_code: Option<Finding>,
}

impl Report {
    /// The submission shares the harness's process, so a line may hold anything.
    fn read(&mut self, line: &str) -> io::Result<()> {
        let (event, rest) = line.split_once(' ').unwrap_or((line, ""));
        let (rest, hex) = rest.split_once('x').unwrap_or((rest, ""));
        let numbers: Vec<i64> = rest.split(' ').map_while(|word| word.parse().ok()).collect();
        let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
        let bytes: Vec<u8> = (0..hex.len()).step_by(2).map_while(byte).collect();
        match (event, &numbers[..], self.calls.last_mut()) {
            ("unable", ..) => {
                return Err(io::Error::other(msg!(tester_no_executable_memory)));
            }
            ("compiling", ..) => self.stage = Stage::Compiling,
            ("releasing", ..) => self.stage = Stage::Releasing,
            ("done", ..) => self.stage = Stage::Done,
            ("refused", ..) => self.missing_code = Some(Finding::ReturnsNull),
            ("own-text", ..) => self.missing_code = Some(Finding::GeneratesNoCode),
            ("undefined", [number], _) => {
                self.missing_code = Some(Finding::UndefinedFunction(format!("f{number}")))
            }
            ("signal", &[number, address, overflows], _) => {
                // A breakpoint is reported from the byte after it.
                let address =
                    (address as u64).wrapping_sub(u64::from(number == i64::from(libc::SIGTRAP)));
                self.signal = Some(Signal {
                    number: number as i32,
                    address,
                    is_stack_overflow: overflows == 1,
                });
            }
            ("code", &[start, entry, size], _) => {
                self.code = Some(Code::new(
                    bytes,
                    start as u64,
                    entry as u64,
                    size.try_into().ok(),
                    self.filler,
                ));
            }
            ("step", [registers @ .., address], _) if registers.len() == 16 => {
                self.trace.push(Step::new(
                    std::array::from_fn(|at| registers[at] as u64),
                    *address as u64,
                    &bytes,
                ));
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
                call.rax = result as u64;
                call.drift = drift;
                call.wrote_over_the_caller = is_intact == 0;
                let lost = (0..).zip(CALLEE_SAVED).filter(|(bit, _)| lost >> bit & 1 == 1);
                call.lost_registers = lost.map(|(_, name)| name).collect();
            }
            ("misaligned", &[function, remainder, address], Some(call)) => {
                call.misaligned =
                    Some(MisalignedCall { function, remainder, address: address as u64 });
            }
            ("wraps", &[function, first, second, third], _) => {
                let variables = [first, second, third].map(|it| it as u64);
                self.wrapped = Addresses { function: function as u64, variables };
            }
            ("received", &[times, rdi, rsi, rdx], Some(call)) => {
                call.received = (times, [rdi, rsi, rdx].map(|it| it as u64));
            }
            ("slot", &[address], Some(call)) => call.slots.push(address),
            ("probed", &[rbp, rsp, top], Some(call)) => call.bases = Some(Bases { rbp, rsp, top }),
            _ => {}
        }
        Ok(())
    }

    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Done
    }

    pub fn died_at(&self) -> Option<u64> {
        self.signal.map(|signal| signal.address)
    }

    /// The first failure of each rule in the calls for `runs`.
    pub fn judge(&self, runs: &[Run]) -> Vec<Failure> {
        let mut found: Vec<Failure> = Vec::new();
        for (at, (run, call)) in runs.iter().zip(&self.calls).enumerate() {
            for finding in call.findings(run) {
                if found.iter().all(|earlier| earlier.finding.rule() != finding.rule()) {
                    found.push(Failure::new(finding, at));
                }
            }
        }
        let returned = self.calls.iter().take_while(|call| call.result.is_some()).count();
        if returned < runs.len() || !self.is_finished() {
            found.push(self.early_end(returned.min(runs.len() - 1)));
        } else if found.is_empty() {
            // Broken code may stray into the compiler's C too, but it does not come back right.
            found.extend(self.missing_code.clone().map(|finding| Failure::new(finding, 0)));
        }
        found
    }

    /// Why the harness stopped before that run had returned.
    fn early_end(&self, run: usize) -> Failure {
        let (actor, limit) = match self.stage {
            Stage::Calling => (Actor::Code, self.limits.call),
            Stage::Releasing => (Actor::Release, self.limits.compile),
            _ => (Actor::Compiler, self.limits.compile),
        };
        let failure = |finding| Failure::new(finding, run).with_output_of(&self.ran);
        match (self.signal, &self.missing_code, self.ran.ending) {
            (Some(Signal { number: libc::SIGPROF, .. }), ..) => Failure {
                lost_milliseconds: limit,
                ..failure(Finding::Exceeds { actor, limit: Excess::Time })
            },
            (Some(signal), ..) if actor == Actor::Code => failure(self.crash_of_code(signal)),
            (Some(signal), ..) => failure(Finding::Dies { actor, signal: signal.number }),
            (_, Some(finding), _) => failure(finding.clone()),
            (_, _, Ending::Status(status)) => failure(Finding::Exits { actor, status }),
            _ => Failure::of_death(actor, &self.ran, run, self.limits.whole)
                .expect("it did not exit"),
        }
    }

    fn crash_of_code(&self, Signal { number, address, is_stack_overflow }: Signal) -> Finding {
        match &self.code {
            _ if is_stack_overflow => Finding::StackOverflow,
            Some(code) if !code.contains(address) => match (address == code.entry, code.size) {
                (true, _) if number == libc::SIGTRAP => Finding::NothingAtEntry {
                    entry: code.offset(address),
                    first_written: code.first_written(),
                },
                (true, _) => Finding::EntryIsNotCode { address },
                (false, Some(size)) if code.offset(address) == size as u64 => Finding::RunsPastEnd,
                (false, _) => Finding::LeavesCode,
            },
            _ => Finding::Dies { actor: Actor::Code, signal: number },
        }
    }
}

impl Call {
    fn findings(&self, run: &Run) -> Vec<Finding> {
        let misaligned = self.misaligned.as_ref().map(|call| Finding::Misaligned {
            function: if call.function == 0 { "f".into() } else { format!("f{}", call.function) },
            remainder: call.remainder,
        });
        let mut found = Vec::from_iter(misaligned);
        let Some(result) = self.result else { return found };
        let (times, registers) = self.received;
        let answer = match &run.expected {
            Answer::Forwarded(Forwarding { arguments, result }) => {
                let received = |(&(origin, value), bits): (&(_, Value), _)| {
                    (origin, Value::of(value.type_(), bits))
                };
                let arguments = arguments.iter().zip(registers).map(received).collect();
                Answer::Forwarded(Forwarding {
                    arguments,
                    result: Value::of(result.type_(), self.rax),
                })
            }
            _ => Answer::Returned(result, self.arrays.clone()),
        };
        if matches!(answer, Answer::Forwarded(_)) && times != 1 {
            found.push(Finding::CallsFunction { times });
        } else if answer != run.expected {
            found.push(Finding::WrongAnswer(answer));
        } else if self.wrote_outside_an_array {
            found.push(Finding::WritesOutsideArray);
        }
        if !self.lost_registers.is_empty() {
            found.push(Finding::RegistersChanged(self.lost_registers.clone()));
        } else if self.drift != 0 {
            found.push(Finding::StackPointerMoved { bytes: self.drift });
        } else if self.wrote_over_the_caller {
            found.push(Finding::WritesCallerStack);
        }
        found
    }
}
