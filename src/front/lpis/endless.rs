//! Warns of an LPIS loop that plainly cannot end.

use std::ops::Range;

use crate::base::diagnostic::Diagnostic;
use crate::base::locale::msg;
use crate::base::source::Span;
use crate::front::report::Report;
use crate::ir::{Function, Inst, Op, Operand};

/// The most instructions in a loop, and in its test, that are searched. This keeps the cost linear.
const LONGEST_LOOP: usize = 500;
const LONGEST_TEST: usize = 16;

/// Looks at the loop, without a `break`, that runs from `start` to the end of the code so far.
pub fn warn(function: &Function, start: usize, test: Range<usize>, at: Span, report: &mut Report) {
    let (whole, test) = (&function.code[start..], &function.code[test]);
    if !report.wants_warnings() || whole.len() > LONGEST_LOOP || test.len() > LONGEST_TEST {
        return;
    }
    // A condition that is constantly false has become a jump straight after the loop's label.
    let never_entered = start + 1 < function.code.len() - 1 && matches!(whole[1].op, Op::Jump(_));
    let feeds_test = |operand: Operand| {
        let mut found = false;
        for inst in test {
            function.each_operand(&inst.op, |read| found |= read == operand);
        }
        found
    };
    let loads =
        |array| test.iter().any(|i| matches!(i.op, Op::Load { array: a, .. } if a == array));
    let may_end = |inst: &Inst| match inst.op {
        // A read ends the program when the input runs out, and a call may read.
        Op::Return(_) | Op::Read(_) | Op::Call { .. } => true,
        Op::Store { array, .. } => loads(array),
        op => op
            .dst()
            .map(Operand::from)
            .is_some_and(|dst| !matches!(dst, Operand::Temp(_)) && feeds_test(dst)),
    };
    if !never_entered && !whole.iter().rev().any(may_end) {
        let warning = Diagnostic::warning(at, msg!(lpis_endless_loop));
        report.add(warning.help(msg!(lpis_hint_endless_loop)));
    }
}
