//! The test driver for a compiler to the stack machine. Its code runs on our own machine, for a
//! bounded time, and may be written for either implementation of that machine.

use std::io;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::executable::{WholeProgram, input_of, integers};
use super::{Failure, Outcome, Subject, TestDriver};
use crate::base::diagnostic::{self, Diagnostic, Format};
use crate::base::source::Source;
use crate::tester::Lang;
use crate::tester::finding::{Actor, Annotation, CodeLine, Evidence, Finding, Rule};
use crate::tester::programs::{Answer, Program, Run, Scenario, TestCase};
use crate::tester::runner::GENEROUS;
use crate::tester::sandbox::ExceededLimit;
use crate::vm::{self, Dialect, Machine};

const RUN_MILLISECONDS: u32 = 100;
const MOST_OUTPUT: usize = 1 << 20;

pub struct StackMachineCompiler<'a>(pub WholeProgram<'a>);

impl StackMachineCompiler<'_> {
    fn try_source(
        &self,
        source: &Program,
        case: &TestCase,
        patience: u32,
    ) -> io::Result<(Outcome, String)> {
        let output = self.0.run(source, "", patience)?;
        let code = Source::new("a.vm", &output.text);
        let failure =
            output.failure_to_compile(Actor::Compiler).or_else(|| judge(&code, case, patience));
        Ok((output.outcome(failure), output.text))
    }

    /// Tries the other spelling of `do ... while` if the usual one fails. Returns the code too.
    fn try_either_spelling(&self, case: &TestCase, patience: u32) -> io::Result<(Outcome, String)> {
        let first = self.try_source(&case.as_given(), case, patience)?;
        let respelt = without_final_semicolons(case.source());
        let is_a_file = matches!(case.program.scenario, Scenario::Supplied { bytes: Some(_), .. });
        if first.0.failures.is_empty() || respelt == case.source() || is_a_file {
            return Ok(first);
        }
        let second =
            self.try_source(&Program::new(case.dialect.spell(&respelt)), case, patience)?;
        Ok(if second.0.breaks(Rule::Builds) { first } else { second })
    }
}

/// The assignment's example ends `do ... while` with a `;`, and its grammar does not.
fn without_final_semicolons(source: &str) -> String {
    let respell = |line: &str| match line.starts_with("} while") {
        true => format!("{}\n", line.trim_end_matches(';')),
        false => format!("{line}\n"),
    };
    source.lines().map(respell).collect()
}

impl TestDriver for StackMachineCompiler<'_> {
    fn run(&mut self, case: &TestCase, patience: u32) -> io::Result<Outcome> {
        Ok(self.try_either_spelling(case, patience)?.0)
    }

    fn subject(&mut self) -> &mut dyn Subject {
        &mut self.0
    }

    fn explain(&mut self, case: &TestCase, failure: Option<&Failure>) -> io::Result<Evidence> {
        let annotation = match failure.map(|failure| &failure.finding) {
            Some(Finding::DoesNotLoad { line }) => Some((*line, Annotation::DoesNotLoad)),
            Some(Finding::MachineStops { line, .. }) => Some((*line, Annotation::MachineStopped)),
            _ => None,
        };
        let code =
            CodeLine::all(&self.try_either_spelling(case, GENEROUS)?.1, annotation.as_slice());
        Ok(Evidence { code, ..self.0.explain_crash(case, failure)? })
    }
}

/// The code passes if it is right on a machine that would load it. If it is right on none, the failure
/// is that of the last one tried. For `--lang vm` that is EWVM, which students use today.
fn judge(code: &Source, case: &TestCase, patience: u32) -> Option<Failure> {
    let load = |machine| {
        let program = vm::load(code, Some(machine))?;
        program.refusal_by(machine).map_or(Ok(program), |error| Err(vec![error]))
    };
    let loaded = Dialect::BOTH.map(load);
    let mut programs: Vec<_> = loaded.iter().flatten().collect();
    // LPIS's report shows code that neither machine loads, so whatever we can load will do for it.
    let lenient = (case.dialect.lang != Lang::Vm).then(|| vm::load(code, None));
    programs.extend(lenient.iter().flatten());
    let mut failure = None;
    for program in programs {
        failure = Some(run_all(program, &case.runs, patience)?);
    }
    let [_, on_ewvm] = loaded;
    failure.or_else(|| Some(failure_to_load(code, &lenient.unwrap_or(on_ewvm).err()?)))
}

fn failure_to_load(code: &Source, errors: &[Diagnostic]) -> Failure {
    let line = errors.first().map_or(0, |error| code.position(error.span.start).0);
    let messages = diagnostic::render(errors, code, Format::Short);
    Failure { messages, ..Failure::new(Finding::DoesNotLoad { line }, 0) }
}

fn run_all(program: &vm::Program, runs: &[Run], patience: u32) -> Option<Failure> {
    runs.iter().enumerate().find_map(|(at, run)| {
        // Only the oracle's programs are known to end soon.
        let milliseconds =
            RUN_MILLISECONDS * patience * if run.standard_input.is_some() { 5 } else { 1 };
        let mut printed = Printed::default();
        match execute(program, &input_of(run), &mut printed, milliseconds) {
            Ok(true) => printed.compare(&run.expected).map(|finding| Failure::new(finding, at)),
            Ok(false) => {
                let hang = Finding::Exceeds { actor: Actor::Code, limit: ExceededLimit::Time };
                Some(Failure { lost_milliseconds: milliseconds, ..Failure::new(hang, at) })
            }
            Err(vm::RunError { line, message, .. }) => {
                Some(Failure::new(Finding::MachineStops { line, message }, at))
            }
        }
    })
}

/// Tells whether it ended in time.
fn execute(
    program: &vm::Program,
    input: &str,
    printed: &mut Printed,
    milliseconds: u32,
) -> Result<bool, vm::RunError> {
    let (mut input, deadline) =
        (input.as_bytes(), thread_time() + Duration::from_millis(milliseconds.into()));
    let mut machine = Machine::new(program, &mut input, printed);
    // One instruction can fill the whole stack, so the clock is asked often.
    while machine.advance(32)? {
        if thread_time() > deadline {
            return Ok(false);
        }
    }
    Ok(true)
}

fn thread_time() -> Duration {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// `WRITEI` prints no separator, and the assignment asks for none, so each value is also kept apart.
#[derive(Default)]
struct Printed {
    joined: String,
    separated: String,
}

impl Printed {
    fn compare(&self, expected: &Answer) -> Option<Finding> {
        if let Answer::Text(expected) = expected {
            return Finding::of_output(&self.joined, expected);
        }
        let [separated, joined] =
            [&self.separated, &self.joined].map(|it| Answer::Printed(integers(it)));
        (separated != *expected && joined != *expected).then_some(Finding::WrongAnswer(separated))
    }
}

impl io::Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.separated.len() < MOST_OUTPUT {
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MOST_OUTPUT)]);
            self.joined += &text;
            self.separated += &format!("{text} ");
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
