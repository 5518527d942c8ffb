//! A message is an entry of the catalogue and its arguments. It becomes text only when it is shown.

use std::borrow::Cow;
use std::fmt::{self, Write};

use serde::{Serialize, Serializer};

use super::Locale;

/// `msg!(wrong_count, name, given = 3)` is the [`Message`] with that code. It does not compile
/// unless the catalogue has the code, with exactly those arguments.
macro_rules! msg {
    ($code:ident $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        let _ = $crate::base::locale::catalogue::$code { $($name: ()),* };
        $crate::base::locale::Message::new(&$crate::base::locale::catalogue::$code)
            $(.with(stringify!($name), $crate::base::locale::msg!(@value $name $($value)?)))*
    }};
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}

/// A message with no arguments, as a constant [`Phrase`].
macro_rules! phrase {
    ($code:ident) => {
        const { &$crate::base::locale::msg!($code) }
    };
}

pub(crate) use {msg, phrase};

/// Costs no more to pass or to keep in a table than a `&'static str`.
pub type Phrase = &'static Message;

pub struct Entry {
    pub code: &'static str,
    /// In the order of [`Locale`], as far as there are translations.
    pub texts: &'static [Pattern],
}

pub type Pattern = &'static [Piece];

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Piece {
    /// `{ $name }`
    Argument(&'static str),
    /// `{ NUMBER($name) }`, which groups the digits in threes.
    Grouped(&'static str),
    /// `{ $name -> ... }`, with the key and the text of each variant. The last is the default.
    Select(&'static (&'static str, &'static [(&'static str, Pattern)])),
    #[serde(untagged)]
    Text(&'static str),
}

/// `Display` shows it in the current locale.
#[derive(Clone)]
pub struct Message {
    entry: &'static Entry,
    arguments: Vec<(&'static str, Value)>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Value {
    /// Text that is the same in every language, such as a name.
    Text(String),
    /// Digits, and perhaps a sign and a decimal point.
    Number(String),
    Message(Message),
}

impl Message {
    #[doc(hidden)]
    pub const fn new(entry: &'static Entry) -> Message {
        Message { entry, arguments: Vec::new() }
    }

    #[doc(hidden)]
    #[cold]
    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Message {
        self.arguments.push((name, value.into()));
        self
    }

    /// Its key in the catalogue, which programs may rely on. A message that only adds a place, a
    /// detail or advice to a `$problem` has that one's code.
    pub fn code(&self) -> &'static str {
        self.part("problem").map_or(self.entry.code, Message::code)
    }

    /// The argument of this name, if it is a message.
    pub fn part(&self, name: &str) -> Option<&Message> {
        self.arguments.iter().find_map(|argument| match argument {
            (own, Value::Message(message)) if *own == name => Some(message),
            _ => None,
        })
    }

    /// For text that must not depend on the locale, as in compiled code.
    pub fn english(&self) -> String {
        self.text(Locale::English)
    }

    /// A message that has no translation is English throughout.
    pub fn text(&self, locale: Locale) -> String {
        let is_translated = (locale as usize) < self.entry.texts.len();
        let locale = if is_translated { locale } else { Locale::English };
        let mut text = String::new();
        self.write(self.entry.texts[locale as usize], locale, &mut text);
        text
    }

    fn write(&self, pattern: Pattern, locale: Locale, out: &mut String) {
        for piece in pattern {
            match *piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Argument(name) | Piece::Grouped(name) => match self.argument(name) {
                    Value::Text(text) => out.push_str(text),
                    Value::Message(message) => out.push_str(&message.text(locale)),
                    Value::Number(digits) => {
                        write_number(digits, matches!(piece, Piece::Grouped(_)), locale, out)
                    }
                },
                Piece::Select(&(name, variants)) => {
                    let chosen = variants.iter().find(|(key, _)| self.argument(name).selects(key));
                    self.write(chosen.unwrap_or(&variants[variants.len() - 1]).1, locale, out);
                }
            }
        }
    }

    fn argument(&self, name: &str) -> &Value {
        let found = self.arguments.iter().find(|argument| argument.0 == name);
        &found.expect("`msg!` gives every argument").1
    }
}

fn write_number(number: &str, is_grouped: bool, locale: Locale, out: &mut String) {
    let (separator, point) = if locale == Locale::English { (',', '.') } else { ('.', ',') };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    for (at, digit) in whole.char_indices() {
        out.push(digit);
        let to_come = whole.len() - 1 - at;
        if is_grouped && digit != '-' && to_come > 0 && to_come % 3 == 0 {
            out.push(separator);
        }
    }
    if !fraction.is_empty() {
        _ = write!(out, "{point}{fraction}");
    }
}

impl Value {
    /// With so many digits after the locale's decimal point.
    pub fn decimal(number: f64, places: usize) -> Value {
        Value::Number(format!("{number:.places$}"))
    }

    /// In all three languages, only 1 is singular.
    fn selects(&self, key: &str) -> bool {
        match self {
            Value::Text(text) => text == key,
            Value::Number(digits) => digits == key || (digits == "1" && key == "one"),
            Value::Message(message) => message.code() == key,
        }
    }
}

macro_rules! values {
    ($variant:ident: $($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.to_string())
            }
        }
    )*};
}

values!(Text: &str, &&str, String, &String, Cow<'_, str>, std::path::Display<'_>, char, bool);
values!(Number: u8, u16, u32, u64, usize, i32, i64, isize, f64);

impl From<Message> for Value {
    fn from(message: Message) -> Value {
        Value::Message(message)
    }
}

impl From<&Message> for Value {
    fn from(message: &Message) -> Value {
        Value::Message(message.clone())
    }
}

impl From<&Message> for Message {
    fn from(message: &Message) -> Message {
        message.clone()
    }
}

impl PartialEq for Message {
    fn eq(&self, other: &Message) -> bool {
        self.entry.code == other.entry.code && self.arguments == other.arguments
    }
}

impl Eq for Message {}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&self.text(Locale::current()))
    }
}

/// As its text in the current locale.
impl Serialize for Message {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.code(), self.english())
    }
}

impl std::error::Error for Message {}

#[test]
fn numbers_are_written_as_each_language_does() {
    for (number, is_grouped, english, portuguese) in [
        ("1234567.25", true, "1,234,567.25", "1.234.567,25"),
        ("-100", true, "-100", "-100"),
        ("-20000", true, "-20,000", "-20.000"),
        ("20000.5", false, "20000.5", "20000,5"),
    ] {
        for (locale, expected) in [(Locale::English, english), (Locale::Portuguese, portuguese)] {
            let mut text = String::new();
            write_number(number, is_grouped, locale, &mut text);
            assert_eq!(text, expected);
        }
    }
}
