//! Debug information, as DWARF 4: lines, functions, inlined calls and variables.
//!
//! It calls the language C, so that a debugger takes C's expressions. The runtime's routines are
//! left out, so that `step` goes over them.

mod variables;

use std::path::Path;

use gimli::write::{
    AttributeValue as Value, DwarfUnit, Expression, FileId, LineProgram, LineString, Range,
    RangeList, Result, Sections, UnitEntryId as Entry, Writer as _,
};
use gimli::{DwAt, DwTag, Encoding, Format, LineEncoding, SectionId};
use rustc_hash::FxHashMap;

use super::section::{Base, Section};
use crate::base::source::Source;
use crate::ir::{FuncId, Line, Linkage, Module};
use crate::x64::{Code, Marker, Program};

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 4 };

/// The debug sections by name. `starts` has each function's offset in the text, and `folder` is
/// what the source's name is relative to.
pub fn sections(
    module: &Module,
    source: &Source,
    program: &Program,
    starts: &[u32],
    folder: &Path,
) -> Result<Vec<(&'static str, Section)>> {
    let mut unit = Unit::new(module, source, program, folder);
    let mut size = 0;
    unit.globals();
    unit.lines().begin_sequence(Some(Base::Text.plus(0)));
    for (code, &start) in program.functions.iter().zip(starts) {
        if let Some(id) = code.symbol.source() {
            unit.function(id, code, start);
            size = start + code.bytes.len() as u32;
        }
    }
    unit.lines().end_sequence(size.into());
    unit.set_extent(unit.dwarf.unit.root(), 0, size);

    let mut written = Sections::new(Section::default());
    unit.dwarf.write(&mut written)?;
    let mut sections = vec![(SectionId::DebugAranges.name(), address_ranges(size)?)];
    written.for_each_mut(|id, section| {
        if section.len() > 0 {
            sections.push((id.name(), std::mem::take(section)));
        }
        Result::Ok(())
    })?;
    Ok(sections)
}

/// The index from addresses to units, without which some tools find no lines.
fn address_ranges(size: u32) -> Result<Section> {
    let mut section = Section::default();
    section.write_u32(44)?; // the length of the rest
    section.write_u16(2)?; // the version
    section.write_offset(0, SectionId::DebugInfo, 4)?;
    section.write(&[ENCODING.address_size, 0, 0, 0, 0, 0])?;
    section.write_address(Base::Text.plus(0), ENCODING.address_size)?;
    section.write_u64(size.into())?;
    section.write(&[0; 16])?;
    Ok(section)
}

struct Unit<'a> {
    module: &'a Module,
    source: &'a Source,
    program: &'a Program,
    dwarf: DwarfUnit,
    file: FileId,
    types: FxHashMap<variables::Type, Entry>,
    /// The entry that all inlined copies of a function refer to.
    originals: FxHashMap<FuncId, Entry>,
}

impl<'a> Unit<'a> {
    fn new(module: &'a Module, source: &'a Source, program: &'a Program, folder: &Path) -> Self {
        let or_dot = |name: &[u8]| if name.is_empty() { b".".to_vec() } else { name.to_vec() };
        let (folder, name) = (
            or_dot(folder.as_os_str().as_encoded_bytes()),
            or_dot(source.recorded_name().as_bytes()),
        );
        let text = |bytes: &Vec<u8>| LineString::String(bytes.clone());
        let mut lines = LineProgram::new(
            ENCODING,
            LineEncoding::default(),
            text(&folder),
            None,
            text(&name),
            None,
        );
        let file = lines.add_file(text(&name), lines.default_directory(), None);

        let mut dwarf = DwarfUnit::new(ENCODING);
        dwarf.unit.line_program = lines;
        let root = dwarf.unit.get_mut(dwarf.unit.root());
        let producer = concat!("linbc ", env!("CARGO_PKG_VERSION"));
        root.set(gimli::DW_AT_producer, Value::String(producer.into()));
        root.set(gimli::DW_AT_language, Value::Language(gimli::DW_LANG_C99));
        root.set(gimli::DW_AT_name, Value::String(name));
        root.set(gimli::DW_AT_comp_dir, Value::String(folder));
        let (types, originals) = Default::default();
        Unit { module, source, program, dwarf, file, types, originals }
    }

    fn lines(&mut self) -> &mut LineProgram {
        &mut self.dwarf.unit.line_program
    }

    fn function(&mut self, id: FuncId, code: &Code, start: u32) {
        let entry = self.subprogram(id);
        self.set_extent(entry, start, code.bytes.len() as u32);
        let mut frame_base = Expression::new();
        frame_base.op(gimli::DW_OP_call_frame_cfa);
        self.set(entry, gimli::DW_AT_frame_base, Value::Exprloc(frame_base));
        self.locals(entry, &self.module.functions[id], code, start);
        self.inlined_calls(entry, code, start);
        self.line_rows(self.module.functions[id].line, code, start);
    }

    fn subprogram(&mut self, id: FuncId) -> Entry {
        let (function, root) = (&self.module.functions[id], self.dwarf.unit.root());
        let entry = self.declare(root, gimli::DW_TAG_subprogram, &function.name, function.line);
        self.set(entry, gimli::DW_AT_prototyped, Value::FlagPresent);
        if function.linkage == Linkage::Exported {
            self.set(entry, gimli::DW_AT_external, Value::FlagPresent);
        }
        if !function.is_void {
            self.set_type(entry, variables::Type::Int);
        }
        entry
    }

    /// Adds a row to the line table at the function's start, at each new line, and after the prologue,
    /// which is where a breakpoint on the function goes.
    fn line_rows(&mut self, heading: Line, code: &Code, start: u32) {
        let body = code.offset_of(Marker::Body);
        let mut rows = vec![(0, heading)];
        for (extent, origin) in code.extents().filter(|(_, origin)| origin.line != 0) {
            rows.pop_if(|(offset, _)| *offset == extent.start);
            rows.push((extent.start, origin.line));
            rows.extend(
                body.filter(|&at| extent.start < at && at < extent.end).map(|at| (at, origin.line)),
            );
        }
        let file = self.file;
        for (offset, line) in rows {
            let row = self.lines().row();
            (row.file, row.line) = (file, line.into());
            (row.address_offset, row.prologue_end) =
                ((start + offset).into(), Some(offset) == body);
            self.lines().generate_row();
        }
    }

    fn inlined_calls(&mut self, function: Entry, code: &Code, start: u32) {
        // A call's code includes that of the calls inlined into it.
        let mut ranges = vec![Vec::new(); code.inlined.len()];
        for (extent, origin) in code.extents() {
            let (begin, end) = (u64::from(start + extent.start), u64::from(start + extent.end));
            let outer = |&call: &u32| code.inlined[call as usize].call.inlined;
            for call in std::iter::successors(origin.inlined, outer) {
                match ranges[call as usize].last_mut() {
                    Some(Range::OffsetPair { end: last, .. }) if *last == begin => *last = end,
                    _ => ranges[call as usize].push(Range::OffsetPair { begin, end }),
                }
            }
        }
        let mut entries = vec![function; ranges.len()];
        for (index, (inlined, ranges)) in code.inlined.iter().zip(ranges).enumerate() {
            if ranges.is_empty() {
                continue;
            }
            let parent = inlined.call.inlined.map_or(function, |outer| entries[outer as usize]);
            let entry = self.dwarf.unit.add(parent, gimli::DW_TAG_inlined_subroutine);
            let (original, ranges) =
                (self.original(inlined.callee), self.dwarf.unit.ranges.add(RangeList(ranges)));
            self.set(entry, gimli::DW_AT_abstract_origin, Value::UnitRef(original));
            self.set(entry, gimli::DW_AT_ranges, Value::RangeListRef(ranges));
            self.set(entry, gimli::DW_AT_call_file, Value::FileIndex(Some(self.file)));
            self.set(entry, gimli::DW_AT_call_line, Value::Udata(inlined.call.line.into()));
            entries[index] = entry;
        }
    }

    fn original(&mut self, id: FuncId) -> Entry {
        if let Some(&entry) = self.originals.get(&id) {
            return entry;
        }
        let entry = self.subprogram(id);
        self.set(entry, gimli::DW_AT_inline, Value::Inline(gimli::DW_INL_inlined));
        self.inlined_locals(entry, &self.module.functions[id]);
        self.originals.insert(id, entry);
        entry
    }

    fn declare(&mut self, parent: Entry, tag: DwTag, name: &str, line: Line) -> Entry {
        let entry = self.dwarf.unit.add(parent, tag);
        self.set(entry, gimli::DW_AT_name, Value::String(name.into()));
        self.set(entry, gimli::DW_AT_decl_file, Value::FileIndex(Some(self.file)));
        self.set(entry, gimli::DW_AT_decl_line, Value::Udata(line.into()));
        entry
    }

    fn set_extent(&mut self, entry: Entry, start: u32, size: u32) {
        self.set(entry, gimli::DW_AT_low_pc, Value::Address(Base::Text.plus(start)));
        self.set(entry, gimli::DW_AT_high_pc, Value::Udata(size.into()));
    }

    fn set(&mut self, entry: Entry, attribute: DwAt, value: Value) {
        self.dwarf.unit.get_mut(entry).set(attribute, value);
    }
}
