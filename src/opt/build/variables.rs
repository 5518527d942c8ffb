//! Builds SSA form: replaces `Get` and `Set` by values and block parameters.
//!
//! Blocks are visited in order, each starting from the values that its predecessors ended with.
//! A live variable gets a parameter where those differ, or where a predecessor is still to come;
//! `prune` drops the ones that turn out needless. The cost is blocks times variables, which the
//! optimiser's size rule bounds. A variable read before it is set is 0.

use smallvec::SmallVec;

use crate::base::table::Id;
use crate::opt::Context;
use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Op, Value, Variable};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let count = graph.variables.len();
    if count == 0 {
        return false;
    }
    let live = Liveness::new(graph, flow);
    let row = |block: Block| flow.rank(block) as usize * count;
    // For each block, what every live variable holds at its end.
    let mut values = vec![graph.constant(0); flow.order.len() * count];
    let mut parameters: Vec<(Block, usize)> = Vec::new();
    for &block in &flow.order {
        let here = row(block);
        let preds: SmallVec<[usize; 4]> =
            flow.preds(block).iter().map(|edge| row(edge.from)).collect();
        match preds[..] {
            _ if block == ENTRY => {}
            [only] => values.copy_within(only..only + count, here),
            _ => live.each_at(flow.rank(block), |variable| {
                let first = values[preds[0] + variable];
                values[here + variable] = first;
                if preds.iter().any(|&pred| pred >= here || values[pred + variable] != first) {
                    graph.site = graph[block].site;
                    let ty = graph.variables[Variable::new(variable)];
                    values[here + variable] = graph.add_param(block, ty);
                    parameters.push((block, variable));
                }
            }),
        }
        rename(graph, block, &mut values[here..here + count]);
    }
    for (block, variable) in parameters {
        for &edge in flow.preds(block) {
            graph[edge].args.push(values[row(edge.from) + variable]);
        }
    }
    graph.variables.clear();
    true
}

fn rename(graph: &mut Graph, block: Block, current: &mut [Value]) {
    let mut nodes = std::mem::take(&mut graph[block].nodes);
    nodes.retain(|&mut value| {
        graph.resolve_args(value);
        match graph[value].op {
            Op::Get(variable) => graph.replace(value, current[variable.index()]),
            Op::Set(variable) => current[variable.index()] = graph[value].args[0],
            _ => return true,
        }
        false
    });
    graph[block].nodes = nodes;
    graph.resolve_exit(block);
}

/// The variables that are live at the start of each block, as rows of bits.
struct Liveness {
    words: usize,
    bits: Vec<u64>,
}

impl Liveness {
    fn new(graph: &Graph, flow: &Flow) -> Liveness {
        let words = graph.variables.len().div_ceil(64);
        let mut bits = vec![0u64; flow.order.len() * words];
        let mut written = bits.clone();
        for (rank, &block) in flow.order.iter().enumerate() {
            let locate =
                |variable: Variable| (rank * words + variable.index() / 64, 1 << (variable.0 % 64));
            for &value in &graph[block].nodes {
                if let Op::Get(variable) = graph[value].op {
                    let (word, bit) = locate(variable);
                    bits[word] |= bit & !written[word];
                } else if let Op::Set(variable) = graph[value].op {
                    let (word, bit) = locate(variable);
                    written[word] |= bit;
                }
            }
        }
        // Sweeps backwards, and again from the latest block that a back edge has changed.
        let mut resume = Some(flow.order.len() - 1);
        while let Some(last) = resume.take() {
            for rank in (0..=last).rev() {
                for edge in flow.preds(flow.order[rank]) {
                    let pred = flow.rank(edge.from) as usize;
                    for (to, from) in (pred * words..).zip(rank * words..).take(words) {
                        let gained = bits[from] & !written[to] & !bits[to];
                        bits[to] |= gained;
                        if gained != 0 && pred >= rank {
                            resume = resume.max(Some(pred));
                        }
                    }
                }
            }
        }
        Liveness { words, bits }
    }

    fn each_at(&self, rank: u32, mut visit: impl FnMut(usize)) {
        for (at, &word) in self.bits[rank as usize * self.words..][..self.words].iter().enumerate()
        {
            let mut rest = word;
            while rest != 0 {
                visit(at * 64 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn only_a_live_variable_that_differs_gets_a_parameter() {
        let f = Example::new(
            "# int f(int c) { int a = 1, b = 2, d; if (c) { printi(0); a = 3; d = 4; } return a * b; }",
        );
        assert_eq!(f.block_params(), 1);
    }
}
