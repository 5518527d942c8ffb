//! Paths, and the rule that an output is written whole or not at all, and never over a source.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Folder, Ran, assert_has};

const NEXT: &str = "v1 <= p1 + $1\nret\n";

#[track_caller]
fn assert_one_line(ran: Ran, part: &str) {
    let said = ran.fails(1);
    assert!(said.starts_with("linbc: error: ") && said.lines().count() == 1, "{said}");
    assert_has(&said, part);
}

#[test]
fn each_fault_gets_one_line_and_leaves_the_earlier_output() {
    let folder =
        Folder::with(&[("a.linb", NEXT), ("empty.linb", ""), ("x.txt", "Hi"), ("out", "old")]);
    folder.write("binary.linb", b"\x7fELF\0\0");
    folder.write("long.micro", format!("inicio leer(a); {} fin", "escribir(a);".repeat(2000)));
    fs::File::create(folder.path("huge.linb")).unwrap().set_len((256 << 20) + 1).unwrap();
    folder.write("vast.micro", format!("inicio leer(a); a := a{}; fin", "+a".repeat(4_000_000)));
    let before = folder.list();
    for (script, part) in [
        ("linbc missing.linb -o out", "missing.linb: No such file or directory\n"),
        ("linbc . -o out", "folder"),
        ("linbc binary.linb -o out", "binary"),
        ("linbc empty.linb -o out", "empty"),
        ("linbc x.txt -o out", "language is unknown"),
        ("ulimit -v 100000; linbc huge.linb -o out", "256 MiB"),
        ("ulimit -v 100000; linbc vast.micro -o out", "out of memory"),
        ("linbc a.linb -o nowhere/a.o", "cannot write nowhere/a.o: No such file or directory\n"),
        ("linbc a.linb -o .", "cannot write .: Is a directory"),
        ("linbc a.linb -o /dev/full", "No space left"),
        ("linbc -S a.linb -o - > /dev/full", "No space left"),
        ("ulimit -f 1; linbc -c long.micro -o out", "cannot write out: File too large"),
        ("CC=no-such-cc linbc a.linb -o out", "`no-such-cc`"),
        ("CC=false linbc a.linb -o out", "`false` failed"),
    ] {
        assert_one_line(folder.shell(script), part);
        assert_eq!((folder.list(), folder.read("out")), (before.clone(), "old".into()), "{script}");
    }
}

#[test]
fn bad_source_shows_its_place_and_leaves_no_output() {
    let folder = Folder::with(&[("a.linb", "v1 <= p1 + $1\nv1 <= v1 / $2\n")]);
    let said = folder.linbc("a.linb").fails(1);
    for part in ["a.linb:2:10", "v1 <= v1 / $2", "^"] {
        assert_has(&said, part);
    }
    assert_eq!(folder.list(), ["a.linb"]);
}

#[test]
fn a_source_is_never_replaced() {
    let names = ["plain", "b.linb", "main.c", "c.s", "c.txt"];
    let folder = Folder::with(&names.map(|name| (name, NEXT)));
    folder
        .shell("ln -s plain soft.o && ln plain hard.o && ln -s main.c one.o && ln -s one.o two")
        .quiet();
    for script in [
        "linbc --emit exe plain",
        "linbc plain -o ./plain",
        "linbc plain -o soft.o",
        "linbc plain -o hard.o",
        "linbc -c -o plain < plain",
        "linbc plain -o /dev/stdout >> plain",
        "linbc plain -o b.linb",
        "linbc plain -o main.c",
        "linbc plain -o one.o",
        "linbc plain -o two",
        "linbc plain -o /dev/stdout >> b.linb",
        "linbc -S c.txt c.s",
    ] {
        assert_has(&folder.shell(script).fails(1), "would replace the source");
        assert_eq!(names.map(|name| folder.read(name)), [NEXT; 5], "{script}");
    }
}

#[test]
fn two_files_do_not_share_an_output() {
    let folder = Folder::with(&[("a.linb", NEXT), ("a.micro", "inicio escribir(1); fin")]);
    assert_one_line(folder.linbc("a.linb a.micro"), "a.o");
    assert_has(&folder.run("nm a.o").quiet(), " T a\n");
}

#[test]
fn devices_pipes_and_links_stay_what_they_are() {
    let folder = Folder::with(&[("a.linb", NEXT), ("real.o", "old")]);
    let script = "set -e
        linbc a.linb
        linbc a.linb -o /dev/null && test -c /dev/null
        linbc a.linb -o /dev/stdout | cmp - a.o
        touch held && ln held twin && linbc a.linb -o /dev/stdout > held && cmp twin a.o
        mkfifo fifo; linbc a.linb -o fifo & cmp fifo a.o; wait; test -p fifo
        ln -s real.o link.o && linbc a.linb -o link.o && test -L link.o && cmp real.o a.o
        ln -s new.o dangling.o && linbc a.linb -o dangling.o && cmp new.o a.o";
    folder.shell(script).quiet();
}

#[test]
fn a_new_output_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    let build = "umask 027 && linbc a.linb && linbc a.linb -o a && linbc -S a.linb";
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    folder.shell(build).quiet();
    assert_eq!(["a.o", "a", "a.s"].map(mode), [0o640, 0o750, 0o640]);
    folder.shell(&format!("chmod 664 a.o && chmod 600 a a.s && {build}")).quiet();
    assert_eq!(["a.o", "a", "a.s"].map(mode), [0o664, 0o700, 0o600]);
    assert_eq!(folder.list(), ["a", "a.linb", "a.o", "a.s"]);
}

#[test]
fn without_a_name_only_our_own_output_is_replaced() {
    for (options, output) in [
        ("-S", "a.s"),
        ("-O0 -S", "a.s"),
        ("--emit header", "a.h"),
        ("--emit vm", "a.vm"),
        ("--emit ir", "a.ir"),
        ("--emit listing", "a.lst"),
        ("-O0 --emit listing", "a.lst"),
        ("--emit html", "a.html"),
        ("--emit exe", "a"),
        ("-c", "a.o"),
        ("-MD", "a.d"),
    ] {
        let own_work = "// My own work, compared with linbc's.\n";
        let folder = Folder::with(&[("a.lpis", "printi(1);"), (output, own_work)]);
        assert_one_line(folder.linbc(&format!("{options} a.lpis")), "which linbc did not write");
        assert_eq!(folder.read(output), own_work);
        let option = if options == "-MD" { "-MF" } else { "-o" };
        folder.linbc(&format!("{options} a.lpis {option} {output}")).quiet();
        folder.linbc(&format!("{options} a.lpis")).quiet();
    }
}

#[test]
fn a_closed_standard_output_is_an_error() {
    let folder = Folder::with(&[("a.lpis", "printi(1);"), ("b.linb", NEXT)]);
    folder.shell("linbc a.lpis b.linb && linbc a.lpis -o a.vm && linbc a.lpis -o a").quiet();
    folder.shell("linbc b.linb -o b && linbc -S a.lpis").quiet();
    folder.cc("a.o -o linked");
    folder.cc("a.s -o assembled");
    for command in [
        "linbc run a.lpis",
        "linbc run --max-steps 100 a.lpis",
        "linbc run a.vm",
        "linbc run b.linb 1",
        "echo 'escribir(1);' | linbc repl",
        "linbc -S a.lpis -o -",
        "linbc random --lang linb",
        "linbc --version",
        "./a",
        "./b 1",
        "./linked",
        "./assembled",
    ] {
        assert_has(&folder.shell(&format!("{command} >&-")).fails(1), "Bad file descriptor");
        assert_has(&folder.shell(&format!("{command} > /dev/full")).fails(1), "No space left");
    }
}

#[test]
fn a_closed_pipe_ends_the_process_quietly() {
    let long = format!("inicio leer(a); {} fin", "escribir(a);".repeat(9000));
    let folder = Folder::with(&[("long.micro", &long), ("yes.lpis", "while (1) printi(7);")]);
    folder.shell("trap '' PIPE; linbc -O0 -S long.micro -o - | head -c 1").quiet();
    assert_eq!(folder.shell("linbc run -w yes.lpis | head -n 1").quiet(), "7\n");
}

#[test]
fn any_file_name_works_and_stays_text() {
    let names: [&[u8]; 6] = [
        b"two words",
        "файл".as_bytes(),
        b"-o",
        b"caf\xe9",
        b"a\"\\ %s%n $(touch x) ??",
        b"line\n.error\x1b[2J*",
    ];
    for name in names {
        let folder = Folder::new();
        let file = [name, b".lpis"].concat();
        let (file, stem) = (OsStr::from_bytes(&file), OsStr::from_bytes(name));
        folder.write(file, "# int f(int n) { return 6 / n; }\nint n; scani(n); printi(f(n));");
        let compile = |options: &str| {
            let options = options.split(' ').chain(["--"]).map(OsStr::new);
            folder.linbc_args(&options.chain([file]).collect::<Vec<_>>()).quiet()
        };
        compile("--checks --emit exe");
        fs::rename(folder.path(stem), folder.path("direct")).unwrap();
        compile("--checks -o text.S");
        folder.cc("text.S -o assembled");
        for program in ["./direct", "./assembled"] {
            assert_eq!(folder.run_with(program, "2").quiet(), "3\n");
            let said = folder.run_with(program, "0").fails(1);
            assert!(said.lines().next().unwrap().ends_with(".lpis:1: division by zero"));
        }
        compile("-o text.h");
        folder.cc("-fsyntax-only -x c text.h");
        compile("-o text.vm");
        assert_eq!(folder.linbc_with("run text.vm", "2\n").quiet(), "3\n");
    }
}

#[test]
fn a_folder_named_like_a_comment_stays_text_in_a_header() {
    let folder = Folder::new();
    let script = "mkdir 'a*' && echo ret > 'a*/*b.linb' && linbc -w --name f 'a*/*b.linb' -o f.h";
    folder.shell(script).quiet();
    folder.cc("-fsyntax-only -x c f.h");
}

#[test]
fn cc_is_honoured_with_its_arguments() {
    let folder = Folder::with(&[
        ("a.linb", NEXT),
        ("my-cc", "#!/bin/sh\necho \"$@\" $(stat -c %A $TMPDIR) >> log\nexec cc \"$@\""),
    ]);
    let script = "chmod +x my-cc && CC='./my-cc -no-pie' linbc a.linb -o a && ./a 1";
    assert_eq!(folder.shell(script).quiet(), "2\n");
    assert_has(&folder.read("log"), "-no-pie");
    assert_has(&folder.read("log"), "drwx------");
}
