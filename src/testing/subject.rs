//! A generated program, with what the IR interpreter says that it does.

use std::fmt::Write;
use std::ops::Range;
use std::slice;

use crate::base::source::Source;
use crate::front::{self, ParseOptions};
use crate::ir::interpreter::{self, Effect, Fault, Interpreter, Io};
use crate::ir::{self, FuncId, Line, Module};
use crate::random::generate::Case;
use crate::random::host::{Argument, Call, Host};

pub const FILE: &str = "program";
const MOST_STEPS: u64 = 1_000_000;

pub struct Subject<'a> {
    pub case: &'a Case,
    pub source: Source,
    pub module: Module,
    /// The case's host, without the exit handler's calls if a check fails, since the globals are
    /// then unspecified.
    pub host: Host,
    /// What is printed until the program ends or stops, and then by the exit handler.
    pub printed: [String; 2],
    pub fault: Option<(Line, Fault)>,
    /// Whether anything was stored in an array. If not, the host's may be read-only.
    pub stores: bool,
}

struct Console<'a> {
    input: slice::Iter<'a, i32>,
    printed: String,
    lines_left: Option<u32>,
}

impl Io for Console<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        self.input.next().copied().ok_or(Fault::EndOfInput)
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        if let Some(lines_left) = &mut self.lines_left {
            *lines_left = lines_left.checked_sub(1).ok_or(Fault::OutputFailed)?;
        }
        _ = writeln!(self.printed, "{value}");
        Ok(())
    }
}

/// The interpreter in the place of the compiled code.
struct Model<'a> {
    module: &'a Module,
    interpreter: Interpreter<'a>,
    console: Console<'a>,
    memory: Vec<i32>,
    stores: bool,
}

impl Model<'_> {
    fn run(&mut self, id: FuncId, args: &[Argument]) -> Result<i32, (Line, Fault)> {
        let Model { interpreter, console, memory, stores, .. } = self;
        let (arguments, parts) = arguments(args, memory);
        let watch = |_, effect| *stores |= matches!(effect, Effect::Stored { .. });
        let ended = interpreter.start(id, &arguments).and_then(|()| {
            interpreter.point_into_first_array(&parts);
            interpreter.resume(console, watch)
        });
        if let Some(first) = interpreter.given_arrays().next() {
            *memory = first.elements().flatten().collect();
        }
        ended.map_err(|fault| (interpreter.line(), fault))
    }

    fn run_calls(&mut self, calls: &[Call]) -> Result<(), (Line, Fault)> {
        calls.iter().try_for_each(|call| {
            let result = self.run(callee(self.module, call), &call.args)?;
            _ = writeln!(self.console.printed, "{result}");
            Ok(())
        })
    }

    fn until_exit(&mut self, host: &Host) -> Result<(), (Line, Fault)> {
        self.module.initialiser.map(|id| self.run(id, &[])).transpose()?;
        self.run_calls(&host.before)?;
        self.module.main.map(|id| self.run(id, &[])).transpose().map(drop)
    }
}

/// The interpreter's arguments for a call of the host's, and the part of `memory` that each array
/// parameter points to.
pub fn arguments(
    args: &[Argument],
    memory: &[i32],
) -> (Vec<interpreter::Argument>, Vec<(usize, Range<usize>)>) {
    let (mut arguments, mut parts) = (Vec::new(), Vec::new());
    for (at, argument) in args.iter().enumerate() {
        arguments.push(match argument {
            Argument::Integer(value) => interpreter::Argument::Integer(*value),
            Argument::Array(part) => {
                parts.push((at, part.clone()));
                interpreter::Argument::Array(memory.to_vec())
            }
        });
    }
    (arguments, parts)
}

fn leaves_globals_defined(fault: Fault) -> bool {
    matches!(fault, Fault::EndOfInput | Fault::OutputFailed)
}

pub fn callee(module: &Module, call: &Call) -> FuncId {
    module.find(&call.name).expect("the host calls only what is defined")
}

fn parse(case: &Case, source: &Source) -> Result<Module, String> {
    // An object's functions are exported, and a whole program's are not.
    let reserved = case.host.makes_calls().then_some((|_| false) as fn(&str) -> bool);
    let options = ParseOptions { symbol: "f1", reserved, ..ParseOptions::quiet(case.language) };
    let parsed = front::parse(source, &options);
    let module = parsed.module.ok_or_else(|| format!("{:#?}", parsed.diagnostics))?;
    let mut calls = case.host.before.iter().chain(&case.host.after);
    match calls.find(|call| module.find(&call.name).is_none()) {
        Some(call) => Err(format!("the program lacks `{}`", call.name)),
        None => ir::verify::module(&module).map(|()| module),
    }
}

impl<'a> Subject<'a> {
    /// Fails if the front end refuses the program.
    pub fn new(case: &'a Case) -> Result<Subject<'a>, String> {
        let source = Source::new(FILE, &case.source);
        let module = parse(case, &source)?;
        let mut host = case.host.clone();
        let mut model = Model {
            module: &module,
            interpreter: Interpreter::new(&module),
            console: Console {
                input: case.input.iter(),
                printed: String::new(),
                lines_left: host.most_output_lines,
            },
            memory: host.memory.clone(),
            stores: false,
        };
        model.interpreter.steps = MOST_STEPS;
        let fault = model.until_exit(&host).err();
        let until_exit = std::mem::take(&mut model.console.printed);

        if fault.is_some_and(|(_, fault)| !leaves_globals_defined(fault)) {
            host.after.clear();
        }
        model.console.lines_left = None;
        // An exit handler must not exit again, so it ends before a call that would.
        let mut at_exit = String::new();
        let returns = |call: &&Call| {
            let has_returned = model.run_calls(slice::from_ref(call)).is_ok();
            at_exit.extend(model.console.printed.drain(..).filter(|_| has_returned));
            has_returned
        };
        host.after = host.after.iter().take_while(returns).cloned().collect();
        host.shows_memory = fault.is_none();
        for value in model.memory.iter().filter(|_| host.shows_memory) {
            _ = writeln!(at_exit, "{value}");
        }
        let (stores, printed) = (model.stores, [until_exit, at_exit]);
        Ok(Subject { case, source, module, host, printed, fault, stores })
    }

    /// The same program and calls, with the lengths of arrays as further arguments.
    pub fn with_array_lengths(mut self) -> Subject<'a> {
        ir::array_lengths::pass(&mut self.module);
        for call in self.host.before.iter_mut().chain(&mut self.host.after) {
            let function = &self.module.functions[callee(&self.module, call)];
            call.args.resize_with(function.params as usize, || Argument::Integer(0));
            for &(array, length) in &function.array_lengths {
                if let Argument::Array(part) = &call.args[array.0 as usize] {
                    call.args[length.0 as usize] = Argument::Integer(part.len() as i32);
                }
            }
        }
        self
    }

    pub fn runs_too_long(&self) -> bool {
        matches!(self.fault, Some((_, Fault::OutOfSteps)))
    }

    /// Whether it does what is defined only with checks.
    pub fn fails_a_check(&self) -> bool {
        self.fault.is_some_and(|(_, fault)| !leaves_globals_defined(fault)) && !self.runs_too_long()
    }

    pub fn input(&self) -> String {
        self.case.input.iter().fold(String::from("\n"), |mut text, value| {
            _ = writeln!(text, "{value}");
            text
        })
    }
}
