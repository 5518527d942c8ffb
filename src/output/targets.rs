//! What the listing and the explorer call the places that jumps go to.
//!
//! A place has the name of its block in the IR: `L4` from a front end, `b4` from the optimiser.
//! Assembly needs a name that is unique in the file, and puts the same number in `.L1_4`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::Line;
use crate::x64::inst::Label;
use crate::x64::{Code, Item, Program};

pub struct Targets {
    prefix: char,
    /// Each one's offset in `.text`, and the line of the instruction there.
    places: FxHashMap<Label, (u32, Line)>,
}

impl Targets {
    /// For a function at offset `start`.
    pub fn new(program: &Program, code: &Code, start: u32) -> Targets {
        let used: FxHashSet<_> =
            code.listing.iter().filter_map(|(_, item)| item.target()).collect();
        let place = |&(offset, item): &(u32, Item)| match item {
            Item::Label(label) if used.contains(&label) => {
                let line = code.origin_at(offset).map_or(0, |origin| origin.line);
                Some((label, (start + offset, line)))
            }
            _ => None,
        };
        let prefix = if program.is_optimised { 'b' } else { 'L' };
        Targets { prefix, places: code.listing.iter().filter_map(place).collect() }
    }

    /// The line that defines a label, if anything jumps to it.
    pub fn definition(&self, label: Label) -> Option<String> {
        self.places.contains_key(&label).then(|| format!("{}{}:", self.prefix, label.0))
    }

    /// A jump's operand.
    pub fn operand(&self, label: Label) -> String {
        match self.places[&label] {
            (offset, 0) => format!("{offset:04x} <{}{}>", self.prefix, label.0),
            (offset, line) => format!("{offset:04x} (line {line}) <{}{}>", self.prefix, label.0),
        }
    }
}
