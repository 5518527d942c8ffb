//! The tools' command lines, and `linbc random`.

use super::compiler;
use crate::support::{Folder, assert_has};

#[test]
fn a_file_with_a_tool_s_name_still_compiles() {
    let folder = Folder::with(&[
        ("test", "v1 <= p1 + $1\nret\n"),
        ("random", "ret p1"),
        ("a.c", &compiler("linb", "")),
    ]);
    for line in [
        "test --name f -o f.o",
        "test",
        "-w random --lang sb",
        "random -w --lang sb -S",
        "test random -w -O0",
    ] {
        folder.linbc(line).quiet();
    }
    assert!(
        ["f.o", "test.o", "random.o", "random.s"].iter().all(|name| folder.path(name).exists())
    );
    assert_has(&folder.linbc("test a.c --only return").ok(), "passed all");
    assert_has(&folder.linbc("random --lang sb --seed 2").quiet(), "ret ");
}

#[test]
fn a_wrong_command_line_has_status_2() {
    let folder = Folder::with(&[("a.c", ""), ("a.linb", "ret")]);
    for (line, why) in [
        ("test", "PATH"),
        ("test missing.c", "No such file"),
        ("test a.linb", "--cases"),
        ("test a.c --only jump", "jumps"),
        ("test a.c --report notas.xls", ".csv"),
        ("test --command ./a", "--lang"),
        ("test --lang linb --command ./a", "compilaLinB"),
        ("random", "--lang"),
    ] {
        assert_has(&folder.linbc(line).fails(2), why);
    }
}

#[test]
fn random_programs_are_strictly_valid_and_give_what_they_say() {
    let folder = Folder::new();
    for language in ["linb", "lbs", "simples", "sbas", "sb", "bpl", "lpis", "micro"] {
        let program = folder.linbc(&format!("random --lang {language} --seed 3")).quiet();
        folder.linbc_with(&format!("-w --strict -x {language} -o a.o"), &program).quiet();
        let annotated =
            folder.linbc(&format!("random --lang {language} --seed 3 --expected")).quiet();
        folder.write("program", &annotated);
        let (run, answer) = annotated
            .strip_prefix(&program)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .split_once(" gives ")
            .unwrap();
        let line = match run.split_once('(') {
            Some((name, arguments)) => {
                let arguments = arguments.replace(", ", " ").replace(')', "");
                let lists = arguments
                    .split(['{', '}'])
                    .enumerate()
                    .map(|(at, part)| part.replace(' ', if at % 2 == 1 { "," } else { " " }));
                let entry = if language == "bpl" {
                    format!("--entry {}", &name[2..])
                } else {
                    String::new()
                };
                format!("linbc run -w {entry} program {}", lists.collect::<String>())
            }
            None => format!("echo {} | linbc run -w program", run.split_once("input").unwrap().1),
        };
        let numbers = |text: &str| {
            text.replace(['{', '}', ','], " ").split_whitespace().collect::<Vec<_>>().join(" ")
        };
        assert_eq!(numbers(&folder.shell(&line).quiet()), numbers(answer), "{annotated}");
    }
}
