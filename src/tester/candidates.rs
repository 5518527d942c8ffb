//! Grades a submission in which several files could be the compiler.

use super::review::Doubt;
use super::{Submission, Verdict};

const MOST_TRIED: usize = 5;

/// Judges each candidate, and returns the best verdict. Of equals, the likeliest file's is taken.
pub fn best(submission: &Submission, judge: impl Fn(&Submission) -> Verdict) -> Verdict {
    let first = judge(submission);
    if first.candidates.len() < 2 || submission.file.is_some() {
        return first;
    }
    let files = first.candidates.clone();
    let mut tried = vec![(files[0].clone(), first)];
    for file in files.iter().take(MOST_TRIED).skip(1) {
        let narrowed = Submission { file: Some(file.clone()), ..submission.clone() };
        tried.push((file.clone(), judge(&narrowed)));
    }
    let rank = |verdict: &Verdict| verdict.score().unwrap_or(0.0);
    tried.sort_by(|(_, first), (_, second)| rank(second).total_cmp(&rank(first)));
    let scores = tried.iter().map(|(file, it)| (file.clone(), it.score())).collect();
    let (_, mut best) = tried.swap_remove(0);
    best.doubts.push(Doubt::Candidates(scores));
    if files.len() > MOST_TRIED {
        best.doubts.push(Doubt::UntriedCandidates(files.len() - MOST_TRIED));
    }
    best
}
