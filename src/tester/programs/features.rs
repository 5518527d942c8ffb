//! The constructs that a program uses, and the topics that are about each.
//!
//! Shrinking removes whatever a fault does not need. So a failing program that has all the features
//! of a shrunk one very likely shows the same fault again.

use std::collections::BTreeSet;

use super::text::{constant, is_name, words};
use super::wrappers::{self, Origin, Type};
use super::{Scenario, TestCase, Topic};
use crate::front::{Language, Start};
use crate::tester::Lang;

/// In LinB's family, a program is long beyond this many commands.
const LONG: usize = 8;
/// A jump over this many commands may be beyond the reach of a one-byte offset.
const FAR: usize = 5;

/// From the most basic to the most advanced. A fault belongs to its most advanced feature.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Feature {
    Addition,
    Parameters,
    /// As `p2`, even in BPL, where the register is the same for `pi2` and `pa2`.
    Parameter(String),
    /// One kind of parameter in a description for `cria_func`.
    Described(Origin, Type),
    /// Any variable of LPIS or Micro.
    Variables,
    /// One variable of LinB's family.
    Variable(String),
    StackVariable,
    RegisterVariable,
    /// `++` or `--`.
    Increment(String),
    Input,
    Subtraction,
    Multiplication,
    Division,
    Remainder,
    NegativeConstant,
    /// A constant that does not fit in a signed byte.
    WideConstant,
    Condition,
    Relation(String),
    /// `else`, `&&` or `||`.
    Branch(String),
    Jump,
    BackwardJump,
    /// `while`, `do` or `for`.
    Loop(String),
    Repetition,
    Array,
    Call,
    Recursion,
    Length,
    FarJump,
    /// A wrapper's argument goes to `f` in another register than it came in.
    Move,
    PointerResult,
    /// The function that is wrapped lies over 2 GiB from the code, at a 64-bit address.
    FarFunction,
    /// The same process compiles other programs too.
    Neighbours,
    /// A file of the user's is spelt otherwise than ours.
    Spelling,
}

use Feature::*;

impl Feature {
    pub fn topics(&self, lang: Lang) -> &'static [Topic] {
        match (self, lang.language()) {
            (Parameters | Parameter(_), _) => &[Topic::Parameters],
            (Variables | Variable(_) | StackVariable | RegisterVariable | Increment(_), _) => {
                &[Topic::Variables]
            }
            (Described(Origin::Param, _), _) => &[Topic::Parameters],
            (Described(Origin::Fix, Type::Int), _) => &[Topic::FixInt],
            (Described(Origin::Fix, Type::Pointer), _) => &[Topic::FixPointer],
            (Described(Origin::Ind, Type::Int), _) => &[Topic::IndInt],
            (Described(Origin::Ind, Type::Pointer), _) => &[Topic::IndPointer],
            (Move, _) => &[Topic::Moves],
            (PointerResult, _) => &[Topic::Return],
            (FarFunction, _) => &[Topic::FarCall],
            (Input, _) => &[Topic::Input],
            (Multiplication, Some(Language::Micro)) => &[Topic::Products],
            (Division, Some(Language::Bpl)) => &[Topic::Division],
            (Addition | Subtraction | Multiplication | Division | Remainder, _) => {
                &[Topic::Arithmetic]
            }
            (NegativeConstant | WideConstant, Some(Language::Bpl)) => &[Topic::Forms],
            (NegativeConstant | WideConstant, Some(Language::Lpis | Language::Micro)) => {
                &[Topic::Output]
            }
            (NegativeConstant | WideConstant, _) => &[Topic::Constants],
            (Condition | Relation(_), _) => &[Topic::Conditions],
            (Branch(_), _) => &[Topic::Branches],
            (Jump, _) => &[Topic::Jumps],
            (BackwardJump | Loop(_), _) => &[Topic::Loops],
            (FarJump, _) => &[Topic::Jumps, Topic::Loops, Topic::Distances],
            (Repetition, _) => &[Topic::Repetition],
            (Array, _) => &[Topic::Arrays],
            (Call, Some(Language::Lpis)) => &[Topic::Functions],
            (Call, _) => &[Topic::Calls],
            (Recursion, _) => &[Topic::Recursion],
            (Length, _) => &[Topic::Limits],
            (Neighbours, _) => &[Topic::Repeated],
            (Spelling, _) => &[Topic::Cases],
        }
    }

    /// Whether most shrunk programs keep it, even if their fault does not need it.
    pub fn is_commonplace(&self) -> bool {
        matches!(self, Addition | Parameters | Parameter(_) | StackVariable | Relation(_))
            || matches!(self, Variable(name) if matches!(&name[..], "v0" | "v1" | "v2"))
    }

    pub fn of_word(word: &str, language: Language) -> Option<Feature> {
        let start = language.row().start;
        let is_family = language.is_in_family();
        match constant(word) {
            // In LinB's family, a bare number is a line or a function.
            Some(("", _)) if is_family => return None,
            Some((_, 0..128)) => return None,
            Some((_, -128..0)) => return Some(NegativeConstant),
            Some(_) => return Some(WideConstant),
            None => {}
        }
        Some(match word {
            "+" | "+=" => Addition,
            "-" | "-=" => Subtraction,
            "*" | "*=" => Multiplication,
            "/" => Division,
            "%" => Remainder,
            "++" | "--" => Increment(word.into()),
            "if" | "iflez" | "go" if is_family => Jump,
            "if" | "zret" => Condition,
            "eq" | "ne" | "lt" | "le" | "gt" | "ge" => Relation(word.into()),
            "<" | "<=" | ">" | ">=" | "==" | "!=" if !is_family => Relation(word.into()),
            "else" | "&&" | "||" => Branch(word.into()),
            "while" | "do" | "for" => Loop(word.into()),
            "imprimir" => Repetition,
            "scani" | "leer" => Input,
            "var" => StackVariable,
            "reg" => RegisterVariable,
            "vet" | "get" | "set" | "[" => Array,
            "call" | "#" => Call,
            "int" | ":=" if start == Start::Statements => Variables,
            _ if start == Start::Statements || !is_name(word) => return None,
            _ if word.starts_with('p') => Parameter(word.replace(['i', 'a'], "")),
            _ if is_family => Variable(word.into()),
            _ => return None,
        })
    }
}

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Features(BTreeSet<Feature>);

impl Features {
    pub fn of(case: &TestCase) -> Features {
        let mut features = Features::default();
        if case.program.expected().is_some() {
            return features;
        }
        for source in case.program.sources() {
            match case.dialect.lang.language() {
                Some(language) => features.add_source(source, language),
                None => features.0.extend(wrappers::features(source).0),
            }
        }
        if matches!(case.program.scenario, Scenario::Repeated { .. }) {
            features.0.insert(Neighbours);
        }
        features
    }

    fn add_source(&mut self, source: &str, language: Language) {
        let is_family = language.is_in_family();
        let (mut functions, mut current, mut commands) = (0, None, 0);
        for (number, line) in (1usize..).zip(source.lines()) {
            let line: Vec<_> = words(line).map(str::trim).collect();
            let calls_current = |pair: &[&str]| match pair {
                ["call", callee] | [callee, "("] => current.as_deref() == Some(*callee),
                _ => false,
            };
            match line[..] {
                ["function", ref rest @ ..] => {
                    // LBS numbers its functions, and BPL names them.
                    current = Some(rest.first().map_or(functions.to_string(), |&name| name.into()));
                    functions += 1;
                    continue;
                }
                ["end"] => continue,
                ["#", _, name, ..] => current = Some(name.into()),
                ["printi", ..] => {}
                _ if line.windows(2).any(calls_current) => _ = self.0.insert(Recursion),
                _ => {}
            }
            commands += 1;
            self.0.extend(line.iter().filter_map(|word| Feature::of_word(word, language)));
            if is_family && matches!(line[..], ["if" | "iflez" | "go", ..]) {
                for target in line.iter().filter_map(|word| word.parse::<usize>().ok()) {
                    self.0.extend((target <= number).then_some(BackwardJump));
                    self.0.extend((target.abs_diff(number) >= FAR).then_some(FarJump));
                }
            }
        }
        if self.iter().any(|feature| matches!(feature, Parameter(_))) {
            self.0.insert(Parameters);
        }
        self.0.extend((is_family && commands > LONG).then_some(Length));
    }

    /// From the most advanced down.
    pub fn iter(&self) -> impl Iterator<Item = &Feature> {
        self.0.iter().rev()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, feature: &Feature) -> bool {
        self.0.contains(feature)
    }

    /// Without those that say which parameter or variable is used.
    pub fn without_names(&self) -> Features {
        self.iter().filter(|it| !matches!(it, Parameter(_) | Variable(_))).cloned().collect()
    }

    pub fn is_subset_of(&self, other: &Features) -> bool {
        self.0.is_subset(&other.0)
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        Features(features.into_iter().collect())
    }
}

#[test]
fn only_the_first_variables_are_commonplace() {
    let is_commonplace = |name: &str| Variable(name.into()).is_commonplace();
    assert_eq!(["v1", "v2", "v3", "v10"].map(is_commonplace), [true, true, false, false]);
}
