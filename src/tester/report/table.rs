//! A class's marks as a table, with a row for each submission. Both spreadsheets lay it out.

use super::{class_sentences, columns, sentences, view};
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

/// The last column is `name`.
pub fn of(verdicts: &[Verdict]) -> Vec<Column> {
    let column = |heading: &str, role, cell: &dyn Fn(&Verdict) -> Cell| Column {
        heading: heading.into(),
        role,
        cells: verdicts.iter().map(cell).collect(),
    };
    let text = |text: Option<&str>| Cell::from(text.unwrap_or_default().to_owned());
    let mut table = vec![
        column("student", Role::Plain, &|it| it.student.name.clone().into()),
        column("id", Role::Plain, &|it| text(it.student.id())),
        column("score", Role::Score, &|it| it.score().into()),
        column("out of", Role::Plain, &|it| Cell::Number(it.rubric.scale)),
        column("needs a look", Role::Warning, &|it| class_sentences::doubts(it).join("; ").into()),
        column("likely copy", Role::Warning, &|it| class_sentences::copies(it).join("; ").into()),
        column("summary", Role::Plain, &|it| sentences::summary(it).into()),
        column("language", Role::Plain, &|it| text(it.language.map(|lang| lang.name()))),
        column("passed", Role::Plain, &|it| match it.standing() {
            Standing::Passed => text(Some("yes")),
            Standing::Failed => text(Some("no")),
            Standing::NotJudged => Cell::Empty,
        }),
        column("faults", Role::Plain, &|it| {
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
        table.push(column(&heading, Role::Percent, &|it| percent(it, name).into()));
    }
    table.push(column("name", Role::Plain, &|it| it.name.clone().into()));
    table
}

/// What does not build scores nothing anywhere.
fn percent(verdict: &Verdict, name: &str) -> Option<f64> {
    let otherwise = matches!(verdict.obstacle, Some(Obstacle::DoesNotBuild { .. })).then_some(0);
    verdict.tally(name).and_then(|tally| tally.percent()).or(otherwise).map(|it| it as f64)
}
