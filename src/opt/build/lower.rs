//! Lowering: builds the graph of a function, or of a piece of one, from its register IR.
//!
//! ```text
//! x = x + 1              %1 = x0
//! if x < n goto L        %2 = %1 + 1
//!                  =>    %3 = x1
//!                        x0 = %2
//!                        if %2 < %3 jump L else ...
//! ```
//!
//! Variables become `Get` and `Set` nodes, though only where a value crosses from one block to
//! another. Checks become nodes too.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::pieces::{Piece, depth_slot, shared_slots, slot_of};
use crate::base::table::Id;
use crate::ir::{self, Arg, Array, BinaryOp, FuncId, Function, Line, LocalId, Operand, Place, Var};
use crate::opt::Context;
use crate::opt::analysis::ir_flow::IrFlow;
use crate::opt::analysis::long::LongFunction;
use crate::opt::analysis::stack;
use crate::opt::ssa::{
    Bin, Block, ENTRY, Edge, Exit, Graph, Op, Region, Site, Type, Value, Values, Variable,
};

/// How many labels and jumps in a row are seen through.
const MOST_SKIPPED: usize = 8;
/// The entries of the cache of scalars in memory.
const CACHED_SCALARS: usize = 16;

pub fn lower(context: &Context, id: FuncId, piece: Option<&Piece>) -> Graph {
    let (function, ir_flow) = (&context.module.functions[id], &context.facts.ir[id]);
    let size = piece.map_or(function.code.len(), Piece::len);
    let has_private_globals = piece.is_none() && context.module.main == Some(id);
    let first_temp = if has_private_globals { context.module.globals.len() } else { 0 };
    let cells = match piece {
        Some(piece) if piece.shares_temps => 0,
        Some(_) => function.temps as usize,
        None => first_temp + function.temps as usize + function.vars.len(),
    };
    let mut this = Lowering {
        context,
        function,
        ir_flow,
        piece,
        graph: Graph::new(id, function.line, 2 * size + 8),
        block: ENTRY,
        position: 0,
        starts: vec![None; size],
        cells: vec![Cell::default(); cells],
        first_temp,
        dirty: Vec::new(),
        ways_out: FxHashMap::default(),
        cached: [None; CACHED_SCALARS],
    };
    let attributes = &mut this.graph.attributes;
    attributes.is_hot = context.facts.calls.functions[id].is_hot();
    attributes.has_source_loop = !ir_flow.loops.is_empty();
    match piece {
        Some(piece) => this.piece(piece),
        None => this.whole_function(),
    }
    this.graph
}

fn cache_entry(region: Region, index: u32) -> usize {
    let number = if let Region::Global(global) = region { global.0 } else { index };
    number as usize % CACHED_SCALARS
}

/// A variable or temporary of the function.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Its value, if a block has read or written it, and that block.
    known: Option<(Block, Value)>,
    is_dirty: bool,
    variable: Option<Variable>,
}

/// Where a scalar is kept: in a cell, or in an element of a region.
enum Storage {
    Cell(usize),
    Memory(Region, u32),
}

struct Lowering<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    ir_flow: &'a IrFlow,
    piece: Option<&'a Piece>,
    graph: Graph,
    block: Block,
    /// The position of the instruction that is being lowered.
    position: usize,
    /// The block that starts at each instruction.
    starts: Vec<Option<Block>>,
    /// In `main`, first one for each global. Then the temporaries, and then the variables.
    cells: Vec<Cell>,
    first_temp: usize,
    /// The cells written in the current block.
    dirty: Vec<usize>,
    /// The block that leaves a piece for each position in another.
    ways_out: FxHashMap<usize, Block>,
    /// The latest scalars in memory that were read or written, with their blocks and values.
    /// Simplification would find them too, but a node that is never made costs nothing.
    cached: [Option<(Block, Region, u32, Value)>; CACHED_SCALARS],
}

impl<'a> Lowering<'a> {
    fn whole_function(&mut self) {
        self.graph.arrays = self.function.arrays.iter().map(|array| array.len).collect();
        self.graph.attributes.stack_budget = stack::budget_of(self.function);
        for (var, param) in (0..).map(Var).zip(self.function.parameters()) {
            let ty = if param.is_pointer { Type::Pointer } else { Type::Int };
            let value = self.graph.add_param(ENTRY, ty);
            self.write(Place::Var(var), value);
        }
        // A cell that is never written reads as 0, so only the other initial values are given.
        for (id, global) in self.context.module.globals.entries().take(self.first_temp) {
            if global.initial_value != 0 && self.context.facts.effects.private_to_main[id] {
                let start = self.graph.constant(global.initial_value);
                self.write(Place::Global(id), start);
            }
        }
        self.stretch(0..self.function.code.len());
    }

    fn piece(&mut self, piece: &Piece) {
        let graph = &mut self.graph;
        graph.shared_arrays = piece.arrays(self.function);
        graph.arrays =
            graph.shared_arrays.iter().map(|&array| self.function.arrays[array].len).collect();
        graph.slots = shared_slots(self.function);
        graph.attributes.piece = Some(piece.number);
        graph.attributes.is_short_path = piece.is_short_path;
        graph.attributes.is_hot |= piece.is_in_loop;
        let edges = piece.entries.iter().map(|&at| Edge::bare(self.way_in(at as usize))).collect();
        self.graph.set_exit(ENTRY, Exit::Resume, edges);
        piece.stretches().for_each(|stretch| self.stretch(stretch));
    }

    fn stretch(&mut self, stretch: Range<usize>) {
        let mut is_open = self.piece.is_none();
        // The first instruction may be the target of a tail call, which has no label.
        let mut is_target = !self.ir_flow.loops.is_empty();
        for (at, place) in stretch.clone().zip(self.offset_of(stretch.start).unwrap_or(0)..) {
            if matches!(self.function.code[at].op, ir::Op::Label(_)) {
                is_target = true;
                continue;
            }
            if std::mem::take(&mut is_target) || self.starts[place].is_some() {
                let next = self.block_starting(place);
                if is_open {
                    self.jump(next);
                }
                (self.block, is_open) = (next, true);
            }
            is_open = is_open && self.instruction(at);
        }
        if is_open {
            let next_piece = self.block_at(stretch.end);
            self.jump(next_piece);
        }
    }

    /// An empty block through which other pieces come to `at`. Promotion puts its loads there.
    fn way_in(&mut self, at: usize) -> Block {
        let (way_in, to) = (self.graph.new_block(), self.block_at(at));
        self.graph.set_exit(way_in, Exit::Jump, smallvec![Edge::bare(to)]);
        way_in
    }

    /// The block that a jump to `at` leads to, past labels and jumps forwards.
    fn block_at(&mut self, mut at: usize) -> Block {
        let mut jumps = 0;
        while let Some(place) = self.offset_of(at) {
            let after_jump = |label| self.ir_flow.positions[label] as usize;
            match self.function.code[at].op {
                ir::Op::Label(_) => at += 1,
                ir::Op::Jump(label) if after_jump(label) > at && jumps < MOST_SKIPPED => {
                    (at, jumps) = (after_jump(label), jumps + 1)
                }
                _ => return self.block_starting(place),
            }
        }
        *self.ways_out.entry(at).or_insert_with(|| {
            let way_out = self.graph.new_block();
            self.graph.set_exit(way_out, Exit::Leave(at as u32), SmallVec::new());
            way_out
        })
    }

    fn block_starting(&mut self, place: usize) -> Block {
        *self.starts[place].get_or_insert_with(|| self.graph.new_block())
    }

    /// Returns whether the current block goes on.
    fn instruction(&mut self, at: usize) -> bool {
        let ir::Inst { op, line } = self.function.code[at];
        self.position = at;
        self.set_line(line);
        let result = match op {
            ir::Op::Label(_) => return true,
            ir::Op::Jump(_) | ir::Op::Branch { .. } | ir::Op::Return(_) => {
                self.control(at);
                return false;
            }
            ir::Op::Copy { src, .. } => self.read(src),
            ir::Op::Binary { op, lhs, rhs, .. } => {
                let args = [self.read(lhs), self.read(rhs)];
                let is_safe = self.graph.as_const(args[1]).is_some_and(|by| by > 0);
                if op.divides() && self.context.settings.checks && !is_safe {
                    self.append(Op::CheckDivision, Type::Effect, &args);
                }
                self.binary(op, args)
            }
            ir::Op::Load { array, index, .. } => self.access(array, index, None),
            ir::Op::Store { array, index, value } => self.access(array, index, Some(value)),
            ir::Op::Clear(array) => {
                let clear = Op::Clear(self.local(array), self.function.arrays[array].len);
                self.append(clear, Type::Effect, &[])
            }
            ir::Op::Call { callee, args, .. } => {
                let args = self.arguments(args);
                if self.ir_flow.jumps_to_start(at) {
                    self.start_again(&args);
                    return false;
                }
                let call = self.append(Op::Call(callee), Type::Int, &args);
                let constant = self.context.facts.functions[callee].result.single();
                constant.map_or(call, |constant| self.graph.constant(constant))
            }
            ir::Op::Read(_) => self.append(Op::Read, Type::Int, &[]),
            ir::Op::Write(value) => {
                let value = self.read(value);
                self.append(Op::Write, Type::Effect, &[value])
            }
        };
        let is_wanted = |&dst: &Place| self.whole().is_none_or(|whole| whole.is_live(dst, at + 1));
        if let Some(dst) = op.dst().filter(is_wanted) {
            self.write(dst, result);
        }
        true
    }

    fn control(&mut self, at: usize) {
        match self.function.code[at].op {
            ir::Op::Jump(label) => {
                let to = self.block_at(self.ir_flow.positions[label] as usize);
                self.jump(to);
            }
            ir::Op::Branch { cond, lhs, rhs, target } => {
                let args = [self.read(lhs), self.read(rhs)];
                let targets = [at + 1, self.ir_flow.positions[target] as usize];
                let edges = targets.map(|to| Edge::bare(self.block_at(to)));
                self.leave(Exit::Branch(cond.negated(), args), edges.into());
            }
            ir::Op::Return(value) => {
                let value = self.read(value);
                self.leave(Exit::Return(value), SmallVec::new())
            }
            _ => unreachable!("only these end a block"),
        }
    }

    /// A long function's tail call to itself.
    fn start_again(&mut self, args: &[Value]) {
        if self.context.settings.checks {
            let slot = depth_slot(self.function);
            let depth = self.load_scalar(Region::Slots, slot, Type::Int);
            let deeper = self.graph.binary_const(self.block, Bin::Add, depth, 1);
            self.append(Op::CheckDepth, Type::Effect, &[deeper]);
            self.store_scalar(Region::Slots, slot, deeper);
        }
        (0..).map(Var).zip(args).for_each(|(var, &arg)| self.write(Place::Var(var), arg));
        let start = self.block_at(0);
        self.jump(start);
    }

    fn binary(&mut self, op: BinaryOp, [lhs, rhs]: [Value; 2]) -> Value {
        let op = match op {
            BinaryOp::Add => Bin::Add,
            BinaryOp::Sub => Bin::Sub,
            BinaryOp::Mul => Bin::Mul,
            BinaryOp::Div => Bin::Div,
            BinaryOp::Rem => Bin::Rem,
            BinaryOp::Compare(cond) => {
                let args = [lhs, rhs, self.graph.constant(1), self.graph.constant(0)];
                return self.append(Op::Select(cond), Type::Int, &args);
            }
        };
        self.append(Op::Binary(op), Type::Int, &[lhs, rhs])
    }

    fn access(&mut self, array: Array, index: Operand, stored: Option<Operand>) -> Value {
        let mut args: Values = smallvec![self.read(index)];
        args.extend(stored.map(|stored| self.read(stored)));
        self.check_index(array, args[0]);
        let region = match array {
            Array::Global(global) => Region::Global(global),
            Array::Local(local) => Region::Local(self.local(local)),
            Array::Param(_) => {
                args.push(self.address(array));
                Region::ANY_POINTER
            }
        };
        match stored {
            Some(_) => self.append(Op::Store(region.into()), Type::Effect, &args),
            None => self.append(Op::Load(region.into()), Type::Int, &args),
        }
    }

    fn check_index(&mut self, array: Array, index: Value) {
        let Context { module, settings, .. } = self.context;
        let length =
            match (module.array_len(self.function, array), self.function.passed_length(array)) {
                (Some(len), _)
                    if settings.checks && !self.graph[index].range.is_index_below(len) =>
                {
                    self.graph.constant(len as i32)
                }
                (_, Some(passed)) => self.read(passed),
                _ => return,
            };
        self.append(
            Op::CheckIndex(module.array_tag(self.function, array)),
            Type::Effect,
            &[index, length],
        );
    }

    fn address(&mut self, array: Array) -> Value {
        match array {
            Array::Param(var) => self.read_place(Place::Var(var), Type::Pointer),
            Array::Local(local) => self.append(Op::Address(self.local(local)), Type::Pointer, &[]),
            Array::Global(_) => unreachable!("a global array is never an argument"),
        }
    }

    fn arguments(&mut self, args: ir::Args) -> Values {
        let function = self.function;
        let argument = |arg: &Arg| match *arg {
            Arg::Int(operand) => self.read(operand),
            Arg::Array(array) => self.address(array),
        };
        function.call_args(args).iter().map(argument).collect()
    }

    #[inline]
    fn storage_of(&self, place: Place) -> Storage {
        let (vars, temps) = (self.function.vars.len() as u32, self.function.temps as usize);
        let in_frame = |var| Storage::Memory(Region::Slots, slot_of(self.function, var));
        match (place, self.piece) {
            (Place::Var(var), Some(_)) => in_frame(var),
            (Place::Var(var), None) => Storage::Cell(self.first_temp + temps + var.index()),
            (Place::Temp(temp), Some(piece)) if piece.shares_temps => in_frame(Var(vars + temp.0)),
            (Place::Temp(temp), _) => Storage::Cell(self.first_temp + temp.index()),
            (Place::Global(id), _)
                if self.first_temp > 0 && self.context.facts.effects.private_to_main[id] =>
            {
                Storage::Cell(id.index())
            }
            (Place::Global(id), _) => Storage::Memory(Region::Global(id), 0),
        }
    }

    #[inline]
    fn read(&mut self, operand: Operand) -> Value {
        match operand.place() {
            Ok(place) => {
                match self.whole().and_then(|whole| whole.constant(place, self.position)) {
                    Some(number) => self.graph.constant(number),
                    None => self.read_place(place, Type::Int),
                }
            }
            Err(number) => self.graph.constant(number),
        }
    }

    fn read_place(&mut self, place: Place, ty: Type) -> Value {
        let cell = match self.storage_of(place) {
            Storage::Cell(cell) => cell,
            Storage::Memory(region, index) => return self.load_scalar(region, index, ty),
        };
        // A temporary is read once, so no later block needs it.
        self.cells[cell].is_dirty &= !matches!(place, Place::Temp(_));
        if let Some((block, value)) = self.cells[cell].known
            && block == self.block
        {
            return value;
        }
        let variable = self.variable(cell, ty);
        let value = self.append(Op::Get(variable), ty, &[]);
        self.cells[cell].known = Some((self.block, value));
        value
    }

    fn write(&mut self, place: Place, value: Value) {
        match self.storage_of(place) {
            Storage::Cell(cell) => {
                self.cells[cell].known = Some((self.block, value));
                if !std::mem::replace(&mut self.cells[cell].is_dirty, true) {
                    self.dirty.push(cell);
                }
            }
            Storage::Memory(region, index) => self.store_scalar(region, index, value),
        }
    }

    fn store_scalar(&mut self, region: Region, index: u32, value: Value) {
        let args = [self.graph.constant(index as i32), value];
        self.append(Op::Store(region.into()), Type::Effect, &args);
        self.cached[cache_entry(region, index)] = Some((self.block, region, index, value));
    }

    fn load_scalar(&mut self, region: Region, index: u32, ty: Type) -> Value {
        let entry = cache_entry(region, index);
        if let Some((block, known, at, value)) = self.cached[entry]
            && (block, known, at) == (self.block, region, index)
        {
            return value;
        }
        let args = [self.graph.constant(index as i32)];
        let value = self.append(Op::Load(region.into()), ty, &args);
        self.cached[entry] = Some((self.block, region, index, value));
        value
    }

    fn variable(&mut self, cell: usize, ty: Type) -> Variable {
        *self.cells[cell].variable.get_or_insert_with(|| self.graph.variables.push(ty))
    }

    fn jump(&mut self, to: Block) {
        self.leave(Exit::Jump, smallvec![Edge::bare(to)]);
    }

    /// Ends the current block, after setting the variables that it wrote.
    fn leave(&mut self, exit: Exit, edges: SmallVec<[Edge; 2]>) {
        while let Some(cell) = self.dirty.pop() {
            if std::mem::take(&mut self.cells[cell].is_dirty)
                && let Some((_, value)) = self.cells[cell].known
                && !edges.is_empty()
            {
                let variable = self.variable(cell, self.graph[value].ty);
                self.append(Op::Set(variable), Type::Effect, &[value]);
            }
        }
        self.graph[self.block].site = self.graph.site;
        self.graph.set_exit(self.block, exit, edges);
    }

    #[inline]
    fn set_line(&mut self, line: Line) {
        if self.graph.sites[self.graph.site].line != line {
            self.graph.site = self.graph.sites.push(Site { line, inlined: None });
        }
    }

    #[inline]
    fn append(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        if op.is_call() {
            self.cached.fill(None);
        }
        self.graph.append(self.block, op, ty, args)
    }

    /// For a piece, what is known from the whole function.
    #[inline]
    fn whole(&self) -> Option<&'a LongFunction> {
        self.ir_flow.long.as_deref()
    }

    #[inline]
    fn offset_of(&self, at: usize) -> Option<usize> {
        self.piece.map_or(Some(at), |piece| piece.offset_of(at))
    }

    /// A piece has only the arrays that it names.
    fn local(&self, array: LocalId) -> LocalId {
        match self.piece {
            Some(_) => {
                LocalId::new(self.graph.shared_arrays.partition_point(|&other| other < array))
            }
            None => array,
        }
    }
}
