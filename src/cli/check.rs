//! `linbc check`: reports on files, and writes nothing.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::arguments::Check;
use super::input::Input;
use super::messages::{Messages, refuse};
use super::setup;
use crate::driver::Kind;
use crate::vm::{self, Machines};

pub fn all(options: &Check, messages: &mut Messages) -> Result<u8> {
    let (inputs, seen) = (Input::all(&options.files)?, Seen::default());
    let status =
        messages.in_parallel(&inputs, |&input, messages| file(options, input, &seen, messages));
    // An option is of use if it applies to any of the files.
    let unused = match (seen.source.into_inner(), seen.stack_machine.into_inner()) {
        _ if options.machine.vm_dialect.is_none() => None,
        (true, false) => Some("--vm-dialect"),
        (false, true) => options.source.strict.then_some("--strict"),
        _ => None,
    };
    refuse(unused, &inputs[0].name()).map(|()| status)
}

/// Which kinds of file have been read.
#[derive(Default)]
struct Seen {
    source: AtomicBool,
    stack_machine: AtomicBool,
}

fn file(options: &Check, input: Input, seen: &Seen, messages: &mut Messages) -> Result<()> {
    let bytes = input.read()?;
    if input.is_stack_machine(&bytes, options.source.lang) {
        seen.stack_machine.store(true, Relaxed);
        let dialect = options.machine.vm_dialect;
        let machines = match dialect {
            Some(_) => Machines::Chosen,
            None if options.source.strict => Machines::Both,
            None => Machines::Detected,
        };
        let source = input.decode_verbatim(bytes)?;
        let loaded = vm::load(&source, dialect);
        let found = loaded.map_or_else(|errors| errors, |program| vm::check(&program, machines));
        return messages.report(found, &source);
    }
    seen.source.store(true, Relaxed);
    let (source, mut driver) = (input.decode(bytes)?, setup::parser(&options.source, messages));
    // No object is made, so the names of C symbols do not matter.
    let unit = input.parse(&source, Kind::Executable, &mut driver, messages)?;
    messages.report(driver.lint(&unit), &source)
}
