//! Examines an interpreter. The integers that it prints count, and the words round them do not.

use std::io;

use super::program::{Output, Program, input_of, integers, is_answer, shown};
use super::{Examiner, Outcome, excerpt, fault};
use crate::front::Language;
use crate::random::course::{Run, topics};
use crate::tester::trial::Trial;
use crate::tester::verdict::{Fault, Rule};

pub struct Interpreter<'a> {
    program: Program<'a>,
    /// The lines of words that it prints whatever the program, such as `0 errors`, once known.
    banner: Option<Vec<String>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: Program<'a>) -> Interpreter<'a> {
        Interpreter { program, banner: None }
    }

    /// Compares the output of two programs that each print one number.
    fn find_banner(&self, language: Language, patience: u32) -> io::Result<Vec<String>> {
        let drafts = &topics::of(language)[0].drafts;
        let first = self.program.run(&drafts[0].0.source, "", patience)?.text;
        let second = self.program.run(&drafts[drafts.len() - 1].0.source, "", patience)?.text;
        let (mut common, own): (Vec<_>, Vec<_>) =
            first.lines().take(100).partition(|line| second.lines().any(|other| other == *line));
        // A line that is worded as the answer is would be one answer too many.
        let words = |line: &str| line.replace(|next: char| !next.is_alphabetic(), "");
        common.retain(|line| {
            !words(line).is_empty() && own.iter().all(|answer| words(answer) != words(line))
        });
        Ok(common.into_iter().map(String::from).collect())
    }

    fn wrong_output(&self, output: Output, source: &str, run: &Run) -> Option<Fault> {
        let Output { text, said, .. } = output;
        let is_banner = |line: &str| self.banner.iter().flatten().any(|known| known == line);
        let printed: Vec<_> =
            text.lines().filter(|line| !is_banner(line)).flat_map(integers).collect();
        if is_answer(&printed, run) {
            return None;
        }
        // With no integer at all, it has refused the program.
        let rule = if printed.is_empty() { Rule::Builds } else { Rule::Result };
        // The words round the integers may be what explains them.
        let said = match text.contains(char::is_alphabetic) {
            true => excerpt(format!("{said}\n{text}").trim().as_bytes()),
            false => said,
        };
        Some(Fault { said, ..fault(rule, source, run, shown(&printed)) })
    }
}

impl Examiner for Interpreter<'_> {
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome> {
        let (source, runs) = (&trial.exercise.source, &trial.exercise.runs);
        if !self.program.takes_file() && runs.iter().any(|run| !run.input.is_empty()) {
            let why = "programs that read were not judged, since standard input holds the source";
            return Ok(Outcome::not_judged(why.into()));
        }
        if self.banner.is_none() {
            self.banner = Some(self.find_banner(trial.exercise.language, 2 * patience)?);
        }
        for run in runs {
            let output = self.program.run(source, &input_of(run), patience)?;
            let death = output.death("the interpreter", source, run);
            if let Some(fault) = death.or_else(|| self.wrong_output(output, source, run)) {
                return Ok(Outcome::of([fault]));
            }
        }
        Ok(Outcome::of([]))
    }

    fn manners(&self) -> usize {
        self.program.manners()
    }

    fn set_manner(&mut self, manner: usize) {
        self.program.set_manner(manner);
        self.banner = None;
    }
}
