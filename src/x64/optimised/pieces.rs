//! Compiles the pieces of a long function, and joins them behind one prologue.
//!
//! No register holds anything from one piece to the next. All share one frame, in which each piece
//! uses the same space for its spills.

use super::emitter::{Emitter, RETURN, width_of};
use super::frame::{Contents, Layout};
use super::registers::{CALLEE_SAVED, Mask, SCRATCH, mask_of};
use crate::base::table::Table;
use crate::ir::journal::Journal;
use crate::ir::{FuncId, Function, Var};
use crate::opt::Context;
use crate::opt::build::pieces::{Piece, depth_slot, slot_of};
use crate::opt::ssa::{Flow, Graph, Type};
use crate::x64::assembler::Assembler;
use crate::x64::inst::{Inst, Label, Mem, Reg, Src, Width};
use crate::x64::{Code, InlinedCall, Marker, Origin, Target};

pub struct PieceCode {
    asm: Assembler,
    /// Each position of the IR at which it is entered, with its label.
    entries: Vec<(u32, Label)>,
    /// The labels that it leaves unbound, each with the position that it stands for.
    ways_out: Vec<(Label, u32)>,
    /// The frame that it would need if other pieces saved every register, and how much of that lies
    /// below those.
    pub frame_size: u32,
    contents_size: u32,
    registers: Mask,
    inlined: Vec<InlinedCall>,
    recursions_made_loops: Vec<FuncId>,
}

pub fn compile(
    target: &Target,
    context: &Context,
    piece: &Piece,
    shared: &Contents,
    graph: &Graph,
    flow: &Flow,
    journal: &mut Journal,
) -> PieceCode {
    let allocation = super::allocate(context, graph, flow, journal);
    journal.time("encode", || {
        let mut emitter =
            Emitter::new(target, context.facts, graph, flow, &allocation, shared.seen_by(graph));
        let entries = piece.entries.iter().copied().zip(emitter.piece()).collect();
        let (inlined, registers) = (emitter.inlined_calls(), allocation.registers);
        let saved_by_others = (mask_of(&CALLEE_SAVED) & !registers).count_ones();
        let frame_size = emitter.frame.size() + 8 * saved_by_others;
        let contents_size = emitter.frame.contents.size;
        let Emitter { mut asm, ways_out, .. } = emitter;
        asm.shrink_to_fit();
        PieceCode {
            asm,
            entries,
            ways_out,
            frame_size,
            contents_size,
            registers,
            inlined,
            recursions_made_loops: graph.recursions_made_loops.clone(),
        }
    })
}

pub fn join(
    target: &Target,
    context: &Context,
    id: FuncId,
    shared: &Contents,
    pieces: Vec<PieceCode>,
) -> Code {
    let function = &target.module.functions[id];
    let mut contents = shared.clone();
    contents.size = pieces.iter().map(|piece| piece.contents_size).fold(contents.size, u32::max);
    let registers = pieces.iter().fold(0, |all, piece| all | piece.registers);
    let mut frame = Layout::new(contents, registers, target.settings.frame_pointer);

    // The pieces' labels are numbered one after another, and the epilogue's is last.
    let (mut entries, mut labels) = (Vec::new(), 0);
    for piece in &pieces {
        entries.extend(piece.entries.iter().map(|&(at, Label(own))| (at, Label(labels + own))));
        labels += piece.asm.labels();
    }
    entries.push((RETURN, Label(labels)));
    entries.sort_by_key(|&(at, _)| at);
    let label_at = |position| entries[entries.partition_point(|&(at, _)| at < position)].1;

    let size = pieces.iter().map(|piece| piece.asm.size()).sum::<usize>() + 256;
    let mut asm = Assembler::new(target.settings, labels + 1, size);
    asm.align_function(16);
    asm.origin(Origin { line: function.line, inlined: None });
    frame.prologue(&mut asm);
    store_parameters(&mut asm, function, &frame);
    let mut recursions_made_loops: Vec<FuncId> =
        pieces.iter().flat_map(|piece| &piece.recursions_made_loops).copied().collect();
    if !context.facts.ir[id].tail_calls.is_empty() {
        recursions_made_loops.push(id);
        let depth =
            Mem::Base { base: Reg::Rsp, disp: frame.contents.slot(depth_slot(function)) as i32 };
        asm.emit(Inst::Mov { width: Width::Long, dst: depth.into(), src: Src::Imm(0) });
    }
    asm.add_marker(Marker::Body);
    asm.emit(Inst::Jump(label_at(0)));
    let (mut inlined, mut first_label) = (Vec::new(), 0);
    for piece in pieces {
        let end = first_label + piece.asm.labels();
        let mut renamed: Table<Label, Label> = (first_label..end).map(Label).collect();
        piece.ways_out.iter().for_each(|&(label, position)| renamed[label] = label_at(position));
        let earlier = inlined.len() as u32;
        let moved =
            |origin: Origin| Origin { inlined: origin.inlined.map(|n| n + earlier), ..origin };
        inlined
            .extend(piece.inlined.iter().map(|&own| InlinedCall { call: moved(own.call), ..own }));
        asm.splice(piece.asm, &renamed, moved);
        first_label = end;
    }
    asm.bind(label_at(RETURN));
    frame.epilogue(&mut asm);
    asm.emit(Inst::Ret);

    let mut code = Code {
        inlined: inlined.into(),
        recursions_made_loops: recursions_made_loops.into(),
        ..asm.finish(target.symbol(id))
    };
    if target.settings.keep_lines {
        code.frame = frame.describe(function);
    }
    code
}

fn store_parameters(asm: &mut Assembler, function: &Function, frame: &Layout) {
    let on_stack = |offset: u32| Mem::Base { base: Reg::Rsp, disp: offset as i32 };
    for (number, param) in (0..).zip(function.parameters()) {
        let width = width_of(if param.is_pointer { Type::Pointer } else { Type::Int });
        let reg = Reg::ARGUMENTS.get(number as usize).copied().unwrap_or_else(|| {
            let passed = on_stack(frame.depth() + 8 * (number - Reg::ARGUMENTS.len() as u32));
            asm.emit(Inst::Mov { width, dst: SCRATCH.into(), src: passed.into() });
            SCRATCH
        });
        let slot = on_stack(frame.contents.slot(slot_of(function, Var(number))));
        asm.emit(Inst::Mov { width, dst: slot.into(), src: reg.into() });
    }
}
