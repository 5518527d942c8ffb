//! Interprocedural range analysis: abstract interpretation with intervals, through parameters, results,
//! globals and the elements of global arrays.
//!
//! ```text
//! at = (at + step) % 97;       with `step` from 0 to 96, `at` stays from 0 to 96, so the remainder
//! count[at]++;                 is one subtraction, and the index needs no check
//! ```
//!
//! It is optimistic. Each *cell* (a global, a parameter or a result) starts with no value but its first,
//! and grows by what the functions put in it, until nothing grows. A cell that keeps growing is widened
//! to the end of the integers. In the end each is narrowed again to what the functions last put in it.
//! An entry point's parameters start full, and a cell does not depend on the order of calls, so the
//! result holds however C calls the program.
//!
//! The ranges are left on the nodes, where simplification uses them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Program, ProgramPass, calls, may_be_hot, nodes};
use crate::base::table::Table;
use crate::ir::journal::Stage;
use crate::ir::{Cond, FuncId, GlobalId};
use crate::opt::analysis::conditions::{Conditions, range_of};
use crate::opt::analysis::value_set::{ValueSet, store_to_global};
use crate::opt::manager::Steps;
use crate::opt::ssa::{Block, ENTRY, EdgeId, Exit, Flow, Graph, Op, Range, Region, Type, Value};

/// The most nodes that are analysed. Any other function keeps the ranges that it has on its own.
const BUDGET: usize = 8000;
/// How often a cell or a loop's parameter may grow before it is widened.
const GROWTHS_BEFORE_WIDENING: u8 = 2;
/// After so many rounds over the program, or sweeps over a function, whatever grows becomes full.
const PATIENCE: u32 = 10;

const STAGE: Stage = Stage {
    name: "whole-program ranges",
    purpose: "Follows the range of each value through calls, globals and arrays.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Global(GlobalId),
    Param(FuncId, u32),
    Result(FuncId),
}

struct CellState {
    range: Range,
    growths: u8,
    /// The round in which it last grew.
    round: u32,
}

#[derive(Default)]
struct Cells {
    /// A cell that nothing has reached yet is absent.
    states: FxHashMap<Cell, CellState>,
    /// The analysed functions that read each cell.
    readers: FxHashMap<Cell, Vec<FuncId>>,
    is_analysed: Table<FuncId, bool>,
    /// Whether a cell that the function reads has grown since it was last analysed.
    is_stale: Table<FuncId, bool>,
    round: u32,
    /// The greatest remainder of each constant modulus in the program. A bound that has come to one has
    /// most likely stopped growing.
    thresholds: FxHashSet<u32>,
}

/// What a function puts in cells.
type Outputs = Vec<(Cell, Range)>;

/// A function that is analysed.
struct Analysed {
    id: FuncId,
    flow: Flow,
    /// The range that each value has whatever the cells hold.
    bounds: Table<Value, Range>,
    /// What has reached each block's parameters, and the block itself.
    arrived: Table<Value, Option<Range>>,
    is_reached: Table<Block, bool>,
    outputs: Outputs,
}

fn run(program: &mut Program, steps: Steps) {
    if !program.graphs.iter().flatten().any(may_be_hot) {
        return;
    }
    let mut analysed = choose(program);
    let mut cells =
        Cells { is_stale: Table::filled(program.graphs.len(), false), ..Cells::default() };
    for function in &analysed {
        cells.add_reader(program.graphs[function.id].as_ref().expect("it was chosen"));
    }
    cells.is_analysed = cells.is_stale.clone();
    let fixed = fixed_outputs(program, &cells.is_analysed);
    fixed.iter().for_each(|&(cell, range)| cells.insert(cell, range));
    while analysed.iter().any(|function| cells.is_stale[function.id]) {
        cells.round += 1;
        for function in &mut analysed {
            if std::mem::take(&mut cells.is_stale[function.id]) {
                let mut graph = program.graphs[function.id].take().expect("it was chosen");
                function.analyse(&mut graph, program, &cells);
                program.graphs[function.id] = Some(graph);
                function.outputs.iter().for_each(|&(cell, range)| cells.insert(cell, range));
            }
        }
    }
    record(program, fixed.iter().chain(analysed.iter().flat_map(|function| &function.outputs)));
    for Analysed { id, bounds, .. } in analysed {
        let has_gained = |graph: &Graph| {
            may_be_hot(graph)
                && graph.nodes.entries().any(|(value, node)| node.range != bounds[value])
        };
        if program.graphs[id].as_ref().is_some_and(has_gained) {
            program.transform(id, (STAGE, steps), |graph, flow, _, _| {
                for param in graph[ENTRY].params.clone() {
                    graph[param]
                        .range
                        .single()
                        .into_iter()
                        .for_each(|only| graph.replace_uses(param, only, &flow.order));
                }
                true
            });
        }
    }
}

/// The functions to analyse, callers first. The budget goes to the hot ones first.
fn choose(program: &Program) -> Vec<Analysed> {
    let top_down =
        || program.facts.calls.bottom_up.iter().rev().filter_map(|&id| program.graphs[id].as_ref());
    let (mut budget, mut is_chosen) = (BUDGET, Table::filled(program.graphs.len(), false));
    for graph in top_down()
        .filter(|graph| may_be_hot(graph))
        .chain(top_down().filter(|graph| !may_be_hot(graph)))
    {
        if let Some(rest) = budget.checked_sub(graph.nodes.len() + graph.blocks.len()) {
            (budget, is_chosen[graph.id]) = (rest, true);
        }
    }
    top_down().filter(|graph| is_chosen[graph.id]).map(Analysed::new).collect()
}

/// What is in the cells whatever the analysed functions do.
fn fixed_outputs(program: &Program, is_analysed: &Table<FuncId, bool>) -> Outputs {
    let mut outputs: Outputs = program
        .module
        .globals
        .entries()
        .map(|(id, global)| (Cell::Global(id), Range::exactly(global.initial_value)))
        .collect();
    let mut is_open: Table<FuncId, bool> =
        program.graphs.ids().map(|id| program.is_entry_point(id)).collect();
    // What a global has been given so far. Adding more to a full one would only take time.
    let mut sets: Table<GlobalId, ValueSet> =
        program.module.globals.iter().map(|global| ValueSet::of(global.initial_value)).collect();
    let mut store = |outputs: &mut Outputs, global: GlobalId, range: Range| {
        let before = sets[global];
        sets[global].insert(range);
        outputs.extend((sets[global] != before).then_some((Cell::Global(global), range)));
    };
    for id in program.unseen() {
        let stores =
            program.module.functions[id].code.iter().filter_map(|inst| store_to_global(inst.op));
        stores.for_each(|(global, range)| store(&mut outputs, global, range));
    }
    for graph in program.graphs.iter().flatten().filter(|graph| !is_analysed[graph.id]) {
        graph.summary.stored.iter().for_each(|&(global, range)| store(&mut outputs, global, range));
    }
    for (_, vertex) in program.facts.calls.functions.entries().filter(|&(id, _)| !is_analysed[id]) {
        vertex.calls.iter().for_each(|call| is_open[call.callee] = true);
    }
    for graph in
        program.graphs.iter().flatten().filter(|graph| is_analysed[graph.id] && is_open[graph.id])
    {
        outputs.extend(
            (0..graph[ENTRY].params.len() as u32)
                .map(|at| (Cell::Param(graph.id, at), Range::FULL)),
        );
    }
    outputs
}

/// Narrows the facts about globals and results to what was last put in them.
fn record<'a>(program: &mut Program, outputs: impl Iterator<Item = &'a (Cell, Range)>) {
    let facts = &mut program.facts;
    program
        .module
        .globals
        .entries()
        .for_each(|(id, global)| facts.globals[id].values = ValueSet::of(global.initial_value));
    let mut results: FxHashMap<FuncId, Range> = FxHashMap::default();
    for &(cell, range) in outputs {
        match cell {
            Cell::Global(global) => facts.globals[global].values.insert(range),
            Cell::Result(id) => {
                results.entry(id).and_modify(|all| *all = all.union(range)).or_insert(range);
            }
            Cell::Param(..) => {}
        }
    }
    results.into_iter().for_each(|(id, range)| facts.functions[id].result = range);
}

impl Cells {
    /// Moves each bound that has grown to the end of the integers, unless it is one of the thresholds. A lower
    /// bound stops at 0 and at -1 first.
    fn widened(old: Range, new: Range, thresholds: &FxHashSet<u32>) -> Range {
        let is_final = |bound: i32| thresholds.contains(&bound.unsigned_abs());
        let mut lows =
            [old.low, 0, -1].into_iter().chain(Some(new.low).filter(|&low| is_final(low)));
        Range {
            low: lows.find(|&low| low <= new.low).unwrap_or(i32::MIN),
            high: if new.high <= old.high || is_final(new.high) { new.high } else { i32::MAX },
        }
    }

    fn add_reader(&mut self, graph: &Graph) {
        let params = (0..graph[ENTRY].params.len() as u32).map(|at| Cell::Param(graph.id, at));
        let globals = graph.summary.loaded.iter().map(|&global| Cell::Global(global));
        for cell in
            params.chain(globals).chain(calls(graph).map(|(_, callee)| Cell::Result(callee)))
        {
            let readers = self.readers.entry(cell).or_default();
            readers.extend((readers.last() != Some(&graph.id)).then_some(graph.id));
        }
        self.is_stale[graph.id] = true;
        let remainders = nodes(graph)
            .filter(|&node| matches!(graph[node].op, Op::Binary(op) if op.is_remainder()));
        let moduli = remainders.filter_map(|node| graph.as_const(graph[node].args[1]));
        self.thresholds.extend(moduli.map(|modulus| modulus.unsigned_abs().saturating_sub(1)));
    }

    fn get(&self, cell: Cell) -> Option<Range> {
        self.states.get(&cell).map(|state| state.range)
    }

    fn insert(&mut self, cell: Cell, added: Range) {
        match self.states.get_mut(&cell) {
            Some(state) if state.range.includes(added) => return,
            Some(state) => {
                let is_new_round = std::mem::replace(&mut state.round, self.round) != self.round;
                state.growths += u8::from(is_new_round);
                let all = state.range.union(added);
                state.range = match state.growths {
                    _ if self.round > PATIENCE => Range::FULL,
                    ..=GROWTHS_BEFORE_WIDENING => all,
                    _ => Cells::widened(state.range, all, &self.thresholds),
                };
            }
            None => drop(
                self.states.insert(cell, CellState { range: added, growths: 0, round: self.round }),
            ),
        }
        self.readers
            .get(&cell)
            .into_iter()
            .flatten()
            .for_each(|&reader| self.is_stale[reader] = true);
    }
}

impl Analysed {
    fn new(graph: &Graph) -> Analysed {
        let mut flow = Flow::default();
        flow.compute(graph);
        Analysed {
            id: graph.id,
            flow,
            bounds: graph.nodes.iter().map(|node| node.range).collect(),
            arrived: Table::filled(graph.nodes.len(), None),
            is_reached: graph.blocks.ids().map(|block| block == ENTRY).collect(),
            outputs: Outputs::new(),
        }
    }

    /// Finds the ranges in the function, and its outputs, for what the cells hold now.
    fn analyse(&mut self, graph: &mut Graph, program: &Program, cells: &Cells) {
        for (at, &param) in (0..).zip(&graph[ENTRY].params) {
            let Some(range) = cells.get(Cell::Param(self.id, at)) else { return };
            self.arrived[param] = Some(range);
        }
        let mut sweep = Sweep {
            program,
            cells,
            conditions: Conditions::new(),
            is_visited: Table::filled(graph.blocks.len(), false),
            growths: Table::filled(graph.nodes.len(), 0),
            count: 0,
            must_repeat: true,
        };
        while std::mem::take(&mut sweep.must_repeat) {
            sweep.count += 1;
            sweep.is_visited.fill(false);
            self.outputs.clear();
            for at in 0..self.flow.tree_order.len() {
                sweep.block(self, graph, self.flow.tree_order[at]);
            }
            std::mem::replace(&mut sweep.conditions, Conditions::new()).finish(graph);
        }
    }
}

/// One walk down a function's dominator tree. It is repeated while a back edge brings something new.
struct Sweep<'a> {
    program: &'a Program<'a>,
    cells: &'a Cells,
    conditions: Conditions,
    is_visited: Table<Block, bool>,
    growths: Table<Value, u8>,
    count: u32,
    must_repeat: bool,
}

impl Sweep<'_> {
    fn block(&mut self, function: &mut Analysed, graph: &mut Graph, block: Block) {
        self.is_visited[block] = true;
        if !function.is_reached[block] {
            return;
        }
        self.conditions.enter(graph, &function.flow, block);
        for at in 0..graph[block].params.len() {
            let param = graph[block].params[at];
            graph[param].range =
                function.bounds[param].intersect(function.arrived[param].unwrap_or(Range::FULL));
        }
        for at in 0..graph[block].nodes.len() {
            let value = graph[block].nodes[at];
            // A call that has not returned yet cuts off what follows it.
            let Some(range) = self.node(graph, value, &mut function.outputs) else { return };
            graph[value].range = function.bounds[value].intersect(range);
        }
        let taken = match graph[block].exit {
            Exit::Return(result) => {
                return function.outputs.push((Cell::Result(graph.id), range_of(graph, result)));
            }
            Exit::Branch(cond, compared) => {
                self.conditions.decide(graph, cond, compared).map(|holds| u32::from(!holds))
            }
            _ => None,
        };
        for slot in (0..graph[block].edges.len() as u32)
            .filter(|&slot| taken.is_none_or(|only| only == slot))
        {
            self.edge(function, graph, EdgeId { from: block, slot });
        }
    }

    fn node(&mut self, graph: &mut Graph, value: Value, outputs: &mut Outputs) -> Option<Range> {
        let (op, args) = (graph[value].op, &graph[value].args);
        let operand = |at: usize| range_of(graph, args[at]);
        let (narrowed, range) = match (op, op.region()) {
            // A remainder is taken to reach its whole range at once, which spares widening.
            (Op::Binary(op), _) if op.is_remainder() && operand(0).single().is_none() => {
                let dividend =
                    Range { low: if operand(0).low < 0 { i32::MIN } else { 0 }, high: i32::MAX };
                return Some(Range::of(op, dividend, operand(1)));
            }
            (Op::Binary(op), _) => return Some(Range::of(op, operand(0), operand(1))),
            (Op::Select(_), _) => return Some(operand(2).union(operand(3))),
            (Op::Load(_), Some(Region::Global(global))) => {
                match &self.program.facts.globals[global].contents {
                    Some(contents) => return Some(Range::of_elements(contents, operand(0))),
                    None => return self.cells.get(Cell::Global(global)),
                }
            }
            (Op::Store(_), Some(Region::Global(global))) => {
                outputs.push((Cell::Global(global), operand(1)));
                return Some(Range::FULL);
            }
            (Op::Call(callee), _) => {
                let range = |at: usize| {
                    if graph[args[at]].ty == Type::Int { operand(at) } else { Range::FULL }
                };
                outputs
                    .extend((0..args.len()).map(|at| (Cell::Param(callee, at as u32), range(at))));
                let is_analysed = self.cells.is_analysed[callee];
                return if is_analysed {
                    self.cells.get(Cell::Result(callee))
                } else {
                    Some(self.program.facts.functions[callee].result)
                };
            }
            (Op::CheckIndex(_), _) => (args[0], Range { low: 0, high: operand(1).high.max(1) - 1 }),
            (Op::CheckDivision, _) => (args[1], operand(1).given(Cond::Ne, Range::exactly(0))),
            _ => return Some(Range::FULL),
        };
        self.conditions.narrow(graph, narrowed, range);
        Some(Range::FULL)
    }

    fn edge(&mut self, function: &mut Analysed, graph: &mut Graph, edge: EdgeId) {
        let (to, mark) = (graph[edge].to, self.conditions.mark());
        let goes_back = self.is_visited[to];
        self.must_repeat |= !std::mem::replace(&mut function.is_reached[to], true) && goes_back;
        let condition =
            graph[edge.from].condition_on(edge.slot).filter(|_| !graph[edge].args.is_empty());
        if let Some((cond, compared)) = condition {
            self.conditions.assume(graph, cond, compared);
        }
        for (&param, &arg) in graph[to].params.iter().zip(&graph[edge].args) {
            let new = function.bounds[param].intersect(range_of(graph, arg));
            let old = function.arrived[param].unwrap_or(new);
            let mut all = old.union(new);
            if goes_back && all != old {
                self.growths[param] = self.growths[param].saturating_add(1);
                let is_counter = graph.step_from(param, arg).is_some();
                if self.count > PATIENCE {
                    all = function.bounds[param].union(all);
                } else if is_counter || self.growths[param] >= GROWTHS_BEFORE_WIDENING {
                    // The edge's own test still bounds it.
                    let limit = match condition {
                        // Guess that the counter stops short of the bound. The next sweep corrects a wrong guess.
                        Some((Cond::Ne, [lhs, rhs])) if lhs == arg => {
                            let cond = if all.high > old.high { Cond::Lt } else { Cond::Gt };
                            let short_of_bound = Range::FULL.given(cond, range_of(graph, rhs));
                            if short_of_bound.includes(all) { short_of_bound } else { Range::FULL }
                        }
                        Some((cond, [lhs, rhs])) if lhs == arg => {
                            Range::FULL.given(cond, range_of(graph, rhs))
                        }
                        _ => Range::FULL,
                    };
                    all = Cells::widened(old, all, &self.cells.thresholds)
                        .intersect(limit.union(all));
                }
                self.must_repeat = true;
            }
            function.arrived[param] = Some(all);
        }
        self.conditions.undo(graph, mark);
    }
}
