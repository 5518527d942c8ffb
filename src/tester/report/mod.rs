//! Verdicts as text for a terminal, as spreadsheets, as pages, and in the formats of course platforms.
//!
//! `sentences` and `class_sentences` turn data into words, and `view` and `table` gather those. The
//! writers only lay them out. Names and output come from strangers, so each writer keeps them plain
//! text in its own format.

pub mod class_sentences;
pub mod feedback;
pub mod gradescope;
pub mod json;
pub mod junit;
pub mod page;
pub mod sentences;
pub mod spreadsheet;
mod table;
pub mod terminal;
pub mod test_report;
mod view;
pub mod worksheet;

use super::Verdict;
use super::verdict::Tally;
use crate::base::source::printable;

/// One line's worth of a stranger's text.
fn plain(text: &str) -> String {
    printable(&text.chars().take(200).collect::<String>())
}

impl Verdict {
    /// The tally of the topic with this name, or else of the rule.
    fn tally(&self, name: &str) -> Option<Tally> {
        self.rows().chain(self.rule_rows()).find(|(own, _)| *own == name).map(|(_, tally)| tally)
    }

    fn topic_rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.topics.iter().map(|&(topic, tally)| (topic.name(), tally))
    }

    fn rule_rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.rules.iter().map(|&(rule, tally)| (rule.name(), tally))
    }

    /// As `LinB, from compilalinb.c`.
    fn subject(&self) -> String {
        let language = self.language.map(|language| language.name().to_owned());
        let files = (!self.files.is_empty()).then(|| format!("from {}", self.files.join(", ")));
        language.into_iter().chain(files).collect::<Vec<_>>().join(", ")
    }
}

/// Each name once, in order.
fn columns(rows: impl Iterator<Item = (&'static str, Tally)>) -> Vec<&'static str> {
    let mut names = Vec::new();
    for (name, _) in rows {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
