//! Checks an allocation without its live ranges: follows which value each location holds along
//! every path, to a fixed point, and confirms that each use finds its own.

use rustc_hash::FxHashMap;

use super::allocate::Allocation;
use super::registers::{CALLEE_SAVED, Location, clobbers, mask_of};
use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Op, Value};
use crate::x64::inst::Reg;

type Contents = FxHashMap<Location, Value>;

pub fn verify(graph: &Graph, flow: &Flow, allocation: &Allocation) -> Result<(), String> {
    let mut at_start: Table<Block, Option<Contents>> = Table::filled(graph.blocks.len(), None);
    at_start[ENTRY] = Some(Contents::default());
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
                let known = at_start[edge.to].get_or_insert_with(|| contents.clone());
                let before = known.len();
                known.retain(|location, value| contents.get(location) == Some(value));
                is_stale[edge.to] |= known.len() != before;
            }
        }
    }
    Ok(())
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
    contents.extend(graph[block].params.iter().map(|&param| (allocation.locations[param], param)));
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
