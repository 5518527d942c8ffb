//! `linbc run`: compiles into memory and executes there, or runs stack-machine assembly.

use std::io::{self, BufWriter, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result};

use super::destination;
use super::input::{Input, entry_of};
use super::messages::{Failure, Messages, usage};
use super::request::Request;
use crate::base::diagnostic::{counted, quoted};
use crate::base::source::Source;
use crate::driver::entry::{self, Entry};
use crate::driver::{Kind, Unit};
use crate::host::heap;
use crate::host::jit::Image;
use crate::host::jit::process::{self, Argument};
use crate::ir::Variable;
use crate::vm;

pub fn file(
    request: &Request,
    path: Option<&Path>,
    words: &[String],
    dialect: Option<vm::Dialect>,
    messages: &mut Messages,
) -> Result<u8> {
    let input = path.map_or_else(Input::implied, |path| Ok(Input::named(path)))?;
    let words = words.strip_prefix(&["--".into()][..]).unwrap_or(words);
    let is_option = |word: &&String| matches!(word.as_bytes(), [b'-', b'-' | b'A'..=b'z', ..]);
    if let Some(option) = words.iter().find(is_option) {
        return Err(usage(format!("options such as {} go before the file", quoted(option))));
    }
    let driver = &mut request.driver()?;
    let bytes = driver.journal.time("read", || input.read())?;
    heap::expect(bytes.len());
    if request.options.language.is_none()
        && (input.is_stack_machine() || opens_as_stack_machine(&bytes))
    {
        let source = Source::decode_verbatim(&input.name(), bytes).with_context(|| input.name())?;
        refuse_arguments(&source, words)?;
        return stack_machine(request, &source, dialect, messages);
    }
    let source = &input.decode(bytes)?;
    let unit = input.parse(source, Kind::Executable, driver, request, messages)?;
    let (entry, Unit { module, .. }) = (entry_of(&unit, request, messages)?, &unit);
    let (id, mut arguments) = match entry {
        Entry::Main(id) => refuse_arguments(source, words).map(|()| (id, Vec::new()))?,
        Entry::Function { id, needed, most } => {
            let function = &module.functions[id];
            check_count(&function.name, words.len(), (needed, most), request, messages)?;
            (id, parse_arguments(function.parameters(), &words[..most.min(words.len())])?)
        }
    };
    let program = driver.code(&unit);
    let image = driver
        .journal
        .time("load", || Image::load(module, &program))
        .context("cannot load the program")?;
    messages.times(source, &driver.journal);
    messages.flush();

    let calls = process::Calls { image: &image, initialiser: module.initialiser, entry: id };
    let result = process::run(calls, &mut arguments, entry::stack_size(module), &source.name)
        .context("cannot start the program")?;
    process::flush_output().context("cannot write standard output")?;
    if let Entry::Main(_) = entry {
        return Ok(result as u8);
    }
    destination::print(results(result, &arguments).as_bytes()).map(|()| 0)
}

/// Whether the first word is one that stack-machine programs start with, and no source does.
fn opens_as_stack_machine(bytes: &[u8]) -> bool {
    let first = bytes.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_opening =
        ["start", "pushi", "pushn"].iter().any(|w| first.eq_ignore_ascii_case(w.as_bytes()));
    is_opening && !bytes.contains(&b'=')
}

fn refuse_arguments(source: &Source, words: &[String]) -> Result<()> {
    let hint = "it reads standard input, as in `echo 14 27 | linbc run FILE`";
    match words {
        [] => Ok(()),
        _ => Err(usage(format!("{} takes no arguments; {hint}", source.name))),
    }
}

fn check_count(
    name: &str,
    given: usize,
    (needed, most): (usize, usize),
    request: &Request,
    messages: &mut Messages,
) -> Result<()> {
    if given < needed {
        let needed = counted(needed, "argument");
        return Err(usage(format!("{} needs {needed}, but got {given}", quoted(name))));
    }
    if given > most {
        messages.warn(format!("only {most} of the arguments can be used"), request.warnings)?;
    }
    Ok(())
}

fn parse_arguments(parameters: &[Variable], words: &[String]) -> Result<Vec<Argument>> {
    let parse = |(at, word): (usize, &String)| {
        let integer = |text: &str| text.trim().parse().ok();
        let (argument, kind) = if parameters.get(at).is_some_and(|param| param.is_pointer) {
            let items = word.split(',').filter(|_| !word.is_empty());
            let array = items.map(integer).collect::<Option<_>>().map(Argument::Array);
            (array, "a list of 32-bit integers, as 1,2,3")
        } else {
            (integer(word).map(Argument::Integer), "a 32-bit integer")
        };
        argument.ok_or_else(|| {
            usage(format!("argument {} must be {kind}, not {}", at + 1, quoted(word)))
        })
    };
    words.iter().enumerate().map(parse).collect()
}

fn results(result: i32, arguments: &[Argument]) -> String {
    let mut text = format!("{result}\n");
    for argument in arguments {
        if let Argument::Array(items) = argument {
            text += &(items.iter().map(i32::to_string).collect::<Vec<_>>().join(",") + "\n");
        }
    }
    text
}

fn stack_machine(
    request: &Request,
    source: &Source,
    dialect: Option<vm::Dialect>,
    messages: &mut Messages,
) -> Result<u8> {
    let program = match vm::load(source, dialect) {
        Ok(program) => program,
        Err(errors) => return messages.report(errors, source, request.warnings).map(|()| 1),
    };
    // With no buffer here, a terminal gets each line as soon as it is complete.
    let buffer = if io::stdout().is_terminal() { 0 } else { 1 << 16 };
    let mut output = BufWriter::with_capacity(buffer, io::stdout().lock());
    if let Err(error) = vm::run(&program, &mut io::stdin().lock(), &mut output) {
        messages.stopped(source, error.line, &error.message);
        return Err(Failure::Reported.into());
    }
    Ok(0)
}
