//! Examines a compiler to the stack machine. Its code runs on our own runner, for a bounded time,
//! and may be written for either implementation of the machine.

use std::time::Duration;
use std::{fmt, io};

use super::program::{Program, input_of, integers, is_answer, shown};
use super::{Examiner, Outcome, fault};
use crate::base::diagnostic::{self, Format};
use crate::base::source::Source;
use crate::random::course::Run;
use crate::tester::trial::Trial;
use crate::tester::verdict::{CodeLine, Fault, Rule};
use crate::vm::{self, Dialect, Machine};

const RUN_MILLISECONDS: u32 = 100;
const MOST_OUTPUT: usize = 1 << 20;

pub struct StackMachineCompiler<'a>(pub Program<'a>);

impl StackMachineCompiler<'_> {
    fn examine_source(&self, source: &str, runs: &[Run], patience: u32) -> io::Result<Outcome> {
        let output = self.0.run(source, "", patience)?;
        let code = Source::new("its code", &output.text);
        let mut fault = output.lack_of_code("the compiler", source, &runs[0]);
        if fault.is_none() {
            let on = |dialect| judge(&code, dialect, source, runs, patience);
            let works_on = |dialect| on(Some(dialect)).is_none();
            fault = on(None).filter(|_| !works_on(Dialect::Vms) && !works_on(Dialect::Ewvm));
        }
        Ok(Outcome { code: CodeLine::unmarked(&code.text), ..Outcome::of(fault) })
    }
}

/// The assignment's example ends `do ... while` with a `;`, and its grammar does not.
fn as_in_the_grammar(source: &str) -> String {
    let respell = |line: &str| match line.starts_with("} while") {
        true => format!("{}\n", line.trim_end_matches(';')),
        false => format!("{line}\n"),
    };
    source.lines().map(respell).collect()
}

impl Examiner for StackMachineCompiler<'_> {
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome> {
        let (source, runs) = (&trial.exercise.source, &trial.exercise.runs);
        let outcome = self.examine_source(source, runs, patience)?;
        let respelt = as_in_the_grammar(source);
        if outcome.faults.is_empty() || respelt == *source {
            return Ok(outcome);
        }
        let again = self.examine_source(&respelt, runs, patience)?;
        let is_refused = again.faults.iter().any(|fault| fault.rule == Rule::Builds);
        Ok(if is_refused { outcome } else { again })
    }

    fn manners(&self) -> usize {
        self.0.manners()
    }

    fn set_manner(&mut self, manner: usize) {
        self.0.set_manner(manner);
    }
}

fn judge(
    code: &Source,
    dialect: Option<Dialect>,
    source: &str,
    runs: &[Run],
    patience: u32,
) -> Option<Fault> {
    let with_code = |fault: Fault, marked: Option<(u32, &str)>| {
        let mut code = CodeLine::unmarked(&code.text);
        if let Some((line, mark)) = marked
            && let Some(line) = code.get_mut((line as usize).wrapping_sub(1))
        {
            line.mark = Some(mark.into());
        }
        Fault { code, ..fault }
    };
    let program = match vm::load(code, dialect) {
        Ok(program) => program,
        Err(errors) => {
            let said = diagnostic::render(&errors, code, Format::Short);
            let fault =
                Fault { said, ..fault(Rule::Builds, source, &runs[0], "code that does not load") };
            let line = errors
                .first()
                .map(|error| (code.position(error.span.start).0, "this does not load"));
            return Some(with_code(fault, line));
        }
    };
    let milliseconds = RUN_MILLISECONDS * patience;
    for run in runs {
        let broken = |rule, got: &str| fault(rule, source, run, got);
        let mut printed = Printed::default();
        let ended = execute(&program, &input_of(run), &mut printed, milliseconds);
        let values = integers(&printed.parted);
        return Some(match ended {
            Ok(true) if is_answer(&values, run) || is_answer(&integers(&printed.joined), run) => {
                continue;
            }
            Ok(true) => with_code(broken(Rule::Result, &shown(&values)), None),
            Ok(false) => {
                let hang = broken(Rule::Hang, "the code does not end");
                with_code(Fault { lost_milliseconds: milliseconds, ..hang }, None)
            }
            Err(error) => {
                let crash = broken(Rule::Crash, &format!("the machine stops: {}", error.message));
                with_code(crash, Some((error.line, "it stopped here")))
            }
        });
    }
    None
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
    while machine.advance(&mut 32)? {
        if thread_time() > deadline {
            return Ok(false);
        }
    }
    Ok(true)
}

fn thread_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the answer.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// `WRITEI` prints no separator, and the assignment asks for none, so each value is also kept apart.
#[derive(Default)]
struct Printed {
    joined: String,
    parted: String,
}

impl io::Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.parted.len() < MOST_OUTPUT {
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MOST_OUTPUT)]);
            self.joined += &text;
            self.parted += &format!("{text} ");
        }
        Ok(bytes.len())
    }

    fn write_fmt(&mut self, value: fmt::Arguments) -> io::Result<()> {
        self.write_all(value.to_string().as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
