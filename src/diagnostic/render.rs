//! Diagnostics as text, for people and for tools.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Severity};
use crate::source::{Source, Span, printable};

/// How many characters of a long line are shown before a span, of it, and after it.
const CONTEXT: usize = 44;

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
            render_plain(Severity::Note, &format!("{}: {}", source.name, found.message), format)
        }
        Format::Human { colour } => human(found, source, colour) + "\n\n",
        Format::Short => short(found, source) + "\n",
        Format::Json => as_json(found, source).to_string() + "\n",
    };
    diagnostics.iter().map(one).collect()
}

/// One line about something that has no place in the source.
pub fn render_plain(severity: Severity, message: &str, format: Format) -> String {
    let (name, message) = (severity.name(), printable(message));
    match format {
        Format::Json => json!({ "severity": name, "message": message }).to_string() + "\n",
        Format::Human { colour: true } => {
            let ink = if severity == Severity::Error { 91 } else { 33 };
            format!("linbc: \x1b[1;{ink}m{name}\x1b[0m: {message}\n")
        }
        _ => format!("linbc: {name}: {message}\n"),
    }
}

fn short(found: &Diagnostic, source: &Source) -> String {
    let (line, column) = source.position(found.span.start);
    let severity = found.severity.name();
    printable(&format!("{}:{line}:{column}: {severity}: {}", source.name, found.message))
}

fn as_json(found: &Diagnostic, source: &Source) -> Value {
    let placed = |span: Span, message: &str| {
        let (line, column) = source.position(span.start);
        let (end_line, end_column) = source.position(span.end);
        json!({
            "file": printable(&source.name), "message": printable(message),
            "line": line, "column": column, "end_line": end_line, "end_column": end_column,
        })
    };
    let mut object = placed(found.span, &found.message);
    object["severity"] = found.severity.name().into();
    object["help"] = found.help.as_deref().map(printable).into();
    object["related"] = found.related.iter().map(|(span, label)| placed(*span, label)).collect();
    object
}

fn human(found: &Diagnostic, source: &Source, colour: bool) -> String {
    let level = if found.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (line, column) = source.position(found.span.start);
    let origin = Origin::path(printable(&source.name));
    let mut group = Group::with_title(level.primary_title(printable(&found.message)))
        .element(origin.line(line as usize).char_column(column as usize))
        .element(excerpt(source, found.span, AnnotationKind::Primary, None));
    if let Some((span, label)) = &found.related {
        group = group.element(excerpt(source, *span, AnnotationKind::Context, Some(label)));
    }
    if let Some(help) = &found.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(8 * CONTEXT).render(&[group]);
    // Each excerpt gets a `:::` line for the name of its file, which the origin has given already.
    let is_nameless = |line: &str| line.contains(":::") && !line.contains(['|', '=', '>']);
    let kept = text.lines().enumerate().filter(|&(at, line)| at == 0 || !is_nameless(line));
    kept.map(|(_, line)| line.trim_end()).collect::<Vec<_>>().join("\n")
}

/// The line on which `span` starts, cut round the span if it is long.
fn excerpt<'a>(
    source: &Source,
    span: Span,
    kind: AnnotationKind,
    label: Option<&str>,
) -> Snippet<'a, Annotation<'a>> {
    let (number, _) = source.position(span.start);
    let line = source.line_span(number);
    let end = span.end.min(line.end);
    let show = |text: &str| printable(&text.replace('\t', "    "));
    let head = |text: &str| match text.char_indices().nth(CONTEXT + 16) {
        Some((cut, _)) => show(&text[..cut]) + "...",
        None => show(text),
    };
    let before = source.slice(Span { start: line.start, end: span.start });
    let mut text = match before.char_indices().nth_back(CONTEXT + 16) {
        Some((cut, _)) => format!("...{}", show(&before[cut..])),
        None => show(before),
    };
    let start = text.len();
    text += &head(source.slice(Span { start: span.start, end }));
    let marked = kind.span(start..text.len()).label(label.map(printable));
    text += &head(source.slice(Span { start: end, end: line.end }));
    Snippet::source(text + " ").line_start(number as usize).annotation(marked)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_lines_are_cut_and_control_characters_shown() {
        let source = Source::new("a\x1b.lpis", format!("\n{0}\x1b[2J{0}", "x".repeat(9000)));
        let found = Diagnostic::error(Span::new(9001, 9002), "stray \x1b");
        for format in [Format::Human { colour: false }, Format::Short, Format::Json] {
            let text = render(std::slice::from_ref(&found), &source, format);
            assert!(text.len() < 400 && !text.contains('\x1b') && text.contains("9001"), "{text}");
        }
    }
}
