//! The syntax tree of generated LPIS and Micro programs, and operators that build it.

use std::rc::Rc;

pub type Op = &'static str;

pub const RELATIONS: [Op; 6] = ["<", ">", "==", "!=", "<=", ">="];

pub fn holds(left: i32, relation: Op, right: i32) -> bool {
    let accepted = if left < right {
        "< <= !="
    } else if left > right {
        "> >= !="
    } else {
        "== <= >="
    };
    accepted.split(' ').any(|one| one == relation)
}

#[derive(Clone, PartialEq)]
pub struct Array {
    pub name: &'static str,
    pub len: i32,
}

#[derive(Clone, PartialEq)]
pub enum Expr {
    Const(i32),
    Var(Rc<str>),
    Element(Array, Rc<Expr>),
    Unary(Op, Rc<Expr>),
    Binary(Rc<Expr>, Op, Rc<Expr>),
    Call(Rc<str>, Vec<Expr>),
}

#[derive(Clone)]
pub enum Stmt {
    Assign(Expr, Expr),
    /// `target op= value`
    Update(Expr, Op, Expr),
    Call(Expr),
    Print(Expr),
    Read(Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    DoWhile(Block, Expr),
    For {
        first: Rc<Stmt>,
        test: Expr,
        step: Rc<Stmt>,
        body: Block,
    },
    Break,
    Continue,
    Return(Expr),
}

pub type Block = Vec<Stmt>;

#[derive(Default)]
pub struct Function {
    pub name: Rc<str>,
    pub params: Vec<Expr>,
    pub scalars: Vec<Expr>,
    pub arrays: Vec<Array>,
    pub body: Block,
}

#[derive(Default)]
pub struct Program {
    pub functions: Vec<Function>,
    /// Its variables are the globals.
    pub main: Function,
    /// The global scalars that do not start at 0.
    pub starts: Vec<(Rc<str>, i32)>,
}

pub fn var(name: impl Into<Rc<str>>) -> Expr {
    Expr::Var(name.into())
}

pub fn when(test: Expr, then: impl Into<Block>) -> Stmt {
    Stmt::If(test, then.into(), Vec::new())
}

impl Array {
    pub fn at(&self, index: impl Into<Expr>) -> Expr {
        Expr::Element(self.clone(), Rc::new(index.into()))
    }
}

impl Expr {
    pub fn op(&self, op: Op, right: impl Into<Expr>) -> Expr {
        Expr::Binary(Rc::new(self.clone()), op, Rc::new(right.into()))
    }

    pub fn unary(&self, op: Op) -> Expr {
        Expr::Unary(op, Rc::new(self.clone()))
    }

    /// A value from 0 to `count - 1`.
    pub fn modulo(&self, count: i32) -> Expr {
        (self % count + count) % count
    }

    pub fn set(&self, value: impl Into<Expr>) -> Stmt {
        Stmt::Assign(self.clone(), value.into())
    }

    pub fn update(&self, op: Op, value: impl Into<Expr>) -> Stmt {
        Stmt::Update(self.clone(), op, value.into())
    }

    /// Mixes `value` into this variable, so that a wrong one shows later.
    pub fn absorb(&self, value: impl Into<Expr>) -> Stmt {
        self.set(self * 31 + value)
    }

    /// Whether this lies in `0..end`.
    pub fn is_below(&self, end: i32) -> Expr {
        self.op(">=", 0).op("&&", self.op("<", end))
    }

    /// `for (self = 0; self < end; self++) body`
    pub fn up_to(&self, end: impl Into<Expr>, body: impl Into<Block>) -> Stmt {
        let (first, step) = (self.set(0).into(), self.update("+", 1).into());
        Stmt::For { first, test: self.op("<", end), step, body: body.into() }
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Expr {
        Expr::Const(value)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

macro_rules! operators {
    ($owner:ty: $($name:ident $method:ident $symbol:literal),*) => {$(
        impl<Right: Into<Expr>> std::ops::$name<Right> for $owner {
            type Output = Expr;

            fn $method(self, right: Right) -> Expr {
                self.op($symbol, right)
            }
        }
    )*};
}

operators!(Expr: Add add "+", Sub sub "-", Mul mul "*", Div div "/", Rem rem "%");
operators!(&Expr: Add add "+", Sub sub "-", Mul mul "*", Div div "/", Rem rem "%");
