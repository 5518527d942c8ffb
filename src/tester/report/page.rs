//! A page that works offline, for a class or for one student. The templates escape all text. The
//! page has no script, and its policy forbids any.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::view::{self, FaultView, LineView, numbered};
use super::{class_sentences, columns, plain, sentences, test_report};
use crate::base::source::printable;
use crate::tester::verdict::{Standing, Tally};
use crate::tester::{Findings, Verdict};

pub fn html(findings: &Findings) -> String {
    if let [only] = &findings.verdicts[..] {
        return of_student(only);
    }
    let sections = findings.verdicts.iter().enumerate().map(|(at, it)| student(it, at, false));
    page("Class report", html! { (class(findings)) @for section in sections { (section) } })
}

/// It shows nothing of anyone else.
pub fn of_student(verdict: &Verdict) -> String {
    page(
        &printable(&verdict.name),
        html! { (student(verdict, 0, true)) (test_report::html(verdict)) },
    )
}

fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (title) " - linbc test" }
            style { (PreEscaped(include_str!("page.css"))) }
            main { (body) }
        }
    };
    page.into_string() + "\n"
}

fn colour(tally: Tally) -> &'static str {
    match tally.passed {
        _ if !tally.is_judged() => "muted",
        _ if !tally.has_failures() => "good",
        0 => "bad",
        _ => "partial",
    }
}

fn badge(verdict: &Verdict) -> Markup {
    match verdict.standing() {
        Standing::Passed => html! { span.badge.good { "passed" } },
        Standing::Failed => html! { span.badge.bad { "failed" } },
        Standing::NotJudged => html! { span.badge.partial { "not judged" } },
    }
}

fn class(Findings { verdicts, passed_over }: &Findings) -> Markup {
    let names = columns(verdicts.iter().flat_map(Verdict::rows));
    html! {
        h1 #class { "Class report" }
        p.muted {
            (class_sentences::totals(verdicts)) " Each other number is the percentage of a topic's "
            "judged programs that came out right. An empty cell was not judged."
        }
        .scroller tabindex="0" { table {
            thead { tr {
                th scope="col" { "Submission" }
                th scope="col" { "Verdict" }
                th scope="col" { "Score" }
                @for name in &names { th scope="col" { span { (name) } } }
            } }
            tbody { @for (at, verdict) in verdicts.iter().enumerate() { (row(verdict, at, &names)) } }
        } }
        @for (heading, lines) in class_sentences::lists(verdicts, passed_over) {
            section { h2 { (heading) } @for line in lines { p.note { (printable(&line)) } } }
        }
    }
}

fn row(verdict: &Verdict, at: usize, names: &[&str]) -> Markup {
    html! { tr {
        th scope="row" { a href={ "#s" (at) } { (plain(&verdict.name)) } }
        td { (badge(verdict)) @if !verdict.doubts.is_empty() { " " span.badge.partial { "needs a look" } } }
        td { @if let Some(score) = verdict.score() { (score) } }
        @if verdict.topics.is_empty() && !names.is_empty() {
            td.why colspan=(names.len()) { (plain(&sentences::summary(verdict))) }
        } @else {
            @for tally in names.iter().map(|name| verdict.tally(name).unwrap_or_default()) {
                td class=(colour(tally)) title={ (tally.passed) " of " (tally.tried) } {
                    @if let Some(percent) = tally.percent() { (percent) }
                }
            }
        }
    } }
}

fn student(verdict: &Verdict, at: usize, is_alone: bool) -> Markup {
    let mut about = vec![verdict.subject(), sentences::summary(verdict)];
    about.retain(|part| !part.is_empty());
    let name = printable(&verdict.name);
    html! { section id={ "s" (at) } {
        header {
            @if is_alone { h1 { (name) } } @else { h2 { (name) } }
            (badge(verdict))
            @if !is_alone { a.back href="#class" { "Class" } }
        }
        @if let Some(score) = class_sentences::score(verdict) { p.score { (score) } }
        p.muted { (printable(&about.join(" · "))) }
        @for note in &verdict.notes { p.note { (printable(&sentences::note(note))) } }
        @if let Some(why) = class_sentences::lost_to_faults(verdict) { p.note { (why) } }
        ul.topics {
            @for (name, tally) in verdict.rows() {
                li class=(colour(tally)) {
                    (name) " " b { @if tally.is_judged() { (tally.passed) "/" (tally.tried) } @else { "not judged" } }
                    @if tally.is_judged() && tally.tried < tally.planned { " (" (tally.planned - tally.tried) " not judged)" }
                }
            }
        }
        @for listing in &verdict.listings {
            details open {
                summary { (printable(&listing.name)) }
                .sides {
                    div { h4 { "Your code" } (code(view::lines(&listing.code).iter().map(Some))) }
                    div { h4 { "linbc's, at -O0" } pre { (listing.ours) } }
                }
            }
        }
        @for (number, found) in (1..).zip(view::faults(verdict)) { (fault(number, &found, is_alone)) }
    } }
}

fn fault(number: usize, fault: &FaultView, is_open: bool) -> Markup {
    let lines = fault.abridged_code();
    html! { details open[is_open] {
        summary { "Fault " (number) ": " (fault.title) " " code { (fault.rule) } }
        .sides {
            div {
                @if !fault.program.is_empty() { h4 { "Program" } (program(&fault.program)) }
                dl { @for (label, value) in fault.facts() { dt { (label) } dd { (value) } } }
                @for (label, source) in fault.other_programs() { h4 { (label) } (program(source)) }
            }
            div {
                @for (heading, lines) in fault.blocks() { h4 { (heading) } pre.wrapped { (lines.join("\n")) } }
                @if !lines.is_empty() { h4 { "Your code" } (code(lines)) }
            }
        }
        @if let Some(command) = &fault.repeat {
            h4 { @if fault.debug.is_some() { "To repeat it (add --gdb to step through it)" } @else { "To repeat it" } }
            pre.command.wrapped { (printable(command)) }
        }
    } }
}

fn program(source: &str) -> Markup {
    html! { pre { @for (number, line) in numbered(source) { i { (format!("{number:>2}")) } "  " (line) "\n" } } }
}

fn code<'a>(lines: impl IntoIterator<Item = Option<&'a LineView>>) -> Markup {
    html! { pre.code { @for line in lines {
        @match line {
            None => { i { "..." } "\n" }
            Some(LineView { text, mark: None }) => { (plain(text)) "\n" }
            Some(LineView { text, mark: Some(why) }) => mark { (plain(text)) "\n" b { "↑ " (plain(why)) } }
        }
    } } }
}
