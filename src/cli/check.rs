//! `linbc check`: reports on files, and writes nothing.

use anyhow::Result;

use super::arguments::Check;
use super::input::Input;
use super::messages::Messages;
use super::request;
use crate::driver::Kind;
use crate::vm::{self, Machines};

pub fn all(options: &Check, messages: &mut Messages) -> Result<u8> {
    let inputs = Input::all(&options.files)?;
    Ok(messages.in_parallel(&inputs, |&input, messages| file(options, input, messages)))
}

fn file(options: &Check, input: Input, messages: &mut Messages) -> Result<()> {
    let bytes = input.read()?;
    if input.is_stack_machine(&bytes, options.source.lang) {
        let dialect = options.machine.vm_dialect;
        let machines = match dialect {
            Some(_) => Machines::Chosen,
            None if options.source.strict => Machines::Both,
            None => Machines::Evident,
        };
        let source = input.decode_verbatim(bytes)?;
        let loaded = vm::load(&source, dialect);
        let found = loaded.map_or_else(|errors| errors, |program| vm::check(&program, machines));
        return messages.report(found, &source);
    }
    let (source, mut driver) = (input.decode(bytes)?, request::parser(&options.source, messages));
    // No object is made, so the names of C symbols do not matter.
    let unit = input.parse(&source, Kind::Executable, &mut driver, messages)?;
    messages.report(driver.lint(&unit), &source)
}
