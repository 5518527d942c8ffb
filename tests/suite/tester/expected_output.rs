//! Cases in any language, whose results come from `.out` files.

use std::fs;

use super::{Judged, compiler, judge};
use crate::support::{Folder, assert_has};

/// A compiler for a tiny Forth.
const FORTH: &str = r#"echo START
for word in $(cat "$1"); do case $word in
    +) echo ADD ;;
    -) echo SUB ;;
    key) echo READ ATOI ;;
    .) echo 'WRITEI PUSHS " " WRITES' ;;
    cr) echo WRITELN ;;
    *) echo PUSHI $word ;;
esac; done
echo STOP
"#;

fn with_cases(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in files {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, text);
    }
    folder
}

fn forth(compiler: &str) -> Folder {
    with_cases(&[
        ("forth", compiler),
        ("t/seven.fs", "7 ."),
        ("t/seven.out", "7"),
        ("t/seven.vm", "left by the student's own run"),
        ("t/sums/add.fs", "1 2 + . cr 3 ."),
        ("t/sums/add.out", "\u{feff}3\r\n\r\n  3\r\n"),
        ("t/sums/deeper/sub.fs", "9 2 - ."),
        ("t/sums/deeper/sub.out", "7\n"),
        ("t/memory/key.fs", "key key + ."),
        ("t/memory/key.in", "20\r\n22"),
        ("t/memory/key.out", "42\n"),
    ])
}

/// As `sums 1/2`.
fn tallies(judged: &Judged) -> String {
    let topics = judged.submissions[0]["topics"].as_array().unwrap().iter();
    let tally = |it: &serde_json::Value| {
        format!("{} {}/{}", it["name"].as_str().unwrap(), it["passed"], it["tried"])
    };
    topics.map(tally).collect::<Vec<_>>().join(", ")
}

const VM: &str = "--lang vm --command 'sh forth {}' --cases t";

#[test]
fn subfolders_are_topics() {
    let judged = judge(&forth(FORTH), VM);
    assert_eq!(tallies(judged.passes()), "cases 1/1, cases/memory 1/1, sums 2/2");
    assert_eq!(tallies(&judge(&forth(FORTH), &format!("{VM} --only sums"))), "sums 2/2");
}

#[test]
fn a_wrong_case_is_shown_whole_and_can_be_repeated() {
    let folder = forth(&FORTH.replace("SUB", "ADD"));
    let judged = judge(&folder, VM);
    assert_eq!(tallies(&judged), "cases 1/1, cases/memory 1/1, sums 1/2");
    let fault = judged.has_one("result", 1);
    assert_eq!([&fault["program"], &fault["expected"], &fault["got"]], ["9 2 - .", "7", "11"]);
    assert_has(&folder.shell(fault["repeat"].as_str().unwrap()).stdout, "1 fault in 1 program");
}

#[test]
fn words_that_run_together_are_wrong() {
    let judged = judge(&forth(&FORTH.replace("PUSHS \" \" WRITES", "").replace("WRITELN", "")), VM);
    assert_eq!(judged.has_one("result", 1)["got"], "33");
}

#[test]
fn the_instruction_that_stops_the_machine_is_marked() {
    let judged = judge(&forth(&FORTH.replace("READ ATOI", "READ")), VM);
    judged.has_one("crash", 1);
    assert_eq!(judged.marked(), ["ADD <- it stopped here"]);
}

/// EWVM's `RETURN` leaves the callee's cells on the stack, and that of vms drops them.
#[test]
fn code_that_only_ewvm_takes_must_be_right_on_ewvm() {
    let code = "START PUSHI 42 PUSHA f CALL WRITEI NOP STOP f: PUSHI 21 RETURN";
    let judged = |code: &str| {
        let folder = with_cases(&[("t/a.txt", code), ("t/a.out", "42")]);
        judge(&folder, "--lang vm --command cat --cases t")
    };
    judged(code).passes();
    assert_eq!(judged(&code.replace("NOP", "WRITELN")).has_one("result", 1)["got"], "21");
}

#[test]
fn code_that_neither_real_machine_loads_fails() {
    for (line, why) in
        [("end_1:", "`_` in a label"), ("JUMP nowhere", "a label that is not defined")]
    {
        let code = format!("START PUSHI 7 WRITEI WRITELN STOP\n{line}");
        let folder = with_cases(&[("t/a.txt", &code), ("t/a.out", "7")]);
        let judged = judge(&folder, "--lang vm --command cat --cases t");
        assert_has(&judged.text, &format!("EWVM does not load {why}"));
        assert_eq!(judged.marked(), [format!("{line} <- this does not load")]);
    }
}

#[test]
fn a_submission_cannot_read_the_answers() {
    let folder = with_cases(&[("t/a.txt", "hello"), ("t/a.out", "hello")]);
    judge(&folder, "--lang other --command 'cat t/a.txt' --cases t").passes();
    let judged = judge(&folder, "--lang other --command 'cat t/*.out' --cases t");
    assert_eq!(judged.submissions[0]["passed"], false);
}

#[test]
fn an_interpreter_gets_the_file_as_it_is() {
    let folder =
        with_cases(&[("t/a.xyz", "no\r\nnewline"), ("t/a.in", "x"), ("t/a.out", "11 xyz x")]);
    let command = r#"'f={}; wc -c < $f; echo ${f##*.}; cat'"#;
    judge(&folder, &format!("--lang other --command {command} --cases t/*")).passes();
}

#[test]
fn a_function_is_called_with_each_line() {
    let with = |quirks| {
        with_cases(&[
            ("a.c", &compiler("linb", quirks).replace("compilaLinB", "compila")),
            ("t/a.new", "v1 is p1 * p2\nret\n"),
            ("t/a.in", "6 7\n\n-2, 4\n"),
            ("t/a.out", "42\n-8\n"),
            ("t/b.new", "ret\n"),
            ("t/b.in", "1\n2\n"),
            ("t/b.out", "1\n"),
        ])
    };
    let line = "a.c --lang other --function compila --cases t";
    let judged = judge(&with(""), line);
    assert_has(&judged.passes().text, "has 2 calls, but its .out file has 1 result");
    assert_eq!(judge(&with("p2-is-p1"), line).has_one("result", 2)["got"], "36");
    let judged = judge(&with("loses-rbx"), line);
    judged.has_one("saved-registers", 2);
    assert_has(&judged.marked()[0], "this writes %rbx");
}

#[test]
fn a_function_may_have_six_arguments() {
    // `lea (%rcx,%r9), %eax; add %r8d, %eax; ret`
    let text = r#"#include <stdio.h>
        #include <string.h>
        void *gera(FILE *f, char *code) { return memcpy(code, "\x42\x8d\x04\x09\x44\x01\xc0\xc3", 8); }"#;
    let files = [("a.c", text), ("t/a", "sum"), ("t/a.in", "1 2 3 400 50 6"), ("t/a.out", "456")];
    judge(&with_cases(&files), "a.c --lang other --cases t").passes();
}

#[test]
fn in_a_known_language_the_file_overrules_the_oracle() {
    let files = [
        ("a.c", &compiler("linb", "")[..]),
        ("t/a.linb", "v1 <= p1 + $1\nret\n"),
        ("t/a.in", "4"),
        ("t/a.out", "6"),
    ];
    let judged = judge(&with_cases(&files), "a.c --only cases --cases t");
    assert_eq!(judged.has_one("result", 2)["expected"], "6");
}

#[test]
fn an_unknown_language_needs_expected_output() {
    let folder = with_cases(&[("t/a.pas", "begin end.")]);
    assert_has(&folder.linbc("test --lang vm --command true --cases t").fails(2), "NAME.out");
}
