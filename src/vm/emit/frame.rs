//! The cells of one function: the result and the arguments below `fp`, and from `fp` upwards the
//! variables, the arrays, and the temporaries that could not stay on the stack.

use crate::base::table::Table;
use crate::ir::print::Names;
use crate::ir::{Array, LocalId, Temp, Var};

pub struct Frame {
    params: i64,
    arrays: Table<LocalId, i64>,
    temps: Table<Temp, Option<i64>>,
    first_temp: i64,
    /// The cells from `fp` upwards, so far.
    pub size: i64,
}

/// `gp[2] is n`, or for an array `gp[3..7] is v`.
pub fn describe(base: &str, first: i64, len: Option<u32>, name: &str) -> String {
    match len {
        Some(len @ 2..) => format!("{base}[{first}..{}] is {name}", first + i64::from(len) - 1),
        _ => format!("{base}[{first}] is {name}"),
    }
}

impl Frame {
    pub fn new(names: &Names) -> Frame {
        let function = names.function;
        let (params, mut arrays) = (i64::from(function.params), Table::default());
        let mut size = function.vars.len() as i64 - params;
        for array in function.arrays.iter() {
            arrays.push(size);
            size += i64::from(array.len);
        }
        let temps = Table::filled(function.temps as usize, None);
        Frame { params, arrays, temps, first_temp: size, size }
    }

    pub fn result(&self) -> i64 {
        -self.params - 1
    }

    pub fn var(&self, var: Var) -> i64 {
        i64::from(var.0) - self.params
    }

    pub fn array(&self, array: LocalId) -> i64 {
        self.arrays[array]
    }

    pub fn temp(&mut self, temp: Temp) -> i64 {
        *self.temps[temp].get_or_insert_with(|| {
            self.size += 1;
            self.size - 1
        })
    }

    /// A comment for each variable and array, and one for the temporaries.
    pub fn legend(&self, names: &Names) -> String {
        let function = names.function;
        let vars =
            function.vars.ids().map(|var| describe("fp", self.var(var), None, &names.var(var)));
        let arrays = function.arrays.entries().map(|(id, array)| {
            describe("fp", self.array(id), Some(array.len), &names.array(Array::Local(id)))
        });
        let spilt = (self.size - self.first_temp) as u32;
        let temps = (spilt > 0).then(|| describe("fp", self.first_temp, Some(spilt), "scratch"));
        vars.chain(arrays).chain(temps).map(|line| format!("    // {line}\n")).collect()
    }
}
