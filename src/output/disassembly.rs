//! A function's instructions with their offsets and bytes, as the listing and the explorer show them.
//!
//! A jump's target has the name of its block in the IR: `L4` from a front end, `b4` from the optimiser.
//! Assembly needs a name that is unique in the file, and puts the same number in `.L1_4`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::Printer;
use crate::base::source::Source;
use crate::ir::{Linkage, Module};
use crate::x64::inst::{Callee, Label};
use crate::x64::{Code, Item, Program, Reference};

pub struct Disassembler<'a> {
    pub printer: Printer<'a>,
    /// The offset of each function in `.text`.
    starts: FxHashMap<Callee, u32>,
    label_prefix: char,
}

/// An entry of a function's listing.
pub struct Row {
    pub item: Item,
    /// Its offset in the function, and in `.text`.
    pub offset: u32,
    pub address: u32,
    /// As the object has them, with `None` for each that the linker fills in.
    pub bytes: Vec<Option<u8>>,
    /// An instruction has one, and so has a label that is jumped to.
    pub text: Option<String>,
}

impl<'a> Disassembler<'a> {
    pub fn new(module: &'a Module, source: &'a Source, program: &Program) -> Self {
        let placed = program.functions.iter().zip(program.starts());
        Disassembler {
            printer: Printer::new(module, source, program),
            starts: placed.map(|(code, start)| (code.symbol, start as u32)).collect(),
            label_prefix: if program.is_optimised { 'b' } else { 'L' },
        }
    }

    pub fn rows(&self, code: &Code) -> impl Iterator<Item = Row> {
        let (start, prefix) = (self.starts[&code.symbol], self.label_prefix);
        let (targets, known) = (jump_targets(code), self.known_bytes(code, start));
        code.items().map(move |(offset, item, bytes)| {
            let operand = |label: Label| {
                let (at, number) = (targets[&label], label.0);
                match code.origin_at(at).map_or(0, |origin| origin.line) {
                    0 => format!("{:04x} <{prefix}{number}>", start + at),
                    line => format!("{:04x} (line {line}) <{prefix}{number}>", start + at),
                }
            };
            let text = match item {
                Item::Inst(inst) => Some(self.printer.inst(inst, operand)),
                Item::Label(it) if targets.contains_key(&it) => Some(format!("{prefix}{}:", it.0)),
                _ => None,
            };
            let bytes = known[offset as usize..][..bytes.len()].into();
            Row { item, offset, address: start + offset, bytes, text }
        })
    }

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

/// The offset of each label that is jumped to.
pub fn jump_targets(code: &Code) -> FxHashMap<Label, u32> {
    let used: FxHashSet<_> = code.listing.iter().filter_map(|(_, item)| item.target()).collect();
    let place = |&(offset, item): &(u32, Item)| match item {
        Item::Label(label) if used.contains(&label) => Some((label, offset)),
        _ => None,
    };
    code.listing.iter().filter_map(place).collect()
}
