//! Shrinks a program on which a submission fails, by editing its text.
//!
//! `random/shrink.rs` shrinks the choices behind a generated program instead. That cannot serve
//! here, since a topic's program or a user's was never generated.
//!
//! Edits are proposed freely, the large ones first. One is kept if the result is simpler, is still
//! fair, and still fails. Towards the end they replace names, operators and constants by the
//! plainest ones, so that the programs which show one fault come out alike.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::text::{Lines, constant, is_name, joined, respell, split, starts_with, words};
use super::text::{block_end, rename, renumber_names, substitute, trimmed, without_lines};
use super::{Program, TestCase, wrappers};
use crate::front::Start;
use crate::tester::Lang;

struct Shrinker<F> {
    best: TestCase,
    lines: Lines,
    inputs: Vec<Vec<i32>>,
    tried: FxHashSet<Program>,
    fails: F,
    has_time: bool,
}

/// `fails` tells whether a test case still shows the fault, or gives `None` to stop.
pub fn shrink(case: &TestCase, fails: impl FnMut(&TestCase) -> Option<bool>) -> TestCase {
    if case.dialect.lang == Lang::CriaFunc {
        return wrappers::shrink(case, fails);
    }
    let mut inputs: Vec<_> = case.runs.iter().map(|run| run.input.clone()).collect();
    inputs.dedup();
    let (lines, tried) = (split(case.source()), FxHashSet::default());
    let mut shrinker = Shrinker { best: case.clone(), lines, inputs, tried, fails, has_time: true };
    loop {
        let before = weight(&shrinker.lines);
        shrinker.delete_lines();
        shrinker.bypass_assignments();
        shrinker.merge_assignments();
        if weight(&shrinker.lines).0 == before.0 {
            shrinker.return_early();
            shrinker.delete_words();
            shrinker.simplify_names();
            shrinker.simplify_words();
        }
        if weight(&shrinker.lines) == before || !shrinker.has_time {
            break;
        }
    }
    shrinker.bisect_constants();
    shrinker.simplify_input();
    shrinker.best
}

impl<F: FnMut(&TestCase) -> Option<bool>> Shrinker<F> {
    fn start(&self) -> Start {
        self.best.dialect.language().row().start
    }

    /// Keeps `lines` if they are simpler and still fail, and tells whether it did.
    fn attempt(&mut self, mut lines: Lines) -> bool {
        lines.retain(|line| !line.is_empty());
        if self.start() == Start::Chosen {
            renumber_names(&mut lines);
        }
        let is_better = weight(&lines) < weight(&self.lines)
            && unusual_forms(&lines, self.start()) <= unusual_forms(&self.lines, self.start())
            && self.still_fails(&lines, self.inputs.clone());
        if is_better {
            self.lines = lines;
        }
        is_better
    }

    fn attempt_edit(&mut self, edit: impl FnOnce(&mut Lines)) -> bool {
        let mut lines = self.lines.clone();
        edit(&mut lines);
        self.attempt(lines)
    }

    fn still_fails(&mut self, lines: &Lines, inputs: Vec<Vec<i32>>) -> bool {
        let program = Program { source: joined(lines), inputs, ..self.best.program.clone() };
        if !self.has_time || !self.tried.insert(program.clone()) {
            return false;
        }
        let Ok(case) = TestCase::new(&self.best.dialect, program) else { return false };
        let verdict = (self.fails)(&case);
        self.has_time = verdict.is_some();
        if verdict == Some(true) {
            (self.inputs, self.best) = (case.program.inputs.clone(), case);
        }
        verdict == Some(true)
    }

    fn delete_lines(&mut self) {
        delete_lines(self.lines.clone(), self.start(), |lines| {
            self.attempt(lines).then(|| self.lines.clone())
        });
    }

    fn without(&self, gone: Range<usize>) -> Lines {
        without_lines(&self.lines, gone, self.start())
    }

    /// Deletes an assignment, and has what follows use something else for its variable.
    fn bypass_assignments(&mut self) {
        for at in (0..self.lines.len()).rev() {
            let Some((target, operands)) = self.lines.get(at).and_then(|line| assignment(line))
            else {
                continue;
            };
            for other in
                operands.into_iter().chain(self.plain_values()).filter(|other| *other != target)
            {
                let (mut replaced, mut swapped) =
                    (self.without(at..at + 1), self.without(at..at + 1));
                let function_end = replaced[at..].iter().position(|line| starts_with(line, "end"));
                let end = function_end.map_or(replaced.len(), |len| at + len);
                rename(&mut replaced[at..end], &target, &other);
                swap(&mut swapped[..at], &target, &other);
                if self.attempt(replaced) || constant(&other).is_none() && self.attempt(swapped) {
                    break;
                }
            }
        }
    }

    /// Deletes an assignment, and has the next one set its variable.
    fn merge_assignments(&mut self) {
        for at in (1..self.lines.len()).rev() {
            let targets =
                [at - 1, at].map(|at| self.lines.get(at).and_then(|line| assignment(line)));
            if let [Some((first, _)), Some((second, _))] = targets {
                let mut lines = self.without(at - 1..at);
                rename(&mut lines[at - 1..], &second, &first);
                self.attempt(lines);
            }
        }
    }

    fn plain_values(&self) -> Vec<String> {
        let values: &[&str] = match self.start() {
            Start::Unnamed { .. } => &["$1", "p0", "p1", "p2"],
            Start::Chosen => &["ci1", "pi1"],
            Start::Statements => &["1"],
        };
        values.iter().copied().map(String::from).collect()
    }

    /// BPL's `if` needs a command, and `return` is the one that needs no variable.
    fn return_early(&mut self) {
        for at in 1..self.lines.len() {
            if self.start() == Start::Chosen && starts_with(&self.lines[at - 1], "if") {
                self.attempt_edit(|lines| {
                    lines[at] = words("return ci0").map(String::from).collect()
                });
            }
        }
    }

    fn delete_words(&mut self) {
        for at in 0..self.lines.len() {
            for len in [8, 6, 5, 4, 3, 2, 1] {
                for first in (1..self.lines[at].len()).rev() {
                    if first + len <= self.lines[at].len() {
                        self.attempt_edit(|lines| drop(lines[at].drain(first..first + len)));
                    }
                }
            }
        }
    }

    /// Exchanges two variables throughout, or puts one for another.
    fn simplify_names(&mut self) {
        let mut names = self.names();
        if self.best.dialect.language().is_in_family() {
            names.extend(["v0", "v1", "v2", "p1"].map(String::from));
        }
        for name in names.iter().rev() {
            names.range::<String, _>(..name).any(|plainer| {
                self.attempt_edit(|lines| rename(lines, name, plainer))
                    || self.attempt_edit(|lines| swap(lines, name, plainer))
            });
        }
    }

    fn names(&self) -> BTreeSet<String> {
        let words = self.lines.iter().flatten().map(|word| word.trim());
        words.filter(|word| is_name(word)).map(String::from).collect()
    }

    fn simplify_words(&mut self) {
        for at in 0..self.lines.len() {
            for place in 0..self.lines[at].len() {
                let plainer = self.plainer_words(self.lines[at][place].trim());
                plainer.iter().any(|word| self.attempt_word(at, place, word));
            }
        }
    }

    fn attempt_word(&mut self, line: usize, place: usize, word: &str) -> bool {
        self.attempt_edit(|lines| respell(&mut lines[line][place], word))
    }

    fn plainer_words(&self, word: &str) -> Vec<String> {
        match (word, constant(word)) {
            (_, Some((prefix, value))) => {
                plainer_numbers(value).map(|value| format!("{prefix}{value}")).collect()
            }
            ("-" | "*" | "/" | "%", _) => vec!["+".into()],
            ("-=" | "*=", _) => vec!["+=".into()],
            ("ne" | "lt" | "le" | "gt" | "ge", _) => vec!["eq".into()],
            _ if is_name(word) => self.plain_values().into_iter().chain(self.names()).collect(),
            _ => Vec::new(),
        }
    }

    /// Moves each constant towards zero for as long as the fault stays, which finds its boundary.
    fn bisect_constants(&mut self) {
        for at in 0..self.lines.len() {
            for place in 0..self.lines[at].len() {
                let Some((prefix, mut failing)) = constant(self.lines[at][place].trim()) else {
                    continue;
                };
                // Most constants are at a boundary already, which the next value shows at once.
                let (mut passing, mut next) = (0, failing - failing.signum());
                while failing.abs_diff(passing) > 1 {
                    let fails = self.attempt_word(at, place, &format!("{prefix}{next}"));
                    *if fails { &mut failing } else { &mut passing } = next;
                    next = passing.midpoint(failing);
                }
            }
        }
    }

    /// Keeps one list of integers, and makes each of them plain.
    fn simplify_input(&mut self) {
        let lines = self.lines.clone();
        self.inputs.clone().into_iter().any(|input| self.still_fails(&lines, vec![input]));
        let [input] = &self.inputs[..] else { return };
        for (at, value) in input.clone().into_iter().enumerate() {
            plainer_numbers(value).any(|plainer| {
                let mut inputs = self.inputs.clone();
                inputs[0][at] = plainer;
                self.still_fails(&lines, inputs)
            });
        }
    }
}

/// Tries to delete whole blocks, then runs of lines that halve in length, then a block's first and
/// last line. `accept` gives the lines to go on with, or `None` if the deletion must be undone.
fn delete_lines(
    mut best: Lines,
    start: Start,
    mut accept: impl FnMut(Lines) -> Option<Lines>,
) -> Lines {
    for first in (0..best.len()).rev() {
        if let Some(last) = block_end(&best, first) {
            best = accept(without_lines(&best, first..last + 1, start)).unwrap_or(best);
        }
    }
    let mut len = best.len().div_ceil(2);
    while len > 0 {
        let mut end = best.len();
        while end >= len {
            let shorter = accept(without_lines(&best, end - len..end, start));
            end -= if shorter.is_some() || len > 3 { len } else { 1 };
            best = shorter.unwrap_or(best);
        }
        len = if len > 3 { len / 2 } else { len - 1 };
    }
    for first in (0..best.len()).rev() {
        if let Some(last) = block_end(&best, first) {
            let mut unwrapped = best.clone();
            unwrapped.remove(last);
            unwrapped.remove(first);
            best = accept(unwrapped).unwrap_or(best);
        }
    }
    best
}

/// Only deletes lines, of an LPIS program that need not be fair. What is tried may be invalid, and
/// then must not count as failing.
#[cfg(test)]
pub fn shrink_lines(source: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let accept = |lines| fails(&joined(&lines)).then_some(lines);
    joined(&delete_lines(split(source), Start::Statements, accept))
}

/// Counts forms that are valid, but that a student may never have seen, and so could fail for a
/// reason of their own: a function whose last command may go on, a command after LBS's `ret`, and
/// BPL's `get` into a parameter.
fn unusual_forms(lines: &Lines, start: Start) -> usize {
    match start {
        Start::Unnamed { .. } => {
            let is_lbs = lines.last().is_some_and(|line| starts_with(line, "end"));
            let leaves = |line: &&Vec<String>| starts_with(line, "ret") || starts_with(line, "go");
            let functions = lines.split(|line| starts_with(line, "end"));
            let mut count = 0;
            for (last, others) in functions.filter_map(<[_]>::split_last) {
                count += usize::from(!leaves(&last));
                if is_lbs {
                    count += others.iter().filter(leaves).count();
                }
            }
            count
        }
        Start::Chosen => {
            let targets = lines.iter().filter_map(|line| assignment(line));
            targets.filter(|(target, _)| target.starts_with('p')).count()
        }
        Start::Statements => 0,
    }
}

fn plainer_numbers(value: i32) -> impl Iterator<Item = i32> {
    let landmarks = [0, 1, 2, -1, 3, 128, -129, 256, 32768, 65536].into_iter();
    landmarks.filter(move |&plainer| number_weight(plainer) < number_weight(value))
}

fn number_weight(value: i32) -> u64 {
    u64::from(value.unsigned_abs()) + 2 * u64::from(value < 0)
}

/// Fewer lines are simpler, then fewer words, then plainer ones.
fn weight(lines: &Lines) -> (usize, usize, u64, u64) {
    let (mut count, mut names, mut numbers) = (0, 0, 0);
    for word in lines.iter().flatten().map(|word| word.trim()) {
        count += 1;
        match (word, constant(word)) {
            (_, Some((_, value))) => numbers += number_weight(value),
            ("+" | "+=" | "eq", _) => {}
            _ => names += word.bytes().map(u64::from).sum::<u64>(),
        }
    }
    (lines.len(), count, names, numbers)
}

/// The variable that a line sets, and the values in it.
fn assignment(line: &[String]) -> Option<(String, Vec<String>)> {
    let words = trimmed(line);
    let (target, rest) = match &words[..] {
        ["get", .., target] | ["scani" | "leer", "(", target, ")", ..] => (target, &[][..]),
        [target, rest @ ..] if is_name(target) => (target, rest),
        _ => return None,
    };
    let values = rest.iter().filter(|word| is_name(word) || constant(word).is_some());
    Some((target.to_string(), values.map(|word| word.to_string()).collect()))
}

fn swap(lines: &mut [Vec<String>], a: &str, b: &str) {
    substitute(lines, |word| (word == a).then_some(b).or((word == b).then_some(a)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::Language;
    use crate::tester::programs::random;

    #[test]
    fn blocks_are_deleted_or_unwrapped() {
        let text = "a;\nif (b) {\nc;\n}\nwhile (d) {\ne;\nf;\n}\n";
        let is_balanced = |text: &str| text.matches('{').count() == text.matches('}').count();
        assert_eq!(shrink_lines(text, |text| text.contains("f;") && is_balanced(text)), "f;\n");
    }

    #[test]
    fn a_program_shrinks_to_the_command_at_fault() {
        for (language, culprit, most_lines) in [
            (Language::LinB, " * ", 3),
            (Language::Sb, "go ", 3),
            (Language::Lbs, "call ", 7),
            (Language::Bpl, "get ", 8),
            (Language::Lpis, "else", 7),
        ] {
            let has_it = |case: &TestCase| case.source().contains(culprit);
            let is_long = |case: &TestCase| case.source().lines().count() > 15;
            let whole = (0..)
                .filter_map(|seed| random::test_case(&language.into(), seed))
                .find(|it| has_it(it) && is_long(it));
            let small = shrink(&whole.unwrap(), |case| Some(has_it(case)));
            let is_short = small.source().lines().count() <= most_lines;
            assert!(has_it(&small) && is_short, "{}", small.source());
        }
    }
}
