//! Gives a place in the frame to each bundle that found no register. Two bundles share one if the
//! first has ended before the second starts, or if one is only copied to the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bundles::Bundles;
use super::intervals::IntervalId;
use super::registers::Location;
use crate::base::options::Isa;
use crate::base::table::Table;
use crate::opt::ssa::{Graph, Type};

/// Sets the location of each of `spilled`, and returns how many bytes they take.
pub fn share_slots(
    graph: &Graph,
    bundles: &mut Bundles,
    mut spilled: Vec<IntervalId>,
    locations: &mut Table<IntervalId, Location>,
    isa: Isa,
) -> u32 {
    if spilled.is_empty() {
        return 0;
    }
    for (a, b) in std::mem::take(&mut bundles.moves) {
        if [a, b].iter().all(|&id| locations[bundles.leader(id)] == Location::Nowhere) {
            bundles.merge(graph, a, b);
        }
    }
    spilled.retain(|&id| bundles.leader(id) == id);
    spilled.sort_by_key(|&id| bundles.intervals.all[id].spans[0].start);
    let mut bytes = 0;
    // The largest go first, so that each is aligned to its size.
    let vector = (Type::Vector, 4 * isa.lanes());
    for (ty, size) in [vector, (Type::Pointer, 8), (Type::Wide, 8), (Type::Int, 4)] {
        // Each slot, with the point from which it is free.
        let mut slots: BinaryHeap<Reverse<(u32, u32)>> = BinaryHeap::new();
        for &id in &spilled {
            let interval = &bundles.intervals.all[id];
            if graph[interval.value].ty != ty {
                continue;
            }
            let (start, end) =
                (interval.spans[0].start, interval.spans[interval.spans.len() - 1].end);
            let offset = match slots.peek() {
                Some(&Reverse((free_from, offset))) if free_from <= start => {
                    slots.pop();
                    offset
                }
                _ => {
                    bytes += size;
                    bytes - size
                }
            };
            slots.push(Reverse((end, offset)));
            locations[id] = Location::Slot(offset);
        }
    }
    bytes
}
