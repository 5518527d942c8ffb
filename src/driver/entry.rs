//! Where a whole program starts, and what it needs in order to run. `run` and executables share it.

use super::Unit;
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, quoted};
use crate::base::locale::{Message, msg};
use crate::base::source::{Source, Span};
use crate::front::Start;
use crate::ir::interpreter::Argument;
use crate::ir::{Arg, Array, FuncId, Function, Line, Linkage, Module, Op, Operand, Var};

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    /// The statements of an LPIS or Micro program. Their result is the exit status.
    Main(FuncId),
    /// A function that takes its arguments from the command line, and whose result is printed.
    Function {
        id: FuncId,
        /// How many arguments must be given: up to the last parameter that it reads.
        needed: usize,
        /// How many may be given.
        most: usize,
    },
}

impl Entry {
    /// `name` chooses among the functions of a language that names them.
    pub fn find(Unit { module, language, .. }: &Unit, name: &str) -> Result<Entry, Message> {
        let (id, most) = match language.row().start {
            Start::Unnamed { arguments } => (last_function(module), arguments),
            Start::Chosen => {
                let id = module.find(name).ok_or_else(|| no_such_function(module, name))?;
                (id, module.functions[id].params as usize)
            }
            Start::Statements => {
                let none = || {
                    msg!(
                        with_advice,
                        problem = msg!(nothing_to_run),
                        advice = msg!(hint_compile_and_link)
                    )
                };
                return module.main.map(Entry::Main).ok_or_else(none);
            }
        };
        Ok(Entry::Function { id, needed: parameters_read(&module.functions[id]), most })
    }
}

/// A program whose functions have no names starts in its last one.
pub fn last_function(module: &Module) -> FuncId {
    FuncId(module.functions.len() as u32 - 1)
}

fn no_such_function(module: &Module, name: &str) -> Message {
    let names: Vec<_> = module.functions.iter().take(8).map(|found| &found.name[..]).collect();
    let more = if module.functions.len() > names.len() { ", ..." } else { "" };
    msg!(no_such_entry, name = quoted(name), names = names.join(", ") + more)
}

fn parameters_read(function: &Function) -> usize {
    let mut count = 0;
    let mut read = |var: Var| {
        if var.0 < function.params {
            count = count.max(var.0 as usize + 1);
        }
    };
    for inst in &function.code {
        function.each_operand(&inst.op, |operand| {
            if let Operand::Var(var) = operand {
                read(var);
            }
        });
        if let Op::Load { array: Array::Param(var), .. }
        | Op::Store { array: Array::Param(var), .. } = inst.op
        {
            read(var);
        }
    }
    for arg in &function.args {
        if let Arg::Array(Array::Param(var)) = *arg {
            read(var);
        }
    }
    count
}

/// Each word is an integer, or for an array parameter a list such as `1,2,3`.
pub fn parse_arguments(
    function: &Function,
    needed: usize,
    words: &[String],
) -> Result<Vec<Argument>, Message> {
    if words.len() < needed {
        let (name, given) = (quoted(&function.name), words.len());
        return Err(msg!(too_few_arguments, name, needed, given));
    }
    let parse = |(at, word): (usize, &String)| {
        let integer = |text: &str| text.trim().parse().ok();
        let number = at + 1;
        if function.parameters().get(at).is_some_and(|it| it.is_pointer) {
            let items = word.split(',').filter(|_| !word.is_empty());
            let array = items.map(integer).collect::<Option<_>>().map(Argument::Array);
            array.ok_or_else(|| msg!(argument_not_list, number, text = quoted(word)))
        } else {
            let argument = integer(word).map(Argument::Integer);
            argument.ok_or_else(|| msg!(argument_not_integer, number, text = quoted(word)))
        }
    };
    words.iter().enumerate().map(parse).collect()
}

/// A line for the result, and one for each array that the function was given.
pub fn results_text(result: i32, arrays: &[Vec<i32>]) -> String {
    let line =
        |items: &Vec<i32>| items.iter().map(i32::to_string).collect::<Vec<_>>().join(",") + "\n";
    format!("{result}\n{}", arrays.iter().map(line).collect::<String>())
}

/// An error for each of the first functions that are called but not defined.
pub fn undefined_functions(module: &Module, source: &Source) -> Vec<Diagnostic> {
    let error = |function: &Function| {
        let message = msg!(undefined_function, name = quoted(&function.name));
        Diagnostic::error(name_span(function, source), message).help(msg!(hint_link_with_c))
    };
    let undefined = module.functions.iter().filter(|found| found.linkage == Linkage::External);
    undefined.take(MOST_SHOWN).map(error).collect()
}

pub fn name_span(function: &Function, source: &Source) -> Span {
    word_span(&function.name, function.line, source, |places| places.next())
}

/// The place that `choose` takes among those where a line has `word`, or else the whole line.
pub fn word_span(
    word: &str,
    line: Line,
    source: &Source,
    choose: impl FnOnce(&mut dyn Iterator<Item = usize>) -> Option<usize>,
) -> Span {
    let line = source.line_span(line);
    let text = source.slice(line).split("//").next().unwrap_or_default();
    let is_in_word = |next: char| next.is_alphanumeric() || next == '_';
    let is_whole = |&at: &usize| {
        !text[..at].ends_with(is_in_word) && !text[at + word.len()..].starts_with(is_in_word)
    };
    let mut places = text.match_indices(word).map(|(at, _)| at).filter(is_whole);
    let start = choose(&mut places).map(|at| line.start as usize + at);
    start.map_or(line, |start| Span::new(start, start + word.len()))
}

/// The bytes of stack that let the program recurse a million calls deep.
///
/// An endless recursion fills the whole stack before it is caught, so the size is capped.
pub fn stack_size(module: &Module) -> usize {
    const DEPTH: usize = 1 << 20;
    const RECURSION: (usize, usize) = (256 << 20, 2 << 30);
    let (mut each_once, mut largest_caller) = (0, 0);
    for (id, function) in module.functions.entries() {
        let elements: usize = function.arrays.iter().map(|array| array.len as usize).sum();
        let values = function.vars.len() + function.temps as usize + function.args.len();
        let frame = 4 * elements + 8 * values + 128;
        each_once += frame;
        let calls = || function.code.iter().any(|inst| matches!(inst.op, Op::Call { .. }));
        if frame > largest_caller && Some(id) != module.main && calls() {
            largest_caller = frame;
        }
    }
    let recursion = (largest_caller * DEPTH).clamp(RECURSION.0, RECURSION.1);
    (each_once + recursion).next_multiple_of(1 << 20)
}
