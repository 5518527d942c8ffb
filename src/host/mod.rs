//! What touches the system: threads, the clock, files, code in memory, and the C compiler
//! that links.

pub mod active_calls;
#[cfg(feature = "cli")]
pub mod executable;
#[cfg(feature = "cli")]
pub mod files;
#[cfg(feature = "cli")]
pub mod interrupt;
pub mod jit;
pub mod parallel;

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::base::options::Isa;

/// The time since it was first asked.
pub fn clock() -> Duration {
    static START: OnceLock<Instant> = OnceLock::new();
    START.get_or_init(Instant::now).elapsed()
}

/// The highest instruction-set level that this processor supports.
pub fn native_isa() -> Isa {
    match (is_x86_feature_detected!("avx2"), is_x86_feature_detected!("avx512f")) {
        (true, true) => Isa::V4,
        (true, false) => Isa::V3,
        (false, _) => Isa::Baseline,
    }
}
