//! What the operating system provides: clocks, timers, priorities and signals. All `unsafe` code is here.

mod clock;
mod process;
mod signals;
mod timer;
#[cfg(target_os = "linux")]
mod watcher;

pub use clock::Clock;
#[cfg(unix)]
pub use process::close_on_exec;
pub use process::{can_raise_priority, die_with_this_thread, lower_priority, raise_priority};
pub use signals::{on_termination, survive_file_size_limit, termination};
pub use timer::Timer;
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
