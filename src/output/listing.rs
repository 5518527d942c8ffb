//! The listing: each source line, then its offsets, bytes and instructions.
//!
//! Offsets and bytes are those of the object's `.text`, so what the linker fills in shows as zeros.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::parts::{Part, Parts};
use super::quote::Quoter;
use super::signature::LISTING;
use super::syntax::Printer;
use super::targets::Targets;
use crate::base::source::{Source, printable};
use crate::ir::{Line, Linkage, Module};
use crate::x64::inst::Callee;
use crate::x64::{Code, Item, Program, Reference};

/// The width of the column of bytes: enough for all but the longest instructions.
const BYTES_WIDTH: usize = 3 * 10;

pub fn text(module: &Module, source: &Source, program: &Program) -> String {
    let placed = || program.functions.iter().zip(program.starts().map(|start| start as u32));
    let mut writer = Writer {
        out: heading(source, program),
        module,
        program,
        printer: Printer::new(module, source, program),
        quoter: Quoter::new(source, program),
        starts: placed().map(|(code, start)| (code.symbol, start)).collect(),
    };
    let written = writer.quote(Quoter::leave);
    written
        .and_then(|()| placed().try_for_each(|(code, start)| writer.function(code, start)))
        .expect("writing to a string cannot fail");
    writer.out
}

fn heading(source: &Source, program: &Program) -> String {
    let name = printable(source.recorded_name());
    match program.is_optimised {
        false => format!("{name}, at -O0{LISTING}\n"),
        true => format!(
            "{name}, at -O2{LISTING}\n\
             Commands are merged, moved and removed here; -O0 shows each command's own bytes.\n"
        ),
    }
}

struct Writer<'a> {
    out: String,
    module: &'a Module,
    program: &'a Program,
    printer: Printer<'a>,
    quoter: Quoter<'a>,
    starts: FxHashMap<Callee, u32>,
}

impl<'a> Writer<'a> {
    fn function(&mut self, code: &Code, start: u32) -> fmt::Result {
        let (name, size) = (self.printer.symbols.name(code.symbol), code.bytes.len());
        writeln!(self.out, "\n{name}: {size} byte{}", if size == 1 { "" } else { "s" })?;
        let targets = Targets::new(self.program, code, start);
        let linked = self.with_local_calls(code, start);
        let parts = self.parts(code);
        // A first line that is a command, and not a heading, waits until the prologue is over.
        let mut waiting = code.origins.first().map(|(_, origin)| origin.line).filter(|_| {
            let second = code.origins.get(1).map_or(u32::MAX, |&(offset, _)| offset);
            parts.as_ref().is_some_and(|it| it.prologue.contains(&0) && second > it.prologue.end)
        });
        let mut shown = Part::Body;
        for (offset, item, bytes) in code.items() {
            if let (Item::Inst(_), Some(parts)) = (item, &parts)
                && std::mem::replace(&mut shown, parts.at(offset)) != shown
            {
                self.start_part(shown, waiting.take_if(|_| shown != Part::Prologue))?;
            }
            let text = match item {
                Item::Inst(inst) => self.printer.inst(inst, |label| targets.operand(label)),
                Item::Label(label) => {
                    if let Some(definition) = targets.definition(label) {
                        writeln!(self.out, "       {definition}")?;
                    }
                    continue;
                }
                Item::Align(alignment) if !bytes.is_empty() => format!("(padding to {alignment})"),
                Item::Origin(_) if waiting.is_some() => continue,
                Item::Origin(origin) => {
                    shown = Part::Body;
                    self.quote(|quoter| quoter.enter(origin.line))?;
                    continue;
                }
                _ => continue,
            };
            let bytes = &linked[offset as usize..][..bytes.len()];
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
            writeln!(self.out, "         {:04x}  {hex:BYTES_WIDTH$} {text}", start + offset)?;
        }
        self.quote(Quoter::leave)
    }

    /// `None` for a routine of the runtime.
    fn parts(&self, code: &Code) -> Option<Parts> {
        let id = code.symbol.source()?;
        let adds_return = self.module.functions[id].has_implicit_return;
        Some(Parts::new(code, adds_return && !self.program.is_optimised))
    }

    /// `waiting` is a line that has not been shown yet.
    fn start_part(&mut self, part: Part, waiting: Option<Line>) -> fmt::Result {
        match waiting {
            Some(line) => self.quote(|quoter| quoter.enter(line))?,
            None if part == Part::Body => self.quote(Quoter::resume)?,
            None => {}
        }
        match part {
            Part::Prologue => writeln!(self.out, "       (prologue)"),
            Part::Epilogue => writeln!(self.out, "       (epilogue)"),
            Part::Body => Ok(()),
        }
    }

    fn quote(&mut self, lines: impl FnOnce(&mut Quoter<'a>) -> Vec<(Line, String)>) -> fmt::Result {
        let lines = lines(&mut self.quoter);
        lines.iter().try_for_each(|(line, text)| writeln!(self.out, "{line:5}  {text}"))
    }

    fn with_local_calls(&self, code: &Code, start: u32) -> Vec<u8> {
        let mut bytes = code.bytes.clone();
        for relocation in &code.relocations {
            if let Reference::Callee(callee) = relocation.target
                && self.printer.symbols.linkage(callee) == Linkage::Local
            {
                let field = relocation.resolve(start, self.starts[&callee]);
                bytes[relocation.offset as usize..][..4].copy_from_slice(&field);
            }
        }
        bytes
    }
}
