//! A run's input and output. Output is flushed whenever a read may have to wait.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use super::fault::Fault;
use super::heap::{HEAP_LIMIT, heap_is_full};
use crate::base::locale::{msg, system_error};
use crate::ir::input::read_integer;

pub struct Console<'a> {
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    /// How many bytes `input` is known to have in its buffer.
    buffered: usize,
    /// The last line ended in CR, so an LF that follows belongs to it.
    is_after_cr: bool,
    /// Why the output could not be flushed before a read.
    flush_error: Option<io::Error>,
}

impl<'a> Console<'a> {
    pub fn new(input: &'a mut dyn BufRead, output: &'a mut dyn Write) -> Self {
        Console { input, output, buffered: 0, is_after_cr: false, flush_error: None }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.output.write_all(bytes).map_err(Fault::output)
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.output.flush().map_err(Fault::output)
    }

    /// The next integer, as compiled code reads it.
    pub fn read_integer(&mut self) -> Result<i32, Fault> {
        let value = read_integer(self)
            .map_err(|why| Fault::like(why, msg!(vm_bad_input, why = why.message())));
        self.flush_error.take().map_or(value, |error| Err(Fault::output(error)))
    }

    /// The next line without its LF, CRLF or CR, or `None` at the end of the input.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut line = Vec::new();
        loop {
            let is_after_cr = self.is_after_cr;
            let buffer = match self.fill_buf() {
                Ok([]) => return Ok(Some(line).filter(|line| !line.is_empty())),
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => {
                    let unreadable =
                        || Fault::new(msg!(vm_unreadable, reason = system_error(&error)));
                    return Err(self.flush_error.take().map_or_else(unreadable, Fault::output));
                }
            };
            let start = usize::from(is_after_cr && buffer[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &buffer[start..]).map(|len| start + len);
            line.extend_from_slice(&buffer[start..end.unwrap_or(buffer.len())]);
            let taken = end.map_or(buffer.len(), |end| end + 1);
            self.is_after_cr = buffer[taken - 1] == b'\r';
            self.consume(taken);
            if line.len() > HEAP_LIMIT {
                return Err(heap_is_full());
            }
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}

impl BufRead for Console<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered == 0
            && let Err(error) = self.output.flush()
        {
            self.flush_error = Some(error);
            return Err(ErrorKind::Other.into());
        }
        self.input.fill_buf().inspect(|buffer| self.buffered = buffer.len())
    }

    fn consume(&mut self, len: usize) {
        self.buffered -= len;
        self.input.consume(len);
    }
}

impl Read for Console<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&len| self.consume(len))
    }
}
