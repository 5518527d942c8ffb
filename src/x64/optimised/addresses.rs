//! Gives loads and stores their addressing modes: a constant added to an index becomes a
//! displacement, and an indexed global gets a base register.
//!
//! An index register is taken as unsigned, so `a[i + 1]` may use `i` only if `i` cannot be -1.
//! Its range may show that, or an earlier access, since every index that is used is valid.

use smallvec::SmallVec;

use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::ssa::{Block, Flow, Graph, Op, Region, Type, Value};

/// The largest constant index or offset, either way, that goes in a displacement.
const REACH: u32 = 1 << 26;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let providers = providers(graph, flow);
    // The base of the globals that is at hand at each block's end.
    let mut bases: Table<Block, Option<Value>> = Table::filled(graph.blocks.len(), None);
    let mut folded = false;
    for &block in &flow.order {
        let mut base = if let [only] = flow.preds(block) { bases[only.from] } else { None };
        let mut valid_indices = SmallVec::new();
        for value in std::mem::take(&mut graph[block].nodes) {
            let op = graph[value].op;
            base = base.filter(|_| !op.is_call());
            if matches!(op, Op::Load(_) | Op::Store(_) | Op::Element(_)) {
                graph.site = graph[value].site;
                folded |= fold_offset(graph, value, &mut valid_indices);
                if matches!(op.region(), Some(Region::Global(_)) | None)
                    && graph.as_const(graph[value].args[0]).is_none()
                {
                    let (at, known) =
                        providers[block].map_or((block, &mut base), |at| (at, &mut bases[at]));
                    let base = *known.get_or_insert_with(|| {
                        graph.append(at, Op::GlobalsBase, Type::Pointer, &[])
                    });
                    graph[value].args.push(base);
                }
            }
            graph[block].nodes.push(value);
        }
        bases[block] = base;
    }
    folded
}

/// For a block in a loop without calls, the block in front of the outermost such loop.
fn providers(graph: &Graph, flow: &Flow) -> Table<Block, Option<Block>> {
    let mut providers = Table::filled(graph.blocks.len(), None);
    for own in flow.loops.iter().rev() {
        let blocks = flow.blocks(own);
        if providers[own.header].is_none() && !graph.has_call(blocks) {
            blocks.iter().for_each(|&block| providers[block] = Some(flow.idom(own.header)));
        }
    }
    providers
}

/// `valid` lists registers that are known not to be negative, each as `base + offset`.
fn fold_offset(
    graph: &mut Graph,
    access: Value,
    valid: &mut SmallVec<[(Value, i32, Value); 8]>,
) -> bool {
    let (index, block) = (graph[access].args[0], graph[access].block);
    let (base, offset) = graph.base_and_offset(index);
    let Some(base) = base.filter(|_| offset.unsigned_abs() <= REACH) else {
        if graph.as_const(index).is_some_and(|far| far.unsigned_abs() > REACH) {
            graph[access].args[0] = graph.append(block, Op::Copy, Type::Int, &[index]);
        }
        return false;
    };
    if matches!(graph[access].op.region(), Some(Region::Pointer) | None) {
        return false;
    }
    let earlier = valid.iter().rev().take(8).find(|entry| entry.0 == base).copied();
    let (_, included, register) = match earlier {
        _ if offset <= 0 || graph[base].range.low >= 0 => (base, 0, base),
        Some(entry) => entry,
        None => (base, offset, index),
    };
    valid.push((base, included, register));
    if let Op::Load(access) | Op::Store(access) = &mut graph[access].op {
        access.offset = offset - included;
    }
    std::mem::replace(&mut graph[access].args[0], register) != register
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn an_offset_is_folded_only_where_the_index_cannot_be_negative() {
        let f = Example::new(
            "int v[9]; # int f(int i, int j) { return v[i + 1] * v[i + 3] * v[j - 1]; }",
        );
        assert_eq!((f.count("+1]"), f.count("+2]"), f.count("-1]")), (0, 1, 1));
    }
}
