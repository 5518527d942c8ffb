//! Names as C sees them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::path::Path;

/// The words of C23, C++20 and their GNU dialects that cannot name a function.
const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char char16_t char32_t char8_t class co_await co_return co_yield compl concept const \
    const_cast consteval constexpr constinit continue decltype default delete do double \
    dynamic_cast else enum explicit export extern false float for friend goto if inline int linux \
    long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict return short signed sizeof static \
    static_assert static_cast struct switch template this thread_local throw true try typedef \
    typeid typename typeof typeof_unqual union unix unsigned using virtual void volatile wchar_t \
    while xor xor_eq";

/// Likely names of exercises that C's standard headers declare. A C compiler may work out a call to
/// one itself, and never make it.
const STANDARD: &str = "abs atoi cbrt ceil clock cos div exp exp2 fabs ffs floor fma fmax fmin fmod \
    gamma hypot index isalnum isalpha isascii isblank isdigit islower isprint ispunct isspace isupper \
    isxdigit labs ldexp ldiv llabs log log10 log2 pow rand random remainder round sin sqrt srand \
    system tan time toascii tolower toupper trunc";

pub fn is_standard(name: &str) -> bool {
    STANDARD.split(' ').any(|standard| standard == name)
}

/// The public names in glibc 2.36's libc and libm, sorted, between blanks.
const LIBC_NAMES: &[u8] = include_bytes!("libc_names.txt");

/// A binary search in the sorted text itself, so that no table has to be built at start-up.
pub fn is_in_libc(name: &str) -> bool {
    let mut rest = LIBC_NAMES;
    while !rest.is_empty() {
        let (before, after) = rest.split_at(rest.len() / 2);
        let start = before.iter().rposition(u8::is_ascii_whitespace).map_or(0, |blank| blank + 1);
        let end = before.len() + after.iter().take_while(|byte| byte.is_ascii_graphic()).count();
        rest = match name.as_bytes().cmp(&rest[start..end]) {
            Ordering::Less => &rest[..start.saturating_sub(1)],
            Ordering::Equal => return true,
            Ordering::Greater => rest.get(end + 1..).unwrap_or_default(),
        };
    }
    false
}

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

pub fn is_identifier(name: &str) -> bool {
    from_stem(name) == name
}

/// What the unnamed function of this file, or of standard input, is named after.
pub fn stem(path: Option<&Path>) -> Cow<'_, str> {
    path.and_then(Path::file_stem).map_or("linb".into(), |stem| stem.to_string_lossy())
}

/// `stem` with `_` for each character that C does not allow, and before a leading digit.
pub fn from_stem(stem: &str) -> String {
    let needs_prefix = stem.bytes().next().is_none_or(|first| first.is_ascii_digit());
    let allowed = |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
    needs_prefix.then_some('_').into_iter().chain(stem.chars().map(allowed)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_of_libcs_names_is_found_and_no_other() {
        for name in str::from_utf8(LIBC_NAMES).unwrap().split_whitespace() {
            assert!(is_in_libc(name) && !is_in_libc(&format!("{name}_Q")), "{name}");
        }
        assert!(is_in_libc("link") && is_in_libc("sqrt") && !is_in_libc("lin") && !is_in_libc("A"));
    }

    #[test]
    fn stems_become_identifiers() {
        assert_eq!(from_stem("2 años-b"), "_2_a_os_b");
        assert!(is_identifier("_f2") && !is_identifier("") && !is_identifier("f.g"));
        assert!(is_keyword("double") && is_keyword("char") && !is_keyword("doubled"));
    }
}
