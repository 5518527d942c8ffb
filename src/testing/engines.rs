//! The ways of running a generated program. Each must do what the IR interpreter did.

use std::cell::RefCell;
use std::io::{self, Write};

use super::linked;
use super::sandbox::Sandbox;
use super::subject::{FILE, Subject, arguments, callee};
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::backend;
use crate::ir::FuncId;
use crate::ir::interpreter::Fault;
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
    /// In memory, with each array's length passed beside it, as in `run` and executables.
    WithLengths(Settings),
    /// The assembly text, assembled and linked by the system's tools.
    Assembly(Settings),
    StackMachine,
    /// A step at a time, as for `run --trace`.
    Tracer,
    /// The same program written in C (its twin), built by the C compiler.
    C,
}

impl Engine {
    /// This engine, with checks if the program needs them, unless it cannot run the program.
    pub fn fitted_to(self, subject: &Subject) -> Option<Engine> {
        let fit = |settings: Settings| Settings {
            checks: settings.checks || subject.fails_a_check(),
            ..settings
        };
        let is_for_stack_machine =
            subject.case.language.row().has_stack_machine && !subject.case.host.makes_calls();
        match self {
            _ if subject.runs_too_long() => None,
            Engine::Memory(settings) => Some(Engine::Memory(fit(settings))),
            Engine::WithLengths(settings) => {
                let mut parameters = subject.module.functions.iter().flat_map(|it| it.parameters());
                let has_arrays = parameters.any(|parameter| parameter.is_pointer);
                has_arrays.then_some(Engine::WithLengths(Settings { checks: true, ..settings }))
            }
            _ if matches!(subject.fault, Some((_, Fault::OutputFailed))) => None,
            Engine::Assembly(settings) => Some(Engine::Assembly(fit(settings))),
            Engine::StackMachine => is_for_stack_machine.then_some(self),
            Engine::Tracer => (!calls_until_exit(subject).is_empty()).then_some(self),
            Engine::C => Some(self),
        }
    }

    /// Runs the program, and describes any difference.
    pub fn check(self, subject: &Subject, sandbox: &mut Sandbox) -> Result<(), String> {
        let found = match self {
            Engine::Memory(settings) => run_in_memory(subject, settings, sandbox)?,
            Engine::WithLengths(settings) => {
                let whole = Subject::new(subject.case)?.with_array_lengths();
                sandbox.run(&whole, &compile(&whole, settings)).transcript
            }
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
    let ended = vm::run(&program, &mut subject.input().as_bytes(), &mut printed);
    let message = ended.err().map(|error| format!("{}\n[exit status: 1]\n", error.message));
    format!("{}{}", String::from_utf8_lossy(&printed), message.unwrap_or_default())
}

/// The host's calls before `main`, and `main`.
fn calls_until_exit<'a>(subject: &'a Subject) -> Vec<(FuncId, &'a [host::Argument])> {
    let Subject { module, host, .. } = subject;
    let calls = host.before.iter().map(|call| (callee(module, call), &call.args[..]));
    calls.chain(module.main.map(|main| (main, &[][..]))).collect()
}

/// What the program and its host print, in order.
#[derive(Default)]
struct Transcript(RefCell<Vec<u8>>);

impl Write for &Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Makes all of the host's calls in one traced run, so that globals and arrays last between them.
fn run_traced(subject: &Subject) -> String {
    let Subject { module, source, host, .. } = subject;
    let (input, transcript, mut memory) =
        (subject.input(), Transcript::default(), host.memory.clone());
    let (mut input, mut output) = (input.as_bytes(), &transcript);
    let print = |text: String| transcript.0.borrow_mut().extend(text.bytes().chain([b'\n']));

    let until_exit = calls_until_exit(subject);
    let first = (until_exit[0].0, &arguments(until_exit[0].1, &memory).0[..]);
    let mut run = ProgramRun::new((module, source), first, &mut input, &mut output).unwrap();
    // With initial values to compute, the run itself goes on to the first call.
    let mut has_started = module.initialiser.is_some();
    let mut call = |(id, args): (FuncId, &[host::Argument])| {
        let (arguments, overlaps) = arguments(args, &memory);
        if !std::mem::take(&mut has_started) {
            run.call_next((id, &arguments), &overlaps);
        }
        loop {
            match run.step().1 {
                Progress::Paused => {}
                Progress::Failed(why) => break Err(format!("{FILE}:{}: {why}", run.line())),
                Progress::Ended { result, arrays } => {
                    arrays.into_iter().take(1).for_each(|array| memory = array);
                    break Ok(result);
                }
            }
        }
    };
    // The result of the program's own run, which follows the host's calls, is not printed.
    let mut call_and_print = |at: usize, next| {
        call(next).map(|result| (at < host.before.len()).then(|| print(result.to_string())))
    };
    let failure = until_exit
        .into_iter()
        .enumerate()
        .find_map(|(at, next)| call_and_print(at, next).err())
        .map(&print);
    for next in &host.after {
        print(call((callee(module, next), &next.args)).map_or_else(|why| why, |it| it.to_string()));
    }
    memory.iter().filter(|_| host.shows_memory).for_each(|value| print(value.to_string()));
    failure.inspect(|()| print("[exit status: 1]".into()));
    String::from_utf8_lossy(&transcript.0.borrow()).into()
}
