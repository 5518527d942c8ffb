//! The system's C compiler, in a cage where it can read `given` and write `built`.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::{fs, io};

use super::cage::{self, Cage, Ending, Ran};
use super::submission::Scratch;
use crate::host::executable;

const HARNESS: &str = include_str!("harness.c");
pub const BUILD_MILLISECONDS: u32 = 20_000;

/// The harness comes first, so its `main` is the one, and a student's own is dropped. Symbols
/// are bound at the start, since binding one later leaves junk on the stack.
const LINKING: [&str; 2] = ["-no-pie", "-Wl,-z,execstack,-z,now,--allow-multiple-definition"];

pub struct Compiler<'a> {
    pub scratch: &'a Scratch,
    words: Vec<OsString>,
    cage: Cage,
}

/// Why the C compiler made nothing.
pub struct Refusal {
    /// Its messages, without the names of our folders.
    pub said: String,
    /// It took too much of something, and would again.
    pub was_stopped: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(scratch: &'a Scratch) -> io::Result<Compiler<'a>> {
        let words = executable::c_compiler_words();
        let mut readable = scratch.readable(std::slice::from_ref(&scratch.given));
        readable.extend(cage::installation_of(&words[0], &scratch.privacy));
        Ok(Compiler { scratch, words, cage: Cage::for_many_processes(&readable, &scratch.built)? })
    }

    /// Gives what it printed.
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> io::Result<Result<Vec<u8>, Refusal>> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).args(arguments);
        match self.cage.run(command, b"", BUILD_MILLISECONDS) {
            Ok(ran) if ran.ending == Ending::Status(0) => Ok(Ok(ran.stdout)),
            Ok(ran) => Ok(Err(self.refusal(&ran))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(io::Error::other(format!(
                    "the C compiler `{}` was not found; install gcc or set CC",
                    self.words[0].display()
                )))
            }
            Err(error) => Err(error),
        }
    }

    /// Makes the executable `built/NAME`.
    pub fn link(
        &self,
        name: &str,
        mut arguments: Vec<OsString>,
    ) -> io::Result<Result<PathBuf, Refusal>> {
        let program = self.scratch.built.join(name);
        arguments.extend(LINKING.map(OsString::from));
        arguments.extend(["-o".into(), program.clone().into()]);
        if let Err(refusal) = self.run(&arguments)? {
            return Ok(Err(refusal));
        }
        // Nothing in a cage can change a file's mode.
        fs::set_permissions(&program, fs::Permissions::from_mode(0o700))?;
        Ok(Ok(program))
    }

    fn refusal(&self, ran: &Ran) -> Refusal {
        let text = String::from_utf8_lossy(&ran.stderr);
        // Some of our options are for a newer gcc, and are no business of the student's.
        let is_ours = |line: &str| line.contains("note: unrecognized command-line option");
        let mut said: String = text.split_inclusive('\n').filter(|line| !is_ours(line)).collect();
        if let Ending::Stopped(excess) = ran.ending {
            said = format!("the C compiler {excess}\n{said}");
        }
        said = said.replace(&*self.scratch.copies().to_string_lossy(), "");
        for folder in [&self.scratch.given, &self.scratch.built] {
            said = said.replace(&format!("{}/", folder.display()), "");
        }
        Refusal { said, was_stopped: matches!(ran.ending, Ending::Stopped(_)) }
    }
}

/// The object of `harness.c`, which is built once for all submissions.
#[derive(Default)]
pub struct Harness(OnceLock<Result<Vec<u8>, String>>);

impl Harness {
    /// Puts it where `compiler` can read it.
    pub fn give_to(&self, compiler: &Compiler) -> io::Result<PathBuf> {
        let object = self.0.get_or_init(|| build_harness(compiler).map_err(|why| why.to_string()));
        compiler.scratch.give("harness.o", object.clone().map_err(io::Error::other)?)
    }
}

fn build_harness(compiler: &Compiler) -> io::Result<Vec<u8>> {
    compiler.scratch.give("harness.c", HARNESS)?;
    match compiler.run(&["-O1", "-fno-stack-protector", "-c", "../given/harness.c"])? {
        Ok(_) => fs::read(compiler.scratch.built.join("harness.o")),
        Err(refusal) => Err(io::Error::other(format!(
            "the C compiler does not work: {}",
            refusal.said.trim_end()
        ))),
    }
}
