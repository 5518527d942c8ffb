//! How an LPIS program opens.

use crate::front::cursor::Cursor;
use crate::front::detect::{Confidence, Opening};

pub fn opens(opening: &Opening) -> Confidence {
    if opening.comments().any(heads_function)
        || opening.rest.at_pair(b"/*") && opening.word.is_empty()
    {
        return Confidence::Sure;
    }
    Confidence::Likely.when(matches!(
        (&opening.word[..], opening.rest.peek()),
        ("int" | "return", _) | ("do", b'{') | ("if" | "while" | "for" | "printi" | "scani", b'(')
    ))
}

/// Tells `# int name(` from a BPL comment.
fn heads_function(mut cursor: Cursor) -> bool {
    if !cursor.eat(b'#') {
        return false;
    }
    cursor.skip_space();
    let typed = cursor.eat_word("int") || cursor.eat_word("void");
    cursor.skip_space();
    cursor.word();
    cursor.skip_space();
    // A BPL file may open with its C prototype in a comment.
    typed && cursor.peek() == b'(' && !cursor.text.lines().any(|line| line.trim() == "enddef")
}
