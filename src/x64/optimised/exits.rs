//! Emits the end of a block: its test, its jumps, and the moves along its edges.
//!
//! One edge of a branch is followed in line. The other is the conditional jump, whose moves are
//! made ahead of it where that harms nothing, and otherwise in a stub.

use super::allocate::{Location, Mask};
use super::control::{Job, label};
use super::emitter::Emitter;
use crate::base::table::Table;
use crate::opt::rare_edge;
use crate::opt::ssa::{Block, Edge, EdgeId, Exit, Value};
use crate::x64::inst::{Inst, Reg};

/// The most moves that are made ahead of a jump forwards, which may well not be taken.
const MOST_WASTED: usize = 2;

impl Emitter<'_> {
    pub fn exit(&mut self, block: Block, next: Option<Block>, landings: &Table<Block, Block>) {
        let data = &self.graph[block];
        let edge = |slot| EdgeId { from: block, slot };
        let landing = |slot: u32| landings[data.edges[slot as usize].to];
        let (cond, compared) = match data.exit {
            Exit::Jump => return self.follow(edge(0), landing(0), next),
            Exit::Branch(cond, compared) => (cond, compared),
            Exit::Return(result) => {
                self.move_values([(Location::Reg(Reg::Rax), result)].into_iter());
                self.frame.epilogue(&mut self.asm);
                return self.emit(Inst::Ret);
            }
        };
        let rare = rare_edge(self.graph, self.flow, block);
        let repeats = |slot| self.flow.rank(landing(slot)) <= self.flow.rank(block);
        let needs_stub = [0, 1].map(|slot| {
            let moves = self.moves_along(&data.edges[slot as usize]).count();
            let is_likely = || rare != Some(slot as usize) && !self.leaves_loop(edge(slot));
            let pays = || repeats(slot) || moves <= MOST_WASTED && is_likely();
            moves > 0 && !(pays() && self.can_move_ahead(edge(slot)))
        });
        let merit = |slot: u32| {
            let needs_stub = needs_stub[slot as usize];
            (
                needs_stub && repeats(slot),
                Some(landing(slot)) == next,
                rare != Some(slot as usize),
                needs_stub,
                !repeats(slot),
            )
        };
        let followed = u32::from(merit(1) >= merit(0));
        let taken = 1 - followed;
        let (cc, target) = if needs_stub[taken as usize] {
            let stub = self.defer(data.site, Job::Follow(edge(taken), landing(taken)));
            (self.compare(cond, compared), stub)
        } else {
            // The processor fuses a comparison with a jump that comes straight after it.
            let overwritten = self.destinations(edge(taken)) & self.registers_of(&compared) != 0;
            let early =
                (overwritten || self.deferred.is_some()).then(|| self.compare(cond, compared));
            self.move_along(edge(taken), true);
            (early.unwrap_or_else(|| self.compare(cond, compared)), label(landing(taken)))
        };
        self.emit(Inst::JumpIf(if taken == 0 { cc } else { cc.negated() }, target));
        self.follow(edge(followed), landing(followed), next);
    }

    pub fn follow(&mut self, edge: EdgeId, landing: Block, next: Option<Block>) {
        self.move_along(edge, false);
        if next != Some(landing) {
            self.emit(Inst::Jump(label(landing)));
        }
    }

    fn move_along(&mut self, edge: EdgeId, keeps_flags: bool) {
        let (edge, locations) = (&self.graph[edge], &self.allocation.locations);
        if !edge.args.is_empty() {
            let params = self.graph[edge.to].params.iter().map(|&param| locations[param]);
            self.keeps_flags = keeps_flags;
            self.move_values(params.zip(edge.args.iter().copied()));
            self.keeps_flags = false;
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

    fn leaves_loop(&self, edge: EdgeId) -> bool {
        let to = self.graph[edge].to;
        self.flow.loop_of(edge.from).is_some_and(|own| !self.flow.contains(own, to))
    }
}
