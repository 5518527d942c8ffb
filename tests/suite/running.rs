//! `linbc run` and executables, which must behave alike.

use crate::support::{Folder, LEVELS, Ran, assert_has};

/// Runs `file` at both levels, in memory and as an executable, once for each of
/// `tails`: the shell's words that follow the program's name.
fn each_way<const N: usize>(
    folder: &Folder,
    file: &str,
    tails: [&str; N],
    check: impl Fn([Ran; N]),
) {
    for level in LEVELS {
        folder.linbc(&format!("{level} {file} -o program")).quiet();
        for program in [&format!("linbc run {level} {file}"), "./program"] {
            check(tails.map(|tail| folder.shell(&format!("{program} {tail}"))));
        }
    }
}

fn lines(numbers: impl IntoIterator<Item = i32>) -> String {
    numbers.into_iter().map(|number| format!("{number}\n")).collect()
}

#[test]
fn the_samples_give_their_results() {
    let folder = Folder::with_samples();
    for (line, input, expected) in [
        ("next.linb 41", "", lines([42])),
        ("diff.linb 3 -7", "", lines([-40])),
        ("fact.linb 10", "", lines([3628800])),
        ("squad.linb 10", "", lines([385])),
        ("scale.blp 4 1,2,3", "", "24\n4,8,12\n".into()),
        ("--entry f3 scale.blp 20", "", lines([6765])),
        ("sieve.lpis", "1000000", lines([78498])),
        ("suma.micro", "14 27", lines([41, 378, 378])),
        ("report1.lpis", "", lines(1..=100)),
        ("report2.lpis", &lines(-5..5), lines(-5..5)),
        ("report3.lpis", "", lines(0..50)),
        ("report4.lpis", "", String::new()),
        ("report5.lpis", "", lines([0])),
    ] {
        for level in LEVELS {
            let ran = folder.linbc_with(&format!("run {level} {line}"), input);
            assert_eq!(ran.quiet(), expected, "{level} {line}");
        }
    }
}

#[test]
fn integer_arguments_are_checked() {
    let tails = ["-3 +2", "-- -2147483648 0", "3", "3 x", "3 2147483648", "3 1,2", "3 ''", "3 2 1"];
    each_way(
        &Folder::with_samples(),
        "diff.linb",
        tails,
        |[a, b, few, x, wide, list, empty, many]| {
            assert_eq!((a.quiet(), b.quiet()), (lines([5]), lines([0])));
            assert_has(&few.fails(2), "needs 2 arguments");
            for bad in [x, wide, list, empty] {
                assert_has(&bad.fails(2), "argument 2 must be a 32-bit integer");
            }
            assert_has(&many.stderr, "only 2 of the arguments");
            assert_eq!(many.ok(), lines([5]));
        },
    );
}

#[test]
fn arrays_are_passed_and_printed() {
    let tails = ["-1 -1,2,3,4", "2 '1, 2, 3'", "2 1,,3", "2 1,2,3,", "2 1,2", "2"];
    each_way(&Folder::with_samples(), "scale.blp", tails, |[a, b, gap, comma, short, few]| {
        assert_eq!((&a.quiet()[..], &b.quiet()[..]), ("-4\n1,-2,-3,4\n", "12\n2,4,6\n"));
        for bad in [gap, comma] {
            assert_has(&bad.fails(2), "argument 2 must be a list");
        }
        assert_has(&short.fails(1), "index 2 is outside an array of size 2: `pa");
        assert_has(&few.fails(2), "needs 2 arguments");
    });
}

#[test]
fn an_index_through_an_array_parameter_is_checked() {
    let text = "function f1 pi1 pa2 pa3
        def
        var vi1
        vet va2 size ci4
        enddef
        set va2 index ci3 with ci7
        vi1 = call f2 pa3 pi1 va2
        set pa2 index ci1 with vi1
        return vi1
        end
        function f2 pa1 pi2 pa3
        def
        reg vr1
        enddef
        get pa3 index pi2 to vr1
        set pa1 index pi2 with vr1
        return vr1
        end";
    let tails = ["3 0,0 0,0,0,0", "4 0,0 0,0,0,0,0", "-1 0,0 0", "3 0,0 0,0,0", "3 0 0,0,0,0"];
    each_way(&Folder::with(&[("a.blp", text)]), "a.blp", tails, |[sound, bad @ ..]| {
        assert_eq!(sound.quiet(), "7\n0,7\n0,0,0,7\n");
        let expected = [
            "a.blp:15: index 4 is outside an array of size 4: `pa3`",
            "a.blp:15: index -1 is outside an array of size 4: `pa3`",
            "a.blp:16: index 3 is outside an array of size 3: `pa1`",
            "a.blp:8: index 1 is outside an array of size 1: `pa2`",
        ];
        for (ran, message) in bad.into_iter().zip(expected) {
            assert_eq!(ran.fails(1).lines().next(), Some(message));
        }
    });
}

#[test]
fn only_the_parameters_that_are_read_are_needed() {
    let folder =
        Folder::with(&[("a.blp", "function f7 pi1 pa2 pi3\ndef\nenddef\nreturn pi1\nend\n")]);
    each_way(&folder, "--entry f7 a.blp", ["5", "5 '' 1"], |[one, all]| {
        assert_eq!((&one.quiet()[..], &all.quiet()[..]), ("5\n", "5\n\n"));
    });
    assert_has(&folder.linbc("run a.blp 5").fails(1), "choose one of f7 with --entry");
}

#[test]
fn what_cannot_be_a_program_is_explained() {
    let folder = Folder::with_samples();
    folder.write("a.blp", "function f1\ndef\nvar vi1\nenddef\nvi1 = call f42\nreturn vi1\nend\n");
    for line in ["run a.blp", "a.blp -o a"] {
        let said = folder.linbc(&format!("{line} --error-format short")).fails(1);
        assert_eq!(said, "a.blp:5:12: error: `f42` is called but not defined\n");
    }
    for line in ["run gcd.lpis", "gcd.lpis -o gcd"] {
        assert_has(&folder.linbc(line).fails(1), "no main statements");
    }
    assert_has(&folder.linbc("run fact.linb 5 -O0").fails(2), "go before the file");
    assert_has(&folder.linbc("run mixed.c").fails(1), "this is C");
    assert_has(&folder.linbc("run suma.micro 14 27").fails(2), "reads standard input");
}

#[test]
fn a_program_returns_its_status_after_its_initial_values_are_set() {
    let text = "int a = 40;\n# int exit(int n) { return n + 2; }\n# int main() { printi(a); return exit(a); }";
    each_way(&Folder::with(&[("a.lpis", text)]), "a.lpis", [""], |[ran]| {
        assert_eq!((ran.status, &ran.stdout[..]), (Some(42), "40\n"));
    });
}

#[test]
fn a_failed_check_comes_after_the_output() {
    let folder = Folder::with(&[("a.lpis", "int v[3]; int i;\nprinti(1);\ni = 3;\nv[i] = 1;\n")]);
    each_way(&folder, "a.lpis", ["2>&1"], |[ran]| {
        assert_eq!(ran.stdout, "1\na.lpis:4: index 3 is outside an array of size 3: `v`\n");
        ran.fails(1);
    });
}

#[test]
fn without_checks_a_fault_is_still_a_message_in_run() {
    let folder = Folder::with(&[("a.micro", "inicio leer(a); escribir(1); escribir(7 / a); fin")]);
    let ran = folder.linbc_with("run --no-checks a.micro", "0");
    assert_eq!(ran.stdout, "1\n");
    assert_eq!(ran.fails(1), "a.micro: division by zero or overflow\n");
}

#[test]
fn recursion_goes_a_million_deep() {
    let text = "# int f(int n) { int v[20]; if (n == 0) return 0; v[n % 20] = f(n - 1); return v[n % 20] + 1; }
        printi(f(1000000));";
    each_way(&Folder::with(&[("a.lpis", text)]), "a.lpis", [""], |[ran]| {
        assert_eq!(ran.quiet(), "1000000\n");
    });
}

#[test]
fn endless_recursion_is_a_message() {
    let text = "# int f(int n) { return f(n + 1); }\nprinti(1);\nprinti(f(0));";
    each_way(&Folder::with(&[("a.lpis", text)]), "-w a.lpis", [""], |[ran]| {
        assert_eq!(ran.stdout, "1\n");
        assert!(ran.fails(1).starts_with("a.lpis: stack overflow"));
    });
}

#[test]
fn a_bpl_loop_of_400_million_calls_runs_and_an_endless_one_overflows() {
    let text = "function f1 pi1 pi2 pi3
        def
        var vi1
        enddef
        if pi1 eq ci0
        return pi2
        endif
        pi1 = pi1 - pi3
        pi2 = pi2 + ci3
        vi1 = call f1 pi1 pi2 pi3
        return vi1
        end";
    let folder = Folder::with(&[("a.blp", text)]);
    folder.linbc("a.blp -o program").quiet();
    for program in ["linbc run a.blp", "./program"] {
        assert_eq!(folder.shell(&format!("{program} 400000000 0 1")).quiet(), "1200000000\n");
        let said = folder.shell(&format!("{program} 1 0 0")).fails(1);
        assert!(
            said.starts_with("a.blp: stack overflow") && said.ends_with(MISSING_CALLS),
            "{said}"
        );
    }
}

#[test]
fn initial_values_are_computed_on_the_large_stack() {
    let text = "# int down(int k) { int v[4]; if (k == 0) return 0; v[k % 4] = down(k - 1); return v[k % 4] + 1; }
        int depth = down(900000);
        # int main() { printi(depth); return 0; }";
    each_way(&Folder::with(&[("a.lpis", text)]), "a.lpis", [""], |[ran]| {
        assert_eq!(ran.quiet(), "900000\n");
    });
}

#[test]
fn a_failure_lists_the_active_calls() {
    let text = "int v[3];
        # int inner(int i) { return v[i] + 6 / i; }
        # int down(int n, int i) { if (n == 0) return inner(i) + 1; return down(n - 1, i) / down(0, 1); }
        int n; int i; scani(n); scani(i);
        printi(down(n, i));";
    let folder = Folder::with(&[("a.lpis", text), ("index", "4 3"), ("zero", "2000 0")]);
    each_way(&folder, "a.lpis", ["< index", "< zero"], |[index, zero]| {
        let calls = "  in inner at a.lpis:2\n  called from down at a.lpis:3";
        let expected = "a.lpis:2: index 3 is outside an array of size 3: `v`";
        let outer = "(5 calls deep)\n  called from main at a.lpis:5";
        assert_eq!(index.fails(1), format!("{expected}\n{calls} {outer}\n"));
        // Of 2,003 calls, one is of `inner`, 2,001 are of `down`, and one is of `main`.
        let outer = "(999 calls deep)\n  and from 1003 more";
        assert_eq!(zero.fails(1), format!("a.lpis:2: division by zero\n{calls} {outer}\n"));
    });
}

#[test]
fn a_failure_in_an_outlined_arm_lists_each_call_once() {
    let arm = "y = y * 3 + n; ".repeat(3000);
    let text = format!(
        "int v[3];
        # int f(int n) {{ int y; if (n == 0) {{ {arm}
            return v[y + 5]; }}
            return f(n - 1) / f(n / 2); }}
        int n; scani(n); printi(f(n));"
    );
    let folder = Folder::with(&[("a.lpis", &text), ("three", "3")]);
    assert_has(&folder.linbc("--emit ir a.lpis -o -").ok(), "call f.part.0(");
    each_way(&folder, "a.lpis", ["< three"], |[ran]| {
        let expected = "a.lpis:3: index 5 is outside an array of size 3: `v`\n  in f at a.lpis:3\n  \
            called from f at a.lpis:4 (3 calls deep)\n  called from main at a.lpis:5\n";
        assert_eq!(ran.fails(1), expected);
    });
}

#[test]
fn a_long_arm_of_a_recursion_hands_on_every_variable_that_it_sets() {
    for arm in ["x = x * 3 + n; x = x + y; ", "x = x * 3 + n; y = y + x; "] {
        let text = format!(
            "# int f(int n) {{ int x = 1, y = 2; if (n == 0) return 0;
                if (n == 2) {{ {} }}
                return f(n - 1) / 2 + x - y; }}
            int n; scani(n); printi(f(n));",
            arm.repeat(2000)
        );
        let (x, y) = (0..2000).fold((1i32, 2i32), |(x, y), _| {
            let x = x.wrapping_mul(3).wrapping_add(2);
            if arm.contains("y = ") { (x, y.wrapping_add(x)) } else { (x.wrapping_add(y), y) }
        });
        let ran = Folder::with(&[("a.lpis", &text)]).linbc_with("run a.lpis", "3");
        assert_eq!(ran.quiet(), format!("{}\n", x.wrapping_sub(y) / 2 - 1));
    }
}

#[test]
fn a_recursion_in_a_loop_lists_every_call_and_gets_no_note() {
    let long = "for (int i = 0; i < 20; i++) { printi(k); printi(i); printi(k + i); printi(k - i); \
        printi(k * i); printi(k * 3); printi(k * 5); printi(i * 7); f(k + 1); }";
    let short = "printi(k); for (int i = 0; i < 2; i++) f(k + 1);";
    for (body, size, depth) in [(long, 1, ""), (short, 5, " (5 calls deep)")] {
        let text = format!(
            "int a[{size}];\n# int f(int k) {{ if (a[k] > 0) return 1;\n{body} return 0; }}\nf(0);"
        );
        let expected = format!(
            "a.lpis:2: index {size} is outside an array of size {size}: `a`\n  in f at a.lpis:2\n  \
             called from f at a.lpis:3{depth}\n  called from main at a.lpis:4\n"
        );
        each_way(&Folder::with(&[("a.lpis", &text)]), "a.lpis", [""], |[ran]| {
            assert_eq!(ran.fails(1), expected);
        });
    }
}

const MISSING_CALLS: &str =
    "note: -O2 turns some calls into jumps, which leave no trace; -O0 shows them all\n";

/// The messages of `a.lpis` as it fails, which `run` and an executable must agree on.
fn failure(folder: &Folder, options: &str, input: &str) -> String {
    let said = folder.linbc_with(&format!("run {options} a.lpis"), input).fails(1);
    folder.linbc(&format!("{options} a.lpis -o program")).quiet();
    assert_eq!(folder.run_with("./program", input).fails(1), said);
    said
}

#[test]
fn a_note_says_when_a_recursion_has_become_a_loop() {
    let text = "int v[3];
        # int walk(int n, int i) { if (n == 0) return v[i]; return walk(n - 1, i + 1); }
        int steps; scani(steps);
        printi(walk(steps, 0));
        printi(7 / steps);";
    let folder = Folder::with(&[("a.lpis", text)]);
    let start = "a.lpis:2: index 4 is outside an array of size 3: `v`\n  in walk at a.lpis:2\n";
    let (deep, main) = ("(5 calls deep)", "  called from main at a.lpis:4\n");
    assert_eq!(failure(&folder, "-O0", "4"), format!("{} {deep}\n{main}", start.trim_end()));
    assert_eq!(failure(&folder, "-O2", "4"), format!("{start}{main}{MISSING_CALLS}"));
    // Here the recursion has returned, though its loop may have been inlined into `main`.
    assert_eq!(failure(&folder, "-O2", "0"), "a.lpis:5: division by zero\n");
}

#[test]
fn the_note_also_follows_a_recursion_inlined_into_a_long_function() {
    let text = format!(
        "int v[3];
        # int walk(int n, int i) {{ if (n == 0) return v[i]; return walk(n - 1, i + 1); }}
        int s; int steps; scani(steps); {}
        for (int k = 0; k < steps; k++) s += walk(steps, k);
        printi(s);",
        "if (s > steps) s = s * 7 + steps; else s = s - steps / 3; ".repeat(2000)
    );
    let said = failure(&Folder::with(&[("a.lpis", &text)]), "-O2", "5");
    let calls = "  in walk at a.lpis:2\n  called from main at a.lpis:4\n";
    assert!(said.ends_with(&format!("{calls}{MISSING_CALLS}")), "{said}");
}

#[test]
fn a_note_says_when_a_sibling_call_has_left_no_frame() {
    // The functions are too long to be inlined.
    let long = "printi(n); ".repeat(300);
    let text = format!(
        "# int last(int n) {{ {long} return 7 / n; }}
        # int middle(int n) {{ {long} return last(n - 1); }}
        int k; scani(k);
        printi(last(k)); printi(last(k + 5));
        printi(middle(k)); printi(middle(k + 5));"
    );
    let folder = Folder::with(&[("a.lpis", &text)]);
    let start =
        "a.lpis: division by zero or overflow\n  in last at a.lpis:1\n  called from main at";
    assert_eq!(failure(&folder, "--no-checks", "0"), format!("{start} a.lpis:4\n"));
    assert_eq!(failure(&folder, "--no-checks", "1"), format!("{start} a.lpis:5\n{MISSING_CALLS}"));
}

#[test]
fn large_frames_work_under_a_memory_cap() {
    let text = "function f1 pi1\ndef\nvet va1 size ci50000000\nvar vi2\nenddef
        set va1 index ci7 with pi1\nif pi1 eq ci0\nreturn ci0\nendif
        vi2 = call f1 ci0\nget va1 index ci7 to vi2\nreturn vi2\nend\n";
    let folder = Folder::with(&[("a.blp", text)]);
    let script = "ulimit -v 2000000; linbc run a.blp 9 && linbc --checks a.blp -o a && ./a 8";
    assert_eq!(folder.shell(script).quiet(), "9\n8\n");
}

#[test]
fn lost_output_gives_status_1() {
    let folder = Folder::with_samples();
    for (file, tail) in [("fact.linb", "5 > /dev/full"), ("report1.lpis", "> /dev/full")] {
        each_way(&folder, file, [tail], |[ran]| assert_has(&ran.fails(1), "output"));
        folder.shell(&format!("linbc {file} -o unchecked && ./unchecked {tail}")).fails(1);
    }
}

#[test]
fn run_needs_no_c_compiler_and_takes_a_piped_program() {
    let script = "CC=false linbc run - 5 < fact.linb && linbc run < report5.lpis";
    assert_eq!(Folder::with_samples().shell(script).quiet(), "120\n0\n");
}

#[test]
fn stack_machine_files_run_under_any_suffix() {
    let text = "START\nPUSHI 7\nWRITEI\nPUSHI 1\nPUSHI 0\nDIV\nSTOP\n";
    let folder = Folder::with(&[("a.VM", text), ("a.txt", text)]);
    for file in ["a.VM", "a.txt"] {
        let ran = folder.linbc(&format!("run --vm-dialect ewvm {file}"));
        assert_eq!(ran.stdout.trim(), "7");
        assert!(ran.fails(1).starts_with(&format!("{file}:6: ")));
    }
}
