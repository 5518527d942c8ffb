//! The object's symbols: the sections and the file, then local names, then global ones.

use object::elf;
use object::write::elf::Sym;

use super::encoder;
use crate::base::options::Visibility;
use crate::ir::{Linkage, Module};
use crate::output::section::Base;
use crate::output::symbols::Symbols;
use crate::x64::inst::{Callee, Libc, Routine};
use crate::x64::{CalleeMap, Code, Program};

/// How code reaches a function, or a variable of the C library.
#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Unused,
    /// At this offset in the text, with no help from the linker.
    Direct(u32),
    Symbol(u32),
}

pub struct SymbolTable<'a> {
    names: &'a Symbols<'a>,
    pub entries: Vec<u8>,
    pub strings: Vec<u8>,
    pub locals: u32,
    visibility: Visibility,
    links: CalleeMap<Link>,
}

impl<'a> SymbolTable<'a> {
    /// Starts with a symbol for each of the first `sections` sections, under the same number.
    pub fn new(module: &Module, names: &'a Symbols<'a>, sections: u32) -> SymbolTable<'a> {
        let likely = Routine::ALL.len() + Libc::ALL.len() + module.functions.len();
        let entries = Vec::with_capacity(encoder().sym_size() as usize * likely);
        let (strings, visibility, links) = (vec![0], Visibility::Default, CalleeMap::new(module));
        let mut table = SymbolTable { names, entries, strings, locals: 0, visibility, links };
        encoder().null_symbol(&mut table.entries);
        for section in 1..=sections {
            table.add("", elf::STB_LOCAL, elf::STT_SECTION, Some(section), (0, 0));
        }
        table
    }

    /// `starts` has each function's offset in the text.
    pub fn define(&mut self, file: &str, program: &Program, starts: &[u32]) {
        self.add(file, elf::STB_LOCAL, elf::STT_FILE, None, (0, 0));
        let names = self.names;
        for (base, variables) in
            [(Base::Globals, &names.variables), (Base::Initialised, &names.initialised)]
        {
            for variable in variables {
                let (section, extent) = (Some(base as u32), (variable.offset, variable.size));
                self.add(&variable.name, elf::STB_LOCAL, elf::STT_OBJECT, section, extent);
            }
        }
        let with_linkage = |linkage| {
            let placed = program.functions.iter().zip(starts.iter().copied());
            placed.filter(move |(code, _)| names.linkage(code.symbol) == linkage)
        };
        for (code, start) in with_linkage(Linkage::Local) {
            self.add_function(code, start, elf::STB_LOCAL);
            self.links.insert(code.symbol, Link::Direct(start));
        }
        (self.locals, self.visibility) = (self.len(), program.visibility);
        for (code, start) in with_linkage(Linkage::Exported) {
            let symbol = self.add_function(code, start, elf::STB_GLOBAL);
            self.links.insert(code.symbol, Link::Symbol(symbol));
        }
    }

    /// Adds an undefined symbol for `callee`, unless it is known already.
    #[inline]
    pub fn mention(&mut self, callee: Callee) {
        if self.link(callee) == Link::Unused {
            let name = self.names.name(callee);
            let is_weak = callee == Callee::Libc(Libc::SingleThreaded);
            let bind = if is_weak { elf::STB_WEAK } else { elf::STB_GLOBAL };
            let symbol = self.add(name, bind, elf::STT_NOTYPE, None, (0, 0));
            self.links.insert(callee, Link::Symbol(symbol));
        }
    }

    #[inline]
    pub fn link(&self, callee: Callee) -> Link {
        self.links.get(callee).unwrap_or(Link::Unused)
    }

    fn len(&self) -> u32 {
        (self.entries.len() as u64 / encoder().sym_size()) as u32
    }

    fn add_function(&mut self, code: &Code, start: u32, bind: elf::SymbolBind) -> u32 {
        let (name, extent) = (self.names.name(code.symbol), (start, code.bytes.len() as u32));
        self.add(name, bind, elf::STT_FUNC, Some(Base::Text as u32), extent)
    }

    fn add(
        &mut self,
        name: &str,
        bind: elf::SymbolBind,
        kind: elf::SymbolType,
        section: Option<u32>,
        (offset, size): (u32, u32),
    ) -> u32 {
        let is_exported = bind == elf::STB_GLOBAL && section.is_some();
        let visibility = match self.visibility {
            Visibility::Hidden if is_exported => elf::STV_HIDDEN,
            Visibility::Protected if is_exported => elf::STV_PROTECTED,
            _ => elf::STV_DEFAULT,
        };
        let symbol = Sym {
            section,
            st_name: super::add_string(&mut self.strings, name),
            st_info: elf::SymbolInfo::new(bind, kind),
            st_other: visibility.into(),
            st_shndx: if kind == elf::STT_FILE { elf::SHN_ABS } else { elf::SHN_UNDEF },
            st_value: offset.into(),
            st_size: size.into(),
        };
        encoder().symbol(&mut self.entries, &symbol);
        self.len() - 1
    }
}
