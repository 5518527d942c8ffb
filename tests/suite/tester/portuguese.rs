//! The reports in Portuguese.

use std::io::{Cursor, Read};

use serde_json::Value;

use super::classes::{moodle, zip};
use super::{compiler, linbc_test, student};
use crate::support::{Folder, Ran, assert_has, project};

const PORTUGUESE: &str = "LANGUAGE= LC_ALL= LC_MESSAGES= LANG=pt_BR.UTF-8";

/// Common words of the English messages, none of which is Portuguese or is in these tests' programs.
const ENGLISH: &str = "the of is it its in and not was were this that at on has since be \
    passed failed judged fault faults expected got cause program programs code your score line \
    note more same than needs look copy class report test yes student name summary key marks";

#[track_caller]
fn assert_no_english(text: &str) {
    let is_english = |word: &&str| ENGLISH.split(' ').any(|it| it.eq_ignore_ascii_case(word));
    // A command is the same in every language.
    for line in text.lines().map(|line| line.split("linbc test").next().unwrap()) {
        let words = line.split(|next: char| !next.is_alphanumeric() && !"-_.`".contains(next));
        let english: Vec<_> = words.map(|it| it.trim_end_matches('.')).filter(is_english).collect();
        assert!(english.is_empty(), "{english:?} in: {line}\n\n{text}");
    }
}

/// What a browser or a spreadsheet shows of some markup, a line for each element.
fn without_tags(markup: &str) -> String {
    let body = markup.split_once("</style>").map_or(markup, |(_, body)| body);
    body.split('<').filter_map(|part| Some(format!("{}\n", part.split_once('>')?.1))).collect()
}

fn member(archive: Vec<u8>, name: &str) -> String {
    let (mut archive, mut text) =
        (::zip::ZipArchive::new(Cursor::new(archive)).unwrap(), String::new());
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn in_portuguese(folder: &Folder, line: &str) -> Ran {
    linbc_test(folder, PORTUGUESE, line)
}

#[test]
fn the_catalogues_have_no_english() {
    for area in ["errors", "faults", "reports", "verdicts"] {
        let text = std::fs::read_to_string(project(&format!("locales/pt-BR/tester_{area}.ftl")));
        let is_syntax = |word: &&str| word.contains(['$', '[']);
        let prose =
            |line: &str| line.split(' ').filter(|it| !is_syntax(it)).collect::<Vec<_>>().join(" ");
        assert_no_english(&text.unwrap().lines().map(prose).collect::<Vec<_>>().join("\n"));
    }
}

#[test]
fn a_student_s_reports_have_no_english() {
    let folder = Folder::with(&[
        ("a.c", &compiler("linb", "byte-constants loses-rbx keeps-size short-jumps")),
        ("tradutor.c", &student("tradutor.c", "misaligns saves-three wrong-offsets")),
        ("cria_func.c", &student("cria_func.c", "passes-address")),
        ("certo.linb", "v1 <= p1 + $1\nret\n"),
        ("errado.linb", "v1 <= p1 + $200\nret\n"),
        ("eterno.linb", "v1 <= $1 + $1\nif v1 1\nret\n"),
        ("vm.sh", "echo START PUSHI 1 WRITEI STOP"),
        ("eco.pas", ""),
        ("eco.out", "2"),
    ]);
    for (line, wanted) in [
        (
            "a.c --only arithmetic,jumps,constants,repeated,cases --cases certo.linb errado.linb eterno.linb",
            "a distância do desvio",
        ),
        (
            "tradutor.c --only recursion,placement,frame-comments",
            "salvar apenas os parâmetros definidos",
        ),
        ("cria_func.c --only parameters,ind-pointer", "endereço da variável IND"),
        ("--lang vm --command 'sh vm.sh' --cases eco.pas", "obtido    1"),
    ] {
        let printed =
            in_portuguese(&folder, &format!("{line} --report a.html --report a.md")).stdout;
        assert_has(&printed, wanted);
        let page = folder.read("a.html");
        assert_has(&page, r#"<html lang="pt-BR">"#);
        [printed, without_tags(&page), folder.read("a.md")]
            .iter()
            .for_each(|it| assert_no_english(it));
    }
}

#[test]
fn a_class_s_reports_have_no_english_and_the_json_keeps_its_names() {
    let (right, wrong) = (compiler("linb", ""), compiler("linb", "minus-as-plus"));
    let members = [
        (moodle("Ana", 1, "a.c"), &*right),
        (moodle("Bia", 2, "a.c"), &wrong),
        (moodle("Bia", 2, "b.c"), &wrong.replace("translate", "traduz")),
        (moodle("Caio", 3, "a.zip"), "PK, cortado"),
        (moodle("Davi", 4, "relatorio.pdf"), "%PDF"),
        ("enunciado.pdf".into(), "%PDF"),
    ];
    let sheet = "Identificador,Nome completo,Nota,Nota máxima,Comentários de feedback\n\
        Participante1,Ana,3,10,\nParticipante2,Bia,,10,\nParticipante3,Caio,,10,\n";
    let folder = Folder::with(&[("moodle.csv", sheet)]);
    folder.write("turma.zip", zip(&members));
    let line = "--each turma.zip --only return,arithmetic --worksheet moodle.csv --feedback retorno.zip \
        --report a.xlsx --report a.csv --report a.html --report a.json";
    let printed = in_portuguese(&folder, line).stdout;
    assert_has(&printed, "10,00  Ana (1)");
    assert_has(&folder.read("a.csv"), "aluno;identificador;nota;nota máxima;a conferir");
    assert_has(&folder.read("a.csv"), "aritmética (arithmetic), % de acertos");
    assert_has(&member(folder.bytes("a.xlsx"), "xl/workbook.xml"), r#"name="Notas""#);
    let markup = [
        member(folder.bytes("a.xlsx"), "xl/sharedStrings.xml"),
        member(folder.bytes("retorno.zip"), &moodle("Bia", 2, "feedback.html")),
        folder.read("a.html"),
    ];
    let filled = folder.read("moodle-filled.csv").replace("linbc test", "");
    for text in markup.map(|it| without_tags(&it)).into_iter().chain([
        printed,
        folder.read("a.csv"),
        filled,
    ]) {
        assert_no_english(&text);
    }

    let report: Value = serde_json::from_slice(&folder.bytes("a.json")).unwrap();
    let (bia, caio) = (&report["submissions"][1], &report["submissions"][2]);
    let fault = &bia["faults"][0];
    assert_eq!([&bia["topics"][1]["name"], &fault["topic"]], ["arithmetic"; 2]);
    assert_eq!([&fault["rule"], &fault["finding"]], ["result", "fault_wrong_answer"]);
    assert_eq!(caio["error_code"], "archive_damaged");
}

#[test]
fn errors_have_no_english() {
    let folder = Folder::with(&[
        ("a.c", ""),
        ("chave.toml", "escala = 10"),
        ("limite.toml", "limits = { linhas = 9 }"),
        ("peso.toml", "weights = { jumps = -1 }"),
        ("turma.zip", "PK"),
    ]);
    for line in [
        "falta.c",
        "a.c --only desvios",
        "a.c --report a.pdf",
        "a.c --course falta.toml",
        "a.c --course chave.toml",
        "a.c --course limite.toml",
        "a.c --course peso.toml",
        "--each turma.zip",
        "--each a.c --worksheet a.c",
        "--command ./a",
    ] {
        let ran = in_portuguese(&folder, line);
        assert_eq!(ran.status, Some(2), "{line}");
        assert_no_english(&ran.stderr);
    }
}

#[test]
fn the_option_chooses_the_feedback_s_language_and_spanish_gets_english() {
    let folder = Folder::with(&[("a.c", &compiler("linb", ""))]);
    for (locale, tag, wanted) in
        [("pt", "pt-BR", "Nota: 10 de 10"), ("es", "en", "Score: 10 out of 10")]
    {
        folder.shell(&format!("linbc test a.c --only return --locale {locale} --feedback ."));
        assert_has(&folder.read("a.c.html"), &format!(r#"<html lang="{tag}">"#));
        assert_has(&folder.read("a.c.html"), wanted);
    }
}
