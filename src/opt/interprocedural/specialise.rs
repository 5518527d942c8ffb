//! Function specialisation: a hot call that passes constants, to a function that is too large to
//! inline, gets a copy of that function with the constants folded in.
//!
//! ```text
//! f(%x, %m): ... %x % %m ... call f(%y, %m)      f.1(%x, _): ... %x % 97 ... call f.1(%y, 97)
//! call f(%a, 97)                            =>   call f.1(%a, 97)
//! ```
//!
//! Calls with the same constants share a copy, so a recursion that hands a constant on stays in it.

use rustc_hash::FxHashMap;

use super::folding::fold;
use super::{Program, ProgramPass, calls, may_be_hot};
use crate::base::table::Id;
use crate::ir::FuncId;
use crate::ir::journal::Stage;
use crate::opt::analysis::hotness::hot_blocks;
use crate::opt::manager::Steps;
use crate::opt::ssa::{ENTRY, Graph, Op, Value};

/// A copy must save so many simple operations, and so large a part of the function.
const LEAST_SAVING: usize = 10;
const LEAST_SHARE: usize = 8;
/// The most copies of one function.
const MOST_COPIES: u32 = 3;
/// The most sets of constants that are tried in a program. Copies and outlined parts are numbered
/// together, in 16 bits, so each kind may use half of the numbers.
const MOST_TRIED: usize = 1 << 15;
/// All copies together may come to so many nodes, and a quarter of the program.
const BUDGET: usize = 600;

const STAGE: Stage = Stage {
    name: "specialisation",
    purpose: "Calls a copy of the callee that is simplified for this call's constant arguments.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

/// A function, and the constant for each parameter that has one.
type Key = (FuncId, Vec<Option<i32>>);

struct Specialiser {
    /// `None` where a copy is not worth having.
    copies: FxHashMap<Key, Option<FuncId>>,
    counts: FxHashMap<FuncId, u32>,
    budget: usize,
}

fn run(program: &mut Program, steps: Steps) {
    let total: usize = program.graphs.iter().flatten().map(|graph| graph.nodes.len()).sum();
    let mut this = Specialiser {
        copies: FxHashMap::default(),
        counts: FxHashMap::default(),
        budget: BUDGET + total / 4,
    };
    // Callers go first, and a new copy is a caller too.
    let (mut pending, functions) = (program.facts.calls.bottom_up.clone(), program.graphs.len());
    while let Some(id) = pending.pop() {
        let first_new = program.graphs.len();
        let sites = candidates(program, id);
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

/// The calls of a function that pass a constant, if they or their callees' loops run often.
fn candidates(program: &mut Program, id: FuncId) -> Vec<(Value, Key)> {
    let Some(graph) = &program.graphs[id] else { return Vec::new() };
    let with_constants = |(call, callee): (Value, FuncId)| {
        let args = &graph[call].args;
        let model = program.graphs[callee]
            .as_ref()
            .filter(|model| model.id == model.attributes.source && may_be_hot(model))?;
        let constant =
            |(at, &arg): (usize, &Value)| graph.as_const(arg).filter(|_| is_handed_on(model, at));
        args.iter()
            .any(|&arg| graph.as_const(arg).is_some())
            .then(|| (call, (callee, args.iter().enumerate().map(constant).collect())))
    };
    let mut sites: Vec<(Value, Key)> = calls(graph).filter_map(with_constants).collect();
    // Only a loop can make some of a function's calls hot, and not others.
    if !sites.is_empty() && !graph.attributes.is_hot {
        program.flow.compute(graph);
        let is_hot = hot_blocks(graph, &program.flow);
        let has_hot_loop = |callee: FuncId| {
            program.facts.calls.functions[callee].is_recursive
                || program.graphs[callee]
                    .as_ref()
                    .is_some_and(|model| model.attributes.has_hot_loop)
        };
        sites.retain(|(call, (callee, _))| is_hot[graph[*call].block] || has_hot_loop(*callee));
    }
    sites
}

/// Whether each of a function's calls to itself passes this parameter on unchanged.
fn is_handed_on(graph: &Graph, position: usize) -> bool {
    let mut own_calls = calls(graph).filter(|&(_, callee)| callee == graph.id);
    own_calls.all(|(call, _)| graph[call].args[position] == graph[ENTRY].params[position])
}

impl Specialiser {
    fn copy_for(&mut self, program: &mut Program, key: Key, steps: Steps) -> Option<FuncId> {
        if let Some(&known) = self.copies.get(&key) {
            return known;
        }
        let copy = self.make_copy(program, &key, steps);
        self.copies.insert(key, copy);
        copy
    }

    fn make_copy(
        &mut self,
        program: &mut Program,
        (id, args): &Key,
        steps: Steps,
    ) -> Option<FuncId> {
        let model = program.graphs[*id].as_ref()?;
        // The only call of a local function needs no copy: range analysis will hand it the constants.
        let is_only_call =
            program.facts.calls.functions[*id].callers == 1 && !program.is_entry_point(*id);
        let count = self.counts.entry(*id).or_default();
        if is_only_call
            || *count >= MOST_COPIES
            || model.nodes.len() > self.budget
            || self.copies.len() >= MOST_TRIED
        {
            return None;
        }
        let folded = fold(model, args);
        if folded.saving < LEAST_SAVING.max(model.summary.size / LEAST_SHARE) {
            self.budget -= model.nodes.len() / LEAST_SHARE;
            return None;
        }
        (*count, self.budget) = (*count + 1, self.budget - model.nodes.len());
        let mut graph = model.clone();
        let copy = program.facts.add_copy(*id);
        graph.id = copy;
        program.graphs.push(Some(graph));
        program.transform(copy, (STAGE, steps), |graph, flow, _, _| {
            for (param, constant) in graph[ENTRY].params.clone().into_iter().zip(args) {
                if let Some(number) = *constant {
                    graph.replace_uses(param, number, &flow.order);
                }
            }
            true
        });
        Some(copy)
    }
}
