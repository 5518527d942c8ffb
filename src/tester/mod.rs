//! Judges someone else's compiler.
//!
//! A submission is copied and built (`submission`, `sources`). An examiner then gives it each topic's
//! programs, and says what went wrong (`examiners`, `session`). The failures are shrunk to distinct
//! faults (`diagnosis`), and reported. All that a submission does, it does in a `cage`.
//!
//! Invariant: a program passes only when an answer has been read and found right.

mod assignments;
mod c_compiler;
mod c_text;
mod cage;
mod commands;
mod diagnosis;
mod disassembly;
mod examiners;
pub mod report;
mod session;
mod sources;
mod submission;
mod trial;
mod verdict;

pub use assignments::{ASSIGNMENTS, Assignment};
pub use cage::{execute_in_cage, missing_protection};
pub use submission::Submission;
pub use trial::Case;
pub use verdict::Verdict;

use std::io;
use std::path::PathBuf;

use crate::front::Language;
use crate::host::interrupt::Postponed;
use c_compiler::Harness;
use examiners::Examiner;
use session::Session;
use submission::Scratch;
use verdict::{Fault, Rule};

/// What the user has chosen, for all submissions.
#[derive(Default)]
pub struct Plan {
    pub language: Option<Language>,
    /// A shell command that is the compiler, in place of C files.
    pub command: Option<String>,
    /// A shell command that builds it first.
    pub build: Option<String>,
    /// What else those commands may read.
    pub allowed: Vec<PathBuf>,
    /// Every submission and report. A submission can read none of them but itself.
    pub private: Vec<PathBuf>,
    pub cases: Vec<Case>,
    /// The topics to try. Empty means all.
    pub only: Vec<String>,
    pub seed: u64,
    /// How many random programs to try. `None` is the assignment's own number.
    pub count: Option<u64>,
    /// Show the code for the user's cases even where they pass.
    pub shows_code: bool,
    /// Submissions may lie side by side, so one must not reach for its neighbours' files.
    pub is_class: bool,
}

pub struct Tester {
    plan: Plan,
    harness: Harness,
}

/// Why a submission was not examined.
enum Obstacle {
    /// Its own fault, with what the C compiler said.
    DoesNotBuild {
        got: String,
        said: String,
    },
    System(io::Error),
}

impl Obstacle {
    /// There is nothing to build.
    fn missing(got: impl Into<String>) -> Obstacle {
        Obstacle::DoesNotBuild { got: got.into(), said: String::new() }
    }
}

impl From<io::Error> for Obstacle {
    fn from(error: io::Error) -> Obstacle {
        Obstacle::System(error)
    }
}

impl Tester {
    pub fn new(plan: Plan) -> Tester {
        Tester { plan, harness: Harness::default() }
    }

    /// `progress` hears the name of each stage.
    pub fn judge(&self, submission: &Submission, progress: &dyn Fn(&str)) -> Verdict {
        let mut verdict = Verdict::new(submission.name.clone());
        progress("building");
        let outcome =
            self.with_examiner(submission, &mut verdict, |examiner, assignment, verdict| {
                Session::new(examiner, assignment).conduct(&self.plan, verdict, progress)
            });
        match outcome {
            Ok(()) => {}
            Err(Obstacle::DoesNotBuild { got, said }) => {
                verdict.faults.push(Fault { said, ..Fault::without_program(Rule::Builds, got) });
            }
            Err(Obstacle::System(error)) => verdict.error = Some(error.to_string()),
        }
        let was_denied = |fault: &Fault| fault.said.contains("Permission denied");
        if self.plan.command.is_some() && verdict.faults.iter().any(was_denied) {
            verdict.note("if it needs to read something outside its folder, give --allow".into());
        }
        commands::suggest(&mut verdict, submission, &self.plan);
        verdict
    }

    /// Opens gdb at the first instruction that the submission makes for the first case.
    pub fn debug(&self, submission: &Submission) -> io::Result<()> {
        let case =
            self.plan.cases.first().ok_or(io::Error::other("there is no program to debug"))?;
        let mut verdict = Verdict::new(String::new());
        let outcome = self.with_examiner(submission, &mut verdict, |examiner, assignment, _| {
            let trial = case.trial(assignment.language).map_err(io::Error::other)?;
            let mut session = Session::new(examiner, assignment);
            session.find_manner()?;
            session.examiner.debug(&trial)
        });
        outcome.map_err(|obstacle| match obstacle {
            Obstacle::DoesNotBuild { got, said } => io::Error::other(format!("{got}: {said}")),
            Obstacle::System(error) => error,
        })
    }

    fn with_examiner(
        &self,
        submission: &Submission,
        verdict: &mut Verdict,
        work: impl FnOnce(&mut dyn Examiner, &Assignment, &mut Verdict) -> io::Result<()>,
    ) -> Result<(), Obstacle> {
        let _until_the_scratch_folder_is_gone = Postponed::new()?;
        let scratch = Scratch::new(cage::Privacy::new(&submission.paths, &self.plan.private))?;
        let (mut examiner, assignment) =
            examiners::prepare(submission, &self.plan, &self.harness, &scratch, verdict)?;
        Ok(work(&mut *examiner, assignment, verdict)?)
    }
}
