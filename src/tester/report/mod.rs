//! Verdicts as text for a terminal, as spreadsheets, as pages, and in the formats of course platforms.
//!
//! The three modules of sentences turn data into messages, and `view` and `table` gather those. The
//! writers only lay them out. Names and output come from strangers, so each writer keeps them plain
//! text in its own format.

pub mod class_sentences;
pub mod fault_sentences;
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

use std::fmt::Display;

use super::lists::distinct;
use super::verdict::Tally;
use crate::base::source::{printable, split_after};

/// In characters.
const LONGEST_LINE: usize = 240;

/// One line's worth of a stranger's text.
fn plain(text: impl Display) -> String {
    printable(split_after(&text.to_string(), LONGEST_LINE).0)
}

/// Text that may hold a stranger's, at any length.
fn escaped(text: impl Display) -> String {
    printable(&text.to_string())
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn as_json(report: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(report).expect("a report has only strings for keys") + "\n"
}

/// Each name once, in order.
fn columns(rows: impl Iterator<Item = (&'static str, Tally)>) -> Vec<&'static str> {
    distinct(rows.map(|(name, _)| name))
}
