//! Checks an allocation without its live ranges: follows which value each location holds along
//! every path and through the moves on edges, to a fixed point, and confirms that each use finds its own.

use rustc_hash::FxHashMap;

use super::allocate::Allocation;
use super::moves::in_parallel;
use super::registers::{CALLEE_SAVED, Location, clobbers, mask_of};
use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, Edge, Flow, Graph, Op, Value};
use crate::x64::inst::Reg;

type Contents = FxHashMap<Location, Value>;

pub fn verify(graph: &Graph, flow: &Flow, allocation: &Allocation) -> Result<(), String> {
    let mut at_start: Table<Block, Option<Contents>> = Table::filled(graph.blocks.len(), None);
    at_start[ENTRY] = Some(
        graph[ENTRY].params.iter().map(|&param| (allocation.locations[param], param)).collect(),
    );
    let mut is_stale = Table::filled(graph.blocks.len(), true);
    while flow.order.iter().any(|&block| is_stale[block]) {
        for &block in &flow.order {
            if !std::mem::take(&mut is_stale[block]) {
                continue;
            }
            let mut contents = at_start[block].clone().unwrap_or_default();
            let has_frame = flow.dominates(allocation.frame_block, block);
            run_block(graph, allocation, block, has_frame, &mut contents)?;
            for edge in &graph[block].edges {
                let contents = follow_edge(graph, allocation, edge, contents.clone())?;
                let known = at_start[edge.to].get_or_insert_with(|| contents.clone());
                let before = known.len();
                known.retain(|location, value| contents.get(location) == Some(value));
                is_stale[edge.to] |= known.len() != before;
            }
        }
    }
    Ok(())
}

/// Makes an edge's moves as a parallel copy. Each parameter must then find its argument.
fn follow_edge(
    graph: &Graph,
    allocation: &Allocation,
    edge: &Edge,
    mut contents: Contents,
) -> Result<Contents, String> {
    let location = |value: Value| allocation.locations[value];
    let pairs = graph[edge.to].params.iter().copied().zip(edge.args.iter().copied());
    let pairs = pairs.filter(|&(param, _)| location(param) != Location::Nowhere);
    // The moves of a branch's other edge may be made before it, into any register that this one does not need.
    let needed =
        edge.args.iter().fold(allocation.live_in[edge.to], |all, &arg| all | location(arg).mask());
    contents.retain(|location, _| location.mask() & !needed == 0);

    let (constants, others): (Vec<_>, Vec<_>) =
        pairs.clone().partition(|&(_, arg)| graph.as_const(arg).is_some());
    let moves = others.iter().map(|&(param, arg)| (location(param), location(arg), ()));
    in_parallel(&mut moves.filter(|(to, from, ())| to != from).collect(), |to, from, ()| {
        match contents.get(&from) {
            Some(&value) => contents.insert(to, value),
            None => contents.remove(&to),
        };
    });
    contents.extend(constants.iter().map(|&(param, constant)| (location(param), constant)));
    for (param, arg) in pairs {
        if contents.insert(location(param), param) != Some(arg) {
            return Err(format!("on the way to {:?}, {param:?} does not get {arg:?}", edge.to));
        }
    }
    Ok(contents)
}

fn run_block(
    graph: &Graph,
    allocation: &Allocation,
    block: Block,
    has_frame: bool,
    contents: &mut Contents,
) -> Result<(), String> {
    let read = |contents: &Contents, value: Value| {
        let location = allocation.locations[value];
        let is_there = location != Location::Nowhere && contents.get(&location) == Some(&value);
        let needs_frame =
            matches!(location, Location::Slot(_)) || location.mask() & mask_of(&CALLEE_SAVED) != 0;
        match graph.as_const(value).is_some() || is_there && (has_frame || !needs_frame) {
            true => Ok(()),
            false => Err(format!("in {block:?}, {value:?} is not in {location:?}")),
        }
    };

    for &value in &graph[block].nodes {
        graph[value].args.iter().try_for_each(|&arg| read(contents, arg))?;
        let saved = allocation.saves_during(value).map(|save| mask_of(&[save.reg]));
        let destroyed = saved.fold(clobbers(graph, value), |others, saved| others & !saved);
        if graph[value].op == Op::Remainder && contents.contains_key(&Location::Reg(Reg::Rdx)) {
            return Err(format!("in {block:?}, the remainder {value:?} is overwritten"));
        }
        if destroyed != 0 {
            contents.retain(|location, _| location.mask() & destroyed == 0);
        }
        contents.insert(allocation.locations[value], value);
    }
    let mut outcome = Ok(());
    graph[block]
        .each_exit_operand(|operand| outcome = outcome.clone().and(read(contents, operand)));
    outcome
}
