//! C may pass a pointer into the middle of an array, so an index through it keeps its sign. The
//! random tests cannot try that, since the interpreter takes every array from its start.

use crate::support::Folder;

/// A function of `pa1`, a place `pi2` and `pi3`. Until `done`, a `turn` sets `vr1`, which is summed
/// up, and moves the other two on.
fn walk(name: &str, done: &str, turn: &str) -> String {
    let text = format!(
        "function {name} pa1 pi2 pi3; def; reg vr1; reg vr2; vet va3 size ci8; enddef; \
         if {done}; return ci0; endif; {turn}; \
         vr2 = call {name} pa1 pi2 pi3; vr1 = vr1 + vr2; return vr1; end; "
    );
    let text = if turn.contains("va3") { text } else { text.replace("vet va3 size ci8; ", "") };
    text.replace("; ", "\n")
}

fn walks() -> String {
    let follow = "get pa1 index pi2 to pi2; pi3 = pi3 - ci1";
    let step = |by: i32| {
        format!(
            "get pa1 index pi2 to vr1; vr1 = vr1 * ci5; vr2 = pi2 + ci1; get pa1 index vr2 to vr2; \
             vr1 = vr1 - vr2; pi2 = pi2 + ci{by}"
        )
    };
    let wrap = "vr1 = ci0; vr2 = pi2 / ci64; if vr2 eq ci0; get pa1 index pi2 to vr1; endif; \
                pi2 = pi2 + ci1048576; pi3 = pi3 - ci1";
    let ask_c = "vr2 = call f9 pi2; set va3 index vr2 with pi2; set va3 index ci3 with ci100; \
                 get va3 index vr2 to vr1";
    [
        walk("f1", "pi3 eq ci0", &format!("{follow}; vr1 = pi2")),
        walk("f2", "pi2 ge pi3", &step(1)),
        walk("f3", "pi2 ge pi3", &step(3)),
        walk("f4", "pi3 eq ci0", wrap),
        walk("f5", "pi3 eq ci0", &format!("{follow}; {ask_c}")),
    ]
    .concat()
}

#[test]
fn negative_indices_reach_back_from_a_pointer() {
    let folder = Folder::with(&[("walks.bpl", &walks())]);
    folder.copy("tests/suite/c/walks.c");
    for flags in ["-O0", "-O2", "-O2 --checks", "-O2 -fno-omit-frame-pointer"] {
        folder.linbc(&format!("-w {flags} walks.bpl -o bpl.o")).quiet();
        folder.cc("walks.c bpl.o -o walks");
        assert_eq!(folder.run("./walks").ok(), format!("{}\n", 5 * 127), "{flags}");
    }
}
