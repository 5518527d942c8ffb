//! The standard streams. Writing to a closed one is an error here, which `io::stdout` would hide.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::sync::OnceLock;

/// If a standard stream is closed, the next file to be opened would take its descriptor and receive
/// its bytes. So each closed one is opened on `/dev/null` in the wrong direction, where using it
/// still fails.
pub fn reserve_closed_descriptors() {
    let mut open_for_input = false;
    // A new file gets the lowest free descriptor.
    while let Ok(file) =
        File::options().read(open_for_input).write(!open_for_input).open("/dev/null")
    {
        match (file.as_raw_fd(), open_for_input) {
            (0, false) | (1 | 2, true) => _ = file.into_raw_fd(),
            (1 | 2, false) => {}
            _ => return,
        }
        open_for_input = true;
    }
}

/// Standard output, without a buffer.
pub fn stdout() -> &'static File {
    static STDOUT: OnceLock<File> = OnceLock::new();
    let duplicate = || io::stdout().as_fd().try_clone_to_owned().expect("descriptor 1 is open");
    STDOUT.get_or_init(|| duplicate().into())
}
