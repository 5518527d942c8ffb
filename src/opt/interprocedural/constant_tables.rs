//! Evaluates a program's set-up at compile time, to learn which globals are constant tables.
//!
//! ```text
//! power[0] = 1;
//! for (k = 1; k < 4; k++) power[k] = power[k - 1] * 10;       =>      power is 1, 10, 100, 1000
//! ```
//!
//! It interprets `main` from its start, with each value either a number or unknown. A stretch that
//! depends on an unknown, or takes too long, is skipped. A global is a constant table if the interpreter
//! saw all its stores, and no element was read before its last store. Then every load anywhere finds
//! the final contents, and a load with a known index folds. The stores stay, and run once.
//!
//! A local array that its function fills first of all, and then only reads, is found in the same way. It
//! becomes a read-only table, and its stores go.

use super::folding::constants;
use super::folding::evaluate;
use super::{Program, ProgramPass, nodes};
use crate::base::table::{Id, Table};
use crate::ir::journal::Stage;
use crate::ir::{FuncId, GlobalId, LocalId};
use crate::opt::analysis::effects::{Effects, Memory, memory_of};
use crate::opt::manager::Steps;
use crate::opt::ssa::{Block, ENTRY, Edge, Exit, Graph, Op, Region, Value};

/// The most elements in a table.
const LARGEST: u32 = 256;
/// The most nodes that are interpreted in one stretch of `main`, and in all of it.
const STRETCH_FUEL: usize = 3000;
const TOTAL_FUEL: usize = 12_000;
const MOST_NESTED_CALLS: u32 = 8;

pub const PASS: ProgramPass = ProgramPass {
    stage: Stage {
        name: "constant tables",
        purpose: "Works out the tables that a program fills without reading input.",
    },
    run,
};

pub const LOCAL: ProgramPass = ProgramPass {
    stage: Stage {
        name: "local tables",
        purpose: "Makes a read-only table of an array that each call fills with the same numbers.",
    },
    run: run_on_locals,
};

struct Candidate {
    contents: Vec<i32>,
    /// Whether each element has been read, so that it must not change any more.
    was_read: Vec<bool>,
}

impl Candidate {
    fn new(len: u32, start: i32) -> Option<Candidate> {
        let filled = |len| Candidate { contents: vec![start; len], was_read: vec![false; len] };
        (len <= LARGEST).then(|| filled(len as usize))
    }

    fn load(&mut self, index: Option<i32>) -> Option<i32> {
        let Some(at) = index.map(|at| at as usize).filter(|&at| at < self.contents.len()) else {
            self.was_read.fill(true);
            return None;
        };
        self.was_read[at] = true;
        Some(self.contents[at])
    }

    /// `None` if it is no constant table after all. Code that was skipped `may_have_read` any element.
    fn store(&mut self, index: Option<i32>, value: Option<i32>, may_have_read: bool) -> Option<()> {
        let (at, new) = (index? as usize, value?);
        let old = std::mem::replace(self.contents.get_mut(at)?, new);
        (old == new || !self.was_read[at] && !may_have_read).then_some(())
    }
}

struct Interpreter<'a> {
    program: &'a Program<'a>,
    /// `None` for a global that is no constant table.
    tables: Table<GlobalId, Option<Candidate>>,
    /// The same for the arrays of the function that it starts in, if they are wanted.
    locals: Table<LocalId, Option<Candidate>>,
    /// The latest block of that function whose nodes have run.
    reached: Block,
    /// What the code that was skipped may have done.
    skipped: Effects,
    /// The memory of all the candidates.
    watched: Memory,
    fuel: usize,
}

type Known = Table<Value, Option<i32>>;

fn run(program: &mut Program, _: Steps) {
    let main = program.facts.calls.main_if_run_once(program.module);
    let Some(main) = main.and_then(|main| program.graphs[main].as_ref()) else { return };
    if !program.facts.globals.iter().any(|global| global.is_read) {
        return;
    }
    program.flow.compute(main);
    let candidate = |id: GlobalId| {
        let global = &program.module.globals[id];
        let is_read = program.facts.globals[id].is_read;
        Candidate::new(global.len.unwrap_or(1), global.initial_value).filter(|_| is_read)
    };
    let tables: Table<GlobalId, _> = program.module.globals.ids().map(candidate).collect();
    let watched = tables
        .ids()
        .filter(|&id| tables[id].is_some())
        .fold(0, |all, id| all | memory_of(Region::Global(id)));
    let mut this = Interpreter { tables, watched, ..Interpreter::new(program) };
    // These can run before `main`.
    for id in program.graphs.ids().filter(|&id| id != main.id && program.is_entry_point(id)) {
        this.skip(program.facts.effects.functions[id]);
    }
    this.run_main(main);
    let Interpreter { mut tables, skipped, .. } = this;
    for id in tables.ids().filter(|&id| memory_of(Region::Global(id)) & skipped.writes == 0) {
        program.facts.globals[id].contents = tables[id].take().map(|table| table.contents.into());
    }
}

/// Whether a node loads from a local array at a variable index. Simplification folds the other loads.
fn looks_up_local(graph: &Graph, node: Value) -> bool {
    matches!(graph[node].op, Op::Load(access) if matches!(access.region, Region::Local(_)))
        && graph.as_const(graph[node].args[0]).is_none()
}

fn run_on_locals(program: &mut Program, steps: Steps) {
    for id in program.graphs.ids() {
        let is_wanted = |graph: &&Graph| {
            graph.attributes.is_hot
                && !graph.arrays.is_empty()
                && nodes(graph).any(|node| looks_up_local(graph, node))
        };
        let Some(graph) = program.graphs[id].as_ref().filter(is_wanted) else { continue };
        let tables = Interpreter::new(program).local_tables(graph);
        if tables.iter().all(Option::is_none) {
            continue;
        }
        program.transform(id, (LOCAL.stage, steps), |graph, flow, _, _| {
            for load in graph.nodes_in(&flow.order).collect::<Vec<_>>() {
                if let (Op::Load(_), Some(Region::Local(local))) =
                    (graph[load].op, graph[load].op.region())
                    && let Some(table) = &tables[local]
                {
                    graph[load].op = Op::Load(Region::Table(graph.table(&table.contents)).into());
                }
            }
            true
        });
    }
}

impl<'a> Interpreter<'a> {
    /// One that watches nothing.
    fn new(program: &'a Program) -> Self {
        let (tables, locals, skipped) = Default::default();
        Interpreter { program, tables, locals, reached: ENTRY, skipped, watched: 0, fuel: 0 }
    }

    /// Runs a function up to its first test of an unknown. Nothing after that may change a table.
    fn local_tables(mut self, graph: &Graph) -> Table<LocalId, Option<Candidate>> {
        self.locals = graph.arrays.iter().map(|&len| Candidate::new(len, 0)).collect();
        self.fuel = STRETCH_FUEL;
        let mut known = constants(graph);
        if self.run_nodes(graph, &mut known, ENTRY, 0).is_none() {
            return Table::default();
        }
        self.run_after(graph, &mut known, ENTRY, None, 0);

        let mut may_follow = Table::filled(graph.blocks.len(), false);
        let mut pending = vec![self.reached];
        while let Some(block) = pending.pop() {
            let targets = graph[block].edges.iter().map(|edge| edge.to);
            pending.extend(targets.filter(|&to| !std::mem::replace(&mut may_follow[to], true)));
        }
        for node in nodes(graph).map(|value| &graph[value]) {
            match (node.op, node.op.region()) {
                (Op::Address(local), _) => self.locals[local] = None,
                (Op::Store(_) | Op::Clear(..), Some(Region::Local(local)))
                    if may_follow[node.block] =>
                {
                    self.locals[local] = None
                }
                _ => {}
            }
        }
        self.locals
    }

    /// Cuts `main` into stretches at the blocks that run exactly once on the way to its end.
    fn run_main(&mut self, main: &Graph) {
        let (flow, effects) = (&self.program.flow, &self.program.facts.effects);
        let mut known = constants(main);
        let (mut start, mut furthest, mut fuel) = (0, 0, TOTAL_FUEL);
        let mut last_source = Table::filled(main.blocks.len(), 0);
        for &block in &flow.order {
            main[block]
                .edges
                .iter()
                .for_each(|edge| last_source[edge.to] = flow.rank(block).max(last_source[edge.to]));
        }
        for (rank, &block) in flow.order.iter().enumerate() {
            // A stretch ends here if no edge passes over the start of the next block, either way.
            let targets = main[block].edges.iter().map(|edge| flow.rank(edge.to));
            furthest = targets.chain([last_source[block] + 1]).fold(furthest, u32::max);
            if furthest as usize > rank + 1 && rank + 1 < flow.order.len() {
                continue;
            }
            let (stretch, next) = (&flow.order[start..=rank], flow.order.get(rank + 1).copied());
            start = rank + 1;
            self.fuel = STRETCH_FUEL.min(fuel);
            // The first block's nodes run once, even if the test after them depends on an unknown.
            let starts_once = flow.only_has_forward_edges(stretch[0]);
            let mut has_started = false;
            if starts_once {
                has_started = self.run_nodes(main, &mut known, stretch[0], 0).is_some();
            }
            let rest = &stretch[usize::from(has_started)..];
            let all = effects.of_blocks(main, rest);
            let mut finishes = rest.is_empty() || self.writes_table(all);
            if finishes && !has_started {
                finishes = self.run_nodes(main, &mut known, stretch[0], 0).is_some();
            }
            if finishes {
                finishes = self.run_after(main, &mut known, stretch[0], next, 0).is_some();
            }
            fuel -= STRETCH_FUEL.min(fuel) - self.fuel;
            if !finishes {
                self.skip(all);
                let params =
                    rest.iter().chain(&next).flat_map(|&block| main[block].params.iter().copied());
                main.nodes_in(rest).chain(params).for_each(|value| known[value] = None);
            }
        }
    }

    fn writes_table(&self, effects: Effects) -> bool {
        effects.writes & self.watched & !self.skipped.writes != 0
    }

    /// Takes in code that is not interpreted.
    fn skip(&mut self, effects: Effects) {
        self.skipped = self.skipped.union(effects);
    }

    /// `None` if there is no fuel for them, and then none runs.
    fn run_nodes(
        &mut self,
        graph: &Graph,
        known: &mut Known,
        block: Block,
        depth: u32,
    ) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1 + graph[block].nodes.len())?;
        if depth == 0 {
            self.reached = block;
        }
        for &value in &graph[block].nodes {
            known[value] = self.node(graph, known, value, depth);
        }
        Some(())
    }

    /// Runs from the exit of `block` until `end` or a return, and gives what that returns. `None` if it
    /// gives up.
    fn run_after(
        &mut self,
        graph: &Graph,
        known: &mut Known,
        mut block: Block,
        end: Option<Block>,
        depth: u32,
    ) -> Option<Option<i32>> {
        loop {
            let Edge { to, args } = match graph[block].exit {
                Exit::Return(result) => return Some(known[result]),
                Exit::Branch(cond, [lhs, rhs]) => {
                    &graph[block].edges[usize::from(!cond.holds(known[lhs]?, known[rhs]?))]
                }
                _ => &graph[block].edges[0],
            };
            let passed: smallvec::SmallVec<[Option<i32>; 8]> =
                args.iter().map(|&arg| known[arg]).collect();
            graph[*to].params.iter().zip(passed).for_each(|(&param, value)| known[param] = value);
            if Some(*to) == end {
                return Some(None);
            }
            block = *to;
            self.run_nodes(graph, known, block, depth)?;
        }
    }

    fn node(&mut self, graph: &Graph, known: &Known, value: Value, depth: u32) -> Option<i32> {
        let (op, args) = (graph[value].op, &graph[value].args);
        match (op, op.region()) {
            (Op::Load(_), Some(Region::Global(global))) => {
                let is_unknown = memory_of(Region::Global(global)) & self.skipped.writes != 0;
                let table = self.tables.get_mut(global.index())?.as_mut();
                table.filter(|_| !is_unknown)?.load(known[args[0]])
            }
            (Op::Store(_), Some(Region::Global(global))) => {
                let may_have_read = memory_of(Region::Global(global)) & self.skipped.reads != 0;
                let table = self.tables.get_mut(global.index())?;
                table.take_if(|it| {
                    it.store(known[args[0]], known[args[1]], may_have_read).is_none()
                });
                None
            }
            (_, Some(Region::Local(local))) if depth == 0 => {
                let table = self.locals.get_mut(local.index())?;
                match op {
                    Op::Load(_) => return table.as_mut()?.load(known[args[0]]),
                    Op::Store(_) => table
                        .take_if(|it| it.store(known[args[0]], known[args[1]], false).is_none()),
                    // `Clear` sets every element to 0, so a table with other contents is not constant.
                    _ => table.take_if(|it| it.contents.iter().any(|&element| element != 0)),
                };
                None
            }
            (Op::Load(_), Some(Region::Table(table))) => {
                graph.tables[table].get(known[args[0]]? as usize).copied()
            }
            (Op::Call(callee), _) => self.call(callee, args.iter().map(|&arg| known[arg]), depth),
            _ => evaluate(op, |at| known[args[at]]),
        }
    }

    fn call(
        &mut self,
        callee: FuncId,
        args: impl Iterator<Item = Option<i32>>,
        depth: u32,
    ) -> Option<i32> {
        let effects = self.program.facts.effects.functions[callee];
        let is_worth_running =
            depth < MOST_NESTED_CALLS && (depth > 0 || self.writes_table(effects));
        let result =
            self.program.graphs[callee].as_ref().filter(|_| is_worth_running).and_then(|graph| {
                self.fuel = self.fuel.checked_sub(graph.nodes.len() / 8)?;
                let mut known = constants(graph);
                graph[ENTRY].params.iter().zip(args).for_each(|(&param, arg)| known[param] = arg);
                self.run_nodes(graph, &mut known, ENTRY, depth + 1)?;
                self.run_after(graph, &mut known, ENTRY, None, depth + 1)
            });
        if result.is_none() {
            self.skip(effects);
        }
        result.flatten()
    }
}
