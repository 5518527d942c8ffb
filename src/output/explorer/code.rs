//! Each function's machine code and frame, as the page's script reads them.

use rustc_hash::FxHashMap;

use super::data::{self, FrameSlot, ListingRow, RegisterVariable};
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::ir::print::Names;
use crate::ir::{Linkage, Module};
use crate::output::syntax::{Printer, register_name};
use crate::output::targets::Targets;
use crate::x64::inst::{Callee, Reg, Width};
use crate::x64::{Code, Frame, Holds, Item, Program, Reference, Slot};

/// The code of each function and specialised copy that `program` has.
pub fn describe(
    module: &Module,
    source: &Source,
    program: &Program,
) -> FxHashMap<Callee, data::Code> {
    let placed = program.functions.iter().zip(program.starts());
    let lister = Lister {
        program,
        printer: Printer::new(module, source, program),
        starts: placed.map(|(code, start)| (code.symbol, start as u32)).collect(),
    };
    let describe = |code: &Code| {
        let id = code.symbol.source()?;
        let names = Names { module, function: &module.functions[id], source };
        let (listing, frame) = (lister.rows(code), frame(&code.frame, &names));
        Some((code.symbol, data::Code { listing, frame }))
    };
    program.functions.iter().filter_map(describe).collect()
}

struct Lister<'a> {
    program: &'a Program,
    printer: Printer<'a>,
    /// The offset of each function in `.text`.
    starts: FxHashMap<Callee, u32>,
}

impl Lister<'_> {
    fn rows(&self, code: &Code) -> Vec<ListingRow> {
        let start = self.starts[&code.symbol];
        let targets = Targets::new(self.program, code, start);
        let known = self.known_bytes(code, start);
        let (mut rows, mut current_line) = (Vec::new(), 0);
        for (offset, item, bytes) in code.items() {
            let (line, text) = match item {
                Item::Inst(inst) => {
                    (current_line, self.printer.inst(inst, |label| targets.operand(label)))
                }
                Item::Label(label) => match targets.definition(label) {
                    Some(definition) => (0, definition),
                    None => continue,
                },
                Item::Align(to) if !bytes.is_empty() => (0, format!("# padding to {to}")),
                Item::Origin(origin) => {
                    current_line = origin.line;
                    continue;
                }
                _ => continue,
            };
            let hex = |byte: &Option<u8>| byte.map_or("??".into(), |byte| format!("{byte:02x}"));
            let bytes: Vec<_> = known[offset as usize..][..bytes.len()].iter().map(hex).collect();
            rows.push(ListingRow(line, start + offset, bytes.join(" "), text));
        }
        rows
    }

    /// The bytes as the object has them, with `None` for each that the linker fills in.
    fn known_bytes(&self, code: &Code, start: u32) -> Vec<Option<u8>> {
        let mut bytes: Vec<_> = code.bytes.iter().copied().map(Some).collect();
        for relocation in &code.relocations {
            let field = match relocation.target {
                Reference::Callee(to) if self.printer.symbols.linkage(to) == Linkage::Local => {
                    relocation.resolve(start, self.starts[&to]).map(Some)
                }
                _ => [None; 4],
            };
            bytes[relocation.offset as usize..][..4].copy_from_slice(&field);
        }
        bytes
    }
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
        Holds::Var(var) => (names.var(var), "variable", names.function.vars[var].line),
        Holds::Array(id) => {
            let array = names.function.arrays[id];
            (format!("{}[{}]", names.source.slice(array.name), array.len), "array", array.line)
        }
        Holds::InlinedArray => (msg!(slot_inlined_array).english(), "array", 0),
        Holds::Saved(reg) => (register(reg, Width::Quad), "saved", 0),
        Holds::Spills => (msg!(slot_spills).english(), "scratch", 0),
        Holds::Arguments => (msg!(slot_arguments).english(), "scratch", 0),
    };
    FrameSlot { name, kind, line, offset: slot.offset, size: slot.size }
}

fn register(reg: Reg, width: Width) -> String {
    format!("%{}", register_name(reg, width))
}
