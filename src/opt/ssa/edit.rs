//! Changes to a graph that is already built: to its edges, and to what stands for a value.

use smallvec::{SmallVec, smallvec};

use super::{Block, Copier, Edge, EdgeId, Exit, Flow, Graph, Op, Range, Type, Value, Values};
use crate::base::table::Table;

impl Graph {
    /// Empties a block's list into `nodes`, and leaves it the room to be filled again.
    pub fn take_nodes(&mut self, block: Block, nodes: &mut Vec<Value>) {
        nodes.clear();
        nodes.extend_from_slice(&self[block].nodes);
        self[block].nodes.clear();
    }

    /// Lets `write` append to a node's block what is to come just before the node.
    pub fn write_before<T>(&mut self, node: Value, write: impl FnOnce(&mut Graph) -> T) -> T {
        let block = self[node].block;
        let at = self[block].nodes.iter().position(|&other| other == node);
        let rest: Vec<Value> = self[block].nodes.drain(at.expect("it is in its block")..).collect();
        self.site = self[node].site;
        let result = write(self);
        self[block].nodes.extend(rest);
        result
    }

    /// Turns a branch into a jump along one of its edges.
    pub fn keep_edge(&mut self, from: Block, slot: usize) {
        let edge = self[from].edges.swap_remove(slot);
        self.set_exit(from, Exit::Jump, smallvec![edge]);
    }

    /// Joins to `block` the one that it jumps to, which nothing else may lead to.
    pub fn absorb_successor(&mut self, block: Block) {
        let Edge { to, args } = self[block].edges.remove(0);
        for (param, arg) in std::mem::take(&mut self[to].params).into_iter().zip(args) {
            self.replace(param, arg);
        }
        self.move_tail(to, 0, block);
    }

    /// Moves the nodes of `from`, starting at `first`, and its exit to the end of `to`.
    pub fn move_tail(&mut self, from: Block, first: usize, to: Block) {
        let mut nodes = std::mem::take(&mut self[from].nodes);
        for value in nodes.drain(first..) {
            self[value].block = to;
            self[to].nodes.push(value);
        }
        self[from].nodes = nodes;
        let edges = std::mem::take(&mut self[from].edges);
        self.set_exit(to, self[from].exit, edges);
        (self[to].site, self[to].prediction) = (self[from].site, self[from].prediction);
    }

    /// Moves all that follows a node to a new block. The caller gives the node's block an exit.
    pub fn split_after(&mut self, value: Value) -> Block {
        let before = self[value].block;
        let at = self[before].nodes.iter().rposition(|&node| node == value);
        self.site = self[value].site;
        let after = self.new_block();
        self.move_tail(before, at.expect("a node is in its block's list") + 1, after);
        self[before].site = self.site;
        after
    }

    /// A new block that only passes its parameters on to `to`, so that edges can meet in front of it.
    pub fn new_entrance(&mut self, to: Block) -> Block {
        let entrance = self.new_block();
        let params = self.copy_params(entrance, to);
        self.jump(entrance, to, &params);
        entrance
    }

    /// Gives an edge a copy of its own of the block that it leads to.
    pub fn copy_target(&mut self, edge: EdgeId) -> Block {
        let (original, copy, mut copier) = (self[edge].to, self.new_block(), Copier::default());
        copier.copy_block(self, original, copy);
        copier.record_copies(self, original, copy, original);
        self[edge].to = copy;
        copy
    }

    /// Puts a new, empty block on an edge.
    pub fn split_edge(&mut self, edge: EdgeId) -> Block {
        self.site = self[edge.from].site;
        let middle = self.new_block();
        let Edge { to, args } = std::mem::replace(&mut self[edge], Edge::bare(middle));
        self.jump(middle, to, &args);
        middle
    }

    /// Has `new` stand for `old`. Its uses change at the next [`apply_replacements`](Self::apply_replacements).
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value) {
        self.replacements[old] = new;
    }

    /// As [`replace`](Self::replace), after a rewrite that created the values from `first_new` on. Only
    /// a new node in the same block is sure to run just where `old` did, and so inherits its range.
    #[inline]
    pub fn replace_by_rewritten(&mut self, old: Value, new: Value, first_new: Value) {
        if new >= first_new && self[new].block == self[old].block && self.as_const(new).is_none() {
            self[new].range = self[new].range.intersect(self[old].range);
        }
        self.replace(old, new);
    }

    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while self.replacements[value] != value {
            value = self.replacements[value];
        }
        value
    }

    /// Has a constant take the place of a value that itself stays, as a function's parameter must.
    pub fn replace_uses(&mut self, value: Value, number: i32, blocks: &[Block]) {
        let constant = self.constant(number);
        self.replace(value, constant);
        self.apply_replacements(blocks);
        self.replace(value, value);
    }

    /// Brings one node's operands up to date.
    #[inline]
    pub fn resolve_args(&mut self, value: Value) {
        for arg in &mut self.nodes[value].args {
            follow(&mut self.replacements, arg);
        }
    }

    pub fn resolve_exit(&mut self, block: Block) {
        self.blocks[block].each_exit_operand_mut(|operand| follow(&mut self.replacements, operand));
    }

    /// Takes replaced nodes out of `blocks`, and brings every operand there up to date.
    pub fn apply_replacements(&mut self, blocks: &[Block]) {
        let Graph { nodes, replacements, .. } = self;
        for &block in blocks {
            let block = &mut self.blocks[block];
            block.nodes.retain(|&mut value| {
                nodes[value].args.iter_mut().for_each(|arg| follow(replacements, arg));
                replacements[value] == value
            });
            block.each_exit_operand_mut(|operand| follow(replacements, operand));
        }
    }

    /// As [`apply_replacements`](Self::apply_replacements), for a pass that has made blocks which the flow does not know.
    pub fn apply_replacements_everywhere(&mut self) {
        self.apply_replacements(&self.blocks.ids().collect::<Vec<_>>());
    }

    /// Drops the parameters of `block` that `keep` refuses, with their arguments.
    pub fn retain_params(
        &mut self,
        block: Block,
        flow: &Flow,
        keep: impl Fn(&Graph, Value) -> bool,
    ) {
        if self[block].params.iter().all(|&param| keep(self, param)) {
            return;
        }
        let kept: SmallVec<[bool; 32]> =
            self[block].params.iter().map(|&p| keep(self, p)).collect();
        let filter = |values: &mut Values| {
            let mut kept = kept.iter();
            values.retain(|_| kept.next() == Some(&true));
        };
        filter(&mut self[block].params);
        flow.preds(block).iter().for_each(|&edge| filter(&mut self[edge].args));
    }

    /// Passes every operand in `block` through `map`, which may append nodes ahead of the use.
    pub fn map_operands(&mut self, block: Block, mut map: impl FnMut(&mut Graph, Value) -> Value) {
        for value in std::mem::take(&mut self[block].nodes) {
            for at in 0..self[value].args.len() {
                self[value].args[at] = map(self, self[value].args[at]);
            }
            self[block].nodes.push(value);
        }
        let mut operands: SmallVec<[Value; 16]> = SmallVec::new();
        self[block].each_exit_operand(|operand| operands.push(operand));
        operands.iter_mut().for_each(|operand| *operand = map(self, *operand));
        let mut mapped = operands.into_iter();
        self[block].each_exit_operand_mut(|operand| *operand = mapped.next().unwrap_or(*operand));
    }

    /// Moves a node to the end of `block`, where less may be known about it.
    pub fn hoist(&mut self, value: Value, block: Block) {
        let range = match (self[value].op, &self[value].args[..]) {
            (Op::Binary(op), &[lhs, rhs]) => Range::of(op, self[lhs].range, self[rhs].range),
            (Op::CheckIndexIf(..), &[_, len, ..]) => {
                Range { low: 0, high: self[len].range.high - 1 }
            }
            _ => Range::FULL,
        };
        let is_scalar = self[value].ty == Type::Int;
        (self[value].block, self[value].range) =
            (block, if is_scalar { range } else { Range::FULL });
        self[block].nodes.push(value);
    }
}

#[inline]
fn follow(replacements: &mut Table<Value, Value>, value: &mut Value) {
    let first = *value;
    while replacements[*value] != *value {
        *value = replacements[*value];
    }
    replacements[first] = *value;
}
