//! What a fault's report marks, and which cause it names.

use super::{Judged, compiler, defining, judge, judge_file, student};
use crate::support::{Folder, assert_has};

/// A Simples compiler that writes these bytes for any program, and returns the address of `entry`.
fn emitting(bytes: &str, entry: usize) -> Judged {
    let escaped: String = bytes.split(' ').map(|byte| format!("\\x{byte}")).collect();
    let text = format!(
        "#include <stdio.h>\n#include <string.h>\n#define BYTES \"{escaped}\"\n\
         void *gera(FILE *f, char *out) {{ memcpy(out, BYTES, sizeof BYTES - 1); return out + {entry}; }}"
    );
    judge_file(&text, "--program 'ret $0' --arguments 0,0,0")
}

#[test]
fn only_the_instruction_that_did_the_harm_is_marked() {
    for (bytes, got, marked) in [
        (
            "55 48 89 e5 c7 45 00 07 00 00 00 31 c0 c9 c3",
            "%rbp changed",
            "0004 c7 45 00 07 00 00 00 movl $7, (%rbp) <- this overwrites the saved %rbp",
        ),
        (
            "55 48 89 e5 89 7d 0c 89 7d 08 31 c0 c9 c3",
            "outside itself",
            "0004 89 7d 0c movl %edi, 0xc(%rbp) <- this overwrites the return address",
        ),
        (
            "55 48 89 e5 89 7d f0 85 ff 7e f5 31 c0 c9 c3",
            "the stack ran out",
            "0009 7e f5 jle 0 <- each time this is taken, the stack is deeper",
        ),
        (
            "53 31 db 31 c0 48 83 c4 08 c3",
            "%rbx changed",
            "0009 c3 retq <- this returns without restoring %rbx",
        ),
        (
            "53 50 31 db 5b 58 31 c0 c3",
            "%rbx changed",
            "0004 5b popq %rbx <- this loads %rbx from a place where it was not saved",
        ),
        (
            "55 31 c0 c3",
            "segmentation fault",
            "0003 c3 retq <- %rsp is 8 bytes below the return address here",
        ),
        (
            "31 c0 e8 00 00 00 40 c3",
            "the code",
            "0002 e8 00 00 00 40 callq 0x40000007 <- this goes outside the code",
        ),
        (
            "31 c0 89 44 24 10 c3",
            "above the return address",
            "0002 89 44 24 10 movl %eax, 0x10(%rsp) <- this writes to the caller's stack",
        ),
    ] {
        let judged = emitting(bytes, 0);
        assert_has(judged.submissions[0]["faults"][0]["got"].as_str().unwrap(), got);
        assert_eq!(judged.marked(), [marked], "{}", judged.text);
    }
}

#[test]
fn bytes_that_never_ran_get_no_mark() {
    // A dead jump into an instruction, and a byte that is no instruction, follow the return.
    let judged = emitting("b8 02 00 00 00 c3 eb f9 06", 0);
    judged.has_one("result", 1);
    assert_eq!(judged.marked(), [""; 0]);
}

#[test]
fn our_filler_is_never_shown_as_code() {
    let judged = emitting("31 c0 c3", 40);
    assert_has(&judged.text, "the entry points to byte 40 of the array");
    assert!(!judged.text.contains("cc ") && !judged.text.contains("int3"), "{}", judged.text);
    // These are the student's own.
    assert_has(&emitting("b8 cc 00 00 00 c3", 0).text, "b8 cc 00 00 00");

    let stale = judge_file(&compiler("linb", "keeps-size"), "--only return,repeated");
    assert_has(
        stale.has_one("crash", 2)["got"].as_str().unwrap(),
        "nothing was written at the array's start",
    );
    assert!(!stale.text.contains("int3"), "{}", stale.text);
}

#[test]
fn a_cause_is_named_where_an_experiment_proves_it() {
    for (quirk, topics, cause) in [
        ("counts-from-start", "jumps", "off by its own length, 6 bytes"),
        (
            "byte-constants",
            "constants",
            "128 is stored in too few bytes, and is sign-extended to -128",
        ),
        ("keeps-jumps", "repeated", "state is left from the last compilation"),
        ("tests-a-byte", "jumps", ""),
        ("minus-as-plus", "arithmetic", ""),
    ] {
        let judged = judge_file(&compiler("linb", quirk), &format!("--only {topics}"));
        let [fault] = &judged.submissions[0]["faults"].as_array().unwrap()[..] else {
            panic!("{}", judged.text)
        };
        let note = fault["note"].as_str().unwrap();
        assert!(note.contains(cause) && note.is_empty() == cause.is_empty(), "{}", judged.text);
    }
}

#[test]
fn one_cause_is_one_fault_at_its_boundary() {
    let judged = judge_file(&compiler("simples", "one-digit"), "--only return,constants");
    assert_eq!(judged.has_one("builds", 1)["program"], "ret $10\n");

    // It shows with either parameter, as a wrong result and as a hang.
    let folder = Folder::with(&[
        ("a.c", &compiler("linb", "stops-at-a-jump")),
        ("1.linb", "v1 <= $0 + $0\nif p1 4\nif p1 5\nv1 <= $1 + $0\nret\n"),
        ("2.linb", "v1 <= $0 + $0\nif p2 4\nif p2 1\nret\n"),
    ]);
    judge(&folder, "a.c --only return,cases --cases 1.linb 2.linb").has_one("hang", 4);
}

/// In the shrunk recursion, sending `zret` two bytes further happens to give the right answer.
#[test]
fn a_right_jump_is_not_blamed_by_luck() {
    let judged =
        judge_file(&compiler("lbs", "loses-p0"), "--only calls,recursion,random --count 10");
    assert_eq!(judged.has_one("result", 7)["note"], "");

    // Six bytes further on is past the load of the result, which %eax happens to hold already.
    let program = r"--program 'v1 < $0\niflez v1 3\nret $0'";
    let judged = judge_file(&compiler("simples", "lands-before"), program);
    assert_eq!(judged.has_one("crash", 3)["note"], "");

    // Only one form of `zret` is off, so nothing is wrong with how its offset is counted.
    let program = r"--program 'function\nzret $1 p0\nret $0\nend'";
    let judged = judge_file(&compiler("lbs", "fixed-skip"), program);
    assert!(
        !judged.text.contains("is off by") && judged.text.contains("lands inside"),
        "{}",
        judged.text
    );
}

#[test]
fn each_fault_s_command_repeats_it() {
    let folder = Folder::with(&[(
        "a.c",
        &compiler("linb", "small-table loses-rbx keeps-size tests-a-byte"),
    )]);
    let judged = judge(&folder, "a.c --only arithmetic,jumps,repeated");
    let faults = judged.submissions[0]["faults"].as_array().unwrap();
    assert_eq!(faults.len(), 4, "{}", judged.text);
    for fault in faults {
        let again = folder.shell(fault["repeat"].as_str().unwrap()).stdout;
        assert_has(&again, &format!("got       {}", fault["got"].as_str().unwrap()));
    }
}

#[test]
fn a_function_that_interprets_does_not_pass() {
    let interpreter = "static int zero(void) { return 0; }\n";
    // The second jumps to it from generated code.
    let stub = r#"void *to = zero; memcpy(c, "\x48\xb8", 2); memcpy(c + 2, &to, 8); memcpy(c + 10, "\xff\xe0", 2); return (funcp)c;"#;
    for body in ["return zero;", stub] {
        let text = defining(
            &format!("{interpreter}funcp gera(FILE *f, char *c) {{ {body} }}"),
            "simples",
            "",
        );
        let judged = judge_file(&text, "--program 'ret $0'");
        assert_has(judged.has_one("builds", 1)["got"].as_str().unwrap(), "no code was generated");
    }
}

#[test]
fn a_crash_in_the_compiler_has_its_line_and_its_warning() {
    let text = "#include <stdio.h>\nstatic void scan(FILE *f) {\n  int n = 8, unused;\n  fscanf(f, \"ret $%d\", n);\n}\n\
                void *gera(FILE *f, char *c) { scan(f); return c; }\n";
    let judged = judge_file(text, "--program 'ret $0'");
    let fault = judged.has_one("crash", 1);
    assert_has(fault["locations"][0].as_str().unwrap(), "a.c:4, in scan");
    let [warning] = &fault["warnings"].as_array().unwrap()[..] else { panic!("{}", judged.text) };
    assert_has(warning.as_str().unwrap(), "'int *'");

    let whole = judge_file(&student("micro.c", "cannot-read"), "--lang micro --only output,input");
    assert_has(whole.has_one("crash", 4)["locations"][0].as_str().unwrap(), "in main");
}

#[test]
fn a_write_past_a_table_is_a_fault_but_a_leak_or_an_unaligned_store_is_not() {
    let judged = judge_file(&compiler("linb", "small-table"), "--only return,limits");
    let fault = judged.has_one("memory", 50);
    assert_eq!(fault["got"], "a write past the end of `lengths`");
    assert_has(fault["locations"][0].as_str().unwrap(), "lengths[line_count] = ");

    let untidy = "funcp gera(FILE *f, unsigned char c[]) { *(int *)((char *)malloc(9) + 1) = 5; return translate(f, c); }";
    let judged = judge_file(&defining(untidy, "simples", ""), "--only return");
    for part in ["memory              2 of 2", "-Wa,--execstack", "your largest code took"] {
        assert_has(&judged.passes().text, part);
    }
}

#[test]
fn scanf_is_judged_by_what_it_writes_and_not_by_its_width() {
    let scanning = |format: &str| {
        let definition = format!(
            "funcp gera(FILE *f, unsigned char c[]) {{ char word[4];
            sscanf(\"abc abcd\", \"{format}\", word); /* posição */ return translate(f, c); }}"
        );
        let latin1: Vec<u8> =
            defining(&definition, "simples", "").chars().map(|it| it as u8).collect();
        let folder = Folder::new();
        folder.write("a.c", latin1);
        judge(&folder, "a.c --only return")
    };
    assert_has(&scanning("%9s").passes().text, "memory              2 of 2");
    let judged = scanning("%*s %s");
    assert_has(judged.has_one("memory", 1)["locations"][0].as_str().unwrap(), "posição");
}

#[test]
fn a_file_of_the_user_s_is_given_as_it_is() {
    let picky = r#"funcp gera(FILE *f, unsigned char c[]) {
        fseek(f, -1, SEEK_END); if (getc(f) != '\n') exit(1); rewind(f); return translate(f, c); }"#;
    let folder = Folder::with(&[("a.c", &defining(picky, "simples", "")), ("one", "ret $1")]);
    let judged = judge(&folder, "a.c --only cases --cases one");
    let fault = judged.has_one("builds", 1);
    assert_has(fault["note"].as_str().unwrap(), "no final newline");
    assert_has(&folder.shell(fault["repeat"].as_str().unwrap()).stdout, "no final newline");
}

#[test]
fn a_failed_build_shows_its_error() {
    let warnings = "#warning harmless\n".repeat(9);
    let folder = Folder::with(&[
        ("m.c", &format!("{warnings}int missing(void);\nint main(void) {{ return missing(); }}\n")),
        ("gera.h", "void *gera(FILE *f, char *c);\n"),
        (
            "gera.c",
            "#include \"gera.h\"\n#include <stdio.h>\nvoid *gera(FILE *f, char *c) { return c; }\n",
        ),
    ]);
    let built = judge(&folder, "--lang micro --build 'cc m.c -o m' --command './m {}'").text;
    assert!(built.contains("undefined reference to") && !built.contains("harmless"), "{built}");
    assert_has(&judge(&folder, "gera.c").text, "include <stdio.h> first");
}

#[test]
fn another_name_or_signature_is_not_judged() {
    let renamed = defining(
        "funcp traduz(FILE *f, unsigned char c[]) { return translate(f, c); }",
        "sbas",
        "",
    );
    let judged = judge_file(&renamed, "");
    assert_has(judged.submissions[0]["error"].as_str().unwrap(), "--function traduz");
    assert_eq!(
        judge_file(&renamed, "--function traduz --only arithmetic").passes().submissions[0]["passed"],
        true
    );

    let allocating = "#include <stdio.h>\nvoid *compila(FILE *f) { return 0; }";
    assert_has(&judge_file(allocating, "").text, "--function compila");
    assert!(judge_file("int main(void) {}", "").submissions[0]["score"].is_null());

    let older =
        judge_file("#include <stdio.h>\nvoid geracod(FILE *f, void **code, void **entry) {}", "");
    assert!(older.submissions[0]["score"].is_null());
    assert_has(&older.text, "not judged: `geracod` has 3 parameters");
}

#[test]
fn a_program_is_shown_under_the_file_name_that_it_accepts() {
    let script = "case $1 in *.m) echo HALT;; *) echo bad name; exit 1;; esac";
    let judged =
        judge(&Folder::with(&[("m", script)]), "--lang micro --command 'sh m {}' --only output");
    assert_eq!(judged.has_one("builds", 3)["messages"], "HALT");
}

#[test]
fn a_brace_that_is_never_closed_gets_the_c_compiler_s_error() {
    let source = compiler("linb", "").replace("code[size++] = value; }", "code[size++] = value;");
    let judged = judge_file(&source, "");
    assert_has(judged.has_one("builds", 0)["messages"].as_str().unwrap(), "error:");
}

#[test]
fn an_error_that_follows_many_warnings_is_shown() {
    let script = "seq -f 'WARNING: token %g is not used' 500 >&2; echo 'NameError: emit' >&2";
    let line = "--lang lpis --command 'sh lpis.sh' --only output";
    assert_has(&judge(&Folder::with(&[("lpis.sh", script)]), line).text, "NameError: emit");
}

#[test]
fn an_address_just_past_a_table_is_no_fault_until_it_is_used() {
    let reading = |text: &str| {
        let definition = format!(
            "struct {{ struct {{ int a, b; }} slots[4]; int used; }} table = {{.used = 4}};\n\
             funcp compilaLinB(FILE *f, unsigned char c[]) {{\n{text}\nreturn translate(f, c); }}"
        );
        judge_file(&defining(&definition, "linb", ""), "--only return")
    };
    reading(r#"sscanf("ret", "var %d", &table.slots[table.used].b);"#).passes();
    reading("table.slots[table.used].a = 4;").has_one("memory", 2);
}

#[test]
fn a_memory_error_is_repeated_by_a_program_whose_answer_is_wrong_too() {
    let program = format!("--program '{}ret'", r"v1 <= $1 - $1\n".repeat(17));
    let judged = judge_file(&compiler("linb", "small-table minus-as-plus"), &program);
    assert_has(&judged.text, "a write past the end of `lengths`");
}
