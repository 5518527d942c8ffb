//! The benchmark programs are sound, and print what gcc's build of them prints.

use std::fs;
use std::process::Command;

use super::words;
use crate::support::{Folder, has_tool, project};

/// Calls `check` with a folder that holds the program, and the program's name, input and output.
fn for_every_kernel(check: impl Fn(&Folder, &str, &str, &str)) {
    let entries = project("benches").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let sets: Vec<_> = entries.filter(|set| set.join("kernels.tsv").exists()).collect();
    assert!(sets.len() >= 3, "{sets:?}");
    for set in sets {
        let folder = Folder::new();
        for row in fs::read_to_string(set.join("kernels.tsv")).unwrap().lines().skip(1) {
            let [file, given, output] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            folder.copy(set.join(file).to_str().unwrap());
            check(&folder, file, given, output);
        }
    }
}

/// The first number of each input sets the amount of work, so its square root makes a short run.
#[test]
fn every_kernel_prints_what_gcc_s_build_does_on_a_small_input() {
    if !has_tool("python3") {
        return;
    }
    const TO_C: &str =
        "import sys, pathlib, to_c\nprint(to_c.translate(pathlib.Path(sys.argv[1]), 'f1'))";
    for_every_kernel(|folder, file, given, _| {
        let (size, rest) = given.split_once(' ').unwrap_or((given, ""));
        let size: u32 = size.parse().unwrap();
        let size = match file {
            // A binomial's n must stay above its k.
            "binomial.lpis" => size - 10,
            // A picture must stay wider than the number of seams that are cut from it.
            "seams.lpis" => size / 4,
            _ => size.isqrt(),
        };
        let input = format!("{size} {rest}");
        let mut python = Command::new("python3");
        python.args(["-B", "-c", TO_C, file]).env("PYTHONPATH", project("benches"));
        folder.write("twin.c", folder.execute(&mut python, "").quiet());
        folder.copy("benches/driver.c");
        let (driver, args) = match file.ends_with(".lpis") {
            true => ("", ""),
            false => ("-DENTRY=f1 driver.c", &input[..]),
        };
        folder.run(&format!("gcc -fwrapv -w twin.c {driver} -o twin")).quiet();
        let expected = folder.run_with("./twin", &input).quiet();
        assert!(!expected.is_empty(), "{file}");
        for level in ["-O0", "-O2"] {
            let printed = folder.linbc_with(&format!("run {level} {file} {args}"), &input).quiet();
            assert_eq!(words(&printed), words(&expected), "{file} {level} on {input}");
        }
    });
}

#[test]
fn every_kernel_compiles_without_a_warning() {
    for_every_kernel(|folder, file, _, _| {
        // As a whole program, which may name its functions as it likes.
        folder.linbc(&format!("-Werror --emit ir {file} -o /dev/null")).quiet();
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
