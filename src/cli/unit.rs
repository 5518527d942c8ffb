//! From a path to a parsed program: the steps that compiling and running share.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use super::messages::{Failure, Messages, usage};
use super::request::{Request, Warnings};
use crate::base::options::Language;
use crate::base::source::{DecodeError, SOURCE_LIMIT, Source};
use crate::base::symbol;
use crate::driver::entry::{self, Entry};
use crate::front::{self, ParseOptions};
use crate::ir::Module;
use crate::ir::journal::Journal;
use crate::x64::runtime;

/// A source file, or standard input.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub path: Option<&'a Path>,
}

impl<'a> Input<'a> {
    pub fn named(path: &'a Path) -> Input<'a> {
        Input { path: Some(path).filter(|path| path.as_os_str() != "-") }
    }

    /// What a command line without a file means: standard input, if it is a pipe or a file.
    pub fn implied() -> Result<Input<'a>> {
        let input = Input { path: None };
        match input.metadata() {
            Ok(metadata) if !metadata.file_type().is_char_device() => Ok(input),
            _ => Err(usage("no input file; `linbc --help` has examples")),
        }
    }

    pub fn name(self) -> String {
        self.path.map_or("<stdin>".into(), |path| path.to_string_lossy().into())
    }

    pub fn is_stack_machine(self) -> bool {
        self.path.and_then(Path::extension).is_some_and(|suffix| suffix.eq_ignore_ascii_case("vm"))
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
                bail!("this is a folder, not a source file");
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
            bail!(
                "{}: there is no such file; to pass arguments, use `linbc run FILE ...`",
                self.name()
            );
        }
        read().with_context(|| self.name())
    }

    pub fn decode(self, bytes: Vec<u8>) -> Result<Source> {
        Source::decode(&self.name(), bytes).with_context(|| self.name())
    }

    fn language(self, request: &Request, source: &Source) -> Result<Language> {
        let is_c = |path: &Path| path.extension().is_some_and(|suffix| suffix == "c");
        if self.path.is_some_and(is_c) && source.text.contains("#include") {
            bail!(
                "{}: this is C; compile it with gcc, and link linbc's objects to it",
                source.name
            );
        }
        let found = request.language.or_else(|| front::language_of(self.path, &source.text));
        let hint = "name it with --lang linb, bpl, lpis or micro";
        found.ok_or_else(|| anyhow!("{}: the language is unknown; {hint}", source.name))
    }
}

pub struct Unit {
    pub source: Source,
    pub language: Language,
    pub module: Module,
}

impl Unit {
    /// `exports` says that C code will see the functions, and their names matter.
    pub fn parse(
        request: &Request,
        input: Input,
        source: Source,
        exports: bool,
        journal: &mut Journal,
        messages: &mut Messages,
    ) -> Result<Unit> {
        let language = input.language(request, &source)?;
        let stem = symbol::stem(input.path);
        let symbol = request.symbol.clone().unwrap_or_else(|| symbol::from_stem(&stem));
        let options = ParseOptions {
            language,
            strict: request.strict,
            warnings: request.warnings != Warnings::Hide,
            symbol: &symbol,
            reserved: exports.then_some(runtime::is_reserved),
        };
        let parsed = journal.time("parse", || front::parse(&source, &options));
        messages.report(parsed.diagnostics, &source, request.warnings)?;
        if exports
            && language == Language::LinB
            && request.symbol.is_none()
            && let Some(trouble) = trouble_with(&stem, &symbol)
        {
            let message = format!(
                "{}: the function is named `{symbol}`, {trouble}; choose a name with --name",
                source.name
            );
            messages.warn(message, request.warnings)?;
        }
        Ok(Unit { source, language, module: parsed.module.ok_or(Failure::Reported)? })
    }

    /// Where it starts as a whole program.
    pub fn entry(&self, request: &Request, messages: &mut Messages) -> Result<Entry> {
        let undefined = entry::undefined_functions(&self.module, &self.source);
        messages.report(undefined, &self.source, request.warnings)?;
        Entry::find(&self.module, self.language, &request.entry)
            .map_err(|why| anyhow!("{}: {why}", self.source.name))
    }
}

fn trouble_with(stem: &str, symbol: &str) -> Option<&'static str> {
    match symbol {
        "main" => Some("which would replace a C program's own"),
        _ if symbol != stem => Some("since C could not use the file's stem"),
        _ if symbol::is_keyword(symbol) => Some("which is a keyword in C or C++"),
        _ if runtime::is_reserved(symbol) => Some("which would replace libc's"),
        _ if symbol::is_standard(symbol) => Some("which C takes for its standard function"),
        _ => None,
    }
}
