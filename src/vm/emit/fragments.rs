//! Fragments: linked lists of lines of assembly, which can be concatenated in constant time.

use std::fmt::{Display, Write};

/// Where a trailing comment starts.
const NOTE_COLUMN: usize = 24;

/// Appends an instruction, with a trailing comment unless `note` is empty.
pub fn write_line(text: &mut String, instruction: impl Display, note: &str) {
    let start = text.len();
    write!(text, "    {instruction}").expect("a string takes any text");
    if !note.is_empty() {
        text.extend(std::iter::repeat_n(' ', (start + NOTE_COLUMN).saturating_sub(text.len() + 1)));
        text.push_str(" // ");
        text.push_str(note);
    }
    text.push('\n');
}

/// A sequence of lines: the first and the last of a chain in [`Fragments`].
#[derive(Default)]
pub struct Fragment(Option<(usize, usize)>);

/// Holds the lines in the order in which they were made.
#[derive(Default)]
pub struct Fragments {
    text: String,
    /// Where each line ends in `text`, and the line that follows it in its fragment.
    lines: Vec<(usize, Option<usize>)>,
}

impl Fragments {
    pub fn add(&mut self, fragment: &mut Fragment, instruction: impl Display, note: &str) {
        write_line(&mut self.text, instruction, note);
        let line = self.lines.len();
        self.lines.push((self.text.len(), None));
        self.join(fragment, Fragment(Some((line, line))));
    }

    pub fn join(&mut self, fragment: &mut Fragment, later: Fragment) {
        if let (Some((_, last)), Some((next, end))) = (&mut fragment.0, later.0) {
            self.lines[*last].1 = Some(next);
            *last = end;
        } else {
            fragment.0 = fragment.0.or(later.0);
        }
    }

    pub fn write(&self, fragment: Fragment, out: &mut String) {
        let first = fragment.0.map(|(first, _)| first);
        for line in std::iter::successors(first, |&line| self.lines[line].1) {
            let start = line.checked_sub(1).map_or(0, |before| self.lines[before].0);
            out.push_str(&self.text[start..self.lines[line].0]);
        }
    }

    /// Forgets every fragment.
    pub fn clear(&mut self) {
        self.text.clear();
        self.lines.clear();
    }
}
