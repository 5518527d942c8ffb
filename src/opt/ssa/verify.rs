//! Checks that a graph is well formed: every use is dominated by its definition, edges fit
//! their blocks, and operands have the right types.

use super::{Bin, Block, ENTRY, Edge, Exit, Flow, Graph, Node, Op, Region, Type, Value};
use crate::base::table::Table;

/// `flow` is what the next pass would be given.
pub fn verify(graph: &Graph, flow: &Flow) -> Result<(), String> {
    let mut fresh = Flow::default();
    fresh.compute(graph);
    if !graph.reshaped && fresh != *flow {
        return Err("an edge changed unannounced".into());
    }
    if !fresh.preds(ENTRY).is_empty() {
        return Err("an edge leads to the entry".into());
    }
    let mut is_defined = Table::filled(graph.nodes.len(), false);
    for &block in &fresh.tree_order {
        let data = &graph[block];
        let is_visible = |is_defined: &Table<Value, bool>, value: Value| {
            let node = &graph[value];
            // Until the repair, a value that was copied need not dominate its uses.
            let has_twin = || graph.copies.twins.iter().any(|twin| twin.0 == value);
            matches!(node.op, Op::Const(_))
                || is_defined[value] && fresh.dominates(node.block, block)
                || has_twin()
        };
        for &value in data.params.iter().chain(&data.nodes) {
            let node = &graph[value];
            let sound = node.block == block
                && graph.resolve(value) == value
                && node.args.iter().all(|&arg| is_visible(&is_defined, arg))
                && is_well_typed(graph, node);
            if !sound || std::mem::replace(&mut is_defined[value], true) {
                return Err(format!("{value:?} in {block:?} is faulty: {node:?}"));
            }
        }
        let mut sound = exit_fits(graph, block);
        data.each_exit_operand(|operand| sound &= is_visible(&is_defined, operand));
        if !sound {
            return Err(format!(
                "the exit of {block:?} is faulty: {:?} {:?}",
                data.exit, data.edges
            ));
        }
    }
    Ok(())
}

fn exit_fits(graph: &Graph, block: Block) -> bool {
    let data = &graph[block];
    let types =
        |values: &[Value]| values.iter().map(|&value| type_of(&graph[value])).collect::<Vec<_>>();
    let edges = match data.exit {
        Exit::Return(_) | Exit::Leave(_) | Exit::Gone => 0,
        Exit::Switch(_) | Exit::Resume => data.edges.len(),
        Exit::Jump => 1,
        Exit::Branch(..) => 2,
    };
    let operands: &[Type] = match data.exit {
        Exit::Switch(_) => &[Type::Int, Type::Pointer],
        _ => &[Type::Int; 2],
    };
    // Other pieces come in past the entry, so it can hold nothing.
    let is_bare_entry = block == ENTRY && data.nodes.is_empty() && data.params.is_empty();
    let keeps_signs = |edge: &Edge| {
        let is_wide = |value: Value| graph[value].ty == Type::Wide;
        let is_natural = |value: Value| graph.as_const(value).is_some_and(|number| number >= 0);
        let mut pairs = graph[edge.to].params.iter().zip(&edge.args);
        pairs.all(|(&param, &arg)| !is_wide(param) || is_wide(arg) || is_natural(arg))
    };
    data.edges.len() == edges
        && data.edges.iter().all(keeps_signs)
        && (data.exit != Exit::Resume || is_bare_entry)
        && operands.starts_with(&types(data.exit.args()))
        && data.edges.iter().all(|edge| types(&edge.args) == types(&graph[edge.to].params))
}

/// A wide integer will do wherever a plain one does.
fn type_of(node: &Node) -> Type {
    if node.ty == Type::Wide { Type::Int } else { node.ty }
}

fn is_well_typed(graph: &Graph, node: &Node) -> bool {
    use Type::{Effect, Int, Pointer, Vector};
    let args: Vec<Type> = node.args.iter().map(|&arg| type_of(&graph[arg])).collect();
    let is_pointer = node.op.region() == Some(Region::Pointer);
    match (node.op, type_of(node), &args[..]) {
        (Op::Binary(Bin::Shl | Bin::Shr | Bin::Sar), ty, &[lhs, _]) => {
            ty == lhs && graph.as_const(node.args[1]).is_some_and(|by| (0..32).contains(&by))
        }
        (Op::Binary(_), ty @ (Int | Vector), &[lhs, rhs]) => ty == lhs && ty == rhs,
        (Op::Load(_), Int | Vector, [Int]) | (Op::Store(_), Effect, [Int, Int | Vector]) => {
            !is_pointer
        }
        (Op::Load(_), Pointer, [Int]) | (Op::Store(_), Effect, [Int, Pointer]) => {
            node.op.region() == Some(Region::Slots)
        }
        (Op::Copy, ty, &[arg]) => ty == arg,
        (Op::Get(variable), ty, []) | (Op::Set(variable), Effect, &[ty]) => {
            graph.variables[variable] == ty
        }
        (Op::Call(_), Int, args) | (Op::TailCall(_), Effect, args) => {
            args.iter().all(|ty| matches!(ty, Int | Pointer))
        }
        (Op::Load(_), Int | Vector, [Int, Pointer])
        | (Op::Store(_), Effect, [Int, Int | Vector, Pointer])
        | (Op::Distance, Int, [Pointer, Pointer])
        | (Op::Param, Int | Pointer | Vector, [])
        | (Op::Select(_), Int, [Int, Int, Int, Int])
        | (Op::Address(_) | Op::GlobalsBase | Op::JumpTable, Pointer, [])
        | (Op::Clear(..), Effect, [])
        | (Op::Element(_), Pointer, [Int] | [Int, Pointer])
        | (Op::Fill, Effect, [Pointer, Int, Int])
        | (Op::Move, Effect, [Pointer, Pointer, Int])
        | (Op::Read, Int, [])
        | (Op::Leftover | Op::Reciprocal | Op::Extend | Op::Quotient { .. }, Int, [Int])
        | (Op::Write | Op::CheckIndex(..), Effect, [Int])
        | (Op::CheckPassedIndex(_) | Op::CheckDivision, Effect, [Int, Int])
        | (Op::Splat, Vector, [Int])
        | (Op::Lanes, Vector, [])
        | (Op::LanesFrom(_) | Op::Reverse, Vector, [Vector])
        | (Op::FirstLane | Op::Signs, Int, [Vector])
        | (Op::ScaledAdd { .. } | Op::SelectAgain | Op::DivideWith { .. }, Int, [Int, Int]) => true,
        _ => false,
    }
}
