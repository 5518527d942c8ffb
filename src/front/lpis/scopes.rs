//! The symbol table. Nothing shadows, so a name has at most one meaning at a time.

use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::front::word::Word;
use crate::ir::{Array, Place};

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Scalar(Place),
    Array(Array, u32),
    /// An error has been reported for it, so its other uses get none.
    Undeclared,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub symbol: Symbol,
    pub span: Span,
    /// The number of the function that declared it.
    pub owner: u32,
    in_scope: bool,
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// A name that has left its scope stays, for messages and for its storage to be used again.
    bindings: FxHashMap<Word<'a>, Binding>,
    locals: Vec<Word<'a>>,
    /// How many scopes are open. With none, declarations are global.
    pub depth: u32,
}

impl<'a> Scopes<'a> {
    #[inline]
    pub fn find(&self, name: Word<'a>) -> Option<&Binding> {
        self.bindings.get(&name).filter(|binding| binding.in_scope)
    }

    /// The last declaration of a name, even if its scope has ended.
    pub fn last(&self, name: Word<'a>) -> Option<Binding> {
        self.bindings.get(&name).copied()
    }

    pub fn declare(&mut self, name: Word<'a>, symbol: Symbol, span: Span, owner: u32) {
        self.bindings.insert(name, Binding { symbol, span, owner, in_scope: true });
        if self.depth > 0 && symbol != Symbol::Undeclared {
            self.locals.push(name);
        }
    }

    /// Returns the mark that [`close`](Self::close) needs.
    pub fn open(&mut self) -> usize {
        self.depth += 1;
        self.locals.len()
    }

    pub fn close(&mut self, mark: usize) {
        self.depth -= 1;
        for name in self.locals.drain(mark..) {
            self.bindings.entry(name).and_modify(|binding| binding.in_scope = false);
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let usable = |binding: &Binding| binding.in_scope && binding.symbol != Symbol::Undeclared;
        let names = self.bindings.iter().filter(move |(_, binding)| usable(binding));
        names.map(|(name, _)| name.text())
    }
}
