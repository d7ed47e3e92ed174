//! How other threads reach a run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::bench::{Ending, Fault, Request};

/// Faults that may wait for the next tick.
const MAX_WAITING: usize = 256;

#[derive(Debug, Default)]
pub struct Control {
    stop: AtomicBool,
    pulse: AtomicU64,
    faults: Mutex<Vec<Arc<Fault>>>,
    /// Spares a run the lock while there are none.
    has_faults: AtomicBool,
    /// How a device that the rig started has ended, if it did before the run.
    pub(super) device_exit: OnceLock<String>,
}

impl Control {
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Tells whether there was room for it.
    pub fn inject(&self, fault: Arc<Fault>) -> bool {
        let mut faults = self.faults.lock().unwrap_or_else(PoisonError::into_inner);
        let has_room = faults.len() < MAX_WAITING;
        faults.extend(has_room.then_some(fault));
        self.has_faults.store(true, Ordering::Relaxed);
        has_room
    }

    /// What has been asked of the run. It never waits: what it cannot take now, it takes next time.
    pub(super) fn requests(&self) -> impl Iterator<Item = Request> + use<> {
        let locked = self.has_faults.load(Ordering::Relaxed).then(|| self.faults.try_lock().ok()).flatten();
        let faults = locked.map(|mut faults| {
            self.has_faults.store(false, Ordering::Relaxed);
            std::mem::take(&mut *faults)
        });
        let stop = self.is_stopped().then_some(Request::End(Ending::Stopped));
        stop.into_iter().chain(faults.into_iter().flatten().map(Request::Inject))
    }

    /// A count that rises all the time while a real-time run ticks. There is none before or after.
    pub fn pulse(&self) -> Option<u64> {
        Some(self.pulse.load(Ordering::Relaxed)).filter(|&pulse| pulse > 0)
    }

    pub(super) fn rest(&self) {
        self.pulse.store(0, Ordering::Relaxed);
    }

    pub(super) fn beat(&self) {
        self.pulse.fetch_add(1, Ordering::Relaxed);
    }
}
