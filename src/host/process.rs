//! Scheduling and memory.
#![allow(unsafe_code)]

/// Asks for real-time scheduling of this thread, and tells whether it was granted. Children do not inherit it.
pub fn raise_priority() -> bool {
    #[cfg(target_os = "linux")]
    {
        /// Under the kernel's interrupt threads, at 50, which deliver our frames.
        const PRIORITY: i32 = 40;
        // SAFETY: all zeros is a valid `sched_param`, and the call only reads it.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = PRIORITY;
            libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &raw const parameters) == 0
        }
    }
    #[cfg(not(target_os = "linux"))]
    false
}

/// Whether [`raise_priority`] would succeed.
pub fn can_raise_priority() -> bool {
    std::thread::spawn(raise_priority).join().unwrap_or(false)
}

/// Lets other threads go before this one: `always`, or else just more often.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn lower_priority(always: bool) {
    // SAFETY: all zeros is a valid `sched_param`, and the calls only read their arguments.
    #[cfg(target_os = "linux")]
    unsafe {
        let parameters: libc::sched_param = std::mem::zeroed();
        libc::sched_setscheduler(0, if always { libc::SCHED_IDLE } else { libc::SCHED_BATCH }, &raw const parameters);
        // On Linux this is the calling thread's alone.
        libc::setpriority(libc::PRIO_PROCESS, 0, 10);
    }
}

/// Left alone, glibc learns to keep large freed blocks in each thread's heap, and a daemon's memory creeps up for hours.
pub fn return_large_blocks() {
    // SAFETY: it only sets a parameter, under the allocator's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}
