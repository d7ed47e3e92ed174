//! What the operating system provides: clocks, timers, priorities and signals. All `unsafe` code is here.

mod clock;
#[cfg(unix)]
mod descriptor;
mod holdup;
mod process;
mod signals;
mod tether;
mod timer;
mod usage;
#[cfg(target_os = "linux")]
mod watcher;

pub use clock::{Clock, Moment};
#[cfg(unix)]
pub use descriptor::{close_on_exec, duplicate, settle_terminal};
pub use holdup::{Holdups, STALL};
pub use process::{can_raise_priority, lower_priority, raise_priority, return_large_blocks};
pub use signals::{on_termination, survive_file_size_limit, termination};
pub use tether::{become_tethered_program, own_program, tethered};
pub use timer::Timer;
pub use usage::{peak_memory, processor_time};
#[cfg(target_os = "linux")]
pub use watcher::Watcher;

/// The space left for this user on the disk that holds `path`, where the system tells.
pub fn free_bytes(path: &std::path::Path) -> Option<u64> {
    #[cfg(unix)]
    return nix::sys::statvfs::statvfs(path)
        .ok()
        .map(|disk| (disk.blocks_available() as u128 * disk.fragment_size() as u128) as u64);
    #[cfg(not(unix))]
    None
}
