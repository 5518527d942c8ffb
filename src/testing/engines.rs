//! The ways of running a generated program. The IR interpreter says what the others must print.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::{fs, slice};

use super::isolate;
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::backend;
use crate::front::{self, ParseOptions};
use crate::host::jit;
use crate::ir::interpreter::{Fault, Interpreter, Io};
use crate::ir::journal::Journal;
use crate::ir::{self, FuncId, Line, Module};
use crate::random::generate::Case;
use crate::{output, vm, x64};

const FILE: &str = "program";
const ENTRY: &str = "f1";
const MOST_STEPS: u64 = 2_000_000;
const C_CALLER: &str = "#include <stdio.h>
int f1(int, int);
int main(void) { for (int a, b; scanf(\"%d %d\", &a, &b) == 2;) printf(\"%d\\n\", f1(a, b)); }
";

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    Memory(Settings),
    /// As `Memory`, with the code that `-O2` gives a function too large to optimise.
    Fallback(Settings),
    /// The assembly text, assembled and linked by the C compiler.
    Assembly(Settings),
    StackMachine,
    /// The twin, built by the C compiler.
    C,
}

/// A program that the front end has accepted and the interpreter has run.
pub struct Subject<'a> {
    case: &'a Case,
    source: Source,
    module: Module,
    printed: String,
    fault: Option<(Line, Fault)>,
}

struct Console<'a> {
    input: slice::Iter<'a, i32>,
    printed: String,
}

impl Io for Console<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        self.input.next().copied().ok_or(Fault::EndOfInput)
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        self.printed += &format!("{value}\n");
        Ok(())
    }
}

fn entry(module: &Module) -> FuncId {
    module.main.or_else(|| module.find(ENTRY)).expect("a generated program has an entry")
}

impl<'a> Subject<'a> {
    pub fn new(case: &'a Case) -> Result<Subject<'a>, String> {
        let source = Source::new(FILE, &case.source);
        // An object's functions are exported, and a whole program's are not. Both need testing.
        let reserved =
            case.source.len().is_multiple_of(4).then_some((|_| false) as fn(&str) -> bool);
        let options =
            ParseOptions { symbol: ENTRY, reserved, ..ParseOptions::quiet(case.language) };
        let parsed = front::parse(&source, &options);
        let module = parsed.module.ok_or_else(|| format!("{:#?}", parsed.diagnostics))?;
        module.main.or_else(|| module.find(ENTRY)).ok_or("the program has no entry")?;
        ir::verify::module(&module)?;

        let mut console = Console { input: case.input.iter(), printed: String::new() };
        let mut interpreter = Interpreter::new(&module);
        interpreter.steps = MOST_STEPS;
        let ended = match module.main {
            Some(main) => interpreter.call(main, &[], &mut console).map(drop),
            None => case.input.chunks(2).try_for_each(|pair| {
                let result = interpreter.call(entry(&module), pair, &mut console)?;
                console.write(result).map_err(|fault| (0, fault))
            }),
        };
        Ok(Subject { case, source, module, printed: console.printed, fault: ended.err() })
    }

    pub fn runs_too_long(&self) -> bool {
        matches!(self.fault, Some((_, Fault::OutOfSteps)))
    }

    pub fn fails_a_check(&self) -> bool {
        self.fault.is_some() && !self.runs_too_long()
    }

    /// Whether the languages define what `engine` does with this program.
    pub fn suits(&self, engine: Engine) -> bool {
        match engine {
            _ if self.runs_too_long() => false,
            Engine::Memory(settings) | Engine::Fallback(settings) | Engine::Assembly(settings) => {
                settings.checks || self.fault.is_none()
            }
            Engine::StackMachine => {
                self.case.language.row().has_stack_machine
                    && !matches!(self.fault, Some((_, Fault::DivisionOverflow)))
            }
            Engine::C => true,
        }
    }

    pub fn expected(&self, engine: Engine) -> String {
        let ending = match (self.fault, engine) {
            (None, _) => String::new(),
            (Some(_), Engine::StackMachine) => "[stopped]\n".into(),
            (Some((_, fault)), Engine::C) => format!("{fault}\n[exit status: 1]\n"),
            (Some((line, fault)), _) => format!("{FILE}:{line}: {fault}\n[exit status: 1]\n"),
        };
        format!("{}{ending}", self.printed)
    }

    /// Whether one process can run this program on `engine` and then go on to another.
    pub fn returns_from(&self, engine: Engine) -> bool {
        matches!(engine, Engine::Memory(_) | Engine::Fallback(_)) && self.fault.is_none()
    }

    /// Runs the engines one after another in a single process, because a fork is the main cost.
    pub fn transcript(&self, engines: &[Engine]) -> String {
        let input: String = self.case.input.iter().map(|value| format!("{value}\n")).collect();
        let links = matches!(engines, [Engine::Assembly(_) | Engine::C]);
        let folder = links.then(|| tempfile::tempdir().unwrap());
        let link = |name, text: String| {
            link_and_run(folder.as_ref().unwrap().path(), name, &text, &self.module)
        };
        isolate::transcript(&input, || {
            for &engine in engines {
                match engine {
                    Engine::Memory(settings) => self.run_in_memory(&self.compile(settings)),
                    Engine::Fallback(settings) => self.run_in_memory(&self.fall_back(settings)),
                    Engine::Assembly(settings) => link("program.s", self.assembly(settings)),
                    Engine::StackMachine => self.run_on_stack_machine(&input),
                    Engine::C => link(
                        "twin.c",
                        [include_str!("../random/generate/twin.h"), &self.case.c].concat(),
                    ),
                }
            }
        })
    }

    fn compile(&self, settings: Settings) -> x64::Program {
        backend::compile(
            &self.module,
            &self.source,
            settings,
            Threads::ONE,
            &mut Journal::default(),
        )
    }

    fn assembly(&self, settings: Settings) -> String {
        let program = self.compile(Settings { keep_lines: true, keep_listing: true, ..settings });
        output::assembly::text(&self.module, &self.source, &program, false)
    }

    fn fall_back(&self, settings: Settings) -> x64::Program {
        let globals = x64::GlobalLayout::new(&self.module);
        let target = x64::Target { module: &self.module, globals: &globals, settings };
        let compile = |id| x64::baseline::compile(&target, id);
        let functions = self.module.defined().into_iter().map(compile).collect();
        x64::Program::new(functions, globals, FILE, settings)
    }

    fn run_in_memory(&self, program: &x64::Program) {
        let image = jit::Image::load(&self.module, program).unwrap();
        let address = image.address(entry(&self.module));
        // SAFETY: the entry takes at most two integers, and the image outlives the calls.
        let function: extern "C" fn(i32, i32) -> i32 = unsafe { std::mem::transmute(address) };
        if self.module.main.is_some() {
            isolate::rewind_input();
            assert_eq!(function(0, 0), 0, "the program's status");
        } else {
            for pair in self.case.input.chunks(2) {
                isolate::print(&format!("{}\n", function(pair[0], pair[1])));
            }
        }
    }

    fn run_on_stack_machine(&self, input: &str) {
        let checks = self.fault.is_some() || self.case.source.len().is_multiple_of(2);
        let text = Source::new("program.vm", vm::emit(&self.module, &self.source, checks));
        let (program, mut printed) = (vm::load(&text, None).unwrap(), Vec::new());
        let ended = vm::run(&program, &mut input.as_bytes(), &mut printed);
        isolate::print(&String::from_utf8_lossy(&printed));
        isolate::print(if ended.is_ok() { "" } else { "[stopped]\n" });
    }
}

/// Builds `text` with the C compiler, and replaces this process with the result.
fn link_and_run(folder: &Path, name: &str, text: &str, module: &Module) {
    fs::write(folder.join(name), text).unwrap();
    fs::write(folder.join("caller.c"), C_CALLER).unwrap();
    let mut gcc = Command::new("gcc");
    gcc.current_dir(folder).args(["-fwrapv", "-w", "-o", "program", name]);
    assert!(gcc.args(module.main.is_none().then_some("caller.c")).status().unwrap().success());
    panic!("{}", Command::new(folder.join("program")).exec());
}
