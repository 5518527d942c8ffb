//! The system's C compiler, in a sandbox where it can read `given` and write `built`.

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{fs, io};

use super::program::FRAME_PREFIX;
use crate::base::locale::{Message, msg, system_error};
use crate::host::executable;
use crate::tester::sandbox::{self, Ending, ExceededLimit, ProcessOutput, Profile, Sandbox};
use crate::tester::submission::{File, Scratch};

pub const BUILD_MILLISECONDS: u32 = 20_000;

/// What gcc allowed in the years of these courses, and no hardening that only some systems add.
const LENIENT: &str = "-O0 -g -w -fcommon -fno-stack-protector -Wno-implicit-function-declaration \
    -Wno-implicit-int -Wno-int-conversion -Wno-incompatible-pointer-types -Wno-return-mismatch \
    -Wno-return-type -Wno-declaration-missing-parameter-type";
/// The linker drops the student's own `main`, so what only that calls may be undefined.
const PRUNING: &str = "-ffunction-sections -fdata-sections -Wl,--gc-sections";
/// The harness comes first, so its `main` is the one, and a student's own is dropped. Symbols
/// are bound at the start, since binding one later leaves junk on the stack.
const LINKING: [&str; 3] =
    ["-no-pie", "-static-libgcc", "-Wl,-z,execstack,-z,now,--allow-multiple-definition"];

type Object = OnceLock<Result<Vec<u8>, Message>>;

/// The objects of our own C, which are built once for all submissions.
#[derive(Default)]
pub struct Support {
    harness: Object,
    backtrace: Object,
}

pub struct Compiler<'a> {
    pub scratch: &'a Scratch,
    support: &'a Support,
    words: Vec<OsString>,
    sandbox: Sandbox,
}

/// Why the C compiler made nothing.
pub struct Rejection {
    pub log: String,
    /// The limit that it exceeded. Trying other options is then pointless.
    pub excess: Option<ExceededLimit>,
}

/// The outer error is the system's, and the inner one the C compiler's verdict.
pub type Attempt<T> = io::Result<Result<T, Rejection>>;

impl<'a> Compiler<'a> {
    pub fn new(scratch: &'a Scratch, support: &'a Support) -> io::Result<Compiler<'a>> {
        let words = executable::c_compiler_words();
        let mut readable = scratch.readable(std::slice::from_ref(&scratch.given));
        for tool in [&words[0], OsStr::new("addr2line")] {
            readable.extend(sandbox::installation_of(tool, &scratch.privacy));
        }
        let sandbox = Sandbox::new(Profile::Toolchain, &readable, &scratch.built)?;
        Ok(Compiler { scratch, support, words, sandbox })
    }

    fn execute(&self, arguments: &[impl AsRef<OsStr>]) -> io::Result<ProcessOutput> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).args(arguments);
        let missing = || msg!(tester_no_c_compiler, name = self.words[0].to_string_lossy());
        self.sandbox.run(command, b"", BUILD_MILLISECONDS).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other(missing()),
            _ => error,
        })
    }

    /// Returns its standard output.
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Attempt<Vec<u8>> {
        let ran = self.execute(arguments)?;
        let log = String::from_utf8_lossy(&ran.stderr).into();
        Ok(match ran.ending {
            Ending::Status(0) => Ok(ran.stdout),
            Ending::Stopped(excess) => Err(Rejection { log, excess: Some(excess) }),
            _ => Err(Rejection { log, excess: None }),
        })
    }

    /// What it says about a student's C, with the warnings on.
    pub fn warnings(&self, units: &[OsString]) -> io::Result<String> {
        let options = ["-S", "-O1", "-Wall", "-fno-diagnostics-show-caret"].map(OsString::from);
        Ok(String::from_utf8_lossy(&self.execute(&[&options, units].concat())?.stderr).into())
    }

    /// Makes the executable `built/NAME`.
    pub fn link(&self, name: &str, mut arguments: Vec<OsString>) -> Attempt<PathBuf> {
        let program = self.scratch.built.join(name);
        arguments.extend(LINKING.map(OsString::from));
        arguments.extend(["-o".into(), program.clone().into()]);
        if let Err(rejection) = self.run(&arguments)? {
            return Ok(Err(rejection));
        }
        // The toolchain's sandbox does not let the linker change a mode.
        fs::set_permissions(&program, fs::Permissions::from_mode(0o700))?;
        Ok(Ok(program))
    }

    /// Links `ours`, which are objects and the linker's options, with a student's `units`.
    pub fn link_students_c(
        &self,
        name: &str,
        ours: &[OsString],
        options: &str,
        units: &[OsString],
    ) -> Attempt<PathBuf> {
        let options = [LENIENT, PRUNING, options].into_iter().flat_map(str::split_whitespace);
        let options: Vec<_> = options.map(OsString::from).collect();
        self.link(name, [ours, &options, units, &["-lm".into()]].concat())
    }

    /// The function, file and line of each address. Without `addr2line`, none is known.
    pub fn locate(
        &self,
        executable: &Path,
        addresses: &[u64],
    ) -> Vec<Option<(String, PathBuf, u32)>> {
        let mut command = Command::new("addr2line");
        command.args(["-f", "-e"]).arg(executable);
        command.args(addresses.iter().map(|address| format!("{address:#x}")));
        let ran = self.sandbox.run(command, b"", BUILD_MILLISECONDS);
        let printed = ran.map(|ran| ran.stdout).unwrap_or_default();
        let text = String::from_utf8_lossy(&printed);
        let mut lines = text.lines();
        let next = |_| {
            let (function, place) = (lines.next()?, lines.next()?);
            let (file, rest) = place.rsplit_once(':')?;
            Some((function.into(), file.into(), rest.split(' ').next()?.parse().ok()?))
        };
        addresses.iter().map(next).collect()
    }

    /// `text` with the user's own names for `files`, and without the names of our folders.
    pub fn with_users_paths(&self, text: &str, files: &[File]) -> String {
        // Some of our options are for a newer gcc, and are no business of the student's.
        let is_ours = |line: &str| {
            line.contains("note: unrecognized command-line option") || line == "At top level:\n"
        };
        let mut text: String = text.split_inclusive('\n').filter(|line| !is_ours(line)).collect();
        for file in files {
            text = text.replace(&*file.copy.to_string_lossy(), &file.name);
        }
        // A header that is reached through `..` is named from its includer's folder.
        for folder in files.iter().filter_map(|file| file.copy.parent()) {
            text = text.replace(&format!("{}/", folder.display()), "");
        }
        self.scratch.without_folders(&text.replace(&*self.scratch.copies().to_string_lossy(), ""))
    }

    /// `harness.c` as an object, with these macros defined.
    pub fn harness_object(&self, macros: &[(&str, i64)]) -> io::Result<PathBuf> {
        self.own_object(&self.support.harness, "harness", include_str!("../c/harness.c"), macros)
    }

    pub fn backtrace_object(&self) -> io::Result<PathBuf> {
        let macros = [("FRAME_PREFIX", format!("{FRAME_PREFIX:?}"))];
        self.own_object(
            &self.support.backtrace,
            "backtrace",
            include_str!("../c/backtrace.c"),
            &macros,
        )
    }

    fn own_object(
        &self,
        cache: &Object,
        name: &str,
        text: &str,
        macros: &[(&str, impl Display)],
    ) -> io::Result<PathBuf> {
        let object = format!("{name}.o");
        let build = || {
            let mut arguments: Vec<OsString> =
                ["-O1", "-fno-stack-protector", "-c"].map(Into::into).into();
            arguments.extend(macros.iter().map(|(name, value)| format!("-D{name}={value}").into()));
            arguments.push(self.scratch.give(format!("{name}.c"), text)?.into());
            match self.run(&arguments)? {
                Ok(_) => fs::read(self.scratch.built.join(&object)),
                Err(Rejection { log, .. }) => {
                    Err(io::Error::other(msg!(tester_broken_c_compiler, log = log.trim_end())))
                }
            }
        };
        let bytes = cache.get_or_init(|| build().map_err(|why| system_error(&why)));
        self.scratch.give(&object, bytes.clone().map_err(io::Error::other)?)
    }
}
