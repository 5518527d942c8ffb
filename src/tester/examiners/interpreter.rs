//! Examines an interpreter. The integers that it prints count, and the words round them do not.

use std::io;

use super::program::{Program, input_of, integers, is_answer, shown};
use super::{Examiner, Outcome, excerpt, fault};
use crate::tester::trial::Trial;
use crate::tester::verdict::{Fault, Rule};

pub struct Interpreter<'a>(pub Program<'a>);

impl Examiner for Interpreter<'_> {
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome> {
        let source = &trial.exercise.source;
        if !self.0.takes_file() && trial.exercise.runs.iter().any(|run| !run.input.is_empty()) {
            let why = "programs that read were not judged, since standard input holds the source";
            return Ok(Outcome::not_judged(why.into()));
        }
        for run in &trial.exercise.runs {
            let output = self.0.run(source, &input_of(run), patience)?;
            let (text, said) = (output.text(), output.said());
            let printed = integers(&text);
            let wrong = || {
                let rule = if printed.is_empty() { Rule::Builds } else { Rule::Result };
                let said = if printed.is_empty() {
                    excerpt(format!("{said}\n{text}").trim().as_bytes())
                } else {
                    said
                };
                (!is_answer(&printed, run))
                    .then(|| Fault { said, ..fault(rule, source, run, shown(&printed)) })
            };
            if let Some(fault) = output.death("the interpreter", source, run).or_else(wrong) {
                return Ok(Outcome::of([fault]));
            }
        }
        Ok(Outcome::of([]))
    }

    fn manners(&self) -> usize {
        self.0.manners()
    }

    fn set_manner(&mut self, manner: usize) {
        self.0.set_takes_file(manner == 0);
    }
}
