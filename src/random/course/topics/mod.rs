//! Each assignment's programs by topic, from the simplest to the hardest.

mod bpl;
mod family;
mod statements;

use super::Draft;
use super::family::Shape;
use crate::front::Language;

pub struct Topic {
    pub name: &'static str,
    pub drafts: Vec<(Draft, Twist)>,
}

/// What is to be done with a program, besides running it.
#[derive(Clone, Default)]
pub enum Twist {
    #[default]
    None,
    /// The same process compiles other programs before it and after it.
    Among { before: Vec<String>, after: Vec<String> },
    /// Finds where this BPL name lives. The program returns its value, and meanwhile sets the first
    /// two elements of its last array parameter.
    Placement(String),
    /// The same, to compare with the comments that draw the frame.
    FrameComment(String),
}

impl Topic {
    fn new(name: &'static str, drafts: impl IntoIterator<Item = Draft>) -> Topic {
        Topic { name, drafts: drafts.into_iter().map(|draft| (draft, Twist::None)).collect() }
    }
}

pub fn of(language: Language) -> Vec<Topic> {
    match language {
        Language::Bpl => bpl::topics(),
        Language::Lpis => statements::lpis(),
        Language::Micro => statements::micro(),
        Language::LinB | Language::Lbs | Language::Simples | Language::SBas | Language::Sb => {
            family::topics(Shape::of(language))
        }
    }
}

/// Lines, which `|` parts so that a program fits on one line here.
fn text(lines: &str) -> String {
    lines.split(" | ").filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect()
}

#[test]
fn every_program_is_fair() {
    for row in &crate::front::LANGUAGES {
        for Topic { name, drafts } in of(row.language) {
            for (draft, _) in drafts {
                let why = super::solve(row.language, &draft, super::FEW_STEPS).err();
                assert_eq!(why, None, "{} {name}:\n{}", row.name, draft.source);
            }
        }
    }
}
