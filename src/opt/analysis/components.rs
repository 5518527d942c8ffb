//! Tarjan's search for the strongly connected components of the call graph.

const UNSEEN: usize = 0;
const DONE: usize = usize::MAX;

/// Calls `found` with each set of functions that all lead to one another, after those that they
/// call. `callee(f, n)` is what the `n`-th call in `f` calls, if it has so many.
pub fn callees_first(
    functions: usize,
    callee: impl Fn(usize, usize) -> Option<usize>,
    mut found: impl FnMut(&[usize]),
) {
    // The lowest place in `open`, counted from 1, that each function is known to reach.
    let mut lowest = vec![UNSEEN; functions];
    let (mut open, mut path) = (Vec::new(), Vec::<Visit>::new());
    for root in 0..functions {
        let mut next = Some(root);
        loop {
            if let Some(function) = next.take().filter(|&function| lowest[function] == UNSEEN) {
                open.push(function);
                lowest[function] = open.len();
                path.push(Visit { function, place: open.len(), calls_seen: 0 });
            }
            let Some(visit) = path.last_mut() else { break };
            match callee(visit.function, visit.calls_seen) {
                Some(unseen) if lowest[unseen] == UNSEEN => next = Some(unseen),
                Some(seen) => {
                    lowest[visit.function] = lowest[visit.function].min(lowest[seen]);
                    visit.calls_seen += 1;
                }
                None => {
                    if lowest[visit.function] == visit.place {
                        // Reversed, so that within the set too a callee tends to come first.
                        open[visit.place - 1..].reverse();
                        found(&open[visit.place - 1..]);
                        open.drain(visit.place - 1..).for_each(|member| lowest[member] = DONE);
                    }
                    path.pop();
                }
            }
        }
    }
}

struct Visit {
    function: usize,
    place: usize,
    calls_seen: usize,
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_graph_of_four_functions_agrees_with_its_closure() {
        for graph in 0..1u32 << 16 {
            let calls = |from: usize, to: usize| graph >> (4 * from + to) & 1 == 1;
            let mut reaches: [[bool; 4]; 4] =
                std::array::from_fn(|from| std::array::from_fn(|to| from == to || calls(from, to)));
            for (via, from, to) in (0..64).map(|n| (n / 16, n / 4 % 4, n % 4)) {
                reaches[from][to] |= reaches[from][via] && reaches[via][to];
            }
            let (mut set_of, mut sets) = ([0; 4], 0);
            let callee = |from, n| (0..4).filter(|&to| calls(from, to)).nth(n);
            super::callees_first(4, callee, |members| {
                sets += 1;
                members.iter().for_each(|&member| set_of[member] = sets);
            });
            for (a, b) in (0..16).map(|n| (n / 4, n % 4)) {
                assert_eq!(set_of[a] == set_of[b], reaches[a][b] && reaches[b][a], "{graph:x}");
                assert!(!reaches[a][b] || set_of[b] <= set_of[a], "{graph:x}");
            }
        }
    }
}
