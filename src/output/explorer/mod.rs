//! The explorer: one page that holds its own style, script and data, and loads nothing.
//!
//! This file gathers the data, whose types are in `data.rs`. The playground shows the same data
//! with the same script.

#[cfg(test)]
mod catalogue;
mod code;
pub mod data;
mod notation;
mod page;

pub use page::page;

use std::iter::once;

use rustc_hash::FxHashMap;

use crate::base::source::{Source, printable};
use crate::front::outline::Words;
use crate::ir::journal::{Dump, Snapshot};
use crate::ir::{FuncId, Module, print};
use crate::output::symbols::Symbols;
use crate::x64::Program;
use crate::x64::inst::Callee;
use data::{Block, CodeByLevel, Func, Level, Stage, Vocabulary};

const PARSE: &str = "parse";
const PARSE_PURPOSE: &str = "The front end turns each statement into a few simple instructions.";

/// The most instructions in all the stages between a function's first and its last. A function
/// whose stages do not fit in what is left shows only those two.
const STAGE_BUDGET: usize = 200_000;

/// The first function whose middle stages are not worth recording, because the functions before it
/// are likely to use up [`STAGE_BUDGET`].
pub fn first_abridged(module: &Module) -> Option<FuncId> {
    const USUAL_STAGES: usize = 10;
    let mut size = 0;
    module.functions.ids().find(|&id| {
        size += module.functions[id].code.len();
        size * USUAL_STAGES > STAGE_BUDGET
    })
}

/// A program at both levels, compiled with its lines and listings kept.
pub struct Stages<'a> {
    pub plain: &'a Program,
    pub optimised: &'a Program,
    /// The IR on the way to `optimised`.
    pub snapshots: &'a [Snapshot],
    /// Whether the page opens on `optimised`.
    pub is_optimising: bool,
}

/// A [`data::Program`], as JSON.
pub fn data(module: &Module, source: &Source, words: &Words, stages: &Stages) -> String {
    let mut plain = code::describe(module, source, stages.plain);
    let mut optimised = code::describe(module, source, stages.optimised);
    let parse = |id: FuncId| (id, print::dump(module, &module.functions[id], source));
    let parsed: FxHashMap<_, _> = module.defined().into_iter().map(parse).collect();
    let mut snapshots = FxHashMap::<FuncId, Vec<&Snapshot>>::default();
    for snapshot in stages.snapshots {
        snapshots.entry(snapshot.function).or_default().push(snapshot);
    }
    let symbols = Symbols::new(module, source, stages.optimised);

    // Each is a symbol, the function of the source that it comes from, and the id of its snapshots.
    let originals = module.defined().into_iter().map(|id| (Callee::Function(id), id, id));
    let copies = stages.optimised.functions.iter().filter_map(|code| {
        let Callee::Specialised(original, _) = code.symbol else { return None };
        Some((code.symbol, original, code.symbol.id_in(module)?))
    });

    let (mut functions, mut budget) = (Vec::new(), STAGE_BUDGET);
    for (symbol, original, id) in originals.chain(copies) {
        let (function, first) = (&module.functions[original], &parsed[&original]);
        let is_specialised = id != original;
        let mut passes = snapshots.get(&id).cloned().unwrap_or_default();
        passes.retain(|snapshot| snapshot.pass != PARSE && snapshot.dump != *first);
        // A pass can change a graph in a way that its text does not show.
        passes.dedup_by(|after, before| after.dump == before.dump && !after.dump.blocks.is_empty());
        let omitted = omitted_stages(&passes, &mut budget);
        let later = passes[omitted..].iter().map(|it| stage(it.pass, it.purpose, &it.dump));
        functions.push(Func {
            name: if is_specialised { symbols.name(symbol) } else { &function.name },
            line: function.line,
            is_specialised,
            stages: once(stage(PARSE, PARSE_PURPOSE, first)).chain(later).collect(),
            omitted,
            code: CodeByLevel { o0: plain.remove(&symbol), o2: optimised.remove(&symbol) },
        });
    }
    let line =
        |number| source.line(number).split('\t').map(printable).collect::<Vec<_>>().join("\t");
    let program = data::Program {
        file: printable(&source.name),
        level: if stages.is_optimising { Level::O2 } else { Level::O0 },
        vocabulary: vocabulary(words),
        notation: notation::key(),
        lines: (1..=source.line_count()).map(line).collect(),
        functions,
    };
    serde_json::to_string(&program).expect("all of the data can be written as JSON")
}

pub fn vocabulary(words: &Words) -> Vocabulary {
    let keywords = words.keywords.split(' ').collect();
    Vocabulary { keywords, comments: words.comments, ignores_case: words.ignores_case }
}

/// How many of the first `passes` to leave out. The size of the others is taken from `budget`.
fn omitted_stages(passes: &[&Snapshot], budget: &mut usize) -> usize {
    let between = &passes[..passes.len().saturating_sub(1)];
    let blocks = between.iter().flat_map(|snapshot| &snapshot.dump.blocks);
    let left = budget.checked_sub(blocks.map(|block| block.insts.len()).sum());
    let is_abridged = between.iter().any(|snapshot| snapshot.dump.blocks.is_empty());
    let Some(left) = left.filter(|_| !is_abridged) else { return between.len() };
    *budget = left;
    0
}

fn stage<'a>(pass: &'a str, purpose: &'a str, dump: &'a Dump) -> Stage<'a> {
    let blocks = dump.blocks.iter().map(|block| Block {
        name: &block.name,
        params: &block.params,
        insts: &block.insts,
        successors: &block.successors,
    });
    Stage { pass, purpose, heading: &dump.heading, blocks: blocks.collect() }
}
