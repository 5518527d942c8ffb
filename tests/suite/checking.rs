//! `linbc check`. Its findings in stack-machine code are tested in `src/vm/check`.

use crate::support::{Folder, assert_has};

const SOMETIMES_UNSET: &str = "if p1 3\nv2 <= $1 + $1\nv1 <= v2 + v2\nret\n";

#[test]
fn the_samples_are_sound_and_nothing_is_written() {
    let folder = Folder::with_samples();
    let before = folder.list();
    assert_eq!(
        folder.shell("linbc check *.linb *.blp *.lpis *.micro *.vm *.lbs *.sb*").quiet(),
        ""
    );
    assert_eq!(folder.list(), before);
}

#[test]
fn files_of_one_name_report_in_order_and_an_error_gives_status_1() {
    let folder = Folder::new();
    let script = "mkdir a b c && echo 'v1 <= v2 + $1' > a/p.linb && echo 'v9' > b/p.linb &&
        echo 'start add' > c/p.linb.txt && linbc check --error-format short */p.* gone.lpis";
    let said = folder.shell(script).fails(1);
    let starts = [
        "a/p.linb:1:7: warning",
        "b/p.linb:1:1: error",
        "c/p.linb.txt:1:7: error",
        "linbc: error: gone",
    ];
    assert!(
        said.lines().count() == 4
            && said.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{said}"
    );
    folder.linbc("check a/p.linb").ok();
    folder.linbc("check -w a/p.linb").quiet();
}

#[test]
fn a_variable_that_some_path_leaves_unset_is_found_only_by_check() {
    let bpl = |commands: &str| {
        let declarations: String = (1..=200).map(|n| format!("var vi{n}\n")).collect();
        format!("function f1 pi1\ndef\n{declarations}enddef\n{commands}\nreturn vi200\nend\n")
    };
    let folder = Folder::with(&[
        ("a.linb", SOMETIMES_UNSET),
        ("late.linb", "v1 <= v1 + p1\np1 <= p1 - $1\nif p1 1\nret\n"),
        ("both.linb", "if p1 4\nv1 <= $1 + $1\nret\nv1 <= $2 + $2\nret\n"),
        ("a.blp", &bpl("if pi1 gt ci0\nvi200 = ci1\nendif")),
        ("both.blp", &bpl("vi200 = ci0\nif pi1 gt ci0\nvi200 = ci1\nendif")),
        ("zero.lpis", "# int f(int n) { int m; if (n) m = 1; return m; }"),
    ]);
    for (file, place) in
        [("a.linb", "3:12: warning: `v2`"), ("late.linb", "1:7"), ("a.blp", "207:8")]
    {
        folder.linbc(&format!("-Werror {file}")).quiet();
        let said = folder.linbc(&format!("check --error-format short {file}")).stderr;
        assert!(
            said.starts_with(&format!("{file}:{place}")) && said.lines().count() == 1,
            "{said}"
        );
        assert_has(
            &folder.linbc(&format!("check -Werror {file}")).fails(1),
            "some path has not set it",
        );
    }
    folder.linbc("check both.linb both.blp zero.lpis").quiet();
}

#[test]
fn running_off_the_end_of_linb_is_found_under_strict() {
    let folder = Folder::with(&[("a.linb", "v1 <= p1 + $1\n"), ("b.linb", "v1 <= p1 + $1\nret\n")]);
    folder.linbc("check a.linb").quiet();
    folder.linbc("check --strict b.linb").quiet();
    assert_has(&folder.linbc("check --strict a.linb").stderr, "run off its end");
}

#[test]
fn stack_machine_code_is_held_to_the_machines_that_are_asked_for() {
    let folder = Folder::with(&[("a.vm", "PUSHI 1 WRITEI WRITELN")]);
    folder.linbc("check a.vm").quiet();
    folder.linbc("check --vm-dialect ewvm a.vm").quiet();
    for option in ["--strict", "--vm-dialect vms"] {
        assert_has(&folder.linbc(&format!("check {option} a.vm")).stderr, "only on EWVM");
    }
}

#[test]
fn hidden_findings_leave_no_note_that_there_are_more() {
    let warnings: String =
        (0..30).map(|n| format!("JUMP no{n}\n")).chain(["NOP # x".into()]).collect();
    let folder = Folder::with(&[("a.vm", &warnings), ("b.vm", &format!("ADD\n{warnings}"))]);
    assert_has(&folder.linbc("check a.vm").stderr, "only 20 findings are shown");
    folder.linbc("check -w a.vm").quiet();
    assert_eq!(folder.linbc("check -w --error-format short b.vm").fails(1).lines().count(), 1);
}

#[test]
fn the_names_of_c_symbols_do_not_matter() {
    let lpis = "# int abs(int n) { return n; } # int exit() { return 1; }";
    let folder = Folder::with(&[("2 main.linb", "v1 <= p1 + $1\nret\n"), ("a.lpis", lpis)]);
    folder.linbc_args(&["check", "2 main.linb", "a.lpis"]).quiet();
}

#[test]
fn a_recursion_with_no_base_case_gets_one_warning() {
    let bpl = "function f1 pi1\ndef\nvar vi1\nenddef\nvi1 = call f1 pi1\nreturn vi1\nend\n";
    let mutual =
        "# int f(int n) { return g(n); }\n# int g(int n) { if (n) return f(1); return f(2); }";
    for (name, text, place) in [
        (
            "a.lpis",
            "# int f(int n) { return n * f(n - 1); } printi(f(3));",
            Some("1:29: warning: `f`"),
        ),
        (
            "a.lpis",
            "# void f(int n) { for (; n > 0; n--) printi(n); f(9); }",
            Some("1:49: warning: `f`"),
        ),
        ("a.lpis", mutual, Some("1:25: warning: `f`")),
        ("a.blp", bpl, Some("5:12: warning: `f1`")),
        ("a.lbs", "function\nv0 = call 0 p0\nret v0\nend\n", Some("2:1: warning: `a`")),
        ("a.lpis", "# int f(int n) { if (n < 2) return 1; return n * f(n - 1); }", None),
        ("a.lpis", "# void f(int n) { if (n) g(n); } # void g(int n) { f(n - 1); }", None),
        ("a.lpis", "# int f(int n) { return n > 0 && f(n - 1); }", None),
        ("a.lbs", "function\nzret p0 $1\nv0 = call 0 $0\nret v0\nend\n", None),
    ] {
        let ran = Folder::with(&[(name, text)]).linbc(&format!("--error-format short {name}"));
        let why = "has no base case: no path returns without calling it again";
        assert_eq!(
            ran.stderr,
            place.map_or("".into(), |at| format!("{name}:{at} {why}\n")),
            "{text}"
        );
    }
}

/// With a pass over the code for every few variables, this would take many minutes.
#[test]
fn the_one_unset_variable_among_very_many_is_found() {
    let each = |line: &str| -> String {
        (1..=60_000).map(|n| line.replace('N', &n.to_string())).collect()
    };
    let declarations = each("var viN\n");
    let commands = each("viN = pi1\nif pi1 gt ciN\nviN = viN + ci1\nendif\npi1 = pi1 + viN\n");
    let last = "if pi1 gt ci0\nvi0 = ci1\nendif\nreturn vi0".replace("vi0", "vi70000");
    let text =
        format!("function f1 pi1\ndef\n{declarations}var vi70000\nenddef\n{commands}{last}\nend\n");
    let said = Folder::with(&[("a.blp", &text)]).linbc("check --error-format short a.blp").stderr;
    assert_eq!(
        said,
        "a.blp:360008:8: warning: `vi70000` is read here, but some path has not set it\n"
    );
}
