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
pub use process::{die_with_this_thread, lower_priority, raise_priority};
pub use signals::{on_termination, termination};
pub use timer::Timer;
#[cfg(target_os = "linux")]
pub use watcher::Watcher;
