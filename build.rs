//! Adds two things to the link, each only if a trial shows that it works here.
//!
//! The `linbc` command is linked statically, since loading shared libraries takes longer than
//! compiling a small file. `-C target-feature=+crt-static` would do it, but cannot be set by a
//! package and would drop `liblinbc.so`. Instead, the command alone is linked with a folder of
//! linker scripts that stand in for the shared libraries which rustc names. `LINBC_DYNAMIC=1` turns
//! this off.
//!
//! `liblinbc.so` exports the weak symbols of `src/c_library/weak.rs` through a second version
//! script, which lld accepts and GNU ld does not.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SHARED: [&str; 7] = ["c", "dl", "gcc_s", "m", "pthread", "rt", "util"];
const STAND_IN: &str = "GROUP(-l:libm.a -l:libc.a -l:libgcc_eh.a -l:libgcc.a)";
const WEAK_EXPORTS: &str = "{ global: compilaLinB; CompilaLinB; CompilaLinB2020; LiberaFuncao; \
    gera_codigo; gera; peqcomp; geraCodigo; };";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=LINBC_DYNAMIC");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    println!("cargo::rustc-check-cfg=cfg(has_export_script)");
    if env::var_os("CARGO_FEATURE_HOST").is_some() {
        export_weak_symbols(&folder);
    }
    link_statically(&folder);
}

fn export_weak_symbols(folder: &Path) {
    let script = folder.join("exports.map");
    let flags =
        [format!("-Wl,--version-script={}", script.display()), "-Wl,--undefined-version".into()];
    let text = "#[no_mangle] pub extern \"C\" fn probe() {}";
    if env::var("HOST") == env::var("TARGET")
        && fs::write(&script, WEAK_EXPORTS).is_ok()
        && build(folder, "cdylib", text, &flags).is_some()
    {
        println!("cargo::rustc-cfg=has_export_script");
        for flag in flags {
            println!("cargo::rustc-link-arg-cdylib={flag}");
        }
    }
}

fn link_statically(folder: &Path) {
    // A file that lld writes through a mapping is cached in single pages, and then starts more
    // slowly than an installed copy. Despite its name, this flag makes lld 22 write without one.
    // GNU ld needs no such flag, and has none.
    let in_one_write = "-Wl,--mmap-output-file".into();
    // See `src/cli/code_pages.rs`.
    let on_huge_pages = "-Wl,-z,max-page-size=0x200000,-z,separate-code".into();
    let flags = [
        in_one_write,
        on_huge_pages,
        format!("-L{}", folder.display()),
        "-static".into(),
        "-no-pie".into(),
    ];
    let is_plain_build = env::var_os("CARGO_FEATURE_CLI").is_some()
        && env::var("HOST") == env::var("TARGET")
        && env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "gnu")
        && env::var_os("CARGO_CFG_SANITIZE").is_none();
    if is_plain_build && env::var_os("LINBC_DYNAMIC").is_none() {
        // The first two are only for speed.
        let working = (0..=2).map(|first| &flags[first..]).find(|flags| works(folder, flags));
        for flag in working.into_iter().flatten() {
            println!("cargo::rustc-link-arg-bins={flag}");
        }
    }
}

/// Tries the flags on a program that uses a thread and unwinds, as the compiler may.
fn works(folder: &Path, flags: &[String]) -> bool {
    let text = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";
    SHARED.iter().all(|name| fs::write(folder.join(format!("lib{name}.so")), STAND_IN).is_ok())
        && build(folder, "bin", text, flags)
            .is_some_and(|program| succeeds(&mut Command::new(program)))
}

/// Compiles `text` as cargo would, with these flags for the linker, and tells where the result is.
fn build(folder: &Path, crate_type: &str, text: &str, flags: &[String]) -> Option<PathBuf> {
    let (source, result) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, text).ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(&source).args(["--crate-type", crate_type, "-o"]).arg(&result);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    let user_flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    rustc.args(user_flags.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(flags.iter().map(|flag| format!("-Clink-arg={flag}")));
    succeeds(&mut rustc).then_some(result)
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|ran| ran.status.success())
}
