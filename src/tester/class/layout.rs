//! Tells a class from one student's work, and a student's work from a stray file.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::archive::{self, is_archive};
use super::names::{self, MoodleName};
use crate::host::files::has_suffix;
use crate::tester::Plan;
use crate::tester::build::is_draft;
use crate::tester::drivers::words;
use crate::tester::submission::{Detector, files_under, source_suffix};

/// What a folder holds, other than junk, in the order of the names.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    let mut paths: Vec<_> = entries.iter().map(fs::DirEntry::path).collect();
    paths.retain(|path| !names::is_junk(&names::file_name(path)));
    paths.sort_by_cached_key(|path| (names::plain_words(&names::file_name(path)), path.clone()));
    Ok(paths)
}

/// The parts of the path of each member of an archive.
pub fn members(path: &Path) -> Result<Vec<Vec<String>>, archive::Problem> {
    let mut members = Vec::new();
    archive::read(path, archive::MOST_CLASS_BYTES, &mut |member, _| {
        members.push(member.parts);
        Ok(())
    })?;
    Ok(members)
}

pub fn moodle_name(path: &Path) -> Option<MoodleName> {
    MoodleName::parse(&names::file_name(path))
}

/// Whether it is a zip or a folder from Moodle's "Download all submissions".
pub fn is_moodle_download(path: &Path) -> bool {
    let is_marked = |part: &String| MoodleName::parse(part).is_some();
    if moodle_name(path).is_some() {
        false
    } else if is_archive(path) {
        has_suffix(path, &["zip"])
            && members(path).is_ok_and(|all| all.iter().flatten().any(is_marked))
    } else {
        entries(path).is_ok_and(|all| all.iter().any(|it| moodle_name(it).is_some()))
    }
}

/// Whether a file or folder in a class could be what a student handed in.
pub fn could_be_work(path: &Path, plan: &Plan) -> bool {
    let detector = Detector::of(plan);
    match source_suffix(path) {
        _ if path.is_dir() || is_archive(path) || moodle_name(path).is_some() => true,
        // The teacher's own driver may lie among the students' files.
        Some("c") if path.ends_with("main.c") => detector.is_compiler(path),
        Some(suffix) => suffix == "c",
        None => detector.is_compiler(path),
    }
}

/// An archive is assumed to hold one, without being opened.
pub fn holds_compiler(work: &Path, plan: &Plan) -> bool {
    let detector = Detector::of(plan);
    let is_compiler = |file: &Path| source_suffix(file).is_some() && detector.is_compiler(file);
    is_archive(work)
        || match plan.command {
            Some(_) => find_start(work, plan).is_some(),
            None => {
                detector.is_compiler(work)
                    || files_under(work, is_compiler).is_ok_and(|files| !files.is_empty())
            }
        }
}

/// Whether `folder`, which holds several `works`, is one student's: it has what an assignment asks
/// for at its top, and no two compilers.
pub fn is_one_submission(folder: &Path, works: &[PathBuf], plan: &Plan) -> bool {
    let is_compiler =
        |work: &&PathBuf| !is_draft(&names::file_name(work)) && holds_compiler(work, plan);
    let compilers: Vec<_> = works.iter().filter(is_compiler).collect();
    if plan.command.is_some() {
        let are_files = works.iter().all(|work| !work.is_dir() && !is_archive(work));
        return are_files || is_start(folder, plan) && compilers.len() < 2;
    }
    matches!(compilers[..], [only] if only.ends_with("src") || Detector::of(plan).is_usual_name(only))
}

/// Whether `folder` has a file that the command or its build names.
fn is_start(folder: &Path, plan: &Plan) -> bool {
    let is_named = |word: &str| match word {
        "make" => {
            ["Makefile", "makefile", "GNUmakefile"].iter().any(|it| folder.join(it).is_file())
        }
        _ => !word.starts_with('/') && !word.starts_with("..") && folder.join(word).is_file(),
    };
    plan.build.iter().chain(&plan.command).flat_map(|text| words(text)).any(is_named)
}

/// The shallowest folder in `tree` that the command can start in.
pub fn find_start(tree: &Path, plan: &Plan) -> Option<PathBuf> {
    let files = files_under(tree, |_| true).ok()?;
    let folders = files.iter().flat_map(|file| file.ancestors().skip(1));
    let folders = folders.filter(|folder| folder.starts_with(tree) && is_start(folder, plan));
    folders.min_by_key(|folder| folder.iter().count()).map(PathBuf::from)
}

/// Goes down from `tree` for as long as a folder holds nothing but one other folder.
pub fn skip_lone_folders(tree: &Path) -> PathBuf {
    match &entries(tree).unwrap_or_default()[..] {
        [only] if only.is_dir() && !only.is_symlink() => skip_lone_folders(only),
        _ => tree.into(),
    }
}

/// Whether `path` leads through a link to a classmate's submission, or out of its student's folder.
///
/// In `turma/*/gera.c`, the folder `turma/ana` may be the teacher's link to anywhere, but a link
/// inside it was handed in by the student.
pub fn is_stray_link(path: &Path, class: &[PathBuf]) -> bool {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
    let (own, Ok(real)) = (absolute(path), path.canonicalize()) else { return false };
    let others: Vec<_> = class.iter().map(|it| absolute(it)).filter(|it| *it != own).collect();
    let is_only_theirs = |folder: &&Path| others.iter().all(|other| !other.starts_with(folder));
    let folder = own.ancestors().take_while(is_only_theirs).last().unwrap_or(&own);
    let leads_into = |tree: &Path| tree.canonicalize().is_ok_and(|tree| real.starts_with(tree));
    let leads_to_classmate = others.iter().any(|other| !other.is_symlink() && leads_into(other));
    !leads_into(folder) || own.is_symlink() && leads_to_classmate
}
