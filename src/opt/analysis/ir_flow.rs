//! The control flow of a function's register IR: its labels, loops and calls. This is all that is
//! known of a function before it has a graph, and a long function never has one as a whole.

use super::call_graph::Call;
use super::long::LongFunction;
use crate::base::options::Settings;
use crate::base::table::Table;
use crate::ir::{Arg, Array, FuncId, Function, Label, Op, Operand, Place};
use crate::opt::build::pieces::is_long;

/// How many jumps and labels may lie between a tail call and its return.
const MOST_JUMPS_TO_RETURN: usize = 8;
/// A function with more parameters keeps its tail calls, since all would be live at once.
const MOST_REPLACED_PARAMS: u32 = 256;

#[derive(Default)]
pub struct IrFlow {
    /// The position of each label.
    pub positions: Table<Label, u32>,
    /// Each loop, as the positions of a jump's target and of the last jump back to it.
    pub loops: Vec<(u32, u32)>,
    /// Its calls, until the call graph takes them.
    pub calls: Vec<Call>,
    /// The positions of a long function's tail calls to itself, which become jumps to its start.
    pub tail_calls: Vec<u32>,
    /// The most arguments that it passes in one call.
    pub most_arguments: usize,
    /// The one constant that it returns, if there is one.
    pub constant_result: Option<i32>,
    /// For a function that is cut into pieces.
    pub long: Option<Box<LongFunction>>,
}

impl IrFlow {
    pub fn new(id: FuncId, function: &Function, settings: Settings) -> IrFlow {
        let positions = Table::filled(function.labels as usize, u32::MAX);
        let mut this = IrFlow { positions, ..IrFlow::default() };
        let (mut calls, mut result, mut results_differ) = (Vec::new(), None, false);
        let mut passes_frame = false;
        for (at, inst) in (0..).zip(&function.code) {
            match inst.op {
                Op::Call { callee, args, .. } => {
                    this.most_arguments = this.most_arguments.max(args.len as usize);
                    calls.push((at, callee));
                    let is_local = |arg: &Arg| matches!(arg, Arg::Array(Array::Local(_)));
                    passes_frame |= function.call_args(args).iter().any(is_local);
                }
                Op::Return(value) => results_differ |= *result.get_or_insert(value) != value,
                Op::Label(label) => this.positions[label] = at,
                Op::Jump(target) | Op::Branch { target, .. } if this.positions[target] < at => {
                    this.loops.push((this.positions[target], at))
                }
                _ => {}
            }
        }
        if let (Some(Operand::Const(only)), false) = (result, results_differ) {
            this.constant_result = Some(only);
        }
        // An array that has been passed on may be in use for as long as its call of the function lasts.
        if is_long(function, settings) && function.params <= MOST_REPLACED_PARAMS && !passes_frame {
            let is_tail = |&mut (at, callee): &mut (u32, FuncId)| {
                callee == id && this.is_tail_call(function, at)
            };
            this.tail_calls = calls.extract_if(.., is_tail).map(|(at, _)| at).collect();
            this.loops.extend(this.tail_calls.iter().map(|&at| (0, at)));
        }
        // Of the jumps to one place, the last closes the loop.
        this.loops.sort_unstable_by_key(|&(top, end)| (top, !end));
        this.loops.dedup_by_key(|&mut (top, _)| top);
        this.calls = this.with_depths(&calls);
        this
    }

    /// `is_private` tells of each global whether only this function can reach it. It may be empty.
    pub fn analyse_if_long(
        &mut self,
        function: &Function,
        is_private: &[bool],
        settings: Settings,
    ) {
        if is_long(function, settings) {
            self.long = Some(Box::new(LongFunction::new(function, self, is_private)));
        }
    }

    /// The last instruction of the loop that starts at `top`.
    pub fn end_of_loop_at(&self, top: usize) -> usize {
        self.loops[self.loops.partition_point(|&(other, _)| (other as usize) < top)].1 as usize
    }

    /// The positions that may run next after the instruction `at` of its `function`.
    #[inline]
    pub fn successors(
        &self,
        function: &Function,
        at: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let op = function.code[at].op;
        let (next, target) = match op.target() {
            _ if self.jumps_to_start(at) => (None, Some(0)),
            label => (Some(at + 1), label.map(|label| self.positions[label] as usize)),
        };
        next.filter(|_| op.falls_through()).into_iter().chain(target)
    }

    /// Whether the instruction is one of the [`tail_calls`](Self::tail_calls).
    #[inline]
    pub fn jumps_to_start(&self, at: usize) -> bool {
        self.tail_calls.binary_search(&(at as u32)).is_ok()
    }

    /// Whether the function only returns the call's result after it.
    fn is_tail_call(&self, function: &Function, call: u32) -> bool {
        let Op::Call { dst, .. } = function.code[call as usize].op else { return false };
        let mut at = call as usize + 1;
        for _ in 0..MOST_JUMPS_TO_RETURN {
            match function.code[at].op {
                Op::Label(_) => at += 1,
                Op::Jump(label) => at = self.positions[label] as usize,
                _ => break,
            }
        }
        let Op::Return(returned) = function.code[at].op else { return false };
        match dst {
            Some(Place::Global(_)) => false,
            _ => self.constant_result.is_some() || dst.map(Operand::from) == Some(returned),
        }
    }

    /// Counts the loops around each call.
    fn with_depths(&self, calls: &[(u32, FuncId)]) -> Vec<Call> {
        if calls.is_empty() {
            return Vec::new();
        }
        let mut ends: Vec<u32> = self.loops.iter().map(|&(_, end)| end).collect();
        ends.sort_unstable();
        let with_depth = |&(at, callee): &(u32, FuncId)| {
            let started = self.loops.partition_point(|&(top, _)| top <= at);
            Call { callee, depth: (started - ends.partition_point(|&end| end < at)) as u32 }
        };
        calls.iter().map(with_depth).collect()
    }
}
