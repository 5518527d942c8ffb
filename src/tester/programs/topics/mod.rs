//! Each assignment's programs by topic, from the simplest to the hardest.

mod bpl;
mod family;
mod statements;

pub(super) use family::EDGES;

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{Dialect, Program, TestCase, wrappers};
use crate::front::Language;
use crate::tester::Lang;
use crate::tester::assignments::topics_of;
use crate::tester::finding::Rule;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub enum Topic {
    Cases, Return, Output, Parameters, Variables, Input, Arithmetic, Products, Division, Conditions,
    Branches, Jumps, Loops, Distances, Repetition, Arrays, Calls, Functions, Recursion, Forms,
    Constants, Limits, Repeated, Placement, FrameComments, FixInt, FixPointer, IndInt, IndPointer,
    Moves, FarCall, Random,
    /// A subfolder of the user's cases.
    Folder(&'static str),
}

impl Topic {
    /// A subfolder that is named after one of our topics is that topic. One that is named after a
    /// rule keeps apart from it.
    pub fn of_folder(name: &str) -> Topic {
        static OURS: LazyLock<Vec<Topic>> = LazyLock::new(|| topics_of(None));
        let ours = OURS.iter().copied().find(|topic| topic.name() == name);
        let is_rule = Rule::ALL.iter().any(|rule| rule.name() == name);
        let own = if is_rule { format!("cases/{name}") } else { name.into() };
        // There are few folders, and their names are needed until the process ends.
        ours.unwrap_or_else(|| Topic::Folder(own.leak()))
    }

    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Topic::Cases => "cases",
            Topic::Return => "return",
            Topic::Output => "output",
            Topic::Parameters => "parameters",
            Topic::Variables => "variables",
            Topic::Input => "input",
            Topic::Arithmetic => "arithmetic",
            Topic::Products => "products",
            Topic::Division => "division",
            Topic::Conditions => "conditions",
            Topic::Branches => "branches",
            Topic::Jumps => "jumps",
            Topic::Loops => "loops",
            Topic::Distances => "distances",
            Topic::Repetition => "repetition",
            Topic::Arrays => "arrays",
            Topic::Calls => "calls",
            Topic::Functions => "functions",
            Topic::Recursion => "recursion",
            Topic::Forms => "forms",
            Topic::Constants => "constants",
            Topic::Limits => "limits",
            Topic::Repeated => "repeated",
            Topic::Placement => "placement",
            Topic::FrameComments => "frame-comments",
            Topic::FixInt => "fix-int",
            Topic::FixPointer => "fix-pointer",
            Topic::IndInt => "ind-int",
            Topic::IndPointer => "ind-pointer",
            Topic::Moves => "moves",
            Topic::FarCall => "far-call",
            Topic::Random => "random",
            Topic::Folder(name) => name,
        }
    }
}

/// The topics that have fixed programs, so neither [`Topic::Cases`] nor [`Topic::Random`].
/// The programs have yet to be adapted to the dialect.
pub fn of(dialect: &Dialect) -> Vec<(Topic, Vec<Program>)> {
    let mut topics = match dialect.lang {
        Lang::Source(Language::Bpl) => bpl::topics(dialect),
        Lang::Source(Language::Lpis) => statements::lpis(),
        Lang::Source(Language::Micro) => statements::micro(),
        Lang::Source(_) => family::topics(dialect.shape().for_generating()),
        Lang::CriaFunc => wrappers::topics(),
        Lang::Vm | Lang::Other => Vec::new(),
    };
    topics.retain(|(topic, _)| dialect.has_topic(*topic));
    topics
}

/// Those of a topic's `programs` that can be adapted to the dialect.
pub fn adapted(
    dialect: &Dialect,
    topic: Topic,
    programs: Vec<Program>,
) -> impl Iterator<Item = TestCase> {
    // Rewriting can make two programs the same.
    let mut seen = FxHashSet::default();
    let cases = programs.into_iter().filter_map(move |program| dialect.adapt(topic, program));
    cases.filter(move |case| dialect.is_usual() || seen.insert(case.program.clone()))
}

pub fn cases(dialect: &Dialect, topic: Topic) -> impl Iterator<Item = TestCase> {
    let programs = of(dialect).into_iter().find(|(own, _)| *own == topic);
    adapted(dialect, topic, programs.map(|(_, programs)| programs).unwrap_or_default())
}

/// The two simplest programs, each of another topic. They show how a submission expects its source.
pub fn samples(dialect: &Dialect) -> Vec<TestCase> {
    let first = |(topic, programs)| adapted(dialect, topic, programs).next();
    of(dialect).into_iter().filter_map(first).take(2).collect()
}

/// Turns each ` | ` into a line end, so that a program can be written on one line here.
pub(super) fn text(lines: &str) -> String {
    lines.split(" | ").filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect()
}

#[test]
fn every_program_is_fair() {
    for row in &crate::front::LANGUAGES {
        for (topic, programs) in of(&row.language.into()) {
            for program in programs {
                let why = TestCase::new(&row.language.into(), program.clone()).err();
                assert_eq!(why, None, "{} {topic:?}:\n{}", row.name, program.source);
            }
        }
    }
}
