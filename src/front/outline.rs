//! What an editor needs to know of a text, even one with errors: which words to colour, and in the
//! languages that jump by number, where the commands and their targets are.

use std::ops::Range;

use crate::ir::Line;

pub struct Words {
    /// With spaces between them.
    pub keywords: &'static str,
    /// What opens a comment.
    pub comments: &'static [&'static str],
    pub ignores_case: bool,
    /// Each keyword whose command ends in the numbers of other commands, and how many it has.
    pub jumps: &'static [(&'static str, usize)],
}

impl Words {
    pub(super) const fn new(keywords: &'static str) -> Words {
        Words { keywords, comments: &["//"], ignores_case: false, jumps: &[] }
    }
}

pub struct Command<'a> {
    pub line: Line,
    /// Its line, without the comment.
    pub text: &'a str,
    /// Where in `text` it has another command's number.
    pub targets: Vec<Range<usize>>,
}

/// Every line that is not blank is a command. `jumps` is as in [`Words`].
pub fn commands<'a>(text: &'a str, jumps: &[(&str, usize)]) -> impl Iterator<Item = Command<'a>> {
    let lines = text.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    let numbered = (1..).zip(lines).filter(|(_, text)| !text.trim().is_empty());
    numbered.map(move |(line, text)| {
        let jump = jumps.iter().find(|(keyword, _)| text.trim_start().starts_with(keyword));
        let targets = jump.map_or(Vec::new(), |&(keyword, most)| last_numbers(text, keyword, most));
        Command { line, text, targets }
    })
}

/// Only the keyword may touch a number: the digit of `v1` or `$1` is no target.
fn last_numbers(mut text: &str, keyword: &str, most: usize) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    while found.len() < most {
        let through_number = text.trim_end();
        text = through_number.trim_end_matches(|last: char| last.is_ascii_digit());
        let stands_alone = text.ends_with(char::is_whitespace) || text.trim_start() == keyword;
        if text.len() == through_number.len() || !stands_alone {
            break;
        }
        found.insert(0, text.len()..through_number.len());
    }
    found
}

#[test]
fn targets_are_found_in_a_text_with_errors() {
    let text = "oops 3\n\n  // go 9\ngo12 // 5\nif v1 4 15\nif v2\nif p1 2\nv1 += $3";
    let describe = |command: Command| {
        let targets: Vec<_> = command.targets.into_iter().map(|at| &command.text[at]).collect();
        format!("{}:{}", command.line, targets.join(","))
    };
    let found: Vec<_> = commands(text, &[("if", 2), ("go", 1)]).map(describe).collect();
    assert_eq!(found, ["1:", "4:12", "5:4,15", "6:", "7:2", "8:"]);
}
