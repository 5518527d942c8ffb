//! A dense table with a place for everything that a program's code can call.

use super::inst::{Callee, Libc, Routine};
use crate::base::table::Id;
use crate::ir::Module;

const BUILT_IN: usize = Routine::ALL.len() + Libc::ALL.len();

pub struct CalleeMap<T> {
    /// For the runtime's routines, the C library's names, the module's functions, then their copies.
    entries: Vec<Option<T>>,
    first_copy: usize,
}

impl<T: Copy> CalleeMap<T> {
    pub fn new(module: &Module) -> Self {
        let first_copy = BUILT_IN + module.functions.len();
        CalleeMap { entries: vec![None; first_copy], first_copy }
    }

    #[inline]
    fn index(&self, callee: Callee) -> usize {
        match callee {
            Callee::Runtime(routine) => routine as usize,
            Callee::Libc(name) => Routine::ALL.len() + name as usize,
            Callee::Function(id) => BUILT_IN + id.index(),
            Callee::Specialised(_, number) => self.first_copy + usize::from(number),
        }
    }

    #[inline]
    pub fn get(&self, callee: Callee) -> Option<T> {
        *self.entries.get(self.index(callee))?
    }

    pub fn insert(&mut self, callee: Callee, value: T) {
        let index = self.index(callee);
        self.entries.resize(self.entries.len().max(index + 1), None);
        self.entries[index] = Some(value);
    }
}
