//! Which element a load or store touches: whether two can be the same, and whether one is safe
//! to touch where the program would not have.

use crate::opt::Context;
use crate::opt::analysis::facts::range_of;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Range, Region, Value};

/// How many elements past an array's end can be read without harm; the back end leaves room.
pub const READABLE_SLACK: u32 = 16;
/// How many blocks up the dominator tree are searched for an earlier access.
const EVIDENCE_BLOCKS: usize = 3;
const EVIDENCE_NODES: usize = 32;

/// Element `base + offset` of a region.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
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
        let pointer = node.args.last().copied().filter(|_| access.region == Region::Pointer);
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
        match (self.region, other.region) {
            _ if self.is_beside(other) => self.offset == other.offset,
            (Region::Pointer, Region::Local(_)) | (Region::Local(_), Region::Pointer) => true,
            (own, others) => own == others,
        }
    }
}

pub fn region_len(graph: &Graph, context: &Context, region: Region) -> Option<u32> {
    match region {
        Region::Global(global) => Some(context.module.globals[global].len.unwrap_or(1)),
        Region::Local(local) => Some(graph.arrays[local]),
        Region::Pointer => None,
    }
}

/// Whether the load or store `access` could run at the end of `block`, which dominates it.
///
/// It can if its index is in range there, or if an access that has already run shows so.
pub fn is_safe_at(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    access: Value,
    block: Block,
) -> bool {
    let Some(wanted) = Address::of(graph, access) else { return false };
    let is_load = matches!(graph[access].op, Op::Load(_));
    let room = region_len(graph, context, wanted.region)
        .map(|len| len + u32::from(is_load) * READABLE_SLACK);
    let base_range = match wanted.base {
        None => Range::exactly(0),
        Some(base) if flow.dominates(graph[base].block, block) => range_of(graph, base),
        Some(_) => Range::FULL,
    };
    let mut range = base_range.shifted(wanted.offset.into()).unwrap_or(Range::FULL);

    let above =
        std::iter::successors(Some(block), |&below| Some(flow.idom(below))).take(EVIDENCE_BLOCKS);
    let earlier = above.flat_map(|block| graph[block].nodes.iter().rev()).take(EVIDENCE_NODES);
    for (seen, value) in earlier.filter_map(|&value| Some((Address::of(graph, value)?, value))) {
        // A load may itself have been moved, and so lie in the slack.
        let is_exact = !matches!(graph[value].op, Op::Load(_)) || !graph[value].is_speculative;
        if seen.offset != wanted.offset && !is_exact || !is_same(graph, seen.base, wanted.base) {
            continue;
        }
        if (seen.region, seen.pointer, seen.offset)
            == (wanted.region, wanted.pointer, wanted.offset)
            && (is_load || is_exact && room.is_some())
        {
            return true;
        }
        let len = region_len(graph, context, seen.region).filter(|_| is_exact);
        let distance = i64::from(wanted.offset) - i64::from(seen.offset);
        let implied = len.and_then(|len| Range { low: 0, high: len as i32 - 1 }.shifted(distance));
        range = range.intersect(implied.unwrap_or(Range::FULL));
    }
    room.is_some_and(|room| range.is_index_below(room))
}

/// Moves a load to the end of `block`. Unless it `is_safe` there, its index is first brought
/// into range, which leaves a valid one as it is.
pub fn speculate_load(
    graph: &mut Graph,
    context: &Context,
    load: Value,
    block: Block,
    is_safe: bool,
) {
    if !is_safe {
        clamp_index(graph, context, load, block);
    }
    graph[load].is_speculative = true;
    graph.hoist(load, block);
}

pub fn clamp_index(graph: &mut Graph, context: &Context, access: Value, block: Block) {
    let len = graph[access].op.region().and_then(|region| region_len(graph, context, region));
    let last = len.expect("only an array of known length is clamped") as i32 - 1;
    graph.site = graph[access].site;
    graph[access].args[0] =
        graph.binary_const(block, Bin::MinUnsigned, graph[access].args[0], last);
}

/// Whether two bases are equal, even if each was worked out on a path of its own.
pub fn is_same(graph: &Graph, a: Option<Value>, b: Option<Value>) -> bool {
    fn same(graph: &Graph, a: Value, b: Value, depth: u32) -> bool {
        let (left, right) = (&graph[a], &graph[b]);
        let same_args =
            || left.args.iter().zip(&right.args).all(|(&a, &b)| same(graph, a, b, depth - 1));
        a == b || depth > 0 && left.op == right.op && left.op.is_pure() && same_args()
    }
    a == b || a.zip(b).is_some_and(|(a, b)| same(graph, a, b, 3))
}
