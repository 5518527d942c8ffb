//! Verdicts as JSON.

use serde::Serialize;

use super::sentences;
use super::view::{self, FaultView};
use crate::tester::Verdict;
use crate::tester::verdict::Tally;

#[derive(Serialize)]
struct Report<'a> {
    submissions: Vec<Submission<'a>>,
}

#[derive(Serialize)]
struct Submission<'a> {
    name: &'a str,
    language: Option<&'static str>,
    passed: bool,
    score: Option<f64>,
    error: Option<String>,
    files: &'a [String],
    notes: Vec<String>,
    topics: Vec<Row>,
    rules: Vec<Row>,
    faults: Vec<FaultView>,
}

#[derive(Serialize)]
struct Row {
    name: &'static str,
    judged: bool,
    passed: usize,
    tried: usize,
    planned: usize,
}

fn row((name, tally): (&'static str, Tally)) -> Row {
    Row {
        name,
        judged: tally.is_judged(),
        passed: tally.passed,
        tried: tally.tried,
        planned: tally.planned,
    }
}

fn submission(verdict: &Verdict) -> Submission<'_> {
    Submission {
        name: &verdict.name,
        language: verdict.language.map(|language| language.key()),
        passed: verdict.passed(),
        score: verdict.score(),
        error: sentences::why_not_judged(verdict),
        files: &verdict.files,
        notes: verdict.notes.iter().map(sentences::note).collect(),
        topics: verdict.topics.iter().map(|&(topic, tally)| row((topic.name(), tally))).collect(),
        rules: verdict.rule_rows().map(row).collect(),
        faults: view::faults(verdict),
    }
}

pub fn text(verdicts: &[Verdict]) -> String {
    let report = Report { submissions: verdicts.iter().map(submission).collect() };
    serde_json::to_string_pretty(&report).expect("a report has only strings for keys") + "\n"
}
