//! Keeps a global, a variable of the frame or a fixed array element in a register while a loop
//! runs: it is loaded in front of the loop, and stored on each way out. Outer loops go first.
//!
//! ```text
//! b0: jump b1                       b0: x0 = @g; jump b1
//! b1: @g = @g + 1             =>    b1: x0 = x0 + 1
//!     if ... jump b1 else b2            if ... jump b1 else b2
//! b2: ...                           b2: @g = x0; ...
//! ```

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::opt::Context;
use crate::opt::analysis::address::Address;
use crate::opt::analysis::effects::{Effects, Memory, memory_of};
use crate::opt::analysis::speculation::{Early, Point, may_run_early};
use crate::opt::ssa::{Block, EdgeId, Flow, Graph, Loop, Op, Range, Type, Value, Values};

/// More than this would not find registers anyway.
const MOST_ELEMENTS: usize = 24;

/// An element that a loop names by a fixed index.
struct Element {
    address: Address,
    accesses: Values,
    /// A store to it, if there is one.
    store: Option<Value>,
    /// Whether the loop touches it before anything can stop the program.
    is_sure: bool,
}

/// What a loop does to memory.
#[derive(Default)]
struct Survey {
    elements: Vec<Element>,
    /// What calls and changing indices may touch.
    others: Effects,
    written: Memory,
}

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut changed = false;
    for own in flow.loops.iter().rev().filter(|own| own.is_low()) {
        let Some(entry) = flow.preheader(graph, own) else { continue };
        // What lives through a call takes stack, beside the place that it has already.
        if !graph.may_grow && graph.has_call(flow.blocks(own)) {
            continue;
        }
        let survey = Survey::new(graph, flow, context, own);
        let can_cache = |element: &&Element| {
            survey.is_alone(element) && can_run_in_front(graph, flow, context, element, entry)
        };
        let busiest = survey.elements.iter().take(MOST_ELEMENTS);
        let mut chosen: Vec<&Element> = busiest.filter(can_cache).collect();
        if chosen.is_empty() {
            continue;
        }
        // The stores on the ways out may not come to more than the loop.
        let mut exits = flow.exits(graph, own);
        exits.sort_by_key(|&edge| graph[edge].to);
        let ways_out: Vec<_> = exits.chunk_by(|&a, &b| graph[a].to == graph[b].to).collect();
        chosen.truncate(graph.size(flow.blocks(own)) / ways_out.len().max(1));
        if chosen.iter().all(|element| element.store.is_none()) {
            chosen.iter().for_each(|element| cache(graph, element, entry.from, &[]));
        } else {
            let landings: Vec<_> =
                ways_out.iter().map(|edges| landing(graph, flow, edges)).collect();
            chosen.iter().for_each(|element| cache(graph, element, entry.from, &landings));
        }
        changed = true;
    }
    changed
}

impl Survey {
    fn new(graph: &Graph, flow: &Flow, context: &Context, own: &Loop) -> Survey {
        let (mut this, mut places) = (Survey::default(), FxHashMap::default());
        let mut runs_first = true;
        for value in graph.nodes_in(flow.blocks(own)) {
            let node = &graph[value];
            if node.op.region().is_none() && !node.op.may_stop() {
                continue;
            }
            runs_first &= node.block == own.header && !node.op.may_stop();
            let effects = context.summaries.effects_of(node.op);
            this.written |= effects.writes;
            let is_fixed = |&operand: &Value| flow.is_invariant(graph, own, operand);
            let address = Address::of(graph, value).filter(|address| {
                is_fixed(&node.args[0])
                    && address.pointer.iter().all(is_fixed)
                    && !graph.is_vector(value)
            });
            let Some(address) = address else {
                this.others = this.others.union(effects);
                continue;
            };
            let place = *places.entry(address).or_insert(this.elements.len());
            if place == this.elements.len() {
                let (accesses, store, is_sure) = (Values::new(), None, runs_first);
                this.elements.push(Element { address, accesses, store, is_sure });
            }
            let element = &mut this.elements[place];
            element.accesses.push(value);
            element.store = element.store.or((node.ty == Type::Effect).then_some(value));
        }
        // An element of a region that nothing writes is left to `hoist`.
        this.elements.retain(|element| memory_of(element.address.region) & this.written != 0);
        this.elements.sort_by_key(|element| Reverse(element.accesses.len()));
        this
    }

    /// Whether nothing else in the loop can change the element, or see that memory is out of date.
    fn is_alone(&self, element: &Element) -> bool {
        let is_stored = element.store.is_some();
        let threats = if is_stored { self.others.touched() } else { self.others.writes };
        let clashes = |other: &Element| {
            other.address != element.address
                && (is_stored || other.store.is_some())
                && other.address.may_alias(&element.address)
        };
        memory_of(element.address.region) & threats == 0 && !self.elements.iter().any(clashes)
    }
}

/// Whether the element can be loaded in front of the loop, and stored after it.
fn can_run_in_front(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    element: &Element,
    entry: EdgeId,
) -> bool {
    // What C passes may be read-only, so it is written only if the loop is sure to write it.
    let is_sure_store = |store: Value| graph[store].block == graph[entry].to;
    let may_write = element.address.pointer.is_none() || element.store.is_none_or(is_sure_store);
    let (access, point) =
        (element.store.unwrap_or(element.accesses[0]), Point::end_of(graph, entry.from));
    element.is_sure && may_write
        || may_run_early(graph, flow, context, access, point) == Early::Safe
}

/// A block that these edges, which all have one target, lead to and no others do.
fn landing(graph: &mut Graph, flow: &Flow, edges: &[EdgeId]) -> Block {
    let target = graph[edges[0]].to;
    if flow.is_reachable(target) && flow.preds(target).len() == edges.len() {
        return target;
    }
    graph.site = graph[edges[0].from].site;
    let landing = graph.new_entrance(target);
    edges.iter().for_each(|&edge| graph[edge].to = landing);
    landing
}

fn cache(graph: &mut Graph, element: &Element, preheader: Block, landings: &[Block]) {
    let model = graph[element.accesses[0]].clone();
    let ty = if model.ty == Type::Effect { graph[model.args[1]].ty } else { model.ty };
    let (variable, access) = (graph.variables.push(ty), element.address.region.into());
    let (index, pointer) = (model.args[0], element.address.pointer);
    let operands = |first: &[Value]| first.iter().copied().chain(pointer).collect::<Values>();
    graph.site = graph[preheader].site;
    let first = graph.append(preheader, Op::Load(access), ty, &operands(&[index]));
    graph.append(preheader, Op::Set(variable), Type::Effect, &[first]);
    for &value in &element.accesses {
        let node = &mut graph[value];
        node.args.remove(0);
        node.args.truncate(usize::from(node.ty == Type::Effect));
        node.op = if node.ty == Type::Effect { Op::Set(variable) } else { Op::Get(variable) };
        node.range = Range::FULL;
    }
    for &landing in landings.iter().filter(|_| element.store.is_some()) {
        graph.site = graph[landing].site;
        let last = graph.create(landing, Op::Get(variable), ty, &[]);
        let store =
            graph.create(landing, Op::Store(access), Type::Effect, &operands(&[index, last]));
        graph[landing].nodes.insert_from_slice(0, &[last, store]);
    }
}
