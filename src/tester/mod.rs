//! Judges someone else's compiler. `docs/tester-architecture.md` is the map.
//!
//! A `class` is unpacked into submissions. Each is copied and built (`submission`, `build`). A test
//! driver then gives it each topic's programs (`programs`, `drivers`, `session`). The failures are
//! shrunk to distinct faults (`diagnosis`), which get their `evidence`. The verdict gets a `score`
//! and a `review`, and is reported. All that a submission does, it does in a `sandbox`.
//!
//! Invariant: a program passes only when an answer has been read and found right.

mod assignments;
mod build;
mod candidates;
pub mod class;
mod commands;
mod copies;
pub mod course;
mod coverage;
mod diagnosis;
mod drivers;
mod evidence;
mod finding;
mod lists;
mod older_bpl;
pub mod programs;
mod redact;
pub mod report;
mod review;
mod runner;
mod sandbox;
mod score;
mod session;
mod submission;
mod verdict;

pub use assignments::{ASSIGNMENTS, Assignment, Lang, topics_of};
pub use course::Course;
pub use review::Results;
pub use sandbox::{execute_in_sandbox, missing_protection};
pub use submission::{Student, Submission};
pub use verdict::{Note, Verdict};

use std::io;
use std::path::PathBuf;

use crate::host::interrupt::Postponed;
use build::{Compiler, Support};
use drivers::TestDriver;
use programs::{Program, TestCase, Topic, topics};
use sandbox::Privacy;
use submission::Scratch;
use verdict::Obstacle;

/// What the user has chosen, for all submissions.
#[derive(Default)]
pub struct Plan {
    pub language: Option<Lang>,
    pub course: Course,
    /// What followed `--course`.
    pub course_argument: Option<String>,
    /// The C function that students write, if it is not the assignment's usual one.
    pub function: Option<String>,
    /// A shell command that is the compiler, in place of C files.
    pub command: Option<String>,
    /// A shell command that builds it first.
    pub build: Option<String>,
    /// What else those commands may read, and C files may include.
    pub allowed: Vec<PathBuf>,
    /// Every submission and report. A submission can read none of them but itself.
    pub private: Vec<PathBuf>,
    /// The user's own programs, and the files and folders that they came from.
    pub cases: Vec<Program>,
    pub case_paths: Vec<PathBuf>,
    /// What every verdict starts with.
    pub notes: Vec<Note>,
    /// The topics to try. Empty means all.
    pub only: Vec<Topic>,
    pub seed: u64,
    /// How many random programs to try. `None` is the assignment's own number.
    pub count: Option<u64>,
    /// Show the code for the user's cases even where they pass.
    pub shows_code: bool,
    /// Record every run of the user's cases, for the test report.
    pub records_cases: bool,
    /// Submissions may lie side by side, so one must not reach for its neighbours' files.
    pub is_class: bool,
    /// The verdict is a mark, for a student who is not at this computer.
    pub is_grading: bool,
}

impl Plan {
    fn has_chosen(&self, topic: Topic) -> bool {
        self.only.is_empty() || self.only.contains(&topic)
    }
}

/// How far the work on a submission has come.
#[derive(Clone, Copy)]
pub enum Stage {
    Building,
    Trying(Topic),
}

pub struct Tester {
    plan: Plan,
    support: Support,
}

impl Tester {
    pub fn new(plan: Plan) -> Tester {
        Tester { plan, support: Support::default() }
    }

    pub fn judge(&self, submission: &Submission, progress: &dyn Fn(Stage)) -> Verdict {
        let judge_one = |submission: &Submission| self.judge_one(submission, progress);
        if self.plan.is_grading {
            candidates::best(submission, judge_one)
        } else {
            judge_one(submission)
        }
    }

    fn judge_one(&self, submission: &Submission, progress: &dyn Fn(Stage)) -> Verdict {
        let mut verdict = Verdict {
            name: submission.name.clone(),
            student: submission.student.clone(),
            rubric: self.plan.course.rubric.clone(),
            notes: self.plan.notes.clone(),
            ..Verdict::default()
        };
        for (archive, problem) in submission.unopened.iter().cloned() {
            verdict.note(Note::Unopened { archive, problem });
        }
        progress(Stage::Building);
        let outcome = self.with_driver(submission, &mut verdict, |driver, assignment, verdict| {
            session::run(driver, assignment, &self.plan, verdict, progress)
        });
        verdict.obstacle = outcome.err().map(|obstacle| verdict.excuse(obstacle));
        if self.plan.is_class && self.plan.command.is_some() {
            submission.paths.iter().for_each(|folder| verdict.fingerprint.add_sources_in(folder));
        }
        if self.plan.is_grading {
            redact::redact(&mut verdict, submission);
        }
        commands::suggest(&mut verdict, submission, &self.plan);
        verdict
    }

    /// Opens gdb at the first instruction that the submission generates for the first case.
    pub fn debug(&self, submission: &Submission) -> Result<(), String> {
        let mut verdict = Verdict::default();
        let outcome = self.with_driver(submission, &mut verdict, |driver, assignment, _| {
            let program = self.plan.cases.first().expect("--gdb requires --program");
            let dialect = self.plan.course.dialect(assignment.lang);
            let case = TestCase::supplied(&dialect, assignment.product, program)
                .map_err(io::Error::other)?;
            runner::choose_convention(driver, &topics::samples(&dialect))?;
            Ok(driver.debug(&case)?)
        });
        outcome.map_err(|obstacle| report::sentences::obstacle_with_log(&obstacle))
    }

    fn with_driver(
        &self,
        submission: &Submission,
        verdict: &mut Verdict,
        work: impl FnOnce(&mut dyn TestDriver, &Assignment, &mut Verdict) -> Result<(), Obstacle>,
    ) -> Result<(), Obstacle> {
        if let Some(reason) = &submission.obstacle {
            return Err(reason.clone().into());
        }
        let _until_the_scratch_folder_is_gone = Postponed::new()?;
        let scratch = Scratch::new(Privacy::new(&submission.paths, &self.plan.private))?;
        let compiler = Compiler::new(&scratch, &self.support)?;
        let (mut driver, assignment) =
            drivers::prepare(submission, &self.plan, &compiler, verdict)?;
        work(&mut *driver, assignment, verdict)
    }
}
