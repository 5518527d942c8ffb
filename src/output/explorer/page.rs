//! Puts the page together from its markup, its style, its script and a program's data.

use maud::{DOCTYPE, PreEscaped, html};

const STYLE: &str = include_str!("style.css");

/// The script's modules. Each comes after those that it imports.
const MODULES: &[&str] = &[
    include_str!("script/language.js"),
    include_str!("script/catalogue.generated.js"),
    include_str!("script/elements.js"),
    include_str!("script/syntax.js"),
    include_str!("script/data.js"),
    include_str!("script/state.js"),
    include_str!("script/panes.js"),
    include_str!("script/diff.js"),
    include_str!("script/layout.js"),
    include_str!("script/graph.js"),
    include_str!("script/frame.js"),
    include_str!("script/decode.js"),
    include_str!("script/encoding.js"),
    include_str!("script/machine.js"),
    include_str!("script/notation.js"),
    include_str!("script/passes.js"),
    include_str!("script/views.js"),
    include_str!("script/explorer.js"),
    include_str!("script/theme.js"),
    include_str!("script/language_menu.js"),
    include_str!("script/divider.js"),
    include_str!("script/keys.js"),
    include_str!("script/address.js"),
    include_str!("script/main.js"),
];

/// `data` is JSON.
pub fn page(data: &str) -> String {
    // HTML's escapes mean nothing inside a script, so JSON's own is used. With no `<` left, nothing
    // from the user's file can end the element or open a comment.
    let data = data.replace('<', r"\u003c");
    let page = html! {
        (DOCTYPE)
        html lang="en" data-languages="en pt-BR" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { "linbc explorer" }
                link rel="icon" href="data:,";
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    h1 { span.brand { "linbc" } " " span #file {} }
                    nav #view-bar .switch {}
                    div #controls .controls {}
                }
                main #main { noscript { "The explorer needs JavaScript." } }
                footer {
                    span #status {}
                    span #hint .hint {}
                }
                script #data type="application/json" { (PreEscaped(data)) }
                script type="module" { (PreEscaped(script())) }
            }
        }
    };
    page.into_string()
}

/// Joins the modules into one, without their imports and exports. No two declare the same name.
fn script() -> String {
    let (mut script, mut in_import) = (String::new(), false);
    for line in MODULES.iter().flat_map(|module| module.split_inclusive('\n')) {
        if in_import || line.starts_with("import ") {
            in_import = !line.trim_end().ends_with(';');
        } else if !line.starts_with("/** @import") {
            script += line.strip_prefix("export ").unwrap_or(line);
        }
    }
    script
}
