//! The test driver for an interpreter. The integers that it prints count, and the words around
//! them do not, unless the user's file gives the whole output.

use std::io;

use super::executable::{Convention, Output, WholeProgram, input_of, integers};
use super::{Failure, Outcome, Subject, TestDriver, excerpt};
use crate::tester::finding::{Actor, Evidence, Finding};
use crate::tester::programs::{Answer, Dialect, TestCase, Topic, topics};
use crate::tester::verdict::Note;

pub struct Interpreter<'a> {
    program: WholeProgram<'a>,
    /// The lines of words that it prints whatever the program, such as `0 errors`.
    banner: Vec<String>,
    /// How it was given its source when `banner` was found.
    banner_found_with: Option<Convention>,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: WholeProgram<'a>) -> Interpreter<'a> {
        Interpreter { program, banner: Vec::new(), banner_found_with: None }
    }

    /// Compares the output of two programs that each print one number.
    fn find_banner(&self, dialect: &Dialect, patience: u32) -> io::Result<Vec<String>> {
        let cases: Vec<_> = topics::cases(dialect, Topic::Output).collect();
        let [first, .., last] = &cases[..] else { return Ok(Vec::new()) };
        let first = self.program.run(&first.as_given(), "", patience)?.text;
        let second = self.program.run(&last.as_given(), "", patience)?.text;
        let (mut common, own): (Vec<_>, Vec<_>) =
            first.lines().take(100).partition(|line| second.lines().any(|other| other == *line));
        // A common line with the same words as an answer line is an extra answer, not a banner.
        let words = |line: &str| line.replace(|next: char| !next.is_alphabetic(), "");
        common.retain(|line| {
            !words(line).is_empty() && own.iter().all(|answer| words(answer) != words(line))
        });
        Ok(common.into_iter().map(String::from).collect())
    }

    fn wrong_output(&self, output: &Output, expected: &Answer, run: usize) -> Option<Failure> {
        if let Answer::Text(expected) = expected {
            let failure = output.failure(Finding::of_output(&output.text, expected)?, run);
            let refusal = failure.refusal.clone().filter(|_| output.text.trim().is_empty());
            return Some(Failure { refusal, ..failure });
        }
        let is_banner = |line: &str| self.banner.iter().any(|known| known == line);
        let printed: Vec<_> =
            output.text.lines().filter(|line| !is_banner(line)).flat_map(integers).collect();
        let mut failure = match Answer::Printed(printed) {
            answer if answer == *expected => return None,
            Answer::Printed(values) if values.is_empty() => {
                output.failure(Finding::PrintsNoAnswer, run)
            }
            answer => {
                Failure { refusal: None, ..output.failure(Finding::WrongAnswer(answer), run) }
            }
        };
        // The words around the integers may be what explains them.
        if output.text.contains(char::is_alphabetic) {
            failure.messages = excerpt(format!("{}\n{}", failure.messages, output.text).trim());
        }
        Some(failure)
    }
}

impl TestDriver for Interpreter<'_> {
    fn run(&mut self, case: &TestCase, patience: u32) -> io::Result<Outcome> {
        if !self.program.takes_file() && case.runs.iter().any(|run| !input_of(run).is_empty()) {
            return Ok(Outcome::not_judged(Note::InputHoldsSource));
        }
        if self.banner_found_with != Some(self.program.convention) {
            self.banner = self.find_banner(&case.dialect, 2 * patience)?;
            self.banner_found_with = Some(self.program.convention);
        }
        for (at, run) in case.runs.iter().enumerate() {
            let output = self.program.run(&case.as_given(), &input_of(run), patience)?;
            let death = output.death(Actor::Interpreter, at);
            if let Some(failure) = death.or_else(|| self.wrong_output(&output, &run.expected, at)) {
                return Ok(output.outcome(Some(failure)));
            }
        }
        Ok(Outcome::new(None, true))
    }

    fn subject(&mut self) -> &mut dyn Subject {
        &mut self.program
    }

    fn explain(&mut self, case: &TestCase, failure: Option<&Failure>) -> io::Result<Evidence> {
        self.program.explain_crash(case, failure)
    }
}
