//! The controller's own overspeed protection.
//!
//! The oracle solves for the limit. This predicts forwards instead: from here, would the train pass a target too fast?

use std::sync::Arc;

use crate::device::Mutant;
use crate::railway::{GRAVITY, Setting};
use crate::units::Metres;
use crate::wire::{Signal, Signals};

/// It trips this far over the limit: clear of rounding, and soon enough to stay within 5 km/h.
const TRIP_MARGIN: f64 = 0.05;

/// How far under the limit the `needless-brake` mutant trips.
const NEEDLESS_MARGIN: f64 = -1.0;

pub struct Protection {
    setting: Arc<Setting>,
    mutant: Option<Mutant>,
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
            mutant,
        }
    }

    /// The train lies somewhere between `rear` and `front`.
    pub fn must_brake(&self, rear: Metres, front: Metres, signals: &Signals) -> bool {
        if signals[Signal::Speed] <= 0.0 {
            return false;
        }
        let Setting { line, train, .. } = &*self.setting;
        let judged = (signals[Signal::Speed] - self.margin).max(f64::MIN_POSITIVE);
        let breaks = |start: Metres, limit: f64| {
            let allowed = (limit - self.caution).max(0.0);
            judged > allowed && (start <= front || self.speed_squared_at(start, front, judged) > allowed * allowed)
        };
        let is_in_reach = |start: Metres| start <= front || self.speed_squared_at(start, front, judged) > 0.0;
        let [start, end, speed] =
            [Signal::RestrictionStart, Signal::RestrictionEnd, Signal::RestrictionSpeed].map(|signal| signals[signal]);
        let heeds_restriction = start < end && rear.0 < end && self.mutant != Some(Mutant::IgnoreRestrictions);
        let stop = Metres(signals[Signal::Authority]) - train.stopping_margin;
        breaks(front, train.top_speed.0)
            || line
                .limits
                .rows_from(rear)
                .take_while(|&(start, _)| is_in_reach(start))
                .any(|(start, limit)| breaks(start, limit.0))
            || (heeds_restriction && breaks(Metres(start), speed))
            || (is_in_reach(stop) && self.mutant != Some(Mutant::IgnoreAuthority))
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
