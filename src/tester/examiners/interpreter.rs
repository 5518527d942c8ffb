//! Examines an interpreter. The integers that it prints count, and the words round them do not.

use std::io;

use super::program::{Output, Program, input_of, integers, is_answer, shown};
use super::{Examiner, Outcome, excerpt, fault};
use crate::random::course::Run;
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
            let death = output.death("the interpreter", source, run);
            if let Some(fault) = death.or_else(|| wrong_output(output, source, run)) {
                return Ok(Outcome::of([fault]));
            }
        }
        Ok(Outcome::of([]))
    }

    fn manners(&self) -> usize {
        self.0.manners()
    }

    fn set_manner(&mut self, manner: usize) {
        self.0.set_manner(manner);
    }
}

fn wrong_output(Output { text, said, .. }: Output, source: &str, run: &Run) -> Option<Fault> {
    let printed = integers(&text);
    if is_answer(&printed, run) {
        return None;
    }
    // With no integer at all, it has refused the program.
    let rule = if printed.is_empty() { Rule::Builds } else { Rule::Result };
    // The words round the integers may be what explains them.
    let has_words = text.contains(char::is_alphabetic);
    let said = if has_words { excerpt(format!("{said}\n{text}").trim().as_bytes()) } else { said };
    Some(Fault { said, ..fault(rule, source, run, shown(&printed)) })
}
