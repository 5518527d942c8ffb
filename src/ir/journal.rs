//! What a compilation shows of its work: the time of each stage, and the IR after each pass.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crate::ir::remark::{Remark, RemarkKinds};
use crate::ir::{FuncId, Line};

/// A function's IR as text, block by block.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Dump {
    pub heading: String,
    pub blocks: Vec<DumpBlock>,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct DumpBlock {
    /// The name that jumps use, as `b3`.
    pub name: String,
    /// The block's parameters in parentheses, or nothing.
    pub params: String,
    /// Each instruction, with the source line that it came from.
    pub insts: Vec<(Line, String)>,
    /// Indices into [`Dump::blocks`]; after a comparison, the one taken when it holds is first.
    pub successors: Vec<usize>,
}

/// A step of the compilation.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub name: &'static str,
    /// What it is for, in a sentence.
    pub purpose: &'static str,
}

/// The IR of one function after a pass that changed it.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub function: FuncId,
    pub pass: &'static str,
    pub purpose: &'static str,
    /// Empty if it has been freed: see [`Journal::abridged_from`].
    pub dump: Dump,
}

#[derive(Default)]
pub struct Journal {
    /// Tells the time since any fixed moment; `None` turns timing off.
    pub clock: Option<fn() -> Duration>,
    /// The total of each stage, in the order in which they first ran.
    pub times: Vec<(&'static str, Duration)>,
    /// `None` turns snapshots off.
    pub snapshots: Option<Vec<Snapshot>>,
    /// For this function and later ones, only the latest snapshot keeps its IR, to bound the memory.
    pub abridged_from: Option<FuncId>,
    /// The text of each function's IR as the code generator receives it. `None` turns this off.
    pub final_ir: Option<BTreeMap<FuncId, Box<str>>>,
    /// What became of each hot loop.
    pub remarks: Vec<Remark>,
    pub remarks_wanted: RemarkKinds,
}

impl Dump {
    /// Adds the blocks of another piece of the same function.
    pub fn append(&mut self, other: Dump) {
        let before = self.blocks.len();
        self.blocks.extend(other.blocks);
        let successors = self.blocks[before..].iter_mut().flat_map(|block| &mut block.successors);
        successors.for_each(|successor| *successor += before);
        self.heading = other.heading;
    }
}

impl fmt::Display for Dump {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{} {{", self.heading)?;
        for block in &self.blocks {
            if !block.name.is_empty() {
                writeln!(out, "{}{}:", block.name, block.params)?;
            }
            for (line, inst) in &block.insts {
                writeln!(out, "    {inst:<40} ; line {line}")?;
            }
        }
        writeln!(out, "}}")
    }
}

impl Journal {
    /// Whether any IR is recorded.
    pub fn shows_ir(&self) -> bool {
        self.snapshots.is_some() || self.final_ir.is_some()
    }

    /// Records the IR that goes to the code generator, in place of any recorded before.
    pub fn record_final_ir(&mut self, function: FuncId, text: impl FnOnce() -> String) {
        if let Some(all) = &mut self.final_ir {
            all.insert(function, text().into());
        }
    }

    #[inline]
    pub fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = self.clock.map(|now| now());
        let result = work();
        if let (Some(now), Some(start)) = (self.clock, start) {
            self.add_time(stage, now().saturating_sub(start));
        }
        result
    }

    pub fn total_time(&self) -> Duration {
        self.times.iter().map(|&(_, time)| time).sum()
    }

    pub fn add_time(&mut self, stage: &'static str, time: Duration) {
        match self.times.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += time,
            None => self.times.push((stage, time)),
        }
    }

    /// Keeps the function's IR, unless the pass left it as it was.
    pub fn snapshot(&mut self, function: FuncId, stage: Stage, dump: impl FnOnce() -> Dump) {
        let Some(snapshots) = &mut self.snapshots else { return };
        let dump = dump();
        if let Some(last) = snapshots.last_mut().filter(|last| last.function == function) {
            if last.dump == dump {
                return;
            }
            if self.abridged_from.is_some_and(|first| function >= first) {
                last.dump = Dump::default();
            }
        }
        snapshots.push(Snapshot { function, pass: stage.name, purpose: stage.purpose, dump });
    }

    /// An empty journal that records what this one does, for another thread.
    pub fn fork(&self) -> Journal {
        Journal {
            clock: self.clock,
            times: Vec::new(),
            remarks: Vec::new(),
            remarks_wanted: self.remarks_wanted,
            snapshots: self.snapshots.as_ref().map(|_| Vec::new()),
            abridged_from: self.abridged_from,
            final_ir: self.final_ir.as_ref().map(|_| BTreeMap::new()),
        }
    }

    /// Takes in what a [`fork`](Self::fork) recorded.
    pub fn join(&mut self, other: Journal) {
        self.remarks.extend(other.remarks);
        for (stage, time) in other.times {
            self.add_time(stage, time);
        }
        if let (Some(all), Some(more)) = (&mut self.snapshots, other.snapshots) {
            all.extend(more);
        }
        if let (Some(all), Some(more)) = (&mut self.final_ir, other.final_ir) {
            all.extend(more);
        }
    }
}
