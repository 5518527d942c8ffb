//! Linear function test replacement, for a loop that ends at a certain remainder of its counter, as one
//! along a row of a matrix does. The test becomes one of the counter itself, so the loop can be counted.
//!
//! ```text
//! b1(%1): ...                              b0: %3 = (the first number from %0 + 1 on with remainder 95)
//!     %2 = %1 + 1                   =>     b1(%1): ...
//!     if %2 % 96 != 95 jump b1(%2)             if %1 + 1 != %3 jump b1(%1 + 1)
//! ```

use crate::ir::Cond;
use crate::opt::analysis::conditions::range_of;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::scalar::division::{inverse, test_of_multiple};
use crate::opt::ssa::{Bin, Comparison, Exit, Flow, Graph, Range, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "periodic exits",
    purpose: "Works out in front of a loop where a test of its counter's remainder will end it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    hot_loops(graph, flow).iter().filter_map(|body| replace_test(graph, body)).count() > 0
}

fn replace_test(graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
    let exit = body.latch_exit(graph)?;
    let (tested, modulus, wanted) =
        as_test_of_remainder(graph, graph[exit.from].condition_on(exit.slot)?)?;
    let (counter, offset) = graph.base_and_offset(tested);
    let counter = counter.filter(|it| {
        graph[body.header].params.contains(it) && body.stride(graph, *it) == Some(1)
    })?;
    let start = graph.passed_for(body.entry, counter);
    // No dividend on the way is negative, and none wraps.
    let firsts = range_of(graph, start).shifted(offset.into())?;
    (firsts.low >= 0
        && (0..modulus).contains(&wanted)
        && firsts.shifted(2 * i64::from(modulus)).is_some())
    .then_some(())?;

    let at = body.preheader();
    graph.site = graph[exit.from].site;
    let raised = graph.binary_const(at, Bin::Add, start, offset.wrapping_add(modulus - 1 - wanted));
    let periods = graph.binary_const(at, Bin::DivNatural, raised, modulus);
    let multiple = graph.binary_const(at, Bin::Mul, periods, modulus);
    let last = graph.binary_const(at, Bin::Add, multiple, wanted);
    if graph.as_const(last).is_none() {
        graph[last].range =
            graph[last].range.intersect(Range { low: firsts.low, high: firsts.high + modulus });
    }
    graph[exit.from].exit =
        Exit::Branch(if exit.slot == 0 { Cond::Ge } else { Cond::Lt }, [tested, last]);
    Some(())
}

/// `x`, `m` and `r`, if the comparison is `x % m == r` in any of the forms that simplification gives it.
fn as_test_of_remainder(
    graph: &Graph,
    (cond, [lhs, rhs]): Comparison,
) -> Option<(Value, i32, i32)> {
    let number = graph.as_const(rhs)?;
    if cond == Cond::Le {
        let (scaled, shift) = graph.as_binary_const(lhs, Bin::Add)?;
        let (dividend, factor) =
            graph.as_binary_const(scaled, Bin::Mul).filter(|(_, factor)| factor % 2 != 0)?;
        let modulus = Some(inverse(factor)).filter(|&modulus| modulus > 1)?;
        return (test_of_multiple(modulus) == [factor, shift, number])
            .then_some((dividend, modulus, 0));
    }
    // A mask may have the sign bit too, which is clear here.
    let by_mask = |(dividend, mask): (Value, i32)| {
        let modulus = (mask & i32::MAX).checked_add(1)?;
        (modulus.count_ones() == 1).then_some((dividend, modulus))
    };
    let remainder =
        [Bin::Rem, Bin::RemNatural].into_iter().find_map(|op| graph.as_binary_const(lhs, op));
    let (dividend, modulus) =
        remainder.or_else(|| by_mask(graph.as_binary_const(lhs, Bin::And)?))?;
    (cond == Cond::Eq).then_some((dividend, modulus, number))
}
