//! Scalar promotion: keeps a global, a variable of the frame or a fixed array element in a register
//! while a loop runs: it is loaded in front of the loop, and stored on each way out. Outer loops go first.
//!
//! ```text
//! b0: jump b1                       b0: x0 = @g; jump b1
//! b1: @g = @g + 1             =>    b1: x0 = x0 + 1
//!     if ... jump b1 else b2            if ... jump b1 else b2
//! b2: ...                           b2: @g = x0; ...
//! ```
//!
//! A global goes back to memory for the length of each call that needs it, if those are rarer than
//! its uses. In that way the body of a recursive function can keep one too.
//!
//! If another thread could be using the element, and the loop is not sure to write it, it is stored
//! only if its value has changed.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::opt::analysis::alias::{Address, have_disjoint_indices, is_fixed_element};
use crate::opt::analysis::effects::{Effects, Memory, memory_of};
use crate::opt::analysis::frequency::{Frequencies, frequencies};
use crate::opt::analysis::speculation::{Point, is_inside_array};
use crate::opt::analysis::stack;
use crate::opt::ssa::{
    Block, ENTRY, EdgeId, Exit, Flow, Graph, GuardedStore, Loop, Promoted, Region, Type, Value,
    Values,
};
use crate::opt::{Context, Pass};

/// More than this would not find registers anyway.
const MOST_ELEMENTS: usize = 24;
/// How many loads and stores must be saved for each that is added around a call.
const MARGIN: f32 = 1.5;

/// An element that is named by a fixed index.
struct Element {
    address: Address,
    accesses: Values,
    /// A store to it, if there is one.
    store: Option<Value>,
    /// Whether the first block touches it before anything can stop the program.
    is_sure: bool,
    /// Whether one of its stores is among the [`tested_stores`](Graph::tested_stores).
    is_tested: bool,
}

/// What some blocks do to memory.
#[derive(Default)]
struct Survey {
    /// The busiest first.
    elements: Vec<Element>,
    /// The accesses with changing indices.
    others: Vec<(Value, Effects)>,
    calls: Vec<(Value, Effects)>,
}

pub const PASS: Pass = Pass {
    name: "scalar promotion",
    purpose: "Keeps a global or an array element in a register while a loop changes it.",
    run,
};
pub const IN_RECURSION: Pass = Pass {
    name: "promotion in recursion",
    purpose: "Keeps a global in a register from one recursive call to the next.",
    run: run_on_recursion,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // Only calls are weighed.
    let calls = flow
        .loops
        .iter()
        .any(|loop_| loop_.is_near_innermost() && graph.has_call(flow.blocks(loop_)));
    let frequencies = if calls { frequencies(graph, flow) } else { Frequencies::default() };
    let (mut changed, mut guarded) = (false, Vec::new());
    for loop_ in flow.loops.iter().rev().filter(|loop_| loop_.is_near_innermost()) {
        changed |= in_loop(graph, flow, context, loop_, &frequencies, &mut guarded).is_some();
    }
    graph.tested_stores.clear();
    guarded.into_iter().for_each(|store| store.add_guard(graph));
    changed
}

fn in_loop(
    graph: &mut Graph,
    flow: &Flow,
    context: &Context,
    loop_: &Loop,
    frequencies: &Frequencies,
    guarded: &mut Vec<GuardedStore>,
) -> Option<()> {
    let (entry, blocks) = (flow.preheader(graph, loop_)?, flow.blocks(loop_));
    let mut survey =
        Survey::new(graph, context, blocks, |value| flow.is_invariant(graph, loop_, value));
    for element in &mut survey.elements {
        let is_tested = |&store: &Value| graph.tested_stores.contains(&(loop_.header, store));
        element.is_tested = element.accesses.iter().any(is_tested);
    }
    let mut chosen = survey.worth_keeping(graph, blocks, frequencies);
    let in_front = Point::end_of(graph, entry.from);
    chosen.retain(|element| {
        let is_index_tested = element.is_tested && element.address.pointer.is_none();
        element.is_sure
            || is_index_tested
            || is_inside_array(graph, flow, context, element.accesses[0], in_front)
    });
    if stack::has_recursive_call(graph, context, blocks) {
        chosen
            .retain(|element| survey.interrupting(element).next().is_some() || stack::spend(graph));
    }
    chosen.first()?;
    // To limit growth, elements times exit blocks must not exceed the loop's size.
    let mut exits = flow.exits(graph, loop_);
    exits.sort_by_key(|&edge| graph[edge].to);
    let mut ways_out: Vec<_> = exits.chunk_by(|&a, &b| graph[a].to == graph[b].to).collect();
    chosen.truncate(graph.size(blocks) / ways_out.len().max(1));
    if chosen.iter().all(|element| element.store.is_none()) {
        ways_out.clear();
    }
    let landings =
        ways_out.iter().map(|edges| Point { block: landing(graph, flow, edges), after: 0 });
    let landings: Vec<Point> = landings.collect();
    for element in chosen {
        // A store that comes before every way out is one that the source makes anyway.
        let precedes_exits = |store: Value| {
            let block = graph[store].block;
            flow.is_reachable(block) && exits.iter().all(|exit| flow.dominates(block, exit.from))
        };
        let is_always_stored = element.store.is_some_and(precedes_exits)
            && survey.interrupting(element).next().is_none();
        let may_store =
            is_always_stored || context.facts.effects.is_unshared(element.address.region);
        guarded.extend(survey.promote(
            graph,
            element,
            may_store,
            Point::end_of(graph, entry.from),
            &landings,
        ));
    }
    Some(())
}

/// Takes the whole function for the loop, and its returns for the ways out.
fn run_on_recursion(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let survey = Survey::new(graph, context, &flow.order, |value| graph.as_const(value).is_some());
    let (start, frequencies) = (Point { block: ENTRY, after: 0 }, frequencies(graph, flow));
    let mut chosen = survey.worth_keeping(graph, &flow.order, &frequencies);
    chosen.retain(|element| {
        survey.interrupting(element).next().is_some()
            && context.facts.effects.is_unshared(element.address.region)
            && is_inside_array(graph, flow, context, element.accesses[0], start)
    });
    for element in &chosen {
        let returns =
            flow.order.iter().filter(|&&block| matches!(graph[block].exit, Exit::Return(_)));
        let ends: Vec<Point> = returns.map(|&block| Point::end_of(graph, block)).collect();
        survey.promote(graph, element, true, start, &ends);
    }
    !chosen.is_empty()
}

impl Survey {
    fn new(
        graph: &Graph,
        context: &Context,
        blocks: &[Block],
        is_invariant: impl Fn(Value) -> bool,
    ) -> Survey {
        let (mut this, mut places) = (Survey::default(), FxHashMap::default());
        let (mut runs_first, mut written): (bool, Memory) = (true, 0);
        for value in graph.nodes_in(blocks) {
            let node = &graph[value];
            if node.op.region().is_none() && !node.op.may_stop() {
                continue;
            }
            runs_first &= node.block == blocks[0] && !node.op.may_stop();
            let effects = context.facts.effects.of(node.op);
            written |= effects.writes;
            if node.op.is_call() {
                this.calls.push((value, effects));
                continue;
            }
            let address =
                Address::of(graph, value).filter(|_| is_fixed_element(graph, value, &is_invariant));
            let Some(address) = address else {
                this.others.push((value, effects));
                continue;
            };
            let place = *places.entry(address).or_insert(this.elements.len());
            if place == this.elements.len() {
                let (accesses, store, is_sure) = (Values::new(), None, runs_first);
                this.elements.push(Element { address, accesses, store, is_sure, is_tested: false });
            }
            let element = &mut this.elements[place];
            element.accesses.push(value);
            element.store = element.store.or((node.ty == Type::Effect).then_some(value));
        }
        // An element of a region that nothing writes is left to loop-invariant code motion.
        this.elements.retain(|element| memory_of(element.address.region) & written != 0);
        this.elements.sort_by_key(|element| Reverse(element.accesses.len()));
        this
    }

    /// Promotion does not pay if it adds more loads and stores around calls than it saves, or so many
    /// that they would be much of the code in `blocks`.
    fn worth_keeping(
        &self,
        graph: &Graph,
        blocks: &[Block],
        frequencies: &Frequencies,
    ) -> Vec<&Element> {
        let mut room = graph.size(blocks) / 4;
        let mut pays = |element: &Element| {
            let calls: Values = self.interrupting(element).collect();
            if calls.is_empty() {
                return true;
            }
            if !matches!(element.address.region, Region::Global(_)) || calls.len() > room {
                return false;
            }
            let runs =
                |nodes: &[Value]| nodes.iter().map(|&v| frequencies[graph[v].block]).sum::<f32>();
            let for_each_call = if element.store.is_some() { 2.0 } else { 1.0 };
            let pays = runs(&element.accesses) > MARGIN * for_each_call * runs(&calls);
            room -= if pays { calls.len() } else { 0 };
            pays
        };
        let busiest = self.elements.iter().take(MOST_ELEMENTS);
        busiest.filter(|element| self.is_alone(graph, element) && pays(element)).collect()
    }

    /// Whether no other load or store can change the element, or see that memory is out of date.
    fn is_alone(&self, graph: &Graph, element: &Element) -> bool {
        let clashes = |other: &Element| {
            other.address != element.address
                && element.store.or(other.store).is_some()
                && other.address.may_alias(&element.address)
        };
        let may_reach = |&(other, effects): &(Value, Effects)| {
            element.is_disturbed_by(effects)
                && !have_disjoint_indices(graph, [other, element.accesses[0]])
        };
        (element.is_tested || !self.others.iter().any(may_reach))
            && !self.elements.iter().any(clashes)
    }

    /// The calls that need the element in memory.
    fn interrupting(&self, element: &Element) -> impl Iterator<Item = Value> {
        self.calls.iter().filter(|call| element.is_disturbed_by(call.1)).map(|call| call.0)
    }

    /// Unless it `may_store` freely, returns the stores that need a guard.
    fn promote(
        &self,
        graph: &mut Graph,
        element: &Element,
        may_store: bool,
        start: Point,
        ends: &[Point],
    ) -> Vec<GuardedStore> {
        let (mut promoted, mut guarded) = (Promoted::new(graph, &element.accesses), Vec::new());
        if !may_store {
            promoted.store_only_changes(graph);
        }
        for end in ends {
            graph.site = graph[end.block].site;
            guarded.extend(promoted.store(graph, end.block, end.after));
        }
        graph.site = graph[start.block].site;
        promoted.load(graph, start.block, start.after);
        for call in self.interrupting(element) {
            let Point { block, after } = Point::before(graph, call);
            graph.site = graph[call].site;
            promoted.load(graph, block, after + 1);
            guarded.extend(promoted.store(graph, block, after));
        }
        guarded
    }
}

impl Element {
    fn is_disturbed_by(&self, effects: Effects) -> bool {
        let threats = if self.store.is_some() { effects.touched() } else { effects.writes };
        memory_of(self.address.region) & threats != 0
    }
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
