//! LPIS's syntax errors, and panic-mode recovery: skipping to where the next statement starts.

use super::lexer::{self, Token};
use super::{Parser, hints};
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{msg, phrase};
use crate::base::source::Span;
use crate::front::cursor::Cursor;
use crate::front::report::{Failed, Parse};
use crate::front::wanted::Wanted;

impl Parser<'_> {
    #[cold]
    pub(super) fn expected_error<'w>(&self, what: impl Into<Wanted<'w>>) -> Diagnostic {
        let what = what.into();
        let span = if self.token == Token::FileEnd { self.previous.after() } else { self.span };

        Diagnostic::error(span, self.cursor.unexpected(self.span, what)).help_if(self.hint(what))
    }

    #[cold]
    pub(super) fn expected<'w>(&mut self, what: impl Into<Wanted<'w>>) -> Failed {
        let error = self.expected_error(what);
        self.report.unexpected(self.text(self.span), error)
    }

    fn on_new_line(&self) -> bool {
        self.text(self.previous.after().to(self.span)).contains('\n')
    }

    /// Where a new statement plainly starts, parsing goes on as if the `;` were there.
    #[cold]
    pub(super) fn missing_semicolon(&mut self) -> Parse<()> {
        use Token::*;
        match self.token {
            Int | If | Else | While | Do | For | Printi | Scani | Return | CloseBlock | FileEnd => {
            }
            Name | Hash if self.on_new_line() || self.ahead() == [Assign] => {}
            _ => return Err(self.expected(Wanted::Semicolon)),
        }
        let error = Diagnostic::error(self.previous.after(), msg!(missing_semicolon));
        self.report.add(error.help(msg!(lpis_hint_semicolon)));
        Ok(())
    }

    #[cold]
    pub(super) fn unclosed(&mut self, token: Token, open: Span) -> Failed {
        if self.text(self.previous) == "not" && self.report.has_error_at(self.previous) {
            return Failed;
        }
        let mut error = self.expected_error(if token == Token::Close { "`)`" } else { "`]`" });
        if self.token == Token::Comma {
            let no_list = phrase!(lpis_hint_no_list);
            error = error.help(if token == Token::Close { no_list } else { hints::ONE_INDEX });
        } else if self.on_new_line() {
            error.span = self.previous.after();
        }
        // If there is a hint, the mistake is the token itself, and not an unclosed bracket.
        if error.help.is_none() {
            error = error.related(open, msg!(label_still_open, bracket = self.text(open)));
        }
        self.report.add(error)
    }

    #[cold]
    pub(super) fn unclosed_block(&mut self, open: Span) {
        let error = self.expected_error("`}`");
        if !self.report.stopped() && !self.report.has_error_at(error.span) {
            let culprit = self.misindented_block(open).unwrap_or(open);
            self.report.add(error.related(culprit, msg!(lpis_label_never_closed)));
        }
    }

    /// The first `{` after `open` that is matched by a `}` further left than its own line starts.
    /// That `}` was meant for an outer block.
    fn misindented_block(&self, open: Span) -> Option<Span> {
        let tokens = lexer::tokens(Cursor { at: open.end as usize, ..self.cursor });
        let (mut blocks, mut indent, mut previous) = (Vec::new(), 0, open);
        for (token, span) in tokens.take_while(|(_, span)| span.start < self.span.start) {
            let gap = self.text(Span { start: previous.end, end: span.start });
            indent = gap.rsplit_once('\n').map_or(indent, |(_, margin)| margin.len());
            previous = span;
            match token {
                Token::OpenBlock => blocks.push((span, indent)),
                Token::CloseBlock => match blocks.pop()? {
                    (inner, its_indent) if indent < its_indent => return Some(inner),
                    _ => {}
                },
                _ => {}
            }
        }
        None
    }

    /// Skips the rest of a faulty statement, with its bodies.
    #[cold]
    pub(super) fn skip_statement(&mut self) {
        (self.pending_without_globals, self.call_nesting) = (0, 0);
        self.pending.clear();
        let mut braces = 0;
        while !self.report.stopped() {
            match self.token {
                Token::FileEnd | Token::Hash => return,
                Token::CloseBlock if braces == 0 => return,
                Token::CloseBlock => braces -= 1,
                Token::OpenBlock => braces += 1,
                _ => {}
            }
            let may_be_last = matches!(self.token, Token::Semicolon | Token::CloseBlock);
            self.advance();
            if may_be_last && braces == 0 && self.token != Token::Else {
                return;
            }
        }
    }

    /// Skips the rest of a loop's heading, whose own `;` must not pass for a statement's end.
    #[cold]
    pub(super) fn skip_heading(&mut self) {
        let mut depth = 1;
        while depth > 0 && !matches!(self.token, Token::OpenBlock | Token::FileEnd) {
            depth += i32::from(self.token == Token::Open) - i32::from(self.token == Token::Close);
            self.advance();
        }
    }

    /// Reports a name that another word follows, as in `itn a;`.
    #[cold]
    pub(super) fn misspelt(&mut self, name: Span) -> Failed {
        let text = self.text(name);
        if self.scopes.find(self.key(name)).is_some() {
            return self.expected(phrase!(lpis_wanted_assignment));
        }
        let error = Diagnostic::error(name, msg!(lpis_not_a_statement, word = quoted(text)));
        if self.token == Token::Name && self.scopes.find(self.key(self.span)).is_none() {
            self.declare_after_error(self.span);
        }
        self.report
            .add(error.suggest(text, lexer::keywords()).help_if(hints::on_foreign_word(text)))
    }

    /// Reports and skips the words of C that come before an `int`, as in `const int n;`.
    #[inline]
    pub(super) fn skip_qualifiers(&mut self) {
        if self.token == Token::Name && self.cursor.at_word_after_blanks() {
            self.skip_words_before_int();
        }
    }

    #[cold]
    fn skip_words_before_int(&mut self) {
        let word = self.text(self.span);
        let is_qualifier = |span: Span| hints::on_foreign_word(self.text(span)).is_some();
        let mut rest = lexer::tokens(self.cursor).take(4).skip_while(|&(_, it)| is_qualifier(it));
        if is_qualifier(self.span) && rest.next().is_some_and(|(token, _)| token == Token::Int) {
            let error = Diagnostic::error(self.span, msg!(lpis_foreign_word, word = quoted(word)));
            self.report.add(error.help_if(hints::on_foreign_word(word)));
            while self.token != Token::Int {
                self.advance();
            }
        }
    }

    /// Whether what looks like a call to a later function has a body, as `whlie (a < b) {`.
    pub(super) fn is_unknown_heading(&self, name: Span) -> bool {
        if self.signatures.heading(self.text(name)).is_some() {
            return false;
        }
        // A heading has at most two `;`. Stopping at a third keeps the search linear.
        let (mut semicolons, mut depth) = (0, 1);
        let mut tokens = lexer::tokens(self.cursor).map(|(token, _)| token).take_while(|&token| {
            semicolons += u32::from(token == Token::Semicolon);
            semicolons < 3
        });
        let is_last = |token: &Token| {
            depth += i32::from(*token == Token::Open) - i32::from(*token == Token::Close);
            depth == 0
        };
        match tokens.find(is_last).and(tokens.next()) {
            Some(Token::OpenBlock) => true,
            Some(Token::Semicolon | Token::Close) | None => false,
            Some(_) => hints::on_foreign_word(self.text(name)).is_some(),
        }
    }

    #[cold]
    pub(super) fn unknown_heading(&mut self, name: Span) -> Failed {
        let text = self.text(name);
        let error = Diagnostic::error(name, msg!(lpis_not_a_statement, word = quoted(text)));
        let usual = phrase!(lpis_hint_body);
        let error = error.help(hints::on_foreign_word(text).unwrap_or(usual));
        self.advance();
        self.skip_heading();
        self.report.add(error.suggest(text, ["if", "while", "for"]))
    }

    /// Whether this is a `#` that no function follows, as in `#include`.
    pub(super) fn at_stray_hash(&self) -> bool {
        self.token == Token::Hash
            && !matches!(
                self.ahead(),
                [Token::Int | Token::Void, _, _] | [_, Token::Open, _] | [_, _, Token::Open]
            )
    }

    #[cold]
    pub(super) fn skip_hash_line(&mut self) {
        let error = Diagnostic::error(self.span, msg!(lpis_stray_hash));
        self.report.add(error.help(msg!(lpis_hint_preprocessor)));
        self.cursor.skip_line();
        self.advance();
    }

    /// Warns of a minus `sign` that another follows, as in `b = --a` and `b = a-- - 1`.
    #[cold]
    pub(super) fn warn_of_decrement(&mut self, before: Span, sign: Span) {
        let prefix = Some(sign.to(self.span)).filter(|_| self.ahead() == [Token::Name]);
        if let Some(pair) =
            prefix.into_iter().chain([before.to(sign)]).find(|&pair| self.text(pair) == "--")
        {
            let warning = Diagnostic::warning(pair, msg!(lpis_double_negation));
            self.report.add(warning.help(msg!(lpis_hint_double_negation)));
        }
    }

    #[cold]
    pub(super) fn warn_of_chain(&mut self) {
        let warning = Diagnostic::warning(self.span, msg!(lpis_chained_comparison));
        self.report.add(warning.help(msg!(lpis_hint_chained_comparison)));
    }
}
