//! The unoptimised IR as stack-machine assembly that means the same on vms and on EWVM.
//!
//! The text is the globals, `START`, the functions, and the main statements. A caller pushes a
//! cell for the result and then the arguments, and pops the arguments again. A callee pops its
//! own locals, so that it does not matter whether `RETURN` would.

mod fragments;
mod frame;
mod function;

use super::SIGNATURE;
use super::source_map::WITH_STATUS;
use crate::base::source::{Source, printable, shortened};
use crate::base::table::Table;
use crate::ir::{FuncId, GlobalId, Line, Module};
use fragments::write_line;

/// The most characters of a source line or name that a comment shows.
const COMMENT_LIMIT: usize = 160;

/// `module` is an LPIS or Micro program. With `checks`, a bad index or division ends in `ERR`.
/// The runner reads some of the comments: see [`source_map`](super::source_map).
pub fn emit(module: &Module, source: &Source, checks: bool) -> String {
    let mut text = format!("// {}{SIGNATURE}\n\n", comment(source.recorded_name()));
    let globals = reserve_globals(module, source, &mut text);
    let last_shown = vec![0; source.line_count() as usize + 2];
    let mut emitter =
        Emitter { module, source, checks, globals, labels: 0, statement: 1, last_shown };
    let in_place = module.main.filter(|&main| !is_called(module, main));
    let mut functions = module.defined();
    functions.retain(|&id| Some(id) != in_place);

    write_line(&mut text, "START", "");
    if !functions.is_empty() {
        write_line(&mut text, "JUMP main", "");
        for id in functions {
            text += &format!("\nf{}:\n", id.0);
            text += &function::translate(&mut emitter, id, false);
        }
        text += "\nmain:\n";
    }
    for id in module.initialiser.into_iter().chain(module.main).filter(|&id| Some(id) != in_place) {
        write_line(&mut text, "PUSHI 0", "");
        write_line(&mut text, format_args!("PUSHA f{}", id.0), &module.functions[id].name);
        write_line(&mut text, "CALL", "line 0");
        if Some(id) != module.main {
            write_line(&mut text, "POP 1", "");
        }
    }
    match in_place {
        Some(main) => text += &function::translate(&mut emitter, main, true),
        None => write_line(&mut text, "STOP", module.main.map_or("", |_| WITH_STATUS)),
    }
    text
}

/// What the translations of all functions share.
struct Emitter<'a> {
    module: &'a Module,
    source: &'a Source,
    checks: bool,
    /// The first cell of each global.
    globals: Table<GlobalId, i64>,
    /// How many labels have been given out.
    labels: u32,
    /// Counts the statements, so that none shows a source line twice.
    statement: u32,
    /// For each source line, the statement that last showed it.
    last_shown: Vec<u32>,
}

impl Emitter<'_> {
    fn new_labels(&mut self, count: u32) -> u32 {
        self.labels += count;
        self.labels - count
    }

    /// Writes a source line as a comment, unless the current statement already has.
    fn show(&mut self, line: Line, text: &mut String) {
        if let Some(last) = self.last_shown.get_mut(line as usize)
            && std::mem::replace(last, self.statement) != self.statement
        {
            *text += &format!("// {line}: {}\n", comment(self.source.line(line).trim()));
        }
    }
}

fn reserve_globals(module: &Module, source: &Source, text: &mut String) -> Table<GlobalId, i64> {
    let (mut cells, mut next) = (Table::default(), 0);
    for global in module.globals.iter() {
        let note = frame::describe("gp", next, global.len, source.slice(global.name));
        match global.len {
            Some(len) => write_line(text, format_args!("PUSHN {len}"), &note),
            None => write_line(text, format_args!("PUSHI {}", global.initial_value), &note),
        }
        cells.push(next);
        next += i64::from(global.len.unwrap_or(1));
    }
    cells
}

fn is_called(module: &Module, function: FuncId) -> bool {
    let mut code = module.functions.iter().flat_map(|caller| &caller.code);
    code.any(|inst| inst.op.callee() == Some(function))
}

/// `text` on one line of bounded length. EWVM looks for strings before it looks for comments, so
/// double quotes become single ones.
fn comment(text: &str) -> String {
    printable(&shortened(text, COMMENT_LIMIT)).replace('"', "'")
}
