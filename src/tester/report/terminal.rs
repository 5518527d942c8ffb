//! A verdict for the student, and a class's for the teacher, as text.

use std::fmt::Display;

use super::view::{self, FaultView, LineView, numbered};
use super::{class_sentences, escaped, plain, sentences};
use crate::base::locale::{Value, msg};
use crate::tester::verdict::{Listing, Tally};
use crate::tester::{Results, Verdict};

const BOLD: u8 = 1;
const RED: u8 = 31;
const GREEN: u8 = 32;
/// The least width of the column of topics.
const TOPIC_WIDTH: usize = 16;

struct Writer {
    text: String,
    has_colour: bool,
}

pub fn student(verdict: &Verdict, has_colour: bool) -> String {
    let mut out = Writer { text: String::new(), has_colour };
    let subject = sentences::subject(verdict).map(|subject| format!(": {subject}"));
    out.line(out.paint(BOLD, escaped(verdict.name.clone() + &subject.unwrap_or_default())));
    for note in verdict.notes.iter().map(sentences::note) {
        out.line(escaped(msg!(report_note, note)));
    }
    out.table(verdict);
    verdict.listings.iter().for_each(|listing| out.listing(listing));
    (1..).zip(view::faults(verdict)).for_each(|(number, fault)| out.fault(number, &fault));
    out.line(format!("\n{}", out.in_colour_of(verdict, sentences::summary(verdict))));
    if let Some(score) = sentences::score(verdict).filter(|_| verdict.rubric.weights.is_some()) {
        out.line(score);
    }
    out.text
}

/// How one topic or rule went, with the faults that were first met in it.
pub fn row(verdict: &Verdict, name: &str, tally: Tally) -> String {
    let mut out = Writer { text: String::new(), has_colour: false };
    out.line(sentences::tally(tally));
    let faults = (1..).zip(view::faults(verdict));
    let own = faults
        .filter(|(_, fault)| tally.has_failures() && [fault.topic, fault.rule].contains(&name));
    own.for_each(|(number, fault)| out.fault(number, &fault));
    out.text
}

pub fn class(Results { verdicts, passed_over }: &Results, has_colour: bool) -> String {
    let mut out = Writer { text: String::new(), has_colour };
    let width = verdicts.iter().map(|verdict| plain(&verdict.name).chars().count()).max();
    let width = width.unwrap_or(0).min(40);
    for verdict in verdicts {
        let score = verdict.score().map_or("-".into(), |score| Value::decimal(score, 2));
        let score = msg!(verbatim, text = score);
        let outcome = out.in_colour_of(verdict, class_sentences::outcome(verdict));
        out.line(format!("{score:>6}  {:width$}  {outcome}", plain(&verdict.name)));
    }
    for (heading, lines) in class_sentences::lists(verdicts, passed_over) {
        out.heading(heading);
        lines.iter().for_each(|line| out.line(format!("  {}", escaped(line))));
    }
    out.line(format!("\n{}", class_sentences::totals(verdicts)));
    out.text
}

impl Writer {
    fn line(&mut self, line: impl Display) {
        self.text += line.to_string().trim_end();
        self.text.push('\n');
    }

    fn heading(&mut self, text: impl Display) {
        self.line(format!("\n{}", self.paint(BOLD, text)));
    }

    fn paint(&self, style: u8, text: impl Display) -> String {
        if self.has_colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_string() }
    }

    fn in_colour_of(&self, verdict: &Verdict, text: impl Display) -> String {
        self.paint(if verdict.passed() { GREEN } else { RED }, escaped(text))
    }

    fn table(&mut self, verdict: &Verdict) {
        if !verdict.topics.is_empty() {
            self.line("");
        }
        let titled = |(name, tally)| (plain(sentences::topic_with_name(name)), tally);
        let rows: Vec<_> = verdict.rows().map(titled).collect();
        let width =
            rows.iter().map(|(title, _)| title.chars().count() + 1).fold(TOPIC_WIDTH, usize::max);
        for (title, tally) in rows {
            let (passed, tried) = (format!("{:>5}", tally.passed), format!("{:<5}", tally.tried));
            let counts = msg!(report_passed_of_tried, passed, tried).to_string();
            let (counts, outcome) = match (tally.is_judged(), tally.has_failures()) {
                (false, _) => (String::new(), msg!(verdict_not_judged).to_string()),
                (true, true) => (counts, self.paint(RED, msg!(report_failed))),
                (true, false) => (counts, self.paint(GREEN, msg!(report_ok))),
            };
            let left_out = sentences::left_out(tally).map(|it| it.to_string()).unwrap_or_default();
            self.line(format!("  {title:width$}{counts:14} {outcome} {left_out}"));
        }
    }

    fn program(&mut self, source: &str) {
        for (number, line) in numbered(source) {
            self.line(format!("  {number:>3}  {line}"));
        }
    }

    fn code<'a>(&mut self, lines: impl IntoIterator<Item = Option<&'a LineView>>) {
        for line in lines {
            self.line(match line {
                None => "    ...".into(),
                Some(LineView { text, annotation: None }) => format!("    {}", plain(text)),
                Some(LineView { text, annotation: Some(annotation) }) => {
                    self.paint(RED, format!("  > {}    <- {}", plain(text), plain(annotation)))
                }
            });
        }
    }

    fn fault(&mut self, number: usize, fault: &FaultView) {
        let title = plain(&fault.title);
        self.heading(msg!(report_fault_of_rule, number, rule = fault.rule, title));
        self.line("");
        if !fault.program.is_empty() {
            self.program(&fault.program);
            self.line("");
        }
        for (label, value) in fault.facts() {
            self.line(format!("  {label:10}{value}"));
        }
        for (label, source) in fault.other_programs() {
            self.line(format!("\n  {label}:"));
            self.program(source);
        }
        for (heading, lines) in fault.blocks() {
            self.line(format!("\n  {heading}:"));
            lines.iter().for_each(|line| self.line(format!("    {line}")));
        }
        let code = fault.abridged_code();
        if !code.is_empty() {
            self.line(format!("\n  {}:", msg!(report_your_code)));
            self.code(code);
        }
        if let Some(repeat) = &fault.repeat {
            self.line(format!("\n  {}:  {}", msg!(report_to_repeat), escaped(repeat)));
        }
        if fault.debug.is_some() {
            self.line(format!("  {}", msg!(report_to_debug)));
        }
    }

    fn listing(&mut self, listing: &Listing) {
        self.heading(format!("{}:", msg!(report_your_code_for, name = plain(&listing.name))));
        self.code(view::lines(&listing.code).iter().map(Some));
        if !listing.ours.is_empty() {
            self.heading(format!("{}:", msg!(report_our_code)));
        }
        listing.ours.lines().skip(1).for_each(|line| self.line(format!("  {line}")));
    }
}
