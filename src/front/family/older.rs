//! Tells a program in one of the languages that the course set before 2018, which look much like
//! these. One message that says so is of more use than an error on every line.

use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Message, msg, phrase, verbatim};
use crate::base::source::{Source, Span};
use crate::front::cursor::Cursor;
use crate::front::report::Report;

/// Replaces the errors of a parse, if that is their cause.
pub fn refuse(source: &Source, report: &mut Report) {
    if report.has_errors()
        && let Some((span, sign)) = first_sign(source)
    {
        let message = msg!(family_older_language, sign);
        let help = phrase!(family_hint_later_languages);
        report.replace_errors(Diagnostic::error(span, message).help(help));
    }
}

fn first_sign(source: &Source) -> Option<(Span, Message)> {
    let (mut command, mut from_zero, mut is_recent) = (None, None, false);
    for number in 1..=source.line_count() {
        let line = source.line_span(number);
        let parts = parts(source, line);
        let texts: Vec<_> = parts.iter().map(|&part| source.slice(part)).collect();
        let sign = match texts[..] {
            [_, "<", "=", ..] => return None,
            ["ifeq", ..] => Some(verbatim("`ifeq`")),
            ["while", ..] => Some(verbatim("`while`")),
            ["if", _, a, b, c] if [a, b, c].iter().all(|text| text.parse::<u32>().is_ok()) => {
                Some(msg!(family_older_three_targets))
            }
            _ => None,
        };
        command = command.or(sign.map(|sign| (parts[0], sign)));
        is_recent |= matches!(texts[..], ["function" | "end" | "iflez" | "go", ..]);
        let zero = texts.iter().position(|text| matches!(*text, "v0" | "p0"));
        from_zero = from_zero.or(zero.map(|at| (parts[at], msg!(family_older_from_zero))));
    }
    command.or(from_zero.filter(|_| !is_recent))
}

/// The words and signs of a line, up to a comment.
fn parts(source: &Source, line: Span) -> Vec<Span> {
    let mut cursor = Cursor { at: line.start as usize, ..Cursor::new(&source.text) };
    let next = || {
        cursor.skip_blanks();
        let part = Some(cursor.next_piece()).filter(|part| part.start < part.end)?;
        let is_comment = cursor.at_pair(b"//");
        cursor.at = part.end as usize;
        (!is_comment).then_some(part)
    };
    std::iter::from_fn(next).take(8).collect()
}
