//! What the tester has found out about one submission.

use crate::front::Language;
use crate::random::course::Run;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rule {
    Builds,
    Result,
    Crash,
    Hang,
    SavedRegisters,
    Alignment,
    Placement,
    FrameComments,
}

impl Rule {
    pub const ALL: [Rule; 8] = {
        use Rule::*;
        [Builds, Result, Crash, Hang, SavedRegisters, Alignment, Placement, FrameComments]
    };

    pub fn name(self) -> &'static str {
        match self {
            Rule::Builds => "builds",
            Rule::Result => "result",
            Rule::Crash => "crash",
            Rule::Hang => "hang",
            Rule::SavedRegisters => "saved-registers",
            Rule::Alignment => "alignment",
            Rule::Placement => "placement",
            Rule::FrameComments => "frame-comments",
        }
    }

    pub fn headline(self) -> &'static str {
        match self {
            Rule::Builds => "no working code for a valid program",
            Rule::Result => "a wrong result",
            Rule::Crash => "a crash",
            Rule::Hang => "it does not end",
            Rule::SavedRegisters => "the caller's registers or stack are not restored",
            Rule::Alignment => "the stack is not aligned at a call",
            Rule::Placement => "a variable lives in the wrong place",
            Rule::FrameComments => "the frame is not drawn in comments",
        }
    }

    /// Whether breaking it leaves a program without its right answer.
    pub fn is_about_answers(self) -> bool {
        matches!(self, Rule::Builds | Rule::Result | Rule::Crash | Rule::Hang)
    }

    /// Whether it is measured on every program. One such fault would fail every topic, and hide
    /// what works, so it is scored on its own.
    pub fn is_scored_apart(self) -> bool {
        matches!(self, Rule::SavedRegisters | Rule::Alignment)
    }
}

/// How a topic went, or how often a rule was kept.
#[derive(Clone)]
pub struct Score {
    pub name: &'static str,
    pub passed: usize,
    pub tried: usize,
    /// More than were tried, if hangs cut it short.
    pub planned: usize,
}

impl Score {
    pub fn is_full(&self) -> bool {
        self.passed == self.planned
    }

    /// Rounded down, so that only a full score is 100.
    pub fn percent(&self) -> usize {
        (100 * self.passed).checked_div(self.planned).unwrap_or(0)
    }
}

/// A line of the student's machine code or assembly.
#[derive(Clone)]
pub struct CodeLine {
    pub text: String,
    /// Why it is evidence.
    pub mark: Option<String>,
}

impl CodeLine {
    pub fn unmarked(text: &str) -> Vec<CodeLine> {
        text.lines().map(|line| CodeLine { text: line.replace('\t', "    "), mark: None }).collect()
    }
}

#[derive(Clone)]
pub struct Fault {
    pub rule: Rule,
    pub topic: &'static str,
    /// As the submission was given it. Empty if it got no program.
    pub program: String,
    /// Other programs that the same process compiled, before this one and after it.
    pub neighbours: [Vec<String>; 2],
    pub run: Option<Run>,
    pub expected: String,
    pub got: String,
    /// What else the run has shown about `got`.
    pub remark: &'static str,
    /// What the compiler printed, or the tools said of its output.
    pub said: String,
    pub code: Vec<CodeLine>,
    /// The time that waiting for a hang has cost.
    pub lost_milliseconds: u32,
    /// Commands that repeat it, and that open it in gdb.
    pub repeat: Option<String>,
    pub debug: Option<String>,
}

impl Fault {
    pub fn has_neighbours(&self) -> bool {
        self.neighbours.iter().any(|programs| !programs.is_empty())
    }

    pub fn without_program(rule: Rule, got: impl Into<String>) -> Fault {
        Fault {
            rule,
            topic: "",
            program: String::new(),
            neighbours: Default::default(),
            run: None,
            expected: String::new(),
            got: got.into(),
            remark: "",
            said: String::new(),
            code: Vec::new(),
            lost_milliseconds: 0,
            repeat: None,
            debug: None,
        }
    }
}

/// The code for one of the user's cases, shown on request.
pub struct Exhibit {
    pub name: String,
    pub code: Vec<CodeLine>,
    /// Our own code at `-O0`.
    pub ours: String,
}

#[derive(Default)]
pub struct Verdict {
    pub name: String,
    pub language: Option<Language>,
    /// The files that were built.
    pub files: Vec<String>,
    pub notes: Vec<String>,
    pub topics: Vec<Score>,
    pub rules: Vec<Score>,
    pub faults: Vec<Fault>,
    pub exhibits: Vec<Exhibit>,
    /// Why the tester itself could not finish.
    pub error: Option<String>,
}

impl Verdict {
    pub fn new(name: String) -> Verdict {
        Verdict { name, ..Verdict::default() }
    }

    pub fn passed(&self) -> bool {
        let is_judged = self.error.is_none() && self.topics.iter().any(|topic| topic.tried > 0);
        is_judged && self.faults.is_empty() && self.topics.iter().all(Score::is_full)
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
