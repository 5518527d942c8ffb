//! The tools' command lines, and `linbc random`.

use crate::support::{Folder, assert_has};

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
