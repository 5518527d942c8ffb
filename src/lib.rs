//! An x86-64 compiler for course languages: LinB and its siblings, BPL, LPIS and Micro.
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

// Much of the core serves only the command, such as the interpreter and the stack machine.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod base;
#[cfg(any(feature = "c-library", test))]
mod c_library;
#[cfg(feature = "cli")]
mod cli;
mod driver;
mod front;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(feature = "host")]
mod host;
mod ir;
mod opt;
mod output;
#[cfg(all(feature = "playground", target_arch = "wasm32"))]
mod playground;
mod random;
#[cfg(feature = "cli")]
mod tester;
#[cfg(test)]
mod testing;
mod trace;
mod vm;
mod x64;

pub use api::{Compiled, Compiler, Error, Message};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command;
pub use front::Language;
