//! Finds the faults of a program without running it.

mod depth;
#[cfg(test)]
mod tests;

use super::quirk::Support;
use super::{Dialect, Program};
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, Warnings, keep_most_shown};
use crate::base::locale::{Message, msg};
use crate::base::source::Span;

/// The machines on which the program must work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machines {
    /// The one that it was loaded for.
    Chosen,
    /// EWVM if the text has a sign of that one. Otherwise both, except that common ways of using the
    /// stack are allowed even if they are not portable.
    Detected,
    Both,
}

/// The loader's warnings, and what the instructions and the stack's depth show.
pub fn check(program: &Program, machines: Machines) -> Vec<Diagnostic> {
    let dialect = match program.dialect {
        Some(chosen) if machines == Machines::Chosen => chosen,
        _ if program.quirks.point_to_ewvm() => Dialect::Ewvm,
        _ => Dialect::Vms,
    };
    let is_for_one = match machines {
        Machines::Chosen => true,
        Machines::Detected => dialect == Dialect::Ewvm,
        Machines::Both => false,
    };
    let only_for = is_for_one.then_some(dialect);
    let mut found = program.warnings.clone();
    for (quirk, span) in program.quirks.iter() {
        let (what, support) = quirk.describe();
        found.extend(portability(what, support, span, only_for));
    }

    let mut findings = depth::analyse(program, dialect);
    if machines != Machines::Chosen && dialect == Dialect::Vms {
        findings = explain_by_ewvm(program, findings);
    }
    found.append(&mut findings.faults);
    for (stack_use, span) in findings.stack_uses {
        let (what, support) = stack_use.describe();
        let is_excused = machines == Machines::Detected && stack_use.is_usual();
        found.extend(portability(what, support, span, only_for).filter(|_| !is_excused));
    }

    if keep_most_shown(&mut found, &Warnings::shown()) {
        found.push(Diagnostic::note(msg!(vm_too_many_findings, count = MOST_SHOWN)));
    }
    found
}

/// A program that lacks operands on vms may be right on EWVM, and have no other sign of that.
fn explain_by_ewvm(program: &Program, on_vms: depth::Findings) -> depth::Findings {
    let Some(lack) = on_vms.first_error() else { return on_vms };
    let mut on_ewvm = depth::analyse(program, Dialect::Ewvm);
    if on_ewvm.first_error().is_some() {
        return on_vms;
    }
    let message = msg!(vm_operands_only_on_ewvm);
    on_ewvm.faults.push(Diagnostic::warning(lack, message));
    on_ewvm
}

/// A warning, unless the form is sound on the one machine that matters.
fn portability(
    what: Message,
    support: Support,
    span: Span,
    only_for: Option<Dialect>,
) -> Option<Diagnostic> {
    let verdict = match support {
        Support::Only(machine) if only_for == Some(machine) => return None,
        Support::Differs if only_for.is_some() => return None,
        Support::Only(Dialect::Vms) => msg!(vm_only_on_vms, what),
        Support::Only(Dialect::Ewvm) => msg!(vm_only_on_ewvm, what),
        Support::Neither => msg!(vm_on_neither, what),
        Support::Differs => msg!(vm_differs, what),
    };
    Some(Diagnostic::warning(span, verdict))
}
