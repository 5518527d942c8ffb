//! Loads code with inaccessible pages on both sides of its globals, so that tests see a stray access.

use std::io;

use super::{Image, Mapping, PAGE};
use crate::ir::Module;
use crate::x64::inst::Callee;
use crate::x64::{GlobalLayout, Program};

#[derive(Clone, Copy)]
pub struct GuardPages {
    pub pages: usize,
    /// Puts the globals against the upper guard, as far as alignment allows. Otherwise they are
    /// against the lower one.
    pub ends_at_guard_page: bool,
}

impl Image {
    pub fn load_guarded(
        module: &Module,
        program: &Program,
        replace: impl Fn(Callee) -> Option<*const ()>,
        guard: GuardPages,
    ) -> io::Result<Image> {
        Image::load_in(module, program, replace, |globals, size| {
            let (width, open) = (guard.pages * PAGE, size.next_multiple_of(PAGE));
            let below = *globals..*globals + width;
            let above = below.end + open..below.end + open + width;
            let spare = open - size.next_multiple_of(GlobalLayout::ALIGNMENT as usize);
            *globals = below.end + if guard.ends_at_guard_page { spare } else { 0 };
            let mut pages = Mapping::new(above.end)?;
            pages.protect(below, libc::PROT_NONE)?;
            pages.protect(above, libc::PROT_NONE)?;
            Ok(pages)
        })
    }
}
