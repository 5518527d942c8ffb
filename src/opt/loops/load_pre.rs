//! Partial redundancy elimination for loads, by translating the index through a loop's parameter. A loop
//! that keeps the position of an element then keeps the element too, and need not load it again.
//!
//! ```text
//! if (a[i] < a[best]) best = i;      =>      if (a[i] < least) { best = i; least = a[i]; }
//! ```

use rustc_hash::FxHashMap;

use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::effects::memory_of;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::polynomial::{Atom, Polynomial};
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::speculation::{Speculation, speculate};
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Region, Type, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes and blocks in a loop that is searched.
const LARGEST: usize = 80;

pub const PASS: Pass = Pass {
    name: "redundant loads",
    purpose: "Keeps an element in a register along with its position, in place of loading it again.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut changed = false;
    for body in hot_loops(graph, flow) {
        if graph.size(body.blocks()) > LARGEST {
            continue;
        }
        let writes = context.facts.effects.writes_in(graph, body.blocks());
        let loads = graph.nodes_in(body.blocks()).filter(|&node| {
            graph[node].ty == Type::Int
                && graph[node].op.region().is_some_and(|region| memory_of(region) & writes == 0)
                && graph.pointer_of(node).is_none_or(|pointer| body.is_invariant(graph, pointer))
        });
        let loads: Values = loads.collect();
        for &load in loads.iter().filter(|_| loads.len() > 1) {
            if let Some(found) = Translation::find(graph, body, &loads, load) {
                found.apply(graph, context);
                changed = true;
            }
        }
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

/// How the first iteration's load may be done in front of the loop.
fn first_load_speculation(graph: &Graph, body: SimpleLoop, load: Value) -> Speculation {
    let block = graph[load].block;
    let mut earlier = graph[block].nodes.iter().take_while(|&&node| node != load);
    if block == body.header && !earlier.any(|&node| graph[node].op.may_stop()) {
        Speculation::Safe
    } else if body.always_runs(block)
        && !graph[load].op.region().is_some_and(Region::has_unknown_length)
    {
        Speculation::IfClamped
    } else {
        Speculation::Never
    }
}

/// A load whose index is `scale * param + offset`.
struct Translation<'a> {
    body: SimpleLoop<'a>,
    load: Value,
    param: Value,
    scale: Polynomial,
    offset: Polynomial,
    /// For each value that may become the parameter's next, the element at that position.
    elements: FxHashMap<Value, Value>,
    /// The joins and selections among those values, each after its operands.
    choices: Values,
}

impl<'a> Translation<'a> {
    fn find(
        graph: &Graph,
        body: SimpleLoop<'a>,
        loads: &[Value],
        load: Value,
    ) -> Option<Translation<'a>> {
        if body.stride(graph, graph[load].args[0]).is_some()
            || first_load_speculation(graph, body, load) == Speculation::Never
        {
            return None;
        }
        let mut evolution = Evolution::new(body);
        let mut offset = evolution.of(graph, graph[load].args[0]);
        let is_in_index = |&param: &Value| offset.atoms().any(|atom| atom == Atom::Value(param));
        let param = graph[body.header].params.iter().copied().find(is_in_index)?;
        let scale = offset.take_coefficient(Atom::Value(param))?;
        [&scale, &offset].iter().all(|part| evolution.is_invariant(graph, part)).then_some(())?;
        let (elements, choices) = (FxHashMap::from_iter([(param, load)]), Values::new());
        let mut this = Translation { body, load, param, scale, offset, elements, choices };
        this.follow(
            graph,
            &mut evolution,
            loads,
            graph.passed_for(body.back, param),
            body.back.from,
        )?;
        Some(this)
    }

    /// Finds the element at the position `value`, among what is at hand at the end of `user`.
    fn follow(
        &mut self,
        graph: &Graph,
        evolution: &mut Evolution,
        loads: &[Value],
        value: Value,
        user: Block,
    ) -> Option<()> {
        let (flow, node) = (self.body.flow, &graph[value]);
        if let Some(&known) = self.elements.get(&value) {
            return flow.dominates(graph[known].block, user).then_some(());
        }
        let index = self.scale.times(&evolution.of(graph, value))?.plus(1, &self.offset)?;
        let is_it = |&&other: &&Value| {
            graph[other].op == graph[self.load].op
                && graph.pointer_of(other) == graph.pointer_of(self.load)
                && flow.dominates(graph[other].block, user)
                && evolution.of(graph, graph[other].args[0]) == index
        };
        if let Some(&element) = loads.iter().find(is_it) {
            self.elements.insert(value, element);
            return Some(());
        }
        match node.op {
            _ if self.body.is_invariant(graph, value) => return None,
            Op::Param if node.block != self.body.header => {
                for &edge in flow.preds(node.block) {
                    self.follow(graph, evolution, loads, graph.passed_for(edge, value), edge.from)?;
                }
            }
            Op::Select(_) => {
                for &arm in &node.args[2..] {
                    self.follow(graph, evolution, loads, arm, node.block)?;
                }
            }
            _ => return None,
        }
        // A placeholder: the element that this choice selects is built later.
        self.elements.insert(value, value);
        self.choices.push(value);
        Some(())
    }

    fn apply(mut self, graph: &mut Graph, context: &Context) {
        let (body, at) = (self.body, self.body.preheader());
        for &choice in &self.choices {
            let element = self.choose_element(graph, choice);
            self.elements.insert(choice, element);
        }
        graph.site = graph[self.load].site;
        let (scale, start) = (self.scale.emit(graph, at), graph.passed_for(body.entry, self.param));
        let scaled = graph.binary(at, Bin::Mul, start, scale);
        let first_index = self.offset.emit_onto(graph, at, scaled);
        // Every later position has been checked where its element was loaded.
        let (index, block) = (graph[self.load].args[0], graph[self.load].block);
        for check in graph[block].nodes.clone().into_iter().take_while(|&node| node != self.load) {
            let is_of_this_array = |(checked, len)| {
                checked == index
                    && graph
                        .as_const(len)
                        .is_some_and(|len| Some(len as u32) == self.len(graph, context))
            };
            if graph.as_index_check(check).is_some_and(is_of_this_array) {
                graph[check].args[0] = first_index;
            }
        }
        let args: Values = [first_index].into_iter().chain(graph.pointer_of(self.load)).collect();
        let first = graph.create(at, graph[self.load].op, Type::Int, &args);
        speculate(graph, context, first, at, first_load_speculation(graph, body, self.load));
        let kept =
            body.add_param(graph, first, self.elements[&graph.passed_for(body.back, self.param)]);
        graph.replace(self.load, kept);
    }

    /// Chooses among elements as a join or a selection does among their positions.
    fn choose_element(&self, graph: &mut Graph, choice: Value) -> Value {
        let block = graph[choice].block;
        if let (Op::Select(cond), &[lhs, rhs, yes, no]) =
            (graph[choice].op, &graph[choice].args[..])
        {
            graph.site = graph[choice].site;
            return graph.select(block, cond, [lhs, rhs, self.elements[&yes], self.elements[&no]]);
        }
        for &edge in self.body.flow.preds(block) {
            let element = self.elements[&graph.passed_for(edge, choice)];
            graph[edge].args.push(element);
        }
        graph.add_param(block, Type::Int)
    }

    fn len(&self, graph: &Graph, context: &Context) -> Option<u32> {
        region_len(graph, context, graph[self.load].op.region()?)
    }
}
