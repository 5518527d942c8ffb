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
mod import;
pub mod notation;
mod ops;
#[cfg(test)]
pub mod parse;
mod pointee;
pub mod print;
mod promoted;
mod range;
mod summary;
pub mod verify;

pub use affine::Affine;
pub use copier::{Copier, Copies};
pub use flow::{Flow, Loop, LoopId};
pub use ops::{Access, Bin, Lanes, Narrow, Op, Region, Size, Type};
pub use pointee::Pointee;
pub use promoted::{GuardedStore, Promoted};
pub use range::Range;
pub use summary::Summary;

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::base::table::{Table, id};
use crate::ir::remark::Remark;
use crate::ir::{Cond, FuncId, Line, LocalId};

id!(
    /// A node, and its result if it has one.
    Value
);
id!(Block);
id!(
    /// A mutable variable, which lasts only until the next SSA construction.
    Variable
);
id!(
    /// A [`Site`] of a graph.
    SiteId
);

id!(
    /// One of a graph's read-only tables.
    TableId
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
pub struct Prediction {
    /// The probability of the first edge.
    pub first: f32,
    /// It depends on data, so the processor may well mispredict it.
    pub is_unpredictable: bool,
}

impl Prediction {
    /// For a test that only guards against the unusual.
    pub const LIKELY: Prediction = Prediction { first: 0.97, is_unpredictable: false };
}

#[derive(Clone, PartialEq, Debug)]
pub struct Edge {
    pub to: Block,
    /// One for each parameter of `to`.
    pub args: Values,
}

/// One of a block's edges.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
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
    /// Set for a branch by the pass on branch probabilities, and copied with the block.
    pub prediction: Option<Prediction>,
    /// The branch compares unsigned numbers. Only the back end makes one.
    pub is_unsigned: bool,
    /// For the header of a loop.
    pub role: Role,
    /// For the header of an invariant loop: it is already skipped after its first run.
    pub runs_once: bool,
    /// For a header: scalar replacement has taken a dependence through memory out of the loop.
    pub carries_element: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Original,
    /// A vector or unrolled loop, which does most of an original loop's iterations.
    Main,
    /// That original, which does the iterations that remain.
    Remainder,
    /// A search that skips the iterations in which an original loop would change nothing.
    Search,
    /// A loop that does work ahead for another, and so may stop after any number of iterations. Its only
    /// exit passes on what its back edge does.
    Optional {
        original: Block,
    },
}

impl Role {
    /// Whether the loop was taken out of another, and does a part of its work.
    pub fn is_part(self) -> bool {
        matches!(self, Role::Search | Role::Optional { .. })
    }
}

/// What is known of a graph as a whole.
#[derive(Clone, Copy, Debug)]
pub struct Attributes {
    /// The function of the source that it was made from. A specialised copy has an id of its own.
    pub source: FuncId,
    /// Its number among the pieces of the function, unless it is the whole.
    pub piece: Option<u32>,
    /// Whether that piece holds the short paths round a loop, without its long arms.
    pub is_short_path: bool,
    /// Whether it may be entered many times in a run of the program.
    pub is_hot: bool,
    /// Whether the program never runs it, so that not even its loops are hot.
    pub is_cold: bool,
    /// Whether it has a hot loop, as of its latest compaction.
    pub has_hot_loop: bool,
    /// Whether it has a loop that is not made from a recursion of its own.
    pub has_source_loop: bool,
    /// How many levels of its recursion one call does.
    pub levels: u32,
    /// How many more values may be kept across a recursive call; see `analysis/stack.rs`.
    pub stack_budget: u32,
}

#[derive(Clone)]
pub struct Graph {
    pub id: FuncId,
    pub attributes: Attributes,
    /// As of its latest compaction.
    pub summary: Summary,
    pub nodes: Table<Value, Node>,
    pub blocks: Table<Block, BlockData>,
    pub variables: Table<Variable, Type>,
    /// The length of each array in the frame: the function's own, then those of inlined ones.
    pub arrays: Table<LocalId, u32>,
    /// A piece has only those of the function's arrays that it names. These are their numbers there.
    pub shared_arrays: Vec<LocalId>,
    /// The contents of each [`Region::Table`].
    pub tables: Table<TableId, Box<[i32]>>,
    /// How many elements [`Region::Slots`] has.
    pub slots: u32,
    /// Only the blocks that this one dominates have a frame.
    pub frame_block: Block,
    /// What has been copied since SSA form was last built.
    pub copies: Copies,
    pub sites: Table<SiteId, Site>,
    /// Each call whose body was copied in.
    pub inlined: Vec<(FuncId, Site)>,
    /// The functions in it whose recursion has become a loop.
    pub recursions_made_loops: Vec<FuncId>,
    /// Stores to fixed elements, each with its loop's header. Tests in front of that loop have shown that
    /// the element lies inside its array, and that no changing index reaches it.
    pub tested_stores: Vec<(Block, Value)>,
    /// What became of each hot loop.
    pub remarks: Vec<Remark>,
    /// The site that new nodes and blocks get.
    pub site: SiteId,
    /// Set by whatever changes an edge, so that the [`Flow`] is worked out again.
    pub reshaped: bool,
    /// What has replaced each value, or else the value itself.
    replacements: Table<Value, Value>,
    constants: FxHashMap<i32, Value>,
}

impl Graph {
    pub fn new(id: FuncId, line: Line, expected_nodes: usize) -> Graph {
        let mut graph = Graph::with_capacity(id, expected_nodes, expected_nodes / 8);
        graph.sites.push(Site { line, inlined: None });
        graph
    }

    fn with_capacity(id: FuncId, nodes: usize, blocks: usize) -> Graph {
        let attributes = Attributes {
            source: id,
            piece: None,
            is_short_path: false,
            is_hot: true,
            is_cold: false,
            has_hot_loop: false,
            has_source_loop: false,
            levels: 1,
            stack_budget: 0,
        };
        let mut graph = Graph {
            id,
            attributes,
            summary: Summary::default(),
            nodes: Table::with_capacity(nodes),
            blocks: Table::with_capacity(blocks),
            variables: Table::default(),
            arrays: Table::default(),
            shared_arrays: Vec::new(),
            tables: Table::default(),
            slots: 0,
            frame_block: ENTRY,
            copies: Copies::default(),
            sites: Table::default(),
            inlined: Vec::new(),
            recursions_made_loops: Vec::new(),
            tested_stores: Vec::new(),
            remarks: Vec::new(),
            site: SiteId(0),
            reshaped: true,
            replacements: Table::with_capacity(nodes),
            constants: FxHashMap::with_capacity_and_hasher(nodes / 6, Default::default()),
        };
        graph.new_block();
        graph
    }

    /// The read-only table with these contents.
    pub fn table(&mut self, contents: &[i32]) -> TableId {
        let known = self.tables.ids().find(|&id| *self.tables[id] == *contents);
        known.unwrap_or_else(|| self.tables.push(contents.into()))
    }

    pub fn new_block(&mut self) -> Block {
        self.reshaped = true;
        let (params, nodes, edges) = Default::default();
        let (exit, site, prediction) = (Exit::Jump, self.site, None);
        self.blocks.push(BlockData {
            params,
            nodes,
            exit,
            edges,
            site,
            prediction,
            is_unsigned: false,
            role: Role::Original,
            runs_once: false,
            carries_element: false,
        })
    }

    /// Makes a node for `block`, without giving it a place in the block's list.
    #[inline]
    pub fn create(&mut self, block: Block, op: Op, ty: Type, args: &[Value]) -> Value {
        let args = SmallVec::from_slice(args);
        let (site, range) = (self.site, Range::FULL);
        let value = self.nodes.push(Node { op, ty, args, block, site, range });
        self.replacements.push(value)
    }

    #[inline]
    pub fn append(&mut self, block: Block, op: Op, ty: Type, args: &[Value]) -> Value {
        let value = self.create(block, op, ty, args);
        self.blocks[block].nodes.push(value);
        value
    }

    /// Appends an operation on integers, vectors or masks, unless it folds.
    pub fn binary(&mut self, block: Block, op: Bin, lhs: Value, rhs: Value) -> Value {
        let (left, right) = (self.as_lane_const(lhs), self.as_lane_const(rhs));
        match (op, left.zip(right).and_then(|(a, b)| op.apply(a, b)), right) {
            (_, Some(number), _) => self.constant_like(block, lhs, number),
            (Bin::Add | Bin::Sub | Bin::Shl | Bin::Shr | Bin::Sar, _, Some(0))
            | (Bin::Mul, _, Some(1)) => lhs,
            (Bin::Mul, _, Some(0)) => rhs,
            _ if left.is_some() && op.commutes() => self.binary(block, op, rhs, lhs),
            _ => self.append(block, Op::Binary(op), self[lhs].ty, &[lhs, rhs]),
        }
    }

    /// Appends `lhs cond rhs ? yes : no`, on integers or vectors, unless it folds.
    pub fn select(&mut self, block: Block, cond: Cond, [lhs, rhs, yes, no]: [Value; 4]) -> Value {
        match (self.as_const(lhs).zip(self.as_const(rhs)), self[lhs].ty) {
            _ if yes == no => yes,
            (Some((a, b)), _) if cond.holds(a, b) => yes,
            (Some(_), _) => no,
            (None, Type::Vector(lanes)) => {
                let mask = self.append(block, Op::Compare(cond), Type::Mask(lanes), &[lhs, rhs]);
                self.append(block, Op::Blend, Type::Vector(lanes), &[mask, yes, no])
            }
            (None, _) => self.append(block, Op::Select(cond), Type::Int, &[lhs, rhs, yes, no]),
        }
    }

    /// A constant, in every lane if `model` is a vector.
    pub fn constant_like(&mut self, block: Block, model: Value, number: i32) -> Value {
        let constant = self.constant(number);
        match self[model].ty {
            ty @ Type::Vector(_) => self.append(block, Op::Splat, ty, &[constant]),
            _ => constant,
        }
    }

    /// The constant that an integer is, or that every lane of a vector is.
    #[inline]
    pub fn as_lane_const(&self, value: Value) -> Option<i32> {
        match self[value].op {
            Op::Splat => self.as_const(self[value].args[0]),
            _ => self.as_const(value),
        }
    }

    /// One comparison that holds if `value` is at most `limit`, both taken as unsigned.
    pub fn is_at_most(&mut self, block: Block, value: Value, limit: Value) -> Comparison {
        (Cond::Eq, [self.binary(block, Bin::MinUnsigned, value, limit), value])
    }

    /// One comparison that holds if `value` lies in `range`: the sum wraps unless it does.
    pub fn is_within(&mut self, block: Block, value: Value, range: Range) -> Comparison {
        let shift = i32::MIN.wrapping_sub(range.low);
        let shifted = self.binary_const(block, Bin::Add, value, shift);
        (Cond::Le, [shifted, self.constant(range.high.wrapping_add(shift))])
    }

    pub fn binary_const(&mut self, block: Block, op: Bin, lhs: Value, rhs: i32) -> Value {
        let is_shift = matches!(op, Bin::Shl | Bin::Shr | Bin::Sar);
        let rhs = if is_shift { self.constant(rhs) } else { self.constant_like(block, lhs, rhs) };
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

    /// Gives the parameters of `block` the ranges of those of `model`.
    pub fn copy_ranges_of_params(&mut self, block: Block, model: Block) {
        for (copy, original) in
            self[block].params.clone().into_iter().zip(self[model].params.clone())
        {
            self[copy].range = self[original].range;
        }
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

    /// The operand of `value` beside `known`, if it is `op` of those two in either order.
    #[inline]
    pub fn other_operand(&self, value: Value, op: Bin, known: Value) -> Option<Value> {
        let (lhs, rhs) = self.as_binary(value, op)?;
        if lhs == known { Some(rhs) } else { (rhs == known).then_some(lhs) }
    }

    /// The index and the length, if `value` is the check of an index.
    #[inline]
    pub fn as_index_check(&self, value: Value) -> Option<(Value, Value)> {
        let node = &self[value];
        matches!(node.op, Op::CheckIndex(_)).then(|| (node.args[0], node.args[1]))
    }

    /// The pointer that a load or a store goes through, if it has one.
    #[inline]
    pub fn pointer_of(&self, access: Value) -> Option<Value> {
        let node = &self[access];
        node.args.last().copied().filter(|_| matches!(node.op.region(), Some(Region::Pointer(_))))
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

    /// A branch that is predicted to take its first edge.
    pub fn branch_likely(&mut self, from: Block, (cond, args): Comparison, edges: [Edge; 2]) {
        self.branch(from, cond, args, edges);
        self[from].prediction = Some(Prediction::LIKELY);
    }

    /// Ends `from` with a test that is expected to hold, and returns the new block for when it does.
    pub fn guard(&mut self, from: Block, test: Comparison, fallback: Block) -> Block {
        let next = self.new_block();
        self.branch_likely(from, test, [Edge::bare(next), Edge::bare(fallback)]);
        next
    }

    pub fn set_exit(&mut self, from: Block, exit: Exit, edges: SmallVec<[Edge; 2]>) {
        self.reshaped = true;
        let block = &mut self.blocks[from];
        (block.exit, block.edges, block.prediction) = (exit, edges, None);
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

    /// Whether arrays or variables are kept in the frame, so that each call needs a frame of its own.
    pub fn has_data_in_frame(&self) -> bool {
        !self.arrays.is_empty() || self.slots > 0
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

    /// Whether a node gives or takes a vector or a mask.
    #[inline]
    pub fn is_vector(&self, value: Value) -> bool {
        let node = &self[value];
        node.ty.lanes().is_some()
            || node.args.iter().take(2).any(|&arg| self[arg].ty.lanes().is_some())
    }

    /// Each call to a function, with its callee.
    pub fn calls_in<'a>(
        &'a self,
        blocks: &'a [Block],
    ) -> impl Iterator<Item = (Value, FuncId)> + 'a {
        self.nodes_in(blocks).filter_map(|value| match self[value].op {
            Op::Call(callee) | Op::TailCall(callee) => Some((value, callee)),
            _ => None,
        })
    }
}

impl Edge {
    pub fn bare(to: Block) -> Edge {
        Edge { to, args: Values::new() }
    }
}

impl BlockData {
    /// A copy of its exit and edges.
    fn without_nodes(&self) -> BlockData {
        BlockData {
            params: Values::new(),
            nodes: SmallVec::new(),
            edges: self.edges.clone(),
            ..*self
        }
    }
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
    pub fn probability_of(&self, slot: u32) -> f32 {
        match (self.exit, self.prediction) {
            (Exit::Branch(..), Some(prediction)) if slot == 0 => prediction.first,
            (Exit::Branch(..), Some(prediction)) => 1.0 - prediction.first,
            _ => 1.0 / self.edges.len() as f32,
        }
    }

    /// The comparison that holds along one of the edges.
    pub fn condition_on(&self, slot: u32) -> Option<Comparison> {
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
