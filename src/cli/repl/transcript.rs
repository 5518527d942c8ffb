//! The console's input: what has been taken, which messages quote, and what is still waiting.
//!
//! Invariant: the waiting text ends in white space, a `;` or the end of the input, so a word that
//! has begun is whole. Only `skip_space` waits for more.

use std::mem;

use anyhow::{Context, Result};

use super::keyboard::{Keyboard, Prompt, Typed};
use crate::base::source::Source;

const NAME: &str = "<stdin>";

pub struct Transcript {
    keyboard: Keyboard,
    taken: Source,
    line: u32,
    waiting: String,
    /// How much of `waiting` has been taken.
    at: usize,
    interrupted: bool,
    /// How the input ended, once it has.
    ended: Option<Result<()>>,
}

impl Transcript {
    pub fn new() -> Result<Transcript> {
        Ok(Transcript {
            keyboard: Keyboard::new()?,
            taken: Source::new(NAME, ""),
            line: 1,
            waiting: String::new(),
            at: 0,
            interrupted: false,
            ended: None,
        })
    }

    /// Everything taken so far.
    pub fn source(&self) -> &Source {
        &self.taken
    }

    /// The offset and the line at which the waiting text will stand in the source.
    pub fn position(&self) -> (usize, u32) {
        (self.taken.text.len(), self.line)
    }

    fn rest(&self) -> &str {
        &self.waiting[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// The name or number that comes next, which may be empty.
    pub fn word(&self) -> &str {
        self.rest().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("")
    }

    pub fn after_word(&self) -> &str {
        self.rest()[self.word().len()..].trim_ascii_start()
    }

    /// What comes before the next white space.
    pub fn field(&self) -> &str {
        self.rest().split(char::is_whitespace).next().unwrap_or("")
    }

    pub fn take(&mut self, len: usize) {
        let text = &self.waiting[self.at..][..len];
        self.line += text.matches('\n').count() as u32;
        self.taken =
            Source::new(mem::take(&mut self.taken.name), mem::take(&mut self.taken.text) + text);
        self.at += len;
    }

    pub fn take_word(&mut self) {
        self.take(self.word().len());
    }

    /// Moves to the next thing to read, past comments that open with one of `markers`.
    /// Nothing is waiting afterwards only if the input has ended or was interrupted.
    pub fn skip_space(&mut self, prompt: Prompt, markers: &[&str]) {
        let mut in_comment = false;
        while let Some(next) = self.peek().or_else(|| self.wait(prompt)) {
            in_comment |= markers.iter().any(|marker| self.rest().starts_with(marker));
            if !in_comment && !next.is_whitespace() {
                return;
            }
            in_comment &= next != '\n';
            self.take(next.len_utf8());
        }
    }

    fn wait(&mut self, prompt: Prompt) -> Option<char> {
        while self.peek().is_none() && self.ended.is_none() && !self.interrupted {
            match self.keyboard.read(prompt) {
                Ok(Typed::Text(text)) => (self.waiting, self.at) = (text, 0),
                Ok(Typed::Interrupt) => self.interrupted = true,
                Ok(Typed::End) => self.ended = Some(Ok(())),
                Err(error) => self.ended = Some(Err(error)),
            }
        }
        self.peek()
    }

    /// Whether Ctrl-C has been pressed since this was last asked.
    pub fn was_interrupted(&mut self) -> bool {
        mem::take(&mut self.interrupted)
    }

    pub fn finish(self) -> Result<()> {
        self.ended.unwrap_or(Ok(())).context(NAME)
    }
}
