//! Files as people save them give the result and the line numbers of the clean file.

use super::program;

/// Each program's file, its text, the sign of a comment, and the place of a fault added at its end.
const PROGRAMS: [(&str, &str, &str, &str); 4] = [
    ("p.linb", "v1 <= $1 - $-2\nv1 <= v1 - $10\nret\n", "//", "4:1"),
    ("p.bpl", "function f1\ndef\nvar vi1\nenddef\nvi1 = ci-2 - ci5\nreturn vi1\nend\n", "#", "8:1"),
    ("p.lpis", "int a;\na = 3 - 10;\nprinti(a);\n", "//", "4:1"),
    ("p.micro", "inicio\na := 3 - 10;\nescribir(a);\n", "//", "4:1"),
];

fn ways_of_saving(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(to_bytes)
            .collect()
    };
    let windows_1252 = |byte| match byte {
        b' ' => 0xa0,
        b'-' => 0x96,
        other => other,
    };
    let texts = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().into(),
        format!("\u{feff}{text}"),
        format!("{text}\n\n\x1a"),
        text.replace(' ', "\t").replace('\n', " \t\n"),
        text.replace(' ', "\u{a0}").replace('-', "–"),
        text.replace('-', "−"),
    ];
    let others = [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.bytes().map(windows_1252).collect(),
    ];
    texts.map(String::into_bytes).into_iter().chain(others).collect()
}

#[test]
fn no_way_of_saving_changes_a_result_or_a_line_number() {
    for (file, text, _, fault) in PROGRAMS {
        let end = if file == "p.micro" { "fin\n" } else { "" };
        for saved in ways_of_saving(&format!("{text}{end}")) {
            program(file, saved).is_strict().prints("-7");
        }
        for saved in ways_of_saving(&format!("{text}?\n{end}")) {
            program(file, saved).errors(&[fault]);
        }
    }
}

#[test]
fn indentation_blank_lines_and_old_comments_are_harmless() {
    for (file, text, comment, _) in PROGRAMS {
        let text = format!("{text}{}", if file == "p.micro" { "fin\n" } else { "" });
        program(file, format!("\n\n  {}", text.replace('\n', "\n\n\t "))).is_strict().prints("-7");
        let commented =
            [comment.as_bytes(), b" a\xf1o \x93fun\xe7\xe3o\x94\r\n", text.as_bytes()].concat();
        program(file, &commented).warns(&[]).prints("-7");
        program("programa.txt", &commented).prints("-7");
    }
}
