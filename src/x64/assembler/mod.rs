//! Turns one function's instructions into bytes as they come, then gives each jump its size.

mod padding;
mod scalar;

pub use scalar::PackedOperand;

use super::encode::encode;
use super::inst::{AluOp, Callee, Cc, Inst, Label, Mem, Reg, Rm, Routine, Src, Width};
use super::relax::{Padding, Position, Relaxation};
use super::{Code, Frame, Item, Marker, Origin, Relocation, Unwind};
use crate::base::options::Settings;
use crate::base::table::Table;

const PAGE: u32 = 4096;

pub struct Assembler {
    settings: Settings,
    bytes: Vec<u8>,
    relaxation: Relaxation,
    alignment: u32,
    /// How many bytes the function has before its generator adds any.
    entry_size: usize,
    aligns_jumps: bool,
    /// Whether a conditional jump would fuse with the last instruction.
    may_fuse: bool,
    /// The padding that the next jump may enable.
    jump_padding: Option<Padding>,
    relocations: Vec<Relocation>,
    unwind: Vec<(u32, Unwind)>,
    origins: Vec<(Position, Origin)>,
    markers: Vec<(Position, Marker)>,
    listing: Vec<(Position, Item)>,
}

impl Assembler {
    /// Labels below `labels` exist from the start. `size_hint` is a guess at the code's size.
    pub fn new(settings: Settings, labels: u32, size_hint: usize) -> Assembler {
        let mut asm = Assembler {
            settings,
            bytes: Vec::with_capacity(size_hint),
            relaxation: Relaxation::new(labels),
            alignment: 1,
            entry_size: 0,
            aligns_jumps: false,
            may_fuse: false,
            jump_padding: None,
            relocations: Vec::new(),
            unwind: Vec::new(),
            origins: Vec::new(),
            markers: Vec::new(),
            listing: Vec::new(),
        };
        if settings.protect_branches {
            asm.emit(Inst::Endbr64);
            asm.entry_size = asm.bytes.len();
        }
        asm
    }

    pub fn new_label(&mut self) -> Label {
        self.relaxation.new_label()
    }

    #[inline]
    pub fn bind(&mut self, label: Label) {
        if self.aligns_jumps {
            self.reserve_jump_padding();
        }
        self.list(Item::Label(label));
        self.relaxation.bind(label, &self.bytes);
    }

    #[inline]
    pub fn emit(&mut self, inst: Inst) {
        if self.aligns_jumps { self.emit_aligned(inst) } else { self.encode(inst) }
    }

    fn encode(&mut self, inst: Inst) {
        match inst {
            Inst::Jump(target) => self.jump(None, target),
            Inst::JumpIf(cc, target) => self.jump(Some(cc), target),
            Inst::TableEntry { target, offset } => {
                self.list(Item::Inst(inst));
                self.bytes.extend_from_slice(&[0; 4]);
                self.relaxation.distance_to(target, offset + 4, &self.bytes);
            }
            // After the routine returns, `syscall` raises `SIGTRAP` here, so that a debugger stops on
            // the failing line. Then the program exits.
            Inst::Call(Callee::Runtime(Routine::BadIndex | Routine::BadDivision)) => {
                for part in [inst, Inst::Syscall, Inst::Call(Callee::Runtime(Routine::Exit))] {
                    self.list(Item::Inst(part));
                    encode(part, &mut self.bytes, &mut self.relocations);
                }
            }
            _ => {
                self.list(Item::Inst(inst));
                encode(inst, &mut self.bytes, &mut self.relocations);
                if let Inst::AddressOf { label, .. } = inst {
                    self.relaxation.distance_to(label, 0, &self.bytes);
                }
            }
        }
    }

    #[inline]
    pub fn jump(&mut self, cc: Option<Cc>, target: Label) {
        self.list(Item::Inst(cc.map_or(Inst::Jump(target), |cc| Inst::JumpIf(cc, target))));
        self.relaxation.jump(cc, target, &mut self.bytes);
    }

    /// Raises the function's alignment to a power of two.
    pub fn align_function(&mut self, alignment: u32) {
        self.alignment = self.alignment.max(alignment);
    }

    /// The instructions that follow come from here.
    #[inline]
    pub fn origin(&mut self, origin: Origin) {
        if self.settings.keep_lines && self.origins.last().is_none_or(|last| last.1 != origin) {
            self.change_origin(origin);
        }
    }

    /// The first origin also covers the function's `endbr64`.
    fn change_origin(&mut self, origin: Origin) {
        self.list(Item::Origin(origin));
        if self.origins.is_empty() && self.entry_size > 0 && self.bytes.len() == self.entry_size {
            if let Some((_, item)) = self.listing.pop() {
                self.listing.insert(0, (Position::START, item));
            }
            return self.origins.push((Position::START, origin));
        }
        let at = self.position();
        self.origins.push((at, origin));
    }

    #[inline]
    pub fn add_marker(&mut self, marker: Marker) {
        if self.settings.keep_lines {
            let at = self.position();
            self.markers.push((at, marker));
        }
    }

    pub fn unwind(&mut self, change: Unwind) {
        self.list(Item::Unwind(change));
        self.unwind.push((self.bytes.len() as u32, change));
    }

    /// Marks where assembly text draws the frame.
    pub fn draw_frame(&mut self) {
        self.list(Item::DrawFrame);
    }

    /// Saves `%rbp` and points it at the saved value, first thing in a function.
    pub fn enter_frame(&mut self) {
        self.emit(Inst::Push(Reg::Rbp));
        self.unwind(Unwind::Cfa(Reg::Rsp, 16));
        self.unwind(Unwind::Saved(Reg::Rbp, -16));
        self.emit(Inst::Mov { width: Width::Quad, dst: Reg::Rbp.into(), src: Reg::Rsp.into() });
        self.unwind(Unwind::Cfa(Reg::Rbp, 16));
    }

    /// Lowers `%rsp` by `bytes`, touching each page on the way. It may change `%r11` and the
    /// flags. `depth` is the distance from `%rsp` to the CFA when the CFA is based on `%rsp`,
    /// and then the unwinding rules are kept right.
    pub fn allocate_stack(&mut self, bytes: u32, depth: Option<u32>) {
        let quad = |op, dst: Rm, src: Src| Inst::Alu { op, width: Width::Quad, dst, src };
        let lower = |bytes: u32| quad(AluOp::Sub, Reg::Rsp.into(), Src::Imm(bytes as i32));
        let on_stack = |disp| Mem::Base { base: Reg::Rsp, disp };
        let rebase = |this: &mut Assembler, base, lowered: u32| {
            if let Some(depth) = depth {
                this.unwind(Unwind::Cfa(base, (depth + lowered) as i32));
            }
        };
        let in_pages = bytes - bytes % PAGE;
        if in_pages > 0 {
            let (end, next_page) = (on_stack(-(in_pages as i32)), self.new_label());
            self.emit(Inst::Lea { width: Width::Quad, dst: Reg::R11, src: end });
            rebase(self, Reg::R11, in_pages);
            self.bind(next_page);
            self.emit(lower(PAGE));
            self.emit(quad(AluOp::Or, on_stack(0).into(), Src::Imm(0)));
            self.emit(quad(AluOp::Cmp, Reg::Rsp.into(), Reg::R11.into()));
            self.emit(Inst::JumpIf(Cc::Ne, next_page));
            rebase(self, Reg::Rsp, in_pages);
        }
        if bytes > in_pages {
            self.emit(lower(bytes - in_pages));
            rebase(self, Reg::Rsp, bytes);
        }
    }

    pub fn labels(&self) -> u32 {
        self.relaxation.labels()
    }

    /// The bytes so far, with every jump short.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// For code that must wait to be spliced.
    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.relaxation.shrink_to_fit();
    }

    /// Adds code that was assembled apart, and that changes no unwinding rules. `renamed` says which
    /// label here stands for each of its own, and `moved` what becomes of an origin.
    pub fn splice(
        &mut self,
        other: Assembler,
        renamed: &Table<Label, Label>,
        moved: impl Fn(Origin) -> Origin,
    ) {
        let start = self.position();
        self.relaxation.append(&other.relaxation, start, renamed);
        self.alignment = self.alignment.max(other.alignment);
        let shift = self.bytes.len() as u32;
        let shifted = |own: &Relocation| Relocation { offset: own.offset + shift, ..*own };
        self.relocations.extend(other.relocations.iter().map(shifted));
        self.bytes.extend_from_slice(&other.bytes);
        self.origins
            .extend(other.origins.iter().map(|&(at, origin)| (at.after(start), moved(origin))));
        for (at, mut item) in other.listing {
            match &mut item {
                Item::Label(label) => *label = renamed[*label],
                Item::Inst(inst) => inst.label_mut().into_iter().for_each(|to| *to = renamed[*to]),
                Item::Origin(origin) => *origin = moved(*origin),
                _ => {}
            }
            self.listing.push((at.after(start), item));
        }
    }

    /// The caller fills in `frame` and `inlined`.
    pub fn finish(self, symbol: Callee) -> Code {
        let Assembler { mut bytes, mut relaxation, mut relocations, mut unwind, .. } = self;
        relaxation.finish(&mut bytes);
        relaxation.translate(relocations.iter_mut().map(|relocation| &mut relocation.offset));
        relaxation.translate(unwind.iter_mut().map(|(offset, _)| offset));
        Code {
            symbol,
            alignment: self.alignment,
            bytes,
            relocations: relocations.into(),
            unwind: unwind.into(),
            origins: with_offsets(self.origins, &relaxation),
            markers: with_offsets(self.markers, &relaxation),
            inlined: Box::default(),
            frame: Frame::default(),
            recursions_made_loops: Box::default(),
            is_outlined: false,
            listing: with_offsets(self.listing, &relaxation),
        }
    }

    fn position(&mut self) -> Position {
        self.relaxation.end_of(&self.bytes)
    }

    #[inline(always)]
    fn list(&mut self, item: Item) {
        if self.settings.keep_listing {
            self.add_to_listing(item);
        }
    }

    #[cold]
    fn add_to_listing(&mut self, item: Item) {
        let at = self.position();
        self.listing.push((at, item));
    }
}

fn with_offsets<T>(entries: Vec<(Position, T)>, relaxation: &Relaxation) -> Box<[(u32, T)]> {
    entries.into_iter().map(|(position, entry)| (relaxation.offset(position), entry)).collect()
}
