//! The right answers for a program, or the reason why it would be unfair to ask for them.

use super::Draft;
use crate::base::diagnostic::Severity;
use crate::base::source::Source;
use crate::front::{self, Language, ParseOptions, Start};
use crate::ir::interpreter::{Argument, Effect, Fault, Interpreter, Io, Position};
use crate::ir::{Array, BinaryOp, Cond, FuncId, Function, Inst, Line, Module, Name, Op, Operand};

/// The most bytes of stack that a plain translation may need.
const MOST_STACK: usize = 1 << 20;
/// The longest array that a function is given.
const LONGEST_ARRAY: usize = 2000;

/// A fair program, with at least one run.
#[derive(Clone)]
pub struct Exercise {
    pub language: Language,
    pub source: String,
    pub runs: Vec<Run>,
}

#[derive(Clone)]
pub struct Run {
    /// The draft's list that it was made from. For main statements, as much of it as they read.
    pub input: Vec<i32>,
    /// Which function is called, in a language that names them.
    pub function: Option<String>,
    pub arguments: Vec<Argument>,
    pub answer: Answer,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Answer {
    /// A function's result, and what it left in its arrays.
    Returned(i32, Vec<Vec<i32>>),
    Printed(Vec<i32>),
}

impl Exercise {
    pub fn draft(&self) -> Draft {
        let mut inputs: Vec<_> = self.runs.iter().map(|run| run.input.clone()).collect();
        inputs.dedup();
        Draft { source: self.source.clone(), inputs }
    }
}

impl Run {
    /// As `f1(4, {1, 2})`, or `input 4 7`.
    pub fn call(&self) -> String {
        let spell = |argument: &Argument| match argument {
            Argument::Integer(value) => value.to_string(),
            Argument::Array(items) => format!("{{{}}}", joined(items, ", ")),
        };
        let arguments: Vec<_> = self.arguments.iter().map(spell).collect();
        match self.answer {
            Answer::Returned(..) => {
                format!("{}({})", self.function.as_deref().unwrap_or("f"), arguments.join(", "))
            }
            Answer::Printed(_) if self.input.is_empty() => "no input".into(),
            Answer::Printed(_) => format!("input {}", joined(&self.input, " ")),
        }
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Answer::Returned(value, arrays) => {
                write!(out, "{value}")?;
                arrays.iter().try_for_each(|items| write!(out, " {{{}}}", joined(items, ", ")))
            }
            Answer::Printed(values) => out.write_str(&joined(values, " ")),
        }
    }
}

fn joined(values: &[i32], separator: &str) -> String {
    values.iter().map(i32::to_string).collect::<Vec<_>>().join(separator)
}

/// Someone's own program, as an assignment would show it: one space between the parts of a line,
/// no blank lines, and a final newline. LinB's `=` of 2020 becomes `<=`.
pub fn plainly_spelt(language: Language, text: &str) -> String {
    if language.row().start == Start::Statements {
        return format!("{}\n", text.trim_end());
    }
    let plain = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    let text: String = text.lines().filter(|line| !line.trim().is_empty()).map(plain).collect();
    if language == Language::LinB { text.replace(" = ", " <= ") } else { text }
}

/// Keeps the runs of `draft` that are fair and end within so many steps.
pub fn solve(language: Language, draft: &Draft, steps: u64) -> Result<Exercise, String> {
    let source = Source::new("", &draft.source);
    let options = ParseOptions { strict: true, leaves_gaps: true, ..ParseOptions::quiet(language) };
    let parsed = front::parse(&source, &options);
    let Some(mut module) = parsed.module else {
        let first = parsed.diagnostics.iter().find(|found| found.severity == Severity::Error);
        let first = first.expect("a refusal has an error");
        let message = first.message.trim_end_matches(" (--strict)");
        return Err(format!("line {}: {message}", source.position(first.span.start).0));
    };
    let start = language.row().start;
    if !may_overflow(start) {
        module.functions.iter_mut().for_each(show_operands);
    }
    let module = &module;
    let entries = match start {
        Start::Unnamed { .. } => module.functions.ids().last().into_iter().collect(),
        Start::Chosen if module.defined().len() < module.functions.len() => {
            return Err("it calls a function that it does not define".into());
        }
        Start::Chosen => module.defined().into_iter().rev().collect(),
        Start::Statements => Vec::from_iter(module.main),
    };
    let (mut runs, mut objection) = (Vec::<Run>::new(), None);
    for input in &draft.inputs {
        for &entry in &entries {
            let is_same = |a: &Run, b: &Run| a.call() == b.call();
            match run(module, start, entry, input, steps) {
                Ok(run) if runs.iter().any(|earlier| is_same(earlier, &run)) => {}
                Ok(run) => runs.push(run),
                Err(why) => _ = objection.get_or_insert(why),
            }
        }
    }
    match runs.is_empty() {
        true => Err(objection.unwrap_or("there is nothing to run".into())),
        false => Ok(Exercise { language, source: draft.source.clone(), runs }),
    }
}

struct Console<'a> {
    input: &'a [i32],
    taken: usize,
    printed: Vec<i32>,
}

impl Io for Console<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        self.taken += 1;
        self.input.get(self.taken - 1).copied().ok_or(Fault::EndOfInput)
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        self.printed.push(value);
        Ok(())
    }
}

/// Only LinB's course says what an overflow gives.
fn may_overflow(start: Start) -> bool {
    matches!(start, Start::Unnamed { .. })
}

/// Puts an idle comparison before each operation, so that a [`Watcher`] hears of its operands.
fn show_operands(function: &mut Function) {
    for inst in std::mem::take(&mut function.code) {
        if let Op::Binary { lhs, rhs, .. } = inst.op {
            let target = function.new_label();
            let idle = [Op::Branch { cond: Cond::Eq, lhs, rhs, target }, Op::Label(target)];
            function.code.extend(idle.map(|op| Inst { op, ..inst }));
        }
        function.code.push(inst);
    }
}

/// Follows a run, for what the interpreter itself does not mind.
struct Watcher<'a> {
    /// Tells what instruction a position is.
    code: Interpreter<'a>,
    depth: usize,
    deepest: usize,
    operands: (i64, i64),
    /// The line of the first one.
    overflow: Option<Line>,
}

impl Watcher<'_> {
    fn see(&mut self, position: Position, effect: Effect) {
        match effect {
            Effect::Called => {
                (self.depth, self.deepest) = (self.depth + 1, self.deepest.max(self.depth + 1))
            }
            Effect::Returned(_) => self.depth -= 1,
            Effect::Compared { lhs, rhs, .. } => self.operands = (lhs.into(), rhs.into()),
            Effect::Set(result) => {
                let ((lhs, rhs), inst) = (self.operands, self.code.instruction(position).1);
                let exact = match inst.op {
                    Op::Binary { op: BinaryOp::Add, .. } => lhs + rhs,
                    Op::Binary { op: BinaryOp::Sub, .. } => lhs - rhs,
                    Op::Binary { op: BinaryOp::Mul, .. } => lhs * rhs,
                    _ => return,
                };
                if exact != i64::from(result) {
                    self.overflow.get_or_insert(inst.line);
                }
            }
            _ => {}
        }
    }
}

fn run(
    module: &Module,
    start: Start,
    id: FuncId,
    input: &[i32],
    steps: u64,
) -> Result<Run, String> {
    let function = &module.functions[id];
    let largest_frame = module.functions.iter().map(frame_size).max().unwrap_or(0);
    let globals: usize = module.globals.iter().map(|global| global.len.unwrap_or(1) as usize).sum();
    if largest_frame.max(4 * globals) > MOST_STACK {
        return Err("its arrays are very large".into());
    }
    let arguments = arguments(module, start, function, input);
    let mut interpreter = Interpreter::new(module);
    interpreter.steps = steps;
    interpreter.check_unset();
    let mut console = Console { input, taken: 0, printed: Vec::new() };
    let mut watcher = Watcher {
        code: interpreter.clone(),
        depth: 1,
        deepest: 1,
        operands: (0, 0),
        overflow: None,
    };
    let ended = interpreter.start(id, &arguments).and_then(|()| {
        interpreter.resume(&mut console, |position, effect| watcher.see(position, effect))
    });
    if let Some(line) = watcher.overflow.filter(|_| !may_overflow(start)) {
        return Err(format!("line {line}: a result does not fit in 32 bits"));
    }
    let value = ended.map_err(|fault| objection(module, &interpreter, fault))?;
    if watcher.deepest * largest_frame > MOST_STACK {
        return Err("it recurses very deeply".into());
    }
    let (input, answer) = match start {
        Start::Statements if console.printed.is_empty() => return Err("it prints nothing".into()),
        Start::Statements => (&input[..console.taken], Answer::Printed(console.printed)),
        _ => {
            let arrays =
                interpreter.given_arrays().map(|array| array.elements().flatten().collect());
            (input, Answer::Returned(value, arrays.collect()))
        }
    };
    let function = (start == Start::Chosen).then(|| function.name.clone());
    Ok(Run { input: input.into(), function, arguments, answer })
}

fn frame_size(function: &Function) -> usize {
    128 + function.arrays.iter().map(|array| 4 * array.len as usize).sum::<usize>()
}

/// An array has distinct elements, as many as any index through a parameter needs.
fn arguments(module: &Module, start: Start, function: &Function, input: &[i32]) -> Vec<Argument> {
    let count = match start {
        Start::Unnamed { arguments } => arguments,
        _ => function.params as usize,
    };
    let argument = |at: usize| match function.parameters().get(at) {
        Some(param) if param.is_pointer => {
            let elements =
                (0..array_len(module)).map(|index| 100 * at as i32 + 3 * index as i32 + 11);
            Argument::Array(elements.collect())
        }
        _ => Argument::Integer(input.get(at).copied().unwrap_or(0)),
    };
    (0..count).map(argument).collect()
}

fn array_len(module: &Module) -> usize {
    let code = module.functions.iter().flat_map(|function| &function.code);
    let needed = code.map(|inst| match inst.op {
        Op::Load { array: Array::Param(_), index: Operand::Const(index), .. }
        | Op::Store { array: Array::Param(_), index: Operand::Const(index), .. } => {
            index as usize + 1
        }
        _ => 1,
    });
    needed.max().unwrap_or(1).min(LONGEST_ARRAY)
}

fn objection(module: &Module, interpreter: &Interpreter, fault: Fault) -> String {
    let (id, inst) = interpreter.instruction(interpreter.position());
    match (fault, inst.op) {
        (Fault::OutOfSteps, _) => "it does not end soon".into(),
        (Fault::Unset, Op::Return(Operand::Var(var)))
            if module.functions[id].vars[var].name == Name::Hidden =>
        {
            "it runs off its end".into()
        }
        (Fault::Unset, _) => format!("line {}: it reads a variable that is unset", inst.line),
        _ => format!("line {}: {fault}", inst.line),
    }
}

#[test]
fn what_an_assignment_does_not_promise_is_refused() {
    for (language, source, why) in [
        (Language::LinB, "if p1 3\nv1 <= v2 + $1\nv1 <= v2 + $2\nret\n", "unset"),
        (Language::LinB, "v1 <= p1 + $1\n", "runs off its end"),
        (Language::LinB, "v1<=p1+$1\nret\n", "line 1: spaces"),
        (Language::Sb, "go 1\n", "does not end"),
        (Language::Bpl, "function f1\ndef\nvar vi1\nenddef\nreturn vi1\nend\n", "unset"),
        (Language::Lpis, "int a;\nprinti(1 / a);\n", "division by zero"),
        (Language::Micro, "inicio escribir(65536 * 65536); fin\n", "32 bits"),
    ] {
        let refusal = solve(language, &Draft::new(source), 100).err().expect(source);
        assert!(refusal.contains(why), "{refusal}");
    }
}
