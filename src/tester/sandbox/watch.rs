//! Collects a sandboxed program's output, and stops it when its processes together take too much.
//!
//! Time is what they have computed, or else spent asleep. So a busy machine does not make a
//! right submission fail.

use std::fs;
use std::io::{self, PipeReader, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::process::{PidfdFlags, pidfd_open};

use super::Refusal;
use super::spawn::Child;
use crate::host::files::walk;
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

/// What a run has left.
pub struct ProcessOutput {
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
    Stopped(ExceededLimit),
}

/// The limit that a program was stopped for exceeding.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum ExceededLimit {
    Time,
    Sleep,
    Output,
    Memory,
    Processes,
    Files,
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
fn listen(streams: &mut [Stream; 2], end: Option<BorrowedFd>, milliseconds: u32) -> bool {
    let [first, second] = streams.each_ref().map(|stream| stream.pipe.as_ref().map(AsFd::as_fd));
    let events = poll([first, second, end], milliseconds as i32);
    let ready = streams.iter_mut().zip(events).filter(|(_, events)| *events != 0);
    ready.map(|(stream, _)| stream.take_some()).count() > 0
}

/// Waits until one of the descriptors is readable or closed, and returns the events of each. A
/// negative time is no limit.
pub fn poll<const N: usize>(descriptors: [Option<BorrowedFd>; N], milliseconds: i32) -> [i16; N] {
    let numbers = descriptors.map(|it| it.map_or(-1, |descriptor| descriptor.as_raw_fd()));
    let mut polled = numbers.map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
    // SAFETY: the array has this many entries.
    unsafe { libc::poll(polled.as_mut_ptr(), N as _, milliseconds) };
    polled.map(|it| it.revents)
}

pub fn until_the_end(
    child: Child,
    pipes: [PipeReader; 2],
    work: &Path,
    milliseconds: u32,
) -> io::Result<ProcessOutput> {
    let mut streams = pipes.map(|pipe| Stream { pipe: Some(pipe), ..Stream::CLOSED });
    let excess = first_excess(&child, &mut streams, work, milliseconds);
    child.kill_group();
    while listen(&mut streams, None, 0) {}
    let status = child.wait()?;
    let ending = match (excess?, status.terminating_signal()) {
        (Some(excess), _) => Ending::Stopped(excess),
        (_, Some(libc::SIGXCPU)) => Ending::Stopped(ExceededLimit::Time),
        (_, Some(libc::SIGXFSZ)) => Ending::Stopped(ExceededLimit::Files),
        _ if is_full(work) => Ending::Stopped(ExceededLimit::Files),
        (_, Some(signal)) => Ending::Signal(signal),
        _ => Ending::Status(status.exit_status().unwrap_or(1)),
    };
    if ending == Ending::Stopped(ExceededLimit::Files) {
        // Otherwise each later run could add as much again.
        for entry in fs::read_dir(work)?.flatten().filter(|entry| !entry.path().is_symlink()) {
            let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
        }
    }
    let [stdout, stderr] = streams.map(|stream| stream.kept);
    Ok(ProcessOutput { ending, refusal: None, stdout, stderr })
}

/// Waits until the child ends, or its group takes too much of something.
fn first_excess(
    child: &Child,
    streams: &mut [Stream; 2],
    work: &Path,
    milliseconds: u32,
) -> io::Result<Option<ExceededLimit>> {
    let interruption = Postponed::new()?;
    // It becomes readable when the child ends. Older kernels have no such descriptor.
    let pidfd = pidfd_open(child.0, PidfdFlags::empty()).ok();
    let end = pidfd.as_ref().map(AsFd::as_fd);
    // Most runs are short and their output fits in the pipes. Waking for each line would slow them.
    if end.is_some() {
        listen(&mut [Stream::CLOSED; 2], end, SHORT_RUN_MILLISECONDS);
    }
    let (mut last_look, mut ticks) = (Instant::now(), 0);
    // In milliseconds.
    let (mut asleep, mut computed) = (0, 0);
    loop {
        listen(streams, end, TICK_MILLISECONDS);
        interruption.check()?;
        if streams.iter().any(|stream| stream.total > MOST_OUTPUT) {
            return Ok(Some(ExceededLimit::Output));
        }
        if child.has_ended() {
            return Ok(None);
        }
        if last_look.elapsed() < Duration::from_millis(TICK_MILLISECONDS.into()) {
            continue;
        }
        let usage = Usage::of(child.0.as_raw_nonzero().get() as u64);
        if !usage.is_busy && usage.milliseconds == computed {
            asleep += TICK_MILLISECONDS;
        }
        last_look = Instant::now();
        ticks += 1;
        computed = usage.milliseconds;
        let excesses = [
            (usage.threads > MOST_THREADS, ExceededLimit::Processes),
            (usage.memory > MOST_MEMORY, ExceededLimit::Memory),
            (computed > milliseconds.into() || ticks > MOST_TICKS, ExceededLimit::Time),
            (asleep > milliseconds, ExceededLimit::Sleep),
            (is_full(work), ExceededLimit::Files),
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
    fn of(group: u64) -> Usage {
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
            if field(5) == group {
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
    let (mut files, mut bytes) = (0, 0);
    walk(work).any(|entry| match entry.map(|entry| entry.metadata()) {
        Ok(Ok(metadata)) => {
            (files, bytes) = (files + 1, bytes + metadata.len());
            files > MOST_FILES || bytes > MOST_DISK
        }
        // The program has removed it meanwhile.
        Ok(Err(_)) => false,
        Err(error) => error.kind() != io::ErrorKind::NotFound,
    })
}
