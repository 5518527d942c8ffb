//! The call graph: which function calls which, which are recursive, and how often each may run.

use super::components::callees_first;
use super::frequency::REPEATS;
use crate::base::table::{Id, Table};
use crate::ir::{FuncId, Module};

/// Loops beyond this depth add nothing to the estimate of how often a call runs.
const MOST_COUNTED_LOOPS: u32 = 4;

#[derive(Clone, Copy)]
pub struct Call {
    pub callee: FuncId,
    /// How many loops hold it.
    pub depth: u32,
}

#[derive(Clone, Default)]
pub struct Vertex {
    pub calls: Vec<Call>,
    /// How many calls to it there are in other functions.
    pub callers: u32,
    /// Its strongly connected component: the same number for functions that all lead to one another.
    pub component: u32,
    /// Whether a chain of calls leads back to it.
    pub is_recursive: bool,
    /// An estimate of how often it is called in a run of the program.
    frequency: f32,
}

pub struct CallGraph {
    pub functions: Table<FuncId, Vertex>,
    /// Callees before their callers, with each component together.
    pub bottom_up: Vec<FuncId>,
    pub recursive_functions: usize,
}

impl Vertex {
    pub fn is_hot(&self) -> bool {
        self.frequency >= REPEATS
    }
}

impl CallGraph {
    pub fn new(mut calls: Table<FuncId, Vec<Call>>, main: Option<FuncId>) -> CallGraph {
        let vertex =
            |calls: &mut Vec<Call>| Vertex { calls: std::mem::take(calls), ..Vertex::default() };
        let functions = calls.iter_mut().map(vertex).collect();
        let mut this = CallGraph { functions, bottom_up: Vec::new(), recursive_functions: 0 };
        this.find_components();
        this.estimate_frequencies(main);
        this
    }

    /// The program's `main`, if it runs only once, and so finds each global with its initial value.
    pub fn main_if_run_once(&self, module: &Module) -> Option<FuncId> {
        let is_called = |main: &Vertex| main.callers > 0 || main.is_recursive;
        module.main.filter(|&main| module.is_whole_program && !is_called(&self.functions[main]))
    }

    /// The components, callees first.
    pub fn components(&self) -> impl Iterator<Item = &[FuncId]> {
        self.bottom_up.chunk_by(|&a, &b| self.functions[a].component == self.functions[b].component)
    }

    /// Whether a call from `caller` to `callee` may lead back to `caller`.
    pub fn is_recursive_call(&self, caller: FuncId, callee: FuncId) -> bool {
        self.functions[caller].component == self.functions[callee].component
    }

    fn find_components(&mut self) {
        let mut members = Vec::with_capacity(self.functions.len());
        let callee = |caller, n: usize| {
            self.functions[FuncId::new(caller)].calls.get(n).map(|call| call.callee.index())
        };
        callees_first(self.functions.len(), callee, |found| {
            let component = members.len() as u32;
            members.extend(found.iter().map(|&id| (FuncId::new(id), component, found.len())));
        });
        for (id, component, size) in members {
            let vertex = &mut self.functions[id];
            vertex.component = component;
            vertex.is_recursive = size > 1 || vertex.calls.iter().any(|call| call.callee == id);
            self.recursive_functions += usize::from(vertex.is_recursive);
            self.bottom_up.push(id);
        }
    }

    /// A program's `main` runs once. Without one, C may call any function from a loop.
    fn estimate_frequencies(&mut self, main: Option<FuncId>) {
        for &id in self.bottom_up.iter().rev() {
            let vertex = &mut self.functions[id];
            let least = if main.is_none() || vertex.is_recursive { REPEATS } else { 1.0 };
            vertex.frequency = vertex.frequency.clamp(least, 1e9);
            let (frequency, calls) = (vertex.frequency, std::mem::take(&mut vertex.calls));
            for &Call { callee, depth } in calls.iter().filter(|call| call.callee != id) {
                let repeats = REPEATS.powi(depth.min(MOST_COUNTED_LOOPS) as i32);
                self.functions[callee].frequency += frequency * repeats;
                self.functions[callee].callers += 1;
            }
            self.functions[id].calls = calls;
        }
    }
}
