//! Cuts a long function into pieces that are optimised one by one, and jump to one another.
//!
//! No pass then ever sees more than a few thousand instructions, which makes the cost of a function
//! linear whatever its shape, and lets all cores work on it. The function's variables live in the
//! frame, and a loop that uses some takes them into registers as it does with globals. Cuts avoid
//! loops, the shortest most of all, so a hot loop gets the code that it would get alone.
//! A loop that must be cut may get one more piece: see `short_paths.rs`.

use std::ops::Range;

use super::short_paths;
use crate::base::options::Settings;
use crate::ir::{Arg, Array, Function, LocalId, Op, Operand, Place, Temp, Var};
use crate::opt::analysis::ir_flow::IrFlow;

/// The usual number of IR instructions in a piece. One may have three times as many, and a function
/// of no more than that stays whole.
const PIECE_SIZE: u32 = 1500;

#[derive(Default)]
pub struct Piece {
    pub number: u32,
    /// Its parts of the function's IR in order, each with how many instructions come before it.
    stretches: Vec<(Range<usize>, usize)>,
    /// The positions in it that other pieces, or the prologue, lead to.
    pub entries: Vec<u32>,
    /// Whether it starts or ends within a statement, so that temporaries are in the frame too.
    pub shares_temps: bool,
    /// Whether a loop reaches beyond it.
    pub is_in_loop: bool,
    pub is_short_path: bool,
}

impl Piece {
    fn of(stretches: Vec<Range<usize>>) -> Piece {
        let mut piece = Piece::default();
        for stretch in stretches.into_iter().filter(|stretch| !stretch.is_empty()) {
            piece.stretches.push((stretch, piece.len()));
        }
        piece
    }

    /// It is entered only at its start.
    pub fn of_short_paths(stretches: Vec<Range<usize>>) -> Piece {
        let entries = vec![stretches[0].start as u32];
        Piece { entries, is_in_loop: true, is_short_path: true, ..Piece::of(stretches) }
    }

    /// How many of its instructions come before the one at `at`, if that is one of them.
    #[inline]
    pub fn offset_of(&self, at: usize) -> Option<usize> {
        let passed = self.stretches.partition_point(|(stretch, _)| stretch.end <= at);
        let (stretch, before) = self.stretches.get(passed)?;
        Some(before + at.checked_sub(stretch.start)?)
    }

    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.stretches.iter().map(|(stretch, _)| stretch.clone())
    }

    pub fn len(&self) -> usize {
        self.stretches.last().map_or(0, |(stretch, before)| before + stretch.len())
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
    pub fn ways_out(&self, function: &Function, ir_flow: &IrFlow) -> Vec<usize> {
        let mut ways_out = Vec::new();
        for stretch in self.stretches() {
            let onward = stretch.clone().flat_map(|at| ir_flow.successors(function, at));
            ways_out
                .extend(onward.filter(|to| !stretch.contains(to) && self.offset_of(*to).is_none()));
        }
        ways_out
    }
}

pub fn usual_size(settings: Settings) -> usize {
    settings.piece_size.unwrap_or(PIECE_SIZE) as usize
}

/// The most IR instructions in a function that stays whole.
pub fn longest_whole(settings: Settings) -> usize {
    3 * usual_size(settings)
}

pub fn is_long(function: &Function, settings: Settings) -> bool {
    function.code.len() > longest_whole(settings)
}

/// For each position, whether no temporary is live there.
pub fn statement_borders(function: &Function, ir_flow: &IrFlow) -> Vec<bool> {
    harm_of_cuts(function, ir_flow).iter().map(|harm| !harm.splits_statement).collect()
}

/// No pieces, for a function that stays whole.
pub fn cut(function: &Function, ir_flow: &IrFlow, settings: Settings) -> Vec<Piece> {
    if !is_long(function, settings) {
        return Vec::new();
    }
    let (size, harm) = (usual_size(settings), harm_of_cuts(function, ir_flow));
    let parts = parts(&harm, size);
    let part_at = |at: usize| parts.partition_point(|part| part.end <= at);
    let loops = ir_flow.loops.iter().map(|&(top, end)| top as usize..end as usize + 1);
    let cut_loops = loops.filter(|own| part_at(own.start) != part_at(own.end - 1)).collect();
    let is_border = |at: usize| !harm[at].splits_statement;
    let short = short_paths::of_loops(function, ir_flow, cut_loops, size, is_border);

    let mut tops: Vec<usize> = short.iter().map(|piece| piece.entries[0] as usize).collect();
    tops.sort_unstable();
    let piece = |part: &Range<usize>| {
        let ends = [harm[part.start], harm[part.end]];
        Piece {
            shares_temps: ends.iter().any(|harm| harm.splits_statement),
            is_in_loop: ends.iter().any(|harm| harm.to_loops > 0),
            ..Piece::of(without(part.clone(), &tops))
        }
    };
    let mut pieces: Vec<Piece> = parts.iter().map(piece).chain(short).collect();

    // The prologue leads to the start.
    let mut ways_in = vec![0];
    ways_in.extend(pieces.iter().flat_map(|piece| piece.ways_out(function, ir_flow)));
    ways_in.sort_unstable();
    ways_in.dedup();
    for at in ways_in.into_iter().filter(|at| tops.binary_search(at).is_err()) {
        pieces[part_at(at)].entries.push(at as u32);
    }
    (0..).zip(&mut pieces).for_each(|(number, piece)| piece.number = number);
    pieces
}

/// Divides the code where that does the least harm.
fn parts(harm: &[Harm], size: usize) -> Vec<Range<usize>> {
    let (len, mut parts, mut start) = (harm.len() - 1, Vec::new(), 0);
    while start < len {
        let mut end = len;
        if start + 3 * size < len {
            let choices = start + size.div_ceil(2)..start + 3 * size;
            let least = harm[choices.clone()].iter().min();
            let best = choices.filter(|&at| Some(&harm[at]) == least);
            end = best.min_by_key(|at| at.abs_diff(start + size)).unwrap_or(len);
        }
        parts.push(start..end);
        start = end;
    }
    parts
}

/// What is left of a part without the instructions at `holes`, which are in order.
fn without(mut part: Range<usize>, holes: &[usize]) -> Vec<Range<usize>> {
    let [first, end] = [part.start, part.end].map(|at| holes.partition_point(|&hole| hole < at));
    let mut stretches = Vec::new();
    for &hole in &holes[first..end] {
        stretches.push(part.start..hole);
        part.start = hole + 1;
    }
    stretches.push(part);
    stretches
}

/// What is lost by a cut just before an instruction.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Harm {
    /// More for each loop that is cut, and more for a short one than for a long one.
    to_loops: i32,
    splits_statement: bool,
}

fn harm_of_cuts(function: &Function, ir_flow: &IrFlow) -> Vec<Harm> {
    let mut harm = vec![Harm::default(); function.code.len() + 1];
    // First only how much more there is at each place than at the one before.
    for &(top, end) in &ir_flow.loops {
        let (top, end) = (top as usize, end as usize);
        // No two loops have one top, so the sum at any place is a harmonic one, and fits.
        let weight = (1 << 24) / (end + 1 - top) as i32 + 1;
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

/// The slot that counts the tail calls that the function has made to itself.
pub fn depth_slot(function: &Function) -> u32 {
    slot_of(function, Var(function.vars.len() as u32 + function.temps))
}

/// How many slots all pieces share.
pub fn shared_slots(function: &Function) -> u32 {
    depth_slot(function) + 1
}
