//! LinB: its assignment's examples, its accepted forms and its messages.

use super::linb;

const FACTORIAL: &str = "v1 <= $0 + $1\nif p1 4\nret\nv1 <= v1 * p1\np1 <= p1 - $1\nif p1 4\nret\n";
const SQUARES: &str = "v1 <= $0 + $0\nv2 <= $1 + $0\np1 <= p1 + $1\nv3 <= p1 - v2\nif v3 7\nret
v3 <= v2 * v2\nv1 <= v1 + v3\nv2 <= v2 + $1\nif v2 4\n";

#[test]
fn the_examples_of_the_statement() {
    linb("v1 <= p1 + $1\nret\n").given("2147483647").is_strict().prints("-2147483648");
    linb("v1 <= p1 + p2\np1 <= p1 - p2\nv1 <= v1 * p1\nret\n")
        .given("3 -7")
        .is_strict()
        .prints("-40");
    for n in [0, 1, 5, 13, 40] {
        let factorial = (1..=n).fold(1, i32::wrapping_mul);
        linb(FACTORIAL).given(&n.to_string()).is_strict().prints(&factorial.to_string());
        linb(SQUARES)
            .given(&n.to_string())
            .is_strict()
            .prints(&(n * (n + 1) * (2 * n + 1) / 6).to_string());
    }
}

#[test]
fn a_flag_may_change_in_a_cycle_with_two_ways_in() {
    let source = "v2 <= $0 + $0\nv3 <= p2 + $0\nv4 <= v2 - $7\nif v4 9
v2 <= v2 + p1\nv1 <= v1 * $3\nv3 <= v3 - $1\nv1 <= v1 + v2\nv1 <= v1 + $1\nif v3 5
v2 <= $1 - v2\np1 <= p1 - $1\nif p1 2\nret";
    // The flag is never 7 at the top, so each turn comes in at command 9.
    let (mut sum, mut flag) = (0, 0);
    for turn in (1..=5).rev() {
        sum += 1;
        for _ in 0..2 {
            flag += turn;
            sum = sum * 3 + flag + 1;
        }
        flag = 1 - flag;
    }
    linb(source).given("5 2").prints(&sum.to_string());
}

#[test]
fn what_the_statement_leaves_open() {
    linb("v1 <= p1 + $-2147483648\nv1 <= v1 - $1").given("0").is_strict().prints("2147483647");
    linb("v1 <= p1 + $0\nv2 <= p2 * $1\nv1 <= v2 - v1\nv1 <= $5 - v1\nret")
        .given("3 -10")
        .prints("18");
    linb("v1 <= $34063 + p1\nif p1 4\nv1 <= v1 - $1\nret").given("0").prints("34062");
    linb("v1 <= v1 + p1\np1 <= p1 - $1\nif p1 1").given("4").prints("10");
    linb(&format!("v1 <= p2 + $0\n{}ret", "v1 <= v1 + $2\n".repeat(48)))
        .given("0 4")
        .is_strict()
        .prints("100");
}

#[test]
fn accepted_forms_bend_a_named_rule() {
    for (source, rule) in [
        ("v1 <= p1 + $1 // next\nret", "1:15: error: LinB has no comments"),
        ("v1<=p1+$1\nret", "1:1: error: spaces must separate"),
        ("v1 <= p1 + $+1\nret", "1:12: error: a constant has no `+`"),
        ("v1 <= p1 +\n$1\nret", "1:1: error: each command must be alone"),
        ("v1 <= p1 + $1 ret", "1:15: error: each command must be alone"),
        ("v1 = p1 + $1\nret", "1:4: error: assignment is written `<=`"),
        (&format!("{}ret", "v1 <= p1 + $1\n".repeat(50)), "51:1: error: ...at most 50 commands"),
    ] {
        linb(source).given("6").bends(rule).prints("7");
    }
}

#[test]
fn warnings() {
    linb("\n  v1 <= $0 +\n$0\n\nv1 <= v1 + p1  \np1 <= p1 - $1\n\nif p1 2\nret")
        .given("4")
        .warns(&["8:7: warning: this jumps to command 2 on line 5, not to line 2; 5:1: command 2"])
        .prints("10");
    linb("v1 <= v3 + $2\nv1 <= v1 + v3").warns(&["1:7: warning: `v3` is read before"]).prints("2");
    linb("ret").warns(&["1:1: warning: this returns `v1` unset"]).prints("0");
    linb("v1 <= $1 + $1\nret\nv1 <= v1 + $1\nret")
        .warns(&["3:1: warning: this command can never run; 2:1"]);
    linb("v1 <= $0 + $0\nv1 <= v1 + $1\nif p1 2")
        .warns(&["3:1: ...never ends: nothing changes `p1`; 2:1"]);
    linb("v1 <= p1 + $0\nif v1 2").warns(&["2:1: ...never ends...jumps to itself"]);
    // One path sets `v2`, and line 3 holds no other command.
    linb("if p1 3\nv2 <= $5 + $0\n\nv1 <= v2 + $1").given("1").warns(&[]).prints("1");
}

#[test]
fn errors() {
    for (source, error) in [
        ("v5 <= p1 + $1\nv1 <= v5 + v5", "1:1: error: there is no `v5`: ...at most 4"),
        ("v1 <= v0 + $1", "1:7: error: there is no `v0`"),
        ("v1 <= p3 + $1", "1:7: error: there is no `p3`: ...at most 2"),
        ("v1 <= p1 + $0\nif p1 9\nret", "2:7: error: there is no command `9`: the program has 3"),
        ("if p1 0", "1:7: error: there is no command `0`...count from 1"),
        ("if p1 99999999999999999999", "1:7: error: there is no command"),
        ("v1 <= p1 * $2147483648", "1:12: error: this constant does not fit"),
        ("v1 <= p1 * $-2147483649", "1:12: error: this constant does not fit"),
        ("v1 <= p1 + $0x10", "1:12: error: a constant is `$` and a decimal number"),
        ("v1 <= p1\nret", "1:9: ...found the end of the line...add `+ $0`"),
        ("v1 <= p1 +\nv2 <= p1 + $1", "1:11: error: expected an operand"),
        ("v1 <= p1 + 1", "1:12: ...a constant as `$1`"),
        ("v1 <= p1 / $2", "1:10: ...no division"),
        ("v1 <= p1 + p2 + $1", "1:15: error: expected the end of the line...exactly one operator"),
        ("v1 := p1 + $1", "1:4: error: expected `<=`"),
        ("v1 <= p1 + $1;", "1:14: ...without `;`"),
        ("v1 <= p1 + $1 # next", "1:15: ...starts with `//`"),
        ("V1 <= p1 + $1", "1:1: ...did you mean `v1`?"),
        ("1: ret", "1:1: ...not numbered"),
        ("return", "1:1: ...write `ret`"),
        ("ret v2", "1:5: ...always returns `v1`"),
        ("iff p1 1", "1:1: ...did you mean `if`?"),
        ("if $1 1", "1:4: error: expected a variable or a parameter"),
        ("if p1\nret", "1:6: error: expected the number of a command"),
        ("// nothing", "1:1: error: the program has no commands"),
    ] {
        linb(source).errors(&[error]);
    }
}

#[test]
fn a_faulty_command_still_counts_as_a_target() {
    linb("v1 <= p1\nif p1 4\nv1 <= p1 / $2\nret").errors(&["1:9", "3:10"]);
}
