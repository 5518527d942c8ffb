//! Messages in Portuguese and in Spanish, and what must stay the same in every locale.

use std::collections::BTreeMap;
use std::fs;

use fluent_syntax::ast::{Entry, Pattern, PatternElement};

use crate::support::{Folder, Ran, assert_has, project};

/// Every message in these files must be provoked by `provocations.txt`.
#[rustfmt::skip]
const MAIN_AREAS: [&str; 10] =
    ["syntax", "functions", "family", "bpl", "lpis", "micro", "symbols", "run", "vm", "command"];

/// Except these, which take a bug, a full disk, a terminal, gigabytes or many seconds, or which only
/// the tester gives.
#[rustfmt::skip]
const TOO_HARD: &[&str] = &[
    "internal_error", "no_temporary_folder", "code_too_large", "output_unreadable",
    "binary_to_terminal", "console_greeting", "run_cannot_load", "run_cannot_start",
    "run_out_of_memory", "run_external_call", "run_overflow", "run_missing_return", "run_too_long",
    "run_unset", "vm_too_long", "vm_still_running", "vm_out_of_memory",
    "vm_call_limit", "vm_refused", "vm_form_undefined_label", "vm_bad_input",
];

const ENGLISH_WORDS: &str =
    "the is are has have not cannot must this that which of it expected found warning help line";

/// Runs a script for a user whose locale this is, whether or not the system has it.
fn under(locale: &str, folder: &Folder, script: &str) -> Ran {
    folder.shell(&format!("unset LANGUAGE LC_ALL LC_MESSAGES; export LANG={locale}; {script}"))
}

/// For each message of a file, the pieces of text that it always has, in order.
fn catalogue(locale: &str, area: &str) -> BTreeMap<String, Vec<String>> {
    let source = fs::read_to_string(project(&format!("locales/{locale}/{area}.ftl"))).unwrap();
    let pieces = |pattern: Pattern<&str>| {
        let texts = pattern.elements.into_iter().filter_map(|element| match element {
            PatternElement::TextElement { value } => Some(value.to_owned()),
            PatternElement::Placeable { .. } => None,
        });
        texts.collect()
    };
    let entries = fluent_syntax::parser::parse_runtime(&source[..]).unwrap().body.into_iter();
    let messages = entries.filter_map(|entry| match entry {
        Entry::Message(message) => Some((message.id.name.to_owned(), pieces(message.value?))),
        _ => None,
    });
    messages.collect()
}

fn has_in_order(line: &str, pieces: &[String]) -> bool {
    let mut pieces = pieces.iter();
    pieces.try_fold(line, |rest, piece| rest.split_once(piece).map(|(_, after)| after)).is_some()
}

/// All that linbc says for the rows that start with one of `starts`, or for all if there is none.
fn provoke(locale: &str, starts: &[&str]) -> String {
    let folder = Folder::with_samples();
    let rows = include_str!("provocations.txt").lines();
    let rows = rows.filter(|row| !row.is_empty() && !row.starts_with("//"));
    let mut script = String::new();
    for (number, row) in rows.enumerate() {
        if !starts.is_empty() && !starts.iter().any(|start| row.starts_with(start)) {
            continue;
        }
        if let Some(command) = row.strip_prefix("$ ") {
            script += &format!("({command})\n");
            continue;
        }
        let (heading, text) = row.split_once(": ").unwrap();
        let (suffix, options) = heading.split_once(' ').unwrap_or((heading, "check"));
        folder.write(format!("p{number}.{suffix}"), text.replace('¶', "\n") + "\n");
        script += &format!("linbc {options} p{number}.{suffix}\n");
    }
    folder.write("script", script);
    under(locale, &folder, "sh script 2>&1").stdout
}

#[track_caller]
fn assert_is_whole_and_not_english(said: &str, locale: &str, areas: &[&str]) {
    let mut missing = Vec::new();
    for (code, pieces) in areas.iter().flat_map(|area| catalogue(locale, area)) {
        if !TOO_HARD.contains(&&code[..]) && !said.lines().any(|line| has_in_order(line, &pieces)) {
            missing.push(code);
        }
    }
    let is_english = |line: &&str| {
        let mut words = line.split('`').step_by(2).flat_map(|part| part.split([' ', ':', ',']));
        words.any(|word| ENGLISH_WORDS.split(' ').any(|english| english == word))
    };
    let english: Vec<_> = said.lines().filter(is_english).collect();
    assert!(missing.is_empty() && english.is_empty(), "not provoked: {missing:?}\n{english:#?}");
}

#[test]
fn every_main_message_is_provoked_in_portuguese_with_no_english() {
    let said = provoke("pt_BR.UTF-8", &[]);
    assert_is_whole_and_not_english(&said, "pt-BR", &MAIN_AREAS);
    assert!(!said.contains("error:"));
}

#[test]
fn a_micro_user_reads_only_spanish() {
    let said = provoke("es_AR.UTF-8", &["micro", "$ : micro"]);
    assert_is_whole_and_not_english(&said, "es", &["micro"]);
    assert_has(&said, ".micro:1: división por cero");
    assert_has(&said, "<stdin>:1: la entrada no es un entero");
}

#[test]
fn what_spanish_lacks_is_english() {
    let folder = Folder::with(&[("a.linb", "v1 <= p1 + $1\nif v1 7\n")]);
    let said = under("es_AR.UTF-8", &folder, "linbc a.linb").fails(1);
    assert_has(&said, "there is no command `7`: the program has 2 commands");
}

#[test]
fn the_option_overrides_the_locale_wherever_it_stands() {
    let folder = Folder::with(&[("a.micro", "inicio escribir(1 / 0); fin")]);
    for (line, expected) in [
        ("run -w a.micro", "divisão por zero"),
        ("--locale es run -w a.micro", "división por cero"),
        ("run -w --locale=en a.micro", "division by zero"),
        ("run -w a.micro --locale es_AR", "división por cero"),
    ] {
        let said = under("pt_PT.UTF-8", &folder, &format!("linbc {line}")).fails(1);
        assert_eq!(said, format!("a.micro:1: {expected}\n"));
    }
    assert_has(&folder.linbc("--locale de a.micro").fails(2), "takes en, pt or es");
    assert_has(&folder.linbc("-- --locale").fails(1), "--locale: No such file");
}

#[test]
fn what_programs_read_is_the_same_in_portuguese() {
    let folder = Folder::with(&[("a.linb", "v1 <= v2 + $1\n"), ("b.linb", "v1 = p1 + $1\nret")]);
    let said = under("pt_BR.UTF-8", &folder, "linbc --error-format short a.linb c.linb").fails(1);
    assert_eq!(
        said,
        "a.linb:1:7: warning: `v2` é lida antes de receber um valor, por isso vale 0\n\
         linbc: error: c.linb: Arquivo ou diretório inexistente\n"
    );
    for locale in ["C", "pt_BR.UTF-8"] {
        let line = "linbc --error-format json -Werror --strict a.linb b.linb c.linb";
        let said = under(locale, &folder, line).fails(1);
        let fields = |line| {
            let object: serde_json::Value = serde_json::from_str(line).unwrap();
            ["severity", "code"].map(|key| object[key].as_str().unwrap().to_owned()).join(" ")
        };
        let found: Vec<_> = said.lines().map(fields).collect();
        assert_eq!(
            found,
            ["error family_unset", "error linb_strict_sign", "error system_not_found"]
        );
    }
}

#[test]
fn outputs_have_the_same_bytes_in_every_locale() {
    let folder = Folder::with_samples();
    folder.write("a.lpis", "int a[3]; int n; scani(n); printi(a[n] / n);");
    let mut lines =
        vec!["--generate man".to_owned(), "--generate zsh".into(), "a.lpis --emit exe -o -".into()];
    for kind in ["obj", "asm", "header", "vm", "ir", "listing", "html"] {
        lines.extend(["-O0", "-O2 -g"].map(|level| format!("a.lpis {level} --emit {kind} -o -")));
    }
    for line in lines {
        under("C", &folder, &format!("linbc {line} > english")).quiet();
        for locale in ["pt_BR.UTF-8", "es_AR.UTF-8"] {
            under(locale, &folder, &format!("linbc {line} > other")).quiet();
            assert!(folder.bytes("english") == folder.bytes("other"), "{line} in {locale}");
        }
    }
}

#[test]
fn a_failed_check_reads_the_same_on_every_engine() {
    let folder = Folder::with(&[("a.lpis", "int a[3]; int n; scani(n); printi(a[n] / n);")]);
    folder.linbc("a.lpis -o a.vm").quiet();
    for (input, expected) in [
        ("7", "o índice 7 está fora de um array de tamanho 3: `a`"),
        ("0", "divisão por zero"),
        ("x", "a entrada não é um inteiro"),
    ] {
        for engine in ["-O0 a.lpis", "-O2 a.lpis", "--max-steps 99 a.lpis", "a.vm"] {
            let said = folder.linbc_with(&format!("run --locale pt {engine}"), input).fails(1);
            assert_eq!(said.lines().next().unwrap(), format!("a.lpis:1: {expected}"), "{engine}");
        }
    }
}

#[test]
fn the_help_is_portuguese_and_has_no_message_left_over() {
    let mut all = String::new();
    for command in ["", "run", "check", "repl", "test", "random", "help"] {
        all += &under("pt_BR.UTF-8", &Folder::new(), &format!("linbc help {command}")).quiet();
    }
    for english in ["default", "Usage", "OPTIONS", "COMMAND", "FILE", "PATH"] {
        assert!(!all.contains(english), "{english} in {all}");
    }
    for (code, pieces) in catalogue("pt-BR", "help") {
        assert!(pieces.iter().all(|piece| all.contains(piece.trim())), "no help has {code}");
    }
}
