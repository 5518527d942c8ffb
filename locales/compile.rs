//! A part of the build script: compiles the Fluent catalogues in this folder into Rust statics, so
//! that linbc parses nothing when it runs. `src/base/locale` has the types that they are made of.
//!
//! English defines the codes and their arguments. The build fails if a translated file lacks one
//! of its messages, has another, or differs in an argument. Portuguese must have every file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement};
use fluent_syntax::ast::{Variant, VariantKey};

/// The folders, in the order of `Locale`, and whether each must translate every file.
const TRANSLATIONS: [(&str, bool); 2] = [("pt-BR", true), ("es", false)];

/// The areas that get a table: the help's messages are found by code, and the pages' become scripts.
const TABLES: [&str; 5] = ["help", "page", "explorer", "optimiser", "playground"];

type Result<T> = std::result::Result<T, String>;

/// One message in one language.
#[derive(Default)]
struct Text {
    /// An expression of type `&[Piece]`.
    rust: String,
    /// The arguments that it uses, and those of them that it shows.
    used: BTreeSet<String>,
    shown: BTreeSet<String>,
}

/// Rust with a static for each message, and a struct whose fields are its arguments.
pub fn compile(with_translations: bool) -> Result<String> {
    let mut rust = String::new();
    for area in areas("en")? {
        // The command is built without the playground, and so does not use these.
        let lint = if area == "playground_core" { "#[allow(dead_code)]" } else { "" };
        let english = read("en", &area)?;
        let mut translations = Vec::new();
        for (locale, is_complete) in TRANSLATIONS {
            if is_complete || areas(locale)?.contains(&area) {
                let translated = read(locale, &area)?;
                compare(&english, &translated).map_err(|why| path(locale, &area) + ": " + &why)?;
                translations.extend(with_translations.then_some(translated));
            }
        }
        for (code, text) in &english {
            let others = translations.iter().map(|translated| &translated[code]);
            let texts: String =
                [text].into_iter().chain(others).map(|it| it.rust.clone() + ",").collect();
            let fields: String = text.used.iter().map(|name| format!("pub {name}: (),")).collect();
            let entry = format!("Entry {{ code: {code:?}, texts: &[{texts}] }}");
            writeln!(rust, "{lint} pub static {code}: Entry = {entry};").unwrap();
            writeln!(rust, "#[allow(dead_code)] pub struct {code} {{ {fields} }}").unwrap();
        }
        if TABLES.contains(&&area[..]) {
            let (name, entries) =
                (area.to_uppercase(), english.keys().map(|code| format!("&{code},")));
            writeln!(
                rust,
                "#[allow(dead_code)] pub static {name}: &[&Entry] = &[{}];",
                String::from_iter(entries)
            )
            .unwrap();
        }
    }
    Ok(rust)
}

fn path(locale: &str, area: &str) -> String {
    format!("locales/{locale}/{area}.ftl")
}

/// The stems of a locale's files.
fn areas(locale: &str) -> Result<BTreeSet<String>> {
    let folder = Path::new("locales").join(locale);
    let files = fs::read_dir(&folder).map_err(|why| format!("{}: {why}", folder.display()))?;
    let names = files.flatten().filter_map(|file| file.file_name().into_string().ok());
    Ok(names.filter_map(|name| name.strip_suffix(".ftl").map(String::from)).collect())
}

fn read(locale: &str, area: &str) -> Result<BTreeMap<String, Text>> {
    let path = path(locale, area);
    let source = fs::read_to_string(&path).map_err(|why| format!("{path}: {why}"))?;
    let resource = fluent_syntax::parser::parse_runtime(&source[..]).map_err(|(_, errors)| {
        let before = &source.as_bytes()[..errors[0].pos.start.min(source.len())];
        format!("{path}:{}: {}", before.split(|&byte| byte == b'\n').count(), errors[0])
    })?;
    let mut texts = BTreeMap::new();
    for entry in resource.body {
        let Entry::Message(message) = entry else {
            return Err(format!("{path}: terms are not supported"));
        };
        let refuse = |why: &str| format!("{path}: `{}` {why}", message.id.name);
        let value = message.value.as_ref().filter(|_| message.attributes.is_empty());
        let mut text = Text::default();
        text.rust =
            text.pattern(value.ok_or(refuse("has attributes"))?).map_err(|it| refuse(&it))?;
        if texts.insert(message.id.name.into(), text).is_some() {
            return Err(refuse("is there twice"));
        }
    }
    Ok(texts)
}

fn compare(english: &BTreeMap<String, Text>, translated: &BTreeMap<String, Text>) -> Result<()> {
    if let Some(code) = translated.keys().find(|code| !english.contains_key(*code)) {
        return Err(format!("`{code}` is not in the English file"));
    }
    for (code, original) in english {
        let text = translated.get(code).ok_or(format!("`{code}` is missing"))?;
        if let Some(name) = original.shown.difference(&text.shown).next() {
            return Err(format!("`{code}` does not show ${name}"));
        }
        if let Some(name) = text.used.difference(&original.used).next() {
            return Err(format!("`{code}` has no argument ${name} in English"));
        }
    }
    Ok(())
}

impl Text {
    fn pattern(&mut self, pattern: &Pattern<&str>) -> Result<String> {
        let mut pieces = Vec::new();
        for element in &pattern.elements {
            pieces.push(match element {
                PatternElement::TextElement { value } => format!("Text({value:?})"),
                PatternElement::Placeable { expression: Expression::Inline(inline) } => {
                    self.placeable(inline)?
                }
                PatternElement::Placeable {
                    expression: Expression::Select { selector, variants },
                } => self.selection(selector, variants)?,
            });
        }
        Ok(format!("&[{}]", pieces.join(",")))
    }

    fn placeable(&mut self, expression: &InlineExpression<&str>) -> Result<String> {
        let (piece, variable) = match expression {
            InlineExpression::StringLiteral { value } => {
                let text = fluent_syntax::unicode::unescape_unicode_to_string(value);
                return Ok(format!("Text({text:?})"));
            }
            InlineExpression::FunctionReference { id, arguments }
                if id.name == "NUMBER"
                    && arguments.positional.len() == 1
                    && arguments.named.is_empty() =>
            {
                ("Grouped", &arguments.positional[0])
            }
            other => ("Argument", other),
        };
        let name = self.variable(variable)?;
        self.shown.insert(name.into());
        Ok(format!("{piece}({name:?})"))
    }

    /// The default variant goes last.
    fn selection(
        &mut self,
        selector: &InlineExpression<&str>,
        variants: &[Variant<&str>],
    ) -> Result<String> {
        let name = self.variable(selector)?;
        let (default, others): (Vec<_>, Vec<_>) = variants.iter().partition(|it| it.default);
        let mut rust = Vec::new();
        for Variant { key, value, .. } in others.into_iter().chain(default) {
            let (VariantKey::Identifier { name: key } | VariantKey::NumberLiteral { value: key }) =
                key;
            rust.push(format!("({key:?}, {})", self.pattern(value)?));
        }
        Ok(format!("Select(&({name:?}, &[{}]))", rust.join(",")))
    }

    fn variable<'a>(&mut self, expression: &InlineExpression<&'a str>) -> Result<&'a str> {
        let InlineExpression::VariableReference { id } = expression else {
            return Err("may have only variables, NUMBER, string literals and selections".into());
        };
        self.used.insert(id.name.into());
        Ok(id.name)
    }
}
