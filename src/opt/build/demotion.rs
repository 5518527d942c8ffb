//! Leaves variables in the frame where too many are live at once.
//!
//! Each live variable may cost an argument on each edge, so hundreds of them among hundreds of
//! branches would make the graph quadratic. No more than a few could have registers anyway.

use super::bits::{Rows, each_member};
use crate::base::table::Table;
use crate::opt::analysis::frequency::frequencies;
use crate::opt::ssa::{ENTRY, Flow, Graph, Op, Region, Type, Value, Variable};

const MOST_LIVE: usize = 40;

/// `live` has the variables that are live at the start of each block. The least used of a crowd
/// become loads and stores; returns whether any did.
pub fn demote_excess(graph: &mut Graph, flow: &Flow, live: &Rows) -> bool {
    let count = |row: &[u64]| row.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    let is_crowded = |rank| count(live.row(rank)) > MOST_LIVE;
    if graph.variables.len() <= MOST_LIVE || !(0..flow.order.len()).any(is_crowded) {
        return false;
    }
    let uses = expected_uses(graph, flow);
    let mut evicted = Rows::new(1, graph.variables.len());
    let mut slots: Table<Variable, Option<Value>> = Table::filled(graph.variables.len(), None);
    let (mut crowd, slots_before) = (Vec::new(), graph.slots);
    for rank in 0..flow.order.len() {
        let remaining = live.row(rank).iter().zip(evicted.row(0)).map(|(live, gone)| live & !gone);
        crowd.clear();
        each_member(remaining, |variable| crowd.push(variable));
        crowd.retain(|&variable| graph.variables[variable] == Type::Int);
        if crowd.len() > MOST_LIVE {
            crowd.sort_by(|&a, &b| uses[b].total_cmp(&uses[a]));
            for &variable in &crowd[MOST_LIVE..] {
                evicted.insert(0, variable);
                slots[variable] = Some(graph.constant(graph.slots as i32));
                graph.slots += 1;
            }
        }
    }
    for value in graph.nodes_in(&flow.order).collect::<Vec<_>>() {
        let node = &mut graph[value];
        let (variable, op) = match node.op {
            Op::Get(variable) => (variable, Op::Load(Region::Slots.into())),
            Op::Set(variable) => (variable, Op::Store(Region::Slots.into())),
            _ => continue,
        };
        if let Some(slot) = slots[variable] {
            node.op = op;
            node.args.insert(0, slot);
        }
    }
    clear_unset(graph, live, &slots);
    graph.slots > slots_before
}

/// A variable that is read before it is set is 0, and so must its slot be. A piece has no such
/// variables but those whose value does not matter.
fn clear_unset(graph: &mut Graph, live: &Rows, slots: &Table<Variable, Option<Value>>) {
    let (zero, mut stores) = (graph.constant(0), Vec::new());
    for (variable, &slot) in slots.entries() {
        if let Some(slot) = slot
            && graph.attributes.piece.is_none()
            && live.contains(0, variable)
        {
            let store = Op::Store(Region::Slots.into());
            stores.push(graph.create(ENTRY, store, Type::Effect, &[slot, zero]));
        }
    }
    graph[ENTRY].nodes.insert_from_slice(0, &stores);
}

fn expected_uses(graph: &Graph, flow: &Flow) -> Table<Variable, f32> {
    let frequencies = frequencies(graph, flow);
    let mut uses = Table::filled(graph.variables.len(), 0.0);
    for node in graph.nodes_in(&flow.order).map(|value| &graph[value]) {
        if let Op::Get(variable) | Op::Set(variable) = node.op {
            uses[variable] += frequencies[node.block];
        }
    }
    uses
}
