//! Verdicts as text for a terminal, as a spreadsheet, as JSON and as a page.
//!
//! Names and output come from strangers. Each writer makes them plain text in its own format.

pub mod data;
pub mod page;
pub mod terminal;

use super::Verdict;
use super::verdict::{CodeLine, Fault, Rule, Score};
use crate::base::diagnostic::counted;
use crate::base::source::printable;
use crate::random::course::Run;

/// A long listing is cut to its start, and the lines round each mark.
const WHOLE_LISTING: usize = 40;
const CONTEXT: usize = 3;
const MOST_MARKS: usize = 4;
/// In lines, of a whole listing and of what a program printed.
const MOST_CODE: usize = 5000;
const MOST_SAID: usize = 12;
const LONG_RUN: usize = 3;

/// The lines to show, with `None` where some are left out.
fn abridged(code: &[CodeLine]) -> Vec<Option<&CodeLine>> {
    let marks: Vec<_> =
        (0..code.len()).filter(|&at| code[at].mark.is_some()).take(MOST_MARKS).collect();
    let start =
        if marks.is_empty() || code.len() <= WHOLE_LISTING { WHOLE_LISTING } else { CONTEXT };
    let is_shown = |at: usize| at < start || marks.iter().any(|mark| mark.abs_diff(at) <= CONTEXT);
    let mut lines: Vec<_> =
        code.iter().enumerate().map(|(at, line)| is_shown(at).then_some(line)).collect();
    lines.dedup_by(|a, b| a.is_none() && b.is_none());
    lines
}

/// Each line of a program after its number. A long run of equal lines is told in words.
fn numbered(source: &str) -> Vec<(String, String)> {
    let lines: Vec<_> = (1..).zip(source.lines()).collect();
    let mut shown = Vec::new();
    for run in lines.chunk_by(|a, b| a.1 == b.1) {
        let spelt_out = if run.len() > LONG_RUN { &run[..1] } else { run };
        shown.extend(spelt_out.iter().map(|(number, line)| (format!("{number}"), plain(line))));
        if run.len() > LONG_RUN {
            shown.push((String::new(), format!("... the same, to line {}", run[run.len() - 1].0)));
        }
    }
    shown
}

/// One line's worth of a stranger's text.
fn plain(text: &str) -> String {
    printable(&text.chars().take(200).collect::<String>())
}

impl Verdict {
    /// The topics, then the rules that are scored on their own.
    fn rows(&self) -> impl Iterator<Item = &Score> {
        let is_apart = |score: &&Score| {
            Rule::ALL.iter().any(|rule| rule.is_scored_apart() && rule.name() == score.name)
        };
        self.topics.iter().chain(self.rules.iter().filter(is_apart))
    }

    fn score(&self, name: &str) -> Option<&Score> {
        self.topics.iter().chain(&self.rules).find(|score| score.name == name)
    }

    /// As `LinB, from compilalinb.c`.
    fn subject(&self) -> String {
        let language = self.language.map(|language| language.row().name.to_owned());
        let files = (!self.files.is_empty()).then(|| format!("from {}", self.files.join(", ")));
        language.into_iter().chain(files).collect::<Vec<_>>().join(", ")
    }

    fn summary(&self) -> String {
        let programs = counted(self.topics.iter().map(|topic| topic.tried).sum(), "program");
        match (&self.error, self.faults.first()) {
            (Some(error), _) => format!("not judged: {error}"),
            (_, Some(fault)) if fault.program.is_empty() => fault.got.clone(),
            _ if self.passed() => format!("passed all {programs}"),
            (_, None) => "not judged: no program could be tried".into(),
            _ => format!("{} in {programs}", counted(self.faults.len(), "fault")),
        }
    }
}

impl Fault {
    fn title(&self) -> String {
        if self.program.is_empty() {
            return "it does not build".into();
        }
        // Shrinking may leave nothing of the topic.
        format!("{}, first met in {}", self.rule.headline(), self.topic)
    }

    /// Each label with its value.
    fn facts(&self) -> Vec<(&'static str, String)> {
        let facts = [
            ("run with", self.run.as_ref().map(Run::call).unwrap_or_default()),
            ("expected", self.expected.clone()),
            ("got", self.got.clone()),
            ("note", self.remark.into()),
        ];
        facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// Each label with a program that the same process compiled.
    fn other_programs(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let labels = [
            "The same process had compiled this before it",
            "The same process compiled this after it",
        ];
        labels
            .into_iter()
            .zip(&self.neighbours)
            .flat_map(|(label, sources)| sources.iter().map(move |source| (label, source)))
    }
}

/// The names of all the scores that `verdicts` have, in order.
fn columns<'a, I: Iterator<Item = &'a Score>>(
    verdicts: &'a [Verdict],
    scores: impl Fn(&'a Verdict) -> I,
) -> Vec<&'static str> {
    let mut names = Vec::new();
    for score in verdicts.iter().flat_map(scores) {
        if !names.contains(&score.name) {
            names.push(score.name);
        }
    }
    names
}
