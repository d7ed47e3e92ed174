//! The controller's own overspeed protection.
//!
//! The oracle solves for the limit. This predicts forwards instead: from here, would the train pass a target too fast?

use std::sync::Arc;

use crate::device::Mutant;
use crate::railway::{GRAVITY, Setting};
use crate::units::{Metres, Speed};

/// It trips this far over the limit: clear of rounding, and soon enough to stay within 5 km/h.
const TRIP_MARGIN: f64 = 0.05;

/// How far under the limit the `needless-brake` mutant trips.
const NEEDLESS_MARGIN: f64 = -1.0;

pub struct Protection {
    setting: Arc<Setting>,
    margin: f64,
    /// What it takes off each line limit where the brake could not otherwise keep the train within 5 km/h.
    caution: f64,
    /// The speed that traction adds, and the seconds that pass, before the brake bites.
    gain: f64,
    unbraked_time: f64,
}

impl Protection {
    pub fn new(setting: Arc<Setting>, mutant: Option<Mutant>) -> Self {
        let train = &setting.train;
        let traction = train.traction.iter().map(|(_, effort)| effort.0).fold(0.0, f64::max);
        let fall = setting.line.gradients.rows().map(|(_, gradient)| -gradient).fold(0.0, f64::max);
        let (cut_off, build_up, reaction) =
            (train.traction_delay.secs(), train.emergency_brake.delay.secs(), train.reaction_time.secs());
        let overshoot = traction * (0.3 + cut_off) + GRAVITY * fall / train.rotating_mass_factor * (0.3 + build_up);
        Self {
            margin: if mutant == Some(Mutant::NeedlessBrake) { NEEDLESS_MARGIN } else { TRIP_MARGIN },
            caution: (overshoot + 0.2 - 5.0 / 3.6).max(0.0),
            gain: traction * (reaction + cut_off),
            unbraked_time: reaction + build_up,
            setting,
        }
    }

    pub fn must_brake(&self, front: Metres, speed: Speed, authority: Metres) -> bool {
        if speed <= Speed::ZERO {
            return false;
        }
        let Setting { line, train, .. } = &*self.setting;
        let judged = (speed.0 - self.margin).max(f64::MIN_POSITIVE);
        if judged > train.top_speed.0 - self.caution {
            return true;
        }
        for (start, limit) in line.limits.rows_from(front - train.length) {
            let (allowed, arrival) = ((limit.0 - self.caution).max(0.0), self.speed_squared_at(start, front, judged));
            if judged > allowed && (start <= front || arrival > allowed * allowed) {
                return true;
            }
            if start > front && arrival <= 0.0 {
                break;
            }
        }
        self.speed_squared_at(authority - train.stopping_margin, front, judged) > 0.0
    }

    /// The square of the speed at `target` if it braked now. Zero or less means that the train stops short.
    fn speed_squared_at(&self, target: Metres, front: Metres, speed: f64) -> f64 {
        let Setting { line, train, .. } = &*self.setting;
        let (unbraked, brake) = (speed + self.gain, train.emergency_brake.deceleration.0);
        let mut squared = unbraked * unbraked + 2.0 * brake * unbraked * self.unbraked_time;
        let mut sections = line.gradients.rows_from(front).peekable();
        let mut position = front;
        while let Some((_, gradient)) = sections.next().filter(|_| position < target && squared > 0.0) {
            let end = sections.peek().map_or(target, |&(next, _)| next.min(target));
            squared -= 2.0 * (brake + GRAVITY * gradient / train.rotating_mass_factor) * (end - position).0;
            position = end;
        }
        squared
    }
}
