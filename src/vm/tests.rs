//! The loader and the runner, as tables of programs and what they print.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Write};

use super::Dialect::{self, Ewvm, Vms};
use super::instruction::{Form, MNEMONICS};
use super::{Machine, Program, RunError, load};
use crate::base::source::Source;

/// Runs `program` to its end.
pub fn run(
    program: &Program,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
) -> Result<(), RunError> {
    Machine::new(program, input, output).advance(u64::MAX).map(drop)
}

/// What a program prints, followed by any error as `!LINE: message`.
fn outcome(text: &str, dialect: Option<Dialect>, input: &str) -> String {
    let source = Source::new("test.vm", text);
    let program = match load(&source, dialect) {
        Ok(program) => program,
        Err(errors) => {
            let describe = |error: crate::base::diagnostic::Diagnostic| {
                let (line, column) = source.position(error.span.start);
                format!(
                    "!{line}:{column}: {} ({})",
                    error.message,
                    error.help.map(|help| help.to_string()).unwrap_or_default()
                )
            };
            return errors.into_iter().map(describe).collect();
        }
    };
    let mut output = Vec::new();
    if let Err(error) = run(&program, &mut input.as_bytes(), &mut output) {
        write!(output, "!{}: {}", error.line, error.message).unwrap();
    }
    String::from_utf8(output).unwrap()
}

/// Each row is a program, ` => ` and its outcome. `?` prints an integer and a space, and `;` ends
/// a line. An outcome that ends in `...` is only the start.
#[track_caller]
fn check(dialect: Option<Dialect>, rows: &str) {
    for row in rows.trim().lines() {
        let (text, expected) = row.trim().split_once(" =>").unwrap();
        let text = text.replace('?', " WRITEI PUSHS \" \" WRITES ").replace(';', "\n");
        let found = outcome(&text, dialect, "12\r\n\nlast").replace('\n', ";");
        match expected.trim().strip_suffix("...") {
            Some(start) => assert!(found.starts_with(start), "{row}\ngave {found}"),
            None => assert_eq!(found.trim(), expected.trim(), "{row}"),
        }
    }
}

const COMMON: &str = r#"
    PUSHI 7 PUSHI 2 ADD? PUSHI 7 PUSHI 2 SUB? PUSHI 7 PUSHI -2 MUL? => 9 5 -14
    PUSHI -7 PUSHI 2 DIV? PUSHI -7 PUSHI 2 MOD? PUSHI 7 PUSHI -2 MOD? => -3 -1 1
    PUSHI 1 PUSHN -1 POP -2 DUP -1 COPY -1 PUSHI -1 POPN PUSHI 2ADD? => 3
    PUSHI -2147483648 PUSHI -1 DIV? PUSHI -2147483648 PUSHI -1 MOD? => -2147483648 0
    PUSHI 1 PUSHI 2 INF? PUSHI 2 DUP 1 INF? PUSHI 2 DUP 1 INFEQ? PUSHI 3 PUSHI 2 INFEQ? => 1 0 1 0
    PUSHI 3 PUSHI 2 SUP? PUSHI 2 DUP 1 SUP? PUSHI 2 DUP 1 SUPEQ? PUSHI 1 PUSHI 2 SUPEQ? => 1 0 1 0
    PUSHI 2 PUSHI 2 EQUAL? PUSHI 2 PUSHF 2.0 EQUAL? PUSHI 0 PUSHGP EQUAL? => 1 1 0
    PUSHS "a" PUSHS "a" EQUAL? PUSHS "a" DUP 1 EQUAL? PUSHGP PUSHF 0.5 EQUAL? => 0 1 0
    PUSHI 0 NOT? PUSHI 5 NOT? PUSHI 2 PUSHI 4 AND? PUSHI 2 PUSHI 0 AND? => 1 0 1 0
    PUSHI 0 PUSHI 4 OR? PUSHI 0 PUSHI 0 OR? => 1 0
    PUSHF 1.5 PUSHF 2.5 FADD? PUSHF 4.5 PUSHF 1.5 FSUB? PUSHF 1.5 PUSHI 4 FMUL? => 4 3 6
    PUSHI 3 ITOF PUSHF 0.5 FDIV? PUSHF -2.9 FTOI? => 6 -2
    PUSHF 1 FCOS PUSHI 1000 FMUL FTOI? PUSHF 1 FSIN PUSHI 1000 FMUL FTOI? => 540 841
    PUSHF 1 FTAN PUSHI 1000 FMUL FTOI? PUSHF 0.0 JZ a PUSHI 1? a: => 1557
    PUSHF 1.5 DUP 1 FINF? PUSHF 1.5 DUP 1 FINFEQ? PUSHF 1.5 PUSHI 2 FINF? => 0 1 1
    PUSHF 1.5 DUP 1 FSUP? PUSHF 1.5 DUP 1 FSUPEQ? PUSHF 1.5 PUSHI 1 FSUP? => 0 1 1
    PUSHS " -12x" ATOI? PUSHS "+3" ATOI? PUSHS " 2.5e2e" ATOF? => -12 3 250
    PUSHI -5 STRI PUSHS "x" CONCAT WRITES => x-5
    PUSHS "ação" STRLEN? PUSHS "A" CHRCODE? PUSHS "ação" PUSHI 2 CHARAT? => 4 65 227
    PUSHI 227 WRITECHR WRITELN PUSHI 65 WRITECHR => ã;A
    READ ATOI? READ WRITES READ WRITES => 12 last
    PUSHI 1 PUSHI 2 SWAP?? PUSHI 1 PUSHI 2 COPY 2???? => 1 2 2 1 2 1
    PUSHI 1 PUSHI 2 PUSHI 2 COPYN PUSHI 3 POPN? PUSHI 4 PUSHI 5 POP 1 DUP 0 NOP? => 1 4
    PUSHN 2 START PUSHI 5 STOREG 1 PUSHG 1? PUSHI 6 STOREL -2 PUSHG 0? PUSHL -1? => 5 6 5
    PUSHN 3 PUSHGP PUSHI 1 PADD PUSHI 9 STORE 1 PUSHGP PUSHI 2 LOADN? => 9
    PUSHN 1 START PUSHN 2 PUSHFP PUSHI 1 PUSHGP STOREN PUSHFP LOAD 1 PUSHGP EQUAL? => 1
    PUSHI 7 STOREG 2??? PUSHI 8 STOREL 0? PUSHGP PUSHI 9 STORE 1?? => 7 0 0 8 9 0
    ALLOC 2 PUSHG 0 PUSHI 4 STORE 1 PUSHG 0 PUSHI 1 PADD LOAD 0? FREE => 4
    ALLOC 1 PUSHI 2 ALLOCN ALLOC 3 PUSHG 0 FREE PUSHST 1 EQUAL? POPST PUSHST 0 EQUAL? => 1 1
    PUSHI 3 CHECK 1 3? PUSHI 1 CHECK 1,3? STOP PUSHI 1? => 3 1
    PUSHI 1? START PUSHI 1 JZ a PUSHI 2? a: PUSHI 0 JZ b PUSHI 3? b: => 1 2
    PUSHI 0 PUSHI 4 PUSHA f CALL POP 1? STOP f: PUSHL -1 DUP 1 MUL STOREL -2 RETURN => 16
"#;

#[test]
fn instructions_mean_the_same_in_both_dialects() {
    check(Some(Vms), COMMON);
    check(Some(Ewvm), COMMON);
}

#[test]
fn the_dialects_differ_as_the_machines_do() {
    let rows = [
        ("PUSHI 1 PUSHA f CALL? STOP f: PUSHI 2 RETURN", "1", "2"),
        ("PUSHI 1 PUSHI 2 DUP 2????", "2 1 2 1", "2 2 2 1"),
        ("PUSHI 1 PUSHI 2 PUSHI 2 DUPN????", "2 1 2 1", "2 2 2 1"),
        ("PUSHI 1 PUSHI 2 PUSHSP LOAD -1?", "2", "1"),
        // EWVM's integers are JavaScript's numbers, and these are what Node.js prints.
        ("PUSHI 479001600 PUSHI 13 MUL?", "1932053504", "6227020800"),
        ("PUSHI 2147483647 PUSHI 1 ADD?", "-2147483648", "2147483648"),
        ("PUSHI -2147483648 PUSHI 1 SUB STRI WRITES", "2147483647", "-2147483649"),
        ("PUSHI 2147483647 DUP 1 MUL?", "1", "4611686014132420600"),
        ("PUSHI 6227020800 PUSHI 2 DIV?", "966026752", "-1181456896"),
        ("PUSHI 6227020800 PUSHI 1000 MOD?", "504", "800"),
        ("PUSHI 9007199254740992 PUSHI 1 ADD?", "1", "9007199254740992"),
        ("PUSHI 100000000000 DUP 1 MUL?", "-1304428544", "1e+22"),
        ("PUSHI 4294967296 NOT? PUSHI 4294967296 PUSHI 1 INF?", "1 1", "0 0"),
        ("PUSHI 4294967296 PUSHI 0 EQUAL? PUSHI 4294967297 PUSHI 4294967296 SUB?", "1 1", "0 1"),
        (
            "PUSHS \"+4294967299\" ATOI? PUSHF 4294967298.5 FTOI ITOF FTOI?",
            "3 2",
            "4294967299 4294967298",
        ),
        ("PUSHI 4294967297 CHECK 0 9?", "1", "!1: CHECK needs an integer from 0 to 9..."),
        ("PUSHGP PUSHI 4294967296 PADD", "", "!1: PADD needs an integer of 32 bits..."),
        ("PUSHI 7 START DUP 1?", "7", "!1: DUP needs 1 value, but the stack has 0 above fp"),
        ("PUSHI 7 PUSHI 8 START DUP 2??", "8 7", "!1: DUP needs 1 value..."),
        ("PUSHS \"\" JZ a PUSHI 1? a:", "!1: JZ needs a number, but found a string", "1"),
        ("PUSHS \"x\" ATOF WRITEF", "0.000000", "NaN"),
        ("PUSHF 0.5 NOT?", "0", "!1: NOT needs an integer..."),
        ("READ FREE", "", "!1: FREE needs the address of a block's first cell..."),
        (
            "ALLOC 1 LOAD 0?",
            "0",
            "!1: WRITEI needs an integer, but found the value of a block's...",
        ),
        ("PUSHF 2.5 WRITEF", "2.500000", "2.5"),
        ("PUSHI 2 STRF WRITES", "2.000000", "2"),
        ("PUSHF -0.00000012 WRITEF", "-0.000000", "-1.2e-7"),
        ("PUSHF 1e21 WRITEF", "1000000000000000000000.000000", "1e+21"),
        ("PUSHI -1 PUSHI 0 FDIV WRITEF", "-inf", "-Infinity"),
        ("PUSHI 0 PUSHI 0 FDIV WRITEF", "nan", "NaN"),
        (r#"PUSHS "a\nb\\nc\qd" WRITES"#, r"a;b\nc\qd", r"a;b\;c\qd"),
        (r#"PUSHS "a\tb" WRITES"#, "a\tb", r"a\tb"),
        ("PUSHS \"x\" ATOI?", "0", "!1: ATOI finds no number in `x`"),
        ("READ READ READ READ ATOI?", "0", "!1: READ is at the end of the input"),
    ];
    for (text, on_vms, on_ewvm) in rows {
        check(Some(Vms), &format!("{text} => {on_vms}"));
        check(Some(Ewvm), &format!("{text} => {on_ewvm}"));
        let has_sign = ["PUSHSP", "CHECK", "1e21", "ALLOC"].iter().any(|sign| text.contains(sign));
        let unsigned = match (on_vms.starts_with('!'), on_ewvm.starts_with('!')) {
            _ if has_sign => continue,
            (true, _) => on_ewvm,
            (_, true) => on_vms,
            _ => "!1: vms and EWVM print different results...",
        };
        // The two print their first value alike in one row.
        let common = if text.contains("DUP 2????") || text.contains("DUPN") { "2 " } else { "" };
        check(None, &format!("{text} => {common}{unsigned}"));
    }
}

#[test]
fn what_only_one_machine_loads_chooses_it() {
    check(
        None,
        r#"
        PUSHF 2.5 WRITEF # a comment => 2.500000
        PUSHF 2.5 WRITEF WRITELN => 2.5;
        PUSHF 2.5 WRITEF PUSHSP => 2.5
        PUSHF 2 WRITEF => 2
        PUSHI 2 CHECK 0,9 WRITEF => 2
        PUSHI 2 CHECK 0 9 WRITEF => 2.000000
        PUSHI +2 WRITEF => 2
        JUMP 1a 1a: PUSHI 2 WRITEF => 2
        PUSHF 2.5 WRITEF PUSHS "or" // WRITELN => !1: vms and EWVM print different results...
        PUSHF 2.5 WRITEF and: => 2.5
        startpushi 2writefnop => 2
        PUSHS "\" WRITES WRITELN PUSHS "x" WRITES => \;x
        PUSHS "a\" or \"b" WRITES => a; or ;b
        "#,
    );
    let is_shared = |row: &&(_, Form)| match row.1 {
        Form::Bare(instruction) => !instruction.is_only_in_ewvm(),
        Form::Integer(make) => !make(0).is_only_in_ewvm(),
        _ => true,
    };
    assert_eq!(MNEMONICS.iter().filter(is_shared).count(), 67);
}

#[test]
fn without_a_sign_neither_machine_is_silently_preferred() {
    check(
        None,
        r#"
        PUSHI 7?;PUSHI 65536 DUP 1;MUL;? => 7 !3: vms and EWVM print different results, and this MUL...
        PUSHI 65536 DUP 1 MUL DUP 1 SUB? READ ATOI? => 0 12
        PUSHA f CALL READ WRITES STOP f: PUSHI 2 RETURN => 12
        PUSHA f CALL? STOP f: PUSHI 2 RETURN => 2
        PUSHI 65536 DUP 1 MUL STOREG 0 PUSHG 0? => 4294967296
        PUSHI 1 STOREG 0 PUSHI 65536 DUP 1 MUL? => 4294967296
        PUSHI 2147483647 a: PUSHI 1 ADD DUP 1 PUSHI 2147483647 SUP JZ a? => 2147483648
        PUSHI 65536 DUP 1 MUL a: DUP 1 JZ b JUMP a b: PUSHI 1? => 1
        PUSHI 1 START DUP 1?;ADD => 1 !2: ADD needs 2 values, but the stack has 0 above fp (that is on vms; on EWVM it stops at line 1, where DUP...
        PUSHI 3 a: STOREG 0again: PUSHG 0? => 3
        "#,
    );
}

#[test]
fn input_lines_end_in_any_way() {
    let program =
        load(&Source::new("a.vm", "READ WRITES PUSHI 0 WRITEI ".repeat(5)), None).unwrap();
    for capacity in [1, 64] {
        let (input, mut output) = (&b"a\rb\r\n\nc\r\r"[..], Vec::new());
        run(&program, &mut BufReader::with_capacity(capacity, input), &mut output).unwrap();
        assert_eq!(output, b"a0b00c00");
    }
}

#[test]
fn the_text_of_either_machine_loads() {
    check(
        None,
        r#"
        pushi +3 WriteI # note;PUSHI4 writei//note;PUSHF 2 WRITEI PUSHI-5 WRITEI => 342-5
        JUMP 1_a PUSHI 1? 1_a : JUMP add PUSHI 2? add: PUSHI 3? => 3
        JUMP a a: PUSHI 1? STOP a: PUSHI 2? STOP A: PUSHI 3? => 2
        JUMP END PUSHI 1? end: =>
        PUSHI;5;WRITEI PUSHS "a;//b" WRITES;ERR "here" => 5a;//b!5: here
        PUSHI 1 JZ nowhere PUSHA nowhere PUSHI 2? => 2
        "#,
    );
}

#[test]
fn load_errors_have_a_place_and_a_cure() {
    check(
        None,
        r#"
        START;  PUHSI 1;STOP => !2:3: `PUHSI` is not an instruction (did you mean `PUSHI`?)
        JZ end;end;STOP => !2:1: `end` is not an instruction (to define this label, put `:` after it)
        CALL fun => !1:6: `fun` is not an instruction (`CALL` has no operand: `PUSHA` the label first)
        ADD 2 => !1:5: `2` is not an instruction (it is one operand too many for `ADD`)
        PUSHI;WRITEI;PUSHI 1.5 => !1:6: an integer is missing ()!3:7: expected an integer, found `1.5` ()
        PUSHF x;JUMP => !1:7: expected a number, found `x` ()!2:5: a label is missing ()
        JZ end:NOP => !1:7: expected an instruction or a label, found `:`...
        NOP é NOP => !1:5: expected an instruction or a label, found `é` ()
        // nothing;end: => !1:1: the file is empty of instructions ()
        PUSHI 2x => !1:7: expected an integer, found `2x` ()
        PUSHS "open;STOP => !1:7: this string is never closed ()
        "#,
    );
    let many = outcome(&"oops\n".repeat(50), None, "");
    assert_eq!(many.matches("is not an instruction").count(), 20);
    assert!(many.contains("stopped after 20 errors"));
}

#[test]
fn run_errors_give_the_line_and_keep_the_output() {
    check(
        None,
        r#"
        PUSHI 1?;PUSHI 1 PUSHI 0;DIV => 1 !3: DIV makes a division by zero
        PUSHI 1 PUSHI 0 MOD => !1: MOD makes a division by zero
        PUSHI 1 START PUSHI 2;ADD => !2: ADD needs 2 values, but the stack has 1 above fp
        PUSHI 1 PUSHA f CALL;f: POP 1 => !2: POP needs 1 value, but the stack has 0 above fp
        PUSHI 1 PUSHG 1 => !1: PUSHG uses gp[1], which is outside the stack of 1 cell
        PUSHI 1 STOREL -1 => !1: STOREL uses gp[-1]...
        PUSHGP PUSHI 1 ADD => !1: ADD needs an integer, but found the address of a stack cell
        PUSHF 2.5 WRITEI => !1: WRITEI needs an integer, but found the real 2.5
        PUSHI 1 WRITES => !1: WRITES needs a string, but found the integer 1
        PUSHI 0 LOAD 0 => !1: LOAD needs the address of a cell...
        PUSHI 0 CALL => !1: CALL needs an address from PUSHA...
        PUSHI 0 PUSHI 0 FDIV FTOI => !1: FTOI needs an integer, but found the real NaN
        PUSHGP PUSHI 2147483647 PADD PUSHI 1 PADD => !1: PADD overflows an address
        PUSHI -1 WRITECHR => !1: WRITECHR needs a character's code...
        PUSHS "" CHRCODE => !1: CHRCODE uses index 0, which is outside a string of 0 characters
        RETURN => !1: RETURN has no CALL to return to
        ALLOC -1 => !1: ALLOC needs a size of 0 or more...
        PUSHI 4 CHECK 1 3 => !1: CHECK needs an integer from 1 to 3, but found the integer 4
        ALLOC 2 LOAD 2 => !1: LOAD uses index 2, which is outside a block of 2 cells
        ALLOC 2 PUSHI -1 PADD => !1: PADD uses index -1...
        ALLOC 2 DUP 1 FREE ALLOC 2 POP 1 LOAD 0 => !1: LOAD uses a block that has been freed
        ALLOC 2 DUP 1 FREE FREE => !1: FREE uses a block that has been freed
        ALLOC 1 POPST PUSHST 0 => !1: PUSHST asks for block 0, but the heap has 0 blocks
        POPST => !1: POPST finds no block to discard
        NOP;JUMP lopo;loop: => !2: the label `lopo` is not defined...
        ERR "too big\n" PUSHI 1? => !1: too big
        PUSHN 2147483647 => !1: PUSHN goes past the stack's limit of 67108864 cells
        PUSHI 1 STOREG 67108864 => !1: STOREG goes past the stack's limit...
        ALLOC 2147483647 => !1: ALLOC goes past the heap's limit of 256 MiB
        "#,
    );
}

#[test]
fn strings_that_are_held_outlive_collections() {
    let text = "PUSHI 20000 PUSHI 1 STRI ALLOC 1 PUSHI 2 STRI STORE 0
        again: PUSHS \"x\" PUSHG 1 EQUAL JZ distinct ERR \"an address was given out twice\"
        distinct: PUSHG 0 PUSHI 1 SUB DUP 1 STOREG 0 NOT JZ again
        WRITES PUSHST 0 LOAD 0 WRITES";
    assert_eq!(outcome(text, None, ""), "12");
}

#[test]
fn the_effect_of_each_instruction_is_what_running_it_does() {
    let operands = ["PUSHI 1", "PUSHS \"77\"", "PUSHGP", "ALLOC 2"];
    for (name, form) in
        MNEMONICS.into_iter().filter(|row| !["CALL", "RETURN", "ERR"].contains(&row.0))
    {
        let operand = match form {
            Form::Bare(_) => "",
            Form::Integer(_) | Form::Real(_) => "1",
            Form::Text(_) => "\"\"",
            Form::Label(_) => "end",
            Form::Range(_) => "0 9",
        };
        // The cells that it adds, with the top three chosen by the digits of `kinds` in base 4.
        let change = |kinds: usize| {
            let top = [kinds / 16, kinds / 4 % 4, kinds % 4].map(|kind| operands[kind]).join(" ");
            let text = format!("ALLOC 1 ALLOC 1 {top} {name} {operand} end:");
            let program = load(&Source::new("test.vm", text), Some(Ewvm)).unwrap();
            let (mut input, mut output) = (&b"1"[..], io::sink());
            let mut machine = Machine::new(&program, &mut input, &mut output);
            machine.advance(6).ok()?;
            Some((machine.processor().sp_and_fp().0 as i64 - 5, program.code[5].effect(Some(1)).1))
        };
        let (found, listed) = (0..64).find_map(change).expect(name);
        assert_eq!(Some(found), listed, "{name}");
    }
}

#[test]
fn code_is_told_from_source_whatever_it_starts_with() {
    for text in [
        "JUMP go\ngo: STOP",
        "// x := 1\nmain: read\natoi",
        "start\npuhsi 1\nstop",
        "pushs \"a=b\"",
    ] {
        assert!(super::recognises(text), "{text}");
    }
    for text in
        ["# int f(int x) {\nreturn x;\n}", "v1 := $1\nret v1", "begin\nread(a);\nend", "", "Hi"]
    {
        assert!(!super::recognises(text), "{text}");
    }
}

#[test]
fn a_budget_stops_an_endless_loop() {
    let program = load(&Source::new("test.vm", "a: PUSHI 1 WRITEI JUMP a"), None).unwrap();
    let mut output = Vec::new();
    assert_eq!(Machine::new(&program, &mut io::empty(), &mut output).advance(11), Ok(true));
    assert_eq!(output, b"1111");
}

/// Logs what happens to a terminal, whose every read brings two lines.
struct Terminal<'a>(&'a RefCell<String>);

impl Read for Terminal<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().push_str("<read>");
        b"a\nb\n".as_slice().read(buffer)
    }
}

impl Write for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().push_str(str::from_utf8(bytes).unwrap());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().push_str("<flush>");
        Ok(())
    }
}

#[test]
fn output_is_flushed_before_a_read_that_may_wait_and_before_an_error() {
    let text = "PUSHS \"?\" WRITES READ WRITES READ WRITES READ WRITES ADD";
    let (program, log) = (load(&Source::new("test.vm", text), None).unwrap(), RefCell::default());
    assert!(run(&program, &mut BufReader::new(Terminal(&log)), &mut Terminal(&log)).is_err());
    assert_eq!(log.into_inner(), "?<flush><read>ab<flush><read>a<flush>");
}
