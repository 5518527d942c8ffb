//! Strings and blocks, with a mark-and-sweep collector.
//!
//! A block lives until it is freed, since `PUSHST` can find it without an address; a string lives
//! while the stack or a live block holds it. A handle is reused only when nothing holds it, so a
//! new string equals no older one, and every use of a freed block is caught. A collection waits
//! for garbage in proportion to what it must scan, so an allocation takes amortised constant time.

use std::borrow::Cow;

use super::cell::{Cell, HANDLE_BITS, Handle, OFFSET_BITS, Value};
use super::fault::Fault;
use super::live_blocks::LiveBlocks;
use super::text::Text;
use crate::base::locale::{msg, phrase};

/// The most bytes that a collection may find in use.
pub const HEAP_LIMIT: usize = 256 << 20;
/// The least and the most garbage that is worth a collection.
const SLACK: (usize, usize) = (64 << 10, HEAP_LIMIT / 8);
/// What an object counts for, beside its contents.
const OVERHEAD: usize = 64;

const _: () = assert!((HEAP_LIMIT + SLACK.1) / OVERHEAD < 1 << HANDLE_BITS);
const _: () = assert!(HEAP_LIMIT / size_of::<Cell>() <= 1 << OFFSET_BITS);

#[derive(Clone, PartialEq)]
enum Object<'a> {
    /// One of the program's own is borrowed, so that pushing it costs the same at any length.
    Text(Cow<'a, Text>),
    /// Its cells, and its place among the live blocks.
    Block(Vec<Cell>, usize),
    /// A freed block, or a vacant place in the table.
    Gone,
}

impl Object<'_> {
    fn size(&self) -> usize {
        match self {
            Object::Text(Cow::Owned(text)) => OVERHEAD + text.size(),
            Object::Block(cells, _) => OVERHEAD + size_of_val(&cells[..]),
            _ => OVERHEAD,
        }
    }
}

#[derive(Clone, PartialEq, Default)]
pub struct Heap<'a> {
    objects: Vec<Object<'a>>,
    vacant: Vec<Handle>,
    blocks: LiveBlocks,
    used: usize,
    /// The value of `used` past which the next collection runs.
    threshold: usize,
}

#[cold]
pub fn heap_is_full() -> Fault {
    Fault::new(msg!(vm_heap_limit, size = HEAP_LIMIT >> 20))
}

impl<'a> Heap<'a> {
    /// Any string that `stack` does not lead to may be gone after this, as after `new_block`.
    pub fn new_text(&mut self, text: Cow<'a, Text>, stack: &[Cell]) -> Result<Value, Fault> {
        let text = Object::Text(text);
        self.claim(text.size(), stack)?;
        Ok(Value::Text(self.insert(text)))
    }

    pub fn new_block(&mut self, len: usize, fill: Cell, stack: &[Cell]) -> Result<Value, Fault> {
        self.claim(OVERHEAD + len * size_of::<Cell>(), stack)?;
        let block = self.insert(Object::Gone);
        self.objects[block as usize] = Object::Block(vec![fill; len], self.blocks.push(block));
        Ok(Value::Block(block, 0))
    }

    fn claim(&mut self, size: usize, stack: &[Cell]) -> Result<(), Fault> {
        if self.used + size > self.threshold {
            self.collect(stack);
            if self.used + size > HEAP_LIMIT {
                return Err(heap_is_full());
            }
            let scanned = self.used + size_of_val(stack) + size_of_val(&self.objects[..]);
            self.threshold = self.used + size + (scanned / 2).clamp(SLACK.0, SLACK.1);
        }
        self.used += size;
        Ok(())
    }

    fn insert(&mut self, object: Object<'a>) -> Handle {
        let handle = self.vacant.pop().unwrap_or_else(|| {
            self.objects.push(Object::Gone);
            self.objects.len() as Handle - 1
        });
        self.objects[handle as usize] = object;
        handle
    }

    fn collect(&mut self, stack: &[Cell]) {
        self.blocks.compact(|block, new_place| {
            if let Object::Block(_, place) = &mut self.objects[block as usize] {
                *place = new_place;
            }
        });
        let mut is_held = vec![false; self.objects.len()];
        let in_blocks = self.objects.iter().flat_map(|object| match object {
            Object::Block(cells, _) => &cells[..],
            _ => &[],
        });
        for cell in stack.iter().chain(in_blocks) {
            if let Value::Text(handle) | Value::Block(handle, _) = cell.value() {
                is_held[handle as usize] = true;
            }
        }
        self.vacant.clear();
        self.used = 0;
        for (handle, object) in self.objects.iter_mut().enumerate() {
            if is_held[handle] || matches!(object, Object::Block(..)) {
                self.used += object.size();
            } else {
                *object = Object::Gone;
                self.vacant.push(handle as Handle);
            }
        }
    }

    pub fn text(&self, cell: Cell) -> Result<&Text, Fault> {
        if let Value::Text(handle) = cell.value()
            && let Object::Text(text) = &self.objects[handle as usize]
        {
            return Ok(text);
        }
        Err(cell.is_not(phrase!(vm_string)))
    }

    fn cells(&mut self, block: Handle) -> Result<&mut [Cell], Fault> {
        match &mut self.objects[block as usize] {
            Object::Block(cells, _) => Ok(cells),
            _ => Err(Fault::new(msg!(vm_freed_block))),
        }
    }

    pub fn cell(&mut self, block: Handle, index: i64) -> Result<&mut Cell, Fault> {
        let cells = self.cells(block)?;
        let len = cells.len();
        cells.get_mut(index as usize).ok_or_else(|| Fault::new(msg!(vm_outside_block, index, len)))
    }

    pub fn free(&mut self, block: Handle) -> Result<(), Fault> {
        self.used -= size_of_val(self.cells(block)?);
        let freed = std::mem::replace(&mut self.objects[block as usize], Object::Gone);
        if let Object::Block(_, place) = freed {
            self.blocks.remove(place);
        }
        Ok(())
    }

    pub fn free_newest(&mut self) -> Result<(), Fault> {
        self.free(self.blocks.newest().ok_or_else(|| Fault::new(msg!(vm_no_block)))?)
    }

    /// The live block that has `number` older ones.
    pub fn block(&mut self, number: i32) -> Result<Value, Fault> {
        self.blocks
            .nth(number as u32)
            .map(|block| Value::Block(block, 0))
            .ok_or_else(|| Fault::new(msg!(vm_no_such_block, number, count = self.blocks.len())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn garbage_does_not_make_the_table_grow() {
        let mut heap = Heap::default();
        let kept = Cell::from(heap.new_text(Cow::Owned(Text::new("kept")), &[]).unwrap());
        for round in 0..50_000 {
            let text = heap.new_text(Cow::Owned(Text::new(round.to_string())), &[kept]).unwrap();
            assert!(!kept.equals(text.into()));
            heap.new_block(3, Cell::ZERO, &[kept]).unwrap();
            heap.free_newest().unwrap();
        }
        assert!(heap.objects.len() + heap.blocks.len() < 2_000);
        assert_eq!(heap.text(kept).unwrap().decoded(), "kept");
    }
}
