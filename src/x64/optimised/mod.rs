//! The optimising code generator: an optimised graph to machine code.
//!
//! Its passes fit the graph to the instruction set. It then gives each value one location for its
//! whole life, and emits the blocks in order. An integer that is not negative has a clear upper half
//! in its register, so it can index an array as it is.

pub mod addresses;
mod allocate;
mod checks;
mod coalescing;
mod control;
mod division;
mod emitter;
mod exits;
mod frame;
pub mod fuse;
mod live_ranges;
mod merge_masking;
mod moves;
pub mod pieces;
pub mod reciprocals;
mod registers;
mod scalar;
mod scalar_memory;
pub mod selections;
pub mod shrink_wrap;
pub mod sibling_calls;
mod spill_slots;
mod steps;
pub mod unsigned;
mod vector;
mod vector_memory;
mod verify;
pub mod widen;

use super::{Code, Frame, Target};
use crate::ir::journal::Journal;
use crate::opt::Context;
use crate::opt::ssa::{ENTRY, Flow, Graph};
use allocate::Allocation;
use emitter::Emitter;
pub use frame::Contents;

/// Compiles the graph of a whole function.
pub fn compile(
    target: &Target,
    context: &Context,
    graph: &Graph,
    flow: &Flow,
    journal: &mut Journal,
) -> Code {
    let allocation = allocate(context, graph, flow, journal);
    journal.time("encode", || {
        let mut emitter =
            Emitter::new(target, context.facts, graph, flow, &allocation, Contents::default());
        emitter.function();
        let inlined = emitter.inlined_calls();
        let mut code = Code {
            inlined: inlined.into(),
            recursions_made_loops: graph.recursions_made_loops[..].into(),
            ..emitter.asm.finish(target.symbol(graph.id))
        };
        code.frame = match target.settings.keep_lines {
            true => emitter.frame.describe(&target.module.functions[graph.attributes.source]),
            false => Frame { size: emitter.frame.size(), ..Frame::default() },
        };
        code
    })
}

fn allocate(context: &Context, graph: &Graph, flow: &Flow, journal: &mut Journal) -> Allocation {
    let allocation = journal.time("allocate registers", || {
        let attempt = |frame_block| allocate::allocate(graph, flow, context, frame_block);
        let wrapped = attempt(graph.frame_block);
        wrapped.or_else(|| attempt(ENTRY)).expect("with a frame, anything can spill")
    });
    debug_assert_eq!(verify::verify(graph, flow, &allocation), Ok(()));
    allocation
}
