//! The playground's way in. The page asks the questions of `protocol.rs`, and no answer depends on
//! an earlier one.

mod exports;
mod messages;
mod outline;
mod protocol;
mod running;

use std::path::Path;

use serde::Serialize;

use crate::base::diagnostic::{Diagnostic, Severity, Warnings};
use crate::base::locale::{Message, Phrase, phrase, system_error, verbatim};
use crate::base::options::Settings;
use crate::base::source::{DecodeError, Source};
use crate::base::symbol;
use crate::base::threads::Threads;
use crate::driver::entry::{self, Entry};
use crate::driver::{Driver, Kind, Options, Unit};
use crate::front::{self, LANGUAGES, Language, ParseOptions, Start};
use crate::output::explorer::{self, data::Vocabulary};
use crate::vm;
use protocol::{Checked, OpenedFile, Parameter, Question, Report, Work};

/// What stands for stack-machine code among the languages, and is its files' suffix.
const STACK_MACHINE: &str = "vm";
const HAS_ERRORS: Phrase = phrase!(play_has_errors);

/// Gives JSON or a file's bytes, or else says why not. A long run calls `progress` as it goes.
fn answer(question: Question, progress: &mut dyn FnMut(&Report)) -> Result<Vec<u8>, Message> {
    Ok(match question {
        Question::Languages => json(&languages()),
        Question::Open { name, bytes } => json(&open(&name, bytes)?),
        Question::Outline { language, text } => {
            let jumps = Language::named(&language).map(|language| language.row().words.jumps);
            json(&outline::outline(&text, jumps.unwrap_or_default()))
        }
        Question::Check { work } => json(&check(&work)),
        Question::Run { work, until } => json(&running::run(&work, until, progress)?),
        Question::Explore { work } => explore(&work)?.into_bytes(),
        Question::File { work, kind, optimise } => file(&work, &kind, optimise)?,
    })
}

fn json(answer: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(answer).expect("every answer can be written as JSON")
}

impl Work {
    /// `None` for stack-machine code.
    fn language(&self) -> Option<Language> {
        Language::named(&self.language)
    }

    fn source(&self) -> Result<Source, DecodeError> {
        let (name, bytes) = (format!("{}.{}", self.name, self.language), self.text.clone().into());
        match self.language() {
            Some(_) => Source::decode(&name, bytes),
            None => Source::decode_verbatim(&name, bytes),
        }
    }

    /// A driver with the options that the command has by default.
    fn driver(&self, optimise: bool) -> Driver {
        let settings = Settings { optimise, ..Settings::default() };
        let (language, strict) = (self.language(), self.strict);
        let options = Options {
            language,
            strict,
            warnings: Warnings::shown(),
            settings,
            ..Options::default()
        };
        Driver::new(options, Threads::ONE)
    }
}

/// The program, unless it has errors, and all the messages about it.
fn parse<'a>(
    driver: &mut Driver,
    source: &'a Source,
    kind: Kind,
) -> (Option<Unit<'a>>, Vec<protocol::Message>) {
    let parsed = driver.parse(source, Some(Path::new(&source.name)), kind);
    let parsed = parsed.expect("the page always chooses a language");
    let remark = parsed.remark.map(|remark| messages::of_file(Severity::Warning, &remark));
    (parsed.unit, describe(&parsed.diagnostics, source).into_iter().chain(remark).collect())
}

fn describe(diagnostics: &[Diagnostic], source: &Source) -> Vec<protocol::Message> {
    diagnostics.iter().map(|found| messages::of_diagnostic(found, source)).collect()
}

fn id_of(language: Language) -> &'static str {
    language.row().suffixes[0]
}

fn languages() -> Vec<protocol::Language> {
    let compiled = LANGUAGES.iter().map(|row| protocol::Language {
        id: id_of(row.language),
        name: row.name,
        suffixes: row.suffixes,
        vocabulary: explorer::vocabulary(&row.words),
        jumps_by_number: !row.words.jumps.is_empty(),
        reads_input: row.start == Start::Statements,
        is_compiled: true,
        has_stack_machine: row.has_stack_machine,
    });
    let keywords = vm::MNEMONICS.iter().map(|row| row.0).collect();
    let stack_machine = protocol::Language {
        id: STACK_MACHINE,
        name: "Stack machine",
        suffixes: &[STACK_MACHINE],
        vocabulary: Vocabulary { keywords, comments: &["//", "#"], ignores_case: true },
        jumps_by_number: false,
        reads_input: true,
        is_compiled: false,
        has_stack_machine: false,
    };
    compiled.chain([stack_machine]).collect()
}

/// As in the command, the suffix decides the language, and otherwise the text does.
fn open(name: &str, bytes: Vec<u8>) -> Result<OpenedFile, Message> {
    let text = Source::decode_verbatim(name, bytes)?.text;
    let path = Path::new(name);
    let is_stack_machine =
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case(STACK_MACHINE));
    let language = (front::by_suffix(path).map(id_of))
        .or(is_stack_machine.then_some(STACK_MACHINE))
        .or_else(|| language_by_text(&text));
    Ok(OpenedFile { name: symbol::stem(Some(path)).into(), language, text })
}

fn language_by_text(text: &str) -> Option<&'static str> {
    if vm::recognises(text) {
        return Some(STACK_MACHINE);
    }
    let source = Source::decode("", text.into()).ok()?;
    front::language_of(None, &source.text).map(id_of)
}

fn check(work: &Work) -> Checked {
    let (is_valid, messages, entries) = match (work.source(), work.language()) {
        (Err(error), _) => {
            (false, vec![messages::of_file(Severity::Error, &error.into())], Vec::new())
        }
        (Ok(source), None) => match vm::load(&source, None) {
            Ok(program) => (true, describe(&program.warnings, &source), Vec::new()),
            Err(errors) => (false, describe(&errors, &source), Vec::new()),
        },
        (Ok(source), Some(_)) => {
            // Parse as for an object, to get the warnings about its symbols. A name that libc
            // reserves is an error only there, so on failure parse as for an executable.
            let mut driver = work.driver(true);
            let (unit, messages) = match parse(&mut driver, &source, Kind::Object) {
                (None, _) => parse(&mut driver, &source, Kind::Executable),
                accepted => accepted,
            };
            (unit.is_some(), messages, unit.as_ref().map(entries).unwrap_or_default())
        }
    };
    let other_language = if is_valid { None } else { other_language(work) };
    Checked { is_valid, messages, entries, other_language }
}

/// The language that a text is most like, if it is another one and the text has no errors in it.
fn other_language(work: &Work) -> Option<&'static str> {
    let id = language_by_text(&work.text).filter(|&id| id != work.language)?;
    let source = work.source().ok()?;
    let is_valid = match Language::named(id) {
        Some(language) => front::parse(&source, &ParseOptions::quiet(language)).module.is_some(),
        None => vm::load(&source, None).is_ok(),
    };
    is_valid.then_some(id)
}

/// The functions that a run may start in.
fn entries(unit: &Unit) -> Vec<protocol::Entry> {
    let describe = |name: &str| {
        let Ok(Entry::Function { id, needed, .. }) = Entry::find(unit, name) else { return None };
        let function = &unit.module.functions[id];
        let parameters = function.parameters()[..needed].iter().map(|parameter| Parameter {
            name: parameter.name.text(unit.source).unwrap_or_default().into(),
            is_array: parameter.is_pointer,
        });
        Some(protocol::Entry { name: function.name.to_string(), parameters: parameters.collect() })
    };
    let ids = match unit.language.row().start {
        Start::Chosen => unit.module.defined(),
        Start::Unnamed { .. } => vec![entry::last_function(&unit.module)],
        Start::Statements => Vec::new(),
    };
    ids.iter().filter_map(|&id| describe(&unit.module.functions[id].name)).collect()
}

fn explore(work: &Work) -> Result<String, Message> {
    let (mut driver, source) = (work.driver(true), work.source().map_err(|_| HAS_ERRORS)?);
    let unit = parse(&mut driver, &source, Kind::Explorer).0.ok_or(HAS_ERRORS)?;
    Ok(driver.explorer_data(&unit))
}

fn file(work: &Work, kind: &str, optimise: bool) -> Result<Vec<u8>, Message> {
    let kind = Kind::named(kind).ok_or_else(|| verbatim("there is no such output"))?;
    let (mut driver, source) = (work.driver(optimise), work.source().map_err(|_| HAS_ERRORS)?);
    let (unit, messages) = parse(&mut driver, &source, kind);
    // The editor does not show the errors that only some outputs have.
    let error = messages.into_iter().find(|message| message.severity == Severity::Error.name());
    let unit = unit.ok_or_else(|| error.map_or(HAS_ERRORS.into(), |error| verbatim(error.text)))?;
    match kind {
        Kind::Object => driver.object(&unit).bytes().map_err(|error| system_error(&error)),
        _ => driver.text(&unit, kind).map(String::into_bytes),
    }
}
