//! Numbers to and from text, for the loader and the runner alike.

use super::Dialect;

fn digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn sign(text: &[u8]) -> usize {
    usize::from(matches!(text, [b'+' | b'-', ..]))
}

/// The integer that `text` starts with, wrapped to 32 bits, and its length.
pub fn leading_integer(text: &[u8]) -> Option<(i32, usize)> {
    let start = sign(text);
    let end = start + digits(&text[start..]);
    let append =
        |value: i32, digit: &u8| value.wrapping_mul(10).wrapping_add((digit - b'0').into());
    let magnitude = text[start..end].iter().fold(0, append);
    (end > start).then(|| (if text[0] == b'-' { magnitude.wrapping_neg() } else { magnitude }, end))
}

/// The decimal number that `text` starts with, and its length.
pub fn leading_real(text: &[u8]) -> Option<(f64, usize)> {
    let mut end = sign(text) + digits(&text[sign(text)..]);
    if text.get(end) == Some(&b'.') {
        end += 1 + digits(&text[end + 1..]);
    }
    if let [b'e' | b'E', exponent @ ..] = &text[end..] {
        end += leading_integer(exponent).map_or(0, |(_, len)| 1 + len);
    }
    Some((str::from_utf8(&text[..end]).ok()?.parse().ok()?, end))
}

/// vms prints as C's `%f` does, and EWVM as JavaScript does.
pub fn real_text(real: f64, dialect: Dialect) -> String {
    match (dialect, real.abs()) {
        (Dialect::Vms, _) => format!("{real:.6}").to_lowercase(),
        (Dialect::Ewvm, 0.0) => "0".into(),
        (Dialect::Ewvm, f64::INFINITY) => real.to_string().replace("inf", "Infinity"),
        (Dialect::Ewvm, 1e21..) => format!("{real:e}").replace('e', "e+"),
        (Dialect::Ewvm, ..1e-6) => format!("{real:e}"),
        (Dialect::Ewvm, _) => real.to_string(),
    }
}
