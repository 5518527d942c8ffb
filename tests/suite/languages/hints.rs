//! What a newcomer is told, for mistakes that come from knowing other languages.

use crate::support::{Folder, assert_has};

/// Each row is a program, ` => ` and a part of the help of its only error.
fn check(language: &str, rows: &str) {
    for row in rows.trim().lines() {
        let (program, help) = row.trim().split_once(" => ").unwrap();
        let ran = Folder::new().linbc_with(&format!("-S -x {language}"), program);
        let said = ran.fails(1);
        assert_eq!(said.matches("error:").count(), 1, "{said}");
        assert_has(said.split_once("help: ").map_or(&said, |(_, help)| help), help);
        assert!(!said.contains("still open"), "{said}");
    }
}

#[test]
fn lpis_names_what_it_lacks() {
    check(
        "lpis",
        "
        const int N = 5; printi(N); => no constants
        static unsigned int n; printi(n); => leave it out
        unsigned int n; printi(n); => only type
        # int f(const int a) { return a; } => no constants
        int a; int b; scani(a, b); => one variable
        int m[4]; m[1, 2] = 1; => one index
        int a; a = 6 | 1; => no bit operators
        int a; if (a & 1) a = 1; => no bit operators
        int a; a = 1 << 2; => no bit operators
        int a; a |= 1; => no bit operators
        int a; if (a > 1 | a < 0) a = 1; => `||`
        int a; if ((a > 1) & (a < 9)) a = 1; => `&&`
        int a; if (not a) a = 1; => `!`
        int a; a = a > 1 ? 1 : 0; => `if` and `else`
        int a; int b; a = b = 1; => has no value
        int a; a = scani(); => is a statement
        int a; scanf(\"%d\", a); => `scani(x);`
        int a; a = 'c'; => no characters
        int a; a = a ^ 2; => no powers
        int a; a = 0x10; => decimal
        int a; a = 2(a + 1); => `*`
        int *p; => no pointers
        int a; switch (a) { case 1: a = 2; } => no `switch`
        int a; if (a) a = 1; elif (a) a = 2; => `else if`
        int i; for (i = 0, i < 3, i++) printi(i); => parts of a `for`
        ",
    );
}

#[test]
fn linb_suggests_a_copy_only_where_nothing_follows() {
    check(
        "linb",
        "
        v1 <= p1 => add `+ $0`
        v1 <= p1 + => ends too soon
        v1 <= p1 x p1 => `*`
        v1 <= p1 ^ $2 => the only operators
        v1 <= p1 p2 => between
        v1 <= p1 mod $2 => no division
        v1 <= (p1 + p2) => no parentheses
        v1 <= -p1 => `$0 - p1`
        if v1 1 4 => one target
        1 v1 <= p1 + $1 => not numbered
        ",
    );
}

#[test]
fn micro_names_what_it_lacks() {
    check(
        "micro",
        "
        inicio leer(a b); fin => commas
        inicio a := 2 x 3; fin => `*`
        inicio si a > 1 entonces a := 1; fin => no tests or loops
        inicio a := (1, 2); fin => a comma
        inicio a += 1; fin => `a := a + 1;`
        ",
    );
}

#[test]
fn micro_takes_keywords_in_any_case_after_a_mixed_one() {
    let run = |program: &str| Folder::new().linbc_with("run -", program);
    assert_eq!(run("Inicio x := 2; X := 3; ESCRIBIR(x); eScribir(X); Fin").quiet(), "2\n3\n");
    assert_eq!(run("BEGIN Write := 4; WRITE(Write); END").quiet(), "4\n");
    assert_has(&run("inicio Escribir(1); fin").fails(1), "`escribir`");
}

#[test]
fn english_micro_has_comments_inside_statements() {
    let run = |program: &str| Folder::new().linbc_with("run -", program).quiet();
    assert_eq!(run("begin x := 4; y := 9 -- x; or not\n+ 1; write(y, -- this\nx); end"), "10\n4\n");
    let typed = "Begin x := 9 -- or; not\n+ 1; Write(x); eND write(1);";
    assert_eq!(Folder::new().linbc_with("repl", typed).quiet(), "10\n");
    assert_eq!(run("inicio x := 4; y := 9 -- x\n; escribir(y); fin"), "13\n");
}

#[test]
fn an_int_function_that_can_end_without_return_gets_a_warning() {
    let said = |body: &str| {
        let ran = Folder::new().linbc_with("-S", format!("# int f(int n) {{\n{body}\n}}"));
        assert_eq!(ran.status, Some(0));
        ran.stderr
    };
    for body in ["if (n) return 1;", "while (n > 0) return 1;", "for (;;) { if (n) break; }"] {
        assert_has(
            &said(body),
            "`f` can end here without `return`, and then gives 0\n --> <stdin>:3:1",
        );
    }
    for body in ["if (n) return 1; else return 2;", "while (true) { if (n) return 1; n++; }"] {
        assert_eq!(said(body), "");
    }
}
