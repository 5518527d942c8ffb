//! What an operation may read and write.
//!
//! A set of regions is 128 bits. Regions that share a bit cost precision, never correctness.

use crate::opt::ssa::Region;

pub type Memory = u128;

const GLOBAL_BITS: u32 = 118;
/// The local arrays, any of which a pointer may point to.
pub const LOCALS: Memory = 0xff << GLOBAL_BITS;
const SLOTS: Memory = 1 << 126;
/// Input, output, and whatever external functions do.
pub const WORLD: Memory = 1 << 127;

#[inline]
pub fn memory_of(region: Region) -> Memory {
    match region {
        Region::Global(global) => 1 << (global.0 % GLOBAL_BITS),
        Region::Local(local) => 1 << (GLOBAL_BITS + local.0 % 8),
        Region::Slots => SLOTS,
        Region::Pointer => LOCALS,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Effects {
    pub reads: Memory,
    pub writes: Memory,
}

impl Effects {
    /// What the C library's fills and copies may do.
    pub const ON_ARRAYS: Effects = Effects { reads: !(WORLD | SLOTS), writes: !(WORLD | SLOTS) };

    pub fn union(self, other: Effects) -> Effects {
        Effects { reads: self.reads | other.reads, writes: self.writes | other.writes }
    }

    pub fn touched(self) -> Memory {
        self.reads | self.writes
    }
}
