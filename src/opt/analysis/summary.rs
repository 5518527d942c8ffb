//! What is known of each function before any is optimised: what it may do, with all that it calls,
//! how often it runs, and which of its calls are inlined.
//!
//! One walk over the module's IR and two over its calls, so linear.

use super::cycles::callees_first;
use super::effects::{Effects, LOCALS, Memory, WORLD, memory_of};
use super::frequency::REPEATS;
use super::holdings::{Holdings, store_to_global};
use super::inlining;
use super::long::LongFunction;
use crate::base::options::Settings;
use crate::base::table::{Id, Table};
use crate::ir::{
    Arg, Array, FuncId, Function, GlobalId, Label, Linkage, Module, Op, Operand, Place,
};
use crate::opt::build::pieces::is_long;
use crate::opt::ssa::{self, Block, Graph, Region};

/// How many jumps and labels may lie between a tail call and its return.
const TAIL_REACH: usize = 8;
/// So many arguments go in registers.
pub const FEW_ARGUMENTS: usize = 6;
/// A function with more does not restart, since all of them would be live at once.
const MOST_RESTARTED: u32 = 256;

#[derive(Clone, Copy)]
pub struct Call {
    pub callee: FuncId,
    /// Its position in the caller's IR.
    pub at: u32,
    /// How many loops hold it.
    pub depth: u32,
    pub fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Called,
    Inlined,
    /// The function ends by calling itself, and so just starts again.
    Restarted,
}

#[derive(Clone, Default)]
pub struct Summary {
    pub effects: Effects,
    /// The one constant that it returns, if there is one.
    pub result: Option<i32>,
    /// Where each label is in its IR.
    pub positions: Table<Label, u32>,
    /// Its calls, in order.
    pub calls: Vec<Call>,
    /// How many calls to it there are in other functions, and how many of them stay calls.
    pub callers: u32,
    pub callers_left: u32,
    /// The most arguments that it passes in one call, its own or an inlined function's.
    pub most_arguments: usize,
    /// Its instructions, with those that are inlined. Unusually many variables or arguments count too.
    pub size: usize,
    /// A guess at how often it is called.
    pub runs: f32,
    /// Whether a chain of calls leads back to it.
    pub is_recursive: bool,
    /// The same number for functions that all lead to one another.
    pub cycle: u32,
    /// Each loop, as all that lies from a jump's target to the jump, or to a call that restarts.
    pub loops: Vec<(u32, u32)>,
    /// Whether its source has a loop, and whether an inlined function brings one.
    pub has_written_loop: bool,
    pub has_inlined_loop: bool,
    /// Whether the program has a copy in place of each call, so that only C could call this one.
    pub is_spare: bool,
    /// Whether a recursive function has a copy of it. That one may yet be left plain, and call it.
    pub is_in_recursion: bool,
    /// Whether it has arrays, its own or inlined ones.
    pub has_arrays: bool,
    /// For a function that is cut into pieces.
    pub long: Option<Box<LongFunction>>,
}

impl Summary {
    pub fn is_hot(&self) -> bool {
        self.runs >= REPEATS
    }

    pub fn has_loop(&self) -> bool {
        !self.loops.is_empty()
    }

    /// `id` is its own. A call that only restarts it does not count.
    pub fn calls_itself(&self, id: FuncId) -> bool {
        self.calls.iter().any(|call| call.callee == id && call.fate == Fate::Called)
    }

    /// The last instruction of the loop that starts at `top`.
    pub fn end_of_loop_at(&self, top: usize) -> usize {
        self.loops[self.loops.partition_point(|&(other, _)| (other as usize) < top)].1 as usize
    }

    /// The positions that may run next after the instruction `at` of its `function`.
    #[inline]
    pub fn successors(
        &self,
        function: &Function,
        at: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let op = function.code[at].op;
        let (next, target) = match op.target() {
            _ if self.restarts_at(function, at) => (None, Some(0)),
            label => (Some(at + 1), label.map(|label| self.positions[label] as usize)),
        };
        next.filter(|_| op.falls_through()).into_iter().chain(target)
    }

    #[inline]
    pub fn restarts_at(&self, function: &Function, at: usize) -> bool {
        matches!(function.code[at].op, Op::Call { .. }) && self.fate_of_call(at) == Fate::Restarted
    }

    pub fn fate_of_call(&self, at: usize) -> Fate {
        self.calls[self.calls.partition_point(|call| (call.at as usize) < at)].fate
    }
}

pub struct Summaries {
    pub functions: Table<FuncId, Summary>,
    pub holdings: Table<GlobalId, Holdings>,
    /// The globals that only `main` mentions, given that nothing calls it.
    pub private_to_main: Table<GlobalId, bool>,
    /// The other globals. When a read or write fails, C's exit handlers may look at them.
    visible: Memory,
    pub recursive_functions: usize,
}

impl Summaries {
    pub fn new(module: &Module, settings: Settings) -> Summaries {
        let mut this = Summaries {
            functions: Table::with_capacity(module.functions.len()),
            holdings: module
                .globals
                .iter()
                .map(|global| Holdings::starting_at(global.start))
                .collect(),
            private_to_main: Table::filled(module.globals.len(), true),
            visible: 0,
            recursive_functions: 0,
        };
        for (id, function) in module.functions.entries() {
            let mut summary = this.scan(function, module.main == Some(id));
            // With checks, endless recursion must still run out of stack.
            if !settings.checks && function.params <= MOST_RESTARTED {
                find_restarts(&mut summary, function, id);
            }
            nest_calls(&mut summary);
            this.functions.push(summary);
        }
        let sets = this.spread_effects();
        this.count_runs(module, &sets);
        this.find_visible_globals(module);
        inlining::decide(module, &mut this.functions, &sets);
        for (id, function) in module.functions.entries().filter(|(_, f)| is_long(f, settings)) {
            let is_private = if module.main == Some(id) { &*this.private_to_main } else { &[] };
            let long = LongFunction::new(function, &this.functions[id], is_private);
            this.functions[id].long = Some(Box::new(long));
        }
        this
    }

    fn scan(&mut self, function: &Function, is_main: bool) -> Summary {
        let mut summary = Summary {
            positions: Table::filled(function.labels as usize, u32::MAX),
            size: function.code.len().max(function.vars.len()),
            has_arrays: !function.arrays.is_empty(),
            ..Summary::default()
        };
        let Summary { effects, positions, calls, loops, size, most_arguments, .. } = &mut summary;
        if function.linkage == Linkage::External {
            *effects = Effects { reads: LOCALS, writes: LOCALS | WORLD };
        }
        let mut touch = |array| match array {
            Array::Global(global) => {
                self.private_to_main[global] &= is_main;
                memory_of(Region::Global(global))
            }
            Array::Param(_) => LOCALS,
            Array::Local(_) => 0,
        };
        let (mut result, mut results_differ) = (None, false);
        for (at, inst) in (0..).zip(&function.code) {
            function.each_operand(&inst.op, |operand| {
                if let Operand::Global(global) = operand {
                    effects.reads |= touch(Array::Global(global));
                }
            });
            if let Some(Place::Global(global)) = inst.op.dst() {
                effects.writes |= touch(Array::Global(global));
            }
            if let Some((global, value)) = store_to_global(inst.op) {
                self.holdings[global].admit(value.and_then(|value| value.place().err()));
            }
            match inst.op {
                Op::Load { array, .. } => effects.reads |= touch(array),
                Op::Store { array, .. } => effects.writes |= touch(array),
                Op::Read(_) | Op::Write(_) => effects.writes |= WORLD,
                Op::Call { callee, args, .. } => {
                    let arguments = function.call_args(args).len();
                    *most_arguments = arguments.max(*most_arguments);
                    *size += arguments.saturating_sub(FEW_ARGUMENTS);
                    calls.push(Call { callee, at, depth: 0, fate: Fate::Called })
                }
                Op::Return(value) => results_differ |= *result.get_or_insert(value) != value,
                Op::Label(label) => positions[label] = at,
                Op::Jump(target) | Op::Branch { target, .. } if positions[target] < at => {
                    loops.push((positions[target], at))
                }
                _ => {}
            }
        }
        summary.has_written_loop = !summary.loops.is_empty();
        if let (Some(Operand::Const(only)), false) = (result, results_differ) {
            summary.result = Some(only);
        }
        summary
    }

    /// Gives each function the effects of its callees, and finds the recursive ones. Returns the
    /// functions, callees first, each with the number of the set that is recursive together.
    fn spread_effects(&mut self) -> Vec<(FuncId, u32)> {
        let mut sets = Vec::with_capacity(self.functions.len());
        let callee = |caller, n| self.functions[FuncId::new(caller)].calls.get(n).copied();
        callees_first(
            self.functions.len(),
            |caller, n| callee(caller, n).map(|call: Call| call.callee.index()),
            |members| {
                let set = sets.len() as u32;
                sets.extend(members.iter().map(|&member| (FuncId::new(member), set)));
            },
        );
        for set in sets.chunk_by(|a, b| a.1 == b.1) {
            let (mut effects, mut is_recursive) = (Effects::default(), set.len() > 1);
            for &(id, _) in set {
                effects = effects.union(self.functions[id].effects);
                for call in &self.functions[id].calls {
                    effects = effects.union(self.functions[call.callee].effects);
                    is_recursive |= call.callee == id && call.fate != Fate::Restarted;
                }
            }
            for &(id, cycle) in set {
                let summary = &mut self.functions[id];
                (summary.effects, summary.is_recursive, summary.cycle) =
                    (effects, is_recursive, cycle);
                self.recursive_functions += usize::from(is_recursive);
            }
        }
        sets
    }

    /// A program's `main` runs once. Without one, C may call any function from a loop.
    fn count_runs(&mut self, module: &Module, sets: &[(FuncId, u32)]) {
        for &(id, _) in sets.iter().rev() {
            let summary = &mut self.functions[id];
            let is_open = module.main.is_none() || summary.is_recursive;
            summary.runs = summary.runs.clamp(if is_open { REPEATS } else { 1.0 }, 1e9);
            let runs = summary.runs;
            for at in 0..summary.calls.len() {
                let Call { callee, depth, .. } = self.functions[id].calls[at];
                if callee != id {
                    self.functions[callee].runs += runs * REPEATS.powi(depth.min(4) as i32);
                    self.functions[callee].callers += 1;
                }
            }
        }
    }

    fn find_visible_globals(&mut self, module: &Module) {
        let calls_itself = |id: FuncId| self.functions[id].calls.iter().any(|c| c.callee == id);
        if module.main.is_none_or(|main| self.functions[main].callers > 0 || calls_itself(main)) {
            self.private_to_main.fill(false);
        }
        for (global, _) in self.private_to_main.entries().filter(|(_, is_private)| !**is_private) {
            self.visible |= memory_of(Region::Global(global));
        }
        for summary in self.functions.iter_mut().filter(|f| f.effects.writes & WORLD != 0) {
            summary.effects.reads |= self.visible;
        }
    }

    #[inline]
    pub fn effects_of(&self, op: ssa::Op) -> Effects {
        match (op, op.region()) {
            (ssa::Op::Load(_), Some(region)) => Effects { reads: memory_of(region), writes: 0 },
            (_, Some(region)) => Effects { reads: 0, writes: memory_of(region) },
            (ssa::Op::Fill | ssa::Op::Move, _) => Effects::ON_ARRAYS,
            (ssa::Op::Read | ssa::Op::Write, _) => Effects { reads: self.visible, writes: WORLD },
            (ssa::Op::Call(callee), _) => self.functions[callee].effects,
            _ => Effects::default(),
        }
    }

    pub fn writes_in(&self, graph: &Graph, blocks: &[Block]) -> Memory {
        let effects = graph.nodes_in(blocks).filter(|&value| graph[value].op.has_effect());
        effects.fold(0, |all, value| all | self.effects_of(graph[value].op).writes)
    }

    /// Whether `callee` gives the same result for the same arguments throughout `caller`.
    pub fn is_pure_in(&self, callee: FuncId, caller: FuncId) -> bool {
        let Effects { reads, writes } = self.functions[callee].effects;
        writes == 0 && reads & (self.functions[caller].effects.writes | LOCALS) == 0
    }
}

/// Marks the calls of a function to itself after which it only returns their result.
fn find_restarts(summary: &mut Summary, function: &Function, id: FuncId) {
    let Summary { calls, positions, result, .. } = summary;
    for call in calls.iter_mut().filter(|call| call.callee == id) {
        let Op::Call { dst, args, .. } = function.code[call.at as usize].op else { continue };
        let mut at = call.at as usize + 1;
        for _ in 0..TAIL_REACH {
            match function.code[at].op {
                Op::Label(_) => at += 1,
                Op::Jump(label) => at = positions[label] as usize,
                _ => break,
            }
        }
        let Op::Return(returned) = function.code[at].op else { continue };
        let returns_result = match dst {
            Some(Place::Global(_)) => false,
            _ => result.is_some() || dst.map(Operand::from) == Some(returned),
        };
        let passes_frame = |arg: &Arg| matches!(arg, Arg::Array(Array::Local(_)));
        if returns_result && !function.call_args(args).iter().any(passes_frame) {
            call.fate = Fate::Restarted;
        }
    }
}

/// Counts the loops round each call.
fn nest_calls(summary: &mut Summary) {
    let restarts = summary.calls.iter().filter(|call| call.fate == Fate::Restarted);
    summary.loops.extend(restarts.map(|call| (0, call.at)));
    // Of the jumps to one place, the last closes the loop.
    summary.loops.sort_unstable_by_key(|&(top, end)| (top, !end));
    summary.loops.dedup_by_key(|&mut (top, _)| top);
    if summary.calls.is_empty() {
        return;
    }
    let mut ends: Vec<u32> = summary.loops.iter().map(|&(_, end)| end).collect();
    ends.sort_unstable();
    for call in &mut summary.calls {
        let started = summary.loops.partition_point(|&(top, _)| top <= call.at);
        call.depth = (started - ends.partition_point(|&end| end < call.at)) as u32;
    }
}
