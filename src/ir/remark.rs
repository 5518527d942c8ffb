//! What the optimiser says about each hot loop, for `-Rpass` and `-Rpass-missed`.

use super::Line;
use crate::base::locale::{Message, msg};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Remark {
    pub line: Line,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Outcome {
    Interchanged,
    Split,
    /// With the most lanes that its vectors have.
    Vectorised(i32),
    /// The vectors do only a part of each iteration, or only some iterations.
    PartlyVectorised(i32),
    NotVectorised(Obstacle),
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
        if remark.is_miss() { self.missed } else { self.done }
    }
}

impl Remark {
    pub fn is_miss(&self) -> bool {
        matches!(self.outcome, Outcome::NotVectorised(_))
    }

    pub fn message(&self) -> Message {
        match self.outcome {
            Outcome::Interchanged => msg!(remark_interchanged),
            Outcome::Split => msg!(remark_split),
            Outcome::Vectorised(lanes) => msg!(remark_vectorised, lanes),
            Outcome::PartlyVectorised(lanes) => msg!(remark_partly_vectorised, lanes),
            Outcome::NotVectorised(obstacle) => obstacle.message(),
        }
    }
}

impl Obstacle {
    fn message(self) -> Message {
        match self {
            Obstacle::Call => msg!(remark_call),
            Obstacle::Operation => msg!(remark_operation),
            Obstacle::Size => msg!(remark_size),
            Obstacle::ControlFlow => msg!(remark_control_flow),
            Obstacle::Exits => msg!(remark_exits),
            Obstacle::Recurrence => msg!(remark_recurrence),
            Obstacle::Dependence => msg!(remark_dependence),
            Obstacle::UnknownLength => msg!(remark_unknown_length),
            Obstacle::Checks => msg!(remark_checks),
            Obstacle::Cost => msg!(remark_cost),
            Obstacle::Processor => msg!(remark_processor),
            Obstacle::InsideVectorLoop => msg!(remark_inside_vector_loop),
        }
    }
}
