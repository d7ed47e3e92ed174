//! The railway as a whole, one tick at a time.

use std::sync::Arc;

use smallvec::SmallVec;

use super::driven::DrivenTrain;
use super::odometry::Odometry;
use super::{Controls, Motion, Obstacle, Restriction, Setting, TICK, Telegram, Traffic};
use crate::units::{Metres, Speed, Time};

/// The truth about the device's train at one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub motion: Motion,
    /// The highest speed since the tick before.
    pub peak_speed: Speed,
    /// Where its movement authority ends, and why.
    pub authority: Metres,
    pub obstacle: Obstacle,
    pub restriction: Option<Restriction>,
    pub controls: Controls,
}

/// What the train's own sensors say.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sensors {
    pub odometer: Metres,
    /// How many balises have been read since the start, and the last of them.
    pub balises: u32,
    pub telegram: Telegram,
}

/// The simulated trains on the line, each with its place in the timetable.
pub type Others = SmallVec<[(usize, Motion); 2]>;

pub struct Railway {
    setting: Arc<Setting>,
    now: Time,
    driven: DrivenTrain,
    odometry: Option<Odometry>,
    sensors: Sensors,
    traffic: Option<Traffic>,
}

impl Railway {
    /// With the device's train at rest at its start. `drift` is this start's share of the odometer's, from −1 to 1.
    pub fn new(setting: Arc<Setting>, now: Time, controls: Controls, drift: f64) -> Self {
        let start = setting.start();
        Self {
            driven: DrivenTrain::new(start, controls),
            odometry: setting
                .localisation
                .as_ref()
                .map(|localisation| Odometry::new(localisation, &setting.line.balises, start, drift)),
            sensors: Sensors { odometer: start, ..Sensors::default() },
            traffic: Traffic::new(&setting, true),
            now,
            setting,
        }
    }

    /// Takes the device's demands, from the moment at which they arrived.
    pub fn obey(&mut self, at: Time, controls: Controls) {
        self.driven.obey(&self.setting.train, at, controls);
    }

    pub fn tick(&mut self) {
        self.driven.advance(&self.setting.line, &self.setting.train, self.now, TICK);
        self.now += TICK;
        let motion = self.driven.motion;
        self.sensors.odometer = self.odometry.as_ref().map_or(motion.front, |odometry| odometry.reading(motion.front));
        if let Some(telegram) = self.odometry.as_mut().and_then(|odometry| odometry.pass(motion.front)) {
            (self.sensors.balises, self.sensors.telegram) = (self.sensors.balises + 1, telegram);
        }
        let uncertainty = self.odometry.as_ref().map_or(Metres::ZERO, |odometry| odometry.uncertainty(motion.front));
        if let Some(traffic) = &mut self.traffic {
            traffic.tick(Some((motion, uncertainty)));
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let DrivenTrain { motion, peak_speed, controls, .. } = self.driven;
        let (authority, obstacle) =
            self.traffic.as_ref().and_then(Traffic::authority).unwrap_or((self.setting.line.end, Obstacle::LineEnd));
        let restriction =
            self.setting.restriction_ahead(motion.front - self.setting.train.length - Restriction::MEMORY);
        Snapshot { motion, peak_speed, authority, obstacle, restriction, controls }
    }

    pub fn sensors(&self) -> Sensors {
        self.sensors
    }

    pub fn others(&self) -> Others {
        self.traffic.iter().flat_map(Traffic::trains).collect()
    }
}
