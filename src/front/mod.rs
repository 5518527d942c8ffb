//! The front ends: source text to IR. They know nothing of x86-64.
//!
//! Each scans bytes and emits IR as it parses, with no syntax tree. After an error it goes on to
//! find more, and the IR is thrown away.

mod bpl;
mod builder;
mod cursor;
mod detect;
mod linb;
mod lpis;
pub mod micro;
mod report;
mod signatures;
mod word;

pub use detect::{by_suffix, language_of};

use crate::diagnostic::Diagnostic;
use crate::ir::Module;
use crate::options::Language;
use crate::source::Source;
use report::Report;

#[derive(Clone, Copy, Debug)]
pub struct ParseOptions<'a> {
    pub language: Language,
    /// Accept only the grammar and limits of the language's statement.
    pub strict: bool,
    /// Look for warnings. Without it their analyses are skipped.
    pub warnings: bool,
    /// The symbol of a LinB function.
    pub symbol: &'a str,
    /// Tells the symbols that an exported LPIS function must not take. `None` for a whole
    /// program, which exports only `main`.
    pub reserved: Option<fn(&str) -> bool>,
}

impl ParseOptions<'_> {
    /// For a whole program, with every accepted form and no warnings.
    pub fn quiet(language: Language) -> Self {
        ParseOptions { language, strict: false, warnings: false, symbol: "linb", reserved: None }
    }
}

pub struct Parsed {
    /// `None` exactly when `diagnostics` holds an error.
    pub module: Option<Module>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn parse(source: &Source, options: &ParseOptions) -> Parsed {
    let mut report = Report::new(options.strict, options.warnings);
    let module = match options.language {
        Language::LinB => linb::parse(source, options.symbol, &mut report),
        Language::Bpl => bpl::parse(source, &mut report),
        Language::Lpis => lpis::parse(source, options.reserved, &mut report),
        Language::Micro => micro::parse(source, &mut report),
    };
    report.finish(module)
}
