//! Passes that copy blocks, most often to give an edge its own copy of the one that it leads to.
//!
//! A value of such a block then has several definitions, so wherever it is used outside the block
//! it becomes a variable. The `variables` pass must follow.

pub mod peel;
pub mod returns;
pub mod rotate;
pub mod separate;
pub mod thread;
pub mod unswitch;

use crate::base::table::Table;
use crate::opt::ssa::{Block, Copier, EdgeId, Flow, Graph, Loop, Op, Type, Value, Variable};

/// The most nodes in a small block, and the most copies that one pass makes.
const LARGEST_BLOCK: usize = 10;
const MOST_COPIES: usize = 64;

/// An edge, and the way out of its block if that is known.
type Request = (EdgeId, Option<usize>);

fn is_small(graph: &Graph, block: Block) -> bool {
    graph[block].nodes.len() <= LARGEST_BLOCK && !graph.has_call(&[block])
}

fn duplicate(graph: &mut Graph, flow: &Flow, requests: &[Request]) -> bool {
    if requests.is_empty() {
        return false;
    }
    let mut copies: Vec<(Block, Block, Copier)> = Vec::new();
    for &(edge, way_out) in requests.iter().take(MOST_COPIES) {
        let (original, copy) = (graph[edge].to, graph.new_block());
        let params = graph.copy_params(copy, original);
        let mut copier = Copier::binding(&graph[original].params, &params);
        copier.copy_nodes(graph, original, copy, |_| true);
        copier.copy_exit(graph, original, copy);
        if let Some(slot) = way_out {
            graph.keep_edge(copy, slot);
        }
        graph[edge].to = copy;
        copies.push((original, copy, copier));
    }
    let copies: Vec<_> =
        copies.iter().map(|(original, copy, copier)| (*original, *copy, copier)).collect();
    repair(graph, flow, &copies);
    true
}

/// A second loop like the first, with the same ways out and none in.
struct LoopCopy {
    blocks: Vec<Block>,
    header: Block,
    copier: Copier,
}

impl LoopCopy {
    fn new(graph: &mut Graph, flow: &Flow, own: &Loop) -> LoopCopy {
        let blocks = flow.blocks(own).iter().map(|_| graph.new_block()).collect();
        let mut this = LoopCopy { blocks, header: own.header, copier: Copier::default() };
        for &original in flow.blocks(own) {
            let copy = this.of(flow, original);
            let params = graph.copy_params(copy, original);
            graph[original]
                .params
                .iter()
                .zip(params)
                .for_each(|(&old, new)| this.copier.bind(old, new));
            this.copier.copy_nodes(graph, original, copy, |_| true);
            this.copier.copy_exit(graph, original, copy);
            for edge in graph[copy].edges.iter_mut().filter(|edge| flow.contains(own, edge.to)) {
                edge.to = this.of(flow, edge.to);
            }
        }
        this
    }

    fn of(&self, flow: &Flow, original: Block) -> Block {
        self.blocks[(flow.rank(original) - flow.rank(self.header)) as usize]
    }
}

fn repair_loop(graph: &mut Graph, flow: &Flow, own: &Loop, copies: &[LoopCopy]) {
    let pairs = copies.iter().flat_map(|copy| {
        flow.blocks(own).iter().map(move |&block| (block, copy.of(flow, block), &copy.copier))
    });
    repair(graph, flow, &pairs.collect::<Vec<_>>());
}

/// Takes each block with a copy of it, and the copier that made that.
fn repair(graph: &mut Graph, flow: &Flow, copies: &[(Block, Block, &Copier)]) {
    // Set every value now, since its copies' operands are rewritten below like any others.
    // Those that nothing gets are never live, and cost nothing.
    let mut variables: Table<Value, Option<Variable>> = Table::filled(graph.nodes.len(), None);
    for (original, copy, copier) in copies {
        let data = &graph[*original];
        let defined: Vec<Value> = data.params.iter().chain(&data.nodes).copied().collect();
        for value in defined {
            let ty = graph[value].ty;
            if ty != Type::Effect {
                let variable = *variables[value].get_or_insert_with(|| {
                    let variable = graph.variables.push(ty);
                    graph.append(*original, Op::Set(variable), Type::Effect, &[value]);
                    variable
                });
                graph.append(*copy, Op::Set(variable), Type::Effect, &[copier.get(value)]);
            }
        }
    }
    for block in flow.order.iter().copied().chain(copies.iter().map(|&(_, copy, _)| copy)) {
        graph.map_operands(block, |graph, operand| match variables.get(operand.0 as usize) {
            Some(&Some(variable)) if graph[operand].block != block => {
                graph.append(block, Op::Get(variable), graph[operand].ty, &[])
            }
            _ => operand,
        });
    }
}
