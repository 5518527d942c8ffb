//! Cuts a long function into pieces that are optimised one by one, and jump to one another.
//!
//! No pass then ever sees more than a few thousand instructions, which makes the cost of a function
//! linear whatever its shape, and lets all cores work on it. The function's variables live in the
//! frame, and a loop that uses some takes them into registers as it does with globals. Cuts avoid
//! loops, the shortest most of all, so a hot loop gets the code that it would get alone.

use std::ops::Range;

use crate::ir::{Function, Operand, Place, Temp, Var};
use crate::opt::analysis::summary::Summary;

/// The usual number of IR instructions in a piece. One may have three times as many, and a function
/// of no more than that stays whole.
pub const PIECE_SIZE: u32 = 1500;

pub struct Piece {
    pub number: u32,
    /// Its part of the function's IR.
    pub range: Range<usize>,
    /// The positions in it that other pieces, or the prologue, lead to.
    pub entries: Vec<u32>,
    /// Whether it starts or ends within a statement, so that temporaries are in the frame too.
    pub shares_temps: bool,
    /// Whether a loop reaches beyond it.
    pub is_in_loop: bool,
}

/// No pieces, for a function that stays whole.
pub fn cut(function: &Function, summary: &Summary, size: usize) -> Vec<Piece> {
    let len = function.code.len();
    if len <= 3 * size {
        return Vec::new();
    }
    let (harm, mut pieces, mut start) = (harm_of_cuts(function, summary), Vec::new(), 0);
    while start < len {
        let choices = start + size.div_ceil(2)..start + 3 * size;
        let best = |&at: &usize| (harm[at], at.abs_diff(start + size));
        let end = if choices.end >= len { len } else { choices.min_by_key(best).unwrap_or(len) };
        let shares_temps = [start, end].iter().any(|&at| harm[at].splits_statement);
        let is_in_loop = [start, end].iter().any(|&at| harm[at].to_loops > 0);
        let (number, entries) = (pieces.len() as u32, vec![start as u32]);
        pieces.push(Piece { number, range: start..end, entries, shares_temps, is_in_loop });
        start = end;
    }
    find_entries(function, summary, &mut pieces);
    pieces
}

/// What is lost by a cut just before an instruction.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Harm {
    /// More for each loop that is cut, and more for a short one than for a long one.
    to_loops: i64,
    splits_statement: bool,
}

fn harm_of_cuts(function: &Function, summary: &Summary) -> Vec<Harm> {
    let mut harm = vec![Harm::default(); function.code.len() + 1];
    // First only how much more there is at each place than at the one before.
    for &(top, end) in &summary.loops {
        let (top, end) = (top as usize, end as usize);
        let weight = (1 << 30) / (end + 1 - top) as i64;
        harm[top + 1].to_loops += weight;
        harm[end + 1].to_loops -= weight;
    }
    let (mut is_live, mut live) = (vec![false; function.temps as usize], 0);
    let mut set_live = |Temp(temp), now: bool| {
        live += i32::from(now) - i32::from(std::mem::replace(&mut is_live[temp as usize], now));
        live > 0
    };
    for (at, inst) in function.code.iter().enumerate() {
        let mut any_live = harm[at].splits_statement;
        function.each_operand(&inst.op, |operand| {
            if let Operand::Temp(temp) = operand {
                any_live = set_live(temp, false);
            }
        });
        if let Some(Place::Temp(temp)) = inst.op.dst() {
            any_live = set_live(temp, true);
        }
        harm[at + 1].to_loops += harm[at].to_loops;
        harm[at + 1].splits_statement = any_live;
    }
    harm
}

fn find_entries(function: &Function, summary: &Summary, pieces: &mut [Piece]) {
    for own in 0..pieces.len() {
        let range = pieces[own].range.clone();
        for label in function.code[range.clone()].iter().filter_map(|inst| inst.op.target()) {
            let to = summary.positions[label];
            if !range.contains(&(to as usize)) {
                let other = pieces.partition_point(|piece| piece.range.end <= to as usize);
                pieces[other].entries.push(to);
            }
        }
    }
    for piece in pieces {
        piece.entries.sort_unstable();
        piece.entries.dedup();
    }
}

/// Where the frame keeps a variable, or with `function.vars.len()` added, a temporary. Parameters
/// take two slots each, since they may be pointers.
pub fn slot_of(function: &Function, Var(number): Var) -> u32 {
    number + number.min(function.params)
}

/// How many slots all pieces share.
pub fn shared_slots(function: &Function) -> u32 {
    slot_of(function, Var(function.vars.len() as u32 + function.temps))
}
