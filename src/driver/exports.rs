//! Which functions C sees: `--export`, and the names that libc has too.

use super::entry::name_span;
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, nearest, quoted};
use crate::base::locale::{Message, Phrase, msg};
use crate::base::source::Source;
use crate::base::symbol;
use crate::ir::{Function, Inst, Linkage, Module, Op, Operand};
use crate::x64::runtime;

/// Leaves only the functions in `names` global. Unless `main` is one, the main statements go.
pub fn keep_only(module: &mut Module, names: &[String]) {
    let is_listed = |name: &str| names.iter().any(|listed| listed == name);
    let defined = module.functions.iter_mut().filter(|it| it.linkage != Linkage::External);
    for function in defined {
        // A `main` beside the main statements stays local.
        if !is_listed(&function.name) {
            function.linkage = Linkage::Local;
        } else if function.name != "main" {
            function.linkage = Linkage::Exported;
        }
    }
    module.is_whole_program = false;
    if !is_listed("main") {
        leave_out_main(module);
    }
}

/// Removes the main statements, but keeps the code before them that sets the globals' initial values.
fn leave_out_main(module: &mut Module) {
    let (Some(main), Some(kept)) = (module.main.take(), module.before_statements) else { return };
    let mut function = module.functions.pop().expect("the main statements come last");
    if kept > 0 {
        function.code.truncate(kept as usize);
        function.line = function.code[0].line;
        function.code.push(Inst { op: Op::Return(Operand::Const(0)), line: function.line });
        function.name = Module::INITIALISER.into();
        module.initialiser = Some(main);
        module.functions.push(function);
    }
}

/// Why one of `names` could not be exported, after [`keep_only`].
pub fn refusal(module: &Module, names: &[String]) -> Option<Message> {
    let defined = || module.functions.iter().filter(|it| it.linkage != Linkage::External);
    let is_exported =
        |name: &str| defined().any(|it| it.name == name && it.linkage == Linkage::Exported);
    names.iter().find_map(|name| {
        if is_exported(name) {
            return runtime::is_reserved(name).then(|| msg!(export_reserved, name = quoted(name)));
        }
        let problem = msg!(export_unknown, name = quoted(name));
        Some(match nearest(name, defined().map(|function| &function.name[..])) {
            Some(near) => {
                msg!(with_advice, problem, advice = msg!(did_you_mean, name = quoted(near)))
            }
            None => problem,
        })
    })
}

/// A warning for each of the first exported functions that the linker would take for libc's.
pub fn replacements_of_libc(module: &Module, source: &Source, cure: Phrase) -> Vec<Diagnostic> {
    let replaces = |it: &&Function| it.linkage == Linkage::Exported && symbol::is_in_libc(&it.name);
    let warn = |function: &Function| {
        let name = quoted(&function.name);
        let message = msg!(symbol_replaces_libc, name);
        Diagnostic::warning(name_span(function, source), message).help(cure)
    };
    module.functions.iter().filter(replaces).take(MOST_SHOWN).map(warn).collect()
}
