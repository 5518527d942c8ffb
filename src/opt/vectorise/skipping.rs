//! Separates the common path of a loop, if that only looks at elements and changes nothing. A copy of the
//! path becomes an inner loop, which searches for the next iteration that takes another path. The
//! vectoriser can take that search, whatever the other paths do.
//!
//! ```text
//! for (i = 0; i < n; i++)                   for (i = 0; i < n; i++) {
//!     if (a[i] == key) printi(i);     =>        while (a[i] != key && i + 1 < n) i++;
//!                                               if (a[i] == key) printi(i); }
//! ```
//!
//! The search ends at the start of an iteration, which the original then does whole. So it hands on only
//! the loop's parameters.

use super::common_path::CommonPath;
use super::{candidates_for_parts, is_worth_trying};
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Copier, Flow, Graph, Op, Role, Type, Value, Values};
use crate::opt::{Context, Pass};

/// The least share of the iterations that are expected to take the common path.
const LEAST_SHARE: f32 = 0.75;
/// A loop that is expected to be shorter has too little to skip.
const FEWEST_TRIPS: f32 = 64.0;
/// The most nodes and blocks on the path, and how many operations an index is traced back.
const LONGEST_PATH: usize = 40;
const TRACED_DEPTH: u32 = 5;

pub const PASS: Pass = Pass {
    name: "iteration skipping",
    purpose: "Adds an inner loop that skips the iterations in which a loop would change nothing.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = candidates_for_parts(graph, flow, context);
    let paths: Vec<CommonPath> = loops.filter_map(|body| idle_path(graph, context, body)).collect();
    paths.iter().for_each(|path| add_search(graph, path));
    !paths.is_empty()
}

/// The common path, if it changes nothing and is worth skipping.
pub(super) fn idle_path<'a>(
    graph: &Graph,
    context: &Context,
    body: SimpleLoop<'a>,
) -> Option<CommonPath<'a>> {
    let params = graph[body.header].params.iter().copied();
    let kept: Values = params.filter(|&param| body.stride(graph, param).is_none()).collect();
    let is_allowed = |block: Block| {
        graph[block].nodes.iter().all(|&node| is_harmless(graph, context, &body, node))
    };
    CommonPath::find(graph, body, &kept, is_allowed).filter(|path| {
        path.share >= LEAST_SHARE
            && graph.nodes_in(&path.blocks).any(|node| matches!(graph[node].op, Op::Load(_)))
            && graph.size(&path.blocks) <= LONGEST_PATH
            && body.expected_trips(graph) >= FEWEST_TRIPS
            && is_worth_trying(graph, &body)
    })
}

/// Whether a node changes nothing, and is cheap in vectors.
fn is_harmless(graph: &Graph, context: &Context, body: &SimpleLoop, node: Value) -> bool {
    match graph[node].op {
        Op::Load(access) => {
            region_len(graph, context, access.region).is_some()
                && graph[node].ty == Type::Int
                && matches!(
                    stride_in_search(graph, body, graph[node].args[0], TRACED_DEPTH),
                    Some(-1..=1)
                )
        }
        Op::Binary(op) if op.divides() => graph.as_const(graph[node].args[1]).is_some(),
        op => {
            matches!(op, Op::Binary(_) | Op::Select(_) | Op::CheckIndex(_))
                && !graph.is_vector(node)
        }
    }
}

/// What each iteration of the search will add to a value. Only the counters change there.
fn stride_in_search(graph: &Graph, body: &SimpleLoop, value: Value, depth: u32) -> Option<i32> {
    let (node, known) = (&graph[value], body.stride(graph, value));
    let of = |&arg: &Value| stride_in_search(graph, body, arg, depth.checked_sub(1)?);
    known.or_else(|| match node.op {
        Op::Param => (node.block == body.header).then_some(0),
        Op::Binary(op @ (Bin::Add | Bin::Sub)) => op.apply(of(&node.args[0])?, of(&node.args[1])?),
        _ => node.args.iter().all(|arg| of(arg) == Some(0)).then_some(0),
    })
}

fn add_search(graph: &mut Graph, path: &CommonPath) {
    let body = &path.body;
    graph.site = graph[body.back.from].site;
    let found = graph.new_block();
    let [header, _] = path.copy(graph, &mut Copier::default(), found);
    let params = graph[header].params.clone();
    graph.copy_ranges_of_params(header, body.header);
    graph.jump(found, body.header, &params);
    graph[header].role = Role::Search;
    let start = graph.new_entrance(header);
    (graph[body.entry].to, graph[body.back].to) = (start, start);
}
