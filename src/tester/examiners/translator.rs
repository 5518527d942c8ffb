//! Examines a BPL translator: links its assembly with the harness, and calls each function.

use std::io;
use std::path::PathBuf;

use super::harness::{Job, MOST_FUNCTIONS};
use super::program::Program;
use super::{Examiner, Outcome, debugger, excerpt, fault, frame};
use crate::random::course::topics::Twist;
use crate::tester::c_compiler::{Compiler, Harness, Refusal};
use crate::tester::cage::Cage;
use crate::tester::disassembly::Evidence;
use crate::tester::trial::Trial;
use crate::tester::verdict::{CodeLine, Fault, Rule};

/// Following a run is slow. Frames are the same in every run, and the first few take most paths.
const FOLLOWED_RUNS: usize = 12;

pub struct Translator<'a> {
    program: Program<'a>,
    compiler: Compiler<'a>,
    harness: PathBuf,
    cage: Cage,
    /// Students save the assembly under either name, and only the second is preprocessed. The one
    /// that last built is first.
    file_names: [&'static str; 2],
}

/// A program's assembly, and what it became.
struct Translation {
    assembly: String,
    linked: Result<PathBuf, Fault>,
}

impl<'a> Translator<'a> {
    pub fn new(
        program: Program<'a>,
        compiler: Compiler<'a>,
        harness: &Harness,
    ) -> io::Result<Translator<'a>> {
        let (harness, scratch) = (harness.give_to(&compiler)?, compiler.scratch);
        let cage = Cage::for_one_process(
            &scratch.readable(std::slice::from_ref(&scratch.built)),
            &scratch.work,
        )?;
        Ok(Translator { program, compiler, harness, cage, file_names: ["program.s", "program.S"] })
    }

    fn translate(&mut self, trial: &Trial, patience: u32) -> io::Result<Translation> {
        let (source, run) = (&trial.exercise.source, &trial.exercise.runs[0]);
        let output = self.program.run(source, "", patience)?;
        let lack = output.lack_of_code("the translator", source, run);
        let assembly = output.text;
        let linked = match lack {
            Some(fault) => Err(fault),
            None => self.link(&assembly)?.map_err(|Refusal { said, .. }| Fault {
                code: with_errors_marked(&assembly, &said),
                said: excerpt(said.as_bytes()),
                ..fault(Rule::Builds, source, run, "assembly that does not build")
            }),
        };
        Ok(Translation { assembly, linked })
    }

    fn link(&mut self, assembly: &str) -> io::Result<Result<PathBuf, Refusal>> {
        let attempt = |name| {
            let file = self.compiler.scratch.give(name, format!("{assembly}\n"))?;
            let arguments =
                vec!["-w".into(), "-g".into(), self.harness.clone().into(), file.into()];
            self.compiler.link("program", arguments)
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
}

impl Examiner for Translator<'_> {
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome> {
        let (source, runs) = (&trial.exercise.source, &trial.exercise.runs);
        if source.matches("function ").count() > MOST_FUNCTIONS {
            return Ok(Outcome::not_judged(format!(
                "a program of more than {MOST_FUNCTIONS} functions was not judged"
            )));
        }
        let Translation { assembly, linked } = self.translate(trial, patience)?;
        let program = match linked {
            Ok(program) => program,
            Err(fault) => {
                return Ok(Outcome { code: CodeLine::unmarked(&assembly), ..Outcome::of([fault]) });
            }
        };
        let mut job = Job::default();
        for (at, run) in runs.iter().enumerate() {
            job.call(run, at < FOLLOWED_RUNS && source.contains("call"), None);
        }
        let faults = job.run(&self.cage, &program, patience)?.judge(source, runs);
        let marked =
            |(fault, evidence)| Fault { code: with_evidence_marked(&assembly, &evidence), ..fault };
        let mut outcome = Outcome::of(faults.into_iter().map(marked));
        outcome.code = CodeLine::unmarked(&assembly);

        if let Twist::Placement(name) | Twist::FrameComment(name) = &trial.twist
            && outcome.has_right_answers()
        {
            let probe = frame::Probe::new(name, &trial.exercise);
            let calls = probe.job().run(&self.cage, &program, 5 * patience)?.calls;
            let judged = match trial.twist {
                Twist::Placement(_) => probe.placement(&calls),
                _ => probe.comment(&calls, &assembly),
            };
            match judged {
                Ok(fault) => outcome
                    .faults
                    .extend(fault.map(|fault| Fault { code: outcome.code.clone(), ..fault })),
                Err(why) if outcome.faults.is_empty() => return Ok(Outcome::not_judged(why)),
                Err(why) => outcome.notes.push(why),
            }
        }
        Ok(outcome)
    }

    fn rules(&self) -> &'static [Rule] {
        &Rule::ALL[..6]
    }

    fn runs_for_shrinking(&self) -> i32 {
        100
    }

    fn manners(&self) -> usize {
        self.program.manners()
    }

    fn set_manner(&mut self, manner: usize) {
        self.program.set_manner(manner);
    }

    fn debug(&mut self, trial: &Trial) -> io::Result<()> {
        let linked =
            self.translate(trial, 5)?.linked.map_err(|fault| io::Error::other(fault.got))?;
        let mut job = Job::default();
        trial.exercise.runs.iter().for_each(|run| job.call(run, false, None));
        debugger::open(&job, self.compiler.scratch, &linked)
    }
}

/// The assembler's messages read `program.s:LINE: Error: TEXT`.
fn with_errors_marked(assembly: &str, said: &str) -> Vec<CodeLine> {
    let mut code = CodeLine::unmarked(assembly);
    for message in said.lines() {
        if let [_, number, text] = message.splitn(3, ':').collect::<Vec<_>>()[..]
            && let Some(text) = text.trim().strip_prefix("Error: ")
            && let Some(line) =
                number.parse().ok().and_then(|number: usize| code.get_mut(number.wrapping_sub(1)))
        {
            line.mark = Some(text.into());
        }
    }
    code
}

fn with_evidence_marked(assembly: &str, evidence: &Evidence) -> Vec<CodeLine> {
    let mut code = CodeLine::unmarked(assembly);
    for line in &mut code {
        line.mark = mark(line.text.split('#').next().unwrap_or_default().trim(), evidence);
    }
    code
}

fn mark(instruction: &str, evidence: &Evidence) -> Option<String> {
    let last_operand = instruction.rsplit([' ', ',']).next().unwrap_or_default();
    let only_reads = ["push", "cmp", "test", "idiv"].iter().any(|it| instruction.starts_with(it));
    match evidence {
        Evidence::Calls(number) if instruction.starts_with("call") => {
            let callee = last_operand.trim_end_matches("@PLT");
            (callee == format!("f{number}")).then(|| "a call to that function".into())
        }
        Evidence::Lost(registers) if !only_reads => {
            let spellings =
                |name: &str| [format!("%{name}"), format!("%{name}d"), format!("%e{}", &name[1..])];
            let is_written = |name: &&&str| spellings(name).contains(&last_operand.to_owned());
            registers.iter().find(is_written).map(|name| format!("this writes %{name}"))
        }
        _ => None,
    }
}
