//! Finds the submissions that look copied from one another. That is a lead, and changes no mark.
//!
//! Source is compared as the set of its n-grams of tokens, with all names made alike. So new
//! names, comments, layout and a new order of functions hide nothing. N-grams that most of the class
//! has are the teacher's skeleton, and do not count. Generated code is compared on a sample of programs.

use std::hash::{BuildHasher, Hash};
use std::io;
use std::path::Path;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Verdict;
use super::build::c_text;
use super::drivers::TestDriver;
use super::finding::Content;
use super::programs::{TestCase, Topic};
use super::submission::{files_under, text_of};
use super::verdict::Tally;
use crate::host::files::{base_name, has_suffix};

const GRAM_LEN: usize = 12;
/// The share of the smaller submission's n-grams that the other must have too.
const LEAST_SHARE: f64 = 0.7;
/// Less source than this can be the same by chance.
const FEWEST_GRAMS: usize = 100;
/// In a smaller class, what most have may be a copy and not a skeleton.
const SMALLEST_CLASS_WITH_SKELETON: usize = 8;
const SAMPLED_PROGRAMS: usize = 16;
const FEWEST_PROGRAMS: usize = 4;
/// In bytes. A longer program is slow to list.
const LONGEST_SAMPLE: usize = 2000;

const KEYWORDS: &str = "break case char class continue def default do elif else enum for goto if \
    import int long return short sizeof static struct switch typedef unsigned void while";
const SOURCE_SUFFIXES: [&str; 13] =
    ["c", "h", "cc", "cpp", "l", "y", "py", "java", "js", "ts", "hs", "rs", "go"];
/// The starts of the names of the files that parser generators write.
const GENERATED: [&str; 3] = ["lex.yy.", "y.tab.", "parsetab."];

#[derive(Default)]
pub struct Fingerprint {
    grams: FxHashSet<u64>,
    /// The hash of the source as it is, which the members of a group have in common.
    text: u64,
    /// The hash of each sampled program with its code.
    code: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    /// So many percent of the smaller one's n-grams are in both.
    Source {
        percent: usize,
    },
    Code {
        programs: usize,
    },
}

pub struct Resemblance {
    /// The name of the other submission.
    pub other: String,
    pub likeness: Likeness,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Fingerprint {
    pub fn add_source(&mut self, text: &str) {
        let keywords: FxHashSet<_> = KEYWORDS.split(' ').collect();
        let mut tokens = c_text::tokens(text);
        for token in &mut tokens {
            if c_text::is_name(token) && !keywords.contains(token) {
                *token = "name";
            }
        }
        self.grams.extend(tokens.windows(GRAM_LEN).map(hash));
        self.text = hash((self.text, text));
    }

    /// For a compiler in any language, which a command runs.
    pub fn add_sources_in(&mut self, folder: &Path) {
        let is_written_by_hand = |file: &Path| {
            let name = base_name(file);
            has_suffix(file, &SOURCE_SUFFIXES)
                && !name.contains(".tab.")
                && !GENERATED.iter().any(|start| name.starts_with(start))
        };
        for file in files_under(folder, is_written_by_hand).unwrap_or_default() {
            self.add_source(&text_of(&file));
        }
    }

    /// Samples the topics in which every program passed, since no program of those can hang.
    pub(super) fn add_code(
        &mut self,
        driver: &mut dyn TestDriver,
        programs: &[(Topic, Vec<TestCase>)],
        tallies: &[(Topic, Tally)],
    ) -> io::Result<()> {
        let has_passed =
            |topic| tallies.iter().any(|(own, it)| *own == topic && it.passed == it.planned);
        let passed = programs.iter().filter(|(topic, _)| has_passed(*topic));
        let cases = passed.flat_map(|(_, cases)| cases);
        let cases: Vec<_> = cases.filter(|case| case.source().len() <= LONGEST_SAMPLE).collect();
        for case in cases.iter().rev().step_by(cases.len().div_ceil(SAMPLED_PROGRAMS).max(1)) {
            let listing = driver.explain(case, None)?.code;
            let lines = listing.iter().filter_map(|line| match &line.content {
                Content::Text(text) => Some(text),
                Content::Unwritten { .. } => None,
            });
            let lines: Vec<_> = lines.collect();
            if !lines.is_empty() {
                self.code.push(hash((case.source(), lines)));
            }
        }
        Ok(())
    }

    fn likeness(&self, other: &Fingerprint, skeleton: &FxHashSet<u64>) -> Option<Likeness> {
        let own_grams = |it: &Fingerprint| it.grams.difference(skeleton).count();
        let fewer = own_grams(self).min(own_grams(other));
        let shared =
            self.grams.intersection(&other.grams).filter(|gram| !skeleton.contains(gram)).count();
        if self.grams.len() >= FEWEST_GRAMS && self.grams == other.grams {
            Some(Likeness::Source { percent: 100 })
        } else if fewer >= FEWEST_GRAMS && shared as f64 >= LEAST_SHARE * fewer as f64 {
            Some(Likeness::Source { percent: 100 * shared / fewer })
        } else {
            let is_same = self.code.len() >= FEWEST_PROGRAMS && self.code == other.code;
            is_same.then_some(Likeness::Code { programs: self.code.len() })
        }
    }
}

/// Older versions of Moodle give each member of a group a copy, named `Group-Full Name`.
fn are_one_group(first: &Verdict, second: &Verdict) -> bool {
    let group =
        |it: &Verdict| Some(it.student.moodle.as_ref()?.owner.split_once('-')?.0.to_owned());
    group(first).is_some()
        && group(first) == group(second)
        && first.fingerprint.text == second.fingerprint.text
}

/// Tells each verdict which others it resembles.
pub fn find(verdicts: &mut [Verdict]) {
    let mut holders = FxHashMap::<u64, usize>::default();
    for gram in verdicts.iter().flat_map(|verdict| &verdict.fingerprint.grams) {
        *holders.entry(*gram).or_default() += 1;
    }
    let is_common =
        |count: usize| verdicts.len() >= SMALLEST_CLASS_WITH_SKELETON && 2 * count > verdicts.len();
    let skeleton = holders.into_iter().filter(|&(_, count)| is_common(count));
    let skeleton = skeleton.map(|(gram, _)| gram).collect();
    for second in 0..verdicts.len() {
        for first in 0..second {
            let [first, second] = verdicts.get_disjoint_mut([first, second]).expect("they differ");
            let likeness = first.fingerprint.likeness(&second.fingerprint, &skeleton);
            if let Some(likeness) = likeness.filter(|_| !are_one_group(first, second)) {
                first.resemblances.push(Resemblance { other: second.name.clone(), likeness });
                second.resemblances.push(Resemblance { other: first.name.clone(), likeness });
            }
        }
    }
}

/// Each set of submissions that resemble one another, directly or through others.
pub fn sets(verdicts: &[Verdict]) -> Vec<Vec<&Verdict>> {
    let mut sets: Vec<Vec<&Verdict>> = Vec::new();
    for verdict in verdicts.iter().filter(|it| !it.resemblances.is_empty()) {
        let is_alike =
            |other: &&Verdict| verdict.resemblances.iter().any(|it| it.other == other.name);
        let joined = sets.extract_if(.., |set| set.iter().any(is_alike));
        let set = joined.flatten().chain([verdict]).collect();
        sets.push(set);
    }
    sets
}
