//! The optimising code generator: an optimised graph to machine code.
//!
//! It fits the graph to the instruction set, gives each value one home for its whole life, and
//! emits the blocks in order. An integer in a register always has a clear upper half, so it can
//! index an array as it is.

mod addresses;
mod allocate;
mod check;
mod control;
mod emitter;
mod exits;
mod frame;
mod fuse;
mod intervals;
mod moves;
mod scalar;
mod shrink_wrap;
mod vector;

use super::inst::Reg;
use super::{Code, Target};
use crate::opt::ssa::{ENTRY, print};
use crate::opt::{DEAD, Optimiser, Pass};

const ADDRESSES: Pass = Pass { name: "addresses", run: addresses::run };
const FUSE: Pass = Pass { name: "fuse", run: fuse::run };

pub fn compile(target: &Target, mut optimiser: Optimiser) -> Code {
    if optimiser.run(&[ADDRESSES]) {
        optimiser.run(&[DEAD]);
    }
    optimiser.run(&[FUSE]);
    let Optimiser { mut graph, flow, context, journal } = optimiser;
    let allocation = journal.time("allocate registers", || {
        let (frame_block, reserved) = match target.settings.frame_pointer {
            true => (ENTRY, allocate::mask_of(&[Reg::Rbp])),
            false => (shrink_wrap::place_frame(&mut graph, flow), 0),
        };
        let attempt = |frame_block| allocate::allocate(&graph, flow, frame_block, reserved);
        attempt(frame_block).or_else(|| attempt(ENTRY)).expect("with a frame, anything can spill")
    });
    debug_assert_eq!(check::check(&graph, flow, &allocation), Ok(()));
    journal
        .snapshot(graph.id, "shrink-wrap", || print::dump(&graph, context.module, context.source));
    journal.time("encode", || emitter::emit(target, &graph, flow, &allocation))
}
