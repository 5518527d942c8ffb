//! Reads the user's own programs, for `linbc test --cases`.

use std::path::Path;
use std::{fs, io};

use crate::cli::input::Input;
use crate::tester::programs::Program;
use crate::tester::{Note, Plan};

/// Adds a file, or every program under a folder. There, files that plainly hold no program, such as
/// C, are passed over without a word.
pub fn add(path: &Path, input: &Option<Vec<i32>>, plan: &mut Plan) -> io::Result<()> {
    if !path.metadata()?.is_dir() {
        let (file, name) = (Input::named(path), Input::named(path).name());
        match file.read().and_then(|bytes| Ok((file.decode(bytes.clone())?.text, bytes))) {
            Ok((text, bytes)) => {
                plan.cases.push(Program::supplied(name, text, Some(bytes), input.clone()))
            }
            Err(error) => plan
                .notes
                .push(Note::UnreadableCase { name, message: error.root_cause().to_string() }),
        }
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let suffix = path.extension().and_then(|suffix| suffix.to_str());
        let is_other = matches!(suffix, Some("c" | "h" | "o" | "s" | "md"));
        if !is_hidden && !is_other && (path.is_file() || entry.file_type()?.is_dir()) {
            add(&path, input, plan)?;
        }
    }
    Ok(())
}
