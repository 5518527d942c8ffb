//! BPL: its assignment's examples, its accepted forms and its messages.

use super::{Program, bpl};

/// A function, with `;` for the line ends in its parts.
fn function(heading: &str, declarations: &str, body: &str) -> String {
    let lines = ["function ", heading, ";def;", declarations, ";enddef;", body, ";end;"].concat();
    lines.replace("; ", ";").replace(";;", ";").replace(';', "\n")
}

/// A function of every kind of name, whose `body` starts on line 7 and is followed by a `return`.
fn with_body(body: &str) -> Program {
    let declarations = "var vi1; reg vr2; vet va3 size ci4";
    bpl(&function("f1 pi1 pa2", declarations, &format!("{body}; return pi1"))).given("6 1,2,3")
}

fn entry(source: &str, name: &str, args: &str) -> String {
    let program = bpl(source).given(args);
    let [plain, optimised] =
        ["-O0", "-O2"].map(|level| program.run(&format!("--entry {name} {level}")).ok());
    assert_eq!(plain, optimised);
    plain
}

#[test]
fn the_statements_examples_of_headings_and_declarations() {
    let headings = ["f1", "f2 pi1", "f3 pa1 pi2 pa3"]
        .map(|heading| function(heading, "", "return ci0"))
        .concat();
    bpl(&headings).is_strict().prints("0");
    assert_eq!(entry(&headings, "f3", "1,2 3 4"), "0\n1,2\n4\n");

    let all = "vet va1 size ci10; vet va2 size ci20; var vi3; reg vr4; var vi5; reg vr6";
    let declarations = function("f1", "", "return ci0")
        + &function("f2 pi1", "var vi1; vet va2 size ci30; var vi3", "return ci-1")
        + &function("f3 pa1 pi2", all, "return ci5");
    bpl(&declarations).is_strict();
    assert_eq!(entry(&declarations, "f2", "9"), "-1\n");
    assert_eq!(entry(&declarations, "f3", "8 9"), "5\n8\n");
}

#[test]
fn the_statements_examples_of_commands() {
    let body = "vi1 = ci1; vr2 = vi1; vi1 = pi1 + vr2; vr2 = vi1 * ci-5; return vi1";
    bpl(&function("f1 pi1", "var vi1; reg vr2", body)).given("41").is_strict().prints("42");

    let body = "vr1 = ci1; vi2 = call f1 vr1 va3; vi2 = call f1 ci5 pa1; return vi2";
    let calls = function("f1 pi1 pa2", "", "return pi1")
        + &function("f2 pa1", "reg vr1; var vi2; vet va3 size ci30", body);
    bpl(&calls).is_strict();
    assert_eq!(entry(&calls, "f2", "7"), "5\n7\n");

    let body = "vi1 = pi1 + ci1; set va2 index ci5 with ci2; set pa2 index ci0 with vi1; \
        get va2 index ci8 to vi1; get pa2 index ci4 to vr3; return pi1";
    let arrays = function("f1 pi1 pa2", "var vi1; vet va2 size ci10; reg vr3", body);
    bpl(&arrays).given("8 1,2,3,4,5").is_strict().prints("8 9,2,3,4,5");

    // `vi1` becomes an unset element, so the result is that element, or one of two constants.
    let body = "vi1 = ci3; vi3 = ci4; if vi1 ne vi3; vi1 = ci0; endif; \
        if vi1 lt vi3; get va2 index ci8 to vi1; endif; if vi3 le vi1; return vi1; endif; \
        if pi1 le ci10; return ci0; endif; if ci-10 gt ci10; get va2 index ci2 to vi3; endif; return ci-1";
    let declarations = "var vi1; vet va2 size ci10; var vi3";
    bpl(&function("f1 pi1", declarations, body)).is_strict();
    for (element, argument, result) in [(4, "0", "4"), (3, "10", "0"), (3, "11", "-1")] {
        let body = format!("set va2 index ci8 with ci{element}; {body}");
        bpl(&function("f1 pi1", declarations, &body)).given(argument).prints(result);
    }
}

#[test]
fn every_relation() {
    for (relation, results) in
        [("eq", "010"), ("ne", "101"), ("lt", "100"), ("le", "110"), ("gt", "001"), ("ge", "011")]
    {
        let source = function(
            "f1 pi1 pi2",
            "",
            &format!("if pi1 {relation} pi2; return ci1; endif; return ci0"),
        );
        for (args, result) in ["-2147483648 1", "5 5", "1 -1"].into_iter().zip(results.chars()) {
            bpl(&source).given(args).prints(&result.to_string());
        }
    }
}

#[test]
fn division_truncates_and_spares_the_third_parameter() {
    let body = "vi1 = pi1 / pi3; vi1 = vi1 + pi3; vi1 = vi1 * pi2; return vi1";
    let source = function("f1 pi1 pi2 pi3", "var vi1", body);
    bpl(&source).given("-17 10 5").is_strict().prints("20");
    bpl(&source).given("1 1 0").stops("", "5: division by zero");
    bpl(&source)
        .given("-2147483648 1 -1")
        .stops("", "5: division overflow: -2147483648 / -1 does not fit in 32 bits");
}

#[test]
fn the_prose_allows_what_the_grammar_omits() {
    with_body("get pa2 index ci2 to pi1").is_strict().prints("3 1,2,3");
    let forward = function("f1 pi1 pi2", "reg vr1", "vr1 = call f2 pi2 pi1; return vr1")
        + &function("f2 pi1 pi2", "var vi1", "vi1 = pi1 - pi2; return vi1");
    bpl(&forward).given("3 10").is_strict().prints("7");
}

#[test]
fn accepted_commands_bend_a_named_rule() {
    for (body, rule, output) in [
        ("vi1 = ci1 # one", "7:11: error: BPL has no comments", "6 1,2,3"),
        ("set pa2 index ci0 with ci+5", "7:24: error: a constant has no `+`", "6 5,2,3"),
        ("ri2 = ci8; set pa2 index ci0 with vr2", "7:1: ...named `vrN`", "6 8,2,3"),
        ("pi1 = pi1 * pi1", "7:1: error: a parameter cannot be assigned", "36 1,2,3"),
        ("if pi1 gt ci0; call f1 ci0 pa2; endif", "8:1: error: a call's result", "6 1,2,3"),
        ("if pi1 gt ci0; vi1 = call f1 ci0, pa2; endif", "8:18: ...not commas", "6 1,2,3"),
        ("if pi1; return ci9; endif", "7:1: error: a condition compares two", "9 1,2,3"),
        ("if pi1 eq pi1; endif", "7:1: ...exactly one command", "6 1,2,3"),
        ("if pi1 eq ci6; vi1 = ci2; return vi1; endif", "7:1: ...exactly one command", "2 1,2,3"),
        (
            "if pi1 gt ci0; if pi1 lt ci9; return ci4; endif; endif",
            "8:1: ...cannot hold another",
            "4 1,2,3",
        ),
        (
            "vi1 = ci1; get pa2 index vi1 to pi1",
            "8:15: error: an index must be a constant",
            "2 1,2,3",
        ),
        ("return ci3", "8:1: error: `return` comes last", "3 1,2,3"),
    ] {
        with_body(body).bends(rule).prints(output);
    }
}

#[test]
fn accepted_declarations_bend_a_named_rule() {
    let long = "vi123456789012345678901234567890";
    for (declarations, body, rule) in [
        ("var vi7", "vi7 = ci3; return vi7", "3:5: ...numbered 1, 2, 3"),
        ("var vi1; reg vr1", "vi1 = ci3; vr1 = ci4; return vi1", "4:5: ...numbered 1, 2, 3"),
        (
            &format!("var {long}; var {long}1"),
            &format!("{long} = ci3; {long}1 = ci4; return {long}"),
            "3:5",
        ),
        (
            "var vi1; var vi2; var vi3; var vi4; var vi5",
            "vi5 = ci3; return vi5",
            "7:5: ...at most 4",
        ),
    ] {
        bpl(&function("f1", declarations, body)).bends(rule).prints("3");
    }
    let reversed = function("f70", "", "return ci3")
        + &function("f1", "var vi1", "vi1 = call f70; return vi1");
    bpl(&reversed).bends("1:10: error: functions are numbered").prints("3");
    bpl(&function("f1 pi1, pi2", "", "return pi2"))
        .given("1 3")
        .bends("1:16: ...not commas")
        .prints("3");
}

#[test]
fn warnings() {
    with_body("vi1 = vr2 + vr2").warns(&["7:7: warning: `vr2` is read before"]);
    with_body("if pi1; vr2 = ci1; endif; vi1 = vr2").warns(&[]);
    with_body("if pi1; vr2 = ci1; return vr2; endif; vi1 = vr2").warns(&["11:7: warning: `vr2`"]);
    with_body("vi1 = pi1 / ci0").warns(&["7:13: warning: this divides by zero"]);
    with_body("set va3 index ci4 with ci1")
        .warns(&["7:15: warning: index 4 is outside `va3`...from 0 to 3"])
        .stops("", "7: index 4 is outside an array of size 4: `va3`");
    bpl(&function("f1", "var vi1", "vi1 = ci5"))
        .warns(&["6:1: warning: ...without a `return`"])
        .reports("--strict", 1, &["6:1: ...must be `return`"])
        .prints("0");
    let registers = "reg vr1; reg vr2; reg vr3; reg vr4; reg vr5; reg vr6";
    bpl(&function("f1", registers, "vr6 = ci7; return vr6"))
        .warns(&["8:5: ...`vr6` goes on the stack"])
        .prints("7");
}

#[test]
fn errors_in_commands() {
    for (body, error) in [
        ("vi1 = vi2; vi1 = vi2", "7:7: error: `vi2` is not declared...did you mean `vr2`?"),
        ("vi1 = pi3", "7:7: error: `pi3` is not declared"),
        ("vi1 = 5", "7:7: ...`ci5`"),
        ("vi1 = -ci1", "7:7: ...a negative constant"),
        ("vi1 = ci2147483648", "7:7: error: this constant does not fit"),
        ("vi1 = pi1 + pi1 + pi1", "7:17: ...at most one operator"),
        ("vi1 = pi1 % ci2", "7:11: ...the operators are"),
        ("vi1 = ci1 // one", "7:12: ...starts with `#`"),
        ("vi1 = va3", "7:7: ...`get` and `set`"),
        ("x = ci1", "7:1: error: expected a command...a name is"),
        ("get va3 index ci-1 to vi1", "7:15: error: an index cannot be negative"),
        ("set va3 index ci1 to vi1", "7:19: error: expected `with`"),
        ("set pi1 index ci0 with ci1", "7:5: error: expected an array"),
        ("vi1 = f1 pi1 pa2", "7:7: ...`vi1 = call f1"),
        ("vi1 = call f1 pi1", "7:12: error: `f1` takes 2 arguments, but this call gives 1; 1:10"),
        ("vi1 = call f1 pi1 ci4", "7:12: error: argument 2 of `f1` must be an array"),
        ("vi1 = call f1 va3 va3", "7:12: error: argument 1 of `f1` must be an integer"),
        ("vi1 = call f9 ci1 ci2 ci3 ci4", "7:27: error: a call has at most 3"),
        ("var vi4; vi4 = ci1", "7:1: error: a declaration must come between"),
        ("retrun pi1", "7:1: ...did you mean `return`?"),
        ("if pi1 < ci0; endif", "7:8: ...compares with words"),
        ("if pi1; vi1 = ci0", "10:1: error: expected `endif`...7:1: this `if` is never closed"),
        ("if pi1 gt ci0 vi1 = ci1 endif", "7:15: ...each take a line"),
        ("return call f1 pi1", "7:8: ...`vi1 = call f1"),
        ("if pi1; else; endif", "8:1: ...no `else`"),
        ("iff pi1; endif", "7:1: ...did you mean `if`?"),
        ("if pi1; endfi", "8:1: ...did you mean `endif`?"),
        ("if pi1; end", "8:1: error: expected `endif`...7:1"),
        ("if pi1; end if", "8:1: ...in one word"),
        ("endif", "7:1: error: this `endif` has no `if`"),
    ] {
        with_body(body).errors(&[error]);
    }
}

#[test]
fn errors_in_headings_and_declarations() {
    for (heading, declarations, error) in [
        ("f1 pi2", "var vi1", "1:13: error: `pi2` is parameter number 1...`pi1`"),
        ("f1 pi1 pi2 pi3 pi4 pi5", "var vi1", "1:25: error: a function has at most 3"),
        ("f1(pi1, pi2)", "var vi1", "1:12: ...no parentheses"),
        ("main pi1 pi2", "var vi1", "1:10: error: expected a function name"),
        ("f1 pi1 pi2", "var vi1; var vi1", "4:5: error: `vi1` is declared twice; 3:5"),
        ("f1 pi1 pi2", "reg vi1", "3:5: error: expected a register variable"),
        ("f1 pi1 pi2", "var vi2, vi1", "3:8: ...a line of its own"),
        ("f1 pi1 pi2", "int vi1", "3:1: error: expected `var`"),
        ("f1 pi1 pi2", "var vi1; vet va2 size ci0", "4:14: error: an array's size is at least 1"),
    ] {
        bpl(&function(heading, declarations, "vi1 = pi2; return vi1")).errors(&[error]);
    }
    let sound = function("f1", "", "return ci0");
    bpl(&sound.repeat(2)).errors(&["6:10: error: `f1` is defined twice; 1:10"]);
    bpl(&sound.replace("function", "funtion")).errors(&["1:1: ...did you mean `function`?"]);
    bpl(&sound.replace("enddef", "endef")).errors(&["3:1: ...did you mean `enddef`?"]);
    bpl(&sound.replace("enddef\n", "")).errors(&["3:1: error: expected `enddef`...2:1"]);
    bpl(&sound.replace("def\nenddef\n", "")).errors(&["2:1: error: expected `def`"]);
    bpl(&sound.replace("end\n", "")).errors(&["4:11: ...1:1: this function is never closed"]);
    bpl("# nothing").errors(&["1:1: error: the program has no functions"]);
}
