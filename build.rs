//! Links the `linbc` command statically where the system can, since loading shared libraries takes
//! longer than compiling a small file.
//!
//! `-C target-feature=+crt-static` would do it, but cannot be set by a package and would drop
//! `liblinbc.so`. Instead, the command alone is linked with a folder of linker scripts that stand
//! in for the shared libraries which rustc names. `LINBC_DYNAMIC=1` turns this off.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SHARED: [&str; 7] = ["c", "dl", "gcc_s", "m", "pthread", "rt", "util"];
const STAND_IN: &str = "GROUP(-l:libm.a -l:libc.a -l:libgcc_eh.a -l:libgcc.a)";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=LINBC_DYNAMIC");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let flags = [format!("-L{}", folder.display()), "-static".into(), "-no-pie".into()];
    let is_plain_build = env::var_os("CARGO_FEATURE_CLI").is_some()
        && env::var("HOST") == env::var("TARGET")
        && env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "gnu")
        && env::var_os("CARGO_CFG_SANITIZE").is_none();
    if is_plain_build && env::var_os("LINBC_DYNAMIC").is_none() && works(&folder, &flags) {
        for flag in flags {
            println!("cargo::rustc-link-arg-bins={flag}");
        }
    }
}

/// Tries the flags on a program that uses a thread and unwinds, as the compiler may.
fn works(folder: &Path, flags: &[String]) -> bool {
    let text = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";
    let (source, program) = (folder.join("probe.rs"), folder.join("probe"));
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(&source).arg("-o").arg(&program);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    let user_flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    rustc.args(user_flags.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(flags.iter().map(|flag| format!("-Clink-arg={flag}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|ran| ran.status.success());
    SHARED.iter().all(|name| fs::write(folder.join(format!("lib{name}.so")), STAND_IN).is_ok())
        && fs::write(source, text).is_ok()
        && succeeds(&mut rustc)
        && succeeds(&mut Command::new(program))
}
