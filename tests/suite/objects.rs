//! Objects: what linkers and checkers make of them, and how their code treats a C caller.

use crate::support::{Folder, LEVELS, assert_has, has_tool};

/// Globals, initial values, input, output, checks, and calls to exported and local functions.
pub const LIBRARY: &str = "\
int base = 40;
int table[100];
# int puts(int n) { return n + base; }
# int keep(int at, int value) { table[at] = value; return table[at] / value; }
# int echo(int n) { int more; scani(more); printi(puts(n) + more); return keep(n, 7); }
";

const HOST: &str = r#"
#include <stdio.h>
int echo(int), f1(int), twice(int);
int f9(int n) { return n + 1; }
int main(void) {
    puts("start");
    int kept = echo(2);
    printf("%d %d %d\n", kept, f1(20), twice(21));
}
"#;

fn three_objects(options: &str) -> Folder {
    let folder = Folder::with(&[
        ("host.c", HOST),
        ("library.lpis", LIBRARY),
        (
            "calls.blp",
            "function f1 pi1\ndef\nvar vi1\nenddef\nvi1 = call f9 pi1\nreturn vi1\nend\n",
        ),
        ("twice.linb", "v1 <= p1 * $2\nret\n"),
    ]);
    folder.linbc(&format!("-w --checks {options} library.lpis calls.blp twice.linb")).quiet();
    folder
}

fn check_linker(linker: &str) {
    for options in ["-O0 -g", "-O2"] {
        let folder = three_objects(options);
        let link = format!("-fuse-ld={linker} -Wl,--fatal-warnings");
        let objects = "library.o calls.o twice.o";
        folder.cc("-c -fPIC host.c");
        folder.cc(&format!("{link} -shared -Wl,-z,text {objects} -o libours.so"));
        let shared = "-L. -lours -Wl,-rpath,$ORIGIN";
        for (mode, inputs) in
            [("-pie", objects), ("-no-pie", objects), ("-static", objects), ("", shared)]
        {
            folder.cc(&format!("{link} {mode} host.o {inputs} -o host"));
            assert_eq!(folder.run_with("./host", "100").quiet(), "start\n142\n1 21 42\n", "{mode}");
        }
        let segments = folder.run("readelf -lW libours.so").ok();
        assert_has(segments.lines().find(|line| line.contains("GNU_STACK")).unwrap(), " RW  ");
    }
}

#[test]
fn gnu_ld_links_them_in_every_way() {
    check_linker("bfd");
}

#[test]
fn lld_links_them_in_every_way() {
    if has_tool("ld.lld") {
        check_linker("lld");
    }
}

#[test]
fn mold_links_them_in_every_way() {
    if has_tool("ld.mold") {
        check_linker("mold");
    }
}

#[test]
fn elflint_finds_nothing() {
    if !has_tool("eu-elflint") {
        return;
    }
    for options in ["-O0", "-O2", "-O0 -g", "-O2 -g"] {
        let folder = three_objects(options);
        folder.write("globals.lpis", "int unused;");
        folder.linbc(&format!("-w {options} globals.lpis")).quiet();
        for object in ["library.o", "calls.o", "twice.o", "globals.o"] {
            assert_eq!(folder.run(&format!("eu-elflint --gnu-ld {object}")).quiet(), "No errors\n");
        }
    }
}

#[test]
fn symbols_have_kinds_and_sizes_and_only_functions_are_exported() {
    let folder = three_objects("-O0");
    let symbols = folder.run("nm -P library.o").ok();
    for symbol in ["echo T", "keep T", "puts.local t", "puts U", "base d 0 4", "table b 0 190"] {
        assert!(symbols.lines().any(|line| line.starts_with(symbol)), "{symbol} in\n{symbols}");
    }
    folder.run("objcopy -O binary -j .text twice.o twice.bin").ok();
    let only = format!("twice T 0 {:x}\n", folder.bytes("twice.bin").len());
    assert_eq!(folder.run("nm -P twice.o").ok(), only);
    assert_has(&folder.run("readelf -s twice.o").ok(), "FUNC    GLOBAL DEFAULT");
}

#[test]
fn names_from_the_c_library_capture_nothing() {
    let program = "int read; int stdout; int getchar;
        # int malloc(int n) { return n + 1; }
        # int exit(int n) { return n + 2; }
        # int main(int n) { return n + 3; }
        # int fflush(int n) { return n + 4; }
        scani(read); stdout = 1; getchar = 2;
        printi(malloc(exit(main(fflush(read)))) + stdout + getchar); scani(read);";
    let folder = Folder::with(&[("a.lpis", program)]);
    for (level, mode) in LEVELS.into_iter().zip(["-static", "-pie"]) {
        folder.linbc(&format!("-w {level} a.lpis")).quiet();
        folder.cc(&format!("{mode} a.o -o a"));
        let ran = folder.run_with("./a", "100");
        assert_eq!((ran.status, &ran.stdout[..]), (Some(1), "113\n"));
    }
}

#[test]
fn a_large_global_array_takes_no_room_in_the_file() {
    let program = "int a[25000000]; int i; scani(i); a[i] = 7; printi(a[24999999] + a[0]);";
    let folder = Folder::with(&[("a.lpis", program)]);
    for level in LEVELS {
        folder.linbc(&format!("{level} a.lpis")).quiet();
        folder.cc("a.o -o a");
        assert!(folder.bytes("a.o").len() < 10_000 && folder.bytes("a").len() < 100_000);
        assert_eq!(folder.run_with("./a", "24999999").quiet(), "7\n");
    }
}

#[test]
fn tests_that_imply_one_another_do_not_swell_the_code() {
    let names: Vec<_> = (1..=80).map(|number| format!("v{number}")).collect();
    let test = |(name, number)| format!("if (x < {number}) {name} = y * {number};\n");
    let tests: String = names.iter().zip(1..).map(test).collect();
    let (declared, sum) = (names.join(", "), names.join(" + "));
    let program = format!("# int f(int x, int y) {{ int {declared}; {tests} return {sum}; }}");
    let host = "int f(int, int); int main(void) { return f(30, 2) != (31 + 80) * 50; }";
    let folder = Folder::with(&[("a.lpis", &program), ("host.c", host)]);
    let [plain, optimised] = ["-O0", "-O2"].map(|level| {
        folder.linbc(&format!("-w {level} a.lpis")).quiet();
        folder.cc("host.c a.o -o a");
        folder.run("./a").quiet();
        folder.bytes("a.o").len()
    });
    assert!(optimised < 2 * plain, "{optimised} bytes, and {plain} at -O0");
}

/// Runs `f1` on a stack with one guard page, and writable memory beyond it.
const GUARDED: &str = r#"
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>
int f1(int);
int f2(int *array) { return array[0]; }
enum { PAGE = 4096, BEYOND = 512 * PAGE, STACK = 16 * PAGE };
static char *guard, signal_stack[1 << 16];
static void on_fault(int signal, siginfo_t *info, void *context) {
    (void)signal, (void)context;
    char *address = info->si_addr;
    _exit(address >= guard && address < guard + PAGE ? 42 : 1);
}
static void call(void) { printf("%d\n", f1(5)); }
int main(void) {
    char *memory = mmap(0, BEYOND + PAGE + STACK, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    guard = memory + BEYOND;
    mprotect(guard, PAGE, PROT_NONE);
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault,
                                           .sa_flags = SA_SIGINFO | SA_ONSTACK}, 0);
    static ucontext_t outer, inner;
    getcontext(&inner);
    inner.uc_stack = (stack_t){.ss_sp = guard + PAGE, .ss_size = STACK};
    inner.uc_link = &outer;
    makecontext(&inner, call, 0);
    return swapcontext(&outer, &inner);
}
"#;

#[test]
fn a_large_frame_cannot_step_over_the_guard_page() {
    let folder = Folder::with(&[("guarded.c", GUARDED)]);
    folder.cc("-c guarded.c");
    for level in LEVELS {
        for (len, status, output) in [(5_000, 0, "5\n"), (100_000, 42, "")] {
            let body = "set va1 index ci0 with pi1\nvi2 = call f2 va1\nreturn vi2\nend\n";
            let head = format!("function f1 pi1\ndef\nvet va1 size ci{len}\nvar vi2\nenddef\n");
            folder.write("a.blp", head + body);
            folder.linbc(&format!("{level} a.blp")).quiet();
            folder.cc("guarded.o a.o -o a");
            let ran = folder.run("./a");
            assert_eq!((ran.status, &ran.stdout[..]), (Some(status), output), "{level} {len}");
        }
    }
}

/// `hostile(f)` calls `f(1, ..., 8)` with garbage above each argument, and traps unless every
/// callee-saved register comes back whole. `f9` traps on a misaligned stack, overwrites all that
/// it may, and returns its argument plus 1 under garbage.
pub const HOSTILE: &str = r"
    .macro each action
    \action rbx, 0x1111111111111111
    \action rbp, 0x2222222222222222
    \action r12, 0x3333333333333333
    \action r13, 0x4444444444444444
    \action r14, 0x5555555555555555
    \action r15, 0x6666666666666666
    .endm
    .macro mark reg, value
    pushq %\reg
    movabsq $\value, %\reg
    .endm
    .macro check reg, value
    movabsq $\value, %rcx
    cmpq %rcx, %\reg
    jne trap
    .endm
    .globl hostile, f9
hostile:
    each mark
    movq %rdi, %rax
    pushq %rax
    .set n, 8
    .irp reg, r10, r11, r9, r8, rcx, rdx, rsi, rdi
    movabsq $0x7badbad000000000 + n, %\reg
    .set n, n - 1
    .endr
    pushq %r10
    pushq %r11
    call *%rax
    addq $24, %rsp
    each check
    .irp reg, r15, r14, r13, r12, rbp, rbx
    popq %\reg
    .endr
    ret
f9:
    leaq 8(%rsp), %rax
    testb $15, %al
    jne trap
    leal 1(%rdi), %eax
    .irp reg, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    movabsq $0x7badbad000000000, %\reg
    .endr
    orq %rcx, %rax
    ret
trap:
    ud2
    .section .note.GNU-stack
";

#[test]
fn callers_keep_their_registers_and_upper_halves_do_no_harm() {
    let lpis = "int g[9];
        # int deep(int n) { if (n < 1) return 0; return deep(n - 1) * 2 + n; }
        # int many(int a, int b, int c, int d, int e, int f, int p, int q) {
            int v[9];
            g[a] = b; g[q] = c; v[p] = d; v[e] = f;
            return (g[1] + a) * ((g[8] + b) * ((v[7] + c) * ((v[5] + d) * ((a + e) * ((a + f)
                * ((a + p) * (q / b + deep(c))))))));
        }";
    let bpl = "function f1 pi1 pi2 pi3\ndef\nreg vr1\nreg vr2\nreg vr3\nreg vr4\nvet va5 size ci9
        enddef\nvr1 = call f9 pi1\nvr2 = call f9 pi2\nvr3 = call f9 pi3\nvr4 = call f9 vr3
        set va5 index ci5 with vr2\nget va5 index vr4 to vr4\nvr1 = vr1 * vr3\nvr1 = vr1 * vr4
        vr1 = vr1 / pi2\nvr1 = vr1 + pi3\nreturn vr1\nend";
    let linb = "v2 <= p1 - $1\nif v2 4\nv1 <= p2 * $7\nv1 <= v1 - p1\nret";
    let main = r#"#include <stdio.h>
        void many(void), f1(void), small(void);
        int hostile(void (*)(void));
        int main(void) { printf("%d %d %d", hostile(many), hostile(f1), hostile(small)); }"#;
    let folder = Folder::with(&[
        ("hostile.s", HOSTILE),
        ("main.c", main),
        ("a.lpis", lpis),
        ("b.blp", bpl),
        ("small.linb", linb),
    ]);
    let expected = format!("{} {} 13", 3 * 5 * 7 * 10 * 6 * 7 * 8 * (4 + 11), 2 * 4 * 3 / 2 + 3);
    for options in ["-O0", "-O2", "-O0 --checks", "-O2 --checks"] {
        folder.linbc(&format!("-w {options} a.lpis b.blp small.linb")).quiet();
        folder.cc("main.c hostile.s a.o b.o small.o -o main");
        assert_eq!(folder.run("./main").quiet(), expected, "{options}");
    }
}

#[test]
fn an_index_whose_offset_passes_2_gib_reaches_its_element() {
    let bpl = "function f1 pa1 pi2\ndef\nvar vi1\nenddef\nset pa1 index ci536870912 with pi2
        set pa1 index ci536870911 with ci8\nget pa1 index ci536870912 to vi1\nreturn vi1\nend";
    let main = r#"#include <stdint.h>
        #include <stdio.h>
        int f1(uintptr_t, int), pair[2];
        int main(void) {
            int result = f1((uintptr_t)&pair[1] - (1ul << 31), 9);
            printf("%d %d %d", pair[0], pair[1], result);
        }"#;
    let folder = Folder::with(&[("a.blp", bpl), ("main.c", main)]);
    for level in LEVELS {
        folder.linbc(&format!("-w {level} a.blp")).quiet();
        folder.cc("main.c a.o -o main");
        assert_eq!(folder.run("./main").quiet(), "8 9 9");
    }
}

#[test]
fn what_other_linb_compilers_get_wrong() {
    let steps = |count| "v1 <= v1 * $1000003\nv1 <= v1 + p2\n".repeat(count);
    let stepped =
        |count| (0..count).fold(0i32, |v1, _| v1.wrapping_mul(1_000_003).wrapping_add(10));
    let cases = [
        ("far ahead", format!("v1 <= $0 + $0\nif p1 43\n{}v1 <= v1 + $5\nret", steps(20)), 5),
        ("far, not taken", format!("v2 <= p1 - $3\nif v2 43\n{}ret", steps(20)), stepped(20)),
        ("far back", format!("{}p1 <= p1 - $1\nif p1 1\nret\n", steps(20)), stepped(60)),
        ("target on the right", "v1 <= p1 + $0\nv2 <= p2 + $0\nv1 <= v2 - v1\nret\n".into(), 7),
        ("parameter on the right", "p1 <= p2 - p1\nv1 <= p1 + $0\nret\n".into(), 7),
        ("past 8 bits", "v1 <= p1 + $128\nv1 <= v1 * $-129\nv1 <= v1 - $256\nret\n".into(), -17155),
        ("the least", "v1 <= $-2147483648 + p1\nret\n".into(), i32::MIN + 3),
        ("less the least", "v1 <= p1 - $-2147483648\nret\n".into(), i32::MIN + 3),
        // 0x850f, 0xe9e9e9 and 0xc3c975 hold the bytes of jumps and returns.
        (
            "opcodes",
            "v1 <= $34063 + $15329769\nif p1 4\nret\nv1 <= v1 - $12831093\nret".into(),
            2532739,
        ),
        ("50 lines", "v1 <= v1 + p1\n".repeat(49) + "ret\n", 147),
        ("no final newline", "v1 <= p1 * p2\nret".into(), 30),
        ("no final ret", "v1 <= v1 + p2\np1 <= p1 - $1\nif p1 1\n".into(), 30),
    ];
    let (folder, mut calls, mut files) = (Folder::new(), String::new(), String::new());
    for (number, (_, source, _)) in cases.iter().enumerate() {
        folder.write(format!("f{number}.linb"), source);
        calls += &format!("int f{number}(int, int); printf(\"%d\\n\", f{number}(3, 10));\n");
        files += &format!(" f{number}.linb");
    }
    folder.write("main.c", format!("#include <stdio.h>\nint main(void) {{\n{calls}}}\n"));
    for level in LEVELS {
        folder.linbc(&format!("-w {level} {files}")).quiet();
        folder.cc(&format!("main.c {} -o main", files.replace(".linb", ".o")));
        let results = folder.run("./main").quiet();
        assert_eq!(results.lines().count(), cases.len());
        for ((name, _, expected), result) in cases.iter().zip(results.lines()) {
            assert_eq!(result, expected.to_string(), "{name} at {level}");
        }
    }
}
