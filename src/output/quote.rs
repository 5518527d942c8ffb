//! Chooses the source lines that text outputs show between instructions.
//!
//! A line is shown wherever its code starts or resumes. One without code, such as a declaration,
//! is shown once, after the code of the line before it.

use crate::base::source::{Source, printable, split_after};
use crate::ir::Line;
use crate::x64::Program;

/// A longer line is cut, since it may be shown many times.
const LONGEST: usize = 200;

pub struct Quoter<'a> {
    source: &'a Source,
    /// For each line, whether it has no code and is still to be shown.
    is_pending: Vec<bool>,
    /// The line whose code is being written, or 0.
    current: Line,
}

impl<'a> Quoter<'a> {
    pub fn new(source: &'a Source, program: &Program) -> Quoter<'a> {
        let mut is_pending = vec![true; source.line_count() as usize + 1];
        for (_, origin) in program.functions.iter().flat_map(|code| &code.origins) {
            if let Some(is_pending) = is_pending.get_mut(origin.line as usize) {
                *is_pending = false;
            }
        }
        Quoter { source, is_pending, current: 0 }
    }

    /// The lines to show before code that comes from `line`; that one is the last.
    pub fn enter(&mut self, line: Line) -> Vec<(Line, String)> {
        if line == 0 || line == self.current {
            return Vec::new();
        }
        let mut lines = self.leave();
        lines.push((line, self.text(line)));
        self.current = line;
        lines
    }

    /// The current line again, where its code resumes.
    pub fn resume(&mut self) -> Vec<(Line, String)> {
        (self.current != 0).then(|| (self.current, self.text(self.current))).into_iter().collect()
    }

    /// The lines to show at the end of a function, or before the first.
    pub fn leave(&mut self) -> Vec<(Line, String)> {
        let mut lines = Vec::new();
        let mut line = std::mem::take(&mut self.current) + 1;
        while self.is_pending.get_mut(line as usize).is_some_and(std::mem::take) {
            lines.extend(Some((line, self.text(line))).filter(|(_, text)| !text.is_empty()));
            line += 1;
        }
        lines
    }

    fn text(&self, line: Line) -> String {
        match split_after(self.source.line(line), LONGEST) {
            (whole, "") => printable(whole.trim()),
            (start, _) => printable(start.trim()) + " ...",
        }
    }
}
