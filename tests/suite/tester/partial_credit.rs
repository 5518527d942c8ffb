//! A topic measures only itself, and a further fault never raises the total.

use serde_json::Value;

use super::{Judged, compiler, judge, judge_file, student};
use crate::support::Folder;

/// A planted fault, and the topics and rules that it is about.
type Planted<'a> = (&'a str, &'a str);

/// The names of the topics, and of the rules that have their own score, in which something failed.
fn failed(judged: &Judged) -> Vec<&str> {
    let [topics, rules] =
        ["topics", "rules"].map(|key| judged.submissions[0][key].as_array().unwrap());
    let is_apart = |rule: &&Value| {
        !["builds", "result", "crash", "hang"].contains(&rule["name"].as_str().unwrap())
    };
    let rows = topics.iter().chain(rules.iter().filter(is_apart));
    rows.filter(|row| row["passed"] != row["tried"])
        .map(|row| row["name"].as_str().unwrap())
        .collect()
}

/// Tries each fault alone, and then with the next one. `LINBC_ALL_PAIRS=1` tries every pair.
fn check(faults: &[Planted], judge_with: impl Fn(&[&str]) -> Judged) {
    let total = |planted: &[Planted]| {
        let (names, about): (Vec<_>, Vec<_>) = planted.iter().copied().unzip();
        let judged = judge_with(&names);
        let (failed, about) = (failed(&judged), about.join(" "));
        let is_fair = failed.iter().all(|name| about.split(' ').any(|own| own == *name));
        assert!(is_fair && !failed.is_empty(), "{names:?} costs {failed:?}\n{}", judged.text);
        (judged.submissions[0]["score"].as_f64().unwrap(), judged.text)
    };
    let alone: Vec<_> = faults.iter().map(|&fault| total(&[fault]).0).collect();
    assert!(alone.iter().all(|&score| score < 10.0), "{alone:?}");
    let reach = if std::env::var_os("LINBC_ALL_PAIRS").is_some() { faults.len() } else { 1 };
    for first in 0..faults.len() {
        for second in (first + 1..faults.len()).take(reach) {
            let (pair, (both, text)) =
                ([faults[first], faults[second]], total(&[faults[first], faults[second]]));
            let least = alone[first].min(alone[second]);
            assert!(both <= least, "{pair:?} get {both}, and one alone {least}\n{text}");
        }
    }
}

fn check_family(language: &str, topics: &str, faults: &[Planted]) {
    let options = format!(
        "--count 10 --only return,parameters,variables,arithmetic,limits,repeated,random,{topics}"
    );
    check(faults, |quirks| judge_file(&compiler(language, &quirks.join(" ")), &options));
}

#[test]
fn in_linb_with_faults_of_arithmetic() {
    check_family(
        "linb",
        "loops,constants",
        &[
            ("minus-as-plus", "arithmetic"),
            ("byte-constants", "constants"),
            ("swapped-minus", "arithmetic"),
            ("loses-rbx", "saved-registers"),
            ("bad-opcode", "arithmetic"),
            ("v4-is-v3", "variables"),
            ("p2-is-p1", "parameters"),
        ],
    );
}

#[test]
fn in_linb_with_faults_of_jumps() {
    check_family(
        "linb",
        "jumps",
        &[
            ("tests-a-byte", "jumps"),
            ("minus-as-plus", "arithmetic"),
            ("short-jumps", "jumps"),
            ("keeps-jumps", "repeated"),
            ("twenty-lines", "limits"),
            ("small-table", "memory"),
        ],
    );
}

#[test]
fn in_simples_and_sbas() {
    check_family(
        "simples",
        "jumps",
        &[("one-digit", "return"), ("counts-from-start", "jumps"), ("plus-as-times", "arithmetic")],
    );
    check_family(
        "sbas",
        "jumps",
        &[("less-than", "jumps"), ("minus-as-plus", "arithmetic"), ("no-result", "return")],
    );
}

#[test]
fn in_sb() {
    check_family(
        "sb",
        "jumps",
        &[("spins", "jumps"), ("minus-as-plus", "arithmetic"), ("keeps-size", "repeated")],
    );
}

#[test]
fn in_lbs() {
    let faults =
        [("loses-p0", "calls"), ("minus-as-plus", "arithmetic"), ("calls-the-first", "calls")];
    check_family("lbs", "calls,recursion", &faults);
}

fn check_translator(topics: &str, faults: &[Planted]) {
    check(faults, |quirks| {
        judge_file(&student("tradutor.c", &quirks.join(" ")), &format!("--only {topics}"))
    });
}

#[test]
fn in_bpl_with_wrong_answers() {
    check_translator(
        "return,variables,arithmetic,division,conditions,calls,recursion,limits",
        &[
            ("loses-rdx", "division"),
            ("no-reg", "variables"),
            ("minus-as-plus", "arithmetic"),
            ("overwrites-arguments", "calls"),
            ("reuses-labels", "conditions"),
        ],
    );
}

#[test]
fn in_bpl_with_broken_conventions() {
    check_translator(
        "return,recursion,placement,frame-comments",
        &[
            ("loses-a-register", "saved-registers recursion"),
            ("misaligns", "alignment"),
            ("reg-on-stack", "placement"),
            ("wrong-offsets", "frame-comments"),
            ("saves-three", "placement"),
            ("silent-saves", "frame-comments"),
        ],
    );
}

#[test]
fn in_lpis() {
    let faults = [
        ("s/SUB/ADD/", "arithmetic variables"),
        ("s/INFEQ/INF/", "conditions"),
        ("s/MOD/MODULO/", "arithmetic"),
        ("s/LOADN/POP 1/", "arrays"),
    ];
    check(&faults, |filters| {
        let script = format!("linbc \"$1\" -o out.vm && sed '{}' out.vm", filters.join("; "));
        judge(&Folder::with(&[("lpis", &script)]), "--lang lpis --command 'sh lpis {}' --count 5")
    });
}

#[test]
fn in_micro() {
    let faults = [
        ("right-to-left", "arithmetic"),
        ("times-as-plus", "products"),
        ("cannot-read", "input"),
        ("one-short", "repetition"),
    ];
    check(&faults, |quirks| {
        judge_file(&student("micro.c", &quirks.join(" ")), "--lang micro --count 10")
    });
}

#[test]
fn programs_are_rewritten_so_that_other_topics_stay_judged() {
    let judged =
        judge_file(&compiler("linb", "minus-as-plus"), "--only arithmetic,jumps,loops,forms");
    for topic in &judged.submissions[0]["topics"].as_array().unwrap()[1..] {
        assert!(topic["judged"] == true && topic["passed"] == topic["planned"], "{}", judged.text);
    }
}

#[test]
fn a_topic_that_cannot_be_judged_has_an_empty_cell() {
    let folder = Folder::with(&[("a.c", &compiler("linb", "counts-from-start"))]);
    judge(&folder, "a.c --only return,jumps,distances --report a.csv").needs_a_look(0, "distances");
    let sheet = folder.read("a.csv");
    let cells: Vec<Vec<_>> = sheet.lines().map(|line| line.split(',').collect()).collect();
    let column = cells[0].iter().position(|heading| heading.starts_with("distances")).unwrap();
    assert_eq!(cells[1][column], "", "{sheet}");
}

#[test]
fn a_fault_costs_nothing_where_only_other_topics_have_weight() {
    for (source, weights, topics) in [
        (compiler("linb", "minus-as-plus"), "loops = 1, saved-registers = 1", "arithmetic,loops"),
        (compiler("linb", "short-jumps"), "return = 1, saved-registers = 1", "return,jumps"),
        (student("tradutor.c", "no-reg"), "arrays = 1, calls = 1", "variables,arrays,calls"),
    ] {
        let course = format!("weights = {{ {weights} }}");
        let folder = Folder::with(&[("a.c", &source), ("course.toml", &course)]);
        let judged = judge(&folder, &format!("a.c --course course.toml --only {topics}"));
        assert!(!failed(&judged).is_empty(), "{}", judged.text);
        assert_eq!(judged.submissions[0]["score"], 10.0, "{}", judged.text);
    }
}

#[test]
fn a_frame_is_probed_without_the_kind_of_variable_that_is_broken() {
    let judged = judge_file(&student("tradutor.c", "no-reg"), "--only variables,frame-comments");
    let comments = &judged.submissions[0]["topics"][1];
    // Two of its programs are about where `reg` variables are saved.
    assert_eq!(comments["passed"], comments["planned"].as_u64().unwrap() - 2, "{}", judged.text);
}
