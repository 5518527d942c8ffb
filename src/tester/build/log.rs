//! Picks out the part of a build's log that explains its failure.

/// How many lines before the first error are kept, since they often say where it is.
const CONTEXT: usize = 2;

/// The log from its first error on, without warnings. A log that names no error is kept whole.
pub fn errors(log: &str) -> String {
    let mut is_in_warning = false;
    let is_kept = |line: &&str| {
        let continues = line.starts_with(char::is_whitespace) || line.contains(": note: ");
        is_in_warning = line.contains(": warning: ") || is_in_warning && continues;
        !is_in_warning
    };
    let lines: Vec<_> = log.lines().filter(is_kept).collect();
    let is_error = |line: &&str| {
        let line = line.to_lowercase();
        ["error:", "error ", "undefined reference", "***"].iter().any(|sign| line.contains(sign))
    };
    match lines.iter().position(is_error) {
        Some(first) => lines[first.saturating_sub(CONTEXT)..].join("\n"),
        None => log.trim_end().into(),
    }
}

/// The header in which the C compiler did not know the type `FILE`.
pub fn header_without_stdio(log: &str) -> Option<String> {
    let line = log.lines().find(|line| line.contains("unknown type name 'FILE'"))?;
    line.split(':').next().filter(|file| file.ends_with(".h")).map(String::from)
}
