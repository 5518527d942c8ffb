//! Compiled code, as the writers of objects, text and memory images receive it.

use std::ops::Range;

use super::inst::{Callee, Data, Inst, Label, Mem, Reg, Rm};
use crate::base::options::{Settings, Visibility};
use crate::base::table::Table;
use crate::ir::{FuncId, GlobalId, Line, LocalId, Module, Var};

pub struct Program {
    /// The module's defined functions in order, then the runtime routines that they need.
    pub functions: Vec<Code>,
    pub globals: GlobalLayout,
    /// The runtime's strings, each with a final zero byte.
    pub messages: Vec<u8>,
    pub is_optimised: bool,
    pub visibility: Visibility,
    /// The bits of `GNU_PROPERTY_X86_FEATURE_1_AND`: the kinds of protection that the code suits.
    pub protections: u32,
}

impl Program {
    /// Adds the runtime. Its messages name the source file `file`.
    pub fn new(
        functions: Vec<Code>,
        globals: GlobalLayout,
        file: &str,
        settings: Settings,
    ) -> Self {
        let mut program = Program {
            functions,
            globals,
            messages: Vec::new(),
            is_optimised: settings.optimise,
            visibility: settings.visibility,
            protections: u32::from(settings.protect_branches)
                | u32::from(settings.protect_returns) << 1,
        };
        super::runtime::add_to(&mut program, file, settings);
        program
    }

    /// Each function's offset when they follow one another, and the size of them all. `None` past
    /// 1 GiB, beyond which a 32-bit displacement might not reach the globals.
    pub fn text_layout(&self) -> Option<(Vec<u32>, u32)> {
        let size = self.starts().zip(&self.functions).last();
        let size = size.map_or(0, |(start, code)| start + code.bytes.len());
        (size <= 1 << 30).then(|| (self.starts().map(|start| start as u32).collect(), size as u32))
    }

    pub fn starts(&self) -> impl Iterator<Item = usize> {
        self.functions.iter().scan(0usize, |end, code| {
            let start = end.next_multiple_of(code.alignment as usize);
            *end = start + code.bytes.len();
            Some(start)
        })
    }
}

/// Where each global lies. One zeroed block holds nearly all, so that a single base register
/// reaches every array. The scalars with initial values have a second one.
pub struct GlobalLayout {
    pub offsets: Table<GlobalId, u32>,
    pub blocks: Table<GlobalId, Data>,
    /// The contents of [`Data::Initialised`].
    pub initialised: Vec<u8>,
    /// The offset of the word that caches this processor's vector width, if any code needs it. It
    /// follows the globals.
    pub lanes: Option<u32>,
    pub size: u32,
}

impl GlobalLayout {
    pub const ALIGNMENT: u32 = 64;

    /// Scalars come first; arrays of a vector's length or more are aligned for vectors.
    pub fn new(module: &Module) -> GlobalLayout {
        let mut offsets = Table::filled(module.globals.len(), 0);
        let (mut size, mut large_arrays) = (0u32, 0u32);
        let (mut blocks, mut initialised) =
            (Table::filled(offsets.len(), Data::Globals), Vec::new());
        for (id, global) in module.globals.entries().filter(|(_, global)| global.initial_value != 0)
        {
            (blocks[id], offsets[id]) = (Data::Initialised, initialised.len() as u32);
            initialised.extend(global.initial_value.to_le_bytes());
        }
        for arrays in [false, true] {
            for (id, global) in module
                .globals
                .entries()
                .filter(|(_, g)| g.initial_value == 0 && g.len.is_some() == arrays)
            {
                let len = global.len.unwrap_or(1);
                offsets[id] =
                    size.next_multiple_of(if len >= 16 { 64 } else { abi_alignment(len) });
                // Avoids 4K aliasing: a load can stall behind a store whose address has the same low
                // 12 bits. So large arrays start at different offsets within a page.
                if len >= 1024 && large_arrays < 64 {
                    offsets[id] += (large_arrays * 1600).wrapping_sub(offsets[id]) % 4096;
                    large_arrays += 1;
                }
                size = offsets[id] + 4 * len;
            }
        }
        GlobalLayout { offsets, blocks, initialised, lanes: None, size }
    }

    /// Where the runtime's next word will be.
    pub fn next_word(&self) -> Mem {
        Mem::Data { data: Data::Globals, disp: self.size as i32 }
    }
}

/// The ABI puts an array of 16 bytes or more on a multiple of 16, and C may count on that.
pub fn abi_alignment(len: u32) -> u32 {
    if len >= 4 { 16 } else { 4 }
}

/// One function's machine code. Offsets count from its first byte.
pub struct Code {
    /// A function of the module or a routine of the runtime.
    pub symbol: Callee,
    /// The power of two that its address must be a multiple of.
    pub alignment: u32,
    pub bytes: Vec<u8>,
    pub relocations: Box<[Relocation]>,
    /// Each change to the unwinding rules, with the offset from which it holds.
    pub unwind: Box<[(u32, Unwind)]>,
    /// Each change of origin, with the offset from which it holds. Kept on request.
    pub origins: Box<[(u32, Origin)]>,
    /// What a debugger must know, with the offset from which it holds. Kept with `origins`.
    pub markers: Box<[(u32, Marker)]>,
    /// The calls whose bodies were copied into this function. Kept with `origins`.
    pub inlined: Box<[InlinedCall]>,
    /// Kept with `origins`.
    pub frame: Frame,
    /// The functions in it whose recursion has become a loop, so that one call may stand for many.
    pub recursions_made_loops: Box<[FuncId]>,
    /// It is a part of its source function, whose call it continues.
    pub is_outlined: bool,
    /// Everything that went into `bytes`, in order, with its offset. Kept on request.
    pub listing: Box<[(u32, Item)]>,
}

impl Code {
    /// Each run of bytes that has one origin.
    pub fn extents(&self) -> impl Iterator<Item = (Range<u32>, Origin)> {
        let ends = self.origins.iter().skip(1).map(|&(offset, _)| offset);
        let extents = self.origins.iter().zip(ends.chain([self.bytes.len() as u32]));
        extents
            .map(|(&(start, origin), end)| (start..end, origin))
            .filter(|(run, _)| !run.is_empty())
    }

    /// Where the instruction at an offset came from.
    pub fn origin_at(&self, offset: u32) -> Option<Origin> {
        let before = self.origins.partition_point(|&(start, _)| start <= offset);
        self.origins[..before].last().map(|&(_, origin)| origin)
    }

    /// The functions of the program that it jumps to, in place of calling them and returning.
    pub fn sibling_calls(&self) -> impl Iterator<Item = Callee> {
        const JMP: u8 = 0xe9;
        self.relocations.iter().filter_map(|relocation| match relocation.target {
            Reference::Callee(callee) if self.bytes[relocation.offset as usize - 1] == JMP => {
                callee.source().and(Some(callee))
            }
            _ => None,
        })
    }

    /// The offset of the first such marker.
    pub fn offset_of(&self, wanted: Marker) -> Option<u32> {
        self.markers.iter().find(|(_, marker)| *marker == wanted).map(|&(offset, _)| offset)
    }

    /// Each entry of the listing, with its offset and its bytes.
    pub fn items(&self) -> impl Iterator<Item = (u32, Item, &[u8])> {
        let ends = self.listing.iter().skip(1).map(|&(offset, _)| offset as usize);
        let extents = self.listing.iter().zip(ends.chain([self.bytes.len()]));
        extents.map(|(&(offset, item), end)| (offset, item, &self.bytes[offset as usize..end]))
    }
}

/// Four bytes at `offset` that must hold `target + addend - their own address`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Relocation {
    pub offset: u32,
    pub target: Reference,
    pub addend: i32,
}

impl Relocation {
    /// The four bytes, given where the function and the target start.
    pub fn resolve(&self, function: u32, target: u32) -> [u8; 4] {
        target.wrapping_add_signed(self.addend).wrapping_sub(function + self.offset).to_le_bytes()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reference {
    Callee(Callee),
    Data(Data),
}

/// A change to the call frame information; each is one `.cfi_` directive.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unwind {
    /// The canonical frame address (CFA) is this register plus this offset.
    Cfa(Reg, i32),
    /// The register is saved at this offset from the CFA.
    Saved(Reg, i32),
    /// The register holds the caller's value again.
    Restored(Reg),
    RememberState,
    RestoreState,
}

/// A place in the code where the locations of variables change.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Marker {
    /// A prologue or an epilogue is over, and [`Frame`] holds.
    Body,
    /// The callee-saved registers are being given back to the caller.
    Epilogue,
    /// The rest of the code reports failed checks, and keeps only the callee-saved registers.
    Failures,
    /// One of [`Frame::registers`] is now here.
    Moved(Var, Rm),
}

/// Where code came from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Origin {
    pub line: Line,
    /// An index into [`Code::inlined`], when the line belongs to an inlined function.
    pub inlined: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct InlinedCall {
    pub callee: FuncId,
    /// The call itself, which may be in an earlier entry's body.
    pub call: Origin,
}

/// What a function keeps where, once its prologue has run.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// `%rbp` points at the saved `%rbp`, 16 bytes below the CFA.
    pub has_frame_pointer: bool,
    /// The bytes from the CFA down to `%rsp`, with the return address.
    pub size: u32,
    pub slots: Box<[Slot]>,
    /// Variables that stay in one register throughout.
    pub registers: Box<[(Var, Reg)]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub holds: SlotContents,
    /// The lowest address, from the CFA.
    pub offset: i32,
    pub size: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SlotContents {
    Var(Var),
    Array(LocalId),
    /// An array of an inlined function.
    InlinedArray,
    Saved(Reg),
    /// Intermediate values that found no register.
    Spills,
    /// Arguments after the sixth, for the functions that this one calls.
    Arguments,
}

/// An entry of a listing.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Item {
    Inst(Inst),
    Label(Label),
    /// Padding up to a multiple of this power of two, or else none.
    Align(u32),
    Unwind(Unwind),
    Origin(Origin),
    /// Where assembly text draws the frame: just before it is allocated.
    DrawFrame,
}

impl Item {
    /// Where it jumps to, or the table that it names.
    pub fn target(self) -> Option<Label> {
        match self {
            Item::Inst(mut inst) => inst.label_mut().copied(),
            _ => None,
        }
    }
}
