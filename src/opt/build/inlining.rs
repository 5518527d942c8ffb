//! Decides which calls are replaced by a copy of the callee.
//!
//! Each function has a budget in proportion to its own size, so the whole module grows linearly
//! however its functions call one another. Recursion is left to the `unfold` pass.

use crate::ir::{FuncId, Linkage};
use crate::opt::Context;

/// The largest callee, in IR instructions, that is inlined anywhere; in a loop or a recursive
/// function; and where that is its only call.
const TINY: usize = 12;
const SMALL: usize = 80;
const ONLY_CALL: usize = 300;
/// A function's budget is so many times its size, up to a cap, and an eighth of its size more.
const HOT_GROWTH: usize = 24;
const HOT_CAP: usize = 400;
const COLD_CAP: usize = 32;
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
        let (size, summary) =
            (context.module.functions[id].code.len(), &context.summaries.functions[id]);
        let growth = match (summary.has_loop, summary.is_recursive) {
            (true, _) => HOT_CAP.min(HOT_GROWTH * size),
            (_, true) => HOT_CAP.min(HOT_GROWTH * size).min(context.summaries.recursion_share),
            _ => COLD_CAP.min(2 * size),
        };
        Inliner { context, open: vec![id], budget: size / 8 + growth }
    }

    /// Whether to inline this call. If so, [`leave`](Self::leave) follows the callee's body.
    pub fn enter(&mut self, callee: FuncId, in_loop: bool) -> bool {
        let (function, summaries) =
            (&self.context.module.functions[callee], &self.context.summaries);
        let summary = &summaries.functions[callee];
        let is_hot = in_loop || summaries.functions[self.open[0]].is_recursive;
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

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_small_callee_is_copied_into_a_loop() {
        let f = Example::new(
            "# int f(int n) { while (n < 99) { n = g(n); } return n; } # int g(int x) { if (x % 3 == 1) { printi(x * x + x); } return x + x + 1; }",
        );
        assert_eq!(f.count("call"), 0);
    }

    #[test]
    fn a_chain_of_double_calls_grows_by_a_bounded_amount() {
        let link = |n: u32| format!("# int f{n}(int x) {{ return f{0}(f{0}(x)); }}", n + 1);
        let chain: String = (0..40).map(link).collect();
        let f = Example::new(&(chain + "# int f40(int x) { printi(x); }"));
        assert!((1..200).contains(&f.count("call")));
    }
}
