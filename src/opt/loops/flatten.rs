//! Turns a short inner loop of known length into straight code.

use super::counted;
use crate::opt::Context;
use crate::opt::ssa::{Flow, Graph};

/// The most nodes that a loop may turn into.
const BUDGET: usize = 96;

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let is_recursive = context.summaries.functions[graph.id].is_recursive;
    for body in counted::bodies(graph, flow).iter().filter(|body| body.is_nested || is_recursive) {
        let Some(counter) = body.counter(graph).filter(|counter| counter.is_exact(graph)) else {
            continue;
        };
        let first = body.first_values(graph);
        let repeats = counter.repeats(graph, body, &first);
        let size = graph[body.block].nodes.len();
        if let Some(repeats @ 0..12) = graph.as_const(repeats)
            && (repeats as usize + 1) * size <= BUDGET
        {
            let mut params = graph[body.entry].args.clone();
            for _ in 0..repeats {
                params = body.copy_iteration(graph, body.entry.from, &params, |_| true);
            }
            body.run_once(graph, params);
        }
    }
    graph.reshaped
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_short_inner_loop_goes() {
        let f = Example::new(
            "int v[9]; # int f() { int x; do { scani(x); for (int i = 0; i < 3; i++) v[i] = v[i + 1] * x; } while (x); }",
        );
        assert_eq!(f.count("if "), 1);
    }
}
