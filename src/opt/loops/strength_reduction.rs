//! Strength reduction: in an inner loop, an induction variable times a fixed value, plus another,
//! becomes a parameter that steps by additions.
//!
//! ```text
//! b1(%i): %1 = %i * %n              b1(%i, %2): @a[%2] = %i
//!     %2 = %1 + %c            =>        if ... jump b1(%i + 1, %2 + %n)
//!     @a[%2] = %i
//! ```

use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Flow, Graph, Op, Value};
use crate::opt::{Context, Pass};

/// Each new parameter takes a register.
const MOST_PRODUCTS: usize = 3;

/// `value = counter * factor`
struct Product {
    value: Value,
    counter: Value,
    stride: i32,
    factor: Value,
}

pub const PASS: Pass = Pass {
    name: "strength reduction",
    purpose: "Steps a multiple of a loop's counter by additions.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for body in hot_loops(graph, flow) {
        let always_runs = |&value: &Value| flow.dominates(graph[value].block, body.back.from);
        let nodes = graph.nodes_in(body.blocks());
        let products = nodes.filter_map(|value| Product::of(graph, &body, value));
        let products: Vec<_> =
            products.filter(|p| always_runs(&p.value)).take(MOST_PRODUCTS).collect();
        if !products.is_empty() && !graph.has_call(body.blocks()) {
            reduce(graph, &body, &products);
            changed = true;
        }
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

fn reduce(graph: &mut Graph, body: &SimpleLoop, products: &[Product]) {
    let (preheader, first) = (body.preheader(), body.first_values(graph));
    for product in products {
        graph.site = graph[product.value].site;
        let sum = product.only_sum(graph, body);
        let mut start =
            graph.binary(preheader, Bin::Mul, first.get(product.counter), product.factor);
        let mut stride = product.stride;
        if let Some(sum) = sum {
            if graph.as_binary(sum, Bin::Sub).is_some_and(|(_, rhs)| rhs == product.value) {
                stride = stride.wrapping_neg();
            }
            let product_start = start;
            start = graph.append_copy(preheader, sum, |arg| {
                if arg == product.value { product_start } else { arg }
            });
        }
        let step = graph.binary_const(preheader, Bin::Mul, product.factor, stride);
        let param = body.add_param(graph, start, start);
        let next = graph.binary(body.back.from, Bin::Add, param, step);
        *graph[body.back].args.last_mut().expect("one was just added") = next;
        graph.replace(sum.unwrap_or(product.value), param);
    }
}

impl Product {
    fn of(graph: &Graph, body: &SimpleLoop, value: Value) -> Option<Product> {
        let (lhs, rhs) = graph.as_binary(value, Bin::Mul).filter(|_| !graph.is_vector(value))?;
        let (counter, factor) = if body.is_invariant(graph, rhs) { (lhs, rhs) } else { (rhs, lhs) };
        // A small factor costs no more than the step would.
        let is_cheap = matches!(graph.as_const(factor), Some(2..=5 | 8 | 9));
        let stride = body.stride(graph, counter).filter(|&stride| stride != 0 && !is_cheap)?;
        body.is_invariant(graph, factor).then_some(Product { value, counter, stride, factor })
    }

    /// The product's only user, if that is its sum or difference with a fixed value.
    fn only_sum(&self, graph: &Graph, body: &SimpleLoop) -> Option<Value> {
        let nodes = graph.nodes_in(body.blocks());
        let mut users = nodes.filter(|&user| graph[user].args.contains(&self.value));
        let (Some(user), None) = (users.next(), users.next()) else { return None };
        let has_fixed_term = graph[user].args.iter().any(|&term| body.is_invariant(graph, term));
        (matches!(graph[user].op, Op::Binary(Bin::Add | Bin::Sub)) && has_fixed_term)
            .then_some(user)
    }
}
