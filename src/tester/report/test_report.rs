//! The test report that the assignments ask for: each of a student's own programs, with its
//! expected and actual results. It is a part of the student's page, or a Markdown file.

use maud::{Markup, html};

use super::{class_sentences, sentences, view};
use crate::base::source::printable;
use crate::tester::Verdict;
use crate::tester::verdict::{OwnProgram, Standing, Tally};

const TITLE: &str = "Test report";
const COLUMNS: [&str; 4] = ["Run with", "Expected", "Got", "Verdict"];
/// In characters. A program's output can be of any length.
const LONGEST_CELL: usize = 2000;

/// For each run, the cells under [`COLUMNS`].
fn rows(program: &OwnProgram) -> Vec<[String; 4]> {
    let cell = |text: String| match text.char_indices().nth(LONGEST_CELL) {
        Some((end, _)) => printable(&text[..end]) + " ...",
        None => printable(&text),
    };
    let row = |(run, findings): &(_, Vec<_>)| {
        let standing = if findings.is_empty() { Standing::Passed } else { Standing::Failed };
        let (expected, got) =
            (sentences::whole_answer(run), sentences::whole_result(run, findings));
        [sentences::call(run), expected, got, sentences::standing(standing).into()].map(cell)
    };
    program.results.iter().flatten().map(row).collect()
}

fn lines(source: &str) -> String {
    source.lines().map(|line| printable(&line.replace('\t', "    ")) + "\n").collect()
}

/// It is empty if the student supplied no program.
pub(super) fn html(verdict: &Verdict) -> Markup {
    let programs = &verdict.own_programs;
    html! { @if !programs.is_empty() { section {
        h2 { (TITLE) }
        p.muted { (sentences::own_programs(programs)) }
        @for program in programs { details open {
            summary { (printable(&program.name)) ": " (sentences::standing(program.standing())) }
            pre { (lines(&program.source)) }
            @match &program.results {
                Err(why) => p.note { (printable(&sentences::note(why))) },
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
fn code_span(text: &str) -> String {
    let (text, fence) = (printable(text), fence(text, 1));
    let padding = if text.contains('`') || text.is_empty() { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

fn code_block(source: &str) -> String {
    let fence = fence(source, 3);
    format!("{fence}\n{}{fence}", lines(source))
}

fn table<const WIDTH: usize>(
    columns: [&str; WIDTH],
    rows: impl Iterator<Item = [String; WIDTH]>,
) -> String {
    let line = |cells: [String; WIDTH]| {
        format!("| {} |", cells.map(|cell| cell.replace('|', r"\|")).join(" | "))
    };
    let head = [columns.map(String::from), columns.map(|_| "---".into())];
    head.into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}

pub fn markdown(verdict: &Verdict) -> String {
    let about =
        [verdict.subject(), sentences::summary(verdict)].into_iter().filter(|it| !it.is_empty());
    let mut blocks = vec![format!("# {TITLE}: {}", code_span(&verdict.name))];
    blocks.push(code_span(&about.collect::<Vec<_>>().join(": ")));
    blocks.extend(class_sentences::score(verdict));
    if !verdict.topics.is_empty() {
        let row = |(name, tally): (&str, Tally)| {
            [code_span(name), tally.passed.to_string(), tally.tried.to_string()]
        };
        blocks.push(table(["Topic", "Passed", "Tried"], verdict.rows().map(row)));
    }
    blocks.extend(["## Your programs".into(), sentences::own_programs(&verdict.own_programs)]);
    for program in &verdict.own_programs {
        let standing = sentences::standing(program.standing());
        blocks.extend([
            format!("### {}: {standing}", code_span(&program.name)),
            code_block(&program.source),
        ]);
        let row = |[call, expected, got, standing]: [String; 4]| {
            [code_span(&call), code_span(&expected), code_span(&got), standing]
        };
        blocks.push(match &program.results {
            Ok(_) => table(COLUMNS, rows(program).into_iter().map(row)),
            Err(why) => code_span(&sentences::note(why)),
        });
    }
    for (number, fault) in (1..).zip(view::faults(verdict)) {
        blocks.push(format!("## Fault {number}: {}", code_span(&fault.title)));
        blocks.extend((!fault.program.is_empty()).then(|| code_block(&fault.program)));
        let facts = fault.facts().map(|(label, value)| format!("- {label} {}", code_span(&value)));
        blocks.push(facts.collect::<Vec<_>>().join("\n"));
    }
    blocks.join("\n\n") + "\n"
}
