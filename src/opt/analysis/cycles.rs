//! Finds the recursive functions, by Tarjan's search for strongly connected components.

use crate::base::table::Table;
use crate::ir::FuncId;
use crate::opt::analysis::summary::Summary;

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// The functions that a chain of calls leads back to. The search follows calls backwards.
pub fn in_cycles(functions: &Table<FuncId, Summary>) -> Vec<FuncId> {
    // The lowest place in `open`, counted from 1, that each function is known to reach.
    let mut lowest = Table::filled(functions.len(), UNSEEN);
    let (mut open, mut path, mut found) = (Vec::new(), Vec::new(), Vec::new());
    let mut roots = functions.ids();
    let mut next = None;
    loop {
        if let Some(id) = next.take().filter(|&id| lowest[id] == UNSEEN) {
            open.push(id);
            lowest[id] = open.len() as u32;
            path.push((id, open.len(), functions[id].callers.iter()));
        }
        let Some((id, place, callers)) = path.last_mut() else {
            next = roots.next();
            if next.is_none() {
                return found;
            }
            continue;
        };
        if let Some(&caller) = callers.next() {
            next = Some(caller);
            continue;
        }
        let reached = functions[*id].callers.iter().map(|&caller| lowest[caller]);
        lowest[*id] = reached.fold(lowest[*id], u32::min);
        if lowest[*id] as usize == *place {
            let is_cycle = open.len() > *place || functions[*id].calls_itself;
            for member in open.drain(*place - 1..) {
                lowest[member] = DONE;
                found.extend(is_cycle.then_some(member));
            }
        }
        path.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_graph_of_four_functions_agrees_with_its_closure() {
        for graph in 0..1u32 << 16 {
            let calls = |from: u32, to: u32| graph >> (4 * from + to) & 1 == 1;
            let summary = |id| Summary {
                callers: (0..4).filter(|&from| calls(from, id)).map(FuncId).collect(),
                calls_itself: calls(id, id),
                ..Summary::default()
            };
            let mut found = in_cycles(&(0..4).map(summary).collect());
            found.sort();
            let step = |set: u32| {
                (0..4)
                    .filter(|at| set >> at & 1 == 1)
                    .fold(0, |all, at| all | graph >> (4 * at) & 15)
            };
            let returns = |&id: &u32| (0..4).fold(0, |set, _| step(set | 1 << id)) >> id & 1 == 1;
            assert_eq!(found, (0..4).filter(returns).map(FuncId).collect::<Vec<_>>(), "{graph:x}");
        }
    }
}
