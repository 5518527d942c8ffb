//! A forward data-flow analysis of the stack's depth, with a worklist.
//!
//! Each function is analysed once, from its label, with an empty frame. The code after a call is
//! reached when the callee is first seen to return, with the cells that it leaves. Each fact can only
//! go from a number to "unknown", so the analysis takes linear time.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::locale::{Message, msg};
use crate::base::source::Span;
use crate::vm::instruction::Instruction::{self, *};
use crate::vm::quirk::Support;
use crate::vm::{Dialect, Program};

/// The value of `State::function` for top-level code. Otherwise that is the function's first instruction.
const OUTSIDE: u32 = u32::MAX;

#[derive(Default)]
pub struct Findings {
    pub faults: Vec<Diagnostic>,
    /// The first place of each.
    pub stack_uses: Vec<(StackUse, Span)>,
}

impl Findings {
    pub fn first_error(&self) -> Option<Span> {
        self.faults.iter().find(|it| it.severity == Severity::Error).map(|it| it.span)
    }
}

/// A use of the stack that is not portable between the two machines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StackUse {
    StoreAboveTop,
    ReturnWithCells,
    DupBelowFrame,
}

impl StackUse {
    pub fn describe(self) -> (Message, Support) {
        match self {
            StackUse::StoreAboveTop => {
                (msg!(vm_form_store_above_top), Support::Only(Dialect::Ewvm))
            }
            StackUse::ReturnWithCells => (msg!(vm_form_return_with_cells), Support::Differs),
            StackUse::DupBelowFrame => (msg!(vm_form_dup_below_frame), Support::Only(Dialect::Vms)),
        }
    }

    /// Whether many students' compilers count on it.
    pub fn is_usual(self) -> bool {
        self != StackUse::DupBelowFrame
    }
}

/// What is known of the stack before an instruction. `None` is any number.
#[derive(Clone, Copy, PartialEq)]
struct State {
    function: u32,
    /// The cells above fp.
    depth: Option<i64>,
    /// The function's cells that `START` has put below fp. Unlike `depth`, it is never too low.
    below_fp: Option<i64>,
    /// A store above the top may have added cells that `depth` does not count.
    may_have_grown: bool,
}

impl State {
    fn entering(function: u32) -> State {
        State { function, depth: Some(0), below_fp: Some(0), may_have_grown: false }
    }

    fn height(self) -> Option<i64> {
        Some(self.below_fp? + self.depth?)
    }

    fn exact_depth(self) -> Option<i64> {
        self.depth.filter(|_| !self.may_have_grown)
    }

    fn exact_height(self) -> Option<i64> {
        self.height().filter(|_| !self.may_have_grown)
    }

    fn meet(self, other: State) -> State {
        State {
            depth: self.depth.filter(|_| self.depth == other.depth),
            below_fp: self.below_fp.filter(|_| self.below_fp == other.below_fp),
            may_have_grown: self.may_have_grown || other.may_have_grown,
            ..self
        }
    }
}

#[derive(Default)]
struct Function {
    /// Its `depth` is the cells that a call leaves. `None` until it is seen to return.
    returns: Option<State>,
    calls: Vec<usize>,
}

struct Analyser<'a> {
    program: &'a Program,
    dialect: Dialect,
    is_target: Vec<bool>,
    states: Vec<Option<State>>,
    pending: Vec<usize>,
    functions: FxHashMap<u32, Function>,
    /// The stack's height at the first call: the globals that every function may store to.
    globals: Option<i64>,
    has_unknown_call: bool,
    is_reported: Vec<bool>,
    findings: Findings,
}

pub fn analyse(program: &Program, dialect: Dialect) -> Findings {
    let len = program.code.len();
    let mut analyser = Analyser {
        program,
        dialect,
        is_target: vec![false; len],
        states: vec![None; len],
        pending: Vec::new(),
        functions: FxHashMap::default(),
        globals: None,
        has_unknown_call: false,
        is_reported: vec![false; len],
        findings: Findings::default(),
    };
    for instruction in &program.code {
        if let Jump(target) | Jz(target) | PushA(target) = *instruction {
            analyser.is_target[target as usize] = true;
        }
    }
    analyser.reach(0, State::entering(OUTSIDE));
    while let Some(at) = analyser.pending.pop() {
        analyser.follow(at);
    }
    analyser.findings
}

impl Analyser<'_> {
    fn follow(&mut self, at: usize) {
        let mut state = self.states[at].expect("it has been reached");
        let instruction = self.program.code[at];
        self.take_operands(at, instruction, &mut state);
        match instruction {
            Stop | Error(_) => return,
            Jump(target) => return self.reach(target as usize, state),
            Jz(target) => self.reach(target as usize, state),
            Return => return self.leave(at, state),
            Call => match self.call(at, state) {
                Some(after) => state = after,
                None => return,
            },
            Start => (state.below_fp, state.depth) = (state.exact_height(), Some(0)),
            StoreL(n) => self.store(at, n, state.depth, &mut state),
            StoreG(n) if state.function == OUTSIDE => self.store(at, n, state.height(), &mut state),
            StoreG(n) => state.may_have_grown |= self.globals.is_none_or(|len| len <= n.into()),
            _ => {}
        }
        self.reach(at + 1, state);
    }

    /// The instruction that is sure to run just before this one.
    fn previous(&self, at: usize) -> Option<Instruction> {
        at.checked_sub(1).filter(|_| !self.is_target[at]).map(|before| self.program.code[before])
    }

    fn take_operands(&mut self, at: usize, instruction: Instruction, state: &mut State) {
        let count = if let Some(PushI(n)) = self.previous(at) { Some(n) } else { None };
        let (needs, change) = instruction.effect(count);
        if let Some(depth) = state.exact_depth().filter(|&depth| depth < needs) {
            // vms lets `DUP` read below fp, though `DUPN` must still pop its count.
            let copies = matches!(instruction, Dup(_)) || matches!(instruction, DupN) && depth > 0;
            let has_them = state.function != OUTSIDE || state.height().is_none_or(|it| it >= needs);
            if copies && has_them && self.dialect == Dialect::Vms {
                self.note(StackUse::DupBelowFrame, at);
            } else {
                let message = msg!(
                    vm_lacks_operands,
                    mnemonic = instruction.mnemonic(),
                    count = needs,
                    depth
                );
                self.report(at, Diagnostic::error(self.program.spans[at], message));
                state.depth = None;
            }
        }
        state.depth = state.depth.zip(change).and_then(|(depth, change)| depth.checked_add(change));
        state.depth.take_if(|depth| depth.abs() > i32::MAX.into());
    }

    /// A store to the cell `index`, counted from the same place as `top`.
    fn store(&mut self, at: usize, index: i32, top: Option<i64>, state: &mut State) {
        if top.is_some_and(|top| top <= index.into()) && !state.may_have_grown {
            self.note(StackUse::StoreAboveTop, at);
        }
        state.may_have_grown |= top.is_none_or(|top| top <= index.into());
    }

    /// The state after a call, or `None` while the callee is not known to return.
    fn call(&mut self, at: usize, state: State) -> Option<State> {
        if self.functions.is_empty() {
            self.globals = state.height();
        }
        let Some(PushA(callee)) = self.previous(at) else {
            self.enter_every_function();
            return Some(State {
                depth: state.depth.filter(|_| self.dialect == Dialect::Vms),
                ..state
            });
        };
        let function = self.functions.entry(callee).or_default();
        function.calls.push(at);
        let returns = function.returns;
        self.reach(callee as usize, State::entering(callee));
        returns.map(|left| State {
            depth: state.depth.zip(left.depth).map(|(depth, left)| depth + left),
            may_have_grown: state.may_have_grown || left.may_have_grown,
            ..state
        })
    }

    fn enter_every_function(&mut self) {
        if !std::mem::replace(&mut self.has_unknown_call, true) {
            for instruction in &self.program.code {
                if let PushA(callee) = *instruction {
                    self.functions.entry(callee).or_default();
                    self.reach(callee as usize, State::entering(callee));
                }
            }
        }
    }

    fn leave(&mut self, at: usize, state: State) {
        let span = self.program.spans[at];
        if state.function == OUTSIDE {
            let error = Diagnostic::error(span, msg!(vm_return_outside_call));
            return self.report(at, error.help(msg!(vm_hint_stop)));
        }
        if state.depth.is_some_and(|depth| depth > 0) {
            self.note(StackUse::ReturnWithCells, at);
        }
        let left = match self.dialect {
            Dialect::Vms => State { depth: state.below_fp, may_have_grown: false, ..state },
            Dialect::Ewvm => State { depth: state.height(), ..state },
        };
        let earlier = self.functions[&state.function].returns.and_then(State::exact_depth);
        if let Some((earlier, own)) = earlier.zip(left.exact_depth()).filter(|(a, b)| a != b) {
            let message = msg!(vm_returns_differ, own, other = earlier);
            self.report(at, Diagnostic::warning(span, message));
        }
        self.returns(left);
    }

    /// Records what a function leaves, and revisits its calls if that has changed.
    fn returns(&mut self, left: State) {
        let Some(function) = self.functions.get_mut(&left.function) else { return };
        let known = Some(function.returns.map_or(left, |earlier| earlier.meet(left)));
        if std::mem::replace(&mut function.returns, known) != known {
            self.pending.append(&mut function.calls);
        }
    }

    fn reach(&mut self, at: usize, state: State) {
        let Some(earlier) = self.states[at] else {
            self.states[at] = Some(state);
            return self.pending.push(at);
        };
        if earlier.function != state.function {
            return self.share(at, earlier.function, state);
        }
        // The depth does not matter at an `ERR`, or past the end of the text.
        let matters = at < self.program.written && !matches!(self.program.code[at], Error(_));
        let depths = earlier.exact_depth().zip(state.exact_depth());
        if let Some((one, other)) = depths.filter(|(one, other)| one != other && matters) {
            let message = msg!(vm_depths_differ, one, other);
            let help = msg!(vm_hint_depths);
            self.report(at, Diagnostic::warning(self.program.spans[at], message).help(help));
        }
        if earlier.meet(state) != earlier {
            self.states[at] = Some(earlier.meet(state));
            self.pending.push(at);
        }
    }

    /// The code at `at` has been followed as `owner`'s, and is not followed again.
    fn share(&mut self, at: usize, owner: u32, state: State) {
        if state.function == OUTSIDE && owner as usize == at && at < self.program.written {
            let message = msg!(vm_falls_into_function);
            let warning = Diagnostic::warning(self.program.spans[at], message);
            self.report(at, warning.help(msg!(vm_hint_stop)));
        }
        self.returns(State { depth: None, ..state });
    }

    fn report(&mut self, at: usize, finding: Diagnostic) {
        let is_first = !std::mem::replace(&mut self.is_reported[at], true);
        if is_first || finding.severity == Severity::Error && self.findings.first_error().is_none()
        {
            self.findings.faults.push(finding);
        }
    }

    fn note(&mut self, stack_use: StackUse, at: usize) {
        if self.findings.stack_uses.iter().all(|(earlier, _)| *earlier != stack_use) {
            self.findings.stack_uses.push((stack_use, self.program.spans[at]));
        }
    }
}
