//! The back end: a module's IR to machine code, with the functions shared out among the threads.

use std::cmp::Reverse;
use std::sync::Arc;

use super::pipeline::PIPELINE;
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::base::threads::Threads;
use crate::ir::journal::{Dump, Journal, Stage};
use crate::ir::{self, FuncId, Linkage, Module};
use crate::opt::build::lower::lower;
use crate::opt::build::pieces::{self, Piece};
use crate::opt::recursion::unfold::calls_partner;
use crate::opt::runner::Runner;
use crate::opt::ssa::{self, Flow, Graph};
use crate::opt::{Context, Summaries};
use crate::x64::inst::{Callee, Routine};
use crate::x64::optimised::Contents;
use crate::x64::optimised::pieces::PieceCode;
use crate::x64::{self, Code, GlobalLayout, Program, Reference, Target};

/// The effort that takes about as long as a thread does to start.
const OPTIMISED_GRAIN: usize = 100;
const PLAIN_GRAIN: usize = 2500;
/// A thread takes a batch at a time: so many grains, or less if there would be too few to even out.
const GRAINS_IN_BATCH: usize = 6;
const FEWEST_BATCHES: usize = 32;
/// About how many jobs make a wave.
const WAVE: usize = 8192;
/// The bytes that a level of recursion may take beyond a quarter more than at `-O0`: with all the
/// passes, and without those that make code grow.
const EXTRA_STACK: u32 = 32;
const MOST_EXTRA_STACK: u32 = 48;

const PARSE: Stage =
    Stage { name: "parse", purpose: "The register IR, as the front end wrote it." };
const LOWER: Stage = Stage {
    name: "lower and inline",
    purpose: "Builds a graph of blocks, with a copy of each small callee in place of its call.",
};
const JOIN: Stage = Stage {
    name: "join pieces",
    purpose: "This function is long, so it was cut into pieces that went through the passes apart.",
};

/// A function, or a piece of a long one.
struct Job {
    id: FuncId,
    /// With the part of the frame that all the function's pieces share.
    piece: Option<(Box<Piece>, Arc<Contents>)>,
    /// The size of a recursive function's frame at `-O0`, and otherwise 0.
    plain_frame: u32,
    /// Its IR instructions, weighted by how many passes they are likely to meet.
    effort: usize,
}

enum Done {
    Function(Code),
    /// With its final graph, if snapshots are kept.
    Piece(Box<PieceCode>, Dump),
    /// Its frame is too large for a recursion, so the function gets the code of `-O0`.
    Swollen,
}

impl Done {
    fn has_frame_within(&self, bytes: u32) -> bool {
        match self {
            Done::Function(code) => code.frame.size <= bytes,
            Done::Piece(code, _) => code.frame_size <= bytes,
            Done::Swollen => false,
        }
    }
}

pub fn compile(
    module: &Module,
    source: &Source,
    settings: Settings,
    threads: Threads,
    journal: &mut Journal,
) -> Program {
    debug_assert_eq!(ir::verify::module(module), Ok(()));
    let globals = GlobalLayout::new(module);
    let calls_c = module.functions.iter().any(|function| function.linkage == Linkage::External);
    let target = Target { module, globals: &globals, settings, calls_c };
    let summaries =
        settings.optimise.then(|| journal.time("summarise", || Summaries::new(module, settings)));
    let context =
        summaries.as_ref().map(|summaries| Context { module, source, summaries, settings });

    let jobs = jobs(module, context.as_ref());
    let effort: usize = jobs.iter().map(|job| job.effort).sum();
    let grain = if settings.optimise { OPTIMISED_GRAIN } else { PLAIN_GRAIN };
    // With n threads the time is about `effort / n + n * grain`, which is least at this root.
    let threads = threads.at_most((effort / grain).isqrt());
    let work = |job: &Job, flow: &mut Flow, journal: &mut Journal| {
        let function = &module.functions[job.id];
        if job.piece.as_ref().is_none_or(|(piece, _)| piece.number == 0) {
            journal.snapshot(job.id, PARSE, || ir::print::dump(module, function, source));
        }
        match &context {
            Some(context) => optimise(job, context, &target, flow, journal),
            None => Done::Function(
                journal.time("translate", || x64::baseline::compile(&target, job.id)),
            ),
        }
    };
    let batch_effort = (effort / FEWEST_BATCHES).clamp(grain / 4, grain * GRAINS_IN_BATCH);
    let mut functions = Vec::with_capacity(jobs.len() + Routine::ALL.len());
    for wave in waves(&jobs) {
        let mut results = threads.map(&batches(wave, batch_effort), |&(position, batch)| {
            let (mut journal, mut flow) = (journal.fork(), Flow::default());
            let done: Vec<Done> =
                batch.iter().map(|job| work(job, &mut flow, &mut journal)).collect();
            (position, done, journal)
        });
        results.sort_unstable_by_key(|&(position, ..)| position);
        results.iter_mut().for_each(|(.., own)| journal.join(std::mem::take(own)));
        let done = results.into_iter().flat_map(|(_, done, _)| done);
        gather(&target, source, wave, done, &mut functions, journal);
    }
    if settings.optimise {
        drop_uncalled(module, &mut functions);
    }
    Program::new(functions, globals, source.recorded_name(), settings)
}

fn jobs(module: &Module, context: Option<&Context>) -> Vec<Job> {
    let mut jobs = Vec::with_capacity(module.functions.len());
    for id in module.defined() {
        let function = &module.functions[id];
        let Some(context) = context else {
            jobs.push(Job { id, piece: None, plain_frame: 0, effort: function.code.len() });
            continue;
        };
        let summary = &context.summaries.functions[id];
        if summary.is_spare && !summary.is_in_recursion && function.linkage == Linkage::Local {
            continue;
        }
        let pieces = pieces::cut(function, summary, context.settings);
        let plain_frame =
            if summary.is_recursive { x64::baseline::frame_size(function) } else { 0 };
        let has_loop = summary.has_loop() || summary.has_inlined_loop;
        let weight = 1 + 2 * usize::from(has_loop) + 3 * usize::from(summary.is_recursive);
        if pieces.is_empty() {
            jobs.push(Job { id, piece: None, plain_frame, effort: weight * summary.size });
            continue;
        }
        let shared = Arc::new(Contents::shared_by_pieces(function, summary));
        jobs.extend(pieces.into_iter().map(|piece| Job {
            id,
            plain_frame,
            effort: weight * piece.len(),
            piece: Some((Box::new(piece), shared.clone())),
        }));
    }
    jobs
}

/// Runs of whole functions' jobs. Each is gathered before the next starts, which saves memory.
fn waves(mut jobs: &[Job]) -> impl Iterator<Item = &[Job]> {
    std::iter::from_fn(move || {
        let last = jobs.get(WAVE).or(jobs.last())?.id;
        jobs.split_off(..jobs.iter().rposition(|job| job.id == last)? + 1)
    })
}

/// Runs of jobs with their positions, the largest first so that none is left to end alone.
fn batches(mut jobs: &[Job], enough: usize) -> Vec<(usize, &[Job])> {
    let mut batches = Vec::new();
    while !jobs.is_empty() {
        let mut effort = 0;
        let is_full = |job: &Job| {
            effort += job.effort;
            effort >= enough
        };
        let (batch, rest) =
            jobs.split_at(jobs.iter().position(is_full).map_or(jobs.len(), |at| at + 1));
        batches.push((batches.len(), batch));
        jobs = rest;
    }
    batches.sort_by_cached_key(|(_, batch)| {
        Reverse(batch.iter().map(|job| job.effort).sum::<usize>())
    });
    batches
}

fn optimise(
    job: &Job,
    context: &Context,
    target: &Target,
    flow: &mut Flow,
    journal: &mut Journal,
) -> Done {
    let summary = &context.summaries.functions[job.id];
    for may_grow in [true, false].into_iter().skip(summary.is_spare.into()) {
        let (done, graph) = attempt(job, may_grow, context, target, flow, journal);
        if !summary.is_recursive
            || done.has_frame_within(stack_allowance(job.plain_frame, context, &graph, flow))
        {
            return done;
        }
        journal.forget(job.id, LOWER);
    }
    Done::Swollen
}

fn attempt(
    job: &Job,
    may_grow: bool,
    context: &Context,
    target: &Target,
    flow: &mut Flow,
    journal: &mut Journal,
) -> (Done, Graph) {
    let dump = |graph: &Graph| ssa::print::dump(graph, context.module, context.source);
    let piece = job.piece.as_ref().map(|(piece, _)| &**piece);
    let mut graph = journal.time(LOWER.name, || lower(context, job.id, piece));
    graph.may_grow = may_grow;
    let Some((piece, shared)) = &job.piece else {
        journal.snapshot(job.id, LOWER, || dump(&graph));
        Runner::new(&mut graph, flow, context, journal).follow(PIPELINE);
        journal.record_final_ir(job.id, || dump(&graph).to_string());
        return (Done::Function(x64::optimised::compile(target, &graph, flow, journal)), graph);
    };
    // Only the pieces' final graphs are shown, as one.
    let snapshots = journal.snapshots.take();
    Runner::new(&mut graph, flow, context, journal).follow(PIPELINE);
    journal.snapshots = snapshots;
    let shown = if journal.shows_ir() { dump(&graph) } else { Dump::default() };
    let code = x64::optimised::pieces::compile(target, piece, shared, &graph, flow, journal);
    (Done::Piece(Box::new(code), shown), graph)
}

/// A recursion that fits the stack at `-O0` should fit it when optimised, so a level may take little
/// more than there. A function with copies of itself in it does several levels in one frame,
/// unless the recursion goes on through another function.
fn stack_allowance(plain: u32, context: &Context, graph: &Graph, flow: &Flow) -> u32 {
    let extra = if graph.may_grow { EXTRA_STACK } else { MOST_EXTRA_STACK };
    (plain + plain / 4 + extra) * if calls_partner(graph, flow, context) { 1 } else { graph.levels }
}

/// Adds the code of each function, with its pieces joined.
fn gather(
    target: &Target,
    source: &Source,
    jobs: &[Job],
    mut done: impl Iterator<Item = Done>,
    functions: &mut Vec<Code>,
    journal: &mut Journal,
) {
    for own in jobs.chunk_by(|a, b| a.id == b.id) {
        let (id, mut pieces, mut whole) = (own[0].id, Vec::new(), Dump::default());
        let mut is_swollen = false;
        for done in done.by_ref().take(own.len()) {
            match done {
                Done::Function(code) => functions.push(code),
                Done::Piece(code, dump) => {
                    pieces.push(*code);
                    whole.append(dump);
                }
                Done::Swollen => is_swollen = true,
            }
        }
        if is_swollen {
            let plain = || ir::print::dump(target.module, &target.module.functions[id], source);
            journal.record_final_ir(id, || plain().to_string());
            functions.push(journal.time("translate", || x64::baseline::compile(target, id)));
        } else if let Some((_, shared)) = &own[0].piece {
            journal.record_final_ir(id, || whole.to_string());
            journal.snapshot(id, JOIN, || whole);
            functions.push(
                journal
                    .time(JOIN.name, || x64::optimised::pieces::join(target, id, shared, pieces)),
            );
        }
    }
}

/// Drops the local functions that nothing calls.
fn drop_uncalled(module: &Module, functions: &mut Vec<Code>) {
    let id_of = |code: &Code| match code.symbol {
        Callee::Function(id) => id,
        _ => unreachable!("the runtime is added later"),
    };
    let is_root = |id: &FuncId| {
        module.functions[*id].linkage == Linkage::Exported || module.initialiser == Some(*id)
    };
    let mut pending: Vec<FuncId> = functions.iter().map(id_of).filter(is_root).collect();
    if pending.len() == functions.len() {
        return;
    }
    let mut unreached: Table<FuncId, Option<&Code>> = Table::filled(module.functions.len(), None);
    functions.iter().for_each(|code| unreached[id_of(code)] = Some(code));
    while let Some(id) = pending.pop() {
        for relocation in unreached[id].take().iter().flat_map(|code| &code.relocations) {
            if let Reference::Callee(Callee::Function(callee)) = relocation.target {
                pending.push(callee);
            }
        }
    }
    let is_reached: Table<FuncId, bool> = unreached.iter().map(Option::is_none).collect();
    functions.retain(|code| is_reached[id_of(code)]);
}
