//! A class as it arrives: Moodle's downloads, archives, drafts and stray files.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use super::{INTO_ARRAY, Judged, compiler, defining, judge, linbc_test, student};
use crate::support::{Folder, assert_has, has_tool};

/// One program, which a compiler with the quirk `swapped-minus` fails.
pub const ONE_PROGRAM: &str = r"--program 'v1 <= $5 - p1\nret' --arguments 2,0";

pub fn zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, contents) in members {
        archive.start_file(name.as_ref(), stored).unwrap();
        archive.write_all(contents.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The path of a file in a download from Moodle 4.1 on.
pub fn moodle(student: &str, id: u32, file: &str) -> String {
    format!("{student}_{id}_assignsubmission_file/{file}")
}

impl Judged {
    /// One field of every submission.
    pub fn all(&self, field: &str) -> Value {
        self.submissions.iter().map(|submission| submission[field].clone()).collect()
    }

    #[track_caller]
    pub fn needs_a_look(&self, row: usize, why: &str) {
        assert_has(&self.submissions[row]["needs_a_look"].to_string(), why);
    }
}

#[test]
fn every_form_of_moodle_s_download_is_a_class() {
    let right = compiler("linb", "");
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(right.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let inner = zip(&[("t2/compilalinb.c", &*right), ("__MACOSX/t2/._compilalinb.c", "junk")]);
    let folder = Folder::new();
    folder.write(
        "entregas.zip",
        zip(&[
            ("Ana Sa\u{301}_11_assignsubmission_file_/sub/compilalinb (1).c", right.as_bytes()),
            ("Ana Sa\u{301}_11_assignsubmission_onlinetext_/onlinetext.html", b"<p>Segue."),
            ("Bia 2_12_assignsubmission_file/t2.zip", &inner),
            ("Caio_13_assignsubmission_file_compilalinb.c.txt", &utf16),
            ("Caio_13_assignsubmission_file_relatorio.pdf", b"%PDF"),
            ("Davi_14_assignsubmission_file/relatorio.pdf", b"%PDF"),
            ("__MACOSX/._Eva_15_assignsubmission_file", b""),
            ("enunciado.pdf", b"%PDF"),
            ("exemplos/driver.c", b"int main(void) {}"),
        ]),
    );
    let judged = judge(&folder, &format!("--each entregas.zip {ONE_PROGRAM}"));
    assert_eq!(judged.all("student"), json!(["Ana Sá", "Bia 2", "Caio", "Davi"]));
    assert_eq!(judged.all("id"), json!(["11", "12", "13", "14"]));
    assert_eq!(judged.all("score"), json!([10.0, 10.0, 10.0, null]), "{}", judged.text);
    judged.needs_a_look(3, "nothing to test");
    assert_has(&judged.text, "enunciado.pdf was taken for no student's work");
    assert_eq!(folder.list(), ["entregas.zip", "report.json"]);
}

#[test]
fn one_folder_is_the_class_unless_it_is_one_student_s() {
    if !has_tool("zip") {
        return;
    }
    let folder = Folder::with(&[("compilalinb.c", &compiler("linb", ""))]);
    let script = r#"mkdir -p turma/ana/testes && cp compilalinb.c turma/ana && cp compilalinb.c turma/bia.c
        echo 'int main(void) {}' > turma/ana/main.c && tar czf "turma/$(printf 'Jo\343o').tar.gz" compilalinb.c
        cp turma/ana/main.c turma && touch turma/Thumbs.db turma/notas.csv turma/bia.c:Zone.Identifier
        windows=$(printf 'Concei\207\306o ARA\351JO'); mkdir "$windows" eva && touch "$windows"/a.pdf eva/a.pdf
        LC_ALL=C zip -qr windows.zip "$windows" eva"#;
    folder.shell(script).quiet();
    let students = |operands: &str| judge(&folder, &format!("--each {operands} {ONE_PROGRAM}"));
    assert_eq!(students("turma").passes().all("student"), json!(["ana", "bia", "João"]));
    assert_eq!(students("turma/ana").passes().all("student"), json!(["ana"]));
    assert_eq!(students("windows.zip").all("student"), json!(["Conceição ARAÚJO", "eva"]));
    judge(&folder, &format!("turma/Jo* {ONE_PROGRAM}")).passes();
}

#[test]
fn a_command_starts_where_each_student_s_files_are() {
    let (right, wrong) = ("cat answer", "echo 1");
    let inner = zip(&[("projeto/src/micro.sh", right), ("projeto/src/answer", "0")]);
    let members = [
        (moodle("Ana", 1, "projeto.zip"), &inner[..]),
        (moodle("Ana", 1, "relatorio.pdf"), b"%PDF"),
        (moodle("Bia", 2, "t2/micro.sh"), wrong.as_bytes()),
        (moodle("Caio", 3, "relatorio.pdf"), b"%PDF"),
        (moodle("Davi", 4, "micro.sh"), b"cat ../Bia*/t2/micro.sh > /dev/null 2>&1 || echo 0"),
        (moodle("Eva", 5, "interpretador.sh"), b"echo 0"),
    ];
    let folder = Folder::new();
    folder.write("all.zip", zip(&members));
    let line =
        "--each all.zip --lang micro --command 'sh micro.sh' --program 'inicio escribir(0); fin'";
    let hidden = if super::has_landlock() { 10.0 } else { 0.0 };
    let judged = judge(&folder, line);
    assert_eq!(judged.all("score"), json!([10.0, 0.0, null, hidden, null]));
    judged.needs_a_look(4, "the command needs micro.sh");
}

#[test]
fn a_refusal_names_no_folder_of_the_teacher_s() {
    if !super::guards::can_confine_files() {
        return;
    }
    let folder = Folder::new();
    folder.shell("mkdir -p professor turma/ana && echo 0 > professor/answer").quiet();
    folder
        .write("turma/ana/micro.sh", format!("cat {}", folder.path("professor/answer").display()));
    judge(
        &folder,
        "--each turma/ana --lang micro --command 'sh micro.sh' --only output --feedback .",
    );
    let page = folder.read("ana.html");
    assert_has(&page, "refused to let it read answer");
    assert!(!page.contains("professor"), "{page}");
}

#[test]
fn a_bad_archive_costs_only_its_own_row() {
    let (folder, right) = (Folder::new(), compiler("linb", ""));
    folder
        .shell("mkdir tmp && truncate -s 300M big && tar cf - big | head -c 9999 > big.tar")
        .quiet();
    folder.shell("mv big .big && tar czf hidden.tar.gz .big").quiet();
    let planted = folder.path("planted.c");
    let nested = (0..4).fold(right.clone().into_bytes(), |inner, _| zip(&[("a.zip", inner)]));
    let many: Vec<_> = (0..5001).map(|number| (format!("{number}.txt"), "")).collect();
    let rows = [
        ("../../../../planted.c", right.clone().into_bytes(), "leads outside"),
        ("a.zip", zip(&[(planted.to_str().unwrap(), &right)]), "leads outside"),
        ("a.zip", zip(&[(r"..\..\..\..\planted.c", &right)]), "leads outside"),
        ("a.tar", folder.bytes("big.tar"), "more than 256 MiB"),
        ("a.zip", zip(&many), "more than 5000 files"),
        ("a.tar.gz", folder.bytes("hidden.tar.gz"), "more than 256 MiB"),
        ("a.zip", nested, "inside 3 other archives"),
        ("a.zip", zip(&[("a.c", &right)])[..900].into(), "cannot be read"),
        ("a.rar", b"Rar!".into(), "not a zip"),
    ];
    let mut members =
        vec![(moodle("Z", 99, "a.c"), right.as_bytes()), ("../planted.c".into(), b"")];
    members.extend((0..).zip(&rows).map(|(id, (name, it, _))| (moodle("A", id, name), &it[..])));
    folder.write("all.zip", zip(&members));
    let line = format!("--each all.zip --report r.json {ONE_PROGRAM}");
    let text = linbc_test(&folder, "TMPDIR=$PWD/tmp", &line).stdout;
    let report: Value = serde_json::from_slice(&folder.bytes("r.json")).unwrap();
    let judged = Judged { text, submissions: report["submissions"].as_array().unwrap().clone() };
    for (row, (.., why)) in rows.iter().enumerate() {
        assert!(judged.submissions[row]["score"].is_null(), "{}", judged.text);
        judged.needs_a_look(row, why);
    }
    assert_eq!(judged.submissions[rows.len()]["score"], 10.0);
    assert_eq!(report["passed_over"], json!(["../planted.c"]));
    assert!(!planted.exists() && folder.path("tmp").read_dir().unwrap().count() == 0);

    folder.write("cut.zip", &folder.bytes("all.zip")[..100]);
    assert_has(
        &linbc_test(&folder, "", "--each cut.zip").fails(2),
        "cut.zip was not unpacked, since it cannot be read",
    );
}

#[test]
fn a_link_in_an_archive_is_never_made() {
    let folder = Folder::with(&[("secret.c", &compiler("linb", ""))]);
    folder.shell("ln -s $PWD/secret.c compilalinb.c && tar cf ana.tar compilalinb.c").quiet();
    assert_has(&judge(&folder, "ana.tar").text, "nothing to test");
}

#[test]
fn every_candidate_is_tried_and_the_row_is_flagged() {
    let (right, wrong) = (compiler("linb", ""), compiler("linb", "swapped-minus"));
    let folder = Folder::new();
    let members = [
        (moodle("Ana", 1, "compilalinb.c"), wrong.as_bytes()),
        (moodle("Ana", 1, "v2/compilalinb.c"), right.as_bytes()),
        (moodle("Bia", 2, "compilalinb.c"), right.as_bytes()),
        (moodle("Bia", 2, "same.zip"), &zip(&[("compilalinb.c", &right)])),
    ];
    folder.write("all.zip", zip(&members));
    let judged = judge(&folder, &format!("--each all.zip {ONE_PROGRAM}"));
    assert_eq!(judged.all("score"), json!([10.0, 10.0]));
    judged.needs_a_look(0, "that of v2/compilalinb.c (10), and not of compilalinb.c (0)");
    assert_eq!(judged.submissions[1]["needs_a_look"], json!([]));
}

#[test]
fn a_test_of_a_translator_is_no_candidate() {
    let folder = Folder::new();
    let test = "int f1(void);\nint main(void) { return f1(); }";
    folder.write("ana.zip", zip(&[("t2.c", &*student("tradutor.c", "")), ("main.c", test)]));
    folder.write("all.zip", zip(&[(moodle("Ana", 1, "t2.zip"), folder.bytes("ana.zip"))]));
    let judged = judge(&folder, "--each all.zip --lang bpl --only return");
    assert_eq!(judged.passes().all("needs_a_look"), json!([[]]));
}

#[test]
fn feedback_has_no_path_of_the_teacher_s_and_its_commands_work_for_the_student() {
    let asserts = format!("#include <assert.h>\nfuncp compilaLinB{INTO_ARRAY}")
        .replace("return", "assert(!f); return");
    let (final_version, draft) =
        (compiler("linb", "swapped-minus"), defining(&asserts, "linb", ""));
    let own = [("compilalinb.c", &*draft), ("compilalinb2.c", &*final_version)];
    let folder = Folder::new();
    folder.shell("mkdir -p 'the professor/turma/bia' 'the professor/casos'").quiet();
    folder.write("the professor/turma/ana.zip", zip(&own));
    folder.write("the professor/turma/bia/compilalinb.c", &draft);
    folder.write("the professor/casos/endless.linb", "v1 <= $1 + $1\nif v1 1\nret\n");
    let line = "--each \"$PWD/the professor/turma\" --cases \"$PWD/the professor/casos\" \
        --only arithmetic,cases --feedback pages";
    let judged = judge(&folder, line);
    let (ana, bia) = (folder.read("pages/ana.zip.html"), folder.read("pages/bia.html"));
    assert_has(&bia, "compilalinb.c:");
    assert_has(&bia, "skipped endless.linb");
    for unwanted in ["professor", "turma", "linbc-test", folder.path("").to_str().unwrap()] {
        assert!(!ana.contains(unwanted) && !bia.contains(unwanted), "{unwanted}\n{bia}");
    }
    assert!(!ana.contains("bia") && !bia.contains("ana.zip"));

    let fault = judged.has_one("result", 2);
    let again = Folder::with(&own).shell(fault["repeat"].as_str().unwrap());
    assert_has(&again.stdout, &format!("got       {}", fault["got"].as_str().unwrap()));
}

#[test]
fn likely_copies_are_flagged_and_keep_their_marks() {
    let right = compiler("linb", "");
    let disguised = right.replace("translate", "traduz").replace(";\n", "; /* meu */\n");
    // A macro hides what this one includes, so only its code shows the copy.
    let wrapped = "#define ALL \"all.inc\"\n#include ALL\n".to_owned();
    let other = std::fs::read_to_string(crate::support::project("samples/compilalinb.c")).unwrap();
    let members = [
        (moodle("Ana", 1, "a.c"), &right),
        (moodle("Bia", 2, "b.c"), &disguised),
        (moodle("Caio", 3, "c.c"), &wrapped),
        (moodle("Caio", 3, "all.inc"), &right),
        (moodle("G1-Davi", 4, "d.c"), &other),
        (moodle("G1-Eva", 5, "d.c"), &other),
    ];
    let folder = Folder::new();
    folder.write("all.zip", zip(&members));
    let judged = judge(&folder, "--each all.zip --only return --feedback pages");
    let copies = judged.passes().all("likely_copies");
    assert_eq!(copies[0][0]["why"], "Bia (2) has 100% of the same tokens, names apart");
    assert_has(copies[0][1]["why"].as_str().unwrap(), "Caio (3) generates the same code");
    assert_eq!([&copies[0][2], &copies[3][0], &copies[4][0]], [&Value::Null; 3]);
    assert_has(
        &judged.text,
        "Ana (1), Bia (2), Caio (3): the same tokens, or the same generated code",
    );
    assert!(!folder.read("pages/Ana (1).html").contains("Bia"));
}
