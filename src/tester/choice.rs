//! The tester's own moves: send an input, or wait.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::opportunity::{Opportunities, Opportunity};
use super::reading::WallTime;
use super::{ActionId, Finding, Specification, Tester, Values};
use crate::units::{Interval, Span, Time};

/// How often the tester keeps quiet when the environment may. Silence is what exposes a device's timeouts.
const QUIET_CHANCE: f64 = 0.1;

/// How often an input goes at either end of its window, where timing faults gather.
const EDGE_CHANCE: f64 = 0.1;

/// How far an input can land from where it was aimed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub least_latency: Span,
    pub most_latency: Span,
    /// How late the bench itself may be in sending.
    pub lateness: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Plan {
    Send {
        at: Time,
        action: ActionId,
        values: Values,
    },
    /// Ask again then.
    Wait {
        until: Time,
    },
}

/// Chooses at random, by weight. A plan holds until the tester next observes something.
pub struct Chooser {
    random: ChaCha8Rng,
    timing: Timing,
    opportunities: Opportunities,
    /// The longest time that the model mentions.
    longest: Span,
    quiet_until: Time,
}

impl Chooser {
    pub fn new(specification: &Specification, seed: u64, timing: Timing) -> Self {
        let locations = specification.network.processes.iter().flat_map(|process| &process.locations);
        let bounds =
            locations.flat_map(|location| &location.clock_bounds).filter_map(|bound| bound.lower.max(bound.upper));
        let longest = i64::from(bounds.max().unwrap_or(0)).saturating_mul(specification.settings.time_unit.micros());
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            timing,
            opportunities: Opportunities::default(),
            longest: Span::from_micros(longest).min(Span::from_secs(3_600)),
            quiet_until: Time::ZERO,
        }
    }

    pub fn plan(&mut self, tester: &mut Tester, now: Time) -> Result<Plan, Finding> {
        let set = &mut tester.set;
        set.look_past(now)?;
        let (wall, look_ahead) = (set.specification.wall_clock(), set.specification.settings.look_ahead);
        // Soon enough to meet any deadline that comes into view meanwhile.
        let review = now + (look_ahead / 4).max(Span::from_micros(1));
        if set.complete().any(|reading| reading.zone.reaches(wall, set.frontier)) {
            if now >= self.quiet_until && self.random.random_bool(QUIET_CHANCE) {
                self.quiet_until = now + Span::from_micros(self.random.random_range(0..=self.longest.micros() * 3 / 2));
            }
            if now < self.quiet_until {
                return Ok(Plan::Wait { until: review.min(self.quiet_until) });
            }
        }
        self.opportunities.find(set, now + self.timing.least_latency, &mut self.random)?;
        Ok(match self.pick(&set.specification) {
            Some(Opportunity { action, values, window }) => Plan::Send { at: self.moment(window, now), action, values },
            None => Plan::Wait { until: review },
        })
    }

    /// An input and its window, for a caller that picks the moment itself.
    pub fn opportunity(&mut self, tester: &mut Tester, now: Time) -> Result<Option<Opportunity>, Finding> {
        tester.set.look_past(now)?;
        self.opportunities.find(&mut tester.set, now + self.timing.least_latency, &mut self.random)?;
        Ok(self.pick(&tester.set.specification))
    }

    /// An action by its weight, then one of its opportunities.
    fn pick(&mut self, specification: &Specification) -> Option<Opportunity> {
        let mut by_action = self.opportunities.all.chunk_by(|a, b| a.action == b.action);
        let weight = |group: &[Opportunity]| u64::from(specification.actions[group[0].action].weight);
        let total: u64 = by_action.clone().map(weight).sum();
        let mut ticket = self.random.random_range(0..total.max(1));
        let group =
            by_action.find(|group| ticket.checked_sub(weight(group)).inspect(|rest| ticket = *rest).is_none())?;
        group.choose(&mut self.random).cloned()
    }

    /// When to send, so that the input arrives within `window` however the uncertain times turn out.
    fn moment(&mut self, window: Interval, now: Time) -> Time {
        let Timing { least_latency, most_latency, lateness } = self.timing;
        // The window joins all readings, so it is wider than any one by the doubt over the event that opened it.
        let doubt = most_latency - least_latency;
        let earliest = now.max(window.earliest + doubt - least_latency);
        let latest = window.latest - doubt - most_latency;
        if latest < earliest {
            let middle = window.earliest + (window.latest - window.earliest) / 2;
            return now.max(middle - (least_latency + most_latency) / 2);
        }
        let room = latest - earliest - lateness.min((latest - earliest) * 3 / 4);
        let offset = match self.random.random::<f64>() {
            draw if draw < EDGE_CHANCE => 0,
            draw if draw < 2.0 * EDGE_CHANCE => room.micros(),
            _ => self.random.random_range(0..=room.micros()),
        };
        earliest + Span::from_micros(offset)
    }
}
