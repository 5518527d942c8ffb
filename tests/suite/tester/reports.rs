//! A class's spreadsheet, JSON and pages.

use std::collections::BTreeMap;

use super::{compiler, defining, judge};
use crate::support::{Folder, assert_has};

const HOSTILE_NAME: &str = "=1+1 <img src=x>\x1b[2J.c";

#[test]
fn a_class_gets_every_report_and_names_stay_text() {
    let shouts =
        r#"funcp compilaLinB(FILE *f, char *c) { puts("\033[2J</pre><script>"); exit(1); }"#;
    let folder = Folder::with(&[
        ("ana.c", &compiler("linb", "")),
        ("bia.c", &compiler("linb", "swapped-minus")),
        (HOSTILE_NAME, &defining(shouts, "linb", "")),
    ]);
    let line = "--each ana.c bia.c =* --only return,arithmetic --report a.csv --report a.html --feedback pages";
    let judged = judge(&folder, line);
    assert_has(&judged.text, "1 of 3 passed");
    assert_eq!(judged.submissions[2]["name"], HOSTILE_NAME);

    let sheet = folder.read("a.csv");
    let rows: Vec<_> = sheet.lines().collect();
    assert_has(rows[0], ",language,passed,faults,return (% passed),arithmetic (% passed),builds");
    assert!(rows[1].starts_with("ana.c,ana,,10,10,"), "{sheet}");
    assert_has(rows[1], ",LinB,yes,0,100,100,");
    // Two of the 21 programs of arithmetic, and one that is all constants, subtract from a constant.
    assert_has(rows[2], ",LinB,no,1,100,85,");
    assert!(rows[3].starts_with("'=1+1"), "{sheet}");

    let (page, alone) = (folder.read("a.html"), folder.shell("linbc test =* --only return").stdout);
    assert_has(&page, "&lt;/pre&gt;&lt;script&gt;");
    assert!(!page.contains("<img") && !page.contains("<script") && !page.contains("http://"));
    assert!([&judged.text, &sheet, &page, &alone].iter().all(|text| !text.contains('\x1b')));
    let own = folder.read("pages/bia.c.html");
    assert!(own.contains("a wrong result") && !own.contains("ana.c"));
    assert_eq!(folder.path("pages").read_dir().unwrap().count(), 3);
}

#[test]
fn the_same_seed_gives_the_same_verdict() {
    let folder = Folder::with(&[("a.c", &compiler("sb", "byte-constants"))]);
    let with = |seed| judge(&folder, &format!("a.c --only random --count 30 --seed {seed}")).text;
    assert_eq!(with(5), with(5));
    assert_ne!(with(5), with(500));

    let tells = r#"funcp gera(FILE *f) { printf("%p %p", &f, malloc(1)); exit(1); }"#;
    folder.write("a.c", defining(tells, "simples", ""));
    assert_eq!(with(5), with(5));
}

#[test]
fn a_report_that_is_replaced_keeps_its_mode_and_its_link() {
    let folder = Folder::with(&[("a.c", ""), ("real.csv", "old")]);
    folder.shell("chmod 640 real.csv && ln -s real.csv notas.csv").quiet();
    judge(&folder, "a.c --report notas.csv");
    assert_has(&folder.read("real.csv"), "a.c");
    assert_eq!(folder.shell("stat -c %a real.csv").quiet(), "640\n");
    assert_eq!(folder.list(), ["a.c", "notas.csv", "real.csv", "report.json"]);
}

#[test]
fn a_feedback_file_belongs_to_one_student_in_every_run() {
    let long = "Maria da Conceição ".repeat(11);
    let names = ["Ana Sá", "Ana_Sá", "Ana:Sá", &format!("{long}Lima"), &format!("{long}Reis")];
    let folder = Folder::new();
    names.iter().for_each(|name| std::fs::create_dir(folder.path(name)).unwrap());
    let owners = |operands: &[&str]| {
        judge(&folder, &format!("--each '{}' --feedback pages", operands.join("' '")));
        let pages = folder.path("pages").read_dir().unwrap().map(|entry| entry.unwrap().path());
        let owner = |page: std::path::PathBuf| {
            names.iter().position(|name| folder.read(&page).contains(name)).unwrap()
        };
        let pages: Vec<_> = pages.collect();
        pages.iter().map(|page| (page.clone(), owner(page.clone()))).collect::<BTreeMap<_, _>>()
    };
    let first = owners(&names);
    assert_eq!(first.len(), names.len());
    assert_eq!(first[&folder.path("pages/Ana Sá.html")], 0);
    assert_eq!(owners(&[names[4], names[2], names[1]]), first);
}
