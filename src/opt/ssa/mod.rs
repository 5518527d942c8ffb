//! The optimiser's form of a function: a graph of blocks with parameters, in which every value
//! is defined once.
//!
//! Constants belong to no block. Memory is not a value: loads, stores and calls keep their order
//! within a block. Blocks that nothing reaches may linger, and every pass ignores them.

mod affine;
mod copier;
mod dominators;
mod edit;
mod flow;
pub mod notation;
mod ops;
pub mod print;
mod range;
mod stand_in;
pub mod verify;

pub use affine::Affine;
pub use copier::{Copier, Copies};
pub use flow::{Flow, Loop};
pub use ops::{Access, Bin, Op, Region, Type};
pub use range::Range;
pub use stand_in::StandIn;

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::base::table::{Table, id};
use crate::ir::{Cond, FuncId, Line, LocalId};

id!(
    /// A node, and its result if it has one.
    Value
);
id!(Block);
id!(
    /// A mutable cell, which lasts only until the next `variables` pass.
    Variable
);
id!(
    /// A [`Site`] of a graph.
    SiteId
);

pub const ENTRY: Block = Block(0);

pub type Values = SmallVec<[Value; 4]>;
pub type Comparison = (Cond, [Value; 2]);

/// A place in the source.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Site {
    pub line: Line,
    /// An index into [`Graph::inlined`], when the line belongs to an inlined function.
    pub inlined: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub ty: Type,
    pub args: Values,
    pub block: Block,
    pub site: SiteId,
    /// Holds wherever the node runs now. Whatever moves it past a test must widen this.
    pub range: Range,
}

const _: () = assert!(size_of::<Node>() <= 64);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Exit {
    Jump,
    /// Takes the first edge if the comparison holds, and otherwise the second.
    Branch(Cond, [Value; 2]),
    Return(Value),
    /// `[number, table]`: takes the edge with this number.
    Switch([Value; 2]),
    /// Goes on at this position of the function's IR, in another piece.
    Leave(u32),
    /// Ends the entry of a piece: an edge for each position at which other pieces come in.
    Resume,
    /// Never reached, since the last node is a tail call.
    Gone,
}

/// What is guessed about a branch.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Odds {
    /// The probability of the first edge.
    pub first: f32,
    /// It turns on data, so the processor may well fail to predict it.
    pub is_erratic: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Edge {
    pub to: Block,
    /// One for each parameter of `to`.
    pub args: Values,
}

/// One of a block's edges.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct EdgeId {
    pub from: Block,
    pub slot: u32,
}

#[derive(Clone, Debug)]
pub struct BlockData {
    /// Those of the entry, which no edge leads to, are the function's.
    pub params: Values,
    pub nodes: SmallVec<[Value; 8]>,
    pub exit: Exit,
    pub edges: SmallVec<[Edge; 2]>,
    /// Where the exit came from.
    pub site: SiteId,
    /// Set for a branch by the `odds` pass, and copied with the block.
    pub odds: Option<Odds>,
    /// For the header of a loop.
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Plain,
    /// A loop that a pass has made to do most of another's iterations.
    Fast,
    /// That other one.
    Leftover,
}

#[derive(Clone)]
pub struct Graph {
    pub id: FuncId,
    /// Its number among the pieces of the function, unless it is the whole.
    pub piece: Option<u32>,
    /// Whether that piece is a loop with holes for its long arms.
    pub is_outline: bool,
    /// How many levels of its recursion one call does.
    pub levels: u32,
    /// Whether passes may spend code and stack on speed.
    pub may_grow: bool,
    /// Whether it may be entered many times in a run of the program.
    pub runs_often: bool,
    pub nodes: Table<Value, Node>,
    pub blocks: Table<Block, BlockData>,
    pub variables: Table<Variable, Type>,
    /// The length of each array in the frame: the function's own, then those of inlined ones.
    pub arrays: Table<LocalId, u32>,
    /// A piece has only those of the function's arrays that it names. These are their numbers there.
    pub shared_arrays: Vec<LocalId>,
    /// How many elements [`Region::Slots`] has.
    pub slots: u32,
    /// Only the blocks that this one dominates have a frame.
    pub frame_block: Block,
    /// What has been copied since SSA form was last built.
    pub copies: Copies,
    pub sites: Table<SiteId, Site>,
    /// Each call whose body was copied in.
    pub inlined: Vec<(FuncId, Site)>,
    /// The site that new nodes and blocks get.
    pub site: SiteId,
    /// Set by whatever changes an edge, so that the [`Flow`] is worked out again.
    pub reshaped: bool,
    /// What stands for each value: itself, unless it was replaced.
    standing: Table<Value, Value>,
    constants: FxHashMap<i32, Value>,
}

impl Graph {
    pub fn new(id: FuncId, line: Line, expected_nodes: usize) -> Graph {
        let mut graph = Graph {
            id,
            piece: None,
            is_outline: false,
            levels: 1,
            may_grow: true,
            runs_often: true,
            nodes: Table::with_capacity(expected_nodes),
            blocks: Table::with_capacity(expected_nodes / 4),
            variables: Table::default(),
            arrays: Table::default(),
            shared_arrays: Vec::new(),
            slots: 0,
            frame_block: ENTRY,
            copies: Copies::default(),
            sites: Table::with_capacity(expected_nodes / 2),
            inlined: Vec::new(),
            site: SiteId(0),
            reshaped: true,
            standing: Table::with_capacity(expected_nodes),
            constants: FxHashMap::with_capacity_and_hasher(expected_nodes / 4, Default::default()),
        };
        graph.sites.push(Site { line, inlined: None });
        graph.new_block();
        graph
    }

    pub fn is_in_ssa_form(&self) -> bool {
        self.variables.is_empty() && self.copies.groups.is_empty()
    }

    pub fn new_block(&mut self) -> Block {
        self.reshaped = true;
        let (params, nodes, edges) = Default::default();
        let (exit, site, odds) = (Exit::Jump, self.site, None);
        self.blocks.push(BlockData { params, nodes, exit, edges, site, odds, role: Role::Plain })
    }

    /// Makes a node for `block`, without giving it a place in the block's list.
    #[inline]
    pub fn create(&mut self, block: Block, op: Op, ty: Type, args: &[Value]) -> Value {
        let args = SmallVec::from_slice(args);
        let (site, range) = (self.site, Range::FULL);
        let value = self.nodes.push(Node { op, ty, args, block, site, range });
        self.standing.push(value)
    }

    #[inline]
    pub fn append(&mut self, block: Block, op: Op, ty: Type, args: &[Value]) -> Value {
        let value = self.create(block, op, ty, args);
        self.blocks[block].nodes.push(value);
        value
    }

    /// Appends an operation on integers or vectors, unless its result is plain.
    pub fn binary(&mut self, block: Block, op: Bin, lhs: Value, rhs: Value) -> Value {
        let (left, right) = (self.as_const(lhs), self.as_const(rhs));
        match (op, left.zip(right).and_then(|(a, b)| op.apply(a, b)), right) {
            (_, Some(number), _) => self.constant(number),
            (Bin::Add | Bin::Sub | Bin::Shr | Bin::Sar, _, Some(0)) | (Bin::Mul, _, Some(1)) => lhs,
            (Bin::Mul, _, Some(0)) => rhs,
            _ if left.is_some() && op.commutes() => self.binary(block, op, rhs, lhs),
            _ => self.append(block, Op::Binary(op), self[lhs].ty, &[lhs, rhs]),
        }
    }

    /// Appends `lhs cond rhs ? yes : no`, unless its result is plain.
    pub fn select(&mut self, block: Block, cond: Cond, [lhs, rhs, yes, no]: [Value; 4]) -> Value {
        match self.as_const(lhs).zip(self.as_const(rhs)) {
            _ if yes == no => yes,
            Some((a, b)) if cond.holds(a, b) => yes,
            Some(_) => no,
            None => self.append(block, Op::Select(cond), Type::Int, &[lhs, rhs, yes, no]),
        }
    }

    /// One comparison that holds if `value` lies in `range`: the sum wraps unless it does.
    pub fn is_within(&mut self, block: Block, value: Value, range: Range) -> Comparison {
        let shift = i32::MIN.wrapping_sub(range.low);
        let shifted = self.binary_const(block, Bin::Add, value, shift);
        (Cond::Le, [shifted, self.constant(range.high.wrapping_add(shift))])
    }

    pub fn binary_const(&mut self, block: Block, op: Bin, lhs: Value, rhs: i32) -> Value {
        let rhs = self.constant(rhs);
        self.binary(block, op, lhs, rhs)
    }

    /// Appends a copy of `original` whose operands have gone through `map`.
    pub fn append_copy(
        &mut self,
        block: Block,
        original: Value,
        map: impl Fn(Value) -> Value,
    ) -> Value {
        let Node { op, ty, site, ref args, .. } = self[original];
        let args: Values = args.iter().map(|&arg| map(arg)).collect();
        self.site = site;
        match op {
            Op::Binary(op) => self.binary(block, op, args[0], args[1]),
            _ => self.append(block, op, ty, &args),
        }
    }

    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.create(block, Op::Param, ty, &[]);
        self.blocks[block].params.push(param);
        param
    }

    /// Gives `block` a parameter for each one of `model`.
    pub fn copy_params(&mut self, block: Block, model: Block) -> Values {
        let params = self[model].params.clone();
        params.iter().map(|&param| self.add_param(block, self[param].ty)).collect()
    }

    #[inline]
    pub fn constant(&mut self, number: i32) -> Value {
        if let Some(&value) = self.constants.get(&number) {
            return value;
        }
        let value = self.create(ENTRY, Op::Const(number), Type::Int, &[]);
        self[value].range = Range::exactly(number);
        self.constants.insert(number, value);
        value
    }

    #[inline]
    pub fn as_const(&self, value: Value) -> Option<i32> {
        if let Op::Const(number) = self[value].op { Some(number) } else { None }
    }

    #[inline]
    pub fn as_binary(&self, value: Value, op: Bin) -> Option<(Value, Value)> {
        let node = &self[value];
        matches!(node.op, Op::Binary(found) if found == op).then(|| (node.args[0], node.args[1]))
    }

    /// The operands of `value`, if it is `op` with a constant on the right.
    #[inline]
    pub fn as_binary_const(&self, value: Value, op: Bin) -> Option<(Value, i32)> {
        let (lhs, rhs) = self.as_binary(value, op)?;
        Some((lhs, self.as_const(rhs)?))
    }

    /// Splits a value into a base, if it is not a constant, and a constant that is added to it.
    #[inline]
    pub fn base_and_offset(&self, value: Value) -> (Option<Value>, i32) {
        match (self.as_const(value), self.as_binary_const(value, Bin::Add)) {
            (Some(number), _) => (None, number),
            (_, Some((base, offset))) => (Some(base), offset),
            _ => (Some(value), 0),
        }
    }

    /// The constant that `next` adds to `value`, if that is all that it does.
    #[inline]
    pub fn step_from(&self, value: Value, next: Value) -> Option<i32> {
        let (base, step) = self.base_and_offset(next);
        (base == Some(value)).then_some(step)
    }

    pub fn jump(&mut self, from: Block, to: Block, args: &[Value]) {
        self.set_exit(from, Exit::Jump, smallvec![Edge { to, args: args.into() }]);
    }

    pub fn branch(&mut self, from: Block, cond: Cond, args: [Value; 2], edges: [Edge; 2]) {
        self.set_exit(from, Exit::Branch(cond, args), edges.into());
    }

    pub fn set_exit(&mut self, from: Block, exit: Exit, edges: SmallVec<[Edge; 2]>) {
        self.reshaped = true;
        let block = &mut self.blocks[from];
        (block.exit, block.edges, block.odds) = (exit, edges, None);
    }

    /// How often each value is an operand in `blocks`.
    pub fn use_counts(&self, blocks: &[Block]) -> Table<Value, u32> {
        let mut counts = Table::filled(self.nodes.len(), 0);
        for &block in blocks {
            self.each_operand(block, |operand| counts[operand] += 1);
        }
        counts
    }

    #[inline]
    pub fn each_operand(&self, block: Block, mut visit: impl FnMut(Value)) {
        for &value in &self[block].nodes {
            self[value].args.iter().for_each(|&arg| visit(arg));
        }
        self[block].each_exit_operand(visit);
    }

    /// How many blocks and nodes these come to.
    pub fn size(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| 1 + self[block].nodes.len()).sum()
    }

    /// The nodes of `blocks`, in order.
    pub fn nodes_in<'a>(&'a self, blocks: &'a [Block]) -> impl Iterator<Item = Value> + 'a {
        blocks.iter().flat_map(|&block| self[block].nodes.iter().copied())
    }

    #[inline]
    pub fn has_call(&self, blocks: &[Block]) -> bool {
        self.nodes_in(blocks).any(|value| self[value].op.is_call())
    }

    /// The argument that `edge` passes for `value`, if that is a parameter, and otherwise `value`.
    #[inline]
    pub fn passed_for(&self, edge: EdgeId, value: Value) -> Value {
        let Edge { to, args } = &self[edge];
        self[*to].param_position(value).map_or(value, |at| args[at])
    }

    /// Whether a node gives or takes a vector.
    #[inline]
    pub fn is_vector(&self, value: Value) -> bool {
        let node = &self[value];
        node.ty == Type::Vector || node.args.iter().take(2).any(|&arg| self[arg].ty == Type::Vector)
    }
}

impl Edge {
    pub fn bare(to: Block) -> Edge {
        Edge { to, args: Values::new() }
    }
}

impl BlockData {
    #[inline]
    pub fn each_exit_operand(&self, mut visit: impl FnMut(Value)) {
        self.exit.args().iter().for_each(|&arg| visit(arg));
        for edge in &self.edges {
            edge.args.iter().for_each(|&arg| visit(arg));
        }
    }

    #[inline]
    pub fn each_exit_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match &mut self.exit {
            Exit::Jump | Exit::Leave(_) | Exit::Resume | Exit::Gone => {}
            Exit::Branch(_, args) | Exit::Switch(args) => args.iter_mut().for_each(&mut visit),
            Exit::Return(value) => visit(value),
        }
        for edge in &mut self.edges {
            edge.args.iter_mut().for_each(&mut visit);
        }
    }

    #[inline]
    pub fn param_position(&self, value: Value) -> Option<usize> {
        self.params.iter().position(|&param| param == value)
    }

    /// The guessed probability of one of the edges.
    pub fn chance_of(&self, slot: u32) -> f32 {
        match (self.exit, self.odds) {
            (Exit::Branch(..), Some(odds)) if slot == 0 => odds.first,
            (Exit::Branch(..), Some(odds)) => 1.0 - odds.first,
            _ => 1.0 / self.edges.len() as f32,
        }
    }

    /// The comparison that holds along one of the edges.
    pub fn fact_on(&self, slot: u32) -> Option<Comparison> {
        let Exit::Branch(cond, args) = self.exit else { return None };
        Some((if slot == 0 { cond } else { cond.negated() }, args))
    }
}

impl Exit {
    pub fn args(&self) -> &[Value] {
        match self {
            Exit::Jump | Exit::Leave(_) | Exit::Resume | Exit::Gone => &[],
            Exit::Branch(_, args) | Exit::Switch(args) => args,
            Exit::Return(value) => std::slice::from_ref(value),
        }
    }
}

macro_rules! index_graph {
    ($key:ty => $output:ty, |$graph:ident, $id:ident| $place:expr) => {
        impl Index<$key> for Graph {
            type Output = $output;
            #[inline]
            fn index(&self, $id: $key) -> &$output {
                let $graph = self;
                &$place
            }
        }

        impl IndexMut<$key> for Graph {
            #[inline]
            fn index_mut(&mut self, $id: $key) -> &mut $output {
                let $graph = self;
                &mut $place
            }
        }
    };
}
index_graph!(Value => Node, |graph, value| graph.nodes[value]);
index_graph!(Block => BlockData, |graph, block| graph.blocks[block]);
index_graph!(EdgeId => Edge, |graph, edge| graph.blocks[edge.from].edges[edge.slot as usize]);
