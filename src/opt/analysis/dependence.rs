//! Dependence analysis: whether two accesses in a loop can touch the same element in different
//! iterations, and how many iterations apart.
//!
//! Both indices are brought to affine form, and subtracted. Often the answer is then a constant. If it
//! depends on values that are known only at run time, the result says which test will give it.

use super::alias::may_overlap;
use super::evolution::{AffineIndex, Evolution};
use super::polynomial::Polynomial;
use crate::opt::ssa::{Graph, Op, Region, Value};

/// The largest stride or distance that is reasoned about. Its multiples by the 64 lanes of a vector loop
/// cannot wrap, and an array holds only a few such steps.
pub const LARGEST_STRIDE: u32 = 1 << 24;
/// The most rows apart that two accesses to one column are followed.
const MOST_ROWS: u32 = 16;
/// In a shorter row, the lanes of one vector would reach into the next.
pub const SHORTEST_ROW: u32 = 8;
/// The most columns that two neighbours in a matrix lie apart.
const MOST_COLUMNS: u32 = 7;

/// A load or a store in a loop.
#[derive(Clone)]
pub struct Reference {
    pub node: Value,
    pub region: Region,
    pub pointer: Option<Value>,
    pub is_store: bool,
    /// `None` if the index is not affine.
    pub index: Option<AffineIndex>,
}

#[derive(PartialEq)]
pub enum Dependence {
    /// They never meet, or only within one iteration.
    None,
    /// The second touches in each iteration what the first touches so many iterations later.
    Distance(i32),
    /// As `Distance`, with this constant stride. The distance is known only at run time.
    Offset(i32),
    /// Each iteration keeps to its own column of a matrix, if the rows are long enough. `rows_apart` is
    /// how many rows apart the two start, or 0 if that is a small constant and needs no test.
    Columns {
        row: Polynomial,
        rows_apart: Box<Polynomial>,
    },
    /// Each iteration keeps to its own row of a matrix, if the rows do not overlap.
    Rows,
    /// They are independent if the parts of the array that they cover do not overlap.
    Intervals,
    Unknown,
}

impl Reference {
    pub fn of(graph: &Graph, evolution: &mut Evolution, node: Value) -> Option<Reference> {
        let (Op::Load(access) | Op::Store(access)) = graph[node].op else { return None };
        let args = &graph[node].args;
        Some(Reference {
            node,
            region: access.region,
            pointer: graph.pointer_of(node),
            is_store: matches!(graph[node].op, Op::Store(_)),
            index: evolution.affine(graph, args[0], graph[node].block),
        })
    }

    pub fn is_in_array_of(&self, other: &Reference) -> bool {
        (self.region, self.pointer) == (other.region, other.pointer)
    }

    pub fn may_share_array(&self, other: &Reference) -> bool {
        may_overlap(self.region, other.region)
    }

    /// What each iteration of the loop adds to the index, if that is a constant.
    pub fn stride(&self) -> Option<i32> {
        self.index.as_ref()?.stride.as_const()
    }

    /// How far the other's first index lies past this one's, if both are affine.
    pub fn offset_to(&self, other: &Reference) -> Option<Polynomial> {
        other.index.as_ref()?.start.clone().plus(-1, &self.index.as_ref()?.start)
    }
}

pub fn between(first: &Reference, second: &Reference) -> Dependence {
    if !(first.is_store || second.is_store) || !first.may_share_array(second) {
        return Dependence::None;
    }
    let (Some(a), Some(b), Some(offset)) = (&first.index, &second.index, first.offset_to(second))
    else {
        return Dependence::Unknown;
    };
    let is_small = |number: &i32| number.unsigned_abs() <= LARGEST_STRIDE;
    let known_offset =
        offset.as_const().filter(|offset| is_small(offset) && first.is_in_array_of(second));
    let strides = first.stride().filter(is_small).zip(second.stride().filter(is_small));
    match (a.inner.is_empty() && b.inner.is_empty(), strides, known_offset) {
        (true, Some((0, 0)), Some(offset)) if offset != 0 => Dependence::None,
        (true, Some((stride, other)), _) if stride == other && stride != 0 => match known_offset {
            Some(offset) if offset == 0 || offset % stride != 0 => Dependence::None,
            Some(offset) => Dependence::Distance(offset / stride),
            None => Dependence::Offset(stride),
        },
        _ => in_one_column(first, second, &offset).unwrap_or(if start_in_one_row(first, second) {
            Dependence::Rows
        } else {
            Dependence::Intervals
        }),
    }
}

/// Whether the loop takes both from column to column, and all else moves them by whole rows.
fn in_one_column(first: &Reference, second: &Reference, offset: &Polynomial) -> Option<Dependence> {
    let (a, b) = (first.index.as_ref()?, second.index.as_ref()?);
    let mut strides = a.inner.iter().chain(&b.inner).map(|(_, stride)| stride);
    let row = strides.next()?.clone();
    let is_one_row = |stride: &Polynomial| {
        stride.divided_by(&row).is_some_and(|rows| matches!(rows.as_const(), Some(1 | -1)))
    };
    let is_column = first.is_in_array_of(second)
        && a.stride == b.stride
        && matches!(first.stride(), Some(1 | -1))
        && a.inner.len().max(b.inner.len()) == 1
        && row.as_const().is_none_or(|length| length.unsigned_abs() >= SHORTEST_ROW)
        && strides.all(is_one_row);
    let mut rows_apart = offset.divided_by(&row).filter(|_| is_column)?;
    if rows_apart.as_const().is_some_and(|rows| rows.unsigned_abs() <= MOST_ROWS) {
        rows_apart = Polynomial::default();
    }
    Some(Dependence::Columns { row, rows_apart: rows_apart.into() })
}

/// Whether the loop takes both from row to row, and nothing suggests that they are in different rows.
pub fn start_in_one_row(first: &Reference, second: &Reference) -> bool {
    let (Some(a), Some(b), Some(offset)) = (&first.index, &second.index, first.offset_to(second))
    else {
        return false;
    };
    // One may start at the left end, and the other a little short of the next row.
    let spans_row = |sign: i32| {
        let beyond = Polynomial::default().plus(sign, &offset)?.plus(-1, &a.stride)?;
        beyond.as_const().filter(|&beyond| beyond < 0)
    };
    let is_near = match first.stride() {
        Some(row) => offset.coefficients().all(|it| it.unsigned_abs() < row.unsigned_abs()),
        None => {
            !offset.atoms().any(|atom| a.stride.atoms().any(|other| other == atom))
                || spans_row(1).or(spans_row(-1)).is_some()
        }
    };
    first.is_in_array_of(second) && a.stride == b.stride && is_near
}

/// For two accesses to a matrix, in a nest whose outer loop goes from column to column and whose inner
/// loop from row to row: how many iterations of each loop later the first touches what the second does.
///
/// No other distance is possible if a row's length is at least the outer trip count plus that in columns.
pub fn distance_vector(first: &Reference, second: &Reference) -> Option<[i32; 2]> {
    let (a, b, offset) = (first.index.as_ref()?, second.index.as_ref()?, first.offset_to(second)?);
    let ([(_, row)], stride @ (1 | -1)) = (&a.inner[..], first.stride()?) else { return None };
    let with_rows = |rows: i32| {
        let columns = offset.clone().plus(-rows, row)?.as_const()?;
        (columns.unsigned_abs() <= MOST_COLUMNS).then(|| [columns * stride, rows])
    };
    (first.is_in_array_of(second) && (&a.stride, &a.inner) == (&b.stride, &b.inner))
        .then(|| (0..=MOST_ROWS as i32).flat_map(|rows| [rows, -rows]).find_map(with_rows))?
}
