//! Emits a function's blocks in order, with their calls and checks.

use super::allocate::{Location, SCRATCH, Save};
use super::emitter::{Emitter, Flags, width_of};
use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::rare_edge;
use crate::opt::ssa::{Bin, Block, ENTRY, EdgeId, Exit, Op, SiteId, Type, Value};
use crate::x64::Note;
use crate::x64::inst::{AluOp, Callee, Cc, Inst, Label, Libc, Mem, Reg, Rm, Routine, Src, Width};

const FUNCTION_ALIGNMENT: u32 = 16;
const LOOP_ALIGNMENT: u32 = 32;

/// Code that is seldom run, and so goes after the blocks.
pub struct Stub {
    label: Label,
    has_frame: bool,
    site: SiteId,
    job: Job,
}

pub enum Job {
    /// Makes an edge's moves and jumps to this block.
    Follow(EdgeId, Block),
    BadIndex(Value, u32),
    /// The divisor is 0 or -1. Goes back to the label if the division is sound after all.
    SuspectDivision([Value; 2], Label),
}

pub fn label(block: Block) -> Label {
    Label(block.0)
}

impl Emitter<'_> {
    pub fn function(&mut self) {
        let (graph, flow) = (self.graph, self.flow);
        let landings = self.landings();
        let mut blocks: Vec<Block> =
            flow.order.iter().copied().filter(|&block| landings[block] == block).collect();
        if !flow.loops.is_empty() {
            blocks.sort_by_cached_key(|&block| self.is_rare_arm(block));
        }
        let mut blocks = blocks.into_iter().peekable();
        self.asm.align(FUNCTION_ALIGNMENT);
        self.locate(SiteId(0));
        while let Some(block) = blocks.next() {
            let frame_block = self.allocation.frame_block;
            self.frame
                .assume(&mut self.asm, block != frame_block && flow.dominates(frame_block, block));
            if flow.headed_by(block).is_some_and(|own| own.is_innermost) {
                self.asm.align(LOOP_ALIGNMENT);
            }
            if block != ENTRY {
                self.asm.bind(label(block));
            }
            self.flags = Flags::Unknown;
            if block == frame_block {
                self.frame.prologue(&mut self.asm);
            }
            if block == ENTRY {
                self.receive_arguments();
                self.asm.note(Note::Body);
            }
            let mut nodes = &graph[block].nodes[..];
            while !nodes.is_empty() {
                nodes = &nodes[self.nodes(nodes)..];
            }
            self.locate(graph[block].site);
            self.exit(block, blocks.peek().copied(), &landings);
        }
        for stub in std::mem::take(&mut self.stubs) {
            self.stub(stub);
        }
    }

    /// Where a jump to each block really goes: past the blocks that turn out to be empty.
    fn landings(&self) -> Table<Block, Block> {
        let mut landings: Table<Block, Block> = self.graph.blocks.ids().collect();
        for &block in self.flow.order[1..].iter().rev() {
            let data = &self.graph[block];
            let is_jumped_back_to =
                || self.flow.preds(block).iter().any(|edge| self.is_backward(*edge));
            if data.nodes.is_empty()
                && data.exit == Exit::Jump
                && block != self.allocation.frame_block
                && self.moves_along(&data.edges[0]).next().is_none()
                && !is_jumped_back_to()
            {
                landings[block] = landings[data.edges[0].to];
            }
        }
        landings
    }

    /// Such a block goes after the rest, so that the usual way through its loop takes no jump.
    fn is_rare_arm(&self, block: Block) -> bool {
        let (&[edge], Exit::Jump) = (self.flow.preds(block), self.graph[block].exit) else {
            return false;
        };
        rare_edge(self.graph, self.flow, edge.from) == Some(edge.slot as usize)
    }

    fn is_backward(&self, edge: EdgeId) -> bool {
        self.flow.rank(self.graph[edge].to) <= self.flow.rank(edge.from)
    }

    fn receive_arguments(&mut self) {
        let (graph, locations) = (self.graph, &self.allocation.locations);
        let used = |&(param, _): &(&Value, _)| locations[*param] != Location::Nowhere;
        let in_registers = graph[ENTRY].params.iter().zip(Reg::ARGUMENTS).filter(used);
        for (&param, reg) in
            in_registers.clone().filter(|&(&param, reg)| locations[param] == Location::Reg(reg))
        {
            self.take_from_c(param, reg);
        }
        self.move_locations(
            in_registers
                .map(|(&param, reg)| (locations[param], Location::Reg(reg), graph[param].ty)),
        );
        for (at, &param) in graph[ENTRY].params.iter().skip(Reg::ARGUMENTS.len()).enumerate() {
            if locations[param] != Location::Nowhere {
                let passed =
                    Mem::Base { base: Reg::Rsp, disp: self.frame.depth() as i32 + 8 * at as i32 };
                self.mov(Width::Long, self.place(locations[param]), passed.into());
            }
        }
    }

    /// Sets `value` from a register whose upper half may hold anything.
    fn take_from_c(&mut self, value: Value, reg: Reg) {
        match self.location(value) {
            Location::Nowhere => {}
            Location::Reg(same)
                if same == reg && self.needs_clear_halves && self.graph[value].ty == Type::Int =>
            {
                self.emit(Inst::Mov { width: Width::Long, dst: reg.into(), src: reg.into() });
            }
            _ => self.set(value, reg),
        }
    }

    pub fn call(&mut self, value: Value) {
        let (node, saves) = (&self.graph[value], self.allocation.saves_during(value));
        for Save { reg, slot, .. } in saves.clone() {
            self.mov(Width::Quad, self.slot(slot).into(), reg.into());
        }
        for (at, &arg) in node.args.iter().skip(Reg::ARGUMENTS.len()).enumerate() {
            let passed = Mem::Base { base: Reg::Rsp, disp: 8 * at as i32 };
            self.mov(width_of(self.graph[arg].ty), passed.into(), self.operand(arg));
        }
        self.move_values(
            Reg::ARGUMENTS.into_iter().map(Location::Reg).zip(node.args.iter().copied()),
        );
        let callee = match node.op {
            Op::Call(callee) => Callee::Function(callee),
            Op::Write => Callee::Runtime(Routine::Write),
            Op::Fill => Callee::Libc(Libc::Wmemset),
            Op::Move => Callee::Libc(Libc::Memmove),
            _ => {
                self.pass_line(node.site);
                Callee::Runtime(Routine::Read)
            }
        };
        self.compute(Inst::Call(callee));
        self.take_from_c(value, Reg::Rax);
        for Save { reg, slot, .. } in saves {
            self.mov(Width::Quad, reg.into(), self.slot(slot).into());
        }
    }

    fn pass_line(&mut self, site: SiteId) {
        self.load_constant(Reg::Rdi.into(), self.graph.sites[site].line as i32);
    }

    pub fn check_index(&mut self, site: SiteId, index: Value, len: u32) {
        let (stub, operand) = (self.defer(site, Job::BadIndex(index, len)), self.operand(index));
        self.compare_operands(operand, Src::Imm(len as i32));
        self.emit(Inst::JumpIf(Cc::Ae, stub));
    }

    pub fn check_division(&mut self, site: SiteId, operands: [Value; 2]) {
        let back = self.asm.new_label();
        let stub = self.defer(site, Job::SuspectDivision(operands, back));
        let base = self.in_register(self.operand(operands[1]), Width::Long, SCRATCH);
        self.emit(Inst::Lea { width: Width::Long, dst: SCRATCH, src: Mem::Base { base, disp: 1 } });
        self.alu(AluOp::Cmp, SCRATCH, Src::Imm(1));
        self.emit(Inst::JumpIf(Cc::Be, stub));
        self.asm.bind(back);
    }

    pub fn defer(&mut self, site: SiteId, job: Job) -> Label {
        let label = self.asm.new_label();
        self.stubs.push(Stub { label, has_frame: self.frame.is_set_up, site, job });
        label
    }

    fn stub(&mut self, Stub { label, has_frame, site, job }: Stub) {
        self.frame.assume(&mut self.asm, has_frame);
        self.locate(site);
        self.asm.bind(label);
        let (culprit, routine) = match job {
            Job::Follow(edge, landing) => return self.follow(edge, landing, None),
            Job::BadIndex(index, _) => (index, Routine::BadIndex),
            Job::SuspectDivision([dividend, divisor], back) => {
                let fail = self.asm.new_label();
                self.compare_operands(self.operand(divisor), Src::Imm(0));
                self.emit(Inst::JumpIf(Cc::E, fail));
                self.compare_operands(self.operand(dividend), Src::Imm(i32::MIN));
                self.emit(Inst::JumpIf(Cc::Ne, back));
                self.asm.bind(fail);
                (divisor, Routine::BadDivision)
            }
        };
        self.mov(Width::Long, Reg::Rsi.into(), self.operand(culprit));
        self.pass_line(site);
        if let Job::BadIndex(_, len) = job {
            self.load_constant(Reg::Rdx.into(), len as i32);
        }
        self.compute(Inst::Call(Callee::Runtime(routine)));
    }

    /// Sets the flags for a comparison, unless they tell already, and gives the code to test.
    pub fn compare(&mut self, cond: Cond, compared: [Value; 2]) -> Cc {
        let [lhs, rhs] = compared.map(|value| self.operand(value));
        let tells_result = self.flags == Flags::Result(compared[0]) && rhs == Src::Imm(0);
        let was_subtracted = matches!(self.flags, Flags::Result(result)
            if self.graph.as_binary(result, Bin::Sub) == Some(compared.into()));
        self.deferred = None;
        match cond {
            Cond::Eq | Cond::Ne if tells_result => {}
            Cond::Lt if tells_result => return Cc::S,
            Cond::Ge if tells_result => return Cc::Ns,
            _ if self.flags == Flags::Compared(compared) || was_subtracted => {}
            _ if self.flags == Flags::Compared([compared[1], compared[0]]) => {
                return cond.swapped().into();
            }
            _ => {
                self.compare_operands(lhs, rhs);
                self.flags = Flags::Compared(compared);
            }
        }
        cond.into()
    }

    pub fn compare_operands(&mut self, lhs: Src, rhs: Src) {
        let lhs: Rm = match (lhs, rhs) {
            (Src::Reg(reg), Src::Imm(0)) => {
                return self.compute(Inst::Test { width: Width::Long, lhs: reg.into(), rhs: lhs });
            }
            (Src::Mem(memory), Src::Reg(_) | Src::Imm(_)) => memory.into(),
            _ => self.in_register(lhs, Width::Long, SCRATCH).into(),
        };
        self.alu(AluOp::Cmp, lhs, rhs);
    }
}
