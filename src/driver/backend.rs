//! The back end: a module's IR to machine code, through the phases of `pipeline.rs`.

use std::sync::{Arc, Mutex};

use super::pipeline::{AFTER_INLINING, BUILD, HOT_CODE, SELECT_INSTRUCTIONS, WHOLE_PROGRAM};
use super::schedule::Scheduler;
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::base::threads::Threads;
use crate::ir::journal::{Dump, Journal, Stage};
use crate::ir::{self, FuncId, Linkage, Module};
use crate::opt::build::lower::lower;
use crate::opt::build::outlining::outline;
use crate::opt::build::pieces::{self, Piece};
use crate::opt::interprocedural::{self, inline};
use crate::opt::manager::PassManager;
use crate::opt::ssa::{self, Flow, Graph};
use crate::opt::{Context, ProgramFacts};
use crate::x64::optimised::Contents;
use crate::x64::optimised::pieces::PieceCode;
use crate::x64::{self, Code, GlobalLayout, Program, Target};

/// The IR instructions, or nodes, that take about as long as a thread does to start.
const PLAIN_GRAIN: usize = 2500;
const BUILD_GRAIN: usize = 300;
const CODE_GRAIN: usize = 200;
/// About how many jobs are done before their code is gathered, which saves memory.
const WAVE: usize = 8192;
/// The bytes that a level of recursion may take beyond a quarter more than at `-O0`.
const EXTRA_STACK: u32 = 48;

const PARSE: Stage =
    Stage { name: "parse", purpose: "The register IR, as the front end wrote it." };
pub const LOWER: Stage =
    Stage { name: "lower", purpose: "Builds a graph of blocks, with a node for each check." };
const JOIN: Stage = Stage {
    name: "join pieces",
    purpose: "This function is long, so it was cut into pieces that went through the passes apart.",
};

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
    let target = Target { module, globals: &globals, settings, calls_c, copies: &[] };
    let functions = match settings.optimise {
        true => optimise(target, source, threads, journal),
        false => {
            let translate = |&id: &FuncId, _: &mut Flow, journal: &mut Journal| {
                show_parsed(module, source, id, journal);
                journal.time("translate", || x64::baseline::compile(&target, id))
            };
            let scheduler = Scheduler { threads, grain: PLAIN_GRAIN };
            scheduler.run(
                &module.defined(),
                |&id| module.functions[id].code.len(),
                journal,
                translate,
            )
        }
    };
    Program::new(functions, globals, source.recorded_name(), settings)
}

fn show_parsed(module: &Module, source: &Source, id: FuncId, journal: &mut Journal) {
    journal.snapshot(id, PARSE, || ir::print::dump(module, &module.functions[id], source));
}

fn optimise(target: Target, source: &Source, threads: Threads, journal: &mut Journal) -> Vec<Code> {
    let Target { module, settings, .. } = target;
    let mut facts = journal.time("summarise", || ProgramFacts::new(module, settings));
    let outlined = journal.time("outline", || outline(module, &facts, settings));
    let module = outlined.as_ref().unwrap_or(module);
    if outlined.is_some() {
        debug_assert_eq!(ir::verify::module(module), Ok(()));
        facts = journal.time("summarise", || ProgramFacts::new(module, settings));
    }
    let graphs = build(&Context { module, source, facts: &facts, settings }, threads, journal);

    let mut program = interprocedural::Program {
        module,
        source,
        settings,
        facts,
        graphs,
        journal,
        flow: Flow::default(),
    };
    WHOLE_PROGRAM.iter().for_each(|(pass, steps)| program.run(pass, steps));
    let library = inline::callees_of_long_functions(&program);
    let interprocedural::Program { facts, graphs, .. } = program;

    let made = facts.functions.iter().skip(module.source_functions()).map(|copy| copy.source);
    let copies: Vec<_> = made.map(|id| module.functions[id].outlined_from.unwrap_or(id)).collect();
    let context = Context { module, source, facts: &facts, settings };
    let target = Target { module, copies: &copies, ..target };
    let generator = Generator { target, context, library };
    let (jobs, mut functions) = (generator.jobs(graphs), Vec::new());
    for wave in waves(&jobs) {
        let scheduler = Scheduler { threads, grain: CODE_GRAIN };
        let done = scheduler.run(
            wave,
            |job| job.effort,
            journal,
            |job, flow, journal| generator.finish(job, flow, journal),
        );
        generator.gather(wave, done, &mut functions, journal);
    }
    journal.snapshots.iter_mut().for_each(|all| all.sort_by_key(|snapshot| snapshot.function));
    functions
}

/// The first phase, for each function that is not long.
fn build(
    context: &Context,
    threads: Threads,
    journal: &mut Journal,
) -> Table<FuncId, Option<Graph>> {
    let (module, defined) = (context.module, context.module.defined());
    let is_whole = |id: FuncId| context.facts.ir[id].long.is_none();
    let effort = |&id: &FuncId| if is_whole(id) { module.functions[id].code.len() } else { 0 };
    let built = Scheduler { threads, grain: BUILD_GRAIN }.run(
        &defined,
        effort,
        journal,
        |&id, flow, journal| {
            show_parsed(module, context.source, id, journal);
            is_whole(id).then(|| {
                let mut graph = journal.time(LOWER.name, || lower(context, id, None));
                journal.snapshot(id, LOWER, || ssa::print::dump(&graph, context));
                let mut manager = PassManager::new(&mut graph, flow, context, journal);
                manager.follow(BUILD);
                manager.compacted()
            })
        },
    );
    let mut graphs = Table::filled(module.functions.len(), None);
    defined.iter().zip(built).for_each(|(&id, graph)| graphs[id] = graph);
    graphs
}

/// A function, or a piece of a long one.
struct Job {
    id: FuncId,
    work: Work,
    /// Its size, weighted by how many passes it is likely to meet.
    effort: usize,
}

enum Work {
    /// The thread that does the job takes the graph.
    Function(Mutex<Option<Box<Graph>>>),
    /// With the part of the frame that all the function's pieces share.
    Piece(Box<Piece>, Arc<Contents>),
}

enum Done {
    Function(Code),
    /// With its final graph, if that is shown.
    Piece(Box<PieceCode>, Dump),
}

/// Runs of whole functions' jobs.
fn waves(mut jobs: &[Job]) -> impl Iterator<Item = &[Job]> {
    std::iter::from_fn(move || {
        let last = jobs.get(WAVE).or(jobs.last())?.id;
        jobs.split_off(..jobs.iter().rposition(|job| job.id == last)? + 1)
    })
}

/// The last two phases, and the code generator.
struct Generator<'a> {
    target: Target<'a>,
    context: Context<'a>,
    /// What pieces may inline.
    library: Table<FuncId, Option<Graph>>,
}

impl Generator<'_> {
    /// In the order of the source, with the outlined parts and the specialised copies last.
    fn jobs(&self, mut graphs: Table<FuncId, Option<Graph>>) -> Vec<Job> {
        let Context { module, facts, settings, .. } = self.context;
        let own = module.defined().into_iter().filter(|&id| !self.context.is_outlined(id));
        let copies = graphs.ids().skip(module.source_functions());
        let mut jobs = Vec::with_capacity(graphs.len());
        for id in own.chain(copies) {
            if let Some(graph) = graphs[id].take() {
                let is_busy =
                    graph.attributes.has_hot_loop || facts.calls.functions[id].is_recursive;
                let effort = graph.nodes.len() * if is_busy { 4 } else { 1 };
                jobs.push(Job {
                    id,
                    effort,
                    work: Work::Function(Mutex::new(Some(Box::new(graph)))),
                });
            } else if let Some(ir_flow) =
                facts.ir.get(id.0 as usize).filter(|ir_flow| ir_flow.long.is_some())
            {
                let function = &module.functions[id];
                let shared = Arc::new(Contents::shared_by_pieces(function, ir_flow));
                let weight = if ir_flow.loops.is_empty() { 2 } else { 6 };
                let job = |piece: Piece| Job {
                    id,
                    effort: weight * piece.len(),
                    work: Work::Piece(Box::new(piece), shared.clone()),
                };
                jobs.extend(pieces::cut(function, ir_flow, settings).into_iter().map(job));
            }
        }
        jobs
    }

    fn finish(&self, job: &Job, flow: &mut Flow, journal: &mut Journal) -> Done {
        let Generator { target, context, library } = self;
        let mut graph = match &job.work {
            Work::Function(graph) => {
                *graph.lock().ok().and_then(|mut graph| graph.take()).expect("a job is done once")
            }
            Work::Piece(piece, _) => {
                journal.time(LOWER.name, || lower(context, job.id, Some(piece)))
            }
        };
        let mut manager = PassManager::new(&mut graph, flow, context, journal);
        if matches!(job.work, Work::Piece(..)) {
            manager.follow(BUILD);
            if manager.apply(inline::STAGE, |graph, flow, context| {
                inline::inline_calls(graph, flow, context, |id| library[id].as_ref())
            }) {
                manager.follow(AFTER_INLINING);
            }
        }
        manager.follow(HOT_CODE);
        manager.follow(SELECT_INSTRUCTIONS);
        let wanted = journal.remarks_wanted;
        journal.remarks.extend(graph.remarks.iter().filter(|remark| wanted.includes(remark)));
        let Work::Piece(piece, shared) = &job.work else {
            journal.record_final_ir(job.id, || ssa::print::dump(&graph, context).to_string());
            return Done::Function(x64::optimised::compile(target, context, &graph, flow, journal));
        };
        let shown =
            if journal.shows_ir() { ssa::print::dump(&graph, context) } else { Dump::default() };
        let code =
            x64::optimised::pieces::compile(target, context, piece, shared, &graph, flow, journal);
        Done::Piece(Box::new(code), shown)
    }

    /// Adds the code of each function, with its pieces joined.
    fn gather(
        &self,
        jobs: &[Job],
        done: Vec<Done>,
        functions: &mut Vec<Code>,
        journal: &mut Journal,
    ) {
        let mut done = done.into_iter();
        for own in jobs.chunk_by(|a, b| a.id == b.id) {
            let (mut pieces, mut whole) = (Vec::new(), Dump::default());
            for done in done.by_ref().take(own.len()) {
                match done {
                    Done::Function(code) => functions.push(code),
                    Done::Piece(code, dump) => {
                        pieces.push(*code);
                        whole.append(dump);
                    }
                }
            }
            if let Work::Piece(_, shared) = &own[0].work {
                functions.push(self.join(own[0].id, shared, pieces, whole, journal));
            }
            let code = functions.last_mut().expect("each function has code");
            code.is_outlined = self.context.is_outlined(own[0].id);
        }
    }

    /// Pieces share one frame, and cannot give up any of it during a call. A recursion that fits the
    /// stack at `-O0` should still fit, so one whose frame has grown much gets the code of `-O0`.
    fn join(
        &self,
        id: FuncId,
        shared: &Contents,
        pieces: Vec<PieceCode>,
        whole: Dump,
        journal: &mut Journal,
    ) -> Code {
        let Generator { target, context, .. } = self;
        let function = &context.module.functions[id];
        let is_too_deep = || {
            let plain = x64::baseline::frame_size(function);
            pieces.iter().any(|piece| piece.frame_size > plain + plain / 4 + EXTRA_STACK)
        };
        if context.facts.calls.functions[id].is_recursive && is_too_deep() {
            journal.record_final_ir(id, || {
                ir::print::dump(context.module, function, context.source).to_string()
            });
            return journal.time("translate", || x64::baseline::compile(target, id));
        }
        journal.record_final_ir(id, || whole.to_string());
        journal.snapshot(id, JOIN, || whole);
        journal
            .time(JOIN.name, || x64::optimised::pieces::join(target, context, id, shared, pieces))
    }
}
