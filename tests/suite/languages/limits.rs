//! Below a limit there is a result, and past it a refusal that names it.

use super::{bpl, linb, lpis, micro};

const TOO_DEEP: &str = "1:...error: the nesting here is deeper than the limit of 1000";

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inner, &close.repeat(depth)].concat()
}

#[test]
fn expressions_nest_a_thousand_deep() {
    let head = "int a; int v[1]; # int f(int x) { return x + 1; } scani(a);";
    for (open, close, result) in [
        ("(", ")", "0"),
        ("1 + (", ")", "1000"),
        ("v[", "]", "0"),
        ("f(", ")", "1000"),
        ("- ", "", "0"),
        ("!", "", "0"),
        ("a == 0 && (", ")", "0"),
    ] {
        let program =
            |depth| lpis(&format!("{head} printi({});", nest(open, "a", close, depth))).given("0");
        program(1000).prints(result);
        program(1001).errors(&[TOO_DEEP]);
        program(100_000).errors(&[TOO_DEEP]);
    }
    for (open, close, result) in [("(", ")", "5"), ("a * a - (", ")", "5"), ("- ", "", "5")] {
        let program = |depth| {
            micro(&format!("inicio leer(a); escribir({}); fin", nest(open, "a", close, depth)))
        };
        program(1000).given("5").prints(result);
        program(1001).errors(&[TOO_DEEP]);
    }
}

#[test]
fn statements_nest_a_thousand_deep() {
    for (open, close) in
        [("{", "}"), ("if (a == 0) ", ""), ("while (a == 0) {", "}"), ("do {", "} while (a == 0);")]
    {
        let program = |depth| {
            lpis(&format!("int a; scani(a); {} printi(a);", nest(open, "a = 7;", close, depth)))
        };
        program(1000).given("0").prints("7");
        program(1001).errors(&[TOO_DEEP]);
    }
    let program = |depth| {
        let body = nest("if pi1\n", "return ci7\n", "endif\n", depth);
        bpl(&format!("function f1 pi1\ndef\nenddef\n{body}return ci0\nend"))
    };
    program(1000).given("1").prints("7");
    program(1001).errors(&["1004:1: ...limit of 1000"]);
}

#[test]
fn a_long_sum_is_not_nesting() {
    let sum = " + a".repeat(199_999);
    lpis(&format!("int a; scani(a); printi(a{sum});")).given("3").prints("600000");
    micro(&format!("inicio leer(a); escribir(a{sum}); fin")).given("3").prints("600000");
}

#[test]
fn a_long_ladder_is_not_nesting() {
    let rungs: String =
        (0..20_000).map(|n| format!("if (a == {n}) {{ b = {}; }} else ", 3 * n)).collect();
    lpis(&format!("int a; int b; scani(a); {rungs} {{ b = 1; }} printi(b);"))
        .given("19999")
        .prints("59997");
}

#[test]
fn long_conditions_and_argument_lists_work() {
    let test: String = (0..5000).map(|n| format!("a == {n} || ")).collect();
    lpis(&format!("int a; scani(a); printi({test} false);")).given("4999").prints("1");
    let list = |item: fn(i32) -> String| (0..2000).map(item).collect::<Vec<_>>().join(", ");
    let (params, args) = (list(|n| format!("int p{n}")), list(|n| format!("a + {n}")));
    lpis(&format!("int a; # int f({params}) {{ return p1999 - p7; }} printi(f({args}));"))
        .prints("1992");
}

#[test]
fn a_long_linb_program_jumps_from_end_to_end() {
    let source = format!("{}p1 <= p1 - $1\nif p1 1\n", "v1 <= v1 + $1\n".repeat(20_000));
    linb(&source).given("3").prints("60000");
}

#[test]
fn storage_ends_at_one_gibibyte() {
    lpis("int v[268435456]; v[268435455] = 4; printi(v[268435455]);").prints("4");
    lpis("int v[268435456]; int a; a = 1;")
        .errors(&["1:23: error: the globals would take...the limit is 1 GiB"]);
    lpis("int v[99999999999999999999]; v[0] = 1;").errors(&["1:5: ...the limit is 1 GiB"]);
    lpis("# int f() { int v[200000000]; int w[200000000]; } f();")
        .errors(&["1:35: error: the frame...1 GiB"]);
    let frame =
        |len| bpl(&format!("function f1\ndef\nvet va1 size ci{len}\nenddef\nreturn ci0\nend"));
    frame(1 << 28).warns(&[]);
    frame((1 << 28) + 1).errors(&["3:14: error: the frame...the limit is 1 GiB"]);
}

#[test]
fn source_ends_at_256_mebibytes() {
    let program = lpis("printi(1);");
    let file = std::fs::File::options().write(true).open(program.folder.path("p.lpis")).unwrap();
    file.set_len((256 << 20) + 1).unwrap();
    program.errors(&["...limit of 256 MiB"]);
}

#[test]
fn a_mistake_repeated_without_end_is_one_error() {
    lpis(&"f(ñ;".repeat(50_000)).errors(&["1:3: error: expected a value"]);
    linb(&"v5 <= p1 + p1\n".repeat(50_000)).errors(&["1:1: error: there is no `v5`"]);
}
