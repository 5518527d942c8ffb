//! How messages look, whatever they say.

use super::{bpl, linb, lpis, micro};
use crate::support::assert_has;

fn shown(source: &str, options: &str) -> String {
    lpis(source).folder.linbc(&format!("{options} p.lpis")).stderr
}

#[test]
fn a_message_shows_its_lines_in_order_with_a_caret() {
    let expected = "\
error: `total` is already declared
 --> p.lpis:6:6
  |
1 | int total;
  |     ----- the earlier declaration
...
6 |     int total;
  |         ^^^^^
  |
  = help: a name cannot hide a global, a parameter or an outer variable

";
    assert_eq!(shown("int total;\n\n\n\n# int f() {\n\tint total;\n}\nf();", ""), expected);
}

#[test]
fn the_short_format_is_one_line() {
    assert_eq!(
        shown("int a\na = 1;", "--error-format short"),
        "p.lpis:1:6: error: a `;` is missing here\n"
    );
}

#[test]
fn a_long_line_is_cut_but_keeps_its_columns() {
    let text = shown(&format!("int a; a = (1{0} 2{0});", " + a".repeat(50_000)), "");
    assert!(text.len() < 800, "{text}");
    assert_has(&text, "p.lpis:1:200015\n");
    assert_has(&text, "p.lpis:1:12\n");
    assert_has(&text, "+ a 2 + a");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    for format in ["human", "short", "json"] {
        let text = shown(
            "int a; /* \x07\u{9b}\u{202e} */ a = \x1b[2J;",
            &format!("--error-format {format}"),
        );
        assert_has(&text, "expected a value");
        assert!(!text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{text:?}");
    }
}

#[test]
fn twenty_errors_are_the_most() {
    let programs = [
        linb(&"v1 <= ?\n".repeat(99)),
        bpl(&format!("function f1\ndef\nenddef\n{}", "?\n".repeat(99))),
        lpis(&"?;\n".repeat(99)),
        micro(&format!("inicio {}", "?;\n".repeat(99))),
    ];
    for program in programs {
        let messages = program.messages("", 1);
        assert_eq!(messages.len(), 21);
        assert_has(&messages[20], "stopped after 20 errors");
    }
}

#[test]
fn warnings_can_be_hidden_or_made_fatal() {
    let program = lpis(&"printi(1 / 0);\n".repeat(99));
    assert_has(&program.messages("", 0)[20], "only 20 warnings are shown");
    program.reports("-w", 0, &[]);
    assert_has(&program.messages("-Werror", 1)[0], "divides by zero");
}

#[test]
fn a_sound_program_in_another_language_gets_one_error() {
    micro("int a;\nscani(a);\nprinti(a);").errors(&["1:1: error: this is LPIS...read as Micro"]);
    linb("function f1\ndef\nenddef\nreturn ci1\nend").errors(&["1:1: error: this is BPL"]);
}
