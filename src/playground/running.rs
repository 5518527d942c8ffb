//! Runs a program for the page, to its end or to a given step.
//!
//! Each question starts the run afresh. With the same input it takes the same steps, so going back
//! needs no record of them.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use super::protocol::{Call, Outcome, Report, RunState, Stack, Step, Variable, Work};
use super::{HAS_ERRORS, describe, parse};
use crate::base::diagnostic::Diagnostic;
use crate::base::locale::Message;
use crate::base::source::Source;
use crate::driver::Kind;
use crate::driver::entry::{self, Entry};
use crate::ir::Line;
use crate::trace::{self, Detail, Event, ProgramRun, Progress, Run, StackRun};
use crate::vm;

/// How many steps are taken between two reports of progress.
const STRIDE: u64 = 1 << 21;
/// How many of the last steps are described.
const RECENT: u64 = 60;
const DETAIL: Detail = Detail { calls: 30, elements: 200 };
const MAX_OUTPUT: usize = 100_000;

/// The start of what the program prints. It keeps one byte past the limit, to tell if there is more.
#[derive(Default)]
struct Output(RefCell<Vec<u8>>);

impl Write for &Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        let room = MAX_OUTPUT + 1 - kept.len();
        kept.extend(&bytes[..bytes.len().min(room)]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Collects what a run gives out, and reports on it.
struct Observer<'a> {
    source: &'a Source,
    output: Output,
    warnings: Rc<RefCell<Vec<(Line, Message)>>>,
}

pub fn run(
    work: &Work,
    until: Option<u64>,
    on_progress: &mut dyn FnMut(&Report),
) -> Result<Report, Message> {
    let source = &work.source().map_err(|_| HAS_ERRORS)?;
    let observer = Observer { source, output: Output::default(), warnings: Rc::default() };
    let (mut input, mut output) = (work.input.as_bytes(), &observer.output);
    if work.language().is_none() {
        let mut program = vm::load(source, None).map_err(|_| HAS_ERRORS)?;
        let warnings = observer.warnings.clone();
        let warn =
            move |line, message: &Message| warnings.borrow_mut().push((line, message.into()));
        program.on_warning = Some(Box::new(warn));
        let mut run = StackRun::new(&program, &mut input, &mut output);
        return Ok(observer.follow(&mut run, until, false, on_progress));
    }

    let unit = parse(&mut work.driver(true), source, Kind::Executable).0.ok_or(HAS_ERRORS)?;
    if let Some(error) = entry::undefined_functions(&unit.module, source).pop() {
        return Err(error.message);
    }
    let entry = Entry::find(&unit, &work.entry)?;
    let (id, arguments) = match entry {
        Entry::Main(id) => (id, Vec::new()),
        Entry::Function { id, needed, .. } => {
            let words = &work.arguments[..needed.min(work.arguments.len())];
            (id, entry::parse_arguments(&unit.module.functions[id], needed, words)?)
        }
    };
    let run = ProgramRun::new((&unit.module, source), (id, &arguments), &mut input, &mut output);
    let mut run = run.map_err(|fault| fault.message())?;
    Ok(observer.follow(&mut run, until, matches!(entry, Entry::Function { .. }), on_progress))
}

impl Observer<'_> {
    fn follow(
        &self,
        run: &mut dyn Run,
        until: Option<u64>,
        is_function: bool,
        on_progress: &mut dyn FnMut(&Report),
    ) -> Report {
        let (mut progress, mut cycle) = (Progress::Paused, None);
        let undescribed = until.map_or(u64::MAX, |until| until.saturating_sub(RECENT));
        while progress == Progress::Paused && run.steps() < undescribed && cycle.is_none() {
            progress = run.advance(STRIDE.min(undescribed - run.steps()));
            if progress != Progress::Paused {
                break;
            }
            on_progress(&self.report(run, Outcome::Paused, Vec::new()));
            // Looking for a cycle only now and then keeps its cost to a small part of the run's.
            if until.is_none() && run.steps().is_power_of_two() {
                cycle = run.find_cycle(run.steps() / 32);
            }
        }
        let mut recent = Vec::new();
        while progress == Progress::Paused && run.steps() < until.unwrap_or(0) {
            let step;
            (step, progress) = run.step();
            recent.push(describe_step(&step));
        }
        let outcome = match (progress, cycle) {
            (Progress::Ended { result, arrays }, _) if is_function => {
                Outcome::Returned { result, arrays }
            }
            (Progress::Ended { result, .. }, _) => Outcome::Exited { status: result as u8 },
            (Progress::Failed(message), _) => Outcome::Failed { message },
            (Progress::Paused, Some(cycle)) => {
                Outcome::Endless { message: cycle.message().to_string() }
            }
            (Progress::Paused, None) => Outcome::Paused,
        };
        self.report(run, outcome, recent)
    }

    fn report(&self, run: &dyn Run, outcome: Outcome, recent: Vec<Step>) -> Report {
        let output = self.output.0.borrow();
        let warning = |(line, message): &(Line, Message)| {
            Diagnostic::warning(self.source.line_span(*line), message)
        };
        let warnings: Vec<_> = self.warnings.borrow().iter().map(warning).collect();
        Report {
            outcome,
            steps: run.steps(),
            line: run.line(),
            output: String::from_utf8_lossy(&output[..output.len().min(MAX_OUTPUT)]).into(),
            is_output_cut: output.len() > MAX_OUTPUT,
            warnings: describe(&warnings, self.source),
            recent,
            state: describe_state(run.state(DETAIL)),
        }
    }
}

fn describe_step(step: &trace::Step) -> Step {
    let changed = step.events.iter().filter_map(|event| match event {
        Event::Set { place, .. } => Some(place.to_string()),
        _ => None,
    });
    Step { line: step.line, depth: step.depth, summary: step.summary(), changed: changed.collect() }
}

fn describe_state(state: trace::State) -> RunState {
    let calls = state.calls.into_iter().map(|call| Call {
        name: call.function,
        line: call.line,
        variables: describe_variables(call.variables),
    });
    RunState {
        calls: calls.collect(),
        more_calls: state.more_calls,
        globals: describe_variables(state.globals),
        stack: state.stack.map(|trace::Stack { len, fp, top }| Stack { len, fp, top }),
    }
}

fn describe_variables(variables: Vec<trace::Variable>) -> Vec<Variable> {
    let describe = |trace::Variable { name, value }| match value {
        trace::Value::Integer(value) => Variable::Integer { name, value },
        trace::Value::Array { len, first } => Variable::Array { name, len, first },
    };
    variables.into_iter().map(describe).collect()
}
