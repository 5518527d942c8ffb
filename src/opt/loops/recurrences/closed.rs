//! Closed forms: a loop whose every parameter is a polynomial in the number of the iteration
//! jumps straight to its last one.
//!
//! By Newton's formula, a polynomial of degree `d` at `n` is the sum of `C(n, j)` times its
//! `j`-th difference at 0, for `j` up to `d`. The differences come from running the body `d`
//! times. Everything is exact modulo 2^32.

use rustc_hash::FxHashMap;

use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::scalar::division::inverse;
use crate::opt::ssa::{Bin, Block, Graph, Op, Role, Value, Values};

const HIGHEST_DEGREE: u32 = 8;
const MOST_PARAMS: usize = 12;

pub fn close(graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
    let data = &graph[body.header];
    if data.params.len() > MOST_PARAMS {
        return None;
    }
    let (counter, degrees) = (body.counter(graph)?, degrees(graph, body)?);
    let param_degrees: Vec<usize> =
        data.params.iter().map(|param| degrees[param] as usize).collect();
    let (at, repeats) = (body.preheader(), counter.repeats_of(graph, body));

    let highest = param_degrees.iter().copied().max()?;
    let mut samples = vec![graph[body.entry].args.clone()];
    for _ in 0..highest {
        let last = &samples[samples.len() - 1];
        samples.push(body.copy_iteration(graph, at, last, |value| degrees.contains_key(&value)));
    }
    let binomials: Values = (0..=highest).map(|j| binomial(graph, at, repeats, j as i32)).collect();
    let newton = |(position, &degree): (usize, &usize)| {
        let mut differences: Values =
            samples[..=degree].iter().map(|sample| sample[position]).collect();
        let mut sum = differences[0];
        for &binomial in &binomials[1..=degree] {
            differences = differences
                .windows(2)
                .map(|pair| graph.binary(at, Bin::Sub, pair[1], pair[0]))
                .collect();
            let term = graph.binary(at, Bin::Mul, binomial, differences[0]);
            sum = graph.binary(at, Bin::Add, sum, term);
        }
        sum
    };
    let last: Values = param_degrees.iter().enumerate().map(newton).collect();
    graph[body.entry].args = last;
    if counter.is_exact(graph) {
        graph.keep_edge(body.header, 1 - body.back.slot as usize);
    } else {
        graph[body.header].role = Role::Remainder;
    }
    Some(())
}

/// The degree of each value that is a polynomial, if every parameter is one.
fn degrees(graph: &Graph, body: &SimpleLoop) -> Option<FxHashMap<Value, u32>> {
    let mut unsolved: Vec<_> =
        graph[body.header].params.iter().copied().zip(graph[body.back].args.clone()).collect();
    let mut solved = FxHashMap::default();
    while !unsolved.is_empty() {
        // A parameter that grows by a polynomial is one itself, of the next degree.
        let (at, degree) = unsolved.iter().enumerate().find_map(|(at, &(param, next))| {
            let &(multiple, degree) = forms(graph, body, &solved, Some(param)).get(&next)?;
            (multiple == 1 && degree < HIGHEST_DEGREE).then_some((at, degree + 1))
        })?;
        solved.insert(unsolved.swap_remove(at).0, degree);
    }
    Some(
        forms(graph, body, &solved, None)
            .into_iter()
            .map(|(value, (_, degree))| (value, degree))
            .collect(),
    )
}

/// The values that are a constant multiple of `unknown` plus a polynomial: each multiple and degree.
fn forms(
    graph: &Graph,
    body: &SimpleLoop,
    solved: &FxHashMap<Value, u32>,
    unknown: Option<Value>,
) -> FxHashMap<Value, (i32, u32)> {
    let mut forms: FxHashMap<_, _> =
        solved.iter().map(|(&param, &degree)| (param, (0, degree))).collect();
    forms.extend(unknown.map(|param| (param, (1, 0))));
    for &value in &graph[body.header].nodes {
        let (Op::Binary(op), args) = (graph[value].op, &graph[value].args) else { continue };
        let form = |arg| {
            if body.is_invariant(graph, arg) { Some((0, 0)) } else { forms.get(&arg).copied() }
        };
        let Some(((a, left), (b, right))) = form(args[0]).zip(form(args[1])) else { continue };
        let found = match (op, graph.as_const(args[1])) {
            (Bin::Add | Bin::Sub, _) => op.apply(a, b).map(|multiple| (multiple, left.max(right))),
            (Bin::Mul, Some(factor)) => Some((a.wrapping_mul(factor), left)),
            (Bin::Mul, None) if a == 0 && b == 0 => Some((0, left.saturating_add(right))),
            _ => None,
        };
        forms.extend(found.map(|form| (value, form)));
    }
    forms
}

/// `C(n, j)` modulo 2^32, for unsigned `n`.
///
/// Division by an odd number is multiplication by its inverse. For even `j`, the even factors of
/// `n (n-1) ...` over those of `j!` make `C(n / 2, j / 2)`, and only odd ones are left.
fn binomial(graph: &mut Graph, at: Block, n: Value, j: i32) -> Value {
    let times = |graph: &mut Graph, product, base, offset: i32, divisor| {
        let factor = graph.binary_const(at, Bin::Add, base, offset);
        let product = graph.binary(at, Bin::Mul, factor, product);
        graph.binary_const(at, Bin::Mul, product, inverse(divisor))
    };
    if j == 0 {
        return graph.constant(1);
    }
    if j % 2 == 1 {
        let below = binomial(graph, at, n, j - 1);
        return times(graph, below, n, 1 - j, j);
    }
    let (half, before) =
        (graph.binary_const(at, Bin::Shr, n, 1), graph.binary_const(at, Bin::Add, n, -1));
    let below_first_odd = graph.binary_const(at, Bin::And, before, -2);
    let evens = binomial(graph, at, half, j / 2);
    (0..j / 2)
        .fold(evens, |product, k| times(graph, product, below_first_odd, 1 - 2 * k, 2 * k + 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::FuncId;
    use crate::opt::ssa::ENTRY;

    #[test]
    fn binomials_are_exact_modulo_2_to_the_32() {
        for n in [0u32, 1, 2, 3, 7, 8, 9, 40, 1001, 30_000] {
            let mut exact = 1u128;
            for j in 0..=HIGHEST_DEGREE {
                let mut graph = Graph::new(FuncId(0), 1, 0);
                let top = graph.constant(n as i32);
                let found = binomial(&mut graph, ENTRY, top, j as i32);
                assert_eq!(graph.as_const(found), Some(exact as i32), "C({n}, {j})");
                exact = exact * u128::from(n.saturating_sub(j)) / u128::from(j + 1);
            }
        }
    }
}
