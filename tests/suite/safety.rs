//! What runs at `-O0` runs at `-O2`: no read moves to where it can fault, no recursion swells, and
//! no store is held back past the program's end.

use crate::support::{Folder, assert_has};

const BUILDS: [&str; 4] = ["-O0", "-O2", "-O0 --checks", "-O2 --checks"];

/// Builds `a.lpis` with the C files, as an object and as assembly, under each of [`BUILDS`].
fn each_build(folder: &Folder, before: &str, after: &str, check: impl Fn(&str)) {
    for options in BUILDS {
        for output in ["a.o", "a.s"] {
            folder.linbc(&format!("-w {options} a.lpis -o {output}")).quiet();
            folder.cc(&format!("{before} {output} {after} -o a"));
            check(&format!("{options} to {output}"));
        }
    }
}

#[test]
fn nothing_is_read_past_the_last_global() {
    // The array fills a page, and the linker puts the host's fence straight after it.
    let source = "int a[1024];
        # void set(int at, int value) { a[at] = value; }
        # int sum(int n) { int i, s; for (i = 0; i < n; i++) if (a[i] > 0) s += a[i + 1]; return s; }
        # int all() { int i, s; for (i = 0; i < 1024; i++) if (a[i] > 0) s += a[i + 1]; return s; }";
    let host = r#"#include <stdio.h>
        #include <sys/mman.h>
        _Alignas(4096) char fence[4096];
        int set(int, int), sum(int), all(void);
        int main(void) {
            set(1021, 5), set(1022, -7);
            if (mprotect(fence, sizeof fence, PROT_NONE) == 0) printf("%d %d\n", sum(1024), all());
        }"#;
    let page = "_Alignas(4096) char page[4096];";
    let folder = Folder::with(&[("a.lpis", source), ("host.c", host), ("page.c", page)]);
    each_build(&folder, "page.c", "host.c", |build| {
        assert_eq!(folder.run("./a").stdout, "-7 -7\n", "{build}");
    });
}

/// `a[k + 16]` is never read, and for the last `k` it would be far past the array.
const PAST_THE_FRAME: &str = "
    int a[20]; int i, k, s;
    scani(k);
    a[k] = 1;
    for (i = 0; i < k; i++) if (a[i] > 0) s += a[k + 16];";

#[test]
fn nothing_is_read_above_the_stack_of_an_executable() {
    // With checks and a large frame, the program gets a stack of its own, and starts at its top.
    let source = format!(
        "# int pad(int n) {{ int b[300000]; return b[n]; }}\n# int main() {{ {PAST_THE_FRAME} return s + 41; }}"
    );
    let folder = Folder::with(&[("a.lpis", &source)]);
    for options in BUILDS {
        folder.linbc(&format!("-w {options} --emit exe a.lpis -o a")).quiet();
        let ran = folder.run_with("./a", "19");
        assert_eq!((ran.status, &ran.stderr[..]), (Some(41), ""), "{options}");
    }
}

#[test]
fn nothing_is_read_above_the_stack_of_a_coroutine() {
    let source = format!(
        "int g; # int get() {{ return g; }} # void f() {{ {PAST_THE_FRAME} g = s + 40 + a[19]; }}"
    );
    let host = r#"#include <stdio.h>
        #include <sys/mman.h>
        #include <ucontext.h>
        enum { SIZE = 1 << 18 };
        void f(void);
        int get(void);
        int main(void) {
            ucontext_t caller, coroutine;
            char *stack = mmap(0, 2 * SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            if (mprotect(stack, SIZE, PROT_READ | PROT_WRITE) || getcontext(&coroutine)) return 1;
            coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
            coroutine.uc_link = &caller;
            makecontext(&coroutine, f, 0);
            swapcontext(&caller, &coroutine);
            printf("%d\n", get());
        }"#;
    let folder = Folder::with(&[("a.lpis", &source), ("host.c", host)]);
    each_build(&folder, "", "host.c", |build| {
        assert_eq!(folder.run_with("./a", "19").stdout, "41\n", "{build}");
    });
}

#[test]
fn nothing_moves_above_a_call_that_does_not_return() {
    for hazard in ["a[k]", "7 / (k - 100000000)"] {
        let source = format!(
            "int a[4];
            # int f(int k) {{ int x; scani(x); if (x == 0) return 0; return f(x) + {hazard}; }}
            a[1] = 7; printi(f(1));"
        );
        let folder = Folder::with(&[("a.lpis", &source)]);
        each_build(&folder, "", "", |build| {
            let ran = folder.run_with("./a", "100000000 1");
            assert_eq!(ran.status, Some(1), "{hazard}, {build}");
            assert_has(&ran.stderr, "a.lpis:2: the input ended");
        });
    }
}

/// Runs a recursion on the usual stack of 8 MiB, which leaves each level about 100 bytes or more.
fn check_deep_recursion(source: &str, input: &str, expected: i32) {
    let folder = Folder::with(&[("a.lpis", source)]);
    each_build(&folder, "", "", |build| {
        let ran = folder.shell(&format!("ulimit -s 8192; echo {input} | ./a"));
        assert_eq!(ran.stdout, format!("{expected}\n"), "{build}");
    });
}

#[test]
fn an_inlined_array_does_not_land_in_each_level_of_a_recursion() {
    let source = "int n;
        # int h(int x) { int a[256]; a[x % 256] = x; return a[1]; }
        # int walk(int d) { if (d == 0) return 0; return h(d) + walk(d - 1) / 2; }
        scani(n); printi(walk(n));";
    let walk = |below, depth| (if depth % 256 == 1 { depth } else { 0 }) + below / 2;
    check_deep_recursion(source, "76802", (1..=76802).fold(0, walk));
}

#[test]
fn what_an_inlined_partner_keeps_does_not_land_in_each_level() {
    let loads: String = (0..60).map(|at| format!("int v{at} = a[{at}]; ")).collect();
    let stores: String = (0..60).map(|at| format!("a[{}] = v{at}; ", (at + 1) % 60)).collect();
    let zeros: String = (0..12).map(|at| format!(" + a[{at}]")).collect();
    let call = "a[x] = f(a[98] - 1);";
    for work in [
        format!("{call} {stores}"),
        format!("for (int i = 0; i <= a[99]; i++) {{ {stores} {call} }}"),
    ] {
        let source = format!(
            "int a[100], depth;
            # int f(int n) {{ if (n < 0) return 0; if (n == 0) return g(n); return f(n - a[99] - 1) / 2 + n{zeros}; }}
            # int g(int x) {{ {loads} {work} return 0; }}
            scani(depth); a[99] = depth / 1000000000; printi(f(depth));"
        );
        check_deep_recursion(&source, "76802", (1..=76802).fold(0, |below, n| below / 2 + n));
    }
}

#[test]
fn an_inlined_array_does_not_land_in_each_level_of_a_recursion_through_c() {
    let source = "function f2 pi1; def; vet va1 size ci256; var vi1; enddef; set va1 index pi1 with pi1; \
        vi1 = call f8 va1; return vi1; end; \
        function f1 pi1; def; var vi1; enddef; if pi1 eq ci0; vi1 = call f2 pi1; return vi1; endif; \
        vi1 = pi1 - ci1; vi1 = call f9 vi1; vi1 = vi1 + ci1; return vi1; end; ";
    let host = r#"#include <stdio.h>
        int f1(int);
        int f8(int *p) { return p[0]; }
        int f9(int n) { return f1(n); }
        int main(void) { printf("%d\n", f1(50000)); }"#;
    let folder = Folder::with(&[("a.bpl", &source.replace("; ", "\n")), ("host.c", host)]);
    folder.linbc("-w a.bpl -o a.o").quiet();
    folder.cc("host.c a.o -o a");
    assert_eq!(folder.shell("ulimit -s 8192; ./a").stdout, "50000\n");
}

#[test]
fn main_called_again_finds_the_globals_as_it_left_them() {
    let source = "int runs, seen[1], table[40], s;
        for (int i = 0; i < 40; i++) table[i] = seen[0] + i;
        seen[0] = 100; runs++;
        for (int i = 0; i < 1000000; i++) s = s * table[1] + i;
        printi(runs); printi(table[1]);";
    let host = "int main(void); __attribute__((constructor)) static void before(void) { main(); }";
    let folder = Folder::with(&[("a.lpis", source), ("host.c", host)]);
    each_build(&folder, "", "host.c", |build| {
        assert_eq!(folder.run("./a").stdout, "1\n1\n2\n101\n", "{build}");
    });
}

#[test]
fn values_that_are_computed_twice_do_not_land_in_each_level() {
    const DEPTH: i32 = 60_000;
    let steps: String = (11..90).map(|k| format!("s = s * 3 + times(d, {k});")).collect();
    let stir = |s: i32, d: i32| (11..90).fold(s, |s, k| s.wrapping_mul(3).wrapping_add(d * k));
    let program = |body: String| {
        format!(
            "int n, s;
            # int times(int a, int b) {{ return a * b; }}
            # void f(int d) {{ if (d == 0) return; {body} s++; }}
            scani(n); f(n); printi(s);"
        )
    };
    let down = (1..=DEPTH).rev().fold(0, stir);
    let expected = (1..=DEPTH).fold(down, |s, d| stir(s, d).wrapping_add(1));
    check_deep_recursion(&program(format!("{steps} f(d - 1); {steps}")), "60000", expected);

    let twice = program(format!("f(d - 1); {steps} {steps}"));
    let expected = (1..=DEPTH).fold(0, |s, d| stir(stir(s, d), d).wrapping_add(1));
    check_deep_recursion(&twice, "60000", expected);
    let ran = Folder::with(&[("a.lpis", &twice)]).linbc_with("run a.lpis", "60000");
    assert_eq!(ran.stdout, format!("{expected}\n"));
}

#[test]
fn an_unfolded_function_does_not_swell_a_recursion_through_another() {
    let source = "int n, z;
        # int g(int d) { int a[1]; a[0] = d; if (d == 0) return 7; z += a[z % 1]; return f(d - 1, 0, d) - z; }
        # int f(int d, int k, int x) { if (k > 0) return f(d, k - 1, x * x + k) * x / (x + k) + d * k; return g(d) / 3; }
        scani(n); printi(f(n, z, 1));";
    const DEPTH: i32 = 50_000;
    let z: i32 = (1..=DEPTH).sum();
    check_deep_recursion(
        source,
        &DEPTH.to_string(),
        (0..DEPTH).fold(7 / 3, |below, _| (below - z) / 3),
    );
}

#[test]
fn room_for_another_functions_arguments_does_not_land_in_each_level() {
    let params: String = (0..30).map(|n| format!(", int p{n}")).collect();
    let callees = format!(
        "# int wide(int x{params}) {{ int a[300]; a[x % 300] = p9; return a[1]; }}
        # int wrapper(int x) {{ return wide(x{}); }}",
        ", x".repeat(30)
    );
    // The second is long enough to be cut into pieces.
    for rare in ["g = wrapper(d);".to_owned(), "g = g * 3 + d;".repeat(3000)] {
        let source = format!(
            "int g, n; {callees}
            # int walk(int d) {{
                int a[2]; a[d % 2] = d;
                if (d == 0) return 0;
                if (d < 0) {{ {rare} }}
                return walk(d - 1) / 2 + a[0] + a[1];
            }}
            scani(n); printi(walk(n));"
        );
        check_deep_recursion(&source, "76802", (1..=76802).fold(0, |below, d| d + below / 2));
    }
}

#[test]
fn a_vector_loop_may_start_from_what_the_loop_before_it_left() {
    let source = "int a[16], b[16], c[16], n;
        scani(n); a[15] = 7; c[3] = 100;
        for (; n > 0; n--) {
            int i, t;
            for (i = 0; i < 16; i++) { t = a[i]; if (t < 0) t = 0; b[i] = t + 1; }
            for (i = 0; i < 16; i++) t += c[i];
            printi(t);
        }";
    let folder = Folder::with(&[("a.lpis", source)]);
    each_build(&folder, "", "", |build| {
        assert_eq!(folder.run_with("./a", "1").stdout, "107\n", "{build}");
    });
}

#[test]
fn a_search_may_compare_elements_with_its_counter() {
    let source = "int a[1000]; int n;
        # int find(int m) { for (int i = 0; i < m; i++) if (a[i] == i) return i; return -1; }
        for (int k = 0; k < 1000; k++) a[k] = -5;
        scani(n); a[n] = n; printi(find(1000));";
    let folder = Folder::with(&[("a.lpis", source)]);
    for options in ["-O0", "-O2", "-O2 --no-checks", "-O2 --march x86-64"] {
        for place in ["3", "6", "100", "999"] {
            let ran = folder.linbc_with(&format!("run {options} a.lpis"), place);
            assert_eq!(ran.stdout, format!("{place}\n"), "{options}");
        }
    }
}

#[test]
fn a_path_that_skips_a_constant_may_come_back_to_its_use() {
    // Only `f(0, 0)` sets `v3` to 5. `f(1, 0)` jumps to the end, and from there back to the sum.
    let padding = "v4 <= v4 * p1\n".repeat(5000);
    let source = format!(
        "v3 <= $7 + $0\nif p1 5006\nv3 <= $5 + $0\n{padding}v1 <= v3 + p2\nret\nif p1 5004\nret\n"
    );
    let folder = Folder::with(&[("a.linb", &source)]);
    for (first, result) in [(0, "5\n"), (1, "7\n")] {
        assert_eq!(folder.linbc(&format!("run -w -O2 a.linb {first} 0")).stdout, result);
    }
}

#[test]
fn a_loop_with_a_formula_may_carry_an_array() {
    let source = "function f1 pi1 pa2\ndef\nvar vi1\nenddef
        if pi1 lt ci5000\nif pi1 gt ci0
        vi1 = pi1 - ci1\nvi1 = call f1 vi1 pa2\nvi1 = vi1 + pi1\nreturn vi1
        endif\nendif
        get pa2 index ci0 to vi1\nreturn vi1\nend\n";
    let ran = Folder::with(&[("a.bpl", source)]).linbc("run -w --no-checks a.bpl 3000 7");
    assert_eq!(ran.stdout.lines().next(), Some("4501507"), "{}", ran.stderr);
}

#[test]
fn a_dispatch_that_leads_straight_back_to_itself_is_compiled() {
    let source = "int b[12], n;
        # int f(int p, int q) {
            int i, x, c, t;
            for (i = 0; i < 12; i++) {
                c = p;
                if (c == 0) x = b[i] + b[i]; else if (c == 1) b[i] = b[i]; else if (c == 2) break;
                else if (c == 3) {} else if (c == 4) {} else if (c == 5) {}
                else if (c == 6) { t = p; p = q; q = t; } else if (c == 7) {}
                p = p * 31 + (p + c);
            }
            return x + p + q;
        }
        scani(n); for (; n > 0; n--) printi(f(n - 1, 5));";
    let folder = Folder::with(&[("a.lpis", source)]);
    each_build(&folder, "", "", |build| {
        assert_eq!(folder.run_with("./a", "1").stdout, "5\n", "{build}");
    });
}

#[test]
fn each_of_a_crowd_of_globals_starts_at_zero() {
    let names: Vec<_> = (0..100).map(|number| format!("g{number}")).collect();
    let steps: String = names.iter().map(|name| format!("{name} += n; ")).collect();
    let (declared, sum) = (names.join(", "), names.join(" + "));
    let source =
        format!("int n, {declared}; scani(n); for (; n > 0; n--) {{ {steps} }} printi({sum});");
    let folder = Folder::with(&[("a.lpis", &source)]);
    each_build(&folder, "", "", |build| {
        assert_eq!(folder.run_with("./a", "3").stdout, "600\n", "{build}");
    });
}

#[test]
fn loop_after_loop_shares_its_spill_slots() {
    let one = "for (i = n; i < m; i += 65536) { a += b; b += c; c += d; d += e; e += f; f += g; g += i; }";
    let source = format!(
        "int m;
        # int w(int n) {{
            int a, b, c, d, e, f, g, i;
            if (n == 0) return 0;
            {}
            return w(n - 1) / 2 + a;
        }}
        scani(m); printi(w(m));",
        one.repeat(10)
    );
    const DEPTH: i32 = 50_000;
    // Each loop makes one trip, and none at the top. After ten, `a` holds C(10, 7) times `n`.
    let level = |below, n| below / 2 + if n < DEPTH { 120 * n } else { 0 };
    check_deep_recursion(&source, &DEPTH.to_string(), (1..=DEPTH).fold(0, level));
}

#[test]
fn an_exit_handler_sees_the_globals_as_a_failed_read_left_them() {
    let source = "int n, v[3];
        # int total() { return n * 100 + v[1]; }
        # void add() { int x; while (true) { scani(x); n = n + x; v[1]++; } }";
    let host = r#"#include <stdio.h>
        #include <stdlib.h>
        int total(void), add(void);
        static void report(void) { printf("%d\n", total()); }
        int main(void) { atexit(report); add(); }"#;
    let folder = Folder::with(&[("a.lpis", source), ("host.c", host)]);
    each_build(&folder, "", "host.c", |build| {
        for input in ["1 2 3", "1 2 3 x"] {
            let ran = folder.run_with("./a", input);
            assert_eq!((ran.status, &ran.stdout[..]), (Some(1), "603\n"), "{build}");
        }
    });
}

#[test]
fn an_element_in_a_register_is_seen_through_a_pointer_that_changes() {
    // From the second call on, `pa3` is `pa2`. Its first element goes through 9, 19, 39 and 79.
    let text = "function f2 pi1 pa2 pa3; def; var vi1; var vi2; enddef; if pi1 le ci0; return ci0; endif; \
        get pa2 index ci0 to vi1; get pa2 index pi1 to vi2; vi1 = vi1 + vi2; \
        get pa3 index ci0 to vi2; vi1 = vi1 + vi2; set pa2 index ci0 with vi1; \
        vi2 = pi1 - ci1; vi1 = call f2 vi2 pa2 pa2; return vi1; end; ";
    let folder = Folder::with(&[("a.bpl", &text.replace("; ", "\n"))]);
    let ran = folder.linbc("run -w a.bpl --entry f2 4 1,1,1,1,1,1 7,7");
    assert_eq!(ran.quiet(), "0\n79,1,1,1,1,1\n7,7\n");
}

#[test]
fn the_depth_of_an_inlined_recursion_is_not_the_length_of_the_loop_round_it() {
    let text = |call: &str| {
        format!(
            "# int f(int n) {{ if (n == 0) return 0; return 1 + f(n - 1); }}
            int a, b, s, k; scani(a); scani(b); scani(k);
            for (int i = a; i < b; i++) {call} printi(s);"
        )
    };
    let (once, always) = (text("if (i == k) s += f(i);"), text("s += f(i);"));
    let folder = Folder::with(&[("once.lpis", &once), ("always.lpis", &always)]);
    assert_eq!(folder.linbc_with("run -w once.lpis", "-1100000000 1100000000 5").quiet(), "5\n");
    assert_has(&folder.linbc_with("run -w always.lpis", "-3 5 0").stderr, "stack overflow");
}

#[test]
fn a_recursion_for_a_minimum_may_pass_its_result_to_an_unused_call() {
    let text = "# int g(int n) { if (n == 3) return 0; return 1 + g(n - 1); }
        # int least(int a, int b) { if (a < b) return a; return b; }
        # int f(int n) {
            if (n == 0) return 50;
            if (n % 2 == 0) { int r = f(n - 1); g(r); return r; }
            return least(n + 9, f(n - 1));
        }
        int n; scani(n); printi(f(n));";
    assert_eq!(Folder::with(&[("a.lpis", text)]).linbc_with("run -w a.lpis", "5").quiet(), "10\n");
}
