//! The back end's pipeline: a module's IR to machine code, function by function.

use std::cmp::Reverse;

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::base::threads::Threads;
use crate::ir::journal::Journal;
use crate::ir::{self, FuncId, Linkage, Module};
use crate::opt::ssa::Flow;
use crate::opt::{Context, Optimiser, Summaries};
use crate::x64::inst::{Callee, Routine};
use crate::x64::{self, Code, GlobalLayout, Program, Reference, Target};

/// How many IR instructions make a job for one thread: about a millisecond of work.
const OPTIMISED_BATCH: usize = 1_000;
const PLAIN_BATCH: usize = 12_000;

pub fn compile(
    module: &Module,
    source: &Source,
    settings: Settings,
    threads: Threads,
    journal: &mut Journal,
) -> Program {
    debug_assert_eq!(ir::verify::module(module), Ok(()));
    let globals = GlobalLayout::new(module);
    let target = Target { module, globals: &globals, settings };
    let summaries = settings.optimise.then(|| journal.time("summarise", || Summaries::new(module)));
    let context =
        summaries.as_ref().map(|summaries| Context { module, source, summaries, settings });

    let ids = module.defined();
    let batches =
        batches(module, &ids, if settings.optimise { OPTIMISED_BATCH } else { PLAIN_BATCH });
    let mut done = threads.map(&batches, |&(position, batch)| {
        let (mut journal, mut flow) = (journal.fork(), Flow::default());
        let compile = |&id: &FuncId| {
            journal
                .snapshot(id, "parse", || ir::print::dump(module, &module.functions[id], source));
            match context
                .as_ref()
                .and_then(|context| Optimiser::optimise(id, context, &mut flow, &mut journal))
            {
                Some(optimised) => x64::optimised::compile(&target, optimised),
                None => journal.time("translate", || x64::baseline::compile(&target, id)),
            }
        };
        (position, batch.iter().map(compile).collect::<Vec<Code>>(), journal)
    });
    done.sort_unstable_by_key(|&(position, ..)| position);
    let mut functions = Vec::with_capacity(ids.len() + Routine::ALL.len());
    for (_, codes, own_journal) in done {
        functions.extend(codes);
        journal.join(own_journal);
    }
    if settings.optimise {
        drop_uncalled(module, &ids, &mut functions);
    }
    Program::new(functions, globals, source.recorded_name(), settings)
}

/// Runs of functions with their positions, the largest first so that none is left to end alone.
fn batches<'a>(
    module: &Module,
    mut ids: &'a [FuncId],
    enough: usize,
) -> Vec<(usize, &'a [FuncId])> {
    let size_of = |id: &FuncId| module.functions[*id].code.len();
    let mut batches = Vec::new();
    while !ids.is_empty() {
        let mut size = 0;
        let is_full = |id| {
            size += size_of(id);
            size >= enough
        };
        let (batch, rest) =
            ids.split_at(ids.iter().position(is_full).map_or(ids.len(), |at| at + 1));
        batches.push((batches.len(), batch));
        ids = rest;
    }
    batches.sort_by_cached_key(|(_, batch)| Reverse(batch.iter().map(size_of).sum::<usize>()));
    batches
}

/// Drops the local functions that nothing calls, as happens once they are inlined everywhere.
fn drop_uncalled(module: &Module, ids: &[FuncId], functions: &mut Vec<Code>) {
    let is_root = |id: &FuncId| {
        module.functions[*id].linkage == Linkage::Exported || module.initialiser == Some(*id)
    };
    let mut pending: Vec<FuncId> = ids.iter().copied().filter(is_root).collect();
    if pending.len() == ids.len() {
        return;
    }
    let mut unreached: Table<FuncId, Option<&Code>> = Table::filled(module.functions.len(), None);
    ids.iter().zip(functions.iter()).for_each(|(&id, code)| unreached[id] = Some(code));
    while let Some(id) = pending.pop() {
        for relocation in unreached[id].take().iter().flat_map(|code| &code.relocations) {
            if let Reference::Callee(Callee::Function(callee)) = relocation.target {
                pending.push(callee);
            }
        }
    }
    let mut is_reached =
        ids.iter().map(|&id| unreached[id].is_none()).collect::<Vec<_>>().into_iter();
    functions.retain(|_| is_reached.next() == Some(true));
}
