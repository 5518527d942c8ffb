//! The choices that change what the back end produces.

use crate::base::locale::Locale;

/// The instructions that generated code may use.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Isa {
    /// Any x86-64 processor. Each vector loop has several versions, and chooses one when it runs.
    #[default]
    Any,
    /// `x86-64`, without vector loops.
    Baseline,
    /// `x86-64-v3`: AVX2.
    V3,
    /// `x86-64-v4`: AVX-512.
    V4,
}

impl Isa {
    /// How many integers a vector may hold, the most first.
    pub fn vector_lanes(self) -> &'static [u32] {
        match self {
            Isa::Any | Isa::V4 => &[16, 8],
            Isa::V3 => &[8],
            Isa::Baseline => &[],
        }
    }
}

/// ELF symbol visibility: whether other shared objects can see, and replace, an exported function.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Visibility {
    #[default]
    Default,
    Hidden,
    /// Others see it, but cannot replace it.
    Protected,
}

/// What the back end is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub optimise: bool,
    /// Stop on a bad division or index.
    pub checks: bool,
    /// Unoptimised code leaves a bad division to the processor's trap, even with `checks`.
    pub division_traps: bool,
    pub isa: Isa,
    /// Optimised functions, too, chain their frames through `%rbp`.
    pub frame_pointer: bool,
    /// Every target of an indirect jump or call is an `endbr64`, and the object's
    /// `.note.gnu.property` declares that.
    pub protect_branches: bool,
    /// The object says that it suits a shadow stack, as all our code does.
    pub protect_returns: bool,
    pub visibility: Visibility,
    /// For tests: cuts functions into pieces of this many IR instructions, and not the usual number.
    pub piece_size: Option<u32>,
    /// Keep each function's source lines and frame layout. The code is the same either way.
    pub keep_lines: bool,
    /// Keep each function's instructions too, for the text outputs.
    pub keep_listing: bool,
    /// The language of the runtime's messages. Only `run` changes it, so outputs never differ.
    pub locale: Locale,
}

impl Default for Settings {
    /// `-O0` with checks, for any x86-64 processor.
    fn default() -> Settings {
        Settings {
            optimise: false,
            checks: true,
            division_traps: false,
            isa: Isa::default(),
            frame_pointer: false,
            protect_branches: false,
            protect_returns: false,
            visibility: Visibility::default(),
            piece_size: None,
            keep_lines: false,
            keep_listing: false,
            locale: Locale::English,
        }
    }
}
