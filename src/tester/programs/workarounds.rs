//! Rewrites a program so that it does without one feature.
//!
//! A topic on jumps can then be judged even if `-` is broken. A rewrite need not keep the program's
//! meaning, since the oracle works out the new results. It keeps the meaning where that is easy,
//! so that loops still end.

use super::random::family_program::Shape;
use super::random::prefix_of;
use super::text::{Lines, constant, joined, respell, split, starts_with};
use super::{Feature, Features, Program, Scenario, TestCase, wrappers};
use crate::base::locale::Message;
use crate::front::Start;
use crate::tester::Lang;

pub type Edit = Box<dyn Fn(&mut Lines)>;

impl Program {
    pub(super) fn rewritten(&self, edit: &Edit) -> Program {
        self.edited(|source| {
            let mut lines = split(source);
            edit(&mut lines);
            joined(&lines)
        })
    }

    /// The test case that `oracle` makes of it, if its neighbours are fair too.
    pub(super) fn if_all_fair(
        self,
        oracle: impl Fn(Program) -> Result<TestCase, Message>,
    ) -> Option<TestCase> {
        let is_fair = |source| oracle(Program::new(source)).is_ok();
        let are_fair = self.neighbours().into_iter().flatten().all(is_fair);
        oracle(self).ok().filter(|_| are_fair)
    }
}

impl TestCase {
    /// Fair programs like this one that lack `feature`, the most alike first.
    pub fn without<'a>(&'a self, feature: &'a Feature) -> impl Iterator<Item = TestCase> + 'a {
        let rewrites = match &self.program.scenario {
            Scenario::Plain | Scenario::Repeated { .. } => self.rewrites(feature),
            Scenario::Placement(name) => self.rewrites_of_probe(feature, name, Scenario::Placement),
            Scenario::FrameComment(name) => {
                self.rewrites_of_probe(feature, name, Scenario::FrameComment)
            }
            _ => Vec::new(),
        };
        rewrites.into_iter().filter_map(move |program| {
            let case = program.if_all_fair(|it| TestCase::new(&self.dialect, it))?;
            (!Features::of(&case).contains(feature)).then_some(case)
        })
    }

    /// Programs that may lack `feature`, and may be fair.
    pub(super) fn rewrites(&self, feature: &Feature) -> Vec<Program> {
        match self.dialect.lang {
            Lang::CriaFunc => wrappers::rewrites(&self.program, feature),
            _ => self.edits(feature).iter().map(|edit| self.program.rewritten(edit)).collect(),
        }
    }

    /// A probe of a BPL frame can do without a kind of variable, unless `probed` is of that kind.
    fn rewrites_of_probe(
        &self,
        feature: &Feature,
        probed: &str,
        scenario: fn(String) -> Scenario,
    ) -> Vec<Program> {
        if !matches!(feature, Feature::RegisterVariable | Feature::StackVariable) {
            return Vec::new();
        }
        // An edit may renumber the variables, so the name goes through it as a line of the function.
        let rewrite = |edit: &Edit| {
            let mut lines = split(self.source());
            lines.insert(lines.len() - 1, vec![probed.into()]);
            edit(&mut lines);
            let renamed = lines.remove(lines.len() - 2).concat();
            let program = self.program.with_source(joined(&lines));
            (renamed[..2] == probed[..2]).then(|| program.with(scenario(renamed)))
        };
        self.edits(feature).iter().filter_map(rewrite).collect()
    }

    fn edits(&self, feature: &Feature) -> Vec<Edit> {
        let language = self.dialect.language();
        let start = language.row().start;
        // Replaces each word that is the feature.
        let replacing = |new: Box<dyn Fn(&str) -> String>| -> Edit {
            let feature = feature.clone();
            each_word(move |word| {
                (Feature::of_word(word, language).as_ref() == Some(&feature)).then(|| new(word))
            })
        };
        let by_word = |new: &'static str| replacing(Box::new(move |_| new.into()));
        let by_operator =
            |new: char| replacing(Box::new(move |word| format!("{new}{}", &word[1..])));
        let by_constant = |new: fn(i32) -> i32| {
            replacing(Box::new(move |word| {
                constant(word)
                    .map_or(word.into(), |(prefix, value)| format!("{prefix}{}", new(value)))
            }))
        };
        let unused = |names: &[&'static str]| -> Vec<Edit> {
            let absent = names.iter().filter(|name| !self.source().contains(**name));
            absent.map(|name| by_word(name)).collect()
        };

        match feature {
            Feature::Addition => vec![opposite('+', '-'), by_operator('-'), by_operator('*')],
            Feature::Subtraction => vec![opposite('-', '+'), by_operator('+'), by_operator('*')],
            Feature::Multiplication | Feature::Division | Feature::Remainder => {
                vec![by_operator('+'), by_operator('-')]
            }
            Feature::NegativeConstant => vec![by_constant(|value| (-value).min(127))],
            Feature::WideConstant => vec![by_constant(|value| 2 + value.rem_euclid(101))],
            Feature::Relation(_) if start == Start::Chosen => {
                ["lt", "gt", "le", "ge", "ne", "eq"].map(by_word).into()
            }
            Feature::Relation(_) => ["<", ">", "<=", ">=", "!=", "=="].map(by_word).into(),
            Feature::Increment(sign) => vec![spelt_out(sign.clone())],
            Feature::RegisterVariable => vec![self.redeclared("reg", "var")],
            Feature::StackVariable => vec![self.redeclared("var", "reg")],
            Feature::Variable(_) => unused(self.dialect.shape().locals),
            Feature::Parameter(name) => {
                let mut edits =
                    if language.is_in_family() { self.other_parameters(name) } else { Vec::new() };
                edits.push(self.parameters_as_constants(Some(name.clone())));
                edits
            }
            Feature::Parameters => vec![self.parameters_as_constants(None)],
            _ => Vec::new(),
        }
    }

    /// Turns BPL's variables of one kind into those of the other, and merges any that are too many.
    fn redeclared(&self, old: &'static str, new: &'static str) -> Edit {
        let rename = each_word(move |word| match word.strip_prefix(prefix_of(old)) {
            Some(number) => Some(format!("{}{number}", prefix_of(new))),
            None => (word == old).then(|| new.into()),
        });
        let dialect = self.dialect.clone();
        Box::new(move |lines| {
            rename(lines);
            dialect.merge_declared_variables(lines);
        })
    }

    fn other_parameters(&self, name: &str) -> Vec<Edit> {
        let others = self.dialect.shape().params.iter().filter(|other| **other != name);
        others.map(|other| renaming(name, other)).collect()
    }

    /// Replaces one integer parameter, or all of them, by its value in the first run.
    fn parameters_as_constants(&self, only: Option<String>) -> Edit {
        let (input, language) = (self.runs[0].input.clone(), self.dialect.language());
        let (prefix, first) = match language.row().start {
            Start::Chosen => ("ci", "pi1"),
            _ => ("$", Shape::of(language).params[0]),
        };
        each_word(move |word| {
            let is_chosen = only.as_ref().is_none_or(|only| *only == word.replace('i', ""));
            let (stem, first_number) = first.split_at(first.len() - 1);
            let number: usize = word.strip_prefix(stem).filter(|_| is_chosen)?.parse().ok()?;
            let value = input.get(number.checked_sub(first_number.parse().ok()?)?);
            Some(format!("{prefix}{}", value.unwrap_or(&0)))
        })
    }
}

pub(super) fn renaming(old: &str, new: &'static str) -> Edit {
    let old = old.to_owned();
    each_word(move |word| (word == old).then(|| new.into()))
}

/// Leaves the headings of functions alone, so that their callers still fit.
fn each_word(new: impl Fn(&str) -> Option<String> + 'static) -> Edit {
    Box::new(move |lines| {
        for word in lines.iter_mut().filter(|line| !starts_with(line, "function")).flatten() {
            if let Some(text) = new(word.trim()) {
                respell(word, &text);
            }
        }
    })
}

/// Turns `x - $1` into `x + $-1`, or the reverse. Before a variable, only the operator changes.
fn opposite(old: char, new: char) -> Edit {
    Box::new(move |lines| {
        for line in lines {
            for at in 1..line.len() {
                if line[at - 1].trim().trim_end_matches('=') != old.to_string() {
                    continue;
                }
                line[at - 1].replace_range(..1, &new.to_string());
                if let Some((prefix @ ("$" | "ci"), value)) = constant(line[at].trim()) {
                    respell(&mut line[at], &format!("{prefix}{}", value.wrapping_neg()));
                }
            }
        }
    })
}

/// Turns `i++` into `i = i + 1`.
fn spelt_out(increment: String) -> Edit {
    Box::new(move |lines| {
        for line in lines {
            while let Some(at) = line.iter().position(|word| word.trim() == increment) {
                line[at] = format!(" = {} {} 1", line[at - 1].trim(), &increment[1..]);
            }
        }
    })
}

#[test]
fn a_loop_without_subtraction_still_counts_down() {
    let source = "v1 <= $0 + $1\nv1 <= v1 * p1\np1 <= p1 - $1\nif p1 2\nret\n";
    let case = TestCase::new(&crate::front::Language::LinB.into(), Program::given(source, &[[4]]))
        .unwrap();
    let rewritten = case.without(&Feature::Subtraction).next().unwrap();
    assert_eq!(rewritten.source(), source.replace("- $1", "+ $-1"));
    assert_eq!(rewritten.runs[0].expected, super::Answer::Returned(24, Vec::new()));
}
