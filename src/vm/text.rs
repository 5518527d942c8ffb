//! A string's bytes, as they were read or written. Its characters are those of UTF-8.

use std::borrow::Cow;

use super::fault::Fault;
use crate::base::locale::msg;

#[derive(Clone, PartialEq, Debug)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// Empty if each byte is a character. Otherwise it spares `CHARAT` a search.
    characters: Vec<char>,
    /// `READ` made it.
    pub is_input: bool,
}

impl Text {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Text {
        let mut text = Text { bytes: bytes.into(), characters: Vec::new(), is_input: false };
        if !text.bytes.is_ascii() {
            text.characters = text.decoded().chars().collect();
        }
        text
    }

    pub fn input(line: Vec<u8>) -> Text {
        Text { is_input: true, ..Text::new(line) }
    }

    /// The bytes of memory that it holds.
    pub fn size(&self) -> usize {
        self.bytes.capacity() + self.characters.capacity() * size_of::<char>()
    }

    pub fn char_count(&self) -> usize {
        if self.characters.is_empty() { self.bytes.len() } else { self.characters.len() }
    }

    pub fn code_at(&self, index: i32) -> Result<i32, Fault> {
        let code = match self.characters.is_empty() {
            true => self.bytes.get(index as usize).map(|&byte| byte.into()),
            false => self.characters.get(index as usize).map(|&found| found as i32),
        };
        code.ok_or_else(|| Fault::new(msg!(vm_outside_string, index, len = self.char_count())))
    }

    pub fn decoded(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }
}
