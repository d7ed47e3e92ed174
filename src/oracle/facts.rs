//! What the oracle can tell a model, by name.

use std::sync::Arc;

use super::limit::Limits;
use crate::railway::{Motion, Setting, Snapshot};
use crate::units::{Acceleration, Metres, Speed};

/// From this far over the limit, the emergency brake is required.
const OVERSPEED: Speed = Speed(1.0);

/// Nearer than this to the limit, a controller may ease off.
const HEADROOM: Speed = Speed(2.0);

/// With less than this, traction is not expected to raise the speed in any set time.
const AMPLE_TRACTION: Acceleration = Acceleration(0.2);

/// Two right calculations of the limit may differ by this much.
const ROUNDING: Speed = Speed(0.01);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Speed,
    Position,
    Limit,
    Authority,
    /// 0: under the limit. 1: over it, so the emergency brake is allowed. 2: so far over that it is required.
    Band,
    Moving,
    /// Whether full traction must raise the speed.
    CanGain,
    /// Whether the train is at rest and can get no nearer to the end of the line.
    Arrived,
}

impl Fact {
    pub const NAMES: &[(&str, Self)] = &[
        ("speed", Self::Speed),
        ("position", Self::Position),
        ("limit", Self::Limit),
        ("authority", Self::Authority),
        ("band", Self::Band),
        ("moving", Self::Moving),
        ("can-gain", Self::CanGain),
        ("arrived", Self::Arrived),
    ];
}

/// In SI units; truth values are 0 and 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts([f64; Fact::NAMES.len()]);

impl std::ops::Index<Fact> for Facts {
    type Output = f64;
    fn index(&self, fact: Fact) -> &f64 {
        &self.0[fact as usize]
    }
}

/// What the wire does to the truth. A device is judged on what it could know.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precision {
    /// The speed as the device was told it.
    pub told_speed: Speed,
    /// How far the device's idea of a position may be off.
    pub doubt: Metres,
}

pub struct Oracle {
    setting: Arc<Setting>,
    limits: Limits,
}

impl Oracle {
    pub fn new(setting: Arc<Setting>) -> Self {
        Self { limits: Limits::new(Arc::clone(&setting)), setting }
    }

    pub fn facts(&self, snapshot: &Snapshot, Precision { told_speed, doubt }: Precision) -> Facts {
        let Setting { line, train, .. } = &*self.setting;
        let Motion { front, speed } = snapshot.motion;
        let limit_with =
            |margin: Metres| self.limits.at(front - train.length - margin, front + margin, snapshot.authority);
        let (limit, moving) = (limit_with(Metres::ZERO), told_speed > Speed::ZERO);
        let band = if told_speed >= limit + OVERSPEED && told_speed >= limit_with(doubt * -1.0) + OVERSPEED {
            2.0
        } else {
            f64::from(moving && told_speed + ROUNDING > limit_with(doubt))
        };
        let pull = train.at_full_traction(speed + Speed(1.0), line.gradients.at(front));
        let can_gain = band == 0.0
            && speed + HEADROOM <= limit
            && pull.min(train.at_full_traction(speed, line.gradients.at(front))) >= AMPLE_TRACTION;
        let arrived = !moving && limit < Speed(1.0) && snapshot.authority >= line.end;
        Facts([speed.0, front.0, limit.0, snapshot.authority.0, band, moving.into(), can_gain.into(), arrived.into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::railway::{Line, Train};

    fn facts(front: f64, speed: f64, doubt: f64) -> Facts {
        let oracle = Oracle::new(Arc::new(Setting::new(Line::metro(), Train::metro()).unwrap()));
        let motion = Motion { front: Metres(front), speed: Speed(speed) };
        let snapshot = Snapshot { motion, authority: Metres(5_200.0), ..Snapshot::default() };
        oracle.facts(&snapshot, Precision { told_speed: Speed(speed), doubt: Metres(doubt) })
    }

    #[test]
    fn there_are_three_bands() {
        assert_eq!(
            [22.2, 22.23, 23.22, 23.23].map(|speed| facts(1_000.0, speed, 0.0)[Fact::Band]),
            [0.0, 1.0, 1.0, 2.0]
        );
    }

    #[test]
    fn a_device_gets_the_benefit_of_the_doubt_over_its_position() {
        // The rear leaves the 40 km/h limit with the front at 414 m.
        assert_eq!([0.0, 1.0].map(|doubt| facts(414.5, 13.0, doubt)[Fact::Band]), [0.0, 1.0]);
        assert_eq!([0.0, 1.0].map(|doubt| facts(413.5, 13.0, doubt)[Fact::Band]), [2.0, 1.0]);
    }

    #[test]
    fn a_train_at_rest_at_the_end_has_arrived_and_gives_no_cause_to_brake() {
        let facts = facts(5_192.0, 0.0, 0.0);
        assert_eq!([Fact::Arrived, Fact::Band, Fact::CanGain].map(|fact| facts[fact]), [1.0, 0.0, 0.0]);
    }
}
