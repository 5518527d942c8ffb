//! Makes system calls on behalf of a sandboxed program, where Landlock cannot confine them.
//!
//! A build needs `chmod` and `touch`, but Landlock would let them change any file of the user's. So
//! seccomp suspends each such call and notifies us (see `seccomp_unotify(2)`). We open the file,
//! check that the open file lies in the program's folder, and change it through that descriptor.
//! The program cannot swap a link in between, since the path is resolved only once.
//!
//! The same mechanism moves `tmpfile()` from `/tmp` into that folder, and notes each attempt to make
//! a file elsewhere. In an audit it also notes every other access that Landlock is about to refuse.

use std::ffi::{OsStr, c_int};
use std::fs::{self, File};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{OnceLock, mpsc};
use std::{io, mem, thread};

use libc::{SECCOMP_IOCTL_NOTIF_ADDFD, SECCOMP_IOCTL_NOTIF_RECV, SECCOMP_IOCTL_NOTIF_SEND};
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_NOW, utimensat};

use super::refusal::{self, Access};
use super::watch::poll;
use super::{ProcessOutput, Refusal, filter};

/// The calls that an audit watches besides `open` and `openat`, each with the index of the argument
/// that is its path. The argument before that, if any, is the folder of a relative path.
const AUDITED: [(libc::c_long, usize, Access); 11] = [
    (libc::SYS_chmod, 0, Access::Write),
    (libc::SYS_fchmodat, 1, Access::Write),
    (libc::SYS_utimensat, 1, Access::Write),
    (libc::SYS_execve, 0, Access::Read),
    (libc::SYS_creat, 0, Access::Write),
    (libc::SYS_mkdir, 0, Access::Write),
    (libc::SYS_mkdirat, 1, Access::Write),
    (libc::SYS_unlink, 0, Access::Write),
    (libc::SYS_unlinkat, 1, Access::Write),
    (libc::SYS_renameat, 3, Access::Write),
    (libc::SYS_renameat2, 3, Access::Write),
];
const MOST_REFUSALS: usize = 1000;

#[derive(Clone, Copy)]
pub enum Monitoring<'a> {
    Usual,
    /// Every access to a file is compared with these readable trees, which is slow.
    Audit(&'a [PathBuf]),
}

/// A thread can have only one supervisor, and some containers have taken that place already.
pub fn is_available() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    // A filter cannot be removed, so it is tried on a thread that then ends.
    let try_on_a_thread = || thread::scope(|it| it.spawn(|| install_filter(&[]).is_ok()).join());
    *ANSWER.get_or_init(|| try_on_a_thread().unwrap_or(false))
}

/// Calls `run` on a new thread, and answers the calls of every process that it starts. Also returns
/// what they were seen to be refused.
pub fn supervise(
    work: &Path,
    monitoring: Monitoring,
    run: impl FnOnce() -> io::Result<ProcessOutput> + Send,
) -> io::Result<(ProcessOutput, Vec<Refusal>)> {
    let mut audited = Vec::new();
    if let Monitoring::Audit(_) = monitoring {
        audited.extend(AUDITED.map(|(call, ..)| call));
        audited.extend([libc::SYS_open, libc::SYS_openat]);
    }
    let (finished, finishing) = io::pipe()?;
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        let runner = thread::Builder::new().spawn_scoped(scope, move || {
            let _closed_on_return = finishing;
            let _ = sender.send(install_filter(&audited)?);
            run()
        })?;
        let refused = receiver.recv().map(|listener| {
            let mut supervisor = Supervisor { listener, work, monitoring, refused: Vec::new() };
            supervisor.serve_until(finished.as_fd());
            supervisor.refused
        });
        let ran = runner.join().expect("running a program does not panic")?;
        Ok((ran, refused.unwrap_or_default()))
    })
}

/// Applies to the calling thread and its children. Returns the descriptor that hears their calls.
fn install_filter(audited: &[libc::c_long]) -> io::Result<OwnedFd> {
    let program = filter::for_supervisor(audited).map_err(io::Error::other)?;
    let header =
        libc::sock_fprog { len: program.len() as u16, filter: program.as_ptr().cast_mut().cast() };
    let (mode, flags) = (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_NEW_LISTENER);
    // SAFETY: the header points to a live program, and nothing else owns the new descriptor.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
        match libc::syscall(libc::SYS_seccomp, mode, flags, &header) {
            ..0 => Err(io::Error::last_os_error()),
            listener => Ok(OwnedFd::from_raw_fd(listener as c_int)),
        }
    }
}

struct Supervisor<'a> {
    listener: OwnedFd,
    work: &'a Path,
    monitoring: Monitoring<'a>,
    refused: Vec<Refusal>,
}

enum Reply {
    Return(i64),
    /// The kernel runs the call after all, under Landlock.
    Continue,
}

impl Supervisor<'_> {
    fn serve_until(&mut self, finished: BorrowedFd) {
        while let [events, 0] = poll([Some(self.listener.as_fd()), Some(finished)], -1) {
            if events & libc::POLLIN != 0 {
                self.serve_one();
            }
        }
    }

    fn serve_one(&mut self) {
        // SAFETY: zeros are a valid notification, and the kernel requires them.
        let mut call: libc::seccomp_notif = unsafe { mem::zeroed() };
        // SAFETY: the request fills in a notification. It fails if the caller has died meanwhile.
        if unsafe { libc::ioctl(self.listener.as_raw_fd(), SECCOMP_IOCTL_NOTIF_RECV, &mut call) }
            != 0
        {
            return;
        }
        let mut reply = libc::seccomp_notif_resp { id: call.id, val: 0, error: 0, flags: 0 };
        match self.answer(&call) {
            Ok(Reply::Return(value)) => reply.val = value,
            Ok(Reply::Continue) => reply.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
            Err(error) => reply.error = -error.raw_os_error().unwrap_or(libc::EPERM),
        }
        // SAFETY: the request reads a response.
        unsafe { libc::ioctl(self.listener.as_raw_fd(), SECCOMP_IOCTL_NOTIF_SEND, &mut reply) };
    }

    fn answer(&mut self, call: &libc::seccomp_notif) -> io::Result<Reply> {
        let (caller, [first, second, third, fourth, ..]) = (Caller(call.pid), call.data.args);
        let here = libc::AT_FDCWD as u64;
        let number = libc::c_long::from(call.data.nr);
        if let Some(&(_, at, access)) = AUDITED.iter().find(|(audited, ..)| *audited == number) {
            let folder = at.checked_sub(1).map_or(here, |before| call.data.args[before]);
            if let Monitoring::Audit(_) = self.monitoring {
                self.note(&caller, folder, call.data.args[at], access);
            }
            if !filter::EMULATED.contains(&number) {
                return Ok(Reply::Continue);
            }
        }
        match number {
            libc::SYS_open => return self.open(call.id, &caller, [here, first, second]),
            libc::SYS_openat => return self.open(call.id, &caller, [first, second, third]),
            libc::SYS_chmod => change_mode(self.work, &caller.path(here, first)?, second as u32)?,
            libc::SYS_fchmod => change_mode(self.work, &caller.path(first, 0)?, second as u32)?,
            libc::SYS_fchmodat => {
                change_mode(self.work, &caller.path(first, second)?, third as u32)?
            }
            libc::SYS_utimensat => {
                let (path, times) = (caller.path(first, second)?, caller.times(third)?);
                let is_for_a_link =
                    fourth & libc::AT_SYMLINK_NOFOLLOW as u64 != 0 && path.is_symlink();
                if !is_for_a_link {
                    let (_open, handle) = open_inside(self.work, &path)?;
                    utimensat(CWD, handle, &times, AtFlags::empty())?;
                }
            }
            // `cp -p` and `tar` set owners. The files stay ours, and the program need not know.
            _ => {}
        }
        Ok(Reply::Return(0))
    }

    fn open(&mut self, id: u64, caller: &Caller, arguments: [u64; 3]) -> io::Result<Reply> {
        let [folder, name, flags] = arguments;
        let Ok(path) = caller.path(folder, name) else { return Ok(Reply::Continue) };
        if flags as c_int & libc::O_TMPFILE == libc::O_TMPFILE && path == Path::new("/tmp") {
            let file = tempfile::tempfile_in(self.work)?;
            let srcfd = file.as_raw_fd() as u32;
            let gift = libc::seccomp_notif_addfd { id, flags: 0, srcfd, newfd: 0, newfd_flags: 0 };
            // SAFETY: the request reads that structure.
            return match unsafe {
                libc::ioctl(self.listener.as_raw_fd(), SECCOMP_IOCTL_NOTIF_ADDFD, &gift)
            } {
                ..0 => Err(io::Error::last_os_error()),
                descriptor => Ok(Reply::Return(descriptor.into())),
            };
        }
        let writes = flags as c_int & (libc::O_ACCMODE | libc::O_CREAT) != libc::O_RDONLY;
        if flags as c_int & libc::O_PATH == 0 {
            self.note(caller, folder, name, if writes { Access::Write } else { Access::Read });
        }
        Ok(Reply::Continue)
    }

    /// Notes an access to the file that the string at `name` names, if the sandbox forbids it.
    fn note(&mut self, caller: &Caller, folder: u64, name: u64, access: Access) {
        let (Ok(path), Ok(name)) = (caller.path(folder, name), caller.string(name)) else { return };
        let readable = match self.monitoring {
            Monitoring::Usual => &[],
            Monitoring::Audit(readable) => readable,
        };
        if self.refused.len() < MOST_REFUSALS
            && refusal::is_forbidden(&path, access, self.work, readable)
        {
            self.refused.push(match access {
                Access::Read => Refusal::Read(name),
                Access::Write => Refusal::Write(name),
            });
        }
    }
}

/// The thread whose call is suspended.
struct Caller(u32);

impl Caller {
    fn file(&self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.0).into()
    }

    /// What the string at `address` names, relative to the caller's descriptor `folder`. With no
    /// string, it is that descriptor's own file.
    fn path(&self, folder: u64, address: u64) -> io::Result<PathBuf> {
        let base = match folder as c_int {
            libc::AT_FDCWD => self.file("cwd"),
            descriptor => self.file(&format!("fd/{descriptor}")),
        };
        if address == 0 {
            return Ok(base);
        }
        let name = self.string(address)?;
        Ok(name
            .strip_prefix("/proc/self")
            .map_or_else(|_| base.join(&name), |rest| self.file("").join(rest)))
    }

    fn string(&self, address: u64) -> io::Result<PathBuf> {
        let mut bytes = [0; libc::PATH_MAX as usize];
        File::open(self.file("mem"))?.read_at(&mut bytes, address)?;
        Ok(OsStr::from_bytes(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into())
    }

    /// The two `timespec`s at `address`. A null pointer means now.
    fn times(&self, address: u64) -> io::Result<Timestamps> {
        let mut words = [0, UTIME_NOW, 0, UTIME_NOW].map(i64::to_ne_bytes);
        if address != 0 {
            File::open(self.file("mem"))?.read_exact_at(words.as_flattened_mut(), address)?;
        }
        let words = words.map(i64::from_ne_bytes);
        let time = |at: usize| Timespec { tv_sec: words[at], tv_nsec: words[at + 1] };
        Ok(Timestamps { last_access: time(0), last_modification: time(2) })
    }
}

/// Opens `path`, and returns the file with a path that names exactly that file, if it is in `work`.
fn open_inside(work: &Path, path: &Path) -> io::Result<(File, PathBuf)> {
    let file = File::options().read(true).custom_flags(libc::O_PATH).open(path)?;
    let handle = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    if !fs::read_link(&handle)?.starts_with(work) {
        return Err(io::Error::from_raw_os_error(libc::EPERM));
    }
    Ok((file, handle))
}

/// Changes the mode of `path` only if it leads to a file in `work`. A folder stays open to its
/// owner, so that its size can be watched.
pub fn change_mode(work: &Path, path: &Path, mode: u32) -> io::Result<()> {
    let (file, handle) = open_inside(work, path)?;
    let kept = if file.metadata()?.is_dir() { 0o700 } else { 0 };
    fs::set_permissions(handle, fs::Permissions::from_mode(mode & 0o777 | kept))
}
