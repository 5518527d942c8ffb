//! The interpreter's memory: globals and constants, then a frame for each active call.

use super::Fault;

/// An integer, an [`Extent`] or [`UNSET`].
pub type Cell = i64;
pub const UNSET: Cell = Cell::MIN;

/// Where an array's elements are. It is kept in a cell, so passing an array is copying a cell.
#[derive(Clone, Copy)]
pub struct Extent {
    pub start: u32,
    pub len: u32,
}

impl Extent {
    pub fn of(cell: Cell) -> Extent {
        Extent { start: (cell >> 32) as u32, len: cell as u32 }
    }

    pub fn cell(self) -> Cell {
        Cell::from(self.start) << 32 | Cell::from(self.len)
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline(always)]
    pub fn element(self, index: i32) -> Result<usize, Fault> {
        match (index as u32) < self.len {
            true => Ok(self.start as usize + index as usize),
            false => Err(Fault::BadIndex { index, len: self.len }),
        }
    }
}

/// A cell that code names: by its address, or with the top bit set by its place in the frame.
#[derive(Clone, Copy)]
pub struct Slot(u32);

impl Slot {
    const IN_FRAME: u32 = 1 << 31;

    pub const fn fixed(address: u32) -> Slot {
        Slot(address)
    }

    pub fn in_frame(offset: u32) -> Slot {
        Slot(offset | Slot::IN_FRAME)
    }

    #[inline(always)]
    pub fn address(self, frame: u32) -> usize {
        // All ones or all zeros, which spares a branch for each operand.
        let mask = (self.0 as i32 >> 31) as u32;
        ((self.0 & !Slot::IN_FRAME) + (frame & mask)) as usize
    }
}

#[inline(always)]
pub fn integer(cell: Cell) -> Result<i32, Fault> {
    if cell == UNSET { Err(Fault::Unset) } else { Ok(cell as i32) }
}
