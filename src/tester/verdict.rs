//! What the tester has found out about one submission, as data.

use std::io;

use serde::Serialize;

use super::class::archive::Problem;
use super::copies::{Fingerprint, Resemblance};
use super::finding::{CodeLine, Evidence, Finding, Rule};
use super::programs::{Program, Run, Topic};
use super::review::Doubt;
use super::sandbox::{ExceededLimit, Refusal};
use super::score::Rubric;
use super::{Lang, Student};
use crate::base::locale::{Message, system_error};

#[derive(Default)]
pub struct Verdict {
    pub name: String,
    pub student: Student,
    pub rubric: Rubric,
    pub language: Option<Lang>,
    /// The files that could each be the submission, starting with the one that was taken.
    pub candidates: Vec<String>,
    /// The files that were built.
    pub files: Vec<String>,
    pub notes: Vec<Note>,
    pub topics: Vec<(Topic, Tally)>,
    pub rules: Vec<(Rule, Tally)>,
    pub faults: Vec<Fault>,
    pub listings: Vec<Listing>,
    /// The user's programs, for the test report.
    pub own_programs: Vec<OwnProgram>,
    pub obstacle: Option<Obstacle>,
    pub fingerprint: Fingerprint,
    /// These two are for the teacher alone.
    pub doubts: Vec<Doubt>,
    pub resemblances: Vec<Resemblance>,
}

/// How a topic went, or how often a rule was kept.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Tally {
    pub passed: usize,
    /// Those that passed, and those that failed for a reason that this topic or rule is about.
    pub tried: usize,
    /// Those that were tried, plus those that another fault kept from being judged.
    pub planned: usize,
}

impl Tally {
    pub fn is_judged(self) -> bool {
        self.tried > 0
    }

    pub fn has_failures(self) -> bool {
        self.passed < self.tried
    }

    /// Of those that were tried. It is rounded down, so that only a full score is 100.
    pub fn percent(self) -> Option<usize> {
        (100 * self.passed).checked_div(self.tried)
    }
}

/// One mistake in a submission, shown by the smallest program that was found for it.
pub struct Fault {
    pub finding: Finding,
    /// The topic in which it was first met.
    pub topic: Topic,
    /// As the submission was given it.
    pub program: Program,
    /// A text that `--program` reads as this program.
    pub source_to_repeat: String,
    pub run: Run,
    /// What the compiler printed, or what the tools said of its output.
    pub messages: String,
    pub evidence: Evidence,
    /// Shell commands that repeat it, and that open it in gdb.
    pub repeat: String,
    pub debug: Option<String>,
}

/// What came of one of the user's programs.
pub struct OwnProgram {
    pub name: String,
    pub source: String,
    /// The note says why a program was not judged.
    pub results: Result<Runs, Note>,
}

/// Each run, with all that was wrong in it.
pub type Runs = Vec<(Run, Vec<Finding>)>;

impl OwnProgram {
    pub fn standing(&self) -> Standing {
        match &self.results {
            Ok(runs) if runs.iter().all(|(_, findings)| findings.is_empty()) => Standing::Passed,
            Ok(_) => Standing::Failed,
            Err(_) => Standing::NotJudged,
        }
    }
}

/// The code for one of the user's programs, shown on request.
pub struct Listing {
    pub name: String,
    pub code: Vec<CodeLine>,
    /// Our own code at `-O0`.
    pub ours: String,
}

#[derive(Clone, PartialEq)]
pub enum Note {
    UnusedFiles {
        symbol: String,
        files: Vec<String>,
    },
    /// An included file was not read, since it may be another student's.
    Withheld {
        file: String,
    },
    Unopened {
        archive: String,
        problem: Problem,
    },
    /// One of the user's programs cannot be read, or is not fair.
    SkippedCase {
        name: String,
        reason: Message,
    },
    OutputWithoutProgram {
        name: String,
    },
    FailedCase {
        name: String,
    },
    /// Some programs were rewritten to do without what a fault breaks.
    WorkedAround,
    /// Some programs could not be rewritten to avoid a fault, and were not judged.
    Blocked,
    CutShort,
    Refused(Refusal),
    TooManyFunctions {
        most: usize,
    },
    InputHoldsSource,
    PlacementUnknown {
        variable: String,
    },
    NotOnStack {
        variable: String,
    },
    CommentsHaveNoOffsets,
    NoSanitizer,
    /// A translator fails with `reg` and with comparisons.
    MayBeOlderBpl,
    LargestCode {
        bytes: usize,
    },
    NeedsExecutableStack,
}

/// Why a submission was not given its programs.
pub enum Obstacle {
    /// The submission's own fault. `log` is what the build printed about it.
    DoesNotBuild {
        problem: BuildProblem,
        log: String,
    },
    NotJudged(Reason),
}

pub enum BuildProblem {
    Undefined {
        symbol: String,
    },
    DoesNotCompile {
        file: String,
    },
    /// It does not compile, since a header uses `FILE` before anything includes `stdio.h`.
    HeaderNeedsStdio {
        file: String,
        header: String,
    },
    CommandFails,
    CommandExceeds(ExceededLimit),
    NotAFolder,
}

#[derive(Clone)]
pub enum Reason {
    /// A failure of the tester's own, or of the system's.
    System(String),
    Refused(Refusal),
    /// No file defines the function of any assignment.
    NoKnownFunction,
    /// The command starts with a script or a program that is not in the submission's folder.
    MissingFile {
        file: String,
    },
    /// A function has the assignment's parameters, but not its name.
    OtherName {
        function: String,
        file: String,
    },
    /// The function has the assignment's name, but not its parameters.
    OtherSignature {
        function: String,
        parameters: usize,
        language: Lang,
    },
    /// A translator has neither `reg` nor comparisons, but has the `if` of BPL before 2023.
    OlderBpl,
    /// The assignment of 2015 has the same name, but floating-point parameters and other origins.
    OlderCriaFunc,
    NothingToTry,
    /// There is no source file.
    NothingToTest,
    /// No file that could be the submission has the name that the user gave.
    NoSuchCandidate {
        file: String,
    },
    /// Without a name, it is the student's part of the class's archive.
    Unopened {
        archive: Option<String>,
        problem: Problem,
    },
    StrayLink,
    /// It does not build without a file that may be another student's.
    NeedsWithheld {
        file: String,
    },
}

impl From<BuildProblem> for Obstacle {
    fn from(problem: BuildProblem) -> Obstacle {
        Obstacle::DoesNotBuild { problem, log: String::new() }
    }
}

impl From<io::Error> for Reason {
    fn from(error: io::Error) -> Reason {
        Reason::System(system_error(&error).to_string())
    }
}

impl<R: Into<Reason>> From<R> for Obstacle {
    fn from(reason: R) -> Obstacle {
        Obstacle::NotJudged(reason.into())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Passed,
    Failed,
    NotJudged,
}

impl Verdict {
    pub fn note(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The name and tally of each topic, and then of each rule that has its own score.
    pub fn rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        let rules = self.rules.iter().filter(|(rule, _)| rule.has_own_score());
        self.topic_rows().chain(rules.map(|&(rule, tally)| (rule.name(), tally)))
    }

    /// The tally of the topic with this name, or else of the rule.
    pub fn tally(&self, name: &str) -> Option<Tally> {
        self.rows().chain(self.rule_rows()).find(|(own, _)| *own == name).map(|(_, tally)| tally)
    }

    pub fn topic_rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.topics.iter().map(|&(topic, tally)| (topic.name(), tally))
    }

    pub fn rule_rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.rules.iter().map(|&(rule, tally)| (rule.name(), tally))
    }

    pub fn refusal(&self) -> Option<&Refusal> {
        self.notes
            .iter()
            .find_map(|it| if let Note::Refused(what) = it { Some(what) } else { None })
    }

    /// A build that may have lacked a file through our doing is not the submission's failure.
    pub fn excuse(&self, obstacle: Obstacle) -> Obstacle {
        let excuse = self.notes.iter().cloned().find_map(|note| match note {
            Note::Withheld { file } => Some(Reason::NeedsWithheld { file }),
            Note::Unopened { archive, problem } => {
                Some(Reason::Unopened { archive: Some(archive), problem })
            }
            _ => None,
        });
        match obstacle {
            Obstacle::DoesNotBuild { .. }
            | Obstacle::NotJudged(
                Reason::NothingToTest | Reason::NoKnownFunction | Reason::MissingFile { .. },
            ) => excuse.map_or(obstacle, Obstacle::NotJudged),
            _ => obstacle,
        }
    }

    pub fn standing(&self) -> Standing {
        let has_failures = self.rows().any(|(_, tally)| tally.has_failures());
        match self.obstacle {
            Some(Obstacle::NotJudged(_)) => Standing::NotJudged,
            Some(Obstacle::DoesNotBuild { .. }) => Standing::Failed,
            None if has_failures || !self.faults.is_empty() => Standing::Failed,
            None if self.refusal().is_some() => Standing::NotJudged,
            None if self.topics.iter().any(|(_, tally)| tally.is_judged()) => Standing::Passed,
            None => Standing::NotJudged,
        }
    }

    pub fn passed(&self) -> bool {
        self.standing() == Standing::Passed
    }
}
