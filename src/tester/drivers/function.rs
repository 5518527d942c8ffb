//! The test driver for a C function that makes code at run time, such as `compilaLinB` or `cria_func`.
//!
//! Each program gets a new process, as it would from the student's own `main`.

use std::ffi::OsString;
use std::io;

use super::harness::{self, Job, Mode};
use super::{Failure, MemoryCheck, Outcome, Subject, TestDriver, debugger, explain_compiler};
use crate::tester::build::{CProgram, Compiler, Sources};
use crate::tester::evidence::annotations::{self, Annotations, Failed};
use crate::tester::evidence::causes;
use crate::tester::evidence::code::{Code, OTHER_FILLER};
use crate::tester::evidence::trace::Step;
use crate::tester::evidence::wrapper::Addresses;
use crate::tester::finding::{Annotation, Cause, Evidence, Finding, Rule};
use crate::tester::programs::wrappers::Description;
use crate::tester::programs::{Answer, Feature, Program, Run, Scenario, TestCase, jump_probe};
use crate::tester::runner::GENEROUS;
use crate::tester::submission::File;
use crate::tester::verdict::{BuildProblem, Note, Obstacle, Reason};
use crate::tester::{Assignment, Lang, Verdict};

/// A program of at most so many lines is single-stepped, to see that generated code runs it.
const TINY: usize = 3;

pub struct Function<'a> {
    program: CProgram<'a>,
    /// It is `cria_func`, and is given a description in place of a file.
    wraps: bool,
    stores_entry: bool,
    allocates: bool,
    /// A sign, and an earlier term's spelling of it, which the function may expect.
    older_sign: Option<(&'static str, &'static str)>,
    /// With an `older_sign`, convention 0 uses that. For `cria_func`, convention 0 puts `f` far from
    /// the code. A generator that cannot reach it there gets it near, except in the topic about that.
    convention: usize,
    /// Its code has been seen to call the compiler's own C, so every program is single-stepped.
    interprets: bool,
    largest_code: Option<usize>,
}

/// Each file that defines a function with one of `names`, and that name. The likeliest is first.
pub fn candidates<'n>(names: &[&'n str], sources: &Sources) -> Vec<(usize, &'n str)> {
    let defining =
        |&name: &&'n str| sources.defining(name, names).into_iter().map(move |file| (file, name));
    let mut found: Vec<_> = names.iter().flat_map(defining).collect();
    found.retain(|&(file, name)| sources.params(file, name).is_some());
    found.sort_by_key(|&(file, _)| sources.rank(file, names));
    found
}

impl<'a> Function<'a> {
    pub fn build(
        assignment: &Assignment,
        names: &[&str],
        sources: &Sources,
        compiler: &'a Compiler<'a>,
        verdict: &mut Verdict,
    ) -> Result<Function<'a>, Obstacle> {
        let function = assignment.function().expect("the assignment is a function");
        let (files, used_names): (Vec<_>, Vec<_>) = candidates(names, sources).into_iter().unzip();
        let (Some(&file), Some(&name)) = (files.first(), used_names.first()) else {
            return Err(BuildProblem::Undefined { symbol: names[0].into() }.into());
        };
        let params = sources.params(file, name).unwrap_or_default();
        let wraps = assignment.lang == Lang::CriaFunc;
        // A term that renames the function may give it any of the forms that we know.
        let stores_entry = match wraps || function.names.contains(&name) {
            true => function.stores_entry,
            false => matches!(params, [_, 1 | 2, 1]),
        };
        let is_from_2015 =
            |(at, it): (usize, &File)| (at == file || !it.is_unit) && it.text.contains("FIX_DIR");
        if wraps && sources.files.iter().enumerate().any(is_from_2015) {
            verdict.language = None;
            return Err(Reason::OlderCriaFunc.into());
        }
        // The form that allocates has no array, or has `void **code` in its place.
        // `cria_func` has three parameters in place of the file.
        let from_file_on = params.get(if wraps { 2 } else { 0 }..).unwrap_or_default();
        let allocates = match (stores_entry, from_file_on) {
            (true, [_, code, _]) => *code == 2,
            (false, [_]) => true,
            (false, [_, _]) => false,
            _ => {
                verdict.language = None;
                let (function, parameters, language) = (name.into(), params.len(), assignment.lang);
                return Err(Reason::OtherSignature { function, parameters, language }.into());
            }
        };
        let mut extra: Vec<OsString> = vec![harness::object(compiler)?.into()];
        extra.push(format!("-Wl,--defsym=linbc_compiler={name}").into());
        if allocates && sources.definition(file, function.release).is_some() {
            extra.push(format!("-Wl,--defsym=linbc_release={}", function.release).into());
        }
        let mut driver = Function {
            program: sources.build(compiler, name, &files, &extra, verdict)?,
            wraps,
            stores_entry,
            allocates,
            older_sign: None,
            convention: 0,
            interprets: false,
            largest_code: None,
        };
        driver.set_assignment(assignment);
        Ok(driver)
    }

    pub fn set_assignment(&mut self, assignment: &Assignment) {
        self.older_sign =
            assignment.function().and_then(|it| it.older_sign).filter(|_| self.allocates);
    }

    /// Adds the compilations of `case` to a job.
    fn compiling(&self, mut job: Job, case: &TestCase) -> Job {
        let program = case.as_given().edited(|source| self.spell(source));
        let [before, after] = program.neighbours();
        job.step(&format!("form {} {}", u8::from(self.stores_entry), u8::from(self.allocates)));
        let add = |job: &mut Job, source: &str, bytes: &[u8]| match self.wraps {
            true => job.wrap(&Description::of(source), self.convention == 1),
            false => job.compile(bytes),
        };
        before.iter().for_each(|source| add(&mut job, source, source.as_bytes()));
        add(&mut job, &program.source, program.bytes());
        job.step("choose");
        after.iter().for_each(|source| add(&mut job, source, source.as_bytes()));
        job
    }

    fn job(&self, case: &TestCase, first_call: Mode) -> Job {
        let mut job = self.compiling(Job::new(), case);
        for (at, run) in case.runs.iter().enumerate() {
            job.call(run, if at == 0 { first_call } else { Mode::Plain });
        }
        if matches!(case.program.scenario, Scenario::Repeated { .. }) {
            job.step("release");
        }
        job
    }

    /// Tries each hypothesis about a jump. The one that gives the right answer is the cause.
    fn wrong_jump(
        &self,
        case: &TestCase,
        run: usize,
        code: &Code,
        trace: &[Step],
    ) -> io::Result<Option<(Cause, u64)>> {
        for guess in causes::redirections(code, trace) {
            let mut job = self.compiling(Job::new(), case);
            job.step(&format!("redirect {} {} {}", guess.from, guess.end, guess.target));
            job.call(&case.runs[run], Mode::SingleStep);
            if self.is_right(&job, &case.runs[run..=run])? && self.is_confirmed(case, &guess)? {
                return Ok(Some((guess.cause, code.start + guess.from)));
            }
        }
        Ok(None)
    }

    fn is_right(&self, job: &Job, runs: &[Run]) -> io::Result<bool> {
        let failures = job.run(&self.program.plain, 1)?.judge(runs);
        Ok(failures.iter().all(|failure| !failure.rule().is_about_answers()))
    }

    /// The code that the submission makes of `case`.
    fn code_of(&self, job: Job, case: &TestCase) -> io::Result<Option<Code>> {
        Ok(self.compiling(job, case).run(&self.program.plain, GENEROUS)?.code)
    }

    /// A target a few bytes away often gives the right answer too, so that guess needs more proof.
    fn is_confirmed(&self, case: &TestCase, guess: &causes::Redirection) -> io::Result<bool> {
        let Cause::JumpIsOff { bytes, .. } = &guess.cause else { return Ok(true) };
        // LBS's `zret` jumps over a few instructions, so its offset may be a constant, and not counted.
        let Some(source) = jump_probe(case.source()) else { return Ok(guess.is_call) };
        let probe = TestCase { program: Program::new(source), ..case.clone() };
        let code = self.code_of(Job::new(), &probe)?;
        Ok(code.is_some_and(|code| causes::is_always_off(&code, guess, *bytes)))
    }

    fn causes_and_marks_of_wrapper(
        &self,
        case: &TestCase,
        failure: &Failure,
        wrapped: &Addresses,
        failed: &Failed,
    ) -> io::Result<(Vec<Cause>, Annotations)> {
        let (finding, trace) = (&failure.finding, failed.trace);
        Ok(match (finding, &case.runs[failure.run].expected) {
            (Finding::WrongAnswer(Answer::Forwarded(got)), Answer::Forwarded(expected)) => {
                let (cause, annotations) = wrapped.explain(expected, got, trace);
                (Vec::from_iter(cause), annotations)
            }
            (Finding::Misaligned { .. }, _) => {
                let call =
                    wrapped.call(trace).map(|call| (call.address(), Annotation::MisalignedCall));
                (Vec::new(), Vec::from_iter(call))
            }
            _ => {
                let is_out_of_reach = finding.is_wrong_code() && self.passes_when_near(case)?;
                let cause = is_out_of_reach.then_some(Cause::FunctionOutOfReach);
                (Vec::from_iter(cause), annotations::of(finding, failed))
            }
        })
    }

    /// Whether the wrapper works once `f` is near the code.
    fn passes_when_near(&self, case: &TestCase) -> io::Result<bool> {
        let plain = case.with(Scenario::Plain);
        let near = plain.without(&Feature::FarFunction).next().filter(|_| self.convention == 1);
        near.map_or(Ok(false), |near| self.is_right(&self.job(&near, Mode::Plain), &near.runs))
    }

    fn causes_and_annotations(
        &self,
        case: &TestCase,
        failure: &Failure,
        code: &Code,
        failed: &Failed,
    ) -> io::Result<(Vec<Cause>, Annotations)> {
        let (finding, trace) = (&failure.finding, failed.trace);
        if let Finding::WrongAnswer(got) = finding
            && let Some((cause, address)) =
                causes::changed_constant(case, &case.runs[failure.run], got, trace)
        {
            return Ok((vec![cause], vec![(address, Annotation::WrongConstant)]));
        }
        let stray_jump = code.jump_into_an_instruction(trace);
        let may_be_a_jump = finding.is_wrong_code() || stray_jump.is_some();
        if may_be_a_jump
            && let Some((cause, address)) = self.wrong_jump(case, failure.run, code, trace)?
        {
            let landing =
                stray_jump.or(annotations::way_out(failed)).filter(|(at, _)| *at == address);
            return Ok((vec![cause], vec![landing.unwrap_or((address, Annotation::WrongOffset))]));
        }
        // After a jump into an instruction, what goes wrong next is only a consequence.
        let annotations = stray_jump
            .map_or_else(|| annotations::of(finding, failed), |annotation| vec![annotation]);
        Ok((Vec::from_iter(harness::leftover(finding)), annotations))
    }
}

impl Subject for Function<'_> {
    fn check_memory(&self, case: &TestCase) -> io::Result<MemoryCheck> {
        let Some(sanitized) = self.program.sanitized() else { return Ok(MemoryCheck::NoSanitizer) };
        let mut job = self.compiling(Job::new(), case);
        job.step("release");
        let report = job.run(sanitized, 2)?;
        Ok(MemoryCheck::of(&self.program, &report.ran, report.is_finished()))
    }

    fn conventions(&self) -> usize {
        1 + usize::from(self.older_sign.is_some() || self.wraps)
    }

    fn set_convention(&mut self, convention: usize) {
        self.convention = convention;
    }
}

impl TestDriver for Function<'_> {
    fn run(&mut self, case: &TestCase, patience: u32) -> io::Result<Outcome> {
        let is_tiny = case.source().lines().count() <= TINY && !case.source().contains("if");
        // Generated code may be meant to call C in a wrapper, or in a language that we do not know.
        let may_call_c = self.wraps || case.program.expected().is_some();
        let is_stepped = !may_call_c && (self.interprets || is_tiny);
        let job = self.job(case, if is_stepped { Mode::SingleStep } else { Mode::Plain });
        let report = job.run(&self.program.plain, patience)?;
        self.largest_code = self.largest_code.max(report.code.as_ref().and_then(|code| code.size));
        let outcome = Outcome::new(report.judge(&case.runs), report.is_finished());
        self.interprets |=
            outcome.failures.iter().any(|failure| failure.finding == Finding::GeneratesNoCode);
        Ok(outcome)
    }

    fn subject(&mut self) -> &mut dyn Subject {
        self
    }

    fn explain(&mut self, case: &TestCase, failure: Option<&Failure>) -> io::Result<Evidence> {
        match failure {
            Some(failure) if failure.finding.is_crash_of_compiler() => {
                let memory = self.check_memory(case)?;
                return explain_compiler(&self.program, failure, memory);
            }
            Some(failure) if matches!(failure.rule(), Rule::Memory | Rule::Builds) => {
                return Ok(Evidence::default());
            }
            _ => {}
        }
        let mut job = self.compiling(Job::new(), case);
        job.trace(&case.runs[failure.map_or(0, |failure| failure.run)]);
        let mut report = job.run(&self.program.plain, GENEROUS)?;
        let Some(mut code) = report.code.take() else { return Ok(Evidence::default()) };
        if let Some(again) = self.code_of(Job::with_filler(OTHER_FILLER), case)? {
            code.compare(&again);
        }
        let failed = Failed {
            trace: &report.trace,
            died_at: report.died_at(),
            is_code: &|at| code.contains(at) || report.wrapped.is_in_function(at),
        };
        let (causes, annotations) = match failure {
            Some(Failure { finding: Finding::NothingAtEntry { .. }, .. }) => {
                (Vec::new(), vec![(code.entry, Annotation::Entry)])
            }
            Some(failure) if self.wraps => {
                self.causes_and_marks_of_wrapper(case, failure, &report.wrapped, &failed)?
            }
            Some(failure) => self.causes_and_annotations(case, failure, &code, &failed)?,
            None => Default::default(),
        };
        Ok(Evidence {
            causes,
            code: code.listing(&report.trace, &annotations),
            ..Evidence::default()
        })
    }

    fn further_rules(&self) -> &'static [Rule] {
        if self.wraps { &[Rule::SavedRegisters, Rule::Alignment] } else { &[Rule::SavedRegisters] }
    }

    fn runs_for_shrinking(&self) -> i32 {
        700
    }

    fn spell(&self, source: &str) -> String {
        match self.older_sign {
            Some((usual, older)) if self.convention == 0 => source.replace(usual, older),
            _ => source.into(),
        }
    }

    fn advice(&self) -> Vec<Note> {
        let size = self.largest_code.map(|bytes| Note::LargestCode { bytes });
        size.into_iter().chain((!self.allocates).then_some(Note::NeedsExecutableStack)).collect()
    }

    fn debug(&mut self, case: &TestCase) -> io::Result<()> {
        let CProgram { compiler, plain, .. } = &self.program;
        debugger::open(&self.job(case, Mode::Plain), compiler.scratch, &plain.path)
    }
}
