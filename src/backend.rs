//! The back end's pipeline: a module's IR to machine code, function by function.

use crate::ir::{Linkage, Module};
use crate::options::Settings;
use crate::source::Source;
use crate::trace::Trace;
use crate::x64::{self, GlobalLayout, Program};

pub fn compile(module: &Module, source: &Source, settings: Settings, trace: &mut Trace) -> Program {
    let globals = GlobalLayout::new(module);
    let target = x64::Target { module, globals: &globals, settings };
    let functions = trace.time("baseline", || {
        let defined = module.functions.entries().filter(|(_, f)| f.linkage != Linkage::External);
        defined.map(|(id, _)| x64::baseline::compile(&target, id)).collect()
    });
    Program::new(functions, globals, &source.name, settings)
}
