//! Examines a C function that compiles at run time, such as `compilaLinB`.
//!
//! Each program gets a new process, as it would from the student's own driver.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use super::harness::Job;
use super::{Examiner, Outcome, debugger};
use crate::random::course::topics::Twist;
use crate::tester::c_compiler::{Compiler, Harness};
use crate::tester::cage::Cage;
use crate::tester::disassembly::Evidence;
use crate::tester::sources::Sources;
use crate::tester::submission::Scratch;
use crate::tester::trial::Trial;
use crate::tester::verdict::{Fault, Rule};
use crate::tester::{Obstacle, Verdict, assignments};

pub struct Function<'a> {
    scratch: &'a Scratch,
    program: PathBuf,
    cage: Cage,
    stores_entry: bool,
    allocates: bool,
    /// The other spelling that it may expect, and whether it does.
    older_sign: Option<(&'static str, &'static str)>,
    uses_older_sign: bool,
}

/// Each file that defines the function, with the name that it uses. The likeliest is first.
pub fn candidates(
    function: assignments::Function,
    sources: &Sources,
) -> Vec<(usize, &'static str)> {
    let defining = |&name: &&'static str| {
        sources.defining(name, function.names).into_iter().map(move |file| (file, name))
    };
    let mut found: Vec<_> = function.names.iter().flat_map(defining).collect();
    found.retain(|&(file, name)| {
        sources.definition(file, name).is_some_and(|it| it.params.is_some())
    });
    found.sort_by_key(|&(file, _)| sources.unlikeliness(file, function.names));
    found
}

impl<'a> Function<'a> {
    pub fn build(
        function: assignments::Function,
        sources: &Sources,
        compiler: &Compiler<'a>,
        harness: &Harness,
        verdict: &mut Verdict,
    ) -> Result<Function<'a>, Obstacle> {
        let (files, names): (Vec<_>, Vec<_>) = candidates(function, sources).into_iter().unzip();
        let (Some(&file), Some(&name)) = (files.first(), names.first()) else {
            return Err(Obstacle::missing(format!("no file defines `{}`", function.names[0])));
        };
        let definition = sources.definition(file, name);
        let params = definition.and_then(|it| it.params.as_deref()).unwrap_or_default();
        // The form that allocates has no array, or has `void **code` in its place.
        let stores_entry = function.stores_entry;
        let allocates = if stores_entry { params.get(1) == Some(&2) } else { params.len() == 1 };

        let mut extra: Vec<OsString> = vec![harness.give_to(compiler)?.into()];
        extra.push(format!("-Wl,--defsym=linbc_compiler={name}").into());
        if allocates && sources.definition(file, function.release).is_some() {
            extra.push(format!("-Wl,--defsym=linbc_release={}", function.release).into());
        }
        let program = sources.build(compiler, name, &files, &extra, verdict)?;
        let scratch = compiler.scratch;
        Ok(Function {
            scratch,
            cage: Cage::for_one_process(
                &scratch.readable(std::slice::from_ref(&program)),
                &scratch.work,
            )?,
            program,
            stores_entry,
            allocates,
            older_sign: function.older_sign.filter(|_| allocates),
            uses_older_sign: false,
        })
    }

    fn spell(&self, source: &str) -> String {
        match self.older_sign {
            Some((usual, older)) if self.uses_older_sign => source.replace(usual, older),
            _ => source.into(),
        }
    }

    fn neighbours(&self, trial: &Trial) -> [Vec<String>; 2] {
        let Twist::Among { before, after } = &trial.twist else { return Default::default() };
        [before, after].map(|sources| sources.iter().map(|source| self.spell(source)).collect())
    }

    fn job(&self, trial: &Trial) -> Job {
        let (mut job, [before, after]) = (Job::default(), self.neighbours(trial));
        job.step(&format!("form {} {}", u8::from(self.stores_entry), u8::from(self.allocates)));
        before.iter().for_each(|source| job.compile(source));
        job.compile(&self.spell(&trial.exercise.source));
        job.step("choose");
        after.iter().for_each(|source| job.compile(source));
        trial.exercise.runs.iter().for_each(|run| job.call(run, false, None));
        if matches!(trial.twist, Twist::Among { .. }) {
            job.step("release");
        }
        job
    }
}

impl Examiner for Function<'_> {
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome> {
        let report = self.job(trial).run(&self.cage, &self.program, patience)?;
        let listing = |evidence: &Evidence| {
            report.code.as_ref().map(|code| code.listing(evidence)).unwrap_or_default()
        };
        let faults = report.judge(&self.spell(&trial.exercise.source), &trial.exercise.runs);
        let complete = |(fault, evidence)| Fault {
            code: listing(&evidence),
            neighbours: self.neighbours(trial),
            ..fault
        };
        let mut outcome = Outcome::of(faults.into_iter().map(complete));
        if trial.exhibit.is_some() {
            outcome.code = listing(&Evidence::None);
        }
        Ok(outcome)
    }

    fn rules(&self) -> &'static [Rule] {
        &Rule::ALL[..5]
    }

    fn runs_for_shrinking(&self) -> i32 {
        700
    }

    fn manners(&self) -> usize {
        1 + usize::from(self.older_sign.is_some())
    }

    fn set_manner(&mut self, manner: usize) {
        self.uses_older_sign = manner == 0;
    }

    fn debug(&mut self, trial: &Trial) -> io::Result<()> {
        debugger::open(&self.job(trial), self.scratch, &self.program)
    }
}
