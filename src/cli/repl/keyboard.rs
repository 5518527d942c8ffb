//! Text for the console as it arrives: edited lines from a terminal, or whatever a pipe holds.

use std::io::{self, BufRead, IsTerminal, Read};

use anyhow::{Result, ensure};
use encoding_rs::Encoding;
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::base::locale::msg;
use crate::base::source::{DecodeError, SOURCE_LIMIT, Source, as_meant};

#[derive(Clone, Copy)]
pub enum Prompt {
    Statement,
    /// The statement has no `;` yet.
    More,
    Number,
}

pub enum Typed {
    /// It ends in white space or `;`, unless it is the last.
    Text(String),
    Interrupt,
    End,
}

pub enum Keyboard {
    Terminal(Box<DefaultEditor>),
    /// `held` is the start of a word whose end has not arrived.
    Pipe {
        held: Vec<u8>,
    },
}

impl Keyboard {
    pub fn new() -> Result<Keyboard> {
        if !io::stdin().is_terminal() {
            return Ok(Keyboard::Pipe { held: Vec::new() });
        }
        eprintln!("{}", msg!(console_greeting));
        let config = Config::builder().auto_add_history(true).behavior(Behavior::PreferTerm);
        Ok(Keyboard::Terminal(Box::new(DefaultEditor::with_config(config.build())?)))
    }

    pub fn read(&mut self, prompt: Prompt) -> Result<Typed> {
        let bytes = match self {
            Keyboard::Pipe { held } => read_words(held)?,
            Keyboard::Terminal(editor) => match editor.readline(prompt.text()) {
                Ok(line) => (line + "\n").into_bytes(),
                Err(ReadlineError::Interrupted) => return Ok(Typed::Interrupt),
                Err(ReadlineError::Eof) => Vec::new(),
                Err(error) => return Err(error.into()),
            },
        };
        if bytes.is_empty() {
            return Ok(Typed::End);
        }
        let text = Source::decode_verbatim("", bytes)?.text;
        Ok(Typed::Text(text.chars().filter_map(as_meant).collect()))
    }
}

impl Prompt {
    fn text(self) -> &'static str {
        match self {
            Prompt::Statement => "micro> ",
            Prompt::More => "  ...> ",
            Prompt::Number => "     ? ",
        }
    }
}

/// What has arrived, up to the end of its last whole word. It is empty at the end of the input.
fn read_words(held: &mut Vec<u8>) -> Result<Vec<u8>> {
    let mut stdin = io::stdin().lock();
    loop {
        let (old, arrived) = (held.len(), stdin.fill_buf()?);
        let count = arrived.len();
        held.extend(arrived);
        stdin.consume(count);
        ensure!(held.len() <= SOURCE_LIMIT, DecodeError::TooLarge);
        // UTF-16 comes from a saved file, and is decoded whole.
        if Encoding::for_bom(held).is_some_and(|(encoding, _)| !encoding.is_ascii_compatible()) {
            stdin.take(SOURCE_LIMIT as u64).read_to_end(held)?;
            return Ok(std::mem::take(held));
        }
        // A last `\r` waits, since the `\n` of the same line end may follow it.
        let last_end = held[old..].iter().rposition(|byte| b"; \t\n".contains(byte));
        if let Some(end) = last_end.map(|at| old + at + 1).or((count == 0).then_some(old)) {
            return Ok(held.drain(..end).collect());
        }
    }
}
