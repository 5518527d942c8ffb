//! Guesses what someone who knows C, Pascal or Python meant by the token that does not fit.

use super::Parser;
use super::lexer::{self, Token};
use crate::front::wanted::Wanted;

const OPERATORS: &str = "the operators are `+`, `-`, `*`, `/` and `%`";
const NO_BITS: &str = "LPIS has no bit operators; `/` and `%` by powers of 2 take a number apart";

impl Parser<'_> {
    pub(super) fn hint(&self, what: Wanted) -> Option<&'static str> {
        self.hint_on_operator(what).or_else(|| self.hint_on_form(what))
    }

    fn hint_on_operator(&self, what: Wanted) -> Option<&'static str> {
        let (before, after) = (self.text(self.previous), self.cursor.peek());
        Some(match (before, self.text(self.span), after) {
            (_, "=", b'>' | b'<') | ("<", ">", _) => {
                "the comparisons are `==`, `!=`, `<`, `<=`, `>` and `>=`"
            }
            (_, "=", _) if what == Wanted::Semicolon => {
                "an assignment is a statement of its own, and has no value"
            }
            (_, "=", _) => "to compare, write `==`; an assignment is a statement of its own",
            (_, "==", _) | (_, ":", b'=') => "assignment is written `=`",
            ("(", "&", _) => "`scani` takes a variable without `&`",
            (_, "&" | "|", _) if !self.follows_comparison() && self.is_in_test() => {
                "LPIS has no bit operators; tests are joined by `&&` and `||`"
            }
            (_, "&" | "|", _) if !self.follows_comparison() => NO_BITS,
            ("<", "<", _) | (">", ">", _) | (_, "~", _) => NO_BITS,
            (_, "&" | "and", _) => "\"and\" is `&&`",
            (_, "|" | "or", _) => "\"or\" is `||`",
            ("*", "*", _) | (_, "^", _) => "LPIS has no powers, and no bit operators",
            (_, "mod" | "div" | "×" | "÷", _) => OPERATORS,
            (_, "?", _) => "LPIS has no `?:`; write `if` and `else`",
            ("+", "+", _) | (_, "+", b'+') => "`i++` is a statement, and has no value",
            ("-", ..) if self.cursor.text[..self.previous.end as usize].ends_with("--") => {
                "`i--` is a statement, and has no value"
            }
            _ => return None,
        })
    }

    fn hint_on_form(&self, what: Wanted) -> Option<&'static str> {
        let (before, found) = (self.text(self.previous), self.text(self.span));
        let is_number = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
        let is_new_name = matches!(what, Wanted::NewName(_));
        Some(match (before, found) {
            (_, "\"") if self.statement_so_far().starts_with("scan") => {
                "LPIS has no strings; `scani(x);` reads an integer"
            }
            (_, "'") if self.cursor.rest().get(1) == Some(&b'\'') => {
                "LPIS has no characters; write the character's code, as a number"
            }
            (_, "\"" | "'") => "LPIS has no strings; `printi(x);` prints an integer",
            (_, ".") => "LPIS has only integers",
            (_, "*") if is_new_name => "LPIS has no pointers; functions share arrays as globals",
            ("]", "[") => ONE_INDEX,
            (_, ")") if what == Wanted::Semicolon => {
                "check that the parentheses match, and that a `for` has three parts"
            }
            (_, ",") if what == Wanted::Semicolon => {
                "a comma joins no statements, nor the parts of a `for`, nor a number's digits"
            }
            (_, "else") => "`else` must come straight after the body of an `if`",
            ("int" | ",", word) if is_new_name && lexer::keywords().any(|own| own == word) => {
                "a keyword cannot be a name"
            }
            (_, "scani") => "`scani(a);` is a statement, which reads into `a`",
            ("(", "int") => "LPIS has one type, and no casts",
            ("if" | "while" | "for" | "printi" | "scani", _) if self.token != Token::Open => {
                "what follows this keyword goes between parentheses"
            }
            (_, "(") if is_number(before) => "to multiply, write `*`",
            _ if self.token == Token::Unknown && is_number(found) => {
                "a number is decimal, a name starts with a letter, and a product has `*`"
            }
            _ => return None,
        })
    }

    fn statement_so_far(&self) -> &str {
        let before = &self.cursor.text[..self.span.start as usize];
        before.rsplit([';', '{', '}']).next().unwrap_or(before).trim_start()
    }

    fn follows_comparison(&self) -> bool {
        ["<", ">", "==", "!"].iter().any(|sign| self.statement_so_far().contains(sign))
    }

    fn is_in_test(&self) -> bool {
        let first = self.statement_so_far().split(['(', ' ']).next();
        matches!(first, Some("if" | "while"))
    }
}

pub const ONE_INDEX: &str = "an array has one index; for a grid, use `row * width + column`";

/// The help for a keyword of another language, where a statement or a declaration starts.
pub fn on_foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "const" => "LPIS has no constants; use a plain `int`, and leave it unchanged",
        "static" | "extern" | "register" | "volatile" | "auto" | "inline" => {
            "leave it out; a global is what keeps its value between calls"
        }
        "float" | "double" | "char" | "bool" | "long" | "short" | "signed" | "unsigned"
        | "string" | "struct" | "enum" | "typedef" => "the only type in LPIS is `int`",
        "var" | "let" => "a declaration starts with `int`",
        "switch" | "case" => "LPIS has no `switch`; write `if` and `else if`",
        "goto" => "LPIS has no `goto`; the loops are `while`, `do` and `for`",
        "then" | "begin" => "a body follows the test directly, between `{` and `}`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        _ => return None,
    })
}
