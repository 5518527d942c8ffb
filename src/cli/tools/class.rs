//! Turns the operands of `linbc test` into submissions, and names each.

use std::path::{Path, PathBuf};

use crate::tester::Submission;

/// Each path is one submission.
pub fn each(paths: &[PathBuf]) -> Vec<Submission> {
    paths
        .iter()
        .map(|path| Submission {
            name: name_among(path, paths),
            paths: vec![path.clone()],
            is_stray_link: is_stray_link(path, paths),
        })
        .collect()
}

/// All the paths together are one submission. With none, it is named after its command.
pub fn single(paths: &[PathBuf], command: Option<&str>) -> Submission {
    let name = paths.first().map_or(command.unwrap_or_default().into(), |path| last_parts(path, 1));
    Submission { name, paths: paths.into(), is_stray_link: false }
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
    let is_a_classmate_s = others.iter().any(|other| !other.is_symlink() && leads_into(other));
    !leads_into(folder) || own.is_symlink() && is_a_classmate_s
}

/// The fewest last parts of `path` that tell it from the rest of the class, as in `ana/src`.
fn name_among(path: &Path, class: &[PathBuf]) -> String {
    let whole = last_parts(path, usize::MAX);
    let is_distinct = |&count: &usize| {
        let own = last_parts(path, count);
        class.iter().all(|it| last_parts(it, count) != own || last_parts(it, usize::MAX) == whole)
    };
    last_parts(path, (1..).find(is_distinct).expect("whole paths are distinct"))
}

/// A byte that is not UTF-8 is written as `\xe3`, so that different names stay different.
fn last_parts(path: &Path, count: usize) -> String {
    let whole =
        if path.file_name().is_some() { std::path::absolute(path) } else { path.canonicalize() };
    let whole = whole.unwrap_or_else(|_| path.into());
    let tail: PathBuf = whole.iter().skip(whole.iter().count().saturating_sub(count)).collect();
    let chunks = tail.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}
