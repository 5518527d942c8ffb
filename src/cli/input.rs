//! From a path to a parsed program: the steps that compiling and running share.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::arguments::{CodeOptions, InputLanguage};
use super::messages::{Failure, Messages, refuse, usage};
use crate::base::locale::{msg, one_of};
use crate::base::source::{DecodeError, SOURCE_LIMIT, Source};
use crate::driver::entry::{self, Entry};
use crate::driver::{Driver, Kind, Unit, exports};
use crate::front::Start;
use crate::host::files::has_suffix;
use crate::{front, vm};

/// A source file, or standard input.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub path: Option<&'a Path>,
}

impl<'a> Input<'a> {
    pub fn named(path: &'a Path) -> Input<'a> {
        Input { path: Some(path).filter(|path| path.as_os_str() != "-") }
    }

    pub fn all(files: &'a [PathBuf]) -> Result<Vec<Input<'a>>> {
        match files {
            [] => Ok(vec![Input::implied()?]),
            _ => Ok(files.iter().map(|path| Input::named(path)).collect()),
        }
    }

    /// What a command line without a file means: standard input, if it is a pipe or a file.
    pub fn implied() -> Result<Input<'a>> {
        let input = Input { path: None };
        match input.metadata() {
            Ok(metadata) if !metadata.file_type().is_char_device() => Ok(input),
            _ => Err(usage(msg!(no_input))),
        }
    }

    pub fn name(self) -> String {
        self.path.map_or("<stdin>".into(), |path| path.to_string_lossy().into())
    }

    /// Goes by `--lang`, then by the suffix, then by how `bytes` start.
    pub fn is_stack_machine(self, bytes: &[u8], chosen: Option<InputLanguage>) -> bool {
        const OPENING: usize = 1 << 16;
        if let Some(language) = chosen {
            return language == InputLanguage::StackMachine;
        }
        if self.path.and_then(front::by_suffix).is_some() {
            return false;
        }
        let opening = || Source::decode_verbatim("", bytes[..bytes.len().min(OPENING)].into());
        self.path.is_some_and(|path| has_suffix(path, &["vm"]))
            || opening().is_ok_and(|opening| vm::recognises(&opening.text))
    }

    pub fn metadata(self) -> io::Result<Metadata> {
        self.path.map_or_else(|| self.open()?.metadata(), Path::metadata)
    }

    fn open(self) -> io::Result<File> {
        self.path
            .map_or_else(|| io::stdin().as_fd().try_clone_to_owned().map(File::from), File::open)
    }

    /// The file's bytes. One that is too large is refused as soon as that is known.
    pub fn read(self) -> Result<Vec<u8>> {
        let read = || -> Result<Vec<u8>> {
            let file = self.open()?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                bail!(msg!(file_is_folder));
            }
            if metadata.len() > SOURCE_LIMIT as u64 {
                bail!(DecodeError::TooLarge);
            }
            let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
            file.take(SOURCE_LIMIT as u64 + 1).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        let is_number = self.name().parse::<i64>().is_ok() && self.metadata().is_err();
        if is_number {
            bail!(msg!(file_is_number, file = self.name()));
        }
        read().with_context(|| self.name())
    }

    pub fn decode(self, bytes: Vec<u8>) -> Result<Source> {
        Source::decode(&self.name(), bytes).with_context(|| self.name())
    }

    /// For stack-machine code, whose strings must stay as they are.
    pub fn decode_verbatim(self, bytes: Vec<u8>) -> Result<Source> {
        Source::decode_verbatim(&self.name(), bytes).with_context(|| self.name())
    }

    /// Parses for an output of this `kind`, and reports the errors and warnings.
    pub fn parse<'s>(
        self,
        source: &'s Source,
        kind: Kind,
        driver: &mut Driver,
        messages: &mut Messages,
    ) -> Result<Unit<'s>> {
        let is_c = |path: &Path| path.extension().is_some_and(|suffix| suffix == "c");
        if self.path.is_some_and(is_c) && source.text.contains("#include") {
            bail!(msg!(file_is_c, file = &source.name));
        }
        let parsed = driver.parse(source, self.path, kind).map_err(|_| {
            let names = one_of(front::LANGUAGES.iter().map(|row| row.suffixes[0]));
            msg!(unknown_language, file = &source.name, names)
        })?;
        messages.report(parsed.diagnostics, source)?;
        if let Some(remark) = parsed.remark {
            messages.warn(msg!(in_file, file = &source.name, problem = remark))?;
        }
        let unit = parsed.unit.ok_or(Failure::Reported)?;
        if let Some(names) = &driver.options.exports {
            if !kind.heeds_export() {
                return Err(usage(msg!(export_from_whole_program)));
            } else if let Some(problem) = exports::refusal(&unit.module, names) {
                bail!(msg!(in_file, file = &source.name, problem));
            }
        }
        Ok(unit)
    }
}

/// A file that is not source code, in whatever encoding it has.
pub fn read_text(path: &Path) -> Result<String> {
    let file = Input::named(path);
    Ok(file.decode_verbatim(file.read()?)?.text)
}

/// Refuses `--name` where the source names its functions, and `--entry` where there is no choice.
pub fn refuse_misplaced(code: &CodeOptions, unit: &Unit, kind: Kind) -> Result<()> {
    if code.entry.is_some() && kind != Kind::Executable {
        return Err(usage(msg!(entry_without_executable)));
    }
    let has_choice = unit.language.row().start == Start::Chosen;
    let name = (code.name.is_some() && !unit.language.is_in_family()).then_some("--name");
    let entry = (code.entry.is_some() && !has_choice).then_some("--entry");
    refuse(name.or(entry), &unit.source.name)
}

/// Where `unit` starts as a whole program.
pub fn entry_of(unit: &Unit, chosen: Option<&str>, messages: &mut Messages) -> Result<Entry> {
    let undefined = entry::undefined_functions(&unit.module, unit.source);
    messages.report(undefined, unit.source)?;
    Entry::find(unit, chosen.unwrap_or("f1"))
        .map_err(|problem| anyhow!(msg!(in_file, file = &unit.source.name, problem)))
}
