//! The kinds of output, with their names and suffixes.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Object,
    Executable,
    Assembly,
    Header,
    StackMachine,
    Ir,
    Listing,
    Explorer,
}

/// Each kind, its name for `--emit`, and its suffixes with the default first.
const KINDS: [(Kind, &str, &[&str]); 8] = [
    (Kind::Object, "obj", &["o"]),
    (Kind::Executable, "exe", &["", "out"]),
    (Kind::Assembly, "asm", &["s"]),
    (Kind::Header, "header", &["h"]),
    (Kind::StackMachine, "vm", &["vm"]),
    (Kind::Ir, "ir", &["ir"]),
    (Kind::Listing, "listing", &["lst"]),
    (Kind::Explorer, "html", &["html"]),
];

impl Kind {
    pub fn names() -> [&'static str; 8] {
        KINDS.map(|(_, name, _)| name)
    }

    pub fn named(name: &str) -> Option<Kind> {
        KINDS.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub fn by_suffix(path: &Path) -> Option<Kind> {
        let suffix = path.extension().unwrap_or_default().to_str()?.to_ascii_lowercase();
        KINDS.iter().find(|row| row.2.contains(&&suffix[..])).map(|row| row.0)
    }

    pub fn suffix(self) -> &'static str {
        KINDS[self as usize].2[0]
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Kind::Object | Kind::Executable)
    }

    /// Whether `--export` applies. The other kinds are always whole programs.
    pub fn heeds_export(self) -> bool {
        !matches!(self, Kind::Executable | Kind::StackMachine)
    }

    /// Whether C code will see its functions' names.
    pub fn exports(self) -> bool {
        matches!(self, Kind::Object | Kind::Assembly | Kind::Listing | Kind::Header)
    }
}
