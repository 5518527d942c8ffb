//! Runs a stranger's program so that it can harm nothing but its own result.
//!
//! Landlock limits the files that it can open and the processes that it can signal. A seccomp filter
//! lists the system calls that it may make: none that reaches a network or leaves its process
//! group. The `supervisor` changes modes and times for it, inside its own folder only. It has no
//! capabilities, even under root. Resource limits cap each process, `watch` caps them all together,
//! and in the end the whole group is killed.

mod filter;
mod privacy;
mod readable;
mod refusal;
mod spawn;
mod supervisor;
mod watch;

pub use privacy::{Privacy, SCRATCH_PREFIX};
pub use readable::{holds_home, installation_of, libraries, system};
pub use refusal::Refusal;
pub use supervisor::change_mode;
pub use watch::{Ending, ExceededLimit, ProcessOutput};

use std::convert::Infallible;
use std::io::{self, Seek, Write};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use landlock::{
    ABI, Access, AccessFs, CompatLevel, Compatible, PathFd, Ruleset, RulesetAttr,
    RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::{Resource, Rlimit, setrlimit};
use seccompiler::BpfProgram;

use crate::base::locale::{Message, msg};
use supervisor::Monitoring;

pub const SHELL: &str = "/bin/sh";
const MEMORY_LIMIT: u64 = 1 << 30;
/// A limit of 0 does not stop a dump that the system pipes to a crash reporter. A limit of 1 does.
const NO_CORE_DUMP: u64 = 1;
/// AddressSanitizer must not look for leaks, which needs `ptrace`. We look up its addresses ourselves.
/// It goes on after an error inside the C library, since not all of those have really happened.
const SANITIZER_OPTIONS: &str = "detect_leaks=0:symbolize=0:detect_odr_violation=0:detect_stack_use_after_return=0:allocator_may_return_null=1:halt_on_error=0";
/// A C program that links to one of these needs more than [`Profile::OneProcess`] allows.
const NEEDS_COMMAND_PROFILE: [&str; 7] =
    ["fork", "system", "popen", "pthread_create", "tmpfile", "mkstemp", "fopen"];

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// For most students' C. It is the cheapest to start.
    OneProcess,
    /// For the C compiler and its tools.
    Toolchain,
    /// For a shell command, a build, or C that starts processes or makes files.
    Command,
}

pub struct Sandbox {
    profile: Profile,
    /// `None` where the kernel has no Landlock.
    ruleset: Option<OwnedFd>,
    /// On WSL2's Windows drives, a rule matches a folder only while the folder is open.
    _open_folders: Vec<PathFd>,
    readable: Vec<PathBuf>,
    filters: Vec<BpfProgram>,
    is_supervised: bool,
    /// The one folder that it can write in, where it also starts.
    work: PathBuf,
}

/// What this kernel cannot do for a sandbox, if anything.
pub fn missing_protection() -> Option<Message> {
    let required = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    let has_landlock =
        required.handle_access(AccessFs::from_all(ABI::V1)).and_then(Ruleset::create).is_ok();
    match (has_landlock, filter::is_supported()) {
        (true, true) => None,
        (false, true) => Some(msg!(tester_no_landlock)),
        (_, false) => Some(msg!(tester_no_seccomp)),
    }
}

fn confines_signals() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    let required = || Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    *ANSWER.get_or_init(|| required().scope(Scope::Signal).is_ok())
}

impl Profile {
    /// The cheapest profile that a C program can work in.
    pub fn for_executable(path: &Path) -> io::Result<Profile> {
        let bytes = fs::read(path)?;
        // The symbol table has each as `fork@GLIBC_2.2.5`.
        let links_to =
            |name: &&str| memchr::memmem::find(&bytes, format!("{name}@").as_bytes()).is_some();
        Ok(if NEEDS_COMMAND_PROFILE.iter().any(links_to) {
            Profile::Command
        } else {
            Profile::OneProcess
        })
    }
}

impl Sandbox {
    /// `work` must have its links resolved.
    pub fn new(profile: Profile, readable: &[PathBuf], work: &Path) -> io::Result<Sandbox> {
        let folders =
            readable.iter().map(PathBuf::as_path).chain([work]).filter(|path| path.is_dir());
        let _open_folders =
            folders.filter(|path| !path.starts_with("/usr")).flat_map(PathFd::new).collect();
        let ruleset = ruleset(readable, work).map_err(io::Error::other)?;
        let is_supervised =
            profile == Profile::Command && ruleset.is_some() && supervisor::is_available();
        let filters = filter::programs(profile, is_supervised, libc::ENOSYS)?;
        let (readable, work) = (readable.into(), work.into());
        Ok(Sandbox { profile, ruleset, _open_folders, readable, filters, is_supervised, work })
    }

    /// Whether `chmod` and `touch` work in it.
    pub fn can_change_modes(&self) -> bool {
        self.is_supervised
    }

    /// Runs `command` to its end, or until it has computed, or waited, for so many milliseconds.
    pub fn run(
        &self,
        mut command: Command,
        input: &[u8],
        milliseconds: u32,
    ) -> io::Result<ProcessOutput> {
        self.set_environment(command.current_dir(&self.work));
        let run_under = |filters: &[BpfProgram], monitoring: Option<Monitoring>| {
            let run = || {
                let enter = self.confinement(filters, milliseconds);
                // SAFETY: `enter` only makes system calls.
                let (child, pipes) = unsafe { spawn::spawn(&command, file_of(input)?, enter) }?;
                watch::until_the_end(child, pipes, &self.work, milliseconds)
            };
            match monitoring {
                Some(monitoring) => supervisor::supervise(&self.work, monitoring, run),
                None => run().map(|ran| (ran, Vec::new())),
            }
        };
        let usual = self.is_supervised.then_some(Monitoring::Usual);
        let (mut ran, mut refused) = run_under(&self.filters, usual)?;

        // Anyone can print a complaint, so a second run has to confirm it.
        let complaints = refusal::Complaints::in_messages(&ran.stderr);
        if refused.is_empty() && self.profile != Profile::Toolchain {
            if complaints.about_files() && self.ruleset.is_some() && supervisor::is_available() {
                (_, refused) = run_under(&self.filters, Some(Monitoring::Audit(&self.readable)))?;
                refused.retain(|refusal| complaints.are_about(refusal));
            }
            if complaints.about_a_call().is_some() {
                let marking =
                    filter::programs(self.profile, self.is_supervised, refusal::MARKED_ERROR)?;
                refused.extend(complaints.confirmed_by(&run_under(&marking, usual)?.0.stderr));
            }
        }
        ran.refusal = refused.into_iter().next();

        if command.get_program() == SHELL {
            ran.ending = signal_reported_by_shell(&ran).map_or(ran.ending, Ending::Signal);
        }
        if ran.ending == Ending::Signal(libc::SIGSYS) && !confines_signals() {
            ran.ending = Ending::Signal(libc::SIGABRT);
        }
        Ok(ran)
    }

    fn set_environment(&self, command: &mut Command) {
        command.env_clear();
        command.env("LC_ALL", "C").env("HOME", &self.work).env("TMPDIR", &self.work);
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        if self.profile == Profile::Command {
            command.env("LC_ALL", "C.UTF-8").env("ASAN_OPTIONS", SANITIZER_OPTIONS);
            command.envs(readable::library_settings());
        }
    }

    /// A function that puts the calling process in the sandbox. It neither allocates nor takes a lock.
    fn confinement<'a>(
        &'a self,
        filters: &'a [BpfProgram],
        milliseconds: u32,
    ) -> impl Fn() -> io::Result<()> + use<'a> {
        let (address_space, file_size, open_files) = match self.profile {
            Profile::OneProcess => (MEMORY_LIMIT, 16 << 20, 64),
            // Virtual machines and sanitizers reserve far more than they use. `watch` caps their use.
            Profile::Toolchain | Profile::Command => (libc::RLIM_INFINITY, 64 << 20, 256),
        };
        let limits = [
            (Resource::As, address_space),
            (Resource::Cpu, u64::from(milliseconds / 1000) + 2),
            (Resource::Fsize, file_size),
            (Resource::Nofile, open_files),
            (Resource::Core, NO_CORE_DUMP),
        ];
        let ruleset = self.ruleset.as_ref().map(AsRawFd::as_raw_fd);
        move || {
            if let (Profile::Command, Some(ruleset)) = (self.profile, ruleset) {
                allow_own_process_folder(ruleset);
            }
            for (resource, most) in limits {
                // If this is refused, a lower limit holds already.
                let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
            }
            give_up_rights(ruleset)?;
            for filter in filters {
                seccompiler::apply_filter(filter).map_err(|_| io::ErrorKind::PermissionDenied)?;
            }
            Ok(())
        }
    }
}

/// A shell whose command is killed prints the signal's name, and exits with 128 plus its number.
/// The status alone proves nothing, since `void main` may leave any.
fn signal_reported_by_shell(ran: &ProcessOutput) -> Option<i32> {
    let Ending::Status(status) = ran.ending else { return None };
    let signal = status - 128;
    let name = match signal {
        libc::SIGILL => "Illegal instruction",
        libc::SIGTRAP => "Trace/breakpoint trap",
        libc::SIGABRT => "Aborted",
        libc::SIGBUS => "Bus error",
        libc::SIGFPE => "Floating point exception",
        libc::SIGSEGV => "Segmentation fault",
        libc::SIGSYS => "Bad system call",
        _ => return None,
    };
    memchr::memmem::find(&ran.stderr, name.as_bytes()).map(|_| signal)
}

/// Turns this process into `program`, sandboxed in the current folder, for a debugger that started it.
pub fn execute_in_sandbox(program: &Path) -> io::Result<Infallible> {
    let mut command = Command::new(program);
    let mut readable = system(&Privacy::new(&[], &[]));
    readable.push(program.into());
    let sandbox = Sandbox::new(Profile::OneProcess, &readable, &env::current_dir()?)?;
    sandbox.set_environment(&mut command);
    sandbox.confinement(&sandbox.filters, u32::MAX)()?;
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

/// In the child: lets it read `/proc/self`, where sanitizers and virtual machines look for their
/// own memory map. The library cannot add this rule, since the child must not allocate.
fn allow_own_process_folder(ruleset: RawFd) {
    const PATH_BENEATH: libc::c_int = 1;
    #[repr(C, packed)]
    struct Rule(u64, RawFd);
    // SAFETY: the path is a C string, and the rule is live and has the kernel's layout.
    unsafe {
        let folder = libc::open(c"/proc/self".as_ptr(), libc::O_PATH | libc::O_CLOEXEC);
        let rule = Rule((AccessFs::ReadFile | AccessFs::ReadDir).bits(), folder);
        libc::syscall(libc::SYS_landlock_add_rule, ruleset, PATH_BENEATH, &raw const rule, 0);
    }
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
    let mut file = fs::File::from(memfd_create("input", MemfdFlags::CLOEXEC)?);
    file.write_all(contents)?;
    file.rewind().map(|()| file)
}
