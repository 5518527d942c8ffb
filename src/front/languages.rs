//! The table of languages. The rest of the compiler asks a row, and never which language it has.

use super::detect::{Confidence, Opening};
use super::family::{self, lbs, linb, sb, simples};
use super::outline::Words;
use super::report::Report;
use super::{ParseOptions, bpl, lpis, micro};
use crate::base::source::Source;
use crate::ir::Module;

/// A source language.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Language {
    /// One function of assignments and conditional jumps.
    LinB,
    /// Functions with stack and register variables, arrays and calls.
    Bpl,
    /// A small C with globals, arrays, functions and loops.
    Lpis,
    /// Assignments, input and output.
    Micro,
    /// A sibling of LinB with several functions, calls, and no jumps.
    Lbs,
    /// A sibling of LinB with three parameters and a jump on 0 or less.
    Simples,
    /// Simples, with `:` for a copy.
    SBas,
    /// A sibling of LinB with operations in place and a three-way jump.
    Sb,
}

pub struct Row {
    pub language: Language,
    /// As messages write it.
    pub name: &'static str,
    /// Its files' suffixes, which also name it for `--lang`. The usual one is first.
    pub suffixes: &'static [&'static str],
    /// How likely a text with this start is to be in this language.
    pub(super) opens: fn(&Opening) -> Confidence,
    /// The same, judged by keywords anywhere in a text whose start has a mistake.
    pub(super) mentions: fn(&str) -> Confidence,
    pub(super) parse: fn(&Source, &ParseOptions, &mut Report) -> Module,
    pub start: Start,
    pub words: Words,
    /// Whether it also compiles to the stack machine.
    pub has_stack_machine: bool,
    /// Whether `-O0` is the translation that its assignment prescribes, which checks no division.
    pub has_course_translation: bool,
}

/// How a program is entered.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Start {
    /// At its last function, which has no name in the source and takes up to so many arguments.
    Unnamed { arguments: usize },
    /// At any of its functions, by name.
    Chosen,
    /// At its main statements, which read and print.
    Statements,
}

const BPL_KEYWORDS: &str = "function end def enddef var reg vet size get set index to with call \
    if endif return eq ne lt le gt ge";
const LPIS_KEYWORDS: &str =
    "int void if else while do for break continue return printi scani true false";
const MICRO_KEYWORDS: &str = "inicio fin leer escribir imprimir veces begin end read write";

/// In the order of [`Language`]. If a text could equally be in two of them, the earlier wins.
pub static LANGUAGES: [Row; 8] = [
    Row {
        language: Language::LinB,
        name: "LinB",
        suffixes: &["linb"],
        opens: linb::opens,
        mentions: |text| Confidence::Possible.when(text.contains("v1 <=")),
        parse: |source, options, report| linb::parse(source, options.symbol, report),
        start: Start::Unnamed { arguments: 2 },
        words: Words { jumps: &[("if", 1)], ..Words::new("if ret") },
        has_stack_machine: false,
        has_course_translation: false,
    },
    Row {
        language: Language::Bpl,
        name: "BPL",
        suffixes: &["bpl", "blp"],
        opens: |opening| match (&opening.word[..], opening.rest.rest()) {
            ("function", [b'f', b'0'..=b'9', ..]) => Confidence::Sure,
            (word, _) => Confidence::Possible.when(word == "function"),
        },
        mentions: |text| Confidence::Likely.when(text.contains("enddef")),
        parse: |source, _, report| bpl::parse(source, report),
        start: Start::Chosen,
        words: Words { comments: &["#"], ..Words::new(BPL_KEYWORDS) },
        has_stack_machine: false,
        has_course_translation: true,
    },
    Row {
        language: Language::Lpis,
        name: "LPIS",
        suffixes: &["lpis"],
        opens: lpis::opens,
        mentions: |text| Confidence::Likely.when(text.contains("printi") || text.contains("scani")),
        parse: |source, options, report| lpis::parse(source, options.reserved, report),
        start: Start::Statements,
        words: Words { comments: &["//", "/*"], ..Words::new(LPIS_KEYWORDS) },
        has_stack_machine: true,
        has_course_translation: false,
    },
    Row {
        language: Language::Micro,
        name: "Micro",
        suffixes: &["micro"],
        opens: |opening| Confidence::Likely.when(matches!(&opening.word[..], "inicio" | "begin")),
        mentions: |text| {
            Confidence::Likely
                .when(text.contains(":=") && text.contains(';') || text.contains("escribir"))
        },
        parse: |source, _, report| micro::parse(source, report),
        start: Start::Statements,
        words: Words { comments: &["//", "--"], ignores_case: true, ..Words::new(MICRO_KEYWORDS) },
        has_stack_machine: true,
        has_course_translation: false,
    },
    Row {
        language: Language::Lbs,
        name: "LBS",
        suffixes: &["lbs", "sbf"],
        opens: |opening| Confidence::Likely.when(opening.word == "function"),
        mentions: |text| {
            Confidence::Possible.when(text.contains("zret") || text.contains("= call "))
        },
        parse: |source, options, report| lbs::parse(source, options.symbol, report),
        start: Start::Unnamed { arguments: 1 },
        words: Words::new("function end call ret zret"),
        has_stack_machine: false,
        has_course_translation: false,
    },
    Row {
        language: Language::Simples,
        name: "Simples",
        suffixes: &["simples", "sp"],
        opens: family::opens,
        mentions: |text| Confidence::Possible.when(text.contains("iflez") && text.contains('<')),
        parse: |source, options, report| simples::parse(source, options.symbol, report),
        start: Start::Unnamed { arguments: 3 },
        words: Words { jumps: &[("iflez", 1)], ..Words::new("iflez ret") },
        has_stack_machine: false,
        has_course_translation: false,
    },
    Row {
        language: Language::SBas,
        name: "SBas",
        suffixes: &["sbas"],
        opens: family::opens,
        mentions: |text| {
            let is_copy = |line: &str| line.trim_start().starts_with('v') && line.contains(':');
            Confidence::Possible
                .when(text.contains("iflez") || !text.contains(":=") && text.lines().any(is_copy))
        },
        parse: |source, options, report| simples::parse_sbas(source, options.symbol, report),
        start: Start::Unnamed { arguments: 3 },
        words: Words { jumps: &[("iflez", 1)], ..Words::new("iflez ret") },
        has_stack_machine: false,
        has_course_translation: false,
    },
    Row {
        language: Language::Sb,
        name: "SB",
        suffixes: &["sb"],
        opens: family::opens,
        mentions: |text| Confidence::Possible.when(text.contains(":=") || text.contains("ifeq")),
        parse: |source, options, report| sb::parse(source, options.symbol, report),
        start: Start::Unnamed { arguments: 2 },
        words: Words { jumps: &[("if", 2), ("go", 1)], ..Words::new("if go ret") },
        has_stack_machine: false,
        has_course_translation: false,
    },
];

impl Language {
    pub(crate) fn row(self) -> &'static Row {
        &LANGUAGES[self as usize]
    }

    /// Whether it is LinB or one of its siblings.
    pub(crate) fn is_in_family(self) -> bool {
        matches!(self.row().start, Start::Unnamed { .. })
    }

    /// The language that has this suffix, in either case.
    pub(crate) fn named(suffix: &str) -> Option<Language> {
        let has_it = |row: &&Row| row.suffixes.iter().any(|own| own.eq_ignore_ascii_case(suffix));
        LANGUAGES.iter().find(has_it).map(|row| row.language)
    }
}

#[test]
fn each_language_finds_its_own_row() {
    for row in &LANGUAGES {
        assert_eq!(row.language.row().name, row.name);
        assert!(row.suffixes.iter().all(|suffix| Language::named(suffix) == Some(row.language)));
    }
}
