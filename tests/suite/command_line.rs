//! Options, kinds of output, symbols and the forms of messages.

use std::process::Command;

use crate::support::{Folder, LINBC, Ran, assert_has, has_tool};

const NEXT: &str = "v1 <= p1 + $1\nret\n";
const UNSET: &str = "v1 <= v3 + $2\nret\n";

#[test]
fn the_suffix_of_the_output_chooses_its_kind() {
    let folder = Folder::with_samples();
    for (output, mark) in [
        ("a.s", ".globl"),
        ("a.S", ".globl"),
        ("a.h", "extern \"C\""),
        ("a.vm", "WRITEI"),
        ("a.ir", "global @composite[1000000]"),
        ("a.lst", "scani(n);"),
        ("a.html", "</html>"),
    ] {
        folder.linbc(&format!("sieve.lpis -o {output}")).quiet();
        assert_has(&folder.read(output).to_lowercase(), &mark.to_lowercase());
    }
    // The seventeenth byte of an ELF file is 1 for an object.
    for (line, output, is_object) in [
        ("", "a.o", true),
        ("", "a.obj", true),
        ("-c", "a", true),
        ("-S --emit obj", "a.s", true),
        ("", "a", false),
        ("", "a.out", false),
    ] {
        folder.linbc(&format!("{line} sieve.lpis -o {output}")).quiet();
        let bytes = folder.bytes(output);
        assert_eq!((&bytes[..4], bytes[16] == 1), (&b"\x7fELF"[..], is_object), "{output}");
    }
}

#[test]
fn the_default_output_is_the_stem_in_the_current_folder() {
    let folder = Folder::new();
    folder.shell("mkdir in && echo 'printi(1);' > in/p.1.lpis").quiet();
    for kind in ["obj", "exe", "asm", "header", "vm", "ir", "listing", "html"] {
        folder.linbc(&format!("--emit {kind} in/p.1.lpis")).quiet();
    }
    let names = "in p.1 p.1.h p.1.html p.1.ir p.1.lst p.1.o p.1.s p.1.vm";
    assert_eq!(folder.list().join(" "), names);
}

#[test]
fn standard_input_is_read_and_its_text_goes_to_standard_output() {
    let folder = Folder::new();
    assert_has(&folder.linbc_with("-S", NEXT).quiet(), "\nlinb:");
    assert_has(&folder.linbc_with("--emit header --name g -", NEXT).quiet(), "int g(int p1);");
    assert!(folder.linbc_with("-o -", NEXT).quiet().starts_with("\x7fELF"));
    assert!(folder.list().is_empty());
    folder.linbc_with("", NEXT).quiet();
    assert_eq!(folder.list(), ["a.o"]);
    assert_has(&folder.shell("linbc < /dev/null").fails(2), "no input file");
}

#[test]
fn the_language_goes_by_option_then_suffix_then_content() {
    let folder =
        Folder::with(&[("a.LINB", NEXT), ("b.txt", NEXT), ("c.lpis", NEXT), ("d", "hello")]);
    for line in ["a.LINB", "b.txt", "-x linb c.lpis", "-xlinb c.lpis", "--lang=LinB c.lpis"] {
        assert_eq!(folder.linbc(&format!("run {line} 4")).quiet(), "5\n");
    }
    assert_has(&folder.linbc("c.lpis").fails(1), "c.lpis:1:");
    assert_has(&folder.linbc("d").fails(1), "--lang");
}

#[test]
fn gcc_options_are_accepted() {
    let folder = Folder::with_samples();
    let assembly = |options| folder.linbc(&format!("{options} fact.linb -S -o -")).quiet();
    for same in [
        "-O",
        "-O1",
        "-O3",
        "-O9",
        "-g -g0",
        "-c",
        "-Os",
        "-O0 -O2",
        "-Wall -Wextra -W -fPIC -m64 -march=x86-64",
    ] {
        assert_eq!(assembly(same), assembly(""), "{same}");
    }
    assert_ne!(assembly("-O0"), assembly(""));
    assert_eq!(folder.linbc("-S -c fact.linb -o -").quiet(), assembly(""));
    assert_eq!(assembly("-g0 -g"), assembly("-g"));
    assert_eq!(assembly("-ggdb3"), assembly("-g"));
    assert_eq!(folder.linbc("run -O -Wall -march=native fact.linb 5").ok(), "120\n");
}

#[test]
fn a_wrong_command_line_gives_status_2() {
    let folder = Folder::with(&[("a.linb", NEXT), ("b.linb", NEXT)]);
    for line in [
        "--unheard-of a.linb",
        "--emit tape a.linb",
        "-march=z80 a.linb",
        "--name 2x a.linb",
        "a.linb -o",
        "a.linb b.linb -o c.o",
        "repl a.linb",
        "repl -O2",
        "check -o x.o a.linb",
        "check -fPIC a.linb",
        "run -S a.linb 1",
        "run -MD a.linb 1",
        "run --entry f2 a.linb 1",
        "run --vm-dialect vms a.linb 1",
    ] {
        assert_has(&folder.linbc(line).fails(2), "error");
    }
    for (option, why) in
        [("-static", "linker"), ("-Wl,-s", "linker"), ("-funroll", "not an option")]
    {
        let said = folder.linbc(&format!("{option} a.linb -o a")).fails(2);
        assert!(said.contains(option) && said.contains(why), "{said}");
    }
    assert_eq!(folder.list(), ["a.linb", "b.linb"]);
    assert_has(&folder.linbc("a.linb 5").fails(1), "linbc run");
}

#[test]
fn a_subcommand_comes_first() {
    let folder = Folder::with(&[("a.linb", NEXT), ("test", NEXT)]);
    for (before, name) in [
        ("-O0", "run"),
        ("--max-steps=5", "run"),
        ("--max-steps 5", "run"),
        ("--vm-dialect vms", "run"),
        ("--strict", "check"),
        ("-fPIC", "repl"),
        ("--color never", "test"),
        ("a.linb", "test"),
        ("-w", "random"),
    ] {
        let said = folder.linbc(&format!("{before} {name} a.linb")).fails(2);
        assert_has(&said, &format!("`{name}` goes first"));
    }
    assert_eq!(folder.linbc("--locale pt run a.linb 1").quiet(), "2\n");
    folder.linbc("-w --name run -o check -c -- test").quiet();
}

#[test]
fn an_option_that_would_be_ignored_is_refused() {
    let folder = Folder::with_samples();
    folder.write("a.vm", "PUSHI 1 WRITEI");
    folder.write("a.lpis", "printi(1);");
    let before = folder.list();
    for line in ["run -O0 a.vm", "run -O2 --max-steps 9 a.lpis", "run --no-checks --trace a.lpis"] {
        assert_has(&folder.linbc(line).ok(), "1");
    }
    let for_code = ["-march=x86-64", "-Rpass"];
    let for_source =
        ["--no-checks", "--name f", "--entry f1", "--checks", "--strict", "--time-passes"];
    for (line, options) in [
        ("run @ a.vm", &for_code[..]),
        ("run @ a.vm", &for_source),
        ("run --trace @ a.lpis", &for_code),
        ("run @ --max-steps 9 a.lpis", &for_code),
        ("run @ a.lpis", &["--name f", "-Wbogus", "-Werror=bogus"]),
        ("check @ a.lpis fact.linb", &["--vm-dialect vms", "-Wbogus"]),
        ("check --vm-dialect vms @ a.vm", &["--strict"]),
        ("repl @", &["-Wbogus"]),
        ("@ a.lpis --emit exe", &["--entry f1", "--name f"]),
        ("@ -c scale.blp", &["--entry f1", "--name f"]),
    ] {
        for option in options {
            let name = option.split([' ', '=', '0']).next().unwrap().trim_end_matches("pass");
            assert_has(&folder.linbc(&line.replace('@', option)).fails(2), name);
        }
    }
    for other in ["fact.linb", "-o zz", "-fPIC"] {
        assert_has(&folder.linbc(&format!("--generate bash {other}")).fails(2), "takes no file");
    }
    assert_eq!(folder.list(), before);
    folder.linbc("check --strict --vm-dialect vms fact.linb a.vm").quiet();
}

#[test]
fn a_mistaken_option_is_named_as_it_was_typed() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    for (line, option) in [
        ("run @ a.linb 1", "-g0"),
        ("run @ a.linb 1", "-ggdb3"),
        ("check @ a.linb", "-fsanitize=address"),
        ("check @ a.linb", "-march=native"),
        ("check @ a.linb", "-O"),
        ("run a.linb 1 @", "-O"),
        ("run a.linb 1 @", "-o2"),
        ("run a.linb 1 @", "-march=native"),
        ("@ a.linb", "-marchx"),
    ] {
        let said = folder.linbc(&line.replace('@', option)).fails(2);
        assert!(said.contains(&format!("`{option}`")) && said.lines().count() == 1, "{said}");
    }
    assert!(!folder.linbc("run -Rpass --trace a.linb 1").fails(2).contains("--max-steps"));
}

#[test]
fn an_options_value_is_never_taken_for_an_option() {
    let folder = Folder::with(&[("a.linb", NEXT)]);
    folder.linbc("-c -o --locale -MD -MT --locale=x -MF rule a.linb").quiet();
    assert_eq!(folder.list(), ["--locale", "a.linb", "rule"]);
    assert_eq!(folder.read("rule"), "--locale=x: a.linb\n");
    assert_has(&folder.linbc("-zzz --locale pt").fails(2), "não é uma opção");
}

#[test]
fn a_file_does_not_hide_the_subcommand_of_its_name() {
    let folder = Folder::new();
    folder.shell("linbc random --lang linb > random && linbc -w ./random").quiet();
    assert_eq!(folder.list(), ["random", "random.o"]);
}

#[test]
fn help_is_short_and_its_examples_come_first() {
    for line in ["--help", "run --help"] {
        let help = Folder::new().linbc(line).quiet();
        assert!(help.starts_with("Examples:") && help.lines().count() <= 51, "{help}");
        assert!(help.lines().all(|line| line.len() <= 100), "{help}");
    }
    assert_has(&Folder::new().linbc("--version").quiet(), env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_stem_that_c_could_not_use_gets_a_warning() {
    for (stem, symbol) in [
        ("2 años", "_2_a_os"),
        ("main", "main"),
        ("double", "double"),
        ("exit", "exit"),
        ("abs", "abs"),
    ] {
        let file = format!("{stem}.linb");
        let folder = Folder::with(&[(&file, NEXT)]);
        let ran = folder.linbc_args(&[&file, "-o", "a.o"]);
        assert_has(&ran.stderr, "warning");
        assert_has(&ran.stderr, "--name");
        ran.ok();
        assert_has(&folder.run("nm a.o").quiet(), &format!(" T {symbol}\n"));
        folder.linbc_args(&[&file, "--name", "f"]).quiet();
        folder.linbc_args(&[&file, "-o", "program"]).quiet();
        assert_eq!(folder.run("./program 1").quiet(), "2\n");
    }
}

#[test]
fn warnings_can_be_hidden_or_made_to_fail() {
    let folder = Folder::with(&[("a.linb", UNSET)]);
    assert_has(&folder.linbc("-Werror --error-format short a.linb").fails(1), "a.linb:1:7: error:");
    assert_eq!(folder.list(), ["a.linb"]);
    folder.linbc("-w -Werror a.linb").quiet();
    let ran = folder.linbc("-Werror -Wno-error --error-format short a.linb");
    assert!(ran.stderr.starts_with("a.linb:1:7: warning:") && ran.stderr.lines().count() == 1);
    ran.ok();
}

#[test]
fn a_named_warning_is_treated_as_gcc_treats_it() {
    if !has_tool("gcc") {
        return;
    }
    let function = "int f(int a) { return a / 0; }";
    let folder = Folder::with(&[("a.c", function), ("a.lpis", &format!("# {function}"))]);
    let outcome = |ran: Ran| (ran.status, ran.stderr.contains("warning:"));
    for options in [
        "-Werror=@",
        "-Werror=return-type",
        "-Werror=format-security -Wformat",
        "-Werror -Wno-error=@",
        "-Wno-error=@ -Werror",
        "-Werror=@ -Wno-error",
        "-Werror -Wno-@",
        "-Werror=@ -Wno-@",
        "-Wno-@ -Werror=@",
        "-Wno-@ -Wno-error=@",
        "-Wno-@ -W@",
        "-w -Werror=@",
    ] {
        let options = options.replace('@', "div-by-zero");
        let expected = outcome(folder.run(&format!("gcc -fsyntax-only {options} a.c")));
        assert_eq!(outcome(folder.linbc(&format!("{options} a.lpis"))), expected, "{options}");
    }
}

#[test]
fn other_warnings_do_not_crowd_out_the_one_that_is_to_fail() {
    let text = format!("int v[1];\n{}v[0] = 1 / 0;\n", "v[1] = 0;\n".repeat(30));
    let folder = Folder::with(&[("a.lpis", &text)]);
    let check = |options| folder.linbc(&format!("check --error-format short {options} a.lpis"));
    for options in ["-Werror=div-by-zero", "-Werror -Wno-error=array-bounds"] {
        assert_has(&check(options).fails(1), "a.lpis:32:12: error:");
    }
    let said = check("-Wno-array-bounds").stderr;
    assert!(said.starts_with("a.lpis:32:12: warning:") && said.lines().count() == 1, "{said}");
}

#[test]
fn every_json_message_is_one_object_on_a_line() {
    let folder = Folder::with(&[("a.linb", UNSET), ("b.linb", "ret\nv9 <= $1 + $1\n")]);
    let said = folder.linbc("--error-format json a.linb b.linb c.linb").fails(1);
    let objects: Vec<serde_json::Value> =
        said.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let severities: Vec<_> = objects.iter().map(|object| &object["severity"]).collect();
    assert_eq!(severities, ["warning", "error", "error"]);
    assert_eq!((&objects[1]["file"], &objects[1]["line"]), (&"b.linb".into(), &2.into()));
}

#[test]
fn colour_is_off_in_a_pipe_unless_it_is_asked_for() {
    let folder = Folder::with(&[("a.linb", UNSET)]);
    assert!(!folder.linbc("a.linb").stderr.contains('\x1b'));
    assert!(folder.shell("NO_COLOR=1 linbc --color always a.linb").stderr.contains('\x1b'));
}

#[test]
fn time_passes_names_each_stage() {
    let folder = Folder::with_samples();
    let said = folder.linbc("--time-passes sieve.lpis").stderr;
    for stage in ["read", "parse", "write", "total"] {
        assert_has(&said, &format!("\n  {stage} "));
    }
}

#[test]
fn several_files_report_in_order_and_one_failure_stops_nothing() {
    let folder = Folder::new();
    let names: Vec<_> = (10..40).map(|number| format!("f{number}.linb")).collect();
    for (at, name) in names.iter().enumerate() {
        folder.write(name, if at % 3 == 0 { "v1 <=" } else { UNSET });
    }
    let objects = |threads| {
        let mut command = Command::new(LINBC);
        command.args(["--error-format", "short"]).args(&names).env("LINBC_THREADS", threads);
        let said = folder.execute(&mut command, "").fails(1);
        assert!(said.lines().map(|line| &line[..8]).eq(&names), "{said}");
        let made = folder.list().into_iter().filter(|name| name.ends_with(".o"));
        made.map(|name| folder.bytes(name)).collect::<Vec<_>>()
    };
    let made = objects("4");
    assert_eq!(made.len(), 20);
    assert_eq!(made, objects("1"));
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let (first, second) = (Folder::with_samples(), Folder::with_samples());
    for line in ["scale.blp -o out", "--checks sieve.lpis -o out", "-c suma.micro -o out"] {
        first.linbc(line).quiet();
        second.linbc(line).quiet();
        assert!(first.bytes("out") == second.bytes("out"), "{line}");
    }
}

#[test]
fn headers_serve_c_and_cpp() {
    let library = "# int new(int class, int n) { return class - n; }\n# void nothing() { }\n";
    let user = r#"
        #include "library.h"
        #include "library.h"
        #include "scale.h"
        #include "next.h"
        int main(void) { int a[] = {1, 2, 3}; nothing(); return new_(f1(2, a), next(4)); }
    "#;
    let folder = Folder::with_samples();
    folder.write("library.lpis", library);
    folder.write("user.c", user);
    folder.linbc("library.lpis scale.blp next.linb").quiet();
    folder.linbc("--emit header library.lpis scale.blp next.linb").quiet();
    assert_has(&folder.read("scale.h"), "int f1(int pi1, int *pa2);");
    folder.cc("-Wstrict-prototypes user.c library.o scale.o next.o -o user");
    folder.run("./user").fails(7);
    if has_tool("g++") {
        folder.run("g++ -Wall -Werror user.c library.o scale.o next.o -o user").quiet();
        folder.run("./user").fails(7);
    }
}

#[test]
fn the_ir_shows_what_the_code_generator_receives() {
    let folder = Folder::with(&[("a.micro", "inicio a := 6; b := a * 7; escribir(b); fin")]);
    assert_has(&folder.linbc("-O0 --emit ir a.micro -o -").quiet(), "b = a * 7");
    assert_has(&folder.linbc("-O2 --emit ir a.micro -o -").quiet(), "write 42");
}

#[test]
fn the_plain_translation_saves_only_the_registers_that_it_uses() {
    let saves = |value| {
        let source = format!("# int f(int a, int b) {{ a = {value}; return a; }}");
        Folder::new().linbc_with("-O0 -S", &source).quiet().contains("%rbx")
    };
    assert!(!saves("a + b") && saves("a * a + b * b"));
}

#[test]
fn an_output_that_does_not_apply_is_refused() {
    let folder = Folder::with(&[("a.linb", NEXT), ("b.vm", "start\nstop\n")]);
    assert_has(&folder.linbc("a.linb -o a.vm").fails(1), "only LPIS and Micro");
    assert_has(&folder.linbc("b.vm").fails(1), "linbc run");
    let idle = folder.linbc_with("-Werror --emit vm", "# int f() { return 1; }");
    assert_has(&idle.fails(1), "no main statements");
}

#[test]
fn a_file_of_functions_alone_still_shows_its_optimised_code() {
    let folder = Folder::with(&[("a.lpis", "#int twice(int n) { return n + n; }")]);
    assert_has(&folder.linbc("a.lpis --emit ir -o -").quiet(), "%0 * 2");
    assert!(!folder.linbc("a.lpis --emit html -o -").quiet().contains(r#""O2":null"#));
}
