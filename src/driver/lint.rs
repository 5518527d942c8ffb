//! The warnings that only `check` gives, since a correct program can get them too.

use super::entry::word_span;
use super::{Driver, Unit};
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, keep_most_shown, quoted};
use crate::base::locale::msg;
use crate::front::Start;
use crate::ir::Function;
use crate::ir::flow::FlowGraph;

impl Driver {
    pub fn lint(&self, unit: &Unit) -> Vec<Diagnostic> {
        let is_numbered = matches!(unit.language.row().start, Start::Unnamed { .. });
        let mut found = Vec::new();
        for function in unit.module.functions.iter().filter(|it| !it.code.is_empty()) {
            let flow = FlowGraph::new(function);
            found.extend(unset_variables(function, &flow, unit));
            if is_numbered && self.options.strict && flow.can_run_off_end() {
                let last = unit.source.line_span(function.code[function.code.len() - 1].line);
                let warning = Diagnostic::warning(last, msg!(may_run_off_end));
                found.push(warning.help(msg!(hint_add_ret)));
            }
        }
        found.retain(|warning| !self.options.warnings.hides(warning));
        keep_most_shown(&mut found, &self.options.warnings);
        found
    }
}

fn unset_variables(function: &Function, flow: &FlowGraph, unit: &Unit) -> Vec<Diagnostic> {
    let warn = |(var, at): (_, usize)| {
        let name = function.vars[var].name.text(unit.source)?;
        let span = word_span(name, function.code[at].line, unit.source, |places| places.last());
        let message = msg!(sometimes_unset, name = quoted(name));
        Some(Diagnostic::warning(span, message).help(msg!(hint_set_before_branch)))
    };
    flow.reads_sometimes_unset().into_iter().filter_map(warn).take(MOST_SHOWN).collect()
}
