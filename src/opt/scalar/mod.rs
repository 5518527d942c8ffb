//! Passes on values, memory and branches, wherever they stand.

pub mod aggregates;
pub mod annotate_pointers;
pub mod dce;
pub mod division;
pub mod if_conversion;
pub mod jump_threading;
pub mod merge_branches;
mod predication;
pub mod simplify;
pub mod simplify_cfg;
pub mod sinking;
pub mod small_remainders;
pub mod special_cases;
pub mod switch;
