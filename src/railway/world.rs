//! The railway as a whole, one tick at a time.

use std::sync::Arc;

use super::driven::DrivenTrain;
use super::{Controls, Line, Motion, TICK, Train};
use crate::units::{Acceleration, Metres, Speed, Time};

/// A brake must beat gravity by this much, or stopping takes too long to test.
const LEAST_BRAKING: Acceleration = Acceleration(0.02);

/// What stays the same throughout a run.
#[derive(Debug)]
pub struct Setting {
    pub line: Line,
    pub train: Train,
}

impl Setting {
    /// Says why, if this train cannot run on this line.
    pub fn new(line: Line, train: Train) -> Result<Self, String> {
        let setting = Self { line, train };
        let Self { line, train } = &setting;
        if line.end - line.start < train.length * 2.0 + train.stopping_margin {
            return Err(format!(
                "the line is {} long, too short for a train of {}",
                line.end - line.start,
                train.length
            ));
        }
        if setting.weakest_braking() < LEAST_BRAKING {
            let (fall, name) = (line.steepest_fall() * 1e3, &train.name);
            return Err(format!("the line falls by up to {fall:.1}‰, on which the brakes of `{name}` cannot stop it"));
        }
        Ok(setting)
    }

    /// Where the train's front is when a run starts.
    pub fn start(&self) -> Metres {
        self.line.start + self.train.length
    }

    pub fn top_speed(&self) -> Speed {
        self.line.top_speed().min(self.train.top_speed)
    }

    /// The speed limit on a train that lies from `rear` to `front`, before any braking curve.
    pub fn line_limit(&self, rear: Metres, front: Metres) -> Speed {
        self.line.lowest_limit(rear, front).min(self.train.top_speed)
    }

    /// The weaker brake on the steepest fall.
    pub fn weakest_braking(&self) -> Acceleration {
        let weaker = self.train.service_brake.deceleration.min(self.train.emergency_brake.deceleration);
        weaker - self.train.climbing(self.line.steepest_fall())
    }
}

/// The device's train at one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub motion: Motion,
    /// The highest speed since the tick before.
    pub peak_speed: Speed,
    /// Where its movement authority ends.
    pub authority: Metres,
    pub controls: Controls,
}

pub struct Railway {
    setting: Arc<Setting>,
    now: Time,
    driven: DrivenTrain,
}

impl Railway {
    /// With the train at rest at the start of the line.
    pub fn new(setting: Arc<Setting>, now: Time, controls: Controls) -> Self {
        Self { driven: DrivenTrain::new(setting.start(), controls), now, setting }
    }

    /// Takes the device's demands, from the moment at which they arrived.
    pub fn obey(&mut self, at: Time, controls: Controls) {
        self.driven.obey(&self.setting.train, at, controls);
    }

    pub fn tick(&mut self) {
        self.driven.advance(&self.setting.line, &self.setting.train, self.now, TICK);
        self.now += TICK;
    }

    pub fn snapshot(&self) -> Snapshot {
        let DrivenTrain { motion, peak_speed, controls, .. } = self.driven;
        Snapshot { motion, peak_speed, authority: self.setting.line.end, controls }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::railway::steps::Steps;
    use crate::units::Span;

    const PULL: Controls = Controls { traction: 1.0, service_brake: 0.0, emergency_brake: false };

    /// No resistance, and traction that does not fade, so that school physics gives the answers.
    fn ideal(gradient: f64) -> Railway {
        let (mut line, mut train) = (Line::metro(), Train::metro());
        line.gradients = Steps::new([(Metres::ZERO, gradient)]);
        (train.resistance, train.traction) = ([0.0; 3], vec![(Speed::ZERO, Acceleration(1.0))]);
        Railway::new(Arc::new(Setting::new(line, train).unwrap()), Time::ZERO, PULL)
    }

    fn after(railway: &mut Railway, ticks: usize) -> Motion {
        (0..ticks).for_each(|_| railway.tick());
        railway.snapshot().motion
    }

    #[test]
    fn the_emergency_brake_cuts_traction_and_bites_after_their_exact_delays() {
        let mut railway = ideal(0.0);
        after(&mut railway, 50);
        railway.obey(Time::ZERO + Span::from_millis(10_050), Controls { emergency_brake: true, ..PULL });
        let stopped = after(&mut railway, 100);
        let top: f64 = 10.05 + 0.3;
        let distance = top * top / 2.0 + top * 0.7 + top * top / (2.0 * 1.2);
        assert_eq!(stopped.speed, Speed::ZERO);
        assert!((stopped.front.0 - 114.0 - distance).abs() < 1e-9, "{stopped:?}");
    }

    #[test]
    fn a_climb_slows_the_train_and_never_rolls_it_back() {
        let speed = after(&mut ideal(0.02), 50).speed;
        assert!((speed.0 - 10.0 * (1.0 - 9.806_65 * 0.02 / 1.08)).abs() < 1e-9);
        assert_eq!(after(&mut ideal(0.2), 50), Motion { front: Metres(114.0), speed: Speed::ZERO });
    }

    #[test]
    fn a_line_on_which_the_train_cannot_stop_is_refused() {
        let line = Line { gradients: Steps::new([(Metres::ZERO, -0.12)]), ..Line::metro() };
        assert!(Setting::new(line, Train::metro()).unwrap_err().contains("120.0‰"));
    }
}
