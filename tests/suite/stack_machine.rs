//! `--emit vm` and `linbc run FILE.vm`. The instructions themselves are tested in `src/vm`.

use crate::support::{Folder, assert_has};

/// The mnemonics that mean the same on vms and on EWVM, for the way that we use them.
const PORTABLE: &str = "PUSHI PUSHS PUSHA PUSHN PUSHG PUSHL STOREG STOREL PUSHGP PUSHFP PADD LOADN \
    STOREN POP DUP SWAP ADD SUB MUL DIV MOD INF INFEQ SUP SUPEQ EQUAL NOT ATOI READ WRITEI WRITES \
    JUMP JZ CALL RETURN START STOP ERR";

fn assert_portable(text: &str) {
    let mut labels = Vec::new();
    for line in text.lines() {
        assert!(!line.contains(char::is_control), "{line:?}");
        let (code, comment) = line.split_once("//").unwrap_or((line, ""));
        assert!(!comment.contains('"'), "{line}");
        match code.split_whitespace().collect::<Vec<_>>()[..] {
            [] | ["DUP", "1"] => {}
            [label] if label.ends_with(':') => labels.push(label.trim_end_matches(':')),
            [mnemonic, ..] => {
                assert!(mnemonic != "DUP" && PORTABLE.split(' ').any(|m| m == mnemonic), "{line}")
            }
        }
    }
    for (at, label) in labels.iter().enumerate() {
        assert!(*label == "main" || label[1..].parse::<u32>().is_ok(), "{label}");
        assert!(label.starts_with(char::is_lowercase) && !labels[..at].contains(label), "{label}");
    }
}

/// The program prints `expected` in both dialects, with checks and without.
#[track_caller]
fn check(name: &str, program: &str, input: &str, expected: &str) {
    let folder = Folder::with(&[(name, program)]);
    for (checks, dialect) in [("--no-checks", "vms"), ("--checks", "ewvm")] {
        folder.linbc(&format!("-w {checks} {name} -o out.vm")).quiet();
        assert_portable(&folder.read("out.vm"));
        let output =
            folder.linbc_with(&format!("run -w --vm-dialect {dialect} out.vm"), input).quiet();
        assert_eq!(output.replace('\n', " ").trim_end(), expected, "{program:.500}");
    }
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    let program = "int g; int v[4];
        # int bump(int by) { g = g + by; printi(g); return g; }
        # int pair(int a, int b) { return a * 100 + b; }
        printi(g + bump(1));
        v[1] = 5; printi(g + v[1] * bump(1));
        v[g] += bump(1); printi(v[2]);
        printi(pair(g, bump(1)));
        printi(pair(bump(1), g < 9 && bump(1) > 0));
        printi(bump(1) - (g == 7) - bump(1));
        g = 0; v[bump(1)] = bump(2); printi(v[1]);";
    check("a.lpis", program, "", "1 1 2 11 3 3 4 304 5 6 501 7 8 -2 1 3 3");
}

#[test]
fn locals_start_at_zero_every_time() {
    let program = "# int f(int n) {
            int i; int seen[2];
            for (i = 0; i < 2; i++) { int k; int w[3]; printi(k + w[0] + w[2]); k = 1; w[0] = 2; w[2] = 4; }
            if (n > 0) { seen[1] = n; f(n - 1); }
            n = 0;
            return seen[1] + n;
        }
        { int a[2]; a[1] = 3; } { int a[2]; printi(a[1]); }
        printi(f(1));";
    check("a.lpis", program, "", "0 0 0 0 0 1");
}

#[test]
fn the_program_may_be_a_function_with_initial_values_before_it() {
    let recursive = "int n = 2 + 1; # int main() { printi(n); n--; if (n > 0) main(); return 7; }";
    check("a.lpis", &recursive.replace("return 7", "return 0"), "", "3 2 1");
    check("a.lpis", "int n = 4; # int main() { int a; a = n; printi(a); }", "", "4");
    check("a.lpis", "# int f() { printi(1); return 0; } return f(); printi(3);", "", "1");
    check("a.lpis", "# int unused() { printi(1); }", "", "");
}

#[test]
fn comparisons_and_the_ends_of_the_range() {
    let program = "int a; int b; scani(a); scani(b);
        printi(a < b); printi(a <= b); printi(a > b); printi(a >= b); printi(a == b); printi(a != b);
        printi(!a); printi(-2147483648 + a); printi(-b);";
    check("a.lpis", program, "1\n2\n", "1 1 0 0 0 1 0 -2147483647 -2");
    check("a.lpis", program, "0\n0\n", "0 1 0 1 1 0 1 -2147483648 0");
}

#[test]
fn micro_reads_writes_and_repeats() {
    let program =
        "inicio leer(a, b); c := a - (b - 1); escribir(c, z); imprimir c * 2 b veces; fin";
    check("a.micro", program, "9\n2\n", "8 -1 16 16");
}

#[test]
fn long_and_deep_expressions_stay_on_the_stack() {
    let sum = format!("int a; a = 1; printi(a{});", "+a".repeat(199_999));
    check("a.lpis", &sum, "", "200000");
    let deep = format!("int a; a = 1; printi({}a{});", "a*a+(".repeat(990), ")".repeat(990));
    check("a.lpis", &deep, "", "991");
    assert!(
        !Folder::with(&[("a.lpis", &deep)]).linbc("a.lpis --emit vm -o -").ok().contains("STOREL")
    );
}

#[test]
fn a_bad_index_ends_in_err_after_the_value_is_worked_out() {
    let program = "int i; int v[3];\n# int f() { printi(8); return 0; }\nscani(i);\nv[i] = f();\nprinti(v[i + 1]);";
    let folder = Folder::with(&[("a.lpis", program)]);
    folder.linbc("--checks a.lpis -o a.vm").quiet();
    assert_eq!(folder.linbc_with("run a.vm", "1\n").quiet(), "8\n0\n");
    for (input, line) in [("-1\n", 4), ("3\n", 4), ("2\n", 5)] {
        let ran = folder.linbc_with("run a.vm", input);
        assert_eq!(ran.stdout, "8\n");
        assert_has(&ran.fails(1), &format!("a.lpis:{line}: index "));
    }
}

#[test]
fn our_own_code_gives_what_its_source_does() {
    let functions = "int v[3]; int a; int b; int k; int twice = 2 * (a + 4);
        # int at(int i) { return v[i]; }
        # int endless(int n) { int w[99]; if (n < 0) return 0; return endless(n + 1) / 2; }";
    let statements = "scani(k); scani(a);
        scani(b); printi(twice);
        if (k == 1) printi(a * b);
        if (k == 2) printi(a
            % b);
        if (k == 3) printi(1 + at(a));
        if (k == 4) printi(endless(0));
        return k;";
    let as_function = format!("# int main() {{ {statements} if (k) main(); }}");
    for main in [statements, &as_function] {
        let folder = Folder::with(&[("a.lpis", &format!("{functions}\n{main}"))]);
        folder.linbc("-w a.lpis -o a.vm").quiet();
        for (input, status, end) in [
            ("1 100000 100000", 1, "8\n1410065408\n"),
            ("7\r-1\r\n+2", 7, "8\n"),
            ("2 5 0", 1, "a.lpis:8: division by zero\n"),
            ("2 -2147483648 -1", 1, "does not fit in 32 bits\n"),
            ("2 -7 -1", 2, "8\n0\n"),
            ("3 -4 0", 1, "size 3: `v`\n  in at at a.lpis:2\n  called from main at a.lpis:9\n"),
            ("0 0 x", 1, "a.lpis:5: the input is not an integer\n"),
            ("0 4294967296", 1, "does not fit in 32 bits\n"),
            ("0", 1, "a.lpis:4: the input ended before an integer could be read\n"),
        ] {
            let [source, code] = ["-O0 a.lpis", "a.vm"].map(|file| {
                let ran = folder.linbc_with(&format!("run -w {file}"), input);
                (ran.status, ran.stdout + &ran.stderr)
            });
            assert!(code.0 == Some(status) && code.1.ends_with(end), "{input}: {code:?}");
            assert_eq!(code, source, "{input}");
        }
        let overflow = folder.linbc_with("run a.vm", "4 0 0").fails(1);
        assert!(overflow.starts_with("a.lpis: stack overflow: "), "{overflow}");
    }
}

#[test]
fn a_run_that_ewvm_would_cut_short_gets_one_warning() {
    let count = |name: &str, rounds: u32| {
        format!("PUSHI {rounds} {name}: PUSHI 1 SUB DUP 1 NOT JZ {name} POP 1\n")
    };
    let text = format!("{}READ POP 1 {}WRITELN\n", count("a", 1990), count("b", 1990));
    let folder = Folder::with(&[("a.vm", &text), ("b.vm", &(count("c", 9000) + &text))]);
    folder.linbc_with("run a.vm", "\n").quiet();
    let ran = folder.linbc_with("run --error-format short b.vm", "\n");
    let warning =
        "b.vm:1:1: warning: EWVM would stop here, after 10,000 instructions without READ\n";
    assert_eq!((ran.status, &ran.stderr[..]), (Some(0), warning));
}

#[test]
fn a_trace_does_not_choose_a_machine_either() {
    let folder = Folder::with(&[("a.vm", "PUSHI 65536\nDUP 1\nMUL\nWRITEI")]);
    for options in ["", "--trace", "--max-steps 9"] {
        let ran = folder.linbc(&format!("run {options} a.vm"));
        assert_eq!(ran.stdout, "");
        assert_has(&ran.fails(1), "a.vm:3: vms and EWVM print different results");
    }
    assert_eq!(folder.linbc("run --vm-dialect ewvm a.vm").quiet(), "4294967296");
}

#[test]
fn source_lines_and_file_names_stay_comments() {
    let name = "a\" STOP\nWRITELN \\.lpis";
    let program = "int v[2]; int i;\nv[i] = 6; // say \"hi\x0b STOP\nprinti(v[0]);";
    let folder = Folder::with(&[(name, program)]);
    folder.linbc_args(&["--checks", name, "-o", "a.vm"]).quiet();
    assert_portable(&folder.read("a.vm"));
    assert_has(&folder.read("a.vm"), "// 3: printi(v[0]);\n    PUSHGP\n");
    assert_eq!(folder.linbc("run a.vm").quiet(), "6\n");
}

#[test]
fn the_sample_and_the_benchmark_run() {
    let folder = Folder::new();
    folder.copy("samples/powers.vm");
    folder.copy("benches/loop.vm");
    assert_eq!(folder.linbc_with("run powers.vm", "3\n4\n").quiet(), "81\n");
    assert_eq!(folder.linbc_with("run loop.vm", "700\n").quiet(), "2100\n");
}

#[test]
fn errors_name_the_file_and_the_line() {
    let folder =
        Folder::with(&[("load.vm", "START\r\nPUHSI 1\r\n"), ("run.vm", "PUSHI 1 WRITEI\nADD")]);
    assert_has(&folder.linbc("run load.vm").fails(1), "load.vm:2:1");
    let ran = folder.linbc("run run.vm");
    assert_eq!(ran.stdout, "1");
    assert_has(&ran.fails(1), "run.vm:2: ADD needs 2 values");
}

#[test]
fn code_is_recognised_under_any_name() {
    let code = "// greeting\nJUMP go\ngo: PUSHS \"a = b\"\nWRITES\n";
    let folder = Folder::with(&[("saida.txt", code), ("ola.ewvm", code), ("a.lpis", code)]);
    for line in ["saida.txt", "ola.ewvm", "-", "--lang vm a.lpis"] {
        assert_eq!(folder.linbc_with(&format!("run {line}"), code).quiet(), "a = b");
    }
    assert_has(&folder.linbc("saida.txt").fails(1), "`linbc run` runs it");
    assert_has(&folder.linbc_with("run --lang vm -", "\n").fails(1), "empty");
    assert_has(&folder.linbc("run --entry f2 ola.ewvm").fails(2), "`--entry` does not apply");
}

#[test]
fn missing_and_repeated_labels_are_warnings() {
    let folder = Folder::with(&[("a.vm", "PUSHI 1\nJZ lopo\nloop:\nloop: PUSHI 2 WRITEI")]);
    let ran = folder.linbc("run a.vm");
    for part in ["a.vm:2:4", "did you mean `loop`?", "a.vm:4:1", "defined again"] {
        assert_has(&ran.stderr, part);
    }
    assert_eq!(ran.ok(), "2");
    folder.linbc("run -w a.vm").quiet();
}

#[test]
fn input_that_is_dropped_or_has_run_out_gets_one_warning_each() {
    let sum = "READ ATOI\nREAD ATOI ADD\nREAD ATOI ADD WRITEI PUSHS \"1 2\" ATOI";
    let folder = Folder::with(&[("a.vm", sum)]);
    for options in ["", "--max-steps 99"] {
        let ran = folder.linbc_with(&format!("run {options} --error-format short a.vm"), "3 4\n");
        let said: Vec<_> = ran.stderr.lines().collect();
        assert!(said[0].starts_with("a.vm:1:1: warning: ATOI drops the input `4`"), "{said:?}");
        assert!(said[1].starts_with("a.vm:2:1: warning: the input has run out") && said.len() == 2);
        assert_eq!(ran.ok(), "3");
    }
    assert_eq!(folder.linbc_with("run a.vm", " 3 \r\n4\n5").quiet(), "12");
    assert_eq!(folder.linbc_with("run -w a.vm", "3 4").quiet(), "3");
}

#[test]
fn werror_makes_the_warnings_of_a_run_fail() {
    let folder = Folder::with(&[("a.vm", "READ ATOI WRITEI")]);
    for options in ["-Werror", "-Werror --max-steps 9"] {
        let line = format!("run {options} --error-format short a.vm");
        let said = folder.linbc_with(&line, "1 2\n").fails(1);
        assert!(said.starts_with("a.vm:1:1: error:") && said.ends_with("(-Werror)\n"), "{said}");
        assert_eq!(folder.linbc_with(&line, "1\n").quiet(), "1");
    }
}

/// With a search for each `PUSHST` or `CHARAT`, each of these would take many minutes.
#[test]
fn old_blocks_and_far_characters_are_found_without_a_search() {
    let repeat = |name: &str, body: &str| {
        format!("PUSHI 300000 {name}: {body} PUSHI 1 SUB DUP 1 NOT JZ {name} POP 1\n")
    };
    let blocks = repeat("a", "ALLOC 1 POP 1") + &repeat("b", "PUSHST 0 FREE") + "PUSHST 0";
    let long = format!("PUSHS \"{}z\" PUSHI 300000 CHARAT", "é".repeat(300_000));
    let text = repeat("a", &format!("{long} POP 1")) + &long + " WRITECHR";
    let folder = Folder::with(&[("blocks.vm", &blocks), ("text.vm", &text)]);
    assert_has(&folder.linbc("run blocks.vm").fails(1), "the heap has 0 blocks");
    assert_eq!(folder.linbc("run -w text.vm").quiet(), "z");
}

#[test]
fn the_limits_hold_under_a_memory_cap() {
    let rows = [
        ("a: PUSHN 10000000 JUMP a", "the stack's limit"),
        ("a: PUSHA a CALL", "the call stack"),
        ("a: ALLOC 100000 JUMP a", "the heap's limit"),
        ("PUSHS \"0123456789\" a: DUP 1 CONCAT JUMP a", "the heap's limit"),
    ];
    for (program, limit) in rows {
        let ran = Folder::with(&[("a.vm", program)]).shell("ulimit -v 2000000; linbc run a.vm");
        assert_has(&ran.fails(1), limit);
    }
}

#[test]
fn a_loop_makes_more_garbage_than_memory_could_hold() {
    let line = "x".repeat(20_000);
    let program = format!(
        "PUSHI 10000 a: PUSHS \"{line}\" READ CONCAT PUSHG 0 STRI CONCAT POP 1 ALLOC 3000 FREE
        PUSHI 1 SUB DUP 1 NOT JZ a WRITEI"
    );
    let ran = Folder::with(&[("a.vm", &program)]).shell("ulimit -d 50000; yes | linbc run -w a.vm");
    assert_eq!(ran.ok(), "0");
}
