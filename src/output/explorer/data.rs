//! What the page's script is told about a program, as JSON. Line 0 means no source line.
//!
//! `script/data.generated.ts` has the same types. `tests/suite/explorer.rs` makes it from this
//! file, which therefore uses nothing else of the compiler.

use serde::Serialize;
#[cfg(test)]
use ts_rs::TS;

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Program<'a> {
    pub file: String,
    /// The level that the page opens on.
    pub level: Level,
    pub vocabulary: Vocabulary,
    pub notation: Vec<NotationPart>,
    pub lines: Vec<String>,
    pub functions: Vec<Func<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub enum Level {
    O0,
    O2,
}

/// The words of a language that get a colour.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Vocabulary {
    pub keywords: Vec<&'static str>,
    /// What opens a comment. Only C's kind goes past its line.
    pub comments: &'static [&'static str],
    pub ignores_case: bool,
}

/// A part of the key to the IR's notation.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct NotationPart {
    pub title: &'static str,
    /// Each example, and what it means.
    pub rows: &'static [(&'static str, &'static str)],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Func<'a> {
    pub name: &'a str,
    pub line: u32,
    pub is_specialised: bool,
    /// The front end's IR, then the IR after each pass that changed it.
    pub stages: Vec<Stage<'a>>,
    /// How many stages before the last were left out, to limit the size of the page.
    pub omitted: usize,
    pub code: CodeByLevel,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Stage<'a> {
    pub pass: &'a str,
    pub purpose: &'a str,
    pub heading: &'a str,
    pub blocks: Vec<Block<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Block<'a> {
    pub name: &'a str,
    pub params: &'a str,
    /// Each instruction's source line and text.
    pub insts: &'a [(u32, String)],
    pub successors: &'a [usize],
}

/// A function has no code if the object has none for it.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "UPPERCASE")]
pub struct CodeByLevel {
    pub o0: Option<Code>,
    pub o2: Option<Code>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Code {
    pub listing: Vec<ListingRow>,
    pub frame: Frame,
}

/// A source line, an offset in `.text`, the bytes in hexadecimal, and the text. A label has no bytes.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct ListingRow(pub u32, pub u32, pub String, pub String);

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Frame {
    pub size: u32,
    pub has_pointer: bool,
    pub slots: Vec<FrameSlot>,
    pub registers: Vec<RegisterVariable>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct FrameSlot {
    pub name: String,
    /// Its CSS class.
    pub kind: &'static str,
    pub line: u32,
    /// Its lowest address, counted from the caller's `%rsp`.
    pub offset: i32,
    pub size: u32,
}

/// A variable that stays in one register throughout its function.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct RegisterVariable {
    pub name: String,
    pub register: String,
    pub line: u32,
}
