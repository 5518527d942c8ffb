//! What gdb and other readers of DWARF make of `-g`.

use std::process::Command;

use crate::objects::LIBRARY;
use crate::support::{Folder, LEVELS, find_tool, has_tool};

const FACT: &str = "v1 <= $1 + $0
if p1 4
ret
v1 <= v1 * p1
p1 <= p1 - $1
if p1 4
ret
";

const CALLS: &str = "function f1 pi1 pa2 pi3
def
reg vr1
vet va2 size ci2
var vi3
enddef
vr1 = pi1 * ci10
set va2 index ci0 with vr1
set va2 index ci1 with pi3
vi3 = call f2 pi3 pi1
vi3 = vi3 + vr1
return vi3
end

function f2 pi1 pi2
def
reg vr1
enddef
vr1 = pi1 - pi2
vr1 = call f3 vr1
vr1 = vr1 + pi1
return vr1
end
";

const HOST: &str = "int fact(int), f1(int, int *, int);
int f3(int n) { return n * 2; }
int main(void) {
    int pair[2] = {8, 9};
    return fact(5) + f1(3, pair, 7) != 120 + 45;
}
";

const SCOPES: &str = "int total;
int squares[4];
# int square(int n) {
    int result;
    result = n * n;
    printi(result);
    return result;
}
# void fill(int count) {
    for (int i = 0; i < count; i++) {
        squares[i] = square(i);
    }
    for (int i = 100; i < 102; i++) {
        total += i;
    }
}
fill(4);
printi(total);
";

const MICRO: &str = "inicio\na := 6;\nb := a * 7;\nescribir(b);\nfin\n";

/// Builds `./host` from LinB, BPL and C, and `./scopes` and `./short` from the other two.
fn built(level: &str) -> Folder {
    let folder = Folder::with(&[
        ("fact.linb", FACT),
        ("calls.blp", CALLS),
        ("host.c", HOST),
        ("scopes.lpis", SCOPES),
        ("short.micro", MICRO),
    ]);
    folder.linbc(&format!("-g {level} fact.linb calls.blp scopes.lpis short.micro")).quiet();
    for line in ["-g host.c fact.o calls.o -o host", "scopes.o -o scopes", "short.o -o short"] {
        folder.cc(line);
    }
    folder
}

/// Runs commands, which `;` separates, and returns all that gdb says.
fn gdb(folder: &Folder, program: &str, commands: &str) -> String {
    let mut gdb = Command::new("gdb");
    gdb.args([
        "-batch",
        "-nx",
        "-iex",
        "set debuginfod enabled off",
        "-ex",
        "set print address off",
    ]);
    gdb.args(commands.split(';').flat_map(|command| ["-ex", command.trim()])).arg(program);
    let ran = folder.execute(&mut gdb, "");
    ran.stdout + &ran.stderr
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let found = rest.split_once(part);
        rest = found.unwrap_or_else(|| panic!("expected {part:?}, in its turn, in:\n{text}")).1;
    }
}

#[test]
fn gdb_steps_through_linb_and_shows_its_variables() {
    if !has_tool("gdb") {
        return;
    }
    let commands =
        "break fact.linb:4; run; next; print v1; next; info args; info locals; backtrace";
    assert_in_order(
        &gdb(&built("-O0"), "host", commands),
        &[
            "fact (p1=5) at fact.linb:4",
            "5\tp1 <= p1 - $1",
            "$1 = 5",
            "6\tif p1 4",
            "p1 = 4\nv1 = 5\n#0  fact (p1=4) at fact.linb:6\n#1  main () at host.c:5",
        ],
    );
}

#[test]
fn gdb_finds_bpl_parameters_and_registers_in_outer_frames() {
    if !has_tool("gdb") {
        return;
    }
    let commands = "break calls.blp:10; run; step; next; step; backtrace; up; print vr1; up; \
        info locals; print pa2[1]; down; finish; next; info args";
    assert_in_order(
        &gdb(&built("-O0"), "host", commands),
        &[
            "f2 (pi1=7, pi2=3) at calls.blp:19",
            "#0  f3 (n=4) at host.c:2",
            "#1  f2 (pi1=7, pi2=3) at calls.blp:20",
            "#2  f1 (pi1=3, pa2=, pi3=7) at calls.blp:10",
            "#3  main () at host.c:5",
            "$1 = 4",
            "vr1 = 30\nva2 = {30, 7}",
            "$2 = 9",
            "Value returned is $3 = 15",
            "11\tvi3 = vi3 + vr1\npi1 = 3",
        ],
    );
}

#[test]
fn gdb_shows_globals_arrays_and_the_current_one_of_two_namesakes() {
    if !has_tool("gdb") {
        return;
    }
    let folder = built("-O0");
    let commands = "break square if n == 3; run; next 2; step; backtrace; up; print i; \
        break 14; continue; continue; info locals; print squares; print total";
    assert_in_order(
        &gdb(&folder, "scopes", commands),
        &[
            "square (n=3) at scopes.lpis:4",
            "#0  square (n=3) at scopes.lpis:7\n#1  fill (count=4) at scopes.lpis:11",
            "#2  main () at scopes.lpis:17",
            "$1 = 3",
            "i = 101\n$2 = {0, 1, 4, 9}\n$3 = 100",
        ],
    );
    let commands = "break main; run; next; next; info locals";
    let parts = ["main () at short.micro:2", "4\tescribir(b);", "a = 6\nb = 42"];
    assert_in_order(&gdb(&folder, "short", commands), &parts);
}

#[test]
fn optimised_code_has_right_backtraces_and_no_wrong_values() {
    if !has_tool("gdb") {
        return;
    }
    let folder = built("-O2");
    let said = gdb(&folder, "host", "break f3; run; backtrace; up; info args; up; info args");
    let frames = ["#1  f2 (", "at calls.blp:20", "#2  f1 (", "at calls.blp:10", "#3  main () at"];
    assert_in_order(&said, &frames);
    let values = said.lines().filter(|line| line.starts_with("pi") && line.contains(" = "));
    let right = ["pi1 = 7", "pi2 = 3", "pi1 = 3", "pi3 = 7"];
    assert_eq!(values.clone().count(), right.len());
    assert!(values.zip(right).all(|(shown, right)| shown == right || shown.ends_with("out>")));

    let said = gdb(&folder, "scopes", "break 'linbc.write'; run; backtrace");
    let frames =
        ["square (", "at scopes.lpis:6", "fill (", "at scopes.lpis:11", "at scopes.lpis:17"];
    assert_in_order(&said, &frames);
}

#[test]
fn an_element_that_a_loop_keeps_in_a_register_is_never_shown_stale() {
    if !has_tool("gdb") {
        return;
    }
    let text = "# int f(int k) {
        int v[4];
        for (int i = 1; i < k; i++) { v[1] += i; printi(v[1]); }
        return v[k % 4];
    }";
    let host = "int f(int); int main(void) { return f(9) != 36; }";
    let folder = Folder::with(&[("a.lpis", text), ("host.c", host)]);
    for level in LEVELS {
        folder.linbc(&format!("-g {level} a.lpis")).quiet();
        folder.cc("-g host.c a.o -o a");
        let said = gdb(&folder, "a", "break 'linbc.write'; ignore 1 3; run; up; print v[1]");
        let is_hidden = level == "-O2" && said.contains("optimized out>\n");
        assert!(said.ends_with("$1 = 10\n") || is_hidden, "{said}");
    }
}

#[test]
fn a_failed_check_stops_gdb_on_its_line() {
    if !has_tool("gdb") {
        return;
    }
    let text =
        "int v[3];\n# int f(int i) {\nreturn v[i] + 6 / i;\n}\nint n; scani(n);\nprinti(f(n));";
    let folder = Folder::with(&[("a.lpis", text), ("index", "7"), ("division", "0")]);
    for level in LEVELS {
        folder.linbc(&format!("-g --checks {level} a.lpis -o a")).quiet();
        for input in ["index", "division"] {
            let said = gdb(&folder, "a", &format!("run < {input}; backtrace; continue"));
            let frames = ["#0  f (", "at a.lpis:3", "#1  ", "main", "at a.lpis:6"];
            assert_in_order(&said, &[&["SIGTRAP"], &frames[..], &["exited with code 01"]].concat());
        }
    }
}

/// Stops at each instruction of our functions, in prologues, probes and epilogues too.
#[test]
fn the_c_caller_is_found_from_every_instruction() {
    if !has_tool("gdb") {
        return;
    }
    let source =
        CALLS.replace("size ci2", "size ci2100").replace("call f2 pi3 pi1", "call f2 va2 pi1");
    let source = source
        .replace("f2 pi1 pi2", "f2 pa1 pi2")
        .replace("vr1 = pi1 - pi2", "get pa1 index pi2 to vr1");
    let script = "break *f1\nrun\nset $top = $sp\nwhile $sp <= $top\nbacktrace -1\nstepi\nend\n";
    let source = source.replace("vr1 + pi1", "vr1 + pi2");
    let folder = Folder::with(&[("calls.blp", &source), ("fact.linb", FACT), ("host.c", HOST)]);
    folder.write("script", script);
    for level in LEVELS {
        folder.linbc(&format!("{level} calls.blp fact.linb")).quiet();
        folder.cc("-g host.c calls.o fact.o -o host");
        let said = gdb(&folder, "host", "source script");
        let outermost: Vec<_> = said.lines().filter(|line| line.starts_with('#')).collect();
        assert!(outermost.len() > 20, "{said}");
        assert!(outermost.iter().all(|frame| frame.ends_with("main () at host.c:5")), "{said}");
    }
}

#[test]
fn the_dwarf_verifies() {
    let Some(tool) = find_tool(&["llvm-dwarfdump-19", "llvm-dwarfdump"]) else { return };
    for level in LEVELS {
        let folder = built(level);
        folder.write("library.lpis", LIBRARY);
        folder.write("globals.lpis", "int alone;");
        folder.linbc(&format!("-w -g --checks {level} library.lpis globals.lpis")).quiet();
        let line = format!("{tool} --verify fact.o calls.o library.o globals.o scopes short host");
        assert_eq!(folder.run(&line).quiet().matches("No errors.").count(), 7);
    }
}

#[test]
fn debug_information_does_not_change_the_code() {
    for level in LEVELS {
        let folder = built(level);
        for source in ["fact.linb", "calls.blp", "scopes.lpis", "short.micro"] {
            let code = |option| {
                folder.linbc(&format!("{option} --checks {level} {source} -o a.o")).quiet();
                folder.run("objdump -dr a.o").ok()
            };
            assert_eq!(code("-g"), code(""), "{source} {level}");
        }
    }
}

#[test]
fn addr2line_names_the_line_of_an_instruction() {
    for level in LEVELS {
        let folder = built(level);
        let script = "objdump -d --disassemble=fact host | awk '/imul/ { print $1; exit }' \
            | addr2line -f -s -e host";
        assert_eq!(folder.shell(script).quiet(), "fact\nfact.linb:4\n");
    }
}

#[test]
fn valgrind_names_the_line_of_a_bad_access() {
    if !has_tool("valgrind") {
        return;
    }
    let source =
        "function f1 pa1\ndef\nvar vi1\nenddef\nget pa1 index ci2 to vi1\nreturn vi1\nend\n";
    let main = "#include <stdlib.h>\nint f1(int *);\nint main(void) { return !!f1(malloc(8)); }\n";
    let folder = Folder::with(&[("past.blp", source), ("main.c", main)]);
    for level in LEVELS {
        folder.linbc(&format!("-g {level} past.blp")).quiet();
        folder.cc("-g main.c past.o -o main");
        // Valgrind otherwise blames a function's first instruction on its caller.
        let said = folder.run("valgrind -q --vex-guest-chase=no ./main").stderr;
        assert_in_order(&said, &["Invalid read of size 4", "f1 (past.blp:5)", "main (main.c:3)"]);
    }
}
