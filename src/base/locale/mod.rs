//! Messages as values, and the language that they are shown in. `docs/translating.md` has the
//! rules for writing one.

pub mod message;
mod phrases;

pub use message::{Entry, Message, Phrase, Value};
pub(crate) use message::{msg, phrase};
pub use phrases::{all_of, listed, one_of, system_error, verbatim};

use std::sync::atomic::{AtomicU8, Ordering};

/// What `locales/compile.rs` makes of the catalogues. Use it through [`msg`].
#[allow(non_upper_case_globals, non_camel_case_types)]
pub mod catalogue {
    use super::message::{Entry, Piece::*};

    include!(concat!(env!("OUT_DIR"), "/catalogue.rs"));
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Locale {
    English,
    Portuguese,
    Spanish,
}

/// Only the command and the playground set this, so the libraries speak English.
static CURRENT: AtomicU8 = AtomicU8::new(Locale::English as u8);

impl Locale {
    pub const ALL: [Locale; 3] = [Locale::English, Locale::Portuguese, Locale::Spanish];

    /// The language in which messages are displayed.
    pub fn current() -> Locale {
        Locale::ALL[usize::from(CURRENT.load(Ordering::Relaxed))]
    }

    pub fn make_current(self) {
        CURRENT.store(self as u8, Ordering::Relaxed);
    }

    /// Its name in BCP 47, as HTML's `lang` wants it.
    pub fn tag(self) -> &'static str {
        ["en", "pt-BR", "es"][self as usize]
    }

    /// By the language of a name such as `pt`, `pt-PT` or `pt_BR.UTF-8`.
    pub fn named(name: &str) -> Option<Locale> {
        let language = name.split(['_', '-', '.', '@']).next()?;
        Locale::ALL.into_iter().find(|locale| locale.tag()[..2].eq_ignore_ascii_case(language))
    }

    /// Follows gettext, except that the locale need not be installed. The locale is the first of
    /// `LC_ALL`, `LC_MESSAGES` and `LANG` that is set. Unless it is `C`, the list in `LANGUAGE`
    /// overrides it; a `C` ends that list.
    pub fn of_environment(variable: impl Fn(&str) -> Option<String>) -> Locale {
        let set = |name| variable(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().find_map(set);
        let is_c = |name: &str| matches!(name, "C" | "POSIX");
        let Some(locale) = locale.filter(|name| !is_c(name)) else {
            return Locale::English;
        };
        let preferred = set("LANGUAGE").unwrap_or(locale);
        let mut preferred = preferred.split(':').take_while(|name| !is_c(name));
        preferred.find_map(Locale::named).unwrap_or(Locale::English)
    }
}

#[test]
fn the_environment_chooses_as_it_does_for_gettext() {
    use Locale::*;
    for (settings, expected) in [
        ("", English),
        ("LANG=pt_BR.UTF-8", Portuguese),
        ("LANG=pt_PT@euro", Portuguese),
        ("LANG=es_AR.UTF-8 LC_ALL=", Spanish),
        ("LANG=est", English),
        ("LANG=pt_BR LC_MESSAGES=es", Spanish),
        ("LANG=pt_BR LC_MESSAGES=es LC_ALL=de_DE", English),
        ("LANG=en_US.UTF-8 LANGUAGE=gl:es:pt", Spanish),
        ("LANG=pt_BR LANGUAGE=en:pt", English),
        ("LANG=pt_BR LANGUAGE=pt LC_ALL=C", English),
        ("LANG=pt_BR LANGUAGE=C:pt", English),
        ("LANGUAGE=pt", English),
    ] {
        let value = |name: &str| {
            let mut pairs = settings.split(' ').filter_map(|pair| pair.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
        };
        assert_eq!(Locale::of_environment(value), expected, "{settings}");
    }
}
