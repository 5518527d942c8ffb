//! The functions of a BPL or LPIS file, which may be called before they are defined.

use rustc_hash::FxHashMap;

use super::report::Report;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Message, msg};
use crate::base::source::Span;
use crate::base::table::Table;
use crate::ir::{Arg, FuncId, Function, Inst, Line, Linkage};

/// Code is built in one reused buffer, and each function gets an exact copy. A function longer than
/// this takes the buffer itself, since a copy would double its memory.
const LONGEST_COPIED: usize = 10_000;

/// A call, kept until every function is known.
pub struct CallSite {
    pub callee: FuncId,
    pub name: Span,
    pub arguments: u32,
    /// A bit for each of the first arguments that is an array.
    pub arrays: u8,
    pub uses_result: bool,
}

impl CallSite {
    pub fn new(callee: FuncId, name: Span, args: &[Arg], uses_result: bool) -> CallSite {
        let is_array = |(at, arg): (usize, &Arg)| u8::from(matches!(arg, Arg::Array(_))) << at;
        let arrays = args.iter().take(8).enumerate().map(is_array).sum();
        CallSite { callee, name, arguments: args.len() as u32, arrays, uses_result }
    }
}

#[derive(Default)]
pub struct Signatures<'a> {
    /// A function that has been called but not yet defined is external.
    pub functions: Table<FuncId, Function>,
    pub calls: Vec<CallSite>,
    ids: FxHashMap<&'a str, FuncId>,
    /// The name in each function's heading.
    headings: Table<FuncId, Option<Span>>,
    /// Functions with a faulty heading, against which no call is checked.
    pub faulty: Vec<FuncId>,
}

impl<'a> Signatures<'a> {
    pub fn mention(&mut self, name: &'a str, line: Line) -> FuncId {
        *self.ids.entry(name).or_insert_with(|| {
            self.headings.push(None);
            let (name, linkage) = (name.into(), Linkage::External);
            self.functions.push(Function { name, linkage, line, ..Function::default() })
        })
    }

    /// Where the function `name` is defined, if it is so far.
    pub fn heading(&self, name: &str) -> Option<Span> {
        self.headings[*self.ids.get(name)?]
    }

    pub fn defined_names(&self) -> impl Iterator<Item = &'a str> {
        self.ids.iter().filter(|(_, id)| self.headings[**id].is_some()).map(|(name, _)| *name)
    }

    pub fn define(&mut self, name: &'a str, span: Span, report: &mut Report) -> FuncId {
        let id = self.mention(name, 0);
        if let Some(earlier) = self.headings[id].replace(span)
            && !self.faulty.contains(&id)
        {
            let error = Diagnostic::error(span, msg!(defined_twice, name = quoted(name)));
            report.add(error.related(earlier, msg!(label_first_definition)));
            self.faulty.push(id);
        }
        id
    }

    /// Gives a defined function its body, and returns an empty buffer for the next one's code.
    pub fn complete(&mut self, id: FuncId, mut function: Function) -> Vec<Inst> {
        let mut buffer = Vec::new();
        if function.code.len() <= LONGEST_COPIED {
            buffer = std::mem::take(&mut function.code);
            function.code = buffer.to_vec();
            buffer.clear();
        }
        function.code.shrink_to_fit();
        let name = std::mem::take(&mut self.functions[id].name);
        self.functions[id] = Function { name, ..function };
        buffer
    }

    /// Checks each call to a function of the file against that function's heading.
    pub fn check_calls(&self, report: &mut Report) {
        for call in &self.calls {
            let Some(heading) = self.headings[call.callee] else { continue };
            if let Some(message) = mismatch(call, &self.functions[call.callee])
                && !self.faulty.contains(&call.callee)
            {
                report.add(
                    Diagnostic::error(call.name, message)
                        .related(heading, msg!(label_defined_here)),
                );
            }
        }
    }
}

fn mismatch(call: &CallSite, callee: &Function) -> Option<Message> {
    let name = || quoted(&callee.name);
    if call.arguments != callee.params {
        let (wanted, given) = (callee.params, call.arguments);
        return Some(msg!(wrong_argument_count, name = name(), wanted, given));
    }
    if call.uses_result && callee.is_void {
        return Some(msg!(void_result, name = name()));
    }
    let mut params = callee.parameters().iter().take(8).enumerate();
    let (at, param) =
        params.find(|(at, param)| param.is_pointer != (call.arrays >> at & 1 == 1))?;
    Some(match param.is_pointer {
        true => msg!(argument_must_be_array, number = at + 1, name = name()),
        false => msg!(argument_must_be_integer, number = at + 1, name = name()),
    })
}
