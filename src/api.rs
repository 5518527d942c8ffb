//! The interface for Rust programs.

use std::path::Path;
use std::{error, fmt, slice};

use crate::base::diagnostic::{Diagnostic, Format, Severity, Warnings, render, render_plain};
use crate::base::locale::{self, msg};
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::symbol;
use crate::base::threads::Threads;
use crate::driver::{Driver, Kind, Options, Unit};
use crate::front::Language;

#[cfg(feature = "host")]
const THREADS: Threads = crate::host::parallel::ALL_CORES;
#[cfg(not(feature = "host"))]
const THREADS: Threads = Threads::ONE;

const FORMAT: Format = Format::Human { colour: false };

/// A set of options, and the ways to compile with them. The defaults are the command's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    options: Options,
}

/// What a compilation made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled<T> {
    /// The object or the assembly.
    pub output: T,
    /// What is valid, but almost surely a mistake.
    pub warnings: Vec<Message>,
}

/// An error or a warning about a place in the source. It displays as the command shows it, with
/// the line and a caret. One about the whole file is at line 1, column 1.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Message {
    /// The line, counted from 1.
    pub line: u32,
    /// The column, in characters, counted from 1.
    pub column: u32,
    /// What is wrong, in one line.
    pub text: String,
    rendered: String,
}

/// Why nothing was compiled.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are binary, empty or too many; the text says which.
    NotSource(String),
    /// No language was chosen, and neither the name nor the content tells one.
    UnknownLanguage,
    /// The chosen symbol is not a C identifier.
    InvalidSymbol(String),
    /// The program has errors. These are the first 20 at most.
    Rejected(Vec<Message>),
}

impl Default for Compiler {
    fn default() -> Compiler {
        let settings = Settings { optimise: true, ..Settings::default() };
        Compiler {
            options: Options { warnings: Warnings::shown(), settings, ..Options::default() },
        }
    }
}

impl Compiler {
    /// Optimises, checks indices and divisions, and finds the language by the name's suffix or the content.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Chooses the language, as `--lang` does.
    pub fn language(mut self, language: Language) -> Compiler {
        self.options.language = Some(language);
        self
    }

    /// Names the function of LinB or a sibling, as `--name` does.
    /// The default comes from the file's name.
    pub fn symbol(mut self, symbol: impl Into<String>) -> Compiler {
        self.options.symbol = Some(symbol.into());
        self
    }

    /// Accepts only the assignment's grammar and limits, as `--strict` does.
    pub fn strict(mut self, strict: bool) -> Compiler {
        self.options.strict = strict;
        self
    }

    /// Chooses between `-O2` and `-O0`.
    pub fn optimise(mut self, optimise: bool) -> Compiler {
        self.options.settings.optimise = optimise;
        self
    }

    /// Chooses between `--checks` and `--no-checks`.
    pub fn checks(mut self, checks: bool) -> Compiler {
        (self.options.settings.checks, self.options.all_checks) = (checks, checks);
        self
    }

    /// Compiles `source` to a relocatable ELF object. `name` is the file's, and is not opened.
    pub fn object(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Compiled<Vec<u8>>, Error> {
        self.compile(name, source.as_ref(), Kind::Object, |driver, unit| {
            driver.object(unit).bytes().map_err(|why| Error::NotSource(why.to_string()))
        })
    }

    /// Compiles `source` to AT&T assembly. `name` is the file's, and is not opened.
    pub fn assembly(
        &self,
        name: &str,
        source: impl AsRef<[u8]>,
    ) -> Result<Compiled<String>, Error> {
        self.compile(
            name,
            source.as_ref(),
            Kind::Assembly,
            |driver, unit| Ok(driver.assembly(unit)),
        )
    }

    fn compile<T>(
        &self,
        name: &str,
        bytes: &[u8],
        kind: Kind,
        write: impl FnOnce(&mut Driver, &Unit) -> Result<T, Error>,
    ) -> Result<Compiled<T>, Error> {
        if let Some(symbol) = &self.options.symbol
            && !symbol::is_identifier(symbol)
        {
            return Err(Error::InvalidSymbol(symbol.clone()));
        }
        let source = Source::decode(name, bytes.to_vec())
            .map_err(|why| Error::NotSource(why.to_string()))?;
        let mut driver = Driver::new(self.options.clone(), THREADS);
        let parsed =
            driver.parse(&source, Some(Path::new(name)), kind).or(Err(Error::UnknownLanguage))?;
        let placed = parsed.diagnostics.iter().filter(|found| found.severity != Severity::Note);
        let mut messages: Vec<_> = placed.map(|found| Message::new(found, &source)).collect();
        messages.extend(parsed.remark.map(|remark| Message::about_file(name, remark)));
        let Some(unit) = parsed.unit else { return Err(Error::Rejected(messages)) };
        Ok(Compiled { output: write(&mut driver, &unit)?, warnings: messages })
    }
}

impl Message {
    fn new(found: &Diagnostic, source: &Source) -> Message {
        let (line, column) = source.position(found.span.start);
        let rendered = render(slice::from_ref(found), source, FORMAT);
        Message { line, column, text: found.text(), rendered }
    }

    fn about_file(file: &str, problem: locale::Message) -> Message {
        let message = msg!(in_file, file, problem);
        let rendered = render_plain(Severity::Warning, &message, FORMAT);
        Message { line: 1, column: 1, text: message.to_string(), rendered }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.rendered.trim_end())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::NotSource(why) => out.write_str(why),
            Error::UnknownLanguage => out.write_str("the language is unknown"),
            Error::InvalidSymbol(symbol) => write!(out, "{symbol:?} is not a C identifier"),
            Error::Rejected(messages) => {
                let texts: Vec<_> = messages.iter().map(Message::to_string).collect();
                out.write_str(&texts.join("\n\n"))
            }
        }
    }
}

impl error::Error for Error {}
