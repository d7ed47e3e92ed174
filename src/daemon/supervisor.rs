//! Housekeeping, and the watchdog.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use tracing::error;

use super::lab::Lab;

const PERIOD: Duration = Duration::from_millis(500);

/// Runs are checked for their age once in this many periods: ten minutes.
const PERIODS_PER_EXPIRY: u64 = 1_200;

/// Feeds systemd's watchdog for as long as the tick of every real-time run is alive.
pub async fn supervise(lab: Arc<Lab>) {
    let mut pulses: BTreeMap<String, u64> = BTreeMap::new();
    let mut chores: Option<tokio::task::JoinHandle<()>> = None;
    for period in 1_u64.. {
        tokio::time::sleep(PERIOD).await;
        let now: BTreeMap<String, u64> =
            lab.live_runs().into_iter().filter_map(|(id, live)| Some((id, live.control.pulse()?))).collect();
        match now.iter().find(|&(id, pulse)| pulses.get(id) == Some(pulse)) {
            Some((id, _)) => error!(run = id, "the tick has stopped"),
            None => notify(Notice::Alive),
        }
        pulses = now;
        // A disk that hangs must not starve the watchdog, nor pile up chores.
        if chores.as_ref().is_none_or(|chores| chores.is_finished()) {
            let lab = Arc::clone(&lab);
            chores = Some(tokio::task::spawn_blocking(move || {
                lab.upkeep();
                if period % PERIODS_PER_EXPIRY == 0 {
                    lab.expire_runs();
                }
            }));
        }
    }
}

pub fn tell_ready() {
    notify(Notice::Ready);
}

pub fn tell_stopping() {
    notify(Notice::Stopping);
}

#[derive(Clone, Copy)]
enum Notice {
    Ready,
    Alive,
    Stopping,
}

/// It does nothing outside systemd.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn notify(notice: Notice) {
    #[cfg(target_os = "linux")]
    let _ = sd_notify::notify(&[match notice {
        Notice::Ready => sd_notify::NotifyState::Ready,
        Notice::Alive => sd_notify::NotifyState::Watchdog,
        Notice::Stopping => sd_notify::NotifyState::Stopping,
    }]);
}
