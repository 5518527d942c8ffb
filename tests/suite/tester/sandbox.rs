//! What the sandbox must let a right submission do, and how it tells of what it refuses.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter, TargetArch};

use super::guards::{can_confine_files, doing};
use super::{Judged, defining, judge, judge_file};
use crate::support::{Folder, LINBC, assert_has, has_tool, say_skipped};

const ZERO: &str = "--lang micro --program 'inicio escribir(0); fin'";

fn with_build(folder: &Folder, build: &str, command: &str) -> Judged {
    judge(folder, &format!("{ZERO} --build '{build}' --command '{command}'"))
}

/// Docker's default rules refuse the personalities that would make all memory executable.
#[test]
fn code_from_malloc_runs_where_personality_is_refused() {
    let definition =
        "funcp gera(FILE *f) { return translate(f, (unsigned char *)malloc(9000) + 4000); }";
    let folder = Folder::with(&[("a.c", &defining(definition, "simples", ""))]);
    let (calls, refused) =
        ([(libc::SYS_personality, Vec::new())].into(), SeccompAction::Errno(libc::EPERM as u32));
    let filter = SeccompFilter::new(calls, SeccompAction::Allow, refused, TargetArch::x86_64);
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    let mut command = Command::new(LINBC);
    // SAFETY: installing a filter only makes system calls.
    unsafe {
        command.pre_exec(move || seccompiler::apply_filter(&filter).map_err(std::io::Error::other))
    };
    let ran = folder.execute(command.args(["test", "a.c", "--only", "return,limits"]), "");
    assert_has(&ran.ok(), "passed all");
}

#[test]
fn a_compiler_may_use_a_temporary_file_and_a_shell() {
    if can_confine_files() {
        judge_file(
            &doing(r#"FILE *t = tmpfile(); fputs("x", t); if (system("true")) abort()"#),
            "--only return",
        )
        .passes();
    }
}

#[test]
fn a_build_may_change_modes_and_times_make_links_and_run_what_it_links() {
    if !can_confine_files() {
        return;
    }
    let folder =
        Folder::with(&[("zero.c", "#include <stdio.h>\nint main(void) { puts(\"echo 0\"); }")]);
    let build = "cc zero.c -o zero && ./zero > tool && chmod +x tool && ln -s tool link && cp -p tool copy \
        && touch -d @5 tool && test $(stat -c %Y tool) = 5";
    with_build(&folder, build, "./link").passes();
    assert_eq!(folder.list(), ["report.json", "zero.c"]);
}

#[test]
fn a_build_changes_no_mode_or_time_outside_its_folder() {
    if !can_confine_files() {
        return;
    }
    let (outside, folder) = (Folder::with(&[("kept", "1")]), Folder::new());
    let kept = outside.path("kept");
    let state = || kept.metadata().map(|it| (it.mode(), it.mtime(), it.nlink())).unwrap();
    let before = state();
    // The file is readable, so the build can also reach it through a descriptor.
    let build = format!(
        "ln -s {kept:?} soft; ln {kept:?} hard; exec 3< {kept:?}; ln -s {kept:?} a.micro; \
         for f in {kept:?} soft hard /proc/self/fd/3; do chmod 777 $f; touch -c -d @5 $f; done; true"
    );
    let line = format!("{ZERO} --allow {kept:?} --build '{build}' --command 'echo 0 # {{}}'");
    judge(&folder, &line).passes();
    assert_eq!((state(), outside.read("kept")), (before, "1".into()));
}

#[test]
fn a_command_may_write_in_a_subfolder_and_beside_its_source() {
    let folder = Folder::new();
    folder.shell("mkdir out").quiet();
    judge(
        &folder,
        &format!("{ZERO} --command 'echo 0 > out/a && cp out/a {{}}.out && cat {{}}.out'"),
    )
    .passes();
    assert!(!folder.path("out/a").exists());
}

#[test]
fn a_command_may_name_a_file_outside_its_folder_twice() {
    let folder = Folder::with(&[("zero", "0\n")]);
    folder.shell("mkdir ana").quiet();
    judge(&folder, &format!("ana {ZERO} --command 'test -f ../zero && cat ../zero'")).passes();
}

#[test]
fn root_can_test_a_large_file_in_another_user_s_private_home() {
    let folder = Folder::new();
    folder.shell("mkdir -p home/ana && truncate -s 40M home/ana/large").quiet();
    if folder.path("home").metadata().unwrap().uid() != 0 {
        return say_skipped("only root can make another user's home");
    }
    std::os::unix::fs::chown(folder.path("home"), Some(12345), Some(12345)).unwrap();
    std::fs::set_permissions(folder.path("home"), PermissionsExt::from_mode(0o700)).unwrap();
    judge(&folder, &format!("home/ana {ZERO} --command 'head -c 1 large > /dev/null && echo 0'"))
        .passes();
}

#[test]
fn java_builds_and_runs() {
    if !has_tool("javac") {
        return;
    }
    let class = "public class M { public static void main(String[] names) throws Exception { // versão final
        java.nio.channels.Selector.open(); java.security.MessageDigest.getInstance(\"MD5\");
        java.nio.file.Files.readString(java.nio.file.Path.of(names[0])); System.out.println(0); } }";
    with_build(&Folder::with(&[("M.java", class)]), "javac M.java", "java M {}").passes();
}

#[test]
fn python_finds_the_user_s_packages_and_a_virtual_environment_s() {
    if !has_tool("python3") {
        return;
    }
    let folder = Folder::new();
    let script = format!(
        "set -e; mkdir ana; echo 'import parsing' > ana/m.py; export PYTHONUSERBASE=$PWD/user
         install() {{ mkdir -p $1; echo 'print(0)' > $1/parsing.py; }}
         # A virtual environment hides the user's packages, so leave any that the tests run in.
         python=$(realpath $(python3 -c 'import sys; print(sys.executable)'))
         install $($python -m site --user-site)
         linbc test ana {ZERO} --command \"$python m.py\"
         rm -r user; python3 -m venv --without-pip env; install env/lib/*/site-packages
         linbc test ana {ZERO} --command '../env/bin/python m.py'
         . env/bin/activate; linbc test ana {ZERO} --command 'python m.py'"
    );
    assert_eq!(folder.shell(&script).ok().matches("passed all").count(), 3);
}

#[test]
fn what_is_refused_is_named_and_not_judged() {
    if !can_confine_files() {
        return;
    }
    let (outside, folder) = (Folder::with(&[("table", "0")]), Folder::new());
    let (table, log) = (outside.path("table"), outside.path("log"));
    folder.write("a.c", doing(&format!(r#"fputs("x", fopen({log:?}, "w"))"#)));
    folder.write("reads", format!("cat $(dirname {log:?})/table"));
    let lines = [
        ("a.c --only return".into(), &log),
        (format!("{ZERO} --command 'sh reads'"), &table),
        (format!("{ZERO} --build 'sh reads' --command true"), &table),
    ];
    for (line, path) in lines {
        let judged = judge(&folder, &line);
        let row = &judged.submissions[0];
        assert!(row["score"].is_null() && row["faults"][0].is_null(), "{}", judged.text);
        assert_has(row["error"].as_str().unwrap(), path.to_str().unwrap());
    }
}

#[test]
fn a_refused_system_call_or_folder_is_not_judged() {
    if !can_confine_files() {
        return;
    }
    let outside = Folder::with(&[("table", "0")]);
    let (table, made) = (outside.path("table"), outside.path("made"));
    for (attempt, named) in [
        ("pipe((int[2]){0})".into(), "system call: oops: Function not implemented"),
        (format!("mkdir({made:?}, 0700)"), made.to_str().unwrap()),
        (format!("!fopen({table:?}, \"r\")"), table.to_str().unwrap()),
    ] {
        let text = doing(&format!(r#"if ({attempt}) perror("oops"), exit(1)"#));
        let judged = judge_file(&text, "--only return");
        assert!(judged.submissions[0]["score"].is_null(), "{}", judged.text);
        assert_has(judged.submissions[0]["error"].as_str().unwrap(), named);
    }
}

#[test]
fn a_complaint_of_a_refusal_that_never_happened_excuses_nothing() {
    let outside = Folder::with(&[("table", "0")]);
    let (table, missing) = (outside.path("table"), outside.path("no/such/folder"));
    let complaints = format!(
        "{}: Permission denied, Operation not permitted, Function not implemented",
        table.display()
    );
    let folder = Folder::with(&[
        ("says.c", &doing(&format!(r#"fputs("{complaints}", stderr); abort()"#))),
        ("misses.c", &doing(&format!(r#"fputs("x", fopen({missing:?}, "w"))"#))),
        ("says.sh", &format!("echo '{complaints}' >&2; exit 1")),
        ("says.py", &format!("raise SystemExit('{complaints}')")),
    ]);
    let mut lines = vec![
        "says.c --only return".into(),
        "misses.c --only return".into(),
        format!("{ZERO} --command 'bash says.sh'"),
        format!("{ZERO} --build 'sh says.sh' --command true"),
    ];
    lines.extend(has_tool("python3").then(|| format!("{ZERO} --command 'python3 says.py'")));
    for line in lines {
        let judged = judge(&folder, &line);
        assert_eq!(judged.submissions[0]["score"], 0.0, "{line}\n{}", judged.text);
    }
}
