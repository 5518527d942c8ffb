//! The IR as the code generator receives it: as parsed at `-O0`, after the last pass at `-O2`.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::base::source::Source;
use crate::ir::journal::{Dump, Snapshot};
use crate::ir::{Module, print};
use crate::x64::Program;
use crate::x64::inst::Callee;

pub fn as_parsed(module: &Module, source: &Source) -> String {
    let dump = |id| print::dump(module, &module.functions[id], source);
    text(module, source, module.defined().into_iter().map(dump))
}

/// The last snapshot of each function that `program` still has.
pub fn as_optimised(
    module: &Module,
    source: &Source,
    program: &Program,
    snapshots: Vec<Snapshot>,
) -> String {
    let mut last: BTreeMap<_, _> =
        snapshots.into_iter().map(|snapshot| (snapshot.function, snapshot.dump)).collect();
    let dumps = program.functions.iter().filter_map(|code| match code.symbol {
        Callee::Function(id) => last.remove(&id),
        _ => None,
    });
    text(module, source, dumps)
}

fn text(module: &Module, source: &Source, dumps: impl Iterator<Item = Dump>) -> String {
    let mut text = String::new();
    for global in module.globals.iter() {
        let size = global.len.map_or(String::new(), |len| format!("[{len}]"));
        let start = if global.start == 0 { String::new() } else { format!(" = {}", global.start) };
        text += &format!("global @{}{size}{start}\n", source.slice(global.name));
    }
    for dump in dumps {
        if !text.is_empty() {
            text.push('\n');
        }
        write_function(&mut text, &dump).expect("a string takes any text");
    }
    text
}

fn write_function(text: &mut String, dump: &Dump) -> std::fmt::Result {
    writeln!(text, "{} {{", dump.heading)?;
    for block in &dump.blocks {
        if !block.name.is_empty() {
            writeln!(text, "{}{}:", block.name, block.params)?;
        }
        for (line, inst) in &block.insts {
            writeln!(text, "    {inst:<40} ; line {line}")?;
        }
    }
    writeln!(text, "}}")
}
