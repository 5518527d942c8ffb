//! A program as lines of words, so that one set of edits serves every language.

use std::ops::Range;

use crate::front::Start;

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

/// The words of a line, without their spaces.
pub fn trimmed(line: &[String]) -> Vec<&str> {
    line.iter().map(|word| word.trim()).collect()
}

/// How often `word` stands in a line.
pub fn count(line: &[String], word: &str) -> usize {
    line.iter().filter(|own| own.trim() == word).count()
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

/// A program of three copies of a numbered jump of `source`, which go to lines 2, 3 and 2, and then
/// a return. The right distances are plain from its code, which is not meant to run.
pub fn jump_probe(source: &str) -> Option<String> {
    let lines = split(source);
    let is_line_number = |word: &String| word.trim().parse::<u32>().is_ok();
    let is_jump = |line: &&Vec<String>| line.iter().any(is_line_number) && count(line, "call") == 0;
    let (jump, end) =
        (lines.iter().find(is_jump)?, lines.iter().rfind(|it| starts_with(it, "ret"))?);
    let jump_to = |target: &str| {
        let mut line = jump.clone();
        line.iter_mut().filter(|word| is_line_number(word)).for_each(|word| respell(word, target));
        line
    };
    Some(joined(&vec![jump_to("2"), jump_to("3"), jump_to("2"), end.clone()]))
}

/// The last line of the function, `if` or braces that open on line `first`.
pub fn block_end(lines: &Lines, first: usize) -> Option<usize> {
    let (opening, rest) = lines.get(first..)?.split_first()?;
    let opened = |line| count(line, "{") as i32 - count(line, "}") as i32;
    let closed_by = |keyword| rest.iter().position(|line| starts_with(line, keyword));
    let mut depth = opened(opening);
    let len = match depth {
        1.. => rest.iter().position(|line| {
            depth += opened(line);
            depth == 0
        }),
        _ if starts_with(opening, "function") => closed_by("end"),
        _ if starts_with(opening, "if") => closed_by("endif"),
        _ => None,
    };
    len.map(|len| first + 1 + len)
}

pub fn substitute<'a>(lines: &mut [Vec<String>], new: impl Fn(&str) -> Option<&'a str>) {
    for word in lines.iter_mut().flatten() {
        if let Some(text) = new(word.trim()) {
            respell(word, text);
        }
    }
}

pub fn rename(lines: &mut [Vec<String>], old: &str, new: &str) {
    substitute(lines, |word| (word == old).then_some(new));
}

/// The lines outside `gone`, with each jump and call still going where it went.
pub fn without_lines(all: &Lines, gone: Range<usize>, start: Start) -> Lines {
    let mut lines = all.clone();
    let headings = |range: Range<usize>| {
        all[range].iter().filter(|line: &&Vec<String>| starts_with(line, "function")).count()
    };
    let (headings_before, headings_gone) = (headings(0..gone.start), headings(gone.clone()));
    lines.drain(gone.clone());
    if !matches!(start, Start::Unnamed { .. }) {
        return lines;
    }
    for line in &mut lines {
        let is_call = count(line, "call") > 0;
        let (kept, removed) =
            if is_call { (headings_before, headings_gone) } else { (gone.start + 1, gone.len()) };
        for word in line {
            if let Ok(number) = word.trim().parse::<usize>()
                && number > kept
            {
                respell(word, &number.saturating_sub(removed).max(kept).to_string());
            }
        }
    }
    lines
}

/// Of a BPL variable.
pub fn is_declaration(line: &[String]) -> bool {
    ["var", "reg", "vet"].iter().any(|keyword| starts_with(line, keyword))
}

/// BPL numbers its functions, and each function its variables, from 1 without gaps.
pub fn renumber_names(lines: &mut Lines) {
    fn number<'a>(declared: impl Iterator<Item = &'a Vec<String>>) -> Vec<(String, String)> {
        let names = declared.filter_map(|line| line.get(1)).map(|name| name.trim());
        let stem =
            |name: &str| name.trim_end_matches(|last: char| last.is_ascii_digit()).to_owned();
        let renamed = |(at, name): (u32, &str)| (name.into(), format!("{}{at}", stem(name)));
        (1..).zip(names).map(renamed).collect()
    }
    let apply = |lines: &mut [Vec<String>], names: Vec<(String, String)>| {
        substitute(lines, |word| {
            names.iter().find(|(old, _)| old == word).map(|(_, new)| &new[..])
        });
    };
    let functions = number(lines.iter().filter(|line| starts_with(line, "function")));
    apply(lines, functions);
    for function in lines.split_inclusive_mut(|line| starts_with(line, "end")) {
        let variables = number(function.iter().filter(|line| is_declaration(line)));
        apply(function, variables);
    }
}

/// Without line `first`, or without the whole block that it opens.
pub fn without_block(lines: &Lines, first: usize, start: Start) -> Lines {
    without_lines(lines, first..block_end(lines, first).unwrap_or(first) + 1, start)
}
