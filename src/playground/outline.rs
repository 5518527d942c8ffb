//! Finds the commands and jumps of a text for the editor, which renumbers the jumps.

use super::protocol::{Outline, Target};
use crate::front::outline::{Command, commands};

/// `jumps` has each keyword that jumps, with how many targets it takes.
pub fn outline(text: &str, jumps: &[(&str, usize)]) -> Outline {
    let mut outline = Outline { commands: Vec::new(), targets: Vec::new() };
    for (number, line) in (1..).zip(text.lines()) {
        let code = line.trim_start().trim_start_matches('/');
        let is_comment = line.trim_start().starts_with("//");
        let Some(command) = commands(if is_comment { code } else { line }, jumps).next() else {
            continue;
        };
        if !is_comment {
            outline.commands.push(number);
        } else if !is_whole_jump(&command, jumps) {
            continue;
        }
        let start = if is_comment { line.len() - code.len() } else { 0 };
        let column = |offset: usize| line[..start + offset].encode_utf16().count();
        let columns = command.targets.iter().map(|at| [column(at.start), column(at.end)]);
        outline.targets.extend(columns.map(|columns| Target { line: number, columns }));
    }
    outline
}

/// Tells a jump that was commented out from a remark, such as `if the sum is 5`. Between its
/// keyword and its targets, a jump has at most one operand, such as `v1` or `$0`.
fn is_whole_jump(command: &Command, jumps: &[(&str, usize)]) -> bool {
    let Some(first) = command.targets.first() else { return false };
    let opening = command.text[..first.start].trim();
    let mut operands = jumps.iter().filter_map(|(keyword, _)| opening.strip_prefix(keyword));
    operands.any(|operand| match operand.trim().as_bytes() {
        [] => true,
        [b'v' | b'p' | b'$', number @ ..] => {
            str::from_utf8(number).is_ok_and(|number| number.parse::<i32>().is_ok())
        }
        _ => false,
    })
}
