//! A verdict for the student, and a class's for the teacher, as text.

use super::view::{self, FaultView, LineView, numbered};
use super::{class_sentences, plain, sentences};
use crate::base::source::printable;
use crate::tester::verdict::{Listing, Tally};
use crate::tester::{Findings, Verdict};

const BOLD: u8 = 1;
const RED: u8 = 31;
const GREEN: u8 = 32;

struct Writer {
    text: String,
    has_colour: bool,
}

pub fn student(verdict: &Verdict, has_colour: bool) -> String {
    let mut out = Writer { text: String::new(), has_colour };
    let subject = Some(verdict.subject()).filter(|subject| !subject.is_empty());
    let heading =
        subject.map_or(verdict.name.clone(), |subject| format!("{}: {subject}", verdict.name));
    out.line(&out.paint(BOLD, &printable(&heading)));
    verdict
        .notes
        .iter()
        .for_each(|note| out.line(&format!("note: {}", printable(&sentences::note(note)))));
    out.table(verdict);
    verdict.listings.iter().for_each(|listing| out.listing(listing));
    (1..).zip(view::faults(verdict)).for_each(|(number, fault)| out.fault(number, &fault));
    out.line(&format!("\n{}", out.in_colour_of(verdict, &sentences::summary(verdict))));
    if let Some(score) =
        class_sentences::score(verdict).filter(|_| verdict.rubric.weights.is_some())
    {
        out.line(&score);
    }
    out.text
}

/// How one topic or rule went, with the faults that were first met in it.
pub fn row(verdict: &Verdict, name: &str, tally: Tally) -> String {
    let mut out = Writer { text: String::new(), has_colour: false };
    out.line(&class_sentences::tally(tally));
    let faults = (1..).zip(view::faults(verdict));
    let own = faults
        .filter(|(_, fault)| tally.has_failures() && [fault.topic, fault.rule].contains(&name));
    own.for_each(|(number, fault)| out.fault(number, &fault));
    out.text
}

pub fn class(Findings { verdicts, passed_over }: &Findings, has_colour: bool) -> String {
    let mut out = Writer { text: String::new(), has_colour };
    let width = verdicts.iter().map(|verdict| plain(&verdict.name).chars().count()).max();
    let width = width.unwrap_or(0).min(40);
    for verdict in verdicts {
        let score = verdict.score().map_or("-".into(), |score| format!("{score:.2}"));
        let outcome = out.in_colour_of(verdict, &class_sentences::outcome(verdict));
        out.line(&format!("{score:>6}  {:width$}  {outcome}", plain(&verdict.name)));
    }
    for (heading, lines) in class_sentences::lists(verdicts, passed_over) {
        out.heading(heading);
        lines.iter().for_each(|line| out.line(&format!("  {}", printable(line))));
    }
    out.line(&format!("\n{}", class_sentences::totals(verdicts)));
    out.text
}

impl Writer {
    fn line(&mut self, line: &str) {
        self.text += line.trim_end();
        self.text.push('\n');
    }

    fn heading(&mut self, text: &str) {
        self.line(&format!("\n{}", self.paint(BOLD, text)));
    }

    fn paint(&self, style: u8, text: &str) -> String {
        if self.has_colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() }
    }

    fn in_colour_of(&self, verdict: &Verdict, text: &str) -> String {
        self.paint(if verdict.passed() { GREEN } else { RED }, &printable(text))
    }

    fn table(&mut self, verdict: &Verdict) {
        if !verdict.topics.is_empty() {
            self.line("");
        }
        for (name, tally) in verdict.rows() {
            let left_out = match tally.planned - tally.tried {
                0 => String::new(),
                count => format!(" ({count} more not judged)"),
            };
            let mark = if tally.has_failures() {
                self.paint(RED, "FAILED")
            } else {
                self.paint(GREEN, "ok")
            };
            self.line(&match tally.is_judged() {
                true => {
                    format!("  {name:16}{:>5} of {:<5} {mark}{left_out}", tally.passed, tally.tried)
                }
                false => format!("  {name:31}not judged"),
            });
        }
    }

    fn program(&mut self, source: &str) {
        for (number, line) in numbered(source) {
            self.line(&format!("  {number:>3}  {line}"));
        }
    }

    fn code<'a>(&mut self, lines: impl IntoIterator<Item = Option<&'a LineView>>) {
        for line in lines {
            self.line(&match line {
                None => "    ...".into(),
                Some(LineView { text, mark: None }) => format!("    {}", plain(text)),
                Some(LineView { text, mark: Some(mark) }) => {
                    self.paint(RED, &format!("  > {}    <- {}", plain(text), plain(mark)))
                }
            });
        }
    }

    fn fault(&mut self, number: usize, fault: &FaultView) {
        let title = format!("Fault {number} [{}]: {}", fault.rule, fault.title);
        self.heading(&title);
        self.line("");
        if !fault.program.is_empty() {
            self.program(&fault.program);
            self.line("");
        }
        for (label, value) in fault.facts() {
            self.line(&format!("  {label:10}{value}"));
        }
        for (label, source) in fault.other_programs() {
            self.line(&format!("\n  {label}:"));
            self.program(source);
        }
        for (heading, lines) in fault.blocks() {
            self.line(&format!("\n  {heading}:"));
            lines.iter().for_each(|line| self.line(&format!("    {line}")));
        }
        let code = fault.abridged_code();
        if !code.is_empty() {
            self.line("\n  Your code:");
            self.code(code);
        }
        if let Some(repeat) = &fault.repeat {
            self.line(&format!("\n  To repeat it:  {}", printable(repeat)));
        }
        if fault.debug.is_some() {
            self.line("  To step through it in gdb, add --gdb to that.");
        }
    }

    fn listing(&mut self, listing: &Listing) {
        self.heading(&format!("Your code for {}:", plain(&listing.name)));
        self.code(view::lines(&listing.code).iter().map(Some));
        if !listing.ours.is_empty() {
            self.heading("linbc's, at -O0:");
        }
        listing.ours.lines().skip(1).for_each(|line| self.line(&format!("  {line}")));
    }
}
