//! `-MD` and its kin: the rule that tells Make or Ninja what an output was made from. A program is
//! one file, so the rule has one prerequisite.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

#[derive(Debug, Default)]
pub struct Dependencies {
    pub are_wanted: bool,
    /// Where the rule goes, if not beside the output.
    pub file: Option<PathBuf>,
    /// As the rule has them. Without any, the target is the output.
    targets: Vec<Vec<u8>>,
}

impl Dependencies {
    pub fn add_target(&mut self, as_written: &OsStr) {
        self.targets.push(as_written.as_bytes().into());
    }

    pub fn quote_target(&mut self, name: &OsStr) {
        self.targets.push(quoted_for_make(name));
    }

    pub fn path(&self, output: &Path) -> PathBuf {
        self.file.clone().unwrap_or_else(|| output.with_extension("d"))
    }

    /// `source` is `None` for standard input.
    pub fn rule(&self, output: &Path, source: Option<&Path>) -> Vec<u8> {
        let mut rule = match self.targets.is_empty() {
            true => quoted_for_make(output.as_os_str()),
            false => self.targets.join(&b' '),
        };
        rule.push(b':');
        if let Some(source) = source {
            rule.push(b' ');
            rule.extend(quoted_for_make(source.as_os_str()));
        }
        rule.push(b'\n');
        rule
    }
}

fn quoted_for_make(name: &OsStr) -> Vec<u8> {
    let mut quoted = Vec::new();
    for &byte in name.as_bytes() {
        match byte {
            b'$' => quoted.push(b'$'),
            b'#' => quoted.push(b'\\'),
            // Backslashes before a blank are doubled, so that the last one escapes it.
            b' ' | b'\t' => {
                let before = quoted.iter().rev().take_while(|&&earlier| earlier == b'\\').count();
                quoted.extend(b"\\".repeat(before + 1));
            }
            _ => {}
        }
        quoted.push(byte);
    }
    quoted
}
