//! The instructions, and the one table of their mnemonics.

use std::mem::discriminant;

use super::cell::Cell;

/// A `u32` is an index into the program's code or its texts. `PushWide` is a `PUSHI` whose operand
/// does not fit 32 bits, with the value that each machine gives it: vms's, then EWVM's.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Instruction {
    PushWide(i32, Cell),
    PushI(i32), PushF(Cell), PushS(u32), PushA(u32), PushN(i32), PushG(i32), PushL(i32),
    StoreG(i32), StoreL(i32), PushGp, PushFp, PushSp, PAdd, Load(i32), LoadN, Store(i32), StoreN,
    Pop(i32), PopN, Dup(i32), DupN, Copy(i32), CopyN, Swap,
    Add, Sub, Mul, Div, Mod, Inf, InfEq, Sup, SupEq, Equal, Not, And, Or,
    FAdd, FSub, FMul, FDiv, FCos, FSin, FTan, FInf, FInfEq, FSup, FSupEq,
    IToF, FToI, AToI, AToF, StrI, StrF, Concat, StrLen, ChrCode, CharAt,
    Alloc(i32), AllocN, Free, PushSt(i32), PopSt,
    Read, WriteI, WriteF, WriteS, WriteLn, WriteChr,
    Jump(u32), Jz(u32), Call, Return, Start, Stop, Nop, Check(i32, i32), Error(u32),
}

/// What follows a mnemonic, and how that makes an instruction.
#[derive(Clone, Copy)]
pub enum Form {
    Bare(Instruction),
    Integer(fn(i32) -> Instruction),
    Real(fn(Cell) -> Instruction),
    Text(fn(u32) -> Instruction),
    Label(fn(u32) -> Instruction),
    Range(fn(i32, i32) -> Instruction),
}

#[rustfmt::skip]
pub const MNEMONICS: [(&str, Form); 78] = {
    use {Form::*, Instruction::*};
    [
        ("PUSHI", Integer(PushI)), ("PUSHF", Real(PushF)), ("PUSHS", Text(PushS)),
        ("PUSHA", Label(PushA)), ("PUSHN", Integer(PushN)), ("PUSHG", Integer(PushG)),
        ("PUSHL", Integer(PushL)), ("STOREG", Integer(StoreG)), ("STOREL", Integer(StoreL)),
        ("PUSHGP", Bare(PushGp)), ("PUSHFP", Bare(PushFp)), ("PUSHSP", Bare(PushSp)),
        ("PADD", Bare(PAdd)), ("LOAD", Integer(Load)), ("LOADN", Bare(LoadN)),
        ("STORE", Integer(Store)), ("STOREN", Bare(StoreN)),

        ("POP", Integer(Pop)), ("POPN", Bare(PopN)), ("DUP", Integer(Dup)), ("DUPN", Bare(DupN)),
        ("COPY", Integer(Copy)), ("COPYN", Bare(CopyN)), ("SWAP", Bare(Swap)),

        ("ADD", Bare(Add)), ("SUB", Bare(Sub)), ("MUL", Bare(Mul)), ("DIV", Bare(Div)),
        ("MOD", Bare(Mod)), ("INF", Bare(Inf)), ("INFEQ", Bare(InfEq)), ("SUP", Bare(Sup)),
        ("SUPEQ", Bare(SupEq)), ("EQUAL", Bare(Equal)), ("NOT", Bare(Not)), ("AND", Bare(And)),
        ("OR", Bare(Or)),

        ("FADD", Bare(FAdd)), ("FSUB", Bare(FSub)), ("FMUL", Bare(FMul)), ("FDIV", Bare(FDiv)),
        ("FCOS", Bare(FCos)), ("FSIN", Bare(FSin)), ("FTAN", Bare(FTan)), ("FINF", Bare(FInf)),
        ("FINFEQ", Bare(FInfEq)), ("FSUP", Bare(FSup)), ("FSUPEQ", Bare(FSupEq)),

        ("ITOF", Bare(IToF)), ("FTOI", Bare(FToI)), ("ATOI", Bare(AToI)), ("ATOF", Bare(AToF)),
        ("STRI", Bare(StrI)), ("STRF", Bare(StrF)), ("CONCAT", Bare(Concat)),
        ("STRLEN", Bare(StrLen)), ("CHRCODE", Bare(ChrCode)), ("CHARAT", Bare(CharAt)),

        ("ALLOC", Integer(Alloc)), ("ALLOCN", Bare(AllocN)), ("FREE", Bare(Free)),
        ("PUSHST", Integer(PushSt)), ("POPST", Bare(PopSt)),

        ("READ", Bare(Read)), ("WRITEI", Bare(WriteI)), ("WRITEF", Bare(WriteF)),
        ("WRITES", Bare(WriteS)), ("WRITELN", Bare(WriteLn)), ("WRITECHR", Bare(WriteChr)),

        ("JUMP", Label(Jump)), ("JZ", Label(Jz)), ("CALL", Bare(Call)), ("RETURN", Bare(Return)),
        ("START", Bare(Start)), ("STOP", Bare(Stop)), ("NOP", Bare(Nop)), ("CHECK", Range(Check)),
        ("ERR", Text(Error)),
    ]
};

pub fn form_of(word: &str) -> Option<Form> {
    MNEMONICS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, form)| form)
}

/// In a word that is several instructions with no blank between, as `startpushi5`, the length of the
/// first mnemonic.
pub fn first_of_joined(word: &str) -> Option<usize> {
    const LONGEST_WORD: usize = 256;
    let starts = |text: &str, name: &str| {
        text.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    let is_first = |&&(name, form): &&(&str, Form)| match form {
        _ if word.len() > LONGEST_WORD || !starts(word, name) => false,
        Form::Bare(_) => MNEMONICS.iter().any(|(next, _)| starts(&word[name.len()..], next)),
        _ => word[name.len()..].starts_with(|next: char| next.is_ascii_digit()),
    };
    MNEMONICS.iter().filter(is_first).map(|(name, _)| name.len()).max()
}

impl Instruction {
    pub fn mnemonic(self) -> &'static str {
        if let Instruction::PushWide(wrapped, _) = self {
            return Instruction::PushI(wrapped).mnemonic();
        }
        let example = |form| match form {
            Form::Bare(instruction) => instruction,
            Form::Integer(make) => make(0),
            Form::Real(make) => make(Cell::ZERO),
            Form::Text(make) | Form::Label(make) => make(0),
            Form::Range(make) => make(0, 0),
        };
        let found =
            MNEMONICS.iter().find(|row| discriminant(&example(row.1)) == discriminant(&self));
        found.expect("every instruction has a row").0
    }

    /// How many cells it needs above fp, and the net change in depth. `count` is the integer on top of
    /// the stack, if known, for `POPN`, `DUPN` and `COPYN`. What a call leaves is not included.
    pub fn effect(self, count: Option<i32>) -> (i64, Option<i64>) {
        use Instruction::*;
        let many = |n: i32| i64::from(n.max(0));
        let (pops, pushes) = match (self, count) {
            (PopN | DupN | CopyN, None) => return (1, None),
            (PopN, Some(n)) => (1 + many(n), 0),
            (DupN | CopyN, Some(n)) => (1 + many(n), 2 * many(n)),
            (Pop(n), _) => (many(n), 0),
            (Dup(n) | Copy(n), _) => (many(n), 2 * many(n)),
            (PushN(n), _) => (0, many(n)),
            (PushI(_) | PushF(_) | PushS(_) | PushA(_) | PushG(_) | PushL(_) | PushSt(_), _) => {
                (0, 1)
            }
            (PushWide(..) | PushGp | PushFp | PushSp | Alloc(_) | Read, _) => (0, 1),
            (StoreG(_) | StoreL(_) | Free | Jz(_) | Call, _) => (1, 0),
            (WriteI | WriteF | WriteS | WriteChr, _) => (1, 0),
            (Load(_) | Not | FCos | FSin | FTan | IToF | FToI | AToI | AToF, _) => (1, 1),
            (StrI | StrF | StrLen | ChrCode | AllocN | Check(..), _) => (1, 1),
            (Add | Sub | Mul | Div | Mod | Inf | InfEq | Sup | SupEq | Equal | And | Or, _) => {
                (2, 1)
            }
            (FAdd | FSub | FMul | FDiv | FInf | FInfEq | FSup | FSupEq, _) => (2, 1),
            (PAdd | LoadN | Concat | CharAt, _) => (2, 1),
            (Store(_), _) => (2, 0),
            (StoreN, _) => (3, 0),
            (Swap, _) => (2, 2),
            (PopSt | WriteLn | Jump(_) | Return | Start | Stop | Nop | Error(_), _) => (0, 0),
        };
        (pops, Some(pushes - pops))
    }

    /// Whether vms lacks it.
    pub fn is_only_in_ewvm(self) -> bool {
        use Instruction::*;
        matches!(self, Copy(_) | CopyN | And | Or | PushSt(_) | PopSt)
            || matches!(self, StrLen | ChrCode | CharAt | WriteLn | WriteChr)
    }
}
