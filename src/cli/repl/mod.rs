//! The Micro console. It cuts the input into statements, gives each to the front end that files
//! use, and interprets the IR. Variables change only when a whole statement succeeds.

mod keyboard;
mod transcript;

use std::fs::File;
use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::messages::Messages;
use super::streams;
use crate::base::locale::msg;
use crate::front::micro::{self, Console, Dialect};
use crate::ir::Module;
use crate::ir::input::read_integer;
use crate::ir::interpreter::{Fault, Interpreter, Io};
use keyboard::Prompt;
use transcript::Transcript;

pub fn session(strict: bool, messages: &mut Messages) -> Result<u8> {
    let mut session = Session {
        strict,
        input: Transcript::new()?,
        output: BufWriter::new(streams::stdout()),
        output_error: None,
        messages,
        dialect: Dialect::default(),
        variables: FxHashMap::default(),
    };
    while session.step() {
        let flushed = session.output.flush();
        session.messages.flush();
        session.output_error.take().map_or(flushed, Err).context(msg!(cannot_write_output))?;
    }
    session.input.finish().map(|()| 0)
}

struct Session<'a> {
    strict: bool,
    input: Transcript,
    output: BufWriter<&'static File>,
    output_error: Option<io::Error>,
    messages: &'a mut Messages,
    dialect: Dialect,
    variables: FxHashMap<String, i32>,
}

impl Session<'_> {
    /// Deals with the next statement or opening word. Returns whether to go on.
    fn step(&mut self) -> bool {
        self.input.skip_space(Prompt::Statement, &["//", "--"]);
        if self.input.was_interrupted() {
            return true;
        }
        if self.input.peek().is_none() || self.at_closing_word() {
            return false;
        }
        if let Some(dialect) = Dialect::opened_by(self.input.word())
            && (self.variables.is_empty() || dialect == self.dialect)
            && !self.input.after_word().starts_with(":=")
        {
            self.dialect = dialect;
            self.input.take_word();
            return true;
        }
        let start = self.input.position();
        self.take_statement();
        if !self.input.was_interrupted()
            && let Some(module) = self.parse(start)
        {
            self.execute(&module);
        }
        true
    }

    fn at_closing_word(&self) -> bool {
        let (word, closing) = (self.input.word(), self.dialect.keywords()[0]);
        self.dialect.spells(word, closing)
    }

    fn take_statement(&mut self) {
        // A number that `leer` did not want is reported by itself, so the next statement still runs.
        if self.input.field().parse::<i64>().is_ok() {
            return self.input.take(self.input.field().len());
        }
        while let Some(next) = self.input.peek().filter(|_| !self.at_closing_word()) {
            self.input.take(self.input.word().len().max(next.len_utf8()));
            if next == ';' {
                return;
            }
            let markers: &[&str] = if self.dialect.english { &["//", "--"] } else { &["//"] };
            self.input.skip_space(Prompt::More, markers);
        }
    }

    fn parse(&mut self, start: (usize, u32)) -> Option<Module> {
        let (strict, warnings) = (self.strict, self.messages.warnings);
        let is_set = |name: &str| self.variables.contains_key(name);
        let console = Console { dialect: self.dialect, start, is_set: &is_set };
        let source = self.input.source();
        let parsed = micro::parse_statement(source, &console, strict, warnings);
        let accepted = self.messages.report(parsed.diagnostics, source);
        self.messages.flush();
        accepted.ok().and(parsed.module)
    }

    fn execute(&mut self, module: &Module) {
        let name = |span| self.input.source().slice(span).to_owned();
        let names: Vec<_> = module.globals.entries().map(|(id, g)| (id, name(g.name))).collect();
        let mut interpreter = Interpreter::new(module);
        for (id, name) in &names {
            interpreter.set_global(*id, self.variables.get(name).copied().unwrap_or_default());
        }
        match interpreter.call(module.main.expect("a statement is a program"), &[], self) {
            Ok(_) => {
                let values = names.into_iter().map(|(id, name)| (name, interpreter.global(id)));
                self.variables.extend(values);
            }
            Err((_, Fault::OutputFailed)) => {}
            Err(_) if self.input.was_interrupted() => {}
            Err((line, fault)) => self.messages.stopped(self.input.source(), line, &fault),
        }
    }
}

impl Io for Session<'_> {
    fn read(&mut self) -> Result<i32, Fault> {
        self.input.skip_space(Prompt::Number, &["//"]);
        let field = self.input.field();
        let (value, len) = (read_integer(&mut field.as_bytes()), field.len());
        self.input.take(len);
        value
    }

    fn write(&mut self, value: i32) -> Result<(), Fault> {
        writeln!(self.output, "{value}").map_err(|error| {
            self.output_error = Some(error);
            Fault::OutputFailed
        })
    }
}
