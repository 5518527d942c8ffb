//! Keeps the pages' scripts in step with the catalogues. Each page has a generated module with a
//! function for each message, so that `tsc` checks every code and argument that a script uses.

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use super::{PARSE_PURPOSE, notation};
use crate::base::locale::catalogue::{EXPLORER, OPTIMISER, PAGE, PLAYGROUND};
use crate::base::locale::message::{Entry, Pattern, Piece};
use crate::base::locale::{Locale, Message};

const HOW: &str = "LINBC_UPDATE=1 cargo test --lib catalogue";

fn arguments(pattern: Pattern) -> BTreeSet<&'static str> {
    let of_piece = |piece: &Piece| match *piece {
        Piece::Text(_) => vec![],
        Piece::Argument(name) | Piece::Grouped(name) => vec![name],
        Piece::Select(&(name, variants)) => {
            variants.iter().flat_map(|variant| arguments(variant.1)).chain([name]).collect()
        }
    };
    pattern.iter().flat_map(of_piece).collect()
}

fn functions(entries: &[&Entry]) -> String {
    let function = |Entry { code, texts }: &&Entry| {
        let names: Vec<_> = arguments(texts[0]).iter().map(|name| format!("{name:?}")).collect();
        let (names, texts) = (names.join(" | "), serde_json::to_string(texts).unwrap());
        match names.is_empty() {
            true => format!("  {code}: () => format({texts}),\n"),
            false => format!(
                "  /** @param {{Values<{names}>}} values */\n  {code}: (values) => format({texts}, values),\n"
            ),
        }
    };
    entries.iter().map(function).collect()
}

fn text(entry: &'static Entry, locale: Locale) -> String {
    Message::new(entry).text(locale)
}

/// With `LINBC_UPDATE` set, this writes the module instead. A script must use each of the `entries`.
fn assert_module(folder: &str, explorer: &str, entries: &[&Entry], rest: &str) {
    let module = format!(
        "// Generated from locales/ by `{HOW}`.\n\n\
         import {{ format }} from \"{explorer}/language.js\";\n\n\
         /** @import {{Values}} from \"{explorer}/language.js\" */\n\n\
         export const say = {{\n{}}};\n{rest}",
        functions(entries)
    );
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let file = folder.join("catalogue.generated.js");
    if env::var_os("LINBC_UPDATE").is_some() {
        fs::write(&file, &module).unwrap();
    }
    assert!(fs::read_to_string(&file).unwrap() == module, "{} is old: run `{HOW}`", file.display());

    let files = [folder.join("jumps"), folder].into_iter().flat_map(fs::read_dir).flatten();
    let scripts: String = files.flat_map(|file| fs::read_to_string(file?.path())).collect();
    for Entry { code, .. } in entries {
        let is_used = scripts.contains(&format!("say.{code}(")) || code.starts_with("sample_");
        assert!(is_used || code.starts_with("page_"), "no script uses {code}");
    }
}

#[test]
fn the_explorers_catalogue_is_up_to_date() {
    let row = |&entry: &&'static Entry| {
        let texts = [Locale::English, Locale::Portuguese].map(|locale| text(entry, locale));
        format!("  {},\n", serde_json::to_string(&texts).unwrap())
    };
    let rows: String = OPTIMISER.iter().map(row).collect();
    let rest = format!("\nexport const FROM_COMPILER = [\n{rows}];\n");
    assert_module("src/output/explorer/script", ".", &[PAGE, EXPLORER].concat(), &rest);
}

#[test]
fn the_playgrounds_catalogue_is_up_to_date() {
    let explorer = "../../src/output/explorer/script";
    assert_module("playground/script", explorer, &[PAGE, PLAYGROUND].concat(), "");
}

/// Every string after `purpose:` in the Rust files under `path`.
fn purposes(path: &Path) -> Vec<String> {
    if let Ok(files) = fs::read_dir(path) {
        return files.flat_map(|file| purposes(&file.unwrap().path())).collect();
    }
    let source = fs::read_to_string(path).unwrap();
    let fields = source.split("purpose:").skip(1);
    let strings = fields.filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next());
    strings.map(String::from).collect()
}

#[test]
fn the_catalogue_has_each_pass_and_each_row_of_the_notation() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let folders = ["driver", "opt", "x64"].map(|folder| source.join(folder));
    let mut sent: BTreeSet<_> = folders.iter().flat_map(|folder| purposes(folder)).collect();
    sent.insert(PARSE_PURPOSE.into());
    for part in notation::key() {
        sent.extend(part.rows.iter().map(|row| row.1).chain([part.title]).map(String::from));
    }
    let entries = OPTIMISER.iter().filter(|entry| !entry.code.starts_with("slot_"));
    let known: BTreeSet<_> = entries.map(|entry| text(entry, Locale::English)).collect();
    let differing: Vec<_> = sent.symmetric_difference(&known).collect();
    assert!(differing.is_empty(), "mend locales/*/optimiser.ftl, and run `{HOW}`: {differing:#?}");
}
