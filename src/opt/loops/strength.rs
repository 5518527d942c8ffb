//! Strength reduction: a counter times a fixed value, plus another, becomes a counter itself.

use super::counted::{self, Body};
use crate::opt::Context;
use crate::opt::ssa::{Bin, Flow, Graph, Value};

/// Each new counter takes a register.
const MOST_COUNTERS: usize = 3;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for body in counted::bodies(graph, flow) {
        let nodes = graph[body.block].nodes.clone();
        let products =
            nodes.iter().filter_map(|&value| Some((value, factors(graph, &body, value)?)));
        let products: Vec<_> = products.take(MOST_COUNTERS).collect();
        if products.is_empty() {
            continue;
        }
        let (at, first) = (body.entry.from, body.first_values(graph));
        for (product, (counter, stride, fixed)) in products {
            graph.site = graph[product].site;
            let mut start = graph.binary(at, Bin::Mul, first.get(counter), fixed);
            let step = graph.binary_const(at, Bin::Mul, fixed, stride);
            let mut users = nodes.iter().filter(|&&user| graph[user].args.contains(&product));
            let sum = users.next().filter(|_| users.next().is_none()).and_then(|&user| {
                let (lhs, rhs) = graph.as_binary(user, Bin::Add)?;
                [lhs, rhs]
                    .into_iter()
                    .find(|&term| body.is_fixed(graph, term))
                    .map(|term| (user, term))
            });
            if let Some((_, term)) = sum {
                start = graph.binary(at, Bin::Add, start, term);
            }
            let param = body.add_param(graph, start, |graph, param| {
                graph.binary(body.block, Bin::Add, param, step)
            });
            graph.replace(sum.map_or(product, |(user, _)| user), param);
        }
        changed = true;
    }
    if changed {
        graph.settle(&flow.order);
    }
    changed
}

/// The counter, its stride and the fixed factor, if `value` is such a product.
fn factors(graph: &Graph, body: &Body, value: Value) -> Option<(Value, i32, Value)> {
    let (lhs, rhs) =
        graph.as_binary(value, Bin::Mul).filter(|&(_, rhs)| graph.as_const(rhs).is_none())?;
    let (counter, fixed) = if body.is_fixed(graph, rhs) { (lhs, rhs) } else { (rhs, lhs) };
    Some((counter, body.stride(graph, counter)?, fixed)).filter(|_| body.is_fixed(graph, fixed))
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
