//! The front ends: source text to IR. They know nothing of x86-64.
//!
//! Each scans bytes and emits IR as it parses, with no syntax tree. After an error it goes on to
//! find more, and the IR is thrown away.

mod bpl;
mod builder;
mod cursor;
mod detect;
mod family;
mod languages;
mod lpis;
pub mod micro;
#[cfg_attr(not(feature = "playground"), allow(dead_code))]
pub mod outline;
mod report;
mod signatures;
mod wanted;
mod word;

pub use cursor::is_word_byte;
pub use detect::{by_suffix, language_of};
pub use family::Rules as FamilyRules;
pub use languages::{LANGUAGES, Language, Start};

use crate::base::diagnostic::{Diagnostic, Warnings};
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::ir::Module;
use detect::Confidence;
use report::Report;

#[derive(Clone, Copy, Debug)]
pub struct ParseOptions<'a> {
    pub language: Language,
    /// Accept only the assignment's grammar and limits.
    pub strict: bool,
    /// The caller has limits of its own. So a program may have any number of commands and of BPL
    /// variables, and in LinB's family up to three parameters and twenty variables.
    pub lifts_limits: bool,
    /// If they are off, their analyses are skipped.
    pub warnings: Warnings,
    /// The symbol of a function that has no name in the source.
    pub symbol: &'a str,
    /// Tells the symbols that an exported LPIS function must not take. `None` for a whole
    /// program, which exports only `main`.
    pub reserved: Option<fn(&str) -> bool>,
}

impl ParseOptions<'_> {
    /// For a whole program, with every accepted form and no warnings.
    pub fn quiet(language: Language) -> Self {
        ParseOptions {
            language,
            strict: false,
            lifts_limits: false,
            warnings: Warnings::default(),
            symbol: "linb",
            reserved: None,
        }
    }
}

pub struct Parsed {
    /// `None` exactly when `diagnostics` holds an error.
    pub module: Option<Module>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn parse(source: &Source, options: &ParseOptions) -> Parsed {
    let mut parsed = parse_as_told(source, options);
    if parsed.module.is_none()
        && let Some((other, confidence)) = detect::by_content(&source.text)
        && other != options.language
        // One typing mistake can make a short program valid in a sibling language.
        && (confidence > Confidence::Possible || parsed.diagnostics.len() > 1)
        && parse_as_told(source, &ParseOptions::quiet(other)).module.is_some()
    {
        let (meant, told) = (other.row().name, options.language.row().name);
        let message = msg!(other_language, meant, told);
        let error = Diagnostic::error(parsed.diagnostics[0].span, message);
        parsed.diagnostics = vec![error.help(msg!(hint_choose_language))];
    }
    parsed
}

fn parse_as_told(source: &Source, options: &ParseOptions) -> Parsed {
    let mut report = Report::new(options.strict, options.warnings);
    report.lifts_limits = options.lifts_limits;
    let module = (options.language.row().parse)(source, options, &mut report);
    report.finish(Module { is_whole_program: options.reserved.is_none(), ..module })
}
