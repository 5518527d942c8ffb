//! `linbc check`: reports on files, and writes nothing.

use std::path::PathBuf;

use anyhow::Result;

use super::input::Input;
use super::messages::Messages;
use super::request::Request;
use crate::driver::Kind;
use crate::host::parallel::ALL_CORES;
use crate::vm::{self, Machines};

/// Checks the files side by side, reports in their order, and returns the worst status.
pub fn all(request: &Request, files: &[PathBuf], messages: &mut Messages) -> Result<u8> {
    let outcomes = ALL_CORES.map(&Input::all(files)?, |&input| {
        let mut messages = Messages::new(request.format);
        let outcome = file(request, input, &mut messages);
        (messages.conclude(outcome.map(|()| 0)), messages)
    });
    Ok(messages.gather(outcomes))
}

fn file(request: &Request, input: Input, messages: &mut Messages) -> Result<()> {
    let bytes = input.read()?;
    if input.is_stack_machine(&bytes, request) {
        let machines = match request.vm_dialect {
            Some(_) => Machines::Chosen,
            None if request.options.strict => Machines::Both,
            None => Machines::Evident,
        };
        let source = input.decode_verbatim(bytes)?;
        let loaded = vm::load(&source, request.vm_dialect);
        let found = loaded.map_or_else(|errors| errors, |program| vm::check(&program, machines));
        return messages.report(found, &source, request.warnings);
    }
    let (source, mut driver) = (input.decode(bytes)?, request.driver()?);
    let unit = input.parse(&source, Kind::Object, &mut driver, request, messages)?;
    messages.report(driver.lint(&unit), &source, request.warnings)
}
