//! The compiler's messages, as the page shows them.

use super::protocol::{self, Place};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::locale::{Message, msg};
use crate::base::source::{Source, printable};

pub fn of_diagnostic(found: &Diagnostic, source: &Source) -> protocol::Message {
    let (line, column) = source.position(found.span.start);
    let (end_line, end_column) = source.position(found.span.end);
    let related = (found.related.as_ref())
        .map(|(span, label)| msg!(play_related, line = source.position(span.start).0, label));
    let details = related.into_iter().chain(found.help.as_ref().and_then(for_page));
    protocol::Message {
        severity: found.severity.name(),
        text: printable(&found.text()),
        place: Some(Place { line, column, end_line, end_column }),
        details: details.map(|detail| printable(&detail.to_string())).collect(),
    }
}

/// A message that is about no place in particular.
pub fn of_file(severity: Severity, message: &Message) -> protocol::Message {
    let text = without_options(message);
    protocol::Message { severity: severity.name(), text, place: None, details: Vec::new() }
}

pub fn without_options(message: &Message) -> String {
    printable(&match message.part("problem").zip(message.part("advice").map(for_page)) {
        Some((problem, Some(advice))) => msg!(with_advice, problem, advice).to_string(),
        Some((problem, None)) => problem.to_string(),
        None => message.to_string(),
    })
}

/// The page has no command line, so advice that names an option is reworded or left out.
fn for_page(advice: &Message) -> Option<Message> {
    let reworded = [
        (msg!(hint_choose_name), Some(msg!(play_hint_name))),
        (msg!(hint_rename_or_hide), Some(msg!(play_hint_rename))),
        (msg!(hint_choose_language), Some(msg!(play_hint_language))),
        (msg!(hint_not_strict), Some(msg!(play_hint_strict))),
        (msg!(hint_link_with_c), None),
        (msg!(hint_compile_and_link), None),
    ];
    let found = reworded.into_iter().find(|(original, _)| original == advice);
    found.map_or(Some(advice.clone()), |(_, for_page)| for_page)
}
