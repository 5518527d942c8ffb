//! Divides by a shift where the divisor is always a power of two.
//!
//! These languages have no shifts, so a program keeps a table of powers, or doubles a variable. The
//! analysis is optimistic: it takes every value, global, parameter and result to have at most one bit
//! set, and withdraws that wherever the program shows otherwise, until nothing changes.
//!
//! ```text
//! %2 = @power[%1]              %2 = @power[%1]
//! %3 = %0 /+ %2         =>     %4 = trailing zeros %2
//!                              %3 = %0 >> %4
//! ```

use super::{Program, ProgramPass, may_be_hot, nodes};
use crate::base::table::Table;
use crate::ir::journal::Stage;
use crate::ir::{Cond, FuncId, GlobalId};
use crate::opt::analysis::value_set::store_to_global;
use crate::opt::manager::Steps;
use crate::opt::ssa::{Bin, Block, ENTRY, Exit, Graph, Op, Region, Type, Value};

/// The analysis gives up after so many sweeps over the program, which a long chain of copies can take.
const MOST_SWEEPS: usize = 8;
/// It is not tried on a program of more nodes.
const LARGEST_PROGRAM: usize = 20_000;

const STAGE: Stage =
    Stage { name: "powers of two", purpose: "Shifts, where a divisor is always a power of two." };
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

/// What has at most one bit set.
struct SingleBits {
    values: Table<FuncId, Table<Value, bool>>,
    results: Table<FuncId, bool>,
    globals: Table<GlobalId, bool>,
    changed: bool,
}

fn is_single_bit(number: i32) -> bool {
    number.count_ones() <= 1
}

fn variable_divisions(graph: &Graph) -> impl Iterator<Item = Value> {
    nodes(graph).filter(|&value| {
        matches!(graph[value].op, Op::Binary(op) if op.other_result().is_some())
            && graph.as_const(graph[value].args[1]).is_none()
    })
}

fn run(program: &mut Program, steps: Steps) {
    let graphs = || program.graphs.iter().flatten();
    if graphs().map(|graph| graph.nodes.len()).sum::<usize>() > LARGEST_PROGRAM
        || !graphs().any(|graph| may_be_hot(graph) && variable_divisions(graph).next().is_some())
    {
        return;
    }
    let Some(bits) = SingleBits::solve(program) else { return };
    for id in program.graphs.ids() {
        let Some(graph) = program.graphs[id].as_ref().filter(|graph| may_be_hot(graph)) else {
            continue;
        };
        let divisions: Vec<Value> = variable_divisions(graph)
            .filter(|&value| bits.values[id][graph[value].args[1]])
            .collect();
        if !divisions.is_empty() {
            program.transform(id, (STAGE, steps), |graph, flow, _, _| {
                divisions.into_iter().for_each(|division| replace_by_shift(graph, division));
                graph.apply_replacements(&flow.order);
                true
            });
        }
    }
}

impl SingleBits {
    fn solve(program: &Program) -> Option<SingleBits> {
        let at_first = |graph: &Graph| {
            graph.nodes.ids().map(|value| graph.as_const(value).is_none_or(is_single_bit)).collect()
        };
        let mut this = SingleBits {
            values: program
                .graphs
                .iter()
                .map(|graph| graph.as_ref().map(at_first).unwrap_or_default())
                .collect(),
            results: program.graphs.iter().map(Option::is_some).collect(),
            globals: program
                .module
                .globals
                .iter()
                .map(|global| is_single_bit(global.initial_value))
                .collect(),
            changed: true,
        };
        let mut open: Vec<FuncId> =
            program.graphs.ids().filter(|&id| program.is_entry_point(id)).collect();
        for id in program.unseen() {
            open.extend(program.facts.calls.functions[id].calls.iter().map(|call| call.callee));
            for (global, range) in
                program.module.functions[id].code.iter().filter_map(|inst| store_to_global(inst.op))
            {
                this.globals[global] &= range.single().is_some_and(is_single_bit);
            }
        }
        for graph in open.into_iter().filter_map(|id| program.graphs[id].as_ref()) {
            graph[ENTRY].params.iter().for_each(|&param| this.values[graph.id][param] = false);
        }
        for _ in 0..MOST_SWEEPS {
            this.changed = false;
            for graph in program.graphs.iter().flatten() {
                graph.blocks.ids().for_each(|block| this.visit(program, graph, block));
            }
            if !this.changed {
                return Some(this);
            }
        }
        None
    }

    fn visit(&mut self, program: &Program, graph: &Graph, block: Block) {
        let id = graph.id;
        for &value in &graph[block].nodes {
            let (op, args) = (graph[value].op, &graph[value].args);
            let has = |at: usize| self.values[id][args[at]];
            let holds = match (op, op.region()) {
                (Op::Binary(Bin::Mul | Bin::Min | Bin::Max | Bin::DivNatural), _) => {
                    has(0) && has(1)
                }
                (Op::Binary(Bin::Div), _) => has(0) && has(1) && graph[args[0]].range.low >= 0,
                (Op::Binary(Bin::Shl | Bin::Shr), _) => has(0),
                (Op::Select(_), _) => has(2) && has(3),
                (Op::Load(_), Some(Region::Global(global))) => self.globals[global],
                (Op::Load(_), Some(Region::Table(table))) => {
                    graph.tables[table].iter().copied().all(is_single_bit)
                }
                (Op::Store(_), Some(Region::Global(global))) => {
                    let holds = has(1);
                    withdraw(&mut self.globals[global], holds, &mut self.changed);
                    continue;
                }
                (Op::Call(callee), _) => {
                    let params =
                        program.graphs[callee].iter().flat_map(|callee| &callee[ENTRY].params);
                    for (&param, &arg) in params.zip(args) {
                        let holds = self.values[id][arg];
                        withdraw(&mut self.values[callee][param], holds, &mut self.changed);
                    }
                    self.results[callee]
                }
                _ => false,
            };
            withdraw(&mut self.values[id][value], holds, &mut self.changed);
        }
        for edge in &graph[block].edges {
            for (&param, &arg) in graph[edge.to].params.iter().zip(&edge.args) {
                let holds = self.values[id][arg];
                withdraw(&mut self.values[id][param], holds, &mut self.changed);
            }
        }
        if let Exit::Return(result) = graph[block].exit {
            withdraw(&mut self.results[id], self.values[id][result], &mut self.changed);
        }
    }
}

fn withdraw(claim: &mut bool, holds: bool, changed: &mut bool) {
    *changed |= *claim && !holds;
    *claim &= holds;
}

/// The divisor is not 0, or the division would have failed.
fn replace_by_shift(graph: &mut Graph, division: Value) {
    let (first_new, Op::Binary(op)) = (Value(graph.nodes.len() as u32), graph[division].op) else {
        return;
    };
    let result = graph.write_before(division, |graph| divide_by_shift(graph, division, op));
    graph.replace_by_rewritten(division, result, first_new);
}

fn divide_by_shift(graph: &mut Graph, division: Value, op: Bin) -> Value {
    let block = graph[division].block;
    let [dividend, divisor] = [0, 1].map(|at| graph[division].args[at]);
    let low_bits = graph.binary_const(block, Bin::Add, divisor, -1);
    let is_natural = matches!(op, Bin::DivNatural | Bin::RemNatural);
    // Rounding down is rounding towards zero, once a negative dividend is raised by `divisor - 1`.
    let sign = if is_natural {
        graph.constant(0)
    } else {
        graph.binary_const(block, Bin::Sar, dividend, 31)
    };
    let bias = graph.binary(block, Bin::And, sign, low_bits);
    let raised = graph.binary(block, Bin::Add, dividend, bias);
    if op.is_remainder() {
        let kept = graph.binary(block, Bin::And, raised, low_bits);
        graph.binary(block, Bin::Sub, kept, bias)
    } else {
        let zeros = graph.append(block, Op::TrailingZeros, Type::Int, &[divisor]);
        let quotient = graph.binary(block, Bin::Sar, raised, zeros);
        // The highest bit alone is a negative divisor.
        let (zero, may_turn) =
            (graph.constant(0), !is_natural && graph[dividend].range.low == i32::MIN);
        let negated =
            if may_turn { graph.binary(block, Bin::Sub, zero, quotient) } else { quotient };
        graph.select(block, Cond::Lt, [divisor, zero, negated, quotient])
    }
}
