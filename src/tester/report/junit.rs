//! Verdicts as JUnit XML: a suite for each submission, and a case for each topic and rule.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::{sentences, terminal};
use crate::base::source::printable;
use crate::tester::Verdict;
use crate::tester::finding::Rule;
use crate::tester::verdict::{Obstacle, Standing};

struct Case {
    name: &'static str,
    /// The element that says why it did not pass, if it did not.
    problem: Option<&'static str>,
    text: String,
}

fn cases(verdict: &Verdict) -> Vec<Case> {
    let whole = |name, problem| Case {
        name,
        problem: Some(problem),
        text: format!("{}\n{}", sentences::summary(verdict), terminal::student(verdict, false)),
    };
    let mut cases = Vec::new();
    if matches!(verdict.obstacle, Some(Obstacle::DoesNotBuild { .. })) {
        cases.push(whole(Rule::Builds.name(), "failure"));
    } else if verdict.standing() == Standing::NotJudged {
        cases.push(whole("submission", "error"));
    }
    for (name, tally) in verdict.rows() {
        let problem = match tally.is_judged() {
            true => tally.has_failures().then_some("failure"),
            false => Some("skipped"),
        };
        cases.push(Case { name, problem, text: terminal::row(verdict, name, tally) });
    }
    cases
}

/// XML cannot hold these even as escapes.
fn allowed(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(printable).collect();
    lines.join("\n").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn write_suite(xml: &mut Writer<Vec<u8>>, verdict: &Verdict) -> io::Result<()> {
    let (cases, suite) = (cases(verdict), allowed(&printable(&verdict.name)));
    let count = |kind| cases.iter().filter(|case| case.problem == Some(kind)).count().to_string();
    let attributes = [
        ("name", suite.clone()),
        ("tests", cases.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
    ];
    let attributes = attributes.iter().map(|(name, value)| (*name, value.as_str()));
    xml.create_element("testsuite").with_attributes(attributes).write_inner_content(|xml| {
        for case in &cases {
            let (name, text) = (allowed(case.name), allowed(&case.text));
            let element = xml.create_element("testcase");
            let element = element.with_attributes([("classname", &*suite), ("name", &name)]);
            match case.problem {
                None => element.write_empty()?,
                Some(kind) => element.write_inner_content(|xml| {
                    let message = ("message", text.lines().next().unwrap_or_default());
                    let element = xml.create_element(kind).with_attribute(message);
                    element.write_text_content(BytesText::new(&text)).map(|_| ())
                })?,
            };
        }
        Ok(())
    })?;
    Ok(())
}

pub fn xml(verdicts: &[Verdict]) -> io::Result<Vec<u8>> {
    let mut xml = Writer::new_with_indent(Vec::new(), ' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites")
        .write_inner_content(|xml| verdicts.iter().try_for_each(|it| write_suite(xml, it)))?;
    Ok([xml.into_inner(), b"\n".into()].concat())
}
