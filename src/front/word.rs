//! Words packed into integers, and tables that look them up without a branch.
//!
//! A scanner that goes byte by byte spends most of its time on mispredicted branches: one at the
//! end of each word, and more to tell keywords apart. These take eight bytes at a time instead.

use std::hash::{Hash, Hasher};

/// Eight bytes of source, the first in the lowest bits, with zeros past the end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Chunk(u64);

const EACH_BYTE: u64 = u64::MAX / 0xff;
const TOP_BITS: u64 = 0x80 * EACH_BYTE;

impl Chunk {
    pub const LEN: usize = 8;

    #[inline]
    pub const fn of(bytes: &[u8]) -> Chunk {
        match bytes.first_chunk() {
            Some(eight) => Chunk(u64::from_le_bytes(*eight)),
            None => Chunk::padded(bytes),
        }
    }

    #[cold]
    #[inline(never)]
    const fn padded(bytes: &[u8]) -> Chunk {
        let mut eight = [0; Chunk::LEN];
        eight.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        Chunk(u64::from_le_bytes(eight))
    }

    /// Only the first `len` bytes, from 1 to 8.
    #[inline]
    pub fn first(self, len: usize) -> Chunk {
        Chunk(self.0 & u64::MAX >> (64 - 8 * len))
    }

    /// Sets the top bit of each ASCII byte from `low` to `high`.
    #[inline]
    fn within(self, low: u8, high: u8) -> u64 {
        let carries_from = |least: u8| (self.0 & !TOP_BITS) + (0x80 - u64::from(least)) * EACH_BYTE;
        carries_from(low) & !carries_from(high + 1)
    }

    /// How many of the first bytes are ASCII and have their top bit set in `marks`.
    #[inline]
    fn run_of(self, marks: u64) -> usize {
        ((!marks | self.0) & TOP_BITS).trailing_zeros() as usize / 8
    }

    /// How many of the first bytes are from `low` to `high`.
    #[inline]
    pub fn leading(self, low: u8, high: u8) -> usize {
        self.run_of(self.within(low, high))
    }

    /// How many of the first bytes are letters, digits or `_`.
    #[inline]
    pub fn leading_word(self) -> usize {
        let letters = Chunk(self.0 | (0x20 * EACH_BYTE)).within(b'a', b'z');
        self.run_of(letters | self.within(b'0', b'9') | self.within(b'_', b'_'))
    }

    /// The value of the first `len` bytes, from 1 to 8, which are digits.
    #[inline]
    pub fn decimal(self, len: usize) -> u64 {
        // Each step joins neighbours: digits into pairs, pairs into fours, and fours into one.
        let digits = (self.0 << (64 - 8 * len)) & (0x0f * EACH_BYTE);
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
    }
}

/// A word of the source, as a key that hashes and compares in a few instructions if it is short.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    start: Chunk,
    bytes: &'a [u8],
}

impl<'a> Word<'a> {
    /// The first `len` bytes of `rest`, at least one.
    #[inline]
    pub fn new(rest: &'a [u8], len: usize) -> Word<'a> {
        Word { start: Chunk::of(rest).first(len.min(Chunk::LEN)), bytes: &rest[..len] }
    }

    pub fn text(self) -> &'a str {
        std::str::from_utf8(self.bytes).unwrap_or_default()
    }

    #[inline]
    fn is_short(self) -> bool {
        self.bytes.len() <= Chunk::LEN
    }
}

impl PartialEq for Word<'_> {
    #[inline]
    fn eq(&self, other: &Word) -> bool {
        self.start == other.start
            && (self.is_short() & other.is_short() || self.bytes == other.bytes)
    }
}

impl Eq for Word<'_> {}

impl Hash for Word<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        if self.is_short() { hasher.write_u64(self.start.0) } else { hasher.write(self.bytes) }
    }
}

/// A perfect hash table from words of at most eight bytes to tokens, built at compile time.
pub struct Lexicon<T: 'static> {
    words: &'static [(&'static str, T)],
    multiplier: u64,
    slots: [(Chunk, T); SLOTS],
    other: T,
}

const SLOTS: usize = 128;

const fn slot(word: Chunk, multiplier: u64) -> usize {
    (word.0.wrapping_mul(multiplier) >> (u64::BITS - SLOTS.ilog2())) as usize
}

impl<T: Copy> Lexicon<T> {
    /// `other` stands for every word that is not listed.
    pub const fn new(words: &'static [(&'static str, T)], other: T) -> Lexicon<T> {
        let (mut multiplier, mut placed) = (1u64, 0);
        let mut slots = [(Chunk(0), other); SLOTS];
        while placed < words.len() {
            let word = Chunk::of(words[placed].0.as_bytes());
            let slot = &mut slots[slot(word, multiplier)];
            if slot.0.0 == 0 {
                *slot = (word, words[placed].1);
                placed += 1;
            } else {
                (multiplier, placed) = (multiplier.wrapping_mul(0x9e37_79b9_7f4a_7c15), 0);
                slots = [(Chunk(0), other); SLOTS];
            }
        }
        Lexicon { words, multiplier, slots, other }
    }

    #[inline]
    pub fn get(&self, word: Word) -> T {
        if word.is_short() { self.get_short(word.start) } else { self.other }
    }

    #[inline]
    pub fn get_short(&self, word: Chunk) -> T {
        let (key, token) = self.slots[slot(word, self.multiplier)];
        if key == word { token } else { self.other }
    }

    pub fn words(&self) -> impl Iterator<Item = (&'static str, T)> {
        self.words.iter().copied()
    }
}

/// The token that each byte is by itself, if it is one.
pub type Punctuation<T> = [Option<T>; 256];

pub const fn punctuation<T: Copy>(mut bytes: &[(u8, T)]) -> Punctuation<T> {
    let mut table = [None; 256];
    while let [(byte, token), rest @ ..] = bytes {
        table[*byte as usize] = Some(*token);
        bytes = rest;
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_ends_where_a_scan_of_bytes_would_end_it() {
        for (len, last) in (0..8).flat_map(|len| (0..=255).map(move |last| (len, last))) {
            let chunk = Chunk::of(&[&b"99999999"[..len], &[last]].concat());
            let is_word = last.is_ascii_alphanumeric() || last == b'_';
            assert_eq!(chunk.leading_word(), len + usize::from(is_word));
            assert_eq!(chunk.leading(b'0', b'9'), len + usize::from(last.is_ascii_digit()));
        }
    }

    #[test]
    fn digits_have_their_decimal_value() {
        for text in ["99999999", "12345678", "00700019"] {
            for len in 1..=8 {
                assert_eq!(Ok(Chunk::of(text.as_bytes()).decimal(len)), text[..len].parse());
            }
        }
    }

    #[test]
    fn a_longer_word_is_another_word() {
        let (text, lexicon) = (b"functions", Lexicon::new(&[("function", 1), ("fun", 2)], 0));
        assert_eq!([3, 4, 8, 9].map(|len| lexicon.get(Word::new(text, len))), [2, 0, 1, 0]);
        assert!(Word::new(text, 8) != Word::new(text, 9));
    }
}
