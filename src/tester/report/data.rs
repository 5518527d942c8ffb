//! Verdicts for other programs: a spreadsheet, and JSON.

use serde_json::{Value, json};

use super::{MOST_CODE, columns, plain};
use crate::ir::interpreter::Argument;
use crate::random::course::Answer;
use crate::tester::Verdict;
use crate::tester::verdict::{Fault, Rule, Score};

/// A row for each submission. A score is a percentage, since a spreadsheet takes `7/9` for a date.
pub fn spreadsheet(verdicts: &[Verdict]) -> csv::Result<Vec<u8>> {
    let mut scores = columns(verdicts, |verdict| verdict.topics.iter());
    let rules = Rule::ALL.map(Rule::name).into_iter().filter(|rule| !scores.contains(rule));
    scores.extend(rules.collect::<Vec<_>>());
    let mut sheet = csv::Writer::from_writer(Vec::new());
    sheet.write_record(
        ["name", "language", "passed", "faults"].iter().chain(&scores).chain(&["summary"]),
    )?;
    for verdict in verdicts {
        let language = verdict.language.map_or("", |language| language.row().name);
        let mut row = vec![
            as_text(&verdict.name),
            language.into(),
            if verdict.passed() { "yes" } else { "no" }.into(),
        ];
        row.push(verdict.faults.len().to_string());
        // What did not build scores nothing anywhere. Otherwise an empty cell was not judged.
        let missing =
            if verdict.topics.is_empty() && !verdict.faults.is_empty() { "0" } else { "" };
        row.extend(scores.iter().map(|name| {
            verdict.score(name).map_or(missing.into(), |score| score.percent().to_string())
        }));
        row.push(as_text(&verdict.summary()));
        sheet.write_record(row)?;
    }
    sheet.into_inner().map_err(|error| error.into_error().into())
}

/// A spreadsheet runs a cell that starts like a formula. Where it parts cells at `;`, so would the
/// text after one.
fn as_text(text: &str) -> String {
    let guard =
        |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            true => format!("'{part}"),
            false => part.into(),
        };
    plain(text).split(';').map(guard).collect::<Vec<_>>().join(";")
}

pub fn json(verdicts: &[Verdict]) -> String {
    let submission = |verdict: &Verdict| {
        json!({
            "name": verdict.name,
            "language": verdict.language.map(|language| language.row().suffixes[0]),
            "passed": verdict.passed(),
            "error": verdict.error,
            "files": verdict.files,
            "notes": verdict.notes,
            "topics": scores(&verdict.topics),
            "rules": scores(&verdict.rules),
            "faults": verdict.faults.iter().map(fault).collect::<Value>(),
        })
    };
    format!("{:#}\n", json!({"submissions": verdicts.iter().map(submission).collect::<Value>()}))
}

fn scores(scores: &[Score]) -> Value {
    let score = |&Score { name, passed, tried, planned }| json!({"name": name, "passed": passed, "tried": tried, "planned": planned});
    scores.iter().map(score).collect()
}

fn fault(fault: &Fault) -> Value {
    let argument = |argument: &Argument| match argument {
        Argument::Integer(value) => json!(value),
        Argument::Array(items) => json!(items),
    };
    let arguments = fault.run.as_ref().map(|run| match run.answer {
        Answer::Returned(..) => run.arguments.iter().map(argument).collect(),
        Answer::Printed(_) => json!(run.input),
    });
    let code =
        fault.code.iter().take(MOST_CODE).map(|line| json!({"text": line.text, "mark": line.mark}));
    json!({
        "rule": fault.rule.name(),
        "topic": fault.topic,
        "program": fault.program,
        "function": fault.run.as_ref().and_then(|run| run.function.as_ref()),
        "arguments": arguments.unwrap_or(json!([])),
        "expected": fault.expected,
        "got": fault.got,
        "note": fault.remark,
        "compiled_before": fault.neighbours[0],
        "compiled_after": fault.neighbours[1],
        "messages": fault.said,
        "code": code.collect::<Value>(),
        "repeat": fault.repeat,
        "debug": fault.debug,
    })
}
