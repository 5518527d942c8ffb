//! Builds a submission's C, in a cage, taking it as it comes.
//!
//! The build starts from one file. Another is added only when the linker misses something that it
//! defines, so drafts and test programs beside the real file do no harm. No Makefile is run.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{fs, io};

use super::Obstacle;
use super::c_text::{self, Definition};
use super::cage::{Cage, Ending, Ran};
use super::submission::{File, Scratch};
use crate::host::executable;

const HARNESS: &str = include_str!("harness.c");
const BUILD_MILLISECONDS: u32 = 20_000;

/// What gcc allowed in the years of these courses, and no hardening that only some systems add.
const LENIENT: [&str; 12] = [
    "-O0",
    "-w",
    "-fcommon",
    "-fno-stack-protector",
    "-ffunction-sections",
    "-fdata-sections",
    "-Wno-implicit-function-declaration",
    "-Wno-implicit-int",
    "-Wno-int-conversion",
    "-Wno-incompatible-pointer-types",
    "-Wno-return-mismatch",
    "-Wno-return-type",
];
const DIALECTS: [&[&str]; 3] =
    [&["-std=gnu17"], &["-std=gnu17", "-fgnu89-inline"], &["-std=gnu2x"]];

/// The harness comes first, so its `main` is the one, and a student's own is dropped with all that
/// only it needs.
pub const LINKING: [&str; 2] = ["-no-pie", "-Wl,-z,execstack,--allow-multiple-definition"];

/// What all submissions share.
#[derive(Default)]
pub struct Workshop {
    harness: OnceLock<Result<Vec<u8>, String>>,
}

impl Workshop {
    /// Puts the harness's object where the C compiler can read it.
    pub fn harness(&self, compiler: &Compiler) -> io::Result<PathBuf> {
        let build = || -> io::Result<Vec<u8>> {
            let (source, object) = (
                compiler.scratch.give("harness.c", HARNESS)?,
                compiler.scratch.built.join("harness.o"),
            );
            let ran = compiler.run(|command| {
                command
                    .args(["-O1", "-fno-stack-protector", "-c"])
                    .arg(source)
                    .arg("-o")
                    .arg(&object)
            })?;
            match ran.ending {
                Ending::Status(0) => fs::read(object),
                _ => Err(io::Error::other(format!(
                    "the C compiler does not work: {}",
                    compiler.said(&ran)
                ))),
            }
        };
        let object = self.harness.get_or_init(|| build().map_err(|error| error.to_string()));
        compiler.scratch.give("harness.o", object.clone().map_err(io::Error::other)?)
    }
}

/// The system's C compiler, which can read `given` and write `built`.
pub struct Compiler<'a> {
    pub scratch: &'a Scratch,
    words: Vec<OsString>,
    cage: Cage,
}

impl<'a> Compiler<'a> {
    pub fn new(scratch: &'a Scratch) -> io::Result<Compiler<'a>> {
        let words = executable::c_compiler_words();
        let mut readable = vec![scratch.given.clone()];
        readable.extend(super::cage::installation_of(&words[0]));
        Ok(Compiler { scratch, words, cage: Cage::for_many_processes(&readable, &scratch.built)? })
    }

    pub fn run(&self, arguments: impl FnOnce(&mut Command) -> &mut Command) -> io::Result<Ran> {
        let mut command = Command::new(&self.words[0]);
        arguments(command.args(&self.words[1..]));
        self.cage.run(command, b"", BUILD_MILLISECONDS).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other(format!(
                "the C compiler `{}` was not found; install gcc or set CC",
                self.words[0].display()
            )),
            _ => error,
        })
    }

    /// Links `built/NAME`, or tells what was said.
    pub fn link(
        &self,
        name: &str,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> io::Result<Result<PathBuf, String>> {
        let program = self.scratch.built.join(name);
        let ran = self.run(|command| arguments(command.args(LINKING)).arg("-o").arg(&program))?;
        if ran.ending != Ending::Status(0) {
            return Ok(Err(self.said(&ran)));
        }
        // The cage lets nothing change a file's mode.
        fs::set_permissions(&program, fs::Permissions::from_mode(0o700)).map(|()| Ok(program))
    }

    /// Its messages, without the names of our folders.
    fn said(&self, ran: &Ran) -> String {
        let text = String::from_utf8_lossy(&ran.stderr);
        let mut text = match ran.ending {
            Ending::Stopped(excess) => format!("the C compiler {excess}\n{text}"),
            _ => text.into(),
        };
        for folder in [&self.scratch.given.join("source"), &self.scratch.given, &self.scratch.built]
        {
            text = text.replace(
                &format!("{}/", folder.display()),
                if folder.ends_with("source") { "/" } else { "" },
            );
        }
        text
    }
}

/// A submission's files, with what each defines.
pub struct Sources {
    pub files: Vec<File>,
    definitions: Vec<Vec<Definition>>,
}

impl Sources {
    pub fn new(files: Vec<File>) -> Sources {
        let definitions = files.iter().map(|file| c_text::definitions(&file.text)).collect();
        Sources { files, definitions }
    }

    pub fn definition(&self, file: usize, name: &str) -> Option<&Definition> {
        self.definitions[file].iter().find(|definition| definition.name == name)
    }

    /// The files that define `name`, the one most likely to be meant first.
    pub fn defining(&self, name: &str, usual_stems: &[&str]) -> Vec<usize> {
        let mut found: Vec<_> =
            (0..self.files.len()).filter(|&at| self.definition(at, name).is_some()).collect();
        found.retain(|&at| self.files[at].is_unit() || self.files.len() == 1);
        found.sort_by_key(|&at| self.unlikeliness(at, usual_stems));
        found
    }

    pub fn unlikeliness(&self, file: usize, usual_stems: &[&str]) -> impl Ord + use<> {
        const DRAFTS: [&str; 12] = [
            "old",
            "antig",
            "velh",
            "bak",
            "backup",
            "copy",
            "copia",
            "cópia",
            "draft",
            "rascunho",
            "test",
            "esqueleto",
        ];
        let File { name, text, .. } = &self.files[file];
        let name = name.to_lowercase();
        let stem = Path::new(&name).file_stem().unwrap_or_default();
        let is_usual = usual_stems.iter().any(|usual| stem.eq_ignore_ascii_case(usual));
        let is_draft = DRAFTS.iter().any(|word| name.contains(word));
        (is_draft, !is_usual, name.matches('/').count(), std::cmp::Reverse(text.len()))
    }

    /// Builds `built/submission` from the file `first`, and tells which files went into it.
    pub fn build(
        &self,
        compiler: &Compiler,
        first: usize,
        extra: &[OsString],
    ) -> Result<(PathBuf, Vec<String>), Obstacle> {
        let mut flags: Vec<OsString> = LENIENT.map(OsString::from).into();
        for folder in self.include_folders(compiler.scratch, first)? {
            flags.extend(["-idirafter".into(), folder.into()]);
        }
        let mut first_complaint = None;
        for dialect in DIALECTS {
            let mut used = vec![first];
            let complaint = loop {
                let units = used.iter().map(|&at| &self.files[at].copy);
                let linked = compiler.link("submission", |command| {
                    command
                        .args(extra)
                        .args(&flags)
                        .args(dialect)
                        .arg("-xc")
                        .args(units)
                        .args(["-Wl,--gc-sections", "-lm"])
                })?;
                let count = used.len();
                match linked {
                    Ok(program) => {
                        return Ok((
                            program,
                            used.iter().map(|&at| self.files[at].name.clone()).collect(),
                        ));
                    }
                    Err(said) => {
                        self.add_missing(&said, &mut used);
                        if used.len() == count {
                            break said;
                        }
                    }
                }
            };
            let took_too_long = complaint.starts_with("the C compiler ");
            first_complaint.get_or_insert(complaint);
            if took_too_long {
                break;
            }
        }
        let why = format!("{} does not build", self.files[first].name);
        Err(Obstacle::DoesNotBuild(why, first_complaint.unwrap_or_default()))
    }

    /// Adds a file for each symbol that the linker's messages quote as undefined.
    fn add_missing(&self, said: &str, used: &mut Vec<usize>) {
        let complaints =
            said.lines().filter_map(|line| line.split_once("undefined ")).map(|(_, rest)| rest);
        let words = complaints
            .flat_map(|rest| rest.split(|next: char| !next.is_alphanumeric() && next != '_'));
        for name in words.filter(|word| !matches!(*word, "reference" | "to" | "symbol")) {
            let mut candidates = self.defining(name, &[]);
            candidates.sort_by_key(|&at| {
                self.files[at].copy.parent() != self.files[used[0]].copy.parent()
            });
            if !candidates.iter().any(|at| used.contains(at)) {
                used.extend(candidates.first());
            }
        }
    }

    /// Every folder with a header, then one with a stand-in for each header that is missing: the
    /// same name in other letters, or else the course's own.
    fn include_folders(&self, scratch: &Scratch, first: usize) -> io::Result<Vec<PathBuf>> {
        let mut folders = Vec::new();
        for file in
            [&self.files[first]].into_iter().chain(self.files.iter().filter(|file| !file.is_unit()))
        {
            let folder = file.copy.parent().unwrap_or(&scratch.given).to_owned();
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        let is_plain = |name: &&str| name.ends_with(".h") && !name.contains('/');
        for name in self.files.iter().flat_map(|file| c_text::includes(&file.text)).filter(is_plain)
        {
            let is_it = |file: &&File| {
                file.copy.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
            };
            let text = match self.files.iter().find(is_it) {
                Some(file) => format!("#include \"{}\"\n", file.copy.display()),
                None => self.course_header(first),
            };
            // A name that no file can have is left for the C compiler to miss.
            let _ = scratch.give(Path::new("include").join(name), text);
        }
        folders.push(scratch.given.join("include"));
        Ok(folders)
    }

    fn course_header(&self, first: usize) -> String {
        let names_the_type =
            |line: &str| line.trim_start().starts_with("typedef") && line.contains("funcp");
        let has_own_type = self.files[first].text.lines().any(names_the_type);
        format!(
            "#include <stdio.h>\n{}",
            if has_own_type { "" } else { "typedef int (*funcp)();\n" }
        )
    }
}
