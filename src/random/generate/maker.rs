//! What the parts of the LPIS generator share while they make one program.

use std::rc::Rc;

use super::tree::{Array, Block, Expr, Function, Op, Program, holds};
use crate::random::dice::{Dice, HasDice};
use crate::random::host::Host;

/// About the most statements that one loop nest, or one call site, may run.
pub const BUDGET: i32 = 3000;

/// Makes a few statements of one kind.
pub type Idiom = fn(&mut Maker) -> Block;

#[derive(Clone)]
pub struct Callee {
    pub name: Rc<str>,
    pub params: usize,
    /// The largest first argument, when that is the depth of a recursion.
    pub depth: Option<i32>,
    pub cost: i32,
}

#[derive(Clone)]
pub struct Counter {
    pub var: Expr,
    /// The body sees at most `trips` values, `step` apart, from `first` on.
    pub first: i32,
    pub step: i32,
    pub trips: i32,
    /// `continue` still steps the counter.
    pub may_continue: bool,
}

impl Counter {
    pub fn after(&self, trips: i32) -> i32 {
        self.first.wrapping_add(self.step.wrapping_mul(trips))
    }

    /// Whether a loop that tests `var relation bound` runs just `trips` times.
    pub fn is_stopped_by(&self, relation: Op, bound: i32) -> bool {
        (0..=self.trips).find(|&trip| !holds(self.after(trip), relation, bound)) == Some(self.trips)
    }
}

/// The function being made.
#[derive(Default)]
pub struct Scope {
    pub function: Function,
    /// The scalars that a statement may assign to.
    pub scalars: Vec<Expr>,
    /// Scalars that it may only read.
    pub fixed: Vec<Expr>,
    pub counters: Vec<Counter>,
    /// Values and conditions met earlier, to be repeated for the optimiser to find.
    pub values: Vec<Expr>,
    pub tests: Vec<Expr>,
    pub depth: u32,
    pub cost: i32,
    /// Touches no global and prints nothing.
    pub is_pure: bool,
}

pub struct Maker<'a> {
    pub dice: &'a mut Dice,
    pub scope: Scope,
    pub program: Program,
    pub callees: Vec<Callee>,
    /// The values of the globals `k0`, `k1`, ..., which the program gets first and never changes.
    pub input: Vec<i32>,
    /// Indices and divisors are sometimes wrong.
    pub is_reckless: bool,
    /// C calls the functions, which are then exported.
    pub is_hosted: bool,
    pub host: Host,
    /// Global arrays that start as zeros, since filling them would widen their range.
    pub unfilled: Vec<Array>,
    /// Statements read more input, which may run out.
    pub reads_more_input: bool,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}
