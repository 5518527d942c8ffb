//! Turns a program from the usual spelling into one term's, and back.

use super::text::{constant, split, words};
use super::{Dialect, Program, TestCase, oracle};
use crate::base::locale::{Message, msg};
use crate::front::{Language, Start};

/// A line that can be read in more ways than this is tried in only so many.
const MOST_READINGS: usize = 64;

/// A language's keywords and signs.
pub fn vocabulary(language: Language) -> impl Iterator<Item = &'static str> {
    let signs = match language {
        Language::LinB => "<= + - *",
        Language::Lbs => "= + - *",
        Language::Simples => "< = + - *",
        Language::SBas => ": = + - *",
        Language::Sb => ":= += -= *=",
        Language::Bpl => "= + - * /",
        Language::Lpis => "= + - * / % ++ -- < <= > >= == != && || ! # ( ) [ ] { } , ;",
        Language::Micro => ":= + - * ( ) , ;",
    };
    language.row().words.keywords.split_whitespace().chain(signs.split(' '))
}

/// What stands before the number in a constant or a name.
pub fn prefixes(language: Language) -> impl Iterator<Item = &'static str> {
    let prefixes: &[&str] = match language.row().start {
        Start::Unnamed { .. } => &["$", "v", "p"],
        Start::Chosen => &["ci"],
        Start::Statements => &[],
    };
    prefixes.iter().copied()
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Appends `word`, after a space if it would otherwise run into the word before it.
fn push_apart(text: &mut String, word: &str) {
    if text.ends_with(is_word_character) && word.starts_with(is_word_character) {
        text.push(' ');
    }
    *text += word;
}

impl Dialect {
    fn is_spelt_as_usual(&self) -> bool {
        self.changes.spelling.is_empty() && !self.has_one_value_if()
    }

    fn is_prefix(&self, usual: &str) -> bool {
        prefixes(self.language()).any(|prefix| prefix == usual)
    }

    /// What this term writes for one word, if that differs.
    fn respelt(&self, word: &str) -> Option<String> {
        self.changes.spelling.iter().find_map(|(usual, own)| {
            let rest = word.strip_prefix(usual)?;
            let fits =
                if self.is_prefix(usual) { rest.parse::<i64>().is_ok() } else { rest.is_empty() };
            fits.then(|| format!("{own}{rest}"))
        })
    }

    /// `source`, which is in the usual spelling, in this term's.
    pub fn spell(&self, source: &str) -> String {
        if self.is_spelt_as_usual() {
            return source.into();
        }
        let mut text = String::new();
        for line in split(source) {
            let mut spelt = String::new();
            for word in self.as_written(&line) {
                match self.respelt(word.trim_end()) {
                    Some(own) if own.is_empty() => {}
                    Some(own) => push_apart(&mut spelt, &(own + &word[word.trim_end().len()..])),
                    None => push_apart(&mut spelt, word),
                }
            }
            text += &format!("{}\n", spelt.trim_end());
        }
        text
    }

    /// `text`, which is in this term's spelling, in the usual one.
    ///
    /// A term may write two signs alike, as `=` for both a copy and an operation. So a line can have
    /// several readings, and the next is taken whenever the parser refuses that line.
    pub(super) fn read(&self, text: &str) -> Result<String, Message> {
        if self.is_spelt_as_usual() {
            return Ok(text.into());
        }
        let mut lines = Vec::new();
        for (number, line) in (1u32..).zip(text.lines()) {
            let mut readings = Vec::new();
            self.add_readings(line, String::new(), &mut readings);
            if readings.is_empty() {
                return Err(msg!(unfair_other_spelling, line = number));
            }
            readings.reverse();
            lines.push(readings);
        }
        loop {
            let source: String = lines.iter().map(|it| format!("{}\n", it[it.len() - 1])).collect();
            let refused = match oracle::parse_strictly(self, &source) {
                Err((line, _)) => lines.get_mut(line as usize - 1),
                _ => None,
            };
            match refused {
                Some(readings) if readings.len() > 1 => _ = readings.pop(),
                _ => return Ok(source),
            }
        }
    }

    /// Adds each way of reading the `rest` of a line, whose start has been `read`.
    fn add_readings(&self, mut rest: &str, mut read: String, readings: &mut Vec<String>) {
        while readings.len() < MOST_READINGS {
            read += &rest[..rest.len() - rest.trim_start().len()];
            rest = rest.trim_start();
            if rest.is_empty() {
                let lacks_comparison = self.has_one_value_if()
                    && matches!(read.split_whitespace().collect::<Vec<_>>()[..], ["if", _]);
                return readings.push(if lacks_comparison { read + " ne ci0" } else { read });
            }
            let mut choices = self.first_words(rest);
            let Some((last, len)) = choices.pop() else { return };
            for (word, len) in choices {
                let mut read = read.clone();
                push_apart(&mut read, &word);
                self.add_readings(&rest[len..], read, readings);
            }
            push_apart(&mut read, &last);
            rest = &rest[len..];
        }
    }

    /// Each usual word that `text` may start with, and how many bytes it takes there.
    fn first_words(&self, text: &str) -> Vec<(String, usize)> {
        let ends_at = |len: usize| {
            !(text[..len].ends_with(is_word_character)
                && text[len..].starts_with(is_word_character))
        };
        let mut found = Vec::new();
        for (usual, own) in &self.changes.spelling {
            let Some(rest) = text.strip_prefix(own) else { continue };
            let after_number = match self.is_prefix(usual) {
                true => rest
                    .strip_prefix('-')
                    .unwrap_or(rest)
                    .trim_start_matches(|it: char| it.is_ascii_digit()),
                false => rest,
            };
            let (number, len) =
                (&rest[..rest.len() - after_number.len()], text.len() - after_number.len());
            let word = format!("{usual}{number}");
            if len > 0 && ends_at(len) && self.respelt(&word).is_some() {
                found.push((word, len));
            }
        }
        let word = words(text).next().unwrap_or(text).trim_end();
        let is_ours = constant(word).is_some() || vocabulary(self.language()).any(|it| it == word);
        if self.respelt(word).is_none() && (is_ours || found.is_empty()) {
            found.push((word.into(), word.len()));
        }
        found.sort_by_key(|(_, len)| std::cmp::Reverse(*len));
        found
    }
}

impl TestCase {
    /// The program as the submission is given it.
    pub fn as_given(&self) -> Program {
        match self.program.expected() {
            Some(_) => self.program.clone(),
            None => self.program.edited(|source| self.dialect.spell(source)),
        }
    }
}
