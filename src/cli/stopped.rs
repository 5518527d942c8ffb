//! Says where a compiled program was when it failed or was interrupted.

use super::messages;
use crate::base::locale::msg;
use crate::base::source::printable;
use crate::base::threads::Threads;
use crate::driver::{Driver, Options, Unit};
use crate::host::active_calls::CallFinder;
use crate::host::jit::backtrace::Stopped;
use crate::host::jit::signals::Cause;
use crate::trace::{Call, State};

pub fn trace_hint() -> String {
    format!("{}: {}\n", msg!(severity_help), msg!(run_hint_trace))
}

/// Prints the call stack. `run` compiles without line tables, to start sooner, so this compiles the
/// program again with them. `launcher.c` lists the calls by the same rules, and the tests run each
/// case both ways.
pub fn explain(options: &Options, unit: &Unit, cause: Cause, stopped: Option<&Stopped>) {
    let mut driver = Driver::new(options.clone(), Threads::ONE);
    driver.options.settings.keep_lines = true;
    let program = driver.code(unit);
    let (mut chain, mut more_calls) = (Vec::new(), 0);
    let (mut may_lack_calls, mut is_tail_call_target, mut is_outlined) = (false, false, false);
    if let Some(stopped) = stopped {
        stopped.each_call(&CallFinder::new(&unit.module, &program), |call| {
            may_lack_calls |= call.is_loop || is_tail_call_target && call.callee_makes_tail_calls;
            is_tail_call_target = call.is_tail_call_target;
            // The frame after an outlined part's is that of the same call.
            if std::mem::replace(&mut is_outlined, call.is_outlined) {
                return;
            }
            if chain.len() == State::MOST_CALLS {
                more_calls += 1;
                return;
            }
            chain.push(Call::new(&unit.module.functions[call.function].name, call.line));
        });
    }
    may_lack_calls |= is_tail_call_target;

    let (file, mut text) = (printable(&unit.source.name), String::new());
    if cause == Cause::CtrlC {
        let line = chain.first().map_or(String::new(), |call| format!(":{}", call.line));
        text += &format!("{}{file}{line}: {}\n", after_ctrl_c(), msg!(run_interrupted));
    }
    if chain.len() > 1 || may_lack_calls {
        text += &State { calls: chain, more_calls, ..State::default() }.text(&file);
    }
    if may_lack_calls {
        text += &format!("{}\n", msg!(run_missing_calls));
    }
    if cause == Cause::CtrlC {
        text += &trace_hint();
    }
    messages::print(&text);
}

/// What to print first after Ctrl-C: a line break on a terminal, which has just echoed `^C`.
pub fn after_ctrl_c() -> &'static str {
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) { "\n" } else { "" }
}
