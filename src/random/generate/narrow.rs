//! Long arrays that only hold small numbers, up to the very ends of a narrow type, or one beyond.

use super::maker::Maker;
use super::tree::{Array, Expr, Stmt};

const LEN: i32 = 12_000;
/// Each array, with its least value and how many values it has.
const ARRAYS: [(&str, i32, i32); 6] = [
    ("bytes", 0, 256),
    ("signed_bytes", -128, 256),
    ("words", 0, 65536),
    ("signed_words", -32768, 65536),
    ("above_bytes", 250, 7),
    ("below_bytes", -129, 4),
];

impl Maker<'_> {
    pub fn narrow_array(&mut self) -> Array {
        // Use at most two, so that nests often share an array.
        let used: Vec<Array> =
            self.unfilled.iter().filter(|array| array.len == LEN).cloned().collect();
        if used.len() == 2 {
            return self.dice.pick(&used);
        }
        let array = Array { name: self.dice.pick(&ARRAYS).0, len: LEN };
        if !used.contains(&array) {
            self.unfilled.push(array.clone());
        }
        array
    }

    /// Gives values to so many elements at each end.
    pub fn fill_ends(&mut self, array: &Array, count: i32) -> Stmt {
        let (i, factor) = (self.fresh_variable(), self.dice.pick(&[7919, 1, 40503]));
        let ends = [i.clone(), &i + (LEN - count)].map(|index| array.at(index).set(&i * factor));
        let mut whole = i.up_to(count, ends);
        self.keep_narrow(&mut whole);
        whole
    }

    /// Brings each value that the statement stores in such an array into its range.
    pub fn keep_narrow(&self, statement: &mut Stmt) {
        let range_of = |target: &Expr| match target {
            Expr::Element(array, _) => ARRAYS.iter().find(|row| row.0 == array.name),
            _ => None,
        };
        match statement {
            Stmt::Update(target, op, value) if range_of(target).is_some() => {
                *statement = target.set(target.op(op, value.clone()));
                self.keep_narrow(statement);
            }
            Stmt::Assign(target, value) => {
                if let Some(&(_, least, count)) = range_of(target) {
                    *value = value.modulo(count) + least;
                }
            }
            Stmt::If(_, first, second) => {
                first.iter_mut().chain(second).for_each(|inner| self.keep_narrow(inner))
            }
            Stmt::While(_, body) | Stmt::For { body, .. } => {
                body.iter_mut().for_each(|inner| self.keep_narrow(inner))
            }
            _ => {}
        }
    }
}
