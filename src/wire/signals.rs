//! What the bench tells the device on every tick.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Speed,
    /// Where the odometry puts the train's front.
    Odometer,
    /// Where the movement authority ends.
    Authority,
    /// The next temporary speed restriction. With none, all three are zero.
    RestrictionStart,
    RestrictionEnd,
    RestrictionSpeed,
    /// How many balises have been read. It wraps round in its signal.
    BaliseCount,
    /// The last of them, and the odometer as the train passed over it.
    BaliseId,
    BaliseOdometer,
}

impl Signal {
    /// Each with its name in a profile and its unit.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::Speed, "speed", "m/s"),
        (Self::Odometer, "odometer", "m"),
        (Self::Authority, "authority", "m"),
        (Self::RestrictionStart, "restriction-start", "m"),
        (Self::RestrictionEnd, "restriction-end", "m"),
        (Self::RestrictionSpeed, "restriction-speed", "m/s"),
        (Self::BaliseCount, "balise-count", ""),
        (Self::BaliseId, "balise-id", ""),
        (Self::BaliseOdometer, "balise-odometer", "m"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// In SI units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signals([f64; Signal::ALL.len()]);

impl Index<Signal> for Signals {
    type Output = f64;
    fn index(&self, signal: Signal) -> &f64 {
        &self.0[signal as usize]
    }
}

impl IndexMut<Signal> for Signals {
    fn index_mut(&mut self, signal: Signal) -> &mut f64 {
        &mut self.0[signal as usize]
    }
}
