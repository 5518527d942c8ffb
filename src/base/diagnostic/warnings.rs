//! What becomes of each warning. The `-W` options choose, by gcc's rules and gcc's names.

use super::{Diagnostic, Severity};
use crate::base::locale::{Entry, Message, catalogue as code};

/// The warnings that gcc has too, under its name for them.
static NAMED: [(&str, &[&Entry]); NAMES] = [
    ("array-bounds", &[&code::index_outside, &code::bpl_far_index]),
    ("div-by-zero", &[&code::divides_by_zero]),
    ("empty-body", &[&code::lpis_empty_body]),
    ("infinite-recursion", &[&code::no_base_case]),
    ("maybe-uninitialized", &[&code::sometimes_unset]),
    ("parentheses", &[&code::lpis_chained_comparison]),
    (
        "return-type",
        &[
            &code::bpl_missing_return,
            &code::family_runs_off_end,
            &code::lpis_lost_result,
            &code::lpis_missing_return,
            &code::may_run_off_end,
        ],
    ),
    (
        "uninitialized",
        &[&code::bpl_unset, &code::family_returns_unset, &code::family_unset, &code::micro_unset],
    ),
];
const NAMES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Treatment {
    Hide,
    Show,
    Fail,
}

/// The default hides them all, as `-w` does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Warnings {
    pub are_on: bool,
    /// `-Werror`
    all_fail: bool,
    named: [Choice; NAMES],
}

/// What the options say of one name.
#[derive(Clone, Copy, Debug, Default)]
struct Choice {
    is_off: bool,
    /// Overrides `-Werror`, whichever comes first.
    fails: Option<bool>,
}

impl Warnings {
    pub fn shown() -> Warnings {
        Warnings { are_on: true, ..Warnings::default() }
    }

    /// Follows an option, given without its `-W`. Returns `None` if it is about no warning of ours.
    pub fn choose(&mut self, option: &str) -> Option<()> {
        let (is_on, rest) = option.strip_prefix("no-").map_or((true, option), |rest| (false, rest));
        let index = |name| NAMED.iter().position(|&(known, _)| known == name);
        match rest.strip_prefix("error=") {
            Some(name) => {
                let choice = &mut self.named[index(name)?];
                *choice = Choice { is_off: choice.is_off && !is_on, fails: Some(is_on) };
            }
            None if rest == "error" => self.all_fail = is_on,
            // Every warning is on already.
            None if option == "all" || option == "extra" => {}
            None => self.named[index(rest)?].is_off = !is_on,
        }
        Some(())
    }

    pub fn treatment(&self, warning: &Message) -> Treatment {
        let has_it = |(_, all): &(_, &[&Entry])| all.iter().any(|it| it.code == warning.code());
        let choice = NAMED.iter().position(has_it).map_or(Choice::default(), |at| self.named[at]);
        match choice.fails.unwrap_or(self.all_fail) {
            _ if !self.are_on || choice.is_off => Treatment::Hide,
            true => Treatment::Fail,
            false => Treatment::Show,
        }
    }

    /// Whether any warning could fail.
    pub fn may_fail(&self) -> bool {
        self.are_on && (self.all_fail || self.named.iter().any(|it| it.fails == Some(true)))
    }

    pub fn hides(&self, found: &Diagnostic) -> bool {
        found.severity == Severity::Warning && self.treatment(&found.message) == Treatment::Hide
    }

    /// Whether `found` is an error, or a warning that is to become one.
    pub fn fails(&self, found: &Diagnostic) -> bool {
        match found.severity {
            Severity::Warning => self.treatment(&found.message) == Treatment::Fail,
            other => other == Severity::Error,
        }
    }
}
