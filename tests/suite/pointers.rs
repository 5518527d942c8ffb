//! What C may do with pointers, and the random tests cannot try: pass one into the middle of an array, keep
//! one that it was given, or free an array.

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

/// What a C host prints that calls `f1` of a BPL program, whose lines end in `; `.
fn assert_host_prints(program: &str, host: &str, expected: &str) {
    let host = format!("#include <stdio.h>\n#include <stdlib.h>\n{host}");
    let folder = Folder::with(&[("a.bpl", &program.replace("; ", "\n")), ("host.c", &host)]);
    for flags in ["-O0", "--checks", "--no-checks"] {
        folder.linbc(&format!("-w {flags} a.bpl -o a.o")).quiet();
        folder.cc("host.c a.o -o host");
        assert_eq!(folder.run("./host").ok(), expected, "{flags}");
    }
}

/// Enough commands on `vi9` to have a function cut into pieces.
fn long_stretch() -> String {
    "vi9 = vi9 * vi9; vi9 = vi9 + ci3; ".repeat(2400)
}

#[test]
fn nothing_is_read_from_an_array_that_c_has_freed() {
    let program = "function f1 pa1 pi2; def; var vi1; var vi2; enddef; get pa1 index ci0 to vi1; \
        vi2 = call f8 pa1; if vi2 eq ci0; get pa1 index ci0 to vi1; endif; \
        vi1 = vi1 * pi2; call f9 vi1; return vi1; end; ";
    // A block of this size goes back to the system when it is freed.
    let host = r#"int f1(int *, int);
        int f8(int *p) { free(p); return 9; }
        int f9(int x) { return x; }
        int main(void) { int *p = calloc(1 << 20, 4); p[0] = 1; printf("%d", f1(p, 2)); }"#;
    assert_host_prints(program, host, "2");
}

#[test]
fn an_array_that_c_has_kept_outlives_a_tail_call() {
    let host = r#"int f1(int);
        static int *kept;
        int f8(int *p) { kept = p; return 0; }
        int f9(void) { printf("%d ", 7); return kept[0]; }
        int main(void) { printf("%d", f1(3)); }"#;
    let start = "function f1 pi1; def; var vi1; var vi9; vet va2 size ci40; enddef; set va2 index ci0 with pi1; ";
    let sibling = format!("{start}call f8 va2; vi1 = call f9; return vi1; end; ");
    assert_host_prints(&sibling, host, "7 3");
    for middle in
        [String::new(), format!("vi9 = pi1; {}set va2 index ci1 with vi9; ", long_stretch())]
    {
        let own = format!(
            "{start}if pi1 eq ci0; vi1 = call f9; return vi1; endif; {middle}call f8 va2; \
             vi1 = pi1 - ci1; vi1 = call f1 vi1; return vi1; end; "
        );
        assert_host_prints(&own, host, "7 1");
    }
}

#[test]
fn the_tail_calls_of_a_long_function_may_pass_different_arrays() {
    let program = format!(
        "function f1 pi1 pa2 pa3; def; var vi2; var vi3; var vi9; enddef; \
         if pi1 eq ci0; get pa2 index ci0 to vi2; return vi2; endif; \
         vi9 = pi1; {}set pa3 index ci7 with vi9; pi1 = pi1 - ci1; get pa3 index pi1 to vi2; \
         if vi2 lt ci5; vi3 = call f1 pi1 pa3 pa3; return vi3; endif; \
         vi3 = call f1 pi1 pa2 pa3; return vi3; end; ",
        long_stretch()
    );
    let host = r#"int f1(int, int *, int *);
        int main(void) { static int a[8] = {11}; int b[8] = {1, 2, 3}; printf("%d", f1(2, a, b)); }"#;
    assert_host_prints(&program, host, "1");
}
