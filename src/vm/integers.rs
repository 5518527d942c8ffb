//! Integer arithmetic beyond the common case of 32-bit operands and results. vms wraps. EWVM computes
//! in JavaScript's doubles, which are exact up to 2^53, and only its division wraps.

use super::Dialect;
use super::cell::Cell;
use super::fault::Fault;
use super::instruction::Instruction;
use crate::base::locale::{msg, phrase};
use crate::ir::interpreter::Fault as SourceFault;

/// The result of an operation that overflows, divides by zero, or has a real for an operand.
#[cold]
#[inline(never)]
pub fn compute(op: Instruction, cells: [Cell; 2], dialect: Dialect) -> Result<Cell, Fault> {
    use Instruction::*;
    let [a, b] = [whole(cells[0], dialect)?, whole(cells[1], dialect)?];
    let result = match op {
        Div | Mod if b == 0.0 => {
            return Err(Fault::like(SourceFault::DivisionByZero, msg!(vm_division_by_zero)));
        }
        Add => a + b,
        Sub => a - b,
        // The product of two 32-bit integers can have more digits than a double.
        Mul if dialect == Dialect::Vms => (a as i32).wrapping_mul(b as i32).into(),
        Mul => a * b,
        Div => wrapped(a / b).into(),
        Mod => libm::fmod(a, b),
        Inf => (a < b).into(),
        InfEq => (a <= b).into(),
        Sup => (a > b).into(),
        SupEq => (a >= b).into(),
        _ => unreachable!("{op:?} is not an operation on two integers"),
    };
    Ok(cell(result, dialect))
}

/// The integer in a cell, as this dialect's machine holds it.
pub fn whole(cell: Cell, dialect: Dialect) -> Result<f64, Fault> {
    match (cell.number(), dialect) {
        (Ok(number), Dialect::Vms) if number.fract() == 0.0 => Ok(wrapped(number).into()),
        (Ok(number), Dialect::Ewvm) if number.fract() == 0.0 => Ok(number),
        _ => Err(cell.is_not(phrase!(vm_wanted_integer))),
    }
}

/// `NOT`, which on vms also takes a fraction.
#[inline(always)]
pub fn not(cell: Cell, dialect: Dialect) -> Result<bool, Fault> {
    match (cell.plain_integer(), dialect) {
        (Some(value), _) => Ok(value == 0),
        (None, Dialect::Vms) => cell.is_zero(dialect),
        (None, Dialect::Ewvm) => Ok(whole(cell, dialect)? == 0.0),
    }
}

/// `FTOI`
pub fn truncate(real: Cell, dialect: Dialect) -> Result<Cell, Fault> {
    Ok(cell(whole(libm::trunc(real.number()?).into(), dialect)?, dialect))
}

/// The cell for a whole number. One that needs more than 32 bits is kept as a real.
pub fn cell(whole: f64, dialect: Dialect) -> Cell {
    let narrow = wrapped(whole);
    if dialect == Dialect::Vms || f64::from(narrow) == whole { narrow.into() } else { whole.into() }
}

/// The cell for a sign and digits, given their value `wrapped` to 32 bits.
pub fn from_digits(digits: &[u8], wrapped: i32, dialect: Dialect) -> Cell {
    let exact = || str::from_utf8(digits).ok()?.parse().ok();
    let may_be_wide = dialect == Dialect::Ewvm && digits.len() > 9;
    may_be_wide.then(exact).flatten().map_or(wrapped.into(), |whole| cell(whole, dialect))
}

/// The low 32 bits of the whole part, as JavaScript's `x | 0`.
fn wrapped(number: f64) -> i32 {
    let fits = number.abs() < i64::MAX as f64;
    (if fits { number } else { libm::fmod(number, 4_294_967_296.0) }) as i64 as i32
}
