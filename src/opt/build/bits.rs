//! A set of variables for each block or loop, as rows of bits.

use crate::opt::ssa::Variable;

#[derive(Clone)]
pub struct Rows {
    width: usize,
    words: Vec<u64>,
}

impl Rows {
    pub fn new(rows: usize, variables: usize) -> Rows {
        let width = variables.div_ceil(64);
        Rows { width, words: vec![0; rows * width] }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline]
    pub fn contains(&self, row: usize, Variable(number): Variable) -> bool {
        self.words[row * self.width + number as usize / 64] >> (number % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, row: usize, Variable(number): Variable) {
        self.words[row * self.width + number as usize / 64] |= 1 << (number % 64);
    }

    /// Adds `more(self, word)` to each word of a row, and tells whether that changed it.
    #[inline]
    pub fn add(&mut self, row: usize, more: impl Fn(&Rows, usize) -> u64) -> bool {
        let mut gained = 0;
        for word in 0..self.width {
            let new = more(self, word) & !self.words[row * self.width + word];
            self.words[row * self.width + word] |= new;
            gained |= new;
        }
        gained != 0
    }

    #[inline]
    pub fn word(&self, row: usize, word: usize) -> u64 {
        self.words[row * self.width + word]
    }
}

/// The variables in a row, in order.
#[inline]
pub fn each_member(words: impl IntoIterator<Item = u64>, mut visit: impl FnMut(Variable)) {
    for (at, mut word) in (0..).zip(words) {
        while word != 0 {
            visit(Variable(at * 64 + word.trailing_zeros()));
            word &= word - 1;
        }
    }
}
