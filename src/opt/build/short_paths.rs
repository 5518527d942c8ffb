//! A loop that is cut into pieces only because of its long arms is compiled once more without
//! them. Every jump to the loop's top leads there.
//!
//! ```text
//! top: x = x + 1                       top: x = x + 1
//!      if x != 9 goto L          =>         if x != 9 goto L
//!      (a thousand instructions)            leave for the piece that has the arm
//! L:   if x < n goto top               L:   if x < n goto top
//! ```
//!
//! Nothing is guessed about which arms are rare. Going from piece to piece takes a few dozen
//! instructions, which only a short way round the loop would notice. So those ways are kept.

use std::ops::Range;

use super::pieces::Piece;
use crate::ir::{Function, Op};
use crate::opt::analysis::ir_flow::IrFlow;

/// How many times over a function's instructions are looked at, however its loops nest.
const MOST_SCANS: usize = 4;
/// A way out of such a piece stores about so many variables.
const COST_OF_HOLE: usize = 4;
const FAR: u32 = u32::MAX;

/// The short paths of some of the `loops`, the shortest first. They come to a small part of the
/// function. `is_border` tells where one piece can go on in another.
pub fn of_loops(
    function: &Function,
    ir_flow: &IrFlow,
    mut loops: Vec<Range<usize>>,
    size: usize,
    is_border: impl Fn(usize) -> bool,
) -> Vec<Piece> {
    loops.sort_by_key(Range::len);
    let len = function.code.len();
    let (mut short, mut scanned, mut spent) = (Vec::new(), 0, 0);
    for range in loops {
        scanned += range.len();
        if scanned > MOST_SCANS * len || spent > len / 8 {
            break;
        }
        let top = range.start;
        if let Some(piece) = (LoopPaths { function, ir_flow, range }).piece(size)
            && is_border(top)
            && piece.ways_out(function, ir_flow).into_iter().all(&is_border)
        {
            spent += piece.len() + COST_OF_HOLE * piece.stretches().count();
            short.push(piece);
        }
    }
    short
}

/// The ways from a loop's top until it is there again, or has left. Inner loops count once.
struct LoopPaths<'a> {
    function: &'a Function,
    ir_flow: &'a IrFlow,
    range: Range<usize>,
}

#[derive(Clone, Copy)]
enum Step {
    /// To the instruction that lies so far from the top.
    To(usize),
    Repeats,
    Leaves,
}

impl LoopPaths<'_> {
    /// `None` if even the shortest ways round are too much for a piece.
    fn piece(&self, size: usize) -> Option<Piece> {
        let (mut work, shortest) = self.work_from_top();
        if shortest as usize > 2 * size {
            return None;
        }
        self.add_work_to_end(&mut work);
        // Leave out only the very long arms if the rest then fits in a piece. Otherwise leave out
        // shorter ones too.
        let limits = [size / 2, size / 24, 0].map(|slack| shortest + slack as u32);
        let fits =
            |limit: &u32| work.iter().filter(|&through| through <= limit).nth(2 * size).is_none();
        let limit = limits.into_iter().find(fits)?;

        let (mut stretches, mut start) = (Vec::new(), self.range.start);
        for run in work.chunk_by(|&a, &b| (a <= limit) == (b <= limit)) {
            if run[0] <= limit {
                stretches.push(start..start + run.len());
            }
            start += run.len();
        }
        Some(Piece::of_short_paths(stretches))
    }

    /// The least work before each instruction, and that of the shortest way round.
    fn work_from_top(&self) -> (Vec<u32>, u32) {
        let (mut before, mut shortest) = (vec![FAR; self.range.len()], FAR);
        before[0] = 0;
        for place in 0..before.len() {
            let after = before[place].saturating_add(self.work_of(place));
            for step in self.steps(place) {
                match step {
                    Step::To(next) => before[next] = before[next].min(after),
                    Step::Repeats => shortest = shortest.min(after),
                    Step::Leaves => {}
                }
            }
        }
        (before, shortest)
    }

    /// Adds the least work from each instruction on, which gives that of the best way through it.
    fn add_work_to_end(&self, work: &mut [u32]) {
        let mut from = vec![0; work.len()];
        for place in (0..work.len()).rev() {
            let rest = |step| if let Step::To(next) = step { from[next] } else { 0 };
            from[place] = self.work_of(place) + self.steps(place).map(rest).min().unwrap_or(0);
            work[place] = work[place].saturating_add(from[place]);
        }
    }

    /// Tests count for nothing, since a ladder of them may become one jump.
    fn work_of(&self, place: usize) -> u32 {
        let op = self.function.code[self.range.start + place].op;
        u32::from(!matches!(op, Op::Label(_) | Op::Jump(_) | Op::Branch { .. }))
    }

    fn steps(&self, place: usize) -> impl Iterator<Item = Step> {
        let (top, at) = (self.range.start, self.range.start + place);
        let step_to = move |mut to: usize| {
            if to > top && to <= at {
                to = self.ir_flow.end_of_loop_at(to) + 1;
            }
            match self.range.contains(&to) {
                true if to == top => Step::Repeats,
                true => Step::To(to - top),
                false => Step::Leaves,
            }
        };
        self.ir_flow.successors(self.function, at).map(step_to)
    }
}
