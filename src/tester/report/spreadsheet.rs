//! A class's verdicts as a table, with a row for each submission.

use super::{columns, plain, sentences, view};
use crate::tester::Verdict;
use crate::tester::verdict::{Obstacle, Standing};

/// A topic's cell is a percentage, since a spreadsheet takes `7/9` for a date. An empty cell was not
/// judged.
pub fn csv(verdicts: &[Verdict]) -> csv::Result<Vec<u8>> {
    let topics = verdicts
        .iter()
        .flat_map(|it| it.topics.iter().map(|&(topic, tally)| (topic.name(), tally)));
    let names = columns(topics.chain(verdicts.iter().flat_map(Verdict::rule_rows)));
    let mut sheet = csv::Writer::from_writer(Vec::new());
    sheet.write_record(
        ["name", "language", "passed", "faults"].iter().chain(&names).chain(&["score", "summary"]),
    )?;
    for verdict in verdicts {
        let passed = match verdict.standing() {
            Standing::Passed => "yes",
            Standing::Failed => "no",
            Standing::NotJudged => "",
        };
        let language = verdict.language.map_or("", |language| language.name());
        let mut row = vec![
            as_text(&verdict.name),
            language.into(),
            passed.into(),
            view::faults(verdict).len().to_string(),
        ];
        // What does not build scores nothing anywhere.
        let otherwise =
            matches!(verdict.obstacle, Some(Obstacle::DoesNotBuild { .. })).then_some(0);
        let percent =
            |name: &&str| verdict.tally(name).and_then(|tally| tally.percent()).or(otherwise);
        row.extend(
            names.iter().map(|name| percent(name).map(|it| it.to_string()).unwrap_or_default()),
        );
        row.push(verdict.score().map(|score| score.to_string()).unwrap_or_default());
        row.push(as_text(&sentences::summary(verdict)));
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
