//! What the oracle can tell a model, by name.

use std::sync::Arc;

use super::limit::Limits;
use super::positioning::{News, Positioning};
use crate::railway::{Controls, Motion, Restriction, Sensors, Setting, Snapshot};
use crate::units::{Acceleration, Metres, Speed};

/// From this far over the limit, the emergency brake is required.
const OVERSPEED: Speed = Speed(1.0);

/// Nearer than this to the limit, a controller may ease off.
const HEADROOM: Speed = Speed(2.0);

/// With less than this, traction is not expected to raise the speed in any set time.
const AMPLE_TRACTION: Acceleration = Acceleration(0.2);

/// Two right calculations of the limit may differ by this much.
const ROUNDING: Speed = Speed(0.01);

/// A control this near to full, or to off, counts as such.
const CONTROL_ROUNDING: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Speed,
    /// Where the device must think that it is.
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
    /// 1 in the tick of an accepted balise, 2 in that of a missed or rejected one, 3 in that of an illegal one.
    BaliseNews,
    /// The balise accepted in this tick, or 0.
    BaliseId,
    /// What the device fully applies. 0: nothing. 1: traction alone. 2: the service brake alone. 3: the emergency brake.
    Control,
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
        ("balise-news", Self::BaliseNews),
        ("balise-id", Self::BaliseId),
        ("control", Self::Control),
    ];

    /// Whether it tells of one tick alone, so that two in a row are two.
    pub fn is_momentary(self) -> bool {
        matches!(self, Self::BaliseNews | Self::BaliseId)
    }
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

/// The cyclic data as the device got it. A device is judged on what it could know.
#[derive(Clone, Copy, Debug, Default)]
pub struct Told {
    pub speed: Speed,
    pub sensors: Sensors,
    pub restriction: Option<Restriction>,
    /// How far two right workings of a position may differ, by the wire's rounding.
    pub doubt: Metres,
}

/// It lasts from one start of the test to the next.
pub struct Oracle {
    setting: Arc<Setting>,
    limits: Limits,
    positioning: Option<Positioning>,
}

impl Oracle {
    pub fn new(setting: Arc<Setting>) -> Self {
        let positioning =
            setting.localisation.as_ref().map(|_| Positioning::new(&setting.line.balises, setting.start()));
        Self { limits: Limits::new(Arc::clone(&setting)), positioning, setting }
    }

    /// Call it once for each tick.
    pub fn facts(&mut self, snapshot: &Snapshot, told: &Told) -> Facts {
        let (Setting { line, train, .. }, odometer) = (&*self.setting, told.sensors.odometer);
        let (news, position, uncertainty) = match &mut self.positioning {
            Some(own) => (own.update(&line.balises, told.sensors), own.position(odometer), own.uncertainty(odometer)),
            None => (News::Nothing, odometer, Metres::ZERO),
        };
        let limit_with = |margin: Metres| {
            self.limits.at(position - train.length - margin, position + margin, snapshot.authority, told.restriction)
        };
        let (limit, moving) = (limit_with(uncertainty), told.speed > Speed::ZERO);
        let band = if told.speed >= limit + OVERSPEED && told.speed >= limit_with(uncertainty - told.doubt) + OVERSPEED
        {
            2.0
        } else {
            f64::from(moving && told.speed + ROUNDING > limit_with(uncertainty + told.doubt))
        };
        let Motion { front, speed } = snapshot.motion;
        let pulls = |speed| train.at_full_traction(speed, line.gradients.at(front)) >= AMPLE_TRACTION;
        let can_gain = band == 0.0 && speed + HEADROOM <= limit && pulls(speed) && pulls(speed + Speed(1.0));
        let arrived = !moving && limit < Speed(1.0) && snapshot.authority >= line.end;
        let accepted = if news == News::Accepted { told.sensors.telegram.id } else { 0 };
        let [moving, can_gain, arrived] = [moving, can_gain, arrived].map(f64::from);
        Facts([
            speed.0,
            position.0,
            limit.0,
            snapshot.authority.0,
            band,
            moving,
            can_gain,
            arrived,
            (news as u8).into(),
            accepted.into(),
            control(snapshot.controls),
        ])
    }
}

fn control(Controls { traction, service_brake, emergency_brake }: Controls) -> f64 {
    let is_alone = |own: f64, other: f64| own >= 1.0 - CONTROL_ROUNDING && other <= CONTROL_ROUNDING;
    match () {
        () if emergency_brake => 3.0,
        () if is_alone(service_brake, traction) => 2.0,
        () => is_alone(traction, service_brake).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::railway::{Line, Train};

    fn facts(front: f64, speed: f64, doubt: f64) -> Facts {
        let mut oracle = Oracle::new(Arc::new(Setting::new(Line::metro(), Train::metro()).unwrap()));
        let motion = Motion { front: Metres(front), speed: Speed(speed) };
        let snapshot = Snapshot { motion, authority: Metres(5_200.0), ..Snapshot::default() };
        let sensors = Sensors { odometer: Metres(front), ..Sensors::default() };
        oracle.facts(&snapshot, &Told { speed: Speed(speed), sensors, restriction: None, doubt: Metres(doubt) })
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
