//! The explorer's file, and the TypeScript types of both pages. `tests/browser` drives the pages.

#[allow(dead_code)]
#[path = "../../src/output/explorer/data.rs"]
mod data;
#[allow(dead_code)]
#[path = "../../src/playground/protocol.rs"]
mod protocol;

use std::collections::BTreeMap;
use std::{env, fs};

use ts_rs::{Config, TS, TypeVisitor};

use crate::support::{Folder, project};
use data::Vocabulary;

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = Folder::with_samples().linbc("sieve.lpis --emit html -o -").quiet();
    let page = page.replace("href=\"data:,\"", "").replace("\"http://www.w3.org/2000/svg\"", "");
    for outside in ["href=", "src=", "url(", "import", "fetch(", "://"] {
        assert!(!page.replace("!important", "").contains(outside), "{outside}");
    }
}

#[test]
fn the_manual_has_every_row_of_the_key_to_the_irs() {
    let page = Folder::with_samples().linbc("next.linb --emit html -o -").quiet();
    let json = page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: serde_json::Value = serde_json::from_str(json).unwrap();
    let manual = fs::read_to_string(project("docs/ir.md")).unwrap().replace("\\|", "|");
    let parts = data["notation"].as_array().unwrap();
    let rows: Vec<_> = parts.iter().flat_map(|part| part["rows"].as_array().unwrap()).collect();
    for row in &rows {
        let line = format!("| `{}` | {} |", row[0].as_str().unwrap(), row[1].as_str().unwrap());
        assert!(manual.contains(&line), "docs/ir.md lacks the row: {line}");
    }
    assert_eq!(manual.lines().filter(|line| line.starts_with("| `")).count(), rows.len());
}

/// The TypeScript declarations of some types and of all that they use, by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::new().with_large_int("number");
        // Only the types that derive `TS` have a path.
        if T::output_path().is_some() && !self.0.contains_key(&T::ident(&config)) {
            let text = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config));
            self.0.insert(T::ident(&config), text);
            T::visit_dependencies(self);
        }
    }
}

impl Declarations {
    /// With `LINBC_UPDATE` set, this writes the file instead.
    fn assert_are_in(self, file: &str, source: &str) {
        let how = "LINBC_UPDATE=1 cargo test --test suite typescript";
        let types = self.0.into_values().collect::<Vec<_>>().join("\n").replace(" \n", "\n");
        let text = format!("// Generated from {source} by `{how}`.\n\n{types}");
        if env::var_os("LINBC_UPDATE").is_some() {
            fs::write(project(file), &text).unwrap();
        }
        assert!(fs::read_to_string(project(file)).unwrap() == text, "{file} is old: run `{how}`");
    }
}

#[test]
fn the_explorers_typescript_types_are_up_to_date() {
    let mut types = Declarations::default();
    types.visit::<data::Program>();
    types.assert_are_in("src/output/explorer/script/data.generated.ts", "data.rs");
}

#[test]
fn the_playgrounds_typescript_types_are_up_to_date() {
    let mut types = Declarations::default();
    types.visit::<protocol::Question>();
    types.visit::<protocol::Language>();
    types.visit::<protocol::OpenedFile>();
    types.visit::<protocol::Outline>();
    types.visit::<protocol::Checked>();
    types.visit::<protocol::Report>();
    types.assert_are_in("playground/script/protocol.generated.ts", "src/playground/protocol.rs");
}
