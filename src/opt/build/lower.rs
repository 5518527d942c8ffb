//! Builds the graph of a function, or of a piece of one, from its register IR.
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
//! another. On the way, callees are inlined, checks become nodes, and a function that ends by
//! calling itself jumps to its start.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::pieces::{Piece, shared_slots, slot_of};
use crate::base::table::Id;
use crate::ir::{self, Arg, Array, BinaryOp, FuncId, Function, Line, LocalId, Operand, Place, Var};
use crate::opt::Context;
use crate::opt::analysis::long::LongFunction;
use crate::opt::analysis::summary::{Fate, Summary};
use crate::opt::ssa::{
    Bin, Block, ENTRY, Edge, Exit, Graph, Op, Region, Site, Type, Value, Values, Variable,
};

/// How many labels and jumps in a row are seen through.
const MOST_SKIPPED: usize = 8;
const RECENT: usize = 16;

pub fn lower(context: &Context, id: FuncId, piece: Option<&Piece>) -> Graph {
    let function = &context.module.functions[id];
    let size = piece.map_or(context.summaries.functions[id].size, Piece::len);
    let mut this = Lowering {
        context,
        graph: Graph::new(id, function.line, 2 * size + 16),
        block: ENTRY,
        cells: Vec::new(),
        dirty: Vec::new(),
        ways_out: FxHashMap::default(),
        recent: [None; RECENT],
        open_arrays: 0,
        has_private_globals: piece.is_none() && context.module.main == Some(id),
    };
    this.graph.runs_often =
        context.summaries.functions[id].is_hot() || piece.is_some_and(|piece| piece.is_in_loop);
    if this.has_private_globals {
        this.cells.resize(context.module.globals.len(), Cell::default());
    }
    let mut body = this.open(id, piece, None);
    if let Some(piece) = piece {
        (this.graph.piece, this.graph.slots) = (Some(piece.number), shared_slots(function));
        (this.graph.shared_arrays, this.graph.is_outline) = (body.arrays.clone(), piece.is_outline);
        let entrance = |&at: &u32| Edge::bare(this.way_in(&mut body, at as usize));
        let edges = piece.entries.iter().map(entrance).collect();
        this.graph.set_exit(ENTRY, Exit::Resume, edges);
    } else {
        let types = function.parameters().iter().map(|param| type_of(param.is_pointer));
        let args: Values = types.map(|ty| this.graph.add_param(ENTRY, ty)).collect();
        this.pass(&body, &args);
    }
    if this.has_private_globals {
        this.start_private_globals(&body);
    }
    this.code(&mut body);
    this.graph
}

fn type_of(is_pointer: bool) -> Type {
    if is_pointer { Type::Pointer } else { Type::Int }
}

fn recent_place(region: Region, index: u32) -> usize {
    let number = if let Region::Global(global) = region { global.0 } else { index };
    number as usize % RECENT
}

/// A variable or temporary of the function, or of one copy of a callee.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Its value, if a block has read or written it, and that block.
    known: Option<(Block, Value)>,
    is_dirty: bool,
    variable: Option<Variable>,
}

/// Where a scalar is kept: in a cell, or in an element of a region.
enum Home {
    Cell(usize),
    Memory(Region, u32),
}

struct Lowering<'a> {
    context: &'a Context<'a>,
    graph: Graph,
    block: Block,
    cells: Vec<Cell>,
    /// The cells written in the current block.
    dirty: Vec<usize>,
    /// The block that leaves a piece for each position in another.
    ways_out: FxHashMap<usize, Block>,
    /// The latest scalars in memory that were read or written, with their blocks and values.
    /// `simplify` would find them too, but a node that is never made costs nothing.
    recent: [Option<(Block, Region, u32, Value)>; RECENT],
    /// How many of the graph's arrays belong to the bodies that are being lowered. The others are
    /// of calls that have ended, and are used again.
    open_arrays: usize,
    /// Whether the first cells are the globals', for those that no other function can see.
    has_private_globals: bool,
}

/// One copy of a function's code.
struct Body<'a> {
    function: &'a Function,
    summary: &'a Summary,
    piece: Option<&'a Piece>,
    /// Its cells are those of its temporaries, and then those of its variables.
    first_cell: usize,
    /// The arrays that it may name, in order. They are the graph's from `first_array` on.
    arrays: Vec<LocalId>,
    first_array: usize,
    /// For an inlined copy, its number and the block that its returns go to.
    inlined: Option<(u32, Block)>,
    /// The block that starts at each of its instructions.
    starts: Vec<Option<Block>>,
    /// The instruction that is being lowered.
    at: usize,
}

impl<'a> Lowering<'a> {
    fn open(
        &mut self,
        id: FuncId,
        piece: Option<&'a Piece>,
        inlined: Option<(u32, Block)>,
    ) -> Body<'a> {
        let (function, summary) =
            (&self.context.module.functions[id], &self.context.summaries.functions[id]);
        let (first_cell, first_array) = (self.cells.len(), self.open_arrays);
        let cells = match piece {
            Some(piece) if piece.shares_temps => 0,
            Some(_) => function.temps as usize,
            None => function.temps as usize + function.vars.len(),
        };
        self.cells.resize(first_cell + cells, Cell::default());
        let arrays =
            piece.map_or_else(|| function.arrays.ids().collect(), |it| it.arrays(function));
        for &own in &arrays {
            self.graph.arrays.grow(self.open_arrays + 1, 0);
            let len = &mut self.graph.arrays[LocalId::new(self.open_arrays)];
            *len = function.arrays[own].len.max(*len);
            self.open_arrays += 1;
        }
        let starts = vec![None; piece.map_or(function.code.len(), Piece::len)];
        Body { function, summary, piece, first_cell, arrays, first_array, inlined, starts, at: 0 }
    }

    fn pass(&mut self, body: &Body, args: &[Value]) {
        for (var, &arg) in (0..).map(Var).zip(args) {
            self.write(body, Place::Var(var), arg);
        }
    }

    fn code(&mut self, body: &mut Body) {
        match body.piece {
            Some(piece) => piece.stretches().for_each(|stretch| self.stretch(body, stretch)),
            None => self.stretch(body, 0..body.function.code.len()),
        }
    }

    fn stretch(&mut self, body: &mut Body, stretch: Range<usize>) {
        let mut is_open = body.piece.is_none();
        // A call to itself may yet jump to the start.
        let mut is_target = body.summary.has_loop();
        for (at, place) in stretch.clone().zip(body.place_of(stretch.start).unwrap_or(0)..) {
            if matches!(body.function.code[at].op, ir::Op::Label(_)) {
                is_target = true;
                continue;
            }
            if std::mem::take(&mut is_target) || body.starts[place].is_some() {
                let next = self.block_starting(body, place);
                if is_open {
                    self.jump(next);
                }
                (self.block, is_open) = (next, true);
            }
            is_open = is_open && self.instruction(body, at);
        }
        if is_open {
            let next_piece = self.block_at(body, stretch.end);
            self.jump(next_piece);
        }
    }

    /// An empty block through which other pieces come to `at`. `borrow` puts its loads there.
    fn way_in(&mut self, body: &mut Body, at: usize) -> Block {
        let (way_in, to) = (self.graph.new_block(), self.block_at(body, at));
        self.graph.set_exit(way_in, Exit::Jump, smallvec![Edge::bare(to)]);
        way_in
    }

    /// The block that a jump to `at` leads to, past labels and jumps forwards.
    fn block_at(&mut self, body: &mut Body, mut at: usize) -> Block {
        let mut jumps = 0;
        while let Some(place) = body.place_of(at) {
            let after_jump = |label| body.summary.positions[label] as usize;
            match body.function.code[at].op {
                ir::Op::Label(_) => at += 1,
                ir::Op::Jump(label) if after_jump(label) > at && jumps < MOST_SKIPPED => {
                    (at, jumps) = (after_jump(label), jumps + 1)
                }
                _ => return self.block_starting(body, place),
            }
        }
        *self.ways_out.entry(at).or_insert_with(|| {
            let way_out = self.graph.new_block();
            self.graph.set_exit(way_out, Exit::Leave(at as u32), SmallVec::new());
            way_out
        })
    }

    fn block_starting(&mut self, body: &mut Body, place: usize) -> Block {
        *body.starts[place].get_or_insert_with(|| self.graph.new_block())
    }

    /// Returns whether the current block goes on.
    fn instruction(&mut self, body: &mut Body, at: usize) -> bool {
        let ir::Inst { op, line } = body.function.code[at];
        body.at = at;
        self.set_line(body, line);
        let result = match op {
            ir::Op::Label(_) => return true,
            ir::Op::Jump(_) | ir::Op::Branch { .. } | ir::Op::Return(_) => {
                self.control(body, at);
                return false;
            }
            ir::Op::Copy { src, .. } => self.read(body, src),
            ir::Op::Binary { op, lhs, rhs, .. } => {
                let args = [self.read(body, lhs), self.read(body, rhs)];
                if op.divides() && self.context.settings.checks {
                    self.append(Op::CheckDivision, Type::Effect, &args);
                }
                self.binary(op, args)
            }
            ir::Op::Load { array, index, .. } => self.access(body, array, index, None),
            ir::Op::Store { array, index, value } => self.access(body, array, index, Some(value)),
            ir::Op::Clear(own) => {
                let clear = Op::Clear(body.local(own), body.function.arrays[own].len);
                self.append(clear, Type::Effect, &[])
            }
            ir::Op::Call { callee, args, .. } => {
                let args = self.arguments(body, args);
                match body.summary.fate_of_call(at) {
                    Fate::Called => self.call(callee, &args),
                    Fate::Inlined => self.inline(body, callee, &args, line),
                    Fate::Restarted => {
                        self.pass(body, &args);
                        let start = self.block_at(body, 0);
                        self.jump(start);
                        return false;
                    }
                }
            }
            ir::Op::Read(_) => self.append(Op::Read, Type::Int, &[]),
            ir::Op::Write(value) => {
                let value = self.read(body, value);
                self.append(Op::Write, Type::Effect, &[value])
            }
        };
        let is_wanted = |&dst: &Place| body.whole().is_none_or(|whole| whole.is_live(dst, at + 1));
        if let Some(dst) = op.dst().filter(is_wanted) {
            self.write(body, dst, result);
        }
        true
    }

    fn control(&mut self, body: &mut Body, at: usize) {
        match body.function.code[at].op {
            ir::Op::Jump(label) => {
                let to = self.block_at(body, body.summary.positions[label] as usize);
                self.jump(to);
            }
            ir::Op::Branch { cond, lhs, rhs, target } => {
                let args = [self.read(body, lhs), self.read(body, rhs)];
                let targets = [at + 1, body.summary.positions[target] as usize];
                let edges = targets.map(|to| Edge::bare(self.block_at(body, to)));
                self.leave(Exit::Branch(cond.negated(), args), edges.into());
            }
            ir::Op::Return(value) => match (self.read(body, value), body.inlined) {
                (value, Some((_, to))) => {
                    self.leave(Exit::Jump, smallvec![Edge { to, args: smallvec![value] }])
                }
                (value, None) => self.leave(Exit::Return(value), SmallVec::new()),
            },
            _ => unreachable!("only these end a block"),
        }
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

    fn access(
        &mut self,
        body: &Body,
        array: Array,
        index: Operand,
        stored: Option<Operand>,
    ) -> Value {
        let mut args: Values = smallvec![self.read(body, index)];
        args.extend(stored.map(|stored| self.read(body, stored)));
        let len = self.context.module.array_len(body.function, array);
        if let Some(len) = len.filter(|_| self.context.settings.checks) {
            let tag = self.context.module.array_tag(body.function, array);
            self.append(Op::CheckIndex(len, tag), Type::Effect, &args[..1]);
        } else if let Some(length) = body.function.passed_length(array) {
            let tag = self.context.module.array_tag(body.function, array);
            let operands = [args[0], self.read(body, length)];
            self.append(Op::CheckPassedIndex(tag), Type::Effect, &operands);
        }
        let region = match array {
            Array::Global(global) => Region::Global(global),
            Array::Local(local) => Region::Local(body.local(local)),
            Array::Param(_) => {
                args.push(self.address(body, array));
                Region::Pointer
            }
        };
        match stored {
            Some(_) => self.append(Op::Store(region.into()), Type::Effect, &args),
            None => self.append(Op::Load(region.into()), Type::Int, &args),
        }
    }

    fn address(&mut self, body: &Body, array: Array) -> Value {
        match array {
            Array::Param(var) => self.read_place(body, Place::Var(var), Type::Pointer),
            Array::Local(local) => self.append(Op::Address(body.local(local)), Type::Pointer, &[]),
            Array::Global(_) => unreachable!("a global array is never an argument"),
        }
    }

    fn arguments(&mut self, body: &Body, args: ir::Args) -> Values {
        let argument = |arg: &Arg| match *arg {
            Arg::Int(operand) => self.read(body, operand),
            Arg::Array(array) => self.address(body, array),
        };
        body.function.call_args(args).iter().map(argument).collect()
    }

    fn call(&mut self, callee: FuncId, args: &[Value]) -> Value {
        let call = self.append(Op::Call(callee), Type::Int, args);
        let constant = self.context.summaries.functions[callee].result;
        constant.map_or(call, |constant| self.graph.constant(constant))
    }

    fn inline(&mut self, caller: &Body, callee: FuncId, args: &[Value], line: Line) -> Value {
        let (number, after) = (self.graph.inlined.len() as u32, self.graph.new_block());
        self.graph.inlined.push((callee, self.graph.sites[self.graph.site]));
        let mut body = self.open(callee, None, Some((number, after)));
        self.pass(&body, args);
        self.code(&mut body);
        (self.block, self.open_arrays) = (after, body.first_array);
        self.set_line(caller, line);
        self.graph.add_param(after, Type::Int)
    }

    /// A cell that is never written reads as 0, so only the other start values are given.
    fn start_private_globals(&mut self, body: &Body) {
        for (id, global) in self.context.module.globals.entries() {
            if global.start != 0 && self.context.summaries.private_to_main[id] {
                let start = self.graph.constant(global.start);
                self.write(body, Place::Global(id), start);
            }
        }
    }

    #[inline]
    fn home_of(&self, body: &Body, place: Place) -> Home {
        let (vars, temps) = (body.function.vars.len() as u32, body.function.temps as usize);
        let in_frame = |var| Home::Memory(Region::Slots, slot_of(body.function, var));
        match (place, body.piece) {
            (Place::Var(var), Some(_)) => in_frame(var),
            (Place::Var(var), None) => Home::Cell(body.first_cell + temps + var.index()),
            (Place::Temp(temp), Some(piece)) if piece.shares_temps => in_frame(Var(vars + temp.0)),
            (Place::Temp(temp), _) => Home::Cell(body.first_cell + temp.index()),
            (Place::Global(id), _) => {
                match self.has_private_globals && self.context.summaries.private_to_main[id] {
                    true => Home::Cell(id.index()),
                    false => Home::Memory(Region::Global(id), 0),
                }
            }
        }
    }

    #[inline]
    fn read(&mut self, body: &Body, operand: Operand) -> Value {
        match operand.place() {
            Ok(place) => match body.whole().and_then(|whole| whole.constant(place, body.at)) {
                Some(number) => self.graph.constant(number),
                None => self.read_place(body, place, Type::Int),
            },
            Err(number) => self.graph.constant(number),
        }
    }

    fn read_place(&mut self, body: &Body, place: Place, ty: Type) -> Value {
        let cell = match self.home_of(body, place) {
            Home::Cell(cell) => cell,
            Home::Memory(region, index) => return self.load_scalar(region, index, ty),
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

    fn write(&mut self, body: &Body, place: Place, value: Value) {
        match self.home_of(body, place) {
            Home::Cell(cell) => {
                self.cells[cell].known = Some((self.block, value));
                if !std::mem::replace(&mut self.cells[cell].is_dirty, true) {
                    self.dirty.push(cell);
                }
            }
            Home::Memory(region, index) => {
                let args = [self.graph.constant(index as i32), value];
                self.append(Op::Store(region.into()), Type::Effect, &args);
                self.recent[recent_place(region, index)] = Some((self.block, region, index, value));
            }
        }
    }

    fn load_scalar(&mut self, region: Region, index: u32, ty: Type) -> Value {
        let place = recent_place(region, index);
        if let Some((block, known, at, value)) = self.recent[place]
            && (block, known, at) == (self.block, region, index)
        {
            return value;
        }
        let args = [self.graph.constant(index as i32)];
        let value = self.append(Op::Load(region.into()), ty, &args);
        self.recent[place] = Some((self.block, region, index, value));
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
    fn set_line(&mut self, body: &Body, line: Line) {
        let site = Site { line, inlined: body.inlined.map(|(number, _)| number) };
        if self.graph.sites[self.graph.site] != site {
            self.graph.site = self.graph.sites.push(site);
        }
    }

    #[inline]
    fn append(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        if op.is_call() {
            self.recent.fill(None);
        }
        self.graph.append(self.block, op, ty, args)
    }
}

impl Body<'_> {
    /// For a piece, what is known from the whole function.
    #[inline]
    fn whole(&self) -> Option<&LongFunction> {
        self.piece.and(self.summary.long.as_deref())
    }

    #[inline]
    fn place_of(&self, at: usize) -> Option<usize> {
        self.piece.map_or(Some(at), |piece| piece.place_of(at))
    }

    fn local(&self, own: LocalId) -> LocalId {
        LocalId::new(self.first_array + self.arrays.partition_point(|&other| other < own))
    }
}
