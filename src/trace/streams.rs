//! An interpreted program's input and output, by the rules of the routines in `x64/runtime.rs`.

use std::io::{BufRead, Write};

use crate::ir::interpreter::{Fault, Io};

pub struct Streams<'a> {
    pub input: &'a mut dyn BufRead,
    pub output: &'a mut dyn Write,
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Streams<'_> {
    /// As in C, input that cannot be read has ended.
    fn peek(&mut self) -> Option<u8> {
        self.input.fill_buf().ok()?.first().copied()
    }

    fn take_if(&mut self, wanted: impl Fn(&u8) -> bool) -> Option<u8> {
        self.peek().filter(wanted).inspect(|_| self.input.consume(1))
    }
}

impl Io for Streams<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        while is_space(&self.peek().ok_or(Fault::EndOfInput)?) {
            self.input.consume(1);
        }
        let is_negative = self.take_if(|byte| b"+-".contains(byte)) == Some(b'-');
        let mut magnitude = None;
        while let Some(digit) = self.take_if(u8::is_ascii_digit) {
            let so_far: i64 = magnitude.unwrap_or(0);
            magnitude = Some(so_far.saturating_mul(10).saturating_add((digit - b'0').into()));
        }
        let is_whole = self.peek().as_ref().is_none_or(is_space);
        let magnitude = magnitude.filter(|_| is_whole).ok_or(Fault::NotAnInteger)?;
        let value = if is_negative { -magnitude } else { magnitude };
        value.try_into().map_err(|_| Fault::InputTooLarge)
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
