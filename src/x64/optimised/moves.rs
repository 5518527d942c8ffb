//! Puts in order a set of moves that must seem to happen all at once.

use super::registers::Location;

/// A place to keep one value while a cycle is broken.
pub const HELD: Location = Location::Nowhere;

/// Calls `emit(to, from, tag)` for each step. No two moves may have the same destination.
pub fn in_parallel<T: Copy>(
    moves: &mut Vec<(Location, Location, T)>,
    mut emit: impl FnMut(Location, Location, T),
) {
    while let Some(&(_, last_source, last_tag)) = moves.last() {
        let is_unread =
            |&(to, ..): &(Location, Location, T)| moves.iter().all(|other| other.1 != to);
        if let Some(at) = moves.iter().position(is_unread) {
            let (to, from, tag) = moves.swap_remove(at);
            emit(to, from, tag);
            continue;
        }
        // Only cycles are left, and this one unwinds whole before the next is broken.
        emit(HELD, last_source, last_tag);
        moves.iter_mut().filter(|other| other.1 == last_source).for_each(|other| other.1 = HELD);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn every_shuffle_of_five_places_comes_out_right() {
        for code in 0..5u32.pow(5) {
            let source = |to: u32| code / 5u32.pow(to) % 5;
            let needed = (0..5).filter(|&to| source(to) != to);
            let mut moves =
                needed.map(|to| (Location::Slot(to), Location::Slot(source(to)), ())).collect();
            let mut holds: HashMap<_, _> = (0..5).map(|at| (Location::Slot(at), at)).collect();
            in_parallel(&mut moves, |to, from, ()| {
                holds.insert(to, holds[&from]);
            });
            assert!((0..5).all(|to| holds[&Location::Slot(to)] == source(to)), "shuffle {code}");
        }
    }
}
