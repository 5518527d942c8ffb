//! Variables, their types, and where each one is at each instruction.
//!
//! A variable whose place is not certain gets none, and a debugger calls it "optimized out".

use std::ops::Range;

use gimli::write::{
    AttributeValue as Value, Expression, Location, LocationList, UnitEntryId as Entry,
};
use rustc_hash::FxHashMap;

use super::Unit;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::ir::{Function, Inst, Line, LocalId, Op, StorageClass, Var};
use crate::output::section::{Base, dwarf_register};
use crate::x64::inst::{Mem, Reg, Rm};
use crate::x64::{Code, Marker, SlotContents};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Pointer,
    Array(u32),
}

/// A location list: where a variable is, for each range of offsets in its function.
type Places = Vec<(Range<u32>, Expression)>;

struct Local<'a> {
    name: &'a str,
    line: Line,
    kind: Type,
    is_parameter: bool,
    places: Places,
}

impl Unit<'_> {
    /// Optimised code may keep a global in a register, while its memory is out of date.
    pub(super) fn globals(&mut self) {
        for (id, global) in self.module.globals.entries() {
            let (root, name) = (self.dwarf.unit.root(), self.source.slice(global.name));
            let entry = self.declare(root, gimli::DW_TAG_variable, name, global.line);
            self.set_type(entry, global.len.map_or(Type::Int, Type::Array));
            if !self.program.is_optimised {
                let mut address = Expression::new();
                address.op_addr(
                    Base::of(self.program.globals.blocks[id])
                        .plus(self.program.globals.offsets[id]),
                );
                self.set(entry, gimli::DW_AT_location, Value::Exprloc(address));
            }
        }
    }

    pub(super) fn locals(&mut self, parent: Entry, function: &Function, code: &Code, start: u32) {
        let (vars, arrays) = places(function, code, self.program.is_optimised);
        for local in merge_same_names(named(function, self.source, vars, arrays), code) {
            let entry = self.declare_local(parent, &local);
            let location = match &local.places[..] {
                [] => continue,
                [(extent, only)] if extent.len() == code.bytes.len() => {
                    Value::Exprloc(only.clone())
                }
                _ => {
                    let pair = |(extent, data): (Range<u32>, _)| {
                        let (begin, end) =
                            ((start + extent.start).into(), (start + extent.end).into());
                        Location::OffsetPair { begin, end, data }
                    };
                    let list = LocationList(local.places.into_iter().map(pair).collect());
                    Value::LocationListRef(self.dwarf.unit.locations.add(list))
                }
            };
            self.set(entry, gimli::DW_AT_location, location);
        }
    }

    /// Without these, a debugger would show the caller's variable of the same name.
    pub(super) fn inlined_locals(&mut self, parent: Entry, function: &Function) {
        let (vars, arrays) = nowhere(function);
        for local in named(function, self.source, vars, arrays) {
            self.declare_local(parent, &local);
        }
    }

    fn declare_local(&mut self, parent: Entry, local: &Local) -> Entry {
        let tag = if local.is_parameter {
            gimli::DW_TAG_formal_parameter
        } else {
            gimli::DW_TAG_variable
        };
        let entry = self.declare(parent, tag, local.name, local.line);
        self.set_type(entry, local.kind);
        entry
    }

    pub(super) fn set_type(&mut self, entry: Entry, kind: Type) {
        let described = self.types.get(&kind).copied().unwrap_or_else(|| self.describe(kind));
        self.set(entry, gimli::DW_AT_type, Value::UnitRef(described));
    }

    fn describe(&mut self, kind: Type) -> Entry {
        let tag = match kind {
            Type::Int => gimli::DW_TAG_base_type,
            Type::Pointer => gimli::DW_TAG_pointer_type,
            Type::Array(_) => gimli::DW_TAG_array_type,
        };
        let entry = self.dwarf.unit.add(self.dwarf.unit.root(), tag);
        match kind {
            Type::Int => {
                self.set(entry, gimli::DW_AT_name, Value::String("int".into()));
                self.set(entry, gimli::DW_AT_encoding, Value::Encoding(gimli::DW_ATE_signed));
                self.set(entry, gimli::DW_AT_byte_size, Value::Data1(4));
            }
            Type::Pointer => self.set(entry, gimli::DW_AT_byte_size, Value::Data1(8)),
            Type::Array(len) => {
                let range = self.dwarf.unit.add(entry, gimli::DW_TAG_subrange_type);
                self.set(range, gimli::DW_AT_upper_bound, Value::Udata((len - 1).into()));
            }
        }
        if kind != Type::Int {
            self.set_type(entry, Type::Int);
        }
        self.types.insert(kind, entry);
        entry
    }
}

fn nowhere(function: &Function) -> (Table<Var, Places>, Table<LocalId, Places>) {
    (Table::filled(function.vars.len(), vec![]), Table::filled(function.arrays.len(), vec![]))
}

fn places(
    function: &Function,
    code: &Code,
    is_optimised: bool,
) -> (Table<Var, Places>, Table<LocalId, Places>) {
    let (mut vars, mut arrays) = nowhere(function);
    // Debuggers expect unoptimised code to give a slot for the whole function, prologue and all.
    let body = code.offset_of(Marker::Body).filter(|_| is_optimised).unwrap_or(0);
    for slot in &code.frame.slots {
        let mut place = Expression::new();
        place.op_fbreg(slot.offset.into());
        let places = vec![(body..code.bytes.len() as u32, place)];
        match slot.holds {
            SlotContents::Var(var) => vars[var] = places,
            // An element may be in a register for a whole loop, and a store may come late or never.
            SlotContents::Array(array) if !is_optimised => arrays[array] = places,
            _ => {}
        }
    }
    for &(var, reg) in &code.frame.registers {
        let arrives_there =
            var.0 < function.params && Reg::ARGUMENTS.get(var.0 as usize) == Some(&reg);
        vars[var] = register_places(var, reg, arrives_there, code);
    }
    // Optimised code may delay stores, so memory behind a pointer can be out of date. The pointers
    // are hidden, unless the function has no store or call.
    let may_store = |inst: &Inst| matches!(inst.op, Op::Store { .. } | Op::Call { .. });
    if is_optimised && function.code.iter().any(may_store) {
        let pointers = function.vars.entries().filter(|(_, var)| var.is_pointer);
        pointers.for_each(|(id, _)| vars[id].clear());
    }
    (vars, arrays)
}

/// Follows a variable that lives in `register` through the code's markers.
fn register_places(var: Var, register: Reg, arrives_there: bool, code: &Code) -> Places {
    let in_register = |holds: bool| holds.then_some(Rm::Reg(register));
    let mut changes = vec![(0, in_register(arrives_there || code.markers.is_empty()))];
    for &(offset, marker) in &code.markers {
        let place = match marker {
            Marker::Body => in_register(true),
            Marker::Epilogue => in_register(!register.is_callee_saved()),
            Marker::Failures => in_register(register.is_callee_saved()),
            Marker::Moved(moved, place) if moved == var => Some(place),
            Marker::Moved(..) => continue,
        };
        changes.push((offset, place));
    }
    changes.dedup_by_key(|(_, place)| *place);
    let ends = changes.iter().skip(1).map(|&(offset, _)| offset).chain([code.bytes.len() as u32]);
    let place = |(&(start, place), end): (&(u32, Option<Rm>), u32)| {
        let mut expression = Expression::new();
        match place.filter(|_| start < end)? {
            Rm::Reg(reg) => expression.op_reg(dwarf_register(reg)),
            Rm::Mem(Mem::Base { base, disp }) => {
                expression.op_breg(dwarf_register(base), disp.into())
            }
            Rm::Mem(_) => return None,
        }
        Some((start..end, expression))
    };
    changes.iter().zip(ends).filter_map(place).collect()
}

/// The variables that have names: parameters first, then in the order of the source.
fn named<'a>(
    function: &Function,
    source: &'a Source,
    mut vars: Table<Var, Places>,
    mut arrays: Table<LocalId, Places>,
) -> Vec<Local<'a>> {
    let scalars = function.vars.entries().filter_map(|(id, var)| {
        let kind = if var.is_pointer { Type::Pointer } else { Type::Int };
        let (is_parameter, places) = (id.0 < function.params, std::mem::take(&mut vars[id]));
        let name = var.name.text(source).filter(|_| var.storage != StorageClass::Unused)?;
        Some(Local { name, line: var.line, kind, is_parameter, places })
    });
    let arrays = function.arrays.entries().map(|(id, array)| {
        let (name, places) = (source.slice(array.name), std::mem::take(&mut arrays[id]));
        Local { name, line: array.line, kind: Type::Array(array.len), is_parameter: false, places }
    });
    let mut locals: Vec<_> = scalars.chain(arrays).collect();
    locals.sort_by_key(|local| if local.is_parameter { 0 } else { local.line });
    locals
}

/// Blocks that follow one another may declare the same name. A debugger must find the current
/// one, so each holds only from its own line to the next one's, and those of one type are merged.
fn merge_same_names<'a>(mut locals: Vec<Local<'a>>, code: &Code) -> Vec<Local<'a>> {
    let mut new_lines = code.origins.to_vec();
    new_lines.dedup_by(|(_, next), (_, furthest)| next.line <= furthest.line);
    let end = code.offset_of(Marker::Failures).unwrap_or(code.bytes.len() as u32);
    let reached = |line: Line| {
        let before = new_lines.partition_point(|(_, origin)| origin.line < line);
        new_lines.get(before).map_or(end, |&(offset, _)| offset)
    };

    let mut latest = FxHashMap::default();
    for index in 0..locals.len() {
        if let Some(earlier) = latest.insert(locals[index].name, index) {
            let boundary = reached(locals[index].line);
            restrict(&mut locals[earlier].places, 0..boundary);
            restrict(&mut locals[index].places, boundary..end);
        }
    }
    let (mut merged, mut indices) = (Vec::<Local>::new(), FxHashMap::default());
    for local in locals {
        let index = *indices.entry((local.name, local.kind)).or_insert(merged.len());
        match merged.get_mut(index) {
            Some(first) => first.places.extend(local.places),
            None => merged.push(local),
        }
    }
    merged
}

fn restrict(places: &mut Places, within: Range<u32>) {
    places.retain_mut(|(extent, _)| {
        *extent = extent.start.max(within.start)..extent.end.min(within.end);
        extent.start < extent.end
    });
}
