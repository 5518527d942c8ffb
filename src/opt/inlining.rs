//! Decides which calls are replaced by a copy of the callee.
//!
//! Each function has a budget in proportion to its own size, so the whole module grows linearly
//! however its functions call one another. Recursion is left to the `unfold` pass.

use super::Context;
use crate::ir::{FuncId, Linkage};

/// The largest callee, in IR instructions, that is inlined anywhere; in a loop or a recursive
/// function; and where that is its only call.
const TINY: usize = 12;
const SMALL: usize = 80;
const ONLY_CALL: usize = 300;
const BASE_BUDGET: usize = 400;
const DEEPEST: usize = 6;
/// The most array elements that one callee may add to the frame.
const ARRAY_ROOM: u32 = 256;

pub struct Inliner<'a> {
    context: &'a Context<'a>,
    /// The function, then the callees being copied into it.
    open: Vec<FuncId>,
    budget: usize,
}

impl<'a> Inliner<'a> {
    pub fn new(context: &'a Context<'a>, id: FuncId) -> Inliner<'a> {
        let budget = BASE_BUDGET + context.module.functions[id].code.len() / 8;
        Inliner { context, open: vec![id], budget }
    }

    /// Whether to inline this call. If so, [`leave`](Self::leave) follows the callee's body.
    pub fn enter(&mut self, callee: FuncId, in_loop: bool) -> bool {
        let (function, summaries) =
            (&self.context.module.functions[callee], &self.context.summaries);
        let summary = &summaries.functions[callee];
        let is_hot = in_loop || summaries.functions[self.open[0]].calls_itself;
        let largest = match (is_hot, summary.callers.len()) {
            (true, 1) => ONLY_CALL,
            (true, _) if !summary.has_loop || function.code.len() <= SMALL / 2 => SMALL,
            _ => TINY,
        };
        let size = function.code.len();
        let fits = size <= largest.min(self.budget)
            && function.linkage != Linkage::External
            && !summary.calls_itself
            && self.open.len() <= DEEPEST
            && !self.open.contains(&callee)
            && function.arrays.iter().map(|array| array.len).sum::<u32>() <= ARRAY_ROOM;
        if fits {
            self.budget -= size;
            self.open.push(callee);
        }
        fits
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }
}
