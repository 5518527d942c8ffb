//! Vectorised loops: their results on each kind of processor, and the remarks about them.

use crate::support::{Folder, assert_has, has_tool};

#[test]
fn a_loop_whose_bound_is_a_difference_runs_to_its_end() {
    // `lo` and `hi` both wrap round, while their difference grows by one.
    let text = "int a[100000]; int n; int lo; int hi; int s;
        scani(n);
        for (int k = 0; k < n; k++) a[k] = 1;
        while (hi - lo < n) { s += a[hi - lo]; lo += 65536; hi += 65537; }
        printi(s);";
    let folder = Folder::with(&[("a.lpis", text)]);
    for checks in ["--checks", "--no-checks"] {
        assert_eq!(
            folder.linbc_with(&format!("run {checks} a.lpis"), "100000").quiet(),
            "100000\n"
        );
    }
}

#[test]
fn rows_whose_offsets_wrap_round_may_overlap() {
    // Only rows 0 and 65 are touched, and 65 times the length of a row wraps round to 4.
    let text = "int a[400]; int b[400]; int n, row, m, u, i, j, k, s;
        scani(n); scani(row); scani(m); scani(u);
        for (i = 0; i < 400; i++) { a[i] = i; b[i] = i % 5; }
        for (i = 8; i < n; i++) for (k = 0; k < m; k++) for (j = 0; j < (1 - k % 65) * u; j++) {
            int x = b[j]; a[k * row + i] = x + k + a[k * row + i] * 3;
        }
        for (i = 0; i < 400; i++) s = s * 31 + a[i];
        printi(s);";
    let mut a: Vec<i32> = (0..400).collect();
    for i in 8..100 {
        for (k, element) in [(0, i), (65, i + 4)] {
            a[element] = (0..3).fold(a[element], |old, x| x + k + old * 3);
        }
    }
    let checksum = a.iter().fold(0i32, |s, &x| s.wrapping_mul(31).wrapping_add(x));
    let ran = Folder::with(&[("a.lpis", text)]).linbc_with("run a.lpis", "100 66076420 66 3");
    assert_eq!(ran.quiet(), format!("{checksum}\n"));
}

#[test]
fn the_place_of_a_minimum_is_right_when_the_candidate_depends_on_it() {
    // `t` is never above `best`, so every iteration assigns `at`. The least element is a[100].
    let text = "int a[3000]; int n, i, best, at, t;
        scani(n); scani(t); a[t] = -5;
        for (i = 0; i < n; i++) {
            t = a[i];
            if (best < t) t = best;
            if (a[i + 1] < t) t = a[i + 1];
            if (t <= best) { best = t; at = i; }
        }
        printi(best); printi(at);";
    let ran = Folder::with(&[("a.lpis", text)]).linbc_with("run a.lpis", "2496 100");
    assert_eq!(ran.quiet(), "-5\n2495\n");
}

#[test]
fn a_load_moved_out_of_a_loop_may_see_a_table_before_it_is_filled() {
    // In the first call `t[k]` is 0, and the element of `a` that it names must not be read.
    let text = "int t[4]; int a[8]; int calls[2];
        # int sum(int from, int k, int n) {
            int i, s;
            calls[0] = 1;
            for (i = 0; i < n; i++) {
                if (i > from) s = s * 3 + a[t[k] - 1000000000];
                if (s < i) s = i;
            }
            return s;
        }
        int k, n;
        printi(sum(50, 1, 3));
        t[0] = 1000000000; t[1] = 1000000001; t[2] = 1000000002; t[3] = 1000000003;
        scani(k); scani(n); a[n % 8] = k;
        printi(sum(n / 2, k, n) + calls[n % 2]);";
    let second = (6..10).fold(5, |s, _| s * 3 + 2) + 1;
    let ran = Folder::with(&[("a.lpis", text)]).linbc_with("run a.lpis", "2 10");
    assert_eq!(ran.quiet(), format!("2\n{second}\n"));
}

/// Calls `scan` with the page of the globals read-only, so that even a store of the old value faults.
const READ_ONLY_HOST: &str = r#"
    #include <stdint.h>
    #include <stdio.h>
    #include <sys/mman.h>
    extern char __data_start[], _end[];
    int scan(int), pick(int);
    static int protect(int access) {
        uintptr_t start = (uintptr_t)__data_start & -4096;
        return mprotect((void *)start, (uintptr_t)_end - start, access);
    }
    int main(void) {
        /* The first call records what the processor can do. */
        int sum = scan(2000);
        if (protect(PROT_READ) != 0)
            return 1;
        sum += scan(2000) + pick(2000);
        return protect(PROT_READ | PROT_WRITE) != 0 || printf("%d\n", sum) < 0;
    }"#;

#[test]
fn a_store_under_a_false_condition_is_not_made() {
    let text = "int a[2000]; int b[2000]; int bad; int least;
        # void put(int i, int v) { a[i] = v; }
        # int scan(int n) { for (int i = 0; i < n; i++) if (a[i] < 0) bad = 1; return n; }
        # int pick(int n) {
            for (int i = 0; i < n; i++) if (a[i] < least) least = a[i];
            for (int i = 0; i < n; i++) if (a[i] > 5) b[i] = a[i];
            return b[7] + bad + least + 1;
        }";
    let folder = Folder::with(&[("a.lpis", text), ("host.c", READ_ONLY_HOST)]);
    for options in ["--checks", "--no-checks", "-march=x86-64"] {
        folder.linbc(&format!("{options} a.lpis -o a.o")).quiet();
        folder.cc("host.c a.o -Wl,-z,now -o host");
        assert_eq!(folder.run("./host").quiet(), "4001\n", "{options}");
    }
}

const LOOPS: &str = "int a[1000]; int b[1000];
    # int dot(int n) {
        int s = 0;
        for (int i = 0; i < n; i++) { a[i] = i; b[i] = 2 * i + 1; }
        for (int i = 0; i < n; i++) if (a[i] > 2) s += a[i] * b[i];
        return s;
    }
    # void show(int n) {
        for (int i = 0; i < n; i++) printi(a[i]);
    }";

#[test]
fn remarks_name_the_vectorised_loops_and_explain_the_others() {
    let folder = Folder::with(&[("a.lpis", LOOPS)]);
    let remarks = |options: &str| {
        let ran = folder.linbc(&format!("{options} a.lpis -o a.o"));
        assert_eq!(ran.status, Some(0), "{}", ran.stderr);
        ran.stderr
    };
    let done = |lanes: u32| {
        let remark = format!("this loop is vectorised, and does up to {lanes} iterations at once");
        format!("linbc: note: a.lpis:4: {remark}\nlinbc: note: a.lpis:5: {remark}\n")
    };
    let missed = "linbc: note: a.lpis:9: this loop is not vectorised, because it does input or \
        output, or calls a function that is not inlined\n";
    assert_eq!(remarks(""), "");
    assert_eq!(remarks("-Rpass"), done(16));
    assert_eq!(remarks("-Rpass -march=x86-64-v3"), done(8));
    assert_eq!(remarks("-Rpass -O0"), "");
    assert_has(&remarks("-Rpass-missed -march=x86-64"), "a processor without AVX2");
    assert_eq!(remarks("-Rpass-missed"), missed);
    assert_eq!(remarks("-Rpass -Rpass-missed -Werror"), done(16) + missed);
}

/// Links a default object of [`LOOPS`], and runs it after each of the `prefixes`.
fn check_dot_products(link_flags: &str, prefixes: &[&str]) {
    const LENGTHS: [i32; 8] = [0, 3, 7, 8, 17, 64, 333, 1000];
    let host = r#"
        #include <stdio.h>
        int dot(int);
        int main(void) { for (int n; scanf("%d", &n) == 1;) printf("%d\n", dot(n)); }"#;
    let folder = Folder::with(&[("a.lpis", LOOPS), ("host.c", host)]);
    assert_has(&folder.linbc("-Rpass a.lpis -o a.o").stderr, "is vectorised");
    folder.cc(&format!("{link_flags} host.c a.o -o host"));
    let input = LENGTHS.map(|n| format!("{n}\n")).concat();
    let dot = |n| format!("{}\n", (3..n).map(|i| i * (2 * i + 1)).sum::<i32>());
    for prefix in prefixes {
        // qemu warns of the features of a processor that it does not emulate.
        let printed = folder.run_with(&format!("{prefix} ./host"), &input).ok();
        assert_eq!(printed, LENGTHS.map(dot).concat(), "{prefix}");
    }
}

#[test]
fn a_default_object_runs_natively_however_it_is_linked() {
    for link_flags in ["", "-static"] {
        check_dot_products(link_flags, &[""]);
    }
}

#[test]
fn a_default_object_runs_without_avx2_and_without_avx512() {
    if has_tool("qemu-x86_64") {
        check_dot_products("", &["qemu-x86_64 -cpu Nehalem", "qemu-x86_64 -cpu Haswell"]);
    }
}

#[test]
fn a_default_object_runs_under_valgrind() {
    if has_tool("valgrind") {
        check_dot_products("", &["valgrind -q --error-exitcode=9"]);
    }
}

/// Runs a program with each width of vector that the machine has, and with none.
fn assert_prints(text: &str, input: &str, expected: &str) {
    let folder = Folder::with(&[("a.lpis", text)]);
    let avx2 = is_x86_feature_detected!("avx2").then_some("-march=x86-64-v3");
    for options in ["", "-march=x86-64"].into_iter().chain(avx2) {
        let ran = folder.linbc_with(&format!("run {options} a.lpis"), input);
        let failure = ran.stderr.lines().next().unwrap_or("");
        assert_eq!(format!("{}{failure}", ran.stdout), expected, "{options}");
    }
}

fn remarks_on(text: &str) -> String {
    Folder::with(&[("a.lpis", text)]).linbc("-Rpass a.lpis -o a.o").stderr
}

/// Asserts that all or a part of a loop on this line is vectorised, without which a test shows nothing.
fn assert_has_vectors(text: &str, line: u32) {
    assert_has(&remarks_on(text), &format!("a.lpis:{line}: "));
}

#[test]
fn an_array_is_narrow_only_if_every_value_fits() {
    let program = |count: i32, least: i32| {
        format!(
            "int a[20000]; int n, i, s; scani(n);
            for (i = 0; i < n; i++) if (i % 3 != 1) a[i] = i % 20000 * 7 % {count} + {least};
            for (i = 0; i < n; i++) s = s * 31 + a[i] + a[i * 11 % 20000];
            printi(s);"
        )
    };
    for (count, least, load) in [
        (256, 0, "movzbl"),
        (256, -128, "movsbl"),
        (257, 0, "movzwl"),
        (257, -129, "movswl"),
        (65536, -32768, "movswl"),
        (65537, 0, ""),
    ] {
        let a = |i: i32| if i % 3 != 1 { i * 7 % count + least } else { 0 };
        let sum =
            (0..20000).fold(0i32, |s, i| s.wrapping_mul(31).wrapping_add(a(i) + a(i * 11 % 20000)));
        assert_prints(&program(count, least), "20000", &format!("{sum}\n"));
        let assembly =
            Folder::with(&[("a.lpis", &program(count, least))]).linbc("-S a.lpis -o -").quiet();
        let main = assembly.split("linbc.read:").next().unwrap();
        let loads = ["movzbl", "movsbl", "movzwl", "movswl"]
            .map(|name| if main.contains(name) { name } else { "" });
        assert_eq!(loads.concat(), load, "{count} values from {least}");
    }
}

#[test]
fn a_matrix_product_is_right_at_every_size_round_its_tiles() {
    let text = "int a[20000]; int b[20000]; int c[20000]; int n, i, j, k, s;
        while (1) {
            scani(n); if (n == 0) break;
            for (i = 0; i < n * n; i++) { a[i] = i * n; b[i] = i - 100000; }
            for (i = 0; i < n; i++) for (j = 0; j < n; j++) {
                s = 0;
                for (k = 0; k < n; k++) s += a[i * n + k] * b[k * n + j];
                c[i * n + j] = s;
            }
            s = 0;
            for (i = 0; i < n * n; i++) s = s * 3 + c[i];
            printi(s);
        }";
    assert_has(&remarks_on(text), "does up to 64 iterations");
    let sizes = [3, 16, 17, 49, 63, 64, 65, 130];
    let checksum = |n: i32| {
        let term = |at: i32, k: i32| ((at / n * n + k) * n).wrapping_mul(k * n + at % n - 100000);
        let c = |at: i32| (0..n).fold(0i32, |s, k| s.wrapping_add(term(at, k)));
        format!("{}\n", (0..n * n).fold(0i32, |s, at| s.wrapping_mul(3).wrapping_add(c(at))))
    };
    assert_prints(
        text,
        &(sizes.map(|n| format!("{n} ")).concat() + "0"),
        &sizes.map(checksum).concat(),
    );
}

#[test]
fn work_that_is_done_ahead_fails_only_after_the_output_before_it() {
    let text = "int n, i, q, s; scani(n);
        for (i = 0; i < n; i++) {
            q = 1000000 / (300 - i);
            s = s * s + q;
            if (s % 5 == 0) printi(q);
        }";
    assert_has(&remarks_on(text), "a part of this loop is vectorised");
    let (mut s, mut expected) = (0i32, String::new());
    for q in (0..300).map(|i| 1000000 / (300 - i)) {
        s = s.wrapping_mul(s).wrapping_add(q);
        expected.extend((s % 5 == 0).then(|| format!("{q}\n")));
    }
    assert_prints(text, "300", &expected);
    assert_prints(text, "1000", &format!("{expected}a.lpis:3: division by zero"));
}

#[test]
fn a_search_stops_at_every_iteration_that_changes_something() {
    let text = "int d[50000]; int done[50000]; int n, i, u; scani(n);
        for (i = 0; i < n; i++) { d[i] = (i + 1) * 7919 % 10007 - i / 9; done[i] = i % 4; }
        u = -1;
        for (i = 0; i < n; i++) if (done[i] == 0 && (u < 0 || d[i] < d[u])) u = i;
        printi(u);";
    assert_has(&remarks_on(text), "a.lpis:4: a part of this loop is vectorised");
    for n in [1, 9, 100, 5001] {
        let nearest = (0..n).step_by(4).min_by_key(|i| (i + 1) * 7919 % 10007 - i / 9).unwrap();
        assert_prints(text, &n.to_string(), &format!("{nearest}\n"));
    }
}

#[test]
fn a_nest_that_counts_down_reads_an_element_before_a_later_iteration_stores_it() {
    let text = "int m[65536]; int a[300]; int b[300]; int w[256]; int i, j, s, n;
        scani(n);
        for (i = 0; i < 65536; i++) m[i] = i * n * 100003;
        for (i = 0; i < 256; i++) { a[i] = i * n; w[i] = i * n + 1; }
        for (i = n; i >= 1; i--) {
            s = 0;
            for (j = 0; j < 256; j++) s = s + m[j * 256 + i] * w[j];
            b[i] = a[i - 1]; a[i] = s;
        }
        for (i = 1; i <= 128; i++) printi(b[i]);
        printi(a[0] * a[n]);";
    let expected: String = (0..128).chain([0]).map(|i| format!("{}\n", i * 128)).collect();
    assert_eq!(Folder::with(&[("a.lpis", text)]).linbc_with("run a.lpis", "128").quiet(), expected);
}

#[test]
fn work_done_ahead_loads_nothing_for_iterations_that_the_input_does_not_reach() {
    let text = "int t[1000]; int at[20000]; int count[10]; int i, n, d, x;
        scani(n); scani(d); scani(x);
        for (i = 0; i < 1000; i++) t[i] = i * x;
        for (i = 0; i < 20000; i++) at[i] = i % 1000;
        at[50] = 500000000 + x;
        for (i = 0; i < n; i++) { scani(x); count[t[at[i]] / d / d % 10] += x; printi(x); }
        printi(count[3]);";
    let folder = Folder::with(&[("a.lpis", text)]);
    let ran = folder.linbc_with("run --no-checks a.lpis", "1000 3 1 1 2 3");
    assert_eq!(ran.stdout, "1\n2\n3\n");
    assert_has(&ran.fails(1), "the input ended");
}

#[test]
fn a_table_of_edit_distances_is_filled_by_scans() {
    let text = "int a[99]; int b[99]; int d[10000]; int n, m, start;
        # int min(int x, int y) { if (x < y) return x; return y; }
        scani(n); scani(m); scani(start);
        for (int i = 0; i < 99; i++) { a[i] = i * i % 5; b[i] = i * 7 % 11 % 5; }
        for (int i = 0; i <= n; i++) for (int j = 0; j <= m; j++) {
            int at = i * 100 + j;
            if (i == 0 || j == 0) d[at] = start + i + j;
            else d[at] = min(min(d[at - 1], d[at - 100]) + 1, d[at - 101] + (a[i - 1] != b[j - 1]));
        }
        printi(d[n * 100 + m]);";
    assert_has(&remarks_on(text), "a.lpis:5: this loop is vectorised");
    // From the last start the sums wrap, and the lanes' shortcut would give other minima.
    for (n, m, start) in [(90, 99, 0), (40, 17, -5), (99, 70, i32::MAX - 30)] {
        let mut row: Vec<i32> = (0..=m).map(|j| start.wrapping_add(j)).collect();
        for i in 1..=n {
            let above = row.clone();
            row[0] = start.wrapping_add(i);
            for j in 1..=m as usize {
                let differ = (i - 1) * (i - 1) % 5 != (j as i32 - 1) * 7 % 11 % 5;
                let gap = row[j - 1].min(above[j]).wrapping_add(1);
                row[j] = gap.min(above[j - 1].wrapping_add(differ.into()));
            }
        }
        assert_prints(text, &format!("{n} {m} {start}"), &format!("{}\n", row[m as usize]));
    }
}

#[test]
fn a_test_for_overlap_covers_only_the_element_that_it_was_made_for() {
    // The test that `k` is a valid index shows that `x` is `m`, which makes `e[x]` a fixed element too.
    let text = "int a[100]; int e[100]; int n, k, m, j, x;
        scani(n); scani(k); scani(m);
        for (j = 0; j < 100; j++) { a[j] = j; e[j] = 1; }
        for (j = 0; j < n; j++) {
            if (k < 0) x = j; else x = m;
            if (a[j] > 2) e[x] = e[x] + 5;
            a[k] = a[k] + a[j] + e[j];
        }
        printi(a[k]);";
    // 50, the sum of 0 to 19, 20 ones, and the eight fives that e[10] has when it is added.
    assert_prints(text, "20 50 10", "300\n");
    assert_prints(text, "3 50 1000000000", "56\n");
}

#[test]
fn an_inlined_array_is_cleared_in_each_iteration_of_a_loop_with_a_test_for_overlap() {
    let text = "int a[80]; int h, n;
        # void shift(int x) { int near[40]; int old = h; h = a[0]; a[0] = near[0]; near[0] = old + x; }
        scani(n);
        for (int i = 1; i < n; i++) { shift(5); a[i] = i; }
        printi(h + a[0] + a[n - 1]);";
    assert_prints(text, "70", "69\n");
}

#[test]
fn a_loop_gets_its_calls_inlined_although_an_inlined_function_brought_a_loop() {
    let text = include_str!("../../benches/apps/raymarch.lpis");
    let folder = Folder::with(&[("a.lpis", text)]);
    // Only in an executable is `shade` inlined beforehand, since nothing else can call it.
    for output in ["a", "a.o"] {
        let remarks = folder.linbc(&format!("-w -Rpass a.lpis -o {output}")).stderr;
        assert_has(&remarks, "a.lpis:94: this loop is vectorised");
    }
}

#[test]
fn a_recursion_that_adds_through_a_helper_leaves_no_loop() {
    let text = "# int add(int a, int b) { if (b == 0) return a; return add(a + 1, b - 1); }
        # int mul(int a, int b) { if (b == 0) return 0; return add(a, mul(a, b - 1)); }
        int n, s; scani(n); for (int i = 0; i < n; i++) s += mul(i % 100, i);
        printi(s);";
    let remarks = remarks_on(text);
    assert_has(&remarks, "a.lpis:3: this loop is vectorised");
    assert!(!remarks.contains("a.lpis:2:"), "{remarks}");
    let sum: i32 = (0..500).map(|i| i % 100 * i).sum();
    let ran = Folder::with(&[("a.lpis", text)]).linbc_with("run a.lpis", "500");
    assert_eq!(ran.quiet(), format!("{sum}\n"));
}

#[test]
fn each_level_of_a_recursion_keeps_its_own_variables_in_the_frame() {
    // More variables are live across the call than stay in SSA form. The work after it uses only the
    // last, which is used least, and so is kept in the frame.
    let others: Vec<String> = (0..60).map(|k| format!("v{k}")).collect();
    let each = |statement: fn(&String) -> String| others.iter().map(statement).collect::<String>();
    let text = format!(
        "int a[9];
        # int f(int n) {{
            int {}, kept;
            if (n == 0) return 1;
            kept = a[n];
            {}
            if (a[0] == 5) printi(n);
            {}
            return f(n - 1) / 2 + kept;
        }}
        int n; scani(n); for (int i = 0; i <= n; i++) a[i] = 100 * i;
        printi(f(n));",
        others.join(", "),
        each(|v| format!("{v} = a[0] + n;")),
        each(|v| format!("if ({v} * {v} == 77) printi({v});")),
    );
    let expected = (1..=8).fold(1, |below, n| below / 2 + 100 * n);
    assert_prints(&text, "8", &format!("{expected}\n"));
}

#[test]
fn no_lane_uses_an_index_before_the_iteration_before_it_has_checked_that() {
    // From 0, `x` goes through 1, 6, 31, 156 and 781 to 3906.
    let work = "i / 7 + i / 11 + i / 13 + i % 17 + n / (i + 1) + n % (i + 3)";
    let next = "x = x * 5 + 1; s += b[x];";
    for body in [
        format!("s += a[x] * ({work}); {next}"),
        format!("a[x] = {work}; {next}"),
        format!("if (n == 7) s += a[x] / 3; else s += a[x] * ({work}); {next}"),
        format!("s += a[y] * ({work}); y = x; {next}"),
        format!("a[y] = {work}; y = x; {next}"),
        format!("s += a[x] * ({work}); s += x / (i + 1); {next}"),
    ] {
        let text = format!(
            "int a[1000]; int b[1000]; int n, x, y, s; scani(n); scani(x); a[x] = n; b[x] = n;
            for (int i = 0; i < n; i++) {{ {body} }}
            printi(s + a[n]);"
        );
        assert_prints(&text, "100 0", "a.lpis:2: index 3906 is outside an array of size 1000: `b`");
    }
}

#[test]
fn a_later_lanes_long_nest_does_not_hold_up_a_failure() {
    let text = "int b[1000], c[1000], d[1000]; int n, s; scani(n); c[1] = n * 20000000; d[0] = n * 100; b[n] = n;
        for (int i = 0; i < n; i++) {
            int h = i, m = c[i];
            for (int j = 0; j < m; j++) for (int k = 0; k < m; k++) h = h * h / 7 + k;
            s += h + b[d[i]];
        }
        printi(s);";
    assert_has_vectors(text, 2);
    assert_prints(text, "100", "a.lpis:5: index 10000 is outside an array of size 1000: `b`");
}

#[test]
fn no_inner_loop_of_a_later_iteration_holds_up_a_failure() {
    // Iteration 1 would never end, but only the check of iteration 0 says so.
    let endless = "for (int j = 0; j <= x; j++) s = s * s + j; x = 5 * x + k; r[i] = s + u[x];";
    // Iteration 5 takes for ever, and the division fails in iteration 2, or in round 1999 of iteration 0.
    let distributed = "for (int p = 0; p < t; p++) for (int q = 0; q < t; q++) s = s * s + p + q; \
        printi(s / d); d = d / 2;";
    let in_rounds = "for (int p = 0; p < u[i] + 2000; p++) { \
        for (int q = 0; q < t; q++) s = s * s + p + q; s = s + 1000 / (1999 - p + i); } r[i] = s;";
    // The source never reaches this loop, which is alike in all iterations.
    let unreached = "printi(s / x); for (int j = 0; j <= k; j++) t = t * t + j; d = d * d + t;";
    for (body, expected) in [
        (unreached, "a.lpis:2: division by zero"),
        (endless, "a.lpis:2: index 2147483647 is outside an array of size 1000: `u`"),
        (distributed, "0\n1\na.lpis:2: division by zero"),
        (in_rounds, "a.lpis:2: division by zero"),
    ] {
        let text = format!(
            "int w[1000], u[1000], r[1000]; int n, k, d, x; scani(n); scani(k); scani(d); w[5] = k;
            for (int i = 0; i < n; i++) {{ int s = i, t = w[i]; {body} }}
            u[n % 7] = 1; printi(r[n % 9] + d);"
        );
        assert_has_vectors(&text, 2);
        assert_prints(&text, "100 2147483647 2", expected);
    }
}

#[test]
fn strided_stores_and_repeated_loads_reach_the_ends_of_their_arrays() {
    for (stride, modulus) in
        [(2, 1000), (3, 200), (3, 1_000_003), (4, 60_000), (9, 200), (9, 1_000_003)]
    {
        let (trips, len) = (7001, 7000 * stride + 1);
        let text = format!(
            "int half[3501], out[{len}]; int n, d, s; scani(n); scani(d);
            for (int i = 0; i < 3501; i++) half[i] = i * i;
            for (int r = 0; r < d - 5; r++)
                for (int i = 0; i < n; i++) {{
                    int v = ((half[i / 2] / d + i / d + r) % {modulus} + {modulus}) % {modulus};
                    if (v % 5 != r) out[i * {stride}] = v;
                }}
            for (int i = 0; i < {len}; i++) s = s * 31 + out[i];
            printi(s);"
        );
        let mut out = vec![0; len as usize];
        for (r, i) in (0..2).flat_map(|r| (0..trips).map(move |i| (r, i))) {
            let v = ((i / 2) * (i / 2) / 7 + i / 7 + r) % modulus;
            if v % 5 != r {
                out[(i * stride) as usize] = v;
            }
        }
        let checksum = out.iter().fold(0i32, |s, &x| s.wrapping_mul(31).wrapping_add(x));
        assert_has(&remarks_on(&text), "a.lpis:4: this loop is vectorised");
        assert_prints(&text, &format!("{trips} 7"), &format!("{checksum}\n"));
    }
}

#[test]
fn work_done_ahead_uses_no_index_that_only_the_later_work_checks() {
    let text = "int a[1000], b[1000], d[1000]; int x, m, k;
        # int f(int n, int c, int q) { int s;
            for (int i = 0; i < n; i++) {
                s = s * s + a[x] / q / q;
                int t = 5 * x + c;
                if (s > 7) { b[t]++; x = t; } else { d[t]--; x = t; }
            }
            return s; }
        scani(m); scani(k); a[m % 7] = m;
        printi(f(m, k, m - 97)); printi(f(m, k, m)); printi(b[m % 9] + d[m % 9]);";
    let failure = "a.lpis:6: index 1000000000 is outside an array of size 1000: `d`";
    assert_has_vectors(text, 3);
    assert_prints(text, "100 1000000000", failure);
}

#[test]
fn a_fixed_element_is_not_loaded_in_an_inner_loop_that_only_a_later_iteration_enters() {
    let text =
        "int a[100000], b[1000]; int n, m, k, c, s, x; scani(n); scani(m); scani(k); scani(c);
        b[n % 7] = 1;
        for (int i = 0; i < n; i++) {
            if (k >= 0 && k < x) for (int j = 0; j < m; j++) a[j * n + i] = a[k] + j * j / 7;
            x = 5 * x + c;
            s += b[x];
        }
        printi(s + a[n % 9]);";
    let failure = "a.lpis:6: index 1000000001 is outside an array of size 1000: `b`";
    assert_has_vectors(text, 3);
    assert_prints(text, "100 100 1000000000 1000000001", failure);
}

/// A BPL recursion from `pi1` down to 1, which sums up quotients of the `vi2` that `start` sets.
fn sum_of_quotients(start: &str) -> String {
    let text = format!(
        "function f1 pi1 pa2 pa3; def; var vi1; var vi2; var vi3; var vi4; enddef; \
         if pi1 le ci0; return ci0; endif; {start}; vi3 = vi2 / pi1; vi4 = vi3 / pi1; vi3 = vi3 + vi4; \
         vi4 = vi3 / pi1; vi3 = vi3 + vi4; vi4 = vi3 / ci7; vi3 = vi3 + vi4; \
         vi4 = pi1 - ci1; vi4 = call f1 vi4 pa2 pa3; vi4 = vi4 + vi3; return vi4; end; "
    );
    text.replace("; ", "\n")
}

#[test]
fn a_vector_loop_finds_no_index_valid_in_an_empty_array() {
    let text = sum_of_quotients(
        "vi2 = ci0; vi1 = pi1 / ci8; vi1 = vi1 * ci8; if vi1 eq pi1; get pa3 index ci0 to vi2; endif; \
         vi2 = vi2 + ci1000",
    );
    let ran = Folder::with(&[("a.bpl", &text)]).linbc_args(&["run", "-w", "a.bpl", "95", "1", ""]);
    assert_has(&ran.stderr, "index 0 is outside an array of size 0");
}

#[test]
fn no_lane_follows_a_pointer_before_the_division_that_fails() {
    let gather = "get pa2 index pi1 to vi1; get pa3 index vi1 to vi2; vi2 = ci1000 / vi2";
    let conditional = "vi2 = pi1 * ci77; vi1 = pi1 * pi1; if vi1 lt ci9100; get pa3 index ci5 to vi2; endif; \
        vi1 = pi1 - ci99; vi2 = vi2 / vi1";
    for (start, arrays) in [(gather, "at, v"), (conditional, "0, 0")] {
        let host = format!(
            "int f1(int, int *, int *), at[101], v[2] = {{1, 0}};
            int main(void) {{ at[99] = 1; at[98] = 1000000000; return f1(100, {arrays}); }}"
        );
        let folder = Folder::with(&[("a.bpl", &sum_of_quotients(start)), ("host.c", &host)]);
        folder.linbc("-w a.bpl -o a.o").quiet();
        folder.cc("host.c a.o -o host");
        assert_has(&folder.run("./host").stderr, "division by zero");
    }
}

#[test]
fn work_done_ahead_follows_no_pointer_before_the_first_iteration_has_divided() {
    let squares =
        [7, 11, 13, 17].map(|by| format!("vr2 = vr2 * vr2; vr2 = vr2 / ci{by}; ")).concat();
    let text = format!(
        "function f1 pa1 pi2 pi3; def; reg vr1; reg vr2; enddef; if pi2 eq ci0; return pi3; endif; \
         vr1 = ci1000 / pi3; get pa1 index ci5 to vr2; vr2 = vr2 + pi2; {squares}vr1 = vr1 + vr2; \
         vr2 = pi2 - ci1; vr1 = call f1 pa1 vr2 vr1; return vr1; end; "
    );
    let host = "int f1(int *, int, int); int main(void) { return f1(0, 100, 0); }";
    let folder = Folder::with(&[("a.bpl", &text.replace("; ", "\n")), ("host.c", host)]);
    folder.linbc("-w a.bpl -o a.o").quiet();
    folder.cc("host.c a.o -o host");
    assert_has(&folder.run("./host").stderr, "division by zero");
}

#[test]
fn no_lane_gathers_by_an_element_that_an_earlier_lane_changes() {
    // From iteration 6 on, both `c[i]` and `a[5]` are greater by `m`, so the index is always `i`.
    let text = "int a[1000], b[1000], c[1000]; int n, k, m, s; scani(n); scani(k); scani(m);
        for (int i = 0; i < n; i++) { b[i] = i * 9; c[i] = i; if (i > k) c[i] = i + m; }
        for (int i = 0; i < n; i++) {
            int v = b[c[i] - a[k]];
            s += v / 7 + v / 11 + v / 13 + v % 17;
            a[i] = m;
        }
        printi(s);";
    let sum: i32 = (0..100).map(|i| i * 9).map(|v| v / 7 + v / 11 + v / 13 + v % 17).sum();
    let folder = Folder::with(&[("a.lpis", text)]);
    let ran = folder.linbc_with("run --no-checks a.lpis", "100 5 1000000000");
    assert_eq!(ran.quiet(), format!("{sum}\n"));
}

#[test]
fn a_nest_is_interchanged_only_while_its_rows_are_apart() {
    let text = "int a[4000]; int n, row, s; scani(n); scani(row);
        for (int k = 0; k < 4000; k++) a[k] = k % 7;
        for (int j = 1; j < n; j++) for (int i = 0; i < 40; i++) a[i * row + j] += 3 * a[i * row + j - 1];
        for (int k = 0; k < 4000; k++) s = s * 31 + a[k];
        printi(s);";
    assert_has(&remarks_on(text), "a.lpis:3: this loop is swapped with the one inside it");
    for (n, row) in [(100, 100), (50, 60), (50, 49), (50, 20), (2, 100)] {
        let mut a: Vec<i32> = (0..4000).map(|k| k % 7).collect();
        for at in (1..n).flat_map(|j| (0..40).map(move |i| i * row + j)) {
            a[at] = a[at].wrapping_add(a[at - 1].wrapping_mul(3));
        }
        let checksum = a.iter().fold(0i32, |s, &x| s.wrapping_mul(31).wrapping_add(x));
        assert_prints(text, &format!("{n} {row}"), &format!("{checksum}\n"));
    }
    // Column 1 of the last row is the first to fail, and not column 100 of the row before.
    assert_prints(text, "200 103", "a.lpis:3: index 4018 is outside an array of size 4000: `a`");
}

#[test]
fn a_split_loop_is_right_wherever_its_test_changes() {
    let text = "int a[200], b[200]; int n, w, s; scani(n);
        for (int k = 0; k < 200; k++) a[k] = k * k;
        for (w = -2; w < n + 2; w++) {
            for (int j = 0; j < n; j++) { if (j < w) b[j] += a[(j + w) % n]; else b[j] -= a[j - w]; }
        }
        for (int k = 0; k < 200; k++) s = s * 31 + b[k];
        printi(s);";
    assert_has(&remarks_on(text), "a.lpis:4: this loop is split");
    let (n, mut b) = (90, [0; 200]);
    for (w, j) in (-2..n + 2).flat_map(|w| (0..n).map(move |j| (w, j))) {
        b[j as usize] += if j < w { ((j + w) % n) * ((j + w) % n) } else { -(j - w) * (j - w) };
    }
    let checksum = b.iter().fold(0i32, |s, &x| s.wrapping_mul(31).wrapping_add(x));
    assert_prints(text, "90", &format!("{checksum}\n"));
}

/// Enough arithmetic on `x` to repay a scatter.
fn much_work() -> String {
    (0..20).map(|k| format!("x = x * x + {k}; ")).collect()
}

#[test]
fn no_scatter_runs_ahead_of_a_check_whose_index_follows_the_counter() {
    let text = format!(
        "int c[100000], b[20000000], a[20000000];
        # int f(int k, int n) {{
            int j = k, s = b[j];
            for (int i = 0; i < n; i++) {{
                if (c[i] == 7) break;
                int x = i; {} a[j] = x / (i + 1);
                j = k + (i + 1) * 100000; s += b[j];
            }}
            return s;
        }}
        int n, k; scani(k); scani(n); c[n] = 7; b[n] = k;
        for (int r = 0; r < n; r++) printi(f(k, n));
        printi(a[n]);",
        much_work()
    );
    let failure = "a.lpis:7: index 20000000 is outside an array of size 20000000: `b`";
    assert_prints(&text, "0 1000", failure);
}

#[test]
fn a_vector_loop_keeps_its_stores_to_an_initialised_global() {
    // So many globals lie between `g` and `a` that the two share their bit in the mod/ref analysis. That
    // keeps `g` in memory.
    let others: String = (0..113).map(|k| format!("int p{k}; ")).collect();
    let text = format!(
        "int g = 5; {others} int a[1000];
        # int get(int d) {{ if (d < 2) return g; return get(d - 1) * get(d - 2) - g; }}
        # void f(int m) {{ for (int i = 0; i < m; i++) {{ int x = a[i]; {} a[i] = x / (i + 1); g = i; }} }}
        int n; scani(n);
        for (int r = 0; r < n; r++) {{ f(n); if (r == 3) printi(get(n - 899)); }}
        printi(get(n - 899));",
        much_work()
    );
    assert_prints(&text, "900", "899\n899\n");
}
