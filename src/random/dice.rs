//! The random choices behind a generated program, recorded so that they can be shrunk.
//!
//! A program is a function of its list of choices, any list gives a valid program, and a smaller
//! choice gives a simpler one. So one shrinker serves every generator, and the C twin shrinks
//! along with the source.

use std::ops::{Range, RangeInclusive};

pub struct Dice {
    /// The state of SplitMix64, or `None` when `choices` is being replayed.
    state: Option<u64>,
    pub(super) choices: Vec<u32>,
    pub(super) used: usize,
    /// The choices of each list item. Deleting one range deletes just that item.
    pub(super) items: Vec<Range<usize>>,
}

impl Dice {
    pub fn seeded(seed: u64) -> Dice {
        Dice { state: Some(seed), choices: Vec::new(), used: 0, items: Vec::new() }
    }

    #[cfg(test)]
    pub(super) fn replaying(choices: Vec<u32>) -> Dice {
        Dice { state: None, choices, used: 0, items: Vec::new() }
    }

    fn random(&mut self) -> Option<u32> {
        let state = self.state.as_mut()?;
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        Some(((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32)
    }

    /// The next choice, at most `most`. `shape` turns random bits into a fresh one.
    fn choose(&mut self, most: u32, shape: impl FnOnce(u32) -> u32) -> u32 {
        if self.used == self.choices.len() {
            let fresh = self.random().map_or(0, shape);
            self.choices.push(fresh);
        }
        let choice = &mut self.choices[self.used];
        self.used += 1;
        *choice = most.min(*choice);
        *choice
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.choose(count as u32 - 1, |bits| bits % count as u32) as usize
    }

    pub fn within(&mut self, range: RangeInclusive<i32>) -> i32 {
        range.start() + self.below((range.end() - range.start()) as usize + 1) as i32
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.choose(1, |bits| (bits % 100 < percent).into()) == 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    #[cfg(test)]
    pub fn weighted<T: Copy>(&mut self, options: &[(u32, T)]) -> T {
        let total: u32 = options.iter().map(|option| option.0).sum();
        let index = self.choose(options.len() as u32 - 1, |bits| {
            let ends = options.iter().scan(0, |end, option| {
                *end += option.0;
                Some(*end)
            });
            ends.take_while(|&end| end <= bits % total).count() as u32
        });
        options[index as usize].1
    }

    /// An integer, most often a small one or one at the edge of some encoding or range.
    pub fn integer(&mut self) -> i32 {
        let magnitude = match self.below(8) {
            0..=2 => self.within(0..=10),
            3 => self.pick(&[12, 15, 24, 25, 31, 45, 60, 81, 100, 127, 255, 641, 1000, 1000000007]),
            4 => (1i32 << self.below(32)).wrapping_add(self.pick(&[0, 0, -1, 1])),
            5 => i32::MAX.wrapping_sub(self.pick(&[0, -1, 1, 2, 7])),
            _ => (self.choose(u32::MAX, |bits| bits) >> self.below(28)) as i32,
        };
        if self.chance(30) { magnitude.wrapping_neg() } else { magnitude }
    }

    /// A constant that any integer can be divided by.
    #[cfg(test)]
    pub fn divisor(&mut self) -> i32 {
        match self.integer() {
            0 => 2,
            -1 => 10,
            other => other,
        }
    }
}

/// A generator, or the dice themselves.
pub trait HasDice: Sized {
    fn dice(&mut self) -> &mut Dice;

    /// Makes between 1 and `most` items; a shrunk list may have none.
    fn several<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        loop {
            let (start, left) = (self.dice().used, (most - items.len()) as u32);
            let percent = if items.is_empty() { 100 } else { 100 * left / (left + 1) };
            if !self.dice().chance(percent) || left == 0 {
                return items;
            }
            items.push(item(self));
            let dice = self.dice();
            dice.items.push(start..dice.used);
        }
    }
}

impl HasDice for Dice {
    fn dice(&mut self) -> &mut Dice {
        self
    }
}
