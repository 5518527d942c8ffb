//! Diagnostics as text, for people and for tools.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use super::{Diagnostic, Severity};
use crate::base::locale::{Message, msg};
use crate::base::source::{Source, Span, printable, shortened};

/// How many characters of a long line are shown before a span, of it, and after it.
const CONTEXT: usize = 50;
/// Two places further apart than this are shown separately.
const MOST_BYTES: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Human { colour: bool },
    Short,
    Json,
}

/// The text for standard error, each diagnostic ending in a newline.
pub fn render(diagnostics: &[Diagnostic], source: &Source, format: Format) -> String {
    let one = |found: &Diagnostic| match format {
        _ if found.severity == Severity::Note => {
            let note = msg!(in_file, file = &source.name, problem = &found.message);
            render_plain(Severity::Note, &note, format)
        }
        Format::Human { colour } => human(found, source, colour) + "\n\n",
        Format::Short => short(found, source) + "\n",
        Format::Json => json_line(&as_json(found, source)),
    };
    diagnostics.iter().map(one).collect()
}

/// One line about something that has no place in the source.
pub fn render_plain(severity: Severity, message: &Message, format: Format) -> String {
    render_text(severity, message.code(), &message.to_string(), format)
}

/// The same, for a message that is text already.
pub fn render_text(severity: Severity, code: &str, text: &str, format: Format) -> String {
    let (name, label, message) = (severity.name(), severity.label(), printable(text));
    match format {
        Format::Json => json_line(&Unplaced { severity: name, code, message: &message }),
        Format::Human { colour: true } => {
            let ink = if severity == Severity::Error { 91 } else { 33 };
            format!("linbc: \x1b[1;{ink}m{label}\x1b[0m: {message}\n")
        }
        Format::Human { colour: false } => format!("linbc: {label}: {message}\n"),
        Format::Short => format!("linbc: {name}: {message}\n"),
    }
}

fn short(found: &Diagnostic, source: &Source) -> String {
    let (line, column) = source.position(found.span.start);
    let severity = found.severity.name();
    printable(&format!("{}:{line}:{column}: {severity}: {}", source.name, found.text()))
}

/// The JSON of a message that has no place in the source.
#[derive(Serialize)]
struct Unplaced<'a> {
    severity: &'a str,
    code: &'a str,
    message: &'a str,
}

/// The JSON of a message about a place. Lines and columns count from 1.
#[derive(Serialize)]
struct Placed {
    file: String,
    message: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct JsonDiagnostic {
    severity: &'static str,
    code: &'static str,
    #[serde(flatten)]
    placed: Placed,
    help: Option<String>,
    related: Vec<Placed>,
}

pub fn json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string") + "\n"
}

fn as_json(found: &Diagnostic, source: &Source) -> JsonDiagnostic {
    let placed = |span: Span, message: &str| {
        let (line, column) = source.position(span.start);
        let (end_line, end_column) = source.position(span.end);
        let (file, message) = (printable(&source.name), printable(message));
        Placed { file, message, line, column, end_line, end_column }
    };
    JsonDiagnostic {
        severity: found.severity.name(),
        code: found.message.code(),
        placed: placed(found.span, &found.text()),
        help: found.help.as_ref().map(safe),
        related: found
            .related
            .iter()
            .map(|(span, label)| placed(*span, &label.to_string()))
            .collect(),
    }
}

fn safe(message: &Message) -> String {
    printable(&message.to_string())
}

fn human(found: &Diagnostic, source: &Source, colour: bool) -> String {
    let name = printable(&source.name);
    let mut marks = vec![(found.span, None)];
    marks.extend(found.related.iter().map(|(span, label)| (*span, Some(safe(label)))));
    let excerpts = match Excerpt::of_lines(source, &marks) {
        Some(whole) => vec![whole],
        None => marks.iter().map(|mark| Excerpt::cut(source, mark)).collect(),
    };
    let level = if found.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let title =
        level.with_name(safe(&found.severity.label())).primary_title(printable(&found.text()));
    let hint = |help| Level::HELP.with_name(safe(&msg!(severity_help))).message(safe(help));
    let group = Group::with_title(title)
        .elements(excerpts.iter().map(|excerpt| excerpt.snippet().path(&name)))
        .elements(found.help.iter().map(hint));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut text = renderer.term_width(8 * CONTEXT).render(&[group]);
    // The renderer counts columns in what it is shown, which for a cut line is too few.
    for (excerpt, (span, _)) in excerpts.iter().zip(&marks) {
        if let Some(shown) = excerpt.shown_column {
            let (line, column) = source.position(span.start);
            let place = |column| format!("{name}:{line}:{column}\n");
            text = text.replacen(&place(shown), &place(column), 1);
        }
    }
    text
}

/// A span to underline. The one that the diagnostic is about has no label.
type Mark = (Span, Option<String>);

/// Source text that is safe to show, with marks that count its own bytes.
struct Excerpt {
    text: String,
    first_line: u32,
    marks: Vec<(Range<usize>, Option<String>)>,
    /// The column of the mark in `text`, if the line was cut.
    shown_column: Option<u32>,
}

/// As [`printable`], but the renderer lays out tabs and line ends itself.
fn shown(text: &str) -> String {
    let keep = |(raw, safe)| if matches!(raw, '\n' | '\t') { raw } else { safe };
    text.chars().zip(printable(text).chars()).map(keep).collect()
}

/// The number and the extent of the line on which `span` starts, and the part of it on that line.
fn first_line(source: &Source, span: Span) -> (u32, Span, Span) {
    let (number, _) = source.position(span.start);
    let line = source.line_span(number);
    (number, line, Span { start: span.start, end: span.end.min(line.end) })
}

impl Excerpt {
    /// All the lines from the first mark to the last, unless that is a lot or a line is long.
    fn of_lines(source: &Source, marks: &[Mark]) -> Option<Excerpt> {
        let lines = marks.iter().map(|(span, _)| first_line(source, *span));
        let (first, last) =
            (lines.clone().min_by_key(|at| at.0)?, lines.clone().max_by_key(|at| at.0)?);
        let text = source.slice(first.1.to(last.1));
        if text.len() > MOST_BYTES || text.lines().any(|line| line.len() > 3 * CONTEXT) {
            return None;
        }
        let offset = |at: u32| shown(&text[..(at - first.1.start) as usize]).len();
        let place = |((_, _, span), mark): ((u32, Span, Span), &Mark)| {
            (offset(span.start)..offset(span.end), mark.1.clone())
        };
        let marks = lines.zip(marks).map(place).collect();
        Some(Excerpt { text: shown(text), first_line: first.0, marks, shown_column: None })
    }

    /// The mark's line, shortened to the text around the mark.
    fn cut(source: &Source, (span, label): &Mark) -> Excerpt {
        let (number, line, span) = first_line(source, *span);
        let head = |text: &str| printable(&shortened(text, CONTEXT));
        let before = source.slice(Span { start: line.start, end: span.start });
        let mut text = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", printable(&before[cut..])),
            None => printable(before),
        };
        let (start, shown_column) = (text.len(), Some(text.chars().count() as u32 + 1));
        text += &head(source.slice(span));
        let marks = vec![(start..text.len(), label.clone())];
        text += &head(source.slice(Span { start: span.end, end: line.end }));
        Excerpt { text, first_line: number, marks, shown_column }
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let annotations = self.marks.iter().map(|(range, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(range.clone()).label(label.as_deref())
        });
        Snippet::source(&self.text).line_start(self.first_line as usize).annotations(annotations)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::locale::verbatim;

    #[test]
    fn long_lines_are_cut_and_control_characters_shown() {
        let source = Source::new("a\x1b.lpis", format!("\n{0}\x1b[2J{0}", "x".repeat(9000)));
        let found = Diagnostic::error(Span::new(9001, 9002), verbatim("stray \x1b"));
        for format in [Format::Human { colour: false }, Format::Short, Format::Json] {
            let text = render(std::slice::from_ref(&found), &source, format);
            assert!(text.len() < 400 && !text.contains('\x1b') && text.contains("9001"), "{text}");
        }
    }
}
