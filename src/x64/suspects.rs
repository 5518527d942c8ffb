//! Finds which array a failed check was about, from the size and the line that it reports.
//!
//! So a check carries no name, and passes may merge and move checks freely. The price is that a line
//! with different indices into arrays of one size gets each of their names.

use crate::base::diagnostic::quoted;
use crate::base::source::Source;
use crate::ir::{Function, Line, Module, Op, Operand};

/// The names for arrays of one size, from one line up to the next entry's.
pub struct Suspects {
    pub len: u32,
    pub line: Line,
    pub names: String,
}

/// In the order of their sizes, and then of their lines.
pub fn suspects(module: &Module, source: &Source) -> Vec<Suspects> {
    let mut checks = Vec::new();
    module.functions.iter().for_each(|function| add_checks(module, function, source, &mut checks));
    checks.sort_unstable();
    checks.dedup();

    let describe = |same_line: &[(u32, Line, &str)]| {
        let names: Vec<_> = same_line.iter().map(|&(.., name)| quoted(name)).collect();
        Suspects { len: same_line[0].0, line: same_line[0].1, names: names.join(" or ") }
    };
    let mut all: Vec<_> = checks.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(describe).collect();
    all.dedup_by(|next, earlier| next.len == earlier.len && next.names == earlier.names);
    all
}

/// Adds the size, the line and the array's name of each check that can fail.
fn add_checks<'a>(
    module: &Module,
    function: &Function,
    source: &'a Source,
    checks: &mut Vec<(u32, Line, &'a str)>,
) {
    // The last check, while its index holds: in `a[i] + b[i]`, only that of `a` can fail.
    let mut passed = None;
    for inst in &function.code {
        if let Op::Load { array, index, .. } | Op::Store { array, index, .. } = inst.op
            && let Some(len) = module.array_len(function, array)
            && !matches!(index, Operand::Const(constant) if (constant as u32) < len)
            && passed.replace((len, inst.line, index)) != Some((len, inst.line, index))
        {
            checks.push((len, inst.line, module.array_name(function, array, source)));
        }
        let changes_index = inst.op.dst().map(Operand::from) == passed.map(|(.., index)| index);
        if changes_index || matches!(inst.op, Op::Label(_) | Op::Call { .. }) {
            passed = None;
        }
    }
}
