//! Errors and warnings about source text.

use crate::source::{Source, Span};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    /// Other places that explain it, such as an earlier declaration.
    pub related: Vec<(Span, String)>,
    /// The fix, where one is evident.
    pub help: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Human { colour: bool },
    Short,
    Json,
}

/// The text for standard error, each diagnostic ending in a newline.
pub fn render(diagnostics: &[Diagnostic], source: &Source, _format: Format) -> String {
    diagnostics.iter().map(|found| format!("{}: {}\n", source.name, found.message)).collect()
}
