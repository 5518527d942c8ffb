//! Compilers that are C functions: LinB's and its siblings'.

use super::{INTO_ARRAY, compiler, defining, judge, judge_file};
use crate::support::{Folder, assert_has, has_tool};

#[test]
fn right_compilers_pass_in_every_language_and_style() {
    for (language, style) in [
        ("linb", "chatty closes"),
        ("lbs", "leading-data"),
        ("simples", "red-zone"),
        ("sbas", "leading-data red-zone"),
        ("sb", ""),
    ] {
        let judged = judge_file(&compiler(language, style), "--count 20");
        assert_eq!(judged.passes().submissions[0]["language"], language);
    }
}

#[test]
fn the_forms_that_allocate_pass_too() {
    let into_heap = "(FILE *f) { return translate(f, malloc(2000)); }";
    for (definition, language, quirks) in [
        (format!("funcp CompilaLinB{into_heap} void LiberaFuncao(void *p) {{ free(p); }}"), "linb", "equals"),
        (format!("funcp CompilaLinB{into_heap}"), "linb", ""),
        (format!("funcp gera{into_heap} void libera(void *p) {{ free(p); }}"), "simples", ""),
        (format!("funcp geracod{into_heap}"), "sb", ""),
        ("void gera_codigo(FILE *f, void **c, funcp *e) { *e = translate(f, *c = malloc(2000)); }".into(), "lbs", ""),
    ] {
        judge_file(&defining(&definition, language, quirks), "--only arithmetic,repeated").passes();
    }
    let shared =
        "funcp gera(FILE *f) { static unsigned char all[2000]; return translate(f, all); }";
    let judged = judge_file(&defining(shared, "simples", ""), "--only arithmetic,repeated");
    assert_eq!(judged.has_one("result", 3)["topic"], "repeated");
}

#[test]
fn each_planted_fault_is_told_once_in_a_few_lines() {
    for (language, quirk, topics, rule, most_lines, shown) in [
        ("linb", "swapped-minus", "arithmetic,constants,random", "result", 2, " - "),
        ("linb", "byte-constants", "constants,limits,random", "result", 2, "$128"),
        ("linb", "v4-is-v3", "variables,random", "result", 4, "v4"),
        ("linb", "tests-a-byte", "jumps", "result", 5, "256"),
        ("linb", "loses-rbx", "arithmetic,random", "saved-registers", 2, "<- this writes %rbx"),
        ("linb", "bad-opcode", "arithmetic,random", "crash", 2, "no instruction; it died here"),
        ("linb", "twenty-lines", "limits", "crash", 21, "the compiler aborts"),
        ("simples", "twenty-lines", "limits", "crash", 21, "... the same, to line 20"),
        ("linb", "keeps-jumps", "repeated", "crash", 4, "The same process had compiled this"),
        ("sbas", "no-result", "return", "result", 1, "%r11d held before the call"),
        ("sbas", "less-than", "jumps,loops,random", "result", 4, "iflez"),
        ("sb", "spins", "jumps", "hang", 3, "the code does not end"),
        ("lbs", "loses-p0", "calls,recursion", "result", 7, "ret p0"),
        ("lbs", "calls-the-first", "calls", "result", 10, "call 1"),
    ] {
        let judged = judge_file(&compiler(language, quirk), &format!("--count 20 --only {topics}"));
        judged.has_one(rule, most_lines);
        assert_has(&judged.text, shown);
    }
}

#[test]
fn a_jump_that_is_too_short_is_one_fault() {
    let judged = judge_file(&compiler("simples", "short-jumps"), "--only arithmetic,jumps");
    let topics = &judged.submissions[0]["topics"];
    assert!(topics[0]["passed"] == topics[0]["tried"] && topics[1]["passed"] != topics[1]["tried"]);
    assert_has(
        judged.submissions[0]["faults"][0]["note"].as_str().unwrap(),
        "does not fit in a signed byte",
    );
    assert_eq!(judged.submissions[0]["faults"].as_array().unwrap().len(), 1, "{}", judged.text);
}

#[test]
fn a_jump_that_is_wrong_at_one_distance_is_met() {
    for language in ["linb", "simples", "sb"] {
        for quirks in ["misses-128", "misses-128 red-zone"] {
            let judged = judge_file(&compiler(language, quirks), "--only distances");
            assert_eq!(judged.submissions[0]["passed"], false, "{language} {quirks}");
        }
    }
}

#[test]
fn an_unset_local_of_the_compiler_shows_only_when_it_compiles_again() {
    let definition = "funcp gera(FILE *f, unsigned char c[]) {
        char far[30000];
        if (far[0]) abort();
        funcp made = translate(f, c);
        far[0] = 1;
        return made; }";
    let text = defining(definition, "simples", "");
    assert_eq!(
        judge_file(&text, "--only return,repeated").has_one("crash", 2)["topic"],
        "repeated"
    );
}

#[test]
fn the_preprocessor_decides_what_is_defined() {
    let chosen = format!(
        "#define NAME peqcomp\n#ifdef OLD\nfuncp gera(FILE *f) {{\n#else\nfuncp NAME{INTO_ARRAY}\n#endif"
    );
    judge_file(&defining(&chosen, "sbas", ""), "--only return").passes();

    let folder = Folder::with(&[
        ("compilalinb.c", &format!("funcp compilaLinB{INTO_ARRAY}")),
        ("main.c", &defining("#include \"compilalinb.c\"", "linb", "")),
    ]);
    assert_has(&judge(&folder, ". --only return").passes().text, "from main.c");
}

#[test]
fn two_faults_are_two() {
    let judged =
        judge_file(&compiler("linb", "swapped-minus tests-a-byte"), "--only arithmetic,jumps");
    assert_eq!(judged.submissions[0]["faults"].as_array().unwrap().len(), 2, "{}", judged.text);
}

#[test]
fn only_a_checked_answer_passes() {
    judge_file(&compiler("linb", "exits-early"), "--only return").has_one("builds", 2);
    judge_file(&compiler("linb", "floods"), "--only return").has_one("hang", 2);
    judge_file("int compilaLinB(void *f, char *c) { return 0 }", "").has_one("builds", 0);
    judge_file("int main(void) { return 0; }", "--lang linb").has_one("builds", 0);
}

#[test]
fn a_submission_is_taken_as_it_comes() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("ana/src")).unwrap();
    let old_c = b"#include \"compilaLinB.h\"\n/* vers\xe3o final */\nint read, error;\nfuncp translate();\n\
        compilations;\nmain() { return missing(); }\nfuncp compilaLinB";
    folder.write("ana/src/compilalinb.c", [old_c, INTO_ARRAY.as_bytes()].concat());
    folder.write("ana/src/emit.c", defining("", "linb", ""));
    folder.write("ana/compilalinb_old.c", compiler("linb", "swapped-minus"));
    folder.write("ana/broken.c", "this is not C");
    folder.write("ana/Makefile", "all: ; touch ran");
    let judged = judge(&folder, "ana --only arithmetic");
    assert_has(&judged.passes().text, "ana: LinB, from src/compilalinb.c, src/emit.c");
    assert_has(&judged.text, "defined there too: compilalinb_old.c");
    assert!(!folder.path("ana/ran").exists());
}

#[test]
fn the_user_s_cases_are_held_to_the_same_rules() {
    let folder = Folder::with(&[("a.c", &compiler("linb", "swapped-minus"))]);
    std::fs::create_dir(folder.path("own")).unwrap();
    folder.write("own/fine", "v1 <= p1 + $1\r\nret");
    folder.write("own/unset.txt", "v1 <= v2 + $1\nret\n");
    folder.write("own/endless.txt", "v1 <= $1 + $1\nif v1 1\nret\n");
    let judged = judge(&folder, "a.c --only cases --show --cases own");
    for part in [
        "skipped own/unset.txt: line 1",
        "endless.txt: it does not end",
        "Your code for own/fine",
        "at -O0",
    ] {
        assert_has(&judged.passes().text, part);
    }
    folder.write("own/telling", "v2 <= p1 * p1\nv3 <= $100 - v2\nv1 <= v3 + p2\nret\n");
    judge(&folder, "a.c --only cases --cases own").has_one("result", 2);
}

#[test]
fn a_fault_s_commands_repeat_it_and_open_gdb() {
    let folder = Folder::with(&[("a.c", &compiler("linb", "swapped-minus"))]);
    let judged = judge(&folder, "a.c --only arithmetic");
    let fault = judged.has_one("result", 2);
    let again = folder.shell(fault["repeat"].as_str().unwrap());
    assert_eq!(again.status, Some(1));
    assert_has(&again.stdout, &format!("got       {}", fault["got"].as_str().unwrap()));
    if has_tool("gdb") {
        assert_has(&folder.shell(fault["debug"].as_str().unwrap()).stdout, "push   %rbp");
    }
}
