//! The course file: one term's rubric, and its changes to a language that we know.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::Lang;
use super::assignments::topics_of;
use super::finding::Rule;
use super::lists::distinct;
use super::programs::{Changes, Dialect, Feature, Limit, Limits, Topic, spelling, topics};
use super::score::Rubric;
use crate::base::diagnostic::nearest;
use crate::base::locale::{Message, msg};
use crate::front::Language;

/// The name by which `--course` knows the file for BPL before 2023, and that file.
pub const OLDER_BPL: (&str, &str) = ("bpl-2022", include_str!("../../courses/bpl-2022.toml"));

#[derive(Default)]
pub struct Course {
    pub lang: Option<Lang>,
    /// The C function that students write.
    pub function: Option<String>,
    pub rubric: Rubric,
    changes: Arc<Changes>,
}

/// The fields of [`File`].
const KEYS: [&str; 7] =
    ["language", "function", "scale", "without", "limits", "spelling", "weights"];

#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    language: Option<String>,
    function: Option<String>,
    scale: Option<f64>,
    without: Vec<String>,
    limits: Limits,
    spelling: BTreeMap<String, String>,
    weights: Option<BTreeMap<String, f64>>,
}

/// What `without` may name, besides keywords, signs, topics and rules.
const FEATURES: [(&str, Feature); 8] = [
    ("addition", Feature::Addition),
    ("subtraction", Feature::Subtraction),
    ("multiplication", Feature::Multiplication),
    ("division", Feature::Division),
    ("remainder", Feature::Remainder),
    ("negative-constants", Feature::NegativeConstant),
    ("wide-constants", Feature::WideConstant),
    ("backward-jumps", Feature::BackwardJump),
];
const COMPARISONS: &str = "comparisons";

impl File {
    fn parse(text: &str) -> Result<File, Message> {
        let syntax = |error: toml::de::Error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            msg!(course_syntax, line, problem = error.message().trim_end())
        };
        let table: toml::Table = toml::from_str(text).map_err(syntax)?;
        if let Some(name) = table.keys().find(|name| !KEYS.contains(&name.as_str())) {
            return Err(msg!(course_unknown_key, name, known = KEYS.join(" ")));
        }
        let known = Limit::ALL.map(Limit::name);
        let mut limits = table.get("limits").and_then(toml::Value::as_table).into_iter().flatten();
        if let Some((name, _)) = limits.find(|(name, _)| !known.contains(&name.as_str())) {
            return Err(unknown("limits", name, known));
        }
        toml::from_str(text).map_err(syntax)
    }
}

impl Course {
    /// `chosen` is what `--lang` says, and `folders` are the topics that `--cases` adds.
    pub fn parse(text: &str, chosen: Option<Lang>, folders: &[Topic]) -> Result<Course, Message> {
        let file = File::parse(text)?;
        let named = |name: &String| {
            Lang::named(name).ok_or_else(|| unknown("language", name, Lang::all().map(Lang::key)))
        };
        let lang = match (file.language.as_ref().map(named).transpose()?, chosen) {
            (Some(own), Some(chosen)) if own != chosen => {
                return Err(msg!(course_other_language, language = own.name()));
            }
            (own, chosen) => own.or(chosen),
        };
        let scale = file.scale.unwrap_or(Rubric::default().scale);
        if !(scale.is_finite() && scale > 0.0) {
            return Err(msg!(course_bad_scale));
        }
        if let Some(weights) = &file.weights {
            check_weights(weights, lang, folders)?;
        }
        let changes = Arc::new(changes(&file, lang)?);
        let rubric = Rubric { scale, weights: file.weights };
        let course = Course { lang, function: file.function, rubric, changes };
        let dialect = lang.filter(|lang| lang.language().is_some()).map(|it| course.dialect(it));
        if dialect.is_some_and(|dialect| topics::samples(&dialect).is_empty()) {
            return Err(msg!(course_no_program_is_left));
        }
        Ok(course)
    }

    pub fn older_bpl() -> Course {
        Course::parse(OLDER_BPL.1, None, &[]).expect("our own course file is valid")
    }

    /// `lang` as this term has it.
    pub fn dialect(&self, lang: Lang) -> Dialect {
        Dialect { lang, changes: self.changes.clone() }
    }
}

/// Says that `name` is not one of those that are `known` under this key.
fn unknown(key: &str, name: &str, known: impl IntoIterator<Item = &'static str>) -> Message {
    let known = distinct(known);
    match nearest(name, known.iter().copied()) {
        Some(near) => msg!(course_did_you_mean, key, name, near),
        None => msg!(course_unknown_name, key, name, known = known.join(" ")),
    }
}

fn check_weights(
    weights: &BTreeMap<String, f64>,
    lang: Option<Lang>,
    folders: &[Topic],
) -> Result<(), Message> {
    let topics = topics_of(lang).into_iter().chain(folders.iter().copied());
    let known: Vec<_> = topics.map(Topic::name).chain(Rule::ALL.map(Rule::name)).collect();
    // Where subfolders are the only topics, a student may have some of them, or none.
    let takes_any_name = matches!(lang, Some(Lang::Vm | Lang::Other))
        && folders.iter().all(|topic| *topic == Topic::Cases);
    for (name, weight) in weights {
        if !known.contains(&name.as_str()) && !takes_any_name {
            return Err(unknown("weights", name, known));
        }
        if !(weight.is_finite() && *weight >= 0.0) {
            return Err(msg!(course_bad_weight, name));
        }
    }
    match weights.values().any(|&weight| weight > 0.0) {
        true => Ok(()),
        false => Err(msg!(course_nothing_has_weight)),
    }
}

fn changes(file: &File, lang: Option<Lang>) -> Result<Changes, Message> {
    let mut changes = Changes { limits: file.limits, ..Changes::default() };
    if file.without.is_empty() && file.spelling.is_empty() && file.limits == Limits::default() {
        return Ok(changes);
    }
    let lang = lang.ok_or(msg!(course_no_language))?;
    let cannot_change = |key| msg!(course_cannot_change, key, language = lang.name());
    for name in &file.without {
        omit(name, lang, &mut changes)?;
    }
    for (limit, value) in file.limits.given() {
        let range = lang.language().and_then(|language| limit.range(language));
        let range = range.ok_or_else(|| cannot_change(limit.name()))?;
        if !range.contains(&value) {
            let (least, most) = range.into_inner();
            return Err(msg!(course_limit_out_of_range, limit = limit.name(), least, most));
        }
    }
    for (usual, own) in &file.spelling {
        let language = lang.language().ok_or_else(|| cannot_change("spelling"))?;
        let known = || spelling::vocabulary(language).chain(spelling::prefixes(language));
        let usual =
            known().find(|it| it == usual).ok_or_else(|| unknown("spelling", usual, known()))?;
        if own.contains(char::is_control) {
            return Err(msg!(course_spelling_has_line_end, word = usual));
        }
        if own.trim() != usual {
            changes.spelling.push((usual, own.trim().into()));
        }
    }
    Ok(changes)
}

/// Adds one entry of `without`. A name may be several things at once, as `division` is.
fn omit(name: &str, lang: Lang, changes: &mut Changes) -> Result<(), Message> {
    let language = lang.language();
    let words: Vec<_> = language.into_iter().flat_map(spelling::vocabulary).collect();
    let is_relation = |word: &&str| {
        language.is_some_and(|it| matches!(Feature::of_word(word, it), Some(Feature::Relation(_))))
    };
    let is_meant = |word: &&str| match name {
        COMPARISONS => is_relation(word),
        // SB has its operators only as `+=`, `-=` and `*=`.
        "+" | "-" | "*" => word.trim_end_matches('=') == name,
        _ => *word == name,
    };
    // BPL's `return` is a keyword first.
    let is_word = words.contains(&name);
    let mut topics = topics_of(Some(lang));
    topics.retain(|topic| *topic != Topic::Cases);
    let features = FEATURES.into_iter().filter(|_| language.is_some());
    let rules = Rule::ALL.into_iter().filter(|rule| rule.has_own_score());

    let known: Vec<_> = (words.iter().copied())
        .chain(words.iter().any(is_relation).then_some(COMPARISONS))
        .chain(features.clone().map(|(name, _)| name))
        .chain(topics.iter().map(|topic| topic.name()))
        .chain(rules.clone().map(Rule::name))
        .collect();
    if !known.contains(&name) && !words.iter().any(is_meant) {
        return Err(unknown("without", name, known));
    }
    changes.omitted_words.extend(words.iter().copied().filter(is_meant));
    changes.omitted_features.extend(features.filter(|it| it.0 == name).map(|(_, it)| it));
    changes.omitted_topics.extend(topics.into_iter().filter(|it| it.name() == name && !is_word));
    changes.omitted_rules.extend(rules.filter(|rule| rule.name() == name));
    // Without `call`, only one program of the `calls` topic would be left, and it makes no call.
    changes.omitted_topics.extend((name == "call").then_some(Topic::Calls));
    if language == Some(Language::Bpl) && name == Topic::Arrays.name() {
        changes.omitted_words.push("pa");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tester::programs::{TestCase, random};

    /// The first programs of each topic, and some random ones, as a submission gets them.
    fn programs(course: &str) -> Vec<(Topic, Vec<String>)> {
        let course = Course::parse(course, None, &[]).unwrap();
        let dialect = course.dialect(course.lang.unwrap());
        let given = |case: TestCase| {
            let source = case.as_given().source;
            assert_eq!(case.source_to_repeat(), source, "it is read back as another");
            source
        };
        let fixed = topics::of(&dialect).into_iter().map(|(topic, programs)| {
            (topic, topics::adapted(&dialect, topic, programs).take(12).map(given).collect())
        });
        let random = (0..6).map(|seed| given(random::test_case(&dialect, seed).unwrap()));
        fixed.chain([(Topic::Random, random.collect())]).collect()
    }

    #[test]
    fn every_language_keeps_to_its_course_and_keeps_its_other_topics() {
        // The course, the most lines, what no program may hold, and the topics that are left empty.
        for (course, lines, forbidden, lost) in [
            ("'linb'\nwithout = ['+']\nlimits = { variables = 2, lines = 15 }", 15, "+ v3", ""),
            ("'linb'\nlimits = { variables = 1, parameters = 1, lines = 12 }", 12, "v2 p2", ""),
            ("'linb'\nlimits = { variables = 20, parameters = 3, lines = 25 }", 25, "v21 p4", ""),
            (
                "'linb'\nwithout = ['if', 'negative-constants']",
                50,
                "if $-",
                "jumps loops distances",
            ),
            (
                "'simples'\nwithout = ['backward-jumps', '-']\nspelling = { '<' = '=' }",
                30,
                "<",
                "loops distances",
            ),
            (
                "'sbas'\nlimits = { variables = 3 }\nspelling = { '$' = '#', iflez = 'if le' }",
                30,
                "v4 $ iflez",
                "",
            ),
            ("'sb'\nwithout = ['*', 'go']\nlimits = { lines = 40 }", 40, "* go", ""),
            (
                "'lbs'\nwithout = ['call']\nspelling = { zret = 'ret?' }",
                50,
                "call zret",
                "recursion",
            ),
            (
                "'lbs'\nwithout = ['recursion']\nlimits = { variables = 3, lines = 20 }",
                20,
                "v3",
                "",
            ),
            (
                "'bpl'\nwithout = ['/', 'ge', 'vet']\nlimits = { variables = 3 }",
                999,
                "/ vet vi4 vr4",
                "division",
            ),
            (
                "'bpl'\nwithout = ['reg', 'comparisons']\nlimits = { variables = 5 }",
                999,
                "reg vr eq lt vi6 va6",
                "",
            ),
            ("'lpis'\nwithout = ['for', 'do', '&&', 'functions']", 999, "for do && #", "recursion"),
            (
                "'micro'\nwithout = ['leer', '-']\nlimits = { variables = 2 }",
                999,
                "leer( -",
                "input",
            ),
        ] {
            let mut empty = Vec::new();
            for (topic, sources) in programs(&format!("language = {course}")) {
                empty.extend(sources.is_empty().then(|| topic.name()));
                for source in sources {
                    let is_clean = forbidden.split(' ').all(|word| !source.contains(word));
                    assert!(is_clean && source.lines().count() <= lines, "{course}\n{source}");
                }
            }
            assert_eq!(empty.join(" "), lost, "{course}");
        }
    }
}
