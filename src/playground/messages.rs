//! The compiler's messages, as the page shows them.

use super::protocol::{Message, Place};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::source::{Source, printable};

/// What the page says in place of a clause that names one of these options of the command.
const INSTEAD_OF_OPTION: [(&str, &str); 4] = [
    ("--name", "the name above the editor gives it another"),
    ("--export", "rename it"),
    ("--lang", "the menu above the editor chooses the language"),
    ("--strict", "with Strict off, this is accepted"),
];

pub fn of_diagnostic(found: &Diagnostic, source: &Source) -> Message {
    let (line, column) = source.position(found.span.start);
    let (end_line, end_column) = source.position(found.span.end);
    let related = (found.related.as_ref())
        .map(|(span, label)| format!("line {}: {label}", source.position(span.start).0));
    let details = related.iter().chain(&found.help).map(|detail| without_options(detail));
    Message {
        place: Some(Place { line, column, end_line, end_column }),
        details: details.filter(|detail| !detail.is_empty()).collect(),
        ..of_file(found.severity, &found.message)
    }
}

/// A message that is about no place in particular.
pub fn of_file(severity: Severity, text: &str) -> Message {
    let text = without_options(text);
    Message { severity: severity.name(), text, place: None, details: Vec::new() }
}

/// The page has no command line, so each clause that names an option is reworded or left out.
pub fn without_options(text: &str) -> String {
    let mut is_quoted = false;
    let ends_clause = |character| {
        is_quoted ^= character == '`';
        character == ';' && !is_quoted
    };
    let clauses = text.split(ends_clause).map(str::trim).filter_map(|clause| {
        let Some(option) = first_option(clause) else { return Some(clause) };
        INSTEAD_OF_OPTION.iter().find(|row| option.starts_with(row.0)).map(|row| row.1)
    });
    printable(&clauses.collect::<Vec<_>>().join("; "))
}

/// The program's own text is in backquotes, and the page has `-O0` and `-O2` too.
fn first_option(clause: &str) -> Option<&str> {
    let mut words = clause.split('`').step_by(2).flat_map(str::split_whitespace);
    words.find(|word| matches!(word.as_bytes(), [b'-', b'-', b'a'..=b'z', ..] | b"-c"))
}
