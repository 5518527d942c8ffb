//! A page that works offline, for a class or for one student. It has no script, and its policy
//! forbids any, so nothing in a submission could run even if it got past [`escaped`].

use super::{MOST_CODE, MOST_SAID, abridged, columns, numbered, plain};
use crate::base::source::printable;
use crate::tester::Verdict;
use crate::tester::verdict::{CodeLine, Fault, Score};

const STYLE: &str = include_str!("page.css");

pub fn html(verdicts: &[Verdict]) -> String {
    let (title, body) = match verdicts {
        [only] => (escaped(&only.name), student(only, 0, "h1")),
        _ => {
            let students =
                verdicts.iter().enumerate().map(|(at, verdict)| student(verdict, at, "h2"));
            ("Class report".into(), class(verdicts) + &students.collect::<String>())
        }
    };
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} - linbc test</title>
<style>{STYLE}</style>
<main>{body}</main>
</html>
"#
    )
}

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn standing(score: &Score) -> &'static str {
    match score.passed {
        _ if score.is_full() => "good",
        0 => "bad",
        _ => "partial",
    }
}

fn badge(verdict: &Verdict) -> String {
    let (class, word) = if verdict.passed() { ("good", "passed") } else { ("bad", "failed") };
    format!(
        r#"<span class="badge {class}">{}</span>"#,
        if verdict.error.is_some() { "not judged" } else { word }
    )
}

fn class(verdicts: &[Verdict]) -> String {
    let names = columns(verdicts, Verdict::rows);
    let headings: String =
        names.iter().map(|name| format!(r#"<th scope="col"><span>{name}</span>"#)).collect();
    let mut rows = String::new();
    for (at, verdict) in verdicts.iter().enumerate() {
        rows += &format!(
            r##"<tr><th scope="row"><a href="#s{at}">{}</a><td>{}"##,
            escaped(&plain(&verdict.name)),
            badge(verdict)
        );
        if verdict.topics.is_empty() && !names.is_empty() {
            rows += &format!(
                r#"<td class="why" colspan="{}">{}"#,
                names.len(),
                escaped(&plain(&verdict.summary()))
            );
            continue;
        }
        for score in names.iter().map(|name| verdict.score(name)) {
            rows += &score.map_or("<td>".into(), |score| {
                format!(
                    r#"<td class="{}" title="{} of {}">{}"#,
                    standing(score),
                    score.passed,
                    score.planned,
                    score.percent()
                )
            });
        }
    }
    let (passed, all) =
        (verdicts.iter().filter(|verdict| verdict.passed()).count(), verdicts.len());
    format!(
        r#"<h1 id="class">Class report</h1>
<p class="muted">{passed} of {all} passed. Each number is the percentage of a topic's programs that came out right.</p>
<div class="scroller" tabindex="0"><table><thead><tr><th scope="col">Submission<th scope="col">Verdict{headings}<tbody>{rows}</table></div>
"#
    )
}

fn student(verdict: &Verdict, at: usize, heading: &str) -> String {
    let about: Vec<_> = [verdict.subject(), verdict.summary()]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect();
    let back = if heading == "h1" { "" } else { r##"<a class="back" href="#class">Class</a>"## };
    let mut html = format!(
        "<section id=\"s{at}\"><header><{heading}>{}</{heading}>{}{back}</header>\n<p class=\"muted\">{}</p>\n",
        escaped(&verdict.name),
        badge(verdict),
        escaped(&about.join(" · ")),
    );
    html.extend(
        verdict.notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", escaped(note))),
    );
    html += "<ul class=\"topics\">";
    for score in verdict.rows() {
        html += &format!(
            r#"<li class="{}">{} <b>{}/{}</b>"#,
            standing(score),
            score.name,
            score.passed,
            score.planned
        );
    }
    html += "</ul>\n";
    for exhibit in &verdict.exhibits {
        let (yours, ours) =
            (code(exhibit.code.iter().take(MOST_CODE).map(Some)), block(&exhibit.ours));
        html += &format!(
            r#"<details open><summary>{}</summary><div class="sides"><div><h4>Your code</h4>{yours}</div><div><h4>linbc's, at -O0</h4>{ours}</div></div></details>"#,
            escaped(&exhibit.name)
        );
    }
    html.extend(
        (1..).zip(&verdict.faults).map(|(number, found)| fault(number, found, heading == "h1")),
    );
    html + "</section>\n"
}

fn fault(number: usize, fault: &Fault, is_open: bool) -> String {
    let (mut left, mut right, mut below) = (String::new(), String::new(), String::new());
    if !fault.program.is_empty() {
        left += &format!("<h4>Program</h4>{}", program(&fault.program));
    }
    left += "<dl>";
    for (label, value) in fault.facts() {
        left += &format!("<dt>{label}<dd>{}", escaped(&plain(&value)));
    }
    left += "</dl>";
    for (label, source) in fault.other_programs() {
        left += &format!("<h4>{label}</h4>{}", program(source));
    }
    if !fault.said.is_empty() {
        let start: Vec<_> = fault.said.lines().take(MOST_SAID).collect();
        right += &format!("<h4>Messages</h4>{}", block(&start.join("\n")));
    }
    if !fault.code.is_empty() {
        right += &format!("<h4>Your code</h4>{}", code(abridged(&fault.code)));
    }
    if let Some(command) = &fault.repeat {
        let hint = if fault.debug.is_some() { " (add --gdb to step through it)" } else { "" };
        below = format!(
            r#"<h4>To repeat it{hint}</h4><pre class="command">{}</pre>"#,
            escaped(command)
        );
    }
    format!(
        r#"<details{}><summary>Fault {number}: {} <code>{}</code></summary>
<div class="sides"><div>{left}</div><div>{right}</div></div>{below}</details>
"#,
        if is_open { " open" } else { "" },
        escaped(&fault.title()),
        fault.rule.name(),
    )
}

fn block(text: &str) -> String {
    format!(
        "<pre>{}</pre>",
        text.lines().map(|line| escaped(&plain(line)) + "\n").collect::<String>()
    )
}

fn program(source: &str) -> String {
    let line =
        |(number, line): &(String, String)| format!("<i>{number:>2}</i>  {}\n", escaped(line));
    format!("<pre>{}</pre>", numbered(source).iter().map(line).collect::<String>())
}

fn code<'a>(lines: impl IntoIterator<Item = Option<&'a CodeLine>>) -> String {
    let line = |line: Option<&CodeLine>| match line {
        None => "<i>...</i>\n".into(),
        Some(CodeLine { text, mark: None }) => escaped(&plain(text)) + "\n",
        Some(CodeLine { text, mark: Some(mark) }) => {
            format!("<mark>{}\n<b>↑ {}</b></mark>", escaped(&plain(text)), escaped(&plain(mark)))
        }
    };
    format!("<pre>{}</pre>", lines.into_iter().map(line).collect::<String>())
}
