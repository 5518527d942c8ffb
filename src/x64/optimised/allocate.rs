//! Register allocation by priority.
//!
//! Each point has a mask of the registers that are taken there. Long webs choose first, the
//! densest in uses ahead of the rest, from what remains after setting aside enough for the short
//! temporaries; those follow in order. What finds no register gets a slot in the frame, and is used
//! from there or through the scratch register. But if only rare calls are in its way, its live range
//! is split round them: it keeps a register, and waits in the frame during each call.

use std::cmp::Reverse;

use super::coalescing::Coalescing;
use super::emitter::width_of;
use super::frame::stack_bytes;
use super::live_ranges::{LiveRange, LiveRangeId, Span};
use super::registers::*;
use super::spill_slots::SpillSlots;
use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::stack::is_recursive_call;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Value};
use crate::x64::inst::{Reg, Width};

/// The most points that a temporary spans.
const SHORT: u32 = 64;
/// The most calls that one web is saved round, since each takes two instructions.
const MOST_SAVES: usize = 8;
/// Marks the point of a call, apart from the registers that hold values there.
const CALL: Mask = 1 << 63;

/// A register whose value waits in the frame during a call.
#[derive(Clone, Copy)]
pub struct Save {
    call: Value,
    pub reg: Reg,
    pub width: Width,
    pub slot: u32,
}

pub struct Allocation {
    pub locations: Table<Value, Location>,
    pub used_once: Table<Value, bool>,
    /// Only the blocks that this one dominates have a frame.
    pub frame_block: Block,
    pub registers: Mask,
    pub spill_bytes: u32,
    /// How many of those, at the bottom of the frame, are given up during each of `releasing_calls`.
    /// They start with the arguments of all other calls.
    pub released_bytes: u32,
    releasing_calls: Vec<Value>,
    /// The registers that are in use on the way into each block, its parameters apart.
    pub live_in: Table<Block, Mask>,
    saves: Vec<Save>,
}

impl Allocation {
    pub fn released_during(&self, call: Value) -> u32 {
        self.releasing_calls.binary_search(&call).map_or(0, |_| self.released_bytes)
    }

    pub fn saves_during(&self, call: Value) -> impl Iterator<Item = Save> + Clone {
        let first = self.saves.partition_point(|save| save.call < call);
        self.saves[first..].iter().copied().take_while(move |save| save.call == call)
    }
}

struct Allocator<'a> {
    graph: &'a Graph,
    context: &'a Context<'a>,
    coalescing: Coalescing,
    /// Each web's register. One that has had its turn and is still nowhere is in `spilled`.
    locations: Table<LiveRangeId, Location>,
    spilled: Vec<LiveRangeId>,
    taken: Vec<Mask>,
    /// Each call with its point, in order.
    calls: Vec<(u32, Value)>,
    saves: Vec<Save>,
    registers: Mask,
}

/// `None` if a value that is live outside the frame's blocks finds no register.
pub fn allocate(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    frame_block: Block,
) -> Option<Allocation> {
    let coalescing = Coalescing::new(graph, flow);
    let reserved = if context.settings.frame_pointer { mask_of(&[Reg::Rbp]) } else { 0 };
    let mut this = Allocator {
        graph,
        context,
        locations: Table::filled(coalescing.all.len(), Location::Nowhere),
        spilled: Vec::new(),
        taken: vec![reserved; coalescing.live_ranges.points as usize],
        calls: Vec::new(),
        saves: Vec::new(),
        registers: 0,
        coalescing,
    };
    for &block in &flow.order {
        this.mark_clobbers(block, flow.dominates(frame_block, block));
    }
    this.assign_all(flow);

    let Allocator {
        mut coalescing,
        mut locations,
        spilled,
        taken,
        mut calls,
        mut saves,
        registers,
        ..
    } = this;
    // A level of recursion keeps only what outlives its call.
    let is_recursive = |call: Value| is_recursive_call(graph, context, graph[call].op);
    let may_release =
        graph.attributes.piece.is_none() && calls.iter().any(|call| is_recursive(call.1));
    let others = calls.extract_if(.., |call| !may_release || !is_recursive(call.1));
    let arguments = others.map(|(_, call)| stack_bytes(graph[call].args.len())).max();
    let can_release = |spans: &[Span]| may_release && calls_in(&calls, spans).next().is_none();
    let mut slots = SpillSlots::above(arguments.filter(|_| may_release).unwrap_or(0));
    slots.assign(graph, &mut coalescing, spilled, &mut locations, can_release);
    let mut releasing_calls: Vec<Value> = calls.iter().map(|&(_, call)| call).collect();
    releasing_calls.sort_unstable();
    let mut allocation = Allocation {
        locations: Table::filled(graph.nodes.len(), Location::Nowhere),
        used_once: Table::filled(graph.nodes.len(), false),
        frame_block,
        registers,
        spill_bytes: place_saves(&mut saves, slots.bytes),
        released_bytes: slots.released_bytes,
        releasing_calls,
        live_in: coalescing
            .live_ranges
            .blocks
            .iter()
            .map(|span| taken[span.start as usize])
            .collect(),
        saves,
    };
    for (id, &LiveRange { value, uses, .. }) in coalescing.live_ranges.all.entries() {
        let location = if uses > 0 { locations[coalescing.leader(id)] } else { Location::Nowhere };
        if matches!(location, Location::Slot(_)) && !flow.dominates(frame_block, graph[value].block)
        {
            return None;
        }
        (allocation.locations[value], allocation.used_once[value]) = (location, uses == 1);
    }
    Some(allocation)
}

/// Every call uses the same slots, from `start` on. Returns where they end.
fn place_saves(saves: &mut [Save], start: u32) -> u32 {
    saves.sort_by_key(|save| (save.call, save.width == Width::Quad));
    let mut end = start;
    for of_one_call in saves.chunk_by_mut(|a, b| a.call == b.call) {
        let mut next = start;
        for save in of_one_call {
            let size = if save.width == Width::Quad { 8 } else { 4 };
            save.slot = next.next_multiple_of(size);
            next = save.slot + size;
        }
        end = end.max(next);
    }
    end
}

impl Allocator<'_> {
    /// Marks the registers that a block's instructions destroy, or that it has no frame to save in.
    fn mark_clobbers(&mut self, block: Block, has_frame: bool) {
        let span = self.coalescing.live_ranges.blocks[block];
        if !has_frame {
            self.taken[span.points()].iter_mut().for_each(|taken| *taken |= mask_of(&CALLEE_SAVED));
        }
        for (&value, point) in self.graph[block].nodes.iter().zip(span.points().step_by(2).skip(1))
        {
            match self.graph[value].op {
                // Nothing may take the remainder's register between the division and here.
                Op::Remainder => self.taken[point - 1] |= mask_of(&[Reg::Rdx]),
                op if op.is_call() => {
                    self.taken[point] |= CALL;
                    self.calls.push((point as u32, value));
                }
                _ => self.taken[point] |= clobbers(self.graph, value),
            }
        }
    }

    fn assign_all(&mut self, flow: &Flow) {
        let (mut long, mut temporaries) = (Vec::new(), Vec::with_capacity(self.locations.len()));
        // How many more temporaries are live at each point than at the one before.
        let mut arrivals = vec![0i32; self.taken.len() + 1];
        for (id, live_range) in self.coalescing.live_ranges.all.entries() {
            if self.coalescing.leader(id) != id {
                continue;
            }
            if self.is_temporary(live_range) {
                arrivals[live_range.spans[0].start as usize] += 1;
                arrivals[live_range.spans[0].end as usize] -= 1;
                temporaries.push(id);
            } else {
                let length: u32 = live_range.spans.iter().map(|span| span.end - span.start).sum();
                long.push((Reverse((live_range.weight / (length as f32).sqrt()).to_bits()), id));
            }
        }
        let set_aside = self.set_aside(flow, &arrivals);
        long.sort_unstable();
        long.into_iter().for_each(|(_, id)| self.assign(id, &FOR_LONG));
        self.taken.iter_mut().zip(set_aside).for_each(|(taken, set_aside)| *taken &= !set_aside);
        temporaries.into_iter().for_each(|id| self.assign(id, &FOR_TEMPORARIES));
    }

    fn is_temporary(&self, live_range: &LiveRange) -> bool {
        let (node, &[span]) = (&self.graph[live_range.value], &live_range.spans[..]) else {
            return false;
        };
        span.end - span.start <= SHORT
            && span.end < self.coalescing.live_ranges.blocks[node.block].end
            && node.op != Op::Param
            && node.ty.lanes().is_none()
            && self.taken_in(&[span], CALL) & CALL == 0
    }

    /// Takes registers at each point for the temporaries there: for all in an inner loop, and for
    /// a few elsewhere, lest cold code crowd out what lives through it.
    fn set_aside(&mut self, flow: &Flow, arrivals: &[i32]) -> Vec<Mask> {
        let firsts: [Mask; 9] = std::array::from_fn(|count| mask_of(&FOR_TEMPORARIES[..count]));
        let (mut set_aside, mut live) = (vec![0; self.taken.len()], 0);
        for &block in &flow.order {
            let most =
                if flow.loop_of(block).is_some_and(|loop_| loop_.is_innermost()) { 8 } else { 3 };
            for point in self.coalescing.live_ranges.blocks[block].points() {
                live += arrivals[point];
                set_aside[point] = firsts[live.min(most) as usize] & !self.taken[point];
                self.taken[point] |= set_aside[point];
            }
        }
        set_aside
    }

    fn assign(&mut self, id: LiveRangeId, order: &[Reg]) {
        let live_range = &self.coalescing.live_ranges.all[id];
        let suitable = class_of(self.graph[live_range.value].ty);
        let taken = self.taken_in(&live_range.spans, suitable);
        let unused = !taken & suitable;
        let lasting = if taken & CALL == 0 { unused } else { unused & !CALLER_SAVED };
        let location = if lasting != 0 {
            self.choose(id, lasting, order)
        } else if unused & GENERAL != 0 && self.calls_are_rare(live_range) {
            let location = self.choose(id, unused, order);
            self.save_around_calls(id, location);
            location
        } else {
            return self.spilled.push(id);
        };
        for span in &self.coalescing.live_ranges.all[id].spans {
            self.taken[span.points()].iter_mut().for_each(|taken| *taken |= location.mask());
        }
        self.registers |= location.mask();
        self.locations[id] = location;
    }

    /// One of the `free` registers: one that saves a move if possible, or else the first in `order`.
    fn choose(&self, id: LiveRangeId, free: Mask, order: &[Reg]) -> Location {
        let (web, free) = (&self.coalescing.all[id], self.without_awkward_register(id, free));
        let is_free = |location: &Location| location.mask() & free != 0;
        let partners = web.partners.iter().map(|&partner| self.location_of(partner));
        if let Some(hinted) =
            web.wanted.map(Location::Reg).into_iter().chain(partners).find(is_free)
        {
            return hinted;
        }
        let mut general = order.iter().chain(&CALLEE_SAVED).map(|&reg| Location::Reg(reg));
        general.find(is_free).unwrap_or_else(|| Location::first_of(free))
    }

    /// A difference in its right operand's register would need two more moves.
    fn without_awkward_register(&self, id: LiveRangeId, free: Mask) -> Mask {
        let live_ranges = &self.coalescing.live_ranges;
        let difference = self.graph.as_binary(live_ranges.all[id].value, Bin::Sub);
        let Some(right) = difference.and_then(|(_, right)| live_ranges.of[right]) else {
            return free;
        };
        let others = free & !self.location_of(right).mask();
        if others & CALLER_SAVED != 0 { others } else { free }
    }

    fn location_of(&self, id: LiveRangeId) -> Location {
        self.locations[self.coalescing.leader(id)]
    }

    /// Whether a store and a load at each call cost less than keeping the value in memory.
    fn calls_are_rare(&self, live_range: &LiveRange) -> bool {
        let (mut recursive, mut others, mut count) = (0.0, 0.0, 0);
        for call in calls_in(&self.calls, &live_range.spans) {
            let is_recursive = matches!(self.graph[call].op, Op::Call(callee) if self.context.facts.calls.is_recursive_call(self.graph.id, callee));
            let frequency = self.coalescing.live_ranges.frequencies[self.graph[call].block];
            *if is_recursive { &mut recursive } else { &mut others } += frequency;
            count += 1;
        }
        // A call tree has fewer recursive calls than activations, so on average an activation makes
        // at most one.
        2.0 * (others + f32::min(recursive, 1.0)) < live_range.weight && count <= MOST_SAVES
    }

    fn save_around_calls(&mut self, id: LiveRangeId, location: Location) {
        let Location::Reg(reg) = location else { unreachable!("only general registers are saved") };
        let LiveRange { value, spans, .. } = &self.coalescing.live_ranges.all[id];
        let width = width_of(self.graph[*value].ty);
        self.saves.extend(calls_in(&self.calls, spans).map(|call| Save {
            call,
            reg,
            width,
            slot: 0,
        }));
    }

    /// What is taken anywhere in the spans. It looks no further once all of `enough` is.
    #[inline]
    fn taken_in(&self, spans: &[Span], enough: Mask) -> Mask {
        // Many long live ranges that overlap mostly start or end together.
        let mut all = spans.last().map_or(0, |last| self.taken[last.end as usize - 1]);
        for points in spans.iter().flat_map(|span| self.taken[span.points()].chunks(256)) {
            all = points.iter().fold(all, |all, taken| all | taken);
            if all & enough == enough {
                break;
            }
        }
        all
    }
}

fn calls_in(calls: &[(u32, Value)], spans: &[Span]) -> impl Iterator<Item = Value> {
    let before = |limit: u32| calls.partition_point(|&(point, _)| point < limit);
    spans.iter().flat_map(move |span| &calls[before(span.start)..before(span.end)]).map(|c| c.1)
}
