//! Why a run goes wrong: `--trace`, `--max-steps`, Ctrl-C, and the calls behind a failed check.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::support::{Folder, LEVELS, LINBC, assert_has};

/// Each row of a trace as its line and its events, which follow the last run of spaces.
fn rows(trace: &str) -> Vec<String> {
    let row = |row: &str| format!("{}: {}", row[..5].trim(), row.rsplit("  ").next().unwrap());
    trace.lines().map(row).collect()
}

#[test]
fn a_trace_shows_each_change_and_the_way_that_a_jump_went() {
    let ran = Folder::with_samples().linbc("run --trace fact.linb 2");
    let expected = [
        "1: v1 = 1",
        "2: 2 != 0; jumps to line 4",
        "4: v1 = 2",
        "5: p1 = 1",
        "6: 1 != 0; jumps to line 4",
        "4: v1 = 2",
        "5: p1 = 0",
        "6: 0 == 0; goes on to line 7",
        "7: fact returns 2",
    ];
    assert_eq!(rows(&ran.stderr), expected);
    assert_eq!(ran.ok(), "2\n");
}

const CALLS: &str = "int v[3];
# int twice(int n) {
    v[1] = n;
    return 2 * n;
}
int x;
scani(x);
x = twice(x + 1);
printi(x);
";

#[test]
fn calls_are_indented_and_output_follows_its_step() {
    let folder = Folder::with(&[("a.lpis", CALLS)]);
    let expected = "    7  scani(x);                             x = 20
    8  x = twice(x + 1);                     calls twice(21)
    3    v[1] = n;                           v[1] = 21
    4    return 2 * n;                       twice returns 42
    8  x = twice(x + 1);                     x = 42
    9  printi(x);                            prints 42; main returns 0
42
";
    assert_eq!(folder.shell("echo 20 | linbc run --trace a.lpis 2>&1").ok(), expected);

    let ran = folder.linbc_with("run --trace=twice a.lpis", "20");
    assert_eq!(rows(&ran.stderr), ["3: v[1] = 21", "4: twice returns 42"]);
    assert_eq!(ran.ok(), "42\n");
    assert_has(&folder.linbc("run --trace=twise a.lpis").fails(2), "did you mean `twice`?");
}

#[test]
fn the_stack_machine_shows_the_top_of_its_stack() {
    let text = "PUSHI 0 START\nPUSHA f\nCALL\nSTOP\nf:\nPUSHS \"a\"\nSTOREG 0\nPUSHI 0\nJZ g\nNOP\ng: RETURN";
    let folder = Folder::with(&[("a.vm", text)]);
    let expected = [
        "1: PUSHI; stack [0]",
        "1: START; stack [0]",
        "2: stack [0, &f]",
        "3: calls f; stack [0]",
        "6: stack [0, \"a\"]",
        "7: gp[0] = \"a\"; stack [\"a\"]",
        "8: stack [\"a\", 0]",
        "9: jumps to line 11; stack [\"a\"]",
        "11: f returns; stack [\"a\"]",
        "4: stack [\"a\"]",
    ];
    assert_eq!(rows(&folder.linbc("run --trace a.vm").stderr), expected);
    assert_eq!(rows(&folder.linbc("run --trace=f a.vm").stderr), expected[4..9]);
}

#[test]
fn initial_values_are_computed_in_steps_of_their_own() {
    let text = "int n = 7;\nint twice = n * 2;\n# int main() {\nprinti(twice); return 0; }";
    let folder = Folder::with(&[("a.lpis", text)]);
    let ran = folder.linbc("run --trace a.lpis");
    assert_eq!(rows(&ran.stderr), ["2: twice = 14", "4: prints 14; main returns 0"]);
    assert_eq!(folder.linbc("run --max-steps 2 a.lpis").quiet(), "14\n");
    assert_has(&folder.linbc("run --max-steps 1 a.lpis").fails(1), "globals: n = 7, twice = 14");
}

#[test]
fn a_bound_counts_the_rows_of_the_trace() {
    let folder = Folder::with(&[("a.lpis", CALLS)]);
    assert_eq!(folder.linbc_with("run --max-steps 6 a.lpis", "20").quiet(), "42\n");
    let expected = "a.lpis:4: stopped after 3 steps
  in twice at a.lpis:4, with n = 21
  called from main at a.lpis:8
  globals: v = [0, 21, 0], x = 20
";
    assert_eq!(folder.linbc_with("run --max-steps 3 a.lpis", "20").fails(1), expected);
}

#[test]
fn only_a_state_that_repeats_is_called_endless() {
    for (name, text, verdict) in [
        (
            "a.linb",
            "v1 <= $1 + $0\nv2 <= $5 - v2\nif v1 2",
            Some("in lines 2 to 3 never ends: after 4"),
        ),
        (
            "a.lpis",
            "int i;\nwhile (1) { i = (i + 1) % 1000; printi(i); }",
            Some("2 never ends: after 1,000"),
        ),
        ("a.lpis", "int v[9];\nwhile (v[8] < 100000) v[8]++;", None),
        ("a.lpis", "int i;\nwhile (i == 0) scani(i);", None),
        ("a.lpis", "# void f() { f(); }\nf();", None),
        ("a.vm", "a: PUSHI 1\nPOP 1\nJUMP a", Some("in lines 1 to 3 never ends: after 3")),
        ("a.vm", "a: PUSHS \"x\" WRITES JUMP a", Some("on line 1 never ends")),
        ("a.vm", "a: PUSHI 1 JUMP a", None),
        ("a.vm", "a: READ POP 1 JUMP a", None),
        (
            "a.vm",
            "ALLOC 1 PUSHG 0 PUSHI 0 STORE 0 a: PUSHG 0 PUSHG 0 LOAD 0 PUSHI 1 ADD STORE 0 JUMP a",
            None,
        ),
    ] {
        let line = format!("run -w --max-steps 100 {name}");
        let message = Folder::with(&[(name, text)]).linbc_with(&line, "0\n".repeat(200)).fails(1);
        assert_has(&message, "stopped after 100 steps");
        assert_eq!(message.contains("never ends"), verdict.is_some(), "{text}\n{message}");
        assert_has(&message, verdict.unwrap_or_default());
    }
}

#[test]
fn a_bounded_run_checks_array_parameters_and_unset_values() {
    let program = |body: &str| {
        let callee =
            format!("function f2 pa1\ndef\nvar vi1\nvar vi2\nenddef\n{body}\nreturn vi1\nend\n");
        let caller =
            "function f1\ndef\nvet va1 size ci2\nvar vi2\nenddef\nset va1 index ci0 with ci7\n";
        format!("{callee}{caller}vi2 = call f2 va1\nreturn vi2\nend\n")
    };
    let run =
        |body| Folder::with(&[("a.bpl", &program(body))]).linbc("run -w --max-steps 99 a.bpl");
    assert_eq!(run("get pa1 index ci0 to vi1").quiet(), "7\n");
    for (body, why) in [
        ("get pa1 index ci2 to vi1", "index 2 is outside an array of size 2: `pa1`"),
        ("get pa1 index ci1 to vi1", "`pa1[1]` is read before anything sets it"),
        ("vi1 = vi2 + ci1", "`vi2` is read before anything sets it"),
        ("vi1 = call f1 \nvi1 = vi2", "stopped after 99 steps"),
    ] {
        assert_has(run(body).fails(1).lines().next().unwrap(), why);
    }
    assert_has(
        &run("vi1 = vi2").fails(1),
        "  called from f1 at a.bpl:15, with va1 = [7, ?], vi2 = ?\n",
    );
}

#[test]
fn a_traced_run_reads_and_ends_as_a_plain_one_does() {
    let folder = Folder::with_samples();
    folder.write("a.lpis", "int n;\nscani(n);\nprinti(100 / n);\nscani(n);\nreturn n;");
    for input in
        ["", " \x0b+7\r\n-3", "0", "5 x", "12x", "- 1", "2147483648", "-2147483648 256", "1 1-2"]
    {
        let [plain, traced] = ["run a.lpis", "run --max-steps 9 a.lpis"].map(|line| {
            let ran = folder.linbc_with(line, input);
            (ran.status, ran.stdout, ran.stderr.lines().next().map(String::from))
        });
        assert_eq!(plain, traced, "{input:?}");
    }
    assert_eq!(folder.linbc("run --trace scale.blp 4 1,2,3").ok(), "24\n4,8,12\n");
    let full = folder.shell("echo 1 1 | linbc run --max-steps 9 a.lpis >/dev/full");
    assert_has(&full.fails(1), "No space left");
    folder.write("endless.linb", "if p1 1\nret\n");
    folder.shell("linbc run --trace endless.linb 1 2>/dev/full").fails(1);
}

#[test]
fn a_failed_check_gives_the_chain_of_calls() {
    let text = "int v[3];
        # int inner(int i) { return v[i]; }
        # int outer(int i) {
            return inner(i + 1) + 1;
        }
        # int down(int n) { if (n == 0) return outer(9); return down(n - 1) / 2; }
        int n; scani(n);
        if (n > 0) printi(outer(n));
        printi(down(-n));";
    let folder = Folder::with(&[("a.lpis", text)]);
    let start = "\n  in inner at a.lpis:2\n  called from outer at a.lpis:4\n  called from ";
    for level in LEVELS {
        let message = folder.linbc_with(&format!("run {level} a.lpis"), "2").fails(1);
        assert!(message.ends_with(&format!("{start}main at a.lpis:8\n")), "{message}");
    }
    let deep = folder.linbc_with("run -O0 a.lpis", "-4").fails(1);
    assert_has(
        &deep,
        &format!("{start}down at a.lpis:6 (5 calls deep)\n  called from main at a.lpis:9\n"),
    );

    folder.write("a.vm", "PUSHA f\nCALL\nf:\nADD");
    assert_has(
        &folder.linbc("run a.vm").fails(1),
        "  in f at a.vm:4\n  called from (program) at a.vm:2\n",
    );
}

#[test]
fn a_failed_check_names_its_array_among_others_of_its_size() {
    let text = "int a[4]; int b[4]; int c[9]; int i; int j; int k; scani(k); scani(i); scani(j);
        if (k == 1) printi(a[i] + c[j]);
        if (k == 2) printi(b[i] + a[i] + a[3]);
        if (k == 3) a[i] = 1;
        if (k == 4) printi(a[i] + b[j]);
        # int f(int n) { int d[4]; return d[n]; } # int g(int n) { int e[4]; return e[n]; }
        if (k == 5) printi(f(i) + g(j));";
    let folder = Folder::with(&[("a.lpis", text)]);
    for (input, name) in [
        ("1 0 9", "9: `c`"),
        ("2 4 0", "4: `b`"),
        ("3 4 0", "4: `a`"),
        ("4 0 4", "4: `b`"),
        ("4 4 0", "4: `a`"),
        ("5 0 4", "4: `e`"),
        ("5 4 0", "4: `d`"),
    ] {
        for option in ["-O0", "-O2", "--max-steps=99"] {
            let message = folder.linbc_with(&format!("run {option} a.lpis"), input).fails(1);
            assert_has(&message, &format!("is outside an array of size {name}\n"));
        }
    }
}

/// Runs `linbc` until it spins or waits for input, presses Ctrl-C, and gives what it wrote.
fn interrupted(folder: &Folder, line: &str) -> (String, String) {
    let mut command = Command::new("env");
    command
        .args(["--default-signal=INT", LINBC])
        .args(line.split(' '))
        .current_dir(folder.path(""));
    command.stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.stdout(fs::File::create(folder.path("out")).unwrap()).spawn().unwrap();
    let (id, _input, start) = (child.id(), child.stdin.take(), Instant::now());
    let is_under_way = || {
        let status = fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
        let fields: Vec<_> = status.split(' ').collect();
        let [ticks, caught] = [13, 33].map(|at| fields[at].parse::<u64>().unwrap());
        caught & 1 << (libc::SIGINT - 1) != 0 && (ticks >= 20 || fields[2] == "S")
    };
    while !is_under_way() && start.elapsed() < Duration::from_secs(120) {
        thread::sleep(Duration::from_millis(10));
    }
    // SAFETY: the process is our own child, and has not been waited for.
    unsafe { libc::kill(id as i32, libc::SIGINT) };
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGINT), "{line}: {output:?}");
    (folder.read("out"), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn ctrl_c_names_the_line_that_was_running() {
    let folder = Folder::with(&[
        (
            "spin.lpis",
            "# void spin(int n) {\nwhile (n != 1) n = n * 2;\n}\nprinti(7);\nspin(2);\nprinti(8);",
        ),
        ("wait.lpis", "int n;\nprinti(7);\nscani(n);"),
        ("spin.vm", "PUSHI 7 WRITEI WRITELN\na: JUMP a"),
        ("wait.vm", "PUSHI 7 WRITEI WRITELN\nNOP\nREAD"),
    ]);
    for options in ["-O0", "-O2", "--max-steps=99999999999"] {
        for (name, line) in [("spin.lpis", 2), ("wait.lpis", 3), ("spin.vm", 2), ("wait.vm", 3)] {
            let has_no_levels = options.starts_with("-O") && name.ends_with(".vm");
            let file = if has_no_levels { name.into() } else { format!("{options} {name}") };
            let (output, message) = interrupted(&folder, &format!("run -w {file}"));
            assert!(message.starts_with(&format!("{name}:{line}: interrupted\n")), "{message}");
            assert_has(&message, "--trace");
            assert_eq!(message.contains("from main at spin.lpis:5"), name == "spin.lpis");
            assert_eq!(output, "7\n");
        }
    }
}

/// Such a loop spends most of its time inside the C library.
#[test]
fn ctrl_c_in_a_loop_that_prints_finds_the_line_and_repeats_no_output() {
    let folder = Folder::with(&[("a.lpis", "int n;\nn = 1;\nwhile (1) { printi(n); n++; }")]);
    let (output, message) = interrupted(&folder, "run -w a.lpis");
    assert!(message.starts_with("a.lpis:3: interrupted\n"), "{message}");
    let whole_lines = output.rsplit_once('\n').unwrap().0.lines();
    assert!(whole_lines.zip(1..).all(|(line, n)| line.parse() == Ok(n)));
}
