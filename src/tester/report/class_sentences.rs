//! The messages that only the teacher reads.

use super::{joined, sentences};
use crate::base::locale::{Message, Phrase, Value, all_of, listed, msg, one_of, phrase, verbatim};
use crate::tester::Verdict;
use crate::tester::copies::{self, Likeness, Resemblance};
use crate::tester::finding::Rule;
use crate::tester::review::Doubt;

/// So many other submissions are named as alike.
const MOST_NAMED: usize = 5;

/// What the columns of the table of marks mean.
pub const KEY: [(Phrase, Phrase); 6] = [
    (phrase!(sheet_score), phrase!(sheet_key_score)),
    (phrase!(sheet_empty_cell), phrase!(sheet_key_empty_cell)),
    (phrase!(sheet_needs_a_look), phrase!(sheet_key_needs_a_look)),
    (phrase!(sheet_likely_copy), phrase!(sheet_key_likely_copy)),
    (phrase!(sheet_topics), phrase!(sheet_key_topics)),
    (phrase!(sheet_rules), phrase!(sheet_key_rules)),
];

pub fn topic_heading(name: &str) -> Message {
    msg!(sheet_topic, topic = sentences::topic_with_name(name))
}

pub fn rule_heading(name: &str) -> Message {
    let rule = sentences::topic_with_name(name);
    match [Rule::Crash, Rule::Hang].map(Rule::name).contains(&name) {
        true => msg!(sheet_rule_of_a_fault, rule),
        false => msg!(sheet_rule, rule),
    }
}

pub fn passed_over(file: &str) -> Message {
    msg!(class_no_student_s, file)
}

fn doubt(doubt: &Doubt, verdict: &Verdict) -> Message {
    match doubt {
        Doubt::Candidates(tried) => {
            let scored = |(file, score): &(String, Option<f64>)| {
                let score = score.map_or(msg!(verdict_not_judged).into(), Value::from);
                msg!(class_candidate, file, score)
            };
            let others = one_of(tried[1..].iter().map(scored));
            msg!(class_candidates, chosen = scored(&tried[0]), others)
        }
        Doubt::UntriedCandidates(count) => msg!(class_untried_candidates, count = *count),
        Doubt::NotJudged => {
            let reason = sentences::why_not_judged(verdict)
                .or_else(|| verdict.refusal().map(sentences::refusal))
                .unwrap_or(msg!(reason_no_weight));
            msg!(verdict_not_judged_because, reason)
        }
        Doubt::Zero if verdict.obstacle.is_some() => {
            msg!(class_zero_because, reason = sentences::summary(verdict))
        }
        Doubt::Zero => msg!(class_zero),
        Doubt::UnjudgedTopics(names) => {
            msg!(
                class_unjudged_topics,
                topics = listed(names.iter().copied().map(sentences::topic))
            )
        }
        Doubt::Noted(note) => sentences::note(note),
        Doubt::OtherLanguage { own, class } => {
            msg!(class_other_language, own = own.name(), class = class.name())
        }
        Doubt::NotInWorksheet => msg!(class_not_in_worksheet),
        Doubt::SharesRow => msg!(class_shares_row),
        Doubt::ReplacesGrade(grade) => msg!(class_replaces_grade, grade),
    }
}

pub fn doubts(verdict: &Verdict) -> Vec<Message> {
    verdict.doubts.iter().map(|it| doubt(it, verdict)).collect()
}

pub fn resemblance(Resemblance { other, likeness }: &Resemblance) -> Message {
    match *likeness {
        Likeness::Source { percent } => msg!(class_other_has_tokens, other, percent),
        Likeness::Code { programs } => msg!(class_other_has_code, other, programs),
    }
}

pub fn copies(verdict: &Verdict) -> Vec<Message> {
    let (mut by_source, mut by_code) = (Vec::new(), Vec::new());
    for Resemblance { other, likeness } in &verdict.resemblances {
        match likeness {
            Likeness::Source { percent } => by_source.push(format!("{other} ({percent}%)")),
            Likeness::Code { .. } => by_code.push(other.clone()),
        }
    }
    let first_few = |all: &[String]| {
        let (named, more) = all.split_at(all.len().min(MOST_NAMED));
        (!all.is_empty()).then(|| (all_of(named), more.len()))
    };
    let tokens =
        first_few(&by_source).map(|(others, more)| msg!(class_same_tokens_as, others, more));
    let code = first_few(&by_code).map(|(others, more)| msg!(class_same_code_as, others, more));
    tokens.into_iter().chain(code).collect()
}

/// A line for each set of submissions that are linked by likeness.
fn sets_of_copies(verdicts: &[Verdict]) -> Vec<Message> {
    let line = |set: Vec<&Verdict>| {
        let likenesses = || set.iter().flat_map(|it| &it.resemblances).map(|it| it.likeness);
        let percent = |it| if let Likeness::Source { percent } = it { Some(percent) } else { None };
        let names = listed(set.iter().map(|it| &it.name));
        match likenesses().filter_map(percent).min() {
            None => msg!(class_set_same_code, names),
            Some(_) if likenesses().any(|it| percent(it).is_none()) => {
                msg!(class_set_tokens_or_code, names)
            }
            Some(percent) => msg!(class_set_same_tokens, names, percent),
        }
    };
    copies::sets(verdicts).into_iter().map(line).collect()
}

/// The summary, and then the topics and rules that have failures.
pub fn outcome(verdict: &Verdict) -> String {
    let weak = verdict.rows().filter(|(_, tally)| tally.has_failures());
    let weak = joined(weak.map(|(name, _)| sentences::topic(name)), ", ");
    let separator = if weak.is_empty() { "" } else { ": " };
    format!("{}{separator}{weak}", sentences::summary(verdict))
}

/// What the teacher should see besides the marks: each heading with its lines, where there are any.
pub fn lists(verdicts: &[Verdict], strays: &[String]) -> Vec<(Message, Vec<Message>)> {
    let doubtful = verdicts.iter().filter(|it| !it.doubts.is_empty());
    let doubtful =
        doubtful.map(|it| verbatim(format!("{}: {}", it.name, joined(doubts(it), "; "))));
    let mut lists = vec![
        (msg!(class_need_a_look), doubtful.collect()),
        (msg!(class_likely_copies), sets_of_copies(verdicts)),
        (msg!(class_passed_over), strays.iter().map(|file| passed_over(file)).collect()),
    ];
    lists.retain(|(_, lines)| !lines.is_empty());
    lists
}

pub fn totals(verdicts: &[Verdict]) -> Message {
    let passed = verdicts.iter().filter(|verdict| verdict.passed()).count();
    let scale = verdicts.first().map_or(0.0, |verdict| verdict.rubric.scale);
    msg!(class_totals, passed, all = verdicts.len(), scale)
}
