//! The tester's own moves: send an input, or wait.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::opportunity::{Only, Opportunities, Opportunity};
use super::reading::WallTime;
use super::state_set::StateSet;
use super::{ActionId, Finding, Side, Specification, Tester, Values};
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

impl Timing {
    fn doubt(self) -> Span {
        self.most_latency - self.least_latency
    }

    /// What it takes to hear of an output and get an input to the device.
    fn room(self) -> Span {
        self.most_latency * 2 + self.lateness
    }

    /// When to send, so that the input arrives within `window` however the uncertain times turn out.
    ///
    /// A window joins all readings, so each end lies further out than in any one, by the doubt over the event that set it.
    pub fn safe_part(self, window: Interval, now: Time, [early_doubt, late_doubt]: [Span; 2]) -> Interval {
        let Self { least_latency, most_latency, lateness } = self;
        let earliest = now.max(window.earliest + early_doubt - least_latency);
        let latest = window.latest - late_doubt - most_latency;
        if latest < earliest {
            let middle = window.earliest + (window.latest - window.earliest) / 2;
            return Interval::at(now.max(middle - (least_latency + most_latency) / 2));
        }
        Interval::new(earliest, latest - lateness.min((latest - earliest) * 3 / 4))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Plan {
    Send {
        at: Time,
        /// Sent after this, it may arrive when the environment no longer allows it.
        by: Time,
        action: ActionId,
        values: Values,
    },
    /// Ask again then.
    Wait { until: Time },
}

/// Chooses at random, by weight. A plan holds until the tester next observes something.
pub struct Chooser {
    pub(super) random: ChaCha8Rng,
    pub(super) timing: Timing,
    opportunities: Opportunities,
    /// The longest time that the model mentions.
    longest: Span,
    quiet_until: Time,
    /// As of the last search for opportunities. A window that ends here is cut short by the device, and not closed.
    output_due: Time,
}

impl Chooser {
    pub fn new(specification: &Specification, seed: u64, timing: Timing) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            timing,
            opportunities: Opportunities::default(),
            longest: specification.longest_time(),
            quiet_until: Time::ZERO,
            output_due: Time::NEVER,
        }
    }

    pub fn plan(&mut self, tester: &mut Tester, now: Time) -> Result<Plan, Finding> {
        self.plan_preferring(tester, now, |_| false, false)
    }

    /// Chooses among the preferred actions, if one is possible. In a hurry it sends as soon as it may.
    pub(super) fn plan_preferring(
        &mut self,
        tester: &mut Tester,
        now: Time,
        is_preferred: impl Fn(ActionId) -> bool,
        in_a_hurry: bool,
    ) -> Result<Plan, Finding> {
        tester.set.look_past(now)?;
        if tester.may_stay_silent() {
            if now >= self.quiet_until && self.random.random_bool(QUIET_CHANCE) {
                self.quiet_until = now + Span::from_micros(self.random.random_range(0..=self.longest.micros() * 3 / 2));
            }
            if now < self.quiet_until {
                return Ok(Plan::Wait { until: tester.review_time(now).min(self.quiet_until) });
            }
        }
        self.find(tester, now, None)?;
        let all = &mut self.opportunities.all;
        if all.iter().any(|opportunity| is_preferred(opportunity.action)) {
            all.retain(|opportunity| is_preferred(opportunity.action));
        }
        let Some(Opportunity { action, values, window, .. }) = self.pick(&tester.set.specification) else {
            return Ok(Plan::Wait { until: tester.review_time(now) });
        };
        let at = if in_a_hurry { self.safe_part(window, now).earliest } else { self.moment(window, now) };
        Ok(Plan::Send { at, by: self.last_safe_moment(window), action, values })
    }

    /// One given input at some moment of `wanted`, or else as soon after as it may go. There is none if it may not.
    pub fn plan_input(
        &mut self,
        tester: &mut Tester,
        now: Time,
        (action, values): (ActionId, &[i32]),
        wanted: Interval,
    ) -> Result<Option<Plan>, Finding> {
        self.find(tester, now, Some((action, values)))?;
        let mut windows = self.opportunities.all.iter().map(|opportunity| opportunity.window);
        let Some(window) = windows.find(|window| window.latest >= wanted.earliest) else {
            let is_early = wanted.earliest > tester.review_time(now);
            return Ok(self.plan_silence(tester, now, wanted.earliest).filter(|_| is_early));
        };
        let (safe, both) = (
            self.safe_part(window, now),
            Interval::new(window.earliest.max(wanted.earliest), window.latest.min(wanted.latest)),
        );
        let at = if both.earliest < both.latest { self.moment(both, now) } else { wanted.earliest }
            .clamp(safe.earliest, safe.latest);
        Ok(Some(Plan::Send { at, by: self.last_safe_moment(window), action, values: values.into() }))
    }

    /// There is none if the environment must send an input before `until`.
    pub fn plan_silence(&self, tester: &Tester, now: Time, until: Time) -> Option<Plan> {
        let room = self.timing.room();
        let (set, until) = (&tester.set, until.min(tester.review_time(now)));
        let lasts = set.complete().any(|it| it.zone.reaches(set.specification.wall_clock(), until + room));
        (tester.may_stay_silent() || lasts).then_some(Plan::Wait { until })
    }

    /// As little as the environment allows: silence, or else the input that does least to the device, as late as it may.
    pub fn plan_idling(
        &mut self,
        tester: &mut Tester,
        now: Time,
        disturbance: impl Fn(ActionId) -> u8,
    ) -> Result<Plan, Finding> {
        self.find(tester, now, None)?;
        let least = self.opportunities.all.iter().min_by_key(|it| (disturbance(it.action), it.changes));
        Ok(match least.filter(|_| !tester.may_stay_silent()).cloned() {
            Some(Opportunity { action, values, window, .. }) => {
                Plan::Send { at: self.safe_part(window, now).latest, by: self.last_safe_moment(window), action, values }
            }
            None => Plan::Wait { until: tester.review_time(now) },
        })
    }

    /// An input and its window, for a caller that picks the moment itself.
    pub fn opportunity(&mut self, tester: &mut Tester, now: Time) -> Result<Option<Opportunity>, Finding> {
        self.find(tester, now, None)?;
        Ok(self.pick(&tester.set.specification))
    }

    fn find(&mut self, tester: &mut Tester, now: Time, only: Only) -> Result<(), Finding> {
        tester.set.look_past(now)?;
        self.opportunities.find(&mut tester.set, now + self.timing.least_latency, only, &mut self.random)?;
        if self.timing.most_latency > Span::ZERO {
            // Squeezed in before the output, an input could arrive early, and the device's answer would look early too.
            self.output_due = tester.output_due(self.timing.room())?;
            let mut all = std::mem::take(&mut self.opportunities.all);
            all.retain(|it| it.window.latest < self.output_due || self.is_never_early(it.window, now));
            self.opportunities.all = all;
        }
        Ok(())
    }

    fn first_safe_moment(&self, window: Interval) -> Time {
        window.earliest + self.timing.doubt() - self.timing.least_latency
    }

    fn is_never_early(&self, window: Interval, now: Time) -> bool {
        self.safe_part(window, now).earliest >= self.first_safe_moment(window)
    }

    /// There is no end to it if no moment is safe, or if it is not the environment that closes the window.
    fn last_safe_moment(&self, window: Interval) -> Time {
        let last = window.latest - self.timing.doubt() - self.timing.most_latency;
        if last < self.first_safe_moment(window) || window.latest >= self.output_due { Time::NEVER } else { last }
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

    fn safe_part(&self, window: Interval, now: Time) -> Interval {
        self.timing.safe_part(window, now, [self.timing.doubt(); 2])
    }

    fn moment(&mut self, window: Interval, now: Time) -> Time {
        let Interval { earliest, latest } = self.safe_part(window, now);
        match self.random.random::<f64>() {
            draw if draw < EDGE_CHANCE => earliest,
            draw if draw < 2.0 * EDGE_CHANCE => latest,
            _ => earliest + Span::from_micros(self.random.random_range(0..=(latest - earliest).micros())),
        }
    }
}

impl Tester {
    /// Whether the environment can keep quiet for as far as the tester looks. A deadline of the device's is not its own.
    fn may_stay_silent(&self) -> bool {
        let specification = &self.set.specification;
        let others =
            || specification.network.processes.iter().zip(specification.sides()).filter(|it| *it.1 != Side::Device);
        self.set.complete().any(|reading| {
            reading.zone.reaches(specification.wall_clock(), self.set.frontier)
                || others().all(|(process, _)| process.location(&reading.state).sets_no_deadline())
        })
    }

    /// When the readings end, if the environment alone could go on for `room` longer.
    fn output_due(&mut self, room: Span) -> Result<Time, Finding> {
        let StateSet { specification, stepper, evidence, readings, .. } = &mut self.set;
        let complete = || readings.iter().filter(|it| !it.covered && evidence.is_complete(&it.progress));
        let (wall, is_other) = (specification.wall_clock(), |process| specification.sides()[process] != Side::Device);
        let Some(last) = complete().map(|reading| reading.zone.times(wall).latest).max() else {
            return Ok(Time::NEVER);
        };
        for reading in complete().filter(|reading| reading.zone.reaches(wall, last)) {
            let mut zone = reading.zone.clone();
            stepper.delay_heeding(&specification.network, &reading.state, &mut zone, is_other)?;
            if zone.reaches(wall, last + room) {
                return Ok(last);
            }
        }
        Ok(Time::NEVER)
    }

    /// Soon enough to meet any deadline that comes into view meanwhile.
    fn review_time(&self, now: Time) -> Time {
        now + (self.set.specification.settings.look_ahead / 4).max(Span::from_micros(1))
    }
}
