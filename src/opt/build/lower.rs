//! Builds the graph of a function from its register IR.
//!
//! Variables become `Get` and `Set` nodes, though only where a value crosses from one block to
//! another. On the way, small callees are inlined, checks become nodes, and a jump back to a
//! short loop test becomes a copy of that test.

use super::inlining::Inliner;
use crate::base::table::{Id, Table};
use crate::ir::{
    self, Arg, Array, FuncId, Function, GlobalId, Label, Line, LocalId, Operand, Place,
};
use crate::opt::Context;
use crate::opt::ssa::{
    Block, ENTRY, Edge, Exit, Graph, Op, Region, Site, Type, Value, Values, Variable,
};

/// The most instructions in a loop test that is copied to the loop's end.
const LONGEST_TEST: usize = 12;

pub fn lower(context: &Context, id: FuncId) -> Graph {
    let function = &context.module.functions[id];
    let mut lowering = Lowering {
        context,
        graph: Graph::new(id, function.line, function.code.len() * 3 + 16),
        block: ENTRY,
        cells: Vec::new(),
        dirty: Vec::new(),
        inliner: Inliner::new(context, id),
    };
    let types = function.parameters().iter().map(|param| type_of(param.is_pointer));
    let args: Values = types.map(|ty| lowering.graph.add_param(ENTRY, ty)).collect();
    if context.module.main == Some(id) {
        // The first cells are the globals', for those that no other function can see.
        lowering.cells.resize(context.module.globals.len(), Cell::default());
    }
    lowering.body(id, &args, None, false);
    lowering.graph
}

fn type_of(is_pointer: bool) -> Type {
    if is_pointer { Type::Pointer } else { Type::Int }
}

/// A variable or temporary of the function, or of one copy of a callee.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Its value, if a block has read or written it, and that block.
    known: Option<(Block, Value)>,
    is_dirty: bool,
    variable: Option<Variable>,
}

struct Lowering<'a> {
    context: &'a Context<'a>,
    graph: Graph,
    block: Block,
    cells: Vec<Cell>,
    /// The cells written in the current block.
    dirty: Vec<usize>,
    inliner: Inliner<'a>,
}

/// One copy of a function's code.
struct Body<'a> {
    function: &'a Function,
    first_cell: usize,
    first_array: u32,
    /// For an inlined copy, its number and the block that its returns go to.
    inlined: Option<(u32, Block)>,
    /// Where each label is in the code.
    positions: Table<Label, u32>,
    /// The block that starts at each instruction.
    starts: Vec<Option<Block>>,
}

impl<'a> Lowering<'a> {
    fn body(&mut self, id: FuncId, args: &[Value], inlined: Option<(u32, Block)>, is_hot: bool) {
        let function = &self.context.module.functions[id];
        let mut body = Body {
            function,
            first_cell: self.cells.len(),
            first_array: self.graph.arrays.len() as u32,
            inlined,
            positions: Table::filled(function.labels as usize, u32::MAX),
            starts: vec![None; function.code.len()],
        };
        let cells = function.vars.len() + function.temps as usize;
        self.cells.resize(body.first_cell + cells, Cell::default());
        for array in function.arrays.iter() {
            self.graph.arrays.push(array.len);
        }
        for (at, &arg) in args.iter().enumerate() {
            self.write_cell(body.first_cell + at, arg);
        }
        // For each instruction, the last one that jumps back to it.
        let mut loop_ends = vec![0; function.code.len()];
        for (at, inst) in function.code.iter().enumerate() {
            if let ir::Op::Label(label) = inst.op {
                body.positions[label] = at as u32;
            } else if let Some(top) =
                inst.op.target().and_then(|label| loop_ends.get_mut(body.positions[label] as usize))
            {
                *top = at;
            }
        }

        let (mut is_open, mut loop_end) = (true, 0);
        for (at, inst) in function.code.iter().enumerate() {
            if !is_open || matches!(inst.op, ir::Op::Label(_)) {
                let next = self.block_at(&mut body, at);
                if is_open {
                    self.leave(Exit::Jump, &[Edge::bare(next)]);
                }
                self.block = next;
            }
            loop_end = loop_end.max(loop_ends[at]);
            is_open = self.instruction(&mut body, at, is_hot || at < loop_end);
        }
    }

    fn block_at(&mut self, body: &mut Body, at: usize) -> Block {
        *body.starts[at].get_or_insert_with(|| self.graph.new_block())
    }

    /// Returns whether the current block goes on.
    fn instruction(&mut self, body: &mut Body, at: usize, is_hot: bool) -> bool {
        let ir::Inst { op, line } = body.function.code[at];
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
                self.append(Op::Binary(op.into()), Type::Int, &args)
            }
            ir::Op::Load { array, index, .. } => self.access(body, array, index, None),
            ir::Op::Store { array, index, value } => self.access(body, array, index, Some(value)),
            ir::Op::Clear(local) => self.append(Op::Clear(body.local(local)), Type::Effect, &[]),
            ir::Op::Call { callee, args, .. } => self.call(body, callee, args, line, is_hot),
            ir::Op::Read(_) => self.append(Op::Read, Type::Int, &[]),
            ir::Op::Write(value) => {
                let value = self.read(body, value);
                self.append(Op::Write, Type::Effect, &[value])
            }
        };
        match op.dst().map(|dst| self.cell_of(body, dst)) {
            Some(Ok(cell)) => self.write_cell(cell, result),
            Some(Err(global)) => {
                let args = [self.graph.constant(0), result];
                self.append(Op::Store(Region::Global(global).into()), Type::Effect, &args);
            }
            None => {}
        }
        true
    }

    fn control(&mut self, body: &mut Body, at: usize) {
        match body.function.code[at].op {
            ir::Op::Jump(label) => {
                let top = body.positions[label] as usize;
                if let Some(last) = loop_test(body, top, at) {
                    for at in top..=last {
                        self.instruction(body, at, true);
                    }
                } else {
                    let to = self.block_at(body, top);
                    self.leave(Exit::Jump, &[Edge::bare(to)]);
                }
            }
            ir::Op::Branch { cond, lhs, rhs, target } => {
                let args = [self.read(body, lhs), self.read(body, rhs)];
                let targets = [at + 1, body.positions[target] as usize];
                let edges = targets.map(|to| Edge::bare(self.block_at(body, to)));
                self.leave(Exit::Branch(cond.negated(), args), &edges);
            }
            ir::Op::Return(value) => match (self.read(body, value), body.inlined) {
                (value, Some((_, to))) => {
                    self.leave(Exit::Jump, &[Edge { to, args: [value][..].into() }])
                }
                (value, None) => self.leave(Exit::Return(value), &[]),
            },
            _ => unreachable!("only these end a block"),
        }
    }

    fn access(
        &mut self,
        body: &Body,
        array: Array,
        index: Operand,
        stored: Option<Operand>,
    ) -> Value {
        let mut args: Values =
            [index].into_iter().chain(stored).map(|arg| self.read(body, arg)).collect();
        let len = self.context.module.array_len(body.function, array);
        if let Some(len) = len.filter(|_| self.context.settings.checks) {
            self.append(Op::CheckIndex(len), Type::Effect, &args[..1]);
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
            Array::Param(var) => self.read_cell(body.first_cell + var.index(), Type::Pointer),
            Array::Local(local) => self.append(Op::Address(body.local(local)), Type::Pointer, &[]),
            Array::Global(_) => unreachable!("a global array is never an argument"),
        }
    }

    fn call(
        &mut self,
        body: &Body,
        callee: FuncId,
        args: ir::Args,
        line: Line,
        is_hot: bool,
    ) -> Value {
        let argument = |arg: &Arg| match *arg {
            Arg::Int(operand) => self.read(body, operand),
            Arg::Array(array) => self.address(body, array),
        };
        let args: Values = body.function.call_args(args).iter().map(argument).collect();
        if !self.inliner.enter(callee, is_hot) {
            let call = self.append(Op::Call(callee), Type::Int, &args);
            let constant = self.context.summaries.functions[callee].result;
            return constant.map_or(call, |constant| self.graph.constant(constant));
        }
        let (number, after) = (self.graph.inlined.len() as u32, self.graph.new_block());
        self.graph.inlined.push((callee, self.graph.sites[self.graph.site]));
        self.body(callee, &args, Some((number, after)), is_hot);
        self.inliner.leave();
        self.block = after;
        self.set_line(body, line);
        self.graph.add_param(after, Type::Int)
    }

    #[inline]
    fn cell_of(&self, body: &Body, place: Place) -> Result<usize, GlobalId> {
        match place {
            Place::Var(var) => Ok(body.first_cell + var.index()),
            Place::Temp(temp) => Ok(body.first_cell + body.function.vars.len() + temp.index()),
            Place::Global(id) if self.context.summaries.private_to_main[id] => Ok(id.index()),
            Place::Global(id) => Err(id),
        }
    }

    #[inline]
    fn read(&mut self, body: &Body, operand: Operand) -> Value {
        match operand.place().map(|place| self.cell_of(body, place)) {
            Err(number) => self.graph.constant(number),
            Ok(Err(global)) => {
                let index = self.graph.constant(0);
                self.append(Op::Load(Region::Global(global).into()), Type::Int, &[index])
            }
            Ok(Ok(cell)) => {
                // A temporary is read once, so no later block needs it.
                self.cells[cell].is_dirty &= !matches!(operand, Operand::Temp(_));
                self.read_cell(cell, Type::Int)
            }
        }
    }

    #[inline]
    fn read_cell(&mut self, cell: usize, ty: Type) -> Value {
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

    #[inline]
    fn write_cell(&mut self, cell: usize, value: Value) {
        self.cells[cell].known = Some((self.block, value));
        if !std::mem::replace(&mut self.cells[cell].is_dirty, true) {
            self.dirty.push(cell);
        }
    }

    fn variable(&mut self, cell: usize, ty: Type) -> Variable {
        *self.cells[cell].variable.get_or_insert_with(|| self.graph.variables.push(ty))
    }

    /// Ends the current block, after setting the variables that it wrote.
    fn leave(&mut self, exit: Exit, edges: &[Edge]) {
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
        self.graph.set_exit(self.block, exit, edges.iter().cloned().collect());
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
        self.graph.append(self.block, op, ty, args)
    }
}

impl Body<'_> {
    fn local(&self, own: LocalId) -> LocalId {
        LocalId(self.first_array + own.0)
    }
}

/// The branch that ends a short, straight test at `top`, if it leaves the loop that `jump` closes.
fn loop_test(body: &Body, top: usize, jump: usize) -> Option<usize> {
    let mut test = (top + 1..jump).take(LONGEST_TEST).map(|at| (at, body.function.code[at].op));
    let is_plain =
        |op| matches!(op, ir::Op::Copy { .. } | ir::Op::Binary { .. } | ir::Op::Load { .. });
    match test.find(|&(_, op)| !is_plain(op))? {
        (at, ir::Op::Branch { target, .. }) if body.positions[target] as usize > jump => Some(at),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_loop_ends_with_its_test() {
        let f = Example::new("# int f(int n) { while (n > 0) { printi(n); n = n / 2; } }");
        assert_eq!((f.count("if "), f.count_in_loops("jump")), (2, 1));
    }
}
