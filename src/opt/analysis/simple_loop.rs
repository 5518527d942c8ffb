//! A loop in canonical form, with a preheader and one back edge, and what the loop passes ask of one.

use crate::ir::remark::{Outcome, Remark};
use crate::opt::ssa::{Block, Copier, EdgeId, Flow, Graph, Loop, Op, Value, Values};

#[derive(Clone, Copy)]
pub struct SimpleLoop<'a> {
    pub flow: &'a Flow,
    pub loop_: &'a Loop,
    pub header: Block,
    pub entry: EdgeId,
    pub back: EdgeId,
}

impl<'a> SimpleLoop<'a> {
    pub fn of(graph: &Graph, flow: &'a Flow, loop_: &'a Loop) -> Option<SimpleLoop<'a>> {
        let (entry, back) = (flow.preheader(graph, loop_)?, flow.latch(loop_)?);
        Some(SimpleLoop { flow, loop_, header: loop_.header, entry, back })
    }

    /// Whether `param` steps by a constant on some way round its loop, which may have several.
    pub fn is_counter(graph: &Graph, flow: &Flow, param: Value) -> bool {
        let steps = |next: Value| graph.step_from(param, next).is_some_and(|step| step != 0);
        graph[param].op == Op::Param && flow.given_for(graph, param).any(steps)
    }

    /// The loop round it, if that is in canonical form too.
    pub fn parent(&self, graph: &Graph) -> Option<SimpleLoop<'a>> {
        SimpleLoop::of(graph, self.flow, &self.flow.loops[self.loop_.parent?])
    }

    pub fn blocks(&self) -> &'a [Block] {
        self.flow.blocks(self.loop_)
    }

    /// Whether it is neither in a loop nor in a function that is called often, and holds no loop.
    pub fn is_single_pass(&self, graph: &Graph) -> bool {
        !graph.attributes.is_hot && self.loop_.parent.is_none() && self.loop_.is_innermost()
    }

    /// A remark about the line of its test.
    pub fn remark(&self, graph: &Graph, outcome: Outcome) -> Remark {
        Remark { line: graph.sites[graph[self.back.from].site].line, outcome }
    }

    pub fn preheader(&self) -> Block {
        self.entry.from
    }

    /// Whether it is one block of at most `largest` nodes and parameters, which calls nothing.
    pub fn is_single_block(&self, graph: &Graph, largest: usize) -> bool {
        let data = &graph[self.header];
        self.back.from == self.header
            && data.edges.len() == 2
            && data.nodes.len() + data.params.len() <= largest
            && !graph.has_call(&[self.header])
    }

    #[inline]
    pub fn is_invariant(&self, graph: &Graph, value: Value) -> bool {
        self.flow.is_invariant(graph, self.loop_, value)
    }

    /// Works out in `to` the values that have a stride, for an iteration that starts from `params`.
    pub fn strided_values(&self, graph: &mut Graph, to: Block, params: &[Value]) -> Copier {
        let mut copier = Copier::binding(&graph[self.header].params, params);
        let nodes = graph.nodes_in(self.blocks());
        for value in nodes.filter(|&value| self.stride(graph, value).is_some()).collect::<Values>()
        {
            let copy = graph.append_copy(to, value, |arg| copier.get(arg));
            copier.bind(value, copy);
        }
        copier
    }

    /// Works out in the preheader what the values that have a stride are in the first iteration.
    pub fn first_values(&self, graph: &mut Graph) -> Copier {
        self.strided_values(graph, self.preheader(), &graph[self.entry].args.clone())
    }

    /// Copies one iteration of a straight loop to `to`, and gives the next one's parameters.
    pub fn copy_iteration(
        &self,
        graph: &mut Graph,
        to: Block,
        params: &[Value],
        wanted: impl Fn(Value) -> bool,
    ) -> Values {
        let mut copier = Copier::binding(&graph[self.header].params, params);
        copier.copy_nodes(graph, self.header, to, wanted);
        copier.get_all(&graph[self.back].args)
    }

    pub fn add_param(&self, graph: &mut Graph, first: Value, next: Value) -> Value {
        let param = graph.add_param(self.header, graph[first].ty);
        graph[self.entry].args.push(first);
        graph[self.back].args.push(next);
        param
    }

    /// The edge by which the latch leaves the loop, if it has one.
    pub fn latch_exit(&self, graph: &Graph) -> Option<EdgeId> {
        graph[self.back.from].condition_on(self.back.slot)?;
        let other = EdgeId { slot: 1 - self.back.slot, ..self.back };
        (!self.flow.contains(self.loop_, graph[other].to)).then_some(other)
    }

    /// Whether every iteration that goes on to the next runs this block.
    pub fn always_runs(&self, block: Block) -> bool {
        self.flow.dominates(block, self.back.from)
    }

    /// The values that the loop defines and the code after it uses, each once.
    pub fn live_outs(&self, graph: &Graph) -> Values {
        let dominated = self.flow.dominated(self.header).iter().copied();
        let after = dominated.filter(|&block| !self.flow.contains(self.loop_, block));
        self.used_in(graph, self.flow.exits(graph, self.loop_), after)
    }

    /// The values of the loop that some of its `exits`, and some `blocks` after it, use.
    pub fn used_in(
        &self,
        graph: &Graph,
        exits: impl IntoIterator<Item = EdgeId>,
        blocks: impl Iterator<Item = Block>,
    ) -> Values {
        let mut found = Values::new();
        let mut see = |value: Value| {
            if !self.is_invariant(graph, value) && !found.contains(&value) {
                found.push(value);
            }
        };
        exits.into_iter().for_each(|edge| graph[edge].args.iter().copied().for_each(&mut see));
        blocks.for_each(|block| graph.each_operand(block, &mut see));
        found
    }
}
