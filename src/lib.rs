//! An x86-64 compiler for four course languages: LinB, BPL, LPIS and Micro.
//!
//! A [`Compiler`] turns source text into an ELF object or into assembly.
//!
//! ```
//! use linbc::{Compiler, Error};
//!
//! let object = Compiler::new().object("next.linb", "v1 <= p1 + $1\nret\n")?;
//! assert!(object.output.starts_with(b"\x7fELF") && object.warnings.is_empty());
//!
//! let plain = Compiler::new().optimise(false).symbol("twice");
//! assert!(plain.assembly("a.linb", "v1 <= p1 * $2")?.output.contains("twice:"));
//!
//! let Err(Error::Rejected(errors)) = plain.object("a.linb", "v1 <= v5 + $1") else { panic!() };
//! assert_eq!((errors[0].line, errors[0].column), (1, 7));
//! # Ok::<(), Error>(())
//! ```

mod api;
mod backend;
mod c_library;
mod cli;
mod diagnostic;
mod entry;
mod front;
#[cfg(fuzzing)]
pub mod fuzzing;
mod heap;
mod ir;
mod jit;
mod opt;
mod options;
mod output;
mod parallel;
mod source;
mod symbol;
mod table;
#[cfg(test)]
mod testing;
mod trace;
mod vm;
mod x64;

pub use api::{Compiled, Compiler, Error, Message};
#[doc(hidden)]
pub use cli::main as command_line;
pub use options::Language;
