//! Branch relaxation: chooses the short or long form of each jump, and the size of each padding.
//!
//! Code is first laid out with every jump short and no padding: the *draft*. Each round then
//! lengthens the jumps that do not reach, which may put others out of reach. After [`ROUNDS`]
//! rounds all jumps are made long, so the time is linear. The bytes move once, at the end.

use super::encode::fill_with_no_ops;
use super::inst::{Cc, Label};
use crate::base::table::Table;

/// The bytes that a processor fetches and caches together.
pub const FETCH_BLOCK: u32 = 32;
const ROUNDS: usize = 16;
const SHORT_JUMP: u32 = 2;

/// Something whose size depends on the layout.
#[derive(Clone, Copy)]
struct Fragment {
    /// Its offset in the draft.
    at: u32,
    kind: Kind,
    /// How far the code after it lies from its place in the draft.
    shift: u32,
}

#[derive(Clone, Copy)]
enum Kind {
    Jump {
        cc: Option<Cc>,
        target: Label,
        is_long: bool,
    },
    /// No-ops up to the next fetch block, or nothing if that takes more than `most` bytes. `most`
    /// grows when a jump that it protects becomes long.
    Padding {
        most: u32,
    },
    /// A 32-bit offset to `target`, measured from `before` bytes before the field's end.
    Distance {
        target: Label,
        before: u16,
    },
}

const _: () = assert!(size_of::<Fragment>() == 16);

#[derive(Clone, Copy)]
pub struct Padding {
    fragment: usize,
    /// Its offset in the draft.
    pub at: usize,
}

/// A place in the draft, and how many fragments come before it.
#[derive(Clone, Copy)]
pub struct Position {
    at: u32,
    fragments: u32,
}

impl Position {
    /// Where this place is once its draft has been put at `start`.
    pub fn after(self, start: Position) -> Position {
        Position { at: start.at + self.at, fragments: start.fragments + self.fragments }
    }

    pub const START: Position = Position { at: 0, fragments: 0 };
}

const UNBOUND: Position = Position { at: 0, fragments: u32::MAX };

pub struct Relaxation {
    fragments: Vec<Fragment>,
    labels: Table<Label, Position>,
    /// The fragments below this index are referred to by a [`Position`], and must not be removed.
    counted: usize,
}

impl Relaxation {
    pub fn new(labels: u32) -> Relaxation {
        let fragments = Vec::with_capacity(labels as usize);
        Relaxation { fragments, labels: Table::filled(labels as usize, UNBOUND), counted: 0 }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(UNBOUND)
    }

    #[inline]
    pub fn end_of(&mut self, draft: &[u8]) -> Position {
        self.counted = self.fragments.len();
        Position { at: draft.len() as u32, fragments: self.fragments.len() as u32 }
    }

    #[inline]
    pub fn bind(&mut self, label: Label, draft: &[u8]) {
        self.labels[label] = self.end_of(draft);
    }

    #[inline]
    pub fn jump(&mut self, cc: Option<Cc>, target: Label, draft: &mut Vec<u8>) {
        let kind = Kind::Jump { cc, target, is_long: false };
        self.fragments.push(Fragment { at: draft.len() as u32, kind, shift: 0 });
        draft.extend_from_slice(&[0; SHORT_JUMP as usize]);
    }

    /// The last four bytes of the draft are to hold the distance to `target`, from so many bytes
    /// `before` its end.
    pub fn distance_to(&mut self, target: Label, before: u32, draft: &[u8]) {
        let before = before.try_into().expect("a jump table is short");
        self.fragments.push(Fragment {
            at: draft.len() as u32 - 4,
            kind: Kind::Distance { target, before },
            shift: 0,
        });
    }

    /// Adds padding that stays empty unless [`allow`](Self::allow) is called. If the previous padding
    /// is still empty and nothing refers to it, this replaces it.
    pub fn pad(&mut self, draft: &[u8]) -> Padding {
        if let [.., Fragment { kind: Kind::Padding { most: 0 }, .. }] =
            self.fragments[self.counted..]
        {
            self.fragments.pop();
        }
        let (at, kind) = (draft.len() as u32, Kind::Padding { most: 0 });
        self.fragments.push(Fragment { at, kind, shift: 0 });
        Padding { fragment: self.fragments.len() - 1, at: draft.len() }
    }

    pub fn allow(&mut self, padding: Padding, bytes: u32) {
        if let Kind::Padding { most } = &mut self.fragments[padding.fragment].kind {
            *most = bytes;
        }
    }

    pub fn labels(&self) -> u32 {
        self.labels.len() as u32
    }

    pub fn shrink_to_fit(&mut self) {
        self.fragments.shrink_to_fit();
    }

    /// Takes in the fragments and labels of another draft, which is put at `start`.
    pub fn append(&mut self, other: &Relaxation, start: Position, renamed: &Table<Label, Label>) {
        for mut fragment in other.fragments.iter().copied() {
            fragment.at += start.at;
            if let Kind::Jump { target, .. } | Kind::Distance { target, .. } = &mut fragment.kind {
                *target = renamed[*target];
            }
            self.fragments.push(fragment);
        }
        self.counted = self.fragments.len();
        for (label, place) in
            other.labels.entries().filter(|(_, place)| place.fragments != UNBOUND.fragments)
        {
            self.labels[renamed[label]] = place.after(start);
        }
    }

    /// Turns the draft into the final code.
    pub fn finish(&mut self, code: &mut Vec<u8>) {
        for round in 0.. {
            self.measure();
            if !self.lengthen(round == ROUNDS) {
                break;
            }
        }
        let mut end = code.len();
        code.resize(end + self.shift_before(self.fragments.len()) as usize, 0);
        for (index, fragment) in self.fragments.iter().enumerate().rev() {
            let after = fragment.draft_end() as usize;
            if fragment.shift > 0 {
                code.copy_within(after..end, after + fragment.shift as usize);
            }
            end = fragment.at as usize;
            let start = end + self.shift_before(index) as usize;
            self.fill(fragment, &mut code[start..after + fragment.shift as usize]);
        }
    }

    fn measure(&mut self) {
        let mut shift = 0;
        for fragment in &mut self.fragments {
            let start = fragment.at + shift;
            shift += match fragment.kind {
                Kind::Jump { cc, is_long, .. } => u32::from(is_long) * growth(cc),
                Kind::Distance { .. } => 0,
                Kind::Padding { most } => {
                    let needed = start.wrapping_neg() % FETCH_BLOCK;
                    if needed <= most { needed } else { 0 }
                }
            };
            fragment.shift = shift;
        }
    }

    /// Lengthens the jumps that do not reach, or all of them, and tells whether there were any.
    fn lengthen(&mut self, all: bool) -> bool {
        let mut changed = false;
        for index in 0..self.fragments.len() {
            let fragment = self.fragments[index];
            if let Kind::Jump { cc, target, is_long: false } = fragment.kind
                && (all || i8::try_from(self.distance(&fragment, target)).is_err())
            {
                self.fragments[index].kind = Kind::Jump { cc, target, is_long: true };
                if let [.., Fragment { at, kind: Kind::Padding { most }, .. }] =
                    &mut self.fragments[..index]
                    && *at + *most > fragment.at
                {
                    *most += growth(cc);
                }
                changed = true;
            }
        }
        changed
    }

    #[inline]
    fn distance(&self, jump: &Fragment, target: Label) -> i32 {
        self.offset(self.labels[target]).wrapping_sub(jump.draft_end() + jump.shift) as i32
    }

    fn fill(&self, fragment: &Fragment, space: &mut [u8]) {
        let (cc, target, is_long) = match fragment.kind {
            Kind::Jump { cc, target, is_long } => (cc, target, is_long),
            Kind::Padding { .. } => return fill_with_no_ops(space),
            Kind::Distance { target, before } => {
                let distance = self.distance(fragment, target) + i32::from(before);
                return space.copy_from_slice(&distance.to_le_bytes());
            }
        };
        let [a, b, c, d] = self.distance(fragment, target).to_le_bytes();
        match (cc, is_long) {
            (None, false) => space.copy_from_slice(&[0xeb, a]),
            (None, true) => space.copy_from_slice(&[0xe9, a, b, c, d]),
            (Some(cc), false) => space.copy_from_slice(&[0x70 | cc as u8, a]),
            (Some(cc), true) => space.copy_from_slice(&[0x0f, 0x80 | cc as u8, a, b, c, d]),
        }
    }

    #[inline]
    fn shift_before(&self, fragments: usize) -> u32 {
        fragments.checked_sub(1).map_or(0, |last| self.fragments[last].shift)
    }

    /// Where a place of the draft is in the final code.
    #[inline]
    pub fn offset(&self, position: Position) -> u32 {
        position.at + self.shift_before(position.fragments as usize)
    }

    /// Moves ascending offsets from the draft to the final code. One that is at some padding
    /// stays before it.
    pub fn translate<'a>(&self, offsets: impl Iterator<Item = &'a mut u32>) {
        let (mut fragments, mut shift) = (&self.fragments[..], 0);
        for offset in offsets {
            while let [fragment, rest @ ..] = fragments
                && fragment.at < *offset
            {
                (fragments, shift) = (rest, fragment.shift);
            }
            *offset += shift;
        }
    }
}

/// How much longer the long form of a jump is. A conditional one gains a byte of opcode.
fn growth(cc: Option<Cc>) -> u32 {
    3 + u32::from(cc.is_some())
}

impl Fragment {
    fn draft_end(&self) -> u32 {
        match self.kind {
            Kind::Jump { .. } => self.at + SHORT_JUMP,
            Kind::Padding { .. } => self.at,
            Kind::Distance { .. } => self.at + 4,
        }
    }
}
