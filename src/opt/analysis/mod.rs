//! What the passes find out about a function or the module.

pub mod address;
mod cycles;
pub mod effects;
pub mod facts;
pub mod frequency;
pub mod heat;
pub mod holdings;
pub mod induction;
mod inlining;
pub mod long;
pub mod odds;
pub mod speculation;
pub mod summary;
