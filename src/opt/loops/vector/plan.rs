//! Decides whether a loop's iterations can run side by side.

use crate::opt::analysis::address::Address;
use crate::opt::analysis::effects::memory_of;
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
    /// Accesses that may be to one array, in the order of the body, whose distance needs a test.
    pub unknown_distances: Vec<(Element, Element)>,
}

/// What an access touches in one iteration.
#[derive(Clone, Copy, PartialEq)]
pub struct Element {
    pub region: Region,
    pub pointer: Option<Value>,
    pub index: Value,
}

impl Element {
    pub fn is_in_array_of(&self, other: &Element) -> bool {
        (self.region, self.pointer) == (other.region, other.pointer)
    }

    fn may_share_array(&self, other: &Element) -> bool {
        memory_of(self.region) & memory_of(other.region) != 0
            && (self.is_in_array_of(other) || self.pointer.or(other.pointer).is_some())
    }
}

impl Plan {
    pub fn new(graph: &Graph, body: &Induction, lanes: u32) -> Option<Plan> {
        let accesses = accesses(graph, body)?;
        let is_written = |element: &Element| {
            accesses.iter().any(|(other, stores)| *stores && other.may_share_array(element))
        };
        let leader = accesses.iter().find(|(_, stores)| *stores).or(accesses.first());
        let direction = leader.map_or(Some(1), |(leader, _)| body.stride(graph, leader.index))?;
        let fits = |(element, _): &(Element, bool)| match body.stride(graph, element.index) {
            Some(stride @ (1 | -1)) => stride == direction || !is_written(element),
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
        for (at, &(earlier, earlier_stores)) in accesses.iter().enumerate() {
            for &(later, later_stores) in &accesses[at + 1..] {
                if (earlier_stores || later_stores) && earlier.may_share_array(&later) {
                    plan.order(graph, earlier, later, lanes as i32)?;
                }
            }
        }
        (plan.unknown_distances.len() <= MOST_RUN_TIME_TESTS).then_some(plan)
    }

    /// All lanes do the earlier access before any does the later one. That is wrong if the later
    /// one touches an element that the earlier one reaches a few iterations on.
    fn order(&mut self, graph: &Graph, earlier: Element, later: Element, lanes: i32) -> Option<()> {
        let ((base, from), (other, to)) =
            (graph.base_and_offset(earlier.index), graph.base_and_offset(later.index));
        if base != other || !earlier.is_in_array_of(&later) {
            if !self.unknown_distances.contains(&(earlier, later)) {
                self.unknown_distances.push((earlier, later));
            }
            return Some(());
        }
        let ahead = to.wrapping_sub(from).wrapping_mul(self.direction);
        (ahead <= 0 || ahead >= SAFE_DISTANCE || ahead % lanes == 0).then_some(())
    }
}

/// Each element that the body touches, with whether it is stored. `None` if the body does anything
/// that vectors cannot.
fn accesses(graph: &Graph, body: &Induction) -> Option<Vec<(Element, bool)>> {
    let mut accesses = Vec::new();
    for &value in &graph[body.header].nodes {
        let node = &graph[value];
        match (node.op, Address::of(graph, value)) {
            _ if graph.is_vector(value) => return None,
            _ if bounded_index(graph, body, value).is_some() => {}
            (_, Some(Address { region, pointer, .. })) => {
                pointer.is_none_or(|pointer| body.is_fixed(graph, pointer)).then_some(())?;
                let index = unclamped(graph, body, node.args[0]);
                accesses.push((Element { region, pointer, index }, node.ty == Type::Effect));
            }
            (Op::Binary(op), _) if !op.divides() => {}
            (Op::Select(_), _) => {}
            _ => return None,
        }
    }
    Some(accesses)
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
