//! What the vectoriser says about each hot loop, for `-Rpass` and `-Rpass-missed`.

use super::Line;
use crate::base::locale::{Message, msg};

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

impl Remark {
    pub fn message(&self) -> Message {
        match self.outcome {
            Ok(lanes) if self.is_partial => msg!(remark_partly_vectorised, lanes),
            Ok(lanes) => msg!(remark_vectorised, lanes),
            Err(Obstacle::Call) => msg!(remark_call),
            Err(Obstacle::Operation) => msg!(remark_operation),
            Err(Obstacle::Size) => msg!(remark_size),
            Err(Obstacle::ControlFlow) => msg!(remark_control_flow),
            Err(Obstacle::Exits) => msg!(remark_exits),
            Err(Obstacle::Recurrence) => msg!(remark_recurrence),
            Err(Obstacle::Dependence) => msg!(remark_dependence),
            Err(Obstacle::UnknownLength) => msg!(remark_unknown_length),
            Err(Obstacle::Checks) => msg!(remark_checks),
            Err(Obstacle::Cost) => msg!(remark_cost),
            Err(Obstacle::Processor) => msg!(remark_processor),
            Err(Obstacle::InsideVectorLoop) => msg!(remark_inside_vector_loop),
        }
    }
}
