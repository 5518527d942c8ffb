//! LBS, Simples, SBas and SB: their meaning, their accepted forms and their messages.

use super::{Program, program};
use crate::support::{Folder, assert_has};

fn lbs(commands: &str) -> Program {
    program("p.lbs", format!("function\n{commands}\nend\n"))
}

fn simples(source: &str) -> Program {
    program("p.simples", source)
}

fn sb(source: &str) -> Program {
    program("p.sb", source)
}

const SAMPLES: [(&str, &str, &str); 4] = [
    ("squares.lbs", "10", "385\n"),
    ("power.simples", "3 4", "81\n"),
    ("larger.sbas", "-3 8", "8\n"),
    ("divisor.sb", "84 36", "12\n"),
];

#[test]
fn the_samples_run_by_suffix_and_by_content() {
    let folder = Folder::with_samples();
    for (file, arguments, result) in SAMPLES {
        let text = folder.read(file);
        folder.write("programa", format!("\u{feff}{}", text.trim_end().replace('\n', " \r\n")));
        for line in [format!("-O0 {file}"), file.into(), "programa".into()] {
            assert_eq!(folder.linbc(&format!("run --strict {line} {arguments}")).quiet(), result);
        }
    }
}

#[test]
fn every_output_serves_each_language() {
    let folder = Folder::with_samples();
    for (file, arguments, result) in SAMPLES {
        folder.linbc(&format!("-g {file} -o program")).quiet();
        assert_eq!(folder.run(&format!("./program {arguments}")).quiet(), result);
        for output in ["f.h", "f.s", "f.lst", "f.html", "f.ir", "f.o"] {
            folder.linbc(&format!("--name f0 {file} -o {output}")).quiet();
        }
        let call = format!("printf(\"%d\\n\", f0({}));", arguments.replace(' ', ", "));
        folder.write(
            "main.c",
            format!("#include <stdio.h>\n#include \"f.h\"\nint main(void) {{ {call} }}"),
        );
        for code in ["f.s", "f.o"] {
            folder.cc(&format!("main.c {code} -o main"));
            assert_eq!(folder.run("./main").quiet(), result);
        }
    }
    folder.linbc("-O0 squares.lbs").quiet();
    let global = folder.run("nm -g --defined-only squares.o").quiet();
    assert!(global.lines().count() == 1 && global.ends_with(" T squares\n"), "{global}");
}

#[test]
fn tests_take_each_way() {
    for (given, low, sign) in [("-2147483648", "1", "-1"), ("0", "1", "0"), ("1", "2", "1")] {
        simples("v5 < p3\niflez v5 4\nret $2\nret $1")
            .given(&format!("7 7 {given}"))
            .is_strict()
            .prints(low);
        sb("if p1 4 3\nret $1\nret $0\nret $-1").given(given).is_strict().prints(sign);
    }
    sb("if p1 3 3\nif p2 4 5\nret $3\nret $4\nret $5").given("1 0").is_strict().prints("5");
    lbs("zret $1 $5\nzret $0 $6\nret $7").is_strict().prints("6");
}

#[test]
fn a_call_keeps_the_caller_s_parameter_and_variables() {
    let callee = "v4 = p0 * $2\nret v4\nend\nfunction";
    lbs(&format!("{callee}\nv4 = p0 + $1\nv0 = call 0 $50\nv0 = v0 - p0\nv0 = v0 * v4\nret v0"))
        .given("2")
        .is_strict()
        .prints("294");
}

#[test]
fn accepted_forms_bend_a_named_rule() {
    let long = |command: &str, count| format!("{}ret $7", format!("{command}\n").repeat(count));
    for (source, rule) in [
        (lbs("v0 = p0\nv0 = v0 + $1\nret v0"), "2:6: error: an assignment has an operator"),
        (lbs("ret? $0 $7\nret p0"), "2:1: error: `ret?` is written `zret`"),
        (lbs("v0=p0+$1\nretv0"), "2:1: error: spaces must separate"),
        (lbs(&long("v0 = p0 + p0", 48)), "51:1: error: ...at most 50"),
        (simples("v1 = p1 + $1\nret v1"), "1:6: error: only a copy may read a parameter"),
        (simples("v1 < -7\nv1 = 0 - v1\nret v1"), "1:6: error: a constant starts with `$`"),
        (simples("ret $7 // seven"), "1:8: error: Simples has no comments"),
        (simples(&long("v1 < p1", 30)), "31:1: error: ...at most 30"),
        (sb("p1 += $+1\nret p1"), "1:7: error: a constant has no `+`"),
        (sb(&long("v1 := p1", 20)), "21:1: error: ...at most 20"),
    ] {
        source.given("6").bends(rule).prints("7");
    }
}

#[test]
fn warnings() {
    simples("v1 < p1").given("4").warns(&["1:8: warning: ...run off its end"]).prints("0");
    lbs("zret p0 $1").given("4").warns(&["2:11: warning: ...run off its end"]).prints("0");
    sb("if p1 2 2\nv1 += $2\nret v1")
        .given("4")
        .warns(&["2:1: warning: `v1` is read before"])
        .prints("2");
    lbs("ret $1\nend\nfunction\nv0 = call 0 v3\nret v3")
        .warns(&["5:13: ...`v3` is read"])
        .prints("0");
    sb("go 3\nret $1\nret $2")
        .warns(&["2:1: ...can never run; 1:1: this always jumps"])
        .prints("2");
    sb("p1 += $1\ngo 1").warns(&["2:1: ...never ends: nothing leaves it; 1:1"]);
    sb("if p1 1 1\nret p1").warns(&["1:1: ...nothing changes `p1`...jumps to itself"]);
    sb("\nif p1 2 3\nret $1\nret $2")
        .given("0")
        .warns(&["2:7: ...command 2 on line 3", "2:9"])
        .prints("2");
}

#[test]
fn errors() {
    for (source, error) in [
        (lbs("p0 = p0 + $1\nret p0"), "2:1: error: a parameter cannot be assigned to"),
        (lbs("ret v5"), "2:5: error: there is no `v5`: ...`v0` to `v4`"),
        (lbs("ret p1"), "2:5: ...at most 1 parameter, `p0`"),
        (lbs("v0 = call 1 p0\nret v0"), "2:11: ...itself or an earlier one"),
        (lbs("zret p0\nret p0"), "2:8: error: expected an operand"),
        (lbs(""), "3:1: error: a function needs at least one command"),
        (program("p.lbs", "function\nret p0"), "2:7: error: `end` is missing; 1:1"),
        (program("p.lbs", "function f\nret p0\nend"), "1:10: ...has no name"),
        (program("p.lbs", "funtion\nret p0\nend"), "1:1: ...did you mean `function`?"),
        (simples("v1 = p1\nret v1"), "1:8: ...a copy reads `v1 < p1`"),
        (simples("v1 < p1 + $1\nret v1"), "1:9: error: expected the end of the line"),
        (simples("v1 < p4\nret v1"), "1:6: ...`p1` to `p3`"),
        (simples("v0 < p1\niflez v1 1"), "1:1: error: there is no `v0`"),
        (simples("ret\nv1 < p1"), "1:4: error: expected an operand"),
        (program("p.sbas", "v1 < p1\nret $1"), "1:4: error: expected `:` or `=`"),
        (sb("v1 /= $2\nret v1"), "1:4: ...no division"),
        (sb("if p1 2\nret p1"), "1:8: error: expected the number of a command"),
        (sb("if p1 2 3\nret p1"), "1:9: error: there is no command `3`: the program has 2"),
        (sb("v1 : p1\nv2 : p2\nret v1"), "1:4: error: this is SBas, but it is being read as SB"),
    ] {
        source.errors(&[error]);
    }
    sb("if p1 4\nv1 = $2\nv2 := 3\ngo 4").errors(&["1:8", "2:4", "3:7"]);
}

#[test]
fn the_older_languages_are_refused_by_name() {
    for (source, sign) in [
        ("v1 = p1 + $1\nifeq v1 $2 1\nret v1", "`ifeq`"),
        ("while p1\np1 -= $1\nend\nret p1", "`while`"),
        ("if p1 2 2 2\nret p1", "three targets"),
        ("v0 = p0 + $1\nret v0", "`v0` and `p0`"),
        ("ret p0", "`v0` and `p0`"),
    ] {
        let message = program("programa", source).run("").fails(1);
        assert_has(&message, "one of the course's older languages");
        assert_has(&message, sign);
    }
    program("programa", "v0 := p1\ngo 3\nret v0").errors(&["1:1: error: there is no `v0`: SB"]);
}
