//! Tells a program in one of the languages that the course set before 2018, which look much like
//! these. One message that says so is of more use than an error on every line.

use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Message, msg, phrase, verbatim};
use crate::base::source::{Source, Span};
use crate::front::cursor::Cursor;
use crate::front::report::Report;

/// Replaces the errors of a parse, if that is their cause.
pub fn explain_errors(source: &Source, report: &mut Report) {
    if report.has_errors()
        && let Some((span, clue)) = first_clue(source)
    {
        let message = msg!(family_older_language, sign = clue);
        let help = phrase!(family_hint_later_languages);
        report.replace_errors(Diagnostic::error(span, message).help(help));
    }
}

fn first_clue(source: &Source) -> Option<(Span, Message)> {
    let (mut command, mut from_zero, mut is_recent) = (None, None, false);
    for number in 1..=source.line_count() {
        let line = source.line_span(number);
        let tokens = tokens(source, line);
        let texts: Vec<_> = tokens.iter().map(|&token| source.slice(token)).collect();
        let clue = match texts[..] {
            [_, "<", "=", ..] => return None,
            ["ifeq", ..] => Some(verbatim("`ifeq`")),
            ["while", ..] => Some(verbatim("`while`")),
            ["if", _, a, b, c] if [a, b, c].iter().all(|text| text.parse::<u32>().is_ok()) => {
                Some(msg!(family_older_three_targets))
            }
            _ => None,
        };
        command = command.or(clue.map(|clue| (tokens[0], clue)));
        is_recent |= matches!(texts[..], ["function" | "end" | "iflez" | "go", ..]);
        let zero = texts.iter().position(|text| matches!(*text, "v0" | "p0"));
        from_zero = from_zero.or(zero.map(|at| (tokens[at], msg!(family_older_from_zero))));
    }
    command.or(from_zero.filter(|_| !is_recent))
}

/// The words and punctuation of a line, up to a comment.
fn tokens(source: &Source, line: Span) -> Vec<Span> {
    let mut cursor = Cursor { at: line.start as usize, ..Cursor::new(&source.text) };
    let next = || {
        cursor.skip_blanks();
        let token = Some(cursor.next_lexeme()).filter(|token| token.start < token.end)?;
        let is_comment = cursor.at_pair(b"//");
        cursor.at = token.end as usize;
        (!is_comment).then_some(token)
    };
    std::iter::from_fn(next).take(8).collect()
}
