//! The programs that a submission is given: the user's own, each topic's, and random ones.

use super::{Assignment, Plan, Verdict};
use crate::front::{Language, Start};
use crate::random::course::topics::{self, Twist};
use crate::random::course::{self, Draft, Exercise, FEW_STEPS};

pub const CASES: &str = "cases";
pub const RANDOM: &str = "random";

/// How long a user's own program may run, in lines.
pub const MANY_STEPS: u64 = 200_000;

#[derive(Clone)]
pub struct Trial {
    pub exercise: Exercise,
    pub twist: Twist,
    /// The name of a user's case whose code is to be shown.
    pub exhibit: Option<String>,
}

impl From<Exercise> for Trial {
    fn from(exercise: Exercise) -> Trial {
        Trial { exercise, twist: Twist::None, exhibit: None }
    }
}

/// One of the user's own programs.
pub struct Case {
    pub name: String,
    /// Or why the file is not source text.
    pub text: Result<String, String>,
    /// Its arguments or its input, if the user chose them.
    pub input: Option<Vec<i32>>,
}

impl Case {
    /// A program from the command line, with `\n` for each line end.
    pub fn typed(text: &str, input: Option<Vec<i32>>) -> Case {
        Case { name: "--program".into(), text: Ok(text.replace(r"\n", "\n")), input }
    }

    /// Fails, with the reason, unless it keeps to the rules that ours do.
    pub(super) fn trial(&self, language: Language) -> Result<Trial, String> {
        let mut draft = Draft::new(course::plainly_spelt(language, &self.text.clone()?));
        if let Some(input) = &self.input {
            draft.inputs = vec![input.clone()];
        } else if language.row().start == Start::Statements {
            let inputs = [[3, 7, 2, 5], [1, 0, 4, 9], [6, -2, 0, 8]];
            draft.inputs = inputs.map(|pattern| pattern.repeat(25)).into();
        }
        course::solve(language, &draft, MANY_STEPS).map(Trial::from)
    }
}

/// A program as [`Case::typed`] takes it.
pub fn on_one_line(program: &str) -> String {
    program.trim_end().replace('\n', r"\n")
}

/// The chosen topics with their trials. Skipped cases are noted in `verdict`.
pub fn syllabus(
    assignment: &Assignment,
    plan: &Plan,
    verdict: &mut Verdict,
) -> Vec<(&'static str, Vec<Trial>)> {
    let language = assignment.language;
    let is_chosen = |name: &str| plan.only.is_empty() || plan.only.iter().any(|only| only == name);
    let mut cases = Vec::new();
    for case in plan.cases.iter().filter(|_| is_chosen(CASES)) {
        match case.trial(language) {
            Ok(trial) => {
                cases.push(Trial { exhibit: plan.shows_code.then(|| case.name.clone()), ..trial })
            }
            Err(why) => verdict.note(format!("skipped {}: {why}", case.name)),
        }
    }
    let mut all = vec![(CASES, cases)];
    for topic in topics::of(language).into_iter().filter(|topic| is_chosen(topic.name)) {
        let trial = |(draft, twist)| {
            let exercise =
                course::solve(language, &draft, FEW_STEPS).expect("our programs are fair");
            Trial { exercise, twist, exhibit: None }
        };
        all.push((topic.name, topic.drafts.into_iter().map(trial).collect()));
    }
    if is_chosen(RANDOM) {
        let seeds = (0..plan.count.unwrap_or(assignment.random_programs))
            .map(|at| plan.seed.wrapping_add(at));
        all.push((RANDOM, seeds.map(|seed| course::random(language, seed).into()).collect()));
    }
    all.retain(|(_, trials)| !trials.is_empty());
    all
}
