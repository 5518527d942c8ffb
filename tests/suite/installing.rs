//! The Makefiles, the installed files and the manual's commands.
//!
//! `make` works in a copy of the project's small files, with this build standing in for cargo's.

use std::os::unix::fs::symlink;

use crate::support::{Folder, LINBC, assert_has, has_tool, library, project};

fn checkout() -> Folder {
    let folder = Folder::new();
    let parts = "Makefile Cargo.toml Cargo.lock build.rs README.md samples c-harness packaging";
    folder
        .shell(&format!("here=$PWD; cd '{}' && cp -R {parts} \"$here\"", project("").display()))
        .quiet();
    folder
        .shell(
            "mkdir -p src locales target/release/c-library &&
        touch -t 200001010000 Cargo.* build.rs c-harness/* target/release/c-library/linbc.o",
        )
        .quiet();
    symlink(LINBC, folder.path("target/release/linbc")).unwrap();
    for name in ["liblinbc.a", "liblinbc.so"] {
        symlink(library(name), folder.path("target/release").join(name)).unwrap();
    }
    folder
}

/// Runs a script that may call `make`, free of the settings of the `make` that runs the tests.
#[track_caller]
fn script(folder: &Folder, text: &str) -> String {
    let unset = "unset MAKEFLAGS MFLAGS MAKELEVEL CARGO_TARGET_DIR PREFIX DESTDIR";
    folder.shell(&format!("set -e; {unset}\n{text}")).quiet()
}

#[test]
fn make_demo_prints_factorials() {
    assert_has(&script(&checkout(), "make demo"), "0! = 1\n1! = 1\n2! = 2\n3! = 6\n4! = 24\n");
}

#[test]
fn make_tradutor_leaves_the_course_translator() {
    let folder = checkout();
    script(&folder, "make tradutor; mkdir moved; mv tradutor moved");
    let translated = script(&folder, "moved/tradutor < samples/scale.blp");
    assert_eq!(translated, script(&folder, "linbc -O0 -S < samples/scale.blp"));
    assert_has(&translated, "# vi2: -");
}

#[test]
fn the_sample_makefile_mixes_three_languages_with_c() {
    let printed =
        script(&checkout(), "cd samples; make -s CFLAGS='-Wall -Wextra -Werror'; ./mixed");
    assert_eq!(printed, "fact(5) = 120\nf1(4, {1, 2, 3}) = 24\ngcd(84, 36) = 12\n");
}

#[test]
fn an_installed_prefix_serves_c_programs_and_is_removed_whole() {
    let folder = checkout();
    script(&folder, "make install PREFIX=\"$PWD/my prefix\"");
    assert_eq!(script(&folder, "'my prefix/bin/linbc' run samples/fact.linb 5"), "120\n");
    if has_tool("pkg-config") {
        let text = r#"
            export PKG_CONFIG_PATH="$PWD/my prefix/lib/pkgconfig" LD_LIBRARY_PATH="$PWD/my prefix/lib"
            cp c-harness/compila.c .
            eval cc compila.c -o compila "$(pkg-config --cflags --libs linbc)"
            ./compila samples/fact.linb 6"#;
        assert_eq!(script(&folder, text), "720\n");
    }
    let left =
        script(&folder, "make -s uninstall PREFIX=\"$PWD/my prefix\"; find 'my prefix' -type f");
    assert_eq!(left, "");
}

#[test]
fn the_installed_archive_exports_only_what_the_headers_declare() {
    let folder = checkout();
    folder.copy("tests/suite/c/own_compila.c");
    script(&folder, "make -s install PREFIX=$PWD/usr");
    let exported = script(&folder, "nm -gj --defined-only usr/lib/liblinbc.a | LC_ALL=C sort");
    let declared =
        r"cat usr/include/*.h | sed -nE 's/^[a-z_]+ \*?(\w+)\(.*;$/\1/p' | LC_ALL=C sort";
    assert_has(&exported, "linbc_compile\n");
    assert_eq!(exported, script(&folder, declared));
    for flags in ["", "-static"] {
        let text =
            format!("cc {flags} -Iusr/include own_compila.c usr/lib/liblinbc.a -lm; ./a.out");
        assert_eq!(script(&folder, &text), "7 42\n1 1\n");
    }
}

#[test]
fn destdir_stages_every_file() {
    let folder = checkout();
    let text = "make -s install DESTDIR=stage PREFIX=/opt/l; cd stage/opt/l; find * -type f | LC_ALL=C sort";
    let files = "bin/linbc include/compilalinb.h include/gera.h include/gera_codigo.h \
        include/geracodigo.h include/peqcomp.h lib/liblinbc.a lib/liblinbc.so lib/pkgconfig/linbc.pc \
        share/bash-completion/completions/linbc share/fish/vendor_completions.d/linbc.fish \
        share/man/man1/linbc.1 share/zsh/site-functions/_linbc ";
    assert_eq!(script(&folder, text).replace('\n', " "), files);
    assert!(folder.read("stage/opt/l/lib/pkgconfig/linbc.pc").starts_with("prefix=/opt/l\n"));
}

#[test]
fn the_manual_page_renders_without_warnings() {
    if has_tool("man") {
        let page =
            script(&Folder::new(), "linbc --generate man > a.1; LC_ALL=C man --warnings -l a.1");
        for part in ["SYNOPSIS", "--time-passes", "EXIT STATUS", "linbc run fact.linb 5"] {
            assert_has(&page, part);
        }
    }
}

#[test]
fn the_shells_load_their_completions() {
    let folder = Folder::new();
    script(&folder, "for shell in bash zsh fish; do linbc --generate $shell > $shell; done");
    if has_tool("bash") {
        let ask = "COMP_WORDS=(linbc --emit li); COMP_CWORD=2; _linbc linbc li --emit";
        let text = format!("bash -c '. ./bash; {ask}; echo $COMPREPLY'");
        assert_eq!(script(&folder, &text), "listing\n");
    }
    if has_tool("zsh") {
        script(&folder, "zsh -n zsh");
        assert_has(&folder.read("zsh"), "--vm-dialect");
    }
    if has_tool("fish") {
        let text = "HOME=$PWD fish --no-config -c 'source fish; complete -C \"linbc run --vm-d\"'";
        assert_has(&script(&folder, text), "--vm-dialect");
    }
}

/// In a `console` block, a line after `$ ` is a command, and the lines below it are its output.
#[test]
fn the_manual_s_commands_print_what_it_shows() {
    for page in [
        "README.md",
        "LEIAME.md",
        "docs/command-line.md",
        "docs/c-library.md",
        "docs/siblings.md",
        "docs/checking.md",
        "docs/tester.md",
        "docs/tracing.md",
        "docs/stack-machine.md",
        "docs/translating.md",
    ] {
        let (folder, text) = (checkout(), std::fs::read_to_string(project(page)).unwrap());
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        let steps: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
        assert!(!steps.is_empty(), "{page}");
        for step in steps {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let each = format!(" {} --each", crate::tester::allowance());
            let command = command.replace(" --each", &each);
            let printed = script(&folder, &format!("set +e; exec 2>&1; {command}; true"));
            let trimmed = |text: &str| {
                // A kernel without Landlock adds a warning.
                text.trim_end()
                    .lines()
                    .filter(|line| !line.contains("Landlock"))
                    .map(|line| line.trim_end().to_owned())
                    .collect::<Vec<_>>()
            };
            assert_eq!(trimmed(&printed), trimmed(shown), "{page}: {command}");
        }
    }
}
