//! The test driver for a BPL translator: links its assembly with the harness, and calls each function.

use std::io;
use std::path::PathBuf;

use super::executable::WholeProgram;
use super::harness::{self, Job, MOST_FUNCTIONS, Mode};
use super::{Failure, Outcome, Subject, TestDriver, debugger, excerpt, frame};
use crate::base::locale::msg;
use crate::tester::build::{Attempt, Compiler, Executable, Rejection};
use crate::tester::evidence::annotations::{self, Failed};
use crate::tester::evidence::causes;
use crate::tester::finding::{Actor, Annotation, CodeLine, Evidence, Finding, Rule};
use crate::tester::programs::{Scenario, TestCase};
use crate::tester::runner::GENEROUS;
use crate::tester::sandbox::Profile;
use crate::tester::verdict::Note;

/// Single-stepping is slow. Frames are the same in every run, and the first few take most paths.
const STEPPED_RUNS: usize = 12;
const EXECUTABLE: &str = "program";

pub struct Translator<'a> {
    program: WholeProgram<'a>,
    compiler: &'a Compiler<'a>,
    harness: PathBuf,
    /// What the last translation was linked into.
    linked: Executable,
    /// Students save the assembly under either name, and only the second is preprocessed. The one
    /// that last built is first.
    file_names: [&'static str; 2],
}

impl<'a> Translator<'a> {
    pub fn new(
        program: WholeProgram<'a>,
        compiler: &'a Compiler<'a>,
    ) -> io::Result<Translator<'a>> {
        let (harness, scratch) = (harness::object(compiler)?, compiler.scratch);
        let linked = Executable::new(scratch.built.join(EXECUTABLE), Profile::OneProcess, scratch)?;
        let file_names = ["program.s", "program.S"];
        Ok(Translator { program, compiler, harness, linked, file_names })
    }

    /// Returns the assembly too. The outcome has a failure if that could not be linked.
    fn translate(&mut self, case: &TestCase, patience: u32) -> io::Result<(Outcome, String)> {
        let output = self.program.run(&case.as_given(), "", patience)?;
        let mut failure = output.failure_to_compile(Actor::Translator);
        if failure.is_none()
            && let Err(Rejection { log, .. }) = self.link(&output.text)?
        {
            let messages = excerpt(&self.compiler.with_users_paths(&log, &[]));
            failure = Some(Failure { messages, ..output.failure(Finding::DoesNotAssemble, 0) });
        }
        Ok((output.outcome(failure), output.text))
    }

    fn link(&mut self, assembly: &str) -> Attempt<PathBuf> {
        let attempt = |name| {
            let file = self.compiler.scratch.give(name, format!("{assembly}\n"))?;
            let arguments = ["-w".into(), "-g".into(), self.harness.clone().into(), file.into()];
            self.compiler.link(EXECUTABLE, arguments.into())
        };
        let first = attempt(self.file_names[0])?;
        if first.is_ok() {
            return Ok(first);
        }
        let second = attempt(self.file_names[1])?;
        if second.is_ok() {
            self.file_names.reverse();
        }
        Ok(second.or(first))
    }

    fn traced(&self, case: &TestCase, run: usize) -> io::Result<harness::Report> {
        let mut job = Job::new();
        job.trace(&case.runs[run]);
        job.run(&self.linked, GENEROUS)
    }

    /// The rules on frames, for a program that has given the right answers.
    fn check_frame(&self, case: &TestCase, assembly: &str) -> io::Result<frame::Judged> {
        let probed = |name| frame::probe(name, case).run(&self.linked, GENEROUS);
        Ok(match &case.program.scenario {
            Scenario::Placement(name) => frame::placement(name, &probed(name)?.calls),
            Scenario::FrameComment(name) => {
                frame::comment(name, case, &probed(name)?.calls, assembly)
            }
            Scenario::SavedParameters => {
                let trace = self.traced(case, 0)?.trace;
                let save = frame::undeclared_save(&trace, &case.runs[0]);
                Ok(save.map(|save| Finding::SavesUndeclaredParameter { register: save.register }))
            }
            Scenario::SavedRegisterComments => {
                frame::comments_on_saves(&self.traced(case, 0)?.trace, &case.runs[0], assembly)
            }
            _ => Ok(None),
        })
    }

    /// Adds the causes of a failure in linked code, and returns its annotations by line.
    fn annotations(
        &self,
        case: &TestCase,
        failure: &Failure,
        evidence: &mut Evidence,
    ) -> io::Result<Vec<(u32, Annotation)>> {
        let (report, run) = (self.traced(case, failure.run)?, &case.runs[failure.run]);
        let mut addresses: Vec<_> =
            report.trace.iter().map(|step| step.address()).chain(report.died_at()).collect();
        addresses.sort_unstable();
        addresses.dedup();
        let places = self.compiler.locate(&self.linked.path, &addresses);
        let line_of = |address: u64| {
            let (_, file, line) = places[addresses.binary_search(&address).ok()?].as_ref()?;
            file.ends_with(self.file_names[0]).then_some(*line)
        };
        let is_code = &|address| line_of(address).is_some();
        let failed = Failed { trace: &report.trace, died_at: report.died_at(), is_code };
        evidence.causes.extend(harness::leftover(&failure.finding));
        let annotations = match &failure.finding {
            Finding::Misaligned { .. } => {
                let calls = report.calls.iter().filter_map(|call| call.misaligned.as_ref());
                calls.map(|call| (call.address, Annotation::MisalignedCall)).collect()
            }
            Finding::SavesUndeclaredParameter { .. } => {
                let save = frame::undeclared_save(&report.trace, run);
                Vec::from_iter(save.map(|save| (save.step.address(), Annotation::SavesUndeclared)))
            }
            Finding::WrongAnswer(got) => {
                let (cause, address) =
                    causes::changed_constant(case, run, got, &report.trace).unzip();
                evidence.causes.extend(cause);
                Vec::from_iter(address.map(|address| (address, Annotation::WrongConstant)))
            }
            finding => annotations::of(finding, &failed),
        };
        let by_line = |(address, annotation)| Some((line_of(address)?, annotation));
        Ok(annotations.into_iter().filter_map(by_line).collect())
    }
}

impl TestDriver for Translator<'_> {
    fn run(&mut self, case: &TestCase, patience: u32) -> io::Result<Outcome> {
        if case.source().matches("function ").count() > MOST_FUNCTIONS {
            return Ok(Outcome::not_judged(Note::TooManyFunctions { most: MOST_FUNCTIONS }));
        }
        let (mut outcome, assembly) = self.translate(case, patience)?;
        if !outcome.failures.is_empty() {
            return Ok(outcome);
        }
        let mut job = Job::new();
        for (at, run) in case.runs.iter().enumerate() {
            let checks_alignment = at < STEPPED_RUNS && case.source().contains("call");
            job.call(run, if checks_alignment { Mode::SingleStep } else { Mode::Plain });
        }
        outcome.failures = job.run(&self.linked, patience)?.judge(&case.runs);
        if outcome.wrong_answer().is_none() {
            match self.check_frame(case, &assembly)? {
                Ok(finding) => outcome.failures.extend(finding.map(|it| Failure::new(it, 0))),
                Err(why) => outcome.not_judged = Some(why),
            }
        }
        Ok(outcome)
    }

    fn subject(&mut self) -> &mut dyn Subject {
        &mut self.program
    }

    fn explain(&mut self, case: &TestCase, failure: Option<&Failure>) -> io::Result<Evidence> {
        let mut evidence = self.program.explain_crash(case, failure)?;
        let is_in_c = |it: &Failure| it.finding.is_crash_of_compiler() || it.rule() == Rule::Memory;
        if failure.is_some_and(is_in_c) {
            return Ok(evidence);
        }
        let (outcome, assembly) = self.translate(case, GENEROUS)?;
        let annotations = match (outcome.failures.first(), failure) {
            (Some(unlinked), _) => assembler_errors(&unlinked.messages),
            (None, Some(failure)) => self.annotations(case, failure, &mut evidence)?,
            (None, None) => Vec::new(),
        };
        Ok(Evidence { code: CodeLine::all(&assembly, &annotations), ..evidence })
    }

    fn further_rules(&self) -> &'static [Rule] {
        &[Rule::SavedRegisters, Rule::Alignment]
    }

    fn runs_for_shrinking(&self) -> i32 {
        100
    }

    fn debug(&mut self, case: &TestCase) -> io::Result<()> {
        if !self.translate(case, GENEROUS)?.0.failures.is_empty() {
            return Err(io::Error::other(msg!(tester_no_assembly)));
        }
        let mut job = Job::new();
        case.runs.iter().for_each(|run| job.call(run, Mode::Plain));
        debugger::open(&job, self.compiler.scratch, &self.linked.path)
    }
}

/// The assembler's messages read `program.s:LINE: Error: TEXT`.
fn assembler_errors(log: &str) -> Vec<(u32, Annotation)> {
    let error = |message: &str| {
        let (place, text) = message.split_once(": Error: ")?;
        Some((place.rsplit(':').next()?.parse().ok()?, Annotation::Rejected(text.into())))
    };
    log.lines().filter_map(error).collect()
}
