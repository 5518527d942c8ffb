//! The live blocks from oldest to newest, of which `PUSHST` asks for the n-th.
//!
//! A freed block leaves a gap, and a Fenwick tree counts the blocks before each place. So adding,
//! removing and finding all take logarithmic time. Invariant: the last place is not a gap.

use super::cell::Handle;

#[derive(Clone, PartialEq, Default)]
pub struct LiveBlocks {
    places: Vec<Option<Handle>>,
    /// Entry `i` counts the blocks in the [`range_len`] places that end with place `i`.
    counts: Vec<u32>,
    len: usize,
}

fn range_len(place: usize) -> usize {
    1 << place.trailing_ones()
}

impl LiveBlocks {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn newest(&self) -> Option<Handle> {
        *self.places.last()?
    }

    /// Tells the block's place.
    pub fn push(&mut self, block: Handle) -> usize {
        let place = self.places.len();
        let parts = (0..place.trailing_ones()).map(|level| self.counts[place - (1 << level)]);
        self.counts.push(1 + parts.sum::<u32>());
        self.places.push(Some(block));
        self.len += 1;
        place
    }

    pub fn remove(&mut self, mut place: usize) {
        self.places[place] = None;
        self.len -= 1;
        while let Some(count) = self.counts.get_mut(place) {
            *count -= 1;
            place += range_len(place);
        }
        while self.places.pop_if(|last| last.is_none()).is_some() {
            self.counts.pop();
        }
    }

    /// The block that has `older` ones before it.
    pub fn nth(&self, mut older: u32) -> Option<Handle> {
        let mut passed = 0;
        for level in (0..=self.places.len().checked_ilog2()?).rev() {
            let next = self.counts.get(passed + (1 << level) - 1);
            if let Some(count) = next.filter(|&&count| count <= older) {
                (passed, older) = (passed + (1 << level), older - count);
            }
        }
        *self.places.get(passed)?
    }

    /// Closes the gaps, and tells `moved` each block's new place.
    pub fn compact(&mut self, mut moved: impl FnMut(Handle, usize)) {
        if self.len < self.places.len() {
            for block in std::mem::take(self).places.into_iter().flatten() {
                moved(block, self.push(block));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_plain_list() {
        let (mut live_blocks, mut list) = (LiveBlocks::default(), Vec::new());
        for block in 0..3000 {
            list.push((block, live_blocks.push(block)));
            while !list.is_empty() && (block as usize * 7 + list.len()) % 5 < 2 {
                live_blocks.remove(list.remove(block as usize * 31 % list.len()).1);
            }
            if block % 500 == 0 {
                let mut entries = list.iter_mut();
                live_blocks.compact(|_, place| entries.next().unwrap().1 = place);
            }
            for older in [0, list.len() / 3, list.len().saturating_sub(1), list.len()] {
                assert_eq!(live_blocks.nth(older as u32), list.get(older).map(|entry| entry.0));
            }
            assert_eq!(live_blocks.newest(), list.last().map(|entry| entry.0));
        }
        assert!(live_blocks.len() == list.len() && list.len() > 100);
    }
}
