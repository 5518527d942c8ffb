//! The register IR: what every front end writes, and every back end reads.
//!
//! A function is a flat list of three-address instructions over mutable variables, with labels
//! and jumps. Every value is a 32-bit integer; arrays are named, never computed. Jumps may go
//! anywhere, so code may be unreachable and loops irreducible. The last instruction is a
//! `Return` or a `Jump`. Run-time checks are not instructions: a back end adds them to `Load`,
//! `Store` and division when asked.

mod arithmetic;
pub mod array_lengths;
pub mod flow;
pub mod input;
pub mod interpreter;
pub mod journal;
pub mod print;
pub mod remark;
pub mod verify;

pub use arithmetic::{BinaryOp, Cond};

use crate::base::source::{Source, Span};
use crate::base::table::{Table, id};

id!(
    /// A function of a [`Module`].
    FuncId
);
id!(
    /// A global scalar or array of a [`Module`].
    GlobalId
);
id!(
    /// A parameter or local scalar of a [`Function`].
    Var
);
id!(
    /// An array in a [`Function`]'s frame.
    LocalId
);
id!(
    /// A place in a [`Function`]'s code. One that is jumped to is defined exactly once.
    Label
);
id!(
    /// An intermediate result within one statement.
    ///
    /// It is written, perhaps on several paths, and then read exactly once, further down the
    /// code, with no loop in between. After that its number is free again, even as the result of
    /// the instruction that read it. Front ends take the lowest free number.
    Temp
);

/// A source line, counted from 1.
pub type Line = u32;

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub functions: Table<FuncId, Function>,
    pub globals: Table<GlobalId, Global>,
    /// The function that is the program, in LPIS and Micro. It has no parameters.
    pub main: Option<FuncId>,
    /// Whether no C code is linked with it. Otherwise C may call `main` again, like any exported function.
    pub is_whole_program: bool,
    /// If `main` is made of LPIS's main statements, it is the last function. Its first instructions
    /// initialise globals, and this is how many they are.
    pub before_statements: Option<u32>,
    /// A function that gives globals the initial values that are not constants, and must run
    /// before any other.
    pub initialiser: Option<FuncId>,
}

/// A variable that is private to the module.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Span,
    /// The number of elements, or `None` for a scalar.
    pub len: Option<u32>,
    /// What a scalar holds before any code runs. An array's elements start at 0.
    pub initial_value: i32,
    pub line: Line,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// A local function may have the name of another one, or of something in libc.
    pub name: String,
    pub linkage: Linkage,
    /// The function that it was a part of, if the optimiser has outlined it.
    pub outlined_from: Option<FuncId>,
    /// How many of the first `vars` are parameters.
    pub params: u32,
    pub vars: Table<Var, Variable>,
    pub arrays: Table<LocalId, LocalArray>,
    /// Each array parameter, with the parameter that holds its length. See [`array_lengths`].
    pub array_lengths: Vec<(Var, Var)>,
    pub code: Vec<Inst>,
    /// The arguments of all calls; see [`Args`].
    pub args: Vec<Arg>,
    /// One more than the highest [`Label`].
    pub labels: u32,
    /// One more than the highest [`Temp`].
    pub temps: u32,
    /// The line of the heading; for an external function, that of the first call.
    pub line: Line,
    /// Declared `void`. It still returns 0.
    pub is_void: bool,
    /// How many of the first instructions zero variables that the source may read unset.
    pub implicit_zeros: u32,
    /// The last instruction is a `Return` that the source does not have.
    pub has_implicit_return: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Linkage {
    /// A global symbol.
    #[default]
    Exported,
    Local,
    /// Defined elsewhere: there is no code.
    External,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Name,
    pub storage: StorageClass,
    /// A parameter that points to an array. It appears only in [`Array::Param`].
    pub is_pointer: bool,
    pub line: Line,
}

/// What a variable is called.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Name {
    /// Made by the compiler.
    Hidden,
    Source(Span),
    /// Given by the language, so the source need not mention it, as LinB's `v1`.
    Fixed(&'static &'static str),
}

impl Name {
    fn span(self) -> Option<Span> {
        if let Name::Source(span) = self { Some(span) } else { None }
    }

    pub fn text(self, source: &Source) -> Option<&str> {
        match self {
            Name::Hidden => None,
            Name::Source(span) => Some(source.slice(span)),
            Name::Fixed(text) => Some(text),
        }
    }
}

/// Where unoptimised code keeps a variable.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum StorageClass {
    Stack,
    /// A parameter stays in the register that it came in, and is saved across calls. Any other
    /// variable gets a register of its own, for the first [`REGISTER_VARIABLES`] of them.
    Register,
    /// The code never mentions it.
    Unused,
}

/// How many locals of one function can have [`StorageClass::Register`].
pub const REGISTER_VARIABLES: usize = 5;

/// An array whose elements start undefined; see [`Op::Clear`].
#[derive(Clone, Copy, Debug)]
pub struct LocalArray {
    pub name: Span,
    pub len: u32,
    pub line: Line,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Const(i32),
    Var(Var),
    Temp(Temp),
    /// A global scalar, read when the instruction runs.
    Global(GlobalId),
}

/// Where a result goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Place {
    Var(Var),
    Temp(Temp),
    Global(GlobalId),
}

impl Operand {
    /// `Ok` with the operand's place, or `Err` with its value if it is a constant. Neither is a failure.
    #[inline]
    pub fn place(self) -> Result<Place, i32> {
        match self {
            Operand::Const(value) => Err(value),
            Operand::Var(var) => Ok(Place::Var(var)),
            Operand::Temp(temp) => Ok(Place::Temp(temp)),
            Operand::Global(global) => Ok(Place::Global(global)),
        }
    }
}

impl From<Place> for Operand {
    fn from(place: Place) -> Operand {
        match place {
            Place::Var(var) => Operand::Var(var),
            Place::Temp(temp) => Operand::Temp(temp),
            Place::Global(global) => Operand::Global(global),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Array {
    Global(GlobalId),
    Local(LocalId),
    /// The array that a parameter points to. See [`Function::passed_length`].
    Param(Var),
}

/// Tells an array from all others in the module, so that a failed check can name it. It is the
/// offset of the name in the array's declaration.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ArrayTag(pub u32);

impl ArrayTag {
    pub fn of(name: Span) -> ArrayTag {
        ArrayTag(name.start)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arg {
    Int(Operand),
    /// The address of a local array or of a parameter's; never of a global one.
    Array(Array),
}

/// A run of [`Function::args`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Args {
    pub start: u32,
    pub len: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Op {
    Copy { dst: Place, src: Operand },
    Binary { op: BinaryOp, dst: Place, lhs: Operand, rhs: Operand },
    Load { dst: Place, array: Array, index: Operand },
    Store { array: Array, index: Operand, value: Operand },
    /// Sets every element to 0.
    Clear(LocalId),
    Call { dst: Option<Place>, callee: FuncId, args: Args },
    /// Takes an integer from standard input, or stops the program.
    Read(Place),
    /// Prints an integer and a newline.
    Write(Operand),
    Label(Label),
    Jump(Label),
    /// Jumps if the comparison holds, and otherwise goes on.
    Branch { cond: Cond, lhs: Operand, rhs: Operand, target: Label },
    Return(Operand),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Inst {
    pub op: Op,
    pub line: Line,
}

const _: () = assert!(size_of::<Inst>() == 32);

impl Inst {
    /// A placeholder for a position in the code that is about to be overwritten.
    pub const FILLER: Inst = Inst { op: Op::Return(Operand::Const(0)), line: 0 };
}

impl Module {
    /// The name of the [`initialiser`](Self::initialiser).
    pub const INITIALISER: &str = "linbc.initialise";

    /// The number of elements in an array that `function` names, where that is known.
    pub fn array_len(&self, function: &Function, array: Array) -> Option<u32> {
        match array {
            Array::Global(global) => self.globals[global].len,
            Array::Local(local) => Some(function.arrays[local].len),
            Array::Param(_) => None,
        }
    }

    /// The tag by which a failed check names an array.
    pub fn array_tag(&self, function: &Function, array: Array) -> ArrayTag {
        ArrayTag::of(match array {
            Array::Global(global) => self.globals[global].name,
            Array::Local(local) => function.arrays[local].name,
            Array::Param(var) => function.vars[var].name.span().unwrap_or_default(),
        })
    }

    /// The name in the declaration of each array whose length a check can know.
    pub fn declared_arrays(&self) -> impl Iterator<Item = Span> {
        let globals = self.globals.iter().filter(|global| global.len.is_some());
        let locals = self.functions.iter().flat_map(|function| function.arrays.iter());
        let params = self.functions.iter().flat_map(|function| {
            function.array_lengths.iter().filter_map(|&(var, _)| function.vars[var].name.span())
        });
        globals.map(|global| global.name).chain(locals.map(|array| array.name)).chain(params)
    }

    pub fn array_name<'a>(&self, function: &Function, array: Array, source: &'a Source) -> &'a str {
        match array {
            Array::Global(global) => source.slice(self.globals[global].name),
            Array::Local(local) => source.slice(function.arrays[local].name),
            Array::Param(var) => function.vars[var].name.text(source).unwrap_or_default(),
        }
    }

    /// The functions that have code, in the order of the source.
    pub fn defined(&self) -> Vec<FuncId> {
        let has_code = |id: &FuncId| self.functions[*id].linkage != Linkage::External;
        let mut ids: Vec<_> = self.functions.ids().filter(has_code).collect();
        ids.sort_by_key(|&id| self.functions[id].line);
        ids
    }

    /// How many functions the source has. The optimiser's own are numbered after them.
    pub fn source_functions(&self) -> usize {
        self.functions.partition_point(|function| function.outlined_from.is_none())
    }

    /// Of two with the same name, the one that is not local.
    pub fn find(&self, name: &str) -> Option<FuncId> {
        let named = self.functions.ids().filter(|&id| self.functions[id].name == name);
        named.min_by_key(|&id| self.functions[id].linkage == Linkage::Local)
    }
}

impl Function {
    pub fn parameters(&self) -> &[Variable] {
        &(*self.vars)[..self.params as usize]
    }

    pub fn call_args(&self, args: Args) -> &[Arg] {
        &self.args[args.start as usize..][..args.len as usize]
    }

    /// The length of an array parameter's array, if the caller passes it.
    pub fn passed_length(&self, array: Array) -> Option<Operand> {
        let found = self.array_lengths.iter().find(|&&(var, _)| array == Array::Param(var));
        found.map(|&(_, length)| Operand::Var(length))
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// Calls `visit` on each integer that `op` reads, from left to right.
    #[inline]
    pub fn each_operand(&self, op: &Op, mut visit: impl FnMut(Operand)) {
        match *op {
            Op::Copy { src: only, .. }
            | Op::Load { index: only, .. }
            | Op::Write(only)
            | Op::Return(only) => visit(only),
            Op::Binary { lhs, rhs, .. }
            | Op::Branch { lhs, rhs, .. }
            | Op::Store { index: lhs, value: rhs, .. } => {
                visit(lhs);
                visit(rhs);
            }
            Op::Call { args, .. } => {
                for arg in self.call_args(args) {
                    if let Arg::Int(operand) = *arg {
                        visit(operand);
                    }
                }
            }
            Op::Clear(_) | Op::Read(_) | Op::Label(_) | Op::Jump(_) => {}
        }
        if let Op::Load { array, .. } | Op::Store { array, .. } = *op
            && let Some(length) = self.passed_length(array)
        {
            visit(length);
        }
    }

    /// Calls `visit` on each variable that `op` reads, writes or uses as an array.
    pub fn each_variable(&self, op: &Op, mut visit: impl FnMut(Var)) {
        let mut visit_operand = |operand| {
            if let Operand::Var(var) = operand {
                visit(var);
            }
        };
        self.each_operand(op, &mut visit_operand);
        op.dst().into_iter().for_each(|dst| visit_operand(dst.into()));
        match *op {
            Op::Load { array: Array::Param(var), .. }
            | Op::Store { array: Array::Param(var), .. } => visit(var),
            Op::Call { args, .. } => {
                for arg in self.call_args(args) {
                    if let Arg::Array(Array::Param(var)) = *arg {
                        visit(var);
                    }
                }
            }
            _ => {}
        }
    }

    /// Renames each mention of a variable in the code.
    pub fn rename_variables(&mut self, mut renamed: impl FnMut(Var) -> Var) {
        let mut rename = |var: &mut Var| *var = renamed(*var);
        for Inst { op, .. } in &mut self.code {
            if let Some(Place::Var(var)) = op.dst_mut() {
                rename(var);
            }
            if let Op::Load { array: Array::Param(var), .. }
            | Op::Store { array: Array::Param(var), .. } = op
            {
                rename(var);
            }
            let operands = match op {
                Op::Copy { src: only, .. }
                | Op::Load { index: only, .. }
                | Op::Write(only)
                | Op::Return(only) => [Some(only), None],
                Op::Binary { lhs, rhs, .. }
                | Op::Branch { lhs, rhs, .. }
                | Op::Store { index: lhs, value: rhs, .. } => [Some(lhs), Some(rhs)],
                Op::Call { .. } | Op::Clear(_) | Op::Read(_) | Op::Label(_) | Op::Jump(_) => {
                    continue;
                }
            };
            for operand in operands {
                if let Some(Operand::Var(var)) = operand {
                    rename(var);
                }
            }
        }
        for arg in &mut self.args {
            if let Arg::Int(Operand::Var(var)) | Arg::Array(Array::Param(var)) = arg {
                rename(var);
            }
        }
    }
}

impl Op {
    /// Where the result goes, if there is one.
    #[inline]
    pub fn dst(&self) -> Option<Place> {
        match *self {
            Op::Copy { dst, .. } | Op::Binary { dst, .. } | Op::Load { dst, .. } => Some(dst),
            Op::Read(dst) => Some(dst),
            Op::Call { dst, .. } => dst,
            _ => None,
        }
    }

    /// The function that it calls, if it is a call.
    #[inline]
    pub fn callee(&self) -> Option<FuncId> {
        if let Op::Call { callee, .. } = *self { Some(callee) } else { None }
    }

    pub fn dst_mut(&mut self) -> Option<&mut Place> {
        match self {
            Op::Copy { dst, .. } | Op::Binary { dst, .. } | Op::Load { dst, .. } => Some(dst),
            Op::Read(dst) => Some(dst),
            Op::Call { dst, .. } => dst.as_mut(),
            _ => None,
        }
    }

    pub fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Op::Jump(target) | Op::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether the next instruction can run straight after this one.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Op::Jump(_) | Op::Return(_))
    }

    /// Where it may jump to.
    #[inline]
    pub fn target(&self) -> Option<Label> {
        match *self {
            Op::Jump(target) | Op::Branch { target, .. } => Some(target),
            _ => None,
        }
    }
}
