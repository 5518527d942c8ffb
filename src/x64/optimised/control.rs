//! Emits a function's blocks in order, with their calls.

use super::allocate::Save;
use super::emitter::{Emitter, FlagUse, Flags, Job, Stub, label, width_of};
use super::exits::RARE;
use super::registers::{Location, SCRATCH};
use crate::base::table::Table;
use crate::ir::{Cond, FuncId};
use crate::opt::analysis::frequency::edge_probability;
use crate::opt::ssa::{Bin, Block, ENTRY, EdgeId, Exit, Loop, Op, Role, SiteId, Type, Value};
use crate::x64::Marker;
use crate::x64::inst::{AluOp, Callee, Cc, Inst, Label, Libc, Mem, Reg, Rm, Routine, Src, Width};

const FUNCTION_ALIGNMENT: u32 = 16;
/// A loop of more nodes and blocks takes several fetches wherever it starts.
const LARGEST_ALIGNED: usize = 24;

impl Emitter<'_> {
    pub fn function(&mut self) {
        if self.graph.attributes.is_hot {
            self.asm.align_function(FUNCTION_ALIGNMENT);
        }
        self.locate(SiteId(0));
        self.find_landings();
        self.blocks(&self.flow.order);
    }

    /// Returns the label of each entry.
    pub fn piece(&mut self) -> Vec<Label> {
        self.frame.is_set_up = true;
        self.find_landings();
        let entries =
            (0..self.graph[ENTRY].edges.len() as u32).map(|slot| EdgeId { from: ENTRY, slot });
        let labels = entries.map(|edge| self.label_for(edge)).collect();
        self.blocks(&self.flow.order[1..]);
        labels
    }

    /// Where to jump to in order to take an edge.
    pub fn label_for(&mut self, edge: EdgeId) -> Label {
        let landing = self.landings[self.graph[edge].to];
        // Another piece cannot be sent to a label that itself stands for a place elsewhere.
        let is_elsewhere = matches!(self.graph[landing].exit, Exit::Leave(_));
        let has_moves = self.moves_along(&self.graph[edge]).next().is_some();
        if has_moves || is_elsewhere { self.stub_for(edge) } else { label(landing) }
    }

    fn blocks(&mut self, all: &[Block]) {
        let mut blocks = Vec::with_capacity(all.len());
        for &block in all.iter().filter(|&&block| self.landings[block] == block) {
            match self.graph[block].exit {
                Exit::Leave(position) if self.is_bare(block) => {
                    self.ways_out.push((label(block), position))
                }
                _ => blocks.push(block),
            }
        }
        if !self.flow.loops.is_empty() {
            let is_rare = self.rare_blocks();
            blocks.sort_by_key(|&block| is_rare[block]);
        }
        for (at, &block) in blocks.iter().enumerate() {
            let aligned = self.flow.headed_by(block).filter(|loop_| self.is_worth_aligning(loop_));
            let start = aligned.map(|loop_| (self.asm.start_loop(), self.flow.blocks(loop_).len()));
            self.block(block, blocks.get(at + 1).copied());
            if let Some((start, 1)) = start {
                self.asm.end_straight_loop(start);
            }
        }
        // A jump table may ask for stubs of its own.
        while !self.stubs.is_empty() {
            std::mem::take(&mut self.stubs).into_iter().for_each(|stub| self.stub(stub));
            // So may a block that a stub copies, so such copies count as being in a row.
            self.copies += 1;
        }
    }

    fn block(&mut self, block: Block, next: Option<Block>) {
        let (flow, frame_block) = (self.flow, self.allocation.frame_block);
        self.frame
            .assume(&mut self.asm, block != frame_block && flow.dominates(frame_block, block));
        self.asm.align_jumps(self.is_worth_padding(block));
        if block != ENTRY {
            self.asm.bind(label(block));
        }
        self.flags = Flags::Unknown;
        if block == frame_block {
            self.frame.prologue(&mut self.asm);
        }
        if block == ENTRY {
            self.receive_arguments();
            self.asm.add_marker(Marker::Body);
        }
        self.body(block, next);
    }

    fn is_worth_aligning(&self, loop_: &Loop) -> bool {
        let (graph, flow) = (self.graph, self.flow);
        loop_.is_innermost()
            && graph[loop_.header].role != Role::Remainder
            && graph.size(flow.blocks(loop_)) <= LARGEST_ALIGNED
            && self.is_hot[loop_.header]
            && !graph.has_call(flow.blocks(loop_))
    }

    fn is_worth_padding(&self, block: Block) -> bool {
        self.graph[block].role != Role::Remainder && self.is_hot[block]
    }

    pub fn body(&mut self, block: Block, next: Option<Block>) {
        let mut nodes = &self.graph[block].nodes[..];
        self.has_vectors = nodes.last().is_some_and(|&last| self.graph.is_vector(last));
        while !nodes.is_empty() {
            nodes = &nodes[self.nodes(nodes)..];
        }
        self.locate(self.graph[block].site);
        self.exit(block, next);
    }

    fn is_bare(&self, block: Block) -> bool {
        self.graph[block].nodes.is_empty() && block != self.allocation.frame_block
    }

    fn find_landings(&mut self) {
        for &block in self.flow.order[1..].iter().rev() {
            let data = &self.graph[block];
            if data.exit == Exit::Jump
                && self.is_bare(block)
                && self.moves_along(&data.edges[0]).next().is_none()
                && self.flow.only_has_forward_edges(block)
            {
                self.landings[block] = self.landings[data.edges[0].to];
            }
        }
    }

    /// The parts of loops that only a rare edge leads to. They go after the rest, so that the usual
    /// way through a loop takes no jump.
    fn rare_blocks(&self) -> Table<Block, bool> {
        let (graph, flow) = (self.graph, self.flow);
        let mut is_rare = Table::filled(graph.blocks.len(), false);
        for &block in flow.order.iter().filter(|&&block| flow.loop_of(block).is_some()) {
            let is_rare_edge = |&edge: &EdgeId| {
                !flow.leaves_loop(graph, edge)
                    && graph[edge.from].edges.len() == 2
                    && edge_probability(graph, flow, edge) <= RARE
            };
            is_rare[block] = is_rare[flow.idom(block)]
                || flow.preds(block).len() == 1 && flow.preds(block).iter().all(is_rare_edge);
        }
        is_rare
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
        for Save { reg, width, slot, .. } in saves.clone() {
            self.mov(width, self.slot(slot).into(), reg.into());
        }
        let released = self.allocation.released_during(value);
        for (at, &arg) in node.args.iter().skip(Reg::ARGUMENTS.len()).enumerate() {
            let passed = Mem::Base { base: Reg::Rsp, disp: released as i32 + 8 * at as i32 };
            self.mov(width_of(self.graph[arg].ty), passed.into(), self.operand(arg));
        }
        self.pass_in_registers(&node.args);
        let callee = match node.op {
            Op::Call(callee) => self.target.symbol(callee),
            Op::Write => Callee::Runtime(Routine::Write),
            Op::Fill => Callee::Libc(Libc::Wmemset),
            Op::Move => Callee::Libc(Libc::Memmove),
            _ => {
                self.pass_line(node.site);
                Callee::Runtime(Routine::Read)
            }
        };
        self.flags = Flags::Unknown;
        self.frame.call_without(&mut self.asm, released, Inst::Call(callee));
        match self.target.calls_c {
            true => self.take_from_c(value, Reg::Rax),
            false if self.location(value) == Location::Nowhere => {}
            false => self.set(value, Reg::Rax),
        }
        for Save { reg, width, slot, .. } in saves {
            self.mov(width, reg.into(), self.slot(slot).into());
        }
    }

    pub fn tail_call(&mut self, callee: FuncId, args: &[Value]) {
        self.pass_in_registers(args);
        self.leave_function(Inst::TailCall(self.target.symbol(callee)));
    }

    fn pass_in_registers(&mut self, args: &[Value]) {
        let (graph, pairs) = (self.graph, Reg::ARGUMENTS.into_iter().zip(args));
        let moves = pairs.map(|(reg, &arg)| (Location::Reg(reg), arg, graph[arg].ty));
        self.move_values(moves, FlagUse::Free);
    }

    pub fn pass_line(&mut self, site: SiteId) {
        self.load_constant(Reg::Rdi.into(), self.graph.sites[site].line as i32, FlagUse::Free);
    }

    fn stub(&mut self, Stub { label, has_frame, site, job }: Stub) {
        self.frame.assume(&mut self.asm, has_frame);
        let is_hot = matches!(job, Job::Follow(edge) if self.is_worth_padding(edge.from));
        self.asm.align_jumps(is_hot);
        self.asm.bind(label);
        self.has_vectors = false;
        self.locate(site);
        match job {
            Job::Follow(edge) => self.follow(edge, None),
            Job::JumpTable(block) => self.jump_table(block),
            Job::Table(table) => {
                self.graph.tables[table].iter().for_each(|&element| self.emit(Inst::Word(element)))
            }
            Job::Failure(check, back) => self.report_failure(check, back),
            Job::AskProcessor(back) => {
                self.compute(Inst::Call(Callee::Runtime(Routine::DetectVectorWidth)));
                self.emit(Inst::Jump(back));
            }
        }
    }

    /// Sets the flags for a comparison, unless they tell already, and gives the code to test.
    pub fn compare(&mut self, cond: Cond, compared: [Value; 2]) -> Cc {
        let [lhs, rhs] = compared.map(|value| self.operand(value));
        let tells_result = self.flags == Flags::Result(compared[0]) && rhs == Src::Imm(0);
        let known = match self.flags {
            Flags::Unknown => None,
            Flags::Compared(known) => Some(known),
            Flags::Result(result) => self.graph.as_binary(result, Bin::Sub).map(Into::into),
        };
        self.deferred = None;
        match cond {
            Cond::Eq | Cond::Ne if tells_result => {}
            Cond::Lt if tells_result => return Cc::S,
            Cond::Ge if tells_result => return Cc::Ns,
            _ if known == Some(compared) => {}
            _ if known == Some([compared[1], compared[0]]) => return cond.swapped().into(),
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
