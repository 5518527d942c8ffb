//! Executables: the object, linked by the system's C compiler.
//!
//! `launcher.c` goes in with it, to take arguments and report faults. Nothing that a user named
//! reaches the C compiler's command line, except as an escaped string.

mod c_compiler;

pub use c_compiler::c_compiler_words;

use std::io;

use crate::base::source::{Source, printable};
use crate::driver::entry::{self, Entry};
use crate::ir::Module;
use crate::x64::runtime;

const LAUNCHER: &str = include_str!("launcher.c");

/// What the launcher takes from libc, beyond what the runtime does.
#[rustfmt::skip]
const IMPORTS: &[&str] = &[
    "ferror", "getcontext", "makecontext", "mmap", "mmap64", "mprotect",
    "program_invocation_short_name", "sigaction", "sigaltstack", "signal", "swapcontext",
];

/// Renames a function that would take the place of one that the launcher or libc needs.
pub fn avoid_clash(module: &mut Module, entry: Entry) {
    let Entry::Function { id, .. } = entry else { return };
    let name = &mut module.functions[id].name;
    let is_launchers = name == "main" || name.starts_with("linbc_") || IMPORTS.contains(&&name[..]);
    if is_launchers || runtime::is_reserved(name) {
        name.insert_str(0, "linb_");
    }
}

/// The bytes of the executable that `object` becomes.
pub fn link(
    object: &[u8],
    module: &Module,
    source: &Source,
    entry: Entry,
    checks: bool,
) -> io::Result<Vec<u8>> {
    c_compiler::link(object, LAUNCHER, &launcher_flags(module, source, entry, checks))
}

fn launcher_flags(module: &Module, source: &Source, entry: Entry, checks: bool) -> Vec<String> {
    // These come after `CFLAGS`, and undo what the launcher could not be built with.
    let mut flags = Vec::from(["-std=gnu11", "-w", "-fno-builtin", "-fno-lto"].map(String::from));
    match entry {
        Entry::Main(_) => flags.extend(checks.then(|| "-Wl,--wrap=main".into())),
        Entry::Function { id, needed, most } => {
            let function = &module.functions[id];
            let is_array = |at: usize| function.parameters().get(at).is_some_and(|p| p.is_pointer);
            let kinds: String = (0..most).map(|at| if is_array(at) { 'a' } else { 'i' }).collect();
            flags.push(format!("-DFUNCTION=\"{}\"", function.name));
            flags.extend([format!("-DPARAMETERS=\"{kinds}\""), format!("-DNEEDED={needed}")]);
        }
    }
    if checks {
        let escaped: String =
            printable(source.recorded_name()).bytes().map(|b| format!("\\{b:03o}")).collect();
        flags.push(format!("-DSOURCE=\"{escaped}\""));
        flags.push(format!("-DSTACK_SIZE={}UL", entry::stack_size(module)));
    }
    flags
}
