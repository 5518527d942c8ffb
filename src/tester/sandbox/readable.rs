//! What a sandboxed program must be able to read, in order to run at all.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::Privacy;

/// The rest of `/etc` can hold secrets.
const SYSTEM: [&str; 16] = [
    "/lib",
    "/lib32",
    "/lib64",
    "/bin",
    "/sbin",
    "/nix/store",
    "/etc/alternatives",
    "/etc/ld.so.cache",
    "/etc/ld.so.conf",
    "/etc/ld.so.conf.d",
    "/etc/localtime",
    "/etc/ssl/openssl.cnf",
    "/sys/devices/system/cpu",
    "/dev/zero",
    "/dev/random",
    "/dev/urandom",
];

/// The parts of an installation, a Python environment or a manager of versions that hold programs.
const PARTS: &str = "bin lib lib64 libexec include conf pyvenv.cfg pyenv.d shims versions version";

/// What is readable of `/usr` and `/usr/local`. It leaves out `src`, where people keep their work.
const UNDER_USR: &str = "bin sbin lib lib32 lib64 libexec include share x86_64-linux-gnu";

/// The system's programs and libraries.
pub fn system(privacy: &Privacy) -> Vec<PathBuf> {
    let under = |prefix| UNDER_USR.split(' ').map(move |part| Path::new(prefix).join(part));
    let is_for_java =
        |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with("java");
    let java = fs::read_dir("/etc").into_iter().flatten().flatten().filter(is_for_java);
    let trees = under("/usr").chain(under("/usr/local")).chain(SYSTEM.map(PathBuf::from));
    let trees = trees.chain(java.map(|entry| entry.path()));
    trees.flat_map(|tree| privacy.public_system_parts(&tree)).collect()
}

/// Variables that tell an interpreter where it or its libraries are.
const LIBRARY_VARIABLES: [&str; 5] =
    ["VIRTUAL_ENV", "PYTHONPATH", "PYENV_VERSION", "JAVA_HOME", "CLASSPATH"];

/// The user's settings of those. A command has another home, so Python is also told where the
/// user's own packages are.
pub fn library_settings() -> Vec<(&'static str, OsString)> {
    let given = LIBRARY_VARIABLES.into_iter().filter_map(|name| Some((name, env::var_os(name)?)));
    given.chain(python_user_base().map(|base| ("PYTHONUSERBASE", base.into()))).collect()
}

fn python_user_base() -> Option<PathBuf> {
    let usual = || Some(Path::new(&env::var_os("HOME")?).join(".local"));
    env::var_os("PYTHONUSERBASE").map(PathBuf::from).or_else(usual)
}

/// The folders that [`library_settings`] name.
pub fn libraries(privacy: &Privacy) -> Vec<PathBuf> {
    let values: Vec<_> = LIBRARY_VARIABLES.into_iter().filter_map(env::var_os).collect();
    let named = values.iter().flat_map(env::split_paths);
    let trees = named.chain(python_user_base().map(|base| base.join("lib")));
    let trees = trees.filter(|tree| tree.is_absolute() && !holds_home(tree));
    trees.flat_map(|tree| privacy.public_system_parts(&tree)).collect()
}

/// Whether reading under `folder` would mean reading the user's home.
pub fn holds_home(folder: &Path) -> bool {
    let home = env::var_os("HOME").and_then(|home| fs::canonicalize(home).ok());
    folder.parent().is_none() || home.is_some_and(|home| home.starts_with(folder))
}

/// What a tool on the path needs: itself, and what was installed with it and with the link to it.
pub fn installation_of(tool: &OsStr, privacy: &Privacy) -> Vec<PathBuf> {
    let Some(found) = on_the_path(tool) else { return Vec::new() };
    let Ok(real) = found.canonicalize() else { return Vec::new() };
    let mut needed = Vec::new();
    for folder in [found.parent(), real.parent()].into_iter().flatten() {
        if (folder.ends_with("bin") || folder.ends_with("shims"))
            && let Some(prefix) = folder.parent().and_then(|prefix| prefix.canonicalize().ok())
            && !holds_home(&prefix)
        {
            needed.extend(PARTS.split(' ').map(|part| prefix.join(part)));
        }
    }
    needed.push(real);
    needed.iter().flat_map(|tree| privacy.public_system_parts(tree)).collect()
}

fn on_the_path(tool: &OsStr) -> Option<PathBuf> {
    if tool.as_encoded_bytes().starts_with(b".") {
        return None;
    }
    let is_executable = |file: &PathBuf| {
        file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
    };
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(tool)).find(is_executable)
}
