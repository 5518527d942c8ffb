//! How linbc knows its own text outputs, so that it never replaces someone else's file by default.

/// How much of a file [`is_in`] needs.
pub const BYTES_NEEDED: u64 = 8192;

/// The first line of assembly, and of the IR.
pub const ASSEMBLY: &str = "# Written by linbc.";
pub const IR: &str = "; Written by linbc.";
/// The ends of the first lines that start with the source's name.
pub const HEADER: &str = ", declared by linbc. */";
pub const LISTING: &str = ", listed by linbc";
/// The title of the explorer's page.
const EXPLORER: &str = "linbc explorer</title>";

/// Whether a file that starts with this text is one of linbc's outputs.
pub fn is_in(start: &str) -> bool {
    let first_line = start.lines().next().unwrap_or_default();
    let endings = [ASSEMBLY, IR, HEADER, LISTING, crate::vm::SIGNATURE];
    endings.iter().any(|ending| first_line.ends_with(ending)) || start.contains(EXPLORER)
}
