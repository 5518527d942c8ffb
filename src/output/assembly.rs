//! Assembly text for GNU as and clang, which assembles to the object's instructions.
//!
//! Students save it as `.S` too, so no comment may mean anything to the C preprocessor.

use std::fmt::{self, Write};

use super::disassembly::jump_targets;
use super::quote::Quoter;
use super::section::{property_note, start_and_exit_hooks};
use super::signature;
use super::symbols::VariableSymbol;
use super::syntax::{Printer, message_label, quad, register_name, symbol};
use crate::base::options::Visibility;
use crate::base::source::Source;
use crate::ir::{Function, Line, Linkage, Module, Var};
use crate::x64::inst::{Data, Inst, Label, Libc, Width};
use crate::x64::{Code, GlobalLayout, Item, Program, Reference, SlotContents, Unwind};

/// With `debug`, the assembler is told each instruction's source line.
pub fn text(module: &Module, source: &Source, program: &Program, debug: bool) -> String {
    let (printer, quoter) = (Printer::new(module, source, program), Quoter::new(source, program));
    let mut writer = Writer { out: String::new(), module, source, printer, quoter, debug };
    writer.file(program).expect("writing to a string cannot fail");
    writer.out
}

struct Writer<'a> {
    out: String,
    module: &'a Module,
    source: &'a Source,
    printer: Printer<'a>,
    quoter: Quoter<'a>,
    debug: bool,
}

impl<'a> Writer<'a> {
    fn file(&mut self, program: &Program) -> fmt::Result {
        let name = string(self.source.recorded_name().as_bytes());
        writeln!(self.out, "{}\n    .file   {name}", signature::ASSEMBLY)?;
        if self.debug {
            writeln!(self.out, "    .file   1 {name}")?;
        }
        comment(&mut self.out, self.quoter.leave())?;
        writeln!(self.out, "    .text")?;
        for (number, code) in (1..).zip(&program.functions) {
            self.function(number, code, program.visibility)?;
        }
        let weak = Libc::SingleThreaded;
        let mut relocations = program.functions.iter().flat_map(|code| &code.relocations);
        if relocations.any(|relocation| relocation.target == Reference::Data(Data::Got(weak))) {
            writeln!(self.out, "\n    .weak   {}", weak.name())?;
        }
        self.globals(&program.globals)?;
        self.initialised_globals(&program.globals)?;
        self.messages(&program.messages)?;
        for (section, index) in start_and_exit_hooks(self.module, program) {
            let name = symbol(self.printer.symbols.name(program.functions[index].symbol));
            writeln!(self.out, "\n    .section {section}, \"aw\"\n    .balign 8")?;
            writeln!(self.out, "    .quad   {name}")?;
        }
        if program.protections != 0 {
            let words = property_note(program).map(|word| format!("{word:#x}")).join(", ");
            writeln!(self.out, "\n    .section .note.gnu.property, \"a\", @note\n    .balign 8")?;
            writeln!(self.out, "    .long   {words}")?;
        }
        writeln!(self.out, "\n    .section .note.GNU-stack, \"\", @progbits")
    }

    fn function(&mut self, number: u32, code: &Code, visibility: Visibility) -> fmt::Result {
        let name = symbol(self.printer.symbols.name(code.symbol)).into_owned();
        writeln!(self.out)?;
        if code.alignment > 1 {
            writeln!(self.out, "    .balign {}", code.alignment)?;
        }
        if self.printer.symbols.linkage(code.symbol) == Linkage::Exported {
            writeln!(self.out, "    .globl  {name}")?;
            match visibility {
                Visibility::Default => {}
                Visibility::Hidden => writeln!(self.out, "    .hidden {name}")?,
                Visibility::Protected => writeln!(self.out, "    .protected {name}")?,
            }
        }
        writeln!(self.out, "    .type   {name}, @function\n{name}:\n    .cfi_startproc")?;

        let label = |label: Label| format!(".L{number}_{}", label.0);
        let targets = jump_targets(code);
        let has_padding = code.listing.iter().any(|(_, item)| matches!(item, Item::Align(_)));
        for (offset, item, bytes) in code.items() {
            match item {
                Item::Inst(inst) => {
                    let prefix =
                        if might_be_shortened(inst, bytes, has_padding) { "{disp32} " } else { "" };
                    writeln!(self.out, "    {prefix}{}", self.printer.inst(inst, label))?;
                }
                Item::Label(own) if targets.contains_key(&own) => {
                    writeln!(self.out, "{}:", label(own))?
                }
                Item::Align(alignment) if !bytes.is_empty() => {
                    writeln!(self.out, "    .balign {alignment}")?
                }
                Item::Unwind(change) => writeln!(self.out, "    {}", unwind_directive(change))?,
                Item::Origin(origin) => self.origin(origin.line, offset > 0)?,
                Item::DrawFrame => self.frame(code)?,
                Item::Label(_) | Item::Align(_) => {}
            }
        }
        comment(&mut self.out, self.quoter.leave())?;
        writeln!(self.out, "    .cfi_endproc\n    .size   {name}, .-{name}")
    }

    fn origin(&mut self, line: Line, spaced: bool) -> fmt::Result {
        let lines = self.quoter.enter(line);
        if lines.is_empty() {
            return Ok(());
        }
        if spaced && !self.out.ends_with(":\n") {
            writeln!(self.out)?;
        }
        comment(&mut self.out, lines)?;
        if self.debug {
            writeln!(self.out, "    .loc    1 {line}")?;
        }
        Ok(())
    }

    /// Offsets count from `%rbp`, or without a frame pointer from `%rsp` in the finished frame.
    fn frame(&mut self, code: &Code) -> fmt::Result {
        let Some(id) = code.symbol.source() else { return Ok(()) };
        let (function, frame) = (&self.module.functions[id], &code.frame);
        for &(var, reg) in &frame.registers {
            let width = if function.vars[var].is_pointer { Width::Quad } else { Width::Long };
            let name = frame_name(self.variable_name(function, var));
            writeln!(self.out, "    # {name} is in %{}", register_name(reg, width))?;
        }
        for slot in &frame.slots {
            let name = frame_name(match slot.holds {
                SlotContents::Var(var) => self.variable_name(function, var),
                SlotContents::Array(array) => self.source.slice(function.arrays[array].name),
                SlotContents::InlinedArray => "(an inlined function's array)",
                SlotContents::Saved(reg) => register_name(reg, Width::Quad),
                SlotContents::Spills => "(intermediate values)",
                SlotContents::Arguments => "(arguments for calls)",
            });
            match frame.has_frame_pointer {
                true => writeln!(self.out, "    # {name}: {}", slot.offset + 16)?,
                false => {
                    writeln!(self.out, "    # {name}: {}(%rsp)", slot.offset + frame.size as i32)?
                }
            }
        }
        Ok(())
    }

    fn variable_name(&self, function: &Function, var: Var) -> &'a str {
        function.vars[var].name.text(self.source).unwrap_or("(a hidden variable)")
    }

    fn globals(&mut self, layout: &GlobalLayout) -> fmt::Result {
        if layout.size > 0 {
            writeln!(self.out, "\n    .bss\n    .balign {}", GlobalLayout::ALIGNMENT)?;
        }
        let mut end = 0;
        for variable in &self.printer.symbols.variables {
            if variable.offset > end {
                writeln!(self.out, "    .zero   {}", variable.offset - end)?;
            }
            define(&mut self.out, variable, format_args!(".zero   {}", variable.size))?;
            end = variable.offset + variable.size;
        }
        Ok(())
    }

    fn initialised_globals(&mut self, layout: &GlobalLayout) -> fmt::Result {
        if !layout.initialised.is_empty() {
            writeln!(self.out, "\n    .data\n    .balign 4")?;
        }
        let values = layout.initialised.as_chunks().0.iter().copied().map(i32::from_le_bytes);
        for (variable, value) in self.printer.symbols.initialised.iter().zip(values) {
            define(&mut self.out, variable, format_args!(".long   {value}"))?;
        }
        Ok(())
    }

    fn messages(&mut self, messages: &[u8]) -> fmt::Result {
        if !messages.is_empty() {
            writeln!(self.out, "\n    .section .rodata")?;
        }
        let mut offset = 0;
        for message in messages.split_inclusive(|&byte| byte == 0) {
            let text = string(&message[..message.len() - 1]);
            writeln!(self.out, "{}:\n    .string {text}", message_label(offset))?;
            offset += message.len() as i32;
        }
        Ok(())
    }
}

fn define(out: &mut String, variable: &VariableSymbol, contents: fmt::Arguments) -> fmt::Result {
    let (name, size) = (symbol(&variable.name), variable.size);
    writeln!(
        out,
        "    .type   {name}, @object\n    .size   {name}, {size}\n{name}:\n    {contents}"
    )
}

fn comment(out: &mut String, lines: Vec<(Line, String)>) -> fmt::Result {
    lines.iter().try_for_each(|(line, text)| writeln!(out, "    # [{line}] {}", inert(text)))
}

/// Whether a jump is long though the short form might reach, which an assembler must be told.
/// With alignment padding several layouts are valid, so every fairly near jump is marked.
fn might_be_shortened(inst: Inst, bytes: &[u8], has_padding: bool) -> bool {
    let (Inst::Jump(_) | Inst::JumpIf(..), Some(&distance)) = (inst, bytes.last_chunk()) else {
        return false;
    };
    let distance = i32::from_le_bytes(distance);
    let if_short = distance + if distance < 0 { bytes.len() as i32 - 2 } else { 0 };
    let reach = if has_padding { 192 } else { 128 };
    (-reach..reach).contains(&if_short)
}

fn unwind_directive(change: Unwind) -> String {
    match change {
        Unwind::Cfa(reg, offset) => format!(".cfi_def_cfa {}, {offset}", quad(reg)),
        Unwind::Saved(reg, offset) => format!(".cfi_offset {}, {offset}", quad(reg)),
        Unwind::Restored(reg) => format!(".cfi_restore {}", quad(reg)),
        Unwind::RememberState => ".cfi_remember_state".into(),
        Unwind::RestoreState => ".cfi_restore_state".into(),
    }
}

/// A string literal of plain ASCII. `?` is escaped because it may start a trigraph.
fn string(bytes: &[u8]) -> String {
    let escaped = |&byte: &u8| match byte {
        b'\n' => "\\n".into(),
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.iter().map(escaped).collect::<String>())
}

/// A name that comes first in a comment, in quotes if it would make that a directive.
fn frame_name(name: &str) -> String {
    #[rustfmt::skip]
    const DIRECTIVES: [&str; 22] = [
        "assert", "define", "elif", "elifdef", "elifndef", "else", "embed", "endif", "error",
        "ident", "if", "ifdef", "ifndef", "import", "include", "include_next", "line", "pragma",
        "sccs", "unassert", "undef", "warning",
    ];
    match DIRECTIVES.contains(&name) || name.starts_with('_') {
        true => format!("\"{name}\""),
        false => name.into(),
    }
}

/// Text for a comment. A space breaks up what would open a C comment, make a trigraph or name one
/// of the preprocessor's own macros and operators. A backslash might join lines, so it goes.
fn inert(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        safe.push(if character == '\\' { '\u{2216}' } else { character });
        if ["/*", "??", "__", "_Pragma"].iter().any(|danger| text[at..].starts_with(danger)) {
            safe.push(' ');
        }
    }
    safe
}
