//! The machine's values, packed into 64 bits so that moving one is a single load and store.
//!
//! Below 2^51, a cell is a 3-bit tag and a 48-bit payload. An integer's tag is 0, so zeroed memory
//! holds zeros. Every other cell is a real's bits plus 2^51, which only a NaN could overflow.

use super::Dialect;
use super::fault::Fault;
use crate::base::locale::{Message, msg, phrase};

/// A string or block in the heap's table.
pub type Handle = u32;

const TAG_SHIFT: u32 = 48;
const FIRST_REAL: u64 = 1 << 51;
/// A block cell's payload is its handle, followed by this many bits of offset.
pub const OFFSET_BITS: u32 = 25;
pub const HANDLE_BITS: u32 = TAG_SHIFT - OFFSET_BITS;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Value {
    Integer(i32),
    Real(f64),
    /// The address of a stack cell, which need not exist.
    Stack(i32),
    /// The address of a cell in a block.
    Block(Handle, u32),
    Text(Handle),
    Code(u32),
    /// What a block's cells hold at first on EWVM.
    Unset,
}

/// `==` compares the bits; see [`Cell::equals`].
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Cell(u64);

impl From<Value> for Cell {
    #[inline(always)]
    fn from(value: Value) -> Cell {
        let tagged = |tag: u64, payload: u64| Cell(tag << TAG_SHIFT | payload);
        match value {
            Value::Integer(value) => tagged(0, (value as u32).into()),
            Value::Stack(index) => tagged(1, (index as u32).into()),
            Value::Block(block, at) => tagged(2, u64::from(block) << OFFSET_BITS | u64::from(at)),
            Value::Text(text) => tagged(3, text.into()),
            Value::Code(at) => tagged(4, at.into()),
            Value::Unset => tagged(5, 0),
            Value::Real(real) if real.is_nan() => Cell(f64::NAN.to_bits() + FIRST_REAL),
            Value::Real(real) => Cell(real.to_bits() + FIRST_REAL),
        }
    }
}

impl From<i32> for Cell {
    #[inline(always)]
    fn from(value: i32) -> Cell {
        Value::Integer(value).into()
    }
}

impl From<bool> for Cell {
    #[inline(always)]
    fn from(value: bool) -> Cell {
        i32::from(value).into()
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Cell {
        Value::Real(value).into()
    }
}

impl Cell {
    pub const ZERO: Cell = Cell(0);

    #[inline(always)]
    pub fn value(self) -> Value {
        let low = self.0 as u32;
        match self.0 >> TAG_SHIFT {
            0 => Value::Integer(low as i32),
            1 => Value::Stack(low as i32),
            2 => {
                let block = (self.0 >> OFFSET_BITS) as u32 % (1 << HANDLE_BITS);
                Value::Block(block, low % (1 << OFFSET_BITS))
            }
            3 => Value::Text(low),
            4 => Value::Code(low),
            5 => Value::Unset,
            _ => Value::Real(f64::from_bits(self.0 - FIRST_REAL)),
        }
    }

    /// The common case of an integer: one of 32 bits that was never a real.
    #[inline(always)]
    pub fn plain_integer(self) -> Option<i32> {
        (self.0 >> TAG_SHIFT == 0).then_some(self.0 as i32)
    }

    /// An index, a count or a code. A real with no fraction is an integer too.
    #[inline(always)]
    pub fn integer(self) -> Result<i32, Fault> {
        self.plain_integer().map_or_else(|| self.whole_real(), Ok)
    }

    #[cold]
    fn whole_real(self) -> Result<i32, Fault> {
        match self.value() {
            Value::Real(real) if f64::from(real as i32) == real => Ok(real as i32),
            Value::Real(real) if real.fract() == 0.0 => {
                Err(self.is_not(phrase!(vm_wanted_small_integer)))
            }
            _ => Err(self.is_not(phrase!(vm_wanted_integer))),
        }
    }

    pub fn number(self) -> Result<f64, Fault> {
        self.as_number().ok_or_else(|| self.is_not(phrase!(vm_wanted_number)))
    }

    fn as_number(self) -> Option<f64> {
        match self.value() {
            Value::Integer(value) => Some(value.into()),
            Value::Real(real) => Some(real),
            _ => None,
        }
    }

    /// On EWVM, a string or an address is simply not zero.
    #[inline(always)]
    pub fn is_zero(self, dialect: Dialect) -> Result<bool, Fault> {
        match (self.plain_integer(), dialect) {
            (Some(value), _) => Ok(value == 0),
            (None, Dialect::Ewvm) => Ok(self.as_number() == Some(0.0)),
            (None, Dialect::Vms) => Ok(self.number()? == 0.0),
        }
    }

    /// Numbers compare by value, and everything else by address.
    #[inline(always)]
    pub fn equals(self, other: Cell) -> bool {
        if (self.0 | other.0) < FIRST_REAL {
            return self.0 == other.0;
        }
        self.as_number() == other.as_number()
    }

    /// The fault of finding this cell where `wanted` belongs.
    #[cold]
    pub fn is_not(self, wanted: &Message) -> Fault {
        let found = match self.value() {
            Value::Integer(value) => msg!(vm_found_integer, value),
            Value::Real(real) => msg!(vm_found_real, value = format!("{real:?}")),
            Value::Stack(_) => msg!(vm_found_stack_address),
            Value::Block(..) => msg!(vm_found_block_address),
            Value::Text(_) => msg!(vm_string),
            Value::Code(_) => msg!(vm_found_code_address),
            Value::Unset => msg!(vm_found_unset),
        };
        Fault::new(msg!(vm_wrong_value, wanted, found))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extremes_of_every_kind_survive_packing() {
        let integers = [0, -1, i32::MIN, i32::MAX];
        let reals = [0.0, f64::MIN, f64::MAX, 5e-324, f64::INFINITY, f64::NEG_INFINITY];
        let last_block = Value::Block((1 << HANDLE_BITS) - 1, (1 << OFFSET_BITS) - 1);
        let others = [last_block, Value::Block(1, 0), Value::Text(7), Value::Code(u32::MAX)];
        let numbered = [integers.map(Value::Integer), integers.map(Value::Stack), others].concat();
        for value in numbered.into_iter().chain(reals.map(Value::Real)) {
            assert_eq!(Cell::from(value).value(), value);
        }
        assert!(Cell::from(f64::from_bits(u64::MAX)).number().unwrap().is_nan());
    }
}
