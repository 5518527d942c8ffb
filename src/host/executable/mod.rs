//! Executables: the object, linked by the system's C compiler.
//!
//! `launcher.c` goes in with it, to take arguments and report faults. Nothing that a user named
//! reaches the C compiler, except as an escaped string.

mod c_compiler;

pub use c_compiler::c_compiler_words;

use std::fmt::Write;
use std::io;

use rustc_hash::FxHashMap;

use super::active_calls::{ActiveCall, CallFinder};
use crate::base::locale::msg;
use crate::base::source::printable;
use crate::driver::entry::{self, Entry};
use crate::driver::{ExecutableObject, Unit};
use crate::ir::Module;
use crate::x64::inst::Callee;
use crate::x64::{Program, runtime};

const LAUNCHER: &str = include_str!("launcher.c");

/// What the launcher and gcc's unwinder take from libc, beyond what the runtime does.
#[rustfmt::skip]
const IMPORTS: &[&str] = &[
    "dl_iterate_phdr", "ferror", "getcontext", "makecontext", "mmap", "mmap64", "mprotect",
    "program_invocation_short_name", "sigaction", "sigaltstack", "signal", "swapcontext",
];

/// Renames a function that would take the place of one that the launcher or libc needs.
pub fn avoid_clash(module: &mut Module, entry: Entry) {
    let Entry::Function { id, .. } = entry else { return };
    let name = &mut module.functions[id].name;
    let has_prefix = ["linbc_", "pthread_"].iter().any(|prefix| name.starts_with(prefix));
    if name == "main" || has_prefix || IMPORTS.contains(&&name[..]) || runtime::is_reserved(name) {
        name.insert_str(0, "linb_");
    }
}

/// The bytes of the executable that `object` becomes.
pub fn link(object: &ExecutableObject, unit: &Unit, entry: Entry) -> io::Result<Vec<u8>> {
    // These come after `CFLAGS`, and override any flag there that would break the launcher.
    let mut flags = vec!["-std=gnu11", "-w", "-fno-builtin", "-fno-lto", "-funwind-tables"];
    flags.push("-static-libgcc");
    flags.extend(matches!(entry, Entry::Main(_)).then_some("-Wl,--wrap=main"));
    c_compiler::link(&object.bytes, &(macros(object, unit, entry) + LAUNCHER), &flags)
}

/// The macros that describe the program to the launcher.
fn macros(object: &ExecutableObject, Unit { module, source, .. }: &Unit, entry: Entry) -> String {
    let mut text = String::new();
    let mut define = |name: &str, value: String| text += &format!("#define {name} {value}\n");
    let (Entry::Main(id) | Entry::Function { id, .. }) = entry;
    if let Entry::Function { needed, most, .. } = entry {
        let function = &module.functions[id];
        let is_array = |at: usize| function.parameters().get(at).is_some_and(|p| p.is_pointer);
        let kinds: Vec<u8> = (0..most).map(|at| if is_array(at) { b'a' } else { b'i' }).collect();
        define("FUNCTION", format!("\"{}\"", function.name));
        define("PARAMETERS", c_string(&kinds));
        define("NEEDED", needed.to_string());
    }
    if object.has_initialiser {
        define("INITIALISER", format!("\"{}\"", Module::INITIALISER));
    }
    define("SOURCE", c_string(printable(source.recorded_name()).as_bytes()));
    define("STACK_SIZE", format!("{}UL", entry::stack_size(module)));

    let program = &object.program;
    let mut placed = program.functions.iter().zip(program.starts());
    let start = placed.find(|(code, _)| code.symbol == Callee::Function(id));
    define("ENTRY_OFFSET", start.expect("the entry is compiled").1.to_string());
    let (rows, names) = line_table(module, program);
    let bytes: Vec<u8> = rows.as_flattened().iter().flat_map(|word| word.to_le_bytes()).collect();
    define("LINE_TABLE", c_string(&bytes));
    define("NAMES", c_string(&names));
    define("MISSING_CALLS_NOTE", c_string((msg!(run_missing_calls).english() + "\n").as_bytes()));
    text
}

/// The rows of the launcher's `struct linbc_row`, and the names that they point into.
fn line_table(module: &Module, program: &Program) -> (Vec<[u32; 4]>, Vec<u8>) {
    let (mut rows, mut names, mut name_offsets) = (Vec::new(), Vec::new(), FxHashMap::default());
    let (finder, mut end) = (CallFinder::new(module, program), 0);
    for (code, start) in program.functions.iter().zip(program.starts()) {
        end = (start + code.bytes.len()) as u32;
        let mut offsets: Vec<u32> = code.extents().map(|(bytes, _)| bytes.start).collect();
        offsets.splice(..offsets.len().min(1), [0]);
        for offset in offsets {
            let (calls, address) = (finder.calls_at(code, offset), start as u32 + offset);
            rows.extend(calls.is_empty().then_some([address, 0, 0, 0]));
            for call @ ActiveCall { function, line, .. } in calls {
                let name = *name_offsets.entry(function).or_insert_with(|| {
                    let offset = names.len() as u32;
                    names.extend(module.functions[function].name.bytes().chain([0]));
                    offset
                });
                let flags = [
                    call.is_loop,
                    call.is_tail_call_target,
                    call.callee_makes_tail_calls,
                    call.is_outlined,
                ]
                .map(u8::from);
                rows.push([address, line, name, u32::from_le_bytes(flags)]);
            }
        }
    }
    rows.push([end, 0, 0, 0]);
    (rows, names)
}

/// A C compiler reads a long string far more quickly than an array of numbers.
fn c_string(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    bytes.iter().for_each(|byte| _ = write!(text, "\\{byte:o}"));
    text + "\""
}
