//! `run --trace` and `run --max-steps`: runs a program on the tracer, and prints its steps.

use std::cell::RefCell;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::arguments::Tracing;
use super::messages::{self, Failure, usage};
use super::stopped::{after_ctrl_c, trace_hint};
use super::streams;
use crate::base::diagnostic::{nearest, quoted};
use crate::base::locale::msg;
use crate::base::source::{Source, printable, shortened};
use crate::host::interrupt;
use crate::trace::{Detail, Progress, Run, Step};

/// How many steps are taken between checks for Ctrl-C.
const STRIDE: u64 = 1 << 16;
/// The fewest steps that are run ahead in search of a repeated state. After a long run it is more.
const LOOKAHEAD: u64 = 200_000;
const BUFFER: usize = 1 << 16;
pub const DETAIL: Detail = Detail { calls: 8, elements: 10 };
/// In characters: the usual width of the column of source text, and the most of a line that is shown.
const SOURCE_WIDTH: usize = 36;
const LONGEST_LINE: usize = 60;
/// Past this depth of calls, a number takes the place of more indentation.
const DEEPEST_INDENT: usize = 12;

/// The standard streams of a traced run. A step's line comes before what the step printed, even
/// where both go to one file, and nothing is held back while the program waits for input.
pub struct Console {
    trace: RefCell<String>,
    output: RefCell<Vec<u8>>,
    ctrl_c: &'static AtomicBool,
}

impl Console {
    pub fn new() -> Console {
        let (trace, output) = Default::default();
        Console { trace, output, ctrl_c: interrupt::watch_ctrl_c() }
    }

    pub fn input(&self) -> BufReader<&Console> {
        BufReader::new(self)
    }

    fn send(&self) -> io::Result<()> {
        io::stderr().write_all(self.trace.take().as_bytes())?;
        streams::stdout().write_all(&self.output.take())
    }
}

impl Read for &Console {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.send()?;
        while !self.ctrl_c.load(Relaxed) {
            match io::stdin().read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
        Err(io::Error::other(msg!(run_interrupted)))
    }
}

impl Write for &Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.borrow_mut().extend(bytes);
        if self.output.borrow().len() > BUFFER {
            self.send()?;
        }
        Ok(bytes.len())
    }

    /// [`follow`] sends it, once the step has been printed.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Takes `run` to its end, and gives its result and its arrays. If it stops sooner, shows its state.
pub fn follow(
    run: &mut dyn Run,
    tracing: &Tracing,
    source: &Source,
    console: &Console,
) -> Result<(i32, Vec<Vec<i32>>)> {
    let why = match take_steps(run, tracing, source, console)? {
        Progress::Ended { result, arrays } => return Ok((result, arrays)),
        Progress::Failed(message) => message,
        Progress::Paused => {
            let stopped = msg!(trace_stopped, steps = run.steps());
            match run.find_cycle(LOOKAHEAD.max(run.steps() / 8)) {
                Some(cycle) => format!("{stopped}; {}", cycle.message()),
                None => stopped.to_string(),
            }
        }
    };
    messages::print(&report(run, &why, source));
    Err(Failure::Reported.into())
}

/// Takes as many steps as `tracing` allows, and prints those that it asks for.
pub fn take_steps(
    run: &mut dyn Run,
    tracing: &Tracing,
    source: &Source,
    console: &Console,
) -> Result<Progress> {
    check_names(tracing.functions.as_deref().unwrap_or_default(), &run.functions())?;
    let limit = tracing.max_steps.unwrap_or(u64::MAX);
    let mut progress = Progress::Paused;
    while progress == Progress::Paused && run.steps() < limit && !console.ctrl_c.load(Relaxed) {
        progress = match &tracing.functions {
            None => run.advance(STRIDE.min(limit - run.steps())),
            Some(chosen) => {
                let (step, progress) = run.step();
                if chosen.is_empty() || chosen.contains(&step.function) {
                    *console.trace.borrow_mut() += &row(&step, source);
                }
                progress
            }
        };
        if !console.output.borrow().is_empty() || console.trace.borrow().len() > BUFFER {
            console.send().map_err(|error| messages::output_failed(source, error))?;
        }
    }
    console.send().map_err(|error| messages::output_failed(source, error))?;
    if !console.ctrl_c.load(Relaxed) {
        return Ok(progress);
    }
    let hint = if tracing.functions.is_none() { trace_hint() } else { String::new() };
    let state = report(run, &msg!(run_interrupted).to_string(), source);
    messages::print(&[after_ctrl_c(), &state, &hint].concat());
    interrupt::end_by(libc::SIGINT);
    Err(Failure::Reported.into())
}

fn report(run: &dyn Run, why: &str, source: &Source) -> String {
    let file = printable(&source.name);
    format!("{file}:{}: {why}\n{}", run.line(), run.state(DETAIL).text(&file))
}

fn check_names(chosen: &[String], known: &[&str]) -> Result<()> {
    let Some(unknown) = chosen.iter().find(|name| !known.contains(&name.as_str())) else {
        return Ok(());
    };
    let advice = match nearest(unknown, known.iter().copied()) {
        Some(near) => msg!(did_you_mean, name = quoted(near)),
        None => msg!(trace_hint_functions, names = known[..known.len().min(8)].join(", ")),
    };
    let problem = msg!(trace_no_such_function, name = quoted(unknown));
    Err(usage(msg!(with_advice, problem, advice)))
}

fn row(step: &Step, source: &Source) -> String {
    let mut text = "  ".repeat(step.depth.min(DEEPEST_INDENT));
    if step.depth > DEEPEST_INDENT {
        text += &format!("[{}] ", step.depth);
    }
    text += &printable(&shortened(source.line(step.line).trim(), LONGEST_LINE));
    let row = format!("{:5}  {text:SOURCE_WIDTH$}  {}", step.line, printable(&step.summary()));
    row.trim_end().to_owned() + "\n"
}
