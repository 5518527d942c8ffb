//! LinB and its siblings: numbered commands over a few variables, one on each line.
//!
//! They share most of a front end. `scanner` reads lines, operands and jump targets, and recovers
//! from errors. `body` turns commands into a function, and `flow` warns about it. What is left for each
//! language is its [`Rules`] and its grammar.

mod body;
mod errors;
mod flow;
pub mod lbs;
pub mod linb;
mod older;
pub mod sb;
mod scanner;
pub mod simples;

use super::Language;
use super::detect::{Confidence, Opening};
use super::report::{Parse, Report};
use crate::base::locale::Phrase;
use crate::base::source::Source;
use crate::ir::{Module, Op, Var};
use scanner::Scanner;

/// What the shared code must know of a language.
#[derive(Clone, Copy)]
pub struct Rules {
    language: Language,
    /// The variables in the order of their [`Var`]s, parameters first.
    names: &'static [&'static str],
    params: u32,
    /// The number in the names of the first parameter and the first local variable.
    first_number: u32,
    pub most_commands: usize,
    /// Whether `5` is accepted for `$5`.
    has_bare_constants: bool,
    /// What running off the end returns. `None` is 0, with a warning.
    result: Option<Var>,
    /// The help for a line that is no command.
    commands: Phrase,
    /// The help for a word that starts no command, where there is a better one.
    hints: &'static [(&'static str, Phrase)],
}

impl Rules {
    /// `language` must be in the family.
    pub fn of(language: Language) -> Rules {
        match language {
            Language::Lbs => lbs::RULES,
            Language::Simples => simples::SIMPLES,
            Language::SBas => simples::SBAS,
            Language::Sb => sb::RULES,
            _ => linb::RULES,
        }
    }

    /// The names of the parameters, and those of the local variables.
    pub fn variables(self) -> (&'static [&'static str], &'static [&'static str]) {
        self.names.split_at(self.params as usize)
    }

    /// The same language, with room for whatever limits a course may set.
    pub fn without_limits(self) -> Rules {
        #[rustfmt::skip]
        const FROM_ONE: &[&str] = &[
            "p1", "p2", "p3", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12",
            "v13", "v14", "v15", "v16", "v17", "v18", "v19", "v20",
        ];
        #[rustfmt::skip]
        const FROM_ZERO: &[&str] = &[
            "p0", "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13",
            "v14", "v15", "v16", "v17", "v18", "v19",
        ];
        let (names, params) = if self.first_number == 0 { (FROM_ZERO, 1) } else { (FROM_ONE, 3) };
        let result = self.result.map(|Var(index)| Var(index - self.params + params));
        Rules { names, params, result, most_commands: usize::MAX - 1, ..self }
    }
}

/// Parses a language whose program is one function: `program = command { "\n" command }`.
#[inline(always)]
fn one_function(
    source: &Source,
    symbol: &str,
    report: &mut Report,
    rules: &'static Rules,
    command: impl Fn(&mut Scanner) -> Parse<Op>,
) -> Module {
    let mut scanner = Scanner::new(source, rules, report);
    scanner.body.reserve(source.text.len() / 10);
    while scanner.has_more() {
        scanner.command(&command);
    }
    let mut module = Module::default();
    if let Some(function) = scanner.end_function(symbol.into(), 0) {
        module.functions.push(function);
    }
    older::explain_errors(source, report);
    module
}

/// Simples, SBas and SB open too much alike to tell apart by a word, so each is tried.
pub fn opens(opening: &Opening) -> Confidence {
    let next = opening.rest.peek();
    let is_operand = |text: &[u8]| matches!(text, [b'v' | b'p' | b'$' | b'-' | b'0'..=b'9', ..]);
    let starts_command = |keyword: &str| match opening.word.strip_prefix(keyword) {
        Some("") => is_operand(&[next]),
        Some(rest) => {
            matches!(rest.as_bytes(), [b'v' | b'p', b'0'..=b'9'] | [b'0'..=b'9', ..])
                && next != b'('
        }
        None => false,
    };
    let assigns = matches!(opening.word.as_bytes(), [b'v' | b'p', b'0'..=b'9'])
        && scanner::at_assignment_operator(opening.rest);
    let keywords = ["ret", "if", "iflez", "go", "ifeq", "while"];
    Confidence::Possible.when(assigns || keywords.into_iter().any(starts_command))
}
