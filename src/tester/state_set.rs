//! The set of all readings, kept closed under delays, internal steps and observed events.

use std::sync::Arc;

use super::evidence::{Event, Evidence};
use super::filters::{Internal, OneAction};
use super::reading::{Reading, WallTime, forget_idle_clocks};
use super::{Coverage, Finding, Specification};
use crate::automata::{Step, Stepper, Zone};
use crate::units::{Interval, Span, Time};

/// For the readings, and as much again for those on their way in. A daemon holds many sets.
const MAX_BYTES: usize = 128 << 20;

/// The work for this much of a test counts as one task. That bounds how long a run takes to notice that it is stopped.
const TASK: Span = Span::from_millis(100);

/// Holds every reading from the horizon, before which all is known, to the frontier, where looking ahead stops.
pub struct StateSet {
    pub specification: Arc<Specification>,
    pub stepper: Stepper<i64>,
    pub evidence: Evidence,
    pub readings: Vec<Reading>,
    pub coverage: Coverage,
    horizon: Time,
    pub frontier: Time,
    task_ends: Time,
    /// How many readings fit in [`MAX_BYTES`].
    pub room: usize,
    /// The readings whose successors have yet to be added.
    waiting: Vec<usize>,
    /// Successors on their way in.
    fresh: Vec<Reading>,
    /// Dead readings, kept for their buffers.
    spare: Vec<Reading>,
    zone: Zone<i64>,
}

impl StateSet {
    pub fn new(specification: Arc<Specification>) -> Self {
        Self {
            stepper: Stepper::new(&specification.network, specification.settings.time_unit.micros()),
            evidence: Evidence::default(),
            readings: Vec::new(),
            coverage: Coverage::new(&specification),
            horizon: Time::ZERO,
            frontier: Time::ZERO,
            task_ends: Time::ZERO,
            room: MAX_BYTES / Reading::initial(&specification).bytes(),
            waiting: Vec::new(),
            fresh: Vec::new(),
            spare: Vec::new(),
            zone: Zone::zero(1),
            specification,
        }
    }

    pub fn start(&mut self, at: Interval) -> Result<(), Finding> {
        // Credits the edges that ended the last trace.
        self.retain(|set, reading| set.evidence.is_complete(&reading.progress));
        self.begin_task(at.earliest);
        let specification = &*self.specification;
        let mut initial = Reading::initial(specification);
        initial.zone.delay();
        let mut exists = initial.zone.within(specification.wall_clock(), at);
        (1..specification.wall_clock()).for_each(|clock| initial.zone.reset(clock, 0));
        exists &= self.stepper.delay(&specification.network, &initial.state, &mut initial.zone)?;
        self.spare.append(&mut self.readings);
        self.waiting.clear();
        self.evidence = Evidence::default();
        (self.horizon, self.frontier) = (at.earliest, at.latest + specification.settings.look_ahead);
        self.fresh = exists.then_some(initial).into_iter().collect();
        self.close()
    }

    pub fn observe(&mut self, mut event: Event) -> Result<(), Finding> {
        // The readings before the horizon are gone, so nothing can be placed there.
        event.at = Interval::new(event.at.earliest.max(self.horizon), event.at.latest.max(self.horizon));
        self.look_past(event.at.latest)?;
        let (latest, wall) = (event.at.latest, self.specification.wall_clock());
        self.evidence.push(event);
        for reading in 0..self.readings.len() {
            self.take(reading, self.evidence.len() - 1)?;
        }
        self.close()?;
        self.coverage.credit_values();
        if let Some(key_states) = &self.specification.key_states {
            let is_present = |reading: &&Reading| {
                !reading.covered
                    && self.evidence.is_complete(&reading.progress)
                    && reading.zone.times(wall).earliest <= latest
            };
            self.coverage.visit(
                key_states,
                self.readings.iter().filter(is_present).map(|reading| key_states.index(&reading.state)),
            );
        }
        Ok(())
    }

    /// Drops the readings that cannot last until `horizon`. If none can, it keeps them all and returns false.
    pub fn advance(&mut self, horizon: Time) -> Result<bool, Finding> {
        loop {
            // In steps, so that a long silence over a busy model does not fill the set.
            self.look_past(self.horizon)?;
            let next = horizon.clamp(self.horizon, self.frontier);
            let wall = self.specification.wall_clock();
            let lives = |set: &Self, reading: &Reading| {
                reading.zone.reaches(wall, next) && set.evidence.deadline(&reading.progress) > next
            };
            if self.readings.iter().any(|reading| self.evidence.is_complete(&reading.progress) && lives(self, reading))
            {
                self.retain(lives);
                self.evidence.settle(next);
            } else if !self.readings.iter().any(|reading| lives(self, reading)) {
                return Ok(false);
            }
            self.horizon = next;
            if next >= horizon {
                return Ok(true);
            }
        }
    }

    /// The readings that account for everything observed.
    pub fn complete(&self) -> impl Iterator<Item = &Reading> {
        self.readings.iter().filter(|reading| !reading.covered && self.evidence.is_complete(&reading.progress))
    }

    /// Moves the frontier on, if it is not well past `time`.
    pub fn look_past(&mut self, time: Time) -> Result<(), Finding> {
        if time >= self.task_ends {
            self.begin_task(time);
        }
        let (wall, look_ahead) = (self.specification.wall_clock(), self.specification.settings.look_ahead);
        let old = self.frontier;
        let is_cut_short = |reading: &Reading| !reading.covered && reading.zone.reaches(wall, old);
        if time + look_ahead / 2 < old && self.readings.iter().any(is_cut_short) {
            return Ok(());
        }
        self.frontier = old.max(time + look_ahead);
        for (index, reading) in self.readings.iter_mut().enumerate().filter(|(_, reading)| is_cut_short(reading)) {
            let exists = self.stepper.delay(&self.specification.network, &reading.state, &mut reading.zone)?
                && reading.zone.within(wall, Interval::new(Time::ZERO, self.frontier));
            debug_assert!(exists);
            self.waiting.push(index);
        }
        self.close()
    }

    fn begin_task(&mut self, time: Time) {
        self.stepper.budget().begin_task();
        self.task_ends = time + TASK;
    }

    fn most_readings(&self) -> usize {
        self.specification.settings.max_states.min(self.room)
    }

    /// Successors past the room for them have been dropped, so the test cannot go on.
    fn check_fresh(&self) -> Result<(), Finding> {
        if self.fresh.len() > self.room { Err(Finding::TooManyStates(self.most_readings())) } else { Ok(()) }
    }

    fn retain(&mut self, keeps: impl Fn(&Self, &Reading) -> bool) {
        let (before, mut kept) = (self.readings.len(), 0);
        for index in 0..before {
            if !self.readings[index].covered && keeps(self, &self.readings[index]) {
                self.readings.swap(kept, index);
                kept += 1;
            }
        }
        if kept < before {
            self.spare.extend(self.readings.drain(kept..));
            self.coverage.credit(&mut self.readings);
        }
    }

    fn close(&mut self) -> Result<(), Finding> {
        loop {
            while let Some(reading) = self.fresh.pop() {
                self.insert(reading)?;
            }
            let Some(index) = self.waiting.pop() else { return Ok(()) };
            self.step_internally(index)?;
            if !self.evidence.is_complete(&self.readings[index].progress) {
                (0..self.evidence.len()).try_for_each(|event| self.take(index, event))?;
            }
        }
    }

    fn step_internally(&mut self, index: usize) -> Result<(), Finding> {
        let Self { specification, stepper, readings, fresh, spare, room, .. } = self;
        let parent = &readings[index];
        if !parent.covered {
            let visit = |step: Step<i64>| {
                if fresh.len() <= *room {
                    fresh.push(successor(specification, parent, &step, spare));
                }
            };
            stepper.successors(
                &specification.network,
                (&parent.state, &parent.zone),
                &Internal(specification),
                visit,
            )?;
        }
        self.check_fresh()
    }

    /// Adds what follows if a reading takes an event next.
    fn take(&mut self, index: usize, event: usize) -> Result<(), Finding> {
        let Self { specification, stepper, evidence, readings, fresh, spare, zone, coverage, room, .. } = self;
        let parent = &readings[index];
        if parent.covered || !evidence.is_next(&parent.progress, event) {
            return Ok(());
        }
        let Event { action, values, at, lane } = evidence.get(event);
        zone.clone_from(&parent.zone);
        if zone.within(specification.wall_clock(), Interval::new(at.earliest, evidence.deadline(&parent.progress))) {
            let filter = OneAction { specification, action: *action, values, device_alone: false, delays: true };
            stepper.successors(&specification.network, (&parent.state, zone), &filter, |step| {
                if filter.matches(step.state) && fresh.len() <= *room {
                    let mut child = successor(specification, parent, &step, spare);
                    child.progress.take(*lane);
                    if event + 1 == evidence.len() {
                        coverage.consider(step.state);
                    }
                    fresh.push(child);
                }
            })?;
        }
        self.check_fresh()
    }

    fn insert(&mut self, mut new: Reading) -> Result<(), Finding> {
        let wall = self.specification.wall_clock();
        let in_time = new.zone.times(wall).earliest <= self.evidence.deadline(&new.progress);
        if !in_time || !new.zone.within(wall, Interval::new(Time::ZERO, self.frontier)) {
            self.spare.push(new);
            return Ok(());
        }
        forget_idle_clocks(&self.specification, &new.state, &mut new.zone);
        new.rekey();
        let budget = self.stepper.budget();
        budget.spend_on_task(4 * (self.readings.len() + self.evidence.len()) + new.trail.len())?;
        for (index, old) in self.readings.iter_mut().enumerate() {
            if old.covered || !old.has_same_state(&new) {
                continue;
            }
            budget.spend_on_task(new.state.len() + new.zone.bounds().len())?;
            if old.zone.includes(&new.zone) {
                if old.share_trail(&new) {
                    self.waiting.push(index);
                }
                self.spare.push(new);
                return Ok(());
            }
            if new.zone.includes(&old.zone) {
                new.share_trail(old);
                old.covered = true;
            }
        }
        if self.readings.len() >= self.most_readings() {
            return Err(Finding::TooManyStates(self.most_readings()));
        }
        self.waiting.push(self.readings.len());
        self.readings.push(new);
        Ok(())
    }
}

fn successor(specification: &Specification, parent: &Reading, step: &Step<i64>, spare: &mut Vec<Reading>) -> Reading {
    let mut child = spare.pop().unwrap_or_else(|| Reading::initial(specification));
    child.progress.copy_from(&parent.progress);
    child.state.copy_from_slice(step.state);
    child.zone.clone_from(step.zone);
    child.trail.copy_from_slice(&parent.trail);
    step.edges.iter().for_each(|&edge| child.trail[edge] = child.trail[edge].saturating_add(1));
    child.covered = false;
    child
}
