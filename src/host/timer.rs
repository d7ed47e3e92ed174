//! A timer on absolute deadlines. On Linux it is a timerfd, because tokio's own timer is about 1.6 ms late.

use std::io;
use std::task::{Context, Poll};

use super::Clock;
use crate::units::Time;

#[cfg(target_os = "linux")]
mod system {
    use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

    use super::*;
    use crate::host::Watcher;

    /// It must be made inside a tokio runtime.
    pub struct Timer(TimerFd, Watcher);

    impl Timer {
        pub fn new() -> io::Result<Self> {
            let timer = TimerFd::new(ClockId::CLOCK_BOOTTIME, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)?;
            Watcher::new(&timer).map(|watcher| Self(timer, watcher))
        }

        /// Setting it also clears its last expiry.
        pub fn set(&mut self, clock: Clock, deadline: Time) -> io::Result<()> {
            let expiry = Expiration::OneShot(clock.uptime_at(deadline).into());
            Ok(self.0.set(expiry, TimerSetTimeFlags::TFD_TIMER_ABSTIME)?)
        }

        /// It may be ready early, from an earlier deadline.
        pub fn poll_expired(&mut self, context: &mut Context) -> Poll<()> {
            self.1.poll_ready(context)
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::pin::Pin;

    use tokio::time::{Instant, Sleep};

    use super::*;

    pub struct Timer(Pin<Box<Sleep>>);

    impl Timer {
        pub fn new() -> io::Result<Self> {
            Ok(Self(Box::pin(tokio::time::sleep_until(Instant::now()))))
        }

        pub fn set(&mut self, clock: Clock, deadline: Time) -> io::Result<()> {
            self.0.as_mut().reset(Instant::now() + (deadline - clock.now()).to_duration());
            Ok(())
        }

        pub fn poll_expired(&mut self, context: &mut Context) -> Poll<()> {
            self.0.as_mut().poll(context)
        }
    }
}

pub use system::Timer;
