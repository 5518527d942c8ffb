//! A class's marks as a table, with a row for each submission. Both spreadsheets lay it out.

use super::{class_sentences, columns, joined, sentences, view};
use crate::base::locale::{Message, msg};
use crate::tester::Verdict;
use crate::tester::verdict::{Obstacle, Standing};

pub enum Cell {
    /// It was not judged, or does not apply.
    Empty,
    Text(String),
    Number(f64),
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Cell {
        number.map_or(Cell::Empty, Cell::Number)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Cell {
        if text.is_empty() { Cell::Empty } else { Cell::Text(text) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    Score,
    /// Any text in it asks for a person's look.
    Warning,
    /// A percentage, since a spreadsheet would take `7/9` for a date.
    Percent,
}

pub struct Column {
    pub heading: String,
    pub role: Role,
    pub cells: Vec<Cell>,
}

/// The last column has the submissions' names.
pub fn of(verdicts: &[Verdict]) -> Vec<Column> {
    let column = |heading: Message, role, cell: &dyn Fn(&Verdict) -> Cell| Column {
        heading: heading.to_string(),
        role,
        cells: verdicts.iter().map(cell).collect(),
    };
    let text = |text: Option<&str>| Cell::from(text.unwrap_or_default().to_owned());
    let warnings = |heading, of: fn(&Verdict) -> Vec<Message>| {
        column(heading, Role::Warning, &|it| joined(of(it), "; ").into())
    };
    let mut table = vec![
        column(msg!(sheet_student), Role::Plain, &|it| it.student.name.clone().into()),
        column(msg!(sheet_id), Role::Plain, &|it| text(it.student.id())),
        column(msg!(sheet_score), Role::Score, &|it| it.score().into()),
        column(msg!(sheet_scale), Role::Plain, &|it| Cell::Number(it.rubric.scale)),
        warnings(msg!(sheet_needs_a_look), class_sentences::doubts),
        warnings(msg!(sheet_likely_copy), class_sentences::copies),
        column(msg!(sheet_summary), Role::Plain, &|it| sentences::summary(it).to_string().into()),
        column(msg!(sheet_language), Role::Plain, &|it| text(it.language.map(|lang| lang.name()))),
        column(msg!(sheet_passed), Role::Plain, &|it| match it.standing() {
            Standing::Passed => msg!(sheet_yes).to_string().into(),
            Standing::Failed => msg!(sheet_no).to_string().into(),
            Standing::NotJudged => Cell::Empty,
        }),
        column(msg!(sheet_faults), Role::Plain, &|it| {
            let is_judged = it.standing() != Standing::NotJudged;
            is_judged.then(|| view::faults(it).len() as f64).into()
        }),
    ];
    let topics = columns(verdicts.iter().flat_map(Verdict::topic_rows));
    let mut rules = columns(verdicts.iter().flat_map(Verdict::rule_rows));
    rules.retain(|rule| !topics.contains(rule));
    let topics = topics.into_iter().map(|name| (name, class_sentences::topic_heading(name)));
    let rules = rules.into_iter().map(|name| (name, class_sentences::rule_heading(name)));
    for (name, heading) in topics.chain(rules) {
        table.push(column(heading, Role::Percent, &|it| percent(it, name).into()));
    }
    table.push(column(msg!(sheet_name), Role::Plain, &|it| it.name.clone().into()));
    table
}

/// What does not build scores nothing anywhere.
fn percent(verdict: &Verdict, name: &str) -> Option<f64> {
    let otherwise = matches!(verdict.obstacle, Some(Obstacle::DoesNotBuild { .. })).then_some(0);
    verdict.tally(name).and_then(|tally| tally.percent()).or(otherwise).map(|it| it as f64)
}
