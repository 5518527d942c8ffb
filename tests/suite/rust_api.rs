//! The library's interface for Rust.

use linbc::{Compiler, Error, Language};

use crate::support::{Folder, assert_has};

#[test]
fn it_gives_the_same_output_as_the_command() {
    let folder = Folder::with_samples();
    for (options, compiler) in
        [("", Compiler::new()), ("-O0 --checks", Compiler::new().optimise(false).checks(true))]
    {
        for name in ["fact.linb", "scale.blp", "sieve.lpis", "suma.micro"] {
            let source = folder.bytes(name);
            folder.linbc(&format!("{options} {name} -o a.o")).quiet();
            assert!(compiler.object(name, &source).unwrap().output == folder.bytes("a.o"));
            let text = folder.linbc(&format!("{options} {name} -S -o -")).quiet();
            assert_eq!(compiler.assembly(name, &source).unwrap().output, text);
        }
    }
}

#[test]
fn it_warns_about_a_symbol_as_the_command_does() {
    let warnings =
        |compiler: Compiler| compiler.object("abs.linb", "v1 <= p1 + $1").unwrap().warnings;
    assert_has(&warnings(Compiler::new())[0].to_string(), "the function is named `abs`");
    assert_eq!(warnings(Compiler::new().symbol("next")), []);
}

#[test]
fn errors_are_typed_and_messages_have_places() {
    let failure = |compiler: Compiler, text: &str| compiler.object("a.txt", text).unwrap_err();
    assert_eq!(failure(Compiler::new(), "Dear reader,"), Error::UnknownLanguage);
    assert!(matches!(failure(Compiler::new(), "\0"), Error::NotSource(_)));
    assert!(matches!(failure(Compiler::new().symbol("a b"), "ret"), Error::InvalidSymbol(_)));
    let strict = Compiler::new().language(Language::LinB).strict(true);
    assert_has(&failure(strict, "v1 = $1 + $1\nret\n").to_string(), "a.txt:1:4");

    let warnings = Compiler::new().object("a.linb", "\nv1 <= v3 + $1\nret").unwrap().warnings;
    assert_eq!((warnings.len(), warnings[0].line, warnings[0].column), (1, 2, 7));
    assert_has(&warnings[0].text, "v3");
}
