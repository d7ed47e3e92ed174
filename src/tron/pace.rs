//! Where in its window an input is sent.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::units::{Interval, Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Eager,
    Lazy,
    Random,
    /// At random, but after no more time units than one of these two, itself picked at random.
    Capped([u32; 2]),
}

impl Pace {
    pub(super) fn moment(self, window: Interval, now: Time, unit: Span, random: &mut ChaCha8Rng) -> Time {
        let latest = match self {
            Self::Eager => return window.earliest,
            Self::Lazy => return window.latest,
            Self::Random => window.latest,
            Self::Capped(caps) => {
                let cap = unit.micros().saturating_mul(caps[random.random_range(0..2)].into());
                (now + Span::from_micros(cap).min(window.latest - now)).max(window.earliest)
            }
        };
        Time::from_micros(random.random_range(window.earliest.micros()..=latest.micros()))
    }
}
