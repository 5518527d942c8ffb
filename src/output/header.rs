//! Prototypes for C and C++. A prototype may be repeated, so the header needs no guard.

use super::signature::HEADER;
use crate::base::source::{Source, printable};
use crate::base::symbol::is_keyword;
use crate::ir::{Function, Linkage, Module, Variable};

pub fn text(module: &Module, source: &Source) -> String {
    let callable = |&id: &_| module.functions[id].linkage == Linkage::Exported;
    let ids = module.defined().into_iter().filter(callable).filter(|&id| Some(id) != module.main);
    let prototypes: String =
        ids.map(|id| prototype(module, &module.functions[id], source)).collect();
    // With no `*`, a file's name can neither end the comment nor open another.
    let file = printable(source.recorded_name()).replace('*', "_");
    format!(
        "/* The functions of {file}{HEADER}\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n\
         {prototypes}\n\
         #ifdef __cplusplus\n}}\n#endif\n"
    )
}

fn prototype(module: &Module, function: &Function, source: &Source) -> String {
    let result = if function.is_void { "void" } else { "int" };
    let params: Vec<_> = function.parameters().iter().map(|p| parameter(p, source)).collect();
    let params = if params.is_empty() { "void".into() } else { params.join(", ") };
    let name = &function.name;
    if !is_keyword(name) {
        return format!("{result} {name}({params});\n");
    }
    let mut alias = format!("{name}_");
    while module.find(&alias).is_some() {
        alias.push('_');
    }
    format!("{result} {alias}({params}) __asm__(\"{name}\");\n")
}

/// A name is left out where it could be a keyword or a macro of the including file.
fn parameter(param: &Variable, source: &Source) -> String {
    let is_safe = |name: &&str| {
        name.starts_with(|first: char| first.is_ascii_lowercase())
            && !is_keyword(name)
            && !matches!(*name, "errno" | "complex" | "noreturn")
    };
    let name = param.name.text(source).filter(is_safe).unwrap_or("");
    format!("int {}{name}", if param.is_pointer { "*" } else { "" }).trim_end().into()
}
