//! A page that works offline, for a class or for one student. The templates escape all text. The
//! page has no script, and its policy forbids any.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::view::{self, FaultView, LineView, numbered};
use super::{class_sentences, columns, escaped, joined, plain, sentences, test_report};
use crate::base::locale::msg;
use crate::tester::verdict::{Standing, Tally};
use crate::tester::{Results, Verdict};

pub fn html(results: &Results) -> String {
    if let [only] = &results.verdicts[..] {
        return of_student(only);
    }
    let sections = results.verdicts.iter().enumerate().map(|(at, it)| student(it, at, false));
    let body = html! { (class(results)) @for section in sections { (section) } };
    page(&msg!(report_class).to_string(), body)
}

/// It shows nothing of anyone else.
pub fn of_student(verdict: &Verdict) -> String {
    let body = html! { (student(verdict, 0, true)) (test_report::html(verdict)) };
    page(&escaped(&verdict.name), body)
}

fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang=(msg!(report_language)) {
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
    let colour = match verdict.standing() {
        Standing::Passed => "good",
        Standing::Failed => "bad",
        Standing::NotJudged => "partial",
    };
    html! { span.badge.(colour) { (sentences::standing(verdict.standing())) } }
}

fn class(Results { verdicts, passed_over }: &Results) -> Markup {
    let names = columns(verdicts.iter().flat_map(Verdict::rows));
    html! {
        h1 #class { (msg!(report_class)) }
        p.muted { (class_sentences::totals(verdicts)) " " (msg!(report_class_key)) }
        .scroller tabindex="0" { table {
            thead { tr {
                th scope="col" { (msg!(report_submission)) }
                th scope="col" { (msg!(report_verdict)) }
                th scope="col" { (msg!(report_score)) }
                @for name in &names { th scope="col" title=(name) { span { (sentences::topic(name)) } } }
            } }
            tbody { @for (at, verdict) in verdicts.iter().enumerate() { (row(verdict, at, &names)) } }
        } }
        @for (heading, lines) in class_sentences::lists(verdicts, passed_over) {
            section { h2 { (heading) } @for line in lines { p.note { (escaped(&line)) } } }
        }
    }
}

fn row(verdict: &Verdict, at: usize, names: &[&str]) -> Markup {
    html! { tr {
        th scope="row" { a href={ "#s" (at) } { (plain(&verdict.name)) } }
        td { (badge(verdict)) @if !verdict.doubts.is_empty() { " " span.badge.partial { (msg!(sheet_needs_a_look)) } } }
        td { @if let Some(score) = verdict.score() { (msg!(verbatim, text = score)) } }
        @if verdict.topics.is_empty() && !names.is_empty() {
            td.why colspan=(names.len()) { (plain(sentences::summary(verdict))) }
        } @else {
            @for tally in names.iter().map(|name| verdict.tally(name).unwrap_or_default()) {
                td class=(colour(tally)) title=(sentences::tally(tally)) {
                    @if let Some(percent) = tally.percent() { (percent) }
                }
            }
        }
    } }
}

fn student(verdict: &Verdict, at: usize, is_alone: bool) -> Markup {
    let about = sentences::subject_and_summary(verdict);
    let name = escaped(&verdict.name);
    html! { section id={ "s" (at) } {
        header {
            @if is_alone { h1 { (name) } } @else { h2 { (name) } }
            (badge(verdict))
            @if !is_alone { a.back href="#class" { (msg!(report_back_to_class)) } }
        }
        @if let Some(score) = sentences::score(verdict) { p.score { (score) } }
        p.muted { (escaped(joined(about, " · "))) }
        @for note in &verdict.notes { p.note { (escaped(sentences::note(note))) } }
        @if let Some(why) = sentences::lost_to_faults(verdict) { p.note { (why) } }
        ul.topics {
            @for (name, tally) in verdict.rows() {
                li class=(colour(tally)) {
                    (sentences::topic_with_name(name)) " " b { @if tally.is_judged() { (tally.passed) "/" (tally.tried) } @else { (msg!(verdict_not_judged)) } }
                    @if let Some(left_out) = sentences::left_out(tally) { " " (left_out) }
                }
            }
        }
        @for listing in &verdict.listings {
            details open {
                summary { (escaped(&listing.name)) }
                .sides {
                    div { h4 { (msg!(report_your_code)) } (code(view::lines(&listing.code).iter().map(Some))) }
                    div { h4 { (msg!(report_our_code)) } pre { (listing.ours) } }
                }
            }
        }
        @for (number, found) in (1..).zip(view::faults(verdict)) { (fault(number, &found, is_alone)) }
    } }
}

fn fault(number: usize, fault: &FaultView, is_open: bool) -> Markup {
    let lines = fault.abridged_code();
    html! { details open[is_open] {
        summary { (msg!(report_fault, number, title = &fault.title)) " " code { (fault.rule) } }
        .sides {
            div {
                @if !fault.program.is_empty() { h4 { (msg!(report_program)) } (program(&fault.program)) }
                dl { @for (label, value) in fault.facts() { dt { (label) } dd { (value) } } }
                @for (label, source) in fault.other_programs() { h4 { (label) } (program(source)) }
            }
            div {
                @for (heading, lines) in fault.blocks() { h4 { (heading) } pre.wrapped { (lines.join("\n")) } }
                @if !lines.is_empty() { h4 { (msg!(report_your_code)) } (code(lines)) }
            }
        }
        @if let Some(command) = &fault.repeat {
            h4 { @if fault.debug.is_some() { (msg!(report_to_repeat_or_debug)) } @else { (msg!(report_to_repeat)) } }
            pre.command.wrapped { (escaped(command)) }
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
            Some(LineView { text, annotation: None }) => { (plain(text)) "\n" }
            Some(LineView { text, annotation: Some(why) }) => mark {
                (plain(text)) "\n" b { "↑ " (plain(why)) }
            }
        }
    } } }
}
