//! The IR as the code generator receives it: as parsed at `-O0`, after the last pass at `-O2`.

use std::collections::BTreeMap;

use super::signature;
use crate::base::source::Source;
use crate::ir::{FuncId, Module, print};
use crate::x64::Program;

pub fn as_parsed(module: &Module, source: &Source) -> String {
    let dump = |id| print::dump(module, &module.functions[id], source).to_string().into();
    text(module, source, module.defined().into_iter().map(dump))
}

/// The final IR of each function that `program` still has.
pub fn as_optimised(
    module: &Module,
    source: &Source,
    program: Program,
    mut final_ir: BTreeMap<FuncId, Box<str>>,
) -> String {
    let ids = program.functions.into_iter().filter_map(|code| code.symbol.id_in(module));
    text(module, source, ids.filter_map(|id| final_ir.remove(&id)))
}

fn text(module: &Module, source: &Source, functions: impl Iterator<Item = Box<str>>) -> String {
    let mut text = format!("{}\n", signature::IR);
    for global in module.globals.iter() {
        let size = global.len.map_or(String::new(), |len| format!("[{len}]"));
        let value = if global.initial_value == 0 {
            String::new()
        } else {
            format!(" = {}", global.initial_value)
        };
        text += &format!("global @{}{size}{value}\n", source.slice(global.name));
    }
    for function in functions {
        text.push('\n');
        text += &function;
    }
    text
}
