//! `cria_func`, the generator of wrapper functions.

use super::{Judged, judge, judge_file, student};
use crate::support::{Folder, assert_has};

fn allocating(quirks: &str) -> String {
    format!("#define ALLOCATES\n{}", student("cria_func.c", quirks))
}

/// The topics that fall short of their full marks, and the rules that have their own score and were broken.
fn short_of_full_marks(judged: &Judged) -> Vec<&str> {
    let short = |(key, whole): (&str, &'static str)| {
        let rows = judged.submissions[0][key].as_array().unwrap().iter();
        rows.filter(move |row| row["passed"] != row[whole])
    };
    let rows = [("topics", "planned"), ("rules", "tried")].into_iter().flat_map(short);
    let names = rows.map(|row| row["name"].as_str().unwrap());
    names.filter(|name| !["builds", "result", "crash", "hang"].contains(name)).collect()
}

#[test]
fn a_right_generator_passes_all_258_descriptions() {
    let judged = judge_file(&student("cria_func.c", ""), "");
    let topics = judged.passes().submissions[0]["topics"].as_array().unwrap();
    assert_eq!(
        topics[..7].iter().map(|it| it["passed"].as_u64().unwrap()).sum::<u64>(),
        6 + 36 + 216
    );
    assert_eq!(judged.submissions[0]["language"], "cria_func");
}

#[test]
fn the_other_form_another_name_and_a_tail_call_pass() {
    let text = allocating("jumps").replace("*cria_func(", "*embrulha(");
    judge_file(&text, "--function embrulha --only moves,far-call,repeated").passes();
}

#[test]
fn the_wrapped_function_may_be_declared_as_one() {
    let text = student("cria_func.c", "").replace("void cria_func(void *f", "void own(void *f")
        + "void cria_func(int (*f)(int, int), DescParam p[], int n, unsigned char c[]) { own(f, p, n, c); }";
    let folder = Folder::with(&[("a.c", &text)]);
    judge(&folder, "a.c --only return").passes();
}

#[test]
fn each_planted_fault_costs_only_its_own_topic() {
    let only = "--count 10 --only parameters,fix-int,fix-pointer,ind-int,ind-pointer,moves,return,far-call,repeated,random";
    for (quirk, topic, program, shown) in [
        ("passes-address", "ind-pointer", "PTR_PAR IND\n", "the address of the IND variable"),
        ("reads-early", "ind-int", "INT_PAR IND\n", "when the wrapper was made"),
        ("left-to-right", "moves", "INT_PAR FIX 10\nINT_PAR PARAM\n", "%edi    <- this overwrites"),
        ("moves-32-bits", "moves", "INT_PAR FIX 10\nPTR_PAR PARAM\n", "only its low 32 bits"),
        (
            "fix-misses-edx",
            "fix-int",
            "INT_PAR PARAM\nINT_PAR PARAM\nINT_PAR FIX 30\n",
            "f(7, 3, 30)",
        ),
        (
            "relative-call",
            "far-call",
            "INT_PAR PARAM\nf is in a shared library\n",
            "it passes when f is near",
        ),
        (
            "returns-32-bits",
            "return",
            "INT_PAR PARAM\nf returns a pointer\n",
            "%eax    <- this changes",
        ),
        ("keeps-params", "repeated", "INT_PAR FIX 10\n", "a later compilation spoils"),
        ("misaligns", "alignment", "INT_PAR PARAM\n", "*%rax    <- the stack is not aligned"),
        ("loses-rbx", "saved-registers", "INT_PAR PARAM\n", "%rbx    <- this writes %rbx"),
    ] {
        let folder = Folder::with(&[("a.c", &student("cria_func.c", quirk))]);
        let judged = judge(&folder, &format!("a.c {only}"));
        let [fault] = &judged.submissions[0]["faults"].as_array().unwrap()[..] else {
            panic!("{}", judged.text)
        };
        assert_eq!(short_of_full_marks(&judged), [topic], "{}", judged.text);
        assert_eq!(fault["program"], program, "{}", judged.text);
        assert_has(&judged.text, shown);
        assert_has(&folder.shell(fault["repeat"].as_str().unwrap()).stdout, shown);
    }
}

#[test]
fn faults_do_not_hide_each_other() {
    let text = student("cria_func.c", "relative-call passes-address left-to-right");
    let judged = judge_file(&text, "--count 5");
    assert_eq!(
        short_of_full_marks(&judged),
        ["ind-pointer", "moves", "far-call"],
        "{}",
        judged.text
    );
}

#[test]
fn a_constant_is_shrunk_to_its_boundary() {
    let text = student("cria_func.c", "byte-constants");
    let judged = judge_file(&text, "--program 'PTR_PAR PARAM\\nINT_PAR FIX 100000'");
    assert_eq!(judged.has_one("result", 1)["program"], "INT_PAR FIX 128\n");
}

#[test]
fn a_wrapper_must_call_the_function_and_fit_its_block() {
    let judged = judge_file(&student("cria_func.c", "never-calls"), "--only parameters");
    assert_has(judged.has_one("result", 1)["got"].as_str().unwrap(), "without calling f");
    judge_file(&allocating("small-block"), "--only ind-pointer").has_one("memory", 3);
}

#[test]
fn the_assignment_of_2015_is_declined() {
    let header = "typedef enum {PARAM, FIX_DIR, FIX_IND} OrigemValor; typedef int DescParam;";
    let text =
        "#include \"cria_func.h\"\nvoid *cria_func(void *f, DescParam p[], int n) { return f; }";
    let judged = judge(&Folder::with(&[("cria_func.h", header), ("a.c", text)]), "a.c");
    assert!(judged.submissions[0]["score"].is_null());
    assert_has(&judged.text, "of 2015");
}

#[test]
fn a_course_may_leave_out_a_kind_of_parameter() {
    let course = "language = 'cria_func'\nwithout = ['ind-pointer', 'far-call']";
    let text = student("cria_func.c", "passes-address relative-call");
    let folder = Folder::with(&[("a.c", &text), ("c.toml", course)]);
    judge(&folder, "a.c --course c.toml --only moves,random --count 10").passes();
}
