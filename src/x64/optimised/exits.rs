//! Emits the end of a block: its test, its jumps, and the moves along its edges.
//!
//! One edge of a branch is followed in line. The other is the conditional jump, whose moves are
//! made ahead of it where that harms nothing, and otherwise in a stub.

use super::emitter::{Emitter, FlagUse, Flags, Job, RETURN, label};
use super::registers::{Location, Mask, SCRATCH};
use crate::ir::Cond;
use crate::opt::analysis::frequency::edge_probability;
use crate::opt::ssa::{Block, Edge, EdgeId, Exit, Loop, Region, SiteId, Type, Value};
use crate::x64::inst::{AluOp, Cc, Inst, Label, Reg, Width};

/// The most moves that are made ahead of a jump forwards, which may well not be taken.
const MOST_WASTED: usize = 2;
/// The most nodes in a block that is copied to save a jump.
const LONGEST_COPY: usize = 6;
/// Each copy of a jump through a table is also predicted on its own, which is worth more.
const LONGEST_DISPATCH: usize = 12;
/// The most blocks in a row that are copied.
const MOST_COPIES: u32 = 3;
/// An edge with no more than this probability is kept out of the way.
pub const RARE: f32 = 0.2;

/// One way out of a branch.
#[derive(Clone, Copy)]
struct Way {
    edge: EdgeId,
    /// The block that it really leads to.
    landing: Block,
    goes_back: bool,
    is_rare: bool,
    /// Whether, as the conditional jump, it would need a stub for its moves.
    needs_stub: bool,
}

impl Emitter<'_> {
    /// `next` is the block that is emitted after this one.
    pub fn exit(&mut self, block: Block, next: Option<Block>) {
        match self.graph[block].exit {
            Exit::Jump => self.follow(EdgeId { from: block, slot: 0 }, next),
            Exit::Branch(cond, compared) => self.branch(block, cond, compared, next),
            Exit::Switch(operands) => self.switch(operands),
            Exit::Return(result) => {
                let into_result = (Location::Reg(Reg::Rax), result, Type::Int);
                self.move_values([into_result].into_iter(), FlagUse::Free);
                match self.graph.attributes.piece {
                    Some(_) => self.leave_piece(RETURN),
                    None => self.leave_function(Inst::Ret),
                }
            }
            Exit::Leave(position) => self.leave_piece(position),
            Exit::Resume | Exit::Gone => {}
        }
    }

    pub fn leave_function(&mut self, last: Inst) {
        self.frame.epilogue(&mut self.asm);
        self.emit(last);
    }

    fn leave_piece(&mut self, position: u32) {
        let label = self.asm.new_label();
        self.ways_out.push((label, position));
        self.emit(Inst::Jump(label));
    }

    fn switch(&mut self, [number, table]: [Value; 2]) {
        let entry = self.address(Region::ANY_POINTER.into(), &[number, table]);
        self.emit(Inst::SignExtend { dst: SCRATCH, src: entry.into() });
        let (dst, src) = (SCRATCH.into(), self.operand(table));
        self.compute(Inst::Alu { op: AluOp::Add, width: Width::Quad, dst, src });
        let is_untracked = self.target.settings.protect_branches;
        self.emit(Inst::JumpThrough { reg: SCRATCH, is_untracked });
    }

    /// All uses of a table share one copy of it.
    pub fn address_of_table(&mut self, dst: Reg, table: Job) {
        let known = self.tables.iter().find(|&&(known, _)| known == table).map(|&(_, label)| label);
        let label = known.unwrap_or_else(|| {
            let site =
                if let Job::JumpTable(block) = table { self.graph[block].site } else { SiteId(0) };
            let label = self.defer(site, table);
            self.tables.push((table, label));
            label
        });
        self.emit(Inst::AddressOf { dst, label });
    }

    pub fn jump_table(&mut self, block: Block) {
        for slot in 0..self.graph[block].edges.len() as u32 {
            let target = self.label_for(EdgeId { from: block, slot });
            self.emit(Inst::TableEntry { target, offset: 4 * slot });
        }
    }

    fn branch(&mut self, block: Block, cond: Cond, compared: [Value; 2], next: Option<Block>) {
        let [first, second] = [0, 1].map(|slot| self.way(EdgeId { from: block, slot }));
        let follows_second = self.merit_in_line(second, next) >= self.merit_in_line(first, next);
        let (jumped, followed) = if follows_second { (first, second) } else { (second, first) };
        let (cc, target) = match jumped.needs_stub {
            true => (self.test_of(block, cond, compared), self.stub_for(jumped.edge)),
            false => (self.compare_and_move(cond, compared, jumped.edge), label(jumped.landing)),
        };
        self.emit(Inst::JumpIf(if follows_second { cc } else { cc.negated() }, target));
        self.follow(followed.edge, next);
    }

    /// Sets the flags for the branch that ends a block, and gives the code to test.
    fn test_of(&mut self, block: Block, cond: Cond, compared: [Value; 2]) -> Cc {
        if !self.graph[block].is_unsigned {
            return self.compare(cond, compared);
        }
        // The flags that an addition has left cannot serve an unsigned test.
        self.flags = Flags::Unknown;
        self.compare(cond, compared).unsigned()
    }

    /// Reasons to follow a way in line, the strongest first. A way in line that cannot fall through
    /// costs two jumps, so the rarer way should pay that.
    fn merit_in_line(&self, way: Way, next: Option<Block>) -> [bool; 6] {
        let Way { edge, landing, goes_back, is_rare, needs_stub } = way;
        let falls_through = Some(landing) == next;
        let saves_a_jump =
            !is_rare && (needs_stub || !falls_through && self.is_worth_copying(edge, landing));
        [needs_stub && goes_back, falls_through, saves_a_jump, is_rare, needs_stub, !goes_back]
    }

    fn way(&self, edge: EdgeId) -> Way {
        let landing = self.landings[self.graph[edge].to];
        let goes_back = self.flow.rank(landing) <= self.flow.rank(edge.from);
        let is_rare = edge_probability(self.graph, self.flow, edge) <= RARE;
        let moves = self.moves_along(&self.graph[edge]).count();
        let is_worth_moving_ahead = goes_back || moves <= MOST_WASTED && !is_rare;
        let needs_stub = moves > 0 && !(is_worth_moving_ahead && self.can_move_ahead(edge));
        Way { edge, landing, goes_back, is_rare, needs_stub }
    }

    pub fn stub_for(&mut self, edge: EdgeId) -> Label {
        self.defer(self.graph[edge.from].site, Job::Follow(edge))
    }

    /// The processor fuses a comparison with a jump that comes straight after it, so the moves go
    /// first unless they would spoil what is compared.
    fn compare_and_move(&mut self, cond: Cond, compared: [Value; 2], edge: EdgeId) -> Cc {
        let block = edge.from;
        let spoils = self.destinations(edge) & self.registers_of(&compared) != 0;
        if spoils || self.deferred.is_some() {
            let cc = self.test_of(block, cond, compared);
            self.move_along(edge, FlagUse::Kept);
            return cc;
        }
        self.move_along(edge, FlagUse::Kept);
        self.test_of(block, cond, compared)
    }

    pub fn follow(&mut self, edge: EdgeId, next: Option<Block>) {
        self.move_along(edge, FlagUse::Free);
        let landing = self.landings[self.graph[edge].to];
        if next == Some(landing) {
            return;
        }
        if self.is_worth_copying(edge, landing) {
            self.flags = Flags::Unknown;
            self.copies += 1;
            self.body(landing, next);
            self.copies -= 1;
            return;
        }
        self.emit(Inst::Jump(label(landing)));
    }

    /// Whether a jump in a hot loop leads only to a few instructions that jump again. A copy of
    /// those saves one of the two jumps.
    fn is_worth_copying(&self, edge: EdgeId, landing: Block) -> bool {
        let (graph, flow) = (self.graph, self.flow);
        let Some(loop_) = flow.loop_of(landing) else { return false };
        let nodes = graph[landing].nodes.len();
        self.copies < MOST_COPIES
            && flow.contains(loop_, edge.from)
            && (nodes <= LONGEST_COPY && self.ends_inner_loop(landing, loop_)
                || nodes <= LONGEST_DISPATCH && self.dispatches(landing))
            && !graph.has_call(&[landing])
            && self.is_hot[loop_.header]
    }

    fn ends_inner_loop(&self, block: Block, loop_: &Loop) -> bool {
        let way = |slot| self.way(EdgeId { from: block, slot });
        let repeats = |way: Way| way.landing == loop_.header && !way.needs_stub;
        let leaves = |way: Way| !self.flow.contains(loop_, way.landing);
        loop_.is_innermost()
            && block != loop_.header
            && matches!(self.graph[block].exit, Exit::Branch(..))
            && (repeats(way(0)) && leaves(way(1)) || repeats(way(1)) && leaves(way(0)))
    }

    /// Whether it jumps through a table, or tests the bounds of one.
    fn dispatches(&self, block: Block) -> bool {
        let is_switch = |block: Block| matches!(self.graph[block].exit, Exit::Switch(_));
        is_switch(block) || self.graph[block].edges.first().is_some_and(|edge| is_switch(edge.to))
    }

    fn move_along(&mut self, edge: EdgeId, flags: FlagUse) {
        let (edge, locations) = (&self.graph[edge], &self.allocation.locations);
        if !edge.args.is_empty() {
            let (graph, pairs) = (self.graph, self.graph[edge.to].params.iter().zip(&edge.args));
            self.move_values(pairs.map(|(&to, &arg)| (locations[to], arg, graph[to].ty)), flags);
        }
    }

    /// The places that an edge writes.
    pub fn moves_along(&self, edge: &Edge) -> impl Iterator<Item = Location> {
        let pairs = self.graph[edge.to].params.iter().zip(&edge.args);
        let pairs = pairs.map(|(&param, &arg)| (self.location(param), self.location(arg)));
        pairs.filter(|&(to, from)| to != Location::Nowhere && to != from).map(|(to, _)| to)
    }

    fn destinations(&self, edge: EdgeId) -> Mask {
        self.moves_along(&self.graph[edge]).fold(0, |all, to| all | to.mask())
    }

    fn registers_of(&self, values: &[Value]) -> Mask {
        values.iter().fold(0, |all, &value| all | self.location(value).mask())
    }

    /// Whether an edge writes only registers that its branch's other edge has no use for.
    fn can_move_ahead(&self, edge: EdgeId) -> bool {
        let other = &self.graph[EdgeId { slot: 1 - edge.slot, ..edge }];
        let needed = self.allocation.live_in[other.to] | self.registers_of(&other.args);
        self.moves_along(&self.graph[edge]).all(|to| to.mask() & !needed != 0)
    }
}
