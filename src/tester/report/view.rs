//! A fault in words, ready for any writer. It is also the fault's form in JSON.

use serde::Serialize;

use super::{fault_sentences, joined, plain, sentences};
use crate::base::locale::{Message, Phrase, msg, phrase};
use crate::ir::interpreter::Argument;
use crate::tester::Verdict;
use crate::tester::finding::{Cause, CodeLine, Content, Finding, Rule};
use crate::tester::programs::Answer;
use crate::tester::verdict::{Fault, Obstacle};

/// A long listing is cut to its start, and the lines around each annotation.
const WHOLE_LISTING: usize = 40;
const CONTEXT: usize = 3;
const MOST_ANNOTATIONS: usize = 4;
/// In lines, of a whole listing and of what a program printed.
const MOST_CODE: usize = 5000;
const MOST_MESSAGES: usize = 12;
const LONG_RUN: usize = 3;

#[derive(Default, Serialize)]
pub struct FaultView {
    pub rule: &'static str,
    pub topic: &'static str,
    #[serde(skip)]
    pub title: String,
    pub program: String,
    function: Option<String>,
    arguments: Vec<Argument>,
    #[serde(skip)]
    call: String,
    expected: String,
    got: String,
    /// The code of the message in `got`.
    finding: &'static str,
    /// The causes, where they are proved, as their messages' codes and as text.
    causes: Vec<&'static str>,
    note: String,
    /// Lines of the student's C, innermost first.
    locations: Vec<Message>,
    warnings: Vec<String>,
    compiled_before: Vec<String>,
    compiled_after: Vec<String>,
    messages: String,
    code: Vec<LineView>,
    pub repeat: Option<String>,
    pub debug: Option<String>,
}

#[derive(Serialize)]
pub struct LineView {
    pub text: String,
    #[serde(rename = "mark")]
    pub annotation: Option<String>,
}

pub fn lines(code: &[CodeLine]) -> Vec<LineView> {
    let line = |line: &CodeLine| LineView {
        text: match line.content {
            Content::Text(ref text) => text.clone(),
            Content::Unwritten { first, last } => {
                fault_sentences::unwritten(first, last).to_string()
            }
        },
        annotation: (!line.annotations.is_empty())
            .then(|| joined(line.annotations.iter().map(fault_sentences::annotation), "; ")),
    };
    code.iter().take(MOST_CODE).map(line).collect()
}

/// A build that failed is shown as a fault with no program.
pub fn faults(verdict: &Verdict) -> Vec<FaultView> {
    let Some(Obstacle::DoesNotBuild { problem, log }) = &verdict.obstacle else {
        return verdict.faults.iter().map(FaultView::of).collect();
    };
    let (got, hint) = (sentences::build_problem(problem), sentences::build_hint(problem));
    vec![FaultView {
        rule: Rule::Builds.name(),
        title: msg!(fault_does_not_build).to_string(),
        finding: got.code(),
        got: got.to_string(),
        causes: hint.iter().map(Message::code).collect(),
        note: joined(hint, ""),
        messages: log.clone(),
        ..FaultView::default()
    }]
}

impl FaultView {
    fn of(fault: &Fault) -> FaultView {
        let Fault { finding, run, evidence, .. } = fault;
        let own_error = if let Finding::MemoryError(error) = finding { Some(error) } else { None };
        let memory_errors = evidence.causes.iter().filter_map(Cause::memory_error);
        // The first bad access is where to look. The crash that follows it may be anywhere.
        let mut locations: Vec<_> =
            own_error.into_iter().chain(memory_errors).flat_map(|error| &error.location).collect();
        locations.retain(|own| {
            evidence.backtrace.iter().all(|it| (&it.file, it.line) != (&own.file, own.line))
        });
        locations.extend(&evidence.backtrace);
        let [before, after] = fault.program.neighbours();
        let (headline, got) =
            (fault_sentences::headline(finding.rule()), fault_sentences::got(finding));
        let causes: Vec<_> = evidence.causes.iter().map(fault_sentences::cause).collect();
        FaultView {
            rule: finding.rule().name(),
            topic: fault.topic.name(),
            title: msg!(fault_title, headline, topic = sentences::topic(fault.topic.name()))
                .to_string(),
            program: fault.program.source.clone(),
            function: run.function.clone(),
            arguments: match run.expected {
                Answer::Returned(..) => run.arguments.clone(),
                _ => run.input.iter().copied().map(Argument::Integer).collect(),
            },
            call: fault_sentences::call(run).to_string(),
            expected: fault_sentences::expected(finding, run).to_string(),
            got: got.to_string(),
            finding: got.code(),
            causes: causes.iter().map(Message::code).collect(),
            note: joined(causes, "; "),
            locations: locations.into_iter().map(fault_sentences::location).collect(),
            warnings: evidence.warnings.clone(),
            compiled_before: before.into(),
            compiled_after: after.into(),
            messages: fault.messages.clone(),
            code: lines(&evidence.code),
            repeat: Some(fault.repeat.clone()),
            debug: fault.debug.clone(),
        }
    }

    /// Each label with its value.
    pub fn facts(&self) -> impl Iterator<Item = (Phrase, String)> {
        let facts = [
            (phrase!(report_run_with), &self.call),
            (phrase!(report_expected), &self.expected),
            (phrase!(report_got), &self.got),
            (phrase!(report_cause), &self.note),
        ];
        let known = facts.into_iter().filter(|(_, value)| !value.is_empty());
        known.map(|(label, value)| (label, plain(value)))
    }

    /// Each label with a program that the same process compiled.
    pub fn other_programs(&self) -> impl Iterator<Item = (Phrase, &String)> {
        let before = self.compiled_before.iter().map(|it| (phrase!(report_compiled_before), it));
        before.chain(self.compiled_after.iter().map(|it| (phrase!(report_compiled_after), it)))
    }

    /// Each heading with its lines of text, where there are any.
    pub fn blocks(&self) -> impl Iterator<Item = (Phrase, Vec<String>)> {
        let messages = self.messages.lines().take(MOST_MESSAGES);
        let blocks = [
            (phrase!(report_in_your_c), self.locations.iter().map(plain).collect::<Vec<_>>()),
            (phrase!(report_c_warnings), self.warnings.iter().map(plain).collect()),
            (phrase!(report_messages), messages.map(plain).collect()),
        ];
        blocks.into_iter().filter(|(_, lines)| !lines.is_empty())
    }

    /// The lines of code to show, with `None` where some are left out.
    pub fn abridged_code(&self) -> Vec<Option<&LineView>> {
        let code = &self.code;
        let annotations: Vec<_> = (0..code.len())
            .filter(|&at| code[at].annotation.is_some())
            .take(MOST_ANNOTATIONS)
            .collect();
        let start = if annotations.is_empty() || code.len() <= WHOLE_LISTING {
            WHOLE_LISTING
        } else {
            CONTEXT
        };
        let is_shown = |at: usize| {
            at < start || annotations.iter().any(|annotation| annotation.abs_diff(at) <= CONTEXT)
        };
        let mut lines: Vec<_> =
            code.iter().enumerate().map(|(at, line)| is_shown(at).then_some(line)).collect();
        lines.dedup_by(|a, b| a.is_none() && b.is_none());
        lines
    }
}

/// Each line of a program after its number. A long run of equal lines is told in words.
pub fn numbered(source: &str) -> Vec<(String, String)> {
    let lines: Vec<_> = (1usize..).zip(source.lines()).collect();
    let mut shown = Vec::new();
    for run in lines.chunk_by(|a, b| a.1 == b.1) {
        let spelt_out = if run.len() > LONG_RUN { &run[..1] } else { run };
        shown.extend(spelt_out.iter().map(|(number, line)| (format!("{number}"), plain(line))));
        if run.len() > LONG_RUN {
            let (last, _) = run[run.len() - 1];
            shown.push((String::new(), msg!(report_same_lines, last).to_string()));
        }
    }
    shown
}
