//! What the vectoriser says about each hot loop, for `-Rpass` and `-Rpass-missed`.

use std::fmt;

use super::Line;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Remark {
    pub line: Line,
    /// The most lanes that the loop's vectors have, or why it has none.
    pub outcome: Result<i32, Obstacle>,
    /// Whether the vectors do only a part of each iteration, or only some iterations.
    pub is_partial: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Obstacle {
    Call,
    Operation,
    Size,
    ControlFlow,
    Exits,
    Recurrence,
    Dependence,
    UnknownLength,
    Checks,
    Cost,
    InsideVectorLoop,
    Processor,
}

#[derive(Clone, Copy, Default)]
pub struct RemarkKinds {
    pub done: bool,
    pub missed: bool,
}

impl RemarkKinds {
    pub fn includes(self, remark: &Remark) -> bool {
        if remark.outcome.is_ok() { self.done } else { self.missed }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let reason = match self.outcome {
            Ok(lanes) => {
                let subject = if self.is_partial { "a part of this loop" } else { "this loop" };
                return write!(
                    out,
                    "{subject} is vectorised, and does up to {lanes} iterations at once"
                );
            }
            Err(Obstacle::Call) => {
                "it does input or output, or calls a function that is not inlined"
            }
            Err(Obstacle::Operation) => {
                "it has an operation that vectors lack, such as clearing an array"
            }
            Err(Obstacle::Size) => "its body is too long",
            Err(Obstacle::ControlFlow) => {
                "a jump in it enters or leaves an inner loop from the side"
            }
            Err(Obstacle::Exits) => {
                "it can end early, after an iteration has stored a value or run an inner loop"
            }
            Err(Obstacle::Recurrence) => {
                "each iteration needs a value that the one before it computes"
            }
            Err(Obstacle::Dependence) => {
                "an iteration may use an element that a nearby iteration writes"
            }
            Err(Obstacle::UnknownLength) => {
                "it can end early, and vectors would read past that point in an array of unknown length"
            }
            Err(Obstacle::Checks) => {
                "a check in it might then fail on another line than it does now"
            }
            Err(Obstacle::Cost) => {
                "vectors would not be faster: the loop is short, or its elements lie far apart"
            }
            Err(Obstacle::Processor) => "`-march` names a processor without AVX2",
            Err(Obstacle::InsideVectorLoop) => "the loop around it is vectorised instead",
        };
        write!(out, "this loop is not vectorised, because {reason}")
    }
}
