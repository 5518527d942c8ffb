//! Splits each vector of an interleaved loop into the processor's own, as type legalisation does.
//!
//! ```text
//! %v1 = @b[%0]  # 32 lanes         %v1 = @b[%0]; @a[%0] = %v1
//! @a[%0] = %v1                =>   %v2 = @b[%0 + 16]; @a[%0 + 16] = %v2
//! ```
//!
//! The parts share all scalar work and all inner loops, so for a nest this is unroll-and-jam: each inner
//! iteration works on a tile of several registers. The loop's iterations must be independent, since one
//! part does a stretch of a block before the next starts it. That keeps few registers live.

use rustc_hash::FxHashMap;

use crate::opt::ssa::{Bin, Block, Graph, Lanes, Node, Op, Type, Value, Values};

const WIDTH: i32 = Lanes::Sixteen as i32;

struct Splitter {
    count: usize,
    /// For each vector, mask or vector store, its parts. The first is the node itself.
    parts: FxHashMap<Value, Values>,
}

/// Each vector in `blocks` stands for `count` of them.
pub fn split(graph: &mut Graph, blocks: &[Block], count: usize) {
    let mut this = Splitter { count, parts: FxHashMap::default() };
    blocks.iter().for_each(|&block| this.add_parts(graph, block));
    for &block in blocks {
        let nodes = std::mem::take(&mut graph[block].nodes);
        let crosses_lanes =
            |&node: &Value| matches!(graph[node].op, Op::MaskBits | Op::UpperLanes(_));
        let stretches: Vec<_> = nodes.chunk_by(|_, next| !crosses_lanes(next)).collect();
        for stretch in stretches {
            for part in 0..count {
                stretch.iter().for_each(|&node| this.place(graph, node, part));
            }
        }
        for edge in &mut graph[block].edges {
            let further = edge.args.iter().filter_map(|arg| this.parts.get(arg));
            let further: Values = further.flat_map(|parts| parts[1..].iter().copied()).collect();
            edge.args.extend(further);
        }
    }
}

impl Splitter {
    /// Makes the further parts of what a block defines, as yet with the operands of the whole.
    fn add_parts(&mut self, graph: &mut Graph, block: Block) {
        let defined: Vec<Value> =
            graph[block].params.iter().chain(&graph[block].nodes).copied().collect();
        for whole in defined {
            let Node { op, ty, args, site, .. } = graph[whole].clone();
            if ty == Type::Int || !graph.is_vector(whole) {
                continue;
            }
            graph.site = site;
            let further = (1..self.count).map(|_| match op {
                Op::Param => graph.add_param(block, ty),
                _ => graph.create(block, op, ty, &args),
            });
            self.parts.insert(whole, [whole].into_iter().chain(further).collect());
        }
    }

    fn place(&self, graph: &mut Graph, whole: Value, part: usize) {
        let Node { op, block, site, .. } = graph[whole];
        graph.site = site;
        let Some(node) = self.parts.get(&whole).map(|parts| parts[part]) else {
            if part == 0 {
                // The bits of a whole mask only tell whether it is empty.
                if op == Op::MaskBits {
                    let masks = self.parts[&graph[whole].args[0]].iter().copied();
                    let any = masks.reduce(|a, b| graph.binary(block, Bin::Or, a, b));
                    graph[whole].args[0] = any.expect("a mask has parts");
                }
                graph[block].nodes.push(whole);
            }
            return;
        };
        let mut source = part;
        match graph[node].op {
            Op::UpperLanes(lanes) if i32::from(lanes) >= WIDTH => {
                source = (part + usize::from(lanes) / WIDTH as usize) % self.count;
                graph[node].op = Op::Copy;
            }
            Op::Load(_) | Op::Store(_) if graph[graph[node].args[0]].ty == Type::Int => {
                let first = graph[node].args[0];
                graph[node].args[0] =
                    graph.binary_const(block, Bin::Add, first, part as i32 * WIDTH);
            }
            _ => {}
        }
        for arg in &mut graph[node].args {
            *arg = self.parts.get(arg).map_or(*arg, |parts| parts[source]);
        }
        graph[block].nodes.push(node);
    }
}
