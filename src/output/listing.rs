//! The listing: each source line, then its offsets, bytes and instructions.
//!
//! Offsets and bytes are those of the object's `.text`, so what the linker fills in shows as zeros.

use std::fmt::{self, Write};

use super::disassembly::{Disassembler, Row};
use super::parts::{Part, Parts};
use super::quote::Quoter;
use super::signature::LISTING;
use crate::base::source::{Source, printable};
use crate::ir::{Line, Module};
use crate::x64::{Code, Item, Program};

/// The width of the column of bytes: enough for all but the longest instructions.
const BYTES_WIDTH: usize = 3 * 10;

pub fn text(module: &Module, source: &Source, program: &Program) -> String {
    let (out, quoter) = (heading(source, program), Quoter::new(source, program));
    let disassembler = &Disassembler::new(module, source, program);
    let mut writer = Writer { out, module, program, disassembler, quoter };
    writer.file().expect("writing to a string cannot fail");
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
    disassembler: &'a Disassembler<'a>,
    quoter: Quoter<'a>,
}

impl<'a> Writer<'a> {
    fn file(&mut self) -> fmt::Result {
        self.quote(Quoter::leave)?;
        self.program.functions.iter().try_for_each(|code| self.function(code))
    }

    fn function(&mut self, code: &Code) -> fmt::Result {
        let (name, size) = (self.disassembler.printer.symbols.name(code.symbol), code.bytes.len());
        writeln!(self.out, "\n{name}: {size} byte{}", if size == 1 { "" } else { "s" })?;
        let parts = self.parts(code);
        // In languages without function headings, the prologue has the first command's line. That
        // line is printed after the prologue.
        let mut waiting = code.origins.first().map(|(_, origin)| origin.line).filter(|_| {
            let second = code.origins.get(1).map_or(u32::MAX, |&(offset, _)| offset);
            parts.as_ref().is_some_and(|it| it.prologue.contains(&0) && second > it.prologue.end)
        });
        let mut shown = Part::Body;
        for Row { item, offset, address, bytes, text } in self.disassembler.rows(code) {
            if let (Item::Inst(_), Some(parts)) = (item, &parts)
                && std::mem::replace(&mut shown, parts.at(offset)) != shown
            {
                self.start_part(shown, waiting.take_if(|_| shown != Part::Prologue))?;
            }
            let hex: String = bytes.iter().map(|it| format!("{:02x} ", it.unwrap_or(0))).collect();
            let place = format!("         {address:04x}  {hex:BYTES_WIDTH$}");
            match (item, text) {
                (Item::Label(_), Some(label)) => writeln!(self.out, "       {label}")?,
                (_, Some(instruction)) => writeln!(self.out, "{place} {instruction}")?,
                (Item::Align(to), _) if !bytes.is_empty() => {
                    writeln!(self.out, "{place} (padding to {to})")?
                }
                (Item::Origin(origin), _) if waiting.is_none() => {
                    shown = Part::Body;
                    self.quote(|quoter| quoter.enter(origin.line))?;
                }
                _ => {}
            }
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
}
