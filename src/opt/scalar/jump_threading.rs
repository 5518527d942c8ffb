//! Jump threading: an edge on which the next block's test is decided gets its own copy of that
//! block, which goes straight on.
//!
//! ```text
//! b1: jump b3(1)                        b1: jump b4
//! b2: jump b3(%0)                 =>    b2: jump b3(%0)
//! b3(%1): if %1 != 0 jump b4 else b5    b3(%1): if %1 != 0 jump b4 else b5
//! ```

use crate::base::table::Table;
use crate::opt::analysis::conditions::{Conditions, decide_by_ranges, range_of};
use crate::opt::analysis::probability::is_data;
use crate::opt::ssa::{Block, EdgeId, Exit, Flow, Graph, Range, Value};
use crate::opt::{Context, Pass};

/// The most nodes in a block that is copied.
const LARGEST: usize = 10;
const SHORT_ARM: usize = 2;
/// The most tests in a row that one path is sent past. Each makes a join, which takes a parameter
/// for all that the path has set so far.
const LONGEST_BYPASS: u32 = 8;

pub const PASS: Pass = Pass {
    name: "jump threading",
    purpose: "Sends an edge straight past a test whose outcome is known on that edge.",
    run,
};
pub const THROUGH_LOOPS: Pass = Pass {
    name: "threading through loops",
    purpose: "Sends an edge back to a loop's top past a test whose outcome is known on it.",
    run: run_through_loops,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    thread(graph, flow, false)
}

/// Also makes further edges back to a loop's header. They hide it from the loop passes, so this
/// comes after those.
fn run_through_loops(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    thread(graph, flow, true)
}

fn thread(graph: &mut Graph, flow: &Flow, may_go_back: bool) -> bool {
    if !flow.order.iter().any(|&block| is_small_test_at_join(graph, flow, block, may_go_back)) {
        return false;
    }
    let (mut conditions, mut decided) = (Conditions::new(), Vec::new());
    let mut bypasses: Table<Block, Option<Bypass>> = Table::filled(graph.blocks.len(), None);
    for &from in &flow.tree_order {
        conditions.enter(graph, flow, from);
        bypasses[from] = bypasses[from].or(bypasses[flow.idom(from)]);
        for slot in 0..graph[from].edges.len() as u32 {
            let edge = EdgeId { from, slot };
            let test = graph[edge].to;
            if is_small_test_at_join(graph, flow, test, may_go_back)
                && let Some(way_out) = way_out(graph, &mut conditions, edge)
                && let onward = graph[test].edges[way_out].to
                && (may_go_back || !flow.dominates(onward, test))
                && keeps_loops_whole(flow, edge, test, onward)
                && let Some(bypass) = Bypass::extend(bypasses[from], flow, test, onward)
            {
                bypasses[onward] = Some(bypass);
                decided.push((edge, way_out));
            }
        }
    }
    conditions.finish(graph);
    if !may_go_back {
        let mut ways: Table<Block, u32> = Table::filled(graph.blocks.len(), 0);
        decided.iter().for_each(|&(edge, _)| ways[graph[edge].to] += 1);
        decided.retain(|&(edge, way_out)| {
            // A flag that ends a loop becomes an exit of its own, which the loop passes understand.
            let test = graph[edge].to;
            ways[test] > 1
                || flow.leaves_loop(graph, EdgeId { from: test, slot: way_out as u32 })
                || !is_better_selected(graph, flow, test)
        });
    }
    for &(edge, way_out) in &decided {
        let copy = graph.copy_target(edge);
        graph.keep_edge(copy, way_out);
    }
    !decided.is_empty()
}

/// A path of threaded edges that runs beside the tests that it skips.
#[derive(Clone, Copy)]
struct Bypass {
    end: Block,
    tests: u32,
}

impl Bypass {
    /// The path that goes on past `test`, or `None` if that would be too long. It is a new one if
    /// the `latest` met the old path before the test.
    fn extend(latest: Option<Bypass>, flow: &Flow, test: Block, onward: Block) -> Option<Bypass> {
        let tests = latest.filter(|it| !flow.dominates(it.end, test)).map_or(0, |it| it.tests);
        (tests < LONGEST_BYPASS).then_some(Bypass { end: onward, tests: tests + 1 })
    }
}

fn is_small_test_at_join(graph: &Graph, flow: &Flow, block: Block, may_go_back: bool) -> bool {
    flow.preds(block).len() > 1
        && matches!(graph[block].exit, Exit::Branch(..))
        && graph[block].nodes.len() <= LARGEST
        && (flow.only_has_forward_edges(block) || may_go_back && flow.headed_by(block).is_some())
        && !graph.has_call(&[block])
        && !graph
            .nodes_in(&[block])
            .chain(graph[block].params.iter().copied())
            .any(|value| graph.is_vector(value))
}

/// A loop must keep its one way in. So only an edge back may skip its header, and only to leave
/// or to start a shorter loop.
fn keeps_loops_whole(flow: &Flow, edge: EdgeId, test: Block, onward: Block) -> bool {
    flow.headed_by(test).is_none_or(|loop_| {
        let is_shorter = onward != test && flow.dominates(onward, edge.from);
        flow.contains(loop_, edge.from) && (is_shorter || !flow.contains(loop_, onward))
    })
}

/// Whether a block joins the two short arms of a test on data. Threading one of them would keep
/// if-conversion from removing that test, and the other's would stay too.
fn is_better_selected(graph: &Graph, flow: &Flow, join: Block) -> bool {
    let head = flow.idom(join);
    let is_short = |edge: &EdgeId| {
        let arm = &graph[edge.from];
        edge.from == head
            || flow.idom(edge.from) == head
                && arm.exit == Exit::Jump
                && arm.nodes.len() <= SHORT_ARM
                && arm.nodes.iter().all(|&value| graph[value].op.is_pure())
    };
    flow.preds(join).len() == 2
        && flow.preds(join).iter().all(is_short)
        && graph[head].exit.args().iter().any(|&value| is_data(graph, flow, head, value))
}

/// Which edge the next block takes after this one, if that is known.
fn way_out(graph: &mut Graph, conditions: &mut Conditions, edge: EdgeId) -> Option<usize> {
    let (cond, compared) = graph[graph[edge].to].condition_on(0)?;
    let mark = conditions.mark();
    if let Some((known, operands)) = graph[edge.from].condition_on(edge.slot) {
        conditions.assume(graph, known, operands);
    }
    // What is known of a value that the block itself works out is from the last time round.
    let is_new = |value: &Value| graph[graph[edge].to].nodes.contains(value);
    let range = |value: Value| match graph.base_and_offset(value) {
        _ if !is_new(&value) => range_of(graph, graph.passed_for(edge, value)),
        (Some(base), offset) if !is_new(&base) => {
            let base = range_of(graph, graph.passed_for(edge, base));
            base.shifted(offset.into()).unwrap_or(Range::FULL)
        }
        _ => Range::FULL,
    };
    let holds = match compared.iter().any(is_new) {
        true => decide_by_ranges(cond, compared.map(range)),
        false => {
            conditions.decide(graph, cond, compared.map(|value| graph.passed_for(edge, value)))
        }
    };
    conditions.undo(graph, mark);
    holds.map(|holds| usize::from(!holds))
}
