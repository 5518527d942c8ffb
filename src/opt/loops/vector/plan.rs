//! Decides whether a loop's iterations can run side by side.

use crate::opt::analysis::induction::Induction;
use crate::opt::loops::bounds::bounded_index;
use crate::opt::ssa::{Bin, Graph, Op, Region, Type, Value, Values};

/// A load this many elements behind a store no longer has to wait for it.
pub const SAFE_DISTANCE: i32 = 32;
const MOST_RUN_TIME_TESTS: usize = 6;

pub struct Plan {
    /// What each iteration adds to the indices, 1 or -1, but for those that go the other way.
    pub direction: i32,
    /// For each parameter, the operation that it collects by; `None` for a counter.
    pub reductions: Vec<Option<Bin>>,
    /// Indices into one array, in the order of the body, whose distance needs a test.
    pub unknown_distances: Vec<(Value, Value)>,
}

impl Plan {
    pub fn new(graph: &Graph, body: &Induction, lanes: u32) -> Option<Plan> {
        let mut accesses: Vec<(Region, Value, bool)> = Vec::new();
        for &value in &graph[body.header].nodes {
            let node = &graph[value];
            match node.op {
                _ if graph.is_vector(value) => return None,
                _ if bounded_index(graph, body, value).is_some() => {}
                Op::Load(access) | Op::Store(access) if access.region != Region::Pointer => {
                    accesses.push((
                        access.region,
                        unclamped(graph, body, node.args[0]),
                        node.ty == Type::Effect,
                    ));
                }
                Op::Binary(op) if !op.divides() => {}
                Op::Select(_) => {}
                _ => return None,
            }
        }
        let leader = accesses.iter().find(|access| access.2).or(accesses.first());
        let direction = leader.map_or(Some(1), |leader| body.stride(graph, leader.1))?;
        let is_written = |region| accesses.iter().any(|other| other.0 == region && other.2);
        let fits = |&(region, index, _): &(Region, Value, bool)| match body.stride(graph, index) {
            Some(stride @ (1 | -1)) => stride == direction || !is_written(region),
            _ => false,
        };
        if !accesses.iter().all(fits) {
            return None;
        }
        let collects = |(&param, &next)| match body.stride(graph, param) {
            Some(_) => Some(None),
            None => reduction(graph, body, param, next).map(Some),
        };
        let reductions = graph[body.header].params.iter().zip(&graph[body.back].args).map(collects);
        let mut plan = Plan {
            direction,
            reductions: reductions.collect::<Option<_>>()?,
            unknown_distances: Vec::new(),
        };
        for (at, &(region, earlier, stores)) in accesses.iter().enumerate() {
            for &(_, later, _) in
                accesses[at + 1..].iter().filter(|other| other.0 == region && (stores || other.2))
            {
                plan.order(graph, earlier, later, lanes as i32)?;
            }
        }
        (plan.unknown_distances.len() <= MOST_RUN_TIME_TESTS).then_some(plan)
    }

    /// All lanes do the earlier access before any does the later one. That is wrong if the later
    /// one touches an element that the earlier one reaches a few iterations on.
    fn order(&mut self, graph: &Graph, earlier: Value, later: Value, lanes: i32) -> Option<()> {
        let ((base, from), (other, to)) =
            (graph.base_and_offset(earlier), graph.base_and_offset(later));
        if base != other {
            if !self.unknown_distances.contains(&(earlier, later)) {
                self.unknown_distances.push((earlier, later));
            }
            return Some(());
        }
        let ahead = to.wrapping_sub(from).wrapping_mul(self.direction);
        (ahead <= 0 || ahead >= SAFE_DISTANCE || ahead % lanes == 0).then_some(())
    }
}

/// An index without a clamp that the vector loop has no need of.
pub fn unclamped(graph: &Graph, body: &Induction, index: Value) -> Value {
    let is_clamped = !body.is_fixed(graph, index) && bounded_index(graph, body, index).is_some();
    if is_clamped { graph[index].args[0] } else { index }
}

/// The operation by which `param` only collects values, if nothing else in the loop looks at it.
fn reduction(graph: &Graph, body: &Induction, param: Value, next: Value) -> Option<Bin> {
    let (mut partial, mut kind) = (Values::from_slice(&[param]), None);
    for &value in &graph[body.header].nodes {
        let node = &graph[value];
        let is_partial: Vec<bool> = node.args.iter().map(|arg| partial.contains(arg)).collect();
        let collects_by = match (node.op, &is_partial[..]) {
            _ if !is_partial.contains(&true) => continue,
            (Op::Select(_), [false, false, true, true]) => kind,
            (Op::Binary(Bin::Sub), [true, false]) => Some(Bin::Add),
            (Op::Binary(op @ (Bin::Add | Bin::Min | Bin::Max)), [true, false] | [false, true]) => {
                Some(op)
            }
            _ => return None,
        };
        if kind.is_some() && kind != collects_by {
            return None;
        }
        kind = collects_by;
        partial.push(value);
    }
    let feeds = graph[body.back].args.iter().filter(|arg| partial.contains(arg)).count();
    kind.filter(|_| partial.contains(&next) && feeds == 1)
}
