//! The relocatable object. Its layout is worked out first, and then the file is written from
//! front to back, so the code and its relocations are never gathered in memory.
//!
//! Calls to local functions are resolved here. Those to any other go through the linker. That does
//! not let a host replace an exported function for the rest of its file: the optimiser inlines it
//! and relies on what it does, as under gcc's `-fno-semantic-interposition`. Nothing in the code
//! holds an absolute address.

mod symbol_table;

use std::io::{self, BufWriter};
use std::path::Path;

use gimli::write::{RelocationTarget, Writer as _};
use object::write::elf::{Encoder, FileHeader, FileHeaderLayout, Rel, SectionHeader};
use object::write::{StreamingBuffer, WritableBuffer};
use object::{LittleEndian, elf};

use super::section::{Base, Section, property_note, start_and_exit_hooks};
use super::symbols::Symbols;
use super::{dwarf, unwind};
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::ir::Module;
use crate::x64::inst::{Callee, Data};
use crate::x64::{GlobalLayout, Program, Reference, Relocation, fill_with_no_ops};
use symbol_table::{Link, SymbolTable};

#[inline]
fn encoder() -> Encoder<LittleEndian> {
    Encoder::new(LittleEndian, true, elf::EM_X86_64)
}

/// `debug` asks for DWARF, and is the folder that the source's name is relative to.
pub fn write(
    out: &mut dyn io::Write,
    module: &Module,
    source: &Source,
    program: &Program,
    debug: Option<&Path>,
) -> io::Result<()> {
    let too_large = || io::Error::other(msg!(code_too_large));
    let (starts, text_size) = program.text_layout().ok_or_else(too_large)?;
    let tables = tables(module, source, program, &starts, debug).map_err(io::Error::other)?;
    let names = Symbols::new(module, source, program);
    let mut symbols = SymbolTable::new(module, &names, FIRST_TABLE - 1 + tables.len() as u32);
    symbols.define(source.recorded_name(), program, &starts);
    let text_relocations = mention_targets(program, &mut symbols);
    let object = Object { program, starts, text_size, text_relocations, tables, symbols };

    let mut out = StreamingBuffer::new(BufWriter::with_capacity(32 << 10, out));
    object.write(&mut out).map_err(io::Error::other)?;
    out.flush()
}

/// The sections that describe the code, by name.
fn tables(
    module: &Module,
    source: &Source,
    program: &Program,
    starts: &[u32],
    debug: Option<&Path>,
) -> gimli::write::Result<Vec<(&'static str, Section)>> {
    let mut tables = vec![(".eh_frame", unwind::eh_frame(program, starts)?)];
    for (section, index) in start_and_exit_hooks(module, program) {
        let mut pointers = Section::default();
        pointers.write_address(Base::Text.plus(starts[index]), 8)?;
        tables.push((section, pointers));
    }
    if program.protections != 0 {
        let mut note = Section::default();
        property_note(program).into_iter().try_for_each(|word| note.write_u32(word))?;
        tables.push((".note.gnu.property", note));
    }
    if let Some(folder) = debug {
        tables.extend(dwarf::sections(module, source, program, starts, folder)?);
    }
    Ok(tables)
}

/// The index of the first section after those of [`Base`].
const FIRST_TABLE: u32 = Base::Initialised as u32 + 1;

/// Gives a symbol to all that the code refers to, and counts the references left to the linker.
fn mention_targets(program: &Program, symbols: &mut SymbolTable) -> usize {
    let mut count = 0;
    for code in &program.functions {
        count += code.relocations.len();
        for relocation in &code.relocations {
            let callee = match relocation.target {
                Reference::Callee(callee) => callee,
                Reference::Data(Data::Got(variable)) => Callee::Libc(variable),
                Reference::Data(_) => continue,
            };
            symbols.mention(callee);
            count -= usize::from(matches!(symbols.link(callee), Link::Direct(_)));
        }
    }
    count
}

struct Object<'a> {
    program: &'a Program,
    /// Each function's offset in the text.
    starts: Vec<u32>,
    text_size: u32,
    text_relocations: usize,
    tables: Vec<(&'static str, Section)>,
    symbols: SymbolTable<'a>,
}

/// What a section holds.
enum Contents<'a> {
    Text,
    TextRelocations,
    Bytes(&'a [u8]),
    Relocations(&'a Section),
    SectionNames,
}

/// The sections in the order of both their headers and their contents.
struct Plan<'a> {
    sections: Vec<(SectionHeader, Contents<'a>)>,
    names: Vec<u8>,
    end: u64,
}

impl<'a> Plan<'a> {
    fn add(&mut self, name: &str, mut header: SectionHeader, contents: Contents<'a>) {
        header.sh_name = add_string(&mut self.names, name);
        header.sh_offset = self.end.next_multiple_of(header.sh_addralign);
        let size = match contents {
            Contents::Bytes(bytes) => bytes.len() as u64,
            Contents::SectionNames => self.names.len() as u64,
            _ => header.sh_size,
        };
        header.sh_size = header.sh_size.max(size);
        self.end = header.sh_offset + size;
        self.sections.push((header, contents));
    }
}

fn header(sh_type: elf::SectionType, sh_flags: elf::SectionFlags, align: u32) -> SectionHeader {
    SectionHeader { sh_type, sh_flags, sh_addralign: align.into(), ..SectionHeader::default() }
}

impl Object<'_> {
    fn plan(&self) -> Plan<'_> {
        let Object { program, symbols, .. } = self;
        let mut plan =
            Plan { sections: Vec::new(), names: vec![0], end: encoder().file_header_size() };
        let (writable, no_flags) = (elf::SHF_ALLOC | elf::SHF_WRITE, elf::SectionFlags::default());

        let alignment = program.functions.iter().map(|code| code.alignment).max().unwrap_or(1);
        let text = header(elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR, alignment);
        plan.add(".text", SectionHeader { sh_size: self.text_size.into(), ..text }, Contents::Text);
        let size = program.globals.size;
        let bss =
            header(elf::SHT_NOBITS, writable, if size > 0 { GlobalLayout::ALIGNMENT } else { 1 });
        plan.add(".bss", SectionHeader { sh_size: size.into(), ..bss }, Contents::Bytes(&[]));
        let rodata = header(elf::SHT_PROGBITS, elf::SHF_ALLOC, 1);
        plan.add(".rodata", rodata, Contents::Bytes(&program.messages));
        let data = header(elf::SHT_PROGBITS, writable, 4);
        plan.add(".data", data, Contents::Bytes(&program.globals.initialised));
        for (name, table) in &self.tables {
            let pointers = |kind| SectionHeader { sh_entsize: 8, ..header(kind, writable, 8) };
            let header = match *name {
                ".eh_frame" => header(elf::SHT_PROGBITS, elf::SHF_ALLOC, 8),
                ".note.gnu.property" => header(elf::SHT_NOTE, elf::SHF_ALLOC, 8),
                ".init_array" => pointers(elf::SHT_INIT_ARRAY),
                ".fini_array" => pointers(elf::SHT_FINI_ARRAY),
                _ => header(elf::SHT_PROGBITS, no_flags, 1),
            };
            plan.add(name, header, Contents::Bytes(table.bytes.slice()));
        }
        plan.add(".note.GNU-stack", header(elf::SHT_PROGBITS, no_flags, 1), Contents::Bytes(&[]));

        let symtab = plan.sections.len() as u32 + 1;
        let symtab_header = encoder().symtab_section_header(symtab + 1, symbols.locals);
        plan.add(".symtab", symtab_header, Contents::Bytes(&symbols.entries));
        plan.add(".strtab", encoder().strtab_section_header(), Contents::Bytes(&symbols.strings));
        let mut relocate = |name: &str, sh_info: u32, count: usize, contents| {
            let (header, sh_link) = (encoder().relocation_section_header(true), symtab);
            let header = SectionHeader {
                sh_link,
                sh_info,
                sh_size: count as u64 * header.sh_entsize,
                ..header
            };
            if count > 0 {
                plan.add(&[".rela", name].concat(), header, contents);
            }
        };
        relocate(".text", Base::Text as u32, self.text_relocations, Contents::TextRelocations);
        for (index, (name, table)) in (FIRST_TABLE..).zip(&self.tables) {
            relocate(name, index, table.relocations.len(), Contents::Relocations(table));
        }
        plan.add(".shstrtab", encoder().strtab_section_header(), Contents::SectionNames);
        plan
    }

    fn write(&self, out: &mut impl WritableBuffer) -> object::write::Result<()> {
        let plan = self.plan();
        let (last, e_shoff) = (plan.sections.len() as u32, plan.end.next_multiple_of(8));
        let layout = FileHeaderLayout {
            e_shoff,
            section_num: last + 1,
            shstrtab_index: last,
            ..Default::default()
        };
        let file =
            FileHeader { e_type: elf::ET_REL, e_machine: elf::EM_X86_64, ..Default::default() };
        encoder().file_header(out, &file, &layout)?;

        let mut written = encoder().file_header_size();
        for (header, contents) in &plan.sections {
            out.write_zeros(header.sh_offset - written);
            match contents {
                Contents::Text => self.write_text(out),
                Contents::TextRelocations => self.write_text_relocations(out),
                Contents::Bytes(bytes) => out.write_bytes(bytes),
                Contents::Relocations(table) => self.write_table_relocations(out, table),
                Contents::SectionNames => out.write_bytes(&plan.names),
            }
            written =
                header.sh_offset + u64::from(header.sh_type != elf::SHT_NOBITS) * header.sh_size;
        }
        out.write_zeros(e_shoff - written);
        encoder().null_section_header(out, &layout);
        plan.sections.iter().for_each(|(header, _)| encoder().section_header(out, header));
        Ok(())
    }

    fn write_text(&self, out: &mut impl WritableBuffer) {
        let (mut end, mut padding) = (0, Vec::new());
        for (code, &start) in self.program.functions.iter().zip(&self.starts) {
            padding.resize(start as usize - end, 0);
            fill_with_no_ops(&mut padding);
            out.write_bytes(&padding);
            let mut written = 0;
            for relocation in &code.relocations {
                if let Reference::Callee(callee) = relocation.target
                    && let Link::Direct(address) = self.symbols.link(callee)
                {
                    out.write_bytes(&code.bytes[written..relocation.offset as usize]);
                    out.write_bytes(&relocation.resolve(start, address));
                    written = relocation.offset as usize + 4;
                }
            }
            out.write_bytes(&code.bytes[written..]);
            end = start as usize + code.bytes.len();
        }
    }

    fn write_text_relocations(&self, out: &mut impl WritableBuffer) {
        for (code, &start) in self.program.functions.iter().zip(&self.starts) {
            for &Relocation { offset, target, addend } in &code.relocations {
                let (link, r_type) = match target {
                    Reference::Callee(callee) => (self.symbols.link(callee), elf::R_X86_64_PLT32),
                    Reference::Data(Data::Got(variable)) => {
                        (self.symbols.link(Callee::Libc(variable)), elf::R_X86_64_REX_GOTPCRELX)
                    }
                    Reference::Data(block) => {
                        (Link::Symbol(Base::of(block) as u32), elf::R_X86_64_PC32)
                    }
                };
                if let Link::Symbol(r_sym) = link {
                    let (r_offset, r_addend) = ((start + offset).into(), addend.into());
                    encoder().relocation(out, true, &Rel { r_offset, r_sym, r_type, r_addend });
                }
            }
        }
    }

    fn write_table_relocations(&self, out: &mut impl WritableBuffer, table: &Section) {
        for relocation in &table.relocations {
            let r_sym = match relocation.target {
                RelocationTarget::Symbol(base) => base as u32,
                RelocationTarget::Section(id) => {
                    let index = self.tables.iter().position(|(name, _)| *name == id.name());
                    FIRST_TABLE + index.expect("a section that is referred to is not empty") as u32
                }
            };
            let r_type = match (relocation.eh_pe, relocation.size) {
                (Some(_), _) => elf::R_X86_64_PC32,
                (None, 4) => elf::R_X86_64_32,
                (None, _) => elf::R_X86_64_64,
            };
            let (r_offset, r_addend) = (relocation.offset as u64, relocation.addend);
            encoder().relocation(out, true, &Rel { r_offset, r_sym, r_type, r_addend });
        }
    }
}

/// Adds to a string table, which starts with the empty string.
fn add_string(table: &mut Vec<u8>, string: &str) -> u32 {
    if string.is_empty() {
        return 0;
    }
    let offset = table.len() as u32;
    table.extend_from_slice(string.as_bytes());
    table.push(0);
    offset
}
