//! Each assignment's programs by topic, from the simplest to the hardest.

mod bpl;
mod family;
mod statements;

use super::Program;
use super::random::family::Shape;
use crate::front::Language;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Topic {
    Cases, Return, Output, Parameters, Variables, Input, Arithmetic, Products, Division, Conditions,
    Branches, Jumps, Loops, Distances, Repetition, Arrays, Calls, Functions, Recursion, Forms,
    Constants, Limits, Repeated, Placement, FrameComments, Random,
}

impl Topic {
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
            Topic::Random => "random",
        }
    }
}

/// The topics that have fixed programs, so neither [`Topic::Cases`] nor [`Topic::Random`].
pub fn of(language: Language) -> Vec<(Topic, Vec<Program>)> {
    match language {
        Language::Bpl => bpl::topics(),
        Language::Lpis => statements::lpis(),
        Language::Micro => statements::micro(),
        Language::LinB | Language::Lbs | Language::Simples | Language::SBas | Language::Sb => {
            family::topics(Shape::of(language))
        }
    }
}

/// Turns each ` | ` into a line end, so that a program can be written on one line here.
fn text(lines: &str) -> String {
    lines.split(" | ").filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect()
}

#[test]
fn every_program_is_fair() {
    for row in &crate::front::LANGUAGES {
        for (topic, programs) in of(row.language) {
            for program in programs {
                let why = super::TestCase::new(row.language, program.clone()).err();
                assert_eq!(why, None, "{} {topic:?}:\n{}", row.name, program.source);
            }
        }
    }
}
