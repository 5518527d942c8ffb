//! `linbc run`: compiles into memory and executes there, or hands the program to the tracer or
//! the stack machine.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;

use anyhow::{Context, Result};

use super::arguments::{Run, Tracing};
use super::input::{Input, entry_of, refuse_misplaced};
use super::messages::{self, Messages, output_failed, refuse, usage};
use super::trace::{self, Console};
use super::{setup, stopped, streams};
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Locale, msg};
use crate::base::options::Settings;
use crate::base::source::{Source, printable};
use crate::driver::entry::{self, Entry};
use crate::driver::{Driver, Kind, Unit};
use crate::host::jit::backtrace::Stopped;
use crate::host::jit::process;
use crate::host::{self};
use crate::ir::FuncId;
use crate::ir::interpreter::Argument;
use crate::trace::{ProgramRun, Progress, Run as _, StackRun, State};
use crate::vm;

pub fn file(options: &Run, messages: &mut Messages) -> Result<u8> {
    let Run { tracing, code, .. } = options;
    let input = options.file.as_deref().map_or_else(Input::implied, |it| Ok(Input::named(it)))?;
    let words = options.arguments.strip_prefix(&["--".into()][..]).unwrap_or(&options.arguments);
    let is_option = |word: &&String| matches!(word.as_bytes(), [b'-', b'-' | b'A'..=b'z', ..]);
    if let Some(option) = words.iter().find(is_option) {
        return Err(usage(msg!(option_after_file, option = quoted(option))));
    }
    let defaults =
        Settings { isa: host::native_isa(), locale: Locale::current(), ..Settings::default() };
    let mut driver = setup::compiler(&options.source, code, defaults, messages);
    let bytes = driver.journal.time("read", || input.read())?;
    if input.is_stack_machine(&bytes, options.source.lang) {
        let source = Rc::new(input.decode_verbatim(bytes)?);
        refuse_arguments(&source, words)?;
        refuse(code.any_given().or(options.source.strict.then_some("--strict")), &source.name)?;
        let mut program = match vm::load(&source, options.machine.vm_dialect) {
            Ok(program) => program,
            Err(errors) => return messages.report(errors, &source).map(|()| 1),
        };
        messages.report(program.warnings.clone(), &source)?;
        messages.flush();
        let has_failed = show_warnings(&mut program, source.clone(), messages);
        let status = stack_machine(&program, &source, tracing)?;
        return Ok(if has_failed.get() { 1 } else { status });
    }
    let source = &input.decode(bytes)?;
    let mut unit = input.parse(source, Kind::Executable, &mut driver, messages)?;
    refuse_misplaced(code, &unit, Kind::Executable)?;
    refuse(options.machine.vm_dialect.and(Some("--vm-dialect")), &source.name)?;
    let entry = entry_of(&unit, code.entry.as_deref(), messages)?;
    let call = match entry {
        Entry::Main(id) => refuse_arguments(source, words).map(|()| (id, Vec::new()))?,
        Entry::Function { id, needed, most } => {
            if words.len() > most {
                messages.warn(msg!(too_many_arguments, count = most))?;
            }
            let (function, words) = (&unit.module.functions[id], &words[..most.min(words.len())]);
            (id, entry::parse_arguments(function, needed, words).map_err(usage)?)
        }
    };
    let (result, arrays) = if tracing.is_on() {
        messages.journal(source, &driver.journal);
        messages.flush();
        traced(&unit, call, tracing)?
    } else {
        driver.make_whole_program(&mut unit);
        natively(driver, &unit, call, messages)?
    };
    if let Entry::Main(_) = entry {
        return Ok(result as u8);
    }
    let written = streams::stdout().write_all(entry::results_text(result, &arrays).as_bytes());
    written.map(|()| 0).map_err(|error| output_failed(source, error))
}

fn refuse_arguments(source: &Source, words: &[String]) -> Result<()> {
    match words {
        [] => Ok(()),
        _ => Err(usage(msg!(run_takes_no_arguments, file = &source.name))),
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
    let image = driver.journal.time("load", load).context(msg!(run_cannot_load))?;
    messages.journal(source, &driver.journal);
    messages.flush();

    let lengths = &module.functions[entry].array_lengths;
    let calls = process::Calls { image: &image, initialiser: module.initialiser, entry, lengths };
    let explain = |cause, at: Option<&Stopped>| stopped::explain(&driver.options, unit, cause, at);
    let stack = entry::stack_size(module);
    let result = process::run(calls, &mut arguments, stack, &source.name, &explain)
        .context(msg!(run_cannot_start))?;
    process::flush_output().map_err(|error| output_failed(source, error))?;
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

/// Prints each warning of a run at once, since a program that lacks input may never end. The flag
/// is set when `-Werror` makes one an error.
fn show_warnings(program: &mut vm::Program, source: Rc<Source>, like: &Messages) -> Rc<Cell<bool>> {
    let (format, warnings) = (like.format, like.warnings);
    let has_failed = Rc::new(Cell::new(false));
    let flag = has_failed.clone();
    program.on_warning = Some(Box::new(move |line, message| {
        let mut messages = Messages::new(format, warnings);
        let warning = Diagnostic::warning(source.line_span(line), message);
        if messages.report(vec![warning], &source).is_err() {
            flag.set(true);
        }
        messages.flush();
    }));
    has_failed
}

fn stack_machine(program: &vm::Program, source: &Source, tracing: &Tracing) -> Result<u8> {
    let console = Console::new();
    let (mut input, mut output) = (console.input(), &console);
    let mut run = StackRun::new(program, &mut input, &mut output);
    run.set_interactive(io::stdin().is_terminal());
    if tracing.is_on() {
        return trace::follow(&mut run, tracing, source, &console).map(|(status, _)| status as u8);
    }
    match trace::take_steps(&mut run, tracing, source, &console)? {
        Progress::Ended { result, .. } => Ok(result as u8),
        Progress::Paused => unreachable!("there is no bound on the steps"),
        Progress::Failed(why) => {
            let (file, state) = run.source_state().unwrap_or_else(|| {
                messages::print(&format!("{}:{}: ", printable(&source.name), run.line()));
                (&source.name, State { stack: None, ..run.state(trace::DETAIL) })
            });
            let calls =
                if state.calls.len() > 1 { state.text(&printable(file)) } else { "".into() };
            messages::print(&format!("{why}\n{calls}"));
            Ok(1)
        }
    }
}
