//! Life in a C project: gcc's flags, and the build systems that pass them.

use crate::support::{Folder, LEVELS, assert_has, has_tool};

const NEXT: &str = "v1 <= p1 + $1\nret\n";
const MIXED_C: &str = r#"
    #include <stdio.h>
    int fact(int), gcd(int, int), f1(int, int *);
    int main(void) {
        int a[] = {1, 2, 3};
        return printf("%d %d %d\n", fact(5), gcd(84, 36), f1(4, a)) < 0;
    }
"#;
const MIXED_OUTPUT: &str = "120 12 24\n";

fn mixed_project(build_file: &str, text: &str) -> Folder {
    let folder = Folder::with(&[("main.c", MIXED_C), (build_file, text)]);
    for name in ["fact.linb", "gcd.lpis", "scale.blp"] {
        folder.copy(&format!("samples/{name}"));
    }
    folder
}

#[test]
fn make_builds_with_debians_hardening_flags_and_the_same_objects_anywhere() {
    if !has_tool("make") || !has_tool("dpkg-buildflags") {
        return;
    }
    let makefile = "
FLAGS := $(shell dpkg-buildflags --get CFLAGS) $(shell dpkg-buildflags --get CPPFLAGS)
FLAGS += -fcf-protection -fstack-clash-protection -Werror -MMD -MP
mixed: main.o fact.o gcd.o scale.o ; $(CC) $(FLAGS) $(shell dpkg-buildflags --get LDFLAGS) $^ -o $@
%.o: %.c ; $(CC) $(FLAGS) -c $< -o $@
%.o: %.linb ; linbc $(FLAGS) -c $< -o $@
%.o: %.blp ; linbc $(FLAGS) -c $< -o $@
%.o: %.lpis ; linbc $(FLAGS) --checks -c $(CURDIR)/$< -o $@
-include *.d
";
    let [first, second] = [(); 2].map(|()| mixed_project("Makefile", makefile));
    for folder in [&first, &second] {
        let script = "export DEB_BUILD_MAINT_OPTIONS='hardening=+all optimize=+lto future=+lfs'
            unset MAKEFLAGS MAKELEVEL; make -s && make -q && ./mixed";
        assert_eq!(folder.shell(script).quiet(), MIXED_OUTPUT);
    }
    for object in ["fact.o", "gcd.o", "scale.o"] {
        assert!(first.bytes(object) == second.bytes(object), "{object}");
    }
    assert_has(&first.run("readelf -S gcd.o").quiet(), ".debug_info");
    assert_eq!(first.read("fact.d"), "fact.o: fact.linb\n");
}

#[test]
fn cmake_builds_a_shared_library_with_its_own_flags() {
    if !has_tool("make") || !has_tool("cmake") {
        return;
    }
    let lists = "
        cmake_minimum_required(VERSION 3.20)
        project(mixed C)
        set(CMAKE_C_STANDARD 11)
        set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
        include_directories(SYSTEM .)
        add_subdirectory(course)
        add_executable(mixed main.c)
        target_link_libraries(mixed course inner)
    ";
    let course = r#"
        set(CMAKE_C_COMPILE_OBJECT "linbc <DEFINES> <INCLUDES> <FLAGS> -o <OBJECT> -c <SOURCE>")
        set_source_files_properties(fact.linb gcd.lpis scale.blp PROPERTIES LANGUAGE C)
        add_library(course SHARED fact.linb gcd.lpis)
        add_library(inner OBJECT scale.blp)
        set_target_properties(inner PROPERTIES C_VISIBILITY_PRESET hidden)
    "#;
    let folder = mixed_project("CMakeLists.txt", lists);
    folder.shell("mkdir course && mv fact.linb gcd.lpis scale.blp course").quiet();
    folder.write("course/CMakeLists.txt", course);
    let script =
        "unset MAKEFLAGS MAKELEVEL; cmake -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo >&2 &&
        cmake --build build >&2 && build/mixed";
    assert_eq!(folder.shell(script).ok(), MIXED_OUTPUT);
    assert_has(&folder.shell("readelf -s build/course/CMakeFiles/inner.dir/*.o").quiet(), "HIDDEN");
}

#[test]
fn flags_that_cannot_matter_change_nothing() {
    let folder = Folder::with_samples();
    let object = |flags: &str| folder.linbc(&format!("{flags} sieve.lpis -o -")).quiet();
    let plain = object("");
    for flags in [
        "-I. -I include -DX=1 -D Y -UZ -isystem /usr/include -include config.h -pthread -x c -xnone",
        "-flto=auto -ffat-lto-objects -fno-fat-lto-objects -fno-plt -fno-common -fno-pie",
        "-fstack-protector-strong --param=ssp-buffer-size=4 --param ssp-buffer-size=4",
        "-fdiagnostics-color=always -Winvalid-pch -Wp,-D_FORTIFY_SOURCE=3 -Wdate-time --coverage",
        "-specs=/usr/share/dpkg/pie-compile.specs -mno-omit-leaf-frame-pointer -fsanitize=leak",
        "-ffreestanding -fstrict-flex-arrays=3 -ffp-contract=off -ftls-model=initial-exec",
        "-fcf-protection -fcf-protection=none -fvisibility=hidden -fvisibility=default",
        "-fno-omit-frame-pointer -fomit-frame-pointer -g -ggdb0 -march=nehalem -MF unused.d",
    ] {
        assert!(object(flags) == plain, "{flags}");
    }
    assert!(object("--no-checks -fsanitize=leak,undefined") == plain);
    assert!(object("--no-checks") != plain);
}

#[test]
fn an_unknown_flag_is_named_and_never_read_as_letters() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    for flag in [
        "-gcolumn-info",
        "-cg",
        "-save-temps",
        "-Sx",
        "-wrapper",
        "-m32",
        "-ftrapv",
        "-mno-red-zone",
        "-fvisibility=secret",
        "-fcf-protection=some",
        "-ffile-prefix-map=/src",
        "-MF",
    ] {
        assert_has(&folder.linbc(&format!("a.linb {flag}")).fails(2), &format!("`{flag}`"));
        assert_eq!(folder.list(), ["a.linb"], "{flag}");
    }
}

#[test]
fn a_level_in_lower_case_gets_a_warning() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    let ran = folder.linbc("-c -o2 a.linb");
    assert_has(&ran.stderr, "warning: `-o2` names the output `2`; the level is `-O2`");
    ran.ok();
    assert_has(&folder.linbc("-Werror -c -o0 a.linb").fails(1), "(-Werror)");
    assert_eq!(folder.list(), ["2", "a.linb"]);
    folder.linbc("-w -c -o0 a.linb").quiet();
}

#[test]
fn rules_for_make_are_those_of_gcc() {
    let folder = Folder::new();
    folder.shell("mkdir out && echo ret > 'a $#b.linb' && echo 'int x;' > 'a $#b.c'").quiet();
    for flags in [
        "-MD -c",
        "-MMD -MP -c -o out/x.y.o",
        "-MD -MF out/rule.d -c -o x.o",
        "-Wp,-MMD,out/rule.d -c",
        "-MD -MT 'one $(two)' -MTthree -MFout/rule.d -c",
        "-MD -MQ 'o $ut#.o' -MF out/rule.d -S",
    ] {
        let rule = |command: &str, suffix: &str| {
            let rules = "find . -name '*.d' -print -exec cat {} ';' -delete";
            let script = format!("{command} {flags} 'a $#b.{suffix}' && {rules}");
            folder.shell(&script).quiet().replace(&format!("b.{suffix}\n"), "b\n")
        };
        assert_eq!(rule("linbc -w", "linb"), rule("gcc -nostdinc", "c"), "{flags}");
    }
    folder.write("b.linb", NEXT);
    assert_has(&folder.linbc("-MD -MF b.linb b.linb").fails(1), "would replace the source");
    assert_has(&folder.linbc("-MD -MF b.o b.linb").fails(1), "would replace the output");
}

#[test]
fn a_prefix_map_hides_the_folder_but_not_from_messages() {
    let folder = Folder::with(&[("a.lpis", "int n; scani(n); printi(n / 0);")]);
    let script = "mkdir real && ln -s real link && cp a.lpis real && cd link &&
        linbc -g -ffile-prefix-map=/=/no/ -fdebug-prefix-map=$PWD=/src $PWD/a.lpis -o ../a.o &&
        linbc -g -w -ffile-prefix-map=$PWD=/src a.lpis -o ../b.o";
    assert_has(&folder.shell(script).stderr, "/link/a.lpis:1:");
    assert_has(&folder.run("strings a.o").quiet(), "/src/a.lpis");
    assert!(!folder.run("strings a.o b.o").quiet().contains("link"));
    assert!(!folder.run("strings b.o").quiet().contains("real"));
}

/// Checks the object, and the one that the assembly gives, at both levels.
fn for_each_build(folder: &Folder, flags: &str, file: &str, check: impl Fn()) {
    for level in LEVELS {
        folder.linbc(&format!("{level} {flags} {file} -o out.o")).quiet();
        check();
        folder.linbc(&format!("{level} {flags} {file} -o out.s")).quiet();
        folder.cc("-c out.s -o out.o");
        check();
    }
}

#[test]
fn control_flow_protection_marks_each_entry_and_the_object() {
    let folder = Folder::with_samples();
    for (kind, features, entries) in
        [("", "IBT, SHSTK\n", 3), ("=branch", "IBT\n", 3), ("=return", "SHSTK\n", 0)]
    {
        for_each_build(&folder, &format!("-g -fcf-protection{kind}"), "scale.blp", || {
            let code = folder.run("objdump -d out.o").quiet();
            let first = code.split(">:\n").skip(1).filter_map(|body| body.lines().next());
            assert_eq!(first.filter(|line| line.contains("endbr64")).count(), entries, "{code}");
            folder.run("ld -shared out.o -o out.so").quiet();
            assert_has(&folder.run("readelf -n out.so").quiet(), &format!("feature: {features}"));
        });
    }
    let listing = folder.linbc("-O0 -fcf-protection scale.blp --emit listing -o -").quiet();
    assert!(listing.find("function f1") < listing.find("endbr64"), "{listing}");
}

#[test]
fn hidden_functions_stay_inside_a_shared_library() {
    let folder = Folder::with_samples();
    for (visibility, is_seen) in [("hidden", false), ("protected", true)] {
        for_each_build(&folder, &format!("-fvisibility={visibility}"), "scale.blp", || {
            assert_has(&folder.run("readelf -s out.o").quiet(), &visibility.to_uppercase());
            folder.cc("-shared out.o -o out.so");
            assert_eq!(folder.run("nm -D out.so").quiet().contains(" f1\n"), is_seen);
        });
    }
}

#[test]
fn frame_pointers_lead_from_c_through_every_frame() {
    // Nine values live across each call, so every register that survives one is wanted.
    let names = ["vi1", "vi2", "vi3", "vi4", "vi5", "vi6", "vi7", "vi8", "vi9"];
    let each = |line: &str| names.map(|name| line.replace('X', name)).concat();
    let program = format!(
        "function f1 pi1\ndef\n{}var vi10\nenddef\n{}vi10 = call f2 pi1\n{}return vi10\nend\n",
        each("var X\n"),
        each("X = call f3 pi1\n"),
        each("vi10 = vi10 * X\n"),
    );
    let host = r#"
        int f1(int);
        static void **top;
        int f3(int n) { return n * 0 + 1; }
        int f2(int n) {
            if (n > 0) return f1(n - 1);
            int frames = 0;
            for (void **at = __builtin_frame_address(0); at != top; at = *at) frames++;
            return frames;
        }
        int main(void) { top = __builtin_frame_address(0); return f1(4); }
    "#;
    let folder = Folder::with(&[("a.blp", &program), ("host.c", host)]);
    for_each_build(&folder, "-fno-omit-frame-pointer", "a.blp", || {
        folder.cc("-O0 host.c out.o -o host");
        folder.run("./host").fails(10);
    });
}

#[test]
fn each_of_gccs_processors_gets_the_vectors_that_it_has() {
    let program = "int a[64]; # void f(int n) { int i; for (i = 0; i < 64; i++) a[i] = a[i] + n; }
        # int g(int i) { return a[i]; }";
    let folder = Folder::with(&[("a.lpis", program)]);
    let said = folder.shell("LC_ALL=C gcc -march=none -E -xc /dev/null").stderr;
    let names = said.split_once("are: ").unwrap().1.split(['\n', ';']).next().unwrap();
    for name in names.split(' ').filter(|&name| name != "native") {
        let macros = folder.run(&format!("gcc -march={name} -dM -E -xc /dev/null")).ok();
        let is_v3 = macros.contains("__AVX2__") && macros.contains("__BMI2__");
        let code = folder.linbc(&format!("-march={name} -S a.lpis -o -")).quiet();
        assert_eq!(code.contains("%ymm") || code.contains("%zmm"), is_v3, "{name}");
        assert_eq!(code.contains("%zmm"), macros.contains("__AVX512F__"), "{name}");
    }
}

#[test]
fn arrays_of_sixteen_bytes_are_aligned_as_the_abi_requires() {
    let program = "function f1\ndef\nvar vi1\nvet va1 size ci5\nvet va2 size ci1\nvet va3 size ci4
        enddef\nvi1 = call f2 va1 va3 va2\nreturn vi1\nend\n";
    let host = "int f1(void);
        int f2(int *a, int *b) { return ((unsigned long)a | (unsigned long)b) % 16; }
        int main(void) { return f1(); }";
    let folder = Folder::with(&[("a.blp", program), ("host.c", host)]);
    for_each_build(&folder, "", "a.blp", || {
        folder.cc("host.c out.o -o host");
        folder.run("./host").quiet();
    });
    folder.linbc_with("-O0 -o b.o", "int n; int a[4]; printi(a[n]);").quiet();
    assert_has(&folder.run("nm b.o").quiet(), "0 b a\n");
}

#[test]
fn a_function_that_would_replace_one_of_libcs_gets_a_warning() {
    let program =
        "# int abs(int n) { return n; }\n# int link() { return 1; }\n# int mine() { return 2; }";
    let folder = Folder::with(&[("a.lpis", program), ("sync.linb", NEXT)]);
    let ran = folder.linbc("--error-format short a.lpis sync.linb");
    assert_has(&ran.stderr, "a.lpis:1:7: warning: `abs` would replace");
    assert_has(&ran.stderr, "a.lpis:2:7: warning: `link` would replace");
    assert_has(&ran.stderr, "sync.linb:1:1: warning: `sync` would replace");
    assert_eq!(ran.stderr.lines().count(), 3);
    ran.ok();
    assert_has(&folder.run("nm a.o").quiet(), " T link\n");
    folder.linbc_with("run -", format!("{program} printi(link());")).quiet();
}

#[test]
fn export_lets_c_use_part_of_a_program() {
    let program = "# int link(int n) { return n + 1; }
        # int exit() { return 2; }
        int base = link(exit()) * 10;
        # int get(int n) { return link(n) + base; }
        printi(get(1)); base = 0;";
    let host = r#"#include "a.h"
        int main(void) { return get(4); }"#;
    let folder = Folder::with(&[("a.lpis", program), ("host.c", host)]);
    let globals = || folder.shell("nm -gj --defined-only out.o").quiet();
    folder.linbc("--export get a.lpis -o a.h").quiet();
    assert!(!folder.read("a.h").contains("link("));
    for_each_build(&folder, "--export get", "a.lpis", || {
        assert_eq!(globals(), "get\n");
        folder.cc("host.c out.o -o host");
        assert_eq!(folder.run("./host").status, Some(35));
    });
    for_each_build(&folder, "--export=get,main", "a.lpis", || {
        assert_eq!(globals(), "get\nmain\n");
        folder.cc("out.o -o host");
        assert_eq!(folder.run("./host").quiet(), "32\n");
    });
    folder.copy("samples/scale.blp");
    for_each_build(&folder, "--export f1 --export f3", "scale.blp", || {
        assert_eq!(globals(), "f1\nf3\n");
    });
    assert_has(&folder.linbc("--export gte a.lpis").fails(1), "did you mean `get`?");
    assert_has(&folder.linbc("--export exit a.lpis").fails(1), "libc itself needs");
    assert_has(&folder.linbc("--export get a.lpis -o a").fails(2), "`--export` does not apply");
}

#[test]
fn constant_initial_values_are_there_before_any_code_runs() {
    let library =
        "int big[1000000]; int a = 5; int none = 0; int b = -(2 + 1) * 4 / 2; int c = a + 1;
        # int get(int n) { if (n) return b; return a + none + big[n]; }
        # int late() { return c; }
        # void set(int n) { a = n; }
        int own = 7;";
    let host = r#"#include <stdio.h>
        int get(int), late(void); void set(int);
        __attribute__((constructor(101))) static void first(void) {
            printf("%d %d %d\n", get(0), get(1), late());
            set(40);
        }"#;
    let main = "int main(void) { return printf(\"%d\\n%d\\n7\\n\", get(0), late()) < 0; }";
    let program = format!("{library} printi(a); printi(c); while (own < 7) own++; printi(own);");
    let folder = Folder::with(&[("library.lpis", library), ("program.lpis", &program)]);
    for (file, main) in [("library.lpis", main), ("program.lpis", "")] {
        folder.write("host.c", format!("{host}\n{main}"));
        for_each_build(&folder, "-g", file, || {
            folder.cc("host.c out.o -o host");
            assert_eq!(folder.run("./host").quiet(), "5 -6 0\n40\n41\n7\n");
            assert_has(&folder.run("nm out.o").quiet(), " d a\n");
            assert!(folder.bytes("out.o").len() < 10_000);
        });
    }
    // Until its declaration, a call that can read a global finds 0 there.
    let early = "printi(f()); int g = 3; int h = 4; # int f() { return e(); }
        # int e() { g++; return g; } printi(g + h);";
    folder.write("early.lpis", early);
    folder.linbc("-O0 early.lpis").quiet();
    assert_has(&folder.run("nm early.o").quiet(), " d h\n");
    for (name, printed) in [("program", "5\n6\n7\n"), ("early", "1\n7\n")] {
        folder.linbc(&format!("{name}.lpis -o {name}.vm")).quiet();
        for run in ["-O0 N.lpis", "-O2 N.lpis", "--max-steps 99 N.lpis", "N.vm"] {
            let line = format!("run {}", run.replace('N', name));
            assert_eq!(folder.linbc(&line).quiet(), printed, "{line}");
        }
    }
}
