//! Reads the reports of AddressSanitizer, and of the bounds checks of UndefinedBehaviorSanitizer.

use crate::tester::finding::MemoryErrorKind;

/// Common symbols get no guard zones. Alignment is not checked, since x86-64 does not mind it and
/// most students store an `int` through a cast. Nor is the use of a local after its block has ended,
/// which is harmless at `-O0`, and would stop the run before a real error.
pub const OPTIONS: &str =
    "-fsanitize=address,bounds -fno-sanitize-address-use-after-scope -fno-common";

pub enum Place {
    /// The return addresses of the active calls, innermost first.
    Stack(Vec<u64>),
    Line {
        file: String,
        line: u32,
    },
}

pub struct Report {
    pub kind: MemoryErrorKind,
    pub place: Place,
    /// How many bytes it says were written.
    pub written: Option<usize>,
}

/// The memory errors in what a sanitized program printed. AddressSanitizer's come first and tell
/// more, but only the bounds checks see an overflow inside a structure.
pub fn reports(printed: &str) -> impl Iterator<Item = Report> {
    let addresses = printed.split("ERROR: AddressSanitizer: ").skip(1).filter_map(bad_address);

    addresses.chain(printed.lines().filter_map(bad_index))
}

/// For `scanf`'s `%20s`, AddressSanitizer reports a write of 21 bytes, however few were written.
pub fn is_width_of_scanf(written: usize, line: &str) -> bool {
    let has_width =
        |conversion| line.contains(&format!("%{}{conversion}", written.saturating_sub(1)));
    line.contains("scanf") && ['s', '['].into_iter().any(has_width)
}

/// The bounds checks report `&table[len].field`, though nothing may be read or written there. A
/// full table often gets that from a `sscanf` which then matches nothing.
pub fn may_be_unused_address(kind: &MemoryErrorKind, line: &str) -> bool {
    let MemoryErrorKind::BadIndex { index, array_type } = kind else { return false };
    let is_unary = |before: &str| before.trim_end().ends_with(['(', ',', '=']);
    let takes_address = line.match_indices('&').any(|(at, _)| is_unary(&line[..at]));
    array_type.contains(&format!("[{index}]")) && (takes_address || line.contains("scanf"))
}

/// As in `a.c:28:8: runtime error: index 50 out of bounds for type 'int [50]'`.
fn bad_index(line: &str) -> Option<Report> {
    let (place, rest) = line.split_once(": runtime error: index ")?;
    let (index, array_type) = rest.split_once(" out of bounds for type ")?;
    let mut parts = place.rsplitn(3, ':').skip(1);
    let (line, file) = (parts.next()?.parse().ok()?, parts.next()?.into());
    let array_type = array_type.trim_matches('\'').into();
    let kind = MemoryErrorKind::BadIndex { index: index.parse().ok()?, array_type };
    Some(Report { kind, place: Place::Line { file, line }, written: None })
}

fn bad_address(report: &str) -> Option<Report> {
    let write = report.split_once("\nWRITE of size ");
    let written = write.and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
    let heading = report.lines().next()?;
    let kind = if heading.contains("-buffer-") {
        MemoryErrorKind::OutOfBounds { is_write: write.is_some(), variable: variable(report) }
    } else if heading.starts_with("heap-use-after-free") {
        MemoryErrorKind::UseAfterFree
    } else if heading.starts_with("attempting") {
        MemoryErrorKind::BadFree
    } else {
        return None;
    };
    let address = |line: &str| {
        u64::from_str_radix(line.trim().strip_prefix('#')?.split(' ').nth(1)?.get(2..)?, 16).ok()
    };
    let first_stack = report.lines().skip_while(|line| address(line).is_none()).map_while(address);
    Some(Report { kind, place: Place::Stack(first_stack.collect()), written })
}

/// The report names the variables on either side of the address. The one that it overflows is wanted.
fn variable(report: &str) -> Option<String> {
    let signs = ["overflows this variable", "right of global variable", "after global variable"];
    let line = report.lines().find(|line| signs.iter().any(|sign| line.contains(sign)))?;
    line.split('\'').nth(1).filter(|name| !name.starts_with(['*', '<'])).map(String::from)
}
