//! What each function of a module may do, with everything that it calls.
//!
//! Memory is summed up in 64 bits. Regions that share a bit cost precision, never correctness.
//! A summary gains a bit at most 128 times, so spreading them to callers is linear.

use crate::base::table::Table;
use crate::ir::{Array, FuncId, Function, GlobalId, Linkage, Module, Op, Operand, Place};
use crate::opt::analysis::cycles::in_cycles;
use crate::opt::ssa::{Block, Graph, Op as GraphOp, Region};

/// A set of regions.
pub type Memory = u64;

const RECURSION_BUDGET: usize = 50_000;
const GLOBAL_BITS: u32 = 55;
/// The bits of the local arrays, any of which a pointer may point to.
const LOCALS: Memory = 0xff << GLOBAL_BITS;
/// Input, output, and whatever external functions do.
const WORLD: Memory = 1 << 63;

pub fn memory_of(region: Region) -> Memory {
    match region {
        Region::Global(global) => 1 << (global.0 % GLOBAL_BITS),
        Region::Local(local) => 1 << (GLOBAL_BITS + local.0 % 8),
        Region::Pointer => LOCALS,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Effects {
    pub reads: Memory,
    pub writes: Memory,
}

impl Effects {
    pub fn union(self, other: Effects) -> Effects {
        Effects { reads: self.reads | other.reads, writes: self.writes | other.writes }
    }
}

#[derive(Clone, Default)]
pub struct Summary {
    pub effects: Effects,
    /// The one constant that it returns, if there is one.
    pub result: Option<i32>,
    /// The function that each call to it is in.
    pub callers: Vec<FuncId>,
    pub calls_itself: bool,
    /// Whether it calls itself, directly or through others.
    pub is_recursive: bool,
    pub has_loop: bool,
}

pub struct Summaries {
    pub functions: Table<FuncId, Summary>,
    /// The globals that only `main` mentions, given that nothing calls it.
    pub private_to_main: Table<GlobalId, bool>,
    /// The size that each recursive function may grow to, so that a file of them stays small.
    pub recursion_share: usize,
}

impl Summaries {
    pub fn new(module: &Module) -> Summaries {
        let mut summaries = Summaries {
            functions: Table::filled(module.functions.len(), Summary::default()),
            private_to_main: Table::filled(module.globals.len(), true),
            recursion_share: 0,
        };
        for (id, function) in module.functions.entries() {
            summaries.scan(id, function, module.main == Some(id));
        }
        let Summaries { functions, private_to_main, recursion_share } = &mut summaries;
        if module.main.is_none_or(|main| !functions[main].callers.is_empty()) {
            private_to_main.fill(false);
        }
        let recursive = in_cycles(functions);
        recursive.iter().for_each(|&id| functions[id].is_recursive = true);
        *recursion_share = RECURSION_BUDGET / recursive.len().max(1);
        let mut pending: Vec<FuncId> = functions.ids().collect();
        while let Some(callee) = pending.pop() {
            for at in 0..functions[callee].callers.len() {
                let caller = functions[callee].callers[at];
                let effects = functions[caller].effects.union(functions[callee].effects);
                if std::mem::replace(&mut functions[caller].effects, effects) != effects {
                    pending.push(caller);
                }
            }
        }
        summaries
    }

    fn scan(&mut self, id: FuncId, function: &Function, is_main: bool) {
        if function.linkage == Linkage::External {
            self.functions[id].effects = Effects { reads: LOCALS, writes: LOCALS | WORLD };
            return;
        }
        let (mut effects, mut results, mut has_loop) = (Effects::default(), Vec::new(), false);
        let mut is_behind = Table::filled(function.labels as usize, false);
        let mut touch = |array| match array {
            Array::Global(global) => {
                self.private_to_main[global] &= is_main;
                memory_of(Region::Global(global))
            }
            Array::Param(_) => LOCALS,
            Array::Local(_) => 0,
        };
        for inst in &function.code {
            function.each_operand(&inst.op, |operand| {
                if let Operand::Global(global) = operand {
                    effects.reads |= touch(Array::Global(global));
                }
            });
            if let Some(Place::Global(global)) = inst.op.dst() {
                effects.writes |= touch(Array::Global(global));
            }
            match inst.op {
                Op::Load { array, .. } => effects.reads |= touch(array),
                Op::Store { array, .. } => effects.writes |= touch(array),
                Op::Read(_) | Op::Write(_) => effects.writes |= WORLD,
                Op::Call { callee, .. } => {
                    self.functions[callee].callers.push(id);
                    self.functions[id].calls_itself |= callee == id;
                }
                Op::Return(value) if results.len() < 2 && results != [value] => results.push(value),
                Op::Label(label) => is_behind[label] = true,
                Op::Jump(target) | Op::Branch { target, .. } => has_loop |= is_behind[target],
                _ => {}
            }
        }
        let summary = &mut self.functions[id];
        (summary.effects, summary.has_loop) = (effects, has_loop);
        summary.result = if let [Operand::Const(only)] = results[..] { Some(only) } else { None };
    }

    #[inline]
    pub fn effects_of(&self, op: GraphOp) -> Effects {
        match (op, op.region()) {
            (GraphOp::Load(_), Some(region)) => Effects { reads: memory_of(region), writes: 0 },
            (_, Some(region)) => Effects { reads: 0, writes: memory_of(region) },
            (GraphOp::Fill | GraphOp::Move, _) => Effects { reads: !WORLD, writes: !WORLD },
            (GraphOp::Call(callee), _) => self.functions[callee].effects,
            _ => Effects::default(),
        }
    }

    pub fn writes_in(&self, graph: &Graph, blocks: &[Block]) -> Memory {
        graph.nodes_in(blocks).fold(0, |all, value| all | self.effects_of(graph[value].op).writes)
    }

    /// Whether `callee` gives the same result for the same arguments throughout `caller`.
    pub fn is_pure_in(&self, callee: FuncId, caller: FuncId) -> bool {
        let Effects { reads, writes } = self.functions[callee].effects;
        writes == 0 && reads & (self.functions[caller].effects.writes | LOCALS) == 0
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_global_outlives_only_the_calls_that_cannot_write_it() {
        let program = |callee| {
            format!(
                "int a; int b; # int f() {{ a = 5; {callee}(9); return a; }} # int g(int n) {{ if (n) {{ g(n - 1); b++; }} }} # int h(int n) {{ if (n) {{ h(n - 1); k(n); }} }} # int k(int n) {{ if (n) {{ k(n - 1); a++; }} }}"
            )
        };
        assert_eq!(Example::new(&program("g")).count("return 5"), 1);
        assert_eq!(Example::new(&program("h")).count("return 5"), 0);
    }
}
