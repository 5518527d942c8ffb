//! Reads the user's own programs for `linbc test --cases`, with the files that give their results.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::base::locale::verbatim;
use crate::cli::input::{Input, read_text};
use crate::cli::messages::cause_text;
use crate::host::files::{has_suffix, read_start, sorted_entries};
use crate::tester::programs::{Expected, Program, Topic};
use crate::tester::{Note, Plan};

/// Files that plainly hold no program, unless expected output says that they do.
const NOT_PROGRAMS: [&str; 6] = ["c", "h", "o", "s", "md", "toml"];
/// Files that may share a program's name: what a compiler made of it, and notes on it.
const BY_PRODUCTS: [&str; 8] = ["vm", "ewvm", "s", "asm", "o", "md", "log", "bak"];

/// Adds a file, or every program under a folder.
pub fn add(path: &Path, arguments: &Option<Vec<i32>>, plan: &mut Plan) -> io::Result<()> {
    let mut reader = Reader { arguments, plan };
    if path.metadata()?.is_dir() {
        return reader.folder(path, None);
    }
    reader.file(path, Topic::Cases);
    Ok(())
}

struct Reader<'a> {
    arguments: &'a Option<Vec<i32>>,
    plan: &'a mut Plan,
}

impl Reader<'_> {
    /// `topic` is `None` for the folder that the user named, whose subfolders are topics.
    fn folder(&mut self, path: &Path, topic: Option<Topic>) -> io::Result<()> {
        let mut entries = sorted_entries(path)?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));

        let files: Vec<_> = entries.iter().map(|it| it.path()).filter(|it| it.is_file()).collect();
        for file in &files {
            let output = output_of(file);
            let is_its_program = |other: &PathBuf, output: &Path| {
                !is_input_or_output(other) && output_of(other).as_deref() == Some(output)
            };
            let is_wanted = match &output {
                _ if is_input_or_output(file) => {
                    if is_output(file) && !files.iter().any(|other| is_its_program(other, file)) {
                        self.plan
                            .notes
                            .push(Note::OutputWithoutProgram { name: file.display().to_string() });
                    }
                    false
                }
                Some(output) => {
                    let is_source =
                        |other: &PathBuf| !is_by_product(other) && is_its_program(other, output);
                    !is_by_product(file) || !files.iter().any(is_source)
                }
                None => !has_suffix(file, &NOT_PROGRAMS),
            };
            if is_wanted {
                self.file(file, topic.unwrap_or(Topic::Cases));
            }
        }
        for entry in entries {
            if entry.file_type()?.is_dir() {
                let own = || Topic::of_folder(&entry.file_name().to_string_lossy());
                self.folder(&entry.path(), Some(topic.unwrap_or_else(own)))?;
            }
        }
        Ok(())
    }

    fn file(&mut self, path: &Path, topic: Topic) {
        if is_input_or_output(path) {
            return;
        }
        match self.program(path, topic) {
            Ok(program) => self.plan.cases.push(program),
            Err(error) => {
                let reason = verbatim(cause_text(error.root_cause()));
                self.plan
                    .notes
                    .push(Note::SkippedCase { name: path.display().to_string(), reason });
            }
        }
    }

    fn program(&mut self, path: &Path, topic: Topic) -> Result<Program> {
        let (file, name) = (Input::named(path), path.display().to_string());
        let bytes = file.read()?;
        let Some(output) = output_of(path) else {
            let source = file.decode(bytes.clone())?.text;
            return Ok(Program::supplied(name, source, Some(bytes), self.arguments.clone()));
        };
        // A submission that could read the answers would need to compile nothing.
        self.plan.private.push(output.clone());
        let input = Some(output.with_extension("in")).filter(|input| input.is_file());
        let input = input.map(|input| read_text(&input)).transpose()?.unwrap_or_default();
        let expected = Expected { topic, input, output: read_text(&output)? };
        Ok(Program::with_expected(name, read_text(path)?, bytes, expected))
    }
}

fn is_by_product(path: &Path) -> bool {
    has_suffix(path, &BY_PRODUCTS) || path.as_os_str().as_encoded_bytes().ends_with(b"~")
}

/// Whether it holds expected output, which a C compiler's `a.out` does not.
fn is_output(path: &Path) -> bool {
    let is_not_elf = || read_start(path, 4).is_ok_and(|start| start != b"\x7fELF");
    has_suffix(path, &["out"]) && path.is_file() && is_not_elf()
}

fn is_input_or_output(path: &Path) -> bool {
    has_suffix(path, &["out"])
        || has_suffix(path, &["in"]) && is_output(&path.with_extension("out"))
}

/// `NAME.out` for `NAME.pas`, or else `NAME.pas.out`.
fn output_of(program: &Path) -> Option<PathBuf> {
    let mut appended = program.as_os_str().to_owned();
    appended.push(".out");
    [program.with_extension("out"), appended.into()].into_iter().find(|path| is_output(path))
}
