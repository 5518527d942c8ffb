//! Linking executables: the names in them, the C compiler's surroundings, and interruptions.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Folder, LINBC, assert_has};

const NEXT: &str = "v1 <= p1 + $1\nret\n";

#[test]
fn a_function_keeps_its_name_unless_the_launcher_needs_that_one() {
    let folder = Folder::with(&[("a.blp", "function f1 pa1\ndef\nenddef\nreturn ci0\nend\n")]);
    let link = |name: &str| {
        folder.linbc_with(&format!("--checks --name {name} -o program"), NEXT).quiet();
        assert_eq!(folder.run("./program 1").quiet(), "2\n", "{name}");
        folder.run("nm program").quiet().contains(&format!(" T {name}\n"))
    };
    for name in ["size", "stop", "result", "function", "_2x", "read"] {
        assert!(link(name), "{name}");
    }
    // Every name that a launcher imports must be among those that are changed.
    folder.linbc("--checks a.blp -o program").quiet();
    let imports = folder.run("nm -u program").quiet();
    let names = imports
        .lines()
        .filter_map(|line| line.split([' ', '@']).skip_while(|word| *word != "U").nth(1));
    let names: Vec<_> = names.filter(|name| !name.starts_with("__")).collect();
    assert!(names.contains(&"mmap"), "{imports}");
    for name in names {
        assert!(!link(name), "{name}");
    }
}

#[test]
fn only_cc_and_cflags_choose_the_c_compiler() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    for surroundings in [
        "RUSTC_WRAPPER=/nowhere/sccache HOST_CC=false TARGET_CC=false HOST_CFLAGS=-nonsense",
        "CC_x86_64_unknown_linux_gnu=false CC=",
        "CFLAGS='-std=c89 -pedantic-errors -Wall -Werror -flto'",
        "TMPDIR=/nowhere",
        "env --ignore-signal=CHLD",
    ] {
        let script = format!("rm -f a; {surroundings} linbc --checks a.linb -o a && ./a 1");
        assert_eq!(folder.shell(&script).quiet(), "2\n", "{surroundings}");
    }
    assert_has(&folder.shell("CFLAGS=-nonsense linbc a.linb -o a").fails(1), "-nonsense");
    folder.shell("export CFLAGS=-g; linbc a.linb -o a && linbc a.linb -o b && cmp a b").quiet();
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let folder = Folder::with(&[("a.linb", NEXT), ("slow", "touch started; exec sleep 100")]);
    fs::create_dir(folder.path("tmp")).unwrap();
    folder.write("long.micro", format!("inicio leer(a); {} fin", "escribir(a);".repeat(200_000)));
    let interrupt = |arguments: &[&str], signal: i32, is_ready: &dyn Fn() -> bool| {
        let mut command = Command::new("env");
        command.args(["--default-signal", "CC=sh slow", "TMPDIR=tmp", LINBC]).args(arguments);
        let mut child = command.current_dir(folder.path(".")).spawn().unwrap();
        while !is_ready() && child.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_micros(200));
        }
        if child.try_wait().unwrap().is_none() {
            // SAFETY: the process is our child, and has not been waited for.
            unsafe { libc::kill(child.id() as i32, signal) };
        }
        child.wait().unwrap().signal()
    };
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let is_linking = || fs::remove_file(folder.path("started")).is_ok();
        assert_eq!(interrupt(&["a.linb", "-o", "a"], signal, &is_linking), Some(signal));
        assert_eq!(folder.path("tmp").read_dir().unwrap().count(), 0);
        assert_eq!(folder.list(), ["a.linb", "long.micro", "slow", "tmp"]);
    }
    let has_draft = || folder.list().iter().any(|name| name.starts_with(".linbc"));
    interrupt(&["-O0", "long.micro"], libc::SIGINT, &has_draft);
    assert!(!has_draft());
}

#[test]
fn a_program_whose_writes_fail_stops_with_one_message() {
    let folder = Folder::with(&[("a.lpis", "while (1) printi(7);"), ("b.lpis", "printi(7);")]);
    let built =
        "linbc -w a.lpis -o a && linbc -w -O0 --checks a.lpis -o a0 && linbc -w a.lpis -o a.vm";
    folder.shell(built).quiet();
    for program in
        ["./a", "./a0", "linbc run -w a.lpis", "linbc run -w -O0 a.lpis", "linbc run a.vm"]
    {
        for (script, why) in [
            ("P > /dev/full", "No space left"),
            ("ulimit -f 1; P > out", "File too large"),
            ("trap '' PIPE; { P; echo $? > status; } | true; exit $(cat status)", "Broken pipe"),
        ] {
            let (before, after) = script.rsplit_once('P').unwrap();
            let said = folder.shell(&format!("{before}timeout 60 {program}{after}")).fails(1);
            assert!(said.contains(why) && said.lines().count() == 1, "{program}: {said}");
        }
    }
    assert_has(&folder.shell("linbc b.lpis -o b && ./b > /dev/full").fails(1), "not be written");
}
