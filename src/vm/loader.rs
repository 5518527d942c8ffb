//! Stack-machine text to a [`Program`]. It takes every form that either machine takes.
//!
//! An undefined label is a warning, and an error only if a run goes there, so each use of one is pointed at an
//! `ERR` of its own, behind the `STOP` that ends the code.

use super::instruction::{Form, Instruction, MNEMONICS, first_of_joined, form_of};
use super::labels::{Definition, Labels};
use super::numbers::{leading_integer, leading_real};
use super::quirk::{Quirk, Quirks};
use super::scanner::{Numeral, Scanner, unescape};
use super::source_map::SourceMap;
use super::text::Text;
use super::{Dialect, Program, integers};
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, quoted};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::{Source, Span};
use crate::ir::Line;

/// The most instructions and labels, together.
const LENGTH_LIMIT: usize = 5_000_000;

/// Without a `dialect`, the text may show which machine it is for. Otherwise it runs as both.
pub fn load(source: &Source, mut dialect: Option<Dialect>) -> Result<Program, Vec<Diagnostic>> {
    let mut loader = Loader::read(&source.text, dialect.unwrap_or(Dialect::Ewvm));
    // On vms `\"` leaves a string open, so a text that EWVM cannot load may be sound there.
    if dialect.is_none() && !loader.errors.is_empty() && source.text.contains("\\\"") {
        let for_vms = Loader::read(&source.text, Dialect::Vms);
        if !for_vms.quirks.point_to_ewvm() {
            (loader, dialect) = (for_vms, Some(Dialect::Vms));
        }
    }
    if !loader.errors.is_empty() {
        return Err(loader.errors);
    }
    if loader.code.is_empty() {
        return Err(vec![Diagnostic::error(Span::default(), msg!(vm_empty))]);
    }
    let mut program = loader.link(dialect);
    program.source_map = SourceMap::read(source, &program);
    // Our own code means what its source does, and vms has the source's arithmetic.
    if program.source_map.is_some() && program.dialect.is_none() {
        (program.dialect, program.reads_integers) = (Some(Dialect::Vms), true);
    }
    Ok(program)
}

/// Whether a text starts with more instructions than mistakes. In any source language, a word that
/// is also a mnemonic, such as `return`, has a mistake right after it.
pub fn recognises(text: &str) -> bool {
    const ENOUGH: usize = 4;
    let mut loader = Loader::new(text, Dialect::Ewvm);
    let mut mistakes = 0;
    while !loader.scanner.rest().is_empty() && loader.code.len().abs_diff(mistakes) < ENOUGH {
        let start = loader.scanner.at;
        if loader.item().is_err() {
            mistakes += 1;
            loader.scanner.recover(start);
        }
    }
    loader.code.len() > mistakes
}

/// An instruction that names a label.
struct Use<'a> {
    at: usize,
    label: &'a str,
    span: Span,
    make: fn(u32) -> Instruction,
}

struct Loader<'a> {
    scanner: Scanner<'a>,
    /// Decides where a string ends.
    quoting: Dialect,
    code: Vec<Instruction>,
    lines: Vec<Line>,
    spans: Vec<Span>,
    strings: Vec<&'a str>,
    labels: Vec<Definition<'a>>,
    uses: Vec<Use<'a>>,
    quirks: Quirks,
    errors: Vec<Diagnostic>,
}

impl<'a> Loader<'a> {
    fn new(text: &'a str, quoting: Dialect) -> Self {
        let (code, lines, spans, strings, labels, uses, quirks, errors) = Default::default();
        let scanner = Scanner::new(text);
        Loader { scanner, quoting, code, lines, spans, strings, labels, uses, quirks, errors }
    }

    fn read(text: &'a str, quoting: Dialect) -> Self {
        let mut loader = Loader::new(text, quoting);
        while !loader.scanner.rest().is_empty() {
            let start = loader.scanner.at;
            if loader.code.len() + loader.labels.len() == LENGTH_LIMIT {
                let message = msg!(vm_too_long, count = LENGTH_LIMIT);
                loader.errors.push(Diagnostic::error(Span::new(start, start), message));
                break;
            }
            if let Err(error) = loader.item() {
                loader.errors.push(error);
                loader.scanner.recover(start);
            }
            if loader.errors.len() == MOST_SHOWN {
                loader.errors.push(Diagnostic::note(msg!(too_many_errors, count = MOST_SHOWN)));
                break;
            }
        }
        if let Some(at) = loader.scanner.hash_comment {
            loader.quirks.note(Quirk::HashComment, Span::new(at, at + 1));
        }
        loader
    }

    /// Notes a quirk of the text from `start` on, if it `has` one.
    fn note_if(&mut self, has: bool, quirk: Quirk, start: usize) {
        if has {
            self.quirks.note(quirk, self.scanner.span_from(start));
        }
    }

    /// item = label ":" | mnemonic [ operand ]
    fn item(&mut self) -> Result<(), Diagnostic> {
        let before = self.scanner;
        let word = self.scanner.word().ok_or_else(|| self.stray())?;
        let (span, has_gap) = (self.scanner.span_from(before.at), self.scanner.has_gap());
        if self.scanner.eat(':') {
            self.note_if(has_gap, Quirk::BlankBeforeColon, before.at);
            self.note_if(word.contains('_'), Quirk::Underscore, before.at);
            self.labels.push(Definition { name: word, span, at: self.code.len() as u32 });
            return Ok(());
        }
        // EWVM needs no blank after a mnemonic, as in `PUSHI5` and `STARTPUSHI 5`.
        let len = if form_of(word).is_some() { Some(word.len()) } else { first_of_joined(word) };
        let form = len.and_then(|len| form_of(&word[..len]));
        let (len, form) = len.zip(form).ok_or_else(|| self.unknown(word, span, before.line))?;
        if len < word.len() {
            let is_bare = matches!(form, Form::Bare(_));
            let quirk = if is_bare { Quirk::JoinedInstructions } else { Quirk::NumberWithoutBlank };
            self.quirks.note(quirk, span);
            self.scanner = before;
            self.scanner.take(len);
        }
        let (instruction, span) = (self.operands(form)?, self.scanner.span_from(before.at));
        if let Some(quirk) = Quirk::of(instruction) {
            self.quirks.note(quirk, span);
        }
        self.code.push(instruction);
        self.lines.push(before.line);
        self.spans.push(span);
        Ok(())
    }

    fn operands(&mut self, form: Form) -> Result<Instruction, Diagnostic> {
        let start = self.scanner.at;
        Ok(match form {
            Form::Bare(instruction) => instruction,
            Form::Integer(make) => {
                let (value, written) = self.number(leading_integer, phrase!(vm_wanted_integer))?;
                match make(value) {
                    Instruction::PushI(_) if written.parse::<i32>().is_err() => {
                        let exact = integers::from_digits(written.as_bytes(), value, Dialect::Ewvm);
                        Instruction::PushWide(value, exact)
                    }
                    instruction => instruction,
                }
            }
            Form::Real(make) => {
                let (real, written) = self.number(leading_real, phrase!(vm_wanted_number))?;
                self.note_if(!is_plain_decimal(written), Quirk::RealWithoutPoint, start);
                make(real.into())
            }
            Form::Text(make) => {
                let written = self.scanner.string(self.quoting)?;
                let differs =
                    || unescape(written, Dialect::Vms) != unescape(written, Dialect::Ewvm);
                self.note_if(written.contains('\\') && differs(), Quirk::Escape, start);
                self.strings.push(written);
                make(self.strings.len() as u32 - 1)
            }
            Form::Label(make) => {
                let label = self
                    .scanner
                    .word()
                    .ok_or_else(|| self.scanner.expected(phrase!(vm_wanted_label)))?;
                self.note_if(label.as_bytes()[0].is_ascii_digit(), Quirk::LabelFromDigit, start);
                let span = self.scanner.span_from(start);
                self.uses.push(Use { at: self.code.len(), label, span, make });
                make(0)
            }
            Form::Range(make) => {
                let (low, _) = self.number(leading_integer, phrase!(vm_wanted_integer))?;
                let has_comma = self.scanner.eat(',');
                let (high, _) = self.number(leading_integer, phrase!(vm_wanted_integer))?;
                let quirk = if has_comma { Quirk::CommaInCheck } else { Quirk::CheckWithoutComma };
                self.quirks.note(quirk, self.scanner.span_from(start));
                make(low, high)
            }
        })
    }

    fn number<T>(&mut self, numeral: Numeral<T>, what: Phrase) -> Result<(T, &'a str), Diagnostic> {
        let start = self.scanner.at;
        let found = self.scanner.number(numeral).ok_or_else(|| self.scanner.expected(what))?;
        self.note_if(found.1.starts_with('+'), Quirk::PlusSign, start);
        Ok(found)
    }

    fn stray(&self) -> Diagnostic {
        let (at, found) = (self.scanner.at, self.scanner.rest().chars().next().unwrap_or(' '));
        let message = msg!(vm_stray, found);
        Diagnostic::error(Span::new(at, at + found.len_utf8()), message).help_if(match found {
            ':' => Some(phrase!(vm_hint_colon)),
            ';' | '/' | '%' => Some(phrase!(hint_slash_comment)),
            _ => None,
        })
    }

    fn unknown(&self, word: &str, span: Span, line: Line) -> Diagnostic {
        let error = Diagnostic::error(span, msg!(vm_not_an_instruction, word = quoted(word)));
        let previous = self.code.last().filter(|_| self.lines.last() == Some(&line));
        match previous {
            Some(Instruction::Call) => error.help(msg!(vm_hint_call)),
            Some(last) if word.starts_with(|first: char| first.is_ascii_digit()) => {
                error.help(msg!(vm_hint_extra_operand, mnemonic = last.mnemonic()))
            }
            _ if self.uses.iter().any(|found| found.label == word) => {
                error.help(msg!(vm_hint_define_label))
            }
            _ => {
                error.help(msg!(vm_hint_maybe_label)).suggest(word, MNEMONICS.map(|(name, _)| name))
            }
        }
    }

    fn link(self, chosen: Option<Dialect>) -> Program {
        let Loader { mut code, mut lines, spans, mut quirks, .. } = self;
        let unescaped = |written: &&str| Dialect::BOTH.map(|it| Text::new(unescape(written, it)));
        let mut texts: Vec<_> = self.strings.iter().map(unescaped).collect();
        let written = code.len();
        code.push(Instruction::Stop);
        lines.push(lines[written - 1]);

        let mut labels = Labels::new(&self.labels, &mut quirks);
        for Use { at, label, span, make } in self.uses {
            let target = labels.find(label, span, &mut quirks).unwrap_or_else(|message| {
                code.push(Instruction::Error(texts.len() as u32));
                lines.push(lines[at]);
                texts.push(Dialect::BOTH.map(|_| Text::new(message.to_string())));
                code.len() as u32 - 1
            });
            code[at] = make(target);
        }
        let (mut warnings, undefined_label) = (labels.warnings, labels.undefined);
        warnings.sort_by_key(|warning| warning.span.start);
        let labels = self.labels.iter().map(|label| (label.at, label.name.into())).collect();
        Program {
            dialect: chosen.or(quirks.only_machine()),
            code,
            lines,
            spans,
            texts,
            labels,
            written,
            quirks,
            warnings,
            undefined_label,
            on_warning: None,
            source_map: None,
            reads_integers: false,
        }
    }
}

/// The only form of a real that vms loads.
fn is_plain_decimal(written: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let parts = written.trim_start_matches('-').split_once('.');
    parts.is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
}
