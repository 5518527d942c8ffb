//! Test cases whose results come from the user's files, and not from the oracle.
//!
//! Their language may be one that we do not know. So they are never parsed, rewritten or shrunk.

use super::{Answer, Dialect, Program, Run, TestCase, Topic};
use crate::base::locale::{Message, msg};
use crate::ir::interpreter::Argument;
use crate::tester::assignments::Product;

/// As many as are passed in registers.
pub const MOST_ARGUMENTS: usize = 6;

/// What the files beside a program say.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expected {
    pub topic: Topic,
    /// `NAME.in`, or nothing.
    pub input: String,
    /// `NAME.out`.
    pub output: String,
}

impl Expected {
    pub(super) fn test_case(
        &self,
        dialect: &Dialect,
        product: Product,
        program: &Program,
    ) -> Result<TestCase, Message> {
        let runs = match product {
            Product::Function(_) => self.calls(None)?,
            Product::Translator => {
                let keyword = dialect.spell("function");
                let count =
                    program.source.split_whitespace().filter(|it| *it == keyword.trim()).count();
                self.calls(Some(format!("f{}", count.max(1))))?
            }
            _ => vec![self.whole_run(dialect)],
        };
        Ok(TestCase { dialect: dialect.clone(), program: program.clone(), runs })
    }

    /// LPIS and Micro print integers, and their assignments allow any text around those.
    fn whole_run(&self, dialect: &Dialect) -> Run {
        let numbers = self.output.split_whitespace().map(|word| word.parse().ok()).collect();
        let expected = match (dialect.lang.language(), numbers) {
            (Some(_), Some(numbers)) => Answer::Printed(numbers),
            _ => Answer::Text(self.output.clone()),
        };
        let mut text = self.input.clone();
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        Run { standard_input: Some(text), ..Run::expecting(expected) }
    }

    /// A line of the input is one call's arguments, and a line of the output is its result.
    fn calls(&self, function: Option<String>) -> Result<Vec<Run>, Message> {
        let (results, mut calls) = (integers(&self.output)?.concat(), integers(&self.input)?);
        if calls.is_empty() {
            calls = vec![Vec::new(); results.len().max(1)];
        }
        if calls.len() != results.len() {
            return Err(msg!(unfair_counts_differ, calls = calls.len(), results = results.len()));
        }
        if calls.iter().any(|arguments| arguments.len() > MOST_ARGUMENTS) {
            return Err(msg!(unfair_too_many_arguments, most = MOST_ARGUMENTS));
        }
        let run = |(input, result): (Vec<i32>, i32)| Run {
            arguments: input.iter().copied().map(Argument::Integer).collect(),
            input,
            function: function.clone(),
            ..Run::expecting(Answer::Returned(result, Vec::new()))
        };
        Ok(calls.into_iter().zip(results).map(run).collect())
    }
}

/// The integers of each line that has any. Spaces or commas separate them.
fn integers(text: &str) -> Result<Vec<Vec<i32>>, Message> {
    let line = |line: &str| -> Result<Vec<i32>, Message> {
        let words = line.split(|next: char| next.is_whitespace() || next == ',');
        let integer = |word: &str| word.parse().map_err(|_| msg!(unfair_not_an_integer, word));
        words.filter(|word| !word.is_empty()).map(integer).collect()
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(line).collect()
}
