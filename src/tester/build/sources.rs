//! Finds the files of a submission that matter, and builds them as they come.
//!
//! The build starts from one file. Another is added only when the linker misses something that it
//! defines, so drafts and test programs beside the real file do no harm. No Makefile is run.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::c_text::{self, Definition};
use super::compiler::{Attempt, Compiler};
use super::{CProgram, log};
use crate::host::files::base_name;
use crate::tester::lists::distinct;
use crate::tester::submission::{File, Scratch};
use crate::tester::verdict::{BuildProblem, Note, Obstacle, Reason, Verdict};

/// Each is tried until one builds.
const DIALECTS: [&str; 4] =
    ["-std=gnu17", "-std=gnu17 -DHAS_OWN_FUNCP", "-std=gnu17 -fgnu89-inline", "-std=gnu2x"];
const CRIA_FUNC_HEADER: &str = include_str!("../c/cria_func.h");
const COURSE_HEADER: &str =
    "#include <stdio.h>\n#ifndef HAS_OWN_FUNCP\ntypedef int (*funcp)();\n#endif\n";

/// What the file with a whole program's `main` is usually called.
pub const PROGRAM_STEMS: [&str; 5] = ["tradutor", "main", "bpl", "lpis", "micro"];

/// Words in the names of files that are not the one to judge.
const DRAFTS: &str = "old antigo antiga antigos velho velha bak backup copy copia cópia draft \
    rascunho test tests teste testes testa esqueleto";

/// Whether a word of the name marks a draft or a test, as in `gera_old.c` but not in `arnold.c`.
pub fn is_draft(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|next: char| !next.is_alphabetic());
    words.any(|word| DRAFTS.split(' ').any(|draft| draft == word))
}

/// A submission's files, with what each defines.
pub struct Sources {
    pub files: Vec<File>,
    definitions: Vec<Vec<Definition>>,
}

impl Sources {
    /// Macros and `#if` can decide what a file defines, so it is read after the preprocessor. One
    /// that does not get through that is read as it stands, and its build will say what is wrong.
    pub fn new(files: Vec<File>, compiler: &Compiler) -> io::Result<Sources> {
        let definitions = files.iter().map(|file| c_text::definitions(&file.text)).collect();
        let mut sources = Sources { files, definitions };
        sources.give_missing_headers(compiler.scratch);
        for at in 0..sources.files.len() {
            if !sources.is_unit(at) {
                continue;
            }
            let mut arguments = sources.include_options(compiler.scratch, at);
            arguments.extend(["-E".into(), "-xc".into(), sources.files[at].copy.clone().into()]);
            match compiler.run(&arguments)? {
                Ok(text) => {
                    let own = c_text::without_system_headers(&String::from_utf8_lossy(&text));
                    sources.definitions[at] = c_text::definitions(&own);
                }
                Err(rejection) if rejection.excess.is_some() => break,
                Err(_) => {}
            }
        }
        Ok(sources)
    }

    /// A lone file is taken for C, whatever its name.
    fn is_unit(&self, file: usize) -> bool {
        self.files[file].is_unit || self.files.len() == 1
    }

    pub fn definition(&self, file: usize, name: &str) -> Option<&Definition> {
        self.definitions[file].iter().find(|definition| definition.name == name)
    }

    /// [`Definition::params`], if `file` defines `name` as a function.
    pub fn params(&self, file: usize, name: &str) -> Option<&[usize]> {
        self.definition(file, name)?.params.as_deref()
    }

    /// The files that define `name`, the one most likely to be meant first.
    pub fn defining(&self, name: &str, usual_stems: &[&str]) -> Vec<usize> {
        let defines_it = |&at: &usize| self.is_unit(at) && self.definition(at, name).is_some();
        let mut found: Vec<_> = (0..self.files.len()).filter(defines_it).collect();
        found.sort_by_key(|&at| self.rank(at, usual_stems));
        found
    }

    /// Whether `file` calls one of these functions, which no file defines.
    pub fn calls_undefined(&self, file: usize, names: &[&str]) -> bool {
        let is_missing = |name| names.contains(&name) && self.defining(name, &[]).is_empty();
        let tokens = c_text::tokens(&self.files[file].text);
        tokens.windows(2).any(|pair| pair[1] == "(" && is_missing(pair[0]))
    }

    /// A key that sorts first the file which is most likely to be the one handed in.
    pub fn rank(&self, file: usize, usual_stems: &[&str]) -> impl Ord + use<> {
        let File { name, text, is_chosen, .. } = &self.files[file];
        let name = name.to_lowercase();
        let stem = Path::new(&name).file_stem().unwrap_or_default();
        let is_usual = usual_stems.iter().any(|usual| stem.eq_ignore_ascii_case(usual));
        let depth = name.matches('/').count();
        let is_final = name.contains("final");
        (!is_chosen, is_draft(&name), !is_final, !is_usual, depth, Reverse(text.len()))
    }

    /// Every function whose first parameter is a `FILE *`, with its file.
    pub fn functions_on_files(&self) -> impl Iterator<Item = (usize, &Definition)> {
        let units = self.definitions.iter().enumerate().filter(|(at, _)| self.is_unit(*at));
        units.flat_map(|(at, all)| all.iter().filter(|it| it.takes_file).map(move |it| (at, it)))
    }

    /// Builds the first of the `candidates`, which all define `name`, with `extra` arguments in
    /// front. The verdict is told which files were used, and which were not.
    pub fn build<'a>(
        &self,
        compiler: &'a Compiler<'a>,
        name: &str,
        candidates: &[usize],
        extra: &[OsString],
        verdict: &mut Verdict,
    ) -> Result<CProgram<'a>, Obstacle> {
        let first = candidates[0];
        if let Some(chosen) = self.files.iter().find(|file| file.is_chosen)
            && !self.files[first].is_chosen
        {
            return Err(Reason::NoSuchCandidate { file: chosen.name.clone() }.into());
        }
        let (includers, others): (Vec<usize>, Vec<usize>) =
            candidates[1..].iter().partition(|&&other| self.includes(other, first));
        let mut different = vec![first];
        for other in others {
            if !self.includes(first, other) && !different.iter().any(|&it| self.is_copy(other, it))
            {
                different.push(other);
            }
        }
        verdict.candidates = self.shortest_names(&different);
        let rivals = &different[1..];
        if !rivals.is_empty() {
            let files = self.names(&rivals[..rivals.len().min(6)]);
            verdict.note(Note::UnusedFiles { symbol: name.into(), files });
        }
        let extra = [extra, &[compiler.backtrace_object()?.into()]].concat();
        let mut first_log = None;
        // A file that another includes may build only as a part of that one.
        for start in [first].into_iter().chain(includers.first().copied()) {
            for dialect in DIALECTS {
                let mut used = vec![start];
                match self.link(compiler, &extra, dialect, &mut used)? {
                    Ok(executable) => {
                        self.record(&used, verdict);
                        let units = self.unit_arguments(compiler.scratch, dialect, &used);
                        let files = self.files.clone();
                        return Ok(CProgram::new(compiler, executable, extra, units, files)?);
                    }
                    Err(rejection) => {
                        first_log.get_or_insert(rejection.log);
                        if let Some(excess) = rejection.excess {
                            return Err(BuildProblem::CommandExceeds(excess).into());
                        }
                    }
                }
            }
        }
        self.record(&[first], verdict);
        let log =
            log::errors(&compiler.with_users_paths(&first_log.unwrap_or_default(), &self.files));
        let file = self.files[first].name.clone();
        let problem = match log::header_without_stdio(&log) {
            Some(header) => BuildProblem::HeaderNeedsStdio { file, header },
            None => BuildProblem::DoesNotCompile { file },
        };
        Err(Obstacle::DoesNotBuild { problem, log })
    }

    /// The options that say how to read the `used` files, and then those files.
    fn unit_arguments(&self, scratch: &Scratch, dialect: &str, used: &[usize]) -> Vec<OsString> {
        let mut arguments: Vec<_> = dialect.split(' ').chain(["-xc"]).map(OsString::from).collect();
        arguments.extend(self.include_options(scratch, used[0]));
        // Otherwise `assert` would print where the teacher keeps the class.
        let folders: BTreeSet<_> = self.files.iter().filter_map(|it| it.copy.parent()).collect();
        for folder in folders {
            let option = ["-fmacro-prefix-map=".as_ref(), folder.as_os_str(), "/=".as_ref()];
            arguments.push(option.into_iter().collect());
        }
        arguments.extend(used.iter().map(|&at| self.files[at].copy.clone().into()));
        arguments
    }

    /// Adds to `used` until the linker misses nothing that the submission has.
    fn link(
        &self,
        compiler: &Compiler,
        extra: &[OsString],
        dialect: &str,
        used: &mut Vec<usize>,
    ) -> Attempt<PathBuf> {
        loop {
            let units = self.unit_arguments(compiler.scratch, dialect, used);
            let linked = compiler.link_students_c("submission", extra, "", &units)?;
            let count = used.len();
            if let Err(rejection) = &linked {
                self.add_missing(&rejection.log, used);
            }
            if used.len() == count {
                return Ok(linked);
            }
        }
    }

    /// Adds a file for each symbol that the linker's messages quote as undefined.
    fn add_missing(&self, log: &str, used: &mut Vec<usize>) {
        let home = self.files[used[0]].copy.parent();
        for (_, complaint) in log.lines().filter_map(|line| line.split_once("undefined ")) {
            let words = complaint.split(|next: char| !next.is_alphanumeric() && next != '_');
            for name in words.filter(|word| !matches!(*word, "reference" | "to" | "symbol")) {
                let mut candidates = self.defining(name, &[]);
                candidates.sort_by_key(|&at| self.files[at].copy.parent() != home);
                if !candidates.iter().any(|at| used.contains(at)) {
                    used.extend(candidates.first());
                }
            }
        }
    }

    fn names(&self, files: &[usize]) -> Vec<String> {
        files.iter().map(|&at| self.files[at].name.clone()).collect()
    }

    /// Tells the verdict which files were built.
    fn record(&self, used: &[usize], verdict: &mut Verdict) {
        verdict.files = self.names(used);
        for (at, file) in self.files.iter().enumerate() {
            if used.iter().any(|&unit| unit == at || self.includes(unit, at)) {
                verdict.fingerprint.add_source(&file.text);
            }
        }
    }

    /// For each file, the fewest last parts of its name that tell it from the others.
    fn shortest_names(&self, files: &[usize]) -> Vec<String> {
        let names = self.names(files);
        let shortest = |name: &String| {
            let tails = name.rmatch_indices('/').map(|(at, _)| &name[at + 1..]);
            let bearers =
                |tail: &str| names.iter().filter(|it| Path::new(it).ends_with(tail)).count();
            tails.into_iter().find(|tail| bearers(tail) == 1).unwrap_or(name).to_owned()
        };
        names.iter().map(shortest).collect()
    }

    /// Whether two files are the same, and so are the files of one name beside them.
    fn is_copy(&self, first: usize, second: usize) -> bool {
        let (first, second) = (&self.files[first], &self.files[second]);
        let mut beside = self.files.iter().filter(|it| it.copy.parent() == first.copy.parent());
        first.text == second.text
            && beside.all(|own| {
                let namesake = second.copy.with_file_name(own.copy.file_name().unwrap_or_default());
                self.files.iter().all(|other| other.copy != namesake || other.text == own.text)
            })
    }

    fn includes(&self, file: usize, other: usize) -> bool {
        c_text::includes(&self.files[file].text).any(|name| self.files[other].copy.ends_with(name))
    }

    /// The folder of the file `first`, then every one with a header, then that of the stand-ins.
    fn include_options(&self, scratch: &Scratch, first: usize) -> Vec<OsString> {
        let headers = self.files.iter().filter(|file| !file.is_unit);
        let folder = |file: &File| file.copy.parent().unwrap_or(&scratch.given).to_owned();
        let mut folders = distinct([&self.files[first]].into_iter().chain(headers).map(folder));
        folders.push(scratch.given.join("include"));
        folders.into_iter().flat_map(|folder| ["-idirafter".into(), folder.into()]).collect()
    }

    /// Writes a stand-in for each included header, in case it is missing. That is the submission's
    /// header of nearly the same name, or else the course's own.
    fn give_missing_headers(&self, scratch: &Scratch) {
        for includer in &self.files {
            let is_plain = |name: &&str| name.ends_with(".h") && !name.contains('/');
            for name in c_text::includes(&includer.text).filter(is_plain) {
                let is_it = |file: &&File| {
                    without_download_number(&base_name(&file.copy)).eq_ignore_ascii_case(name)
                };
                let text = match self.files.iter().find(is_it) {
                    Some(file) => format!("#include \"{}\"\n", file.copy.display()),
                    None if includer.text.contains("DescParam") => CRIA_FUNC_HEADER.into(),
                    None => COURSE_HEADER.into(),
                };
                // A name that no file can have is left for the C compiler to miss.
                let _ = scratch.give(Path::new("include").join(name), text);
            }
        }
    }
}

/// A browser saves a second `gera.h` as `gera (1).h`.
fn without_download_number(name: &str) -> String {
    match name.split_once('(').and_then(|(stem, rest)| Some((stem, rest.split_once(')')?.1))) {
        Some((stem, suffix)) => format!("{}{suffix}", stem.trim_end()),
        None => name.into(),
    }
}
