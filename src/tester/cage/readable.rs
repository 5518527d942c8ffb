//! What a caged program must be able to read, in order to run at all.

use std::ffi::OsStr;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The rest of `/etc` can hold secrets.
pub const SYSTEM: [&str; 17] = [
    "/usr",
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

/// Whether reading under `folder` would mean reading the user's home.
pub fn holds_home(folder: &Path) -> bool {
    let home = env::var_os("HOME").and_then(|home| fs::canonicalize(home).ok());
    folder.parent().is_none() || home.is_some_and(|home| home.starts_with(folder))
}

/// What a tool on the path needs: itself, and what was installed with it and with the link to it.
pub fn installation_of(tool: &OsStr) -> Vec<PathBuf> {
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
    needed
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
