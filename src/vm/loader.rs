//! Stack-machine text to a [`Program`]. It takes every form that either machine takes.
//!
//! An undefined label is an error only if a run goes there, so each use of one is pointed at an
//! `ERR` of its own, behind the `STOP` that ends the code.

use rustc_hash::FxHashMap;

use super::instruction::{Form, Instruction, MNEMONICS};
use super::numbers::{leading_integer, leading_real};
use super::scanner::{Scanner, unescape};
use super::{Dialect, Program};
use crate::base::diagnostic::{Diagnostic, Severity, nearest, quoted};
use crate::base::source::{Source, Span};
use crate::ir::Line;

/// The most instructions and labels, together.
const LENGTH_LIMIT: usize = 5_000_000;
const MOST_ERRORS: usize = 20;

/// Without a `dialect`, it is EWVM's if the text has a mnemonic that vms lacks.
pub fn load(source: &Source, dialect: Option<Dialect>) -> Result<Program, Vec<Diagnostic>> {
    let mut loader = Loader::read(&source.text, dialect.unwrap_or(Dialect::Ewvm));
    // Only on vms does `\"` leave a string open, so which words are mnemonics can depend on the
    // dialect. A sound EWVM program is taken as one.
    let is_settled = dialect.is_some() || (loader.needs_ewvm() && loader.errors.is_empty());
    if !is_settled && source.text.contains("\\\"") {
        let for_vms = Loader::read(&source.text, Dialect::Vms);
        if !for_vms.needs_ewvm() {
            loader = for_vms;
        }
    }
    if !loader.errors.is_empty() {
        return Err(loader.errors);
    }
    let evident = if loader.needs_ewvm() { Dialect::Ewvm } else { Dialect::Vms };
    Ok(loader.link(dialect.unwrap_or(evident)))
}

/// An instruction that names a label.
struct Use<'a> {
    at: usize,
    label: &'a str,
    make: fn(u32) -> Instruction,
}

struct Loader<'a> {
    scanner: Scanner<'a>,
    /// Decides where a string ends.
    quoting: Dialect,
    code: Vec<Instruction>,
    lines: Vec<Line>,
    strings: Vec<&'a str>,
    labels: Vec<(&'a str, u32)>,
    uses: Vec<Use<'a>>,
    errors: Vec<Diagnostic>,
}

fn form_of(word: &str) -> Option<Form> {
    MNEMONICS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, form)| form)
}

impl<'a> Loader<'a> {
    fn read(text: &'a str, quoting: Dialect) -> Self {
        let (code, lines, strings, labels, uses, errors) = Default::default();
        let scanner = Scanner::new(text);
        let mut loader = Loader { scanner, quoting, code, lines, strings, labels, uses, errors };
        while !loader.scanner.rest().is_empty() {
            let start = loader.scanner.at;
            if loader.code.len() + loader.labels.len() == LENGTH_LIMIT {
                let message = format!("the limit is {LENGTH_LIMIT} instructions and labels");
                loader.errors.push(Diagnostic::error(Span::new(start, start), message));
                break;
            }
            if let Err(error) = loader.item() {
                loader.errors.push(error);
                loader.scanner.recover(start);
            }
            if loader.errors.len() == MOST_ERRORS {
                let note = format!("stopped after {MOST_ERRORS} errors");
                loader.errors.push(Diagnostic::new(Severity::Note, Span::default(), note));
                break;
            }
        }
        loader
    }

    fn needs_ewvm(&self) -> bool {
        self.code.iter().any(|instruction| instruction.is_only_in_ewvm())
    }

    /// item = label ":" | mnemonic [ operand ]
    fn item(&mut self) -> Result<(), Diagnostic> {
        let before = self.scanner;
        let word = self.scanner.word().ok_or_else(|| self.stray())?;
        let span = self.scanner.span_from(before.at);
        if self.scanner.eat(':') {
            self.labels.push((word, self.code.len() as u32));
            return Ok(());
        }
        // EWVM needs no blank before a number, as in `PUSHI5`.
        let name = word.trim_end_matches(|last: char| last.is_ascii_digit());
        let form = form_of(name).filter(|form| name == word || !matches!(form, Form::Bare(_)));
        let form = form.ok_or_else(|| self.unknown(word, span, before.line))?;
        if name != word {
            self.scanner = before;
            self.scanner.take(name.len());
        }
        let instruction = self.operands(form)?;
        self.code.push(instruction);
        self.lines.push(before.line);
        Ok(())
    }

    fn operands(&mut self, form: Form) -> Result<Instruction, Diagnostic> {
        Ok(match form {
            Form::Bare(instruction) => instruction,
            Form::Integer(make) => make(self.integer()?),
            Form::Real(make) => {
                let real = self.scanner.number(leading_real);
                make(real.ok_or_else(|| self.scanner.expected("a number"))?.into())
            }
            Form::Text(make) => {
                self.strings.push(self.scanner.string(self.quoting)?);
                make(self.strings.len() as u32 - 1)
            }
            Form::Label(make) => {
                let label = self.scanner.word().ok_or_else(|| self.scanner.expected("a label"))?;
                self.uses.push(Use { at: self.code.len(), label, make });
                make(0)
            }
            Form::Range(make) => {
                let low = self.integer()?;
                self.scanner.eat(',');
                make(low, self.integer()?)
            }
        })
    }

    fn integer(&mut self) -> Result<i32, Diagnostic> {
        self.scanner.number(leading_integer).ok_or_else(|| self.scanner.expected("an integer"))
    }

    fn stray(&self) -> Diagnostic {
        let (at, found) = (self.scanner.at, self.scanner.rest().chars().next().unwrap_or(' '));
        let message = format!("expected an instruction or a label, found `{found}`");
        Diagnostic::error(Span::new(at, at + found.len_utf8()), message).help_if(match found {
            ':' => Some("a colon follows a label only where it is defined"),
            ';' | '/' | '%' => Some("a comment starts with `//`"),
            _ => None,
        })
    }

    fn unknown(&self, word: &str, span: Span, line: Line) -> Diagnostic {
        let error = Diagnostic::error(span, format!("{} is not an instruction", quoted(word)));
        let previous = self.code.last().filter(|_| self.lines.last() == Some(&line));
        match previous {
            Some(Instruction::Call) => error.help("`CALL` has no operand: `PUSHA` the label first"),
            Some(last) if word.starts_with(|first: char| first.is_ascii_digit()) => {
                error.help(format!("it is one operand too many for `{}`", last.mnemonic()))
            }
            _ if self.uses.iter().any(|found| found.label == word) => {
                error.help("to define this label, put `:` after it")
            }
            _ => error
                .help("if it is a label, put `:` after it")
                .suggest(word, MNEMONICS.map(|(name, _)| name)),
        }
    }

    /// Points each use of a label at its last definition, in the same letter case if there is one.
    fn link(self, dialect: Dialect) -> Program {
        let Loader { mut code, mut lines, strings, labels, uses, .. } = self;
        let mut texts: Vec<_> = strings.iter().map(|written| unescape(written, dialect)).collect();
        let written = code.len();
        code.push(Instruction::Stop);
        lines.push(lines.last().copied().unwrap_or(1));

        let exact: FxHashMap<_, _> = labels.iter().copied().collect();
        let fold = |&(name, at): &(&str, u32)| (name.to_ascii_lowercase(), at);
        let folded =
            std::cell::LazyCell::new(|| labels.iter().map(fold).collect::<FxHashMap<_, _>>());
        let mut undefined = 0;
        for Use { at, label, make } in uses {
            let found = exact.get(label).or_else(|| folded.get(&label.to_ascii_lowercase()));
            code[at] = make(found.map_or(code.len() as u32, |&target| target));
            if found.is_none() {
                // A search for each of very many would take quadratic time.
                let known = if undefined < MOST_ERRORS { &labels[..] } else { &[] };
                undefined += 1;
                code.push(Instruction::Error(texts.len() as u32));
                lines.push(lines[at]);
                texts.push(undefined_label(label, known));
            }
        }
        let labels = labels.iter().map(|&(name, at)| (at, name.into())).collect();
        Program { dialect, code, lines, texts, labels, written }
    }
}

fn undefined_label(label: &str, known: &[(&str, u32)]) -> String {
    let near = nearest(label, known.iter().map(|&(name, _)| name));
    let help = near.map_or(String::new(), |near| format!("; did you mean {}?", quoted(near)));
    format!("the label {} is not defined{help}", quoted(label))
}
