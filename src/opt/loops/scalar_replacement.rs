//! Scalar replacement: where an iteration loads the element that the one before it stored, the value is
//! carried over in a parameter, so that the chain from one to the next no longer runs through memory.
//!
//! ```text
//! b1(%1): %2 = @a[%1]               b1(%1, %2): %3 = %2 * 3
//!     %3 = %2 * 3             =>        @a[%1 + 1] = %3
//!     @a[%1 + 1] = %3                   if ... jump b1(%1 + 1, %3)
//! ```
//!
//! If each arm of a branch stores that element, one store at the end of the iteration replaces them.
//! If the next iteration overwrites it, only the last iteration's store is left, after the loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::LARGEST_BODY;
use crate::opt::analysis::dependence::Reference;
use crate::opt::analysis::effects::memory_of;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::hotness::hot_loops_but;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::speculation::{Speculation, speculate};
use crate::opt::ssa::{Block, EdgeId, Flow, Graph, Op, Role, Type, Value, Values};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "scalar replacement",
    purpose: "Hands an element from one iteration to the next in a register.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let (mut changed, known_blocks) = (false, graph.blocks.len());
    for body in hot_loops_but(Role::Remainder, graph, flow) {
        let blocks = body.blocks();
        let effects = context.facts.effects.of_blocks(graph, blocks);
        if effects.reads & effects.writes == 0
            || blocks.iter().any(|&block| flow.is_irreducible_entry(block))
            || graph.size(blocks) > LARGEST_BODY
            || graph.nodes_in(blocks).any(|node| graph.is_vector(node))
        {
            continue;
        }
        let mut evolution = Evolution::new(body);
        let of_node = |node| Reference::of(graph, &mut evolution, node);
        let mut references: Vec<Reference> = graph.nodes_in(blocks).filter_map(of_node).collect();
        while let Some(found) = references
            .iter()
            .find_map(|load| Carried::find(graph, context, body, &references, load))
        {
            found.apply(graph, context);
            changed = true;
            // Moving a store leaves `references` out of date.
            if found.placement != Placement::AsBefore {
                break;
            }
            references.retain(|reference| !found.loads.contains(&reference.node));
        }
    }
    if changed {
        let blocks: Vec<Block> =
            flow.order.iter().copied().chain(graph.blocks.ids().skip(known_blocks)).collect();
        graph.apply_replacements(&blocks);
    }
    changed
}

/// An element that each iteration stores, and the next one loads.
struct Carried<'a> {
    body: SimpleLoop<'a>,
    loads: Values,
    stores: Values,
    placement: Placement,
}

/// Where the element is stored from now on.
#[derive(Clone, Copy, PartialEq)]
enum Placement {
    AsBefore,
    InLatch,
    AfterLoop(EdgeId),
}

/// A loop's accesses to one array, grouped by their dependence on a load of `a[i - 1]`.
#[derive(Default)]
struct Accesses {
    /// The loads of `a[i - 1]`, and the stores to `a[i]`.
    loads: Values,
    stores: Values,
    /// The stores to `a[i - 1]`.
    overwriting: Values,
    /// Whether any other load may see what `stores` write.
    is_read_elsewhere: bool,
}

impl Accesses {
    /// `None` unless the load walks its array, and each store keeps a known distance from it.
    fn beside(
        graph: &Graph,
        body: &SimpleLoop,
        references: &[Reference],
        load: &Reference,
    ) -> Option<Accesses> {
        let stride = load.stride().filter(|&stride| stride != 0 && !load.is_store)?;
        let has_stride = |access: Value| body.stride(graph, graph[access].args[0]) == Some(stride);
        (load.pointer.is_none() && has_stride(load.node)).then_some(())?;
        let mut this = Accesses::default();
        for other in references.iter().filter(|other| other.may_share_array(load)) {
            let is_alike = other.is_in_array_of(load) && has_stride(other.node);
            let offset = load.offset_to(other).and_then(|it| it.as_const()).filter(|_| is_alike);
            if other.is_store {
                match offset? {
                    0 => this.overwriting.push(other.node),
                    offset if offset == stride => this.stores.push(other.node),
                    // It cannot reach the element between its store and its load.
                    _ => {}
                }
            } else if offset == Some(0) && this.overwriting.is_empty() {
                this.loads.push(other.node);
            } else {
                let comes_before_stores = offset == Some(stride) && this.stores.is_empty();
                this.is_read_elsewhere |= !comes_before_stores;
            }
        }
        this.loads.contains(&load.node).then_some(this)
    }
}

impl<'a> Carried<'a> {
    fn find(
        graph: &Graph,
        context: &Context,
        body: SimpleLoop<'a>,
        references: &[Reference],
        load: &Reference,
    ) -> Option<Carried<'a>> {
        let accesses = Accesses::beside(graph, &body, references, load)?;
        let mut is_read = accesses.is_read_elsewhere;
        let (effects, memory) = (&context.facts.effects, memory_of(load.region));

        // The blocks by whose end the element must have been stored, and those by whose end it may have.
        let (mut must, mut may) = (FxHashSet::default(), FxHashSet::default());
        let mut is_touched_after_store = false;
        for &block in body.blocks() {
            let mut preds = preds_within(&body, block);
            let mut must_have = block != body.header && preds.clone().all(|it| must.contains(&it));
            let mut may_have = preds.any(|pred| may.contains(&pred));
            for &node in &graph[block].nodes {
                let op = graph[node].op;
                if accesses.stores.contains(&node) {
                    (must_have, may_have) = (true, true);
                } else if effects.of(op).writes & memory != 0 && !matches!(op, Op::Store(_)) {
                    return None;
                } else if effects.of(op).touched() & memory != 0 {
                    is_touched_after_store |= may_have;
                    is_read |= op.is_call();
                }
            }
            must.extend(must_have.then_some(block));
            may.extend(may_have.then_some(block));
        }
        must.contains(&body.back.from).then_some(())?;

        let Accesses { loads, stores, overwriting, .. } = accesses;
        let is_overwritten = overwriting.iter().any(|&store| body.always_runs(graph[store].block));
        let only_exit =
            body.latch_exit(graph).filter(|&exit| body.flow.exits(graph, body.loop_) == [exit]);
        let placement = match only_exit {
            Some(exit) if is_overwritten && !is_read => Placement::AfterLoop(exit),
            Some(_) if stores.len() > 1 && !is_touched_after_store => Placement::InLatch,
            _ => Placement::AsBefore,
        };
        Some(Carried { body, loads, stores, placement })
    }

    fn apply(&self, graph: &mut Graph, context: &Context) {
        let (body, load, latch) = (&self.body, self.loads[0], self.body.back.from);
        let stored = self.stored_value(graph);
        // The load's check stays in the loop, and fails before a clamped element is used.
        let index = body.first_values(graph).get(graph[load].args[0]);
        graph.site = graph[load].site;
        let first = graph.create(body.preheader(), graph[load].op, Type::Int, &[index]);
        speculate(graph, context, first, body.preheader(), Speculation::IfClamped);

        let param = body.add_param(graph, first, stored);
        self.loads.iter().for_each(|&load| graph.replace(load, param));
        graph[body.header].carries_element = true;

        let at = match self.placement {
            Placement::AsBefore => return,
            Placement::InLatch => latch,
            Placement::AfterLoop(exit) => graph.split_edge(exit),
        };
        let (store, params) = (self.stores[0], graph[body.header].params.clone());
        let index = body.strided_values(graph, at, &params).get(graph[store].args[0]);
        graph.site = graph[store].site;
        graph.append(at, graph[store].op, Type::Effect, &[index, stored]);
        for &store in &self.stores {
            let block = graph[store].block;
            graph[block].nodes.retain(|node| *node != store);
        }
    }

    /// What the element holds at the end of an iteration. Each join on the way gets a parameter for it.
    fn stored_value(&self, graph: &mut Graph) -> Value {
        let mut at_end: FxHashMap<Block, Value> = FxHashMap::default();
        for &block in self.body.blocks() {
            let last = graph[block].nodes.iter().rfind(|node| self.stores.contains(node));
            let given: Option<Values> =
                preds_within(&self.body, block).map(|pred| at_end.get(&pred).copied()).collect();
            let value = match (last, given) {
                (Some(&store), _) => graph[store].args[1],
                (_, Some(given)) if !given.is_empty() => {
                    let edges = self.body.flow.preds(block);
                    edges.iter().zip(given).for_each(|(&edge, value)| graph[edge].args.push(value));
                    graph.add_param(block, Type::Int)
                }
                _ => continue,
            };
            at_end.insert(block, value);
        }
        at_end[&self.body.back.from]
    }
}

/// The blocks that lead to this one within an iteration.
fn preds_within<'a>(
    body: &SimpleLoop<'a>,
    block: Block,
) -> impl Iterator<Item = Block> + Clone + use<'a> {
    let edges = if block == body.header { &[] } else { body.flow.preds(block) };
    edges.iter().map(|edge| edge.from)
}
