//! The railway and its oracle, from one start to the next.

use std::sync::Arc;

use super::fault::Feeder;
use super::{TrainState, cyclic};
use crate::oracle::{Fact, Facts, Feed, Oracle, Told};
use crate::railway::{Area, Controls, Railway, Restriction, Setting, Upset};
use crate::units::{Speed, Time};
use crate::wire::{Advice, Profile, Signals};

pub struct World {
    pub railway: Railway,
    oracle: Oracle,
    area: Option<Area>,
    was_erratic: bool,
}

impl World {
    /// `drift` is this start's share of the odometer's, from −1 to 1.
    pub fn new(setting: Arc<Setting>, now: Time, controls: Controls, drift: f64) -> Self {
        let railway = Railway::new(Arc::clone(&setting), now, controls, drift);
        Self { railway, area: setting.area, oracle: Oracle::new(setting), was_erratic: false }
    }

    pub fn upset(&mut self, upsets: impl Iterator<Item = Upset>) {
        let before = self.railway.snapshot().restriction;
        self.railway.upset(upsets);
        // A restriction may be sprung on a train that can no longer keep to it.
        self.oracle.is_excused |= self.railway.snapshot().restriction != before;
    }

    /// Passes what a message means on to an ETCS train.
    pub fn advise(&mut self, advice: Advice) {
        let Some(train) = &mut self.railway.radio else { return };
        match advice {
            Advice::Authority(end) => train.authority = Some(end),
            Advice::Stop => train.authority = None,
            Advice::Restriction { id, from, to, speed } => train.restrict(id, Some(Restriction { from, to, speed })),
            Advice::Revocation { id } => train.restrict(id, None),
            Advice::Cancellation => train.keep_out(),
        }
    }

    pub fn signals(&self) -> Signals {
        cyclic::signals(&self.railway)
    }

    /// Asks the oracle, once the feeder knows what reaches the device in this tick.
    pub fn assess(&mut self, profile: &Profile, feeder: &Feeder) -> (TrainState, Facts) {
        // The speed can jump in the tick after, too.
        let is_erratic = std::mem::replace(&mut self.was_erratic, self.railway.is_erratic()) || self.was_erratic;
        let feed = if is_erratic { feeder.feed.max(Feed::Skewed) } else { feeder.feed };
        let snapshot = self.railway.snapshot();
        let facts = match self.area {
            Some(area) => self.oracle.facts_of_area(area, &snapshot),
            None => {
                let told = cyclic::told(profile, &feeder.told, feed);
                self.oracle.facts(&snapshot, &Told { limits_may_trail: feeder.limits_may_trail, ..told })
            }
        };
        (TrainState { snapshot, limit: Speed(facts[Fact::Limit]), is_excused: self.oracle.is_excused }, facts)
    }

    pub fn is_astray(&self) -> bool {
        self.oracle.is_astray
    }
}
