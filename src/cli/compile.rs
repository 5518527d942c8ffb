//! Compiles files to outputs. `Task::perform` is the whole path from source to file.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, mem};

use anyhow::{Context, Result, bail};

use super::destination::Destination;
use super::kind::Kind;
use super::messages::{Messages, usage};
use super::request::Request;
use super::unit::{Input, Unit};
use crate::base::options::{Language, Settings};
use crate::driver::backend;
use crate::host::executable;
use crate::host::{heap, parallel};
use crate::ir::journal::Journal;
use crate::output::{assembly, elf, explorer, header, ir, listing};
use crate::vm;

/// Compiles each file, side by side, and returns the worst status.
pub fn all(
    request: &Request,
    files: &[PathBuf],
    output: Option<&Path>,
    kind: Option<Kind>,
    messages: &mut Messages,
) -> Result<u8> {
    let inputs = match files {
        [] => vec![Input::implied()?],
        _ => files.iter().map(|path| Input::named(path)).collect(),
    };
    if inputs.len() > 1 && output.is_some() {
        return Err(usage("-o names one output, but each file has its own; leave it out"));
    }
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.metadata().ok()).collect();
    heap::expect(sources.iter().map(|source| source.len() as usize).sum());
    let mut taken = HashSet::new();
    let plan = |&input: &Input<'_>| {
        let default = || Destination::new(&default_output(input, kind.unwrap_or(Kind::Object)));
        let destination = output.map_or_else(default, Destination::new);
        let kind = kind.or_else(|| destination.kind()).unwrap_or(Kind::Object);
        let is_first = taken.insert(destination.path().map(Path::to_owned));
        (destination, kind, is_first)
    };
    let tasks: Vec<_> = inputs.iter().copied().zip(inputs.iter().map(plan)).collect();
    let outcomes = parallel::map(&tasks, |&(input, (ref destination, kind, is_first))| {
        let mut messages = Messages::new(request.format);
        let task = Task { request, input, destination, kind, is_only: inputs.len() == 1 };
        let outcome = task.check(is_first).and_then(|()| destination.spare(sources.iter()));
        let outcome = outcome.and_then(|()| task.perform(&mut messages));
        (messages.conclude(outcome.map(|()| 0)), messages)
    });
    let mut worst = 0;
    for (status, said) in outcomes {
        messages.append(said);
        worst = status.max(worst);
    }
    Ok(worst)
}

fn default_output(input: Input, kind: Kind) -> PathBuf {
    let Some(stem) = input.path.and_then(Path::file_stem) else {
        return match kind {
            Kind::Object => "a.o".into(),
            Kind::Executable => "a.out".into(),
            _ => "-".into(),
        };
    };
    let mut name = OsString::from(if stem == "-" { "./-".as_ref() } else { stem });
    if !kind.suffix().is_empty() {
        name.push(format!(".{}", kind.suffix()));
    }
    name.into()
}

struct Task<'a> {
    request: &'a Request,
    input: Input<'a>,
    destination: &'a Destination,
    kind: Kind,
    /// The process ends with this task.
    is_only: bool,
}

impl Task<'_> {
    fn check(&self, is_first_for_output: bool) -> Result<()> {
        let name = || self.input.name();
        if self.input.is_stack_machine() && self.request.language.is_none() {
            bail!("{}: stack-machine assembly is not compiled; `linbc run` runs it", name());
        }
        if !is_first_for_output {
            let output = self.destination.path().unwrap_or("-".as_ref()).display();
            bail!("{}: an earlier file's output is {output} too; compile it on its own", name());
        }
        Ok(())
    }

    fn perform(&self, messages: &mut Messages) -> Result<()> {
        let (request, input, journal) = (self.request, self.input, &mut self.request.journal());
        let source = journal.time("read", || input.decode(input.read()?))?;
        let mut unit = Unit::parse(request, input, source, self.kind.exports(), journal, messages)?;
        if self.kind == Kind::StackMachine
            && unit.language == Language::Lpis
            && unit.module.main.is_none()
        {
            let message = format!(
                "{}: there are no main statements, so it will do nothing",
                unit.source.name
            );
            messages.warn(message, request.warnings)?;
        }
        match self.kind {
            Kind::Object => self.object(&unit, journal)?,
            Kind::Executable => self.executable(&mut unit, journal, messages)?,
            _ => {
                let text = self.text(&unit, journal)?;
                journal.time("write", || self.write(text.as_bytes()))?;
            }
        }
        messages.times(&unit.source, journal);
        self.discard(unit);
        Ok(())
    }

    fn object(&self, Unit { module, source, .. }: &Unit, journal: &mut Journal) -> Result<()> {
        let (settings, folder) = self.object_settings()?;
        let program = backend::compile(module, source, settings, journal);
        let fill =
            |out: &mut dyn Write| elf::write(out, module, source, &program, folder.as_deref());
        journal.time("write", || self.destination.write(self.kind, fill))?;
        self.discard(program);
        Ok(())
    }

    fn executable(
        &self,
        unit: &mut Unit,
        journal: &mut Journal,
        messages: &mut Messages,
    ) -> Result<()> {
        let entry = unit.entry(self.request, messages)?;
        executable::avoid_clash(&mut unit.module, entry);
        let (Unit { module, source, .. }, (settings, folder)) = (&*unit, self.object_settings()?);
        let program = backend::compile(module, source, settings, journal);
        let mut object = Vec::new();
        elf::write(&mut object, module, source, &program, folder.as_deref())?;
        let link = || executable::link(&object, module, source, entry, settings.checks);
        let linked =
            journal.time("link", link).with_context(|| format!("cannot link {}", source.name))?;
        journal.time("write", || self.write(&linked))
    }

    /// With `-g`, also the folder that the debug information's paths start from.
    fn object_settings(&self) -> Result<(Settings, Option<PathBuf>)> {
        let Request { settings, debug, .. } = *self.request;
        let folder = debug.then(env::current_dir).transpose().context("the current folder")?;
        Ok((Settings { keep_lines: debug, ..settings }, folder))
    }

    fn text(&self, unit: &Unit, journal: &mut Journal) -> Result<String> {
        let (Unit { module, source, .. }, settings) = (unit, self.request.settings);
        Ok(match self.kind {
            Kind::Header => header::text(module, source),
            Kind::Ir => ir::text(module, source, settings, journal),
            Kind::Explorer => journal.time("explorer", || explorer::page(module, source, settings)),
            Kind::StackMachine if matches!(unit.language, Language::LinB | Language::Bpl) => {
                bail!("{}: only LPIS and Micro compile to the stack machine", source.name)
            }
            Kind::StackMachine => journal.time("vm", || vm::emit(module, source, settings.checks)),
            kind => {
                let settings = Settings { keep_lines: true, keep_listing: true, ..settings };
                let program = backend::compile(module, source, settings, journal);
                journal.time("print", || match kind {
                    Kind::Listing => listing::text(module, source, &program),
                    _ => assembly::text(module, source, &program, self.request.debug),
                })
            }
        })
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        self.destination.write(self.kind, |out| out.write_all(bytes))
    }

    /// Freeing a large program piece by piece is wasted on a process that is about to end.
    fn discard<T>(&self, large: T) {
        if self.is_only {
            mem::forget(large);
        }
    }
}
