//! Runs the system's C compiler, which only `CC` and `CFLAGS` choose, in a folder of its own.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, io, thread};

use tempfile::TempDir;

use crate::base::locale::{msg, system_error};
use crate::host::files::private_folder;
use crate::host::interrupt::{self, Postponed};

/// Compiles the C in `source` with `flags`, links it with `object`, and gives the result.
pub fn link(object: &[u8], source: &str, flags: &[&str]) -> io::Result<Vec<u8>> {
    let signals = Postponed::new()?;
    let folder = temporary_folder()?;
    let path = |name: &str| folder.path().join(name);
    fs::write(path("program.o"), object)?;
    fs::write(path("launcher.c"), source)?;

    let mut command = chosen_command();
    let name = command.get_program().to_string_lossy().into_owned();
    // On standard input, the C has no temporary name for debug information to record.
    command.args(flags).arg(path("program.o")).args(["-xc", "-", "-o"]).arg(path("program"));
    command.stdin(File::open(path("launcher.c"))?).env("TMPDIR", folder.path());
    command.stdout(Stdio::null()).stderr(File::create(path("messages"))?);
    let status = wait(start(&mut command, &name)?, &signals)?;
    if status.success() {
        let no_output = |_| io::Error::other(msg!(linker_wrote_nothing, name = &name));
        return fs::read(path("program")).map_err(no_output);
    }
    let said = String::from_utf8_lossy(&fs::read(path("messages"))?).into_owned();
    let said: Vec<_> = said.lines().map(str::trim).take(3).collect();
    Err(io::Error::other(match (said.is_empty(), status.code()) {
        (true, Some(status)) => msg!(linker_failed_silently, name, status),
        (true, None) => msg!(linker_failed, name, cause = status.to_string()),
        (false, _) => msg!(linker_failed, name, cause = said.join("; ")),
    }))
}

/// A folder that only this user can enter, in the first of gcc's places that allows one.
fn temporary_folder() -> io::Result<TempDir> {
    let make = |place: PathBuf| private_folder(&place, "linbc");
    let places = [env::temp_dir(), "/tmp".into(), "/var/tmp".into()];
    let made = places.into_iter().find_map(|place| make(place).ok());
    made.map_or_else(|| make(".".into()), Ok).map_err(|error| {
        io::Error::new(error.kind(), msg!(no_temporary_folder, reason = system_error(&error)))
    })
}

/// `CC` is a program and its arguments, unless the whole of it is a file's name.
pub fn c_compiler_words() -> Vec<OsString> {
    let cc = env::var_os("CC").unwrap_or_default();
    let is_path = cc.as_bytes().contains(&b'/') && Path::new(&cc).is_file();
    let words = if is_path { vec![cc] } else { words(&cc) };
    if words.is_empty() { vec!["cc".into()] } else { words }
}

fn chosen_command() -> Command {
    let cc = c_compiler_words();
    let mut command = Command::new(&cc[0]);
    command.args(&cc[1..]).args(words(&env::var_os("CFLAGS").unwrap_or_default()));
    command
}

fn words(text: &OsStr) -> Vec<OsString> {
    let words = text.as_bytes().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.map(|word| OsStr::from_bytes(word).into()).collect()
}

fn start(command: &mut Command, name: &str) -> io::Result<Child> {
    interrupt::allow_waiting_for_children();
    command.spawn().map_err(|error| {
        io::Error::other(match error.kind() {
            io::ErrorKind::NotFound => msg!(linker_not_found, name),
            _ => msg!(linker_not_started, name),
        })
    })
}

/// Waits for the child, or stops it if a signal asks this process to end.
fn wait(mut child: Child, signals: &Postponed) -> io::Result<ExitStatus> {
    loop {
        if let Err(interrupted) = signals.check() {
            return child.kill().and_then(|()| child.wait()).and(Err(interrupted));
        }
        match child.try_wait()? {
            Some(status) => return Ok(status),
            None => thread::sleep(Duration::from_millis(1)),
        }
    }
}
