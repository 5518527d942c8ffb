//! Strength reduction: in an inner loop, a counter times a fixed value, plus another, becomes a
//! counter itself.

use crate::opt::Context;
use crate::opt::ssa::{Bin, EdgeId, Flow, Graph, Loop, Value};

/// Each new counter takes a register.
const MOST_COUNTERS: usize = 3;

/// `(counter + offset) * factor`, where the counter is a parameter of the loop.
struct Product {
    value: Value,
    first: Value,
    stride: i32,
    offset: Option<Value>,
    factor: Value,
}

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for own in flow.loops.iter().filter(|own| own.is_innermost) {
        let Some((entry, back)) = flow.preheader(graph, own).zip(flow.latch(own)) else { continue };
        let nodes: Vec<Value> = graph.nodes_in(flow.blocks(own)).collect();
        if graph[own.header].is_finished || graph.has_call(flow.blocks(own)) {
            continue;
        }
        let always_run =
            nodes.iter().filter(|&&value| flow.dominates(graph[value].block, back.from));
        let products =
            always_run.filter_map(|&value| Product::find(graph, flow, own, [entry, back], value));
        for product in products.take(MOST_COUNTERS).collect::<Vec<_>>() {
            let mut users = nodes.iter().filter(|&&user| graph[user].args.contains(&product.value));
            let sum = users.next().filter(|_| users.next().is_none()).and_then(|&user| {
                let (lhs, rhs) = graph.as_binary(user, Bin::Add)?;
                Some((
                    user,
                    [lhs, rhs].into_iter().find(|&term| flow.is_invariant(graph, own, term))?,
                ))
            });
            let param = product.count(graph, [entry, back], sum.map(|(_, term)| term));
            graph.replace(sum.map_or(product.value, |(user, _)| user), param);
            changed = true;
        }
    }
    if changed {
        graph.settle(&flow.order);
    }
    changed
}

impl Product {
    fn find(
        graph: &Graph,
        flow: &Flow,
        own: &Loop,
        [entry, back]: [EdgeId; 2],
        value: Value,
    ) -> Option<Product> {
        let changing_first = |(lhs, rhs)| match (
            flow.is_invariant(graph, own, lhs),
            flow.is_invariant(graph, own, rhs),
        ) {
            (false, true) => Some((lhs, rhs)),
            (true, false) => Some((rhs, lhs)),
            _ => None,
        };
        let (sum, factor) = changing_first(graph.as_binary(value, Bin::Mul)?)?;
        let terms = graph.as_binary(sum, Bin::Add).and_then(changing_first);
        let (counter, offset) =
            terms.map_or((sum, None), |(counter, offset)| (counter, Some(offset)));
        let at = graph[own.header].param_position(counter)?;
        let (base, stride) = graph.base_and_offset(graph[back].args[at]);
        // A small factor costs no more than the step would.
        let is_cheap = matches!(graph.as_const(factor), Some(2..=5 | 8 | 9));
        (base == Some(counter) && !is_cheap).then(|| Product {
            value,
            first: graph[entry].args[at],
            stride,
            offset,
            factor,
        })
    }

    /// Gives the loop a parameter that holds the product plus `term`.
    fn count(&self, graph: &mut Graph, [entry, back]: [EdgeId; 2], term: Option<Value>) -> Value {
        graph.site = graph[self.value].site;
        let plus = |graph: &mut Graph, value, term: Option<Value>| {
            term.map_or(value, |term| graph.binary(entry.from, Bin::Add, value, term))
        };
        let first = plus(graph, self.first, self.offset);
        let first = graph.binary(entry.from, Bin::Mul, first, self.factor);
        let (first, step) = (
            plus(graph, first, term),
            graph.binary_const(entry.from, Bin::Mul, self.factor, self.stride),
        );
        let param = graph.add_param(graph[entry].to, graph[first].ty);
        let next = graph.binary(back.from, Bin::Add, param, step);
        graph[entry].args.push(first);
        graph[back].args.push(next);
        param
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_column_is_walked_by_additions() {
        let f = Example::new(
            "int a[999]; # int f(int n, int c) { for (int i = 0; i < n; i++) a[i * n + c] = i; }",
        );
        assert_eq!(f.count_in_loops(" * "), 0);
    }
}
