//! A clock that keeps counting while the host sleeps, so that a suspend shows as lateness.

use std::time::{Duration, SystemTime};

use crate::units::{Interval, Span, Time};

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    epoch: Duration,
}

/// A reading taken where no [`Clock`] is at hand.
#[derive(Clone, Copy, Debug)]
pub struct Moment(Duration);

impl Moment {
    pub fn now() -> Self {
        Self(uptime())
    }
}

impl Clock {
    /// A clock that reads zero now.
    pub fn start() -> Self {
        Self { epoch: uptime() }
    }

    pub fn now(self) -> Time {
        self.at(Moment::now())
    }

    pub fn at(self, moment: Moment) -> Time {
        Time::from_micros(moment.0.saturating_sub(self.epoch).as_micros() as i64)
    }

    /// Where a kernel's wall-clock stamp lies on this clock, unless the wall clock has been set back since.
    pub fn place(self, stamp: SystemTime) -> Option<Interval> {
        let (before, age, after) = (self.now(), stamp.elapsed().ok()?, self.now());
        let age = Span::from_micros(i64::try_from(age.as_micros()).ok()?);
        Some(Interval::new(before - age, after - age))
    }

    #[cfg(target_os = "linux")]
    pub(super) fn uptime_at(self, time: Time) -> Duration {
        self.epoch + (time - Time::ZERO).to_duration()
    }
}

#[cfg(target_os = "linux")]
fn uptime() -> Duration {
    nix::time::ClockId::CLOCK_BOOTTIME.now().expect("Linux has had this clock since 2.6.39").into()
}

/// Elsewhere the steady clock may stop in a suspend, so any time by which the wall clock outruns it is added.
#[cfg(not(target_os = "linux"))]
fn uptime() -> Duration {
    use std::sync::{LazyLock, Mutex, PoisonError};
    use std::time::Instant;
    static LAST: LazyLock<Mutex<(Instant, SystemTime, Duration)>> =
        LazyLock::new(|| Mutex::new((Instant::now(), SystemTime::now(), Duration::ZERO)));
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let (steady, wall) = (Instant::now(), SystemTime::now());
    let (passed, by_wall) = (steady - last.0, wall.duration_since(last.1).unwrap_or_default());
    *last = (steady, wall, last.2 + if by_wall > passed + Duration::from_millis(100) { by_wall } else { passed });
    last.2
}
