//! Messages that many others take as arguments: lists, and the system's errors.

use std::io::{self, ErrorKind};

use super::{Message, Value, msg};
use crate::base::diagnostic::without_error_number;

/// Text that is not ours to translate, such as another program's output.
pub fn verbatim(text: impl Into<String>) -> Message {
    msg!(verbatim, text = text.into())
}

/// `a, b, c`
pub fn listed(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    joined(items.into_iter().map(Into::into).collect(), |most, last| msg!(list_comma, most, last))
}

/// `a, b and c`
pub fn all_of(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    joined(items.into_iter().map(Into::into).collect(), |most, last| msg!(list_and, most, last))
}

/// `a, b or c`
pub fn one_of(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    joined(items.into_iter().map(Into::into).collect(), |most, last| msg!(list_or, most, last))
}

fn joined(mut items: Vec<Value>, join_last: fn(Value, Value) -> Message) -> Value {
    let last = items.pop().unwrap_or("".into());
    if items.is_empty() { last } else { join_last(with_commas(items), last).into() }
}

/// Joins halves, so that a long list does not nest deeply.
fn with_commas(mut items: Vec<Value>) -> Value {
    if items.len() == 1 {
        return items.remove(0);
    }
    let rest = items.split_off(items.len() / 2);
    msg!(list_comma, most = with_commas(items), last = with_commas(rest)).into()
}

/// Why a system call failed. The rarer reasons stay in the C library's English.
pub fn system_error(error: &io::Error) -> Message {
    if let Some(message) = error.get_ref().and_then(|inner| inner.downcast_ref::<Message>()) {
        return message.clone();
    }
    // Linux's numbers for the errors that have no stable `ErrorKind` of their own.
    const EPERM: i32 = 1;
    const EIO: i32 = 5;
    const EBADF: i32 = 9;
    const ELOOP: i32 = 40;
    match error.raw_os_error().map(|number| (number, error.kind())) {
        Some((_, ErrorKind::NotFound)) => msg!(system_not_found),
        Some((EPERM, _)) => msg!(system_not_permitted),
        Some((EIO, _)) => msg!(system_input_output),
        Some((EBADF, _)) => msg!(system_bad_descriptor),
        Some((ELOOP, _)) => msg!(system_link_loop),
        Some((_, ErrorKind::PermissionDenied)) => msg!(system_permission_denied),
        Some((_, ErrorKind::AlreadyExists)) => msg!(system_exists),
        Some((_, ErrorKind::IsADirectory)) => msg!(system_is_directory),
        Some((_, ErrorKind::NotADirectory)) => msg!(system_not_directory),
        Some((_, ErrorKind::ReadOnlyFilesystem)) => msg!(system_read_only),
        Some((_, ErrorKind::StorageFull)) => msg!(system_no_space),
        Some((_, ErrorKind::FileTooLarge)) => msg!(system_file_too_large),
        Some((_, ErrorKind::InvalidFilename)) => msg!(system_name_too_long),
        Some((_, ErrorKind::BrokenPipe)) => msg!(system_broken_pipe),
        Some((_, ErrorKind::OutOfMemory)) => msg!(system_no_memory),
        _ => verbatim(without_error_number(&error.to_string())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::locale::Locale;

    #[test]
    fn system_errors_have_the_c_librarys_words_in_english() {
        for error in (1..130).map(io::Error::from_raw_os_error) {
            assert_eq!(system_error(&error).english(), without_error_number(&error.to_string()));
        }
    }

    #[test]
    fn lists_have_each_languages_conjunction() {
        let shown = |text: Value, locale| msg!(verbatim, text).text(locale);
        assert_eq!(shown(one_of(["a"]), Locale::English), "a");
        assert_eq!(shown(one_of(["a", "b"]), Locale::Spanish), "a o b");
        assert_eq!(shown(all_of([1, 2, 3, 4]), Locale::Portuguese), "1, 2, 3 e 4");
        assert_eq!(shown(listed(0..100_000), Locale::English).split(", ").count(), 100_000);
    }
}
