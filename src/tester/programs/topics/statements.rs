//! The topics of LPIS and Micro.

use super::{Topic, text};
use crate::tester::programs::Program;

const INPUTS: [[i32; 3]; 4] = [[7, 3, 5], [2, 9, 4], [4, 4, 1], [-6, 5, -2]];

pub fn lpis() -> Vec<(Topic, Vec<Program>)> {
    let topic = |name, wrap: fn(&str) -> String, programs: &[&str]| {
        (name, programs.iter().map(|program| Program::given(wrap(program), &INPUTS)).collect())
    };
    let reading: fn(&str) -> String =
        |rest| text(&format!("int a; | int b; | int i; | int j; | scani(a); | scani(b); | {rest}"));
    let comparisons = ["<", "<=", ">", ">=", "==", "!="]
        .map(|relation| format!("if (a {relation} b) {{ | printi(1); | }} | printi(2);"));
    vec![
        topic(
            Topic::Output,
            text,
            &["printi(7);", "printi(0); | printi(12);", "printi(2147483647);"],
        ),
        topic(
            Topic::Variables,
            text,
            &[
                "int a; | a = 5; | printi(a);",
                "int a; | int b; | int total; | a = 1; | b = 2; | total = a; | a = b; | printi(total); | printi(a);",
                "int a; | a = 5; | a++; | printi(a);",
                "int a; | a = 5; | a--; | printi(a);",
                "int a; | int A; | int ab; | a = 1; | A = 2; | ab = 3; | printi(a); | printi(A);",
            ],
        ),
        topic(Topic::Input, reading, &["printi(a);", "printi(b); | scani(a); | printi(a);"]),
        topic(
            Topic::Arithmetic,
            reading,
            &[
                "printi(a + b);",
                "printi(a - b);",
                "printi(a * b);",
                "printi(a / b);",
                "printi(a % b);",
                "printi(a + b * 3);",
                "printi(a * b + 3);",
                "printi((a + b) * 3);",
                "printi(a - b - 3);",
                "printi(a - (b - 3));",
                "printi(100 / b / 2);",
                "printi(a * 7 % 4);",
                "printi(a + 17 % b);",
            ],
        ),
        topic(Topic::Conditions, reading, &comparisons.each_ref().map(String::as_str)),
        topic(
            Topic::Branches,
            reading,
            &[
                "if (a < b) { | printi(1); | } else { | printi(2); | } | printi(3);",
                "if ((a < b) && (a > 0)) { | printi(1); | } | printi(2);",
                "if ((a < b) || (a > 5)) { | printi(1); | } | printi(2);",
                "if ((a < 9) || (b < 9)) { | printi(1); | } | printi(2);",
                "if (a > 0) { | if (b > a) { | printi(1); | } else { | printi(2); | } | } else { | printi(3); | }",
                "if (a > 3) { | printi(1); | } | if (b > 3) { | printi(2); | } | printi(3);",
            ],
        ),
        topic(
            Topic::Loops,
            reading,
            &[
                "while (a > 0) { | printi(a); | a = a - 2; | } | printi(a);",
                "do { | printi(a); | a = a - 3; | } while (a > 0);",
                "for (i = 0; i < a; i++) { | printi(i); | } | printi(i);",
                "for (i = 0; i < a; i++) { | for (j = i; j < b; j = j + 3) { | printi(i * 10 + j); | } | } | printi(0);",
                "while (a > 0) { | if (a % 2 == 0) { | printi(a); | } | a--; | } | while (b > 0) { | b = b - 4; | } | printi(b);",
            ],
        ),
        topic(
            Topic::Arrays,
            text,
            &[
                "int v[3]; | v[0] = 4; | v[2] = 6; | printi(v[0]); | printi(v[2]);",
                "int a; | int v[2]; | int w[3]; | int b; | a = 1; | b = 2; | v[0] = 3; | v[1] = 4; | w[0] = 5; | w[2] = 6; | printi(a); | printi(b); | printi(v[0]); | printi(v[1]); | printi(w[0]); | printi(w[2]);",
                "int i; | int v[5]; | for (i = 0; i < 5; i++) { | v[i] = 4 - i; | } | printi(v[v[1]]); | v[v[0] - 1] = 9; | printi(v[3]);",
            ],
        ),
        topic(
            Topic::Functions,
            text,
            &[
                "# int f() { | return 4; | } | printi(f());",
                "# int f(int x) { | return x + 1; | } | printi(f(4));",
                "# int f(int x, int y, int z) { | return x * 100 + y * 10 + z; | } | printi(f(1, 2, 3));",
                "int a; | # int f(int x) { | int y; | y = x * 2; | x = 0; | return y; | } | a = 3; | printi(10 - f(a)); | printi(a);",
                "int a; | int b; | # int f(int x) { | a = x; | return 0; | } | b = f(8); | printi(a);",
                "# int f(int x) { | if (x > 2) { | return 1; | } | return 2; | } | printi(f(5)); | printi(f(0));",
                "# int f(int x) { | int v[2]; | int y; | y = 1; | v[0] = x; | v[1] = 7; | return v[0] - v[1] + y; | } | printi(f(20));",
                "# int f(int x) { | return x * 2; | } | # int g(int x) { | int y; | y = f(x + 1); | return y + x; | } | printi(g(3) + f(1));",
            ],
        ),
        topic(
            Topic::Recursion,
            text,
            &[
                "# int f(int n) { | if (n < 2) { | return 1; | } | return n * f(n - 1); | } | printi(f(6));",
                "# int f(int n) { | int x; | if (n < 2) { | return n; | } | x = f(n - 1); | return x + f(n - 2); | } | printi(f(8));",
            ],
        ),
    ]
}

pub fn micro() -> Vec<(Topic, Vec<Program>)> {
    // The assignment shows no number with a sign, so the last input is left out.
    let program =
        |lines: &&str| Program::given(text(&format!("inicio | {lines} | fin")), &INPUTS[..3]);
    let topic = |name, programs: &[&str]| (name, programs.iter().map(program).collect());
    let many: String = (1..=20).map(|n| format!("x{n} := {}; | ", 3 * n)).collect();
    let long = "abcdefghijklmnopqrstuvwxyzabcde";
    vec![
        topic(
            Topic::Output,
            &[
                "escribir(7);",
                "escribir(0); | escribir(12);",
                "escribir(1, 2, 3);",
                "escribir(2147483647);",
            ],
        ),
        topic(
            Topic::Variables,
            &[
                "a := 5; | escribir(a);",
                "a := 1; | b := a; | a := 2; | escribir(a, b);",
                "a := 1; | ab := 2; | a1 := 3; | escribir(a, ab, a1);",
                "a := 1; | A := 2; | escribir(a, A);",
                "final := 1; | leer2 := 2; | escribir(final, leer2);",
            ],
        ),
        topic(
            Topic::Arithmetic,
            &[
                "escribir(2 + 3);",
                "escribir(9 - 4);",
                "escribir(4 - 9);",
                "escribir(9 - 4 - 3);",
                "escribir(9 - 4 + 3);",
                "escribir(9 - (4 - 3));",
                "escribir(((7)));",
                "a := 70000; | a := a + a; | escribir(a);",
            ],
        ),
        topic(
            Topic::Products,
            &[
                "escribir(6 * 7);",
                "escribir(1 + 4 * 2);",
                "escribir(4 * 2 + 1);",
                "escribir((1 + 4) * 2);",
                "escribir(1 - 4 * 2 * 3);",
            ],
        ),
        topic(
            Topic::Input,
            &[
                "leer(a); | escribir(a);",
                "leer(a, b, c); | escribir(c, a - b);",
                "a := 1; | leer(a); | escribir(a); | leer(a); | escribir(a);",
            ],
        ),
        topic(
            Topic::Repetition,
            &[
                "imprimir 5 3 veces;",
                "a := 4; | n := 2; | imprimir a + 1 n + 1 veces; | escribir(n);",
                "imprimir 5 0 veces; | escribir(1);",
            ],
        ),
        topic(
            Topic::Limits,
            &[
                &format!("{long}x := 1; | {long}y := 2; | escribir({long}x, {long}y);"),
                &format!("{many}escribir(x1, x2, x10, x11, x20);"),
                "escribir(1 + (2 - (3 + (4 - (5 + (6 - (7 + 8)))))));",
            ],
        ),
    ]
}
