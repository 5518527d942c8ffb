//! The facts about the whole program that a pass on one function can use.
//!
//! They are first worked out from the register IR, and the whole-program phase then sharpens them.
//! All of them hold in whatever order, and with whatever arguments, C calls the exported functions.

use super::call_graph::{Call, CallGraph};
use super::effects::ModRef;
use super::ir_flow::IrFlow;
use super::value_set::{ValueSet, store_to_global};
use crate::base::options::Settings;
use crate::base::table::Table;
use crate::ir::{FuncId, GlobalId, Module};
use crate::opt::ssa::{Narrow, Range, Region};

pub struct ProgramFacts {
    /// The control flow of each function's register IR.
    pub ir: Table<FuncId, IrFlow>,
    pub calls: CallGraph,
    pub effects: ModRef,
    pub functions: Table<FuncId, FunctionFacts>,
    pub globals: Table<GlobalId, GlobalFacts>,
}

#[derive(Clone)]
pub struct FunctionFacts {
    /// The function of the source that it is, or is a specialised copy of.
    pub source: FuncId,
    pub result: Range,
    pub arrays: Option<DistinctArrays>,
}

/// That each pointer parameter of a function has a whole local array, which no other has.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DistinctArrays {
    /// For each parameter, the length of its array, if it has one and that is known.
    pub lengths: Vec<Option<u32>>,
}

#[derive(Clone)]
pub struct GlobalFacts {
    pub values: ValueSet,
    /// What every load finds in each element, if that is known.
    pub contents: Option<Box<[i32]>>,
    pub is_read: bool,
    /// The type of an array's elements, if they take less than 32 bits.
    pub narrow: Option<Narrow>,
}

impl ProgramFacts {
    pub fn new(module: &Module, settings: Settings) -> ProgramFacts {
        let mut ir: Table<FuncId, IrFlow> = module
            .functions
            .entries()
            .map(|(id, function)| IrFlow::new(id, function, settings))
            .collect();
        let calls: Table<FuncId, Vec<Call>> =
            ir.iter_mut().map(|flow| std::mem::take(&mut flow.calls)).collect();
        let calls = CallGraph::new(calls, module.main);
        let effects = ModRef::new(module, &calls);
        for (id, function) in module.functions.entries() {
            let is_private = if module.main == Some(id) { &*effects.private_to_main } else { &[] };
            ir[id].analyse_if_long(function, is_private, settings);
        }
        let function = |(source, flow): (FuncId, &IrFlow)| FunctionFacts {
            source,
            result: flow.constant_result.map_or(Range::FULL, Range::exactly),
            arrays: None,
        };
        let functions = ir.entries().map(function).collect();
        ProgramFacts { ir, calls, effects, functions, globals: constants_stored(module) }
    }

    #[inline]
    pub fn narrow(&self, region: Region) -> Option<Narrow> {
        if let Region::Global(global) = region { self.globals[global].narrow } else { None }
    }

    /// The bytes that each element of a region takes.
    #[inline]
    pub fn element_size(&self, region: Region) -> u8 {
        self.narrow(region).map_or(4, |narrow| narrow.size as u8)
    }

    /// Gives the facts of a function to a new copy of it.
    pub fn add_copy(&mut self, of: FuncId) -> FuncId {
        self.calls.functions.push(self.calls.functions[of].clone());
        self.effects.functions.push(self.effects.functions[of]);
        self.functions.push(self.functions[of].clone())
    }
}

/// A global that is only ever given constants holds one of those, or its initial value.
fn constants_stored(module: &Module) -> Table<GlobalId, GlobalFacts> {
    let unwritten = |start| GlobalFacts {
        values: ValueSet::of(start),
        contents: None,
        is_read: true,
        narrow: None,
    };
    let mut globals: Table<_, _> =
        module.globals.iter().map(|global| unwritten(global.initial_value)).collect();
    for function in module.functions.iter().filter(|_| !module.globals.is_empty()) {
        for (global, range) in function.code.iter().filter_map(|inst| store_to_global(inst.op)) {
            globals[global].values.insert(range);
        }
    }
    globals
}
