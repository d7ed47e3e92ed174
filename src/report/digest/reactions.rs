//! How long the device took to apply the emergency brake, once its data showed overspeed.

use super::Answers;
use crate::bench::{Route, Scenario, Tick};
use crate::oracle::Fact;
use crate::tester::Event;
use crate::units::Time;

/// The profile's event, as `docs/device.md` names it.
const EMERGENCY_BRAKE: &str = "emergency-brake";

/// It times by the oracle's `band`, as the model does, so data that a fault has spoiled is not held against the device.
#[derive(Default)]
pub struct Reactions {
    /// From the bands 1 and 2.
    pub by_band: [Answers; 2],
    since: [Option<Time>; 2],
}

impl Reactions {
    pub fn action(&mut self, scenario: &Scenario, time: Time, event: &Event) {
        let binding = &scenario.bindings[event.action];
        match &binding.route {
            Route::Facts(facts, _) if let Some(place) = facts.iter().position(|&fact| fact == Fact::Band) => {
                let band = binding.conversions[place].to_physical(event.values[place]);
                for (since, least) in self.since.iter_mut().zip([1.0, 2.0]) {
                    *since = since.or(Some(time)).filter(|_| band >= least);
                }
            }
            Route::Event(name) if name.get_ref() == EMERGENCY_BRAKE => {
                for (answers, since) in self.by_band.iter_mut().zip(std::mem::take(&mut self.since)) {
                    since.into_iter().for_each(|since| answers.add(time - since));
                }
            }
            _ => {}
        }
    }

    /// With the brake on, or between trips, there is nothing to react to.
    pub fn tick(&mut self, tick: &Tick) {
        if tick.train.is_none_or(|train| train.snapshot.controls.emergency_brake) {
            self.since = [None; 2];
        }
    }
}
