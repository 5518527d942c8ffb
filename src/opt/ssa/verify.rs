//! Checks that a graph is well formed: every use is dominated by its definition, edges fit
//! their blocks, and operands have the right types.

use super::{Access, Bin, Block, ENTRY, Edge, Exit, Flow, Graph, Node, Op, Region, Type, Value};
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
            let has_twin = || graph.copies.definitions.iter().any(|twin| twin.0 == value);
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
    use Type::{Effect, Int, Mask, Pointer, Vector};
    let args: Vec<Type> = node.args.iter().map(|&arg| type_of(&graph[arg])).collect();
    let mut widths = args.iter().chain([&node.ty]).filter_map(|ty| ty.lanes());
    if widths.next().is_some_and(|first| widths.any(|other| other != first)) {
        return false;
    }
    match (node.op, type_of(node), &args[..]) {
        (Op::Binary(Bin::Shl | Bin::Shr | Bin::Sar), ty, &[lhs, rhs]) => {
            let is_variable = node.op == Op::Binary(Bin::Sar) && rhs == ty;
            ty == lhs
                && graph.as_const(node.args[1]).map_or(is_variable, |by| (0..32).contains(&by))
        }
        (Op::Binary(Bin::And | Bin::Or | Bin::AndNot), Mask(_), [Mask(_), Mask(_)]) => true,
        (Op::Binary(_), ty @ (Int | Vector(_)), &[lhs, rhs]) => ty == lhs && ty == rhs,
        (Op::Load(access), ty, [index, rest @ ..]) => is_access(access, *index, ty, rest),
        (Op::Store(access), Effect, [index, ty, rest @ ..]) => is_access(access, *index, *ty, rest),
        (Op::Copy | Op::TrailingZeros, ty, &[arg]) => ty == arg,
        (Op::Get(variable), ty, []) | (Op::Set(variable), Effect, &[ty]) => {
            graph.variables[variable] == ty
        }
        (Op::Call(_), Int, args) | (Op::TailCall(_), Effect, args) => {
            args.iter().all(|ty| matches!(ty, Int | Pointer))
        }
        (Op::Param, ty, []) => ty != Effect,
        (Op::Distance, Int, [Pointer, Pointer])
        | (Op::Select(_) | Op::CheckIndexIf(..), Int, [Int, Int, Int, Int])
        | (Op::Address(_) | Op::GlobalsBase | Op::TableBase(_) | Op::JumpTable, Pointer, [])
        | (Op::Clear(..) | Op::EndVectors, Effect, [])
        | (Op::Element(_), Pointer, [Int] | [Int, Pointer])
        | (Op::Fill, Effect, [Pointer, Int, Int])
        | (Op::Move, Effect, [Pointer, Pointer, Int])
        | (Op::Read | Op::WidestVector | Op::SaveFloatState, Int, [])
        | (Op::Remainder | Op::Reciprocal | Op::Extend | Op::Quotient { .. }, Int, [Int])
        | (Op::Write | Op::CheckDepth | Op::RestoreFloatState, Effect, [Int])
        | (Op::CheckIndex(_) | Op::CheckDivision, Effect, [Int, Int])
        | (Op::Splat, Vector(_), [Int])
        | (Op::Compare(_), Mask(_), [Vector(_), Vector(_)] | [Vector(_), Vector(_), Mask(_)])
        | (Op::Blend, Vector(_), [Mask(_), Vector(_), Vector(_)])
        | (Op::Permute, Vector(_), [Vector(_), Vector(_)] | [Vector(_), Vector(_), Vector(_)])
        | (Op::UpperLanes(_), Vector(_), [Vector(_)])
        | (Op::FirstLane, Int, [Vector(_)])
        | (Op::MaskBits, Int, [Mask(_)])
        | (Op::ScaledAdd { .. } | Op::SelectAgain | Op::DivideWith { .. }, Int, [Int, Int]) => true,
        _ => false,
    }
}

/// `rest` are the operands after the index and the stored value.
fn is_access(access: Access, index: Type, element: Type, mut rest: &[Type]) -> bool {
    let is_masked = matches!(rest.first(), Some(Type::Mask(_)));
    rest = &rest[usize::from(is_masked)..];
    let fits_element = match element {
        Type::Int => index == Type::Int && !is_masked,
        Type::Pointer => access.region == Region::Slots,
        Type::Vector(_) => index == Type::Int || index == element && is_masked,
        _ => false,
    };
    let has_base =
        rest == [Type::Pointer] || rest.is_empty() && !matches!(access.region, Region::Pointer(_));
    is_masked == access.is_masked && fits_element && has_base
}
