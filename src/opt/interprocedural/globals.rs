//! Finds out which functions use each global. A global that nothing reads needs no stores. A scalar
//! that only `main` uses, once its helpers are inlined, becomes one of `main`'s variables. If C may call
//! `main` again, that is done only if the scalar is dead on entry to `main`.

use rustc_hash::FxHashMap;

use super::{Program, ProgramPass, may_be_hot, nodes};
use crate::base::table::Table;
use crate::ir::journal::Stage;
use crate::ir::{Array, GlobalId};
use crate::opt::analysis::effects::each_access;
use crate::opt::analysis::stack;
use crate::opt::manager::Steps;
use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Op, Promoted, Region, Summary, Value, Values};

const STAGE: Stage = Stage {
    name: "global variables",
    purpose: "Drops the stores to a global that nothing reads, and keeps one that only `main` uses in a variable.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

#[derive(Clone, Copy, Default)]
struct Usage {
    is_read: bool,
    is_used_beyond_main: bool,
}

fn run(program: &mut Program, steps: Steps) {
    let (module, usage) = (program.module, usage(program));
    usage
        .entries()
        .for_each(|(global, usage)| program.facts.globals[global].is_read = usage.is_read);
    let runs_once = program.facts.calls.main_if_run_once(module).is_some();
    let main = module.main.filter(|&main| !stack::may_recurse(&program.facts, main));
    for id in program.graphs.ids() {
        let Some(graph) = program.graphs[id].as_ref().filter(|graph| may_be_hot(graph)) else {
            continue;
        };
        let has_dead_store = graph.summary.stored.iter().any(|&(global, _)| !usage[global].is_read);
        let is_private = |&(_, global): &(Value, GlobalId)| {
            !usage[global].is_used_beyond_main && module.globals[global].len.is_none()
        };
        let mut private: FxHashMap<GlobalId, Values> = FxHashMap::default();
        Some(graph)
            .filter(|_| main == Some(id))
            .into_iter()
            .flat_map(accesses)
            .filter(is_private)
            .for_each(|(access, global)| private.entry(global).or_default().push(access));
        if has_dead_store || !private.is_empty() {
            let mut private: Vec<_> = private.into_iter().collect();
            private.sort_unstable_by_key(|(global, _)| *global);
            program.transform(id, (STAGE, steps), |graph, flow, _, _| {
                private
                    .retain(|(_, accesses)| runs_once || is_assigned_first(graph, flow, accesses));
                for (global, accesses) in &private {
                    let start = graph.constant(module.globals[*global].initial_value);
                    Promoted::new(graph, accesses).set(graph, ENTRY, 0, start);
                }
                has_dead_store || !private.is_empty()
            });
        }
    }
}

/// Whether a store dominates each load of a scalar. Its `accesses` are in the order of a compact graph.
fn is_assigned_first(graph: &Graph, flow: &Flow, accesses: &[Value]) -> bool {
    let mut assigned_in: Vec<Block> = Vec::new();
    accesses.iter().all(|&access| {
        let (block, is_store) = (graph[access].block, matches!(graph[access].op, Op::Store(_)));
        let is_assigned = assigned_in.iter().rev().any(|&earlier| flow.dominates(earlier, block));
        assigned_in.extend((is_store && !is_assigned).then_some(block));
        is_store || is_assigned
    })
}

/// Each load and store of a global in a compact graph.
fn accesses(graph: &Graph) -> impl Iterator<Item = (Value, GlobalId)> {
    nodes(graph).filter_map(|value| match graph[value].op.region() {
        Some(Region::Global(global)) => Some((value, global)),
        _ => None,
    })
}

fn usage(program: &Program) -> Table<GlobalId, Usage> {
    let mut usage = Table::filled(program.module.globals.len(), Usage::default());
    for graph in program.graphs.iter().flatten().filter(|_| !program.module.globals.is_empty()) {
        let Summary { loaded, stored, .. } = &graph.summary;
        loaded.iter().for_each(|&global| usage[global].is_read = true);
        for global in loaded.iter().copied().chain(stored.iter().map(|store| store.0)) {
            usage[global].is_used_beyond_main |= program.module.main != Some(graph.id);
        }
    }
    for id in program.unseen().filter(|_| !program.module.globals.is_empty()) {
        each_access(&program.module.functions[id], |array, is_write| {
            if let Array::Global(global) = array {
                usage[global].is_read |= !is_write;
                usage[global].is_used_beyond_main = true;
            }
        });
    }
    usage
}
