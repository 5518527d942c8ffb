//! Adapts one of our programs to a term's dialect, by rewriting whatever that term does not allow.
//!
//! As with a workaround, the meaning may change, since the oracle works out the new results.

use super::dialect::variables;
use super::text::{Lines, block_end, is_declaration, joined, rename, renumber_names, split};
use super::text::{count, starts_with, without_block};
use super::workarounds::{Edit, renaming};
use super::{Dialect, Feature, Features, Limit, Objection, Program, Scenario, TestCase, Topic};
use crate::front::Language;

impl Dialect {
    /// `None` if the program cannot be rewritten, or would no longer test its topic. Lines are
    /// deleted only from a random program.
    pub fn adapt(&self, topic: Topic, program: Program) -> Option<TestCase> {
        let mut case = TestCase::unrestricted(self, program).ok()?;
        let mut objections = self.objections(&case);
        if objections.is_empty() {
            return Some(case);
        }
        let tests_topic = |case: &TestCase| {
            Features::of(case).iter().any(|feature| feature.topics(self.lang).contains(&topic))
        };
        let tested_topic = tests_topic(&case);
        // A probe of the frame means nothing once it is rewritten.
        if !matches!(case.program.scenario, Scenario::Plain | Scenario::Repeated { .. }) {
            return None;
        }
        while !objections.is_empty() {
            let rewrites = objections.iter().flat_map(|objection| self.rewrites(&case, objection));
            let deletions = objections.iter().filter(|_| topic == Topic::Random);
            let rewritten =
                rewrites.filter_map(|it| it.if_all_fair(|it| TestCase::unrestricted(self, it)));
            let (better, left) = rewritten
                .chain(deletions.filter_map(|objection| self.shortened(&case, objection)))
                .map(|case| (self.objections(&case), case))
                .find_map(|(left, case)| (left.len() < objections.len()).then_some((case, left)))?;
            (case, objections) = (better, left);
        }
        (tests_topic(&case) || !tested_topic).then_some(case)
    }

    fn rewrites(&self, case: &TestCase, objection: &Objection) -> Vec<Program> {
        let edits: Vec<Edit> = match objection {
            Objection::Omitted(word) => match Feature::of_word(word, self.language()) {
                Some(Feature::Relation(_)) if self.has_one_value_if() => {
                    vec![Box::new(test_of_zero)]
                }
                Some(Feature::Variable(name)) => {
                    self.shape().locals.iter().rev().map(|other| renaming(&name, other)).collect()
                }
                Some(feature) => return case.rewrites(&feature),
                None => Vec::new(),
            },
            Objection::OmittedFeature(feature) => return case.rewrites(feature),
            Objection::PastLimit { limit: Limit::Variables, most } => {
                let (dialect, most) = (self.clone(), *most);
                vec![Box::new(move |lines| match dialect.language() {
                    Language::Bpl => dialect.merge_declared_variables(lines),
                    language => merge_variables(lines, language, most),
                })]
            }
            _ => Vec::new(),
        };
        edits.iter().map(|edit| case.program.rewritten(edit)).collect()
    }

    /// Without the lines that have an omitted word, or without enough lines to be within the limit.
    fn shortened(&self, case: &TestCase, objection: &Objection) -> Option<TestCase> {
        let start = self.lang.language()?.row().start;
        let without = |lines: &Lines, first| without_block(lines, first, start);
        let case_of = |lines: &Lines| {
            TestCase::unrestricted(self, case.program.with_source(joined(lines))).ok()
        };
        let mut lines = split(case.source());
        for at in (0..lines.len()).rev() {
            match objection {
                Objection::Omitted(word) if count(&lines[at], word) > 0 => {
                    lines = without(&lines, at)
                }
                // A block that has lost all its statements goes too.
                Objection::Omitted(_) if block_end(&lines, at) == Some(at + 1) => {
                    lines = without(&lines, at)
                }
                // The last command of a function stays, since it returns.
                Objection::PastLimit { limit: Limit::Lines, most }
                    if lines.len() > *most
                        && lines.get(at + 1).is_some_and(|next| !starts_with(next, "end")) =>
                {
                    let shorter = without(&lines, at);
                    if case_of(&shorter).is_some() {
                        lines = shorter;
                    }
                }
                _ => {}
            }
        }
        case_of(&lines)
    }

    /// In each BPL function that has too many, makes one variable of the last two of a kind.
    pub(super) fn merge_declared_variables(&self, lines: &mut Lines) {
        let total = self.changes.limits.variables.unwrap_or(usize::MAX);
        for function in lines.split_inclusive_mut(|line| starts_with(line, "end")) {
            loop {
                let of_kind = |kind| -> Vec<usize> {
                    (0..function.len()).filter(|&at| starts_with(&function[at], kind)).collect()
                };
                let is_full = function.iter().filter(|line| is_declaration(line)).count() > total;
                let kinds = ["var", "reg", "vet"].map(|kind| (kind, of_kind(kind)));
                let crowded = kinds
                    .iter()
                    .filter(|(kind, places)| is_full || places.len() > self.most_of_kind(kind));
                let largest = crowded.map(|(_, places)| places).max_by_key(|places| places.len());
                let Some(&[.., kept, gone]) = largest.map(Vec::as_slice) else { break };
                // Of two arrays, the longer must stay.
                let size =
                    |at: usize| function[at].get(3).and_then(|it| it[2..].parse::<u32>().ok());
                let (kept, gone) =
                    if size(gone) > size(kept) { (gone, kept) } else { (kept, gone) };
                let [new, old] = [kept, gone].map(|at| function[at][1].trim().to_owned());
                function[gone].clear();
                rename(function, &old, &new);
            }
        }
        lines.retain(|line| !line.is_empty());
        renumber_names(lines);
    }
}

/// Turns BPL's `if a lt b` into a test of `a` alone.
fn test_of_zero(lines: &mut Lines) {
    for line in lines.iter_mut().filter(|line| starts_with(line, "if")) {
        line.splice(2.., ["ne ".into(), "ci0".into()]);
    }
}

/// Leaves an LPIS or Micro program `most` variables, by using those that stay for the least used.
fn merge_variables(lines: &mut Lines, language: Language, most: usize) {
    let mut names = variables(lines, language);
    let uses = |name: &String| lines.iter().map(|line| count(line, name)).sum::<usize>();
    let is_array = |name: &String| {
        lines.iter().any(|line| line.windows(2).any(|it| it[0] == *name && it[1].trim() == "["))
    };
    names.sort_by_key(|name| std::cmp::Reverse((is_array(name), uses(name))));
    let (kept, gone) = names.split_at(most.min(names.len()));
    let scalars: Vec<_> = kept.iter().filter(|name| !is_array(name)).collect();
    for (old, new) in gone.iter().zip(scalars.into_iter().rev().cycle()) {
        lines.retain(|line| !(starts_with(line, "int") && starts_with(&line[1..], old)));
        rename(lines, old, new);
    }
}
