//! Micro: its assignment's examples, its accepted forms and its messages.

use super::{Program, micro};

/// The statements start on line 2.
fn body(statements: &str) -> Program {
    micro(&format!("inicio\n{statements}\nfin\n"))
}

#[test]
fn the_examples_of_the_statement() {
    body("cuenta := 1+4*2+7*(((4)))+9; escribir(cuenta); n := 3; imprimir cuenta n+1 veces;")
        .is_strict()
        .prints("46 46 46 46 46");
    body("leer(a,b,c); escribir(c, b, a);").given("14 27 49").is_strict().prints("49 27 14");
    body("a := 14; be := 27; escribir (a, be, 1+a+be*2);").is_strict().prints("14 27 69");
}

#[test]
fn what_the_statement_leaves_open() {
    body("a := 5; imprimir a -1 2 veces; imprimir a (a-4) veces; imprimir a 0 veces; imprimir a 0-3 veces;")
        .is_strict()
        .prints("4 4 5");
    body("a := 1; A := 2; LEER := 3; escribir(a, A, LEER, 9-3-2, 2147483647+1);")
        .is_strict()
        .prints("1 2 3 4 -2147483648");
    body("read := 1; end := 2; escribir(read + end);").is_strict().prints("3");
    let name = "a".repeat(32);
    body(&format!("{name} := 7; escribir({name});")).is_strict().prints("7");
    body(&format!("{name}b := 7; escribir({name}b);"))
        .errors(&["2:1: ...33 characters; the limit is 32"]);
    body("leer(a);\nescribir(a);\nleer(b);")
        .given("8")
        .stops("8", "4: the input ended before an integer could be read");
    body("a := 0;\nescribir(1, 1 / a);").stops("1", "3: division by zero");
}

#[test]
fn accepted_forms_bend_a_named_rule() {
    for (source, rule) in [
        ("inicio escribir(3); fin.", "1:24: error: nothing may follow"),
        ("inicio escribir(3); fin fdt", "1:25: error: nothing may follow"),
        ("inicio escribir(3); // tres\nfin", "1:21: error: Micro has no comments"),
        ("-- tres\ninicio -- uno\nescribir(3); -- dos\nfin", "1:1: error: Micro has no comments"),
        ("inicio a := 2; escribir(a--1); fin", "1:27: error: Micro has no unary minus"),
        ("inicio escribir(7 / 2); fin", "1:19: error: Micro has no division"),
        ("inicio a_b := 3; escribir(a_b); fin", "1:8: error: a name has only letters and digits"),
        ("INICIO a := 3; IMPRIMIR a 1 VECES; FIN", "1:1: ...in lower case"),
        ("begin read(A, leer); write(A - leer); end", "1:1: error: the keywords are Spanish"),
    ] {
        micro(source).given("5 2").bends(rule).prints("3");
    }
    micro("inicio fin").bends("1:8: error: a program has at least one").prints("");
}

#[test]
fn warnings() {
    body("total := 1; escribir(totla, totla); totla := totla + 3; escribir(totla);")
        .warns(&["2:22: warning: `totla` is read before it is set, so it is -1...`total`?"])
        .reports("--strict", 1, &["2:22: error: a variable must be set"])
        .prints("-1 -1 2");
    micro("begin write(a); end").warns(&["1:13: ...so it is 0"]).prints("0");
    micro("inicio a := 1; fin escribir(a);")
        .warns(&["1:20: warning: this statement never runs; 1:16"])
        .prints("");
    body("fin := 1;").warns(&["2:1: ...a keyword cannot be"]);
    body("a := 1 / 0;").warns(&["2:10: warning: this divides by zero"]);
}

#[test]
fn errors() {
    for (statements, error) in [
        ("a := 1\nb := 2;", "2:7: error: a `;` is missing here"),
        ("a = 1;", "2:3: ...assignment is written `:=`"),
        ("a : = 1;", "2:3: ...assignment is written `:=`"),
        ("a := (1 + 2;", "2:12: ...2:6: this `(` is still open"),
        ("a := 2 b;", "2:8: error: expected an operator or `;`"),
        ("a := 1.5;", "2:7: ...only integers"),
        ("a := 5 % 2;", "2:8: ...the operators are"),
        ("a := 2147483648;", "2:6: error: this constant does not fit"),
        ("2a := 1;", "2:1: ...starts with a letter"),
        ("año := 1; escribir(año);", "2:1: ...only the letters"),
        ("veces := 1;", "2:1: ...a keyword cannot be"),
        ("int a;", "2:1: ...need no declaration"),
        ("escrbir(1);", "2:1: ...did you mean `escribir`?"),
        ("write(1);", "2:1: ...that is `escribir`"),
        ("escribir 1;", "2:10: ...between parentheses"),
        ("escribir();", "2:10: error: expected a name, a number or `(`"),
        ("leer(1);", "2:6: error: expected a variable's name"),
        ("imprimir 5 -1 veces;", "2:15: error: expected a count...takes all it can"),
        ("imprimir 1 2;", "2:13: error: expected `veces`"),
    ] {
        body(statements).errors(&[error]);
    }
    micro("a := 1; fin").errors(&["1:1: error: expected `inicio`"]);
    micro("incio a := 1; fin").errors(&["1:1: ...did you mean `inicio`?"]);
    micro("inicio a := 1;\n").errors(&["1:15: error: expected `fin`...1:1"]);
}
