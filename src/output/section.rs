//! A section of an object that is built in memory, with the addresses that the linker must fill in.

use gimli::write::{Address, EndianVec, RelocateWriter, Relocation};
use gimli::{LittleEndian, Register};

use crate::ir::Module;
use crate::x64::Program;
use crate::x64::inst::{Callee, Data, Reg, Routine};

#[derive(Clone)]
pub struct Section {
    pub bytes: EndianVec<LittleEndian>,
    pub relocations: Vec<Relocation>,
}

impl Default for Section {
    fn default() -> Section {
        Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// The sections that others point into. Each one's number is both its index and its symbol's.
#[derive(Clone, Copy)]
pub enum Base {
    Text = 1,
    Globals,
    Messages,
    Initialised,
}

impl Base {
    pub fn of(block: Data) -> Base {
        match block {
            Data::Globals => Base::Globals,
            Data::Initialised => Base::Initialised,
            Data::Messages => Base::Messages,
            Data::Got(_) => unreachable!("the linker makes that section"),
        }
    }

    pub fn plus(self, offset: u32) -> Address {
        Address::Symbol { symbol: self as usize, addend: offset.into() }
    }
}

/// The words of `.note.gnu.property`. A program is protected only if all its objects have this.
pub fn property_note(program: &Program) -> [u32; 8] {
    const NT_GNU_PROPERTY_TYPE_0: u32 = 5;
    const X86_FEATURE_1_AND: u32 = 0xc000_0002;
    let (owner, owner_size, property_size) = (u32::from_le_bytes(*b"GNU\0"), 4, 16);
    let (bits, bits_size, padding) = (program.protections, 4, 0);
    let kind = NT_GNU_PROPERTY_TYPE_0;
    [owner_size, property_size, kind, owner, X86_FEATURE_1_AND, bits_size, bits, padding]
}

/// DWARF numbers the first eight registers differently from the hardware.
pub fn dwarf_register(reg: Reg) -> Register {
    Register([0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15][reg as usize])
}

/// The functions that the C library calls before and after `main`: the section that points to each,
/// and its index among the program's functions.
pub fn start_and_exit_hooks(
    module: &Module,
    program: &Program,
) -> impl Iterator<Item = (&'static str, usize)> {
    let initialiser = module.initialiser.map(|id| (".init_array", Callee::Function(id)));
    let finish = module.main.map(|_| (".fini_array", Callee::Runtime(Routine::Finish)));
    initialiser.into_iter().chain(finish).filter_map(|(section, symbol)| {
        Some((section, program.functions.iter().rposition(|code| code.symbol == symbol)?))
    })
}
