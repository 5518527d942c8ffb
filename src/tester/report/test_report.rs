//! The test report that the assignments ask for: each of a student's own programs, with its
//! expected and actual results. It is a part of the student's page, or a Markdown file.

use std::fmt::Display;

use maud::{Markup, html};

use super::{escaped, fault_sentences, joined, sentences, view};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::split_after;
use crate::tester::Verdict;
use crate::tester::verdict::{OwnProgram, Standing, Tally};

const COLUMNS: [Phrase; 4] = [
    phrase!(report_column_run),
    phrase!(report_column_expected),
    phrase!(report_column_got),
    phrase!(report_verdict),
];
/// In characters. A program's output can be of any length.
const LONGEST_CELL: usize = 2000;

/// For each run, the cells under [`COLUMNS`].
fn rows(program: &OwnProgram) -> Vec<[String; 4]> {
    let cell = |text: String| match split_after(&text, LONGEST_CELL) {
        (whole, "") => escaped(whole),
        (start, _) => escaped(start) + " ...",
    };
    let row = |(run, findings): &(_, Vec<_>)| {
        let standing = if findings.is_empty() { Standing::Passed } else { Standing::Failed };
        [
            fault_sentences::call(run).to_string(),
            fault_sentences::whole_answer(run).to_string(),
            joined(fault_sentences::whole_result(run, findings), "; "),
            sentences::standing(standing).to_string(),
        ]
        .map(cell)
    };
    program.results.iter().flatten().map(row).collect()
}

fn lines(source: &str) -> String {
    source.lines().map(|line| escaped(line.replace('\t', "    ")) + "\n").collect()
}

/// It is empty if the student supplied no program.
pub(super) fn html(verdict: &Verdict) -> Markup {
    let programs = &verdict.own_programs;
    html! { @if !programs.is_empty() { section {
        h2 { (msg!(report_tests)) }
        p.muted { (sentences::own_programs(programs)) }
        @for program in programs { details open {
            summary { (escaped(&program.name)) ": " (sentences::standing(program.standing())) }
            pre { (lines(&program.source)) }
            @match &program.results {
                Err(why) => p.note { (escaped(sentences::note(why))) },
                Ok(_) => .scroller tabindex="0" { table.runs {
                    tr { @for column in COLUMNS { th scope="col" { (column) } } }
                    @for row in rows(program) { tr { @for cell in row { td { (cell) } } } }
                } },
            }
        } }
    } } }
}

/// More backquotes than `text` has in a row, and at least so many.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|next| next != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// A stranger's text is always code, in which Markdown gives no sign a meaning.
fn code_span(text: impl Display) -> String {
    let text = escaped(text);
    let fence = fence(&text, 1);
    let padding = if text.contains('`') || text.is_empty() { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

fn code_block(source: &str) -> String {
    let fence = fence(source, 3);
    format!("{fence}\n{}{fence}", lines(source))
}

fn table<const WIDTH: usize>(
    columns: [Phrase; WIDTH],
    rows: impl Iterator<Item = [String; WIDTH]>,
) -> String {
    let line = |cells: [String; WIDTH]| {
        format!("| {} |", cells.map(|cell| cell.replace('|', r"\|")).join(" | "))
    };
    let head = [columns.map(|it| it.to_string()), columns.map(|_| "---".into())];
    head.into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}

pub fn markdown(verdict: &Verdict) -> String {
    let about = sentences::subject_and_summary(verdict);
    let mut blocks = vec![format!("# {}: {}", msg!(report_tests), code_span(&verdict.name))];
    blocks.push(code_span(joined(about, ": ")));
    blocks.extend(sentences::score(verdict).map(|score| score.to_string()));
    if !verdict.topics.is_empty() {
        let row = |(name, tally): (&str, Tally)| {
            let topic = code_span(sentences::topic_with_name(name));
            [topic, tally.passed.to_string(), tally.tried.to_string()]
        };
        let columns = [
            phrase!(report_column_topic),
            phrase!(report_column_passed),
            phrase!(report_column_tried),
        ];
        blocks.push(table(columns, verdict.rows().map(row)));
    }
    blocks.push(format!("## {}", msg!(report_your_programs)));
    blocks.push(sentences::own_programs(&verdict.own_programs).to_string());
    for program in &verdict.own_programs {
        let standing = sentences::standing(program.standing());
        blocks.push(format!("### {}: {standing}", code_span(&program.name)));
        blocks.push(code_block(&program.source));
        let row = |[call, expected, got, standing]: [String; 4]| {
            [code_span(&call), code_span(&expected), code_span(&got), standing]
        };
        blocks.push(match &program.results {
            Ok(_) => table(COLUMNS, rows(program).into_iter().map(row)),
            Err(why) => code_span(sentences::note(why)),
        });
    }
    for (number, fault) in (1usize..).zip(view::faults(verdict)) {
        blocks.push(format!("## {}", msg!(report_fault, number, title = code_span(&fault.title))));
        blocks.extend((!fault.program.is_empty()).then(|| code_block(&fault.program)));
        let facts = fault.facts().map(|(label, value)| format!("- {label} {}", code_span(&value)));
        blocks.push(facts.collect::<Vec<_>>().join("\n"));
    }
    blocks.join("\n\n") + "\n"
}
