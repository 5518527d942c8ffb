//! Keeps a global or a fixed array element in a variable while a loop writes it: it is loaded in
//! front of the loop and stored on each way out. Outer loops go first. The `variables` pass must
//! follow.

use crate::opt::Context;
use crate::opt::analysis::address::{Address, is_safe_at};
use crate::opt::analysis::summary::{Memory, memory_of};
use crate::opt::ssa::{Block, Flow, Graph, Loop, Op, Range, Type, Value, Values};

/// More than this would not find registers anyway.
const MOST_ELEMENTS: usize = 24;

/// An element that a loop names by a fixed index.
struct Element {
    address: Address,
    accesses: Vec<Value>,
    /// A store to it, if there is one.
    store: Option<Value>,
    /// Whether the loop touches it before anything can stop the program.
    is_sure: bool,
}

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut changed = false;
    for own in flow.loops.iter().rev() {
        let Some(entry) = flow.preheader(graph, own) else { continue };
        let elements = candidates(graph, flow, context, own, entry.from);
        if elements.is_empty() {
            continue;
        }
        let exits: Vec<Block> =
            flow.exits(graph, own).into_iter().map(|edge| graph.split_edge(edge)).collect();
        elements.iter().for_each(|element| cache(graph, element, entry.from, &exits));
        changed = true;
    }
    changed
}

fn candidates(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    own: &Loop,
    preheader: Block,
) -> Vec<Element> {
    let mut elements: Vec<Element> = Vec::new();
    // What calls, pointers and changing indices may touch.
    let (mut shared, mut runs_first): (Memory, bool) = (0, true);
    for value in graph.nodes_in(flow.blocks(own)).filter(|&value| !graph[value].op.is_pure()) {
        let node = &graph[value];
        runs_first &= node.block == own.header && !node.op.may_stop();
        let is_fixed = |address: &Address| {
            address
                .pointer
                .iter()
                .chain(&node.args[..1])
                .all(|&at| flow.is_invariant(graph, own, at))
        };
        let address = Address::of(graph, value).filter(is_fixed);
        let known = address.and_then(|address| elements.iter().position(|e| e.address == address));
        let element = match (known, address) {
            (Some(at), _) => &mut elements[at],
            (None, Some(address)) if elements.len() < MOST_ELEMENTS => {
                let is_sure = runs_first && !node.is_speculative;
                elements.push(Element { address, accesses: Vec::new(), store: None, is_sure });
                elements.last_mut().expect("one was just pushed")
            }
            _ => {
                let effects = context.summaries.effects_of(node.op);
                shared |= effects.reads | effects.writes;
                continue;
            }
        };
        element.accesses.push(value);
        element.store = element.store.or((node.ty == Type::Effect).then_some(value));
    }
    let addresses: Vec<Address> = elements.iter().map(|element| element.address).collect();
    elements.retain(|Element { address, store, is_sure, .. }| {
        // What C passes may be read-only, so it is written only if the loop is sure to write it.
        let may_store =
            |store: Value| address.pointer.is_none() || graph[store].block == own.header;
        store.is_some_and(|store| {
            may_store(store) && (*is_sure || is_safe_at(graph, flow, context, store, preheader))
        }) && memory_of(address.region) & shared == 0
            && addresses.iter().all(|other| other == address || !other.may_alias(address))
    });
    elements
}

fn cache(graph: &mut Graph, element: &Element, preheader: Block, exits: &[Block]) {
    let (variable, access) = (graph.variables.push(Type::Int), element.address.region.into());
    let (index, pointer) = (graph[element.accesses[0]].args[0], element.address.pointer);
    let operands = |first: &[Value]| first.iter().copied().chain(pointer).collect::<Values>();
    graph.site = graph[preheader].site;
    let first = graph.append(preheader, Op::Load(access), Type::Int, &operands(&[index]));
    graph.append(preheader, Op::Set(variable), Type::Effect, &[first]);
    for &value in &element.accesses {
        let node = &mut graph[value];
        node.args.remove(0);
        node.args.truncate(usize::from(node.ty == Type::Effect));
        node.op = if node.ty == Type::Effect { Op::Set(variable) } else { Op::Get(variable) };
        node.range = Range::FULL;
    }
    for &exit in exits {
        graph.site = graph[exit].site;
        let last = graph.append(exit, Op::Get(variable), Type::Int, &[]);
        graph.append(exit, Op::Store(access), Type::Effect, &operands(&[index, last]));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_global_and_a_fixed_element_stay_out_of_memory() {
        let f = Example::new(
            "int g; int v[9]; # int f(int k) { int x; do { g = g + v[k]; v[k] = g; scani(x); } while (x); }",
        );
        assert_eq!((f.count("@"), f.count_in_loops("@")), (4, 0));
    }
}
