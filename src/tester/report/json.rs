//! Verdicts as JSON.

use serde::Serialize;

use super::view::{self, FaultView};
use super::{class_sentences, sentences};
use crate::base::locale::Message;
use crate::tester::copies::Resemblance;
use crate::tester::verdict::Tally;
use crate::tester::{Results, Verdict};

#[derive(Serialize)]
struct Report<'a> {
    submissions: Vec<Submission<'a>>,
    passed_over: &'a [String],
}

#[derive(Serialize)]
struct Submission<'a> {
    name: &'a str,
    student: &'a str,
    id: Option<&'a str>,
    language: Option<&'static str>,
    passed: bool,
    score: Option<f64>,
    scale: f64,
    error: Option<Message>,
    /// The code of that message.
    error_code: Option<&'static str>,
    needs_a_look: Vec<Message>,
    likely_copies: Vec<LikelyCopy<'a>>,
    files: &'a [String],
    notes: Vec<Message>,
    topics: Vec<Row>,
    rules: Vec<Row>,
    faults: Vec<FaultView>,
}

#[derive(Serialize)]
struct LikelyCopy<'a> {
    name: &'a str,
    why: Message,
}

#[derive(Serialize)]
struct Row {
    name: &'static str,
    judged: bool,
    #[serde(flatten)]
    tally: Tally,
}

fn row((name, tally): (&'static str, Tally)) -> Row {
    Row { name, judged: tally.is_judged(), tally }
}

fn copy(found: &Resemblance) -> LikelyCopy<'_> {
    LikelyCopy { name: &found.other, why: class_sentences::resemblance(found) }
}

fn submission(verdict: &Verdict) -> Submission<'_> {
    let error = sentences::why_not_judged(verdict);
    Submission {
        name: &verdict.name,
        student: &verdict.student.name,
        id: verdict.student.id(),
        language: verdict.language.map(|language| language.key()),
        passed: verdict.passed(),
        score: verdict.score(),
        scale: verdict.rubric.scale,
        error_code: error.as_ref().map(Message::code),
        error,
        needs_a_look: class_sentences::doubts(verdict),
        likely_copies: verdict.resemblances.iter().map(copy).collect(),
        files: &verdict.files,
        notes: verdict.notes.iter().map(sentences::note).collect(),
        topics: verdict.topic_rows().map(row).collect(),
        rules: verdict.rule_rows().map(row).collect(),
        faults: view::faults(verdict),
    }
}

pub fn text(Results { verdicts, passed_over }: &Results) -> String {
    let report = Report { submissions: verdicts.iter().map(submission).collect(), passed_over };
    super::as_json(&report)
}
