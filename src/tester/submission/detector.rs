//! Tells from its text alone whether a C file holds a whole compiler.

use std::path::Path;

use super::files::text_of;
use crate::tester::build::{PROGRAM_STEMS, c_text};
use crate::tester::{ASSIGNMENTS, Assignment, Plan};

pub struct Detector<'a> {
    /// The names of the assignments' functions.
    pub functions: Vec<&'a str>,
    /// The user has asked for a whole program, so `main` marks a compiler.
    pub is_whole_program: bool,
}

impl<'a> Detector<'a> {
    pub fn of(plan: &'a Plan) -> Detector<'a> {
        let usual = ASSIGNMENTS.iter().flat_map(|it| it.function_names());
        let is_program = |lang| Assignment::of(lang).function().is_none();
        Detector {
            functions: usual.copied().chain(plan.function.as_deref()).collect(),
            is_whole_program: plan.function.is_none() && plan.language.is_some_and(is_program),
        }
    }

    pub fn is_compiler(&self, file: &Path) -> bool {
        let text = text_of(file);
        // A BPL translator is recognised without `--lang`.
        let is_whole_program = self.is_whole_program || text.contains("enddef");
        let is_sign =
            |name: &str| self.functions.contains(&name) || is_whole_program && name == "main";
        c_text::definitions(&text).iter().any(|it| it.params.is_some() && is_sign(&it.name))
    }

    /// Whether the file is named as an assignment would name it, and not after a student.
    pub fn is_usual_name(&self, file: &Path) -> bool {
        let stem = file.file_stem().unwrap_or_default();
        self.functions.iter().chain(&PROGRAM_STEMS).any(|usual| stem.eq_ignore_ascii_case(usual))
    }
}
