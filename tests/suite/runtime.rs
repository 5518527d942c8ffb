//! Reading, writing and failed checks, in objects that gcc links.

use crate::support::{Folder, LEVELS, assert_has};

const ECHO: &str = "int n;\nwhile (true) {\n    scani(n);\n    printi(n);\n}\n";

fn linked(source: &str, options: &str) -> Folder {
    let folder = Folder::with(&[("100%s.lpis", source)]);
    folder.linbc(&format!("-w {options} 100%s.lpis -o a.o")).quiet();
    folder.cc("a.o -o a");
    folder
}

#[test]
fn integers_of_every_length_are_read_and_written() {
    let powers = (0..10).map(|exponent| 10i32.pow(exponent));
    let numbers = powers.flat_map(|power| [power - 1, power, -power, 1 - power, power * 2 + 1]);
    let text: String = numbers.chain([i32::MIN, i32::MAX]).map(|n| format!("{n}\n")).collect();
    assert_eq!(linked(ECHO, "-O0").run_with("./a", &text).stdout, text);
}

#[test]
fn numbers_cross_the_ends_of_the_streams_buffers() {
    let number = |n: i32| n.wrapping_mul(1_234_567_891) >> (n % 31);
    let text: String = (0..30_000).map(|n| format!("{}\n", number(n))).collect();
    let folder = linked(ECHO, "-O2");
    folder.write("numbers", &text);
    assert_eq!(folder.shell("./a < numbers").stdout, text);
}

#[test]
fn threads_of_a_host_lose_no_output() {
    let host = r#"#include <pthread.h>
        int show(int);
        static void *work(void *digit) { for (int i = 0; i < 100000; i++) show(*(int *)digit * 1111); return 0; }
        int main(void) {
            int digits[] = {1, 2};
            pthread_t other;
            if (pthread_create(&other, 0, work, digits) != 0)
                return 1;
            work(digits + 1);
            return pthread_join(other, 0);
        }"#;
    let folder =
        Folder::with(&[("host.c", host), ("a.lpis", "# int show(int n) { printi(n); return 0; }")]);
    folder.linbc("a.lpis").quiet();
    folder.cc("-pthread host.c a.o -o a");
    let printed = folder.run("./a").quiet();
    let count = |wanted: &str| printed.lines().filter(|&line| line == wanted).count();
    assert_eq!((count("1111"), count("2222"), printed.len()), (100_000, 100_000, 1_000_000));
}

#[test]
fn bad_input_stops_the_program_after_its_output() {
    const ENDED: &str = "the input ended before an integer could be read";
    const NOT_INTEGER: &str = "the input is not an integer";
    const TOO_LARGE: &str = "the integer in the input does not fit in 32 bits";
    let folder = linked(ECHO, "-O2");
    for (input, output, message) in [
        ("", "", ENDED),
        (" \t\r\n\x0b\x0c+7\r\n-0 000000000000000000000012", "7\n0\n12\n", ENDED),
        ("1 x", "1\n", NOT_INTEGER),
        ("12x", "", NOT_INTEGER),
        ("1.5", "", NOT_INTEGER),
        ("1-2", "", NOT_INTEGER),
        ("- 1", "", NOT_INTEGER),
        ("+-1", "", NOT_INTEGER),
        ("-", "", NOT_INTEGER),
        ("1\u{e9}", "", NOT_INTEGER),
        ("2147483648", "", TOO_LARGE),
        ("-2147483649", "", TOO_LARGE),
        ("4294967297", "", TOO_LARGE),
        ("-18446744073709551617", "", TOO_LARGE),
    ] {
        let ran = folder.run_with("./a", input);
        assert_eq!(ran.stdout, output, "{input:?}");
        assert_eq!(ran.fails(1), format!("100%s.lpis:3: {message}\n"), "{input:?}");
    }
}

#[test]
fn a_failed_check_names_its_line_after_the_output_so_far() {
    let source = "int g[3]; int a; int b;
        # int local(int i) { int v[5]; v[i] = 1; return v[4]; }
        scani(a); scani(b); printi(1);
        if (a == 1) printi(g[b]);
        if (a == 2) printi(local(b));
        if (a == 3) g[1000000000] = 1;
        if (a == 4) printi(a % 0);
        printi(a / b);";
    for level in LEVELS {
        let folder = linked(source, level);
        for (input, message) in [
            ("1 3", "4: index 3 is outside an array of size 3: `g`"),
            ("1 -1", "4: index -1 is outside an array of size 3: `g`"),
            ("2 5", "2: index 5 is outside an array of size 5: `v`"),
            ("3 1", "6: index 1000000000 is outside an array of size 3: `g`"),
            ("4 1", "7: division by zero"),
            ("5 0", "8: division by zero"),
            ("-2147483648 -1", "8: division overflow: -2147483648 / -1 does not fit in 32 bits"),
        ] {
            let ran = folder.shell(&format!("echo {input} | ./a 2>&1"));
            assert_eq!((ran.status, ran.stdout), (Some(1), format!("1\n100%s.lpis:{message}\n")));
        }
        assert_eq!(folder.run_with("./a", "2 4").quiet(), "1\n1\n0\n");
        assert_eq!(folder.run_with("./a", "7 -1").quiet(), "1\n-7\n");
    }
}

/// The host writes past the buffer to show what has been flushed. Only the first read may wait.
#[test]
fn a_host_shares_the_streams_and_output_is_flushed_before_a_read_that_may_wait() {
    let host = r#"#include <stdio.h>
        #include <unistd.h>
        int ask(int);
        int main(void) {
            int sum = ask(1);
            sum += ask(2);
            if (write(1, "|", 1) == 1) printf("%d %d", sum, getchar());
        }"#;
    let source = "# int ask(int n) { printi(n); scani(n); return n; }";
    let folder = Folder::with(&[("host.c", host), ("a.lpis", source)]);
    folder.linbc("a.lpis").quiet();
    folder.cc("host.c a.o -o a");
    assert_eq!(folder.run_with("./a", "20 22\tz").quiet(), "1\n|2\n42 9");
}

#[test]
fn a_partner_on_two_pipes_gets_each_question_before_it_answers() {
    let source = "int n; printi(1); scani(n); printi(n + 1); scani(n); printi(n + 1);";
    let folder = Folder::with(&[("a.lpis", source)]);
    folder.linbc("a.lpis -o a").quiet();
    folder.linbc("a.lpis -o a.vm").quiet();
    folder.shell("mkfifo answers").quiet();
    for program in ["./a", "linbc run a.lpis", "linbc run --max-steps 99 a.lpis", "linbc run a.vm"]
    {
        let partner = "read n; echo $((n * 10)); read n; echo $((n * 10)); read n; echo $n > last";
        let talk = format!("timeout 60 {program} < answers | ({partner}) > answers; cat last");
        assert_eq!(folder.shell(&talk).ok(), "111\n", "{program}");
    }
}

#[test]
fn a_stream_of_wide_characters_is_a_failed_write() {
    let host =
        "#include <wchar.h>\nint say(void); int main(void) { wprintf(L\"a\"); return say(); }";
    let folder =
        Folder::with(&[("host.c", host), ("a.lpis", "# int say() { printi(7); return 0; }")]);
    folder.linbc("a.lpis").quiet();
    folder.cc("host.c a.o -o a");
    assert_has(&folder.run("./a").fails(1), "output");
}

#[test]
fn only_the_routines_in_use_are_emitted() {
    let folder = linked("printi(1);", "-O0");
    assert_eq!(
        folder.run("nm -j a.o").ok(),
        "__libc_single_threaded\nexit\nfflush\nfprintf\nlinbc.exit\nlinbc.fail\nlinbc.finish\nlinbc.write\nmain\nputs\nstderr\nstdout\n"
    );
}
