//! Puts the page together from its HTML, its style, its script and a program's data.

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");

/// The script's modules. Each comes after those whose classes or constants it needs at once.
const MODULES: [&str; 16] = [
    include_str!("script/elements.js"),
    include_str!("script/syntax.js"),
    include_str!("script/data.js"),
    include_str!("script/panes.js"),
    include_str!("script/diff.js"),
    include_str!("script/layout.js"),
    include_str!("script/graph.js"),
    include_str!("script/frame.js"),
    include_str!("script/notation.js"),
    include_str!("script/passes.js"),
    include_str!("script/views.js"),
    include_str!("script/explorer.js"),
    include_str!("script/theme.js"),
    include_str!("script/keys.js"),
    include_str!("script/address.js"),
    include_str!("script/main.js"),
];

/// No `<` is left in `data`, so nothing from the user's file can end its element or open a comment.
pub fn page(data: &str) -> String {
    let page = PAGE.replace("/* style */", STYLE).replace("/* script */", &script());
    let (before, after) = page.split_once("/* data */").expect("the page has a place for data");
    [before, &data.replace('<', r"\u003c"), after].concat()
}

/// The modules as one, which needs none of their imports. No two declare the same name.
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
