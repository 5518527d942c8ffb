//! The playground's way in. The page asks questions in JSON, and no answer depends on an earlier
//! one. `playground/script/core.ts` has the types of both.

mod exports;
mod running;

use std::path::Path;

use serde_json::{Value, json};

use crate::base::diagnostic::{self, Diagnostic, Severity};
use crate::base::options::Settings;
use crate::base::source::{DecodeError, Source};
use crate::base::threads::Threads;
use crate::driver::entry::{self, Entry};
use crate::driver::{Driver, Kind, Options, Unit};
use crate::front::{self, LANGUAGES, Language, ParseOptions, Start, outline};
use crate::output::explorer;
use crate::vm;

/// What stands for stack-machine code among the languages, and is its files' suffix.
const STACK_MACHINE: &str = "vm";
const HAS_ERRORS: &str = "the program has errors";

/// Gives JSON or a file's bytes, or else says why not. `tell` is given news of a long run.
fn answer(question: &Value, tell: &mut dyn FnMut(Value)) -> Result<Vec<u8>, String> {
    let question = Question(question);
    let json = match question.text("ask") {
        "languages" => languages(),
        "outline" => outline(question),
        "check" => check(question),
        "run" => running::run(question, tell)?,
        "explore" => return explore(question).map(String::into_bytes),
        "file" => return file(question),
        other => return Err(format!("there is no question `{other}`")),
    };
    Ok(json.to_string().into_bytes())
}

#[derive(Clone, Copy)]
struct Question<'a>(&'a Value);

impl<'a> Question<'a> {
    fn text(self, field: &str) -> &'a str {
        self.0[field].as_str().unwrap_or_default()
    }

    /// `None` for stack-machine code.
    fn language(self) -> Option<Language> {
        Language::named(self.text("language"))
    }

    fn source(self) -> Result<Source, DecodeError> {
        let name = format!("{}.{}", self.text("name"), self.text("language"));
        match self.language() {
            Some(_) => Source::decode(&name, self.text("text").into()),
            None => Source::decode_verbatim(&name, self.text("text").into()),
        }
    }

    /// With the options that the command has by default.
    fn driver(self) -> Driver {
        let settings = Settings { optimise: self.text("level") != "O0", ..Settings::default() };
        let (language, strict) = (self.language(), self.0["strict"] == true);
        Driver::new(
            Options { language, strict, warnings: true, settings, ..Options::default() },
            Threads::ONE,
        )
    }
}

fn parse<'a>(
    driver: &mut Driver,
    source: &'a Source,
    kind: Kind,
) -> (Option<Unit<'a>>, Vec<Diagnostic>) {
    let parsed = driver.parse(source, Some(Path::new(&source.name)), kind);
    parsed.map_or((None, Vec::new()), |parsed| (parsed.unit, parsed.diagnostics))
}

fn languages() -> Value {
    let compiled = LANGUAGES.iter().map(|row| {
        json!({
            "id": row.suffixes[0],
            "name": row.name,
            "suffixes": row.suffixes,
            "vocabulary": explorer::vocabulary(&row.words),
            "jumpsByNumber": !row.words.jumps.is_empty(),
            "readsInput": row.start == Start::Statements,
            "isCompiled": true,
            "hasStackMachine": row.has_stack_machine,
        })
    });
    let mnemonics: Vec<_> = vm::MNEMONICS.iter().map(|row| row.0).collect();
    let stack_machine = json!({
        "id": STACK_MACHINE,
        "name": "Stack machine",
        "suffixes": [STACK_MACHINE],
        "vocabulary": {"keywords": mnemonics, "comments": ["//", "#"], "ignoresCase": true},
        "jumpsByNumber": false,
        "readsInput": true,
        "isCompiled": false,
        "hasStackMachine": false,
    });
    compiled.chain([stack_machine]).collect()
}

/// Columns count UTF-16 units from 0, as the editor does.
fn outline(question: Question) -> Value {
    let jumps = question.language().map_or(&[][..], |language| language.row().words.jumps);
    let describe = |command: outline::Command| {
        let column = |offset: usize| command.text[..offset].encode_utf16().count();
        let targets = command.targets.iter().map(|at| [column(at.start), column(at.end)]);
        json!({"line": command.line, "targets": targets.collect::<Vec<_>>()})
    };
    outline::commands(question.text("text"), jumps).map(describe).collect()
}

fn check(question: Question) -> Value {
    let source = match question.source() {
        Ok(source) => source,
        Err(error) => {
            let message = json!({"severity": "error", "message": error.to_string()});
            return json!({"isSound": false, "messages": [message], "entries": []});
        }
    };
    let (mut entries, mut seems) = (Vec::new(), None);
    let found = match question.language() {
        None => vm::load(&source, None).err().unwrap_or_default(),
        Some(language) => {
            let (unit, found) = parse(&mut question.driver(), &source, Kind::Executable);
            match unit {
                Some(unit) => entries = self::entries(&unit),
                None => seems = other_language(language, &source),
            }
            found
        }
    };
    json!({
        "isSound": found.iter().all(|found| found.severity != Severity::Error),
        "messages": found.iter().map(|found| diagnostic::as_json(found, &source)).collect::<Value>(),
        "entries": entries,
        "seems": seems.map(|language| language.row().suffixes[0]),
    })
}

/// The language that a text is most like, if it is another one and the text is sound in it.
fn other_language(chosen: Language, source: &Source) -> Option<Language> {
    let other = front::language_of(None, &source.text).filter(|&other| other != chosen)?;
    front::parse(source, &ParseOptions::quiet(other)).module.map(|_| other)
}

/// The functions that a run may start in, with the parameters that each needs.
fn entries(unit: &Unit) -> Vec<Value> {
    let describe = |name: &str| {
        let Ok(Entry::Function { id, needed, .. }) = Entry::find(unit, name) else { return None };
        let function = &unit.module.functions[id];
        let parameters = function.parameters()[..needed].iter().map(|parameter| {
            json!({"name": parameter.name.text(unit.source), "isArray": parameter.is_pointer})
        });
        Some(json!({"name": function.name, "parameters": parameters.collect::<Value>()}))
    };
    let mut ids = unit.module.defined();
    if unit.language.row().start != Start::Chosen {
        ids = vec![entry::last_function(&unit.module)];
    }
    ids.iter().filter_map(|&id| describe(&unit.module.functions[id].name)).collect()
}

fn explore(question: Question) -> Result<String, String> {
    let (mut driver, source) = (question.driver(), question.source().map_err(|_| HAS_ERRORS)?);
    let unit = parse(&mut driver, &source, Kind::Explorer).0.ok_or(HAS_ERRORS)?;
    Ok(driver.explorer_data(&unit))
}

fn file(question: Question) -> Result<Vec<u8>, String> {
    let kind = Kind::named(question.text("kind")).ok_or("there is no such output")?;
    let (mut driver, source) = (question.driver(), question.source().map_err(|_| HAS_ERRORS)?);
    let (unit, found) = parse(&mut driver, &source, kind);
    // A name that C reserves is an error only in some outputs, so the editor may not show it.
    let error = found.into_iter().find(|found| found.severity == Severity::Error);
    let unit = unit.ok_or_else(|| error.map_or(HAS_ERRORS.into(), |error| error.message))?;
    match kind {
        Kind::Object => driver.object(&unit).bytes().map_err(|error| error.to_string()),
        _ => driver.text(&unit, kind).map(String::into_bytes),
    }
}
