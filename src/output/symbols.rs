//! The names that an object and its assembly text give to functions and globals.
//!
//! A local symbol has the name from the source, unless that could be mistaken for another symbol
//! of the file or for one of the C library's. Then it ends in `.local`.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::Source;
use crate::base::table::Table;
use crate::ir::print::copy_name;
use crate::ir::{FuncId, GlobalId, Linkage, Module};
use crate::x64::inst::Callee;
use crate::x64::runtime::is_reserved;
use crate::x64::{GlobalLayout, Program};

pub struct Symbols<'a> {
    module: &'a Module,
    functions: Table<FuncId, Cow<'a, str>>,
    /// The specialised copies, by their numbers.
    copies: FxHashMap<u16, String>,
    /// Everything in the zeroed block of globals, from the lowest address up.
    pub variables: Vec<VariableSymbol<'a>>,
    /// The same for the scalars with initial values.
    pub initialised: Vec<VariableSymbol<'a>>,
}

pub struct VariableSymbol<'a> {
    pub name: Cow<'a, str>,
    pub offset: u32,
    pub size: u32,
}

impl<'a> Symbols<'a> {
    pub fn new(module: &'a Module, source: &'a Source, program: &Program) -> Symbols<'a> {
        let mut taken = None;
        let mut local_name = |name: &'a str| {
            let taken = taken.get_or_insert_with(|| global_names(module));
            let mut symbol = Cow::Borrowed(name);
            if is_reserved(name) || name == "main" || taken.contains(name) {
                symbol = format!("{name}.local").into();
            }
            if taken.contains(&symbol) {
                symbol = format!("{symbol}.{}", taken.len()).into();
            }
            taken.insert(symbol.clone());
            symbol
        };
        let functions = module.functions.iter().map(|function| match function.linkage {
            Linkage::Local => local_name(&function.name),
            Linkage::Exported | Linkage::External => Cow::Borrowed(&function.name[..]),
        });
        let functions: Table<FuncId, Cow<str>> = functions.collect();
        let copies = program.functions.iter().filter_map(|code| match code.symbol {
            Callee::Specialised(id, number) => {
                Some((number, copy_name(&functions[id], code.is_outlined, number.into())))
            }
            _ => None,
        });
        let copies = copies.collect();

        let GlobalLayout { offsets, lanes, .. } = &program.globals;
        let mut global = |id: GlobalId| VariableSymbol {
            name: local_name(source.slice(module.globals[id].name)),
            offset: offsets[id],
            size: 4 * module.globals[id].len.unwrap_or(1),
        };
        let word =
            lanes.map(|offset| VariableSymbol { name: "linbc.lanes".into(), offset, size: 4 });
        let is_initialised = |id: &GlobalId| module.globals[*id].initial_value != 0;
        let initialised = offsets.ids().filter(is_initialised).map(&mut global).collect();
        let zeroed = offsets.ids().filter(|id| !is_initialised(id)).map(global);
        let mut variables: Vec<_> = zeroed.chain(word).collect();
        variables.sort_by_key(|variable| variable.offset);
        Symbols { module, functions, copies, variables, initialised }
    }

    pub fn name(&self, callee: Callee) -> &str {
        match callee {
            Callee::Function(id) => &self.functions[id],
            Callee::Specialised(_, number) => &self.copies[&number],
            Callee::Runtime(routine) => routine.name(),
            Callee::Libc(function) => function.name(),
        }
    }

    pub fn linkage(&self, callee: Callee) -> Linkage {
        match callee {
            Callee::Function(id) => self.module.functions[id].linkage,
            Callee::Specialised(..) | Callee::Runtime(_) => Linkage::Local,
            Callee::Libc(_) => Linkage::External,
        }
    }
}

fn global_names(module: &Module) -> FxHashSet<Cow<'_, str>> {
    let global = module.functions.iter().filter(|function| function.linkage != Linkage::Local);
    global.map(|function| Cow::Borrowed(&function.name[..])).collect()
}
