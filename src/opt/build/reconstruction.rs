//! After blocks are copied, a value of theirs has several definitions. If anything beyond those
//! blocks uses it, it becomes a variable that each definition sets. Most values have no such use,
//! and cost nothing.

use crate::base::table::Table;
use crate::opt::ssa::{Block, Copies, Flow, Graph, Op, Type, Value, Variable};

pub fn turn_copies_into_variables(graph: &mut Graph, flow: &Flow) {
    let Copies { groups, definitions } = std::mem::take(&mut graph.copies);
    if definitions.is_empty() {
        return;
    }
    let mut group_of: Table<Block, Option<Block>> = Table::filled(graph.blocks.len(), None);
    groups.iter().for_each(|&(block, group)| group_of[block] = Some(group));
    let mut is_copied = Table::filled(graph.nodes.len(), false);
    definitions.iter().for_each(|&(original, ..)| is_copied[original] = true);
    let is_foreign = |graph: &Graph, value: Value, user: Block| {
        is_copied.get(value.0 as usize) == Some(&true)
            && group_of[graph[value].block] != group_of[user]
    };

    let (mut escapes, mut users) = (Table::filled(graph.nodes.len(), false), Vec::new());
    for &block in &flow.order {
        graph.each_operand(block, |operand| {
            if is_foreign(graph, operand, block) {
                escapes[operand] = true;
                users.push(block);
            }
        });
    }
    // A copy may have folded to a value of another group. Its `Set` is then a use of that value.
    let passes_on = |&&(_, copy, block): &&(Value, Value, Block)| is_foreign(graph, copy, block);
    for &(_, copy, block) in definitions.iter().filter(passes_on) {
        escapes[copy] = true;
        users.push(block);
    }

    let mut variables: Table<Value, Option<Variable>> = Table::filled(graph.nodes.len(), None);
    for &(original, copy, block) in definitions.iter().filter(|twin| escapes[twin.0]) {
        let variable = *variables[original].get_or_insert_with(|| {
            let variable = graph.variables.push(graph[original].ty);
            graph.append(graph[original].block, Op::Set(variable), Type::Effect, &[original]);
            variable
        });
        graph.append(block, Op::Set(variable), Type::Effect, &[copy]);
    }
    users.sort_unstable();
    users.dedup();
    for block in users {
        graph.map_operands(block, |graph, operand| {
            match is_foreign(graph, operand, block).then(|| variables[operand]).flatten() {
                Some(variable) => graph.append(block, Op::Get(variable), graph[operand].ty, &[]),
                None => operand,
            }
        });
    }
}
