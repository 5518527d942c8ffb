//! Gives a place in the frame to each web that found no register. Two webs share one if the
//! first has ended before the second starts, or if one is only copied to the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::coalescing::Coalescing;
use super::live_ranges::{LiveRangeId, Span};
use super::registers::Location;
use crate::base::table::Table;
use crate::opt::ssa::{Graph, Lanes, Type};

/// Giving up less of the frame than this is not worth two instructions at each call.
const LEAST_RELEASED: u32 = 32;
const STACK_ALIGNMENT: u32 = 16;

pub struct SpillSlots {
    pub bytes: u32,
    /// The first so many hold nothing that a recursive call must keep.
    pub released_bytes: u32,
}

impl SpillSlots {
    /// Leaves so many released bytes at the bottom free.
    pub fn above(bytes: u32) -> SpillSlots {
        let bytes = bytes.next_multiple_of(STACK_ALIGNMENT);
        SpillSlots { bytes, released_bytes: bytes }
    }

    /// Sets the location of each of `spilled`.
    pub fn assign(
        &mut self,
        graph: &Graph,
        coalescing: &mut Coalescing,
        mut spilled: Vec<LiveRangeId>,
        locations: &mut Table<LiveRangeId, Location>,
        can_release: impl Fn(&[Span]) -> bool,
    ) {
        if spilled.is_empty() {
            return;
        }
        for (a, b) in std::mem::take(&mut coalescing.moves) {
            if [a, b].iter().all(|&id| locations[coalescing.leader(id)] == Location::Nowhere) {
                coalescing.merge(graph, a, b);
            }
        }
        spilled.retain(|&id| coalescing.leader(id) == id);
        spilled.sort_by_key(|&id| coalescing.live_ranges.all[id].spans[0].start);
        let (released, lasting): (Vec<_>, Vec<_>) =
            spilled.iter().partition(|&&id| can_release(&coalescing.live_ranges.all[id].spans));
        self.place(graph, coalescing, &released, locations);
        if self.released_bytes == 0 && self.bytes < LEAST_RELEASED {
            self.bytes = 0;
            self.place(graph, coalescing, &spilled, locations);
        } else {
            self.bytes = self.bytes.next_multiple_of(STACK_ALIGNMENT);
            self.released_bytes = self.bytes;
            self.place(graph, coalescing, &lasting, locations);
        }
    }

    /// The largest go first, so that in a piece each lies at a multiple of its size.
    fn place(
        &mut self,
        graph: &Graph,
        coalescing: &Coalescing,
        webs: &[LiveRangeId],
        locations: &mut Table<LiveRangeId, Location>,
    ) {
        for size in [64, 32, 8, 4] {
            // Each slot, with the point from which it is free.
            let mut slots: BinaryHeap<Reverse<(u32, u32)>> = BinaryHeap::new();
            for &id in webs {
                let live_range = &coalescing.live_ranges.all[id];
                if size_of(graph[live_range.value].ty) != size {
                    continue;
                }
                let (start, end) =
                    (live_range.spans[0].start, live_range.spans[live_range.spans.len() - 1].end);
                let offset = match slots.peek() {
                    Some(&Reverse((free_from, offset))) if free_from <= start => {
                        slots.pop();
                        offset
                    }
                    _ => {
                        self.bytes += size;
                        self.bytes - size
                    }
                };
                slots.push(Reverse((end, offset)));
                locations[id] = Location::Slot(offset);
            }
        }
    }
}

fn size_of(ty: Type) -> u32 {
    match ty {
        Type::Vector(Lanes::Sixteen) => 64,
        Type::Vector(Lanes::Eight) | Type::Mask(Lanes::Eight) => 32,
        Type::Pointer | Type::Wide => 8,
        _ => 4,
    }
}
