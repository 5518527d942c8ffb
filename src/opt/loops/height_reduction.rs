//! Tree height reduction: shortens the chain of operations that each iteration must wait for.
//!
//! ```text
//! b1(%s): %1 = %s * 31              b1(%s): %1 = %a * 31
//!     %2 = %1 + %a            =>        %2 = %1 + %b
//!     %3 = %2 * 31                      %3 = %s * 961
//!     %4 = %3 + %b                      %4 = %3 + %2
//! ```
//!
//! A value is *late* if it depends on what the iteration before left, other than an induction
//! variable. A run of operations on a late value is regrouped so that the other operands combine
//! first. Likewise `min(min(x, a), b)` becomes `min(x, min(a, b))`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::single_block_loops;
use crate::base::table::Table;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Affine, Bin, Block, Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "height reduction",
    purpose: "Regroups operations so that an iteration waits less for the one before.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut uses = None;
    let mut changed = false;
    for body in single_block_loops(graph, flow) {
        let is_late =
            |param: &Value| graph[*param].ty == Type::Int && body.stride(graph, *param).is_none();
        let late: FxHashSet<Value> =
            graph[body.header].params.iter().copied().filter(is_late).collect();
        if !late.is_empty() {
            let uses = uses.get_or_insert_with(|| graph.use_counts(&flow.order));
            changed |= Chains { block: body.header, uses, late, runs: FxHashMap::default() }
                .shorten(graph, &body);
        }
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

/// A run of sums and products on a late value.
#[derive(Clone, Copy)]
struct Run {
    start: Value,
    form: Affine,
    /// How many cycles the run takes as it is written.
    cycles: u32,
}

struct Chains<'a> {
    block: Block,
    uses: &'a Table<Value, u32>,
    late: FxHashSet<Value>,
    runs: FxHashMap<Value, Run>,
}

impl Chains<'_> {
    fn shorten(mut self, graph: &mut Graph, body: &SimpleLoop) -> bool {
        let mut changed = false;
        for value in std::mem::take(&mut graph[body.header].nodes) {
            graph.site = graph[value].site;
            let args = graph[value].args.clone();
            let mut late_args = (0..args.len()).filter(|&at| self.late.contains(&args[at]));
            let shorter = match (late_args.next(), late_args.next(), graph[value].op) {
                _ if graph[value].ty != Type::Int => None,
                (Some(at), None, Op::Binary(op @ (Bin::Add | Bin::Sub | Bin::Mul))) => {
                    self.arithmetic(graph, value, op, at)
                }
                (Some(at), None, Op::Binary(op @ (Bin::Min | Bin::Max))) => {
                    self.extreme(graph, op, args[at], args[1 - at])
                }
                _ => None,
            };
            if args.iter().any(|arg| self.late.contains(arg)) {
                self.late.extend([value].into_iter().chain(shorter));
            }
            graph[self.block].nodes.push(value);
            if let Some(shorter) = shorter {
                graph.replace(value, shorter);
                changed = true;
            }
        }
        changed
    }

    fn is_private(&self, value: Value) -> bool {
        self.uses.get(value.0 as usize) == Some(&1)
    }

    fn arithmetic(
        &mut self,
        graph: &mut Graph,
        value: Value,
        op: Bin,
        late_at: usize,
    ) -> Option<Value> {
        let (late, other) =
            (graph[value].args[late_at], Affine::known(graph[value].args[1 - late_at]));
        let earlier = self.runs.get(&late).copied().filter(|_| self.is_private(late));
        let run =
            earlier.unwrap_or_else(|| Run { start: late, form: Affine::unknown(graph), cycles: 0 });
        let (lhs, rhs) = if late_at == 0 { (run.form, other) } else { (other, run.form) };
        let form = lhs.combine(graph, self.block, op, rhs);
        let cycles = run.cycles + if op == Bin::Mul { 3 } else { 1 };
        self.runs.insert(value, Run { form, cycles, ..run });
        let is_sum = form
            .slope
            .and_then(|slope| graph.as_const(slope))
            .is_some_and(|n| n.unsigned_abs() == 1);
        (cycles > if is_sum { 1 } else { 5 }).then(|| form.at(graph, self.block, run.start))
    }

    /// The late and the other operand of a minimum or maximum that nothing else uses.
    fn split(&self, graph: &Graph, value: Value, op: Bin) -> Option<(Value, Value)> {
        let (a, b) =
            graph.as_binary(graph.resolve(value), op).filter(|_| self.is_private(value))?;
        let is_late = |operand| self.late.contains(&operand);
        (is_late(a) != is_late(b)).then(|| if is_late(a) { (a, b) } else { (b, a) })
    }

    fn extreme(&mut self, graph: &mut Graph, op: Bin, inner: Value, other: Value) -> Option<Value> {
        let (late, first) = self.split(graph, inner, op)?;
        let early = graph.binary(self.block, op, first, other);
        Some(graph.binary(self.block, op, late, early))
    }
}
