//! The report of a student's own programs, which the assignment asks for.

use super::{compiler, judge, linbc_test};
use crate::support::{Folder, assert_has};

fn with_programs() -> Folder {
    Folder::with(&[
        ("a.c", &compiler("linb", "minus-as-plus")),
        ("sum.linb", "v1 <= p1 + p2\nret\n"),
        ("difference.linb", "v1 <= p1 - p2\nret\n"),
        ("difference.in", "9 2\n5 0\n8 8\n"),
        ("difference.out", "7\n5\n0\n"),
        ("<b>|`.linb", "```\n<script>\n"),
    ])
}

const LINE: &str = "a.c --only cases --cases *.linb --arguments=20,22";

#[test]
fn markdown_has_every_run_of_every_program() {
    let folder = with_programs();
    judge(&folder, &format!("{LINE} --report r.md"));
    let report = folder.read("r.md");
    for part in [
        "Of 3 programs, 1 passed, 1 failed and 1 could not be judged.",
        "### `sum.linb`: passed\n\n```\nv1 <= p1 + p2\nret\n```",
        "| `f(20, 22)` | `42` | `42` | passed |",
        "### `difference.linb`: failed",
        "| `f(9, 2)` | `7` | `11` | failed |\n| `f(5, 0)` | `5` | `5` | passed |\n| `f(8, 8)` | `0` | `16` | failed |",
        "### `` <b>|`.linb ``: not judged\n\n````\n```\n<script>\n````",
    ] {
        assert_has(&report, part);
    }
}

#[test]
fn the_page_has_them_too_as_text() {
    let folder = with_programs();
    judge(&folder, &format!("{LINE} --report r.html"));
    let page = folder.read("r.html");
    assert_has(&page, "<td>f(8, 8)</td><td>0</td><td>16</td><td>failed</td>");
    assert_has(&page, "&lt;script&gt;");
    assert!(!page.contains("<script") && !page.contains("<b>|"));
}

#[test]
fn a_graded_student_sees_no_folder_of_the_teacher_s() {
    let folder = with_programs();
    folder
        .shell("mkdir professor && mv *.linb *.in *.out professor && : > professor/empty.linb")
        .quiet();
    let line = "$PWD/a.c --only cases --cases $PWD/professor --format gradescope --report r.md";
    let printed = linbc_test(&folder, "", line).stdout;
    let report = folder.read("r.md");
    assert_has(&report, "### `sum.linb`: passed");
    assert_has(&report, "### `` <b>|`.linb ``: not judged");
    for text in [report, printed] {
        assert!(!text.contains(folder.path("").to_str().unwrap()), "{text}");
    }
}

#[test]
fn it_is_for_one_student() {
    assert_has(&with_programs().linbc("test --each a.c --report r.md").fails(2), "one student");
}
