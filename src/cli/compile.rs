//! Compiles files to outputs: reads each, hands it to the driver, and writes the result.

use std::ffi::OsString;
use std::mem;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashSet;

use super::arguments::Compile;
use super::destination::{Destination, FileIdentity, identity};
use super::gcc::Flags;
use super::input::{Input, entry_of, refuse_misplaced};
use super::messages::{Messages, usage};
use super::setup;
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::driver::{Driver, Kind, Unit};
use crate::host::executable;
use crate::output::signature;

/// Compiles the files in parallel, and returns the worst status.
pub fn all(options: &Compile, flags: &Flags, messages: &mut Messages) -> Result<u8> {
    let inputs = Input::all(&options.files)?;
    if inputs.len() > 1 && options.output.is_some() {
        return Err(usage(msg!(one_output_many_files)));
    }
    if inputs.len() > 1 && flags.dependencies.file.is_some() {
        return Err(usage(msg!(one_rule_many_files)));
    }
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.metadata().ok()).collect();
    let sources = sources.iter().map(identity).collect();
    Ok(messages.in_parallel(&plan(options, flags, &inputs), |task, messages| {
        task.check_destinations(&sources).and_then(|()| task.perform(messages))
    }))
}

/// Gives each input its destination and its kind of output.
fn plan<'a>(options: &'a Compile, flags: &'a Flags, inputs: &[Input<'a>]) -> Vec<Task<'a>> {
    let (mut tasks, mut taken, kind) = (Vec::new(), FxHashSet::default(), options.kind());
    for &input in inputs {
        let destination = match &options.output {
            Some(path) => Destination::new(path),
            None => Destination::new(&default_output(input, kind.unwrap_or(Kind::Object))),
        };
        let kind = kind.or_else(|| destination.kind()).unwrap_or(Kind::Object);
        let is_first_for_output = taken.insert(destination.path().map(Path::to_owned));
        let is_only = inputs.len() == 1;
        tasks.push(Task { options, flags, input, destination, kind, is_first_for_output, is_only });
    }
    tasks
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
    options: &'a Compile,
    flags: &'a Flags,
    input: Input<'a>,
    destination: Destination,
    kind: Kind,
    is_first_for_output: bool,
    /// The process ends with this task.
    is_only: bool,
}

impl Task<'_> {
    /// Refuses an output that would destroy something.
    fn check_destinations(&self, sources: &FxHashSet<FileIdentity>) -> Result<()> {
        let name = || self.input.name();
        if !self.is_first_for_output {
            let output = self.destination.path().unwrap_or("-".as_ref()).display();
            bail!(msg!(output_taken, file = name(), output));
        }
        if let Some((rule, text)) = self.rule() {
            if rule.path().is_some() && rule.path() == self.destination.path() {
                bail!(msg!(rule_replaces_output, file = name()));
            }
            rule.protect_sources(sources)?;
            if self.options.output.is_none() && self.flags.dependencies.file.is_none() {
                let text = String::from_utf8_lossy(&text);
                let target = text.split_inclusive(':').next().unwrap_or_default();
                rule.protect_text("-MF", |start| start.starts_with(target))?;
            }
        }
        self.destination.protect_sources(sources)?;
        match self.options.output {
            Some(_) => Ok(()),
            None => self.destination.protect_text("-o", signature::is_in),
        }
    }

    /// Where the rule for Make goes, and its text, if one is wanted.
    fn rule(&self) -> Option<(Destination, Vec<u8>)> {
        let dependencies = Some(&self.flags.dependencies).filter(|it| it.are_wanted)?;
        let named = self.destination.path().filter(|_| self.destination.is_file());
        let output = named.map_or_else(|| default_output(self.input, Kind::Object), Path::to_owned);
        let destination = Destination::new(&dependencies.path(&output));
        Some((destination, dependencies.rule(&output, self.input.path)))
    }

    fn perform(&self, messages: &mut Messages) -> Result<()> {
        let (input, driver) = (self.input, &mut self.driver(messages)?);
        let mut source = driver.journal.time("read", || self.read())?;
        let mapped = input.path.and_then(|path| self.flags.prefixes.apply(path.as_os_str()));
        source.mapped_name = mapped.map(|path| path.to_string_lossy().into());
        let mut unit = input.parse(&source, self.kind, driver, messages)?;
        refuse_misplaced(&self.options.code, &unit, self.kind)?;
        if let Some((destination, rule)) = self.rule() {
            destination.write_text(&rule)?;
        }
        match self.kind {
            Kind::Object => {
                let object = driver.object(&unit);
                let write = || self.destination.write(self.kind, |out| object.write(out));
                driver.journal.time("write", write)?;
                self.discard(object);
            }
            Kind::Executable => {
                let linked = self.link(&mut unit, driver, messages)?;
                driver.journal.time("write", || self.write(&linked))?;
            }
            kind => {
                let text = driver
                    .text(&unit, kind)
                    .map_err(|why| msg!(in_file, file = &source.name, problem = why))?;
                driver.journal.time("write", || self.write(text.as_bytes()))?;
            }
        }
        messages.journal(&source, &driver.journal);
        self.discard(unit);
        self.discard(source);
        Ok(())
    }

    fn driver(&self, messages: &Messages) -> Result<Driver> {
        let Compile { source, code, export, debug, .. } = self.options;
        let mut driver = setup::compiler(source, code, self.flags.settings, messages);
        let folder = debug.then(|| self.flags.prefixes.current_folder());
        driver.options.debug = folder.transpose().context(msg!(no_current_folder))?;
        driver.options.exports = export.clone();
        Ok(driver)
    }

    fn read(&self) -> Result<Source> {
        let bytes = self.input.read()?;
        if self.input.is_stack_machine(&bytes, self.options.source.lang) {
            let name = self.input.name();
            bail!(msg!(file_is_stack_machine, file = name));
        }
        self.input.decode(bytes)
    }

    fn link(
        &self,
        unit: &mut Unit,
        driver: &mut Driver,
        messages: &mut Messages,
    ) -> Result<Vec<u8>> {
        let entry = entry_of(unit, self.options.code.entry.as_deref(), messages)?;
        driver.make_whole_program(unit);
        executable::avoid_clash(&mut unit.module, entry);
        let object = driver.executable_object(unit)?;
        let link = || executable::link(&object, unit, entry);
        driver
            .journal
            .time("link", link)
            .with_context(|| msg!(cannot_link, file = &unit.source.name))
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
