//! The operand stack. Invariant: `fp` is at most its length, which is at most [`STACK_LIMIT`].

use super::cell::Cell;
use super::fault::Fault;

use crate::base::locale::msg;
use crate::ir::interpreter::Fault as SourceFault;

/// The most cells: 512 MiB of them.
const STACK_LIMIT: usize = 1 << 26;

#[derive(Clone, Default)]
pub struct Stack {
    pub cells: Vec<Cell>,
    pub fp: usize,
}

impl Stack {
    #[inline(always)]
    pub fn push(&mut self, cell: impl Into<Cell>) -> Result<(), Fault> {
        if self.cells.len() == self.cells.capacity() {
            self.make_room(1)?;
        }
        self.cells.push(cell.into());
        Ok(())
    }

    #[inline(always)]
    pub fn push_copies(&mut self, cell: Cell, count: usize) -> Result<(), Fault> {
        if count > self.cells.capacity() - self.cells.len() {
            self.make_room(count)?;
        }
        self.cells.extend(std::iter::repeat_n(cell, count));
        Ok(())
    }

    /// Repeats the top `count` cells, in order.
    pub fn repeat(&mut self, count: usize) -> Result<(), Fault> {
        self.repeat_from(self.start_of_top(count)?)
    }

    /// The same, even if some are below `fp`.
    pub fn repeat_any(&mut self, count: usize) -> Result<(), Fault> {
        let len = self.cells.len();
        self.repeat_from(len.checked_sub(count).ok_or_else(|| too_few(count, len, 0))?)
    }

    /// The top cell, even if it is below `fp`.
    #[inline(always)]
    pub fn last(&self) -> Result<Cell, Fault> {
        self.cells.last().copied().ok_or_else(|| too_few(1, 0, 0))
    }

    fn repeat_from(&mut self, start: usize) -> Result<(), Fault> {
        self.make_room(self.cells.len() - start)?;
        self.cells.extend_from_within(start..);
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, more: usize) -> Result<(), Fault> {
        let needed = self.cells.len() + more;
        if needed > STACK_LIMIT {
            return Err(Fault::like(
                SourceFault::TooDeep,
                msg!(vm_stack_limit, count = STACK_LIMIT),
            ));
        }
        let more = needed.next_power_of_two() - self.cells.len();
        self.cells.try_reserve_exact(more).map_err(|_| Fault::new(msg!(vm_out_of_memory)))
    }

    /// Where the top `count` cells start, all of which must be in the frame.
    #[inline(always)]
    fn start_of_top(&self, count: usize) -> Result<usize, Fault> {
        match self.cells.len().checked_sub(count) {
            Some(start) if start >= self.fp => Ok(start),
            _ => Err(too_few(count, self.cells.len(), self.fp)),
        }
    }

    #[inline(always)]
    pub fn discard(&mut self, count: usize) -> Result<(), Fault> {
        self.start_of_top(count).map(|start| self.cells.truncate(start))
    }

    /// Pops `N` cells, and gives the one that was on top last.
    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> Result<[Cell; N], Fault> {
        let cells = *top(&mut self.cells, self.fp)?;
        self.cells.truncate(self.cells.len() - N);
        Ok(cells)
    }

    /// Replaces the top `N` cells, of which there is at least one, with one worked out from them.
    #[inline(always)]
    pub fn reduce<const N: usize, T: Into<Cell>>(
        &mut self,
        work: impl FnOnce([Cell; N]) -> Result<T, Fault>,
    ) -> Result<(), Fault> {
        let cells = top(&mut self.cells, self.fp)?;
        cells[0] = work(*cells)?.into();
        self.cells.truncate(self.cells.len() + 1 - N);
        Ok(())
    }

    #[inline(always)]
    pub fn load(&self, index: i64) -> Result<Cell, Fault> {
        self.cells.get(index as usize).copied().ok_or_else(|| self.no_such_cell(index))
    }

    /// A store above the top makes the stack grow.
    #[inline(always)]
    pub fn store(&mut self, index: i64, cell: Cell) -> Result<(), Fault> {
        match self.cells.get_mut(index as usize) {
            Some(place) => *place = cell,
            None => self.store_outside(index, cell)?,
        }
        Ok(())
    }

    #[cold]
    fn store_outside(&mut self, index: i64, cell: Cell) -> Result<(), Fault> {
        let index = usize::try_from(index).map_err(|_| self.no_such_cell(index))?;
        self.push_copies(Cell::ZERO, index - self.cells.len())?;
        self.push(cell)
    }

    #[cold]
    fn no_such_cell(&self, index: i64) -> Fault {
        Fault::new(msg!(vm_outside_stack, index, len = self.cells.len()))
    }
}

#[inline(always)]
fn top<const N: usize>(cells: &mut [Cell], fp: usize) -> Result<&mut [Cell; N], Fault> {
    let len = cells.len();
    cells.last_chunk_mut().filter(|_| len - N >= fp).ok_or_else(|| too_few(N, len, fp))
}

#[cold]
fn too_few(count: usize, len: usize, fp: usize) -> Fault {
    Fault::new(match fp {
        0 => msg!(vm_too_few_values, count, depth = len),
        _ => msg!(vm_too_few_in_frame, count, depth = len - fp),
    })
}
