//! What the targets in `fuzz/` run. Only `cargo fuzz` builds this, and a panic is a find.

use std::io;

use crate::base::diagnostic::{self, Diagnostic, Format, Severity};
use crate::base::options::{Isa, Language, Settings};
use crate::base::source::Source;
use crate::driver::backend;
use crate::front::{self, ParseOptions};
use crate::ir::journal::Journal;
use crate::ir::{self, Module};
use crate::{output, vm, x64};

/// How far a stack-machine program may run.
const MOST_JUMPS: u64 = 300;

/// Parses `bytes`, shows the messages, and takes an accepted program through the back ends.
pub fn compile(language: Language, bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz", bytes.to_vec()) else { return };
    front::language_of(None, &source.text);
    // The length chooses the options, so that an input is a source file and nothing more.
    let option = |bit: usize| bytes.len() >> bit & 1 == 1;
    let reserved = option(0).then_some(x64::runtime::is_reserved as fn(&str) -> bool);
    let parse = |strict| {
        let options =
            ParseOptions { strict, warnings: true, reserved, ..ParseOptions::quiet(language) };
        let parsed = front::parse(&source, &options);
        let has_error = parsed.diagnostics.iter().any(|found| found.severity == Severity::Error);
        assert_eq!(parsed.module.is_none(), has_error);
        parsed
    };
    let (strict, lenient) = (parse(true), parse(false));
    assert!(strict.module.is_none() || lenient.module.is_some(), "only --strict accepts this");
    render(if option(1) { &strict.diagnostics } else { &lenient.diagnostics }, &source);
    let Some(module) = lenient.module else { return };

    assert_eq!(ir::verify::module(&module), Ok(()));
    let isa = if option(2) { Isa::V3 } else { Isa::Baseline };
    for optimise in [false, true] {
        let settings =
            Settings { optimise, checks: option(3), isa, keep_lines: true, keep_listing: true };
        write_outputs(&module, &source, settings, option(4));
    }
    if matches!(language, Language::Lpis | Language::Micro) {
        let text = vm::emit(&module, &source, option(3));
        vm::load(&Source::new("fuzz.vm", text), None).expect("our own assembly loads");
    }
}

fn write_outputs(module: &Module, source: &Source, settings: Settings, debug: bool) {
    let program = backend::compile(module, source, settings, &mut Journal::default());
    let folder = debug.then_some("/".as_ref());
    output::elf::write(&mut io::sink(), module, source, &program, folder).unwrap();
    output::assembly::text(module, source, &program, debug);
    output::listing::text(module, source, &program);
}

/// Loads `bytes` as stack-machine assembly, and runs it for a while.
pub fn run_stack_machine(bytes: &[u8]) {
    let Ok(source) = Source::decode_verbatim("fuzz.vm", bytes.to_vec()) else { return };
    let dialect = [None, Some(vm::Dialect::Vms), Some(vm::Dialect::Ewvm)][bytes.len() % 3];
    match vm::load(&source, dialect) {
        Ok(program) => {
            let ended =
                program.run_within(MOST_JUMPS, &mut &b"7\n-1.5\nword\n"[..], &mut io::sink());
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
