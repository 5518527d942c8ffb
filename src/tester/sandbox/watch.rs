//! Collects a sandboxed program's output, and stops it when its processes together take too much.
//!
//! Time is what they have computed, or else spent asleep. So a busy machine does not make a
//! right submission fail.

use std::io::{self, PipeReader, Read};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, mem};

use super::Refusal;
use super::spawn::Child;
use crate::host::interrupt::Postponed;

const TICK_MILLISECONDS: u32 = 20;
const SHORT_RUN_MILLISECONDS: u32 = 5;
/// For a program that is neither running nor asleep, say on a disk that does not answer.
const MOST_TICKS: u32 = 6000;
const MOST_THREADS: u64 = 64;
const MOST_MEMORY: u64 = 1 << 30;
const MOST_OUTPUT: usize = 32 << 20;
/// How much of each stream is kept.
const KEPT_OUTPUT: usize = 4 << 20;
const MOST_FILES: usize = 5000;
const MOST_DISK: u64 = 128 << 20;

pub struct Ran {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// What the sandbox kept it from doing, if that is known.
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Ending {
    Status(i32),
    Signal(i32),
    Stopped(Excess),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Excess {
    Time,
    Sleep,
    Output,
    Memory,
    Processes,
    Files,
}

/// The child, which leads its process group.
struct Group(Child);

impl Group {
    fn kill(&self) {
        // SAFETY: the leader has not been waited for, so the group's number is still its own.
        unsafe { libc::kill(-(self.0.id as i32), libc::SIGKILL) };
    }

    fn leader_has_ended(&self) -> bool {
        // SAFETY: zeros are a valid `siginfo_t`, and `WNOWAIT` leaves the child to be waited for.
        unsafe {
            let mut info: libc::siginfo_t = mem::zeroed();
            let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
            libc::waitid(libc::P_PID, self.0.id, &mut info, flags) != 0 || info.si_pid() != 0
        }
    }

    /// Becomes readable when the leader ends, on a kernel that has such a thing.
    fn end_signal(&self) -> Option<OwnedFd> {
        // SAFETY: the call takes integers, and gives a descriptor that nothing else owns.
        unsafe {
            let descriptor = libc::syscall(libc::SYS_pidfd_open, self.0.id, 0);
            (descriptor >= 0).then(|| OwnedFd::from_raw_fd(descriptor as i32))
        }
    }
}

struct Stream {
    pipe: Option<PipeReader>,
    kept: Vec<u8>,
    total: usize,
}

impl Stream {
    const CLOSED: Stream = Stream { pipe: None, kept: Vec::new(), total: 0 };

    fn take_some(&mut self) {
        let mut piece = [0; 1 << 14];
        match self.pipe.as_mut().map(|pipe| pipe.read(&mut piece)) {
            Some(Ok(len @ 1..)) => {
                self.total += len;
                self.kept.extend(&piece[..len.min(KEPT_OUTPUT - self.kept.len())]);
            }
            _ => self.pipe = None,
        }
    }
}

/// Waits for output or for the end, and tells whether there was output.
fn listen(streams: &mut [Stream; 2], end: Option<&OwnedFd>, milliseconds: u32) -> bool {
    let [first, second] =
        streams.each_ref().map(|stream| stream.pipe.as_ref().map(AsRawFd::as_raw_fd));
    let mut polled = [first, second, end.map(AsRawFd::as_raw_fd)].map(|descriptor| libc::pollfd {
        fd: descriptor.unwrap_or(-1),
        events: libc::POLLIN,
        revents: 0,
    });
    // SAFETY: the array has this many entries.
    unsafe { libc::poll(polled.as_mut_ptr(), polled.len() as _, milliseconds as i32) };
    let ready = streams.iter_mut().zip(polled).filter(|(_, polled)| polled.revents != 0);
    ready.map(|(stream, _)| stream.take_some()).count() > 0
}

pub fn until_the_end(
    child: Child,
    pipes: [PipeReader; 2],
    work: &Path,
    milliseconds: u32,
) -> io::Result<Ran> {
    let mut streams = pipes.map(|pipe| Stream { pipe: Some(pipe), ..Stream::CLOSED });
    let group = Group(child);
    let excess = supervise(&group, &mut streams, work, milliseconds);
    group.kill();
    while listen(&mut streams, None, 0) {}
    let status = group.0.wait()?;
    let ending = match (excess?, status.signal()) {
        (Some(excess), _) => Ending::Stopped(excess),
        (_, Some(libc::SIGXCPU)) => Ending::Stopped(Excess::Time),
        (_, Some(libc::SIGXFSZ)) => Ending::Stopped(Excess::Files),
        _ if is_full(work) => Ending::Stopped(Excess::Files),
        (_, Some(signal)) => Ending::Signal(signal),
        _ => Ending::Status(status.code().unwrap_or(1)),
    };
    if ending == Ending::Stopped(Excess::Files) {
        // Otherwise each later run could add as much again.
        for entry in fs::read_dir(work)?.flatten().filter(|entry| !entry.path().is_symlink()) {
            let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
        }
    }
    let [stdout, stderr] = streams.map(|stream| stream.kept);
    Ok(Ran { ending, refusal: None, stdout, stderr })
}

fn supervise(
    group: &Group,
    streams: &mut [Stream; 2],
    work: &Path,
    milliseconds: u32,
) -> io::Result<Option<Excess>> {
    let (interruption, end) = (Postponed::new()?, group.end_signal());
    // Most runs are short and their output fits in the pipes. Waking for each line would slow them.
    if end.is_some() {
        listen(&mut [Stream::CLOSED; 2], end.as_ref(), SHORT_RUN_MILLISECONDS);
    }
    let (mut last_look, mut ticks) = (Instant::now(), 0);
    // In milliseconds.
    let (mut asleep, mut computed) = (0, 0);
    loop {
        listen(streams, end.as_ref(), TICK_MILLISECONDS);
        interruption.check()?;
        if streams.iter().any(|stream| stream.total > MOST_OUTPUT) {
            return Ok(Some(Excess::Output));
        }
        if group.leader_has_ended() {
            return Ok(None);
        }
        if last_look.elapsed() < Duration::from_millis(TICK_MILLISECONDS.into()) {
            continue;
        }
        let usage = Usage::of(group.0.id);
        if !usage.is_busy && usage.milliseconds == computed {
            asleep += TICK_MILLISECONDS;
        }
        last_look = Instant::now();
        ticks += 1;
        computed = usage.milliseconds;
        let excesses = [
            (usage.threads > MOST_THREADS, Excess::Processes),
            (usage.memory > MOST_MEMORY, Excess::Memory),
            (computed > milliseconds.into() || ticks > MOST_TICKS, Excess::Time),
            (asleep > milliseconds, Excess::Sleep),
            (is_full(work), Excess::Files),
        ];
        if let Some((_, excess)) = excesses.into_iter().find(|(is_over, _)| *is_over) {
            return Ok(Some(excess));
        }
    }
}

/// What the processes of a group are using.
#[derive(Default)]
struct Usage {
    threads: u64,
    memory: u64,
    milliseconds: u64,
    /// One of them is running, or is waiting for a core or a disk.
    is_busy: bool,
}

impl Usage {
    fn of(group: u32) -> Usage {
        let mut usage = Usage::default();
        let is_process =
            |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes()[0].is_ascii_digit();
        for entry in fs::read_dir("/proc").into_iter().flatten().flatten().filter(is_process) {
            let Ok(status) = fs::read(entry.path().join("stat")) else { continue };
            let status = String::from_utf8_lossy(&status);
            // proc(5) numbers the fields from 1, and the second is a name that may hold anything.
            let fields: Vec<_> =
                status.rsplit(") ").next().unwrap_or_default().split(' ').collect();
            let field = |number: usize| {
                fields.get(number - 3).and_then(|text| text.parse().ok()).unwrap_or(0u64)
            };
            if field(5) == u64::from(group) {
                usage.is_busy |= matches!(fields[0], "R" | "D");
                usage.milliseconds += 10 * (14..=17).map(field).sum::<u64>();
                usage.threads += field(20);
                usage.memory += 4096 * field(24);
            }
        }
        usage
    }
}

/// A folder that cannot be read could hide anything, so it counts as full.
fn is_full(work: &Path) -> bool {
    let (mut folders, mut files, mut bytes) = (vec![work.to_owned()], 0, 0);
    while let Some(folder) = folders.pop() {
        let entries = match fs::read_dir(folder) {
            Ok(entries) => entries,
            Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
            Err(_) => return true,
        };
        for entry in entries.flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            (files, bytes) = (files + 1, bytes + metadata.len());
            if files > MOST_FILES || bytes > MOST_DISK {
                return true;
            }
            folders.extend(metadata.is_dir().then(|| entry.path()));
        }
    }
    false
}
