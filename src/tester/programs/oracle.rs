//! The oracle: the expected results of a program, or the reason why it is not fair to ask for them.

use super::{Answer, Dialect, Program, Run, Scenario, TestCase, wrappers};
use crate::base::diagnostic::Severity;
use crate::base::locale::{Message, msg};
use crate::base::source::Source;
use crate::front::{self, Language, ParseOptions, Start};
use crate::ir::interpreter::{Argument, Effect, Fault, Interpreter, Io, Overflow};
use crate::ir::{Array, FuncId, Function, Line, Module, Op, Operand};
use crate::tester::Lang;

/// The most bytes of stack that a plain translation may need.
const MOST_STACK: usize = 1 << 20;
/// The longest array that a function is given.
const LONGEST_ARRAY: usize = 2000;
/// How many lines one of our programs may run, and one of the user's.
const OUR_STEPS: u64 = 5_000;
const SUPPLIED_STEPS: u64 = 200_000;

/// Someone's own program, as an assignment would show it: one space between the parts of a line,
/// no blank lines, and a final newline. LinB's `=` of 2020 becomes `<=`.
pub fn in_canonical_form(dialect: &Dialect, text: &str) -> String {
    let language = dialect.language();
    if language.row().start == Start::Statements {
        return format!("{}\n", text.trim_end());
    }
    let plain = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    let text: String = text.lines().filter(|line| !line.trim().is_empty()).map(plain).collect();
    let is_respelt = |(usual, own): &(&str, String)| *usual == "<=" || own == "=";
    let is_2020 = language == Language::LinB && !dialect.changes.spelling.iter().any(is_respelt);
    if is_2020 { text.replace(" = ", " <= ") } else { text }
}

impl TestCase {
    /// Keeps those of the program's inputs on which it is fair. If there is none, the error says why.
    pub fn new(dialect: &Dialect, program: Program) -> Result<TestCase, Message> {
        let case = TestCase::unrestricted(dialect, program)?;
        dialect.objections(&case).first().map_or(Ok(case), |objection| Err(objection.message()))
    }

    /// The same, but the program may have what this term leaves out, and be past its limits.
    pub(super) fn unrestricted(dialect: &Dialect, program: Program) -> Result<TestCase, Message> {
        if dialect.lang == Lang::CriaFunc {
            return wrappers::test_case(dialect, program);
        }
        let language = dialect.lang.language().ok_or(msg!(unfair_no_expected_output))?;
        let module = &parse_strictly(dialect, &program.source)
            .map_err(|(line, reason)| msg!(unfair_at_line, line, reason))?;
        let start = match language.row().start {
            Start::Unnamed { .. } => Start::Unnamed { arguments: dialect.shape().params.len() },
            start => start,
        };
        let entries = match start {
            Start::Unnamed { .. } => module.functions.ids().last().into_iter().collect(),
            Start::Chosen if module.defined().len() < module.functions.len() => {
                return Err(msg!(unfair_undefined_function));
            }
            Start::Chosen => module.defined().into_iter().rev().collect(),
            Start::Statements => Vec::from_iter(module.main),
        };
        let is_supplied = matches!(program.scenario, Scenario::Supplied { .. });
        let steps = if is_supplied { SUPPLIED_STEPS } else { OUR_STEPS };
        let (mut runs, mut objection) = (Vec::<Run>::new(), None);
        for input in &program.inputs {
            for &entry in &entries {
                match run(module, start, entry, input, steps) {
                    Ok(run) if runs.iter().any(|earlier| is_same(earlier, &run)) => {}
                    Ok(run) => runs.push(run),
                    Err(why) => _ = objection.get_or_insert(why),
                }
            }
        }
        match runs.is_empty() {
            true => Err(objection.unwrap_or(msg!(unfair_nothing_to_run))),
            false => Ok(TestCase { dialect: dialect.clone(), program, runs }),
        }
    }
}

fn is_same(a: &Run, b: &Run) -> bool {
    match a.expected {
        Answer::Returned(..) => a.function == b.function && a.arguments == b.arguments,
        _ => a.input == b.input,
    }
}

/// By the assignment's grammar. Only the first error is given.
pub(super) fn parse_strictly(dialect: &Dialect, text: &str) -> Result<Module, (Line, Message)> {
    let source = Source::new("", text);
    let (usual, lifts_limits) = (ParseOptions::quiet(dialect.language()), !dialect.is_usual());
    let parsed = front::parse(&source, &ParseOptions { strict: true, lifts_limits, ..usual });
    parsed.module.ok_or_else(|| {
        let first = parsed.diagnostics.iter().find(|found| found.severity == Severity::Error);
        let first = first.expect("a refusal has an error");
        (source.position(first.span.start).0, first.message.clone())
    })
}

struct Console<'a> {
    input: &'a [i32],
    taken: usize,
    printed: Vec<i64>,
}

impl Io for Console<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        self.taken += 1;
        self.input.get(self.taken - 1).copied().ok_or(Fault::EndOfInput)
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        self.printed.push(value.into());
        Ok(())
    }
}

fn run(
    module: &Module,
    start: Start,
    id: FuncId,
    input: &[i32],
    steps: u64,
) -> Result<Run, Message> {
    let function = &module.functions[id];
    let largest_frame = module.functions.iter().map(frame_size).max().unwrap_or(0);
    let globals: usize = module.globals.iter().map(|global| global.len.unwrap_or(1) as usize).sum();
    if largest_frame.max(4 * globals) > MOST_STACK {
        return Err(msg!(unfair_large_arrays));
    }
    let arguments = arguments(module, start, function, input);
    // Only LinB's course says what an overflow gives.
    let overflow =
        if matches!(start, Start::Unnamed { .. }) { Overflow::Wraps } else { Overflow::Faults };
    let mut interpreter = Interpreter::without_defaults(module, overflow);
    interpreter.steps = steps;
    let mut console = Console { input, taken: 0, printed: Vec::new() };
    let (mut depth, mut deepest) = (1usize, 1usize);
    let measure_depth = |_, effect| match effect {
        Effect::Called => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
        Effect::Returned(_) => depth -= 1,
        _ => {}
    };
    let ended = interpreter
        .start(id, &arguments)
        .and_then(|()| interpreter.resume(&mut console, measure_depth));
    let value = ended.map_err(|fault| match fault {
        Fault::OutOfSteps => msg!(unfair_endless),
        _ => msg!(unfair_at_line, line = interpreter.line(), reason = fault.message()),
    })?;
    if deepest * largest_frame > MOST_STACK {
        return Err(msg!(unfair_deep_recursion));
    }
    let (input, expected) = match start {
        Start::Statements if console.printed.is_empty() => return Err(msg!(unfair_prints_nothing)),
        Start::Statements => (&input[..console.taken], Answer::Printed(console.printed)),
        _ => {
            let arrays =
                interpreter.given_arrays().map(|array| array.elements().flatten().collect());
            (input, Answer::Returned(value, arrays.collect()))
        }
    };
    let function = (start == Start::Chosen).then(|| function.name.clone());
    Ok(Run { input: input.into(), function, arguments, ..Run::expecting(expected) })
}

fn frame_size(function: &Function) -> usize {
    128 + function.arrays.iter().map(|array| 4 * array.len as usize).sum::<usize>()
}

/// An array has distinct elements, as many as any index through a parameter needs.
fn arguments(module: &Module, start: Start, function: &Function, input: &[i32]) -> Vec<Argument> {
    let count = match start {
        Start::Unnamed { arguments } => arguments.max(function.params as usize),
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

#[test]
fn what_an_assignment_does_not_promise_is_refused() {
    let faults = |line: Line, fault: Fault| msg!(unfair_at_line, line, reason = fault.message());
    let why = |language: Language, source| {
        TestCase::new(&language.into(), Program::new(source)).err().expect(source)
    };
    assert_eq!(
        why(Language::LinB, "if p1 3\nv1 <= v2 + $1\nv1 <= v2 + $2\nret\n"),
        faults(3, Fault::Unset)
    );
    assert_eq!(why(Language::LinB, "v1 <= p1 + $1\n"), faults(1, Fault::MissingReturn));
    assert_eq!(why(Language::Sb, "go 1\n"), msg!(unfair_endless));
    assert_eq!(
        why(Language::Bpl, "function f1\ndef\nvar vi1\nenddef\nreturn vi1\nend\n"),
        faults(5, Fault::Unset)
    );
    assert_eq!(why(Language::Lpis, "int a;\nprinti(1 / a);\n"), faults(2, Fault::DivisionByZero));
    assert_eq!(
        why(Language::Micro, "inicio escribir(65536 * 65536); fin\n"),
        faults(1, Fault::Overflow)
    );
    let unspaced = msg!(unfair_at_line, line = 1, reason = msg!(family_strict_spaces));
    assert_eq!(why(Language::LinB, "v1<=p1+$1\nret\n"), unspaced);
}
