//! An interpreted program's input and output.

use std::io::{BufRead, Write};

use crate::ir::input::read_integer;
use crate::ir::interpreter::{Fault, Io};

pub struct Streams<'a> {
    pub input: &'a mut dyn BufRead,
    pub output: &'a mut dyn Write,
}

impl Io for Streams<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        read_integer(self.input)
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        writeln!(self.output, "{value}").map_err(|_| Fault::OutputFailed)
    }
}

/// For looking ahead: there is no input, and the output is dropped.
pub struct Silence;

impl Io for Silence {
    fn read(&mut self) -> Result<i32, Fault> {
        Err(Fault::EndOfInput)
    }

    fn write(&mut self, _: i32) -> Result<(), Fault> {
        Ok(())
    }
}
