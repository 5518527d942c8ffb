//! Moodle's offline grading worksheet, which is filled in and given back.
//!
//! Its columns vary with the assignment's settings, and its headings with the teacher's language.
//! Only the grade and the comment of a submission that has a score are changed.

use super::spreadsheet::write_csv;
use super::{class_sentences, escaped, plain};
use crate::base::locale::{Message, msg};
use crate::tester::class::names::plain_words;
use crate::tester::review::Doubt;
use crate::tester::score::round_down;
use crate::tester::{Student, Verdict};

const IDENTIFIER: &[&str] = &["Identifier", "Identificador"];
const FULL_NAME: &[&str] = &["Full name", "Nome completo"];
const GROUP: &[&str] = &["Group", "Grupo"];
const GRADE: &[&str] = &["Grade", "Nota"];
const MAXIMUM: &[&str] = &["Maximum Grade", "Nota máxima"];
const SCALE: &[&str] = &["Scale", "Escala"];
const COMMENTS: &[&str] = &["Feedback comments", "Comentários de feedback"];
/// What blind marking calls every student.
const PARTICIPANT: &str = "participant";
/// Starts our part of a comment, so that a second run replaces it and keeps the teacher's.
const SIGNATURE: &str = "<p>linbc test: ";

pub struct Worksheet {
    headings: Vec<String>,
    rows: Vec<Row>,
}

struct Row {
    cells: Vec<String>,
    /// Without it, the grade is on our own scale.
    maximum: Option<f64>,
}

/// Moodle drops some punctuation from the names of its files.
fn is_same_name(first: &str, second: &str) -> bool {
    let (first, second) = (plain_words(first).concat(), plain_words(second).concat());
    !first.is_empty() && first == second
}

/// Written with either decimal mark.
fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite())
}

impl Worksheet {
    /// Moodle parts cells with commas, but a spreadsheet program may have saved the file again.
    /// Returns `None` if the text lacks the columns of a worksheet.
    pub fn parse(text: &str) -> Result<Option<Worksheet>, Message> {
        for delimiter in *b",;\t" {
            let mut builder = csv::ReaderBuilder::new();
            builder.delimiter(delimiter).has_headers(false).flexible(true);
            let mut records = builder.from_reader(text.as_bytes()).into_records();
            let with_headings = |record: csv::Result<csv::StringRecord>| {
                let headings = record.ok()?.iter().map(String::from).collect();
                let sheet = Worksheet { headings, rows: Vec::new() };
                sheet.column(IDENTIFIER).and(sheet.column(GRADE)).map(|_| sheet)
            };
            let Some(mut sheet) = records.find_map(with_headings) else { continue };
            if sheet.column(SCALE).is_some() {
                return Err(msg!(worksheet_grades_are_words));
            }
            for record in records {
                let line_of = |error: csv::Error| error.position().map_or(0, csv::Position::line);
                sheet.add(&record.map_err(|it| msg!(worksheet_malformed, line = line_of(it)))?)?;
            }
            return Ok(Some(sheet));
        }
        Ok(None)
    }

    fn add(&mut self, record: &csv::StringRecord) -> Result<(), Message> {
        if record.iter().all(|cell| cell.trim().is_empty()) {
            return Ok(());
        }
        let mut cells: Vec<_> = record.iter().map(String::from).collect();
        cells.resize(cells.len().max(self.headings.len()), String::new());
        let line = record.position().map_or(0, csv::Position::line);
        let read = |text: &String| {
            let maximum = number(text).filter(|&maximum| maximum > 0.0);
            maximum.ok_or_else(|| msg!(worksheet_bad_maximum, line, text = plain(text)))
        };
        let maximum = self.column(MAXIMUM).map(|at| read(&cells[at])).transpose()?;
        self.rows.push(Row { cells, maximum });
        Ok(())
    }

    fn column(&self, names: &[&str]) -> Option<usize> {
        self.headings.iter().position(|own| names.iter().any(|name| is_same_name(own, name)))
    }

    fn cell(&self, row: usize, names: &[&str]) -> &str {
        self.column(names).map_or("", |at| &self.rows[row].cells[at])
    }

    /// The row of a student, or those of a group's members.
    fn rows_of(&self, student: &Student) -> Vec<usize> {
        let rows_where = |test: &dyn Fn(usize) -> bool| {
            (0..self.rows.len()).filter(|&row| test(row)).collect::<Vec<_>>()
        };
        // A group's number is from another series than its members', so its name must decide.
        let members = rows_where(&|row| is_same_name(self.cell(row, GROUP), &student.name));
        if !members.is_empty() {
            return members;
        }
        let found = match student.id() {
            Some(id) => rows_where(&|row| {
                let digits = self.cell(row, IDENTIFIER).trim();
                digits.trim_start_matches(|it: char| !it.is_ascii_digit()) == id
                    && could_be(self.cell(row, FULL_NAME), &student.name)
            }),
            None => rows_where(&|row| is_same_name(self.cell(row, FULL_NAME), &student.name)),
        };
        if found.len() == 1 { found } else { Vec::new() }
    }

    pub fn has_row_of(&self, student: &Student) -> bool {
        !self.rows_of(student).is_empty()
    }

    /// Fills in each score. A verdict is told if it has no row of its own, or replaces a grade.
    pub fn fill(&mut self, verdicts: &mut [Verdict]) {
        let owned: Vec<_> = verdicts.iter().map(|it| self.rows_of(&it.student)).collect();
        let is_shared = |row: &usize| owned.iter().filter(|rows| rows.contains(row)).count() > 1;
        for (verdict, rows) in verdicts.iter_mut().zip(&owned) {
            if rows.is_empty() {
                verdict.doubts.push(Doubt::NotInWorksheet);
            } else if rows.iter().any(is_shared) {
                verdict.doubts.push(Doubt::SharesRow);
            } else if let Some(score) = verdict.score() {
                rows.iter().for_each(|&row| self.fill_row(row, score, verdict));
            }
        }
    }

    fn fill_row(&mut self, row: usize, score: f64, verdict: &mut Verdict) {
        let (grades, comments) = (self.column(GRADE), self.column(COMMENTS));
        let (Row { cells, maximum }, scale) = (&mut self.rows[row], verdict.rubric.scale);
        let grade = round_down(score / scale * maximum.unwrap_or(scale));
        // Moodle reads `7.5` in both languages, but `7,5` as 7 in English.
        let old = std::mem::replace(&mut cells[grades.expect("it was parsed")], grade.to_string());
        if number(&old).is_some_and(|old| old != grade) {
            verdict.doubts.push(Doubt::ReplacesGrade(old));
        }
        if let Some(comment) = comments.map(|at| &mut cells[at]) {
            if let Some((before, ours)) = comment.split_once(SIGNATURE) {
                *comment =
                    [before, ours.split_once("</p>").map_or("", |(_, after)| after)].concat();
            }
            let outcome = maud::html! { (escaped(class_sentences::outcome(verdict))) };
            *comment += &format!("{SIGNATURE}{}</p>", outcome.into_string());
        }
    }

    /// As Moodle wrote it: with commas, in UTF-8.
    pub fn bytes(&self) -> csv::Result<Vec<u8>> {
        let rows = self.rows.iter().map(|row| row.cells.clone());
        write_csv(b',', [self.headings.clone()].into_iter().chain(rows))
    }
}

/// Whether a row with a student's identifier is really theirs, and not a group's or from another
/// assignment. Sites order and shorten names differently, so one word in common is enough.
fn could_be(full_name: &str, student: &str) -> bool {
    let (listed, own) = (plain_words(full_name), plain_words(student));
    let is_blind = |words: &[String]| words.iter().any(|word| word.starts_with(PARTICIPANT));
    listed.is_empty()
        || is_blind(&listed)
        || is_blind(&own)
        || own.iter().any(|word| word.len() > 2 && listed.contains(word))
        || listed == own
}
