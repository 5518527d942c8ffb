//! The C library, through real C programs.

use crate::support::{Folder, LEVELS, assert_has, c_compiler, find_tool, has_tool, library};

/// A folder of the samples in which `harness` has been built as `./main`.
fn built(harness: &str, library_name: &str) -> Folder {
    let folder = Folder::with_samples();
    folder.copy(harness);
    let source = harness.rsplit('/').next().unwrap();
    // By its full path, a shared library is found at run time too.
    folder
        .execute(c_compiler().args([source, "-o", "main"]).arg(library(library_name)), "")
        .quiet();
    folder
}

#[test]
fn objects_link_with_the_harnesses() {
    let folder = Folder::with_samples();
    for level in LEVELS {
        folder.linbc(&format!("{level} next.linb diff.linb fact.linb squad.linb")).quiet();
        folder.cc("objects.c next.o diff.o fact.o squad.o -o main");
        let results = "next(41) = 42\ndiff(3, -7) = -40\nfact(10) = 3628800\nsquad(10) = 385\n";
        assert_eq!(folder.run("./main").quiet(), results);
    }
}

#[test]
fn the_static_library_serves_the_course_driver_with_no_further_flags() {
    let folder = built("c-harness/compila.c", "liblinbc.a");
    folder.write("seven.txt", "v1 <= $3 + $4\r\nret");
    for (line, result) in [
        ("seven.txt", "7\n"),
        ("next.linb 41", "42\n"),
        ("diff.linb 3 -7", "-40\n"),
        ("fact.linb 10", "3628800\n"),
        ("squad.linb 10", "385\n"),
    ] {
        assert_eq!(folder.run(&format!("./main {line}")).quiet(), result);
    }
    folder.write("bad.linb", "ret\nv1 <= p3 + $1\n");
    assert_has(&folder.run("./main bad.linb").fails(1), "bad.linb:2:7");
    assert_has(&folder.run("./main .").fails(1), "Is a directory");
}

#[test]
fn the_static_library_links_into_a_static_program() {
    let folder = Folder::with_samples();
    let flags = ["-static", "compila.c", "-o", "main"];
    folder.execute(c_compiler().args(flags).arg(library("liblinbc.a")), "").ok();
    assert_eq!(folder.run("./main fact.linb 5").quiet(), "120\n");
}

#[test]
fn any_50_commands_fit_and_compile_on_a_small_stack() {
    let folder = built("tests/suite/c/bounds.c", "liblinbc.so");
    let repeated = |command: &str, count| format!("{command}\n").repeat(count);
    let power = |count| (0..count).fold(3i32, |value, _| value.wrapping_mul(100_001));
    let far_jumps = repeated("if p2 49", 24) + &repeated("if p2 1", 24);
    let all_wide = (1..=50).map(|n| format!("v{} <= $1000000 * ${}\n", n % 4 + 1, 1000 + n));
    for (program, result) in [
        (all_wide.collect(), 1_048_000_000),
        (format!("v1 <= p1 + $0\n{}", repeated("v1 <= v1 * $100001", 49)), power(49)),
        (format!("{far_jumps}v1 <= $1000 - p1\nret\n"), 997),
        (repeated("v1 <= p1 + $1", 500), 4),
    ] {
        assert_eq!(folder.run_with("./main", &program).quiet(), format!("{result}\n"));
    }
    let long: String = (1..400).map(|n| format!("v1 <= v1 * p1\nv1 <= v1 + ${n}000\n")).collect();
    assert_has(&folder.run_with("./main", long).fails(1), "at most 700");
    assert_has(&folder.run_with("./main", "").fails(1), "empty");
}

#[test]
fn the_2020_form_allocates_and_frees() {
    let folder = built("tests/suite/c/form2020.c", "liblinbc.so");
    assert_eq!(folder.shell("./main < fact.linb").quiet(), "24\n120\n");
}

#[test]
fn a_2020_driver_with_its_own_header_keeps_its_buffers() {
    let folder = built("tests/suite/c/own_2020.c", "liblinbc.a");
    assert_eq!(folder.shell("./main < fact.linb").quiet(), "120 intact\n");
}

#[test]
fn compiling_into_one_array_again_frees_the_earlier_code() {
    let folder = built("tests/suite/c/again.c", "liblinbc.so");
    let ran = folder.run("./main squares.lbs");
    assert_has(&ran.stderr, "squares.lbs: the stream has been read to its end already");
    assert_eq!(ran.ok(), "385 385, and 0 more pages of code\n");
}

#[test]
fn the_array_gets_no_more_than_the_plain_translation() {
    let folder = built("tests/suite/c/bounds.c", "liblinbc.so");
    let cubes = "v2 <= p1 * p1\nv2 <= v2 * p1\nv1 <= v1 + v2\np1 <= p1 - $1\nif p1 1\nret\n";
    folder.write("cubes.linb", cubes);
    for (name, result) in [("fact", "6"), ("squad", "14"), ("next", "4"), ("cubes", "36")] {
        let script = format!(
            "linbc -w -O0 {name}.linb && objcopy -O binary -j .text {name}.o plain &&
            ./main $(wc -c < plain) < {name}.linb"
        );
        assert_eq!(folder.shell(&script).quiet().trim(), result);
    }
}

#[test]
fn a_lack_of_memory_is_an_error_and_prints_nothing() {
    built("tests/suite/c/short_memory.c", "liblinbc.so").run("./main").quiet();
}

#[test]
fn a_student_s_own_compilalinb_links_beside_linbc_compile() {
    let folder = Folder::with_samples();
    folder.copy("tests/suite/c/own_compila.c");
    let mut command = c_compiler();
    folder.execute(command.arg("own_compila.c").arg(library("liblinbc.a")).arg("-lm"), "").quiet();
    assert!(folder.run("./a.out").quiet().starts_with("7 42\n"));
}

#[test]
fn the_siblings_functions_stay_within_the_smallest_arrays() {
    for library in ["liblinbc.a", "liblinbc.so"] {
        let folder = built("tests/suite/c/siblings.c", library);
        let steps = (1..=14).map(|n| format!("v1 = v1 * v1\nv1 = v1 + ${n}000\n"));
        folder.write("long.txt", format!("v1 < p3\n{}ret v1", steps.collect::<String>()));
        let long = (1..=14).fold(5i32, |v, n| v.wrapping_mul(v).wrapping_add(1000 * n));
        folder.write("next.txt", "function\nv0 = p0 + $1\nret v0\nend");
        for (line, result) in [
            ("lbs squares.lbs 10 0 0", 385),
            ("lbs next.txt 41 0 0", 42),
            ("simples power.simples 3 4 0", 81),
            ("simples long.txt 0 0 5", long),
            ("sbas larger.sbas 9 -2 0", 9),
            ("sb divisor.sb 84 36 0", 12),
        ] {
            assert_eq!(
                folder.run(&format!("./main {line}")).quiet(),
                format!("{result}\n{result}\n")
            );
        }
        assert_has(&folder.run("./main lbs divisor.sb 0 0 0").fails(3), "divisor.sb:1:1");
        assert_has(&folder.run("./main sb missing 0 0 0").fails(1), "fopen");
    }
}

#[test]
fn a_student_s_own_function_takes_the_place_of_the_library_s() {
    for library in ["liblinbc.a", "liblinbc.so"] {
        let folder = built("tests/suite/c/own_gera.c", library);
        assert_eq!(folder.shell("./main < larger.sbas").quiet(), "7\n9\n");
    }
}

#[test]
fn the_safe_functions_keep_their_promises() {
    built("tests/suite/c/threads.c", "liblinbc.so").run("./main").quiet();
    let shown = built("c-harness/safe.c", "liblinbc.so").run("./main").quiet();
    assert!(shown.starts_with("f(6, 7) = 42\nerror"), "{shown}");
    assert_has(&shown, "<source>:1:12");
}

#[test]
fn the_shared_library_exports_only_what_the_headers_declare() {
    let mut nm = std::process::Command::new("nm");
    nm.args(["-D", "--defined-only"]).arg(library("liblinbc.so")).env("LC_ALL", "C");
    let listed = Folder::new().execute(&mut nm, "").quiet();
    let names: Vec<_> = listed.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    let declared = "CompilaLinB LiberaFuncao compilaLinB gera geraCodigo gera_codigo \
        linbc_code linbc_compile linbc_free peqcomp";
    assert_eq!(names.join(" "), declared);
}

#[test]
fn the_header_suits_every_compiler_and_standard() {
    let folder = Folder::with_samples();
    folder.copy("tests/suite/c/form2020.c");
    let check = |compiler: &str, standard: &str| {
        let line = format!("{compiler} {standard} -Wall -Wextra -Werror -fsyntax-only");
        folder
            .run(&format!(
                "{line} compila.c form2020.c safe.c gera.h peqcomp.h geracodigo.h gera_codigo.h"
            ))
            .quiet();
    };
    for compiler in ["gcc"].into_iter().chain(find_tool(&["clang-19", "clang"])) {
        for standard in ["-std=gnu89", "-std=c99", "-std=c17", "-std=c2x"] {
            check(compiler, standard);
        }
    }
    if has_tool("g++") {
        check("g++", "-std=c++17");
    }
}
