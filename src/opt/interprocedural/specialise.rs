//! Function specialisation: a hot call that passes constants, to a function that is too large to
//! inline, gets a copy of that function with the constants folded in.
//!
//! ```text
//! f(%x, %m): ... %x % %m ... call f(%y, %m)      f.1(%x, _): ... %x % 97 ... call f.1(%y, 97)
//! call f(%a, 97)                            =>   call f.1(%a, 97)
//! ```
//!
//! So does a call that passes local arrays, each a different one. C may pass an exported function any
//! pointers, but the copy knows that its arrays do not overlap, and how long they are.
//!
//! Calls with the same arguments share a copy, so a recursion that hands them on stays in it.

use rustc_hash::FxHashMap;

use super::folding::fold;
use super::{Program, ProgramPass, calls, may_be_hot};
use crate::base::table::{Id, Table};
use crate::ir::FuncId;
use crate::ir::journal::Stage;
use crate::opt::analysis::hotness::hot_blocks;
use crate::opt::analysis::points_to::{point_to_different_arrays, pointee};
use crate::opt::analysis::program::DistinctArrays;
use crate::opt::manager::Steps;
use crate::opt::ssa::{ENTRY, Flow, Graph, Op, Type, Value};
use crate::opt::{Context, ProgramFacts};

/// A copy must save so many simple operations, and one part in so many of the function.
const LEAST_SAVING: usize = 10;
const SAVING_DIVISOR: usize = 8;
/// Measuring a function costs the budget one part in so many of its size.
const MEASURING_DIVISOR: usize = 8;
/// The most copies of one function.
const MOST_COPIES: u32 = 3;
/// The most sets of constants that are tried in a program. Copies and outlined parts are numbered
/// together, in 16 bits, so each kind may use half of the numbers.
const MOST_TRIED: usize = 1 << 15;
/// All copies together may come to so many nodes, and a quarter of the program.
const BUDGET: usize = 600;

/// The copies that are made only for their arrays may come to so many nodes more.
const BUDGET_FOR_ARRAYS: usize = 4000;

const STAGE: Stage = Stage {
    name: "specialisation",
    purpose: "Calls a copy of the callee that is simplified for this call's constants or arrays.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

/// A function, and what is known of its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    callee: FuncId,
    /// The constant for each parameter that has one.
    constants: Vec<Option<i32>>,
    arrays: Option<DistinctArrays>,
}

struct Specialiser {
    /// `None` where a copy is not worth having.
    copies: FxHashMap<Key, Option<FuncId>>,
    counts: FxHashMap<FuncId, u32>,
    budget: usize,
    budget_for_arrays: usize,
    /// For each function of the source, whether it has a loop or a recursion, or passes arrays on to one
    /// that has. Only then is it worth knowing its arrays.
    walks_arrays: Table<FuncId, bool>,
}

fn run(program: &mut Program, steps: Steps) {
    let total: usize = program.graphs.iter().flatten().map(|graph| graph.nodes.len()).sum();
    let mut this = Specialiser {
        copies: FxHashMap::default(),
        counts: FxHashMap::default(),
        budget: BUDGET + total / 4,
        budget_for_arrays: BUDGET_FOR_ARRAYS,
        walks_arrays: functions_that_walk_arrays(program),
    };
    // Callers go first, and a new copy is a caller too.
    let (mut pending, functions) = (program.facts.calls.bottom_up.clone(), program.graphs.len());
    while let Some(id) = pending.pop() {
        let first_new = program.graphs.len();
        let sites = this.candidates(program, id);
        let redirected: Vec<_> = sites
            .into_iter()
            .filter_map(|(call, key)| Some((call, this.copy_for(program, key, steps)?)))
            .collect();
        pending.extend((first_new..program.graphs.len()).map(FuncId::new));
        if !redirected.is_empty() {
            program.transform(id, (STAGE, &[]), |graph, _, _, _| {
                redirected.iter().for_each(|&(call, copy)| graph[call].op = Op::Call(copy));
                true
            });
        }
    }
    if program.graphs.len() > functions {
        program.update_call_graph();
    }
}

/// Whether a function has a hot loop or is recursive.
fn repeats(facts: &ProgramFacts, graph: &Graph) -> bool {
    graph.attributes.has_hot_loop || facts.calls.functions[graph.id].is_recursive
}

fn functions_that_walk_arrays(program: &Program) -> Table<FuncId, bool> {
    let mut walks = Table::filled(program.graphs.len(), false);
    for graph in program.facts.calls.bottom_up.iter().filter_map(|&id| program.graphs[id].as_ref())
    {
        walks[graph.id] = graph[ENTRY].params.iter().any(|&param| graph[param].ty == Type::Pointer)
            && (repeats(&program.facts, graph) || calls(graph).any(|(_, callee)| walks[callee]));
    }
    walks
}

/// The arrays that a call passes, unless one may be C's or two may be the same.
fn distinct_arrays(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    call: Value,
) -> Option<DistinctArrays> {
    let args = &graph[call].args;
    let is_pointer = |arg: &&Value| graph[**arg].ty == Type::Pointer;
    let is_known = |(at, &arg): (usize, &Value)| {
        let mut earlier = args[..at].iter().filter(is_pointer);
        !is_pointer(&&arg)
            || !pointee(graph, flow, context, arg).may_be_foreign
                && earlier
                    .all(|&other| point_to_different_arrays(graph, flow, context, [other, arg]))
    };
    let len = |arg: &Value| is_pointer(&arg).then(|| pointee(graph, flow, context, *arg).len())?;
    args.iter()
        .enumerate()
        .all(is_known)
        .then(|| DistinctArrays { lengths: args.iter().map(len).collect() })
}

/// Whether each of a function's calls to itself passes this parameter on unchanged.
fn is_handed_on(graph: &Graph, position: usize) -> bool {
    let mut own_calls = calls(graph).filter(|&(_, callee)| callee == graph.id);
    own_calls.all(|(call, _)| graph[call].args[position] == graph[ENTRY].params[position])
}

impl Specialiser {
    /// The calls of a function that pass a constant or known arrays, if they or their callees' loops run
    /// often.
    fn candidates(&self, program: &mut Program, id: FuncId) -> Vec<(Value, Key)> {
        let Program { module, source, settings, ref facts, ref graphs, ref mut flow, .. } =
            *program;
        let Some(graph) = &graphs[id] else { return Vec::new() };
        let may_know_arrays = !graph.arrays.is_empty() || facts.functions[id].arrays.is_some();
        let wants_arrays = |callee: FuncId| {
            may_know_arrays
                && self.walks_arrays[callee]
                && graphs[callee]
                    .as_ref()
                    .is_some_and(|it| it.nodes.len() <= self.budget_for_arrays)
        };
        let with_model = |(call, callee): (Value, FuncId)| {
            let model = graphs[callee]
                .as_ref()
                .filter(|model| model.id == model.attributes.source && may_be_hot(model))?;
            let has_constant = graph[call].args.iter().any(|&arg| graph.as_const(arg).is_some());
            (has_constant || wants_arrays(callee)).then_some((call, model))
        };
        let mut sites: Vec<(Value, &Graph)> = calls(graph).filter_map(with_model).collect();
        // That C might call a function often is not reason enough for more code.
        let is_called_often = graph.attributes.is_hot && module.main.is_some();
        sites.retain(|&(_, model)| {
            is_called_often
                || repeats(facts, graph)
                || repeats(facts, model)
                || wants_arrays(model.id)
        });
        if sites.iter().any(|(_, model)| !graph.attributes.is_hot || wants_arrays(model.id)) {
            flow.compute(graph);
            let is_hot = hot_blocks(graph, flow);
            sites.retain(|&(call, model)| is_hot[graph[call].block] || repeats(facts, model));
        }
        let context = Context { module, source, facts, settings };
        let with_key = |(call, model): (Value, &Graph)| {
            let constant = |(at, &arg): (usize, &Value)| {
                graph.as_const(arg).filter(|_| is_handed_on(model, at))
            };
            let constants = graph[call].args.iter().enumerate().map(constant).collect();
            let arrays =
                wants_arrays(model.id).then(|| distinct_arrays(graph, flow, &context, call));
            (call, Key { callee: model.id, constants, arrays: arrays.flatten() })
        };
        sites.into_iter().map(with_key).collect()
    }

    fn copy_for(&mut self, program: &mut Program, key: Key, steps: Steps) -> Option<FuncId> {
        if let Some(&known) = self.copies.get(&key) {
            return known;
        }
        let count = self.counts.get(&key.callee).copied().unwrap_or(0);
        let model = program.graphs[key.callee].as_ref()?;
        let copy = if count >= MOST_COPIES || self.copies.len() >= MOST_TRIED {
            None
        } else if self.pay_for_constants(program, model, &key.constants) {
            Some(self.make_copy(program, &key, steps))
        } else if key.arrays.is_none() {
            None
        } else if key.constants.iter().any(Option::is_some) {
            // Calls with other constants may share this one. Range analysis finds what they have in common.
            let constants = vec![None; key.constants.len()];
            self.copy_for(program, Key { constants, ..key.clone() }, steps)
        } else {
            self.budget_for_arrays = self.budget_for_arrays.checked_sub(model.nodes.len())?;
            Some(self.make_copy(program, &key, steps))
        };
        self.copies.insert(key, copy);
        copy
    }

    /// Whether the constants are worth a copy. If so, the budget has paid for it.
    fn pay_for_constants(
        &mut self,
        program: &Program,
        model: &Graph,
        constants: &[Option<i32>],
    ) -> bool {
        // The only call of a local function needs no copy: range analysis will hand it the constants.
        let is_only_call = program.facts.calls.functions[model.id].callers == 1
            && !program.is_entry_point(model.id);
        if is_only_call || model.nodes.len() > self.budget || constants.iter().all(Option::is_none)
        {
            return false;
        }
        let pays =
            fold(model, constants).saving >= LEAST_SAVING.max(model.summary.size / SAVING_DIVISOR);
        self.budget -= model.nodes.len() / if pays { 1 } else { MEASURING_DIVISOR };
        pays
    }

    fn make_copy(&mut self, program: &mut Program, key: &Key, steps: Steps) -> FuncId {
        *self.counts.entry(key.callee).or_default() += 1;
        let copy = program.facts.add_copy(key.callee);
        program.facts.functions[copy].arrays = key.arrays.clone();
        let mut graph = program.graphs[key.callee].clone().expect("it was chosen for that");
        graph.id = copy;
        program.graphs.push(Some(graph));
        program.transform(copy, (STAGE, steps), |graph, flow, _, _| {
            for (param, constant) in graph[ENTRY].params.clone().into_iter().zip(&key.constants) {
                if let Some(number) = *constant {
                    graph.replace_uses(param, number, &flow.order);
                }
            }
            true
        });
        copy
    }
}
