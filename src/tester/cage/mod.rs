//! Runs a stranger's program so that it can harm nothing but its own result.
//!
//! Landlock limits the files that it can open and the processes that it can signal. A seccomp filter
//! lists the system calls that it may make: none that reaches a network, changes a file's owner or
//! mode, or leaves its process group. It has no capabilities, even under root. Resource limits cap
//! each process, `watch` caps them all together, and in the end the whole group is killed.

mod filter;
mod privacy;
mod readable;
mod spawn;
mod watch;

pub use privacy::{Privacy, SCRATCH_PREFIX};
pub use readable::{holds_home, installation_of, system};
pub use watch::{Ending, Ran};

use std::convert::Infallible;
use std::io::{self, Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use landlock::{
    ABI, Access, AccessFs, CompatLevel, Compatible, Ruleset, RulesetAttr, RulesetCreatedAttr,
    RulesetError, Scope, path_beneath_rules,
};
use seccompiler::BpfProgram;

const MEMORY_LIMIT: u64 = 1 << 30;
const FILE_LIMIT: u64 = 16 << 20;
/// A limit of 0 does not stop a dump that the system pipes to a crash reporter. This does.
const NO_CORE_DUMP: u64 = 1;

pub struct Cage {
    /// `None` where the kernel has no Landlock.
    ruleset: Option<OwnedFd>,
    filters: Vec<BpfProgram>,
    /// The one folder that it can write in, where it also starts.
    work: PathBuf,
    may_fork: bool,
}

/// What this kernel cannot do for a cage, if anything.
pub fn missing_protection() -> Option<&'static str> {
    let required = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    let has_landlock =
        required.handle_access(AccessFs::from_all(ABI::V1)).and_then(Ruleset::create).is_ok();
    match (has_landlock, filter::is_supported()) {
        (true, true) => None,
        (false, true) => {
            Some("this kernel has no Landlock, so a submission could reach your files")
        }
        (_, false) => Some("this kernel has no seccomp filters, so a submission is not confined"),
    }
}

fn confines_signals() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    let required = || Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    *ANSWER.get_or_init(|| required().scope(Scope::Signal).is_ok())
}

impl Cage {
    /// For a student's C, which has no need of another process.
    pub fn for_one_process(readable: &[PathBuf], work: &Path) -> io::Result<Cage> {
        Cage::new(readable, work, false)
    }

    /// For a shell command or the C compiler.
    pub fn for_many_processes(readable: &[PathBuf], work: &Path) -> io::Result<Cage> {
        Cage::new(readable, work, true)
    }

    fn new(readable: &[PathBuf], work: &Path, may_fork: bool) -> io::Result<Cage> {
        let ruleset = ruleset(readable, work).map_err(io::Error::other)?;
        let mut filters = Vec::new();
        if filter::is_supported() {
            filters = filter::programs(may_fork, confines_signals()).map_err(io::Error::other)?;
        }
        Ok(Cage { ruleset, filters, work: work.into(), may_fork })
    }

    /// Runs `command` to its end, or until it has computed, or waited, for so many milliseconds.
    pub fn run(&self, mut command: Command, input: &[u8], milliseconds: u32) -> io::Result<Ran> {
        let enter = self.confine(command.current_dir(&self.work), milliseconds);
        // SAFETY: `enter` only makes system calls.
        let (child, pipes) = unsafe { spawn::spawn(&command, file_of(input)?, enter) }?;
        let mut ran = watch::until_the_end(child, pipes, &self.work, milliseconds)?;
        // A shell turns its command's signal into a status.
        if let (true, Ending::Status(status @ (132..=136 | 139 | 159))) =
            (self.may_fork, ran.ending)
        {
            ran.ending = Ending::Signal(status - 128);
        }
        if ran.ending == Ending::Signal(libc::SIGSYS) && !confines_signals() {
            ran.ending = Ending::Signal(libc::SIGABRT);
        }
        Ok(ran)
    }

    /// Sets the command's environment. What it gives makes the system calls that put the
    /// calling process in the cage, and neither allocates nor takes a lock.
    fn confine(
        &self,
        command: &mut Command,
        milliseconds: u32,
    ) -> impl Fn() -> io::Result<()> + use<'_> {
        command.env_clear();
        command.env("LC_ALL", "C").env("HOME", &self.work).env("TMPDIR", &self.work);
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        let (memory, open_files) = match self.may_fork {
            // A virtual machine reserves far more than it uses, and `watch` caps what it uses.
            true => ((libc::RLIMIT_DATA, 4 * MEMORY_LIMIT), 256),
            false => ((libc::RLIMIT_AS, MEMORY_LIMIT), MEMORY_LIMIT / FILE_LIMIT),
        };
        let limits = [
            memory,
            (libc::RLIMIT_CPU, u64::from(milliseconds / 1000) + 2),
            (libc::RLIMIT_FSIZE, FILE_LIMIT),
            (libc::RLIMIT_NOFILE, open_files),
            (libc::RLIMIT_CORE, NO_CORE_DUMP),
        ];
        let ruleset = self.ruleset.as_ref().map(AsRawFd::as_raw_fd);
        move || {
            for (resource, most) in limits {
                let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
                // SAFETY: the limit is a live value. If it is refused, a lower one holds already.
                unsafe { libc::setrlimit(resource, &limit) };
            }
            give_up_rights(ruleset)?;
            for filter in &self.filters {
                seccompiler::apply_filter(filter).map_err(|_| io::ErrorKind::PermissionDenied)?;
            }
            Ok(())
        }
    }
}

/// Turns this process into `program`, caged in the current folder, for a debugger that started it.
pub fn execute_in_cage(program: &Path) -> io::Result<Infallible> {
    let mut command = Command::new(program);
    let mut readable = system(&Privacy::new(&[], &[]));
    readable.push(program.into());
    let cage = Cage::for_one_process(&readable, &env::current_dir()?)?;
    let enter = cage.confine(&mut command, u32::MAX);
    enter()?;
    Err(command.exec())
}

fn ruleset(readable: &[PathBuf], work: &Path) -> Result<Option<OwnedFd>, RulesetError> {
    let abi = ABI::V6;
    let devices = AccessFs::MakeChar | AccessFs::MakeBlock | AccessFs::IoctlDev;
    let ruleset = Ruleset::default()
        .handle_access(AccessFs::from_all(abi))?
        .scope(Scope::from_all(abi))?
        .create()?
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(abi)))?
        .add_rules(path_beneath_rules(
            [work, "/dev/null".as_ref()],
            AccessFs::from_all(abi) & !devices,
        ))?;
    Ok(ruleset.into())
}

/// In the child, before it executes anything.
fn give_up_rights(ruleset: Option<RawFd>) -> io::Result<()> {
    const CAPABILITIES_VERSION_3: [u32; 2] = [0x2008_0522, 0];
    let check =
        |result: libc::c_long| if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) };
    // SAFETY: each call takes integers, or pointers to live arrays of the size that it expects.
    unsafe {
        // The same addresses in every run make a wild pointer do the same thing each time.
        libc::personality(libc::ADDR_NO_RANDOMIZE as _);
        // Otherwise the kernel undoes that when root executes a program.
        libc::prctl(libc::PR_SET_SECUREBITS, libc::SECBIT_NOROOT);
        libc::signal(libc::SIGXFSZ, libc::SIG_DFL);
        libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC);
        check(libc::syscall(libc::SYS_capset, &CAPABILITIES_VERSION_3, &[0u32; 6]))?;
        check(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL).into())?;
        check(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0).into())?;
        ruleset.map_or(Ok(()), |ruleset| {
            check(libc::syscall(libc::SYS_landlock_restrict_self, ruleset, 0))
        })
    }
}

/// A file in memory, which a program can seek in as it could in `< prog.blp`.
fn file_of(contents: &[u8]) -> io::Result<fs::File> {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"input".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { fs::File::from_raw_fd(descriptor) };
    file.write_all(contents)?;
    file.rewind().map(|()| file)
}
