//! Gives loads and stores their addressing modes: a constant added to an index becomes a
//! displacement, and an indexed global gets a base register.
//!
//! ```text
//! %1 = %0 - 1             %p3 = &globals
//! %2 = @a[%1]       =>    %2 = @a[%0-1]
//! ```
//!
//! An index register is taken as unsigned, so `a[i + 1]` may use `i` only if `i` cannot be -1.
//! Its range may show that, or an earlier access, since every index that is used is valid. But C
//! may pass a pointer into the middle of an array, and the first lanes of a vector may be masked off,
//! so there an index keeps its sign.
//!
//! A displacement is added in 64 bits, not 32. The two differ only on overflow, and then the index is out
//! of bounds anyway.

use crate::base::table::Table;
use crate::opt::ssa::{Block, Exit, Flow, Graph, Op, Region, Type, Value};
use crate::opt::{Context, Pass};

/// The largest constant index or offset, either way, that goes in a displacement.
const REACH: u32 = 1 << 26;
/// How many of a block's latest index registers are tried.
const REMEMBERED: usize = 8;

pub const PASS: Pass =
    Pass { name: "addresses", purpose: "Chooses x86-64's addressing modes.", run };

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let providers = providers(graph, flow);
    // The base of the globals that is at hand at each block's end.
    let mut bases: Table<Block, Option<Value>> = Table::filled(graph.blocks.len(), None);
    let (mut nodes, mut registers, mut changed) = (Vec::new(), Vec::new(), false);
    for &block in &flow.order {
        let mut of_preds = flow.preds(block).iter().map(|edge| bases[edge.from]);
        let mut base =
            of_preds.next().flatten().filter(|&first| of_preds.all(|b| b == Some(first)));
        registers.clear();
        graph.take_nodes(block, &mut nodes);
        for &value in &nodes {
            let op = graph[value].op;
            if op.is_call() {
                base = None;
                registers.clear();
            }
            if matches!(op, Op::Load(_) | Op::Store(_) | Op::Element(_)) {
                graph.site = graph[value].site;
                changed |= fold_offset(graph, context, value, &mut registers);
                if let Some(Region::Table(table)) =
                    op.region().filter(|_| graph.as_const(graph[value].args[0]).is_none())
                {
                    let base = graph.append(
                        providers[block].unwrap_or(block),
                        Op::TableBase(table),
                        Type::Pointer,
                        &[],
                    );
                    graph[value].args.push(base);
                    changed = true;
                } else if needs_base(graph, value) {
                    let (at, known) =
                        providers[block].map_or((block, &mut base), |at| (at, &mut bases[at]));
                    let new = || graph.append(at, Op::GlobalsBase, Type::Pointer, &[]);
                    let base = *known.get_or_insert_with(new);
                    graph[value].args.push(base);
                    changed = true;
                }
            }
            graph[block].nodes.push(value);
        }
        bases[block] = providers[block].map_or(base, |at| bases[at]);
    }
    changed
}

fn needs_base(graph: &Graph, access: Value) -> bool {
    matches!(graph[access].op.region(), Some(Region::Global(_)) | None)
        && graph.as_const(graph[access].args[0]).is_none()
}

/// For a block in a loop without calls, the block in front of the outermost such loop.
fn providers(graph: &Graph, flow: &Flow) -> Table<Block, Option<Block>> {
    let mut providers = Table::filled(graph.blocks.len(), None);
    for loop_ in flow.loops.iter().rev().filter(|loop_| loop_.is_near_innermost()) {
        let (blocks, in_front) = (flow.blocks(loop_), flow.idom(loop_.header));
        let can_provide = graph[in_front].exit != Exit::Resume;
        if providers[loop_.header].is_none() && can_provide && !graph.has_call(blocks) {
            blocks.iter().for_each(|&block| providers[block] = Some(in_front));
        }
    }
    providers
}

/// A value that can be an address's index as it is.
#[derive(Clone, Copy)]
struct IndexRegister {
    value: Value,
    /// It holds `base + offset`.
    base: Value,
    offset: i32,
}

/// Returns whether the index is another value now.
fn fold_offset(
    graph: &mut Graph,
    context: &Context,
    access: Value,
    known: &mut Vec<IndexRegister>,
) -> bool {
    let (index, block) = (graph[access].args[0], graph[access].block);
    if graph[index].ty.lanes().is_some() {
        return false;
    }
    let region = graph[access].op.region();
    let is_masked =
        matches!(graph[access].op, Op::Load(access) | Op::Store(access) if access.is_masked);
    let (base, offset) = match graph.base_and_offset(index) {
        (None, constant) if constant.unsigned_abs() <= REACH || region == Some(Region::Slots) => {
            return false;
        }
        (None, _) => (graph.append(block, Op::Copy, Type::Int, &[index]), 0),
        (Some(base), offset) if offset.unsigned_abs() <= REACH && region.is_some() => {
            (base, offset)
        }
        _ => (index, 0),
    };
    // A vector may start in the margin of a narrow array.
    let is_narrow = region.is_some_and(|region| context.facts.narrow(region).is_some());
    let may_start_before = is_masked || is_narrow && graph.is_vector(access);
    let register = match may_start_before || region.is_some_and(Region::has_unknown_length) {
        true => with_sign(graph, block, base, known),
        false => into_array(graph, index, base, offset, known),
    };
    known.push(register);
    if let Op::Load(access) | Op::Store(access) = &mut graph[access].op {
        access.offset = if register.base == base { offset - register.offset } else { 0 };
    }
    graph[access].args[0] = register.value;
    register.value != index
}

fn into_array(
    graph: &Graph,
    index: Value,
    base: Value,
    offset: i32,
    known: &[IndexRegister],
) -> IndexRegister {
    if offset <= 0 || graph[base].range.low >= 0 {
        return IndexRegister { value: base, base, offset: 0 };
    }
    let is_valid =
        |earlier: &IndexRegister| earlier.base == base && graph[earlier.value].ty == Type::Int;
    let earlier = known.iter().rev().take(REMEMBERED).copied().find(is_valid);
    earlier.unwrap_or(IndexRegister { value: index, base, offset })
}

fn with_sign(
    graph: &mut Graph,
    block: Block,
    base: Value,
    known: &[IndexRegister],
) -> IndexRegister {
    if graph[base].range.low >= 0 {
        return IndexRegister { value: base, base, offset: 0 };
    }
    let is_widened =
        |earlier: &IndexRegister| earlier.base == base && graph[earlier.value].op == Op::Extend;
    let earlier = known.iter().rev().take(REMEMBERED).copied().find(is_widened);
    earlier.unwrap_or_else(|| IndexRegister {
        value: graph.append(block, Op::Extend, Type::Wide, &[base]),
        base,
        offset: 0,
    })
}
