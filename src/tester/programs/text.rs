//! A program as lines of words, so that one set of edits serves every language.

/// Each line as its words, each with the spaces that follow it.
pub type Lines = Vec<Vec<String>>;

pub fn split(source: &str) -> Lines {
    source.lines().map(|line| words(line).map(String::from).collect()).collect()
}

pub fn joined(lines: &Lines) -> String {
    lines.iter().map(|line| format!("{}\n", line.concat().trim_end())).collect()
}

/// Names, constants, and runs of signs, each with the spaces after it. Indentation is dropped.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line.trim_start();
    std::iter::from_fn(move || {
        let in_word = |next: char| next.is_alphanumeric() || next == '$';
        let is_sign = |next: char| "<>=!:+-*&|".contains(next);
        let first = rest.chars().next()?;
        let negative = ["$-", "ci-"].into_iter().find(|prefix| rest.starts_with(prefix));
        let mut len = negative.map_or(first.len_utf8(), str::len);
        if in_word(first) || is_sign(first) {
            let goes_on = |next| if in_word(first) { in_word(next) } else { is_sign(next) };
            len = rest.len() - rest[len..].trim_start_matches(goes_on).len();
        }
        let word;
        (word, rest) = rest.split_at(rest.len() - rest[len..].trim_start().len());
        Some(word)
    })
}

/// A constant's prefix and its value.
pub fn constant(word: &str) -> Option<(&'static str, i32)> {
    let parse = |prefix| Some((prefix, word.strip_prefix(prefix)?.parse().ok()?));
    ["$", "ci", ""].into_iter().find_map(parse)
}

/// A variable of ours: one letter, or `v` or `p` with a number.
pub fn is_name(word: &str) -> bool {
    matches!(word.as_bytes(), [b'a'..=b'z'] | [b'v' | b'p', .., b'0'..=b'9'])
}

pub fn starts_with(line: &[String], keyword: &str) -> bool {
    line.first().is_some_and(|word| word.trim() == keyword)
}

/// Replaces a word, and keeps the spaces after it.
pub fn respell(word: &mut String, text: &str) {
    word.replace_range(..word.trim_end().len(), text);
}

/// The values of the constants that are written with `$` or `ci`.
pub fn constants(source: &str) -> Vec<i32> {
    let all = source.lines().flat_map(words).filter_map(|word| constant(word.trim()));
    all.filter(|(prefix, _)| !prefix.is_empty()).map(|(_, value)| value).collect()
}

pub fn with_constant_replaced(source: &str, old: i32, new: i32) -> String {
    let mut lines = split(source);
    for word in lines.iter_mut().flatten() {
        if let Some((prefix @ ("$" | "ci"), value)) = constant(word.trim())
            && value == old
        {
            respell(word, &format!("{prefix}{new}"));
        }
    }
    joined(&lines)
}
