//! Submissions that are whole programs: BPL translators, LPIS compilers and Micro interpreters.

use super::{judge, judge_file, student};
use crate::support::{Folder, assert_has};

#[test]
fn a_right_translator_passes() {
    judge_file(&student("tradutor.c", ""), "--lang bpl --count 5").passes();
}

#[test]
fn an_unusual_translator_is_not_blamed() {
    let text = student("tradutor.c", "caller-saved wordy");
    judge_file(&text, "--only recursion,placement,frame-comments").passes();
}

#[test]
fn our_own_translation_keeps_the_course_s_rules() {
    let line = "--lang bpl --command 'linbc -O0 -S -x bpl' --only division,recursion,placement,frame-comments";
    judge(&Folder::new(), line).passes();
}

#[test]
fn each_planted_fault_of_a_translator_is_found() {
    for (quirk, topic, rule, shown) in [
        ("loses-rdx", "division", "result", " / "),
        ("overwrites-arguments", "calls", "result", "call f1"),
        ("reuses-labels", "limits", "builds", "already defined"),
        ("loses-a-register", "variables", "saved-registers", "<- this writes %r12"),
        ("misaligns", "recursion", "alignment", "8 above a multiple of 16"),
        ("pads-one-frame", "calls", "alignment", "reg vr2"),
        ("reg-on-stack", "placement", "placement", "vr4 on the stack"),
        ("var-in-register", "placement", "placement", "vi1 in a register"),
        ("arrays-on-stack", "placement", "placement", "pa1 on the stack"),
        ("omits-va3", "frame-comments", "frame-comments", "offset of va3"),
        ("saves-three", "placement", "placement", "%rdi is saved too"),
        ("wrong-saves", "frame-comments", "frame-comments", "says -999, but %r12 is at -8(%rbp)"),
        ("silent-saves", "frame-comments", "frame-comments", "none, though %r12 is at"),
        ("no-comments", "frame-comments", "frame-comments", "none"),
        ("late-comments", "frame-comments", "frame-comments", "only after"),
        ("wrong-offsets", "frame-comments", "frame-comments", "says -8, but vi1 is at -4(%rbp)"),
    ] {
        let judged = judge_file(&student("tradutor.c", quirk), &format!("--only {topic}"));
        judged.has_one(rule, 16);
        assert_has(&judged.text, shown);
    }
}

#[test]
fn a_program_that_is_skipped_once_rewritten_counts_for_no_rule() {
    let folder = Folder::with(&[
        ("a.c", &student("tradutor.c", "no-reg no-offsets")),
        ("course.toml", "language = 'bpl'\n[weights]\nbuilds = 1"),
    ]);
    let judged = judge(&folder, "a.c --course course.toml --only variables,frame-comments");
    for rule in judged.submissions[0]["rules"].as_array().unwrap() {
        assert!(rule["tried"].as_u64().unwrap() <= rule["planned"].as_u64().unwrap(), "{rule}");
    }
    // Only `builds` has weight, and the faulty code builds.
    assert_eq!(judged.submissions[0]["score"], 10.0, "{}", judged.text);
}

#[test]
fn stack_machine_code_is_run() {
    let folder = Folder::new();
    let with = |filter: &str, options: &str| {
        let script = format!("linbc \"$1\" -o out.vm && sed '{filter}' out.vm");
        folder.write("lpis", script);
        judge(&folder, &format!("--lang lpis --command 'sh lpis {{}}' {options}"))
    };
    // Without line ends, the values are still told apart.
    with(r"/PUSHS/d; /WRITES/d", "--count 5").passes();
    let as_the_grammar = "--command '! grep -q \"} while.*;\" {} && linbc --emit vm {} -o -'";
    judge(&folder, &format!("--lang lpis --only loops {as_the_grammar}")).passes();
    assert_has(&with("s/INFEQ/INF/; s/SUPEQ/SUP/", "--only conditions").text, "[result]");
    with("s/MOD/MODULO/", "--only arithmetic").has_one("builds", 2);
    with("s/STOP/again: JUMP again/", "--only output").has_one("hang", 1);
    assert!(!folder.path("out.vm").exists());
}

#[test]
fn a_makefile_is_run_on_request_and_changes_nothing() {
    let folder = Folder::new();
    for (name, text) in [
        ("ana", student("micro.c", "")),
        ("bia", student("micro.c", "right-to-left")),
        ("caio", "not C".into()),
    ] {
        std::fs::create_dir_all(folder.path(name).join("src")).unwrap();
        folder.write(format!("{name}/src/micro.c"), text);
        folder.write(format!("{name}/Makefile"), "micro: src/micro.o ; $(CC) $^ -o $@");
    }
    let line = "--each ana bia caio --lang micro --build make --command './micro {}' --count 3";
    let judged = judge(&folder, line);
    let rules: Vec<_> =
        judged.submissions.iter().map(|it| it["faults"][0]["rule"].as_str()).collect();
    assert_eq!(rules, [None, Some("result"), Some("builds")], "{}", judged.text);
    assert!(!folder.path("ana/micro").exists() && !folder.path("ana/src/micro.o").exists());
}

#[test]
fn an_interpreter_s_integers_count() {
    judge_file(&student("micro.c", "wants-m"), "--lang micro").passes();
    let judged = judge_file(&student("micro.c", "right-to-left"), "--lang micro");
    assert_has(judged.has_one("result", 3)["program"].as_str().unwrap(), " - ");
    judge_file(&student("micro.c", "one-too-many"), "--lang micro").has_one("result", 3);
    let from_input = judge(&Folder::new(), "--lang micro --command 'linbc repl' --count 3");
    assert_has(&from_input.passes().text, "programs that read were not judged");
    judge(&Folder::new(), "--lang micro --command true --only output").has_one("builds", 3);
}

#[test]
fn an_exit_status_is_not_taken_for_a_signal() {
    let ending_in = |statement: &str| {
        student("micro.c", "").replace("return 0;\n}", &format!("{statement}\n}}"))
    };
    let folder = Folder::with(&[
        ("exits.c", &ending_in("return 134;")),
        ("aborts.c", &ending_in("fflush(stdout); abort();")),
    ]);
    let line = "--lang micro --program 'inicio escribir(7); fin'";
    let in_shell =
        |file| format!("{line} --build 'cc -w {file} -o micro' --command './micro {{}}; exit $?'");
    judge(&folder, &format!("exits.c {line}")).passes();
    judge(&folder, &in_shell("exits.c")).passes();
    judge(&folder, &format!("aborts.c {line}")).has_one("crash", 3);
    judge(&folder, &in_shell("aborts.c")).has_one("crash", 3);
}
