//! The listing: each source line, then its offsets, bytes and instructions.
//!
//! Offsets count from the start of each function, as a student's own array of bytes does. Bytes
//! that depend on where things are loaded show as `??`.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::assembly::shown_line;
use super::syntax::Printer;
use crate::ir::{Line, Module};
use crate::source::{Source, printable};
use crate::x64::inst::Label;
use crate::x64::{Code, Item, Program};

/// Enough for all but the longest instructions.
const BYTES_SHOWN: usize = 10;

pub fn text(module: &Module, source: &Source, program: &Program) -> String {
    let printer = Printer::new(module, source, program);
    let mut out = format!("{}\n", printable(&source.name));
    for code in &program.functions {
        function(&mut out, source, &printer, code).expect("writing to a string cannot fail");
    }
    out
}

fn function(out: &mut String, source: &Source, printer: &Printer, code: &Code) -> fmt::Result {
    let (name, size) = (printer.symbols.name(code.symbol), code.bytes.len());
    writeln!(out, "\n{name}: {size} byte{}", if size == 1 { "" } else { "s" })?;
    let places = label_places(code);
    let target = |label| match places[&label] {
        (offset, 0) => format!("{offset:04x}"),
        (offset, line) => format!("{offset:04x} (line {line})"),
    };
    let mut line = 0;
    for (offset, item, bytes) in code.items() {
        let text = match item {
            Item::Inst(inst) => printer.inst(inst, target),
            Item::Align(alignment) if !bytes.is_empty() => format!("(padding to {alignment})"),
            Item::Origin(origin) if origin.line != line && origin.line != 0 => {
                line = origin.line;
                writeln!(out, "{line:5}  {}", shown_line(source, line))?;
                continue;
            }
            _ => continue,
        };
        let width = 3 * BYTES_SHOWN;
        writeln!(out, "         {offset:04x}  {:width$} {text}", hex(code, offset, bytes))?;
    }
    Ok(())
}

/// Each label's offset, and the line of the instruction there.
fn label_places(code: &Code) -> FxHashMap<Label, (u32, Line)> {
    let place = |&(offset, item): &(u32, Item)| {
        let Item::Label(label) = item else { return None };
        let before = code.origins.partition_point(|&(start, _)| start <= offset);
        Some((label, (offset, code.origins[..before].last().map_or(0, |(_, origin)| origin.line))))
    };
    code.listing.iter().filter_map(place).collect()
}

pub fn hex(code: &Code, offset: u32, bytes: &[u8]) -> String {
    let next = code.relocations.partition_point(|relocation| relocation.offset < offset);
    let open = code.relocations.get(next).map_or(0..0, |next| next.offset..next.offset + 4);
    let shown = |(at, byte)| if open.contains(&at) { "?? ".into() } else { format!("{byte:02x} ") };
    (offset..).zip(bytes).map(shown).collect()
}
