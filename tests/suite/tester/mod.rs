//! `linbc test` and `linbc random`, on the compilers in `c/students`, each right or with a quirk.

mod classes;
mod command_line;
mod courses;
mod evidence;
mod expected_output;
mod functions;
mod guards;
mod marks;
mod older_kernels;
mod partial_credit;
mod portuguese;
mod programs;
mod reports;
mod sandbox;
mod test_report;
mod wrappers;

use serde_json::Value;

use crate::support::{Folder, Ran, project};

const INTO_ARRAY: &str = "(FILE *f, unsigned char codigo[]) { return translate(f, codigo); }";

pub const NO_LANDLOCK: &str = "linbc: warning: this kernel has no Landlock, \
    so a submission could reach your files\n";

pub fn has_landlock() -> bool {
    const ASK_VERSION: u32 = 1;
    // SAFETY: with this flag the call reads nothing and makes nothing.
    unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0, 0, ASK_VERSION) > 0 }
}

/// The option that `--each` needs on this kernel, if any.
pub fn allowance() -> &'static str {
    if has_landlock() { "" } else { "--unconfined" }
}

/// Runs `linbc test` from a shell, with these settings of variables in front.
fn linbc_test(folder: &Folder, variables: &str, line: &str) -> Ran {
    folder.shell(&format!("{variables} linbc test {} {line}", allowance()))
}

/// One of the students' files, with these quirks.
fn student(file: &str, quirks: &str) -> String {
    let text = std::fs::read_to_string(project(&format!("tests/suite/c/students/{file}"))).unwrap();
    format!("#define QUIRKS \"{quirks}\"\n{text}")
}

/// A compiler for one of LinB's family, which ends in `definition`.
fn defining(definition: &str, language: &str, quirks: &str) -> String {
    format!("#define LANGUAGE \"{language}\"\n{}{definition}\n", student("family.c", quirks))
}

/// The same, with the function that writes into the caller's array.
fn compiler(language: &str, quirks: &str) -> String {
    let definition = match language {
        "linb" => format!("funcp compilaLinB{INTO_ARRAY}"),
        "simples" => format!("funcp gera{INTO_ARRAY}"),
        "sbas" => format!("funcp peqcomp{INTO_ARRAY}"),
        "sb" => format!("funcp geraCodigo{INTO_ARRAY}"),
        _ => "void gera_codigo(FILE *f, unsigned char a[], funcp *e) { *e = translate(f, a); }"
            .into(),
    };
    defining(&definition, language, quirks)
}

/// What was printed, and each submission's part of the JSON report.
struct Judged {
    text: String,
    submissions: Vec<Value>,
}

/// Runs `linbc test`, and checks that its status agrees with its report.
#[track_caller]
fn judge(folder: &Folder, line: &str) -> Judged {
    let ran = linbc_test(folder, "", &format!("--report report.json {line}"));
    assert_eq!(ran.stderr, if has_landlock() { "" } else { NO_LANDLOCK }, "{line}");
    let report: Value = serde_json::from_slice(&folder.bytes("report.json")).unwrap();
    let submissions = report["submissions"].as_array().unwrap().clone();
    let all_passed = submissions.iter().all(|submission| submission["passed"] == true);
    assert_eq!(ran.status, Some(i32::from(!all_passed)), "{}", ran.stdout);
    Judged { text: ran.stdout, submissions }
}

#[track_caller]
fn judge_file(text: &str, options: &str) -> Judged {
    judge(&Folder::with(&[("a.c", text)]), &format!("a.c {options}"))
}

impl Judged {
    #[track_caller]
    fn passes(&self) -> &Judged {
        assert!(
            !self.submissions.is_empty()
                && self.submissions.iter().all(|submission| submission["passed"] == true),
            "{}",
            self.text
        );
        self
    }

    /// The lines of the first fault's code that are marked, each as its text and then its mark.
    fn marked(&self) -> Vec<String> {
        let code = self.submissions[0]["faults"][0]["code"].as_array().unwrap();
        let words = |line: &Value| {
            line["text"].as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
        };
        code.iter()
            .filter_map(|line| Some(format!("{} <- {}", words(line), line["mark"].as_str()?)))
            .collect()
    }

    /// There is just one fault, under this rule, and its program has at most so many lines.
    #[track_caller]
    fn has_one(&self, rule: &str, most_lines: usize) -> &Value {
        let [fault] = &self.submissions[0]["faults"].as_array().unwrap()[..] else {
            panic!("{}", self.text)
        };
        let lines = fault["program"].as_str().unwrap().lines().count();
        assert!(fault["rule"] == rule && lines <= most_lines, "{}", self.text);
        fault
    }
}
