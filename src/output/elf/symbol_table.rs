//! The object's symbols: the sections and the file, then local names, then global ones.

use object::elf;
use object::write::elf::Sym;

use super::encoder;
use crate::base::options::Visibility;
use crate::base::table::Id;
use crate::ir::{Linkage, Module};
use crate::output::section::Base;
use crate::output::symbols::Symbols;
use crate::x64::inst::{Callee, Libc, Routine};
use crate::x64::{Code, Program};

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
    /// For the runtime's routines, the C library's names, the module's functions, then their copies.
    links: Vec<Link>,
    /// How many functions the module has.
    functions: usize,
}

#[inline]
fn link_index(callee: Callee, functions: usize) -> usize {
    match callee {
        Callee::Runtime(routine) => routine as usize,
        Callee::Libc(name) => Routine::ALL.len() + name as usize,
        Callee::Function(id) => Routine::ALL.len() + Libc::ALL.len() + id.index(),
        Callee::Specialised(_, number) => {
            Routine::ALL.len() + Libc::ALL.len() + functions + usize::from(number)
        }
    }
}

impl<'a> SymbolTable<'a> {
    /// Starts with a symbol for each of the first `sections` sections, under the same number.
    pub fn new(module: &Module, names: &'a Symbols<'a>, sections: u32) -> SymbolTable<'a> {
        let links =
            vec![Link::Unused; Routine::ALL.len() + Libc::ALL.len() + module.functions.len()];
        let entries = Vec::with_capacity(encoder().sym_size() as usize * links.len());
        let (strings, visibility) = (vec![0], Visibility::Default);
        let mut table = SymbolTable {
            names,
            entries,
            strings,
            locals: 0,
            visibility,
            links,
            functions: module.functions.len(),
        };
        encoder().null_symbol(&mut table.entries);
        for section in 1..=sections {
            table.add("", elf::STB_LOCAL, elf::STT_SECTION, Some(section), (0, 0));
        }
        table
    }

    /// `starts` has each function's offset in the text.
    pub fn define(&mut self, file: &str, program: &Program, starts: &[u32]) {
        self.add(file, elf::STB_LOCAL, elf::STT_FILE, None, (0, 0));
        self.links.resize(self.links.len() + program.copies(), Link::Unused);
        let names = self.names;
        for (base, variables) in
            [(Base::Globals, &names.variables), (Base::Started, &names.started)]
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
            self.links[link_index(code.symbol, self.functions)] = Link::Direct(start);
        }
        (self.locals, self.visibility) = (self.len(), program.visibility);
        for (code, start) in with_linkage(Linkage::Exported) {
            let symbol = self.add_function(code, start, elf::STB_GLOBAL);
            self.links[link_index(code.symbol, self.functions)] = Link::Symbol(symbol);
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
            self.links[link_index(callee, self.functions)] = Link::Symbol(symbol);
        }
    }

    #[inline]
    pub fn link(&self, callee: Callee) -> Link {
        self.links[link_index(callee, self.functions)]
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
