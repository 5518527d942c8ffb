//! The interface for Rust programs.

use std::path::Path;
use std::{error, fmt, slice};

use crate::base::diagnostic::{Diagnostic, Format, Severity, render};
use crate::base::options::{Language, Settings};
use crate::base::source::Source;
use crate::base::symbol;
use crate::driver::backend;
use crate::front::{self, ParseOptions};
use crate::ir::Module;
use crate::ir::journal::Journal;
use crate::output::{assembly, elf};
use crate::x64::{Program, runtime};

/// A set of options, and the ways to compile with them. The defaults are the command's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    language: Option<Language>,
    symbol: Option<String>,
    strict: bool,
    settings: Settings,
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
/// the line and a caret.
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
        Compiler { language: None, symbol: None, strict: false, settings }
    }
}

impl Compiler {
    /// Optimises, adds no checks, and finds the language by the name's suffix or the content.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Chooses the language, as `--lang` does.
    pub fn language(self, language: Language) -> Compiler {
        Compiler { language: Some(language), ..self }
    }

    /// Names a LinB function, as `--name` does. The default comes from the file's name.
    pub fn symbol(self, symbol: impl Into<String>) -> Compiler {
        Compiler { symbol: Some(symbol.into()), ..self }
    }

    /// Accepts only the grammar and limits of the language's statement, as `--strict` does.
    pub fn strict(self, strict: bool) -> Compiler {
        Compiler { strict, ..self }
    }

    /// Chooses between `-O2` and `-O0`.
    pub fn optimise(self, optimise: bool) -> Compiler {
        Compiler { settings: Settings { optimise, ..self.settings }, ..self }
    }

    /// Makes the code stop on a bad index or division, as `--checks` does.
    pub fn checks(self, checks: bool) -> Compiler {
        Compiler { settings: Settings { checks, ..self.settings }, ..self }
    }

    /// Compiles `source` to a relocatable ELF object. `name` is the file's, and is not opened.
    pub fn object(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Compiled<Vec<u8>>, Error> {
        self.compile(name, source.as_ref(), self.settings, |module, source, program| {
            let mut bytes = Vec::new();
            elf::write(&mut bytes, module, source, program, None)
                .expect("a vector takes any bytes");
            bytes
        })
    }

    /// Compiles `source` to AT&T assembly. `name` is the file's, and is not opened.
    pub fn assembly(
        &self,
        name: &str,
        source: impl AsRef<[u8]>,
    ) -> Result<Compiled<String>, Error> {
        let settings = Settings { keep_lines: true, keep_listing: true, ..self.settings };
        self.compile(name, source.as_ref(), settings, |module, source, program| {
            assembly::text(module, source, program, false)
        })
    }

    fn compile<T>(
        &self,
        name: &str,
        bytes: &[u8],
        settings: Settings,
        write: impl FnOnce(&Module, &Source, &Program) -> T,
    ) -> Result<Compiled<T>, Error> {
        let path = Path::new(name);
        let symbol =
            self.symbol.clone().unwrap_or_else(|| symbol::from_stem(&symbol::stem(Some(path))));
        if !symbol::is_identifier(&symbol) {
            return Err(Error::InvalidSymbol(symbol));
        }
        let source = Source::decode(name, bytes.to_vec())
            .map_err(|why| Error::NotSource(why.to_string()))?;
        let language = self.language.or_else(|| front::language_of(Some(path), &source.text));
        let options = ParseOptions {
            language: language.ok_or(Error::UnknownLanguage)?,
            strict: self.strict,
            warnings: true,
            symbol: &symbol,
            reserved: Some(runtime::is_reserved),
        };
        let parsed = front::parse(&source, &options);
        let placed = parsed.diagnostics.iter().filter(|found| found.severity != Severity::Note);
        let messages = placed.map(|found| Message::new(found, &source)).collect();
        let Some(module) = parsed.module else { return Err(Error::Rejected(messages)) };
        let program = backend::compile(&module, &source, settings, &mut Journal::default());
        Ok(Compiled { output: write(&module, &source, &program), warnings: messages })
    }
}

impl Message {
    fn new(found: &Diagnostic, source: &Source) -> Message {
        let (line, column) = source.position(found.span.start);
        let rendered = render(slice::from_ref(found), source, Format::Human { colour: false });
        Message { line, column, text: found.message.clone(), rendered }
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
