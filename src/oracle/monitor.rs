//! Safety monitors. They watch the railway itself, apart from any model.

use std::fmt;
use std::sync::Arc;

use super::ALLOWANCE;
use super::separation::Separation;
use crate::railway::{Motion, SAFETY_MARGIN, Setting, Snapshot};
use crate::units::{Metres, Speed};

#[derive(Clone, Debug, PartialEq)]
pub enum Hazard {
    Overspeed {
        speed: Speed,
        limit: Speed,
        at: Metres,
    },
    PastAuthority {
        front: Metres,
        authority: Metres,
    },
    /// With no gap left, it is a collision.
    TooClose {
        follower: String,
        leader: String,
        gap: Metres,
        at: Metres,
    },
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Overspeed { speed, limit, at } => {
                let (speed, limit, most) = (speed.kmh(), limit.kmh(), (limit + ALLOWANCE).kmh());
                write!(
                    f,
                    "the train did {speed:.2} km/h at {at}, where the limit is {limit:.2} km/h. Allowed: at most {most:.2} km/h"
                )
            }
            Self::TooClose { ref follower, ref leader, gap, at } if gap <= Metres::ZERO => {
                write!(
                    f,
                    "the train `{follower}` collided with `{leader}` at {at}. Allowed: no nearer than {SAFETY_MARGIN}"
                )
            }
            Self::TooClose { ref follower, ref leader, gap, at } => {
                write!(
                    f,
                    "the train `{follower}`, at {at}, was {gap} behind `{leader}`. Allowed: no nearer than {SAFETY_MARGIN}"
                )
            }
            Self::PastAuthority { front, authority } => {
                write!(f, "the train's front was at {front}, past its authority. Allowed: no further than {authority}")
            }
        }
    }
}

pub struct Monitors {
    setting: Arc<Setting>,
    /// The line limit at the tick before.
    last_limit: Speed,
    /// How far the train was over the line limit at the last check.
    pub excess: Speed,
    /// The most that the train has been over a line limit.
    pub greatest_excess: Speed,
    pub separation: Separation,
}

impl Monitors {
    pub fn new(setting: Arc<Setting>) -> Self {
        Self {
            last_limit: setting.top_speed(),
            excess: Speed::ZERO,
            greatest_excess: Speed::ZERO,
            separation: Separation::default(),
            setting,
        }
    }

    /// `others` are the simulated trains, with their places in the timetable.
    pub fn check(&mut self, snapshot: &Snapshot, others: &[(usize, Motion)]) -> Option<Hazard> {
        let device = self.setting.operations.as_ref().and_then(|operations| operations.timetable.device());
        let trains = device.map(|device| others.iter().copied().chain([(device, snapshot.motion)]).collect());
        trains.and_then(|trains| self.separation.check(&self.setting, trains)).or(self.check_own(snapshot))
    }

    fn check_own(&mut self, snapshot: &Snapshot) -> Option<Hazard> {
        let Motion { front, speed } = snapshot.motion;
        let limit = self.setting.line_limit(front - self.setting.train.length, front, snapshot.restriction);
        // The peak fell somewhere between two ticks, so it is held against the higher of their limits.
        let between = (snapshot.peak_speed, limit.max(std::mem::replace(&mut self.last_limit, limit)));
        let (speed, limit) = if between.0 - between.1 > speed - limit { between } else { (speed, limit) };
        self.excess = speed - limit;
        self.greatest_excess = self.greatest_excess.max(self.excess);
        if speed > limit + ALLOWANCE {
            return Some(Hazard::Overspeed { speed, limit, at: front });
        }
        (front > snapshot.authority).then_some(Hazard::PastAuthority { front, authority: snapshot.authority })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::railway::{Line, Train};

    fn check(front: f64, kmh: f64, peak_kmh: f64) -> Option<Hazard> {
        let motion = Motion { front: Metres(front), speed: Speed::from_kmh(kmh) };
        let snapshot = Snapshot {
            motion,
            peak_speed: Speed::from_kmh(peak_kmh),
            authority: Metres(2_000.0),
            ..Snapshot::default()
        };
        Monitors::new(Arc::new(Setting::new(Line::metro(), Train::metro()).unwrap())).check(&snapshot, &[])
    }

    #[test]
    fn each_monitor_trips_just_past_its_bound() {
        assert_eq!(check(2_000.0, 84.9, 84.9), None);
        assert!(matches!(check(1_000.0, 85.1, 85.1), Some(Hazard::Overspeed { .. })));
        assert!(matches!(check(1_000.0, 84.9, 85.1), Some(Hazard::Overspeed { .. })));
        assert!(matches!(check(400.0, 45.1, 45.1), Some(Hazard::Overspeed { .. })), "the rear is still under 40 km/h");
        assert!(matches!(check(2_000.1, 1.0, 1.0), Some(Hazard::PastAuthority { .. })));
    }
}
