//! The IR as the code generator receives it: as parsed at `-O0`, after the last pass at `-O2`.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::driver::backend;
use crate::ir::journal::{Dump, Journal};
use crate::ir::{Module, print};
use crate::x64::inst::Callee;

pub fn text(module: &Module, source: &Source, settings: Settings, journal: &mut Journal) -> String {
    let mut text = String::new();
    for global in module.globals.iter() {
        let size = global.len.map_or(String::new(), |len| format!("[{len}]"));
        text += &format!("global @{}{size}\n", source.slice(global.name));
    }
    for dump in final_dumps(module, source, settings, journal) {
        if !text.is_empty() {
            text.push('\n');
        }
        write_function(&mut text, &dump).expect("a string takes any text");
    }
    text
}

fn final_dumps(
    module: &Module,
    source: &Source,
    settings: Settings,
    journal: &mut Journal,
) -> Vec<Dump> {
    let as_parsed = |id| print::dump(module, &module.functions[id], source);
    if !settings.optimise {
        return module.defined().into_iter().map(as_parsed).collect();
    }
    journal.snapshots = Some(Vec::new());
    let program = backend::compile(module, source, settings, journal);
    let snapshots = journal.snapshots.take().into_iter().flatten();
    let mut last: BTreeMap<_, _> = snapshots.map(|shot| (shot.function, shot.dump)).collect();
    let compiled = program.functions.iter().filter_map(|code| match code.symbol {
        Callee::Function(id) => Some(last.remove(&id).unwrap_or_else(|| as_parsed(id))),
        _ => None,
    });
    compiled.collect()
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
