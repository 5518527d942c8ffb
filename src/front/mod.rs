//! The front ends: source text to IR. They know nothing of x86-64.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::ir::Module;
use crate::options::Language;
use crate::source::Source;

#[derive(Clone, Copy, Debug)]
pub struct ParseOptions<'a> {
    pub language: Language,
    /// Accept only the grammar and limits of the language's statement.
    pub strict: bool,
    /// Look for warnings. Without it their analyses are skipped.
    pub warnings: bool,
    /// The symbol of a LinB function.
    pub symbol: &'a str,
    /// Symbols that the runtime needs from libc, which no exported function may take.
    pub reserved: &'a [&'a str],
}

pub struct Parsed {
    /// `None` exactly when `diagnostics` holds an error.
    pub module: Option<Module>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn parse(_source: &Source, _options: &ParseOptions) -> Parsed {
    unimplemented!()
}

/// The language of a file, by its suffix and otherwise by its content.
pub fn detect(_path: Option<&Path>, _source: &Source) -> Option<Language> {
    unimplemented!()
}
