//! A rough scan of C, which finds what a file defines and includes even if it does not compile.

/// A function or a variable that other files can use.
pub struct Definition {
    pub name: String,
    /// For a function, the [`indirections`] of each parameter.
    pub params: Option<Vec<usize>>,
    /// Its first parameter is a `FILE *`.
    pub takes_file: bool,
}

/// The names of the headers that are included in quotes.
pub fn includes(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        rest.trim_start().strip_prefix('"')?.split('"').next()
    })
}

/// The preprocessor's output marks where each part came from, and a `3` there means the system.
pub fn without_system_headers(preprocessed: &str) -> String {
    let (mut kept, mut is_system) = (String::new(), false);
    for line in preprocessed.split_inclusive('\n') {
        match line.strip_prefix("# ").and_then(|marker| marker.rsplit_once('"')) {
            Some((_, flags)) => is_system = flags.contains('3'),
            None if is_system => {}
            None => kept += line,
        }
    }
    kept
}

pub fn definitions(text: &str) -> Vec<Definition> {
    let (mut found, mut declaration, mut depth) = (Vec::new(), Vec::new(), 0u32);
    let tokens = tokens(text);
    let count = |brace| tokens.iter().filter(|token| **token == brace).count();
    // A brace that is never closed must not hide the functions after it, or the build that would
    // show the error is never tried.
    let is_unclosed = count("{") > count("}");
    for token in tokens {
        match (token, depth) {
            ("{" | "}" | ";", _) if is_unclosed || depth == 0 && token != "}" => {
                found.extend(defined_by(&declaration, token == "{"));
                declaration.clear();
                depth = u32::from(token == "{" && !is_unclosed);
            }
            ("{", _) => depth += 1,
            ("}", 1..) => depth -= 1,
            (_, 0) => declaration.push(token),
            _ => {}
        }
    }
    found
}

fn defined_by(declaration: &[&str], has_body: bool) -> Vec<Definition> {
    if declaration.iter().any(|word| matches!(*word, "static" | "typedef")) {
        return Vec::new();
    }
    if has_body && declaration.last() == Some(&")") {
        return functions_in(declaration);
    }
    if declaration.contains(&"extern")
        || declaration.last() == Some(&")") && !declaration.contains(&"=")
    {
        return Vec::new();
    }
    let ends_a_name =
        |at: usize| declaration.get(at).is_none_or(|next| matches!(*next, "=" | "," | "["));
    let names =
        declaration.iter().enumerate().filter(|&(at, word)| is_name(word) && ends_a_name(at + 1));
    names
        .map(|(_, name)| Definition { name: name.to_string(), params: None, takes_file: false })
        .collect()
}

/// Each name that stands before a parameter list, as `f` does in `int (*f(FILE *file))()`.
fn functions_in<'a>(mut heading: &'a [&'a str]) -> Vec<Definition> {
    let starts_function = |words: &[&str]| {
        is_name(words[0]) && !words[0].starts_with("__") && words[1] == "(" && words[2] != "*"
    };
    let mut found = Vec::new();
    while let Some(at) = heading.windows(3).position(starts_function) {
        let (params, rest) = parameters(&heading[at + 2..]);
        let takes_file = params[0].iter().take_while(|&&word| word != "(").any(|&it| it == "FILE");
        let params = Some(params.into_iter().map(indirections).collect());
        found.push(Definition { name: heading[at].into(), params, takes_file });
        heading = rest;
    }
    found
}

/// Splits a parameter list whose `(` has been read, and returns what follows it too.
fn parameters<'a>(tokens: &'a [&'a str]) -> (Vec<&'a [&'a str]>, &'a [&'a str]) {
    let (mut params, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, &token) in tokens.iter().enumerate() {
        match (token, depth) {
            ("(", _) => depth += 1,
            (")", 1..) => depth -= 1,
            ("," | ")", 0) => {
                params.push(&tokens[start..at]);
                start = at + 1;
                if token == ")" {
                    return (params, &tokens[start..]);
                }
            }
            _ => {}
        }
    }
    params.push(&tokens[start..]);
    (params, &[])
}

/// How many pointers lead to a parameter's data. An array is one. A pointer to a function is itself
/// the data, so `int (**entry)()` counts as `funcp *entry` does.
fn indirections(param: &[&str]) -> usize {
    let declarator = param.iter().take_while(|word| !matches!(**word, ")" | "["));
    let stars = declarator.clone().filter(|&&word| word == "*").count();
    match param[declarator.count()..] {
        ["[", ..] => stars + 1,
        [")", "(", ..] => stars.saturating_sub(1),
        _ => stars,
    }
}

/// Whether a token is an identifier or a keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// Words and signs, without comments, strings, directives and whatever is under `#if 0`.
pub fn tokens(mut text: &str) -> Vec<&str> {
    fn after<'a>(text: &'a str, end: &str) -> &'a str {
        text.split_once(end).map_or("", |(_, rest)| rest)
    }
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let rest = &text[first.len_utf8()..];
        text = match first {
            '/' if rest.starts_with('*') => after(&rest[1..], "*/"),
            '/' if rest.starts_with('/') => after(rest, "\n"),
            '#' if rest.trim_start().starts_with("if 0") => {
                let end = ["#else", "#endif"].into_iter().filter_map(|word| rest.find(word)).min();
                end.map_or("", |at| &rest[at..])
            }
            '#' => after_unescaped(rest, '\n'),
            '"' | '\'' => after_unescaped(rest, first),
            _ if first.is_whitespace() => rest,
            _ => {
                let in_word = |next: char| next.is_alphanumeric() || next == '_';
                let rest = if in_word(first) { rest.trim_start_matches(in_word) } else { rest };
                tokens.push(&text[..text.len() - rest.len()]);
                rest
            }
        };
    }
    tokens
}

/// What follows the next `end` or line end that no backslash stands before.
fn after_unescaped(text: &str, end: char) -> &str {
    let mut characters = text.chars();
    while let Some(next) = characters.next().filter(|&next| next != end && next != '\n') {
        if next == '\\' && characters.next() == Some('\r') {
            characters.next();
        }
    }
    characters.as_str()
}

#[test]
fn only_what_a_file_really_defines_counts() {
    let text = "#include \"gera.h\"\n#define OPEN {\nfuncp old(FILE *f);\n/* int gone() { } */ int size = 3, table[] = {1};
        static int own(void) { return '{'; }\n#if 0\nint draft() { }\n#endif\nextern int other;
        void gera_codigo (FILE *f, void **code, funcp *entry) { if (f) { puts(\"}\"); } }
        int (*gera(FILE *f))() { }";
    let found: Vec<_> = definitions(text).into_iter().map(|it| (it.name, it.params)).collect();
    let expected = [
        ("size", None),
        ("table", None),
        ("gera_codigo", Some(vec![1, 2, 1])),
        ("gera", Some(vec![1])),
    ];
    assert_eq!(found, expected.map(|(name, params)| (name.to_owned(), params)));
    assert_eq!(includes(text).collect::<Vec<_>>(), ["gera.h"]);
}

#[test]
fn a_parameter_may_have_parentheses() {
    for (list, expected, takes_file) in [
        ("void (*f)(), DescParam p[], int n, unsigned char c[]", vec![0, 1, 0, 1], false),
        ("int f(FILE *a, int b), int n", vec![1, 0], false),
        ("FILE *f, void **code, int (**entry)(int *, int)", vec![1, 2, 1], true),
        ("FILE *f __attribute__((unused)), char code[2 * sizeof(int)]", vec![1, 1], true),
    ] {
        let [only] = &definitions(&format!("void g({list}) {{}}"))[..] else { panic!("{list}") };
        assert_eq!((&only.params, only.takes_file), (&Some(expected), takes_file), "{list}");
    }
}
