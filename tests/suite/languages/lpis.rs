//! LPIS: its assignment's examples, its accepted forms and its messages.

use std::fs;

use super::{Program, lpis};
use crate::support::{LEVELS, project};

fn sample(name: &str) -> Program {
    lpis(&fs::read_to_string(project("samples").join(name)).unwrap())
}

fn numbers(range: impl Iterator<Item = i32>) -> String {
    range.map(|number| format!("{number} ")).collect()
}

#[test]
fn the_five_tests_of_the_report() {
    sample("report1.lpis").is_strict().prints(&numbers(1..=100));
    sample("report2.lpis").given(&numbers(-5..5)).is_strict().prints(&numbers(-5..5));
    sample("report3.lpis").is_strict().prints(&numbers(0..50));
    let fourth =
        "int i; int j; # int fun(int a, int b) { return a + b; } i = 3; j = 4; i = fun(i + 2, j);";
    lpis(fourth).is_strict().prints("");
    lpis(&format!("{fourth} printi(i);")).prints("9");
    sample("report5.lpis").is_strict().prints("0");
    lpis("int i; int array[100]; i = 0;\nwhile (i < 100) { array[i] = i; }")
        .warns(&["2:1: ...never ends"]);
}

#[test]
fn the_grammar_of_the_report() {
    for (source, output) in [
        (
            "int i; for (i = 0; i < = 2; i + +) { if (i ! = 1) { printi(i); } else { printi(7); } }",
            "0 7 2",
        ),
        ("int i; do { i - -; } while (i > = 0 - 1) printi(i); // no `;`", "-2"),
        ("int i; if ((i = = 1) | | ((i == 0) & & (1 < 2))) { printi(1); }", "1"),
        ("if (true) { printi(true + true); } if (false) { printi(5); }", "2"),
        ("int a[1]; a[0] = 4; printi(a[0]);", "4"),
        (
            "printi(2 + 3 * 4 - 20 / 3 % 4 - 1); printi((0 - 7) / 2); printi((0 - 7) % 2);",
            "11 -3 -1",
        ),
        ("printi(2147483647 + 1); printi(65536 * 65536); printi(010);", "-2147483648 0 10"),
        ("int read; int exit; int break; break = 2; exit = break; read = exit; printi(read);", "2"),
        ("# int printf(int n) { n = 1; } printi(printf(5));", "0"),
    ] {
        lpis(source).reports("--strict -w", 0, &[]).prints(output);
    }
}

#[test]
fn locals_start_at_zero_on_every_call() {
    let bump = "# int bump(int n) { int t[3]; int s; t[n] = t[n] + 1; s += t[n]; return s + n; }";
    lpis(&format!("{bump} printi(bump(bump(1))); printi(bump(2));")).prints("3 3");
    lpis("for (int i = 0; i < 2; i++) { int x; int v[2]; x++; v[1] += 2; printi(x + v[1]); }")
        .prints("3 3");
    lpis("for (int i = 0; i < 2; i++) { int x = x + 5; printi(x); }").prints("5 5");
}

#[test]
fn evaluation_goes_from_left_to_right() {
    let head = "int g; int v[9]; # int next() { g++; return g; } # int pair(int a, int b) { return a * 10 + b; }";
    for (statements, output) in [
        ("printi(g + next() * 10 + g * 100);", "110"),
        ("printi(pair(g, next())); printi(pair(next(), next()));", "1 23"),
        ("v[g] = next(); printi(v[0]); printi(v[1]);", "1 0"),
        ("v[next()] += next(); printi(v[1]); printi(g);", "2 2"),
        ("g = 5; g += next(); printi(g);", "11"),
        ("if (g < next()) printi(g);", "1"),
        (
            "printi(g + (g == 1 && next() > 0)); printi(g + (g == 0 || next() > 0)); printi(g);",
            "0 1 0",
        ),
        (
            "for (int i = 0; i < 3; i++) if (g != 0 && 12 / g > 1) printi(9); else printi(i);",
            "0 1 2",
        ),
        (
            "printi(1 || 0 && 0); printi(1 < 2 == 1); printi(!0 + 1); printi(-2 * -3); printi(5--1);",
            "1 1 2 6 6",
        ),
        ("if (g) if (g) printi(1); else printi(2); printi(3);", "3"),
    ] {
        lpis(&format!("{head} {statements}")).warns(&[]).prints(output);
    }
}

#[test]
fn accepted_forms_bend_a_named_rule() {
    for (source, rule) in [
        ("printi(0 - -3);", "1:12: error: LPIS has no unary minus"),
        ("if (!(1 > 2)) { printi(3); }", "1:5: error: LPIS has no `!`"),
        ("if (1 < 2 && (2 < 3)) { printi(3); }", "1:5: error: parentheses go round"),
        ("if (5) { printi(3); }", "1:5: error: a condition must be a comparison"),
        ("printi((1 < 2) + 2);", "1:8: error: a comparison is not a number"),
        ("# void f() { printi(3); } f();", "1:27: error: a call's value must be used"),
        (
            "# int f(int a) { return a + 1; } printi(f(f(1)));",
            "1:43: error: a call cannot be an argument",
        ),
        (
            "# int f() { return g(); } # int g() { return 3; } printi(f());",
            "1:20: ...defined before",
        ),
        ("int a_1; a_1 = 3; printi(a_1);", "1:5: error: a name has only letters"),
        ("int v[2]; scani(v[1]); printi(v[1]);", "1:17: error: `scani` reads into a plain"),
        ("int v[2]; v[1] = 2; v[1]++; printi(v[1]);", "1:21: ...apply to a plain variable"),
        ("int a; a = 2; ++a; printi(a);", "1:15: ...follow the variable"),
        ("int a; a += 9; a -= 2; a *= 4; a /= 3; a %= 6; printi(a);", "1:10: ...no `+=`"),
        ("if (1 < 2) printi(3);", "1:12: error: a body goes between braces"),
        (
            "if (1 > 2) { printi(1); } else if (1 < 2) { printi(3); }",
            "1:32: error: a body goes between",
        ),
        ("if (1 < 2) { } printi(3);", "1:12: error: a body has at least one"),
        ("printi(3);;", "1:11: error: a statement cannot be empty"),
        ("{ printi(3); }", "1:1: error: braces only enclose a body"),
        ("/* a\nb */ printi(3);", "1:1: error: comments start with `//`"),
        ("int a, b; b = 3; printi(a + b);", "1:6: error: a declaration has one name"),
        ("int a = 1 + 2; printi(a);", "1:7: error: a declaration gives no initial value"),
        (
            "int a; while (true) { a++; if (a < 3) { continue; } break; } printi(a);",
            "1:41: ...no `break`",
        ),
        ("int a; a = 3; int b; printi(a + b);", "1:15: error: declarations come first"),
        (
            "for (int i; i < 4; i++) { if (i == 3) { printi(i); } }",
            "1:6: error: a `for` declares no",
        ),
        ("int i; for (; i < 3;) { i++; } printi(i);", "1:13: error: a `for` has an assignment"),
        ("# int f(void) { return 3; } printi(f());", "1:9: ...has `()`"),
        ("# int f() { return; } printi(f() + 3);", "1:13: error: `return` needs a value"),
        ("printi(3); # int f() { return 1; }", "1:12: error: functions come before"),
        ("# int main() { printi(3); }", "1:27: error: a program ends with at least one"),
    ] {
        lpis(source).given("3").bends(rule).prints("3");
    }
}

#[test]
fn continue_goes_to_the_step_or_the_test() {
    lpis("for (int i = 0; i < 4; i++) { if (i % 2) continue; printi(i); }").prints("0 2");
    lpis("int i; do { i++; if (i == 2) continue; printi(i); } while (i < 2);").prints("1");
    lpis("for (int i = 0; i < 2; i++) { for (;;) break; printi(i); } for (int i = 7;;) { printi(i); break; }")
        .prints("0 1 7");
}

#[test]
fn a_return_among_the_main_statements_gives_the_status() {
    for level in LEVELS {
        let ran = lpis("printi(1); return 42; printi(2);").run(level);
        assert_eq!((ran.status, &ran.stdout[..]), (Some(42), "1\n"));
    }
}

#[test]
fn a_failed_check_names_its_line() {
    lpis("int v[4]; int i;\nprinti(7);\nfor (i = 0; i <= 4; i++) {\n  v[i] = i;\n}")
        .stops("7", "4: index 4 is outside an array of size 4: `v`");
    lpis("int v[4]; int i;\nprinti(1 +\n  v[i - 1]);")
        .stops("", "3: index -1 is outside an array of size 4: `v`");
    lpis("int a; /*\n*/ int unused = 1\n  % a;\nprinti(1);").stops("", "3: division by zero");
    let echo = || lpis("int a;\nwhile (true) {\n  scani(a); printi(a); }");
    echo()
        .given("+1\n\t-2147483648 ")
        .stops("1 -2147483648", "3: the input ended before an integer could be read");
    echo().given("1 x").stops("1", "3: the input is not an integer");
    echo().given("2147483648").stops("", "3: the integer in the input does not fit in 32 bits");
}

#[test]
fn warnings() {
    for (source, warning) in [
        ("int a; a = a / 0;", "1:16: warning: this divides by zero"),
        ("int a; a %= 0;", "1:13: warning: this divides by zero"),
        ("int v[3]; v[3] = 1;", "1:13: warning: index 3 is outside `v`, which has 3 elements"),
        ("int v[3]; printi(v[-1]);", "1:20: warning: index -1"),
        ("int a; int b; while (a < 3) { b++; }", "1:15: warning: ...never ends"),
        ("int a; do { printi(a); } while (a < 3);", "1:8: warning: ...never ends"),
        ("int a; if (a > 1); { a = 2; }", "1:18: warning: this `;` is the whole body"),
        ("int a; if (0 < a < 3) a = 1;", "1:18: warning: ...(a < b) && (b < c)"),
        ("int a; a = --a;", "1:12: warning: this `--` only negates twice"),
        ("int a; a = 2 * --a;", "1:16: warning: this `--` only negates twice"),
        ("int a; a = a-- - 1;", "1:13: warning: this `--` only negates twice"),
        ("# void f(int x) { return x; } f(1);", "1:19: warning: the function is `void`"),
        ("# int main() { return 1; } printi(main());", "1:7: warning: `main` stays local"),
    ] {
        lpis(source).warns(&[warning]);
    }
    for sound in [
        "int v[2]; while (v[0] < 3) { v[0]++; }",
        "int g; # void f() { g++; } while (g < 3) { f(); }",
        "int a; while (true) { scani(a); }",
        "int a; # void f() { return 0; } a = a--a - -a; f();",
        "# int f() { while (true) { return 1; } } while (false) { printi(f()); }",
        "int a; for (a = 0; a < 3; a++); printi(a);",
    ] {
        lpis(sound).warns(&[]);
    }
}
