//! What is known of the array that a pointer points to. `analysis/points_to.rs` finds it out.

use std::num::NonZeroU32;

use crate::ir::LocalId;

/// The bits that stand for the function's own arrays, and those for its callers'. Arrays that share a
/// bit cost precision, never correctness.
const LOCAL_BITS: u32 = 8;
const PASSED_BITS: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Pointee {
    /// A bit for each array that it may be.
    pub arrays: u16,
    /// Whether it may come from C. Otherwise it is a whole local array of this program.
    pub may_be_foreign: bool,
    /// The length of that array, if it is known.
    len: Option<NonZeroU32>,
}

impl Pointee {
    pub const BITS: u32 = LOCAL_BITS + PASSED_BITS;
    pub const UNKNOWN: Pointee =
        Pointee { arrays: (1 << Pointee::BITS) - 1, may_be_foreign: true, len: None };
    /// Any array but the function's own.
    pub const OUTSIDE: Pointee =
        Pointee { arrays: ((1 << PASSED_BITS) - 1) << LOCAL_BITS, ..Pointee::UNKNOWN };

    pub fn local(local: LocalId, len: u32) -> Pointee {
        Pointee {
            arrays: 1 << (local.0 % LOCAL_BITS),
            may_be_foreign: false,
            len: NonZeroU32::new(len),
        }
    }

    /// The array of the parameter at this position, given that no other parameter has that array.
    pub fn passed(position: usize, len: Option<u32>) -> Pointee {
        let arrays = 1 << (LOCAL_BITS + position as u32 % PASSED_BITS);
        Pointee { arrays, may_be_foreign: false, len: len.and_then(NonZeroU32::new) }
    }

    pub fn union(self, other: Pointee) -> Pointee {
        Pointee {
            arrays: self.arrays | other.arrays,
            may_be_foreign: self.may_be_foreign || other.may_be_foreign,
            len: self.len.filter(|_| self.len == other.len),
        }
    }

    pub fn may_overlap(self, other: Pointee) -> bool {
        self.arrays & other.arrays != 0
    }

    pub fn len(self) -> Option<u32> {
        self.len.map(NonZeroU32::get)
    }
}
