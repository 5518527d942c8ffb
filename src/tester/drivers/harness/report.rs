//! Reads what the harness has printed, an event on each line, and judges the calls that it made.

use std::io::{self};

use crate::base::locale::msg;
use crate::tester::drivers::Failure;
use crate::tester::evidence::code::Code;
use crate::tester::evidence::trace::{CALLEE_SAVED, Step};
use crate::tester::evidence::wrapper::Addresses;
use crate::tester::finding::{Actor, Finding};
use crate::tester::programs::wrappers::{Forwarding, Value};
use crate::tester::programs::{Answer, Run};
use crate::tester::sandbox::{Ending, ExceededLimit, ProcessOutput};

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
pub(super) struct Limits {
    pub compile: u32,
    pub call: u32,
    /// The harness keeps the other two. This is for a program that sleeps, or stops its timers.
    pub whole: u32,
}

#[derive(Clone, Copy)]
struct Signal {
    number: i32,
    address: u64,
    is_stack_overflow: bool,
}

pub struct Report {
    pub ran: ProcessOutput,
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
    pub(super) fn read(mut ran: ProcessOutput, limits: Limits, filler: u8) -> io::Result<Report> {
        let events = std::mem::take(&mut ran.stdout);
        let (code, wrapped, calls, trace, signal, missing_code) = Default::default();
        let stage = Stage::Starting;
        let mut report = Report {
            ran,
            stage,
            limits,
            filler,
            code,
            wrapped,
            calls,
            trace,
            signal,
            missing_code,
        };
        String::from_utf8_lossy(&events).lines().try_for_each(|line| report.read_event(line))?;
        Ok(report)
    }

    /// The submission shares the harness's process, so a line may hold anything.
    fn read_event(&mut self, line: &str) -> io::Result<()> {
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
                    address.wrapping_sub((number == i64::from(libc::SIGTRAP)).into()) as u64;
                let (number, is_stack_overflow) = (number as i32, overflows == 1);
                self.signal = Some(Signal { number, address, is_stack_overflow });
            }
            ("code", &[start, entry, size], _) => {
                let size = size.try_into().ok();
                self.code = Some(Code::new(bytes, start as u64, entry as u64, size, self.filler));
            }
            ("step", [registers @ .., address], _) if registers.len() == 16 => {
                let registers = std::array::from_fn(|at| registers[at] as u64);
                self.trace.push(Step::new(registers, *address as u64, &bytes));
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
                if found.iter().all(|earlier| earlier.rule() != finding.rule()) {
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
                ..failure(Finding::Exceeds { actor, limit: ExceededLimit::Time })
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
                let result = Value::of(result.type_(), self.rax);
                Answer::Forwarded(Forwarding { arguments, result })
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
