//! A language as one term has it: what that term leaves out, its limits, and its spelling.
//!
//! Programs are kept in the usual spelling, and respelt only for the submission and the reports.
//! The oracle refuses a program that the dialect does not allow, so whatever proposes programs,
//! the shrinker included, keeps to it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::Deserialize;

use super::random::RELATIONS;
use super::random::family_program::{MOST_LOCALS, Shape};
use super::text::{Lines, constant, count, is_declaration, is_name, split, starts_with, trimmed};
use super::{Feature, Features, TestCase, Topic, spelling};
use crate::base::locale::{Message, msg};
use crate::front::{Language, Start};
use crate::tester::Lang;
use crate::tester::finding::Rule;
use crate::tester::lists::distinct;

/// How many variables of each kind a BPL function may have, unless the course sets a total.
pub const MOST_OF_A_KIND: usize = 4;

#[derive(Clone)]
pub struct Dialect {
    pub lang: Lang,
    pub changes: Arc<Changes>,
}

#[derive(Default, PartialEq)]
pub struct Changes {
    /// Keywords, signs, and prefixes such as `pa`.
    pub omitted_words: Vec<&'static str>,
    pub omitted_features: Vec<Feature>,
    pub omitted_topics: Vec<Topic>,
    pub omitted_rules: Vec<Rule>,
    pub limits: Limits,
    /// Each usual keyword, sign or prefix, with what this term writes for it.
    pub spelling: Vec<(&'static str, String)>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
pub struct Limits {
    pub variables: Option<usize>,
    pub parameters: Option<usize>,
    pub lines: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Limit {
    Variables,
    Parameters,
    Lines,
}

/// Something in a program that this term does not allow.
#[derive(PartialEq)]
pub enum Objection {
    /// A keyword, sign or name.
    Omitted(String),
    OmittedFeature(Feature),
    PastLimit {
        limit: Limit,
        most: usize,
    },
}

impl Objection {
    pub fn message(&self) -> Message {
        match *self {
            Objection::Omitted(ref word) => msg!(unfair_omitted_word, word),
            Objection::OmittedFeature(Feature::Recursion) => msg!(unfair_no_recursion),
            Objection::OmittedFeature(Feature::BackwardJump) => msg!(unfair_no_backward_jumps),
            Objection::OmittedFeature(_) => msg!(unfair_omitted_topic),
            Objection::PastLimit { limit, most } => {
                msg!(unfair_past_limit, limit = limit.name(), most)
            }
        }
    }
}

impl Limits {
    pub fn given(self) -> impl Iterator<Item = (Limit, usize)> {
        let values = [self.variables, self.parameters, self.lines];
        Limit::ALL.into_iter().zip(values).filter_map(|(limit, value)| Some((limit, value?)))
    }
}

impl Limit {
    pub const ALL: [Limit; 3] = [Limit::Variables, Limit::Parameters, Limit::Lines];

    /// Its key in the course file.
    pub fn name(self) -> &'static str {
        match self {
            Limit::Variables => "variables",
            Limit::Parameters => "parameters",
            Limit::Lines => "lines",
        }
    }

    /// The values that a course may give it, if the language has such a thing.
    pub fn range(self, language: Language) -> Option<RangeInclusive<usize>> {
        Some(match (self, language) {
            (Limit::Variables, Language::Lpis | Language::Micro) => 1..=1000,
            (Limit::Variables, _) => 1..=MOST_LOCALS,
            (Limit::Parameters, Language::Micro) => return None,
            (Limit::Parameters, Language::Lbs) => 0..=1,
            (Limit::Parameters, _) => 0..=3,
            (Limit::Lines, _) => 5..=1000,
        })
    }
}

impl From<Lang> for Dialect {
    fn from(lang: Lang) -> Dialect {
        Dialect { lang, changes: Arc::default() }
    }
}

impl From<Language> for Dialect {
    fn from(language: Language) -> Dialect {
        Lang::Source(language).into()
    }
}

impl Dialect {
    pub fn is_usual(&self) -> bool {
        *self.changes == Changes::default()
    }

    /// For code that reads or edits a program's text, which it does only in languages that we parse.
    pub(super) fn language(&self) -> Language {
        self.lang.language().expect("it is a language that we parse")
    }

    /// The variables and the length of a program in LinB's family.
    pub(super) fn shape(&self) -> Shape {
        Shape::within(self.language(), self.changes.limits)
    }

    pub fn has_topic(&self, topic: Topic) -> bool {
        !self.changes.omitted_topics.contains(&topic)
    }

    pub fn has_rule(&self, rule: Rule) -> bool {
        !self.changes.omitted_rules.contains(&rule)
    }

    pub(super) fn has_word(&self, word: &str) -> bool {
        let feature = Feature::of_word(word, self.language());
        !self.changes.omitted_words.contains(&word)
            && feature.is_none_or(|it| self.has_feature(&it))
    }

    /// Omitting a topic also omits its construct. Constants and program size are not constructs, so
    /// they stay.
    fn has_feature(&self, feature: &Feature) -> bool {
        let is_construct = !matches!(
            feature,
            Feature::NegativeConstant | Feature::WideConstant | Feature::Length | Feature::FarJump
        );
        let has_topic = feature.topics(self.lang).iter().any(|&topic| self.has_topic(topic));
        !self.changes.omitted_features.contains(feature) && (has_topic || !is_construct)
    }

    /// Whether BPL's `if` takes one value. We keep `if x` as `if x ne ci0`.
    pub fn has_one_value_if(&self) -> bool {
        self.lang == Lang::Source(Language::Bpl)
            && RELATIONS.iter().all(|relation| self.changes.omitted_words.contains(relation))
    }

    /// Each thing in a program that this term does not allow, once.
    pub(super) fn objections(&self, case: &TestCase) -> Vec<Objection> {
        if self.is_usual() {
            return Vec::new();
        }
        let (mut found, features) = (Vec::new(), Features::of(case));
        let mut omitted: Vec<_> = features.iter().filter(|it| !self.has_feature(it)).collect();
        if self.lang.language().is_some() {
            for lines in case.program.sources().map(split) {
                found.extend(lines.iter().flat_map(|line| self.omitted_words(line)));
                found.extend(self.exceeded_limits(&lines));
            }
            // Any other feature has been found by its word.
            let wordless = [&Feature::BackwardJump, &Feature::Recursion];
            omitted = wordless.into_iter().filter(|it| omitted.contains(it)).collect();
        }
        distinct(
            found.into_iter().chain(omitted.into_iter().cloned().map(Objection::OmittedFeature)),
        )
    }

    fn omitted_words(&self, line: &[String]) -> impl Iterator<Item = Objection> {
        let written = self.as_written(line).iter().map(|word| word.trim());
        written.filter(|word| !self.allows(word)).map(|word| Objection::Omitted(word.into()))
    }

    /// `line` without the `ne ci0` that we add to an `if` which takes one value.
    pub(super) fn as_written<'a>(&self, line: &'a [String]) -> &'a [String] {
        let is_test_of_zero = matches!(trimmed(line)[..], ["if", _, "ne", "ci0"]);
        if is_test_of_zero && self.has_one_value_if() { &line[..2] } else { line }
    }

    fn allows(&self, word: &str) -> bool {
        let (language, limits) = (self.language(), self.changes.limits);
        let exists = match language.row().start {
            Start::Unnamed { .. } if is_name(word) => {
                let Shape { locals, params, .. } = self.shape();
                locals.contains(&word) || params.contains(&word)
            }
            Start::Chosen if is_name(word) && word.starts_with('p') => {
                let has_prefix = !self.changes.omitted_words.contains(&&word[..2]);
                has_prefix
                    && word[2..].parse().is_ok_and(|at: usize| at <= limits.parameters.unwrap_or(3))
            }
            // A name of ours may be one of this term's keywords.
            Start::Statements if is_identifier(word, language) => {
                self.changes.spelling.iter().all(|(_, own)| own.split(' ').all(|it| it != word))
            }
            _ => true,
        };
        // `Feature::of_word` classes -1000 as wide and not as negative, so the sign is checked
        // here.
        let is_negative = constant(word).is_some_and(|(_, value)| value < 0);
        exists
            && self.has_word(word)
            && (!is_negative || self.has_feature(&Feature::NegativeConstant))
    }

    fn exceeded_limits(&self, lines: &Lines) -> Vec<Objection> {
        let (language, limits) = (self.language(), self.changes.limits);

        let mut sizes = vec![(Limit::Lines, lines.len(), self.most_lines())];
        match language {
            Language::Bpl => {
                for function in lines.split(|line| starts_with(line, "end")) {
                    let declared = function.iter().filter(|line| is_declaration(line));
                    sizes.push((Limit::Variables, declared.clone().count(), limits.variables));
                    for kind in ["var", "reg", "vet"] {
                        let count = declared.clone().filter(|line| starts_with(line, kind)).count();
                        sizes.push((Limit::Variables, count, Some(self.most_of_kind(kind))));
                    }
                }
            }
            Language::Lpis | Language::Micro => {
                sizes.push((Limit::Variables, variables(lines, language).len(), limits.variables));
                for heading in lines.iter().filter(|line| starts_with(line, "#")) {
                    let parameters = count(heading.get(2..).unwrap_or_default(), "int");
                    sizes.push((Limit::Parameters, parameters, limits.parameters));
                }
            }
            _ => {}
        }
        let excess = |(limit, size, most): (Limit, usize, Option<usize>)| {
            most.filter(|&most| size > most).map(|most| Objection::PastLimit { limit, most })
        };
        sizes.into_iter().filter_map(excess).collect()
    }

    pub(super) fn most_lines(&self) -> Option<usize> {
        match self.language().row().start {
            Start::Unnamed { .. } => Some(self.shape().most_lines),
            _ => self.changes.limits.lines,
        }
    }

    /// How many of a BPL function's variables may be declared with this keyword.
    pub(super) fn most_of_kind(&self, keyword: &str) -> usize {
        match self.changes.limits.variables {
            _ if !self.has_word(keyword) => 0,
            Some(total) if keyword == "reg" => total.min(MOST_OF_A_KIND),
            total => total.unwrap_or(MOST_OF_A_KIND),
        }
    }

    /// The keywords of the most variables that a BPL function may declare, of each kind in turn.
    pub(super) fn all_declarations(&self) -> Vec<&'static str> {
        let kinds = |round| {
            ["var", "reg", "vet"].into_iter().filter(move |kind| round < self.most_of_kind(kind))
        };
        let all = (0..MOST_LOCALS).flat_map(kinds);
        all.take(self.changes.limits.variables.unwrap_or(usize::MAX)).collect()
    }
}

fn is_identifier(word: &str, language: Language) -> bool {
    word.starts_with(char::is_alphabetic) && spelling::vocabulary(language).all(|it| it != word)
}

/// The distinct names of an LPIS or Micro program, but for those of its functions.
pub(super) fn variables(lines: &Lines, language: Language) -> Vec<String> {
    let mut names = Vec::new();
    for line in lines {
        for (at, word) in line.iter().map(|word| word.trim().to_owned()).enumerate() {
            let is_function = language == Language::Lpis && starts_with(&line[at + 1..], "(");
            if is_identifier(&word, language) && !is_function {
                names.push(word);
            }
        }
    }
    distinct(names)
}
