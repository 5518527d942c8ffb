//! The explorer: one page that holds its own style, script and data, and loads nothing.
//!
//! This file makes the data, one JSON value whose types are in `script/data.js`. The playground
//! shows the same value with the same script.

mod code;
mod page;

pub use page::page;

use std::iter::once;

use serde_json::{Value, json};

use super::syntax::Printer;
use crate::base::source::{Source, printable};
use crate::base::table::Table;
use crate::front::outline::Words;
use crate::ir::journal::{Dump, Snapshot};
use crate::ir::print::{self, Names};
use crate::ir::{FuncId, Module};
use crate::x64::Program;
use crate::x64::inst::Callee;

const PARSE_PURPOSE: &str = "The front end turns each statement into a few simple instructions.";

/// The most instructions in all the stages between a function's first and its last. A function
/// whose stages do not fit in what is left shows only those two.
const STAGE_BUDGET: usize = 200_000;

/// A program at both levels, compiled with its lines and listings kept.
pub struct Stages<'a> {
    pub plain: &'a Program,
    pub optimised: &'a Program,
    /// The IR on the way to `optimised`.
    pub snapshots: &'a [Snapshot],
    /// Whether the page opens on `optimised`.
    pub is_optimising: bool,
}

/// Functions become text one by one, since a tree of all their values would be ten times as large.
pub fn data(module: &Module, source: &Source, words: &Words, stages: &Stages) -> String {
    let plain = machine_code(module, source, stages.plain);
    let optimised = machine_code(module, source, stages.optimised);

    let mut passes = Table::filled(module.functions.len(), Vec::new());
    for snapshot in stages.snapshots.iter().filter(|snapshot| snapshot.pass != "parse") {
        passes[snapshot.function].push(snapshot);
    }
    let mut budget = STAGE_BUDGET;
    let function = |id: FuncId| {
        let function = &module.functions[id];
        let (omitted, shown) = passes[id].split_at(omitted_stages(&passes[id], &mut budget));
        let later =
            shown.iter().map(|snapshot| stage(snapshot.pass, snapshot.purpose, &snapshot.dump));
        let first = stage("parse", PARSE_PURPOSE, &print::dump(module, function, source));
        let stages = once(first).chain(later).collect::<Vec<_>>().join(",");
        format!(
            r#"{{"name":{},"line":{},"omitted":{},"stages":[{stages}],"code":{{"O0":{},"O2":{}}}}}"#,
            json!(function.name),
            function.line,
            omitted.len(),
            plain[id],
            optimised[id],
        )
    };
    let functions = module.defined().into_iter().map(function).collect::<Vec<_>>().join(",");
    let line =
        |number| source.line(number).split('\t').map(printable).collect::<Vec<_>>().join("\t");
    let lines: Value = (1..=source.line_count()).map(line).collect();
    let file = json!(printable(&source.name));
    let vocabulary = vocabulary(words);
    let level = json!(if stages.is_optimising { "O2" } else { "O0" });
    format!(
        r#"{{"file":{file},"level":{level},"vocabulary":{vocabulary},"lines":{lines},"functions":[{functions}]}}"#
    )
}

/// The words that the page colours in a source.
pub fn vocabulary(words: &Words) -> Value {
    let keywords: Vec<_> = words.keywords.split(' ').collect();
    json!({"keywords": keywords, "comments": words.comments, "ignoresCase": words.ignores_case})
}

/// Each function's code as JSON, which is `null` for one that has none left.
fn machine_code(module: &Module, source: &Source, program: &Program) -> Table<FuncId, String> {
    let printer = Printer::new(module, source, program);
    let mut all = Table::filled(module.functions.len(), Value::Null.to_string());
    for (code, start) in program.functions.iter().zip(program.starts()) {
        if let Callee::Function(id) = code.symbol {
            let names = Names { module, function: &module.functions[id], source };
            all[id] = code::describe(program, code, start as u32, &printer, &names).to_string();
        }
    }
    all
}

/// How many of the first `passes` to leave out. The others are paid for from `budget`.
fn omitted_stages(passes: &[&Snapshot], budget: &mut usize) -> usize {
    let between = &passes[..passes.len().saturating_sub(1)];
    let blocks = between.iter().flat_map(|snapshot| &snapshot.dump.blocks);
    let Some(left) = budget.checked_sub(blocks.map(|block| block.insts.len()).sum()) else {
        return between.len();
    };
    *budget = left;
    0
}

fn stage(pass: &str, purpose: &str, dump: &Dump) -> String {
    let blocks = dump.blocks.iter().map(|block| {
        let (name, params) = (&block.name, &block.params);
        json!({"name": name, "params": params, "insts": block.insts, "successors": block.successors})
    });
    let blocks: Value = blocks.collect();
    json!({"pass": pass, "purpose": purpose, "heading": dump.heading, "blocks": blocks}).to_string()
}
