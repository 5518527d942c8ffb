//! What each pass does to small functions, as whole IR. That the result still computes the same is
//! for the random tests to show.
//!
//! `tests/passes/NAME.txt` holds the cases of one pass. Each is a `###` heading, a program, and the
//! IR of its first function before and after the pass first changes it; or, if the pass leaves it
//! alone, its final IR. `LINBC_UPDATE=1 cargo test --lib pass_tests` writes the IR afresh.

use std::fs;
use std::path::{Path, PathBuf};

use super::backend;
use super::pipeline::PIPELINE;
use crate::base::options::{Isa, Settings};
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::front::{self, ParseOptions};
use crate::ir::journal::{Dump, Journal, Snapshot};
use crate::ir::{Global, Module};
use crate::opt::runner::Scope;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes")
}

fn parsed(heading: &str, program: &str) -> (Source, Module) {
    let source = Source::new("example", program);
    let language = front::language_of(None, program).expect(heading);
    let options = ParseOptions { reserved: Some(|_| false), ..ParseOptions::quiet(language) };
    let parsed = front::parse(&source, &options);
    let module = parsed.module.unwrap_or_else(|| panic!("{heading}: {:?}", parsed.diagnostics));
    (source, module)
}

/// The program and a function that reads into each global, lest all be known to hold 0.
fn with_unknown_globals(heading: &str, program: &str) -> String {
    let (source, module) = parsed(heading, program);
    if module.globals.is_empty() || module.main.is_some() || heading.contains("[alone]") {
        return program.to_owned();
    }
    let read = |global: &Global| {
        let index = if global.len.is_some() { "[0]" } else { "" };
        format!("scani({}{index});", source.slice(global.name))
    };
    format!(
        "{program}\n# void load() {{ {} }}",
        module.globals.iter().map(read).collect::<String>()
    )
}

/// A heading may ask for `[checks]`, `[avx2]`, `[pieces]` or `[alone]`.
fn snapshots(heading: &str, program: &str) -> Vec<Snapshot> {
    let (source, module) = parsed(heading, &with_unknown_globals(heading, program));
    let settings = Settings {
        optimise: true,
        checks: heading.contains("[checks]"),
        isa: if heading.contains("[avx2]") { Isa::V3 } else { Isa::Baseline },
        piece_size: heading.contains("[pieces]").then_some(4),
        ..Settings::default()
    };
    let mut journal = Journal { snapshots: Some(Vec::new()), ..Journal::default() };
    backend::compile(&module, &source, settings, Threads::ONE, &mut journal);
    let mut all = journal.snapshots.unwrap();
    all.retain(|snapshot| snapshot.function == module.defined()[0]);
    all
}

fn text(dump: &Dump) -> String {
    let mut text = String::new();
    for block in &dump.blocks {
        if !block.name.is_empty() {
            text += &format!("{}{}:\n", block.name, block.params);
        }
        block.insts.iter().for_each(|(_, inst)| text += &format!("    {inst}\n"));
    }
    text
}

/// Numbers the values in the order in which they appear, so that a change to an earlier pass does
/// not show in every case.
fn renumbered(text: &str) -> String {
    let mut parts = text.split('%');
    let (mut result, mut seen) = (parts.next().unwrap_or("").to_owned(), Vec::new());
    for part in parts {
        let after_kind = part.trim_start_matches(['p', 'v', 'w']);
        let rest = after_kind.trim_start_matches(|c: char| c.is_ascii_digit());
        let name = &part[..part.len() - rest.len()];
        if rest == after_kind {
            result += &format!("%{part}");
            continue;
        }
        if !seen.contains(&name) {
            seen.push(name);
        }
        let number = seen.iter().position(|&other| other == name).unwrap();
        result += &format!("%{}{number}{rest}", &part[..part.len() - after_kind.len()]);
    }
    result
}

fn case(pass: &str, written: &str) -> String {
    let (heading, rest) = written.split_once('\n').unwrap();
    let program = rest.split("\n--- ").next().unwrap().trim_end();
    let all = snapshots(heading, program);
    let ir = match all.iter().position(|snapshot| snapshot.pass == pass) {
        Some(at) => {
            format!("--- before\n{}--- after\n{}", text(&all[at - 1].dump), text(&all[at].dump))
        }
        None => format!("--- unchanged, and in the end\n{}", text(&all[all.len() - 1].dump)),
    };
    format!("### {heading}\n{program}\n{}", renumbered(&ir))
}

#[test]
fn each_pass_gives_the_ir_in_its_file() {
    for path in fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()) {
        let pass = path.file_stem().unwrap().to_str().unwrap().replace('_', " ");
        let written = fs::read_to_string(&path).unwrap();
        let cases: Vec<_> = written.split("### ").skip(1).collect();
        let found: Vec<_> = cases.iter().map(|written| case(&pass, written)).collect();
        if std::env::var_os("LINBC_UPDATE").is_some() {
            fs::write(&path, found.join("\n")).unwrap();
            continue;
        }
        assert!(written.contains("--- after"), "{pass} changes nothing in its cases");
        for (written, found) in cases.iter().zip(&found) {
            let is_same = found.trim_end() == format!("### {}", written.trim_end());
            assert!(
                is_same,
                "{} has\n### {written}\nbut {pass} now gives\n{found}",
                path.display()
            );
        }
    }
}

#[test]
fn each_row_of_the_pipeline_has_a_file() {
    // Pieces show only as they are joined.
    for row in PIPELINE.iter().filter(|row| row.scope != Scope::Pieces) {
        let file = folder().join(row.pass.name.replace(' ', "_") + ".txt");
        assert!(file.exists(), "{} is missing", file.display());
    }
}
