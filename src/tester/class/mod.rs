//! Takes a class as it arrives, and turns it into submissions.
//!
//! An operand is one submission, unless it is a download from Moodle, or is the only operand and
//! holds several. Archives are unpacked into a private folder, which lasts as long as the [`Class`].

pub mod archive;
mod layout;
pub mod names;
mod staging;

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::Plan;
use super::submission::{Student, Submission, files_under, source_suffix};
use super::verdict::Reason;
use crate::host::files::has_suffix;
use archive::{Problem, is_archive};
use layout::moodle_name;
use names::MoodleName;
use staging::Staging;

const DOCUMENTS: [&str; 6] = ["pdf", "doc", "docx", "odt", "html", "md"];

#[derive(Default)]
pub struct Class {
    pub submissions: Vec<Submission>,
    /// The names of the files among them that are no student's work.
    passed_over: Vec<String>,
    /// Everything that holds some student's work, packed or not.
    pub private: Vec<PathBuf>,
    /// The folders that have Moodle's names in them.
    downloads: Vec<PathBuf>,
    staging: Staging,
}

/// Why a class could not be taken in at all.
pub struct Unreadable {
    pub path: PathBuf,
    pub problem: Problem,
}

impl Unreadable {
    fn at<E: Into<Problem>>(path: &Path) -> impl FnOnce(E) -> Unreadable {
        move |error| Unreadable { path: path.into(), problem: error.into() }
    }
}

impl Class {
    /// All the operands together are one submission. With none, it is named after its command.
    pub fn of_one(operands: &[PathBuf], plan: &Plan) -> io::Result<Class> {
        let mut class = Class::default();
        let name = match operands.first() {
            Some(first) => names::of_path(&names::distinct_tail(first, &[])),
            None => plan.command.clone().unwrap_or_default(),
        };
        let mut submission = Submission::new(name, operands.first().and_then(|it| moodle_name(it)));
        class.fill(&mut submission, operands, plan)?;
        if !plan.is_grading {
            submission.operands = operands.into();
        }
        class.submissions.push(submission);
        Ok(class)
    }

    pub fn of_each(operands: &[PathBuf], plan: &Plan) -> Result<Class, Unreadable> {
        let (mut class, mut works) = (Class::default(), Vec::new());
        for operand in operands {
            class.find_works(operand, operands.len() == 1, plan, &mut works)?;
        }
        class.passed_over.append(&mut class.staging.ownerless);
        let groups = by_student(&works);
        let firsts: Vec<_> = groups.iter().map(|group| group[0].as_path()).collect();
        let tails: Vec<_> =
            firsts.iter().map(|first| names::distinct_tail(first, &firsts)).collect();
        for (group, tail) in groups.iter().zip(&tails) {
            let mut submission = Submission::new(names::of_path(tail), moodle_name(&group[0]));
            let refused = group.iter().find_map(|path| class.staging.refused.get(path));
            if let Some(problem) = refused.cloned() {
                submission.obstacle = Some(Reason::Unopened { archive: None, problem });
            } else if group.iter().any(|path| layout::is_stray_link(path, &works)) {
                // `fill` is skipped: it would make the link's target private, and so hide it from
                // the rest of the class.
                submission.obstacle = Some(Reason::StrayLink);
            } else if let Err(error) = class.fill(&mut submission, group, plan) {
                submission.obstacle = Some(error.into());
            }
            class.submissions.push(submission);
        }
        class.tell_names_apart(&tails);
        Ok(class)
    }

    /// Removes what was unpacked, and returns what was passed over.
    pub fn finish(self) -> Vec<String> {
        self.passed_over
    }

    /// Adds `path` to `works`, or else the students' works that it holds.
    fn find_works(
        &mut self,
        path: &Path,
        may_be_class: bool,
        plan: &Plan,
        works: &mut Vec<PathBuf>,
    ) -> Result<(), Unreadable> {
        let is_ours = |other: &PathBuf| is_same_file(other, path);
        let belongs_to_teacher =
            plan.private.iter().chain(&plan.allowed).chain(&plan.case_paths).any(is_ours);
        if !may_be_class && belongs_to_teacher || works.iter().any(|work| work == path) {
            return Ok(());
        }
        if !may_be_class && !layout::could_be_work(path, plan) {
            if source_suffix(path).is_none_or(|it| it == "c")
                && !names::is_junk(&names::file_name(path))
            {
                self.passed_over.push(names::file_name(path));
            }
            return Ok(());
        }
        // In a Moodle download, an entry without a Moodle name counts as a submission only if it
        // holds a compiler. Teachers add late work that way.
        let is_in_download = self.downloads.iter().any(|folder| path.parent() == Some(folder));
        if is_in_download && moodle_name(path).is_none() && !layout::holds_compiler(path, plan) {
            self.passed_over.push(names::file_name(path));
            return Ok(());
        }
        let is_container = (path.is_dir() || is_archive(path)) && moodle_name(path).is_none();
        if is_container && (may_be_class || layout::is_moodle_download(path)) {
            let mut folder = path.to_owned();
            if is_archive(path) {
                let members = layout::members(path).map_err(Unreadable::at(path))?;
                folder = self.staging.unpack_class(path, &members).map_err(Unreadable::at(path))?;
                self.private.push(path.into());
            }
            if let Some(entries) =
                self.entries_of_class(&folder, plan).map_err(Unreadable::at(path))?
            {
                let marked = entries.iter().find(|it| moodle_name(it).is_some());
                self.downloads.extend(marked.and_then(|it| it.parent()).map(PathBuf::from));
                return entries.iter().try_for_each(|it| self.find_works(it, false, plan, works));
            }
        }
        if may_be_class || !names::is_junk(&names::file_name(path)) {
            works.push(path.into());
        }
        Ok(())
    }

    /// What the class in `folder` consists of, or `None` if it is one student's work.
    fn entries_of_class(&self, folder: &Path, plan: &Plan) -> io::Result<Option<Vec<PathBuf>>> {
        let entries = layout::entries(folder)?;
        if entries.iter().any(|it| moodle_name(it).is_some() || layout::is_moodle_download(it)) {
            return Ok(Some(entries));
        }
        let (works, mut strays): (Vec<_>, Vec<_>) =
            entries.iter().cloned().partition(|it| layout::could_be_work(it, plan));
        Ok(match &works[..] {
            [] => None,
            _ if layout::is_one_submission(folder, &works, plan) => None,
            [only] if only.is_dir() && !only.is_symlink() => {
                self.entries_of_class(only, plan)?.map(|inner| {
                    strays.extend(inner);
                    strays
                })
            }
            [_] => None,
            _ => Some(entries),
        })
    }

    /// Gives a submission its `works`, with their archives unpacked and Moodle's prefixes removed.
    fn fill(
        &mut self,
        submission: &mut Submission,
        works: &[PathBuf],
        plan: &Plan,
    ) -> io::Result<()> {
        self.private.extend_from_slice(works);
        let (mut archives, mut renamed) = (Vec::new(), Vec::new());
        for work in works {
            let own_name = moodle_name(work).map(|it| it.file).filter(|it| !names::is_junk(it));
            let own_name = own_name.filter(|it| !it.is_empty() && plan.is_class && work.is_file());
            if is_archive(work) {
                archives.push((own_name.unwrap_or_else(|| names::file_name(work)), work.clone()));
            } else if let Some(name) = own_name {
                renamed.push((name, work));
            } else {
                submission.paths.push(work.clone());
                archives.extend(archives_in(work, plan)?);
            }
        }
        submission.operands = match (&submission.paths[..], &renamed[..], &archives[..]) {
            ([only], [], []) if only.is_file() => vec![names::file_name(only).into()],
            _ => vec![".".into()],
        };
        let mut staged = None;
        if !archives.is_empty() || !renamed.is_empty() {
            let folder = self.staging.new_folder()?;
            for (name, work) in renamed {
                fs::copy(work, folder.join(name))?;
            }
            submission.unopened = self.staging.unpack(&archives, &folder);
            submission.paths.push(folder.clone());
            self.private.push(folder.clone());
            staged = Some(folder);
        }
        if plan.command.is_some() && (plan.is_grading || staged.is_some()) {
            let start = submission.paths.iter().find_map(|tree| layout::find_start(tree, plan));
            if let Some(start) = start.or(staged.map(|folder| layout::skip_lone_folders(&folder))) {
                submission.paths = vec![start];
            }
            let is_work = |file: &Path| !has_suffix(file, &DOCUMENTS);
            if let Some(start) = submission.paths.first().filter(|start| start.is_dir())
                && files_under(start, is_work)?.is_empty()
            {
                submission.obstacle = Some(Reason::NothingToTest);
            }
        }
        Ok(())
    }

    /// No two submissions may share a name, since feedback is filed under it.
    fn tell_names_apart(&mut self, tails: &[PathBuf]) {
        let names: Vec<_> = self.submissions.iter().map(|it| it.name.clone()).collect();
        for (submission, tail) in self.submissions.iter_mut().zip(tails) {
            if names.iter().filter(|name| **name == submission.name).count() > 1 {
                submission.name = names::escaped(tail.as_os_str());
            }
        }
    }
}

impl Submission {
    /// `name` is the end of its path. Moodle's name for it is used instead, if it has one.
    fn new(name: String, moodle: Option<MoodleName>) -> Submission {
        let (name, student) = match &moodle {
            Some(MoodleName { owner, id: Some(id), .. }) => {
                (format!("{owner} ({id})"), owner.clone())
            }
            Some(MoodleName { owner, .. }) => (owner.clone(), owner.clone()),
            None => {
                // In `ana/gera.c` and `ana/src`, the last part is what the whole class has.
                let student = name.strip_suffix("/src").unwrap_or(&name);
                let student = match student.rsplit_once('/') {
                    Some((folder, file)) if names::without_suffixes(file) != file => folder,
                    _ => names::without_suffixes(student),
                };
                (name.clone(), student.into())
            }
        };
        Submission { name, student: Student { name: student, moodle }, ..Submission::default() }
    }
}

/// Whether `path` is a zip of nothing but pages, as feedback is.
pub fn holds_only_pages(path: &Path) -> bool {
    let is_page = |parts: &Vec<String>| {
        let name = parts.last().map_or("", String::as_str);
        name.ends_with("feedback.html") || parts.len() == 1 && name.ends_with(".html")
    };
    layout::members(path).is_ok_and(|members| members.iter().all(is_page))
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|it| it == first))
}

/// Moodle gives a student a folder for each plugin, or a name for each file. Uploads come first.
fn by_student(works: &[PathBuf]) -> Vec<Vec<PathBuf>> {
    let owner = |path: &Path| moodle_name(path).map(|it| (path.with_file_name(it.owner), it.id));
    let mut groups: Vec<(_, Vec<PathBuf>)> = Vec::new();
    for work in works {
        let own = owner(work);
        match groups.iter_mut().find(|(other, _)| own.is_some() && *other == own) {
            Some((_, group)) => group.push(work.clone()),
            None => groups.push((own, vec![work.clone()])),
        }
    }
    let uploads_first = |(_, mut group): (_, Vec<PathBuf>)| {
        group.sort_by_key(|path| moodle_name(path).is_some_and(|it| it.plugin != "file"));
        group
    };
    groups.into_iter().map(uploads_first).collect()
}

/// The archives in a student's folder, each with its name there.
fn archives_in(work: &Path, plan: &Plan) -> io::Result<Vec<(String, PathBuf)>> {
    if !work.is_dir() {
        return Ok(Vec::new());
    }
    // A student at work means the files in the folder, and not an old zip of them.
    let has_loose_work = match plan.command {
        Some(_) => layout::find_start(work, plan).is_some() || !plan.is_grading,
        None => {
            !plan.is_grading && !files_under(work, |it| source_suffix(it) == Some("c"))?.is_empty()
        }
    };
    let is_wanted = |path: &Path| {
        !has_loose_work && is_archive(path) && !plan.private.iter().any(|it| is_same_file(it, path))
    };
    let named = |path: PathBuf| (names::within(work, &path), path);
    Ok(files_under(work, is_wanted)?.into_iter().map(named).collect())
}
