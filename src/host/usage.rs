//! What a process has cost so far. Only Linux tells.

use std::fs;
use std::time::Duration;

/// The most memory that it has held, in MiB.
pub fn peak_memory(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}

/// Of all its threads, but not of its children. It can be read until the process has been waited for.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn processor_time(process: u32) -> Option<Duration> {
    #[cfg(target_os = "linux")]
    {
        let clock = nix::time::clock_getcpuclockid(nix::unistd::Pid::from_raw(process.cast_signed())).ok()?;
        clock.now().ok().map(Duration::from)
    }
    #[cfg(not(target_os = "linux"))]
    None
}
