//! The state of emitting one function, and its operands, moves and addresses.

use super::allocate::Allocation;
use super::frame::{Contents, Layout};
use super::moves::{HELD, in_parallel};
use super::registers::{Location, SCRATCH, VECTOR_SCRATCH};
use crate::base::options::{Isa, Settings};
use crate::base::table::Table;
use crate::opt::ProgramFacts;
use crate::opt::analysis::hotness::hot_blocks;
use crate::opt::interprocedural::narrow_arrays::MARGIN;
use crate::opt::ssa::{
    Access, Bin, Block, EdgeId, Flow, Graph, Op, Region, Site, SiteId, TableId, Type, Value,
};
use crate::x64::assembler::Assembler;
use crate::x64::inst::{AluOp, Cc, Data, Inst, Label, Mem, Reg, Rm, ShiftOp, Src, Width};
use crate::x64::vector_inst::{Form, VectorOp};
use crate::x64::{InlinedCall, Origin, Target};

/// The position that a piece goes on at in order to return.
pub const RETURN: u32 = u32::MAX;

/// Code that is seldom run, and so goes after the blocks.
pub struct Stub {
    pub label: Label,
    pub has_frame: bool,
    pub site: SiteId,
    pub job: Job,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    /// Makes an edge's moves and its jump.
    Follow(EdgeId),
    /// The table for the switch that ends a block.
    JumpTable(Block),
    Table(TableId),
    /// Reports that a check has failed. Some kinds may yet go back to the label.
    Failure(Value, Option<Label>),
    /// Finds out which vectors the processor has, and goes back to the label.
    AskProcessor(Label),
}

/// Whether moves may change the processor's flags.
#[derive(Clone, Copy, PartialEq)]
pub enum FlagUse {
    Free,
    Kept,
}

/// What the processor's flags are known to tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Flags {
    Unknown,
    Compared([Value; 2]),
    /// The sign of a value, and whether it is zero.
    Result(Value),
}

pub struct Emitter<'a> {
    pub target: &'a Target<'a>,
    pub facts: &'a ProgramFacts,
    pub graph: &'a Graph,
    pub flow: &'a Flow,
    pub allocation: &'a Allocation,
    pub is_hot: Table<Block, bool>,
    pub asm: Assembler,
    pub frame: Layout,
    pub flags: Flags,
    /// What the latest selection went by.
    pub selected_by: Cc,
    /// A load that the next instruction does as its memory operand.
    pub deferred: Option<(Value, Mem)>,
    pub stubs: Vec<Stub>,
    pub tables: Vec<(Job, Label)>,
    /// How many blocks in a row are being copied in place of jumps to them.
    pub copies: u32,
    /// Where a jump to each block really goes: past the blocks that turn out to be empty.
    pub landings: Table<Block, Block>,
    /// The labels that stand for places in other pieces, each with its position in the IR.
    pub ways_out: Vec<(Label, u32)>,
    /// Whether the current block has vector code, in which SSE instructions would be slow.
    pub has_vectors: bool,
    /// Whether anything relies on upper halves being clear, which C does not promise.
    pub needs_clear_halves: bool,
    moves: Vec<(Location, Location, Type)>,
}

pub fn label(block: Block) -> Label {
    Label(block.0)
}

fn origin(Site { line, inlined }: Site) -> Origin {
    Origin { line, inlined }
}

pub fn width_of(ty: Type) -> Width {
    if matches!(ty, Type::Pointer | Type::Wide) { Width::Quad } else { Width::Long }
}

pub fn mentions(operand: Src, reg: Reg) -> bool {
    match operand {
        Src::Reg(own) | Src::Mem(Mem::Base { base: own, .. } | Mem::Scaled { index: own, .. }) => {
            own == reg
        }
        Src::Mem(Mem::Indexed { base, index, .. }) => base == reg || index == reg,
        _ => false,
    }
}

impl<'a> Emitter<'a> {
    /// `shared` is what the frame holds already.
    pub fn new(
        target: &'a Target,
        facts: &'a ProgramFacts,
        graph: &'a Graph,
        flow: &'a Flow,
        allocation: &'a Allocation,
        shared: Contents,
    ) -> Self {
        let uses_whole_register = |value: Value| match graph[value].op {
            Op::Load(_) | Op::Store(_) | Op::Element(_) => {
                let index = graph[value].args[0];
                graph.as_const(index).is_none() && graph[index].ty == Type::Int
            }
            op => matches!(op, Op::Binary(Bin::MulHigh(_)) | Op::Fill | Op::JumpTable),
        };
        let (settings, contents) = (target.settings, shared.with(graph, flow, allocation));
        // A piece is not where a function starts.
        let protect_branches = settings.protect_branches && graph.attributes.piece.is_none();
        let (labels, size) = (graph.blocks.len() as u32, graph.nodes.len() * 2);
        Emitter {
            target,
            facts,
            graph,
            flow,
            allocation,
            is_hot: hot_blocks(graph, flow),
            asm: Assembler::new(Settings { protect_branches, ..settings }, labels, size),
            frame: Layout::new(contents, allocation.registers, settings.frame_pointer),
            flags: Flags::Unknown,
            selected_by: Cc::E,
            deferred: None,
            stubs: Vec::new(),
            tables: Vec::new(),
            copies: 0,
            landings: graph.blocks.ids().collect(),
            ways_out: Vec::new(),
            has_vectors: false,
            needs_clear_halves: graph.nodes_in(&flow.order).any(uses_whole_register),
            moves: Vec::new(),
        }
    }

    pub fn inlined_calls(&self) -> Vec<InlinedCall> {
        let calls = self.graph.inlined.iter().filter(|_| self.target.settings.keep_lines);
        calls.map(|&(callee, site)| InlinedCall { callee, call: origin(site) }).collect()
    }

    pub fn defer(&mut self, site: SiteId, job: Job) -> Label {
        let label = self.asm.new_label();
        self.stubs.push(Stub { label, has_frame: self.frame.is_set_up, site, job });
        label
    }

    /// Emits an instruction that leaves the flags alone.
    #[inline]
    pub fn emit(&mut self, inst: Inst) {
        self.asm.emit(inst);
    }

    #[inline]
    pub fn compute(&mut self, inst: Inst) {
        self.flags = Flags::Unknown;
        self.asm.emit(inst);
    }

    #[inline]
    pub fn alu(&mut self, op: AluOp, dst: impl Into<Rm>, src: Src) {
        self.compute(Inst::Alu { op, width: Width::Long, dst: dst.into(), src });
    }

    pub fn shift(&mut self, op: ShiftOp, width: Width, dst: Reg, amount: u8) {
        match (op, amount) {
            (_, 0) => {}
            // More of the processor's units can add than shift.
            (ShiftOp::Shl, 1) => {
                self.compute(Inst::Alu { op: AluOp::Add, width, dst: dst.into(), src: dst.into() })
            }
            _ => self.compute(Inst::Shift { op, width, dst: dst.into(), amount }),
        }
    }

    #[inline]
    pub fn locate(&mut self, site: SiteId) {
        if self.target.settings.keep_lines {
            self.asm.origin(origin(self.graph.sites[site]));
        }
    }

    #[inline]
    pub fn location(&self, value: Value) -> Location {
        self.allocation.locations[value]
    }

    pub fn slot(&self, offset: u32) -> Mem {
        Mem::Base { base: Reg::Rsp, disp: self.frame.contents.spill(offset) as i32 }
    }

    /// A result that nothing uses goes to the scratch register.
    #[inline]
    pub fn place(&self, location: Location) -> Rm {
        match location {
            Location::Reg(reg) => Rm::Reg(reg),
            Location::Slot(offset) => Rm::Mem(self.slot(offset)),
            _ => Rm::Reg(SCRATCH),
        }
    }

    #[inline]
    pub fn operand(&self, value: Value) -> Src {
        match (self.graph[value].op, self.deferred) {
            (Op::Const(number), _) => Src::Imm(number),
            (_, Some((load, memory))) if load == value => Src::Mem(memory),
            _ => self.place(self.location(value)).into(),
        }
    }

    /// The register in which to work out a value: its own, if it has one.
    #[inline]
    pub fn work_register(&self, value: Value) -> Reg {
        if let Location::Reg(reg) = self.location(value) { reg } else { SCRATCH }
    }

    #[inline]
    pub fn set(&mut self, value: Value, from: Reg) {
        self.mov(width_of(self.graph[value].ty), self.place(self.location(value)), from.into());
    }

    /// The operand's own register, or else `spare` loaded with it.
    #[inline]
    pub fn in_register(&mut self, operand: Src, width: Width, spare: Reg) -> Reg {
        if let Src::Reg(reg) = operand {
            return reg;
        }
        self.mov(width, spare.into(), operand);
        spare
    }

    /// The operand, with a constant put in the scratch register.
    pub fn not_immediate(&mut self, operand: Src) -> Rm {
        match operand {
            Src::Mem(memory) => Rm::Mem(memory),
            _ => Rm::Reg(self.in_register(operand, Width::Long, SCRATCH)),
        }
    }

    /// Changes no flags and no other general register.
    #[inline]
    pub fn mov(&mut self, width: Width, dst: Rm, src: Src) {
        match (dst, src) {
            _ if Src::from(dst) == src => {}
            (Rm::Mem(to), Src::Mem(from)) => self.copy_memory(width, to, from),
            _ => self.emit(Inst::Mov { width, dst, src }),
        }
    }

    fn copy_memory(&mut self, width: Width, to: Mem, from: Mem) {
        let (form, through) = (self.narrow_form(), VECTOR_SCRATCH[2]);
        let upper_half = |memory| match memory {
            Mem::Base { base, disp } => Mem::Base { base, disp: disp + 4 },
            _ => unreachable!("a pointer is in memory only on the stack"),
        };
        for (to, from) in [(to, from)]
            .into_iter()
            .chain((width == Width::Quad).then(|| (upper_half(to), upper_half(from))))
        {
            self.emit_vector(VectorOp::ToFirstLane, form, &[through.into(), from.into()]);
            self.emit_vector(VectorOp::FromFirstLane, form, &[to.into(), through.into()]);
        }
    }

    pub fn narrow_form(&self) -> Form {
        if self.has_vectors || matches!(self.target.settings.isa, Isa::V3 | Isa::V4) {
            Form::Avx128
        } else {
            Form::Sse
        }
    }

    pub fn load_constant(&mut self, dst: Rm, number: i32, flags: FlagUse) {
        match (dst, number, flags) {
            (Rm::Reg(reg), 0, FlagUse::Free) => self.alu(AluOp::Xor, reg, reg.into()),
            _ => self.mov(Width::Long, dst, Src::Imm(number)),
        }
    }

    /// Moves each value to its location, which is for that type, all at once.
    pub fn move_values(
        &mut self,
        moves: impl Iterator<Item = (Location, Value, Type)> + Clone,
        flags: FlagUse,
    ) {
        let locations = &self.allocation.locations;
        let moves = moves.filter(|&(to, ..)| to != Location::Nowhere);
        let sources = moves.clone().map(|(to, value, ty)| (to, locations[value], ty));
        self.move_locations(sources.filter(|&(_, from, _)| from != Location::Nowhere));
        for (to, value, ty) in moves {
            match (self.graph.as_const(value), self.place(to)) {
                (Some(number), slot @ Rm::Mem(_)) => self.mov(width_of(ty), slot, Src::Imm(number)),
                (Some(number), reg) => self.load_constant(reg, number, flags),
                (None, _) => {}
            }
        }
    }

    pub fn move_locations(&mut self, moves: impl Iterator<Item = (Location, Location, Type)>) {
        let mut list = std::mem::take(&mut self.moves);
        list.extend(moves.filter(|(to, from, _)| to != from));
        let mut is_holding = false;
        in_parallel(&mut list, |to, from, ty| match ty {
            Type::Vector(_) | Type::Mask(_) => {
                let real = |location| {
                    if location == HELD { super::vector::spare_for(ty) } else { location }
                };
                self.move_vector(ty, real(to), real(from));
            }
            _ => {
                let (width, mut source) = (width_of(ty), self.place(from).into());
                if !is_holding && matches!(to, Location::Slot(_)) {
                    source = self.in_register(source, width, SCRATCH).into();
                }
                self.mov(width, self.place(to), source);
                is_holding = to == HELD || is_holding && from != HELD;
            }
        });
        self.moves = list;
    }

    /// How far an array lies past its base register.
    pub fn start_of(&self, region: Region) -> u32 {
        match region {
            Region::Global(global) => {
                self.target.globals.offsets[global]
                    + self.facts.narrow(region).map_or(0, |_| MARGIN)
            }
            Region::Local(local) => self.frame.contents.array(local),
            _ => 0,
        }
    }

    /// The memory operand of a load or store. It may use the scratch register.
    pub fn address(&mut self, Access { region, offset, .. }: Access, args: &[Value]) -> Mem {
        let (index, base) = (self.operand(args[0]), args[args.len() - 1]);
        match (region, index) {
            (Region::Slots, Src::Imm(slot)) => {
                return Mem::Base {
                    base: Reg::Rsp,
                    disp: self.frame.contents.slot(slot as u32) as i32,
                };
            }
            (Region::Table(table), Src::Imm(at)) => {
                self.address_of_table(SCRATCH, Job::Table(table));
                return Mem::Base { base: SCRATCH, disp: 4 * (at + offset) };
            }
            _ => {}
        }
        let scale = self.facts.element_size(region);
        let disp = self.start_of(region) as i32
            + i32::from(scale) * (offset + if let Src::Imm(number) = index { number } else { 0 });
        let base = if let Region::Local(_) = region { Reg::Rsp.into() } else { self.operand(base) };
        let index = match (region, index) {
            (Region::Global(global), Src::Imm(_)) => {
                return Mem::Data { data: self.target.globals.blocks[global], disp };
            }
            // An initialised global lies outside the block that `base` points to. It is a scalar, so
            // whatever computes its index gives 0.
            (Region::Global(global), _)
                if self.target.globals.blocks[global] == Data::Initialised =>
            {
                return Mem::Data { data: Data::Initialised, disp: self.start_of(region) as i32 };
            }
            (_, Src::Imm(_)) => {
                return Mem::Base { base: self.in_register(base, Width::Quad, SCRATCH), disp };
            }
            _ => self.in_register(index, width_of(self.graph[args[0]].ty), SCRATCH),
        };
        if index == SCRATCH && matches!(base, Src::Mem(_)) {
            self.shift(ShiftOp::Shl, Width::Quad, SCRATCH, scale.ilog2() as u8);
            self.compute(Inst::Alu {
                op: AluOp::Add,
                width: Width::Quad,
                dst: SCRATCH.into(),
                src: base,
            });
            return Mem::Base { base: SCRATCH, disp };
        }
        Mem::Indexed { base: self.in_register(base, Width::Quad, SCRATCH), index, scale, disp }
    }
}
