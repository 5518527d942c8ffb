//! One function's machine code and frame, as the page's script reads them.

use serde_json::{Value, json};

use crate::ir::print::Names;
use crate::output::syntax::{Printer, register_name};
use crate::output::targets::Targets;
use crate::x64::inst::{Reg, Width};
use crate::x64::{Code, Frame, Holds, Item, Program, Slot};

/// The function is at offset `start` in `program`.
pub fn describe(
    program: &Program,
    code: &Code,
    start: u32,
    printer: &Printer,
    names: &Names,
) -> Value {
    let mut described = json!({"frame": frame(&code.frame, names)});
    described["listing"] =
        listing(code, start, &Targets::new(program, code, start), printer).into();
    described
}

fn listing(code: &Code, start: u32, targets: &Targets, printer: &Printer) -> Vec<Value> {
    let (mut entries, mut current_line) = (Vec::new(), 0);
    for (offset, item, bytes) in code.items() {
        let (line, text) = match item {
            Item::Inst(inst) => (current_line, printer.inst(inst, |label| targets.operand(label))),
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
        entries.push(json!([line, start + offset, hex(code, offset, bytes).trim_end(), text]));
    }
    entries
}

fn frame(frame: &Frame, names: &Names) -> Value {
    let resident = |&(var, reg)| {
        let variable = &names.function.vars[var];
        let width = if variable.is_pointer { Width::Quad } else { Width::Long };
        json!({"name": names.var(var), "register": register(reg, width), "line": variable.line})
    };
    json!({
        "size": frame.size,
        "hasPointer": frame.has_frame_pointer,
        "slots": frame.slots.iter().map(|found| slot(found, names)).collect::<Value>(),
        "registers": frame.registers.iter().map(resident).collect::<Value>(),
    })
}

fn slot(slot: &Slot, names: &Names) -> Value {
    let (name, kind, line) = match slot.holds {
        Holds::Var(var) => (names.var(var), "variable", names.function.vars[var].line),
        Holds::Array(id) => {
            let array = names.function.arrays[id];
            (format!("{}[{}]", names.source.slice(array.name), array.len), "array", array.line)
        }
        Holds::InlinedArray => ("inlined array".into(), "array", 0),
        Holds::Saved(reg) => (format!("saved {}", register(reg, Width::Quad)), "saved", 0),
        Holds::Spills => ("spilled values".into(), "scratch", 0),
        Holds::Arguments => ("call arguments".into(), "scratch", 0),
    };
    json!({"name": name, "kind": kind, "line": line, "offset": slot.offset, "size": slot.size})
}

fn register(reg: Reg, width: Width) -> String {
    format!("%{}", register_name(reg, width))
}

/// Bytes that depend on where things are loaded show as `??`.
fn hex(code: &Code, offset: u32, bytes: &[u8]) -> String {
    let next = code.relocations.partition_point(|relocation| relocation.offset < offset);
    let open = code.relocations.get(next).map_or(0..0, |next| next.offset..next.offset + 4);
    let shown = |(at, byte)| if open.contains(&at) { "?? ".into() } else { format!("{byte:02x} ") };
    (offset..).zip(bytes).map(shown).collect()
}
