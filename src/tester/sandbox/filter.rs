//! The system calls that a sandboxed program may make. Any other fails as if the kernel lacked it,
//! which libraries are ready for.

use std::collections::BTreeMap;
use std::io;

use libc::*;
use seccompiler::{
    BackendError, BpfProgram, SeccompAction as Action, SeccompCmpArgLen, SeccompCmpOp,
    SeccompCondition, SeccompFilter, SeccompRule, TargetArch,
};

use super::Profile;

type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

/// What a student's C may need. Landlock checks those that name a path. The list is short
/// because the kernel takes time over each entry, for every program that is tried.
#[rustfmt::skip]
const FOR_ALL: &[c_long] = &[
    // Files
    SYS_read, SYS_write, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_lseek, SYS_close, SYS_creat,
    SYS_stat, SYS_fstat, SYS_newfstatat, SYS_access, SYS_getcwd, SYS_mkdir, SYS_unlink, SYS_rename,
    SYS_ftruncate, SYS_dup, SYS_dup2, SYS_dup3, SYS_memfd_create,
    // Memory
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect,
    // Its own signals, clocks and waits
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack, SYS_setitimer,
    SYS_pause, SYS_clock_nanosleep, SYS_clock_gettime, SYS_futex, SYS_restart_syscall,
    // Starting and ending
    SYS_execve, SYS_exit_group, SYS_arch_prctl, SYS_set_tid_address, SYS_getrandom, SYS_uname,
    SYS_getpid, SYS_gettid,
];
/// What shells, the C compiler and other languages' interpreters need besides.
#[rustfmt::skip]
const FOR_COMMANDS: &[c_long] = &[
    // Files
    SYS_readv, SYS_close_range, SYS_lstat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat,
    SYS_faccessat2, SYS_readlink, SYS_readlinkat, SYS_getdents64, SYS_chdir, SYS_fchdir,
    SYS_mkdirat, SYS_rmdir, SYS_unlinkat, SYS_renameat, SYS_renameat2, SYS_fsync, SYS_fdatasync,
    SYS_umask, SYS_pipe, SYS_pipe2, SYS_flock, SYS_fadvise64, SYS_sendfile,
    // Memory
    SYS_madvise, SYS_msync,
    // Clocks and waits
    SYS_rt_sigsuspend, SYS_alarm, SYS_nanosleep, SYS_clock_getres, SYS_gettimeofday, SYS_time,
    SYS_times, SYS_getrusage, SYS_poll, SYS_ppoll, SYS_select, SYS_pselect6, SYS_epoll_create1,
    SYS_epoll_ctl, SYS_epoll_wait, SYS_epoll_pwait, SYS_eventfd2, SYS_sched_yield,
    // Processes and threads
    SYS_fork, SYS_vfork, SYS_exit, SYS_wait4, SYS_waitid, SYS_set_robust_list, SYS_rseq,
    SYS_sysinfo, SYS_getrlimit, SYS_getppid, SYS_getpgrp, SYS_getuid, SYS_geteuid, SYS_getgid,
    SYS_getegid, SYS_getgroups, SYS_sched_getaffinity, SYS_getcpu,
    // `make` needs these. Without capabilities they can change nothing.
    SYS_setresuid, SYS_setresgid,
];
/// Landlock decides where these may make a link. The C compiler does not get them, so that the
/// tester can trust the files that it writes.
const LINKING: &[c_long] = &[SYS_symlink, SYS_symlinkat, SYS_link, SYS_linkat];
/// These work on the two ends of a `socketpair`, which reach nothing but each other.
const ON_SOCKET_PAIRS: &[c_long] = &[SYS_sendto, SYS_recvfrom, SYS_shutdown];
/// Landlock does not cover these, so the kernel must never run them. The supervisor answers them.
#[rustfmt::skip]
pub const EMULATED: &[c_long] = &[
    SYS_chmod, SYS_fchmod, SYS_fchmodat, SYS_utimensat, SYS_chown, SYS_fchown, SYS_lchown, SYS_fchownat,
];
const SIGNALLING: &[c_long] = &[SYS_kill, SYS_tkill, SYS_tgkill];

pub fn is_supported() -> bool {
    let action = SECCOMP_RET_ERRNO;
    // SAFETY: this only asks, through a pointer to a live value.
    unsafe { syscall(SYS_seccomp, SECCOMP_GET_ACTION_AVAIL, 0, &action) == 0 }
}

/// The seccomp filters, in the order to install them. A forbidden call fails with `error`. The
/// allow-list is last, since it forbids `seccomp` itself.
pub fn programs(profile: Profile, is_supervised: bool, error: i32) -> io::Result<Vec<BpfProgram>> {
    if !is_supported() {
        return Ok(Vec::new());
    }
    // Signals may be sent only where Landlock keeps them inside the sandbox.
    let may_signal = super::confines_signals();
    let programs = [
        (!may_signal).then(ending_on_abort),
        (error != ENOSYS).then(lacking_clone3),
        Some(allowed_calls(profile, may_signal, is_supervised, error)),
    ];
    programs.into_iter().flatten().collect::<Result<_, _>>().map_err(io::Error::other)
}

fn allowed_calls(
    profile: Profile,
    may_signal: bool,
    is_supervised: bool,
    error: i32,
) -> Result<BpfProgram, BackendError> {
    let may_fork = profile != Profile::OneProcess;
    let mut calls = FOR_ALL.to_vec();
    if may_signal {
        calls.extend(SIGNALLING);
    }
    if may_fork {
        calls.extend(FOR_COMMANDS);
    }
    if profile == Profile::Command {
        calls.extend([LINKING, ON_SOCKET_PAIRS].concat());
    }
    if is_supervised {
        calls.extend(EMULATED);
    }
    if error != ENOSYS {
        // `lacking_clone3` refuses it instead.
        calls.push(SYS_clone3);
    }
    let mut rules: Rules = calls.into_iter().map(|call| (call, Vec::new())).collect();
    let commands =
        [F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_GETLK, F_SETLK, F_SETLKW];
    rules.insert(SYS_fcntl, argument_among(1, &commands.map(|command| command as u64))?);
    // Before Linux 6.2, Landlock lets a file be emptied by opening it for reading.
    for (call, flags) in [(SYS_open, 1), (SYS_openat, 2)] {
        let has = |mask: c_int, value: c_int| {
            argument_is(flags, SeccompCmpOp::MaskedEq(mask as u64), value as u64)
        };
        let harmless = vec![has(O_TRUNC, 0)?, has(O_ACCMODE, O_WRONLY)?, has(O_ACCMODE, O_RDWR)?];
        rules.insert(call, harmless);
    }
    // Only its own limits.
    rules.insert(SYS_prlimit64, argument_among(0, &[0])?);
    if may_fork {
        let requests = [TCGETS, TIOCGWINSZ, FIONREAD, FIONBIO, FIOCLEX];
        rules.insert(SYS_ioctl, argument_among(1, &requests.map(u64::from))?);
        let escapes = (CLONE_NEWUSER | CLONE_PARENT) as u64;
        rules.insert(SYS_clone, vec![argument_is(0, SeccompCmpOp::MaskedEq(escapes), 0)?]);
    }
    if profile == Profile::Command {
        // A datagram socket could send to any address, even as one of a pair.
        let is_stream = argument_is(1, SeccompCmpOp::MaskedEq(0xf), SOCK_STREAM as u64)?;
        rules.insert(SYS_socketpair, vec![is_stream]);
    }
    compile(rules, Action::Allow, Action::Errno(error as u32))
}

/// The C library falls back on `clone` only if `clone3` fails with `ENOSYS`.
fn lacking_clone3() -> Result<BpfProgram, BackendError> {
    compile([(SYS_clone3, Vec::new())].into(), Action::Errno(ENOSYS as u32), Action::Allow)
}

/// Sends the supervisor the calls that it emulates, each `openat` that would make a file, and every
/// use of the `audited` calls.
pub fn for_supervisor(audited: &[c_long]) -> Result<BpfProgram, BackendError> {
    let mut rules: Rules = EMULATED.iter().map(|&call| (call, Vec::new())).collect();
    let has = |flag: c_int| argument_is(2, SeccompCmpOp::MaskedEq(flag as u64), flag as u64);
    rules.insert(SYS_openat, vec![has(O_CREAT)?, has(O_TMPFILE)?]);
    rules.extend(audited.iter().map(|&call| (call, Vec::new())));
    // seccompiler has no action that notifies, so another stands in for it and is then replaced.
    let mut program = compile(rules, Action::Trace(0), Action::Allow)?;
    for instruction in &mut program {
        if u32::from(instruction.code) == BPF_RET && instruction.k == SECCOMP_RET_TRACE {
            instruction.k = SECCOMP_RET_USER_NOTIF;
        }
    }
    Ok(program)
}

/// If `abort` cannot send its signal, it ends in a segmentation fault, which would mislead. This
/// ends the process by `SIGSYS` first.
fn ending_on_abort() -> Result<BpfProgram, BackendError> {
    let rules = BTreeMap::from([(SYS_tgkill, argument_among(2, &[SIGABRT as u64])?)]);
    compile(rules, Action::KillProcess, Action::Allow)
}

/// A call matches if one of its rules holds, or if it is listed with none.
fn compile(rules: Rules, on_match: Action, otherwise: Action) -> Result<BpfProgram, BackendError> {
    SeccompFilter::new(rules, otherwise, on_match, TargetArch::x86_64)?.try_into()
}

fn argument_is(index: u8, op: SeccompCmpOp, value: u64) -> Result<SeccompRule, BackendError> {
    SeccompRule::new(vec![SeccompCondition::new(index, SeccompCmpArgLen::Dword, op, value)?])
}

fn argument_among(index: u8, values: &[u64]) -> Result<Vec<SeccompRule>, BackendError> {
    values.iter().map(|&value| argument_is(index, SeccompCmpOp::Eq, value)).collect()
}
