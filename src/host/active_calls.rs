//! The source calls that a stack frame stands for. After a failure, `run` and executables both list
//! the active calls from this.
//!
//! An inlined call is found from the code's origins. A call that has become a jump leaves no frame,
//! so each call that is found also says whether others may be missing beside it.

use rustc_hash::FxHashSet;

use crate::ir::{FuncId, Line, Module};
use crate::x64::inst::Callee;
use crate::x64::{Code, Program};

#[derive(Clone, Copy)]
pub struct ActiveCall {
    pub function: FuncId,
    pub line: Line,
    /// The function's recursion has become a loop, so this call may stand for many.
    pub is_loop: bool,
    /// This function is the target of a tail call, so its real caller may have left no frame. That is
    /// so only if the next outer call has `callee_makes_tail_calls`, or if there is none.
    pub is_tail_call_target: bool,
    /// This line calls a function that may end in a tail call.
    pub callee_makes_tail_calls: bool,
    /// It is in an outlined part, so the next active call further out is the same call.
    pub is_outlined: bool,
}

pub struct CallFinder<'a> {
    pub program: &'a Program,
    tail_call_targets: FxHashSet<Callee>,
    /// The lines whose callee may end in a tail call.
    calls_of_tail_callers: FxHashSet<(FuncId, Line)>,
}

impl<'a> CallFinder<'a> {
    /// `program` must have been compiled with its lines kept.
    pub fn new(module: &Module, program: &'a Program) -> Self {
        let (mut tail_callers, mut tail_call_targets) =
            (FxHashSet::default(), FxHashSet::default());
        for code in &program.functions {
            for target in code.sibling_calls() {
                tail_callers.extend(code.symbol.source());
                tail_call_targets.insert(target);
            }
        }
        let mut calls_of_tail_callers = FxHashSet::default();
        for (id, function) in module.functions.entries() {
            let calls = function
                .code
                .iter()
                .filter(|it| it.op.callee().is_some_and(|callee| tail_callers.contains(&callee)));
            calls_of_tail_callers.extend(calls.map(|call| (id, call.line)));
        }
        CallFinder { program, tail_call_targets, calls_of_tail_callers }
    }

    /// The calls that are active at an offset, innermost first: several after inlining, and none in
    /// the runtime.
    pub fn calls_at(&self, code: &Code, offset: u32) -> Vec<ActiveCall> {
        let first = code.origins.first().map(|&(_, origin)| origin);
        let (Some(id), Some(mut origin)) = (code.symbol.source(), code.origin_at(offset).or(first))
        else {
            return Vec::new();
        };
        let call = |function, line| ActiveCall {
            function,
            line,
            is_loop: code.recursions_made_loops.contains(&function),
            is_tail_call_target: false,
            is_outlined: false,
            callee_makes_tail_calls: self.calls_of_tail_callers.contains(&(function, line)),
        };
        let mut calls = Vec::new();
        while let Some(index) = origin.inlined {
            let inlined = code.inlined[index as usize];
            calls.push(call(inlined.callee, origin.line));
            origin = inlined.call;
        }
        let is_tail_call_target = self.tail_call_targets.contains(&code.symbol);
        calls.push(ActiveCall {
            is_tail_call_target,
            is_outlined: code.is_outlined,
            ..call(id, origin.line)
        });
        calls
    }
}
