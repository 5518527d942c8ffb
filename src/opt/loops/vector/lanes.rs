//! Writes a loop's body in vector operations, using only those that the target has.

use rustc_hash::FxHashMap;

use super::plan::unclamped;
use crate::base::options::Isa;
use crate::ir::Cond;
use crate::opt::analysis::induction::Induction;
use crate::opt::loops::bounds::bounded_index;
use crate::opt::loops::fast_loop::FastLoop;
use crate::opt::ssa::{Bin, Block, Copier, Graph, Op, Type, Value, Values};

pub struct Lanes<'a> {
    pub graph: &'a mut Graph,
    body: &'a Induction<'a>,
    fast: &'a FastLoop,
    first: &'a Copier,
    isa: Isa,
    direction: i32,
    /// Where operations are appended.
    at: Block,
    splats: FxHashMap<Value, Value>,
    /// The vector for each value of the current copy of the body.
    vectors: FxHashMap<Value, Value>,
    /// Each value with a stride that is needed as a vector, and that vector for the current copy.
    counters: Vec<(Value, Value)>,
}

impl<'a> Lanes<'a> {
    pub fn new(
        graph: &'a mut Graph,
        body: &'a Induction<'a>,
        fast: &'a FastLoop,
        first: &'a Copier,
        isa: Isa,
        direction: i32,
    ) -> Self {
        let (splats, vectors, counters) = Default::default();
        Lanes {
            graph,
            body,
            fast,
            first,
            isa,
            direction,
            at: fast.block,
            splats,
            vectors,
            counters,
        }
    }

    pub fn splat(&mut self, value: Value) -> Value {
        *self.splats.entry(value).or_insert_with(|| {
            self.graph.append(self.fast.setup, Op::Splat, Type::Vector, &[value])
        })
    }

    pub fn splat_const(&mut self, number: i32) -> Value {
        let value = self.graph.constant(number);
        self.splat(value)
    }

    /// The counters for the next round. No more vectors may be asked for.
    pub fn counters_next(&mut self) -> Vec<Value> {
        self.step_counters();
        self.counters.iter().map(|&(_, vector)| vector).collect()
    }

    /// This waits until a copy is over, since whatever asks for a vector may add a counter.
    fn step_counters(&mut self) {
        for at in 0..self.counters.len() {
            let (value, vector) = self.counters[at];
            let stride = self.body.stride(self.graph, value).unwrap_or(0);
            let step = self.splat_const(stride.wrapping_mul(self.isa.lanes() as i32));
            self.counters[at].1 = self.graph.binary(self.fast.block, Bin::Add, vector, step);
        }
    }

    /// Appends one vector's worth of iterations, and moves the reductions in `state` on.
    pub fn copy_body(
        &mut self,
        scalars: &Copier,
        copy: u32,
        collecting: &[usize],
        state: &mut [Value],
    ) {
        let body = self.body;
        self.step_counters();
        self.vectors.clear();
        self.vectors.extend(self.counters.iter().copied());
        self.vectors
            .extend(collecting.iter().map(|&at| (self.graph[body.header].params[at], state[at])));
        for value in self.graph[body.header].nodes.clone() {
            let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
            if body.stride(self.graph, value).is_some()
                || bounded_index(self.graph, body, value).is_some()
            {
                continue;
            }
            self.graph.site = self.graph[value].site;
            let vector = match op {
                Op::Binary(op) => self.operation(op, args[0], args[1]),
                Op::Select(cond) => self.selection(cond, &args),
                _ => self.access(op, &args, scalars, copy as i32),
            };
            self.vectors.insert(value, vector);
        }
        collecting.iter().for_each(|&at| state[at] = self.vectors[&self.graph[body.back].args[at]]);
    }

    /// Going down, the lowest lane does the last of the iterations.
    fn access(&mut self, op: Op, args: &[Value], scalars: &Copier, copy: i32) -> Value {
        let (index, count) = (unclamped(self.graph, self.body, args[0]), self.isa.lanes() as i32);
        let stride = self.body.stride(self.graph, index);
        let shift = if stride == Some(1) { copy * count } else { 1 - (copy + 1) * count };
        let index = self.graph.binary_const(self.at, Bin::Add, scalars.get(index), shift);
        let mut args = Values::from_slice(args);
        args[0] = index;
        if matches!(op, Op::Store(_)) {
            args[1] = self.vector(args[1]);
            return self.graph.append(self.at, op, Type::Effect, &args);
        }
        let loaded = self.graph.append(self.at, op, Type::Vector, &args);
        match stride == Some(self.direction) {
            true => loaded,
            false => self.graph.append(self.at, Op::Reverse, Type::Vector, &[loaded]),
        }
    }

    fn vector(&mut self, value: Value) -> Value {
        let value = unclamped(self.graph, self.body, value);
        match (self.vectors.get(&value), self.body.stride(self.graph, value)) {
            (Some(&vector), _) => vector,
            (None, Some(0) | None) => self.splat(self.first.get(value)),
            (None, Some(stride)) => self.counter(value, stride),
        }
    }

    /// Gives the loop a parameter that holds `value` for each lane's iteration.
    fn counter(&mut self, value: Value, stride: i32) -> Value {
        let (setup, last_lane) = (self.fast.setup, self.isa.lanes() as i32 - 1);
        let lead = if self.direction > 0 { 0 } else { stride.wrapping_mul(last_lane) };
        let lowest = self.graph.binary_const(setup, Bin::Add, self.first.get(value), lead);
        let (lowest, numbers) =
            (self.splat(lowest), self.graph.append(setup, Op::Lanes, Type::Vector, &[]));
        self.at = setup;
        let offsets = self.multiple(numbers, stride.wrapping_mul(self.direction));
        let start = self.binary(Bin::Add, lowest, offsets);
        self.at = self.fast.block;
        let param = self.fast.add_param(self.graph, start);
        self.counters.push((value, param));
        self.vectors.insert(value, param);
        param
    }

    fn binary(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        self.graph.binary(self.at, op, lhs, rhs)
    }

    fn shift(&mut self, op: Bin, vector: Value, amount: u32) -> Value {
        if amount == 0 {
            vector
        } else {
            self.graph.binary_const(self.at, op, vector, amount as i32)
        }
    }

    fn operation(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        let left = self.vector(lhs);
        match (op, self.graph.as_const(rhs)) {
            (Bin::Shl | Bin::Shr | Bin::Sar, _) => self.binary(op, left, rhs),
            (Bin::Mul, Some(factor)) => self.multiple(left, factor),
            (Bin::MulHigh(shift) | Bin::MulHighSigned(shift), _) => {
                let (multiplier, rest) = (self.vector(rhs), u32::from(shift) - 32);
                let high = self.binary(Bin::MulHigh(32), left, multiplier);
                if op == Bin::MulHigh(shift) {
                    return self.shift(Bin::Shr, high, rest);
                }
                // Read as unsigned, a negative lane was 2^32 too large.
                let signs = self.shift(Bin::Sar, left, 31);
                let excess = self.binary(Bin::And, signs, multiplier);
                let high = self.binary(Bin::Sub, high, excess);
                self.shift(Bin::Sar, high, rest)
            }
            _ => {
                // Two-operand instructions overwrite the left one, and a splat must last.
                let right = self.vector(rhs);
                let swaps = op.commutes() && self.graph[left].op == Op::Splat;
                if swaps { self.lanewise(op, right, left) } else { self.lanewise(op, left, right) }
            }
        }
    }

    fn lanewise(&mut self, op: Bin, left: Value, right: Value) -> Value {
        let is_greater = match op {
            Bin::Min | Bin::Max if !self.isa.has_vector_extremes() => {
                self.binary(Bin::Greater, left, right)
            }
            Bin::MinUnsigned => {
                let bias = self.splat_const(i32::MIN);
                let (a, b) =
                    (self.binary(Bin::Add, left, bias), self.binary(Bin::Add, right, bias));
                self.binary(Bin::Greater, a, b)
            }
            _ => return self.binary(op, left, right),
        };
        if op == Bin::Max {
            self.blend(is_greater, left, right)
        } else {
            self.blend(is_greater, right, left)
        }
    }

    /// A factor with one or two bits set, or one short of a power of two, needs only shifts.
    fn multiple(&mut self, vector: Value, factor: i32) -> Value {
        let bits = factor as u32;
        let lowest = bits.trailing_zeros();
        let (op, highest) = match bits.count_ones() {
            1 => return self.shift(Bin::Shl, vector, lowest),
            2 => (Bin::Add, bits.ilog2()),
            3.. if factor > 0 && (bits + (1 << lowest)).is_power_of_two() => {
                (Bin::Sub, bits.ilog2() + 1)
            }
            _ => {
                let factor = self.splat_const(factor);
                return self.binary(Bin::Mul, vector, factor);
            }
        };
        let (high, low) =
            (self.shift(Bin::Shl, vector, highest), self.shift(Bin::Shl, vector, lowest));
        self.binary(op, high, low)
    }

    /// A vector with -1 in the lanes where the comparison holds, and 0 in the others.
    pub fn where_holds(&mut self, cond: Cond, lhs: Value, rhs: Value) -> Value {
        let (mask, is_inverted) = self.mask(cond, lhs, rhs);
        if !is_inverted {
            return mask;
        }
        let ones = self.splat_const(-1);
        self.binary(Bin::AndNot, mask, ones)
    }

    /// Instructions exist for only half the comparisons, so this tells if it is the opposite one's.
    fn mask(&mut self, cond: Cond, lhs: Value, rhs: Value) -> (Value, bool) {
        let mask = match cond {
            Cond::Eq | Cond::Ne => self.operation(Bin::Equal, lhs, rhs),
            Cond::Gt | Cond::Le => self.operation(Bin::Greater, lhs, rhs),
            Cond::Lt | Cond::Ge => self.operation(Bin::Greater, rhs, lhs),
        };
        (mask, matches!(cond, Cond::Ne | Cond::Le | Cond::Ge))
    }

    fn selection(&mut self, cond: Cond, args: &[Value]) -> Value {
        let (mask, is_inverted) = self.mask(cond, args[0], args[1]);
        let (set, clear) = if is_inverted { (args[3], args[2]) } else { (args[2], args[3]) };
        // `c ? x + y : x` is `x + (c ? y : 0)`.
        for (op, sum, base) in [(Bin::And, set, clear), (Bin::AndNot, clear, set)] {
            let terms =
                self.graph.as_binary(sum, Bin::Add).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
            if let Some((_, term)) = terms
                .into_iter()
                .find(|&(other, _)| other == base && !self.body.is_fixed(self.graph, sum))
            {
                let (base, term) = (self.vector(base), self.vector(term));
                let chosen = self.binary(op, mask, term);
                return self.binary(Bin::Add, base, chosen);
            }
        }
        let is_zero = |value| self.graph.as_const(value) == Some(0);
        let (op, only) = match (is_zero(set), is_zero(clear)) {
            (_, true) => (Bin::And, set),
            (true, _) => (Bin::AndNot, clear),
            _ => {
                let (set, clear) = (self.vector(set), self.vector(clear));
                return self.blend(mask, set, clear);
            }
        };
        let only = self.vector(only);
        self.binary(op, mask, only)
    }

    fn blend(&mut self, mask: Value, set: Value, clear: Value) -> Value {
        let (kept, others) =
            (self.binary(Bin::And, set, mask), self.binary(Bin::AndNot, mask, clear));
        self.binary(Bin::Or, kept, others)
    }

    /// After the loop, combines the lanes of `vectors` and `start` into one integer.
    pub fn reduce(&mut self, op: Bin, vectors: &[Value], start: Value) -> Value {
        self.at = self.fast.after;
        let mut vector = vectors[1..].iter().fold(vectors[0], |a, &b| self.lanewise(op, a, b));
        for level in (0..self.isa.lanes().ilog2()).rev() {
            let upper =
                self.graph.append(self.at, Op::LanesFrom(1 << level), Type::Vector, &[vector]);
            vector = self.lanewise(op, vector, upper);
        }
        let all = self.graph.append(self.at, Op::FirstLane, Type::Int, &[vector]);
        self.binary(op, all, start)
    }
}
