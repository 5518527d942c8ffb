//! The ways of running a generated program. Each must do what the IR interpreter did.

use super::linked;
use super::sandbox::Sandbox;
use super::subject::{FILE, Subject, callee};
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::backend;
use crate::ir::interpreter::{Argument, Fault};
use crate::ir::journal::Journal;
use crate::random::host;
use crate::trace::{ProgramRun, Progress, Run};
use crate::{vm, x64};

/// A level of recursion may take a quarter more stack at `-O2` than at `-O0`, and so many bytes.
const EXTRA_A_LEVEL: usize = 48;
/// What a recursion may take besides, once: say, for the arrays of an inlined function.
const EXTRA_ONCE: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    Memory(Settings),
    /// The assembly text, assembled and linked by the system's tools.
    Assembly(Settings),
    StackMachine,
    /// A step at a time, as for `run --trace`.
    Tracer,
    /// The twin, built by the C compiler.
    C,
}

impl Engine {
    /// This engine, with checks if the program needs them, unless it cannot run the program.
    pub fn fitted_to(self, subject: &Subject) -> Option<Engine> {
        let fit = |settings: Settings| Settings {
            checks: settings.checks || subject.fails_a_check(),
            ..settings
        };
        let is_for_stack_machine = subject.case.language.row().has_stack_machine
            && !subject.case.host.makes_calls()
            && !matches!(subject.fault, Some((_, Fault::DivisionOverflow | Fault::EndOfInput)));
        match self {
            _ if subject.runs_too_long() => None,
            Engine::Memory(settings) => Some(Engine::Memory(fit(settings))),
            _ if matches!(subject.fault, Some((_, Fault::OutputFailed))) => None,
            Engine::Assembly(settings) => Some(Engine::Assembly(fit(settings))),
            Engine::StackMachine => is_for_stack_machine.then_some(self),
            Engine::Tracer => suits_the_tracer(subject).then_some(self),
            Engine::C => Some(self),
        }
    }

    /// Runs the program, and describes any difference.
    pub fn check(self, subject: &Subject, sandbox: &mut Sandbox) -> Result<(), String> {
        let found = match self {
            Engine::Memory(settings) => run_in_memory(subject, settings, sandbox)?,
            Engine::Assembly(settings) => {
                let listed = Settings { keep_lines: true, keep_listing: true, ..settings };
                linked::run_assembly(subject, &compile(subject, listed))?
            }
            Engine::StackMachine => run_on_stack_machine(subject),
            Engine::Tracer => run_traced(subject),
            Engine::C => linked::run_twin(subject),
        };
        let (expected, found) = (self.expected(subject), without_names(&found));
        if found == expected { Ok(()) } else { Err(describe(&expected, &found)) }
    }

    fn expected(self, subject: &Subject) -> String {
        let [printed, at_exit] = &subject.printed;
        let message = match (subject.fault, self) {
            (None, _) => return format!("{printed}{at_exit}"),
            (Some(_), Engine::StackMachine) => return format!("{printed}[stopped]\n"),
            (Some((_, fault)), Engine::C) => fault.to_string(),
            (Some((_, fault @ Fault::OutputFailed)), _) => {
                format!("{FILE}: {fault}: No space left on device")
            }
            (Some((line, fault)), _) => format!("{FILE}:{line}: {fault}"),
        };
        format!("{printed}{message}\n{at_exit}[exit status: 1]\n")
    }
}

/// A failed check's message ends in the array's name, which the C twin does not know.
fn without_names(text: &str) -> String {
    match text.split_once(": `") {
        Some((start, rest)) => format!("{start}\n{}", rest.split_once('\n').unwrap_or_default().1),
        None => text.into(),
    }
}

fn describe(expected: &str, found: &str) -> String {
    let same = expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let part = |text: &str| text.lines().skip(same).take(4).collect::<Vec<_>>().join("\n    ");
    let (expected, found) = (part(expected), part(found));
    format!("after {same} lines the interpreter gives\n    {expected}\nbut this gives\n    {found}")
}

fn compile(subject: &Subject, settings: Settings) -> x64::Program {
    let Subject { module, source, .. } = subject;
    backend::compile(module, source, settings, Threads::ONE, &mut Journal::default())
}

/// Fails if optimised code takes too much stack.
fn run_in_memory(
    subject: &Subject,
    settings: Settings,
    sandbox: &mut Sandbox,
) -> Result<String, String> {
    let outcome = sandbox.run(subject, &compile(subject, settings));
    if settings.optimise && !outcome.stack_use.is_empty() {
        let plain =
            sandbox.run(subject, &compile(subject, Settings { optimise: false, ..settings }));
        for (&(used, levels), (plain, _)) in outcome.stack_use.iter().zip(plain.stack_use) {
            let levels = levels as usize;
            if used > plain + plain / 4 + EXTRA_A_LEVEL * levels + EXTRA_ONCE {
                let (used, plain) = (used / levels, plain / levels);
                return Err(format!("a level takes {used} bytes of stack, and {plain} at -O0"));
            }
        }
    }
    Ok(outcome.transcript)
}

fn run_on_stack_machine(subject: &Subject) -> String {
    let checks = subject.fault.is_some() || subject.case.source.len().is_multiple_of(2);
    let text = Source::new("program.vm", vm::emit(&subject.module, &subject.source, checks));
    let (program, mut printed) = (vm::load(&text, None).unwrap(), Vec::new());
    let ended = vm::run(&program, &mut subject.input().trim_start().as_bytes(), &mut printed);
    format!(
        "{}{}",
        String::from_utf8_lossy(&printed),
        if ended.is_ok() { "" } else { "[stopped]\n" }
    )
}

/// A traced run is of main statements or of one call, so nothing may be left from call to call.
fn suits_the_tracer(Subject { case, module, .. }: &Subject) -> bool {
    let keeps_nothing = module.globals.is_empty() && case.host.memory.is_empty();
    !case.host.makes_calls() || keeps_nothing && case.host.after.is_empty()
}

fn run_traced(subject: &Subject) -> String {
    let Subject { module, source, host, .. } = subject;
    let integer = |argument: &host::Argument| match argument {
        host::Argument::Integer(value) => Argument::Integer(*value),
        host::Argument::Array(_) => unreachable!("the host has no memory"),
    };
    let calls = host
        .before
        .iter()
        .map(|call| (callee(module, call), call.args.iter().map(integer).collect()));
    let (input, mut printed) = (subject.input(), Vec::new());
    let mut input = input.as_bytes();
    for (id, arguments) in calls.chain(module.main.map(|main| (main, Vec::new()))) {
        let mut run =
            ProgramRun::new((module, source), (id, &arguments), &mut input, &mut printed).unwrap();
        let ending = loop {
            match run.step().1 {
                Progress::Paused => {}
                Progress::Ended { .. } if Some(id) == module.main => break Ok(String::new()),
                Progress::Ended { result, .. } => break Ok(format!("{result}\n")),
                Progress::Failed(why) => break Err(format!("{FILE}:{}: {why}\n", run.line())),
            }
        };
        match ending {
            Ok(text) => printed.extend(text.bytes()),
            Err(text) => {
                return format!("{}{text}[exit status: 1]\n", String::from_utf8_lossy(&printed));
            }
        }
    }
    String::from_utf8_lossy(&printed).into()
}
