//! The benchmark programs are sound, and print what gcc's build of them prints.

use std::fs;

use super::words;
use crate::support::{Folder, project};

/// Calls `check` with a folder that holds the program, and the program's name, input and output.
fn for_every_kernel(check: impl Fn(&Folder, &str, &str, &str)) {
    for set in ["benches/kernels", "benches/apps", "benches/unseen"] {
        let folder = Folder::new();
        let rows = fs::read_to_string(project(&format!("{set}/kernels.tsv"))).unwrap();
        for row in rows.lines().skip(1) {
            let [file, given, output] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            folder.copy(&format!("{set}/{file}"));
            check(&folder, file, given, output);
        }
    }
}

#[test]
fn every_kernel_compiles_without_a_warning() {
    for_every_kernel(|folder, file, _, _| {
        // As a whole program, which may name its functions as it likes.
        folder.linbc(&format!("-Werror --checks --emit ir {file} -o /dev/null")).quiet();
    });
}

#[test]
#[ignore = "takes a minute or two; `make bench` checks the optimised outputs too"]
fn every_kernel_prints_its_listed_output() {
    for_every_kernel(|folder, file, given, output| {
        let args = if file.ends_with(".lpis") { "" } else { given };
        for options in ["-O0", "-O2", "-O2 --no-checks"] {
            let printed = folder.linbc_with(&format!("run {options} {file} {args}"), given).quiet();
            assert_eq!(words(&printed), words(output), "{file} {options}");
        }
    });
}
