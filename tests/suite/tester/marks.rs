//! Scores, and the files in which they reach a spreadsheet or a course platform.

use serde_json::{Value, json};

use super::classes::{ONE_PROGRAM, moodle, zip};
use super::{compiler, judge, linbc_test};
use crate::support::{Folder, assert_has, has_tool};

/// With `swapped-minus`, 18 of the 21 programs of `arithmetic` pass, and all of `return`.
const COURSE: &str = "scale = 20\n[weights]\nreturn = 1\narithmetic = 3\n";
/// 5 + 15 * 18 / 21, rounded down.
const WEIGHTED: f64 = 17.85;
const TWO_TOPICS: &str = "--course course.toml --only return,arithmetic";

/// A right submission, one with a fault, and one with nothing to test.
fn class() -> Folder {
    let folder = Folder::with(&[("course.toml", COURSE)]);
    let members = [
        (moodle("=Ana; Sá", 11, "a.c"), compiler("linb", "")),
        ("Bia Luz_12_assignsubmission_file_a.c".into(), compiler("linb", "swapped-minus")),
        (moodle("Caio", 13, "a.pdf"), String::new()),
    ];
    folder.write("all.zip", zip(&members));
    folder
}

/// Each cell of the first sheet as LibreOffice reads it in a locale: a number, a string or null.
fn in_libreoffice(folder: &Folder, file: &str, locale: &str, import: &str) -> Vec<Vec<Value>> {
    let line = format!(
        "HOME=$PWD LC_ALL={locale} soffice --headless {import} --convert-to fods {file} > /dev/null 2>&1"
    );
    folder.shell(&line).ok();
    let text = folder.read(format!("{}.fods", file.split('.').next().unwrap()));
    assert!(!text.contains("table:formula"));
    let after = |text: &'_ str, start: &str, end: char| {
        Some(text.split_once(start)?.1.split(end).next()?.to_owned())
    };
    let cells = |cell: &str| {
        let value = match after(cell, "office:value=\"", '"') {
            Some(number) => json!(number.parse::<f64>().unwrap()),
            None => json!(after(cell, "<text:p>", '<').map(|it| it.replace("&apos;", "'"))),
        };
        let repeats = after(cell, "columns-repeated=\"", '"').map_or(1, |it| it.parse().unwrap());
        vec![value; repeats]
    };
    let row = |row: &str| row.split("<table:table-cell").skip(1).flat_map(cells).collect();
    text.split("<table:table-row ").skip(1).map(row).collect()
}

#[test]
fn the_spreadsheets_open_in_libreoffice_in_english_and_in_portuguese() {
    let folder = class();
    let run = |locale: &str, reports: &str| {
        let line = format!("--each all.zip {TWO_TOPICS} {reports}");
        linbc_test(&folder, &format!("LC_ALL= LANG={locale}"), &line).fails(1);
    };
    run("en_US.UTF-8", "--report en.csv --report book.xlsx");
    run("pt_BR.UTF-8", "--report pt.csv");
    assert!(folder.read("en.csv").starts_with("\u{feff}name,student,id,score,out of,"));
    assert_has(&folder.read("pt.csv"), "Bia Luz (12);Bia Luz;12;17,85;20;");
    if !has_tool("soffice") {
        return;
    }
    // The separator, the quote, UTF-8, the first line, and the language in which numbers are read.
    for (file, locale, import) in [
        ("book.xlsx", "en_US.UTF-8", ""),
        ("book.xlsx", "pt_BR.UTF-8", ""),
        ("en.csv", "en_US.UTF-8", "--infilter=CSV:44,34,76,1,,1033"),
        ("pt.csv", "pt_BR.UTF-8", "--infilter=CSV:59,34,76,1,,1046"),
    ] {
        let rows = in_libreoffice(&folder, file, locale, import);
        let column = |heading: &str| -> Value {
            let at = rows[0].iter().position(|cell| cell == heading).unwrap();
            rows[1..4].iter().map(|row| row[at].clone()).collect()
        };
        let ana = if file.ends_with("csv") { "'=Ana; Sá" } else { "=Ana; Sá" };
        assert_eq!(column("student"), json!([ana, "Bia Luz", "Caio"]), "{file}");
        assert_eq!(column("score"), json!([20.0, WEIGHTED, null]), "{file}");
        assert_eq!(column("arithmetic (% passed)"), json!([100.0, 85.0, null]), "{file}");
        assert_eq!(column("crash (% without)"), json!([100.0, 100.0, null]), "{file}");
        assert_has(column("needs a look")[2].as_str().unwrap(), "nothing to test");
    }
}

const PORTUGUESE: &str =
    "\u{feff}Identificador,\"Nome completo\",Nota,\"Nota máxima\",Outra,\"Comentários de feedback\"
Participante13,Caio,\"3,00\",\"10,00\",a,
Participante12,\"Bia Luz\",,\"10,00\",\"b, c\",\"Bom
relatório.\"
Participante11,\"Ana Sá\",\"7,00\",\"10,00\",d,
Participante1,Davi,,\"10,00\",e,
";

#[test]
fn moodle_gets_a_new_worksheet_and_a_zip_of_feedback() {
    let folder = class();
    folder.write("notas.csv", PORTUGUESE);
    let line = format!("--each all.zip {TWO_TOPICS} --worksheet notas.csv --feedback back.zip");
    let judged = judge(&folder, &line);
    let filled = folder.read("notas-filled.csv");
    let expected =
        "\u{feff}Identificador,Nome completo,Nota,Nota máxima,Outra,Comentários de feedback
Participante13,Caio,\"3,00\",\"10,00\",a,
Participante12,Bia Luz,8.92,\"10,00\",\"b, c\",\"Bom
relatório.<p>linbc test: 1 fault in 25 programs: arithmetic</p>\"
Participante11,Ana Sá,10,\"10,00\",d,<p>linbc test: passed all 25 programs</p>
Participante1,Davi,,\"10,00\",e,
";
    assert_eq!((&*filled, &*folder.read("notas.csv")), (expected, PORTUGUESE));
    judged.needs_a_look(0, "replaces the grade 7,00");

    let mut back = zip::ZipArchive::new(std::io::Cursor::new(folder.bytes("back.zip"))).unwrap();
    assert_eq!(back.len(), 3);
    for (path, shown) in [
        ("=Ana; Sá_11_assignsubmission_file/feedback.html", "Score: 20 out of 20"),
        ("Bia Luz_12_assignsubmission_file_feedback.html", "Score: 17.85 out of 20"),
        ("Caio_13_assignsubmission_file/feedback.html", "nothing to test"),
    ] {
        assert_has(&std::io::read_to_string(back.by_name(path).unwrap()).unwrap(), shown);
    }

    // The teacher corrects the new file by hand, and grades again.
    folder.write("notas-filled.csv", "corrected");
    assert_has(&judge(&folder, &line).text, "notas-filled-2.csv");
    assert_eq!(folder.read("notas-filled.csv"), "corrected");
    assert_eq!(folder.read("notas-filled-2.csv"), expected);
}

#[test]
fn a_group_s_mark_goes_to_its_members_however_the_worksheet_was_saved() {
    let folder = Folder::new();
    // The group's number is also that of a student in another group.
    let members =
        [(moodle("Grupo Ação", 3, "a.c"), "int gera(FILE *f) {}"), (moodle("Other", 1, "a.c"), "")];
    folder.write("all.zip", zip(&members));
    let sheet = "Identifier;Full name;Group;Grade;Maximum Grade\r\nParticipant 1;Ana;Grupo Ação;;100\r\n\
        Participant 2;Bia;Grupo Ação;;100\r\nParticipant 3;Caio;B;;100\r\n;;;;\r\n";
    let latin1: Vec<u8> = sheet.chars().map(|it| it as u8).collect();
    let tabs = format!("\u{feff}{}", sheet.replace(';', "\t"));
    for saved in [latin1, tabs.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        folder.write("w.csv", saved);
        let judged = judge(&folder, "--each all.zip --worksheet w.csv");
        let expected = "\u{feff}Identifier,Full name,Group,Grade,Maximum Grade\n\
            Participant 1,Ana,Grupo Ação,0,100\nParticipant 2,Bia,Grupo Ação,0,100\nParticipant 3,Caio,B,,100\n";
        assert_eq!(folder.read("w-filled.csv"), expected);
        judged.needs_a_look(1, "no row of the worksheet");
    }
    assert!(!folder.path("w-filled-2.csv").exists());
}

#[test]
fn nothing_replaces_a_download_and_a_wrong_worksheet_is_refused() {
    let folder = class();
    folder.write("notas.csv", PORTUGUESE);
    folder.write("other.csv", "Identifier,Full name,Grade\nParticipant 11,Someone Else,\n");
    folder.write("words.csv", "Identifier,Grade,Scale\nParticipant 11,,\"bad\ngood\"\n");
    let before = folder.bytes("all.zip");
    for (options, why) in [
        ("--report notas.csv", "would be lost"),
        ("--worksheet notas.csv --report ./notas.csv", "would be lost"),
        ("--feedback all.zip", "would be lost"),
        ("--worksheet other.csv", "another assignment's"),
        ("--worksheet words.csv", "scale of words"),
        ("--worksheet course.toml", "no columns Identifier and Grade"),
        ("--worksheet missing.csv", "missing.csv"),
        ("--format gradescope", "one submission"),
    ] {
        assert_has(&linbc_test(&folder, "", &format!("--each all.zip {options}")).fails(2), why);
    }
    assert!(folder.read("notas.csv") == PORTUGUESE && folder.bytes("all.zip") == before);
}

#[test]
fn gradescope_gets_a_score_for_each_topic_and_none_for_what_was_not_judged() {
    let folder =
        Folder::with(&[("a.c", &compiler("linb", "swapped-minus")), ("course.toml", COURSE)]);
    let results = |line: &str| -> Value {
        let printed = folder.shell(&format!("linbc test --format gradescope {line}")).stdout;
        serde_json::from_str(&printed).unwrap()
    };
    let graded = results(&format!("$PWD {TWO_TOPICS}"));
    assert_eq!((&graded["score"], &graded["output_format"]), (&json!(WEIGHTED), &json!("text")));
    let test =
        |at: usize| ["name", "score", "max_score", "status"].map(|it| &graded["tests"][at][it]);
    assert_eq!(json!(test(0)), json!(["return", 5.0, 5.0, "passed"]));
    assert_eq!(json!(test(1)), json!(["arithmetic", 12.85, 15.0, "failed"]));
    assert_has(graded["tests"][1]["output"].as_str().unwrap(), "linbc test . --course course.toml");

    folder.shell("mkdir empty").quiet();
    assert!(results("empty").get("score").is_none());
}

#[test]
fn junit_s_xml_is_well_formed_and_counts_the_failures() {
    if !has_tool("python3") {
        return;
    }
    let folder = Folder::with(&[
        ("<a&\x1b>.c", &compiler("linb", "swapped-minus")),
        ("b.c", "int compilaLinB(void *f, char *c) { ]]> \x01 }"),
    ]);
    let read = "import sys, xml.etree.ElementTree as tree
for suite in tree.parse(sys.stdin.buffer).getroot():
    print(suite.get('failures'), *(case.get('name') for case in suite if case.find('failure') is not None))";
    folder.write("read.py", read);
    let line = format!("--each *.c --format junit {ONE_PROGRAM} | python3 read.py");
    assert_eq!(linbc_test(&folder, "", &line).ok(), "1 cases\n1 builds\n");
}
