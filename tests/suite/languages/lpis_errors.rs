//! Each mistake gets one error, at its place.

use super::lpis;

#[test]
fn mistakes_of_meaning() {
    for (source, error) in [
        ("int a; int a; printi(a);", "1:12: error: `a` is already declared; 1:5: the earlier"),
        (
            "int n; # int f() { int n; return n; } f();",
            "1:24: ...already declared; 1:5...cannot hide",
        ),
        ("int n; # int f(int n) { return n; } f(1);", "1:20: ...already declared; 1:5"),
        ("for (int i;;) { int i; break; }", "1:21: ...already declared; 1:10"),
        ("int f; # int f() { return 1; } f();", "1:14: ...already declared; 1:5"),
        ("# int f() { } # int f() { } f();", "1:21: error: `f` is defined twice; 1:7"),
        ("int total; totla = 1; printi(totla);", "1:12: error: `totla` is not declared...`total`?"),
        (
            "for (int i = 0; i < 3; i++) { } printi(i);",
            "1:40: ...not declared; 1:10: this one is local",
        ),
        ("print(1); print(2);", "1:1: error: there is no function `print`...`printi`?"),
        ("int a; a(1);", "1:8: error: there is no function `a`; 1:5: this is a variable"),
        ("# int f() { } printi(f);", "1:22: error: `f` is a function, not a variable"),
        (
            "# int f(int a) { } f(1, 2);",
            "1:20: error: `f` takes 1 argument, but this call gives 2; 1:7",
        ),
        ("printi(f()); # void f() { }", "1:8: error: `f` is `void`"),
        ("int v[1]; v = 1;", "1:11: error: `v` is an array, so it needs an index; 1:5"),
        ("int a; a[0] = 1;", "1:8: error: `a` is not an array"),
        ("int v[0]; printi(1);", "1:7: error: an array's size is at least 1"),
        ("printi(2147483648);", "1:8: error: this constant does not fit"),
        ("printi(-2147483649);", "1:8: error: this constant does not fit"),
        ("break;", "1:1: error: `break` is in no loop"),
        ("// nothing", "1:1: error: the program is empty"),
    ] {
        lpis(source).errors(&[error]);
    }
}

#[test]
fn mistakes_of_form() {
    for (statements, error) in [
        ("a = 1\n\na = 2;", "2:6: error: a `;` is missing here"),
        ("if (a) { a = 1 }", "2:15: error: a `;` is missing here"),
        ("a = (1 + 2;", "2:11: error: expected `)`, found `;`; 2:5: this `(` is still open"),
        ("printi(a\nprinti(a);", "2:9: error: expected `)`"),
        ("a = 1 + 2);", "2:10: ...parentheses match"),
        ("if (a = 1) { a = 2; } else { a = 3; }", "2:7: ...write `==`"),
        ("while (a-- > 0) { }", "2:12: ...`i--` is a statement"),
        ("if (a => 1) { }", "2:7: ...the comparisons are"),
        ("if (a <> 1) { }", "2:8: ...the comparisons are"),
        ("if (a and a) { }", "2:7: ...`&&`"),
        ("if (a | a) { }", "2:7: ...`||`"),
        ("if a > 1 { a = 1; }", "2:4: error: expected `(`"),
        ("if (a) { }; else { }", "2:13: ...straight after the body"),
        ("if (a) { } elif (a) { } else { }", "2:12: ...write `else if`"),
        ("whlie (a < 3) { a++; }", "2:1: ...did you mean `while`?"),
        ("For (a = 0; a < 3; a++) { a++; }", "2:1: ...did you mean `for`?"),
        ("for (a = 0, a < 3, a++) { a++; }", "2:11: error: expected `;`"),
        ("do { a++; } until (a > 3);", "2:13: error: expected `while`...2:1"),
        ("retrun a;", "2:1: ...did you mean `return`?"),
        ("a := 1;", "2:3: ...assignment is written `=`"),
        ("a == 1;", "2:3: ...assignment is written `=`"),
        ("a + 1;", "2:1: error: an expression alone is not a statement"),
        ("a = a++;", "2:7: ...has no value"),
        ("a = 1.5;", "2:6: ...only integers"),
        ("a = 2 ^ 3;", "2:7: ...LPIS has no powers"),
        ("printi(\"a\");", "2:8: ...no strings"),
        ("printi(a, a);", "2:9: ...prints one value"),
        ("scani(&a);", "2:7: ...without `&`"),
        ("float x; x = 1;", "2:1: ...the only type"),
        ("int for;", "2:5: ...a keyword cannot be a name"),
        ("int año; año = 1; printi(año);", "2:5: ...only the letters"),
        ("int v[a]; v[0] = 1;", "2:7: error: expected the array's size"),
        ("int v[2] = {1, 2}; v[0] = 1;", "2:10: error: an array takes no initial values"),
        ("int v[2][2];", "2:9: ...one index"),
        ("a = 1; }", "2:8: error: this `}` closes nothing"),
        ("/* open", "2:1: error: this comment is never closed"),
        ("#include <stdio.h>\na = 1;", "2:1: ...no preprocessor"),
        ("int f(int x) { return x; } f(1);", "2:1: error: a function's definition starts with `#`"),
        ("# f(int x) { return x; } f(1);", "2:3: error: expected `int` or `void`"),
        ("# int f(x) { return x; } f(1);", "2:9: error: expected `int`"),
        ("# int f(int v[]) { return v[0]; } f(1);", "2:14: error: a parameter cannot be an array"),
        ("# int f(); # int f() { } f();", "2:10: ...no prototypes"),
    ] {
        lpis(&format!("int a;\n{statements}")).errors(&[error]);
    }
}

#[test]
fn indentation_tells_which_brace_is_unclosed() {
    let source =
        "int a;\n# int f() {\n  if (a > 1) {\n    printi(a);\n  return 1;\n}\nprinti(f());";
    lpis(source).errors(&["7:13: error: expected `}`...3:14: this `{` is never closed"]);
    lpis("int a;\nif (a) {\n  if (a) {\n  }\n").errors(&["4:4: error: expected `}`...2:8"]);
}

#[test]
fn separate_mistakes_are_all_found() {
    lpis("int a\nb = 1;\nif (a = 1) { a = 2; }\nprinti(a +);\nf(a);")
        .errors(&["1:6", "2:1", "3:7", "4:11", "5:1"]);
}
