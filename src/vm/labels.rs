//! Finds the instruction that each label names, and warns of labels that are missing or repeated.

use rustc_hash::FxHashMap;

use super::instruction::form_of;
use super::quirk::{Quirk, Quirks};
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, nearest, quoted};
use crate::base::locale::{Message, msg};
use crate::base::source::Span;

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub name: &'a str,
    pub span: Span,
    /// The instruction after it.
    pub at: u32,
}

pub struct Labels<'a> {
    all: &'a [Definition<'a>],
    exact: FxHashMap<&'a str, Definition<'a>>,
    in_lower_case: FxHashMap<String, u32>,
    pub warnings: Vec<Diagnostic>,
    /// The first use of a label that has no definition.
    pub undefined: Option<Span>,
}

impl<'a> Labels<'a> {
    /// Of two definitions, the last counts.
    pub fn new(all: &'a [Definition<'a>], quirks: &mut Quirks) -> Labels<'a> {
        let (exact, in_lower_case, warnings) = Default::default();
        let mut labels = Labels { all, exact, in_lower_case, warnings, undefined: None };
        for &definition in all {
            let Definition { name, span, at } = definition;
            let is_like_earlier =
                labels.in_lower_case.insert(name.to_ascii_lowercase(), at).is_some();
            if let Some(earlier) = labels.exact.insert(name, definition) {
                labels.warn(|| {
                    let message = msg!(vm_label_redefined, name = quoted(name));
                    let warning = Diagnostic::warning(span, message).help(msg!(vm_hint_last_label));
                    warning.related(earlier.span, msg!(vm_earlier_definition))
                });
            } else if is_like_earlier {
                quirks.note(Quirk::LabelsAlikeButForCase, span);
            }
            if form_of(name).is_some() {
                quirks.note(Quirk::LabelAsMnemonic, span);
            }
        }
        labels
    }

    /// Where a use leads: in the same letter case if there is such a label, or else in any. The
    /// error is what to say if a run goes there.
    pub fn find(&mut self, name: &str, span: Span, quirks: &mut Quirks) -> Result<u32, Message> {
        if let Some(definition) = self.exact.get(name) {
            return Ok(definition.at);
        }
        if let Some(&at) = self.in_lower_case.get(&name.to_ascii_lowercase()) {
            quirks.note(Quirk::LabelInOtherCase, span);
            return Ok(at);
        }
        self.undefined.get_or_insert(span);
        let (message, all) = (msg!(vm_label_undefined, name = quoted(name)), self.all);
        self.warn(|| {
            let help = match nearest(name, all.iter().map(|definition| definition.name)) {
                Some(near) => msg!(did_you_mean, name = quoted(near)),
                None => msg!(vm_hint_undefined_label),
            };
            Diagnostic::warning(span, &message).help(help)
        });
        Err(message)
    }

    /// The limit also bounds the searches for a near name, which would otherwise take quadratic time.
    fn warn(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if self.warnings.len() < MOST_SHOWN {
            self.warnings.push(warning());
        }
    }
}
