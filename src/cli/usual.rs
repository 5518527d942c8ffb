//! Reads the usual command line, such as `linbc -O2 fact.linb -o fact.o`, without the grammar in
//! `arguments`. Building that takes a tenth of a small compilation. Anything else is left to it.

use std::ffi::OsString;
use std::path::PathBuf;

use super::arguments::is_translator;
use super::request::{Job, Request, Warnings, human_format};
use crate::base::options::Settings;
use crate::driver::{Kind, Options};

pub fn request(words: &[OsString]) -> Option<Request> {
    let (_, rest) = words.split_first().filter(|(name, _)| !is_translator(name))?;
    let (mut files, mut output, mut kind) = (Vec::new(), None, None);
    let (mut optimise, mut warnings) = (true, Warnings::Show);
    let mut rest = rest.iter();
    while let Some(word) = rest.next() {
        match word.to_str()? {
            "-O0" => optimise = false,
            "-O2" => optimise = true,
            "-c" => kind = Some(Kind::Object),
            "-w" => warnings = Warnings::Hide,
            "-o" => output = Some(plain_path(rest.next()?)?),
            _ => files.push(plain_path(word)?),
        }
    }
    let settings = Settings { optimise, ..Settings::default() };
    let options = Options { warnings: warnings == Warnings::Show, settings, ..Options::default() };
    (!files.is_empty()).then(|| Request {
        job: Job::Compile { files, output, kind },
        options,
        entry: None,
        is_stack_machine: false,
        vm_dialect: None,
        debug: false,
        warnings,
        format: human_format(),
        time_passes: false,
        dependencies: Default::default(),
        prefixes: Default::default(),
        advice: Vec::new(),
    })
}

/// A word with a dot is no subcommand.
fn plain_path(word: &OsString) -> Option<PathBuf> {
    let bytes = word.as_encoded_bytes();
    (bytes.contains(&b'.') && !bytes.starts_with(b"-")).then(|| word.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_it_reads_the_grammar_reads_alike() {
        let all = ["-O0", "-O2", "-c", "-w", "-o", "a.linb", "b.o", "run", "-S", "-"];
        let mut read = 0;
        for number in 0..10usize.pow(5) {
            let chosen = number.to_string().into_bytes().into_iter();
            let chosen = chosen.map(|digit| all[usize::from(digit - b'0')]);
            let words: Vec<_> = ["linbc"].into_iter().chain(chosen).map(OsString::from).collect();
            if let Some(quick) = request(&words) {
                let full = Request::by_grammar(&words).unwrap();
                assert_eq!(format!("{quick:?}"), format!("{full:?}"), "{words:?}");
                read += 1;
            }
        }
        assert!(read > 1000);
    }
}
