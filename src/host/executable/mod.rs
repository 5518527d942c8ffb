//! Executables: the object, linked by the system's C compiler.
//!
//! `launcher.c` goes in with it, to take arguments and report faults. Nothing that a user named
//! reaches the C compiler's command line, except as an escaped string.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use crate::base::source::{Source, printable};
use crate::driver::entry::{self, Entry};
use crate::ir::Module;
use crate::x64::runtime;

const LAUNCHER: &str = include_str!("launcher.c");

/// Renames a function that would take the place of one that the launcher or libc needs.
pub fn avoid_clash(module: &mut Module, entry: Entry) {
    let Entry::Function { id, .. } = entry else { return };
    let name = &mut module.functions[id].name;
    let mut words = LAUNCHER.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let is_allocator = matches!(&name[..], "malloc" | "calloc" | "realloc" | "free");
    let is_start_up = name.starts_with('_') || name == "data_start";
    if is_allocator || is_start_up || runtime::is_reserved(name) || words.any(|word| word == name) {
        name.insert_str(0, "linb_");
    }
}

/// The bytes of the executable that `object` becomes.
pub fn link(
    object: &[u8],
    module: &Module,
    source: &Source,
    entry: Entry,
    checks: bool,
) -> io::Result<Vec<u8>> {
    let folder = tempfile::Builder::new().prefix("linbc").tempdir().map_err(|error| {
        io::Error::new(error.kind(), format!("no temporary folder can be made: {error}"))
    })?;
    let place = |name: &str, contents: &[u8]| {
        let path = folder.path().join(name);
        fs::write(&path, contents).map(|()| path)
    };
    let mut compiler = c_compiler(folder.path())?;
    compiler.arg(place("program.o", object)?);
    compiler.args(launcher_flags(module, source, entry, checks));
    compiler.arg("-xc").arg(place("launcher.c", LAUNCHER.as_bytes())?);
    let linked = folder.path().join("program");
    execute(compiler.arg("-o").arg(&linked))?;
    fs::read(linked)
}

fn c_compiler(scratch: &Path) -> io::Result<Command> {
    let target = "x86_64-unknown-linux-gnu";
    let mut build = cc::Build::new();
    build.target(target).host(target).opt_level(0).debug(false).out_dir(scratch);
    build.no_default_flags(true).inherit_rustflags(false).warnings(false);
    build.cargo_metadata(false).cargo_warnings(false).emit_rerun_if_env_changed(false);
    Ok(build.try_get_compiler().map_err(io::Error::other)?.to_command())
}

fn launcher_flags(module: &Module, source: &Source, entry: Entry, checks: bool) -> Vec<String> {
    let mut flags = vec!["-fno-builtin".into()];
    match entry {
        Entry::Main(_) => flags.extend(checks.then(|| "-Wl,--wrap=main".into())),
        Entry::Function { id, needed, most } => {
            let function = &module.functions[id];
            let is_array = |at: usize| function.parameters().get(at).is_some_and(|p| p.is_pointer);
            let kinds: String = (0..most).map(|at| if is_array(at) { 'a' } else { 'i' }).collect();
            flags.push(format!("-DFUNCTION=\"{}\"", function.name));
            flags.extend([format!("-DPARAMETERS=\"{kinds}\""), format!("-DNEEDED={needed}")]);
        }
    }
    if checks {
        let escaped: String =
            printable(&source.name).bytes().map(|b| format!("\\{b:03o}")).collect();
        flags.push(format!("-DSOURCE=\"{escaped}\""));
        flags.push(format!("-DSTACK_SIZE={}UL", entry::stack_size(module)));
    }
    flags
}

fn execute(compiler: &mut Command) -> io::Result<()> {
    let name = compiler.get_program().to_string_lossy().into_owned();
    let output = compiler.stdin(Stdio::null()).output().map_err(|error| {
        let why = if error.kind() == io::ErrorKind::NotFound { "found" } else { "started" };
        io::Error::other(format!(
            "the C compiler `{name}`, which links executables, could not be {why}; \
             install gcc, set CC, or use `linbc run`"
        ))
    })?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let said: Vec<_> = said.lines().map(str::trim).take(3).collect();
    let cause = if said.is_empty() { output.status.to_string() } else { said.join("; ") };
    Err(io::Error::other(format!("the C compiler `{name}` failed: {cause}")))
}
