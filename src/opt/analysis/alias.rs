//! Alias analysis: which element a load or store touches, and whether two can be the same one.
//! `dependence.rs` answers that across the iterations of a loop.

use super::conditions::{decide_by_ranges, range_of};
use super::effects::memory_of;
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::ssa::{Graph, Op, Region, Value};

/// How deep two expressions are compared. Three levels cover `row * width + column + 1`.
const COMPARED_DEPTH: u32 = 3;

/// Element `base + offset` of a region.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Address {
    pub region: Region,
    pub pointer: Option<Value>,
    pub base: Option<Value>,
    pub offset: i32,
}

impl Address {
    #[inline]
    pub fn of(graph: &Graph, value: Value) -> Option<Address> {
        let node = &graph[value];
        let (Op::Load(access) | Op::Store(access)) = node.op else { return None };
        let pointer = graph.pointer_of(value);
        let (base, offset) = graph.base_and_offset(node.args[0]);
        Some(Address { region: access.region, pointer, base, offset })
    }

    /// Whether the two are a known distance apart in one array.
    #[inline]
    pub fn is_beside(&self, other: &Address) -> bool {
        (self.region, self.pointer, self.base) == (other.region, other.pointer, other.base)
    }

    #[inline]
    pub fn may_alias(&self, other: &Address) -> bool {
        match self.is_beside(other) {
            true => self.offset == other.offset,
            false => may_overlap(self.region, other.region),
        }
    }

    /// Whether the two are one element, even if each index was worked out on a path of its own.
    pub fn is_same_as(&self, graph: &Graph, other: &Address) -> bool {
        Address { base: other.base, ..*self } == *other && self.has_base_of(graph, other)
    }

    pub fn has_base_of(&self, graph: &Graph, other: &Address) -> bool {
        match (self.base, other.base) {
            (Some(own), Some(others)) => is_same(graph, own, others),
            (own, others) => own == others,
        }
    }
}

/// Whether a node is a load or a store of one and the same element each time.
pub fn is_fixed_element(graph: &Graph, node: Value, is_invariant: impl Fn(Value) -> bool) -> bool {
    matches!(graph[node].op, Op::Load(_) | Op::Store(_))
        && is_invariant(graph[node].args[0])
        && graph.pointer_of(node).is_none_or(is_invariant)
        && !graph.is_vector(node)
}

/// Two pointers may be to overlapping arrays, and either to a local one.
#[inline]
pub fn may_overlap(a: Region, b: Region) -> bool {
    match (a, b) {
        (Region::Pointer(_), _) | (_, Region::Pointer(_)) => memory_of(a) & memory_of(b) != 0,
        _ => a == b,
    }
}

/// Whether the ranges of their indices show that two nodes never touch the same element.
pub fn have_disjoint_indices(graph: &Graph, nodes: [Value; 2]) -> bool {
    let scalar = |node| Address::of(graph, node).filter(|_| !graph.is_vector(node));
    let [Some(a), Some(b)] = nodes.map(scalar) else { return false };
    // Two whole arrays are either one and the same, or have no element in common.
    let have_one_start =
        a.pointer == b.pointer || !a.region.has_unknown_length() && !b.region.has_unknown_length();
    let indices = nodes.map(|node| range_of(graph, graph[node].args[0]));
    have_one_start && decide_by_ranges(Cond::Ne, indices) == Some(true)
}

pub fn region_len(graph: &Graph, context: &Context, region: Region) -> Option<u32> {
    match region {
        Region::Global(global) => Some(context.module.globals[global].len.unwrap_or(1)),
        Region::Local(local) => Some(graph.arrays[local]),
        Region::Slots => Some(graph.slots),
        Region::Table(table) => Some(graph.tables[table].len() as u32),
        Region::Pointer(pointee) => pointee.len(),
    }
}

/// Whether two values are worked out alike, from the same operands.
pub fn is_same(graph: &Graph, a: Value, b: Value) -> bool {
    is_same_within(graph, a, b, COMPARED_DEPTH)
}

fn is_same_within(graph: &Graph, a: Value, b: Value, depth: u32) -> bool {
    let (left, right) = (&graph[a], &graph[b]);
    let mut operands = left.args.iter().zip(&right.args);
    a == b
        || depth > 0
            && left.op == right.op
            && left.op.is_pure()
            && operands.all(|(&a, &b)| is_same_within(graph, a, b, depth - 1))
}
