//! What the passes find out about a function or the whole program.

pub mod alias;
pub mod call_graph;
mod components;
pub mod conditions;
pub mod cost;
pub mod dependence;
pub mod effects;
pub mod evolution;
pub mod frequency;
pub mod hotness;
pub mod ir_flow;
pub mod long;
pub mod points_to;
pub mod polynomial;
pub mod probability;
pub mod program;
pub mod simple_loop;
pub mod speculation;
pub mod stack;
pub mod trip_count;
pub mod value_set;
