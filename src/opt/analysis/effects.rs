//! Mod/ref analysis: what an operation may read and write, and what each function may with all
//! that it calls.
//!
//! A set of regions is 128 bits. Regions that share a bit cost precision, never correctness.

use super::call_graph::CallGraph;
use crate::base::table::Table;
use crate::ir::{self, Array, FuncId, Function, GlobalId, Linkage, Module, Operand, Place};
use crate::opt::ssa::{Block, Graph, Op, Pointee, Region};

pub type Memory = u128;

const GLOBAL_BITS: u32 = 126 - Pointee::BITS;
/// The local arrays of a function and of its callers, any of which a pointer may point to.
pub const LOCALS: Memory = memory_behind(Pointee::UNKNOWN);
const SLOTS: Memory = 1 << 126;
/// Input, output, and whatever external functions do.
pub const WORLD: Memory = 1 << 127;

const fn memory_behind(pointee: Pointee) -> Memory {
    (pointee.arrays as Memory) << GLOBAL_BITS
}

#[inline]
pub fn memory_of(region: Region) -> Memory {
    match region {
        Region::Global(global) => 1 << (global.0 % GLOBAL_BITS),
        Region::Local(local) => memory_behind(Pointee::local(local, 0)),
        Region::Slots => SLOTS,
        Region::Pointer(pointee) => memory_behind(pointee),
        Region::Table(_) => 0,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Effects {
    pub reads: Memory,
    pub writes: Memory,
}

impl Effects {
    /// What the C library's fills and copies may do.
    pub const ON_ARRAYS: Effects = Effects { reads: !(WORLD | SLOTS), writes: !(WORLD | SLOTS) };

    pub fn union(self, other: Effects) -> Effects {
        Effects { reads: self.reads | other.reads, writes: self.writes | other.writes }
    }

    pub fn touched(self) -> Memory {
        self.reads | self.writes
    }
}

pub struct ModRef {
    pub functions: Table<FuncId, Effects>,
    /// The globals that only `main` mentions, given that it runs once.
    pub private_to_main: Table<GlobalId, bool>,
    /// The globals that C can read through an exported function, as an exit handler may when a read
    /// or a write fails.
    visible: Memory,
    /// The memory that another thread of a C host may be using.
    shared: Memory,
    /// Whether C can keep the address of a local array.
    locals_escape: bool,
}

impl ModRef {
    pub fn new(module: &Module, calls: &CallGraph) -> ModRef {
        let runs_once = calls.main_if_run_once(module).is_some();
        let mut this = ModRef {
            functions: Table::with_capacity(module.functions.len()),
            private_to_main: Table::filled(module.globals.len(), runs_once),
            visible: 0,
            shared: 0,
            locals_escape: module.functions.iter().any(|f| f.linkage == Linkage::External),
        };
        for (id, function) in module.functions.entries() {
            let effects = this.direct_effects(function, module.main == Some(id));
            this.functions.push(effects);
        }
        for component in calls.components() {
            let callees = component.iter().flat_map(|&id| &calls.functions[id].calls);
            let all = callees.map(|call| call.callee).chain(component.iter().copied());
            let effects = all.fold(Effects::default(), |all, id| all.union(this.functions[id]));
            component.iter().for_each(|&id| this.functions[id] = effects);
        }
        for (id, function) in module.functions.entries() {
            if function.linkage != Linkage::Local && module.main != Some(id) {
                this.visible |= this.functions[id].reads & !LOCALS;
                this.shared |= this.functions[id].touched();
            }
        }
        for effects in this.functions.iter_mut().filter(|effects| effects.writes & WORLD != 0) {
            effects.reads |= this.visible;
        }
        this
    }

    fn direct_effects(&mut self, function: &Function, is_main: bool) -> Effects {
        if function.linkage == Linkage::External {
            return Effects { reads: LOCALS, writes: LOCALS | WORLD };
        }
        let does_io = |inst: &ir::Inst| matches!(inst.op, ir::Op::Read(_) | ir::Op::Write(_));
        let writes = if function.code.iter().any(does_io) { WORLD } else { 0 };
        let mut effects = Effects { reads: 0, writes };
        each_access(function, |array, is_write| {
            let touched = if is_write { &mut effects.writes } else { &mut effects.reads };
            *touched |= match array {
                Array::Global(global) => {
                    self.private_to_main[global] &= is_main;
                    memory_of(Region::Global(global))
                }
                Array::Param(_) => LOCALS,
                Array::Local(_) => 0,
            };
        });
        effects
    }

    #[inline]
    pub fn of(&self, op: Op) -> Effects {
        match (op, op.region()) {
            (Op::Load(_), Some(region)) => Effects { reads: memory_of(region), writes: 0 },
            (_, Some(region)) => Effects { reads: 0, writes: memory_of(region) },
            (Op::Fill | Op::Move, _) => Effects::ON_ARRAYS,
            (Op::Read | Op::Write, _) => Effects { reads: self.visible, writes: WORLD },
            (Op::Call(callee), _) => self.functions[callee],
            _ => Effects::default(),
        }
    }

    pub fn of_blocks(&self, graph: &Graph, blocks: &[Block]) -> Effects {
        graph
            .nodes_in(blocks)
            .fold(Effects::default(), |all, node| all.union(self.of(graph[node].op)))
    }

    pub fn writes_in(&self, graph: &Graph, blocks: &[Block]) -> Memory {
        let effects = graph.nodes_in(blocks).filter(|&value| graph[value].op.has_effect());
        effects.fold(0, |all, value| all | self.of(graph[value].op).writes)
    }

    /// Whether a function may call C, which can keep a pointer that it is given, or free an array of its own.
    pub fn may_call_c(&self, id: FuncId) -> bool {
        self.locals_escape && self.functions[id].writes & WORLD != 0
    }

    /// Whether `callee` gives the same result for the same arguments throughout `caller`.
    pub fn is_pure_in(&self, callee: FuncId, caller: FuncId) -> bool {
        let Effects { reads, writes } = self.functions[callee];
        writes == 0 && reads & (self.functions[caller].writes | LOCALS) == 0
    }

    /// Whether no other thread can be using the region. Only there may a pass add a store that the
    /// source does not make, even of the value that is there already: otherwise it could undo
    /// another thread's write.
    pub fn is_unshared(&self, region: Region) -> bool {
        match region {
            Region::Local(_) => !self.locals_escape,
            Region::Pointer(pointee) if !pointee.may_be_foreign => !self.locals_escape,
            Region::Global(global) if self.private_to_main[global] => true,
            _ => memory_of(region) & self.shared == 0,
        }
    }
}

/// Visits each array or global scalar that a function's IR reads or writes, and says whether it writes.
pub fn each_access(function: &Function, mut visit: impl FnMut(Array, bool)) {
    for inst in &function.code {
        function.each_operand(&inst.op, |operand| {
            if let Operand::Global(global) = operand {
                visit(Array::Global(global), false);
            }
        });
        if let Some(Place::Global(global)) = inst.op.dst() {
            visit(Array::Global(global), true);
        }
        match inst.op {
            ir::Op::Load { array, .. } => visit(array, false),
            ir::Op::Store { array, .. } => visit(array, true),
            _ => {}
        }
    }
}
