//! Compiles the catalogues of messages, refuses a system that linbc cannot run on, and links the
//! `linbc` command statically.
//!
//! Loading shared libraries takes longer than compiling a small file. A package cannot set
//! `-C target-feature=+crt-static`, so the command is linked with a folder of linker scripts that
//! stand in for the shared libraries which rustc names. That is done only if a trial shows that it
//! works here, and `LINBC_DYNAMIC=1` turns it off.

#[path = "locales/compile.rs"]
mod catalogues;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SHARED: [&str; 7] = ["c", "dl", "gcc_s", "m", "pthread", "rt", "util"];
const STAND_IN: &str = "GROUP(-l:libm.a -l:libc.a -l:libgcc_eh.a -l:libgcc.a)";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=locales");
    println!("cargo::rerun-if-env-changed=LINBC_DYNAMIC");
    let is = |name: &str, value: &str| env::var(name).is_ok_and(|found| found == value);
    let is_supported = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ARCH", "x86_64");
    if is("CARGO_FEATURE_HOST", "1") && !is_supported {
        return println!(
            "cargo::error=linbc needs x86-64 Linux, so on this computer use the playground, which \
             is the whole compiler in a web page (see docs/playground.md)."
        );
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    // The libraries speak only English, and so stay small.
    match catalogues::compile(is("CARGO_FEATURE_CLI", "1") || is("CARGO_FEATURE_PLAYGROUND", "1")) {
        Ok(rust) => fs::write(folder.join("catalogue.rs"), rust).expect("cargo made the folder"),
        Err(mistake) => return println!("cargo::error={mistake}"),
    }
    let is_plain_build = is("CARGO_FEATURE_CLI", "1")
        && is("CARGO_CFG_TARGET_ENV", "gnu")
        && env::var("HOST") == env::var("TARGET")
        && env::var_os("CARGO_CFG_SANITIZE").is_none();

    // lld writes its output through a mapping, which leaves it cached in single pages, and then it
    // starts a third more slowly than a copy would. Despite its name, this flag makes lld 22 use
    // `write`. GNU ld needs no such flag, and refuses it.
    let unmapped = "-Wl,--mmap-output-file".into();
    let flags = [unmapped, format!("-L{}", folder.display()), "-static".into(), "-no-pie".into()];
    if is_plain_build && env::var_os("LINBC_DYNAMIC").is_none() {
        let working = [&flags[..], &flags[1..]].into_iter().find(|flags| works(&folder, flags));
        working
            .into_iter()
            .flatten()
            .for_each(|flag| println!("cargo::rustc-link-arg-bins={flag}"));
    }
}

/// Tries the flags on a program that uses a thread and unwinds, as the compiler may.
fn works(folder: &Path, flags: &[String]) -> bool {
    let text = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";
    SHARED.iter().all(|name| fs::write(folder.join(format!("lib{name}.so")), STAND_IN).is_ok())
        && build(folder, text, flags).is_some_and(|program| succeeds(&mut Command::new(program)))
}

/// Compiles `text` as cargo would, with these flags for the linker, and tells where the result is.
fn build(folder: &Path, text: &str, flags: &[String]) -> Option<PathBuf> {
    let (source, result) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, text).ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(&source).arg("-o").arg(&result);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    let user_flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    rustc.args(user_flags.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(flags.iter().map(|flag| format!("-Clink-arg={flag}")));
    succeeds(&mut rustc).then_some(result)
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|ran| ran.status.success())
}
