//! `linbc run`: compiles into memory and executes there, or hands the program to the tracer or
//! the stack machine.

use std::io::{self, BufWriter, IsTerminal};
use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};

use super::input::{Input, entry_of};
use super::messages::{self, Messages, usage};
use super::request::{Request, Warnings};
use super::trace::{self, Console, Tracing};
use super::{destination, stopped};
use crate::base::diagnostic::{Diagnostic, Format, quoted, render};
use crate::base::source::Source;
use crate::driver::entry::{self, Entry};
use crate::driver::{Driver, Kind, Unit};
use crate::front::Start;
use crate::host::heap;
use crate::host::jit::backtrace::Stopped;
use crate::host::jit::process;
use crate::ir::FuncId;
use crate::ir::interpreter::Argument;
use crate::trace::{ProgramRun, StackRun};
use crate::vm;

pub fn file(
    request: &Request,
    path: Option<&Path>,
    words: &[String],
    tracing: &Tracing,
    messages: &mut Messages,
) -> Result<u8> {
    let input = path.map_or_else(Input::implied, |path| Ok(Input::named(path)))?;
    let words = words.strip_prefix(&["--".into()][..]).unwrap_or(words);
    let is_option = |word: &&String| matches!(word.as_bytes(), [b'-', b'-' | b'A'..=b'z', ..]);
    if let Some(option) = words.iter().find(is_option) {
        return Err(usage(format!("options such as {} go before the file", quoted(option))));
    }
    let mut driver = request.driver()?;
    let bytes = driver.journal.time("read", || input.read())?;
    heap::expect(bytes.len());
    if input.is_stack_machine(&bytes, request) {
        let source = Rc::new(input.decode_verbatim(bytes)?);
        refuse_arguments(&source, words)?;
        advise_on_idle(&[("--entry", request.entry.is_some())], &source, request, messages)?;
        let mut program = match vm::load(&source, request.vm_dialect) {
            Ok(program) => program,
            Err(errors) => return messages.report(errors, &source, request.warnings).map(|()| 1),
        };
        messages.report(program.warnings.clone(), &source, request.warnings)?;
        messages.flush();
        if request.warnings != Warnings::Hide {
            show_warnings(&mut program, source.clone(), request.format);
        }
        return stack_machine(&program, &source, tracing).map(|()| 0);
    }
    let source = &input.decode(bytes)?;
    let mut unit = input.parse(source, Kind::Executable, &mut driver, request, messages)?;
    let idle = [
        ("--entry", request.entry.is_some() && unit.language.row().start != Start::Chosen),
        ("--vm-dialect", request.vm_dialect.is_some()),
    ];
    advise_on_idle(&idle, source, request, messages)?;
    let entry = entry_of(&unit, request, messages)?;
    let call = match entry {
        Entry::Main(id) => refuse_arguments(source, words).map(|()| (id, Vec::new()))?,
        Entry::Function { id, needed, most } => {
            if words.len() > most {
                messages
                    .warn(format!("only {most} of the arguments can be used"), request.warnings)?;
            }
            let (function, words) = (&unit.module.functions[id], &words[..most.min(words.len())]);
            (id, entry::parse_arguments(function, needed, words).map_err(usage)?)
        }
    };
    let (result, arrays) = if tracing.is_on() {
        messages.times(source, &driver.journal);
        messages.flush();
        traced(&unit, call, tracing)?
    } else {
        driver.make_whole_program(&mut unit);
        natively(driver, &unit, call, messages)?
    };
    if let Entry::Main(_) = entry {
        return Ok(result as u8);
    }
    destination::print(entry::results_text(result, &arrays).as_bytes()).map(|()| 0)
}

/// Warns of each option that was given, but means nothing for this program.
fn advise_on_idle(
    options: &[(&str, bool)],
    source: &Source,
    request: &Request,
    messages: &mut Messages,
) -> Result<()> {
    options.iter().filter(|(_, is_idle)| *is_idle).try_for_each(|(option, _)| {
        let advice = format!("`run` ignores `{option}` for {}", source.name);
        messages.advise(advice, request.warnings)
    })
}

fn refuse_arguments(source: &Source, words: &[String]) -> Result<()> {
    let hint = "it reads standard input, as in `echo 14 27 | linbc run FILE`";
    match words {
        [] => Ok(()),
        _ => Err(usage(format!("{} takes no arguments; {hint}", source.name))),
    }
}

fn natively(
    mut driver: Driver,
    unit: &Unit,
    (entry, mut arguments): (FuncId, Vec<Argument>),
    messages: &mut Messages,
) -> Result<(i32, Vec<Vec<i32>>)> {
    let (Unit { module, source, .. }, program) = (unit, driver.code(unit));
    let load = || process::load(module, &program);
    let image = driver.journal.time("load", load).context("cannot load the program")?;
    messages.times(source, &driver.journal);
    messages.flush();

    let lengths = &module.functions[entry].array_lengths;
    let calls = process::Calls { image: &image, initialiser: module.initialiser, entry, lengths };
    let explain = |cause, at: Option<&Stopped>| stopped::explain(&driver.options, unit, cause, at);
    let stack = entry::stack_size(module);
    let result = process::run(calls, &mut arguments, stack, &source.name, &explain)
        .context("cannot start the program")?;
    process::flush_output().context("cannot write standard output")?;
    let items = |argument| if let Argument::Array(items) = argument { Some(items) } else { None };
    Ok((result, arguments.into_iter().filter_map(items).collect()))
}

fn traced(
    Unit { module, source, .. }: &Unit,
    (entry, arguments): (FuncId, Vec<Argument>),
    tracing: &Tracing,
) -> Result<(i32, Vec<Vec<i32>>)> {
    let console = Console::new();
    let (mut input, mut output) = (console.input(), &console);
    let run = ProgramRun::new((module, source), (entry, &arguments), &mut input, &mut output);
    trace::follow(&mut run.map_err(anyhow::Error::msg)?, tracing, source, &console)
}

/// Prints each warning of a run at once, since a program that lacks input may never end.
fn show_warnings(program: &mut vm::Program, source: Rc<Source>, format: Format) {
    program.on_warning = Some(Box::new(move |line, message| {
        let warning = Diagnostic::advice(source.line_span(line), message);
        messages::print(&render(&[warning], &source, format));
    }));
}

fn stack_machine(program: &vm::Program, source: &Source, tracing: &Tracing) -> Result<()> {
    let console = Console::new();
    let mut input = console.input();
    if tracing.is_on() {
        let mut output = &console;
        let run = &mut StackRun::new(program, &mut input, &mut output);
        return trace::follow(run, tracing, source, &console).map(drop);
    }
    // With no buffer here, a terminal gets each line as soon as it is complete.
    let buffer = if io::stdout().is_terminal() { 0 } else { 1 << 16 };
    let mut output = BufWriter::with_capacity(buffer, io::stdout().lock());
    let mut run = StackRun::new(program, &mut input, &mut output);
    match run.finish(console.ctrl_c) {
        Ok(()) => Ok(()),
        Err(_) if console.ctrl_c.load(Ordering::Relaxed) => {
            Err(trace::interrupted(&run, tracing, source))
        }
        Err(error) => Err(trace::failed(&run, &error.message, source)),
    }
}
