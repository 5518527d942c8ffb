//! Finds the rows of a class that need a person's look.

use super::verdict::Note;
use super::{Lang, Verdict, copies};

/// A reason not to trust a mark. It is for the teacher, and no student is shown it.
#[derive(Clone, PartialEq)]
pub enum Doubt {
    /// Each file that could be the submission, with its score. The first one counts.
    Candidates(Vec<(String, Option<f64>)>),
    /// There were so many more, which were not tried.
    UntriedCandidates(usize),
    /// It has no score. The verdict says why.
    NotJudged,
    /// It does not build, or passes no program.
    Zero,
    /// A fault in another topic kept these from being judged, so they earned nothing.
    UnjudgedTopics(Vec<&'static str>),
    /// Part of the work was not read, or not judged.
    Noted(Note),
    OtherLanguage {
        own: Lang,
        class: Lang,
    },
    NotInWorksheet,
    /// Another submission belongs to the same row of the worksheet.
    SharesRow,
    ReplacesGrade(String),
}

/// All that one run has found.
pub struct Results {
    pub verdicts: Vec<Verdict>,
    /// The names of the files in the class that are no student's work.
    pub passed_over: Vec<String>,
}

impl Results {
    pub fn new(mut verdicts: Vec<Verdict>, passed_over: Vec<String>) -> Results {
        add_doubts(&mut verdicts);
        copies::find(&mut verdicts);
        Results { verdicts, passed_over }
    }
}

fn add_doubts(verdicts: &mut [Verdict]) {
    let languages: Vec<_> = verdicts.iter().filter_map(|verdict| verdict.language).collect();
    let count = |lang: &&Lang| languages.iter().filter(|other| other == lang).count();
    let usual = languages.iter().find(|lang| 2 * count(lang) > languages.len());
    for verdict in verdicts.iter_mut() {
        match verdict.score() {
            None => verdict.doubts.insert(0, Doubt::NotJudged),
            Some(0.0) => verdict.doubts.insert(0, Doubt::Zero),
            Some(_) => verdict.doubts.extend(unjudged_topics(verdict)),
        }
        if let (Some(own), Some(&class)) = (verdict.language, usual)
            && own != class
        {
            verdict.doubts.push(Doubt::OtherLanguage { own, class });
        }
        if verdict.obstacle.is_none() {
            let is_doubtful = |note: &&Note| match note {
                Note::Unopened { .. }
                | Note::InputHoldsSource
                | Note::PlacementUnknown { .. }
                | Note::CommentsHaveNoOffsets => true,
                Note::Withheld { .. } | Note::MayBeOlderBpl => !verdict.passed(),
                _ => false,
            };
            let notes: Vec<_> = verdict.notes.iter().filter(is_doubtful).cloned().collect();
            verdict.doubts.extend(notes.into_iter().map(Doubt::Noted));
        }
    }
}

fn unjudged_topics(verdict: &Verdict) -> Option<Doubt> {
    let parts = verdict.parts().into_iter().filter(|it| it.worth > 0.0 && !it.tally.is_judged());
    let names: Vec<_> = parts.map(|part| part.name).collect();
    (!names.is_empty()).then_some(Doubt::UnjudgedTopics(names))
}
