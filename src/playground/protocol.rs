//! The page's questions and the compiler's answers, which cross as JSON.
//!
//! `playground/script/protocol.generated.ts` has the same types. `tests/suite/explorer.rs` makes it
//! from this file, which therefore uses nothing else of the compiler.

use serde::{Deserialize, Serialize};
#[cfg(test)]
use ts_rs::TS;

use super::Vocabulary;

#[derive(Deserialize)]
#[cfg_attr(test, derive(TS))]
#[serde(tag = "ask", rename_all = "camelCase")]
pub enum Question {
    Languages,
    /// Reads a file as the command would.
    Open {
        name: String,
        bytes: Vec<u8>,
    },
    Outline {
        language: String,
        text: String,
    },
    Check {
        work: Work,
    },
    /// Runs to the end, or until so many steps have been taken.
    Run {
        work: Work,
        until: Option<u64>,
    },
    Explore {
        work: Work,
    },
    /// The answer is the bytes of the output that `--emit` calls `kind`.
    File {
        work: Work,
        kind: String,
        optimise: bool,
    },
}

/// A program, with all that it takes to compile it and to run it.
#[derive(Deserialize)]
#[cfg_attr(test, derive(TS))]
pub struct Work {
    /// The file's name without its suffix.
    pub name: String,
    /// A suffix of the language.
    pub language: String,
    pub text: String,
    pub strict: bool,
    /// The function to start in, where the language has a choice.
    pub entry: String,
    pub arguments: Vec<String>,
    pub input: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Language {
    /// Its usual suffix.
    pub id: &'static str,
    pub name: &'static str,
    pub suffixes: &'static [&'static str],
    pub vocabulary: Vocabulary,
    pub jumps_by_number: bool,
    /// Whether a program reads input. If not, it is a function that takes arguments.
    pub reads_input: bool,
    pub is_compiled: bool,
    pub has_stack_machine: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct OpenedFile {
    pub name: String,
    /// Missing if neither the suffix nor the text tells it.
    pub language: Option<&'static str>,
    pub text: String,
}

/// Where the commands and jumps are, in a language that jumps by number.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Outline {
    /// The line of each command.
    pub commands: Vec<u32>,
    /// The numbers in jumps, including jumps that are commented out.
    pub targets: Vec<Target>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Target {
    pub line: u32,
    /// Where its digits start and end, in UTF-16 units from 0, as the editor counts.
    pub columns: [usize; 2],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Checked {
    pub is_valid: bool,
    pub messages: Vec<Message>,
    pub entries: Vec<Entry>,
    /// Another language, in which the text has no errors.
    pub other_language: Option<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Message {
    #[cfg_attr(test, ts(type = r#""error" | "warning" | "note""#))]
    pub severity: &'static str,
    pub text: String,
    /// Missing for a message about the whole file.
    pub place: Option<Place>,
    /// Further lines: a related place, and how to fix it.
    pub details: Vec<String>,
}

/// Lines and columns count from 1, and a column counts characters.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Place {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// A function that a run may start in, with the parameters that it needs.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Entry {
    pub name: String,
    pub parameters: Vec<Parameter>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Parameter {
    pub name: String,
    pub is_array: bool,
}

/// Where a run stands. A long run also sends one now and then as it goes.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub outcome: Outcome,
    pub steps: u64,
    /// The line that runs next, or that ended the run.
    pub line: u32,
    pub output: String,
    pub is_output_cut: bool,
    pub warnings: Vec<Message>,
    /// The last few steps, if the run was asked to pause.
    pub recent: Vec<Step>,
    pub state: RunState,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Outcome {
    Paused,
    /// The main statements have ended.
    Exited {
        status: u8,
    },
    /// A function has ended, and left these elements in the arrays that it was given.
    Returned {
        result: i32,
        arrays: Vec<Vec<i32>>,
    },
    Failed {
        message: String,
    },
    /// The run was stopped because its state repeats.
    Endless {
        message: String,
    },
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Step {
    pub line: u32,
    /// How many calls were open, besides the first.
    pub depth: usize,
    pub summary: String,
    /// The variables, elements or cells that it set.
    pub changed: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(rename_all = "camelCase")]
pub struct RunState {
    /// The running function, then its caller, and so on.
    pub calls: Vec<Call>,
    /// How many outer calls are left out.
    pub more_calls: usize,
    pub globals: Vec<Variable>,
    pub stack: Option<Stack>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Call {
    pub name: String,
    pub line: u32,
    pub variables: Vec<Variable>,
}

/// A value is missing if it was never set. Of an array, only the first elements are given.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
#[serde(untagged)]
pub enum Variable {
    Integer { name: String, value: Option<i32> },
    Array { name: String, len: usize, first: Vec<Option<i32>> },
}

/// The stack machine's stack.
#[derive(Serialize)]
#[cfg_attr(test, derive(TS))]
pub struct Stack {
    pub len: usize,
    pub fp: usize,
    /// The last cells, with the top one last.
    pub top: Vec<String>,
}
