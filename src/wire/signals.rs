//! What the bench tells the device on every tick.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Speed,
    /// Where the odometry puts the train's front.
    Odometer,
    /// Where the movement authority ends.
    Authority,
}

impl Signal {
    /// Each with its name in a profile and its unit.
    pub const ALL: &[(Self, &str, &str)] =
        &[(Self::Speed, "speed", "m/s"), (Self::Odometer, "odometer", "m"), (Self::Authority, "authority", "m")];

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
