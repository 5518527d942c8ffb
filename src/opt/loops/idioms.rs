//! Loop idiom recognition: a long loop that only fills or copies elements becomes a call to the C
//! library, which knows the fastest way on each processor.
//!
//! ```text
//! b1(%1): @a[%1] = 7                  b0: if %0 >= 256 jump b2 else b1(0)
//!     %2 = %1 + 1               =>    b2: fill &@a[0], 7, %0
//!     if %2 <= %0 jump b1(%2)             jump b1(%0)
//! ```
//!
//! The original loop does the last iteration, and reports a check that fails.

use super::bounds::{bounded_index, limit_to_bounds};
use crate::ir::Cond;
use crate::opt::analysis::alias::Address;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Edge, Flow, Graph, Op, Region, Role, Type, Value, Values};
use crate::opt::{Context, Pass};

/// Below this many elements, a vector loop is done before a call would be.
const FEWEST: i32 = 256;
const LARGEST: usize = 16;

pub const PASS: Pass =
    Pass { name: "loop idioms", purpose: "Leaves a long fill or copy to the C library.", run };

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        if let Some(transfer) = Transfer::find(graph, &body, context) {
            transfer.call_library(graph, &body);
        }
    }
    graph.reshaped
}

struct Transfer {
    store: Value,
    /// `None` for a fill.
    load: Option<Value>,
    direction: i32,
    element_size: i32,
}

impl Transfer {
    fn find(graph: &Graph, body: &SimpleLoop, context: &Context) -> Option<Transfer> {
        body.is_single_block(graph, LARGEST).then_some(())?;
        let has_stride = |value: &Value| body.stride(graph, *value).is_some();
        let is_check = |value: Value| {
            graph[value].op.may_stop() && bounded_index(graph, body, value).is_some()
        };
        let data = &graph[body.header];
        let work: Values = data
            .nodes
            .iter()
            .copied()
            .filter(|value| !has_stride(value) && !is_check(*value))
            .take(3)
            .collect();
        let (load, store) = match work[..] {
            [store] => (None, store),
            [load, store] => (Some(load), store),
            _ => return None,
        };
        let (&[index, stored], Op::Store(_)) = (&graph[store].args[..], graph[store].op) else {
            return None;
        };
        let direction = body.stride(graph, index).filter(|stride| stride.unsigned_abs() == 1)?;
        let element = |access: Value| {
            let address = Address::of(graph, access)?;
            let Region::Global(global) = address.region else { return None };
            let is_long = context.module.globals[global].len? > FEWEST as u32;
            (is_long && body.stride(graph, graph[access].args[0])? == direction).then_some(address)
        };
        let to = element(store)?;
        let narrow = context.facts.narrow(to.region);
        let is_plain = match load {
            None => body.is_invariant(graph, stored) && narrow.is_none(),
            // The loop must not read what it has written.
            Some(load) => {
                let from = element(load)?;
                let ahead = from.offset.wrapping_sub(to.offset).wrapping_mul(direction);
                stored == load
                    && context.facts.narrow(from.region) == narrow
                    && (from.region != to.region || from.is_beside(&to) && ahead > 0)
            }
        };
        (is_plain && data.params.iter().all(has_stride)).then_some(Transfer {
            store,
            load,
            direction,
            element_size: context.facts.element_size(to.region).into(),
        })
    }

    fn call_library(&self, graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
        let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
        let (first, start) = (body.first_values(graph), graph[body.entry].args.clone());
        let count = counter.repeats_of(graph, body);
        if graph.as_const(count).is_some_and(|count| count < FEWEST) {
            return None;
        }
        let count = limit_to_bounds(graph, body, &graph[body.header].nodes.clone(), &first, count);
        graph.site = graph[self.store].site;
        let call = graph.new_block();
        let lowest = |graph: &mut Graph, access: Value| {
            let mut index = first.get(graph[access].args[0]);
            if self.direction < 0 {
                index = graph.binary(call, Bin::Sub, index, count);
                index = graph.binary_const(call, Bin::Add, index, 1);
            }
            let Some(Region::Global(global)) = graph[access].op.region() else { return None };
            Some(graph.append(call, Op::Element(global), Type::Pointer, &[index]))
        };
        let to = lowest(graph, self.store)?;
        let (op, source, size) = match self.load {
            None => (Op::Fill, graph[self.store].args[1], count),
            Some(load) => (
                Op::Move,
                lowest(graph, load)?,
                graph.binary_const(call, Bin::Mul, count, self.element_size),
            ),
        };
        graph.append(call, op, Type::Effect, &[to, source, size]);

        let mut after = start.clone();
        for (value, param) in after.iter_mut().zip(graph[body.header].params.clone()) {
            let travelled = graph.binary_const(call, Bin::Mul, count, body.stride(graph, param)?);
            *value = graph.binary(call, Bin::Add, *value, travelled);
        }
        let (rejoin, fewest) = (graph.new_entrance(body.header), graph.constant(FEWEST));
        let edges = [Edge::bare(call), Edge { to: rejoin, args: start }];
        graph.branch(body.preheader(), Cond::Ge, [count, fewest], edges);
        graph.jump(call, rejoin, &after);
        graph[body.header].role = Role::Remainder;
        Some(())
    }
}
