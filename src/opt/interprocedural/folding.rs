//! Estimates how much of a function is left when some of its arguments are constants: conditional
//! constant propagation, in one walk that changes nothing.

use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, Exit, Graph, Op, Value};

/// A division by a constant costs about so many simple operations less than one by a variable.
const DIVISION_GAIN: usize = 12;

pub struct Folded {
    /// The nodes and blocks that remain.
    pub size: usize,
    /// The simple operations that are saved, with those in loops counted once.
    pub saving: usize,
}

/// `callee` is compact, and `args` has an entry for each of its parameters.
pub fn fold(callee: &Graph, args: &[Option<i32>]) -> Folded {
    let whole = callee.summary.size;
    if args.iter().all(Option::is_none) {
        return Folded { size: whole, saving: 0 };
    }
    let mut known = constants(callee);
    callee[ENTRY].params.iter().zip(args).for_each(|(&param, &arg)| known[param] = arg);
    // A loop's parameters change, so they are never known.
    let mut is_loop = Table::filled(callee.blocks.len(), false);
    for (block, data) in callee.blocks.entries() {
        data.edges.iter().filter(|edge| edge.to <= block).for_each(|edge| is_loop[edge.to] = true);
    }
    let mut is_reached: Table<Block, bool> =
        callee.blocks.ids().map(|block| block == ENTRY).collect();
    let (mut size, mut gains) = (0, 0);
    for (block, data) in callee.blocks.entries() {
        if !is_reached[block] {
            continue;
        }
        for &value in &data.nodes {
            let (op, args) = (callee[value].op, &callee[value].args);
            known[value] = evaluate(op, |at| known[args[at]]);
            size += usize::from(known[value].is_none());
            if matches!(op, Op::Binary(op) if op.divides()) && callee.as_const(args[1]).is_none() {
                gains += known[args[1]].map_or(0, |_| DIVISION_GAIN);
            }
        }
        let taken = match data.exit {
            Exit::Branch(cond, [lhs, rhs]) => {
                known[lhs].zip(known[rhs]).map(|(a, b)| usize::from(!cond.holds(a, b)))
            }
            _ => None,
        };
        size += usize::from(taken.is_none());
        for (_, edge) in
            data.edges.iter().enumerate().filter(|&(slot, _)| taken.is_none_or(|only| only == slot))
        {
            let is_first = !std::mem::replace(&mut is_reached[edge.to], true);
            for (&param, &arg) in
                callee[edge.to].params.iter().zip(&edge.args).filter(|_| !is_loop[edge.to])
            {
                known[param] = known[arg].filter(|_| is_first || known[param] == known[arg]);
            }
        }
    }
    Folded { size, saving: whole - size + gains }
}

/// The result of an operation, if what is known of its operands decides it. A check that passes gives 0.
pub fn evaluate(op: Op, operand: impl Fn(usize) -> Option<i32>) -> Option<i32> {
    match op {
        Op::Binary(op) => op.apply(operand(0)?, operand(1)?),
        Op::Select(cond) => operand(if cond.holds(operand(0)?, operand(1)?) { 2 } else { 3 }),
        Op::CheckIndex(_) => (0..operand(1)?).contains(&operand(0)?).then_some(0),
        Op::CheckDivision => (!matches!(operand(1)?, 0 | -1)).then_some(0),
        Op::CheckDepth => (operand(0)? >= 0).then_some(0),
        _ => None,
    }
}

/// The number that each value is, if it is a constant.
pub fn constants(graph: &Graph) -> Table<Value, Option<i32>> {
    graph.nodes.ids().map(|value| graph.as_const(value)).collect()
}
