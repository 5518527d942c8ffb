//! Decides whose file a named C file includes.
//!
//! `gera.c` may lie among its student's other files, or among classmates' submissions, and its path
//! does not tell which. So an included file is read only if no other submission nearby has a claim
//! to it. Another submission is a C file that was not named, and that holds a whole compiler.

use std::fs;
use std::path::{Path, PathBuf};

use super::Detector;
use super::files::{files_under, included_by, text_of};
use crate::host::files::{base_name, has_suffix};
use crate::tester::Plan;
use crate::tester::build::is_draft;
use crate::tester::sandbox::Privacy;

/// How many files of another submission are looked at.
const MOST_INCLUDED: usize = 100;

pub struct Neighbours<'a> {
    /// The files that the user gave as this submission.
    own: Vec<PathBuf>,
    detector: Detector<'a>,
    allowed: Vec<PathBuf>,
    privacy: &'a Privacy,
}

impl<'a> Neighbours<'a> {
    /// Every path must have its links resolved, here and in [`may_include`](Self::may_include).
    pub fn new(own: Vec<PathBuf>, plan: &'a Plan, privacy: &'a Privacy) -> Neighbours<'a> {
        let mut detector = Detector::of(plan);
        // With none of the assignments' functions, it can only be a whole program.
        detector.is_whole_program |= !own.iter().any(|file| detector.is_compiler(file));
        let allowed = plan.allowed.iter().filter_map(|path| path.canonicalize().ok()).collect();
        Neighbours { own, detector, allowed, privacy }
    }

    /// Whether the `named` file, or one of its headers, may include `file`.
    pub fn may_include(&self, named: &Path, file: &Path) -> bool {
        if self.privacy.hides(file) {
            return false;
        }
        if self.allowed.iter().any(|tree| file.starts_with(tree)) {
            return true;
        }
        let common = named.ancestors().find(|folder| file.starts_with(folder)).unwrap_or(named);
        let is_outside = Some(common) != named.parent();
        if has_suffix(file, &["c"]) && (is_outside || self.detector.is_compiler(file)) {
            return false;
        }
        // The subfolder that leads to the file may be a classmate's.
        let branch = file.ancestors().skip(1).find(|folder| folder.parent() == Some(common));
        let in_branch = branch.map_or(Ok(Vec::new()), |branch| files_under(branch, |_| true));
        if !in_branch.is_ok_and(|files| !files.iter().any(|it| self.is_other_submission(it))) {
            return false;
        }
        if self.is_course_header(file) {
            return true;
        }
        let Ok(entries) = fs::read_dir(common) else { return false };
        let mut others =
            entries.flatten().map(|it| it.path()).filter(|it| self.is_other_submission(it));
        // A claim by name is stronger than one by inclusion, which anyone can make.
        let own_claim = claim_by_name(named, file);
        others.all(|other| match claim_by_name(&other, file) {
            0 => own_claim > 0 || !self.with_included(&other).iter().any(|it| it == file),
            claim => own_claim > claim,
        })
    }

    /// It is named after the assignment's function, and defines no function or table.
    fn is_course_header(&self, file: &Path) -> bool {
        let stem = file.file_stem().unwrap_or_default();
        has_suffix(file, &["h"])
            && self.detector.functions.iter().any(|name| stem.eq_ignore_ascii_case(name))
            && !text_of(file).contains('{')
    }

    /// Whether `file` is the C file of another submission.
    fn is_other_submission(&self, file: &Path) -> bool {
        let is_compiler =
            || self.with_included(file).iter().any(|it| self.detector.is_compiler(it));
        has_suffix(file, &["c"])
            && !self.own.iter().any(|own| own == file)
            && (self.privacy.hides(file) || !is_draft(&base_name(file)) && is_compiler())
    }

    /// `file`, and all that it includes other than through this submission's own files.
    fn with_included(&self, file: &Path) -> Vec<PathBuf> {
        let (mut found, mut next) = (vec![file.to_owned()], 0);
        while next < found.len().min(MOST_INCLUDED) {
            for (_, included) in included_by(&found[next]) {
                if !found.contains(&included) && !self.own.contains(&included) {
                    found.push(included);
                }
            }
            next += 1;
        }
        found
    }
}

/// The length of `owner`'s stem, if `file` is named after it: `ana.c` claims `ana.h` and `ana_emit.h`.
fn claim_by_name(owner: &Path, file: &Path) -> usize {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let (owner, file) = (stem(owner), stem(file));
    let rest = file.strip_prefix(&owner);
    if rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric)) { owner.len() } else { 0 }
}
