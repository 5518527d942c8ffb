//! What a processor has printed, until the machine passes it on.

use std::fmt;
use std::io::Write;

#[derive(Clone, Default)]
pub struct Output {
    pub bytes: Vec<u8>,
    /// Where each printed value ends.
    ends: Vec<usize>,
}

impl Output {
    pub fn write(&mut self, value: &[u8]) {
        if !value.is_empty() {
            self.bytes.extend_from_slice(value);
            self.ends.push(self.bytes.len());
        }
    }

    pub fn print(&mut self, value: impl fmt::Display) {
        write!(self.bytes, "{value}").expect("a vector takes any bytes");
        self.ends.push(self.bytes.len());
    }

    /// The values in the first `len` bytes.
    pub fn values(&self, len: usize) -> impl Iterator<Item = &[u8]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let ends = self.ends.iter().take_while(move |&&end| end <= len);
        starts.zip(ends).map(|(start, &end)| &self.bytes[start..end])
    }

    pub fn discard(&mut self, len: usize) {
        if len > 0 {
            self.bytes.drain(..len);
            self.ends.retain(|&end| end > len);
            self.ends.iter_mut().for_each(|end| *end -= len);
        }
    }

    fn equal_bytes(&self, other: &Output) -> usize {
        self.bytes.iter().zip(&other.bytes).take_while(|(own, others)| own == others).count()
    }

    /// Whether the two differ, however each goes on.
    pub fn contradicts(&self, other: &Output) -> bool {
        self.equal_bytes(other) < self.bytes.len().min(other.bytes.len())
    }

    /// The length of the longest start that the two share and that cuts no value in two.
    pub fn common_len(&self, other: &Output) -> usize {
        let equal = self.equal_bytes(other);
        let own = &self.ends[..self.ends.partition_point(|&end| end <= equal)];
        own.iter().rfind(|end| other.ends.binary_search(end).is_ok()).copied().unwrap_or(0)
    }
}
