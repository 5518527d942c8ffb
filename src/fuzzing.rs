//! What the targets in `fuzz/` run. Only `cargo fuzz` builds this, and a panic is a find.

use std::io;

use crate::base::diagnostic::{self, Diagnostic, Format, Severity, Warnings};
use crate::base::options::{Isa, Settings};
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::{Driver, Kind, Options};
use crate::front::{self, Language};
use crate::{ir, vm};

/// How far a stack-machine program may run.
const MOST_STEPS: u64 = 3000;

/// Parses `bytes`, shows the messages, and takes an accepted program through the back ends.
pub fn compile(language: Language, bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz", bytes.to_vec()) else { return };
    front::language_of(None, &source.text);
    // The length chooses the options, so that an input is a source file and nothing more.
    let option = |bit: usize| bytes.len() >> bit & 1 == 1;
    let kind = if option(0) { Kind::Object } else { Kind::Executable };
    let debug = option(4).then(|| "/".into());
    let options = Options {
        language: Some(language),
        warnings: Warnings::shown(),
        debug,
        ..Options::default()
    };
    let mut driver = Driver::new(options, Threads::ONE);
    let mut parse = |strict| {
        driver.options.strict = strict;
        let parsed = driver.parse(&source, None, kind).expect("the language is chosen");
        let has_error = parsed.diagnostics.iter().any(|found| found.severity == Severity::Error);
        assert_eq!(parsed.unit.is_none(), has_error);
        parsed
    };
    let (strict, lenient) = (parse(true), parse(false));
    assert!(strict.unit.is_none() || lenient.unit.is_some(), "only --strict accepts this");
    render(if option(1) { &strict.diagnostics } else { &lenient.diagnostics }, &source);
    let Some(unit) = lenient.unit else { return };

    assert_eq!(ir::verify::module(&unit.module), Ok(()));
    let isa = if option(2) { Isa::Any } else { Isa::Baseline };
    for optimise in [false, true] {
        driver.options.settings =
            Settings { optimise, checks: option(3), isa, ..Settings::default() };
        driver.object(&unit).write(&mut io::sink()).unwrap();
        driver.assembly(&unit);
        driver.text(&unit, Kind::Listing).unwrap();
    }
    if let Ok(text) = driver.text(&unit, Kind::StackMachine) {
        vm::load(&Source::new("fuzz.vm", text), None).expect("our own assembly loads");
    }
}

/// Loads `bytes` as stack-machine assembly, and runs it for a while.
pub fn run_stack_machine(bytes: &[u8]) {
    let Ok(source) = Source::decode_verbatim("fuzz.vm", bytes.to_vec()) else { return };
    let dialect = [None, Some(vm::Dialect::Vms), Some(vm::Dialect::Ewvm)][bytes.len() % 3];
    match vm::load(&source, dialect) {
        Ok(program) => {
            let (mut input, mut output) = (&b"7\n-1.5\nword\n"[..], io::sink());
            let ended = vm::Machine::new(&program, &mut input, &mut output).advance(MOST_STEPS);
            assert!(ended.err().is_none_or(|error| is_safe_to_show(&error.message)));
        }
        Err(errors) => render(&errors, &source),
    }
}

fn is_safe_to_show(text: &str) -> bool {
    text.chars().all(|character| character == '\n' || !character.is_control())
}

/// Rendering is slow beside parsing, so the first few stand for the rest.
fn render(diagnostics: &[Diagnostic], source: &Source) {
    let first = &diagnostics[..diagnostics.len().min(3)];
    assert!(is_safe_to_show(&diagnostic::render(first, source, Format::Human { colour: false })));
    assert!(is_safe_to_show(&diagnostic::render(first, source, Format::Json)));
    assert!(is_safe_to_show(&diagnostic::render(diagnostics, source, Format::Short)));
}
