//! What each pass does to small functions. That the result still computes the same is for the random
//! tests to show.
//!
//! `tests/passes/NAME.txt` holds the cases of one pass. Each is a `###` heading and a program. Then comes
//! `--- before`, with a graph of the program's first function, and `--- after`, with what that pass alone
//! makes of it. The program only declares the names that the graph uses, and says what its callees do.
//!
//! A stage that needs the whole program, or a long function, has `--- compiled` instead: the first
//! function, as it is after that stage in a compilation of the program. If the stage leaves the
//! function as it is, or only gathers facts, the function is shown `--- in the end`.
//!
//! `LINBC_UPDATE=1 cargo test --lib pass_tests` writes the results afresh, and gives a case with no graph
//! the one that its pass meets in a compilation.

use std::fs;
use std::path::{Path, PathBuf};

use super::backend;
use super::pipeline::{self, BUILD, HOT_CODE, SELECT_INSTRUCTIONS, WHOLE_PROGRAM};
use crate::base::options::{Isa, Settings};
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::front::{self, ParseOptions};
use crate::ir::journal::{Dump, Journal, Snapshot};
use crate::ir::{Global, Module};
use crate::opt::build::piece_promotion;
use crate::opt::manager::{PassManager, Step};
use crate::opt::ssa::{self, Flow};
use crate::opt::{Context, Pass, ProgramFacts, vectorise};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes")
}

fn passes() -> Vec<&'static Pass> {
    [BUILD, HOT_CODE, SELECT_INSTRUCTIONS].into_iter().flat_map(pipeline::passes).collect()
}

struct Case {
    source: Source,
    module: Module,
    settings: Settings,
}

impl Case {
    /// A heading may ask for `[checks]`, `[avx2]`, `[avx512]`, `[executable]` or `[pieces]`. Unless it says `[alone]`, a
    /// function is added that reads into each global, lest all be known to hold 0.
    fn new(heading: &str, program: &str) -> Case {
        let isas = [("[avx2]", Isa::V3), ("[avx512]", Isa::V4)];
        let settings = Settings {
            optimise: true,
            checks: heading.contains("[checks]"),
            isa: isas
                .iter()
                .find(|(word, _)| heading.contains(word))
                .map_or(Isa::Baseline, |&(_, isa)| isa),
            piece_size: heading.contains("[pieces]").then_some(4),
            ..Settings::default()
        };
        let (source, module) = parsed(heading, program);
        if module.globals.is_empty() || module.main.is_some() || heading.contains("[alone]") {
            return Case { source, module, settings };
        }
        let read = |global: &Global| {
            let name = format!(
                "{}{}",
                source.slice(global.name),
                if global.len.is_some() { "[0]" } else { "" }
            );
            format!("printi({name}); scani({name});")
        };
        let reads: String = module.globals.iter().map(read).collect();
        let (source, module) = parsed(heading, &format!("{program}\n# void load() {{ {reads} }}"));
        Case { source, module, settings }
    }

    fn snapshots(&self) -> Vec<Snapshot> {
        let mut journal = Journal { snapshots: Some(Vec::new()), ..Journal::default() };
        backend::compile(&self.module, &self.source, self.settings, Threads::ONE, &mut journal);
        let mut all = journal.snapshots.unwrap();
        all.retain(|snapshot| snapshot.function == self.module.defined()[0]);
        all.retain(|snapshot| snapshot.pass != crate::opt::manager::COMPACT.name);
        all
    }

    /// `None` if the pass changes nothing.
    fn run_alone(&self, pass: &'static Pass, before: &str) -> Option<Dump> {
        let Case { source, module, settings } = self;
        let facts = ProgramFacts::new(module, *settings);
        let context = Context { module, source, facts: &facts, settings: *settings };
        let mut graph = ssa::parse::parse(before, &context, module.defined()[0]);
        let (mut flow, mut journal) = (Flow::default(), Journal::default());
        let changed = PassManager::new(&mut graph, &mut flow, &context, &mut journal)
            .follow(&[Step::Run(pass)]);
        changed.then(|| ssa::print::dump(&graph, &context))
    }
}

fn parsed(heading: &str, program: &str) -> (Source, Module) {
    let source = Source::new("example", program);
    let language = front::language_of(None, program).expect(heading);
    let reserved = (!heading.contains("[executable]")).then_some((|_| false) as fn(&str) -> bool);
    let options = ParseOptions { reserved, ..ParseOptions::quiet(language) };
    let parsed = front::parse(&source, &options);
    let module = parsed.module.unwrap_or_else(|| panic!("{heading}: {:?}", parsed.diagnostics));
    (source, module)
}

/// With the values numbered in the order in which they appear.
fn text(dump: &Dump) -> String {
    let mut text = String::new();
    for block in &dump.blocks {
        text += &format!("{}{}:\n", block.name, block.params);
        block.insts.iter().for_each(|(_, inst)| text += &format!("    {inst}\n"));
    }
    let mut parts = text.split('%');
    let (mut result, mut seen) = (parts.next().unwrap_or("").to_owned(), Vec::new());
    for part in parts {
        let after_kind = part.trim_start_matches(['p', 'v', 'w', 'm']);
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

/// A case as it should be written.
fn completed(name: &str, written: &str) -> String {
    let (heading, rest) = written.split_once('\n').unwrap();
    let mut parts = rest.split("\n--- ");
    let program = parts.next().unwrap().trim_end();
    let case = Case::new(heading, program);
    let position = |all: &[Snapshot]| all.iter().position(|snapshot| snapshot.pass == name);
    // The text of a graph does not say which loops are parts of others.
    let can_run_alone = ![vectorise::PARTS.name, vectorise::AGAIN.name].contains(&name);
    let Some(pass) = passes().into_iter().rfind(|pass| pass.name == name && can_run_alone) else {
        let all = case.snapshots();
        let (at, outcome) =
            position(&all).map_or((all.len() - 1, "in the end"), |at| (at, "compiled"));
        return format!("### {heading}\n{program}\n--- {outcome}\n{}", text(&all[at].dump));
    };
    let before = match parts.next().and_then(|part| part.strip_prefix("before\n")) {
        Some(given) => format!("{}\n", given.trim_end()),
        None => {
            let all = case.snapshots();
            let order = passes();
            let own = order.iter().rposition(|other| other.name == name);
            let is_later = |snapshot: &Snapshot| {
                order.iter().position(|other| other.name == snapshot.pass) > own
            };
            text(
                &all[position(&all).or(all.iter().position(is_later)).unwrap_or(all.len()) - 1]
                    .dump,
            )
        }
    };
    let after = case
        .run_alone(pass, &before)
        .map_or("unchanged\n".into(), |dump| format!("after\n{}", text(&dump)));
    format!("### {heading}\n{program}\n--- before\n{before}--- {after}")
}

#[test]
fn each_pass_gives_the_ir_in_its_file() {
    for path in fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().replace('_', " ");
        let written = fs::read_to_string(&path).unwrap();
        let cases: Vec<_> = written.split("### ").skip(1).collect();
        let found: Vec<_> = cases.iter().map(|written| completed(&name, written)).collect();
        if std::env::var_os("LINBC_UPDATE").is_some() {
            fs::write(&path, found.join("\n")).unwrap();
            continue;
        }
        assert!(
            written.contains("--- after") || !written.contains("--- before"),
            "{name} changes nothing in its cases"
        );
        for (written, found) in cases.iter().zip(&found) {
            let is_same = found.trim_end() == format!("### {}", written.trim_end());
            assert!(
                is_same,
                "{} has\n### {written}\nbut {name} now gives\n{found}",
                path.display()
            );
        }
    }
}

#[test]
fn each_pass_of_the_pipeline_has_a_file() {
    // Pieces show only as they are joined.
    let alone = passes()
        .into_iter()
        .map(|pass| pass.name)
        .filter(|&name| name != piece_promotion::PASS.name);
    for name in alone.chain(WHOLE_PROGRAM.iter().map(|(pass, _)| pass.stage.name)) {
        let file = folder().join(name.replace(' ', "_") + ".txt");
        assert!(file.exists(), "{} is missing", file.display());
    }
}
