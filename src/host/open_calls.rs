//! The source calls that a stack frame stands for. After a failure, `run` and executables both list
//! the open calls from this.
//!
//! An inlined call is found from the code's origins. A call that has become a jump leaves no frame,
//! so each call that is found also says whether others may be missing beside it.

use rustc_hash::FxHashSet;

use crate::ir::{FuncId, Line, Module};
use crate::x64::inst::Callee;
use crate::x64::{Code, Program};

#[derive(Clone, Copy)]
pub struct OpenCall {
    pub function: FuncId,
    pub line: Line,
    /// The function's recursion has become a loop, so this call may stand for many.
    pub is_loop: bool,
    /// Some function jumps to this one, in place of calling it. Calls are missing only if the next
    /// open call further out has `callee_jumps`, or if there is none.
    pub is_jump_target: bool,
    /// This line calls a function that may end by jumping to another.
    pub callee_jumps: bool,
    /// It is in an outlined part, so the next open call further out is the same call.
    pub is_outlined: bool,
}

pub struct CallFinder<'a> {
    pub program: &'a Program,
    jump_targets: FxHashSet<Callee>,
    lines_whose_callee_jumps: FxHashSet<(FuncId, Line)>,
}

impl<'a> CallFinder<'a> {
    /// `program` must have been compiled with its lines kept.
    pub fn new(module: &Module, program: &'a Program) -> Self {
        let (mut jumping, mut jump_targets) = (FxHashSet::default(), FxHashSet::default());
        for code in &program.functions {
            for target in code.sibling_calls() {
                jumping.extend(code.symbol.source());
                jump_targets.insert(target);
            }
        }
        let mut lines_whose_callee_jumps = FxHashSet::default();
        for (id, function) in module.functions.entries() {
            let calls = function
                .code
                .iter()
                .filter(|it| it.op.callee().is_some_and(|callee| jumping.contains(&callee)));
            lines_whose_callee_jumps.extend(calls.map(|call| (id, call.line)));
        }
        CallFinder { program, jump_targets, lines_whose_callee_jumps }
    }

    /// The calls that are open at an offset, innermost first: several after inlining, and none in
    /// the runtime.
    pub fn calls_at(&self, code: &Code, offset: u32) -> Vec<OpenCall> {
        let first = code.origins.first().map(|&(_, origin)| origin);
        let (Some(id), Some(mut origin)) = (code.symbol.source(), code.origin_at(offset).or(first))
        else {
            return Vec::new();
        };
        let call = |function, line| OpenCall {
            function,
            line,
            is_loop: code.looping.contains(&function),
            is_jump_target: false,
            is_outlined: false,
            callee_jumps: self.lines_whose_callee_jumps.contains(&(function, line)),
        };
        let mut calls = Vec::new();
        while let Some(index) = origin.inlined {
            let inlined = code.inlined[index as usize];
            calls.push(call(inlined.callee, origin.line));
            origin = inlined.call;
        }
        let is_jump_target = self.jump_targets.contains(&code.symbol);
        calls.push(OpenCall {
            is_jump_target,
            is_outlined: code.is_outlined,
            ..call(id, origin.line)
        });
        calls
    }
}
