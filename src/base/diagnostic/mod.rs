//! Errors and warnings about source text.

mod render;
mod warnings;

pub use render::{Format, json_line, render, render_plain, render_text};
pub use warnings::{Treatment, Warnings};

use crate::base::locale::{Message, Phrase, msg};
use crate::base::source::{Span, shortened};

/// How many errors, or how many warnings, one analysis reports.
pub const MOST_SHOWN: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
    /// About the diagnostics themselves: that there are more than are shown.
    Note,
}

impl Severity {
    /// For programs, and so the same in every locale.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }

    pub fn label(self) -> Message {
        match self {
            Severity::Error => msg!(severity_error),
            Severity::Warning => msg!(severity_warning),
            Severity::Note => msg!(severity_note),
        }
    }
}

/// An option that makes an error of what is otherwise accepted.
#[derive(Clone, Copy, Debug)]
pub enum Strictness {
    Strict,
    Werror,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    pub message: Message,
    pub error_because: Option<Strictness>,
    /// Another place that explains it, such as an earlier declaration.
    pub related: Option<(Span, Message)>,
    /// The fix, where one is evident.
    pub help: Option<Message>,
}

impl Diagnostic {
    #[cold]
    pub fn new(severity: Severity, span: Span, message: impl Into<Message>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity, span, message, error_because: None, related: None, help: None }
    }

    pub fn error(span: Span, message: impl Into<Message>) -> Diagnostic {
        Diagnostic::new(Severity::Error, span, message)
    }

    pub fn warning(span: Span, message: impl Into<Message>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, span, message)
    }

    pub fn note(message: Message) -> Diagnostic {
        Diagnostic::new(Severity::Note, Span::default(), message)
    }

    pub fn help(self, help: impl Into<Message>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn help_if(self, help: Option<Phrase>) -> Diagnostic {
        Diagnostic { help: help.cloned().or(self.help), ..self }
    }

    pub fn related(self, span: Span, label: impl Into<Message>) -> Diagnostic {
        Diagnostic { related: Some((span, label.into())), ..self }
    }

    /// Suggests the candidate that `typed` is most likely a misspelling of, if there is one.
    pub fn suggest<'a>(self, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(typed, known) {
            Some(near) => self.help(msg!(did_you_mean, name = quoted(near))),
            None => self,
        }
    }

    /// The message in the current locale, with the option behind it.
    pub fn text(&self) -> String {
        match self.error_because {
            Some(Strictness::Strict) => format!("{} (--strict)", self.message),
            Some(Strictness::Werror) => format!("{} (-Werror)", self.message),
            None => self.message.to_string(),
        }
    }
}

/// Keeps the first [`MOST_SHOWN`], in the order of the source, but those that fail before any others.
/// Tells whether it left any out.
pub fn keep_most_shown(found: &mut Vec<Diagnostic>, warnings: &Warnings) -> bool {
    let is_too_long = found.len() > MOST_SHOWN;
    if is_too_long {
        found.sort_by_key(|it| (!warnings.fails(it), it.span.start));
        found.truncate(MOST_SHOWN);
    }
    found.sort_by_key(|it| it.span.start);
    is_too_long
}

/// The candidate nearest to `typed` by edit distance, ignoring case, if it is near enough.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = typed.to_ascii_lowercase();
    let edits = if typed.len() > 64 { 0 } else { (typed.len() / 3).min(3) };
    let distance = |name: &str| match edits {
        0 => usize::from(!name.eq_ignore_ascii_case(typed)),
        _ => strsim::osa_distance(&lower, &name.to_ascii_lowercase()),
    };
    let similar = |name: &&str| *name != typed && name.len().abs_diff(typed.len()) <= edits;
    let scored = known.into_iter().filter(similar).map(|name| (distance(name), name));
    scored.filter(|&(distance, _)| distance <= edits).min().map(|(_, name)| name)
}

/// Source text as a message shows it: in backquotes, and cut if it is long.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text, 40))
}

/// A system error's message, without the `(os error 2)` that Rust adds.
pub fn without_error_number(message: &str) -> &str {
    message.rsplit_once(" (os error ").map_or(message, |(words, _)| words)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("totla", ["index", "total"]), Some("total"));
        assert_eq!(nearest("N", ["m", "n"]), Some("n"));
        assert_eq!(nearest("x", ["y", "count"]), None);
    }
}
