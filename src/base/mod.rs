//! What every part of the compiler stands on: source text, messages, tables and options.

pub mod diagnostic;
pub mod locale;
pub mod options;
pub mod source;
pub mod symbol;
pub mod table;
pub mod threads;
