//! Relates code that linbc wrote to its source, by the comments in it, so that a run can fail and
//! end as the source would.
//!
//! ```text
//! // a.lpis, for the Minho stack machine      the source's name
//! // 7: n = f(n);                             the line of the instructions that follow
//!     PUSHA f0            // f                a function's name
//!     CALL                // line 7           the line of one instruction
//!     ERR "line 7: division by zero"          a failed check
//!     STOP                // with this status
//! ```

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::instruction::Instruction;
use super::processor::Processor;
use super::{Program, SIGNATURE};
use crate::base::locale::{Message, msg, verbatim};
use crate::base::source::Source;
use crate::ir::Line;
use crate::ir::interpreter::Fault as SourceFault;

/// The comment on a `STOP` that has the exit status on top of the stack.
pub const WITH_STATUS: &str = "with this status";
/// How the text of an `ERR` starts when the bad index is on top of the stack.
pub const BAD_INDEX: &str = "the index is outside an array of size ";

pub struct SourceMap {
    pub file: String,
    /// The source line of each instruction.
    lines: Vec<Line>,
    /// Each function's name, by its first instruction.
    names: FxHashMap<u32, String>,
    stops_with_status: Vec<usize>,
}

fn line_before_colon(text: &str) -> Option<(Line, &str)> {
    let (number, rest) = text.split_once(':')?;
    Some((number.parse().ok()?, rest.trim_start()))
}

impl SourceMap {
    /// `None` unless linbc wrote the text.
    pub fn read(text: &Source, program: &Program) -> Option<SourceMap> {
        let file = text.line(1).trim_end().strip_prefix("// ")?.strip_suffix(SIGNATURE)?.into();
        let (lines, names, stops_with_status) = Default::default();
        let mut map = SourceMap { file, lines, names, stops_with_status };
        let (mut scanned, mut quoted_line) = (1, 0);
        for (at, (instruction, &number)) in program.code.iter().zip(&program.lines).enumerate() {
            let comments = (scanned + 1..number).filter_map(|it| text.line(it).strip_prefix("// "));
            quoted_line =
                comments.filter_map(line_before_colon).next_back().map_or(quoted_line, |it| it.0);
            // Our own code has one instruction on a line.
            let is_first_on_line = std::mem::replace(&mut scanned, number) != number;
            let comment = is_first_on_line.then(|| text.line(number).split_once(" // ")).flatten();
            let comment = comment.map_or("", |(_, comment)| comment.trim_end());
            let own_line = match *instruction {
                Instruction::Error(text) => failed_check(program, text).map(|(line, _)| line),
                _ => comment.strip_prefix("line ").and_then(|number| number.parse().ok()),
            };
            map.lines.push(own_line.unwrap_or(quoted_line));
            match *instruction {
                Instruction::PushA(callee) => drop(map.names.insert(callee, comment.into())),
                Instruction::Stop if comment == WITH_STATUS => map.stops_with_status.push(at),
                _ => {}
            }
        }
        Some(map)
    }

    /// The message that compiled code gives for this fault, if it can have it.
    pub(super) fn explain(&self, processor: &Processor, fault: &Fault) -> Option<String> {
        let (file, line) = (&self.file, self.lines[processor.next]);
        Some(match (fault.in_source(), processor.instruction().1) {
            (Some(SourceFault::OutputFailed), _) => format!("{file}: {}", fault.reason()),
            // Without calls, it is the variables that do not fit the machine.
            (Some(SourceFault::TooDeep), _) if processor.depth() <= 1 => return None,
            (Some(fault @ SourceFault::TooDeep), _) => format!("{file}: {fault}"),
            (Some(fault), _) => format!("{file}:{line}: {fault}"),
            (None, Instruction::Error(text)) => {
                let (_, what) = failed_check(processor.program, text)?;
                format!("{file}:{line}: {}", failure(what, processor)?)
            }
            (None, _) => return None,
        })
    }

    /// The source's name and line for each active call, innermost first.
    pub fn calls<'a>(&'a self, processor: &'a Processor) -> impl Iterator<Item = (&'a str, Line)> {
        let calls = processor.calls.iter().rev();
        let names = calls.clone().map(|call| self.names.get(&call.callee).map_or("", |it| it));
        let sites = [processor.next].into_iter().chain(calls.map(|call| call.resume as usize - 1));
        // The calls that start the program have no line.
        let lines = sites.map(|at| self.lines[at]).take_while(|&line| line > 0);
        names.chain(["main"]).zip(lines)
    }

    /// The exit status of a run that has ended.
    pub fn status(&self, processor: &Processor) -> i32 {
        let top = processor.stack.cells.last().and_then(|top| top.integer().ok());
        top.filter(|_| self.stops_with_status.contains(&processor.next)).unwrap_or(0)
    }
}

/// The message that `what`, the English text of a failed check, stands for.
fn failure(what: &str, processor: &Processor) -> Option<Message> {
    if let Some((len, array)) = what.strip_prefix(BAD_INDEX).and_then(|rest| rest.split_once(": "))
    {
        let problem = msg!(run_bad_index, index = processor.cell_text(0)?, len);
        return Some(msg!(with_detail, problem, detail = array));
    }
    let divisions =
        [SourceFault::DivisionByZero, SourceFault::DivisionOverflow].map(SourceFault::message);
    Some(divisions.into_iter().find(|it| it.english() == what).unwrap_or_else(|| verbatim(what)))
}

/// The line and the message in the text of an `ERR` that a check leads to.
fn failed_check(program: &Program, text: u32) -> Option<(Line, &str)> {
    let text = str::from_utf8(&program.text(text, super::Dialect::Ewvm).bytes).ok()?;
    line_before_colon(text.strip_prefix("line ")?)
}
