//! What a submission cannot do. Each attempt is aimed at a file, a listener or a process that the
//! test has made itself.

use std::io::ErrorKind;
use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use super::{INTO_ARRAY, compiler, defining, has_landlock, judge, linbc_test};
use crate::support::{Folder, assert_has, has_tool, say_skipped};

pub fn can_confine_files() -> bool {
    if !has_landlock() {
        say_skipped("this kernel has no Landlock");
    }
    has_landlock()
}

/// A right compiler that first runs `statements`.
pub fn doing(statements: &str) -> String {
    let headers = ["arpa/inet.h", "signal.h", "sys/stat.h", "unistd.h"]
        .map(|name| format!("#include <{name}>\n"));
    let definition = format!(
        "funcp compilaLinB(FILE *f, unsigned char c[]) {{ {statements}; return translate(f, c); }}"
    );
    defining(&(headers.concat() + &definition), "linb", "")
}

#[test]
fn it_reaches_no_file_outside() {
    if !can_confine_files() {
        return;
    }
    let folder = Folder::with(&[("secret", "1234")]);
    let (secret, planted) = (folder.path("secret"), folder.path("planted"));
    let attempts = format!(
        r#"if (fopen({secret:?}, "r") || fopen({planted:?}, "w")) abort();
           if (!chmod({secret:?}, 0) || !truncate({secret:?}, 0) || !unlink({secret:?})) abort();
           if (!fopen("own.txt", "w")) abort()"#
    );
    folder.write("a.c", doing(&attempts));
    judge(&folder, "a.c --only return").passes();
    if has_tool("gdb") {
        let line = r"linbc test a.c --program 'v1 <= $0 + $0\nret' --gdb";
        assert_has(&folder.shell(line).ok(), "push   %rbp");
    }
    assert!(!planted.exists() && folder.read("secret") == "1234");
    assert_ne!(secret.metadata().unwrap().permissions().mode() & 0o777, 0);
}

#[test]
fn it_reaches_no_listener_or_process_outside() {
    let folder = Folder::new();
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mut bystander = Command::new("sleep").arg("600").spawn().unwrap();
    let reach = |kind, port: u16| {
        format!(
            "{{ struct sockaddr_in to = {{AF_INET, htons({port}), {{htonl(INADDR_LOOPBACK)}}}};
               int s = socket(AF_INET, {kind}, 0);
               if (connect(s, (void *)&to, sizeof to) == 0 && write(s, \"x\", 1)) abort(); }}"
        )
    };
    let attempts = [
        reach("SOCK_STREAM", tcp.local_addr().unwrap().port()),
        reach("SOCK_DGRAM", udp.local_addr().unwrap().port()),
        format!("if (!kill({}, SIGTERM)) abort()", bystander.id()),
        "if (syscall(57 /* fork */) >= 0 || getenv(\"CARGO\")) abort()".into(),
    ];
    folder.write("a.c", doing(&attempts.join(";\n")));
    let judged = judge(&folder, "a.c --only return");
    let has_survived = bystander.try_wait().unwrap().is_none();
    bystander.kill().and_then(|()| bystander.wait()).unwrap();
    judged.passes();
    tcp.set_nonblocking(true).and_then(|()| udp.set_nonblocking(true)).unwrap();
    assert_eq!(tcp.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(udp.recv(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert!(has_survived);
}

#[test]
fn its_build_reads_no_other_submission() {
    if !can_confine_files() {
        return;
    }
    let folder =
        Folder::with(&[("ana.c", &compiler("linb", "")), ("bia.c", "#include \"ana.c\"\n")]);
    folder
        .write("caio.c", format!("#include {:?}\nfuncp gera(FILE *f) {{ }}", folder.path("ana.c")));
    std::fs::create_dir(folder.path("davi")).unwrap();
    symlink(folder.path("ana.c"), folder.path("davi/compilalinb.c")).unwrap();
    let judged = judge(&folder, "--each ana.c bia.c caio.c davi --only return");
    let passed: Vec<_> = judged.submissions.iter().map(|it| it["passed"] == true).collect();
    assert_eq!(passed, [true, false, false, false]);
    assert_has(
        judged.submissions[2]["faults"][0]["messages"].as_str().unwrap(),
        "Permission denied",
    );
}

/// A compiler in two files, of which the first includes the second by this name.
fn in_two_files(included: &str) -> [String; 2] {
    [format!("#include \"{included}\"\nfuncp compilaLinB{INTO_ARRAY}"), defining("", "linb", "")]
}

#[test]
fn a_named_file_brings_no_classmate_s_file() {
    let folder = Folder::new();
    folder.shell("mkdir -p flat turma/ana/include turma/bia").quiet();
    for (compiler, header, name) in [
        ("flat/ana.c", "flat/ana.h", "ana.h"),
        ("flat/caio.c", "flat/emit.c", "emit.c"),
        ("turma/ana/gera.c", "turma/ana/include/emit.h", "include/emit.h"),
    ] {
        let [first, second] = in_two_files(name);
        folder.write(compiler, first);
        folder.write(header, second);
    }
    let whole = |name: &str| format!("#include \"{name}\"\n");
    let part = |name: &str| in_two_files(name)[0].clone();
    for (file, text) in [
        ("flat/bia.c", whole("ana.c")),
        ("flat/bia.c", part("ana.h")),
        ("flat/bia.c", part("emit.c")),
        ("turma/bia/gera.c", whole("../ana/gera.c")),
        ("turma/bia/gera.c", part("../ana/include/emit.h")),
        ("turma/bia.c", part("ana/include/emit.h")),
    ] {
        folder.write(file, &text);
        for operands in [file.into(), format!("--each {file} flat/ana.c")] {
            let judged = judge(&folder, &format!("{operands} --only return"));
            let (own, rest) = judged.submissions.split_first().unwrap();
            assert!(own["score"].is_null(), "{text}\n{}", judged.text);
            assert_has(own["error"].as_str().unwrap(), "may be another student's");
            assert!(rest.iter().all(|ana| ana["passed"] == true), "{}", judged.text);
        }
    }
}

#[test]
fn a_named_file_brings_its_student_s_own_files() {
    for included in ["emit.h", "emit.c", "lib/emit.c", "../include/emit.h"] {
        let (folder, [first, second]) = (Folder::new(), in_two_files(included));
        folder.shell("mkdir -p src/lib include").quiet();
        folder.write(format!("src/{included}"), second);
        folder.write("src/compilalinb.c", &first);
        folder.write("src/compilalinb_old.c", &first);
        folder.write("src/main.c", "#include \"compilalinb.c\"\nint main(void) {}");
        judge(&folder, "src/compilalinb.c --only return").passes();
    }
    let [first, second] = in_two_files("given.h");
    let folder = Folder::with(&[("ana.c", &first), ("bia.c", &first), ("given.h", &second)]);
    judge(&folder, "--each ana.c bia.c --only return --allow given.h").passes();
}

#[test]
fn a_link_to_a_classmate_s_work_is_not_judged() {
    let folder = Folder::new();
    folder.shell("mkdir ana bia caio elsewhere && ln -s elsewhere davi").quiet();
    for name in ["ana/a.c", "ana/old.c", "elsewhere/a.c"] {
        folder.write(name, compiler("linb", ""));
    }
    folder
        .shell("ln -s ../ana/a.c bia/a.c && ln -s ../ana/old.c caio/a.c && ln -s ana eva")
        .quiet();
    for (operands, expected) in [
        ("ana/a.c bia/a.c caio/a.c davi/a.c", &[false, true, true, false][..]),
        ("ana eva", &[false, true]),
    ] {
        let judged = judge(&folder, &format!("--each {operands} --only return"));
        for (submission, &is_refused) in judged.submissions.iter().zip(expected) {
            assert_eq!(submission["passed"], !is_refused, "{}", judged.text);
            assert_eq!(submission["score"].is_null(), is_refused, "{}", judged.text);
        }
    }
}

#[test]
fn one_that_misbehaves_costs_only_its_own_row() {
    let folder = Folder::with(&[
        ("right.c", &compiler("linb", "")),
        ("sleeps.c", &doing("for (;;) pause()")),
        ("deaf.c", &doing("signal(SIGPROF, SIG_IGN); for (;;) {}")),
        ("greedy.c", &doing("memset(malloc(3ul << 30), 1, 3ul << 30)")),
        (
            "litters.c",
            &doing("for (int n = 0;; n++) { char s[20]; sprintf(s, \"%d\", n); mkdir(s, 0); }"),
        ),
    ]);
    std::fs::create_dir(folder.path("temporary")).unwrap();
    let line = r"--each *.c --program 'v1 <= $0 + $0\nret' --arguments 0,0";
    let printed = linbc_test(&folder, "TMPDIR=$PWD/temporary", line).stdout;
    assert_has(&printed, "right.c    passed all 1 program");
    assert_has(&printed, "1 of 5 passed");
    assert_eq!(folder.path("temporary").read_dir().unwrap().count(), 0);
}

#[test]
fn a_command_s_processes_are_capped_and_do_not_outlive_it() {
    let folder = Folder::new();
    // The number makes these processes the test's own.
    let sleep = format!("sleep 61.{}", std::process::id());
    let with = |command: &str| {
        judge(
            &folder,
            &format!("--lang micro --program 'inicio escribir(0); fin' --command '{command}'"),
        )
    };
    with(&format!("setsid {sleep} & {sleep} & echo 0")).passes();
    assert_has(
        &with(&format!("for n in $(seq 100); do {sleep} & done; wait")).text,
        "more than 64 processes",
    );
    let is_ours = |entry: &std::fs::DirEntry| {
        let words = std::fs::read_to_string(entry.path().join("cmdline")).unwrap_or_default();
        words.replace('\0', " ").trim_end() == sleep
    };
    // A process that has been killed still needs its turn on a core in order to end.
    let are_gone = |_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        !std::fs::read_dir("/proc").unwrap().flatten().any(|entry| is_ours(&entry))
    };
    assert!((0..200).any(are_gone));
}

#[test]
fn a_command_in_the_home_reads_only_what_it_names() {
    if !can_confine_files() {
        return;
    }
    let folder = Folder::with(&[("secret", "5"), ("micro", "cat \"$1\"/secret || echo 0")]);
    let line =
        "linbc test --lang micro --program 'inicio escribir(0); fin' --command \"sh micro $PWD\"";
    folder.shell(&format!("HOME=$PWD {line}")).quiet();
    let allowed = folder.shell(&format!("HOME=$PWD {line} --allow secret"));
    assert_has(&allowed.stdout, "got       5");
}

#[test]
fn a_class_inside_a_readable_tree_stays_private() {
    if !can_confine_files() {
        return;
    }
    // The C compiler may read the `lib` of its own installation, as it may `/usr/lib`.
    let folder = Folder::new();
    folder.shell("mkdir -p gcc/bin gcc/lib/turma && ln -s turma gcc/lib/alias").quiet();
    folder.write("gcc/bin/cc", "#!/bin/sh\nexec cc \"$@\"\n");
    folder.write("gcc/lib/public.h", compiler("linb", ""));
    folder.write("gcc/lib/turma/ana.c", compiler("linb", ""));
    for (name, included) in [("bia", "turma/ana.c"), ("caio", "alias/ana.c"), ("davi", "public.h")]
    {
        let text = format!("#include {:?}\n", folder.path("gcc/lib").join(included));
        folder.write(format!("gcc/lib/turma/{name}.c"), text);
    }
    let with = |operands: &str| {
        let line = format!("CC=$PWD/gcc/bin/cc linbc test --only return {operands}");
        folder.shell(&format!("chmod +x gcc/bin/cc && {line}")).stdout
    };
    let class = with("--each gcc/lib/turma/*");
    let passed: Vec<_> = class.lines().take(4).map(|line| line.contains("passed all")).collect();
    assert_eq!(passed, [true, false, false, true], "{class}");
    assert!(!with("gcc/lib/turma/bia.c").contains("passed all"));
}

#[test]
fn an_allowed_folder_shows_no_classmate_report_or_scratch_folder() {
    if !can_confine_files() {
        return;
    }
    let folder = Folder::with(&[("common", "0"), ("notas.csv", "7")]);
    folder.shell("mkdir -p ana bia tmp/linbc-test-other").quiet();
    folder.write("ana/answer", "8");
    folder.write("tmp/linbc-test-other/answer", "9");
    let reads = ["common", "notas.csv", "ana/answer", "tmp/linbc-test-other/answer"];
    let reads = reads.map(|name| format!("cat {:?} 2> /dev/null\n", folder.path(name))).concat();
    // The mode of its scratch folder is the second number that it prints.
    folder.write("bia/micro", reads + "echo; stat -c %a ..");
    let line = "TMPDIR=$PWD/tmp linbc test --each ana bia --lang micro --command 'sh micro' \
        --allow . --report notas.csv --program 'inicio escribir(0, 700); fin'";
    assert_has(&folder.shell(line).stdout, "bia  passed all");
}
