//! What the oracle can tell a model, by name.

use std::sync::Arc;

use super::borders;
use super::limit::Limits;
use super::positioning::{News, Positioning};
use crate::railway::{Area, Controls, Motion, Restriction, Sensors, Setting, Snapshot};
use crate::units::{Acceleration, Metres, Speed};

/// From this far over the limit, the emergency brake is required.
const OVERSPEED: Speed = Speed(1.0);

/// Nearer than this to the limit, a controller may ease off.
const HEADROOM: Speed = Speed(2.0);

/// With less than this, traction is not expected to raise the speed in any set time.
const AMPLE_TRACTION: Acceleration = Acceleration(0.2);

/// Two right calculations of the limit may differ by this much.
const ROUNDING: Speed = Speed(0.01);

/// This far over the highest limit, only a fault can have taken the train.
const ASTRAY: Speed = Speed(2.5);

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
    /// How the cyclic data came: a [`Feed`].
    Feed,
    /// How far an ETCS train has got through an RBC's area.
    Passage,
    /// Whether it could still stop before the next border.
    CanStop,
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
        ("feed", Self::Feed),
        ("passage", Self::Passage),
        ("can-stop", Self::CanStop),
    ];

    /// For a fact whose numbers stand for cases.
    pub fn meaning(self, value: i32) -> Option<&'static str> {
        let cases: &[&str] = match self {
            Self::Band => &["under the limit", "over the limit", "1 m/s or more over the limit"],
            Self::Control => &["no control in full", "traction", "the service brake", "the emergency brake"],
            Self::Feed => &["sound data", "skewed data", "some data missing", "no speed"],
            Self::Passage => &["before the area", "in the area", "the front has left", "the rear has left"],
            _ => &[],
        };
        cases.get(usize::try_from(value).ok()?).copied()
    }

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

/// How a tick's cyclic data reached the device. The numbers are those of the fact `feed`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    #[default]
    Sound = 0,
    /// All of it came, but a fault makes its speed late, or lets it jump, or keeps it from following the controls.
    Skewed = 1,
    /// Some is missing, but the speed came.
    Missing = 2,
    Blind = 3,
}

/// The cyclic data as the device got it. A device is judged on what it could know.
#[derive(Clone, Copy, Debug, Default)]
pub struct Told {
    pub feed: Feed,
    pub sensors: Sensors,
    pub authority: Metres,
    pub restriction: Option<Restriction>,
    /// How far two right workings of a position may differ, by the wire's rounding.
    pub doubt: Metres,
    /// Whether the device may have this speed while it still has the last tick's authority and restriction.
    pub limits_may_trail: bool,
}

/// One tick's data, and where it puts the train.
#[derive(Clone, Copy)]
struct View {
    told: Told,
    position: Metres,
    uncertainty: Metres,
}

/// It lasts from one start of the test to the next.
pub struct Oracle {
    setting: Arc<Setting>,
    limits: Limits,
    positioning: Option<Positioning>,
    facts: Facts,
    before: Option<View>,
    /// Whether a fault may have put the train in a danger that the device could not keep it from.
    pub is_excused: bool,
    /// Whether it has also taken the train where no model can follow, so that the test must start again.
    pub is_astray: bool,
}

impl Oracle {
    pub fn new(setting: Arc<Setting>) -> Self {
        let positioning =
            setting.localisation.as_ref().map(|_| Positioning::new(&setting.line.balises, setting.start()));
        let limits = Limits::new(Arc::clone(&setting));
        Self {
            limits,
            positioning,
            setting,
            facts: Facts::default(),
            before: None,
            is_excused: false,
            is_astray: false,
        }
    }

    /// Call it once for each tick.
    pub fn facts(&mut self, snapshot: &Snapshot, told: &Told) -> Facts {
        let mut is_misplaced = false;
        if told.feed == Feed::Blind {
            [Fact::BaliseNews, Fact::BaliseId].into_iter().for_each(|fact| self.facts.0[fact as usize] = 0.0);
        } else {
            let uncertainty = self.learn(snapshot.motion.front, told) + told.doubt;
            is_misplaced = (self.facts[Fact::Position] - snapshot.motion.front.0).abs() > uncertainty.0;
        }
        self.facts.0[Fact::Control as usize] = control(snapshot.controls);
        self.facts.0[Fact::Feed as usize] = (told.feed as u8).into();
        let (facts, Motion { front, speed }) = (self.facts, snapshot.motion);
        self.is_excused |= is_misplaced || told.feed != Feed::Sound;
        self.is_astray |= self.is_excused
            && (front > snapshot.authority
                || facts[Fact::Position] > self.setting.line.end.0
                || speed.max(told.sensors.speed) > self.setting.top_speed() + ASTRAY);
        // Under the limit a sound device can always keep the train safe.
        self.is_excused &= self.is_astray || is_misplaced || told.feed != Feed::Sound || speed.0 > facts[Fact::Limit];
        facts
    }

    /// In place of [`Self::facts`], where the device is an RBC. The train is simulated, so all is as it truly is.
    pub fn facts_of_area(&mut self, area: Area, snapshot: &Snapshot) -> Facts {
        let Snapshot { motion, authority, restriction, .. } = *snapshot;
        let sensors = Sensors { speed: motion.speed, odometer: motion.front, ..Sensors::default() };
        self.learn(motion.front, &Told { sensors, authority, restriction, ..Told::default() });
        self.facts.0[Fact::Passage as usize] = borders::passage(&self.setting, area, motion.front).into();
        self.facts.0[Fact::CanStop as usize] = borders::can_stop(&self.setting, area, motion).into();
        self.facts
    }

    /// Works out the facts from new data, and gives the uncertainty of the position.
    fn learn(&mut self, front: Metres, told: &Told) -> Metres {
        let (Setting { line, train, .. }, Sensors { speed, odometer, .. }) = (&*self.setting, told.sensors);
        let (news, position, uncertainty) = match &mut self.positioning {
            Some(own) => (own.update(&line.balises, told.sensors), own.position(odometer), own.uncertainty(odometer)),
            None => (News::Nothing, odometer, Metres::ZERO),
        };
        self.is_astray |= news == News::Tangled;
        let now = View { told: *told, position, uncertainty };
        let (limit, moving) = (self.limit(&now, Metres::ZERO, told), speed > Speed::ZERO);
        let band = if moving { self.band(&now, limit) } else { 0.0 };
        self.before = Some(now);
        let pulls = |speed| train.at_full_traction(speed, line.gradients.at(front)) >= AMPLE_TRACTION;
        let can_gain = band == 0.0 && speed + HEADROOM <= limit && pulls(speed) && pulls(speed + Speed(1.0));
        let is_near_end = || self.limits.at(position, position + uncertainty, told.authority, None) < Speed(1.0);
        let arrived = !moving && limit < Speed(1.0) && told.authority + told.doubt >= line.end && is_near_end();
        let accepted = if news == News::Accepted { told.sensors.telegram.id } else { 0 };
        let [moving, can_gain, arrived] = [moving, can_gain, arrived].map(f64::from);
        let (news, accepted) = ((news as u8).into(), accepted.into());
        let learnt = [speed.0, position.0, limit.0, told.authority.0, band, moving, can_gain, arrived, news, accepted];
        self.facts.0[..learnt.len()].copy_from_slice(&learnt);
        uncertainty
    }

    /// For the train as `view` has it, under the authority and restriction of `told`.
    fn limit(&self, view: &View, more_doubt: Metres, told: &Told) -> Speed {
        let (front, margin) = (view.position, view.uncertainty + more_doubt);
        self.limits.at(front - self.setting.train.length - margin, front + margin, told.authority, told.restriction)
    }

    /// A tick's frames come one by one, so a device may hold some of the last tick's. It gets the benefit of that.
    fn band(&self, now: &View, limit: Speed) -> f64 {
        let (told, speed) = (&now.told, now.told.sensors.speed);
        let trailing = self.before.as_ref().map(|before| &before.told).filter(|_| told.limits_may_trail);
        let is_far_over = |limits: &Told| speed >= self.limit(now, Metres::ZERO - told.doubt, limits) + OVERSPEED;
        if speed >= limit + OVERSPEED && is_far_over(told) && trailing.is_none_or(is_far_over) {
            return 2.0;
        }
        let is_over = |view: &View, limits| view.told.sensors.speed + ROUNDING > self.limit(view, told.doubt, limits);
        let has_tightened = |it: &Told| told.authority < it.authority || told.restriction != it.restriction;
        f64::from(
            is_over(now, told)
                || trailing.is_some_and(|limits| is_over(now, limits))
                || self.before.as_ref().is_some_and(|before| has_tightened(&before.told) && is_over(before, told)),
        )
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
        let sensors = Sensors { speed: Speed(speed), odometer: Metres(front), ..Sensors::default() };
        oracle
            .facts(&snapshot, &Told { sensors, authority: snapshot.authority, doubt: Metres(doubt), ..Told::default() })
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

    /// The second tick's band, of two that each have a speed and an authority.
    fn band_after(ticks: [(f64, f64); 2], limits_may_trail: bool) -> f64 {
        let mut oracle = Oracle::new(Arc::new(Setting::new(Line::metro(), Train::metro()).unwrap()));
        ticks.map(|(speed, authority)| {
            let sensors = Sensors { speed: Speed(speed), odometer: Metres(1_000.0), ..Sensors::default() };
            let told = Told { sensors, authority: Metres(authority), limits_may_trail, ..Told::default() };
            oracle.facts(&Snapshot::default(), &told)[Fact::Band]
        })[1]
    }

    #[test]
    fn a_device_may_hold_one_frame_of_the_last_tick() {
        let bands = |ticks| [false, true].map(|limits_may_trail| band_after(ticks, limits_may_trail));
        assert_eq!(bands([(1.0, 1_050.0), (20.0, 5_000.0)]), [0.0, 1.0]);
        assert_eq!(bands([(20.0, 5_000.0), (20.0, 1_050.0)]), [2.0, 1.0]);
        assert_eq!(bands([(20.0, 5_000.0), (1.0, 1_050.0)]), [1.0, 1.0]);
        assert_eq!(bands([(20.0, 1_050.0), (20.0, 1_050.0)]), [2.0, 2.0]);
    }

    #[test]
    fn a_train_at_rest_at_the_end_has_arrived_and_gives_no_cause_to_brake() {
        let facts = facts(5_192.0, 0.0, 0.0);
        assert_eq!([Fact::Arrived, Fact::Band, Fact::CanGain].map(|fact| facts[fact]), [1.0, 0.0, 0.0]);
    }
}
