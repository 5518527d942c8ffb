//! Unrolling by algebra, for a loop that only adds and multiplies but has no closed form.
//!
//! An iteration maps the parameters to polynomials in them. Composing that map with itself gives
//! the map of 2, 4, 8 and 16 iterations, and where the recurrence is linear those are hardly any
//! longer than the first: `x = 5 * x + 1` sixteen times is still one product and one sum.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::polynomial::{Monomial, Polynomial, UNKNOWNS};
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::loops::main_loop::MainLoop;
use crate::opt::ssa::{Bin, Block, Graph, Op, Type, Value, Values};

const WIDEST: u32 = 16;

pub fn compose(graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let (mut unknowns, mut map) = iteration_map(graph, body)?;
    let (mut width, params) = (1, map.len());
    let operations =
        |monomial: &Monomial| 1 + monomial[..params].iter().map(|&n| usize::from(n)).sum::<usize>();
    let cost = |map: &[Polynomial]| -> usize {
        map.iter().flat_map(|next| next.0.keys().map(operations)).sum()
    };
    while width < WIDEST
        && let Some(twice) =
            map.iter().map(|next| next.substitute(&map)).collect::<Option<Vec<_>>>()
        && (width == 1 || cost(&twice) < 2 * cost(&map))
    {
        (map, width) = (twice, width * 2);
    }
    if 2 * cost(&map) > width as usize * graph[body.header].nodes.len() {
        return None;
    }

    let repeats = counter.repeats_of(graph, body);
    let main = MainLoop::new(graph, body, repeats, width)?;
    unknowns[..params].copy_from_slice(&main.params);
    let next: Values =
        map.iter().map(|next| evaluate(graph, &main, next, &unknowns, params)).collect();
    let latch = main.block;
    main.close(graph, latch, next);
    Some(())
}

/// The unknowns, which are the parameters and then fixed values, and each parameter's next value.
fn iteration_map(graph: &Graph, body: &SimpleLoop) -> Option<(Values, Vec<Polynomial>)> {
    let mut unknowns = graph[body.header].params.clone();
    let mut known: FxHashMap<Value, Polynomial> = FxHashMap::default();
    let mut polynomial = |known: &FxHashMap<Value, Polynomial>, value: Value| match graph[value].op
    {
        Op::Const(number) => Some(Polynomial::constant(number)),
        Op::Binary(_) if !body.is_invariant(graph, value) => known.get(&value).cloned(),
        _ => {
            if !unknowns.contains(&value) {
                unknowns.push(value);
            }
            let position = unknowns.iter().position(|&unknown| unknown == value)?;
            (unknowns.len() <= UNKNOWNS).then(|| Polynomial::unknown(position))
        }
    };
    let is_ring = |&value: &Value| {
        let node = &graph[value];
        node.ty == Type::Int && matches!(node.op, Op::Binary(Bin::Add | Bin::Sub | Bin::Mul))
    };
    graph[body.header].nodes.iter().all(is_ring).then_some(())?;
    for &value in &graph[body.header].nodes {
        let (lhs, rhs) =
            (polynomial(&known, graph[value].args[0])?, polynomial(&known, graph[value].args[1])?);
        let result = match graph[value].op {
            Op::Binary(Bin::Add) => lhs.plus(1, &rhs),
            Op::Binary(Bin::Sub) => lhs.plus(-1, &rhs),
            _ => lhs.times(&rhs),
        };
        known.insert(value, result?);
    }
    let map = graph[body.back]
        .args
        .iter()
        .map(|&next| polynomial(&known, next))
        .collect::<Option<_>>()?;
    (unknowns.len() <= UNKNOWNS).then_some((unknowns, map))
}

/// Emits a polynomial, with the factors that are fixed multiplied out in front of the loop.
fn evaluate(
    graph: &mut Graph,
    main: &MainLoop,
    of: &Polynomial,
    unknowns: &[Value],
    params: usize,
) -> Value {
    let product =
        |graph: &mut Graph, at: Block, first: Value, factors: &[Value], exponents: &[u8]| {
            let factors = factors
                .iter()
                .zip(exponents)
                .flat_map(|(&factor, &n)| std::iter::repeat_n(factor, n.into()));
            factors.fold(first, |product, factor| graph.binary(at, Bin::Mul, factor, product))
        };
    let (zero, one) = (graph.constant(0), graph.constant(1));
    let mut coefficients: BTreeMap<&[u8], Value> = BTreeMap::new();
    for (monomial, &number) in &of.0 {
        let number = graph.constant(number);
        let term = product(graph, main.setup, number, &unknowns[params..], &monomial[params..]);
        let sum = coefficients.entry(&monomial[..params]).or_insert(zero);
        *sum = graph.binary(main.setup, Bin::Add, term, *sum);
    }
    coefficients.into_iter().fold(zero, |sum, (exponents, coefficient)| {
        let power = product(graph, main.block, one, unknowns, exponents);
        let term = graph.binary(main.block, Bin::Mul, power, coefficient);
        graph.binary(main.block, Bin::Add, term, sum)
    })
}
