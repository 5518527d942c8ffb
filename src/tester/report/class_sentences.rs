//! The sentences about marks, and those that only the teacher reads.

use super::sentences;
use super::worksheet::Unusable;
use crate::base::diagnostic::counted;
use crate::tester::Verdict;
use crate::tester::class::archive::{self, Problem};
use crate::tester::copies::{self, Likeness, Resemblance};
use crate::tester::finding::Rule;
use crate::tester::review::Doubt;
use crate::tester::verdict::Tally;

/// So many other submissions are named as alike.
const MOST_NAMED: usize = 5;

/// What the columns of the table of marks mean.
pub const KEY: [(&str, &str); 6] = [
    (
        "score",
        "The weighted mean of the share of each topic's programs that was seen to work, from 0 to \"out of\".",
    ),
    ("an empty cell", "It was not judged. That is never a zero."),
    ("needs a look", "Why a person should check this row before the mark is given."),
    (
        "likely copy",
        "Other submissions with the same source under other names, or the same generated code. It is a lead, and has changed no mark.",
    ),
    (
        "% passed",
        "Of the topic's programs that could be judged, the share that came out right. 100 is best.",
    ),
    (
        "% ok, % without",
        "Of the programs that could be judged, the share that kept the rule. 100 is best: for crash, it means that none crashed.",
    ),
];

pub fn topic_heading(name: &str) -> String {
    format!("{name} (% passed)")
}

pub fn rule_heading(name: &str) -> String {
    let names_a_fault = [Rule::Crash, Rule::Hang].iter().any(|rule| rule.name() == name);
    format!("{name} (% {})", if names_a_fault { "without" } else { "ok" })
}

pub fn score(verdict: &Verdict) -> Option<String> {
    Some(format!("Score: {} out of {}", verdict.score()?, verdict.rubric.scale))
}

/// Why a score may be lower than the topics' figures suggest.
pub fn lost_to_faults(verdict: &Verdict) -> Option<&'static str> {
    let is_partly_judged = verdict.rows().any(|(_, tally)| tally.tried < tally.planned);
    (is_partly_judged && verdict.score().is_some())
        .then_some("A program that a fault kept from being judged earns nothing towards the score.")
}

pub fn passed_over(file: &str) -> String {
    format!("{file} was taken for no student's work")
}

pub fn problem(problem: &Problem) -> String {
    match problem {
        Problem::OtherFormat => "it is not a zip, a tar or a tar.gz".into(),
        Problem::Encrypted => "it needs a password".into(),
        Problem::Unreadable(message) => format!("it cannot be read ({message})"),
        Problem::LeadsOutside => "a path in it leads outside it".into(),
        Problem::TooLarge => format!("it holds more than {} MiB", archive::MOST_BYTES >> 20),
        Problem::TooManyFiles => format!("it holds more than {} files", archive::MOST_FILES),
        Problem::TooManyArchives => {
            format!("the submission has more than {} archives", archive::MOST_ARCHIVES)
        }
        Problem::NestedTooDeeply => {
            format!("it is inside {} other archives", archive::MOST_NESTING)
        }
        Problem::PathTooDeep => {
            format!("a path in it is more than {} folders deep", archive::MOST_FOLDERS)
        }
        Problem::ClassTooLarge => {
            format!("the class holds more than {} GiB", archive::MOST_CLASS_BYTES >> 30)
        }
    }
}

pub fn unopened(archive: Option<&str>, why: &Problem) -> String {
    format!("{} was not unpacked, since {}", archive.unwrap_or("the submission"), problem(why))
}

fn doubt(doubt: &Doubt, verdict: &Verdict) -> String {
    match doubt {
        Doubt::Candidates(tried) => {
            let scored = |(file, score): &(String, Option<f64>)| match score {
                Some(score) => format!("{file} ({score})"),
                None => format!("{file} (not judged)"),
            };
            let others: Vec<_> = tried[1..].iter().map(scored).collect();
            format!(
                "several files could be the submission: the score is that of {}, and not of {}",
                scored(&tried[0]),
                others.join(" or ")
            )
        }
        Doubt::UntriedCandidates(count) => {
            format!("{} that could be the submission went untried", counted(*count, "more file"))
        }
        Doubt::NotJudged => {
            let why = sentences::why_not_judged(verdict)
                .or_else(|| verdict.refusal().map(sentences::refusal))
                .unwrap_or_else(|| "nothing that was tried has any weight".into());
            format!("not judged: {why}")
        }
        Doubt::Zero if verdict.obstacle.is_some() => {
            format!("it scores 0, since {}", sentences::summary(verdict))
        }
        Doubt::Zero => "it scores 0, which a misread assignment could explain".into(),
        Doubt::UnjudgedTopics(names) => {
            format!(
                "topics that a fault kept from being judged earned nothing: {}",
                names.join(", ")
            )
        }
        Doubt::Noted(note) => sentences::note(note),
        Doubt::OtherLanguage { own, class } => {
            format!("it was judged as {}, and most of the class as {}", own.name(), class.name())
        }
        Doubt::NotInWorksheet => "no row of the worksheet has its identifier and name".into(),
        Doubt::SharesRow => {
            "another submission is for the same row of the worksheet, which was not filled in"
                .into()
        }
        Doubt::ReplacesGrade(grade) => {
            format!("its score replaces the grade {grade}, which the worksheet had")
        }
    }
}

pub fn doubts(verdict: &Verdict) -> Vec<String> {
    verdict.doubts.iter().map(|it| doubt(it, verdict)).collect()
}

pub fn resemblance(Resemblance { other, likeness }: &Resemblance) -> String {
    match likeness {
        Likeness::Source { percent } => {
            format!("{other} has {percent}% of the same tokens, names apart")
        }
        Likeness::Code { programs } => {
            format!("{other} generates the same code for all {programs} programs compared")
        }
    }
}

pub fn copies(verdict: &Verdict) -> Vec<String> {
    let (mut by_source, mut by_code) = (Vec::new(), Vec::new());
    for Resemblance { other, likeness } in &verdict.resemblances {
        match likeness {
            Likeness::Source { percent } => by_source.push(format!("{other}, {percent}%")),
            Likeness::Code { .. } => by_code.push(other.clone()),
        }
    }
    let told = |(sign, mut others): (&str, Vec<String>)| {
        let more = others.len().saturating_sub(MOST_NAMED);
        others.truncate(MOST_NAMED);
        others.extend((more > 0).then(|| format!("{more} more")));
        (!others.is_empty()).then(|| format!("the same {sign} as {}", others.join(" and as ")))
    };
    [("tokens", by_source), ("generated code", by_code)].into_iter().filter_map(told).collect()
}

/// A line for each set of submissions that are linked by likeness.
fn sets_of_copies(verdicts: &[Verdict]) -> Vec<String> {
    let line = |set: Vec<&Verdict>| {
        let likenesses = || set.iter().flat_map(|it| &it.resemblances).map(|it| it.likeness);
        let percent = |it| if let Likeness::Source { percent } = it { Some(percent) } else { None };
        let sign = match likenesses().filter_map(percent).min() {
            None => "the same generated code".into(),
            Some(_) if likenesses().any(|it| percent(it).is_none()) => {
                "the same tokens, or the same generated code".into()
            }
            Some(100) => "the same tokens, names apart".into(),
            Some(least) => format!("{least}% or more of the same tokens, names apart"),
        };
        let names: Vec<_> = set.iter().map(|it| it.name.as_str()).collect();
        format!("{}: {sign}", names.join(", "))
    };
    copies::sets(verdicts).into_iter().map(line).collect()
}

/// The summary, and then the topics and rules that have failures.
pub fn outcome(verdict: &Verdict) -> String {
    let weak = verdict.rows().filter(|(_, tally)| tally.has_failures()).map(|(name, _)| name);
    match &weak.collect::<Vec<_>>()[..] {
        [] => sentences::summary(verdict),
        weak => format!("{}: {}", sentences::summary(verdict), weak.join(", ")),
    }
}

/// What the teacher should see besides the marks: each heading with its lines, where there are any.
pub fn lists(verdicts: &[Verdict], strays: &[String]) -> Vec<(&'static str, Vec<String>)> {
    let doubtful = verdicts.iter().filter(|it| !it.doubts.is_empty());
    let doubtful = doubtful.map(|it| format!("{}: {}", it.name, doubts(it).join("; ")));
    let mut lists = vec![
        ("These need a look", doubtful.collect()),
        ("Likely copies (no mark was changed)", sets_of_copies(verdicts)),
        ("Passed over", strays.iter().map(|file| passed_over(file)).collect()),
    ];
    lists.retain(|(_, lines)| !lines.is_empty());
    lists
}

pub fn totals(verdicts: &[Verdict]) -> String {
    let passed = verdicts.iter().filter(|verdict| verdict.passed()).count();
    let scale = verdicts.first().map_or(0.0, |verdict| verdict.rubric.scale);
    format!("{passed} of {} passed. Scores are out of {scale}.", verdicts.len())
}

pub fn tally(Tally { passed, tried, planned }: Tally) -> String {
    match (tried, planned - tried) {
        (0, _) => "not judged".into(),
        (_, 0) => format!("{passed} of {tried} passed"),
        (_, more) => format!("{passed} of {tried} passed, and {more} more could not be judged"),
    }
}

pub fn unusable(why: &Unusable) -> String {
    match why {
        Unusable::NoColumns => {
            "it has no columns Identifier and Grade, or Identificador and Nota; \
            download the grading worksheet with Moodle in English or Portuguese"
                .into()
        }
        Unusable::Malformed(message) => message.clone(),
        Unusable::GradesAreWords => {
            "the assignment is graded on a scale of words; set it to points in Moodle".into()
        }
        Unusable::BadMaximum { line, text } => {
            format!("line {line}: the maximum grade `{text}` is not a positive number")
        }
        Unusable::OtherClass => {
            "none of its rows belongs to these submissions; is it another assignment's?".into()
        }
    }
}
