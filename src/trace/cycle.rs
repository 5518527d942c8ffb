//! Proves that a run never ends, by finding a state that comes back with no input read in between.
//!
//! This is Brent's cycle detection: keep one earlier state, compare each later one with it, and move it up
//! after a window of steps that keeps growing. So it needs two copies of the state and no more.

use crate::base::locale::{Message, msg};
use crate::ir::Line;

const FIRST_WINDOW: u64 = 64;
/// Windows grow fast, because a copy of a large state costs many steps.
const GROWTH: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Cycle {
    pub steps: u64,
    pub first_line: Line,
    pub last_line: Line,
}

/// The state of a run, which can go on with no input and no output.
pub trait Lookahead: Clone {
    /// Takes a step and gives its line, unless the run ends, fails or reads.
    fn step(&mut self) -> Option<Line>;
    /// `last_difference` is a place to compare first, and is left at one that differs.
    fn repeats(&self, earlier: &Self, last_difference: &mut usize) -> bool;
}

pub fn find(start: &impl Lookahead, most_steps: u64) -> Option<Cycle> {
    const EMPTY: Cycle = Cycle { steps: 0, first_line: Line::MAX, last_line: 0 };
    let (mut window, mut since_mark) = (FIRST_WINDOW, EMPTY);
    let (mut ahead, mut mark, mut last_difference) = (start.clone(), start.clone(), 0);
    for _ in 0..most_steps {
        if since_mark.steps == window {
            mark = ahead.clone();
            (window, since_mark) = (window * GROWTH, EMPTY);
        }
        let line = ahead.step()?;
        since_mark.steps += 1;
        since_mark.first_line = since_mark.first_line.min(line);
        since_mark.last_line = since_mark.last_line.max(line);
        if ahead.repeats(&mark, &mut last_difference) {
            return Some(since_mark);
        }
    }
    None
}

impl Cycle {
    pub fn message(self) -> Message {
        let Cycle { steps, first_line: first, last_line: last } = self;
        match first == last {
            true => msg!(trace_endless_line, line = first, steps),
            false => msg!(trace_endless_lines, first, last, steps),
        }
    }
}
