//! Accesses and divisions that would fault if they ran before what guards them: a test, a loop
//! that makes no trip, or a read or write that ends the program.

use super::maker::{Callee, Maker};
use super::programs::globals;
use super::tree::{Array, Block, Expr, Stmt, var, when};
use crate::random::dice::HasDice;

/// A value that the input never holds.
pub const SENTINEL: i32 = 1_234_567_891;

impl Maker<'_> {
    pub fn guarded_functions(&mut self) {
        match self.dice.below(if self.reads_more_input || self.host.most_output_lines.is_some() {
            7
        } else {
            1
        }) {
            0 | 1 => {
                // A function with few values saves few registers, so its arrays end near the top of
                // its frame.
                let params = self.dice.within(0..=2) as usize;
                self.function_of(params, |maker| maker.several(2, Maker::guarded_hazard).concat());
            }
            2 | 3 => self.function(|maker| maker.interrupted_loop()),
            4 => self.function(|maker| maker.hazard_after_the_end(None)),
            5 => {
                let drain = self.function_of(0, |maker| vec![maker.drain()]);
                self.function(|maker| maker.hazard_after_the_end(Some(&drain)));
            }
            _ => self.recursion_to_the_end(),
        }
    }

    /// An array that is likely to be the last of its frame, or of the globals.
    fn outermost_array(&mut self) -> Array {
        const GLOBAL: [(&str, i32); 4] = [("rim", 16), ("edge", 23), ("brink", 32), ("verge", 47)];
        const LOCAL: [(&str, i32); 3] = [("lip", 20), ("hem", 8), ("brim", 33)];
        let is_local = self.scope.is_pure || !self.in_main() && self.dice.chance(50);
        let (name, len) = self.dice.pick(if is_local { &LOCAL[..] } else { &GLOBAL });
        self.declare(name, len, is_local)
    }

    /// How far an index strays: a little, as an optimiser might think harmless, or very far.
    fn distance(&mut self) -> i32 {
        self.dice.pick(&[
            1,
            1,
            2,
            4,
            7,
            8,
            15,
            16,
            16,
            17,
            1100,
            70_000,
            100_000_000,
            2_000_000_000,
        ])
    }

    /// A value that cannot be worked out without a fault.
    fn hazard(&mut self) -> Expr {
        let (array, distance) = (self.outermost_array(), self.distance());
        match self.dice.below(8) {
            0..=2 => array.at(self.maybe_opaque(array.len - 1 + distance)),
            3 | 4 => array.at(self.maybe_opaque(-distance)),
            5 => array.at(self.opaque(array.len - 1).modulo(array.len) + distance),
            6 => self.leaf().op(self.dice.pick(&["/", "%"]), self.opaque(0)),
            _ => self.maybe_opaque(i32::MIN).op(self.dice.pick(&["/", "%"]), self.maybe_opaque(-1)),
        }
    }

    /// Loads from the place, stores to it, or both.
    fn touch(&mut self, place: Expr) -> Stmt {
        match self.dice.below(if matches!(place, Expr::Element(..)) { 7 } else { 4 }) {
            0..=2 => self.scalar().update("+", place),
            3 => self.scalar().set(place),
            4 | 5 => place.set(self.leaf()),
            _ => place.update("+", self.leaf()),
        }
    }

    pub fn guarded_hazard(&mut self) -> Block {
        match self.dice.below(9) {
            0 => self.never_reached(),
            1 | 2 => self.counted_loop(|maker| maker.never_reached()),
            3 | 4 => self.look_ahead(),
            5 | 6 => self.beside_a_valid_index(),
            7 => self.search_to_the_edge(),
            _ => self.index_from_data(),
        }
    }

    /// A condition that is false, though the compiler cannot tell.
    fn never(&mut self) -> Expr {
        match self.scope.counters.last().cloned() {
            Some(counter) if self.dice.chance(70) => {
                counter.var.op("==", self.opaque(counter.first.wrapping_sub(counter.step)))
            }
            _ => self.opaque(0).op(self.dice.pick(&["!=", ">", "<"]), 0),
        }
    }

    fn never_reached(&mut self) -> Block {
        let (never, hazard) = (self.never(), self.hazard());
        vec![match self.dice.below(6) {
            0 | 1 => when(never, [self.touch(hazard)]),
            2 => Stmt::If(never, vec![self.touch(hazard)], vec![self.scalar().update("+", 1)]),
            3 => when(never.op("&&", hazard.op(">", 0)), [self.scalar().update("+", 1)]),
            4 => self.scalar().update("+", never.unary("!").op("||", hazard)),
            _ => self.fresh_variable().up_to(self.opaque(0), [self.touch(hazard)]),
        }]
    }

    /// A loop over a whole array that looks ahead or behind, except where there is nothing there.
    fn look_ahead(&mut self) -> Block {
        let (array, i) = (self.outermost_array(), self.fresh_variable());
        let distance = if self.dice.chance(40) { 1 } else { self.distance().min(array.len) };
        let (offset, last_ones) = match self.dice.chance(80) {
            true => (distance, array.len - distance),
            false => (-distance, 0),
        };
        let (other, mut block) = (&i + offset, Vec::new());
        let test = if self.dice.chance(60) {
            // Only the data says where to stop.
            block.push(i.up_to(self.maybe_opaque(distance), [array.at(&i + last_ones).set(0)]));
            array.at(&i).op(self.dice.pick(&[">", "!="]), 0)
        } else {
            other
                .op(">=", self.maybe_opaque(0))
                .op("&&", other.op("<", self.maybe_opaque(array.len)))
        };
        let step = self.scalar().update("+", array.at(other));
        self.scope.cost += 2 * array.len * self.frequency();
        block.push(i.up_to(self.maybe_opaque(array.len), [when(test, [step])]));
        block
    }

    /// A search whose bound lies far past the array, and that only the last element stops.
    fn search_to_the_edge(&mut self) -> Block {
        let (name, is_local) = if self.scope.is_pure { ("ledge", true) } else { ("brink", false) };
        let (array, i) = (self.declare(name, 32, is_local), self.fresh_variable());
        let first = self.dice.within(0..=7);
        self.scope.cost += array.len * self.frequency();
        let search = Stmt::For {
            first: i.set(self.maybe_opaque(first)).into(),
            test: i.op("<", self.maybe_opaque(1000)),
            step: i.update("+", 1).into(),
            body: vec![when(array.at(&i).op("==", SENTINEL), [Stmt::Break])],
        };
        vec![array.at(array.len - 1).set(SENTINEL), search, self.scalar().absorb(i)]
    }

    /// One access shows that an index is valid. That says too little about its neighbour, or about
    /// the same index in a smaller array.
    fn beside_a_valid_index(&mut self) -> Block {
        let (other, array, index) =
            (self.outermost_array(), self.outermost_array(), self.fresh_variable());
        let distance = if self.dice.chance(50) { 1 } else { self.distance() };
        let (valid, stray) = match self.dice.below(6) {
            0 => (0, array.at(&index - distance)),
            1 if other.len < array.len => (array.len - 1, other.at(&index)),
            _ => (array.len - 1, array.at(&index + distance)),
        };
        let mut block = vec![index.set(self.opaque(valid)), self.touch(array.at(&index))];
        let guarded = |maker: &mut Self| vec![when(maker.never(), [maker.touch(stray)])];
        block.extend(if self.dice.chance(60) { self.counted_loop(guarded) } else { guarded(self) });
        block
    }

    /// An index that is whatever a variable or an element holds, behind a test of its range.
    fn index_from_data(&mut self) -> Block {
        let (array, index) = (self.outermost_array(), self.fresh_variable());
        self.counted_loop(|maker| {
            let step = maker.touch(array.at(&index));
            vec![index.set(maker.loop_value(1)), when(index.is_below(array.len), [step])]
        })
    }

    /// Reads into a variable or prints it, whichever may fail.
    fn transfer(&mut self, value: Expr) -> Stmt {
        if self.host.most_output_lines.is_some() { Stmt::Print(value) } else { Stmt::Read(value) }
    }

    /// Goes on until the input or the room for output ends.
    fn drain(&mut self) -> Stmt {
        let value = self.fresh_variable();
        // An exit handler can write again, so a loop that writes must end by itself.
        let test = match self.host.most_output_lines {
            Some(_) => value.op("<", self.maybe_opaque(40)),
            None if self.dice.chance(50) => 1.into(),
            None => value.op("!=", SENTINEL),
        };
        let mut body = vec![self.transfer(value.clone()), self.scalar().update("+", &value)];
        body.extend(self.host.most_output_lines.map(|_| value.update("+", 1)));
        body.extend(self.dice.chance(40).then(|| self.element(0).update("+", 1)));
        self.scope.cost += 80;
        Stmt::DoWhile(body, test)
    }

    /// A loop that changes globals between reads or writes, of which one may be the last.
    fn interrupted_loop(&mut self) -> Block {
        if self.scope.is_pure || self.dice.chance(30) {
            return vec![self.drain()];
        }
        self.counted_loop(|maker| {
            let mut body = maker.flat_block(3);
            let call = maker.call(0).filter(|_| maker.dice.chance(30)).map(Stmt::Call);
            let (at, value) = (maker.dice.below(body.len() + 1), maker.scalar());
            let mut interruption = call.unwrap_or_else(|| maker.transfer(value));
            if maker.dice.chance(50) {
                // It looks rare, so the globals may stay in registers between one and the next.
                for _ in 0..2 {
                    interruption = when(maker.opaque(1).op("==", 1), [interruption]);
                }
                body.push(maker.dice.pick(&globals()).update("+", 1));
            }
            body.insert(at, interruption);
            body
        })
    }

    /// A hazard that the program does not live to see.
    fn hazard_after_the_end(&mut self, drain: Option<&Callee>) -> Block {
        let steps = |maker: &mut Self| {
            let end = match drain {
                Some(drain) => Stmt::Call(maker.call_to(drain, 0)),
                None => maker.drain(),
            };
            let hazard = maker.hazard();
            vec![end, maker.touch(hazard)]
        };
        if self.dice.chance(70) { self.counted_loop(steps) } else { steps(self) }
    }

    /// A recursion that ends only with the input, and would use each value on its way back.
    fn recursion_to_the_end(&mut self) {
        let name = self.open_function(1);
        let (value, array) = (self.fresh_variable(), self.outermost_array());
        let hazard = match self.dice.below(4) {
            0 | 1 => array.at(var("p0")),
            2 => self.leaf() / var("p0"),
            _ => self.hazard(),
        };
        let call = Expr::Call(name.clone(), vec![value.clone()]);
        let body = vec![
            Stmt::Read(value.clone()),
            when(value.op("==", SENTINEL), [Stmt::Return(0.into())]),
            Stmt::Return(call.op(self.dice.pick(&["+", "*", "-"]), hazard)),
        ];
        let cost = self.close_function(body) + 120;
        self.callees.push(Callee { name, params: 1, depth: None, cost });
    }
}
