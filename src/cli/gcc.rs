//! gcc's options, so that a C project's flags can be passed as they are.
//!
//! They stay out of `arguments`, since clap would read `-gcolumn-info` as a cluster of
//! letters. Each one is honoured, or cannot matter to these languages, or is an error.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use super::dependencies::Dependencies;
use crate::base::locale::{Message, msg, one_of};
use crate::base::options::{Isa, Settings, Visibility};

/// Options that change nothing here. A final `*` stands for any ending.
#[rustfmt::skip]
const IGNORED: &[&str] = &[
    // There is no preprocessor, and there are no dialects of C.
    "-I*", "-D*", "-U*", "-isystem*", "-iquote*", "-idirafter*", "-isysroot*", "--sysroot=*",
    "-nostdinc", "-fmacro-prefix-map=*", "-fpch-*", "-pthread", "-std=*", "-ansi", "-pedantic",
    "-pedantic-errors", "-W", "-pipe", "-specs=*", "--param=*", "-frandom-seed=*",
    "--target=x86_64-*", "-ffreestanding", "-fhosted", "-fstrict-flex-arrays*", "-ffp-contract=*",
    "-fexcess-precision=*", "-ftls-model=*",
    // The code suits any executable or library, and any processor of its kind.
    "-m64", "-mtune=*", "-mfpmath=sse", "-mmmx", "-msse*", "-mssse3", "-mavx*", "-mfma", "-mbmi*",
    "-mpopcnt", "-mno-omit-leaf-frame-pointer", "-momit-leaf-frame-pointer",
    // Debug information has one form, and messages have their own options.
    "-grecord-gcc-switches", "-gno-record-gcc-switches", "-gz*", "-fdiagnostics-*",
    "-fno-diagnostics-*", "-fmessage-length=*", "-fmax-errors=*",
    // Objects without counters link with those that have them.
    "--coverage", "-fprofile-*", "-fno-sanitize*", "-fsanitize*", "-ftrivial-auto-var-init=*",
];

/// The same for `-fNAME` and `-fno-NAME`.
#[rustfmt::skip]
const IGNORED_EITHER_WAY: &[&str] = &[
    "PIC", "pic", "PIE", "pie", "plt", "common", "semantic-interposition", "lto", "lto=*",
    "lto-*", "fat-lto-objects", "use-linker-plugin", "function-sections", "data-sections",
    "stack-protector*", "stack-clash-protection", "exceptions", "unwind-tables",
    "asynchronous-unwind-tables", "wrapv", "strict-aliasing", "strict-overflow", "builtin*",
    "delete-null-pointer-checks", "signed-char", "unsigned-char", "fast-math", "math-errno",
    "inline", "inline-functions", "unroll-loops", "tree-vectorize", "optimize-sibling-calls",
    "visibility-inlines-hidden", "color-diagnostics", "test-coverage", "openmp", "ident",
];

/// Ignored options whose value may be the next word.
#[rustfmt::skip]
const IGNORED_WITH_VALUE: &[&str] = &[
    "-I", "-D", "-U", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot", "-include",
    "-imacros", "--param", "-Xpreprocessor", "-Xassembler", "-Xclang",
];

const FOR_THE_LINKER: &[&str] =
    &["-Wl,*", "-Xlinker", "-l*", "-L*", "-static*", "-shared", "-pie", "-no-pie", "-rdynamic"];

/// The sanitizers that look for what `--checks` does.
const CHECKERS: &[&str] = &["address", "undefined", "bounds", "integer-divide-by-zero"];

const PROCESSORS_WITH_AVX512: &str = "x86-64-v4 skylake-avx512 cannonlake icelake-client \
    icelake-server rocketlake cascadelake tigerlake cooperlake sapphirerapids emeraldrapids \
    graniterapids graniterapids-d diamondrapids knl knm znver4 znver5";
const PROCESSORS_WITH_AVX2: &str = "x86-64-v3 core-avx2 haswell broadwell skylake alderlake \
    raptorlake meteorlake arrowlake arrowlake-s lunarlake pantherlake gracemont sierraforest \
    grandridge clearwaterforest bdver4 znver1 znver2 znver3 yongfeng shijidadao";
/// The last two have AVX2, but not all the rest of `x86-64-v3`.
const OTHER_PROCESSORS: &str = "x86-64 x86-64-v2 nocona core2 nehalem corei7 westmere sandybridge \
    corei7-avx ivybridge core-avx-i bonnell atom silvermont slm goldmont goldmont-plus tremont k8 \
    k8-sse3 opteron opteron-sse3 athlon64 athlon64-sse3 athlon-fx amdfam10 barcelona bdver1 \
    bdver2 bdver3 btver1 btver2 eden-x2 nano nano-1000 nano-2000 nano-3000 nano-x2 lujiazui \
    eden-x4 nano-x4";

/// The instructions of the processor that `-march` names.
pub fn processor(name: &str) -> Option<Isa> {
    let is_among = |names: &str| names.split(' ').any(|known| known == name);
    match name {
        "any" => Some(Isa::Any),
        "native" => Some(crate::host::native_isa()),
        _ if is_among(PROCESSORS_WITH_AVX512) => Some(Isa::V4),
        _ if is_among(PROCESSORS_WITH_AVX2) => Some(Isa::V3),
        _ => is_among(OTHER_PROCESSORS).then_some(Isa::Baseline),
    }
}

/// The effect of gcc's options, which clap never sees.
#[derive(Default)]
pub struct Flags {
    pub settings: Settings,
    pub dependencies: Dependencies,
    pub prefixes: PrefixMap,
}

/// What became of an option.
pub enum GccOption {
    Consumed,
    /// It is another spelling of one that clap knows.
    AliasOf(&'static str),
    Unknown,
}

impl Flags {
    /// Reads an option, and its value from `rest`.
    pub fn read(
        &mut self,
        word: &OsStr,
        rest: &mut dyn Iterator<Item = OsString>,
    ) -> Result<GccOption, Message> {
        let option = &*word.to_string_lossy();
        let takes = |values: &[&str]| msg!(option_takes, option, values = one_of(values));
        let mut value_after = |name: &str| match &word.as_bytes()[name.len()..] {
            [] => rest.next().ok_or_else(|| msg!(option_needs_value, option)),
            attached => Ok(OsStr::from_bytes(attached).to_owned()),
        };
        if let Some(meaning) = synonym(option) {
            return Ok(GccOption::AliasOf(meaning));
        }
        match option.split_once('=').unwrap_or((option, "")) {
            ("-MD" | "-MMD", "") => self.dependencies.are_wanted = true,
            // The preprocessor's own spelling, which names the file.
            _ if is_like(option, &["-Wp,-MD,*", "-Wp,-MMD,*"]) => {
                let file = word.as_bytes().splitn(3, |&byte| byte == b',').last();
                self.dependencies.are_wanted = true;
                self.dependencies.file = file.map(|file| OsStr::from_bytes(file).into());
            }
            // It adds a rule for each header, and there are none.
            ("-MP", "") => {}
            _ if is_like(option, &["-MF*"]) => {
                self.dependencies.file = Some(value_after("-MF")?.into());
            }
            _ if is_like(option, &["-MT*"]) => self.dependencies.add_target(&value_after("-MT")?),
            _ if is_like(option, &["-MQ*"]) => self.dependencies.quote_target(&value_after("-MQ")?),
            // CMake says this of any file that it has been told to compile as C.
            ("-xc" | "-xnone", "") => {}
            (name @ ("-ffile-prefix-map" | "-fdebug-prefix-map"), _) => {
                let pair = word.as_bytes().get(name.len() + 1..).unwrap_or_default();
                self.prefixes.add(pair).ok_or_else(|| takes(&["OLD=NEW"]))?;
            }
            ("-fcf-protection", kind) => {
                self.protect(kind).ok_or_else(|| takes(&["full", "branch", "return", "none"]))?
            }
            ("-fvisibility", name) => {
                let unknown = || takes(&["default", "hidden", "internal", "protected"]);
                self.settings.visibility = visibility(name).ok_or_else(unknown)?;
            }
            ("-fno-omit-frame-pointer", "") => self.settings.frame_pointer = true,
            ("-fomit-frame-pointer", "") => self.settings.frame_pointer = false,
            _ if IGNORED_WITH_VALUE.contains(&option) => drop(value_after(option)?),
            _ if is_ignored(option) => {}
            _ if is_like(option, FOR_THE_LINKER) => {
                return Err(msg!(option_for_linker, option));
            }
            _ => return Ok(GccOption::Unknown),
        }
        Ok(GccOption::Consumed)
    }

    fn protect(&mut self, kind: &str) -> Option<()> {
        (self.settings.protect_branches, self.settings.protect_returns) = match kind {
            "" | "full" => (true, true),
            "branch" => (true, false),
            "return" => (false, true),
            "none" | "check" => (false, false),
            _ => return None,
        };
        Some(())
    }
}

/// The usual spelling of a level of optimisation, for the other spellings that gcc takes.
pub fn level(option: &str) -> Option<&'static str> {
    match option.strip_prefix("-O")? {
        "" => Some("-O2"),
        number => number.parse::<u32>().is_ok_and(|level| level > 3).then_some("-O3"),
    }
}

fn synonym(option: &str) -> Option<&'static str> {
    let checks = |names: &str| names.split(',').any(|name| CHECKERS.contains(&name));
    match option {
        "-g0" | "-ggdb0" => Some("--no-debug"),
        "-g1" | "-g2" | "-g3" | "-ggdb" | "-ggdb1" | "-ggdb2" | "-ggdb3" => Some("-g"),
        _ if is_like(option, &["-gdwarf*"]) => Some("-g"),
        _ => option.strip_prefix("-fsanitize=").is_some_and(checks).then_some("--checks"),
    }
}

fn is_ignored(option: &str) -> bool {
    let feature = option.strip_prefix("-fno-").or(option.strip_prefix("-f"));
    is_like(option, IGNORED) || feature.is_some_and(|name| is_like(name, IGNORED_EITHER_WAY))
}

fn is_like(option: &str, patterns: &[&str]) -> bool {
    patterns.iter().any(|pattern| match pattern.strip_suffix('*') {
        Some(start) => option.starts_with(start),
        None => option == *pattern,
    })
}

fn visibility(name: &str) -> Option<Visibility> {
    match name {
        "default" => Some(Visibility::Default),
        "hidden" | "internal" => Some(Visibility::Hidden),
        "protected" => Some(Visibility::Protected),
        _ => None,
    }
}

/// `-ffile-prefix-map`: prefixes of paths, each with the text that outputs record in its place.
#[derive(Debug, Default)]
pub struct PrefixMap(Vec<(Vec<u8>, Vec<u8>)>);

impl PrefixMap {
    fn add(&mut self, pair: &[u8]) -> Option<()> {
        let sign = pair.iter().rposition(|&byte| byte == b'=')?;
        self.0.push((pair[..sign].into(), pair[sign + 1..].into()));
        Some(())
    }

    /// The current folder, as debug information names it. A prefix may be given either by its real
    /// path or by the shell's, which can go through links.
    pub fn current_folder(&self) -> io::Result<PathBuf> {
        let real = env::current_dir()?;
        let is_here = |path: &OsString| Path::new(path).canonicalize().is_ok_and(|it| it == real);
        let by_shell = || self.apply(&env::var_os("PWD").filter(is_here)?);
        let mapped = self.apply(real.as_os_str()).or_else(by_shell);
        Ok(mapped.unwrap_or(real))
    }

    /// What the last prefix that `path` starts with makes of it.
    pub fn apply(&self, path: &OsStr) -> Option<PathBuf> {
        self.0.iter().rev().find_map(|(old, new)| {
            let rest = path.as_bytes().strip_prefix(&old[..])?;
            Some(OsStr::from_bytes(&[new, rest].concat()).into())
        })
    }
}
