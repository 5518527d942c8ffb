//! Each function's machine code and frame, as the page's script reads them.

use rustc_hash::FxHashMap;

use super::data::{self, FrameSlot, ListingRow, RegisterVariable};
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::ir::Module;
use crate::ir::print::Names;
use crate::output::disassembly::{Disassembler, Row};
use crate::output::syntax::register_name;
use crate::x64::inst::{Callee, Reg, Width};
use crate::x64::{Code, Frame, Item, Program, Slot, SlotContents};

/// The code of each function and specialised copy that `program` has.
pub fn describe(
    module: &Module,
    source: &Source,
    program: &Program,
) -> FxHashMap<Callee, data::Code> {
    let disassembler = Disassembler::new(module, source, program);
    let describe = |code: &Code| {
        let id = code.symbol.source()?;
        let names = Names { module, function: &module.functions[id], source };
        let (listing, frame) = (listing(disassembler.rows(code)), frame(&code.frame, &names));
        Some((code.symbol, data::Code { listing, frame }))
    };
    program.functions.iter().filter_map(describe).collect()
}

fn listing(rows: impl Iterator<Item = Row>) -> Vec<ListingRow> {
    let (mut listing, mut current_line) = (Vec::new(), 0);
    for Row { item, address, bytes, text, .. } in rows {
        let (line, text) = match (item, text) {
            (Item::Label(_), Some(label)) => (0, label),
            (_, Some(instruction)) => (current_line, instruction),
            (Item::Align(to), _) if !bytes.is_empty() => (0, format!("# padding to {to}")),
            (Item::Origin(origin), _) => {
                current_line = origin.line;
                continue;
            }
            _ => continue,
        };
        let hex = |byte: &Option<u8>| byte.map_or("??".into(), |byte| format!("{byte:02x}"));
        let bytes: Vec<_> = bytes.iter().map(hex).collect();
        listing.push(ListingRow(line, address, bytes.join(" "), text));
    }
    listing
}

fn frame(frame: &Frame, names: &Names) -> data::Frame {
    let in_register = |&(var, reg)| {
        let variable = &names.function.vars[var];
        let width = if variable.is_pointer { Width::Quad } else { Width::Long };
        RegisterVariable {
            name: names.var(var),
            register: register(reg, width),
            line: variable.line,
        }
    };
    data::Frame {
        size: frame.size,
        has_pointer: frame.has_frame_pointer,
        slots: frame.slots.iter().map(|found| slot(found, names)).collect(),
        registers: frame.registers.iter().map(in_register).collect(),
    }
}

fn slot(slot: &Slot, names: &Names) -> FrameSlot {
    let (name, kind, line) = match slot.holds {
        SlotContents::Var(var) => (names.var(var), "variable", names.function.vars[var].line),
        SlotContents::Array(id) => {
            let array = names.function.arrays[id];
            (format!("{}[{}]", names.source.slice(array.name), array.len), "array", array.line)
        }
        SlotContents::InlinedArray => (msg!(slot_inlined_array).english(), "array", 0),
        SlotContents::Saved(reg) => (register(reg, Width::Quad), "saved", 0),
        SlotContents::Spills => (msg!(slot_spills).english(), "scratch", 0),
        SlotContents::Arguments => (msg!(slot_arguments).english(), "scratch", 0),
    };
    FrameSlot { name, kind, line, offset: slot.offset, size: slot.size }
}

fn register(reg: Reg, width: Width) -> String {
    format!("%{}", register_name(reg, width))
}
