//! The names of one BPL function, and which of its variables may have been set.

use rustc_hash::FxHashMap;

use super::lexer::Prefix;
use crate::base::source::Span;

/// Indices below this are looked up in an array, which spares nearly every name a hash.
const SMALL: usize = 16;

#[derive(Clone, Copy)]
pub struct Name {
    pub prefix: Prefix,
    pub index: u32,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Declared {
    /// The number of its `Var`, or of its `LocalId` for a `va`.
    pub id: u32,
    pub span: Span,
}

#[derive(Default)]
pub struct Scope<'a> {
    text: &'a str,
    small: [[Option<Declared>; SMALL]; 5],
    large: FxHashMap<(Prefix, &'a str), Declared>,
    /// Whether some path to here sets each variable.
    maybe_set: Vec<bool>,
    /// The variables in the order in which they were first set.
    set_order: Vec<u32>,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str) -> Scope<'a> {
        Scope { text, ..Scope::default() }
    }

    pub fn clear(&mut self) {
        self.small = Default::default();
        self.large = FxHashMap::default();
        self.maybe_set.clear();
        self.set_order.clear();
    }

    fn key(&self, name: Name) -> (Prefix, &'a str) {
        let digits = &self.text[name.span.start as usize + 2..name.span.end as usize];
        (name.prefix, digits.trim_start_matches('0'))
    }

    #[inline]
    pub fn find(&self, name: Name) -> Option<Declared> {
        match self.small[name.prefix as usize].get(name.index as usize) {
            Some(&found) => found,
            None => self.large.get(&self.key(name)).copied(),
        }
    }

    pub fn declare(&mut self, name: Name, id: u32) {
        let declared = Declared { id, span: name.span };
        if name.prefix != Prefix::Va {
            self.maybe_set.push(matches!(name.prefix, Prefix::Pi | Prefix::Pa));
        }
        match self.small[name.prefix as usize].get_mut(name.index as usize) {
            Some(entry) => *entry = Some(declared),
            None => _ = self.large.insert(self.key(name), declared),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let all = self.small.iter().flatten().flatten().chain(self.large.values());
        all.map(|found| &self.text[found.span.start as usize..found.span.end as usize])
    }

    /// Notes that a variable is set here, and tells whether any path did so before.
    #[inline]
    pub fn set(&mut self, id: u32) -> bool {
        let before = std::mem::replace(&mut self.maybe_set[id as usize], true);
        if !before {
            self.set_order.push(id);
        }
        before
    }

    pub fn set_count(&self) -> usize {
        self.set_order.len()
    }

    /// Forgets the variables first set after `count` others, on a path that has returned.
    pub fn unset_after(&mut self, count: usize) {
        for id in self.set_order.drain(count..) {
            self.maybe_set[id as usize] = false;
        }
    }
}
