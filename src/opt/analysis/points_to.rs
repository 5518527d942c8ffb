//! Points-to analysis: which arrays a pointer may stand for.
//!
//! A pointer is the address of a local array, a parameter of the function, or a block parameter that
//! joins such pointers. No arithmetic is done on one, so it is enough to follow the joins back.

use smallvec::{SmallVec, smallvec};

use crate::ir::LocalId;
use crate::opt::Context;
use crate::opt::ssa::{ENTRY, Flow, Graph, Op, Pointee, Type, Value, Values};

/// The most values, or pairs of them, that are followed back from a pointer.
const MOST_FOLLOWED: usize = 16;

/// Where a pointer comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Local(LocalId),
    /// The function's parameter at this position.
    Param(usize),
}

type Origins = SmallVec<[Origin; 2]>;

/// `None` if some of them are not known.
fn origins(graph: &Graph, flow: &Flow, pointer: Value) -> Option<Origins> {
    let (mut found, mut followed): (Origins, Values) = (Origins::new(), smallvec![pointer]);
    for at in 0..MOST_FOLLOWED {
        let Some(&value) = followed.get(at) else { return Some(found) };
        match (graph[value].op, graph[value].block) {
            (Op::Address(local), _) => found.push(Origin::Local(local)),
            (Op::Param, ENTRY) => found.push(Origin::Param(graph[ENTRY].param_position(value)?)),
            (Op::Param, _) => {
                for given in flow.given_for(graph, value) {
                    if !followed.contains(&given) {
                        followed.push(given);
                    }
                }
            }
            _ => return None,
        }
    }
    None
}

/// Whether one of the function's own arrays may be used during a call. The call may pass it, or C may
/// have kept its address from an earlier one.
pub fn may_use_frame(graph: &Graph, flow: &Flow, context: &Context, call: Value) -> bool {
    let is_local = |origin: &Origin| matches!(origin, Origin::Local(_));
    let mut pointers = graph[call].args.iter().filter(|&&arg| graph[arg].ty == Type::Pointer);
    let may_be_local =
        |&pointer: &Value| origins(graph, flow, pointer).is_none_or(|all| all.iter().any(is_local));
    !graph.arrays.is_empty()
        && (context.facts.effects.may_call_c(graph.id) || pointers.any(may_be_local))
}

pub fn pointee(graph: &Graph, flow: &Flow, context: &Context, pointer: Value) -> Pointee {
    let passed = context.facts.functions[graph.id].arrays.as_ref();
    let of_origin = |&origin: &Origin| match origin {
        // Inlined functions share the room for their arrays, so this may be more than the array has.
        Origin::Local(local) => Pointee::local(local, graph.arrays[local]),
        Origin::Param(at) => {
            passed.map_or(Pointee::OUTSIDE, |arrays| Pointee::passed(at, arrays.lengths[at]))
        }
    };
    let all = origins(graph, flow, pointer)
        .and_then(|all| all.iter().map(of_origin).reduce(Pointee::union));
    all.unwrap_or(Pointee::UNKNOWN)
}

/// Whether two pointers are never to the same array at the same time.
///
/// A loop may swap them, as it does two buffers. So two parameters of one block are distinct if each
/// edge passes two pointers that are, which is shown by induction.
pub fn point_to_different_arrays(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    pair: [Value; 2],
) -> bool {
    let mut pairs = vec![pair];
    for at in 0..MOST_FOLLOWED {
        let Some(&pair) = pairs.get(at) else { return true };
        let [a, b] = pair.map(|pointer| pointee(graph, flow, context, pointer));
        if !a.may_overlap(b) {
            continue;
        }
        let block = graph[pair[0]].block;
        if block == ENTRY || pair.iter().any(|&it| graph[block].param_position(it).is_none()) {
            return false;
        }
        for &edge in flow.preds(block) {
            let given = pair.map(|param| graph.passed_for(edge, param));
            if !pairs.contains(&given) {
                pairs.push(given);
            }
        }
    }
    false
}
