//! Moves each loop counter's step down to where the old value is dead, so that both share a
//! register and the test its flags. An early way out that uses the step gets a copy of it.
//!
//! ```text
//! b1(%1): %2 = %1 - 1                     b1(%1): if ... jump b3 else b2
//!     if ... jump b3 else b2        =>    b2: @a[%1] = 0; %2 = %1 - 1
//! b2: @a[%1] = 0                              if %2 != 0 jump b1(%2) else b4
//!     if %2 != 0 jump b1(%2) else b4      b3: %3 = %1 - 1; return %3
//! b3: return %2
//! ```

use crate::base::table::Table;
use crate::opt::ssa::{Bin, Block, EdgeId, Flow, Graph, Loop, Op, Value};

pub fn sink_all(graph: &mut Graph, flow: &Flow, uses: &Table<Value, u32>) -> bool {
    let mut changed = false;
    for loop_ in flow.loops.iter() {
        let Some(back) = flow.latch(loop_) else { continue };
        // The one that is tested goes last.
        let (compared, mut steps) = (graph[back.from].exit, graph[back].args.clone());
        steps.retain(|&mut step| is_simple_step(graph, loop_, step));
        steps.sort_by_key(|step| compared.args().contains(step));
        for step in steps {
            if graph[step].block != back.from {
                let Some(users) = early_users(graph, flow, loop_, back, step, uses) else {
                    continue;
                };
                users.into_iter().for_each(|block| give_copy(graph, block, step));
            }
            sink(graph, step, back.from);
            changed = true;
        }
    }
    changed
}

/// An amount that is worked out just before would have to stay alive all the way.
fn is_simple_step(graph: &Graph, loop_: &Loop, step: Value) -> bool {
    let args = &graph[step].args;
    graph.as_binary(step, Bin::Add).is_some()
        && !graph.is_vector(step)
        && args.iter().any(|arg| graph[loop_.header].params.contains(arg))
        && args.iter().all(|&arg| matches!(graph[arg].op, Op::Param | Op::Const(_)))
}

/// The blocks on early ways out that use `step`, if only they and the loop's last block do.
fn early_users(
    graph: &Graph,
    flow: &Flow,
    loop_: &Loop,
    back: EdgeId,
    step: Value,
    uses: &Table<Value, u32>,
) -> Option<Vec<Block>> {
    let uses_in = |block: Block| {
        let mut count = 0;
        graph.each_operand(block, |operand| count += u32::from(operand == step));
        count
    };
    let mut exits = if loop_.is_innermost() { flow.exits(graph, loop_) } else { Vec::new() };
    exits.retain(|&edge| edge.from != back.from && flow.preds(graph[edge].to).len() == 1);
    let landings = exits.into_iter().map(|edge| graph[edge].to);
    let users: Vec<Block> = landings.filter(|&block| uses_in(block) > 0).collect();
    let counted: u32 = users.iter().chain([&back.from]).map(|&block| uses_in(block)).sum();
    (uses.get(step.0 as usize) == Some(&counted)).then_some(users)
}

fn give_copy(graph: &mut Graph, block: Block, step: Value) {
    let node = graph[step].clone();
    graph.site = node.site;
    let copy = graph.create(block, node.op, node.ty, &node.args);
    graph.map_operands(block, |_, operand| if operand == step { copy } else { operand });
    graph[block].nodes.insert(0, copy);
}

/// Puts it just before its first use in the loop's last block.
fn sink(graph: &mut Graph, step: Value, latch: Block) {
    let old_block = std::mem::replace(&mut graph[step].block, latch);
    graph[old_block].nodes.retain(|value| *value != step);
    let nodes = &graph[latch].nodes;
    let first_use = nodes.iter().position(|&user| graph[user].args.contains(&step));
    let at = first_use.unwrap_or(nodes.len());
    graph[latch].nodes.insert(at, step);
}
