//! The course's rules for translating BPL, which hold at `-O0`.

use std::collections::HashMap;

use crate::objects::HOSTILE;
use crate::support::{Folder, assert_has};

const TWELVE_LOCALS: &str = "function f1 pi1 pa2 pi3
def
var vi1\nvar vi2\nvar vi3\nvar vi4
reg vr5\nreg vr6\nreg vr7\nreg vr8
vet va9 size ci1\nvet va10 size ci3\nvet va11 size ci30\nvet va12 size ci7
enddef
vi1 = ci1\nvi2 = ci2\nvi3 = ci3\nvi4 = ci4
vr5 = ci5\nvr6 = ci6\nvr7 = ci7\nvr8 = ci8
set va9 index ci0 with ci9
set va10 index ci2 with ci10
set va11 index ci29 with ci11
set va12 index ci0 with ci12
vi1 = pi1
vi1 = pi3
get pa2 index ci3 to vr5
vi2 = call f9 va11
return vi2
end
";

/// A translation, with each run of blanks as one space and no directives.
struct Translation(Vec<String>);

impl Translation {
    fn of(source: &str) -> Translation {
        let text = Folder::new().linbc_with("-w -O0 -S", source).quiet();
        let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
        Translation(lines.filter(|line| !line.is_empty() && !line.starts_with('.')).collect())
    }

    /// The instructions under the comment that quotes a command.
    fn code(&self, command: &str) -> Vec<&str> {
        let quotes =
            |line: &str| line.starts_with("# [") && line.ends_with(&format!("] {command}"));
        let after = self.0.iter().map(String::as_str).skip_while(|line| !quotes(line)).skip(1);
        after.take_while(|line| !line.starts_with("# [")).collect()
    }

    /// The offsets in the comments right before the `subq`, and the size that it allocates.
    fn frame(&self) -> (HashMap<&str, i32>, i32) {
        let subq = self.0.iter().position(|line| line.starts_with("subq $")).unwrap();
        let drawn = self.0[..subq].iter().rev().map_while(|line| line.strip_prefix("# "));
        let slots = drawn.filter_map(|line| line.split_once(": "));
        let size = self.0[subq]["subq $".len()..].strip_suffix(", %rsp").unwrap();
        (
            slots.map(|(name, offset)| (name, offset.parse().unwrap())).collect(),
            size.parse().unwrap(),
        )
    }
}

#[test]
fn the_comments_give_the_offsets_that_the_code_uses() {
    let translation = Translation::of(TWELVE_LOCALS);
    let (slots, _) = translation.frame();
    for n in 1..=4 {
        let store = format!("movl ${n}, {}(%rbp)", slots[&format!("vi{n}")[..]]);
        assert_eq!(translation.code(&format!("vi{n} = ci{n}")), [store]);
    }
    for (n, index) in [(9, 0), (10, 2), (11, 29), (12, 0)] {
        let store = format!("movl ${n}, {}(%rbp)", slots[&format!("va{n}")[..]] + 4 * index);
        assert_eq!(translation.code(&format!("set va{n} index ci{index} with ci{n}")), [store]);
    }
    let address = format!("leaq {}(%rbp), %rdi", slots["va11"]);
    assert!(translation.code("vi2 = call f9 va11").contains(&&address[..]));
}

#[test]
fn slots_are_aligned_and_lie_apart_inside_the_frame() {
    let translation = Translation::of(TWELVE_LOCALS);
    let (slots, size) = translation.frame();
    let mut slots: Vec<_> = slots.into_iter().collect();
    slots.sort_by_key(|&(_, offset)| offset);
    assert_eq!((slots.len(), size % 16), (4 + 4 + 4 + 3, 0));
    let mut free = -size;
    for (name, offset) in slots {
        let (alignment, count) = match name {
            "va10" => (4, 3),
            "va11" => (4, 30),
            "va12" => (4, 7),
            _ => (if name.starts_with('r') { 8 } else { 4 }, 1),
        };
        assert!(offset >= free && offset % alignment == 0, "{name} at {offset}");
        free = offset + alignment * count;
    }
    assert!(free <= 0);
}

#[test]
fn each_reg_variable_has_a_register_that_is_saved_whole() {
    let translation = Translation::of(TWELVE_LOCALS);
    let (slots, _) = translation.frame();
    let registers = [("ebx", "rbx"), ("r12d", "r12"), ("r13d", "r13"), ("r14d", "r14")];
    for (n, (low, whole)) in (5..).zip(registers) {
        assert_eq!(translation.code(&format!("vr{n} = ci{n}")), [format!("movl ${n}, %{low}")]);
        let slot = format!("{}(%rbp)", slots[whole]);
        let prologue = translation.code("function f1 pi1 pa2 pi3");
        assert!(prologue.contains(&&format!("movq %{whole}, {slot}")[..]));
        assert!(translation.code("return vi2").contains(&&format!("movq {slot}, %{whole}")[..]));
    }
}

#[test]
fn parameters_stay_in_their_registers() {
    let translation = Translation::of(TWELVE_LOCALS);
    let vi1 = translation.frame().0["vi1"];
    assert_eq!(translation.code("vi1 = pi1"), [format!("movl %edi, {vi1}(%rbp)")]);
    assert_eq!(translation.code("vi1 = pi3"), [format!("movl %edx, {vi1}(%rbp)")]);
    assert_eq!(translation.code("get pa2 index ci3 to vr5"), ["movl 12(%rsi), %ebx"]);
}

#[test]
fn exactly_the_declared_parameters_are_saved_round_a_call() {
    for count in 0..=3 {
        let params = ["pi1", "pa2", "pi3"][..count].join(" ");
        let body = "def\nvar vi1\nenddef\nvi1 = call f9\nreturn vi1\nend\n";
        let translation = Translation::of(&format!("function f1 {params}\n{body}"));
        let ((slots, _), saved) = (translation.frame(), &["rdi", "rsi", "rdx"][..count]);
        let saves = saved.iter().map(|reg| format!("movq %{reg}, {}(%rbp)", slots[reg]));
        let restores = saved.iter().map(|reg| format!("movq {}(%rbp), %{reg}", slots[reg]));
        let result = format!("movl %eax, {}(%rbp)", slots["vi1"]);
        let expected: Vec<_> =
            saves.chain(["call f9".into()]).chain(restores).chain([result]).collect();
        assert_eq!(translation.code("vi1 = call f9"), expected);
        assert_eq!(slots.len(), count + 1);
    }
}

#[test]
fn a_sixth_reg_variable_is_drawn_in_the_frame() {
    let locals: String = (1..=6).map(|n| format!("reg vr{n}\n")).collect();
    let translation =
        Translation::of(&format!("function f1\ndef\n{locals}enddef\nvr6 = ci6\nreturn vr6\nend\n"));
    let store = format!("movl $6, {}(%rbp)", translation.frame().0["vr6"]);
    assert_eq!(translation.code("vr6 = ci6"), [store]);
}

/// Links the translation with `main`, a body for C's `main`, and returns what that prints.
fn run(source: &str, main: &str) -> String {
    let main = format!("#include <stdio.h>\nint main(void) {{\n{main}}}\n");
    let folder = Folder::with(&[("a.blp", source), ("main.c", &main), ("hostile.s", HOSTILE)]);
    folder.linbc("-w -O0 -S a.blp").quiet();
    folder.cc("main.c hostile.s a.s -o main");
    folder.run("./main").quiet()
}

#[test]
fn the_stack_is_aligned_at_a_call_whatever_the_frame_holds() {
    let (mut source, mut main) = (String::new(), "int hostile(void (*)(void));\n".to_owned());
    for shape in 0..64 {
        let (number, params) = (100 + shape, ["pi1", "pi2", "pi3"][..shape % 4].join(" "));
        let regs: String = (0..shape / 4 % 4).map(|n| format!("reg vr{}\n", n + 3)).collect();
        let locals = format!("var vi1\nvet va2 size ci{}\n{regs}", 1 + shape / 16);
        let body = "vi1 = call f9 ci0\nreturn vi1\nend\n";
        source += &format!("function f{number} {params}\ndef\n{locals}enddef\n{body}");
        main += &format!("void f{number}(void); printf(\"%d\", hostile(f{number}));\n");
    }
    assert_eq!(run(&source, &main), "1".repeat(64));
}

/// Each command runs in a function of three parameters, which then shows all three and `vi1`.
#[test]
fn division_and_calls_leave_the_other_parameters_alone() {
    let values = [("pi1", -700), ("pi2", 30), ("pi3", 4), ("vi1", 90), ("ci-2", -2)];
    let mut commands = Vec::new();
    for (lhs, a) in values {
        for (rhs, b) in values {
            commands.push((format!("{lhs} / {rhs}"), a / b));
            commands.push((format!("call f1 {rhs} {lhs} pi1"), b * 100 + a * 10 - 700));
        }
    }
    let mut source = "function f1 pi1 pi2 pi3\ndef\nenddef\npi1 = pi1 * ci10\npi1 = pi1 + pi2
        pi1 = pi1 * ci10\npi1 = pi1 + pi3\nreturn pi1\nend\n"
        .to_owned();
    let (mut main, mut expected) = (String::new(), Vec::new());
    for (command, result) in commands {
        for (at, (dst, _)) in values[..4].iter().enumerate() {
            let number = 100 + expected.len();
            source += &format!(
                "function f{number} pi1 pi2 pi3\ndef\nvar vi1\nenddef\nvi1 = ci90\n{dst} = {command}
                vi1 = call f2 pi1 pi2 vi1\nreturn pi3\nend\n"
            );
            main += &format!(
                "int f{number}(int, int, int); printf(\"%d\\n\", f{number}(-700, 30, 4));\n"
            );
            let mut after = values.map(|(_, value)| value);
            after[at] = result;
            expected.push(format!("{} {} {} {}", after[0], after[1], after[3], after[2]));
        }
    }
    main += "}\nint f2(int a, int b, int c) { return printf(\"%d %d %d \", a, b, c);";
    assert_eq!(run(&source, &main).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn every_source_line_is_quoted_once_and_in_order() {
    let text = Folder::new().linbc_with("-w -O0 -S", TWELVE_LOCALS).quiet();
    let quoted: Vec<_> = text.lines().filter_map(|line| line.trim().strip_prefix("# [")).collect();
    let lines = (1..).zip(TWELVE_LOCALS.lines()).map(|(number, line)| format!("{number}] {line}"));
    assert_eq!(quoted, lines.collect::<Vec<_>>());
    assert_has(&text, "# vr5 is in %ebx\n");
}
