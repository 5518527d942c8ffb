//! Collects a parse's diagnostics, and holds the limits and warnings that the languages share.

use super::Parsed;
use crate::base::diagnostic::{
    Diagnostic, MOST_SHOWN, Severity, Strictness, Treatment, Warnings, keep_most_shown, quoted,
};
use crate::base::locale::{Message, Phrase, msg};
use crate::base::source::Span;
use crate::ir::{BinaryOp, Module, Operand};

pub const NESTING_LIMIT: u32 = 1000;
/// The most integers in one frame, and in all globals: 1 GiB.
pub const STORAGE_LIMIT: u64 = 1 << 28;

/// Says that an error has been reported, and that the parser must recover by skipping tokens.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

pub type Parse<T> = Result<T, Failed>;

#[derive(Clone, Copy)]
pub enum Storage {
    Frame,
    Globals,
}

/// The default is not strict, and looks for no warnings.
#[derive(Default)]
pub struct Report {
    pub strict: bool,
    pub lifts_limits: bool,
    chosen: Warnings,
    /// A warning could still make the compilation fail, so the search goes on after the list is full.
    seeks_failure: bool,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    broken_rules: Vec<Message>,
    /// The words that an error has been about, so that each is reported only once.
    reported_words: Vec<String>,
    stopped: bool,
}

impl Report {
    pub fn new(strict: bool, chosen: Warnings) -> Report {
        Report { strict, chosen, seeks_failure: chosen.may_fail(), ..Report::default() }
    }

    #[cold]
    pub fn add(&mut self, found: Diagnostic) -> Failed {
        if found.severity == Severity::Warning {
            if self.wants(&found.message) {
                self.seeks_failure &= !self.chosen.fails(&found);
                self.warnings.push(found);
            }
        } else if !self.stopped && !self.has_error_at(found.span) {
            self.errors.push(found);
            self.stopped = self.errors.len() == MOST_SHOWN;
        }
        Failed
    }

    /// Reports an error about a word, unless an earlier one was about the same word.
    #[cold]
    pub fn add_once_per_word(&mut self, word: &str, found: Diagnostic) -> Failed {
        if self.stopped || self.reported_words.iter().any(|earlier| earlier == word) {
            return Failed;
        }
        self.reported_words.push(word.into());
        self.add(found)
    }

    /// Reports an unexpected token. A name with letters outside ASCII is one mistake, however
    /// often it is used.
    #[cold]
    pub fn unexpected(&mut self, token: &str, found: Diagnostic) -> Failed {
        if token.is_ascii() || !token.starts_with(char::is_alphabetic) {
            return self.add(found);
        }
        self.add_once_per_word(token, found.help(msg!(hint_ascii_name)))
    }

    /// Whether the last error starts where `span` does, so that another would only follow from it.
    pub fn has_error_at(&self, span: Span) -> bool {
        self.errors.last().is_some_and(|last| last.span.start == span.start)
    }

    /// Reports an error after which nothing more can be trusted.
    #[cold]
    pub fn stop(&mut self, found: Diagnostic) -> Failed {
        self.add(found);
        self.stopped = true;
        Failed
    }

    /// Reports the one cause of all the errors so far, in their place.
    #[cold]
    pub fn replace_errors(&mut self, cause: Diagnostic) {
        self.errors = vec![cause];
    }

    pub fn stopped(&self) -> bool {
        self.stopped
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether a further warning could be shown. If not, the analyses behind warnings can be skipped.
    pub fn wants_warnings(&self) -> bool {
        self.chosen.are_on && (self.has_room() || self.seeks_failure) && self.errors.is_empty()
    }

    /// Whether this very warning would be shown.
    pub fn wants(&self, warning: &Message) -> bool {
        self.wants_warnings()
            && match self.chosen.treatment(warning) {
                Treatment::Hide => false,
                Treatment::Show => self.has_room(),
                Treatment::Fail => true,
            }
    }

    /// There is room for one more than are shown, to tell that some were left out.
    fn has_room(&self) -> bool {
        self.warnings.len() <= MOST_SHOWN
    }

    /// Notes a form that the assignment lacks. Under `--strict` its first use is an error.
    #[inline]
    pub fn note_extension(&mut self, span: Span, rule: Phrase) {
        if self.strict {
            self.strict_error(span, rule);
        }
    }

    /// As [`note_extension`](Self::note_extension), for a caller that has checked `strict`.
    #[cold]
    pub fn strict_error(&mut self, span: Span, rule: &Message) {
        if !self.broken_rules.contains(rule) {
            self.broken_rules.push(rule.into());
            let error = Diagnostic {
                error_because: Some(Strictness::Strict),
                ..Diagnostic::error(span, rule)
            };
            self.add(error.help(msg!(hint_not_strict)));
        }
    }

    #[cold]
    pub fn too_deep(&mut self, span: Span) -> Failed {
        self.stop(Diagnostic::error(span, msg!(nesting_too_deep)))
    }

    /// Adds `more` integers to the `total` of a frame or of the globals, within the limit.
    #[inline]
    pub fn allocate(&mut self, total: &mut u64, more: u32, span: Span, storage: Storage) {
        *total += u64::from(more);
        if *total > STORAGE_LIMIT {
            let message = match storage {
                Storage::Frame => msg!(frame_too_large, bytes = *total * 4),
                Storage::Globals => msg!(globals_too_large, bytes = *total * 4),
            };
            self.stop(Diagnostic::error(span, message));
        }
    }

    /// The value of a constant, which must fit 32 bits.
    #[inline]
    pub fn constant(&mut self, magnitude: u64, negative: bool, span: Span) -> i32 {
        let value = if negative { -(magnitude as i64) } else { magnitude as i64 };
        i32::try_from(value).unwrap_or_else(|_| {
            let error = Diagnostic::error(span, msg!(constant_too_large));
            self.add(error.help(msg!(hint_integer_range)));
            1
        })
    }

    #[inline]
    pub fn check_divisor(&mut self, op: BinaryOp, divisor: Operand, span: Span) {
        if op.divides() && divisor == Operand::Const(0) {
            self.add(Diagnostic::warning(span, msg!(divides_by_zero)));
        }
    }

    /// Warns of a constant index that the array `name` does not have.
    #[inline]
    pub fn check_index(&mut self, index: Operand, span: Span, name: &str, len: u32) {
        if let Operand::Const(index) = index
            && index as u32 >= len
        {
            let message = msg!(index_outside, index, name = quoted(name), len);
            let help = msg!(hint_index_range, last = len.saturating_sub(1));
            self.add(Diagnostic::warning(span, message).help(help));
        }
    }

    /// If there are errors, no warning is shown, since an error may have caused it.
    pub fn finish(self, module: Module) -> Parsed {
        let failed = self.has_errors();
        let mut diagnostics = if failed { self.errors } else { self.warnings };
        if keep_most_shown(&mut diagnostics, &self.chosen)
            || failed && diagnostics.len() == MOST_SHOWN
        {
            let count = MOST_SHOWN;
            let note =
                if failed { msg!(too_many_errors, count) } else { msg!(too_many_warnings, count) };
            diagnostics.push(Diagnostic::note(note));
        }
        Parsed { module: (!failed).then_some(module), diagnostics }
    }
}
