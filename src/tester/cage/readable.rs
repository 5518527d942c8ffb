//! What a caged program must be able to read, in order to run at all.

use std::ffi::OsStr;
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
const PARTS: &str = "bin lib lib64 libexec include pyvenv.cfg shims versions version";

/// What is readable of `/usr` and `/usr/local`. It leaves out `src`, where people keep their work.
const UNDER_USR: &str = "bin sbin lib lib32 lib64 libexec include share x86_64-linux-gnu";

/// The system's programs and libraries.
pub fn system(privacy: &Privacy) -> Vec<PathBuf> {
    let under = |prefix| UNDER_USR.split(' ').map(move |part| Path::new(prefix).join(part));
    let trees = under("/usr").chain(under("/usr/local")).chain(SYSTEM.map(PathBuf::from));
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
