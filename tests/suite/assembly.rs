//! Assembly text and listings say what the object holds.

use std::process::Command;

use crate::objects::LIBRARY;
use crate::support::{Folder, LEVELS, assert_has, find_tool};

/// Comments and names that mean something to the C preprocessor or to an assembler.
const AWKWARD: &str = "\
int unix; int __LINE__[9]; int rax; int _Pragma;
# int linux(int error, int define) { // ends in a backslash \\
    int __has_include; int __INT8_C; int line; // it's \"open /* ??/
    // __has_include __INT8_C( _Pragma( \\u12 \x1b[0m \x0c ; ud2
    __LINE__[3] = error / define; /* a comment
# error not for the assembler
    */ return __LINE__[3] + __LINE__[line] + unix + __has_include + __INT8_C;
}
# int __x86_64__(int n) { return linux(n, 2); }
scani(unix); rax = 1; _Pragma = 2;
printi(__x86_64__(unix) + rax + _Pragma);
";

fn programs() -> Folder {
    let folder = Folder::with(&[("library.lpis", LIBRARY), ("awkward.lpis", AWKWARD)]);
    for sample in ["fact.linb", "scale.blp", "sieve.lpis", "gcd.lpis", "suma.micro"] {
        folder.copy(&format!("samples/{sample}"));
    }
    for kernel in ["extremes.lpis", "matrix.lpis", "queens.lpis", "stencil.lpis", "tak.bpl"] {
        folder.copy(&format!("benches/kernels/{kernel}"));
    }
    folder
}

/// Code, relocations, symbols, data and unwinding rules, without what assemblers may differ in.
fn contents(folder: &Folder, object: &str) -> Vec<String> {
    let script = format!(
        "objdump -drw {object} | tail -n +4; nm -P {object}; objdump -sj .rodata {object} 2>&- | grep '^ '
        readelf --debug-dump=frames-interp {object} | sed 's/.*FDE.*pc=//; /CIE/d' | uniq -f1"
    );
    let text = folder.shell(&script).ok();
    let is_telling = |line: &&str| !line.contains("_GLOBAL_OFFSET_TABLE_") && !line.is_empty();
    text.lines().filter(is_telling).map(String::from).collect()
}

#[test]
fn assembling_the_text_gives_the_object() {
    let folder = programs();
    for source in folder.list() {
        for options in ["-O0 --checks", "-O2", "-O2 --checks -march=x86-64-v3"] {
            folder.linbc(&format!("-w {options} {source} -o ours.o")).quiet();
            folder.linbc(&format!("-w {options} {source} -o text.S")).quiet();
            folder.cc("-c text.S -o theirs.o");
            let (ours, theirs) = (contents(&folder, "ours.o"), contents(&folder, "theirs.o"));
            let difference = ours.iter().zip(&theirs).find(|(ours, theirs)| ours != theirs);
            assert_eq!((difference, ours.len()), (None, theirs.len()), "{source} {options}");
        }
    }
}

fn check_awkward_text(compiler: &str) {
    let name = "a \"b\\ ??=\n.err %n.lpis";
    let folder = Folder::with(&[(name, AWKWARD)]);
    for (level, text) in [("-O0", "a.s"), ("-O0", "a.S"), ("-O2", "a.S")] {
        folder.linbc_args(&["-w", "-g", level, name, "-o", text]).quiet();
        let arguments = ["-Wall", "-Werror", "-Wa,--fatal-warnings", text, "-o", "a"];
        folder.execute(Command::new(compiler).args(arguments), "").quiet();
        assert_eq!(folder.run_with("./a", "10").quiet(), "18\n");
        assert_has(&folder.run("./a").fails(1), "a \"b\\ ??=\u{240a}.err %n.lpis:10: ");
    }
}

#[test]
fn gcc_builds_awkward_names_and_comments() {
    check_awkward_text("gcc");
}

#[test]
fn clang_builds_awkward_names_and_comments() {
    if let Some(clang) = find_tool(&["clang-19", "clang"]) {
        check_awkward_text(clang);
    }
}

#[test]
fn initial_values_are_set_through_the_text_too() {
    let main = "int get(void); int main(void) { return get(); }";
    let source = "int n = 6 * 7;\n# int get() { return n; }";
    let folder = Folder::with(&[("a.lpis", source), ("main.c", main)]);
    folder.linbc("-S a.lpis").quiet();
    folder.cc("main.c a.s -o main");
    assert_eq!(folder.run("./main").status, Some(42));
}

#[test]
fn a_listing_has_the_objects_bytes_at_their_offsets() {
    let folder = programs();
    for source in ["fact.linb", "scale.blp", "library.lpis", "suma.micro"] {
        for level in LEVELS {
            folder.linbc(&format!("-w {level} {source} -o a.o")).quiet();
            folder.run("objcopy -O binary -j .text a.o a.bin").ok();
            let listing = folder.linbc(&format!("-w {level} {source} --emit listing -o -")).quiet();
            let (text, mut end) = (folder.bytes("a.bin"), 0);
            for row in listing.lines().filter_map(|line| line.strip_prefix("         ")) {
                let mut fields = row.split("  ").take(2).flat_map(str::split_whitespace);
                let offset = usize::from_str_radix(fields.next().unwrap(), 16).unwrap();
                let bytes: Vec<_> =
                    fields.map_while(|byte| u8::from_str_radix(byte, 16).ok()).collect();
                assert_eq!(bytes, text[offset..][..bytes.len()], "{source} {level}: {row}");
                assert!(offset == end || level == "-O2" && offset % 16 == 0, "{source}: {row}");
                end = offset + bytes.len();
            }
            assert_eq!(end, text.len());
        }
    }
}

#[test]
fn a_listing_gives_the_level_and_sets_the_prologue_and_the_epilogue_apart() {
    // Each instruction is shown by its mnemonic alone.
    let outline = |options: &str, program: &str| {
        let listing = Folder::new().linbc_with(&format!("-w {options} --emit listing"), program);
        let shorten = |line: &str| match line.starts_with("         ") {
            true => line[45..].split_whitespace().next().unwrap().to_owned(),
            false => line.trim().to_owned(),
        };
        listing.quiet().lines().map(shorten).collect::<Vec<_>>().join("|")
    };
    assert_eq!(
        outline("-O0", "v1 <= v2 + p1\nif v1 1\n"),
        "<stdin>, at -O0, listed by linbc||linb: 34 bytes|(prologue)|pushq|movq|subq|movl|L1:|1  v1 <= v2 + p1|\
         movl|addl|movl|2  if v1 1|cmpl|jne|(epilogue)|movl|leave|ret"
    );
    let function = "# int f(int a) {\nif (a) return 1; else return 2;\n}";
    let plain = outline("-O0", function);
    assert_has(&plain, "1  # int f(int a) {|(prologue)|pushq|movq|subq|movl|2  if");
    assert_has(&plain, "|movl|(epilogue)|leave|ret|L0:|2  if (a) return 1; else return 2;|");
    let optimised = outline("-O2", "int n;\nscani(n); printi(n);");
    assert_has(&optimised, "at -O2, listed by linbc|");
    assert_has(&optimised, "-O0 shows each command's own bytes");
    let places = ["(prologue)", "2  scani", "(epilogue)"].map(|part| optimised.find(part).unwrap());
    assert!(places.is_sorted(), "{optimised}");
}

#[test]
fn a_listing_gives_a_jumps_target_as_offset_and_line() {
    let folder =
        Folder::with(&[("down.linb", "v1 <= p1 + $0\nv1 <= v1 - $1\nif v1 2\n// done\nret\n")]);
    folder.linbc("-O0 down.linb -o down.lst").quiet();
    let expected = "\
       L2:
    2  v1 <= v1 - $1
         0010  83 6d fc 01                    subl    $1, -4(%rbp)
    3  if v1 2
         0014  83 7d fc 00                    cmpl    $0, -4(%rbp)
         0018  75 f6                          jne     0010 (line 2) <L2>
    4  // done
    5  ret
";
    assert_has(&folder.read("down.lst"), expected);
}

#[test]
fn a_loops_many_exits_do_not_cost_its_busiest_variable_its_register() {
    let names: Vec<_> = (0..100).map(|number| format!("v{number}")).collect();
    let step = |name| format!("{name} += n; if ({name} > 9) break;\n");
    let steps: String = names.iter().map(step).collect();
    let (declared, sum) = (names.join(", "), names.join(" + "));
    let source = format!(
        "# int f(int n) {{ int {declared}; for (; n > 0; n--) {{\n{steps}}} return {sum}; }}"
    );
    let text = Folder::with(&[("a.lpis", &source)]).linbc("-w -S a.lpis -o -").quiet();
    let (_, from_second_step) = text.split_once("v1 += n").unwrap();
    let addition = from_second_step.lines().find(|line| line.contains("addl")).unwrap();
    assert!(!addition.contains("%rsp"), "{addition}");
}
