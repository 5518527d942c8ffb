//! A call whose result is returned at once becomes a jump, so the callee returns straight to the
//! caller's caller.
//!
//! ```text
//! %1 = call g(%0)
//! return %1            =>    tail call g(%0)
//! ```

use crate::opt::analysis::points_to::may_use_frame;
use crate::opt::ssa::{Block, Exit, Flow, Graph, Op, Type};
use crate::opt::{Context, Pass};
use crate::x64::inst::Reg;

pub const PASS: Pass = Pass {
    name: "sibling calls",
    purpose: "Jumps to a function whose result is returned at once.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // With checks, endless recursion must still run out of stack, and a failure names the callers.
    if context.settings.checks || context.settings.frame_pointer || graph.attributes.piece.is_some()
    {
        return false;
    }
    flow.order.iter().filter(|&&block| jump_instead(graph, flow, context, block).is_some()).count()
        > 0
}

fn jump_instead(graph: &mut Graph, flow: &Flow, context: &Context, block: Block) -> Option<()> {
    let (Exit::Return(returned), &call) = (graph[block].exit, graph[block].nodes.last()?) else {
        return None;
    };
    let (Op::Call(callee), args) = (graph[call].op, &graph[call].args) else { return None };
    let constant = context.facts.functions[callee].result.single();
    let returns_result =
        returned == call || constant.is_some() && constant == graph.as_const(returned);
    // The list of active calls takes an outlined part and its caller for one call.
    let is_split = context.is_outlined(graph.id) || context.is_outlined(callee);
    if !returns_result
        || is_split
        || may_use_frame(graph, flow, context, call)
        || args.len() > Reg::ARGUMENTS.len()
    {
        return None;
    }
    (graph[call].op, graph[call].ty) = (Op::TailCall(callee), Type::Effect);
    graph[block].exit = Exit::Gone;
    Some(())
}
