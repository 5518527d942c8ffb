//! The benchmark kernels are sound programs, and print what gcc's build of them prints.

use std::fs;

use super::words;
use crate::support::{Folder, project};

#[test]
fn every_kernel_compiles_without_a_warning() {
    let folder = Folder::new();
    for row in fs::read_to_string(project("benches/kernels/kernels.tsv")).unwrap().lines().skip(1) {
        let file = words(row)[0];
        folder.copy(&format!("benches/kernels/{file}"));
        folder.linbc(&format!("-Werror --checks {file} -o /dev/null")).quiet();
    }
}

#[test]
#[ignore = "takes a minute; `make bench` checks the optimised outputs too"]
fn every_kernel_prints_its_listed_output() {
    let folder = Folder::new();
    for row in fs::read_to_string(project("benches/kernels/kernels.tsv")).unwrap().lines().skip(1) {
        let [file, given, output] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        folder.copy(&format!("benches/kernels/{file}"));
        let args = if file.ends_with(".lpis") { "" } else { given };
        for options in ["-O0", "-O2", "-O2 --no-checks"] {
            let printed = folder.linbc_with(&format!("run {options} {file} {args}"), given).quiet();
            assert_eq!(words(&printed), words(output), "{file} {options}");
        }
    }
}
