//! Cuts a long function into pieces that are optimised one by one, and jump to one another.
//!
//! No pass then ever sees more than a few thousand instructions, which makes the cost of a function
//! linear whatever its shape, and lets all cores work on it. The function's variables live in the
//! frame, and a loop that uses some takes them into registers as it does with globals. Cuts avoid
//! loops, the shortest most of all, so a hot loop gets the code that it would get alone.
//!
//! A loop that must be cut only because it jumps over long arms gets one more piece, its *outline*:
//! the loop with holes for those arms. Every jump to the loop's top leads there.

use std::iter::once;
use std::ops::Range;

use crate::base::options::Settings;
use crate::ir::{Arg, Array, Function, LocalId, Op, Operand, Place, Temp, Var};
use crate::opt::analysis::summary::Summary;

/// The usual number of IR instructions in a piece. One may have three times as many, and a function
/// of no more than that stays whole.
const PIECE_SIZE: u32 = 1500;

#[derive(Default)]
pub struct Piece {
    pub number: u32,
    /// Its part of the function's IR.
    pub range: Range<usize>,
    /// What it leaves to other pieces within that, in order.
    pub holes: Vec<Range<usize>>,
    /// The positions in it that other pieces, or the prologue, lead to.
    pub entries: Vec<u32>,
    /// Whether it starts or ends within a statement, so that temporaries are in the frame too.
    pub shares_temps: bool,
    /// Whether a loop reaches beyond it.
    pub is_in_loop: bool,
}

impl Piece {
    /// How many of its instructions come before the one at `at`, if that is one of them.
    pub fn place_of(&self, at: usize) -> Option<usize> {
        let mut before = 0;
        for stretch in self.stretches() {
            if stretch.contains(&at) {
                return Some(before + at - stretch.start);
            }
            before += stretch.len();
        }
        None
    }

    /// The runs of instructions between its holes.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = once(self.range.start).chain(self.holes.iter().map(|hole| hole.end));
        let ends = self.holes.iter().map(|hole| hole.start).chain(once(self.range.end));
        starts.zip(ends).map(|(start, end)| start..end)
    }

    pub fn len(&self) -> usize {
        self.stretches().map(|stretch| stretch.len()).sum()
    }

    /// The function's arrays that it names, in order.
    pub fn arrays(&self, function: &Function) -> Vec<LocalId> {
        let mut named = Vec::new();
        for inst in self.stretches().flat_map(|stretch| &function.code[stretch]) {
            match inst.op {
                Op::Load { array: Array::Local(own), .. }
                | Op::Store { array: Array::Local(own), .. }
                | Op::Clear(own) => named.push(own),
                Op::Call { args, .. } => {
                    for arg in function.call_args(args) {
                        if let Arg::Array(Array::Local(own)) = *arg {
                            named.push(own);
                        }
                    }
                }
                _ => {}
            }
        }
        named.sort_unstable();
        named.dedup();
        named
    }

    /// The positions in other pieces that it may go on at.
    fn ways_out(&self, function: &Function, summary: &Summary) -> Vec<usize> {
        let code = self.stretches().flat_map(|stretch| &function.code[stretch]);
        let targets = code.filter_map(|inst| inst.op.target());
        let targets = targets.map(|label| summary.positions[label] as usize);
        let ends = self.stretches().map(|stretch| stretch.end);
        targets
            .chain(ends)
            .filter(|&at| at < function.code.len() && self.place_of(at).is_none())
            .collect()
    }
}

fn usual_size(settings: Settings) -> usize {
    settings.piece_size.unwrap_or(PIECE_SIZE) as usize
}

pub fn is_long(function: &Function, settings: Settings) -> bool {
    function.code.len() > 3 * usual_size(settings)
}

/// No pieces, for a function that stays whole.
pub fn cut(function: &Function, summary: &Summary, settings: Settings) -> Vec<Piece> {
    if !is_long(function, settings) {
        return Vec::new();
    }
    let (len, size) = (function.code.len(), usual_size(settings));
    let (harm, mut pieces, mut start) = (harm_of_cuts(function, summary), Vec::new(), 0);
    while start < len {
        let choices = start + size.div_ceil(2)..start + 3 * size;
        let best = |&at: &usize| (harm[at], at.abs_diff(start + size));
        let end = if choices.end >= len { len } else { choices.min_by_key(best).unwrap_or(len) };
        let shares_temps = [start, end].iter().any(|&at| harm[at].splits_statement);
        let is_in_loop = [start, end].iter().any(|&at| harm[at].to_loops > 0);
        let (number, range) = (pieces.len() as u32, start..end);
        pieces.push(Piece { number, range, shares_temps, is_in_loop, ..Piece::default() });
        start = end;
    }
    let mut outlines = outlines(function, summary, &pieces, &harm, size);
    for (number, outline) in (pieces.len() as u32..).zip(&mut outlines) {
        let top = outline.range.start;
        let other = position_in(&pieces, top);
        pieces[other].holes.push(top..top + 1);
        (outline.number, outline.entries) = (number, vec![top as u32]);
    }
    let all = pieces.iter().chain(&outlines);
    let ways_in: Vec<usize> = all.flat_map(|piece| piece.ways_out(function, summary)).collect();
    note_entries(&mut pieces, ways_in);
    pieces.extend(outlines);
    pieces
}

fn position_in(pieces: &[Piece], at: usize) -> usize {
    pieces.partition_point(|piece| piece.range.end <= at)
}

/// In order. Their tops lie far apart, so that they come to no more than the function itself.
fn outlines(
    function: &Function,
    summary: &Summary,
    pieces: &[Piece],
    harm: &[Harm],
    size: usize,
) -> Vec<Piece> {
    let (mut outlines, mut last_tried) = (Vec::new(), usize::MAX);
    // Inner loops first.
    for &(top, end) in summary.loops.iter().rev() {
        let range = top as usize..end as usize + 1;
        let is_cut = position_in(pieces, range.start) != position_in(pieces, end as usize);
        if is_cut && range.len() > 2 * size && range.start + size <= last_tried {
            last_tried = range.start;
            let is_clean = |outline: &Piece| {
                let mut borders =
                    outline.ways_out(function, summary).into_iter().chain([last_tried]);
                borders.all(|at| !harm[at].splits_statement)
            };
            outlines.extend(outline(function, summary, range, size).filter(is_clean));
        }
    }
    outlines.reverse();
    outlines
}

/// `None` if the loop is too long for a piece even without the long arms.
fn outline(
    function: &Function,
    summary: &Summary,
    range: Range<usize>,
    size: usize,
) -> Option<Piece> {
    let (mut holes, mut at) = (Vec::new(), range.start);
    for _ in 0..2 * size {
        if let Op::Jump(target) | Op::Branch { target, .. } = function.code[at].op {
            let skipped = at + 1..range.end.min(summary.positions[target] as usize);
            if skipped.len() > size / 2 && skipped.end < range.end {
                at = skipped.end - 1;
                holes.push(skipped);
            }
        }
        at += 1;
        if at == range.end {
            return Some(Piece { range, holes, is_in_loop: true, ..Piece::default() });
        }
    }
    None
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

fn note_entries(pieces: &mut [Piece], mut ways_in: Vec<usize>) {
    // The prologue's.
    ways_in.push(0);
    ways_in.sort_unstable();
    ways_in.dedup();
    for at in ways_in {
        let piece = &mut pieces[position_in(pieces, at)];
        if piece.place_of(at).is_some() {
            piece.entries.push(at as u32);
        }
    }
}

/// Where the frame keeps a variable, or with `function.vars.len()` added, a temporary. Parameters
/// take two slots each, since they may be pointers.
pub fn slot_of(function: &Function, Var(number): Var) -> u32 {
    number + number.min(function.params)
}

/// What the frame keeps in a slot.
pub fn variable_in(function: &Function, slot: u32) -> Place {
    let number = slot - function.params.min(slot / 2);
    let temp = number.checked_sub(function.vars.len() as u32);
    temp.map_or(Place::Var(Var(number)), |temp| Place::Temp(Temp(temp)))
}

/// How many slots all pieces share.
pub fn shared_slots(function: &Function) -> u32 {
    slot_of(function, Var(function.vars.len() as u32 + function.temps))
}
