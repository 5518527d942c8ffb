//! The course file: generating, judging and shrinking follow it.

use super::{Judged, defining, judge, student};
use crate::support::{Folder, assert_has};

const TERM: &str = r#"
language = "linb"
function = "compila"
without = ["*"]

[limits]
variables = 5
lines = 30

[spelling]
"<=" = "="
"ret" = "return"
"#;

/// Dies on anything that `TERM` does not have.
const KEEPS_TO_THE_TERM: &str = r#"
funcp compila(FILE *f, unsigned char codigo[]) {
    char line[128];
    static char usual[8000];
    int lines = 0;
    usual[0] = 0;
    while (fgets(line, sizeof line, f)) {
        if (++lines > 30 || strpbrk(line, "*<") || strstr(line, "v6") || !strcmp(line, "ret\n")) abort();
        if (has("lacks-v5") && strstr(line, "v5")) return NULL;
        if (has("lacks-line-30") && lines == 30) return NULL;
        strcat(usual, strcmp(line, "return\n") ? line : "ret\n");
    }
    return translate(fmemopen(usual, strlen(usual), "r"), codigo);
}"#;

fn in_term(quirks: &str) -> Folder {
    Folder::with(&[("term.toml", TERM), ("a.c", &defining(KEEPS_TO_THE_TERM, "linb", quirks))])
}

fn topics(judged: &Judged) -> Vec<&str> {
    let topics = judged.submissions[0]["topics"].as_array().unwrap();
    topics.iter().map(|topic| topic["name"].as_str().unwrap()).collect()
}

#[test]
fn a_compiler_for_the_term_passes_every_topic() {
    let judged = judge(&in_term(""), "a.c --course term.toml --count 30");
    let all = "return parameters variables arithmetic jumps loops distances forms constants limits repeated random";
    assert_eq!(topics(judged.passes()).join(" "), all);
}

#[test]
fn the_term_s_limits_are_reached() {
    let judged = judge(&in_term("lacks-v5"), "a.c --course term.toml --only return,variables");
    assert_has(judged.has_one("builds", 3)["program"].as_str().unwrap(), "v5 = ");
    judge(&in_term("lacks-line-30"), "a.c --course term.toml --only limits").has_one("builds", 30);
}

#[test]
fn a_fault_is_shrunk_and_repeated_in_the_term_s_spelling() {
    let folder = in_term("minus-as-plus");
    let judged = judge(&folder, "a.c --course term.toml --only random --count 10");
    let fault = judged.has_one("result", 2);
    assert_eq!(fault["program"], "v1 = $0 - $1\nreturn\n");
    let again = folder.shell(fault["repeat"].as_str().unwrap());
    assert_has(&again.stdout, "got       1");
}

#[test]
fn the_user_s_programs_are_read_in_the_term_s_spelling() {
    let folder = in_term("");
    folder.write("good", "v5 = p1 - $2\nv1 = v5 + p2\nreturn\n");
    folder.write("usual", "v1 <= p1 + $0\nret\n");
    folder.write("times", "v1 = p1 * $2\nreturn\n");
    let judged = judge(&folder, "a.c --course term.toml --only cases --cases good usual times");
    assert_has(&judged.passes().text, "passed all 1 program");
    assert_has(&judged.text, "skipped usual: line 1: this is not spelt as the course file says");
    assert_has(&judged.text, "skipped times: this term's language has no `*`");
}

#[test]
fn two_signs_may_be_spelt_alike() {
    let course = "language = 'simples'\n[spelling]\n'<' = '='\n'$' = ''\nv = 'x'";
    let folder =
        Folder::with(&[("c.toml", course), ("a.c", &super::compiler("simples", "no-result"))]);
    let program = r"'x1 = p1\nx2 = x1 * -3\nret x2'";
    let judged = judge(&folder, &format!("a.c --course c.toml --program {program} --arguments=5"));
    assert_eq!(judged.submissions[0]["topics"][0]["tried"], 1, "{}", judged.text);
}

/// Each submission is linbc behind a filter, which refuses what the term lacks and undoes its spelling.
#[test]
fn whole_programs_follow_the_course_too() {
    for (course, forbidden, respell, command, left_out) in [
        (
            "language = 'lpis'\nwithout = ['%', '++', 'else', 'recursion', 'arrays']\n\
             limits = { variables = 4, lines = 20 }\nspelling = { printi = 'write', '=' = ':=' }",
            r"%|\+\+|else|\[|printi| = ",
            "s/write/printi/; s/:=/=/g",
            "linbc -x lpis usual --emit vm -o -",
            "arrays",
        ),
        (
            "language = 'micro'\nwithout = ['*', 'imprimir']\nlimits = { lines = 20 }\n\
             spelling = { inicio = 'start here', '(' = '[', ')' = ']', escribir = 'show' }",
            r"\*|imprimir|inicio|\(|escribir",
            "s/start here/inicio/; s/show/escribir/; y/[]/()/",
            "linbc run -w -x micro usual",
            "products",
        ),
    ] {
        let script = format!(
            "! grep -Eq '{forbidden}' \"$1\" && [ $(wc -l < \"$1\") -le 20 ] && sed '{respell}' \"$1\" > usual && {command}"
        );
        let folder = Folder::with(&[("c.toml", course), ("compile", &script)]);
        let judged = judge(&folder, "--course c.toml --command 'sh compile {}' --count 5");
        let topics = topics(judged.passes());
        assert!(topics.contains(&"random") && !topics.contains(&left_out), "{topics:?}");
    }
}

#[test]
fn a_translator_for_bpl_before_2023_is_recognised_and_passes_with_its_course() {
    let folder = Folder::with(&[("a.c", &student("tradutor.c", "no-reg before-2023"))]);
    let judged = judge(&folder, "a.c");
    assert!(judged.submissions[0]["score"].is_null());
    assert_has(judged.submissions[0]["error"].as_str().unwrap(), "--course bpl-2022");
    let only =
        "--only variables,conditions,arrays,recursion,limits,frame-comments,random --count 5";
    assert_eq!(topics(judge(&folder, &format!("a.c --course bpl-2022 {only}")).passes()).len(), 7);
}

#[test]
fn a_rule_that_the_term_leaves_out_is_not_checked() {
    let course = "language = 'linb'\nwithout = ['saved-registers', 'memory']";
    let folder =
        Folder::with(&[("c.toml", course), ("a.c", &super::compiler("linb", "loses-rbx"))]);
    let judged = judge(&folder, "a.c --course c.toml --only arithmetic");
    assert!(!judged.passes().text.contains("memory"));
}

#[test]
fn a_course_file_may_be_saved_as_windows_saves_it() {
    let folder = in_term("");
    let clean = folder.linbc("random --course term.toml").quiet();
    let text = format!("\u{feff}# Cálculo\n{TERM}").replace('\n', "\r\n");
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        folder.write("saved.toml", bytes);
        assert_eq!(folder.linbc("random --course saved.toml").quiet(), clean);
    }
}

#[test]
fn a_mistake_in_a_course_file_is_named() {
    let folder = Folder::with(&[("a.c", "")]);
    for (text, why) in [
        ("lenguage = 'linb'", "there is no key `lenguage`"),
        ("language = 'linb'\n[limits]\nline = 3", "did you mean `lines`?"),
        ("language = 'pascal'", "choose from: linb"),
        ("language = 'linb'\nwithout = ['reg']", "`without` cannot have `reg`"),
        ("language = 'linb'\nwithout = ['ret']", "no program can be written"),
        ("language = 'linb'\nspelling = { return = 'ret' }", "`spelling` cannot have `return`"),
        ("language = 'linb'\nweights = { jump = 1 }", "did you mean `jumps`?"),
        ("language = 'linb'\nlimits = { variables = 21 }", "from 1 to 20"),
        ("without = ['*']", "needs `language`"),
        ("weights = { jumps = -1 }", "0 or more"),
        ("weights = { jumps = 0 }", "above 0"),
        ("scale = nan", "`scale` must be"),
    ] {
        folder.write("c.toml", text);
        assert_has(&folder.linbc("test a.c --course c.toml").fails(2), why);
    }
    assert_has(&folder.linbc("test a.c --course bpl-2022 --lang linb").fails(2), "it is for BPL");
    assert_has(&folder.linbc("test a.c --course none.toml").fails(2), "No such file");
}
