//! One verdict as the `results.json` of a Gradescope autograder.

use serde::Serialize;

use super::terminal;
use crate::tester::Verdict;
use crate::tester::score::round_down;

#[derive(Serialize)]
struct Results {
    /// What was not judged has none, and so is never recorded as a zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    output: String,
    /// Gradescope would otherwise render the output as HTML.
    output_format: &'static str,
    test_output_format: &'static str,
    test_name_format: &'static str,
    tests: Vec<Test>,
}

#[derive(Serialize)]
struct Test {
    name: &'static str,
    score: f64,
    max_score: f64,
    status: &'static str,
    output: String,
}

pub fn text(verdict: &Verdict) -> String {
    let (score, mut tests) = (verdict.score(), Vec::new());
    // Each maximum is the step between two rounded sums, so that they add up to the scale.
    let mut sum = 0.0;
    for part in verdict.parts().into_iter().filter(|_| score.is_some()) {
        let max_score = round_down(round_down(sum + part.worth) - round_down(sum));
        sum += part.worth;
        let is_whole = part.tally.passed == part.tally.planned;
        tests.push(Test {
            name: part.name,
            score: if is_whole { max_score } else { round_down(part.earned).min(max_score) },
            max_score,
            status: if is_whole { "passed" } else { "failed" },
            output: terminal::row(verdict, part.name, part.tally),
        });
    }
    let results = Results {
        score,
        output: terminal::student(verdict, false),
        output_format: "text",
        test_output_format: "text",
        test_name_format: "text",
        tests,
    };
    super::as_json(&results)
}
