//! The engines that need the C compiler: the assembly text, and the twin.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::subject::Subject;
use crate::output;
use crate::x64::Program;

fn shell(folder: &Path, script: &str) -> String {
    let ran = Command::new("sh").args(["-c", script]).current_dir(folder).output().unwrap();
    assert!(ran.status.success(), "{script}: {}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8_lossy(&ran.stdout).into()
}

/// Links `file` with the host, and gives all that the result prints, then how it ended.
fn transcript(folder: &Path, file: &str, subject: &Subject) -> String {
    fs::write(folder.join("host.c"), subject.host.c()).unwrap();
    fs::write(folder.join("input"), subject.input()).unwrap();
    let host =
        if subject.host.makes_calls() || subject.module.main.is_none() { "host.c" } else { "" };
    shell(folder, &format!("gcc -fwrapv -w -o program {file} {host}"));
    let run = r#"./program <input 2>&1 || echo "[exit status: $?]""#;
    shell(folder, &format!("ulimit -t 4; ({run}) | head -c 16000000"))
}

pub fn run_twin(subject: &Subject) -> String {
    let folder = tempfile::tempdir().unwrap();
    let twin = [include_str!("../random/generate/twin.h"), &(subject.case.twin)()].concat();
    fs::write(folder.path().join("twin.c"), twin).unwrap();
    transcript(folder.path(), "twin.c", subject)
}

/// Fails if a section of the assembled text has another size than the object's: code that is safe
/// in the one might then touch what the other lacks.
pub fn run_assembly(subject: &Subject, program: &Program) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let (folder, Subject { module, source, .. }) = (folder.path(), subject);
    let mut object = Vec::new();
    output::elf::write(&mut object, module, source, program, None).unwrap();
    fs::write(folder.join("object.o"), object).unwrap();
    fs::write(folder.join("text.s"), output::assembly::text(module, source, program, false))
        .unwrap();
    shell(folder, "as text.s -o text.o");
    match ["object.o", "text.o"].map(|file| section_sizes(folder, file)) {
        [object, text] if object == text => Ok(transcript(folder, "text.o", subject)),
        [object, text] => Err(format!("the object has {object:?}\nbut the assembly has {text:?}")),
    }
}

/// The sections of code and data that are not empty.
fn section_sizes(folder: &Path, file: &str) -> Vec<String> {
    let row = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "0", _] | [".eh_frame" | ".comment" | ".note.gnu.property", ..] => None,
        [name, size, _] if name.starts_with('.') => Some(format!("{name} of {size} bytes")),
        _ => None,
    };
    let mut sizes: Vec<_> =
        shell(folder, &format!("size -A {file}")).lines().filter_map(row).collect();
    sizes.sort();
    sizes
}
