//! From source text to a parsed program, with its errors and warnings.

use std::path::Path;

use super::{Driver, Kind, base_case, exports};
use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Message, msg, phrase};
use crate::base::source::Source;
use crate::base::symbol;
use crate::front::{self, Language, ParseOptions, Start};
use crate::ir::Module;
use crate::x64::runtime;

/// A program that a front end has accepted.
pub struct Unit<'a> {
    pub source: &'a Source,
    pub language: Language,
    pub module: Module,
}

pub struct Parsed<'a> {
    /// `None` exactly when `diagnostics` holds an error.
    pub unit: Option<Unit<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    /// A warning about the file as a whole.
    pub remark: Option<Message>,
}

/// No language was chosen, and neither the file's name nor its text shows one.
#[derive(Debug)]
pub struct UnknownLanguage;

impl Driver {
    /// Parses for an output of this `kind`. `path` is not opened: it gives the suffix and the stem.
    pub fn parse<'a>(
        &mut self,
        source: &'a Source,
        path: Option<&Path>,
        kind: Kind,
    ) -> Result<Parsed<'a>, UnknownLanguage> {
        let chosen = &self.options;
        let language = chosen.language.or_else(|| front::language_of(path, &source.text));
        let language = language.ok_or(UnknownLanguage)?;
        let stem = symbol::stem(path);
        let symbol = chosen.symbol.clone().unwrap_or_else(|| symbol::from_stem(&stem));
        let listed = chosen.exports.as_deref().filter(|_| kind.heeds_export());
        let options = ParseOptions {
            language,
            strict: chosen.strict,
            lifts_limits: false,
            warnings: chosen.warnings,
            symbol: &symbol,
            reserved: (kind.exports() && listed.is_none()).then_some(runtime::is_reserved),
        };
        let front::Parsed { module, mut diagnostics } =
            self.journal.time("parse", || front::parse(source, &options));
        let Some(mut module) = module else {
            return Ok(Parsed { unit: None, diagnostics, remark: None });
        };

        if chosen.warnings.are_on {
            diagnostics.extend(base_case::warnings(&module, source));
        }
        let start = language.row().start;
        let lacks_statements = start == Start::Statements && module.main.is_none();
        if let Some(names) = listed {
            exports::keep_only(&mut module, names);
        } else if kind == Kind::Explorer || (lacks_statements && kind == Kind::Ir) {
            // The explorer shows the object's code, as the listing does. So does the IR of a file
            // with no main statements, which as a whole program would be optimised to nothing.
            let exporting = ParseOptions { reserved: Some(runtime::is_reserved), ..options };
            module = front::parse(source, &exporting).module.unwrap_or(module);
        }
        let is_named_by_stem = matches!(start, Start::Unnamed { .. }) && chosen.symbol.is_none();
        let remark = if !chosen.warnings.are_on {
            None
        } else if is_named_by_stem && kind.exports() {
            remark_on_symbol(&stem, &symbol)
        } else if lacks_statements && kind == Kind::StackMachine {
            Some(msg!(does_nothing))
        } else {
            None
        };
        let is_named_by_user = matches!(start, Start::Unnamed { .. }) && !is_named_by_stem;
        if chosen.warnings.are_on && kind.exports() && remark.is_none() && !is_named_by_user {
            let cure = if is_named_by_stem {
                phrase!(hint_choose_name)
            } else {
                phrase!(hint_rename_or_hide)
            };
            diagnostics.extend(exports::replacements_of_libc(&module, source, cure));
        }

        Ok(Parsed { unit: Some(Unit { source, language, module }), diagnostics, remark })
    }
}

fn remark_on_symbol(stem: &str, symbol: &str) -> Option<Message> {
    let problem = match symbol {
        "main" => msg!(symbol_is_main, symbol),
        _ if symbol != stem => msg!(symbol_is_not_stem, symbol),
        _ if symbol::is_keyword(symbol) => msg!(symbol_is_keyword, symbol),
        _ if runtime::is_reserved(symbol) => msg!(symbol_is_reserved, symbol),
        _ if symbol::is_standard(symbol) => msg!(symbol_is_standard, symbol),
        _ => return None,
    };
    Some(msg!(with_advice, problem, advice = msg!(hint_choose_name)))
}
