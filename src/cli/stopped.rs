//! Says where a compiled program was when it failed or was interrupted.

use super::messages;
use crate::base::source::printable;
use crate::base::threads::Threads;
use crate::driver::{Driver, Options, Unit};
use crate::host::jit::backtrace::Stopped;
use crate::host::jit::signals::Cause;
use crate::ir::{FuncId, Line, Op};
use crate::trace::{Call, State};
use crate::x64::Program;

/// The calls further out than these are only counted.
const MOST_CALLS: usize = 1000;

pub const TRACE_HINT: &str = "help: `linbc run --trace` shows each step, and `--max-steps N` stops and shows the variables\n";

/// A plain run keeps no lines, so that it starts sooner. The same code is compiled again for them.
pub fn explain(options: &Options, unit: &Unit, cause: Cause, stopped: Option<&Stopped>) {
    let mut driver = Driver::new(options.clone(), Threads::ONE);
    driver.options.settings.keep_lines = true;
    let program = driver.code(unit);
    let (mut chain, mut more_calls) = (Vec::new(), 0);
    if let Some(stopped) = stopped {
        stopped.each_call(&program, |function, line| match chain.len() < MOST_CALLS {
            true => chain.push((function, line)),
            false => more_calls += 1,
        });
    }

    let (file, mut text) = (printable(&unit.source.name), String::new());
    if cause == Cause::CtrlC {
        let line = chain.first().map_or(String::new(), |(_, line)| format!(":{line}"));
        text += &format!("{}{file}{line}: interrupted\n", after_ctrl_c());
    }
    let may_lack_calls = program.is_optimised && may_lack_calls(unit, &program, &chain);
    if chain.len() > 1 || may_lack_calls {
        let call = |&(id, line): &(FuncId, Line)| Call {
            function: unit.module.functions[id].name.clone(),
            line,
            variables: Vec::new(),
        };
        let calls = chain.iter().map(call).collect();
        text += &State { calls, more_calls, ..State::default() }.text(&file);
    }
    if may_lack_calls {
        text += "note: -O2 turns some calls into jumps, which leave no trace; -O0 shows them all\n";
    }
    if cause == Cause::CtrlC {
        text += TRACE_HINT;
    }
    messages::print(&text);
}

/// A terminal has echoed `^C`, and is still on that line.
pub fn after_ctrl_c() -> &'static str {
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) { "\n" } else { "" }
}

/// Whether the outermost function may have had a caller, the recursion of one has become a loop, or one was not called by
/// the line that seems to.
fn may_lack_calls(unit: &Unit, program: &Program, chain: &[(FuncId, Line)]) -> bool {
    let lines_that_call = |caller: FuncId, wanted: FuncId| {
        let code = unit.module.functions[caller].code.iter();
        let calls =
            code.filter(move |inst| matches!(inst.op, Op::Call { callee, .. } if callee == wanted));
        calls.map(|inst| inst.line)
    };
    let merges_calls = |&(id, _): &(FuncId, Line)| {
        program.functions.iter().any(|code| code.symbol.source() == Some(id) && code.merges_calls)
    };
    let has_gap = |pair: &[(FuncId, Line)]| {
        let [(callee, _), (caller, line)] = [pair[0], pair[1]];
        !lines_that_call(caller, callee).any(|found| found == line)
    };
    let has_caller = |&(id, _): &(FuncId, Line)| {
        unit.module.functions.ids().any(|caller| lines_that_call(caller, id).next().is_some())
    };
    chain.last().is_some_and(has_caller)
        || chain.iter().any(merges_calls)
        || chain.windows(2).any(has_gap)
}
