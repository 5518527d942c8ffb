//! Register allocation by priority.
//!
//! A block parameter and its arguments become one *bundle* where their intervals do not overlap,
//! so that no move is needed. Edges into and out of loops are left as hints, which lets a value
//! be in memory outside a loop and in a register inside. Each point has a mask of the registers
//! that are taken there. Long bundles choose first, the densest in uses ahead of the rest, from
//! what remains after setting aside enough for the short temporaries; those follow in order.
//! What finds no register gets a stack slot, and is used from there or through [`SCRATCH`]; but if
//! only rare calls are in its way, it keeps a register and waits in the slot during those.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::intervals::{Interval, IntervalId, Intervals, Span, joined};
use crate::base::table::Table;
use crate::opt::ssa::{Bin, Block, ENTRY, Exit, Flow, Graph, Op, Type, Value};
use crate::x64::inst::Reg::{self, *};
use crate::x64::inst::Xmm;

/// Never allocated, so that any instruction can use it for operands in memory.
pub const SCRATCH: Reg = R11;
pub const VECTOR_SCRATCH: [Xmm; 3] = [Xmm(13), Xmm(14), Xmm(15)];

pub const CALLEE_SAVED: [Reg; 6] = [Rbx, Rbp, R12, R13, R14, R15];
/// The orders of preference: temporaries and long bundles start from opposite ends.
const FOR_TEMPORARIES: [Reg; 8] = [Rax, Rcx, R10, R9, R8, Rdx, Rsi, Rdi];
const FOR_LONG: [Reg; 8] = [Rdi, Rsi, Rdx, R8, R9, R10, Rcx, Rax];
/// The most points that a temporary spans, and the most spans in a bundle.
const SHORT: u32 = 64;
const MOST_SPANS: usize = 256;

/// A bit for each general register, then one for each vector register.
pub type Mask = u32;
const VECTORS: Mask = 0x1fff << 16;
const CALLER_SAVED: Mask = VECTORS | mask_of(&FOR_LONG);
/// Marks the point of a call, apart from the registers that hold values there.
const CALL: Mask = 1 << 31;

pub const fn mask_of(registers: &[Reg]) -> Mask {
    match registers {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u32 | mask_of(rest),
    }
}

/// The registers that an operation destroys, besides its result's.
pub fn clobbers(op: Op) -> Mask {
    match op {
        Op::Binary(op) if op.divides() => mask_of(&[Rax, Rdx]),
        Op::EndVectors => VECTORS,
        _ if op.is_call() => CALLER_SAVED,
        _ => 0,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Location {
    /// For constants, effects and results that nothing uses.
    Nowhere,
    Reg(Reg),
    Xmm(Xmm),
    /// This many bytes into the frame's spill area.
    Slot(u32),
}

impl Location {
    pub fn mask(self) -> Mask {
        match self {
            Location::Reg(reg) => 1 << reg as u32,
            Location::Xmm(Xmm(number)) => 1 << (16 + number),
            _ => 0,
        }
    }
}

/// A register whose value waits in a slot during a call.
#[derive(Clone, Copy)]
pub struct Save {
    call: Value,
    pub reg: Reg,
    pub slot: u32,
}

pub struct Allocation {
    pub locations: Table<Value, Location>,
    pub used_once: Table<Value, bool>,
    /// Only the blocks that this one dominates have a frame.
    pub frame_block: Block,
    pub registers: Mask,
    pub spill_bytes: u32,
    /// The registers that are in use on the way into each block, its parameters apart.
    pub live_in: Table<Block, Mask>,
    saves: Vec<Save>,
}

impl Allocation {
    pub fn saves_during(&self, call: Value) -> impl Iterator<Item = Save> + Clone {
        let first = self.saves.partition_point(|save| save.call < call);
        self.saves[first..].iter().copied().take_while(move |save| save.call == call)
    }
}

#[derive(Clone)]
struct Bundle {
    /// The interval that stands for the bundle: this one, unless it was merged into another.
    leader: IntervalId,
    location: Location,
    /// The register that an instruction would like it in, and those it is copied to or from.
    wanted: Option<Reg>,
    partners: SmallVec<[IntervalId; 4]>,
}

struct Allocator<'a> {
    graph: &'a Graph,
    intervals: Intervals,
    bundles: Table<IntervalId, Bundle>,
    taken: Vec<Mask>,
    /// Each call with its point, in order.
    calls: Vec<(u32, Value)>,
    saves: Vec<Save>,
    registers: Mask,
    spill_bytes: u32,
}

/// `None` if a value that is live outside the frame's blocks finds no register.
pub fn allocate(
    graph: &Graph,
    flow: &Flow,
    frame_block: Block,
    reserved: Mask,
) -> Option<Allocation> {
    let intervals = Intervals::new(graph, flow);
    let bundle = |leader| Bundle {
        leader,
        location: Location::Nowhere,
        wanted: None,
        partners: SmallVec::new(),
    };
    let (bundles, taken) =
        (intervals.all.ids().map(bundle).collect(), vec![reserved; intervals.points as usize]);
    let (calls, saves) = Default::default();
    let mut allocator =
        Allocator { graph, intervals, bundles, taken, calls, saves, registers: 0, spill_bytes: 0 };
    for &block in &flow.order {
        allocator.constrain(block, flow.dominates(frame_block, block));
    }
    allocator.merge_along_edges(flow);
    allocator.assign_all(flow);

    let mut locations = Table::filled(graph.nodes.len(), Location::Nowhere);
    let mut used_once = Table::filled(graph.nodes.len(), false);
    for (id, interval) in
        allocator.intervals.all.entries().filter(|(_, interval)| interval.uses > 0)
    {
        let location = allocator.bundles[allocator.leader(id)].location;
        if matches!(location, Location::Slot(_))
            && !flow.dominates(frame_block, graph[interval.value].block)
        {
            return None;
        }
        (locations[interval.value], used_once[interval.value]) = (location, interval.uses == 1);
    }
    let Allocator { intervals, taken, mut saves, registers, spill_bytes, .. } = allocator;
    let live_in = intervals.blocks.iter().map(|span| taken[span.start as usize]).collect();
    saves.sort_by_key(|save| save.call);
    Some(Allocation { locations, used_once, frame_block, registers, spill_bytes, live_in, saves })
}

impl Allocator<'_> {
    /// Marks the registers that a block's instructions destroy, and notes those they would like.
    fn constrain(&mut self, block: Block, has_frame: bool) {
        let (graph, span) = (self.graph, self.intervals.blocks[block]);
        if !has_frame {
            self.taken[span.start as usize..span.end as usize].fill(mask_of(&CALLEE_SAVED));
        }
        if block == ENTRY {
            graph[block]
                .params
                .iter()
                .zip(Reg::ARGUMENTS)
                .for_each(|(&param, reg)| self.want(param, reg));
        }
        for (at, &value) in graph[block].nodes.iter().enumerate() {
            let (op, args) = (graph[value].op, &graph[value].args);
            let point = span.start as usize + 2 * at + 2;
            self.taken[point] |= if op.is_call() { CALL } else { clobbers(op) };
            match op {
                // Nothing may take the remainder's register between the division and here.
                Op::Leftover => {
                    self.taken[point - 1] |= mask_of(&[Rdx]);
                    self.want(value, Rdx);
                }
                Op::Binary(op) if op.divides() => {
                    self.want(args[0], Rax);
                    self.want(value, if op == Bin::Rem { Rdx } else { Rax });
                }
                _ if op.is_call() => {
                    self.calls.push((point as u32, value));
                    args.iter().zip(Reg::ARGUMENTS).for_each(|(&arg, reg)| self.want(arg, reg));
                    self.want(value, Rax);
                }
                Op::Binary(op) if op.commutes() => {
                    args.iter().for_each(|&arg| self.pair(value, arg))
                }
                Op::Binary(_) | Op::Copy => self.pair(value, args[0]),
                Op::Select(_) => args[2..].iter().for_each(|&arg| self.pair(value, arg)),
                _ => {}
            }
        }
        if let Exit::Return(result) = graph[block].exit {
            self.want(result, Rax);
        }
    }

    fn want(&mut self, value: Value, reg: Reg) {
        if let Some(id) = self.intervals.of[value] {
            self.bundles[id].wanted.get_or_insert(reg);
        }
    }

    #[inline]
    fn pair(&mut self, a: Value, b: Value) {
        if let (Some(a), Some(b)) = (self.intervals.of[a], self.intervals.of[b]) {
            for (own, other) in [(a, b), (b, a)] {
                if self.bundles[own].partners.len() < 4 {
                    self.bundles[own].partners.push(other);
                }
            }
        }
    }

    fn leader(&self, mut id: IntervalId) -> IntervalId {
        while self.bundles[id].leader != id {
            id = self.bundles[id].leader;
        }
        id
    }

    /// The most travelled edges go first.
    fn merge_along_edges(&mut self, flow: &Flow) {
        let mut copies = Vec::new();
        for &to in flow.order.iter().filter(|&&to| !self.graph[to].params.is_empty()) {
            for &edge in flow.preds(to) {
                let frequency =
                    self.intervals.frequencies[edge.from].min(self.intervals.frequencies[to]);
                let may_merge = flow.loop_id(edge.from) == flow.loop_id(to);
                for (&param, &arg) in self.graph[to].params.iter().zip(&self.graph[edge].args) {
                    let ids = self.intervals.of[param].zip(self.intervals.of[arg]);
                    copies.extend(ids.map(|ids| (Reverse(frequency.to_bits()), ids, may_merge)));
                }
            }
        }
        copies.sort_unstable();
        let mut spans = Vec::new();
        for (_, (param, arg), may_merge) in copies {
            let (a, b) = (self.leader(param), self.leader(arg));
            if a == b {
                continue;
            }
            let (kept, gone) = (a.min(b), a.max(b));
            let (left, right) = (&self.intervals.all[kept].spans, &self.intervals.all[gone].spans);
            if !may_merge || left.len() + right.len() > MOST_SPANS || overlap(left, right) {
                self.bundles[a].partners.insert(0, b);
                self.bundles[b].partners.insert(0, a);
                [a, b].into_iter().for_each(|id| self.bundles[id].partners.truncate(4));
                continue;
            }
            spans.extend(left.iter().chain(right));
            self.intervals.all[kept].spans = joined(&mut spans);
            self.intervals.all[kept].weight += self.intervals.all[gone].weight;
            self.bundles[gone].leader = kept;
            let Bundle { wanted, partners, .. } = self.bundles[gone].clone();
            let bundle = &mut self.bundles[kept];
            bundle.wanted = bundle.wanted.or(wanted);
            bundle.partners.extend(partners.into_iter().take(4 - bundle.partners.len()));
        }
    }

    fn assign_all(&mut self, flow: &Flow) {
        let (mut long, mut temporaries) = (Vec::new(), Vec::with_capacity(self.bundles.len()));
        // How many more temporaries are live at each point than at the one before.
        let mut arrivals = vec![0i32; self.taken.len() + 1];
        for (id, interval) in
            self.intervals.all.entries().filter(|&(id, _)| self.bundles[id].leader == id)
        {
            let (node, first) = (&self.graph[interval.value], interval.spans[0]);
            let is_short = interval.spans.len() == 1
                && first.end - first.start <= SHORT
                && first.end < self.intervals.blocks[node.block].end
                && node.op != Op::Param;
            if is_short && self.taken_in(&[first]) & CALL == 0 {
                let is_general = i32::from(node.ty != Type::Vector);
                arrivals[first.start as usize] += is_general;
                arrivals[first.end as usize] -= is_general;
                temporaries.push(id);
            } else if node.ty == Type::Vector {
                temporaries.push(id);
            } else {
                let length: u32 = interval.spans.iter().map(|span| span.end - span.start).sum();
                long.push((Reverse((interval.weight / (length as f32).sqrt()).to_bits()), id));
            }
        }
        let set_aside = self.set_aside(flow, &arrivals);
        long.sort_unstable();
        long.into_iter().for_each(|(_, id)| self.assign(id, &FOR_LONG));
        self.taken.iter_mut().zip(set_aside).for_each(|(taken, set_aside)| *taken &= !set_aside);
        temporaries.into_iter().for_each(|id| self.assign(id, &FOR_TEMPORARIES));
    }

    /// Takes registers at each point for the temporaries there: for all in an inner loop, and for
    /// a few elsewhere, lest cold code crowd out what lives through it.
    fn set_aside(&mut self, flow: &Flow, arrivals: &[i32]) -> Vec<Mask> {
        let firsts: [Mask; 9] = std::array::from_fn(|count| mask_of(&FOR_TEMPORARIES[..count]));
        let (mut set_aside, mut live) = (vec![0; self.taken.len()], 0);
        for &block in &flow.order {
            let most = if flow.loop_of(block).is_some_and(|own| own.is_innermost) { 8 } else { 3 };
            let Span { start, end } = self.intervals.blocks[block];
            for point in start as usize..end as usize {
                live += arrivals[point];
                set_aside[point] = firsts[live.min(most) as usize] & !self.taken[point];
                self.taken[point] |= set_aside[point];
            }
        }
        set_aside
    }

    #[inline]
    fn taken_in(&self, spans: &[Span]) -> Mask {
        let points =
            spans.iter().flat_map(|span| &self.taken[span.start as usize..span.end as usize]);
        points.fold(0, |all, taken| all | taken)
    }

    /// Whether a store and a load at each call cost less than keeping the value in memory.
    fn calls_are_rare(&self, interval: &Interval) -> bool {
        let frequency = |call: Value| self.intervals.frequencies[self.graph[call].block];
        let calls: f32 = calls_in(&self.calls, &interval.spans).map(frequency).sum();
        2.0 * calls < interval.weight
    }

    fn assign(&mut self, id: IntervalId, preferred: &[Reg]) {
        let (interval, bundle) = (&self.intervals.all[id], &self.bundles[id]);
        let is_vector = self.graph[interval.value].ty == Type::Vector;
        let class = if is_vector { VECTORS } else { mask_of(&FOR_LONG) | mask_of(&CALLEE_SAVED) };
        let taken = self.taken_in(&interval.spans);
        let mut free = class & !taken & if taken & CALL == 0 { !0 } else { !CALLER_SAVED };
        let waits = free == 0 && class & !taken != 0 && !is_vector && self.calls_are_rare(interval);
        if waits {
            free = class & !taken;
        }
        // A difference in its right operand's register would need two more moves.
        if let Some(right) = self
            .graph
            .as_binary(interval.value, Bin::Sub)
            .and_then(|(_, rhs)| self.intervals.of[rhs])
        {
            let others = free & !self.bundles[self.leader(right)].location.mask();
            free = if others & !mask_of(&CALLEE_SAVED) != 0 { others } else { free };
        }
        let partners =
            bundle.partners.iter().map(|&partner| self.bundles[self.leader(partner)].location);
        let is_free = |location: &Location| location.mask() & free != 0;
        let mut hints = bundle.wanted.map(Location::Reg).into_iter().chain(partners);
        let register = hints.find(is_free).or_else(|| match is_vector {
            true => (free != 0).then(|| Location::Xmm(Xmm(free.trailing_zeros() as u8 - 16))),
            false => {
                preferred.iter().chain(&CALLEE_SAVED).map(|&reg| Location::Reg(reg)).find(is_free)
            }
        });
        let location = register.unwrap_or(Location::Slot(self.spill_bytes));
        if waits && let Location::Reg(reg) = location {
            let (crossed, slot) = (calls_in(&self.calls, &interval.spans), self.spill_bytes);
            self.saves.extend(crossed.map(|call| Save { call, reg, slot }));
        }
        if waits || register.is_none() {
            self.spill_bytes += if is_vector { 32 } else { 8 };
        }
        let mask = location.mask();
        for span in &interval.spans {
            self.taken[span.start as usize..span.end as usize]
                .iter_mut()
                .for_each(|taken| *taken |= mask);
        }
        self.registers |= mask;
        self.bundles[id].location = location;
    }
}

fn calls_in(calls: &[(u32, Value)], spans: &[Span]) -> impl Iterator<Item = Value> {
    let before = |limit: u32| calls.partition_point(|&(point, _)| point < limit);
    spans.iter().flat_map(move |span| &calls[before(span.start)..before(span.end)]).map(|c| c.1)
}

fn overlap<'a>(mut left: &'a [Span], mut right: &'a [Span]) -> bool {
    while let (Some(a), Some(b)) = (left.first(), right.first()) {
        if a.start < b.end && b.start < a.end {
            return true;
        }
        let earlier = if a.end <= b.start { &mut left } else { &mut right };
        *earlier = &earlier[1..];
    }
    false
}
