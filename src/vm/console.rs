//! A run's input and output. Output is flushed whenever a read may have to wait.

use std::fmt;
use std::io::{BufRead, ErrorKind, Write};

use super::fault::Fault;
use super::heap::{HEAP_LIMIT, heap_is_full};

pub struct Console<'a> {
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    /// Whether `input` is known to have bytes in its buffer.
    has_input: bool,
}

impl<'a> Console<'a> {
    pub fn new(input: &'a mut dyn BufRead, output: &'a mut dyn Write) -> Self {
        Console { input, output, has_input: false }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.output.write_all(bytes).map_err(Fault::output)
    }

    pub fn print(&mut self, value: impl fmt::Display) -> Result<(), Fault> {
        write!(self.output, "{value}").map_err(Fault::output)
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.output.flush().map_err(Fault::output)
    }

    /// The next line without its line end, or `None` at the end of the input.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut line = Vec::new();
        while line.pop_if(|last| *last == b'\n').is_none() {
            if !self.has_input {
                self.flush()?;
            }
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok(Some(line).filter(|line| !line.is_empty())),
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Fault::new(format_args!("could not read: {error}"))),
            };
            let len = memchr::memchr(b'\n', buffer).map_or(buffer.len(), |end| end + 1);
            if line.len() + len > HEAP_LIMIT {
                return Err(heap_is_full());
            }
            line.extend_from_slice(&buffer[..len]);
            self.has_input = len < buffer.len();
            self.input.consume(len);
        }
        line.pop_if(|last| *last == b'\r');
        Ok(Some(line))
    }
}
