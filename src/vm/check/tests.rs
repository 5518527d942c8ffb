use super::Machines::{self, Both, Chosen, Detected};
use super::check;
use crate::base::source::Source;
use crate::front::{self, ParseOptions};
use crate::random::dice::Dice;
use crate::random::generate::{self, Generator};
use crate::vm::{Dialect, emit, load};

/// Each row is a program, in which `;` ends a line, then ` =>` and the start of each finding.
#[track_caller]
fn expect(dialect: Option<Dialect>, machines: Machines, rows: &str) {
    for row in rows.trim().lines() {
        let (text, expected) = row.trim().split_once(" =>").unwrap();
        let source = Source::new("test.vm", text.replace(';', "\n"));
        let found = check(&load(&source, dialect).unwrap(), machines).into_iter().map(|it| {
            format!("{} {}: {}", source.position(it.span.start).0, it.severity.name(), it.message)
        });
        let found: Vec<_> = found.collect();
        let expected: Vec<_> =
            expected.split('|').map(str::trim).filter(|it| !it.is_empty()).collect();
        let agree = found.iter().zip(&expected).all(|(found, start)| found.starts_with(start));
        assert!(agree && found.len() == expected.len(), "{row}\ngave {found:#?}");
    }
}

#[test]
fn too_few_operands_are_an_error_on_any_path() {
    expect(
        None,
        Detected,
        "
        PUSHI 1;ADD;WRITEI => 2 error: `ADD` needs 2 values, but the stack has 1
        PUSHI 1 START;WRITEI => 2 error: `WRITEI` needs 1 value
        READ ATOI JZ a STOP;a: POP 1 => 2 error: `POP`
        PUSHI 1 PUSHI 2;POPN => 2 error: `POPN` needs 3 values
        PUSHI 1 PUSHA f CALL STOP;f: WRITEI RETURN => 2 error: `WRITEI`
        PUSHA f CALL;POP 2 WRITELN STOP f: PUSHI 1 RETURN => 2 error: `POP` needs 2 values
        PUSHA f PUSHG 0 CALL STOP;f: NOT RETURN => 2 error: `NOT`
        DUP 1 => 1 error: `DUP`
        NOP;RETURN => 2 error: a path gets to this `RETURN`
        STOP ADD =>
        ",
    );
}

#[test]
fn paths_must_meet_at_one_depth() {
    expect(
        None,
        Detected,
        "
        READ ATOI JZ a PUSHI 1;a: STOP => 2 warning: paths meet here at different depths
        START;a: PUSHI 1 JUMP a => 2 warning: paths meet
        READ ATOI JZ a PUSHI 1 JUMP b a: PUSHI 2 b: WRITEI =>
        PUSHA f CALL WRITELN STOP f: READ ATOI JZ a PUSHI 1 RETURN;a: RETURN => 2 warning: this `RETURN` leaves 0
        PUSHA f CALL STOP f: READ ATOI JZ a PUSHI 1 RETURN a: RETURN =>
        PUSHA f CALL;f: RETURN => 2 warning: a path gets into this function
        JUMP lopo;loop:;loop: => 1 warning: the label `lopo` | 3 warning: the label `loop` is defined again
        ",
    );
}

#[test]
fn the_usual_habits_pass() {
    expect(
        None,
        Detected,
        "
        START READ ATOI JZ a PUSHI 1 STOREG 3 a: PUSHG 3 WRITEI =>
        PUSHA f CALL STOP f: PUSHI 1 STOREL 0 POP 1 RETURN =>
        PUSHA f CALL WRITEI WRITELN STOP f: PUSHI 1 RETURN =>
        PUSHA f CALL STOP f: PUSHN 3 RETURN =>
        PUSHI 3 PUSHA f CALL WRITEI WRITELN STOP f: PUSHL -1 JZ a PUSHI 0 PUSHA f CALL ADD RETURN a: PUSHI 1 RETURN =>
        PUSHN -1 POP -1 PUSHI 1 PUSHI 2ADD PUSHSP LOAD 0 CHECK 0,9 DUP 2 =>
        READ ATOI DUPN ADD WRITELN =>
        ",
    );
}

/// The store leaves four cells, and `POP` two. No instruction after it lacks an operand.
#[test]
fn cells_that_a_store_above_the_top_adds_still_count_after_start() {
    let function = "JUMP m;f: PUSHI 1 STOREL 3 POP 2 START RETURN;m: PUSHA f CALL";
    for end in ["", "STOP", "POP 2 STOP"] {
        expect(None, Detected, &format!("{function} {end} =>"));
        expect(Some(Dialect::Ewvm), Chosen, &format!("{function} {end} =>"));
        let store = "2 warning: a store above the stack's top";
        expect(Some(Dialect::Vms), Chosen, &format!("{function} {end} => {store}"));
    }
}

#[test]
fn what_suits_one_machine_is_reported_where_the_other_matters() {
    expect(
        None,
        Detected,
        "
        PUSHF 1.0 FTAN;WRITEF WRITELN => 1 warning: `FTAN` works only on vms
        NOP # note;a_b: NOP => 1 warning: a comment after `#` works only on vms | 2 warning: `_` in a label works neither
        PUSHN 2;DUP 2 => 2 warning: duplicating more than one cell does one thing
        PUSHI 1 START;DUP 1 => 2 warning: duplicating a cell below fp works only on vms
        JUMP END;end: => 1 warning: using a label in another letter case works only on EWVM
        PUSHA f CALL;WRITEI STOP f: PUSHI 1 RETURN => 2 warning: this has its operands only on EWVM
        ",
    );
    let stack_uses = "PUSHI 1 STOREG 0;WRITELN PUSHA f CALL STOP;f: PUSHI 1 RETURN";
    let on_vms =
        "1 warning: a store above the stack's top works only on EWVM | 2 warning: `WRITELN`";
    expect(Some(Dialect::Vms), Chosen, &format!("{stack_uses} => {on_vms}"));
    expect(None, Both, &format!("{stack_uses} => {on_vms} | 3 warning: `RETURN` with cells"));
    expect(Some(Dialect::Vms), Chosen, "PUSHN 2 DUP 2 # note =>");
}

#[test]
fn nothing_is_found_in_our_code_for_a_thousand_random_programs() {
    let generators: [Generator; 4] =
        [generate::lpis, generate::loops, generate::recursion, generate::micro];
    for seed in 0..1000 {
        let case = generators[seed % 4](&mut Dice::seeded(seed as u64));
        let source = Source::new("random", case.source);
        let module = front::parse(&source, &ParseOptions::quiet(case.language)).module.unwrap();
        let code = Source::new("random.vm", emit(&module, &source, seed % 8 < 4));
        let found = check(&load(&code, None).unwrap(), Both);
        assert!(found.is_empty(), "seed {seed}: {found:?}");
    }
}
