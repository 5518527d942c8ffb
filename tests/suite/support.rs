//! What the tests share: a folder to work in, ways to run programs there, and the rule for tools.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::{env, fs, thread};

pub const LINBC: &str = env!("CARGO_BIN_EXE_linbc");
pub const LEVELS: [&str; 2] = ["-O0", "-O2"];

/// Keeps the developer's locale from linbc and the other tools. Messages stay English even in a test
/// that sets `LANG`, unless it clears `LANGUAGE`. The loader calls this section before `main`.
#[used]
#[unsafe(link_section = ".init_array")]
static SPEAK_ENGLISH: extern "C" fn() = {
    extern "C" fn set() {
        // SAFETY: before `main` there is no other thread that could read the environment.
        unsafe {
            ["LC_ALL", "LC_MESSAGES", "LC_NUMERIC", "LANG"]
                .into_iter()
                .for_each(|name| env::remove_var(name));
            env::set_var("LANGUAGE", "en");
        }
    }
    set
};

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// `liblinbc.a` or `liblinbc.so`, as `make` builds them beside the command that is being tested.
pub fn library(name: &str) -> PathBuf {
    static MADE: OnceLock<()> = OnceLock::new();
    let built = Path::new(LINBC).parent().unwrap();
    MADE.get_or_init(|| {
        let folder = built.file_name().unwrap().to_str().unwrap();
        // Tests may run in several processes, which must take turns.
        let mut make = Command::new("flock");
        make.arg(built.join("c-library.lock")).args(["make", "libraries", "-C"]).arg(project(""));
        make.arg(format!("PROFILE={}", folder.replace("debug", "dev")));
        make.env("CARGO_TARGET_DIR", built.parent().unwrap()).env_remove("MAKEFLAGS");
        Folder::new().execute(&mut make, "").ok();
    });
    built.join(name)
}

/// Whether `tool` is on the path. If not, the test is named as skipped, or under CI fails.
///
/// Use it as `if !has_tool("gdb") { return; }`.
pub fn has_tool(tool: &str) -> bool {
    find_tool(&[tool]).is_some()
}

/// The first of `names` that is on the path, by the rule of [`has_tool`].
pub fn find_tool<'a>(names: &[&'a str]) -> Option<&'a str> {
    let path = env::var_os("PATH").unwrap_or_default();
    let exists = |name: &&str| env::split_paths(&path).any(|folder| folder.join(name).is_file());
    let found = names.iter().copied().find(exists);
    if found.is_none() {
        skip(&format!("`{}` is not installed", names[0]));
    }
    found
}

fn skip(reason: &str) {
    assert!(env::var_os("CI").is_none(), "this test must not be skipped under CI: {reason}");
    say_skipped(reason);
}

/// On its own, for what CI cannot install, such as a feature of the kernel.
pub fn say_skipped(reason: &str) {
    let test = thread::current().name().unwrap_or("a test").to_owned();
    // Not `eprintln!`, which the test runner hides when a test passes.
    std::io::stderr().write_all(format!("skipped {test}: {reason}\n").as_bytes()).unwrap();
}

/// The system's C compiler, with every warning an error.
pub fn c_compiler() -> Command {
    let chosen = env::var("CC").unwrap_or_default();
    let mut words = chosen.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("cc"));
    command.args(words);
    command.args(["-Wall", "-Wextra", "-Werror"]);
    command
}

/// What a program that has ended left behind.
#[derive(Debug)]
pub struct Ran {
    pub command: String,
    /// `None` when a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// The output of a run that must have ended with status 0.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}\n{}{}", self.command, self.stdout, self.stderr);
        self.stdout
    }

    /// As [`ok`](Self::ok), and there must have been no message either.
    #[track_caller]
    pub fn quiet(self) -> String {
        assert_eq!(self.stderr, "", "{}", self.command);
        self.ok()
    }

    /// The messages of a run that must have ended with `status`.
    #[track_caller]
    pub fn fails(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{}\n{}{}", self.command, self.stdout, self.stderr);
        self.stderr
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

/// A temporary folder, in which commands run. Lines of arguments are split at spaces.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    /// A folder that holds a copy of each file in `samples` and `c-harness`.
    pub fn with_samples() -> Folder {
        let folder = Folder::new();
        for entry in
            ["samples", "c-harness"].iter().flat_map(|name| project(name).read_dir().unwrap())
        {
            folder.copy(entry.unwrap().path().to_str().unwrap());
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Copies in a file of the project, under its own name.
    pub fn copy(&self, path: &str) {
        fs::copy(project(path), self.path(Path::new(path).file_name().unwrap())).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names of the files here, sorted.
    pub fn list(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// Runs `command` here to its end, with `input` on its standard input.
    pub fn execute(&self, command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
        command.current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = thread::scope(|scope| {
            // The program need not read all of its input.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Ran {
            command: format!("{command:?}"),
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    /// Runs a tool, or a program here if its name starts with `./`, as in `./main 5`.
    pub fn run(&self, line: &str) -> Ran {
        self.run_with(line, "")
    }

    pub fn run_with(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut words = line.split_whitespace();
        let program = words.next().unwrap();
        let program = if program.starts_with("./") { self.path(program) } else { program.into() };
        self.execute(Command::new(program).args(words), input)
    }

    pub fn linbc(&self, line: &str) -> Ran {
        self.linbc_with(line, "")
    }

    pub fn linbc_with(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        self.execute(Command::new(LINBC).args(line.split_whitespace()), input)
    }

    /// For arguments that hold spaces or are not UTF-8.
    pub fn linbc_args(&self, args: &[impl AsRef<OsStr>]) -> Ran {
        self.execute(Command::new(LINBC).args(args), "")
    }

    /// Runs a shell script, with `linbc` on its path.
    pub fn shell(&self, script: &str) -> Ran {
        let mut path = Path::new(LINBC).parent().unwrap().as_os_str().to_owned();
        path.push(":");
        path.push(env::var_os("PATH").unwrap_or_default());
        self.execute(Command::new("sh").args(["-c", script]).env("PATH", path), "")
    }

    /// Runs the C compiler, which must succeed without a word.
    #[track_caller]
    pub fn cc(&self, line: &str) {
        self.execute(c_compiler().args(line.split_whitespace()), "").quiet();
    }
}
