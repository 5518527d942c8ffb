//! `linbc repl`, through a pipe and on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::ptr;

use crate::support::{Folder, LINBC, Ran, assert_has};

fn piped(input: impl AsRef<[u8]>) -> Ran {
    Folder::new().linbc_with("repl --error-format short", input)
}

#[test]
fn a_pipe_gets_only_what_the_program_prints() {
    for (input, output) in [
        ("", ""),
        ("inicio\ncuenta := 1+4*2+7*(((4)))+9;\nescribir(cuenta);\nfin\nescribir(0);", "46\n"),
        ("n := 1; imprimir 5\nn+1 veces; escribir(n);", "5\n5\n1\n"),
        ("leer(a, b); 14\n -27 escribir(a + b);", "-13\n"),
        ("-- a; b\nfinal := 1 // c; fin\n--1; escribir(final); fin.", "2\n"),
        ("BEGIN read(a); 3 WRITE(a); END", "3\n"),
        ("\u{feff}a := 5\u{a0}− 1;\r\nescribir(a);\r", "4\n"),
    ] {
        assert_eq!(piped(input).quiet(), output, "{input}");
    }
    let utf16: Vec<u8> = "\u{feff}escribir(8);".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(piped(utf16).quiet(), "8\n");
}

#[test]
fn after_an_error_the_variables_are_intact() {
    let ran = piped(
        "a := 1; z := 0;\r\na := 2 +;\r\na := 7 / z;\r\nleer(a, z); 9 x 3\r\nescribir(a, z);\nleer(a);",
    );
    let places: Vec<_> = ran.stderr.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(places, ["<stdin>:2:9:", "<stdin>:3:", "<stdin>:4:", "<stdin>:4:17:", "<stdin>:6:"]);
    assert_eq!(ran.ok(), "1\n0\n");
}

#[test]
fn an_unfinished_statement_is_reported() {
    for input in ["escribir(1)", "escribir(1)\nfin\nescribir(2);"] {
        let ran = piped(input);
        assert_has(&ran.stderr, "<stdin>:1:12: error: a `;` is missing");
        assert_eq!(ran.ok(), "");
    }
}

#[test]
fn words_survive_the_edges_of_the_input_buffer() {
    let input =
        format!("total := 0;{}escribir(total);", "total := total + 12345; // ñ\r\n".repeat(3000));
    assert_eq!(piped(input).quiet(), "37035000\n");
}

/// A running console, whose output is awaited piece by piece.
struct Dialogue {
    child: Child,
    keys: File,
    screen: File,
}

impl Dialogue {
    fn through_pipes() -> Dialogue {
        let mut command = Command::new(LINBC);
        let mut child =
            command.arg("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let keys = File::from(OwnedFd::from(child.stdin.take().unwrap()));
        let screen = File::from(OwnedFd::from(child.stdout.take().unwrap()));
        Dialogue { child, keys, screen }
    }

    fn on_terminal(arguments: &[&str], no_color: &str) -> Dialogue {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: `openpty` gives two open descriptors, which nothing else owns.
        let (keys, terminal) = unsafe {
            assert_eq!(
                libc::openpty(&mut ours, &mut theirs, ptr::null_mut(), ptr::null(), ptr::null()),
                0
            );
            (File::from_raw_fd(ours), File::from_raw_fd(theirs))
        };
        let end = || terminal.try_clone().unwrap();
        let mut command = Command::new(LINBC);
        command.args(arguments).env("TERM", "xterm").env("NO_COLOR", no_color);
        command.stdin(end()).stdout(end()).stderr(end());
        // SAFETY: these two system calls are safe between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            });
        }
        Dialogue { child: command.spawn().unwrap(), screen: keys.try_clone().unwrap(), keys }
    }

    /// Types `keys`, and reads until each of `answers` has appeared in turn.
    #[track_caller]
    fn say(&mut self, keys: &str, answers: &[&str]) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        let mut seen = Vec::new();
        for answer in answers {
            while !seen.ends_with(answer.as_bytes()) {
                let mut wanted =
                    libc::pollfd { fd: self.screen.as_raw_fd(), events: libc::POLLIN, revents: 0 };
                // SAFETY: there is one entry. The limit only turns a hang into a failure.
                let is_ready = unsafe { libc::poll(&mut wanted, 1, 120_000) } == 1;
                let mut byte = [0];
                let is_read = is_ready && self.screen.read_exact(&mut byte).is_ok();
                assert!(is_read, "no {answer:?} in {:?}", String::from_utf8_lossy(&seen));
                seen.extend(byte);
            }
        }
    }

    fn status(mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

#[test]
fn a_statement_runs_as_soon_as_its_semicolon_arrives() {
    let mut console = Dialogue::through_pipes();
    console.say("a := 20; escribir(a + 1);", &["21\n"]);
    console.say("leer(b); 3 escri", &[]);
    console.say("bir(a * b);", &["60\n"]);
    console.say("fin\n", &[]);
    assert_eq!(console.status(), Some(0));
}

#[test]
fn a_terminal_has_prompts_editing_and_history() {
    let mut console = Dialogue::on_terminal(&["repl"], "");
    console.say("", &["micro> "]);
    console.say("leer(a);\r", &["\n", " ? "]);
    console.say("100\r", &["\n", "micro> "]);
    console.say("a := ;\r", &["error", "micro> "]);
    // A `1` is rubbed out, the second `a` goes in after moving left, and Ctrl-E goes to the end.
    console.say("a := +11\x7f\x1b[D\x1b[Da\x05; escribir(a);\r", &["101\r\n", "micro> "]);
    console.say("\x1b[A\r", &["102\r\n", "micro> "]);
    console.say("a := 5\r", &["\n", "...> "]);
    console.say("\x03", &["micro> "]);
    console.say("escribir(a\r", &["\n", "...> "]);
    console.say("* 2);\r", &["204\r\n", "micro> "]);
    console.say("\x04", &[]);
    assert_eq!(console.status(), Some(0));
}

#[test]
fn lines_that_reach_a_terminal_together_all_run() {
    let mut console = Dialogue::on_terminal(&["repl"], "");
    console.say("", &["micro> "]);
    console
        .say("leer(a, b);\r30\r4\rescribir(a * b);\rescribir(a - b);\rfin\r", &["120\r", "26\r"]);
    assert_eq!(console.status(), Some(0));
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    Dialogue::on_terminal(&["missing.linb"], "").say("", &["linbc: \x1b["]);
    Dialogue::on_terminal(&["missing.linb"], "1").say("", &["linbc: error"]);
}

#[test]
fn a_terminal_is_neither_read_as_source_nor_sent_an_object() {
    let mut bare = Dialogue::on_terminal(&[], "1");
    bare.say("", &["no input file"]);
    assert_eq!(bare.status(), Some(2));
    Dialogue::on_terminal(&["samples/fact.linb", "-o", "-"], "1").say("", &["it is a terminal"]);
}
